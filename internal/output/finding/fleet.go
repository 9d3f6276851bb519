package finding

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/archive"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// countedUnits returns the changes in numbers of units, or none where a fleet tells of each unit instead.
func countedUnits(s *outcome.Summary, m *archive.PlanMeasures) *archive.UnitChanges {
	if s.Fleet != nil {
		return new(archive.UnitChanges)
	}
	return &m.UnitChanges
}

// unitName is a unit's name, after its type unless that is in it.
func unitName(c outcome.FleetChange) string {
	if strings.Contains(strings.ToLower(c.Label), strings.ToLower(c.Type)) {
		return c.Label
	}
	return c.Type + " " + c.Label
}

// fleetActs words in a few phrases what a plan does with units, apart from what goes with stations that open, shut or move.
func fleetActs(s *outcome.Summary, stations *outcome.Changes) (acts []string) {
	among := func(site *outcome.NamedSite, sites []outcome.NamedSite) bool {
		return site == nil || slices.ContainsFunc(sites, func(other outcome.NamedSite) bool { return other.Role == site.Role && other.ID == site.ID })
	}
	changes := slices.DeleteFunc(slices.Clone(optional.Value(s.Fleet).Changes), func(c outcome.FleetChange) bool {
		return among(c.From, stations.Shut()) && among(c.To, stations.Opened())
	})
	counts := map[outcome.UnitFate]int{}
	for _, c := range changes {
		switch counts[c.Change]++; {
		case len(changes) > 2:
		case c.Change == outcome.UnitAdded:
			acts = append(acts, "a new "+c.Type+" at "+c.To.Label)
		case c.Change == outcome.UnitMoved:
			acts = append(acts, unitName(c)+" moved from "+c.From.Label+" to "+c.To.Label)
		default:
			acts = append(acts, unitName(c)+" out of service")
		}
	}
	if acts != nil {
		return acts
	}
	return (&archive.UnitChanges{UnitsMoved: counts[outcome.UnitMoved], UnitsAdded: counts[outcome.UnitAdded], UnitsRemoved: counts[outcome.UnitRemoved]}).Phrases()
}

// fleetChanges returns a sentence for each unit that moves, is added or leaves service.
func (w Wording) fleetChanges(s *outcome.Summary) (lines []string) {
	for _, c := range optional.Value(s.Fleet).Changes {
		line := ""
		switch c.Change {
		case outcome.UnitAdded:
			if line = "Add a new " + c.Type + " at " + c.To.Label; c.Crew != nil {
				line += fmt.Sprint(", with a crew of ", *c.Crew)
			}
		case outcome.UnitRemoved:
			line = "Take " + unitName(c) + " at " + c.From.Label + " out of service"
		default:
			if line = "Move " + unitName(c) + " from " + c.From.Label + " to " + c.To.Label; c.Metres != nil {
				line += ", " + w.Distance(*c.Metres) + " away"
			}
		}
		lines = append(lines, line+".")
	}
	return lines
}

// dutyNotes says at what time of the week the plan is judged, if that matters.
func dutyNotes(question *scenario.Scenario, s *outcome.Summary) []string {
	f := s.Fleet
	if f == nil || f.At == "" {
		return nil
	}
	why := ""
	if question.Fleet.At == "" {
		why = ", the fewest of the week"
	}
	figures := "The figures"
	if s.Responses != nil {
		figures = "The calls are played with each unit in its own hours. The other figures"
	}
	return []string{fmt.Sprintf("%s are for %s, with %d of today's %s on duty%s.", figures, f.At, f.OnDuty, fault.Count(f.Units, "unit"), why)}
}

// forceSentence gives, after a space, the objective of a model of the whole force. The change may be nil.
func forceSentence(s *outcome.Summary, change *archive.ObjectiveChange, question *scenario.Scenario, w Wording) string {
	if !question.Model.Kind.Traits().HousesUnits {
		return ""
	}
	total := cmp.Or(s.ServedWeight+s.UnservedWeight, 1)
	sentence := fmt.Sprintf(" The whole force is in time for %s of %s", measure.Percent(s.Objective/total), w.Demand())
	if question.Travel.Calibration != "" {
		sentence += " by median times"
	}
	if change != nil && len(s.Fleet.Changes) > 0 {
		sentence += " (" + Figures{Baseline: Today}.against(change.Before/total, s.Objective/total) + ")"
	}
	return sentence + "."
}
