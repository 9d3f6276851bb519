package report

import (
	"cmp"
	"fmt"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/archive"
	"github.com/pgsiting/pgsiting/internal/output/finding"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/output/svgmap"
	"github.com/pgsiting/pgsiting/internal/scenario"
)

// unitSection shows where vehicles come and go between two plans.
func unitSection(units *archive.UnitChanges, before, after string) section {
	sites := newTable("Station", before, after)
	for _, site := range units.Sites[:min(len(units.Sites), mostRows)] {
		sites.add(site.Label, site.Before, site.After)
	}
	return section{Title: "What changes", Note: finding.Capital(finding.Listed(units.Phrases())) + "." + more(len(units.Sites)), Table: sites}
}

// addUnits lists the changes, where the finding does not have them all or vehicles are counted.
func (p plan) addUnits(changes int, fleet *outcome.FleetSummary) {
	if fleet != nil && len(fleet.Changes) > 0 {
		p.add(fleetSection(fleet.Changes))
	} else if p.m.Before != nil && len(p.m.Sites) > 0 && (changes > mostChanges || p.m.AtOpenStations()) {
		p.add(unitSection(&p.m.UnitChanges, "Units today", "Under the plan"))
	}
}

// objectiveNote says, after a space, what the plan does to the model's own objective. The measures may be nil.
func objectiveNote(m *archive.PlanMeasures, question *scenario.Scenario) string {
	if m == nil || m.Before == nil || m.Objective == nil || len(m.Sites) == 0 {
		return ""
	}
	o := m.Objective
	note := fmt.Sprintf(" The model's objective goes from %s today to %s (%s).", precise(o.Before), precise(o.After), o.Direction())
	switch was, is := measure.Number(m.Before.UnservedWeight), measure.Number(m.City.UnservedWeight); {
	case !o.BeforeFeasible:
		note += " Today's stations break the model's rules, so their objective is no yardstick."
	case was != is && question.Model.Any(func(t scenario.Traits) bool { return t.ServesFirst }):
		note += fmt.Sprintf(" The two do not serve the same demand: the unserved go from %s to %s.", was, is)
	}
	return note
}

func (p plan) addChange(drawing *svgmap.Map) {
	change := p.m.Change
	if change == nil {
		return
	}
	s, note := shiftSection(p.Wording, change, p.m.City.Weight, drawing), "Against the existing stations alone."
	if p.m.Force != nil {
		note = "By the first arrival, against the existing stations alone."
	}
	switch {
	case change.Availability == nil && p.m.AtOpenStations():
		note += " The first station's " + p.Noun() + " stays the same for " + p.share(change.SameWeight) + " of " + p.Demand() + "."
	case change.SameWeight > 0:
		note += " Nothing changes for " + p.share(change.SameWeight) + " of " + p.Demand() + "."
	}
	if s.Note = note + s.Note; s.Map != nil {
		s.Map.borrowing()
	}
	p.add(s)
}

// shiftSection shows who gains and who loses, of a total weight. Its note is empty, or begins with a
// space. The map may be nil.
func shiftSection(w finding.Wording, change *measure.Change, total float64, drawing *svgmap.Map) section {
	share := func(weight float64) string { return measure.Percent(weight / cmp.Or(total, 1)) }
	shifts := newTable("", w.Heading(), "Share of all", "Served under only one plan", "By, on average", "By, at most")
	for i, shift := range []measure.Shift{change.Gain, change.Loss} {
		only := unknown
		if change.Gain.ServiceWeight+change.Loss.ServiceWeight > 0 {
			only = measure.Number(shift.ServiceWeight)
		}
		shifts.add([]string{"Better off", "Worse off"}[i], measure.Number(shift.Weight), share(shift.Weight), only, maybe(shift.Mean, w.Words), maybe(shift.Greatest, w.Words))
	}
	s := section{Title: "Who gains and who loses", Table: shifts}
	if free := change.Availability; free != nil {
		s.Note = fmt.Sprintf(" Availability, the chance that a covering unit is free, goes from %s to %s.", measure.Percent(free.Before), measure.Percent(free.After))
		for i, shift := range []measure.AvailabilityShift{free.Gain, free.Loss} {
			shifts.add([]string{"Availability rises", "Availability falls"}[i], measure.Number(shift.Weight), share(shift.Weight), unknown,
				maybe(shift.Mean, measure.Points), maybe(shift.Greatest, measure.Points))
		}
	}
	if drawing != nil {
		s.Map = changeMap(drawing, w.Miles)
	}
	return s
}
