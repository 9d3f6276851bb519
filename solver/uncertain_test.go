package solver

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

var everyCriterion = []Criterion{ExpectedValue, WorstCase, LeastRegret}

func init() {
	for _, criterion := range everyCriterion {
		modelCases = append(modelCases, modelCase{string(criterion), func(town *toyTown, rng *rand.Rand) {
			withCapacities(Median{Allocation: AllocateSplit})(town, rng)
			town.addWeightSets(rng, criterion)
		}})
	}
}

func (town *toyTown) addWeightSets(rng *rand.Rand, criterion Criterion) {
	town.Demand.Criterion = criterion
	for _, probability := range []float64{0.5, 0.3, 0.2} {
		town.Demand.WeightSets = append(town.Demand.WeightSets, WeightSet{Weights: toyWeights(rng, len(town.costs)), Probability: probability})
	}
}

func TestRobustPlansEqualEnumeration(t *testing.T) {
	for seed := range 180 {
		criterion := everyCriterion[seed%3]
		t.Run(fmt.Sprint(criterion, seed), func(t *testing.T) {
			rng := toyRand(seed)
			town := newToyTown(t, rng, 8, 6)
			town.Model = anyOrderedModel(rng, 8, AllocateRanked)
			if rng.IntN(2) == 0 {
				town.Demand.Cutoff = new(50.0)
				town.Limits.MinCoveredShare = 0.1 * float64(rng.IntN(2))
			}
			if rng.IntN(3) == 0 {
				town.addCapacities(rng, 0.4)
			}
			town.addWeightSets(rng, criterion)
			plans := town.feasiblePlans()
			var sets []toyPart
			references := make([]toyValue, 3)
			for k, set := range town.Demand.WeightSets {
				under := *town
				under.Demand.Weights = set.Weights
				oracle := newOrderedOracle(&under, town.Model)
				if sets = append(sets, func(units []int) toyValue { return oracle.value(t, units) }); criterion == LeastRegret {
					references[k] = toyBest(plans, sets[k])
				}
			}
			value := func(units []int) toyValue {
				mean, worst := toyValue{}, toyValue{math.Inf(-1), math.Inf(-1)}
				for k, v := range toyValues(sets, units) {
					p := town.Demand.WeightSets[k].Probability
					mean = toyValue{mean.unserved + p*v.unserved, mean.objective + p*v.objective}
					worst = toyValue{max(worst.unserved, v.unserved-references[k].unserved), max(worst.objective, v.objective-references[k].objective)}
				}
				if criterion == ExpectedValue {
					return mean
				}
				return worst
			}
			result, want := mustProve(t, town.Problem), toyBest(plans, value)
			if value(result.Units).compare(want) != 0 || !toyClose(result.Objective, want.objective) {
				t.Fatalf("got %v, reported as %g; want %v", value(result.Units), result.Objective, want)
			}
			for k, v := range toyValues(sets, result.Units) {
				outcome := result.Outcomes[k]
				if v.compare(toyValue{outcome.UnservedWeight, outcome.Objective}) != 0 ||
					criterion == LeastRegret && !toyClose(*outcome.Regret, v.objective-references[k].objective) {
					t.Errorf("outcome %d is %+v, want %v", k, outcome, v)
				}
			}
			if given, err := Evaluate(t.Context(), town.Problem, result.Units); err != nil || !toyClose(given.Objective, result.Objective) {
				t.Errorf("the plan is evaluated as %+v, %v; want %g", given, err, result.Objective)
			}
		})
	}
}
