package solver

import (
	"context"
	"slices"

	"github.com/pgsiting/pgsiting/solver/internal/core"
	"github.com/pgsiting/pgsiting/solver/internal/queue"
)

// searchShare is the part of the time limit that the first search may take. An objective in steps
// so often fails its recheck that time is kept for what follows.
func (j *job) searchShare() float64 {
	m, steps := j.problem.Model.(Availability)
	if steps && j.mayRerank() && !m.PublishedFormula && (m.Queueing == QueueingApproximate || m.Queueing == "" && j.problem.Units > queue.ExactByDefault) {
		return 2.0 / 3
	}
	return j.settings.Alternatives.share(0)
}

// mayRerank is false with alternatives, which are listed in the order of the model's own objective.
func (j *job) mayRerank() bool {
	return (j.settings.Method == "" || j.settings.Method == Auto) && j.settings.Alternatives.Count <= 1
}

// rerank takes the description of the plan found. If that fails its recheck, it weighs a few others by the
// recheck, and reports whether one of them has taken its place. The bound stays, being one on the model's own objective.
func (s *solution) rerank(limited context.Context, described *Result) bool {
	j := s.job
	model, queues := s.goal.model.(*queue.Model)
	if !queues || !model.Reranks() || !j.mayRerank() || !slices.ContainsFunc(described.WarningDetails, func(w Warning) bool { return w.Code == WarnRecheckDiffers }) {
		return false
	}
	ctx, stop := j.extend(limited)
	defer stop()
	best, run := &s.found.best, j.newRun(s.goal.in, model)
	ranking := model.Rerank(ctx, run, best.Units)
	j.cut = j.cut || ctx.Err() != nil || run.WasCutShort()
	if slices.Equal(ranking.Units, best.Units) {
		return false
	}
	best.Units, best.Score, best.Detail = ranking.Units, core.Evaluate(model, ranking.Units), nil
	j.warnings = append(j.warnings, model.Reranked(ranking, described.Objective, described.Queue.Recheck.Objective))
	return true
}
