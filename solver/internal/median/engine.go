package median

import (
	"context"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// Solve is the [core.Engine] for a problem. It ends with a proof, when it stalls, or when ctx does. With
// capacities, the Detail of the solution that it offers is a *capacity.Allocation.
//
// It declines, returning false, only if no plan within the shared limits has been found.
func (p *Problem) Solve(ctx context.Context, run *core.Run) (done bool, err error) {
	prepared, err := prepare(ctx, p)
	if err != nil {
		return false, err
	}
	s := newSearch(prepared, run)
	if !s.start(p.genericPlan(ctx, run)) {
		return false, nil
	}
	var reported *plan
	for {
		if reported != s.best {
			reported = s.best
			s.offerBest()
		}
		over := s.over()
		if s.reportStanding(over); over {
			return true, nil
		}
		s.runRound()
	}
}

// genericPlan returns the generic search's plan where this package's own local search is blind: to the
// shared limits, and to shares. Otherwise, or if there is none, it returns nil.
func (p *Problem) genericPlan(ctx context.Context, run *core.Run) (open []int32) {
	if p.Instance.Limits.OnlyCount() && (len(p.Shares) == 1 || p.Allocation != nil) {
		return nil
	}
	run.Search(ctx)
	if best, found := run.Best(); found && best.Score.Feasible() {
		for _, site := range core.OpenSites(best.Units) {
			open = append(open, int32(site))
		}
	}
	return open
}

func (s *search) score(cost float64) core.Score {
	return core.Score{Unserved: s.best.unserved + s.neverServed, Objective: cost}
}

func (s *search) offerBest() {
	solution := core.Solution{Units: unitsOf(s.best.open, len(s.root.state)), Score: s.score(s.best.cost)}
	if s.best.allocation != nil {
		solution.Detail = s.best.allocation
	}
	s.run.OfferSolution(solution)
}

// reportStanding gives the run the bound. Until the served weight is proven best, the bound is held back
// for the last report, because a plan that served more would outdate it.
func (s *search) reportStanding(last bool) {
	known := s.standing()
	s.run.Advance(max(known.fraction, float64(s.worked-s.improvedAt)/patience/2))
	switch {
	case known.optimal:
		s.run.Prove()
	case s.round == 0:
	case known.mostServed || last && s.best.cost > 0:
		// Only an empty tree is a proof, so the bound stays clear of the plan's own cost.
		s.run.RaiseBound(s.score(min(known.bound, s.best.cost-max(margin(s.best.cost), 1e-10))))
	}
}
