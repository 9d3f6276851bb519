package solver

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// awkwardTown mixes what real tables hold and tidy examples do not: zeros, fractions, sites that
// cannot take anything, nothing free to choose, and any model inside any other.
func awkwardTown(t *testing.T, rng *rand.Rand) *toyTown {
	town := newToyTown(t, rng, 1+rng.IntN(7), 1+rng.IntN(6))
	demands, sites := len(town.costs), len(town.Sites)
	awkward := func() []float64 {
		values := make([]float64, demands)
		for i := range values {
			values[i] = []float64{0, 0.1, 0.2, 1.0 / 3, 7, 1000}[rng.IntN(6)]
		}
		return values
	}
	town.Demand.Weights, town.Demand.Cutoff = awkward(), new([]float64{0, 40, 70, 200}[rng.IntN(4)])
	if rng.IntN(3) == 0 {
		town.Demand.Loads = awkward()
	}
	for j := range town.Sites {
		site := &town.Sites[j]
		site.Existing = rng.IntN(3) == 0
		site.Kept, site.MaxUnits, site.Cost = site.Existing && rng.IntN(3) > 0, rng.IntN(3), site.Cost*float64(rng.IntN(3))/3
	}
	if rng.IntN(2) == 0 {
		for j := range town.Sites {
			town.Sites[j].Capacity = []*float64{nil, new(0.0), new(0.3), new(7.1), new(1000.0)}[rng.IntN(5)]
		}
	}
	least := 1 + rng.IntN(sites)
	town.Open = []Range{Exactly(least), {least, 0}, {least, least + 2}}[rng.IntN(3)]
	if rng.IntN(3) == 0 {
		town.addLimits(rng)
	}
	single := func() Model {
		models := []Model{MaxCover{}, SetCover{}, BackupCover{}, Dispersion{}, DoubleStandard{ShortCutoff: 30, Share: 0.2}}
		if k := rng.IntN(2 * len(models)); k < len(models) {
			return models[k]
		}
		return anyOrderedModel(rng, demands, []Allocation{AllocateWhole, AllocateSplit, AllocateRanked}[rng.IntN(3)])
	}
	if town.Model = single(); rng.IntN(3) == 0 {
		town.Model = Multi{
			Combine: []Combine{WeightedSum, Lexicographic, MaxMin, Pareto}[rng.IntN(4)],
			Parts:   []Part{{Model: single()}, {Model: []Model{single(), SiteCost{}, Spacing{Max: 80}}[rng.IntN(3)]}},
		}
	}
	if town.Model.traits().Units {
		town.Units = least + rng.IntN(3)
	}
	if rng.IntN(4) == 0 {
		town.Demand.Criterion = everyCriterion[rng.IntN(3)]
		town.Demand.WeightSets = []WeightSet{{Weights: awkward()}, {Weights: awkward()}}
	}
	return town
}

func TestMethodsAgreeOnAwkwardProblems(t *testing.T) {
	for seed := range 200 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := toyRand(seed)
			town := awkwardTown(t, rng)
			exact, exactErr := Solve(t.Context(), town.Problem, Settings{Method: Exact})
			if _, invalid := errors.AsType[*InvalidError](exactErr); invalid {
				return
			}
			method := everyMethod[2+rng.IntN(len(everyMethod)-2)]
			other, err := Solve(t.Context(), town.Problem, Settings{
				Method: method, Genetic: GeneticSettings{Population: 20}, Annealing: AnnealingSettings{Moves: 5}, Ant: AntSettings{Ants: 4, Jumps: 3},
			})
			if e, ok := errors.AsType[*InfeasibleError](exactErr); ok {
				if !e.Proven || err == nil {
					t.Fatalf("%#v: EXACT gave %v, and %s gave %+v", town.Model, exactErr, method, other)
				}
				return
			}
			if exactErr != nil || err != nil {
				t.Fatalf("%#v: EXACT gave %v, and %s gave %v", town.Model, exactErr, method, err)
			}
			for _, result := range []*Result{exact, other} {
				given, err := Evaluate(t.Context(), town.Problem, result.Units)
				if err != nil || !town.allows(result.Units) || math.IsNaN(result.Objective) || !toyClose(given.Objective, result.Objective) {
					t.Fatalf("%#v: %v at %g (allowed: %t) is evaluated as %+v, %v", town.Model, result.Units, result.Objective, town.allows(result.Units), given, err)
				}
			}
			if !exact.Optimal || !toyClose(exact.Objective, other.Objective) {
				t.Errorf("%#v: EXACT found %v at %g (%s), and %s found %v at %g",
					town.Model, exact.Units, exact.Objective, exact.Stopped, method, other.Units, other.Objective)
			}
		})
	}
}
