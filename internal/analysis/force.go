package analysis

import (
	"cmp"
	"slices"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/solver"
)

func (p *pipeline) effectiveForce(g *goal) (solver.Model, error) {
	if err := cmp.Or(p.requireTypes("model.moveTypes", g.MoveTypes), p.requireTypes("model.firstDueTypes", g.FirstDueTypes)); err != nil {
		return nil, err
	}
	s, fleet := p.Scenario, p.Data.Fleet
	model := solver.EffectiveForce{
		Units: forceUnits(fleet.OnDuty(fleet.Units)), MostMoves: g.MoveUnits, FirstDueTypes: g.FirstDueTypes,
		KeepFirstDue: s.Model.MinCoveredShare == nil && (g.cutoff != nil || s.Demand.Cutoff != ""),
	}
	for u, unit := range model.Units {
		model.Units[u].Stays = g.MoveUnits == nil || len(g.MoveTypes) > 0 && !hasType(g.MoveTypes, unit.Type)
	}
	for _, unit := range p.added {
		model.Units = append(model.Units, solver.ForceUnit{Type: unit.Type, Crew: unit.Crew, New: true})
	}
	for j := range p.Data.Sites {
		model.Turnouts = append(model.Turnouts, p.Travel.Turnout(j))
	}
	for _, force := range g.Forces {
		model.Forces = append(model.Forces, solver.Force{Needs: outcome.NeedsOf(force.Force), Within: force.Within, TravelAlone: force.TravelAlone, Demands: p.RowsOfRisk(force.Risks)})
		if g.reach = max(g.reach, force.Within); force.TravelAlone {
			g.reach = max(g.reach, (force.Within+slices.Max(model.Turnouts))*(1+1e-9))
		}
	}
	return model, nil
}

func forceUnits(units []source.Unit) (posed []solver.ForceUnit) {
	for _, unit := range units {
		posed = append(posed, solver.ForceUnit{Type: unit.Type, Crew: unit.Crew, Home: unit.Site})
	}
	return posed
}

// housedProblem is the problem with the units where the given plan has them.
func (p *pipeline) housedProblem() solver.Problem {
	problem := p.Problem
	if model, ok := problem.Model.(solver.EffectiveForce); ok {
		model.Units, model.KeepFirstDue = forceUnits(p.Data.Fleet.OnDuty(p.Housing.InService())), false
		problem.Model = model
	}
	return problem
}

// choosesHomes reports whether the model has units to place, even among stations that all stay open.
func (p *pipeline) choosesHomes() bool {
	m := &p.Scenario.Model
	return len(m.AddUnits) > 0 || m.MoveUnits != nil && *m.MoveUnits > 0
}

// bytesForForces estimates what timing the standards' forces holds for each row: its cost from every station with a unit.
func (p *pipeline) bytesForForces() int64 {
	const perStation = 24
	s := p.Scenario
	if s.Fleet == nil || s.Output.Preset == "" && !slices.ContainsFunc(s.OwnStandards(), scenario.FieldStandard.Given) {
		return 0
	}
	return perStation * int64(min(len(p.Data.Sites), len(p.Data.Fleet.Units)+len(p.added)))
}
