package replay

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/scenario/week"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/solver"
)

// checkRecords refuses, before any search, records that the fleet could answer none of.
func (r *Replay) checkRecords() error {
	h, fleet := r.recorded, r.Data.Fleet
	switch {
	case fleet == nil:
	case h.Types == nil && h.Units == nil && len(fleet.Types) > 1:
		return fault.Input("simulation.replay.type is missing, so it is not known which of the fleet's types (%s) a call needs; name the column of unit types, or keep one type with fleet.where", fault.Few(fleet.Types))
	case h.Types != nil && !slices.ContainsFunc(h.Types, func(name string) bool { return fleet.FindType(name) >= 0 }):
		return fault.Input("simulation.replay.type: the calls need the types %s, but %s has no unit of any of them, only %s; spell the types alike in both tables, or add such units",
			fault.Few(h.Types), fleet.Table, fault.Few(fleet.Types))
	}
	return nil
}

// checkReplayed warns of the records that are left out, and refuses if all are.
func (r *Replay) checkReplayed(calls []call) error {
	h := r.recorded
	lacking, others, estimated := map[string]int{}, 0, 0
	for _, o := range h.aside {
		switch row := &h.Rows[o.Row]; {
		case o.From == fromScene:
			estimated++
		case o.Reason == history.NoSuchType && row.Type != history.None:
			lacking[h.Types[row.Type]]++
		case o.Reason != history.Repeated && o.Reason != history.NoUnit:
			others++
		}
	}
	if len(calls) == 0 {
		var reasons []string
		for _, count := range h.aside.Counts() {
			reasons = append(reasons, fmt.Sprint(count.Rows, " ", count.Reason))
		}
		return fault.Input("simulation.replay: no record of %s can be replayed (rows set aside: %s); check that the calls lie on the roads or in the matrix, and that their units have homes among the stations",
			h.Data.Demand.Table, fault.Few(reasons))
	}
	r.warnOfTypes(lacking)
	runs := countRuns(calls)
	if 20*others > runs+others {
		r.Warn(fault.RecordsSetAside.Warning("simulation.replay: %d of %d runs cannot be replayed, so the units are less busy than they were; see why in the layer set_aside", others, runs+others))
	}
	if 5*estimated > runs {
		r.Warn(fault.RecordsSetAside.Warning("simulation.replay.available gives no sound busy time for %d of %d runs, so times on scene are largely estimates", estimated, runs))
	}
	if h.held != nil && r.settings.SceneMinutes != nil {
		r.Warn(fault.SettingUnused.Warning("simulation.sceneMinutes has no effect: the records show each run's own time on scene"))
	}
	if r.Data.Hospitals != nil && !slices.ContainsFunc(calls, func(c call) bool { return slices.ContainsFunc(c.runs, func(one run) bool { return one.transports }) }) {
		r.Warn(fault.SettingUnused.Warning("simulation.hospitals has no effect: no record shows a transport; name the columns leftScene and atHospital in simulation.replay"))
	}
	return nil
}

// warnOfTypes names the types of unit that the records need and the roster lacks, with the runs of each.
func (r *Replay) warnOfTypes(lacking map[string]int) {
	var types []string
	for _, name := range slices.SortedStableFunc(slices.Values(slices.Sorted(maps.Keys(lacking))), func(a, b string) int { return lacking[b] - lacking[a] }) {
		types = append(types, fmt.Sprintf("%s (%s)", name, fault.Count(lacking[name], "run")))
	}
	switch {
	case types != nil && r.Data.Fleet != nil:
		r.Warn(fault.TypeMissing.Warning("simulation.replay: calls need types of unit that %s lacks, and those runs are not replayed: %s; add such units to the fleet, or leave their rows out with simulation.replay.where",
			r.Data.Fleet.Table, strings.Join(types, ", ")))
	case types != nil:
		r.Warn(fault.TypeMissing.Warning("simulation.replay: calls need types of unit of which none has a home among the stations, and those runs are not replayed: %s; give a fleet, or leave their rows out with simulation.replay.where",
			strings.Join(types, ", ")))
	case !r.roster.typed && len(r.recorded.Types) > 1:
		r.Warn(fault.TypeMissing.Warning("simulation.replay: the records have several types of unit (%s), but the stations' units are all alike, and answer every run; give a fleet, or keep one type with simulation.replay.where",
			fault.Few(r.recorded.Types)))
	}
}

// warnOfSize speaks up if a class of call asks for more units of a type than the plan has.
func (r *Replay) warnOfSize() {
	for k, class := range r.generator.classes {
		for _, need := range class.Needs {
			units := slices.DeleteFunc(r.roster.units.InService(), func(u source.Unit) bool { return !scenario.SameName(u.Type, need.Type) })
			if len(units) < need.Count {
				r.Warn(fault.FleetTooSmall.Warning("simulation.%s asks for %d %s, but there are only %d, so its calls never get them all; add units, or ask for fewer",
					r.settings.ClassField(k), need.Count, need.Type, len(units)))
			}
		}
	}
}

