package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source"
)

// poseFleet checks the fleet against the model and the standards, and makes the units that a plan may add.
func (p *pipeline) poseFleet() (err error) {
	s, fleet := p.Scenario, p.Data.Fleet
	if fleet == nil {
		return p.checkStandards()
	}
	if s.Model.CountsUnits() && len(fleet.Types) > 1 {
		return fault.Input("fleet: model.kind %s takes all units to be alike, but %s has several types (%s); keep those that answer the same calls with fleet.where, or use EFFECTIVE_FORCE",
			s.Model.Kind, fleet.Table, fault.Few(fleet.Types))
	}
	if p.added, err = p.newUnits("model.addUnits", s.Model.AddUnits); err != nil {
		return err
	}
	wanted := s.Fleet.NewStation
	if len(wanted) == 0 {
		wanted = []scenario.NewUnits{{Type: fleet.CommonestType()}}
	}
	if p.newStation, err = p.newUnits("fleet.newStation", wanted); err != nil {
		return err
	}
	return p.checkStandards()
}

func (p *pipeline) newUnits(field string, list []scenario.NewUnits) (units []source.Unit, err error) {
	for k, wanted := range list {
		unit, err := p.newUnit(fmt.Sprintf("%s[%d]", field, k), wanted.Type, wanted.Crew)
		if err != nil {
			return nil, err
		}
		units = append(units, slices.Repeat([]source.Unit{unit}, cmp.Or(wanted.Count, 1))...)
	}
	return units, nil
}

// newUnit makes a unit with no key and no home. Its type may be new to the fleet only if a standard needs it, which catches a misspelling.
func (p *pipeline) newUnit(field, name string, crew *int) (unit source.Unit, err error) {
	fleet := p.Data.Fleet
	unit.Type = strings.TrimSpace(name)
	needed := slices.ContainsFunc(p.Scenario.OwnStandards(), func(s scenario.FieldStandard) bool {
		return slices.ContainsFunc(s.Needs, func(need scenario.UnitNeed) bool { return hasType(need.Types(), name) })
	})
	t, err := fleet.RequireType(field+".type", name)
	switch {
	case err == nil:
		unit.Type = fleet.Types[t]
		unit.Crew = fleet.UsualCrew(unit.Type)
	case !needed:
		return unit, err
	case crew == nil && fleet.Crewed:
		return unit, fault.Input("%s.crew is missing, and the fleet has no %s to take it from; say how many people ride it", field, unit.Type)
	}
	if crew != nil {
		unit.Crew = *crew
	}
	return unit, nil
}

func hasType(types []string, name string) bool {
	return slices.ContainsFunc(types, func(t string) bool { return scenario.SameName(t, name) })
}

// requireTypes checks that each type is the fleet's, or that of a unit which the scenario adds.
func (p *pipeline) requireTypes(field string, types []string) error {
	var added []string
	for _, unit := range slices.Concat(p.added, p.newStation) {
		added = append(added, unit.Type)
	}
	for _, site := range p.Scenario.Plan {
		for _, held := range site.Holds {
			added = append(added, held.Type)
		}
	}
	for _, name := range types {
		if _, err := p.Data.Fleet.RequireType(field, name); err != nil && !hasType(added, name) {
			return err
		}
	}
	return nil
}

// checkStandards refuses a standard that names a type or a class of risk which no row has.
func (p *pipeline) checkStandards() error {
	for _, standard := range p.Scenario.OwnStandards() {
		for k, need := range standard.Needs {
			if err := p.requireTypes(fmt.Sprintf("%s.needs[%d]", standard.Field, k), need.Types()); err != nil {
				return err
			}
		}
		if err := p.requireTypes(standard.Field+".crewTypes", standard.CrewTypes); err != nil {
			return err
		}
		for _, class := range standard.Risks {
			if classes := p.Data.Demand.RiskClasses(); !hasType(classes, string(class)) {
				return fault.Input("%s.risks: no row of %s has the class %q in column %q%s", standard.Field, p.Data.Demand.Table, class, p.Scenario.Demand.Risk,
					cmp.Or(fault.Suggest(string(class), classes), "; name one of its classes ("+fault.Few(classes)+")"))
			}
		}
	}
	return nil
}

// unitsIfOpen returns the vehicles that an open site has, unless a model decides.
func (p *pipeline) unitsIfOpen(j int) int {
	site := p.Data.Sites[j]
	if p.Data.Fleet != nil && len(p.Scenario.Fleet.NewStation) > 0 && (site.Role == source.Candidate || *site.Units == 0) {
		return len(p.newStation)
	}
	return unitsOf(site)
}

