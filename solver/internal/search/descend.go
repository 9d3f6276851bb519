// Package search holds the methods that run on every model.
package search

import (
	"context"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// Descend improves random plans by single moves.
func Descend(ctx context.Context, run *core.Run) {
	in := run.Instance
	core.Parallel(run.Workers, 8, func(_, task int) {
		rng, ledger, state := run.Rand(uint64(task)), core.NewLedger(in), run.Model.NewState()
		ledger.Reset(in.KeptPlan())
		for len(ledger.Open) < in.Limits.MinOpen {
			if j := rng.IntN(len(in.Sites)); ledger.Units[j] == 0 {
				ledger.Apply(core.Add(j))
			}
		}
		for range 1000 * in.Limits.Units {
			if m := core.Add(rng.IntN(len(in.Sites))); ledger.Allows(m) {
				ledger.Apply(m)
			}
		}
		state.Reset(ledger.Units)
		score := state.Score()
		score.Violation += ledger.Violation()
		for improved := true; improved; {
			improved = false
			for add := core.None; add < len(in.Sites) && ctx.Err() == nil; add++ {
				for _, drop := range append([]int{core.None}, ledger.Open...) {
					if m := (core.Move{Drop: drop, Add: add}); ledger.Allows(m) {
						next := state.Try(m)
						if next.Violation += ledger.Try(m); next.Leads(score) {
							state.Apply(m)
							ledger.Apply(m)
							score, improved = next, true
						}
					}
				}
			}
		}
		run.Offer(ledger.Units)
	})
}
