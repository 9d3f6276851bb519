package solver

import (
	"context"
	"math"
	"runtime"
	"slices"

	"github.com/pgsiting/pgsiting/solver/internal/core"
	"github.com/pgsiting/pgsiting/solver/internal/search"
)

// Solve finds the best plan it can. Its error is an [*InvalidError], an [*InfeasibleError], or
// ctx's own if ctx ends first. Reaching the time limit is not an error.
func Solve(ctx context.Context, problem Problem, settings Settings) (*Result, error) {
	result, err := solve(ctx, problem, settings)
	return result, publicError(err)
}

func solve(ctx context.Context, p Problem, settings Settings) (*Result, error) {
	if p.Model == nil {
		return nil, invalid("model", "there is no model; choose one, such as MEDIAN")
	}
	traits := p.Model.traits()
	in, err := newInstance(p, traits)
	if err != nil {
		return nil, err
	}
	if err := setLimits(in, p, traits); err != nil {
		return nil, err
	}
	model, err := p.Model.build(in)
	if err != nil {
		return nil, err
	}
	if checker, ok := model.(core.Checker); ok {
		if err := checker.Check(); err != nil {
			return nil, err
		}
	}
	limited := ctx
	if settings.TimeLimit > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, settings.TimeLimit)
		defer cancel()
	}
	run := &core.Run{Instance: in, Model: model, Seed: uint64(settings.Seed), Workers: runtime.GOMAXPROCS(0), Exact: settings.Method == Exact}
	run.Search = func(ctx context.Context) { search.Descend(ctx, run) }
	done := false
	if engine, ok := model.(core.Engine); ok {
		if done, err = engine.Solve(limited, run); err != nil {
			return nil, err
		}
	}
	if _, found := run.Best(); !done || !found {
		run.Search(limited)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	best, _ := run.Best()
	if !best.Score.Feasible() {
		return nil, &InfeasibleError{Limit: "model", Cause: "no plan meets the limits", Mend: "loosen them"}
	}
	result, err := describe(ctx, p, in, model, best)
	if err != nil {
		return nil, err
	}
	result.Stopped = StatusConverged
	if limited.Err() != nil {
		result.Stopped = StatusTimeLimit
	}
	if bound, ok := run.Bound(); ok && core.Compare(bound.Unserved, best.Score.Unserved) == 0 {
		result.Bound = new(signed(bound.Objective, traits.Maximise))
		result.Gap = new(math.Abs(*result.Bound-result.Objective) / max(math.Abs(result.Objective), 1e-300))
	}
	if run.Proven() {
		result.Optimal, result.Stopped, result.Bound, result.Gap = true, StatusOptimal, new(result.Objective), new(0.0)
	}
	return result, nil
}

// Evaluate values a given plan, which has the number of units at each site. It ignores the
// counts, the limits and which sites are kept.
func Evaluate(ctx context.Context, problem Problem, units []int) (*Result, error) {
	if problem.Model == nil {
		return nil, invalid("model", "there is no model; choose one, such as MEDIAN")
	}
	traits := problem.Model.traits()
	if len(units) != len(problem.Sites) {
		return nil, invalid("units", "the plan has %d sites but the problem has %d", len(units), len(problem.Sites))
	}
	plan := slices.Clone(units)
	problem.Units = 0
	for j, n := range plan {
		if problem.Units += n; !traits.Units {
			plan[j] = min(n, 1)
		}
	}
	in, err := newInstance(problem, traits)
	if err != nil {
		return nil, publicError(err)
	}
	model, err := problem.Model.build(in)
	if err != nil {
		return nil, publicError(err)
	}
	result, err := describe(ctx, problem, in, model, core.Solution{Units: plan, Score: core.Evaluate(model, plan)})
	if err != nil {
		return nil, publicError(err)
	}
	result.Stopped = StatusEvaluated
	return result, nil
}

func describe(ctx context.Context, p Problem, in *core.Instance, model core.Model, plan core.Solution) (*Result, error) {
	report, err := model.Describe(ctx, plan)
	if err != nil {
		return nil, err
	}
	maximise := p.Model.traits().Maximise
	result := &Result{
		Units: plan.Units, Objective: signed(report.Score.Objective, maximise), Maximise: maximise,
		ServedWeight: report.Served, UnservedWeight: report.Unserved, Loads: make([]float64, len(in.Sites)), Warnings: report.Warnings,
	}
	for _, a := range report.Assignments {
		result.Assignments = append(result.Assignments, Assignment(a))
		result.Loads[a.Site] += a.Share * in.Loads[a.Demand]
	}
	if report.Loads != nil {
		result.Loads = report.Loads
	}
	if a, ok := p.Model.(annotator); ok {
		a.annotate(report.Detail, result)
	}
	return result, nil
}

// signed turns a minimised objective into the public one.
func signed(objective float64, maximise bool) float64 {
	if maximise {
		return 0 - objective
	}
	return objective
}
