// Package multi makes one model of several: the parts of a problem with several objectives, or one
// model under each weight set of uncertain demand.
package multi

import (
	"context"
	"slices"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// Rule makes one score of the parts' scores. A Blend adds the parts' own violations to it.
type Rule interface {
	// Combine scores a plan.
	Combine(parts []core.Score) core.Score
	// Bound is given bounds on the parts' scores, and returns one on what Combine would.
	Bound(parts []core.Score) core.Score
}

// Blend is a model made of others.
type Blend struct {
	Instance *core.Instance
	Parts    []core.Model
	Rule     Rule
	// Fields, if set, has the scenario's name for each part, for errors.
	Fields []string
}

// Details is the Detail of a blend's report: the report of each part.
type Details []*core.Report

// Describe implements core.Model. It leaves all but the score and the parts' reports to the caller.
func (b *Blend) Describe(ctx context.Context, plan core.Solution) (*core.Report, error) {
	reports, scores := make(Details, len(b.Parts)), make([]core.Score, len(b.Parts))
	for k, part := range b.Parts {
		own := core.Solution{Units: plan.Units}
		if found, ok := plan.Detail.(refined); ok {
			own = found[k]
		} else {
			own.Score = core.Evaluate(part, plan.Units)
		}
		own.Seed = plan.Seed
		report, err := part.Describe(ctx, own)
		if err != nil {
			return nil, err
		}
		reports[k], scores[k] = report, report.Score
	}
	return &core.Report{Score: withViolations(b.Rule.Combine(scores), scores), Detail: reports}, nil
}

// refined is the Detail of a plan that Refine returns: the solution of each part.
type refined []core.Solution

// Refine implements core.Refiner. Each part does its own best, as no one part's share of beat is known.
func (b *Blend) Refine(ctx context.Context, units []int, _ core.Score, effort int) (best core.Solution, floor core.Score) {
	found, scores, floors := make(refined, len(b.Parts)), make([]core.Score, len(b.Parts)), make([]core.Score, len(b.Parts))
	for k, part := range b.Parts {
		if refiner, ok := part.(core.Refiner); ok {
			found[k], floors[k] = refiner.Refine(ctx, units, core.Worst(), effort/len(b.Parts))
		} else {
			found[k] = core.Solution{Units: units, Score: core.Evaluate(part, units)}
			floors[k] = floorOf(found[k].Score)
		}
		scores[k] = found[k].Score
	}
	best = core.Solution{Units: units, Score: withViolations(b.Rule.Combine(scores), scores), Detail: found}
	if !best.Score.Inexact {
		return best, best.Score
	}
	return best, withViolations(b.Rule.Bound(floors), floors)
}

// floorOf is all that a score says of how good its plan may be.
func floorOf(score core.Score) core.Score {
	if score.Inexact {
		return core.Score{Objective: core.NoBound}
	}
	return score
}

func withViolations(score core.Score, parts []core.Score) core.Score {
	for _, part := range parts {
		score.Violation += part.Violation
		score.Inexact = score.Inexact || part.Inexact
	}
	return score
}

// TryCost implements core.Costed.
func (b *Blend) TryCost() float64 {
	total := 0.0
	for _, part := range b.Parts {
		total += core.TryCost(b.Instance, part)
	}
	return total
}

func (b *Blend) field(part int) string {
	if b.Fields == nil {
		return ""
	}
	return b.Fields[part]
}

// Check implements core.Checker.
func (b *Blend) Check() error {
	for k, part := range b.Parts {
		if err := core.Check(part); err != nil {
			return core.Within(b.field(k), err)
		}
	}
	return nil
}

// Explain implements core.Explainer.
func (b *Blend) Explain(units []int) *core.InfeasibleError {
	scores := make([]core.Score, len(b.Parts))
	for k, part := range b.Parts {
		if scores[k] = core.Evaluate(part, units); !scores[k].Feasible() {
			return core.Explain(part, units).Within(b.field(k))
		}
	}
	if rule, ok := b.Rule.(interface {
		explain([]core.Score) *core.InfeasibleError
	}); ok {
		return rule.explain(scores)
	}
	return nil
}

// NewState implements core.Model.
func (b *Blend) NewState() core.State {
	s := &state{rule: b.Rule, scores: make([]core.Score, len(b.Parts))}
	for _, part := range b.Parts {
		s.parts = append(s.parts, part.NewState())
	}
	switch {
	case slices.ContainsFunc(s.parts, is[core.Optimist]):
		return optimistState{s}
	case slices.ContainsFunc(s.parts, is[core.Sweeper]):
		return &sweeperState{state: s}
	}
	return s
}

func is[T any](s core.State) bool {
	_, ok := s.(T)
	return ok
}

type state struct {
	rule          Rule
	parts         []core.State
	scores, goals []core.Score
}

func (s *state) Reset(units []int) {
	for _, part := range s.parts {
		part.Reset(units)
	}
}

func (s *state) Apply(m core.Move) {
	for _, part := range s.parts {
		part.Apply(m)
	}
}

func (s *state) Score() core.Score {
	for k, part := range s.parts {
		s.scores[k] = part.Score()
	}
	return s.combined()
}

func (s *state) Try(m core.Move) core.Score {
	for k, part := range s.parts {
		s.scores[k] = part.Try(m)
	}
	return s.combined()
}

func (s *state) combined() core.Score { return withViolations(s.rule.Combine(s.scores), s.scores) }

// Goals implements search.Goals, for a blend whose rule is a [Stage].
func (s *state) Goals() []core.Score {
	s.goals = s.rule.(*Stage).Goals(s.goals[:0], s.scores)
	return s.goals
}

type optimistState struct{ *state }

func (s optimistState) AtBest(m core.Move) core.Score {
	for k, part := range s.parts {
		s.scores[k] = atBest(part, m)
	}
	return withViolations(s.rule.Bound(s.scores), s.scores)
}

// atBest bounds any state's score after a move.
func atBest(s core.State, m core.Move) core.Score {
	if optimist, ok := s.(core.Optimist); ok {
		return optimist.AtBest(m)
	}
	return floorOf(s.Try(m))
}

type sweeperState struct {
	*state
	swept []core.Score // by part and drop
}

func (s *sweeperState) TrySwaps(add int, drops []int, scores []core.Score) {
	s.swept = slices.Grow(s.swept[:0], len(s.parts)*len(drops))[:len(s.parts)*len(drops)]
	for k, part := range s.parts {
		row := s.swept[k*len(drops):][:len(drops)]
		if sweeper, ok := part.(core.Sweeper); ok {
			sweeper.TrySwaps(add, drops, row)
			continue
		}
		for d, drop := range drops {
			row[d] = part.Try(core.Move{Drop: drop, Add: add})
		}
	}
	for d := range drops {
		for k := range s.parts {
			s.scores[k] = s.swept[k*len(drops)+d]
		}
		scores[d] = s.combined()
	}
}