// adopt makes a housing the plan's.
func (p *pipeline) adopt(h outcome.Housing) {
	p.Housing, p.Units = h, p.Data.UnitsOnDuty(h.InService())
}

// openSites lists the stations of a plan that a search found beside the best, with their units if there is a fleet.
func (p *pipeline) openSites(units []int) []outcome.OpenSite {
	if p.Data.Fleet == nil {
		return p.OpenSites(units)
	}
	return p.HousedSites(p.house(units))
}

// summariseFleet says which units were counted and which move, and warns of a force that the plan's fleet is too small for.
func (p *pipeline) summariseFleet() {
	fleet := p.Data.Fleet
	if fleet == nil {
		return
	}
	s := &outcome.FleetSummary{Units: len(fleet.Units), OnDuty: len(fleet.OnDuty(fleet.Units)), Changes: []outcome.FleetChange{}}
	when := ""
	if fleet.HasShifts() {
		s.At, when = fleet.At.String(), " on duty on "+fleet.At.String()
	}
	for _, unit := range p.Housing.Changed() {
		change := outcome.FleetChange{Unit: unit.Key, Label: unit.Label, Type: unit.Type, Change: unit.Change()}
		if fleet.Crewed {
			change.Crew = &unit.Crew
		}
		if unit.Before != outcome.NoSite {
			change.From = new(p.NamedSite(unit.Before))
		}
		if unit.Site != outcome.NoSite {
			change.To = new(p.NamedSite(unit.Site))
		}
		if change.Change == outcome.UnitMoved {
			change.Metres = p.metres(unit.Before, unit.Site)
		}
		s.Changes = append(s.Changes, change)
	}
	p.Summary.Fleet, p.Summary.Open = s, p.HousedSites(p.Housing)
	for _, standard := range p.Scenario.OwnStandards() {
		for _, need := range outcome.NeedsOf(standard.Force) {
			has := 0
			for _, unit := range fleet.OnDuty(p.Housing.InService()) {
				has += need.Amount(unit.Type, unit.Crew)
			}
			if has < need.Count {
				what, mend := strings.Join(need.Types, " or "), "add units, or ask for fewer"
				if need.People {
					what = "people"
				}
				if when != "" {
					mend = "name another time in fleet.at, " + mend
				}
				p.Warn(fault.FleetTooSmall.Warning("%s asks for %s, but the plan's whole fleet has %d of the %d %s%s, so no demand gets that force; %s",
					standard.Field, standard.Words(), has, need.Count, what, when, mend))
			}
		}
	}
}

// straightLine is the distance in metres between two sites, of which one with no geometry is at the origin.
func (p *pipeline) straightLine(j, k int) float64 {
	from, to := p.Problem.Sites[j].Point, p.Problem.Sites[k].Point
	return math.Hypot(math.Hypot(to.X-from.X, to.Y-from.Y), to.Z-from.Z)
}

// metres is straightLine, or nil if either site has no geometry.
func (p *pipeline) metres(j, k int) *float64 {
	if math.IsNaN(p.Data.Sites[j].X + p.Data.Sites[k].X) {
		return nil
	}
	return new(p.straightLine(j, k))
}

// fleet notes the settings that a fleet, or the lack of a standard, leaves with no effect.
func (u *unused) fleet() {
	classed := u.Output.Preset.ReadsRisks() || slices.ContainsFunc(u.OwnStandards(), func(s scenario.FieldStandard) bool { return len(s.Risks) > 0 })
	u.note(u.Demand.Risk != "" && !classed, "demand.risk", "no standard names a class of risk; list some in a standard's risks")
	f, m := u.Fleet, &u.Model
	if f == nil {
		return
	}
	houses := m.Kind.Traits().HousesUnits
	u.note(u.Stations.Units != "", "stations.units", "the fleet says which units each station has")
	u.note(f.At != "" && f.From+f.Days+f.Hours == "", "fleet.at", "every unit is always on duty; name the columns of its hours")
	u.note(len(f.NewStation) > 0 && houses && !u.evaluated, "fleet.newStation", "the model decides what a new station holds; list new units in model.addUnits")
	u.note(u.Candidates != nil && u.Candidates.Units != "" && (len(f.NewStation) > 0 || houses && !u.evaluated), "candidates.units", "fleet.newStation, or the model, says what a new station holds")
	u.note(len(u.Plan) > 0 && (len(m.AddUnits) > 0 || m.MoveUnits != nil), "model.addUnits or moveUnits", "plan says where the units are; list them in its holds")
	u.note(houses && !u.evaluated && u.Output.Scores != nil && *u.Output.Scores, "output.scores", "EFFECTIVE_FORCE does not score the candidates")
}
