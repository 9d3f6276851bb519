package solver

import (
	"math"
	"slices"
	"testing"

	"github.com/pgsiting/pgsiting/internal/testkit/benchdata"
	"github.com/pgsiting/pgsiting/internal/testkit/shareddata"
)

// swainFleet poses Swain's 55 nodes with a cutoff of 15.
func swainFleet(t *testing.T, model Model, units int) Problem {
	t.Helper()
	swain, _, err := benchdata.Swain(shareddata.Path(t, "swain/swain55_nodes.csv"))
	if err != nil {
		t.Fatal(err)
	}
	costs, err := NewCosts(swain.Costs)
	if err != nil {
		t.Fatal(err)
	}
	return Problem{Sites: make([]Site, 55), Model: model, Units: units, Demand: Demand{Costs: costs, Weights: swain.Weights, Cutoff: new(15.0)}}
}

func valuePlan(t *testing.T, problem Problem, units []int) *Result {
	t.Helper()
	result, err := Evaluate(t.Context(), problem, units)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.9g, want %.9g", what, got, want)
	}
}

// The worked example of Galvão, Chiyoshi and Morabito (2005): units at nodes 2, 7 and 19.
func TestThreeUnitsOnSwain(t *testing.T) {
	plan, calls := make([]int, 55), Calls{Busy: 0.8}
	plan[1], plan[6], plan[18] = 1, 1, 1
	value := func(model Model) *Result { return valuePlan(t, swainFleet(t, model, 0), plan) }
	wantWorkloads := func(what string, got QueueFigures, tolerance float64, want ...float64) {
		t.Helper()
		for u, workload := range slices.Concat(got.Workloads...) {
			wantNear(t, what+" workload", workload, want[u], tolerance)
		}
	}

	independent := value(ExpectedCover{Calls: calls, Queueing: QueueingIndependent})
	wantNear(t, "independent cover", independent.Objective, 2427.2, 1e-9)
	curve := independent.Queue.Curve // one, two and three units give 0.2, 0.36 and 0.488
	wantNear(t, "weight covered once", curve[20].Weight-curve[21].Weight, 460, 0)
	wantNear(t, "weight covered twice", curve[36].Weight-curve[37].Weight, 1200, 0)
	wantNear(t, "weight covered thrice", curve[48].Weight-curve[49].Weight, 3900, 0)
	wantNear(t, "its recheck", independent.Queue.Recheck.Objective, 1821.148, 5e-4)
	wantWarning(t, independent, WarnRecheckDiffers, "2427.2", "1821.1")

	adjusted := value(ExpectedCover{Calls: calls, Queueing: QueueingAdjusted})
	wantNear(t, "adjusted cover", adjusted.Objective, 0.2*(5560+5100*0.617978*0.8+3900*0.421348*0.64), 1e-3)

	approximate := value(ExpectedCover{Calls: calls, Queueing: QueueingApproximate})
	wantWorkloads("approximate", approximate.Queue.QueueFigures, 1e-4, 0.8299, 0.8066, 0.7635)
	wantWorkloads("rechecked", approximate.Queue.Recheck.QueueFigures, 5e-7, 0.826146, 0.805242, 0.768612)

	wait := value(ExpectedCover{Calls: calls, Queueing: QueueingExact})
	wantWorkloads("waiting", wait.Queue.QueueFigures, 5e-7, 0.826146, 0.805242, 0.768612)
	wantNear(t, "all busy, waiting", wait.Queue.AllBusy, 0.647191, 5e-7)
	wantNear(t, "exact cover", wait.Objective, 1821.148, 5e-4)
	if wait.Queue.Recheck != nil || len(wait.Warnings) > 0 {
		t.Errorf("an exact result has the recheck %+v and warnings %q", wait.Queue.Recheck, wait.Warnings)
	}

	lose := value(ExpectedCover{Calls: Calls{PerHour: 4.8, ServiceMinutes: 30, WhenAllBusy: Lose}, Queueing: QueueingExact})
	wantWorkloads("losing", lose.Queue.QueueFigures, 5e-7, 0.639492, 0.596144, 0.520188)
	wantNear(t, "all busy, losing", lose.Queue.AllBusy, 0.268406, 5e-7)

	published := value(Availability{Calls: calls, Queueing: QueueingApproximate, Reliability: 0.5, PublishedFormula: true})
	wantNear(t, "published cover", published.Objective, 5100, 1e-9)
	wantNear(t, "published availability", slices.Max(published.Queue.Availability), 0.7847, 1e-4)
	wantNear(t, "true availability", slices.Max(published.Queue.Recheck.Availability), 0.3528, 1e-4)
	wantNear(t, "true cover", published.Queue.Recheck.Objective, 0, 0)
	wantWarning(t, published, WarnPublishedFormula, "PUBLISHED", "5100", "is 0")
	wantNear(t, "default cover", value(Availability{Calls: calls, Queueing: QueueingApproximate, Reliability: 0.5}).Objective, 0, 0)
}

func TestStackedUnitsCannotCoverMoreThanEveryone(t *testing.T) {
	problem := swainFleet(t, ExpectedCover{Calls: Calls{Busy: 0.5}, Queueing: QueueingApproximate}, 0)
	for site := range 55 {
		plan := make([]int, 55)
		plan[site] = 10
		result := valuePlan(t, problem, plan)
		wantNear(t, "cover", result.Objective, result.ServedWeight*(1-result.Queue.AllBusy), 1e-6)
		wantNear(t, "recheck", result.Queue.Recheck.Objective, result.Objective, 1e-5)
	}
}

func TestPublishedOptimaOnSwain(t *testing.T) {
	model := Availability{Calls: Calls{Busy: 0.5}, Reliability: 0.9, PublishedFormula: true}
	for units, want := range map[int]float64{5: 5150, 10: 6210} {
		result, err := Solve(t.Context(), swainFleet(t, model, units), Settings{Seed: 1})
		if err != nil || result.Objective < want {
			t.Errorf("%d units: %+v, %v; want %g", units, result, err, want)
		}
	}
}

func TestIndependentCoverOnSwainIsProven(t *testing.T) {
	result, err := Solve(t.Context(), swainFleet(t, ExpectedCover{Calls: Calls{Busy: 0.5}, Queueing: QueueingIndependent}, 10), Settings{})
	if err != nil || !result.Optimal {
		t.Errorf("got %+v, %v", result, err)
	}
}

// The approximation's own best plan claims 5,930 and has 1,870. A search by the exact hypercube finds 5,760.
func TestAutoAnswersWithTheBestPlanByTheRecheck(t *testing.T) {
	problem := swainFleet(t, Availability{Calls: Calls{Busy: 0.5}, Reliability: 0.9, Queueing: QueueingApproximate}, 10)
	result, err := Solve(t.Context(), problem, Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	wantWarning(t, result, WarnReranked, "5930", "1870")
	problem.Model = Availability{Calls: Calls{Busy: 0.5}, Reliability: 0.9, Queueing: QueueingExact}
	if truth := valuePlan(t, problem, result.Units).Objective; truth < 5600 || truth != result.Queue.Recheck.Objective || result.Optimal {
		t.Errorf("the plan truly has %g; its objective is %g, its recheck %g, and optimal %v", truth, result.Objective, result.Queue.Recheck.Objective, result.Optimal)
	}
}
