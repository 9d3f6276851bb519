package solver

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func init() {
	for _, combine := range []Combine{WeightedSum, Lexicographic, MaxMin, Pareto} {
		modelCases = append(modelCases, modelCase{string(combine), func(town *toyTown, _ *rand.Rand) {
			town.Model = Multi{Combine: combine, Parts: []Part{
				{Model: Center{}}, {Model: Spacing{Min: 5, Best: 40, Max: 120}, Weight: new(30.0)}, {Model: SiteCost{}, AtMost: new(230.0)},
			}}
		}})
	}
	modelCases = append(modelCases, modelCase{"full stations", func(town *toyTown, _ *rand.Rand) {
		town.Open, town.Units, town.Demand.Cutoff, town.Model = Exactly(4), 8, new(200.0), DoubleStandard{ShortCutoff: 30}
		for j := range town.Sites {
			town.Sites[j].MaxUnits = 2
		}
	}})
	modelCases = append(modelCases, modelCase{"units and stations", func(town *toyTown, _ *rand.Rand) {
		town.Open, town.Units = Range{}, 4
		town.Model = Multi{Parts: []Part{{Model: DoubleStandard{ShortCutoff: 30}, Cutoff: new(200.0), Weight: new(40.0)}, {Model: Median{}}, {Model: SiteCost{}}}}
	}})
}

// toyPart values one part of a trade-off by brute force.
type toyPart func(units []int) toyValue

// toyTradeoff gives a town three parts: the median of another demand, the cost, and the spacing.
func toyTradeoff(t *testing.T, seed, sites int) (*toyTown, []Part, []toyPart) {
	rng := toyRand(seed)
	town := newToyTown(t, rng, 10, sites)
	town.Open = []Range{Exactly(3), {2, 4}}[rng.IntN(2)]
	other := *town
	other.Demand.Weights = toyWeights(rng, 10)
	if rng.IntN(2) == 0 {
		other.Demand.Cutoff = new(55.0)
	}
	median := newOrderedOracle(&other, Median{})
	cost := func(units []int) (v toyValue) {
		for j, n := range units {
			v.objective += float64(n) * town.Sites[j].Cost
		}
		return v
	}
	spacing := func(units []int) toyValue {
		open, least := (&Result{Units: units}).Open(), 1.0
		for _, j := range open[1:] {
			nearest := math.Inf(1)
			for _, k := range open {
				if p, q := town.Sites[j].Point, town.Sites[k].Point; k != j {
					nearest = min(nearest, math.Hypot(p.X-q.X, p.Y-q.Y))
				}
			}
			least = min(least, max(0, min((nearest-10)/30, (90-nearest)/50)))
		}
		return toyValue{objective: -least}
	}
	return town,
		[]Part{{Model: Median{}, Demand: &other.Demand}, {Model: SiteCost{}}, {Model: Spacing{Min: 10, Best: 40, Max: 90}}},
		[]toyPart{func(units []int) toyValue { return median.value(t, units) }, cost, spacing}
}

func toyValues(parts []toyPart, units []int) (values []toyValue) {
	for _, part := range parts {
		values = append(values, part(units))
	}
	return values
}

func mustProve(t *testing.T, p Problem) *Result {
	t.Helper()
	result, err := Solve(t.Context(), p, Settings{})
	if err != nil || !result.Optimal {
		t.Fatalf("got %+v, %v; want a proof", result, err)
	}
	return result
}

func TestCombinedObjectivesEqualEnumeration(t *testing.T) {
	for seed := range 60 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			town, parts, oracles := toyTradeoff(t, seed, 8)
			plans := town.feasiblePlans()
			check := func(model Multi, sign float64, value toyPart) {
				t.Helper()
				town.Model = model
				result := mustProve(t, town.Problem)
				if got, want := value(result.Units), toyBest(plans, value); got.compare(want) != 0 || !toyClose(sign*result.Objective, want.objective) {
					t.Errorf("%s: got %v, reported as %g; want %v", model.Combine, got, result.Objective, want)
				}
			}
			weighted := slices.Clone(parts)
			weighted[1].Weight, weighted[2].Weight = new(3.0), new(500.0)
			check(Multi{weighted, WeightedSum}, 1, func(units []int) toyValue {
				v := toyValues(oracles, units)
				return toyValue{v[0].unserved, v[0].objective + 3*v[1].objective + 500*v[2].objective}
			})
			median, cost := toyBest(plans, oracles[0]), toyBest(plans, oracles[1])
			check(Multi{parts, MaxMin}, -1, func(units []int) toyValue {
				v := toyValues(oracles, units)
				return toyValue{v[0].unserved, -min(1, median.objective/v[0].objective, cost.objective/v[1].objective, -v[2].objective)}
			})
			limited := slices.Clone(parts[:2])
			limited[1].AtMost = new(cost.objective + 50)
			check(Multi{limited, WeightedSum}, 1, func(units []int) toyValue {
				if oracles[1](units).objective > cost.objective+50 {
					return toyValue{unserved: 1e9}
				}
				return oracles[0](units)
			})
		})
	}
}

