package replay

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/history/performance"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// A fit is poor beyond any of these, if chance does not explain it.
const (
	mostShareError   = 0.05
	leastSameStation = 0.6
	mostRunsError    = 0.25
	// mostBusyError is that of the fleet's utilisation, as a fraction of the real one.
	mostBusyError = 0.2
)

// fit compares today's units, replayed, with the records.
func (r *Replay) fit(played *round, found *outcome.Responses) *outcome.ReplayFit {
	f := &outcome.ReplayFit{Interval: performance.Total}
	for _, i := range slices.Backward(r.intervals) {
		if city := found.City(i.name, false); city != nil && city.Real != nil && city.Today != nil {
			f.Interval, f.ShareError = i.name, new(city.Today.Share-city.Real.Share)
		}
	}
	f.SameUnit, f.SameStation = r.agreement(played)
	var runs, runsMissed, timed, busyMissed float64
	for u, real := range played.real.work {
		if today := played.today.work[u]; real != nil && today != nil {
			runs, runsMissed = runs+float64(real.Runs), runsMissed+math.Abs(float64(today.Runs-real.Runs))
			if real.Utilisation != nil && today.Utilisation != nil {
				timed, busyMissed = timed+1, busyMissed+math.Abs(*today.Utilisation-*real.Utilisation)
			}
		}
	}
	f.RunsError, f.UtilisationError = optional.Ratio(runsMissed, runs), optional.Ratio(busyMissed, timed)
	if faults := r.misfits(f, found, runs); faults != nil {
		f.Poor = true
		r.Warn(fault.PoorFit.Warning("simulation.replay: today's units, replayed, fit the records badly, so do not rely on its figures: %s", strings.Join(faults, "; ")))
	}
	return f
}

// agreement pairs each call's real runs with those of the replay, whatever their order.
func (r *Replay) agreement(played *round) (sameUnit, sameStation *float64) {
	type tally struct{ known, same float64 }
	var (
		units, stations tally
		sentUnits       []int32
		sentFrom        []post
	)
	rest, s := played.today.dispatches, r.roster
	for k := range played.calls {
		runs := played.calls[k].runs
		sentUnits, sentFrom = sentUnits[:0], sentFrom[:0]
		for _, d := range rest[:len(runs)] {
			if u := d.unit; u != history.None {
				sentUnits, sentFrom = append(sentUnits, u), append(sentFrom, post{int32(s.units[u].Before), s.kinds[u]})
			}
		}
		rest = rest[len(runs):]
		for _, one := range runs {
			row := &r.recorded.Rows[one.row]
			from := post{row.Station, one.kind}
			if u := s.unitOf(row); u != history.None {
				units, from.site = tally{units.known + 1, units.same + take(&sentUnits, u)}, int32(s.units[u].Before)
			}
			if from.site != history.None {
				stations = tally{stations.known + 1, stations.same + take(&sentFrom, from)}
			}
		}
	}
	return optional.Ratio(units.same, units.known), optional.Ratio(stations.same, stations.known)
}

// take removes an item from a list once, and returns 1 if it was there.
func take[T comparable](list *[]T, item T) float64 {
	at := slices.Index(*list, item)
	if at < 0 {
		return 0
	}
	*list = slices.Delete(*list, at, at+1)
	return 1
}

// misfits words what is wrong with a fit, each with its likely mend. The runs are those of known units.
func (r *Replay) misfits(f *outcome.ReplayFit, found *outcome.Responses, runs float64) (faults []string) {
	mend := "calibrate on the same calls and units as are replayed"
	if r.Travel.Calibrated == nil {
		mend = "make a calibration, and name it in travel.calibration"
	}
	if city := found.City(f.Interval, false); f.ShareError != nil {
		chance := 2 * math.Sqrt(0.25/float64(city.Real.Calls))
		if math.Abs(*f.ShareError) > max(mostShareError, chance) {
			faults = append(faults, fmt.Sprintf("%s of calls have a %s time within %g s, where really %s did (%s)",
				measure.Percent(city.Today.Share), performance.Words(f.Interval), city.Within, measure.Percent(city.Real.Share), mend))
		}
	}
	const checkFleet = "check the units' stations and hours"
	if optional.Or(f.SameStation, 1) < leastSameStation {
		faults = append(faults, fmt.Sprintf("only %s of runs come from the real station (%s)", measure.Percent(*f.SameStation), checkFleet))
	}
	if optional.Value(f.RunsError) > max(mostRunsError, math.Sqrt(float64(len(found.Units))/runs)) {
		faults = append(faults, fmt.Sprintf("the units' runs are off by %s in all, most of all for %s (%s)", measure.Percent(*f.RunsError), worstFitted(found.Units), checkFleet))
	}
	load := found.Loads[0]
	if real, today := optional.Value(load.Real.Utilisation), optional.Value(load.Today.Utilisation); real > 0 && runs > 0.9*float64(found.Runs) && math.Abs(today-real) > mostBusyError*real {
		faults = append(faults, fmt.Sprintf("units are busy for %s of the time, where really they were for %s (check the travel, the turnout and any hospitals)", measure.Percent(today), measure.Percent(real)))
	}
	return faults
}

// worstFitted names the units whose runs are furthest from the real ones.
func worstFitted(units []outcome.UnitUse) string {
	units = slices.DeleteFunc(slices.Clone(units), func(u outcome.UnitUse) bool { return u.Real == nil || u.Today == nil })
	miss := func(u outcome.UnitUse) int { return max(u.Today.Runs-u.Real.Runs, u.Real.Runs-u.Today.Runs) }
	slices.SortStableFunc(units, func(a, b outcome.UnitUse) int { return cmp.Compare(miss(b), miss(a)) })
	var names []string
	for _, u := range units[:min(3, len(units))] {
		names = append(names, u.Label)
	}
	return strings.Join(names, ", ")
}