// warnOfDuty names, for each type, the first time of the week at which calls need one and none is on duty.
func (r *Replay) warnOfDuty(calls []call) {
	then := "wait until one comes on"
	if r.whenAllBusy() == solver.Lose {
		then = "are lost"
	}
	for kind, name := range r.roster.types {
		for _, side := range []struct {
			whose string
			home  func(outcome.HousedUnit) int
		}{{"", func(u outcome.HousedUnit) int { return u.Before }}, {" under the plan", func(u outcome.HousedUnit) int { return u.Site }}} {
			var spans []week.Span
			for u, unit := range r.roster.units {
				if r.roster.kinds[u] == int32(kind) && side.home(unit) != outcome.NoSite {
					spans = append(spans, unit.Duty.Spans()...)
				}
			}
			if spans == nil {
				continue
			}
			if duty := week.NewDuty(spans...); duty != nil {
				if runs, first := offDuty(calls, int32(kind), duty); runs > 0 {
					r.Warn(fault.NobodyOnDuty.Warning("fleet: no %s is on duty%s from %s, and for %s hours of the week in all; the %s that come then %s; check the fleet's hours",
						name, side.whose, gapAround(duty, first), measure.Number(history.HoursOfWeek-duty.Hours()), fault.Count(runs, "call"), then))
					break
				}
			}
		}
	}
}

// offDuty counts the calls that need a kind of unit outside a duty, and returns the earliest such time of the week.
func offDuty(calls []call, kind int32, duty week.Duty) (count int, first week.Time) {
	first = week.Length
	for _, c := range calls {
		if at := timeOfWeek(c.received); !duty.At(at) && slices.ContainsFunc(c.runs, func(one run) bool { return one.kind == kind }) {
			count, first = count+1, min(first, at)
		}
	}
	return count, first
}

// gapAround words the stretch off duty that holds a time: "Sunday 22:00 to Monday 07:00".
func gapAround(duty week.Duty, at week.Time) string {
	next := max(0, slices.IndexFunc(duty, func(s week.Span) bool { return s.From > at }))
	return fmt.Sprint(duty[(next+len(duty)-1)%len(duty)].To, " to ", duty[next].From)
}

func (r *Replay) whenAllBusy() solver.WhenAllBusy {
	if r.generator != nil {
		return r.generator.Calls.WhenAllBusy
	}
	return solver.WhenAllBusy(r.settings.WhenAllBusy)
}

// warnOfUnanswered speaks up if calls get no unit, or wait for longer and longer.
func (r *Replay) warnOfUnanswered(rounds []*round) {
	const overloaded = 0.5
	for _, played := range rounds {
		load, grown := played.load(), ""
		if played.growth != 1 {
			grown = " and the calls grown"
		}
		for k, side := range []*outcome.FleetLoad{load.Today, load.Plan} {
			whose := [...]string{"today's units", "the plan's units"}[k] + grown
			if side == nil || k == 1 && !r.changed {
				continue
			}
			if lost := *side.Unanswered; lost > 0 && r.whenAllBusy() != solver.Lose {
				r.Warn(fault.CallsUnanswered.Warning("simulation: with %s, no unit is sent to %s of %d, as none of the type that they need is in service and has a route to them; they count as late, and are in no mean or percentile",
					whose, fault.Count(lost, "call"), load.Calls))
			} else if waited := optional.Value(side.Waited); waited > overloaded && r.whenAllBusy() != solver.Lose {
				r.Warn(fault.Code{Name: string(solver.WarnQueueOverloaded), Severity: fault.High}.Warning(
					"simulation: with %s, %s of calls wait for a unit, so the waiting line may never settle and the times depend on how many calls are played; add units", whose, measure.Percent(waited)))
			}
		}
	}
}

// Unused lists the settings that have no effect, each with the reason.
func Unused(s *scenario.Scenario, note func(is bool, field, why string)) {
	sim := s.Simulation
	if sim == nil {
		return
	}
	if sim.Replay != nil {
		for _, field := range givenOf(sim, "busy", "callsPerHour", "serviceMinutes", "minutesPerCost", "calls", "serviceTimes", "variation", "classes", "hourlyRates", "ratesFrom") {
			note(true, "simulation."+field, "a replay takes its calls and their times from the records")
		}
		note(s.Demand.ServiceTime != "" && !s.Model.Any(func(t scenario.Traits) bool { return t.Queues }), "demand.serviceTime", "a replay takes its times from the records")
	} else {
		for _, field := range givenOf(sim, "priorities", "maxHandlingSeconds", "learnRanking", "learnAbsences") {
			note(true, "simulation."+field, "only a replay reads it")
		}
		own := len(sim.Classes) > 0 && !slices.ContainsFunc(sim.Classes, func(c scenario.CallClass) bool { return c.SceneMinutes == nil })
		note(own && sim.SceneMinutes != nil, "simulation.sceneMinutes", "each class has its own")
		note((own || sim.SceneMinutes != nil) && cmp.Or(sim.ServiceMinutes, sim.MinutesPerCost) != nil, "simulation.serviceMinutes or minutesPerCost", "sceneMinutes takes their place")
		note(sim.Hospitals != nil && !slices.ContainsFunc(sim.Classes, func(c scenario.CallClass) bool { return c.Transport > 0 }), "simulation.hospitals", "no class of call has a chance of transport")
		for k, class := range sim.Classes {
			note(class.TransportType != "" && class.Transport == 0, "simulation."+sim.ClassField(k)+".transportType", "the class has no chance of transport")
		}
	}
	note(optional.Or(sim.Growth, 0) == 1, "simulation.growth", "it leaves the calls as they are; give a factor such as 1.2")
}

// givenOf returns those of some settings that a simulation gives.
func givenOf(s *scenario.Simulation, keys ...string) []string {
	return slices.DeleteFunc(decode.Given(*s, decode.FieldsOf[scenario.Simulation]()), func(key string) bool { return !slices.Contains(keys, key) })
}
