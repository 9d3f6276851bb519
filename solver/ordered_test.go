package solver

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// anyOrderedModel draws a member of the family.
func anyOrderedModel(rng *rand.Rand, demands int, allocation Allocation) Model {
	shares := [][]float64{nil, {0.7, 0.3}, {0.5, 0.5}}[rng.IntN(3)]
	shape := []Shape{KCentrum{K: 2}, TrimmedMean{Best: 1, Worst: 1}, CentDian{Alpha: 0.25}, Percentile{Percent: 70}}[rng.IntN(4)]
	kinds := 8
	if allocation == AllocateSplit {
		kinds = 4 // A divided allocation is only proven best for sums and for the greatest cost.
	}
	switch rng.IntN(kinds) {
	case 0:
		return Median{Allocation: allocation}
	case 1:
		return Median{Shares: shares, Allocation: allocation}
	case 2:
		return Center{Allocation: allocation}
	case 3:
		return Plant{Allocation: allocation}
	case 4:
		return OrderedMedian{Shares: shares, RankWeights: toyWeights(rng, demands), Allocation: allocation}
	case 5:
		return OrderedMedian{Shape: shape, RankPeople: true, Allocation: allocation}
	}
	return OrderedMedian{Shares: shares, Shape: shape, Allocation: allocation}
}

// checkOptimal solves a town and compares the result with the best of all plans by the oracle.
func checkOptimal(t *testing.T, town *toyTown) {
	t.Helper()
	oracle, plans := newOrderedOracle(town, town.Model), town.feasiblePlans()
	result, err := Solve(t.Context(), town.Problem, Settings{Method: Exact})
	if len(plans) == 0 {
		if e, ok := errors.AsType[*InfeasibleError](err); !ok || !e.Proven {
			t.Fatalf("there is no plan, but the error is %v", err)
		}
		return
	}
	if err != nil {
		t.Fatal(err)
	}
	want := toyBest(plans, func(units []int) toyValue { return oracle.value(t, units) })
	got := toyValue{result.UnservedWeight, result.Objective}
	if got.compare(want) != 0 || !result.Optimal || !town.allows(result.Units) {
		t.Fatalf("%+v: got %v with %v, optimal %t; want %v", town.Model, got, result.Units, result.Optimal, want)
	}
	checkAssignments(t, town, result)
	given, err := Evaluate(t.Context(), town.Problem, plans[0])
	if err != nil {
		t.Fatal(err)
	}
	if got, want := (toyValue{given.UnservedWeight, given.Objective}), oracle.value(t, plans[0]); got.compare(want) != 0 {
		t.Fatalf("%+v: plan %v is valued at %v, want %v", town.Model, plans[0], got, want)
	}
}

func checkAssignments(t *testing.T, town *toyTown, result *Result) {
	t.Helper()
	loads, served := make([]float64, len(town.Sites)), 0.0
	for _, a := range result.Assignments {
		if result.Units[a.Site] == 0 || !town.reaches(a.Demand, a.Site) || a.Cost != town.costs[a.Demand][a.Site] {
			t.Fatalf("%+v is not to an open site within the cutoff, at its cost", a)
		}
		loads[a.Site] += a.Share * town.loads()[a.Demand]
		served += a.Share * town.Demand.Weights[a.Demand]
	}
	for j, site := range town.Sites {
		if site.Capacity != nil && loads[j] > *site.Capacity+1e-9 || !toyClose(loads[j], result.Loads[j]) {
			t.Fatalf("site %d takes %g, reported as %g, with capacity %v", j, loads[j], result.Loads[j], *site.Capacity)
		}
	}
	if !toyClose(served, result.ServedWeight) {
		t.Fatalf("the assignments serve %g, reported as %g", served, result.ServedWeight)
	}
}

func TestOrderedFamilyEqualsEnumeration(t *testing.T) {
	for seed := range 400 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := toyRand(seed)
			town := newToyTown(t, rng, 12, 7)
			town.Model = anyOrderedModel(rng, 12, "")
			town.Open = []Range{Exactly(3), {2, 4}}[rng.IntN(2)]
			town.Sites[0].Kept = rng.IntN(2) == 0
			if rng.IntN(3) > 0 {
				town.Demand.Cutoff = new(float64(25 + rng.IntN(40)))
			}
			if rng.IntN(2) == 0 {
				town.addLimits(rng)
			}
			checkOptimal(t, town)
		})
	}
}

