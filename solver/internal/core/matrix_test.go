package core

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomColumns(demands, sites int, cost func() float64) []Column {
	columns := make([]Column, sites)
	for j := range columns {
		for i := range demands {
			columns[j].Demands, columns[j].Costs = append(columns[j].Demands, int32(i)), append(columns[j].Costs, cost())
		}
	}
	return columns
}

func TestRowsRiseByCostAndThenBySite(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	costs := []float64{0, math.Copysign(0, -1), 1, math.Nextafter(1, 2), math.Nextafter(1, 0), 0.25, 300, 1e30}
	for sites := range 70 {
		columns := randomColumns(3, sites, func() float64 { return costs[rng.IntN(len(costs))] })
		matrix := NewMatrix(3, columns)
		for i := range 3 {
			want := make([]int32, sites)
			for j := range want {
				want[j] = int32(j)
			}
			slices.SortStableFunc(want, func(a, b int32) int { return cmp.Compare(columns[a].Costs[i], columns[b].Costs[i]) })
			if got, gotCosts := matrix.Row(i); !slices.Equal(got, want) || !slices.IsSorted(gotCosts) {
				t.Fatalf("row %d of %d sites is %v at %v, want %v", i, sites, got, gotCosts, want)
			}
		}
	}
}

func BenchmarkNewMatrix(b *testing.B) {
	columns := randomColumns(31_270, 70, rand.New(rand.NewPCG(1, 2)).Float64)
	for b.Loop() {
		NewMatrix(31_270, columns)
	}
}
