package analysis

import (
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/solver"
)

// poseQuestions puts change and phases in the problem, which has its sites.
func (p *pipeline) poseQuestions() error {
	s := p.Scenario
	if s.Change != nil {
		p.Problem.Change = new(solver.Change(*s.Change))
	}
	for t, build := range s.Phases {
		phase := solver.Phase{Build: build}
		if p.Demand.PhaseWeights != nil {
			phase.Weights = p.Demand.PhaseWeights[t]
		}
		p.Problem.Phases = append(p.Problem.Phases, phase)
	}
	if j := slices.IndexFunc(p.Data.Sites, func(site source.Site) bool { return math.IsNaN(site.X) }); j >= 0 && optional.Value(s.Alternatives).ApartMetres > 0 {
		return fault.Input("alternatives.apartMetres is measured between the sites' geometries, and %s has none; give every site one, or remove it", p.siteName(j))
	}
	return nil
}

// countHint ends a refusal that offers another open, where the scenario gives its count another way.
func (p *pipeline) countHint() string {
	switch {
	case p.Scenario.Change != nil:
		return "; here open is today's count + change.add − change.close"
	case len(p.Scenario.Phases) > 0:
		return "; here open is today's count + what the phases have built"
	}
	return ""
}

// askQuestions has a search find alternatives and score the candidates too. A study's trial needs neither.
func (p *pipeline) askQuestions(settings *solver.Settings) {
	s := p.Scenario
	if p.job.Trial {
		return
	}
	if a := s.Alternatives; a != nil {
		settings.Alternatives = solver.Alternatives{Count: a.Count, Apart: a.ApartMetres}
	}
	settings.ScoreSites = p.pointSites()
	if s.Output.Scores == nil {
		settings.Scoring = solver.ScoreIfQuick
	} else if *s.Output.Scores {
		settings.Scoring = solver.ScoreAlways
	}
}

// summariseQuestions says what the plan changes, and lists its alternatives and its phases.
func (p *pipeline) summariseQuestions() {
	r, s := p.Result, p.Summary
	s.Changes = new(p.changes(p.Units))
	for _, other := range r.Alternatives {
		listed := outcome.Alternative{
			Objective: p.storable(other.Objective), Open: p.openSites(other.Units), UnservedWeight: other.UnservedWeight,
			Optimal: other.Optimal, Changes: p.changes(other.Units),
		}
		if listed.Behind = listed.Objective - s.Objective; s.Maximise {
			listed.Behind = s.Objective - listed.Objective
		}
		listed.BehindShare = optional.Finite(listed.Behind / math.Abs(s.Objective))
		s.Alternatives = append(s.Alternatives, listed)
	}
	for t, phase := range r.Phases {
		listed := outcome.Phase{
			Objective: p.storable(phase.Objective), Open: p.openSites(phase.Units), Built: []outcome.NamedSite{},
			ServedWeight: phase.ServedWeight, UnservedWeight: phase.UnservedWeight,
		}
		for j := range phase.Units {
			if p.PhaseOf(j) == t+1 {
				listed.Built = append(listed.Built, p.NamedSite(j))
			}
		}
		s.Phases = append(s.Phases, listed)
	}
}

// changes lists how a plan differs from today.
func (p *pipeline) changes(units []int) outcome.Changes {
	c, moved := outcome.Changes{Opens: []outcome.NamedSite{}, Shuts: []outcome.NamedSite{}, Moves: []outcome.Relocation{}}, map[int]bool{}
	for _, move := range p.Problem.Moves(units) {
		relocation := outcome.Relocation{From: p.NamedSite(move.From), To: p.NamedSite(move.To), Metres: p.metres(move.From, move.To)}
		c.Moves, moved[move.From], moved[move.To] = append(c.Moves, relocation), true, true
	}
	for j, n := range units {
		switch {
		case moved[j]:
		case n > 0 && p.Today[j] == 0:
			c.Opens = append(c.Opens, p.NamedSite(j))
		case n == 0 && p.Today[j] > 0:
			c.Shuts = append(c.Shuts, p.NamedSite(j))
		}
	}
	return c
}

// questions notes the settings of change, alternatives and scores that have no effect.
func (u *unused) questions() {
	if s := u.Stations; s != nil {
		u.note(s.Fixed != "" && (!u.MayShut() || len(u.Plan) > 0), "stations.fixed", "no station can shut anyway; give change.move or change.close, or set stations.closable")
		u.note(s.Closable && u.Change != nil && u.Units == nil, "stations.closable", "change says how many stations may shut")
	}
	u.note(u.evaluated && u.Alternatives != nil, "alternatives", "there is one plan to evaluate; give change or candidates")
	u.note(u.evaluated && u.Output.Scores != nil && scenario.On(u.Output.Scores), "output.scores", "only a plan that was searched for has them")
}