func TestCapacitatedFamilyEqualsEnumeration(t *testing.T) {
	for seed := range 450 {
		allocation := []Allocation{AllocateWhole, AllocateSplit, AllocateRanked}[seed%3]
		t.Run(fmt.Sprint(allocation, seed), func(t *testing.T) {
			rng := toyRand(seed)
			town := newToyTown(t, rng, 4, 4)
			if town.Model = anyOrderedModel(rng, 4, allocation); len(newOrderedOracle(town, town.Model).Shares) == 1 {
				model := town.Model
				if m, ok := model.(OrderedMedian); !ok || m.RankWeights == nil {
					town = newToyTown(t, rng, 6, 4)
				}
				town.Model = model
			}
			switch demands := len(town.costs); rng.IntN(4) {
			case 0:
				town.Demand.Loads = toyWeights(rng, demands)
			case 1:
				town.Demand.Loads = slices.Repeat([]float64{3}, demands)
			}
			if rng.IntN(2) == 0 {
				town.Demand.Cutoff = new(float64(40 + rng.IntN(40)))
			}
			town.Open = Range{2, 2 + rng.IntN(2)}
			town.addCapacities(rng, 0.25+0.25*rng.Float64())
			checkOptimal(t, town)
		})
	}
}

// With 25 demands to allocate, neither rounding nor exchanges are enough, and the proofs come from branching.
func TestWholeBoundIsNeverPastTheOptimum(t *testing.T) {
	for seed := range 8 {
		rng := toyRand(seed)
		town := newToyTown(t, rng, 25, 5)
		town.Model, town.Demand.Loads = Median{}, toyWeights(rng, 25)
		town.addCapacities(rng, 0.5)
		exact, err := Solve(t.Context(), town.Problem, Settings{Method: Exact})
		if err != nil || !exact.Optimal {
			t.Fatalf("seed %d: no proof: %v", seed, err)
		}
		checkAssignments(t, town, exact)
		best := toyValue{exact.UnservedWeight, exact.Objective}
		for _, plan := range town.feasiblePlans() {
			given, err := Evaluate(t.Context(), town.Problem, plan)
			if err != nil {
				t.Fatal(err)
			}
			if checkAssignments(t, town, given); (toyValue{given.UnservedWeight, given.Objective}).compare(best) < 0 {
				t.Fatalf("seed %d: plan %v betters the proven %v", seed, plan, best)
			}
		}
	}
}

func TestServingMoreOutranksALowerSum(t *testing.T) {
	costs, _ := NewCosts([][]float64{{1, 9}, {50, 10}})
	result, err := Solve(t.Context(), Problem{
		Sites: make([]Site, 2), Demand: Demand{Costs: costs, Cutoff: new(10.0)}, Model: Median{}, Open: Exactly(1),
	}, Settings{})
	if err != nil || result.Units[1] != 1 || result.Objective != 19 || result.UnservedWeight != 0 {
		t.Fatalf("got %+v, %v; want the second site, which serves both at 19", result, err)
	}
}

func TestWeightlessDemandTakesOnlySpareRoom(t *testing.T) {
	costs, _ := NewCosts([][]float64{{1, 2}, {3, 9}})
	for _, allocation := range []Allocation{AllocateWhole, AllocateSplit} {
		result, err := Evaluate(t.Context(), Problem{
			Sites: []Site{{Capacity: new(5.0)}, {Capacity: new(5.0)}}, Model: Median{Allocation: allocation},
			Demand: Demand{Costs: costs, Weights: []float64{0, 7}, Loads: []float64{5, 5}},
		}, []int{1, 1})
		want := []Assignment{{Demand: 0, Site: 1, Rank: 1, Share: 1, Cost: 2}, {Demand: 1, Site: 0, Rank: 1, Share: 1, Cost: 3}}
		if err != nil || !slices.Equal(result.Assignments, want) {
			t.Errorf("%s: got %+v, %v; want %v", allocation, result, err, want)
		}
	}
}

func TestRankWeightsApplyToSlicesOfPeople(t *testing.T) {
	costs, _ := NewCosts([][]float64{{10}, {20}})
	result, err := Evaluate(t.Context(), Problem{
		Sites: make([]Site, 1), Demand: Demand{Costs: costs, Weights: []float64{3, 1}},
		Model: OrderedMedian{RankPeople: true, RankWeights: []float64{1, 5}},
	}, []int{1})
	if want := 1.0*(10+10) + 5*(10+20); err != nil || result.Objective != want {
		t.Fatalf("got %+v, %v; want %g", result, err, want)
	}
}
