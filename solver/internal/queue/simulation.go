package queue

import (
	"cmp"
	"context"

	"github.com/pgsiting/pgsiting/solver/internal/core"
	"github.com/pgsiting/pgsiting/solver/internal/simulate"
)

// mostUnmerged is the most pairs of demand and unit that are simulated without merging. Unmerged,
// two plans under one seed meet the very same calls, which sharpens their comparison.
const mostUnmerged = 4_000_000

// A Simulated is a simulation's result in terms of sites and demands.
type Simulated struct {
	*simulate.Result
	// Busy is λ/(Nμ), travel aside.
	Busy float64
	// Timed says that Wait is in minutes, not in mean service times.
	Timed bool
	// BySite is the mean workload of each site's units, and ByUnit each unit's.
	BySite []simulate.Estimate
	ByUnit [][]float64
	// ByDemand is each demand's availability.
	ByDemand []float64
}

// Simulate plays calls against any plan.
func Simulate(ctx context.Context, in *core.Instance, calls Calls, units []int, settings simulate.Settings) (*Simulated, error) {
	t, err := newTraffic("simulation", calls, in)
	if err != nil {
		return nil, err
	}
	switch total := fleetOf(units); {
	case total == 0:
		return nil, core.Invalid("units", "the plan has no units to simulate; open at least one site")
	case total > MaxUnits:
		return nil, tooManyUnits(total)
	}
	t.Fleet = cmp.Or(calls.Fleet, fleetOf(units))
	return simulatePlan(ctx, pointDemand(in, t), t, units, settings)
}

func fleetOf(units []int) (total int) {
	for _, n := range units {
		total += n
	}
	return total
}

func simulatePlan(ctx context.Context, d *demand, t *traffic, units []int, settings simulate.Settings) (*Simulated, error) {
	var l layout
	l.arrange(d, t, units, d.minutes == nil && len(d.weights)*fleetOf(units) > mostUnmerged)
	responses := make([]simulate.Response, len(l.areas))
	for k, a := range l.areas {
		responses[k] = simulate.Response{Travel: a.travel, Covering: len(a.covered), Home: a.home}
	}
	result, err := simulate.Run(ctx, &l.System, responses, settings)
	if err != nil {
		return nil, err
	}
	result.Overloaded = result.Overloaded || !t.lose && overloaded(&l)
	s := &Simulated{
		Result: result, Busy: t.load(l.Units), Timed: t.timed(),
		BySite: make([]simulate.Estimate, len(units)), ByDemand: l.byDemand(result.Availability),
	}
	byUnit := make([]float64, l.Units)
	for _, j := range l.open {
		var runs [simulate.Replications]float64
		for r, workloads := range result.Workload {
			for u := int(l.firstUnit[j]); u < int(l.firstUnit[j])+units[j]; u++ {
				runs[r] += workloads[u] / float64(units[j])
				byUnit[u] += workloads[u] / simulate.Replications
			}
		}
		s.BySite[j] = simulate.Summarise(runs[:])
	}
	s.ByUnit = l.bySite(units, byUnit)
	return s, nil
}

// overloaded reports whether some fleet gets more work than it can do even if every call has
// its shortest service. A simulation can miss that when the excess is slight.
func overloaded(l *layout) bool {
	fleets := l.Fleets()
	spare := make([]float64, l.Units)
	for _, fleet := range fleets {
		spare[fleet]++
	}
	for k := range l.Districts {
		if d := &l.Districts[k]; len(d.Order) > 0 {
			fleet := fleets[d.Order[0]]
			if spare[fleet] -= d.Rate * l.ServiceTime(d, 0); spare[fleet] < 1e-9 {
				return true
			}
		}
	}
	return false
}
