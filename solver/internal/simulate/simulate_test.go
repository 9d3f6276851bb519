package simulate

import (
	"context"
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/pgsiting/pgsiting/solver/internal/hypercube"
)

// respond says that travel cost equals rank, and the first two units cover.
func respond(sys *hypercube.System) []Response {
	responses := make([]Response, len(sys.Districts))
	for d, district := range sys.Districts {
		n := len(district.Order)
		responses[d] = Response{Travel: []float64{0, 1, 2, 3}[:n], Covering: min(n, 2), Home: min(n, 1)}
	}
	return responses
}

func simulate(t *testing.T, sys *hypercube.System, settings Settings) *Result {
	t.Helper()
	result, err := Run(t.Context(), sys, respond(sys), settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// within allows two margins, so that dozens of checks at 95% do not fail by chance.
func within(t *testing.T, what string, got Estimate, want float64) {
	t.Helper()
	if !(math.Abs(got.Mean-want) <= 2*got.Margin+1e-12) || got.Margin > 0.05*max(want, 0.2) {
		t.Errorf("%s = %.5f ± %.5f, want %.5f", what, got.Mean, got.Margin, want)
	}
}

func fourUnits(lose bool) *hypercube.System {
	return &hypercube.System{Units: 4, Service: 2, Lose: lose, Districts: []hypercube.District{
		{Rate: 0.6, Order: []int32{0, 1, 2, 3}},
		{Rate: 0.4, Order: []int32{2, 0, 1, 3}},
		{Rate: 0, Order: []int32{1, 0, 3, 2}},
		{Rate: 0.2, Order: []int32{3, 2, 0, 1}},
	}}
}

func TestAgreesWithExactHypercube(t *testing.T) {
	byUnit := fourUnits(false)
	byUnit.Service = 0
	for d := range byUnit.Districts {
		district := &byUnit.Districts[d]
		for _, u := range district.Order {
			district.Service = append(district.Service, 1+float64(u))
		}
	}
	gaps := fourUnits(true)
	gaps.Districts[0].Order = []int32{0, 1}
	gaps.Districts[1].Order = nil
	islands := fourUnits(false)
	for d, order := range [][]int32{{0, 1}, {2, 3}, {1, 0}, {3, 2}} {
		islands.Districts[d].Order = order
	}
	for name, sys := range map[string]*hypercube.System{
		"wait": fourUnits(false), "lose": fourUnits(true), "rates by unit": byUnit, "missing pairs": gaps, "islands": islands,
	} {
		t.Run(name, func(t *testing.T) {
			want, err := new(hypercube.Solver).Exact(t.Context(), sys)
			if err != nil {
				t.Fatal(err)
			}
			got := simulate(t, sys, Settings{Calls: 300_000, Seed: 1})
			within(t, "all busy", got.AllBusy, want.AllBusy)
			for u, workload := range want.Workload {
				var runs []float64
				for _, run := range got.Workload {
					runs = append(runs, run[u])
				}
				within(t, "workload", Summarise(runs), workload)
			}
			var calls, covered, late, answered, travel, away float64
			for d, district := range sys.Districts {
				calls += district.Rate
				available := 0.0
				for m, u := range district.Order {
					share := district.Rate * (want.Prompt[d][m] + want.Waited[u])
					answered, travel, away = answered+share, travel+share*float64(m), away+share*float64(min(m, 1))
					if m < 2 {
						available, late = available+want.Prompt[d][m], late+share
					}
				}
				covered += district.Rate * available
				within(t, "availability", Estimate{got.Availability[d], 0.005}, available)
			}
			within(t, "covered", got.Covered, covered/calls)
			within(t, "covered after waiting", got.CoveredLate, late/calls)
			within(t, "travel", got.Travel, travel/answered)
			within(t, "out of district", got.OutOfDistrict, away/answered)
			if got.Overloaded {
				t.Error("a stable system was called overloaded")
			}
		})
	}
}

func oneUnit(load float64) *hypercube.System {
	return &hypercube.System{Units: 1, Service: 1, Districts: []hypercube.District{{Rate: load, Order: []int32{0}}}}
}

func TestWaitIsPollaczekKhinchines(t *testing.T) {
	const load = 0.6
	for shape, variation := range map[Shape]float64{Fixed: 0, Lognormal: 0.5, Exponential: 1} {
		got := simulate(t, oneUnit(load), Settings{Calls: 300_000, Seed: 2, Shape: shape, Variation: variation})
		within(t, "wait", got.Wait, load*(1+variation*variation)/(2*(1-load)))
	}
}

func TestIntervalsHoldTheTruthAsOftenAsClaimed(t *testing.T) {
	held := 0
	for seed := range uint64(100) {
		got := simulate(t, oneUnit(0.5), Settings{Calls: 10_000, Seed: seed}).AllBusy
		if math.Abs(got.Mean-0.5) <= got.Margin {
			held++
		}
	}
	if held < 88 || held == 100 {
		t.Errorf("%d of 100 intervals held the true value", held)
	}
}

func TestOverloadIsNoticed(t *testing.T) {
	for load, want := range map[float64]bool{0.9: false, 1.05: true, 50: true} {
		if got := simulate(t, oneUnit(load), Settings{Calls: 100_000}); got.Overloaded != want {
			t.Errorf("load %v: overloaded = %v", load, got.Overloaded)
		}
	}
}

func TestSeedAndCancellation(t *testing.T) {
	sys := fourUnits(false)
	first := simulate(t, sys, Settings{Calls: 2000, Seed: 7})
	if !reflect.DeepEqual(first, simulate(t, sys, Settings{Calls: 2000, Seed: 7})) {
		t.Error("one seed gave two results")
	}
	if reflect.DeepEqual(first, simulate(t, sys, Settings{Calls: 2000, Seed: 8})) {
		t.Error("two seeds gave one result")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, sys, respond(sys), Settings{Calls: 1e9}); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v after cancelling", err)
	}
}
