package repack

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// randomInstance has missing pairs, weights and loads of zero, and often too little capacity. Site 0 is kept.
func randomInstance(random *rand.Rand) *core.Instance {
	const demands, sites = 25, 8
	in := core.Instance{Limits: core.Limits{MinOpen: 3, MaxOpen: 3, Budget: math.Inf(1)}}
	columns := make([]core.Column, sites)
	for i := range int32(demands) {
		in.Weights, in.Loads = append(in.Weights, float64(random.IntN(5))), append(in.Loads, float64(random.IntN(10)))
		in.Cutoffs = append(in.Cutoffs, math.Inf(1))
		for j := range columns {
			if random.IntN(4) > 0 {
				columns[j].Demands, columns[j].Costs = append(columns[j].Demands, i), append(columns[j].Costs, 10*random.Float64())
			}
		}
	}
	for range sites {
		in.Sites = append(in.Sites, core.Site{MaxUnits: 1, Capacity: float64(20 + random.IntN(40))})
	}
	in.Sites[0].MinUnits, in.Stored = 1, core.NewMatrix(demands, columns)
	return core.NewInstance(in)
}

func TestPackingsAreWithinCapacityAndWorthWhatTheySay(t *testing.T) {
	random, siteCost := rand.New(rand.NewPCG(3, 4)), []float64{1, 2, 3, 4, 5, 6, 7, 8}
	for range 100 {
		in := randomInstance(random)
		packing := New(in, in.Stored, siteCost).Anneal([]int32{0, 1, 2}, Settings{
			Random: random, Moves: 100_000, Hot: 5, Cold: 0.5, Lenient: 5, Strict: 200, Stop: func() bool { return false },
		})
		if packing == nil {
			t.Fatal("no packing was found, though leaving demand out always gives one")
		}
		if len(slices.Compact(slices.Clone(packing.Open))) != 3 || packing.Open[0] != 0 {
			t.Fatalf("it opens %v", packing.Open)
		}
		loads, unserved, cost := make([]float64, len(in.Sites)), in.TotalWeight, 0.0
		for _, j := range packing.Open {
			cost += siteCost[j]
		}
		for _, a := range packing.Assignments {
			loads[a.Site] += in.Loads[a.Demand]
			unserved, cost = unserved-in.Weights[a.Demand], cost+in.Weights[a.Demand]*in.Cost(a.Demand, a.Site)
			if !slices.Contains(packing.Open, int32(a.Site)) || loads[a.Site] > in.Sites[a.Site].Capacity {
				t.Fatalf("%+v goes to a site that is closed or full", a)
			}
		}
		if unserved != packing.Unserved || math.Abs(cost-packing.Cost) > 1e-9 {
			t.Fatalf("it says %v unserved for %v, but leaves %v for %v", packing.Unserved, packing.Cost, unserved, cost)
		}
	}
}
