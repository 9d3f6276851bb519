package measure

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestByCostIsAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, count := range []int{0, 7, 3000} {
		samples := make([]sample, count)
		for k := range samples {
			costs := []float64{random.ExpFloat64() * 300, float64(random.IntN(9)), math.Inf(1), -1e-13, random.NormFloat64() * 1e-200}
			samples[k] = sample{cost: costs[random.IntN(len(costs))], row: int32(k)}
		}
		want := slices.SortedStableFunc(slices.Values(samples), func(a, b sample) int { return cmp.Compare(a.cost, b.cost) })
		if got := byCost(samples); !slices.Equal(got, want) {
			t.Errorf("%d samples are out of order", count)
		}
	}
}
