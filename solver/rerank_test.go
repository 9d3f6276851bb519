package solver

import (
	"slices"
	"testing"
)

// In towns small enough to try every plan, AUTO starts from the approximation's proven best, which EXACT returns.
func TestARerankedPlanIsTrulyBetterAndClaimsNoProof(t *testing.T) {
	reranked := 0
	for seed := range 12 {
		town := newToyTown(t, toyRand(seed), 14, 5)
		for _, row := range town.costs { // With every pair, the recheck is the hypercube.
			for j := range row {
				row[j] = min(row[j], 150)
			}
		}
		town.Demand.Costs, _ = NewCosts(town.costs)
		town.Open, town.Units, town.Demand.Cutoff = Range{}, 5, new(45.0)
		town.Model = Availability{Calls: Calls{Busy: 0.45}, Reliability: 0.8, Queueing: QueueingApproximate}
		proven, err := Solve(t.Context(), town.Problem, Settings{Method: Exact})
		if err != nil {
			t.Fatal(err)
		}
		got, err := Solve(t.Context(), town.Problem, Settings{})
		if err != nil {
			t.Fatal(err)
		}
		wantNear(t, "objective", got.Objective, valuePlan(t, town.Problem, got.Units).Objective, 1e-9)
		wantNear(t, "bound", *got.Bound, proven.Objective, 1e-9)
		if got.Optimal != (got.Objective >= proven.Objective-1e-9) {
			t.Errorf("seed %d: %g of %g is called optimal: %v", seed, got.Objective, proven.Objective, got.Optimal)
		}
		if slices.ContainsFunc(got.WarningDetails, func(w Warning) bool { return w.Code == WarnReranked }) {
			if reranked++; got.Queue.Recheck.Objective <= proven.Queue.Recheck.Objective {
				t.Errorf("seed %d: %g took the place of %g", seed, got.Queue.Recheck.Objective, proven.Queue.Recheck.Objective)
			}
		}
	}
	if reranked == 0 {
		t.Error("no plan was reranked")
	}
}
