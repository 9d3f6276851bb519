package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pgsiting/pgsiting/solver/internal/core"
	"github.com/pgsiting/pgsiting/solver/internal/diagnose"
	"github.com/pgsiting/pgsiting/solver/internal/force"
)

// houser is a Model whose plans are the homes of units, and which the shared methods therefore cannot search.
type houser interface{ housing() EffectiveForce }

func (m EffectiveForce) housing() EffectiveForce { return m }

// house is Solve for such a model, until limited ends.
func (j *job) house(limited context.Context, m EffectiveForce) (_ *Result, err error) {
	switch {
	case len(j.problem.Phases) > 0 || j.settings.Alternatives.Count > 0:
		return nil, invalid("model", "EFFECTIVE_FORCE takes no phases and no alternatives; remove them")
	case !slices.Contains([]Method{"", Auto, Exact}, j.settings.Method):
		return nil, invalid("search.method", "EFFECTIVE_FORCE has a search of its own; use AUTO or EXACT")
	}
	if err := j.prepareHousing(m); err != nil {
		return nil, err
	}
	if err := j.limitHousing(); err != nil {
		return nil, err
	}
	model, err := force.New(j.in, m.spec(j.problem.Limits.MinCoveredShare))
	if err != nil {
		return nil, err
	}
	if err := model.Check(); err != nil {
		return nil, err
	}
	run := j.newRun(j.in, nil)
	run.Exact, run.Changed = j.settings.Method == Exact, func() { j.progress.update(run, true, true, true) }
	homes, infeasible := model.Solve(limited, run)
	if j.cut = !run.Proven() && limited.Err() != nil; infeasible != nil {
		if j.cut && !infeasible.Proven {
			infeasible.Mend += "; or allow more time, as the search was cut short"
		}
		return nil, infeasible
	}
	result := j.describeHousing(model, homes)
	best, _ := run.Best()
	bound, _ := run.Bound()
	j.conclude(result, searchResult{best: best, bound: &bound}, core.Score{Objective: -result.Objective})
	j.progress.finish(result)
	return result, nil
}

// evaluateHousing is Evaluate for such a model.
func (j *job) evaluateHousing(m EffectiveForce, units []int) (*Result, error) {
	j.problem.Change = nil
	if err := j.prepareHousing(m); err != nil {
		return nil, err
	}
	j.in.Given = units
	model, err := force.New(j.in, m.spec(0))
	if err != nil {
		return nil, err
	}
	result := j.describeHousing(model, model.Today())
	if result.Stopped = StatusEvaluated; !slices.Equal(result.Units, units) {
		return nil, invalid("units", "EFFECTIVE_FORCE values its units at their homes, and the plan has other numbers of them; give each unit its home under the plan")
	}
	return result, nil
}

// prepareHousing checks the model, and makes an instance whose sites need one unit if they are kept.
func (j *job) prepareHousing(m EffectiveForce) (err error) {
	p := j.problem
	if p.Units = 0; p.Demand.Criterion != "" && p.Demand.Criterion != ExpectedValue && len(p.Demand.WeightSets) > 0 {
		return invalid("model.uncertainty", "EFFECTIVE_FORCE judges plans only by EXPECTED; use that, or solve each outlook as the weight")
	}
	if p, err = p.withChange(); err != nil {
		return err
	}
	p.Units, p.Sites = len(m.Units), slices.Clone(p.Sites)
	housed := make([]int, len(p.Sites))
	for u, unit := range m.Units {
		switch {
		case unit.Crew < 0 || unit.Crew > maxUnits:
			return invalid("fleet.crew", "unit %d has a crew of %d; it must be from 0 to %d", u, unit.Crew, maxUnits)
		case unit.New:
		case unit.Home < 0 || unit.Home >= len(p.Sites):
			return invalid("fleet.station", "unit %d is at site %d, among %d; give it a site, or mark it as new", u, unit.Home, len(p.Sites))
		default:
			housed[unit.Home]++
		}
	}
	for k := range p.Sites {
		site := &p.Sites[k]
		site.Units = housed[k]
		if err := site.check(k); err != nil {
			return err
		}
		site.Units, site.Existing = 1, site.Existing || housed[k] > 0
	}
	j.problem = p
	if err := j.prepare(); err != nil {
		return err
	}
	return m.check(len(p.Sites), len(j.in.Weights))
}