func TestLexicographicEqualsEnumeration(t *testing.T) {
	for seed := range 60 {
		town, parts, oracles := toyTradeoff(t, seed, 8)
		center := newOrderedOracle(town, Center{})
		town.Model = Multi{Combine: Lexicographic, Parts: append([]Part{{Model: Center{}}}, parts...)}
		oracles = append([]toyPart{func(units []int) toyValue { return center.value(t, units) }}, oracles...)
		order := func(a, b []int) int {
			return slices.CompareFunc(toyValues(oracles, a), toyValues(oracles, b), toyValue.compare)
		}
		result, want := mustProve(t, town.Problem), slices.MinFunc(town.feasiblePlans(), order)
		if order(result.Units, want) != 0 || !toyClose(result.Parts[3], -oracles[3](want).objective) {
			t.Errorf("seed %d: got %v with parts %v; want %v", seed, result.Units, result.Parts, toyValues(oracles, want))
		}
	}
}

// toyFront lists the values that no plan dominates, in order.
func toyFront(plans [][]int, parts []toyPart) (front [][]toyValue) {
	var all [][]toyValue
	for _, plan := range plans {
		all = append(all, toyValues(parts, plan))
	}
	slices.SortFunc(all, func(a, b []toyValue) int { return slices.CompareFunc(a, b, toyValue.compare) })
	for _, values := range all {
		noWorse := func(kept []toyValue) bool {
			return slices.EqualFunc(kept, values, func(a, b toyValue) bool { return a.compare(b) <= 0 })
		}
		if !slices.ContainsFunc(front, noWorse) {
			front = append(front, values)
		}
	}
	return front
}

func checkFront(t *testing.T, town *toyTown, result *Result, oracles []toyPart) {
	t.Helper()
	want := toyFront(town.feasiblePlans(), oracles)
	if len(result.Front) != len(want) || !slices.Equal(result.Units, result.Front[0].Units) {
		t.Fatalf("the front has %d points, want %d", len(result.Front), len(want))
	}
	for k, point := range result.Front {
		for n, got := range toyValues(oracles, point.Units) {
			if got.compare(want[k][n]) != 0 || !toyClose(point.Parts[n], math.Abs(got.objective)) {
				t.Fatalf("point %d is %v, want %v", k, point.Parts, want[k])
			}
		}
	}
}

func TestFrontsEqualEnumeration(t *testing.T) {
	for seed := range 60 {
		town, parts, oracles := toyTradeoff(t, seed, 8)
		count := 2 + seed%2
		town.Open, town.Model = Range{}, Multi{parts[:count], Pareto}
		checkFront(t, town, mustProve(t, town.Problem), oracles[:count])
	}
}

func TestSearchesFindSmallFrontsWithoutClaimingProof(t *testing.T) {
	for seed := range 6 {
		for _, method := range []Method{Genetic, Interchange} { // NSGA-II, and the ε-constraint method
			town, parts, oracles := toyTradeoff(t, seed, 8)
			town.Open, town.Model = Exactly(3), Multi{[]Part{parts[1], parts[2]}, Pareto}
			result, err := Solve(t.Context(), town.Problem, Settings{Method: method})
			if err != nil || result.Optimal {
				t.Fatalf("%s gave %+v, %v", method, result, err)
			}
			checkFront(t, town, result, oracles[1:])
		}
	}
}

func TestCoveringAchievesAShareOfWhatTodayLeaves(t *testing.T) {
	costs, _ := NewCosts([][]float64{{1, 9}, {9, 1}, {9, 9}})
	result, err := Evaluate(t.Context(), Problem{
		Sites:  []Site{{Existing: true, Kept: true}, {}},
		Demand: Demand{Costs: costs, Weights: []float64{50, 10, 30}, Cutoff: new(5.0)},
		Model:  Multi{Combine: MaxMin, Parts: []Part{{Model: Availability{Calls: Calls{Busy: 0.1}, Reliability: 0.5}}}},
	}, []int{1, 1})
	if err != nil || result.Objective != 0.25 || result.Parts[0] != 0.25 {
		t.Fatalf("got %+v, %v; want 10 of the 40 left", result, err)
	}
}

func TestAPartsLimitThatCannotBeMetIsNamed(t *testing.T) {
	town, parts, oracles := toyTradeoff(t, 1, 8)
	parts[1].AtMost = new(1.0)
	for _, combine := range []Combine{WeightedSum, Lexicographic, MaxMin, Pareto} {
		town.Model = Multi{parts, combine}
		_, err := Solve(t.Context(), town.Problem, Settings{})
		e, ok := errors.AsType[*InfeasibleError](err)
		want := fmt.Sprint("raise it to ", toyBest(town.feasiblePlans(), oracles[1]).objective, "; or loosen open")
		if !ok || !e.Proven || e.Limit != "model.parts[1].atMost" || e.Mend != want {
			t.Errorf("%s: got %v; want %q", combine, err, want)
		}
	}
}
