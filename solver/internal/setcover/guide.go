package setcover

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// guide is what the lanes have learnt in earlier rounds. It is read-only during a round.
type guide struct {
	regret []float64 // see tree.regret
	elite  []plan
}

const eliteSize = 8

func everyColumn(m *matrix) []int32 {
	cols := make([]int32, m.Columns)
	for j := range cols {
		cols[j] = int32(j)
	}
	return cols
}

// favoured returns the columns of least regret: a random multiple of a plan's size.
func (g *guide) favoured(m *matrix, rng *rand.Rand) []int32 {
	cols := everyColumn(m)
	if g.regret == nil || len(g.elite) == 0 {
		return cols
	}
	slices.SortStableFunc(cols, func(j, k int32) int { return cmp.Compare(g.regret[j], g.regret[k]) })
	return cols[:min(len(cols), 50+len(g.elite[0].cols)*(16<<rng.IntN(3)))]
}

func (g *guide) eliteColumns(more ...[]int32) []int32 {
	cols := slices.Concat(more...)
	for _, p := range g.elite {
		cols = append(cols, p.cols...)
	}
	slices.Sort(cols)
	return slices.Compact(cols)
}

// admit keeps the best plans of distinct value.
func (g *guide) admit(plans []plan) {
	g.elite = append(g.elite, plans...)
	slices.SortStableFunc(g.elite, func(p, q plan) int { return cmp.Compare(p.objective, q.objective) })
	g.elite = slices.CompactFunc(g.elite, func(p, q plan) bool { return math.Abs(p.objective-q.objective) <= 1e-9*p.objective })
	g.elite = g.elite[:min(len(g.elite), eliteSize)]
}