// limitHousing sets the limits, but for the covered share, which the model tests by type.
func (j *job) limitHousing() error {
	err := setLimits(j.in, j.problem, j.traits)
	if e, ok := errors.AsType[*InvalidError](err); ok && e.Field == "units" {
		return invalid("model.addUnits", "%s cannot be housed in the stations asked for, as each needs one and holds no more than its maxUnits; change addUnits, maxUnits or the number of stations",
			core.Plural(j.problem.Units, "unit", "units"))
	} else if err != nil {
		return err
	}
	j.in.Limits.MinCovered = 0
	return diagnose.Before(j.in)
}

func (m EffectiveForce) check(sites, demands int) error {
	switch {
	case len(m.Units) == 0:
		return invalid("fleet", "there are no units; list at least one")
	case len(m.Forces) == 0:
		return invalid("model.forces", "there are none; say what must arrive, and by when")
	case m.MostMoves != nil && *m.MostMoves < 0:
		return invalid("model.moveUnits", "must be 0 or more, not %d", *m.MostMoves)
	case m.Turnouts != nil && (len(m.Turnouts) != sites || slices.ContainsFunc(m.Turnouts, func(t float64) bool { return !isAmount(t) })):
		return invalid("travel.turnout", "each of the %d sites needs a finite one, of 0 or more", sites)
	}
	for f, asked := range m.Forces {
		switch field := fmt.Sprintf("model.forces[%d]", f); {
		case len(asked.Needs) == 0 || slices.ContainsFunc(asked.Needs, func(n ForceNeed) bool { return n.Count < 1 || n.Count > maxUnits }):
			return invalid(field, "it must have needs, each with a count from 1 to %d", maxUnits)
		case !isAmount(asked.Within):
			return invalid(field+".within", "must be finite and 0 or more, not %g", asked.Within)
		case asked.Demands != nil && len(asked.Demands) != demands:
			return invalid(field, "it marks %d demand points of %d; give a value for each", len(asked.Demands), demands)
		}
	}
	return nil
}

// spec restates the model, with the least share of the weight that must have a first-due unit.
func (m EffectiveForce) spec(share float64) force.Spec {
	need := func(n ForceNeed) force.Need {
		amounts := make([]int, len(m.Units))
		for u, unit := range m.Units {
			amounts[u] = n.Amount(unit.Type, unit.Crew)
		}
		return force.Need{Count: n.Count, Amounts: amounts}
	}
	spec := force.Spec{MostMoves: *cmp.Or(m.MostMoves, new(len(m.Units))), FirstDue: need(ForceNeed{Types: m.FirstDueTypes, Count: 1}), Share: share, KeepFirstDue: m.KeepFirstDue}
	for _, unit := range m.Units {
		own := force.Unit{Home: unit.Home, Stays: unit.Stays}
		if unit.New {
			own = force.Unit{Home: core.None}
		}
		spec.Units = append(spec.Units, own)
	}
	for _, asked := range m.Forces {
		f := force.Force{
			Reach: asked.Within, Applies: func(i int) bool { return asked.Demands == nil || asked.Demands[i] },
			InTime: func(_ int, cost float64) bool { return cost <= asked.Within },
		}
		if asked.TravelAlone && m.Turnouts != nil {
			f.Reach = (asked.Within + slices.Max(m.Turnouts)) * (1 + 1e-9)
			f.InTime = func(site int, cost float64) bool { return TravelOf(cost, m.Turnouts[site]) <= asked.Within }
		}
		for _, n := range asked.Needs {
			f.Needs = append(f.Needs, need(n))
		}
		spec.Forces = append(spec.Forces, f)
	}
	return spec
}

// describeHousing values a housing. Each demand is assigned to its closest station within the cutoff, whatever stands there.
func (j *job) describeHousing(model *force.Model, homes []int) *Result {
	result := &Result{Units: model.Counts(homes), Homes: homes, Maximise: true}
	result.allocate(j.in, j.in.FirstDue(result.Units))
	if j.in.Capacitated() {
		result.warn(core.Warn(core.WarnCapacityIgnored, "capacity is not used by this model; use maxUnits to bound a station's units"))
	}
	satisfied, served := model.Satisfied(homes), result.ServedShares(len(j.in.Weights))
	value := func(weights []float64) (o Outcome) {
		for i, weight := range weights {
			if o.ServedWeight, o.UnservedWeight = o.ServedWeight+weight*served[i], o.UnservedWeight+weight*(1-served[i]); satisfied[i] {
				o.Objective += weight
			}
		}
		return o
	}
	result.Objective = value(j.in.Weights).Objective
	demand := j.problem.Demand
	probabilities, _ := demand.probabilities() // The instance was made from them.
	for k, set := range demand.WeightSets {
		outcome := value(set.Weights)
		outcome.Name, outcome.Probability = set.Name, probabilities[k]
		result.Outcomes = append(result.Outcomes, outcome)
	}
	return result
}
