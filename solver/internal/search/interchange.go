package search

import (
	"cmp"
	"slices"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// InterchangeSettings mirrors the public type.
type InterchangeSettings struct{ Starts int }

// interchange is the vertex substitution of Teitz and Bart (1968), from random starts.
func (s *search) interchange() {
	s.findTypical()
	starts := cmp.Or(s.Interchange.Starts, 20)
	s.batch(starts, func(w *walker, task int) {
		w.goTo(w.randomPlan())
		w.substitute()
		s.run.Advance(float64(task) / float64(starts))
	})
}

// substitute takes each site in turn and brings it in for the open site that it best replaces,
// until no single move improves the plan. Where sites are many, cheap moves to sites close by
// go first, so that few whole rounds are needed.
func (w *walker) substitute() {
	order := append(slices.Clone(w.free), core.None)
	w.rng.Shuffle(len(order), func(a, b int) { order[a], order[b] = order[b], order[a] })
	wide := !w.roundIsCheap()
	if wide {
		w.stepAround(w.near.Nearest)
	}
	for k, idle := 0, 0; idle < len(order) && !w.stopped(); k, idle = (k+1)%len(order), idle+1 {
		if !w.bringIn(order[k]) {
			continue
		}
		for w.bringIn(core.None) {
		}
		if idle = -1; wide {
			w.stepAround(w.near.Nearest)
		}
	}
}

// roundTries is how many tries a round over all sites is worth.
func (w *walker) roundTries() int {
	if w.sweeper != nil {
		return len(w.free)
	}
	return w.swaps()
}

func (w *walker) roundIsCheap() bool {
	return w.roundTries() <= max(600, 4*core.NeighbourCount*w.movable())
}

// bringIn makes the best improving move that adds a site, or that only drops if it is core.None.
func (w *walker) bringIn(add int) bool {
	drops := slices.DeleteFunc(append(w.donors(w.plan), core.None), func(drop int) bool {
		return !w.allows(w.plan, core.Move{Drop: drop, Add: add})
	})
	swept := w.sweeper != nil && add != core.None && len(drops) > 1
	if swept {
		w.scores = slices.Grow(w.scores[:0], len(drops))[:len(drops)]
		w.sweeper.TrySwaps(add, drops, w.scores)
		w.tries++
	}
	best, bar := stay(), w.score
	for k, drop := range drops {
		m := core.Move{Drop: drop, Add: add}
		switch {
		case w.stopped():
		case !swept || w.movesStation(w.plan, m):
			if score, leads := w.try(m, bar); leads {
				best, bar = m, score
			}
		case w.scores[k].Leads(bar) || !w.best.Score.Better(w.scores[k]):
			score := w.scores[k]
			score.Violation += w.plan.Try(m)
			if w.note(m, score); score.Leads(bar) {
				best, bar = m, score
			}
		}
	}
	if best != stay() {
		w.apply(best, bar)
	}
	return best != stay()
}

// stepAround lets each unit in turn take the best of the sites around it, until none improves.
func (w *walker) stepAround(around func(site int) []int) {
	var donors []int
	for improved := true; improved; {
		improved = false
		donors = append(donors[:0], w.donors(w.plan)...)
		for _, from := range donors {
			best, bar := stay(), w.score
			for _, to := range around(from) {
				if m := (core.Move{Drop: from, Add: to}); w.allows(w.plan, m) && !w.stopped() {
					if score, leads := w.try(m, bar); leads {
						best, bar = m, score
					}
				}
			}
			if best != stay() {
				w.apply(best, bar)
				improved = true
			}
		}
	}
}

// improve is substitute where that is cheap. Otherwise it looks at the sites close by and at a
// sample of the rest.
func (w *walker) improve() {
	if w.roundIsCheap() {
		w.substitute()
		return
	}
	for improved := true; improved; {
		w.stepAround(w.near.Nearest)
		improved = false
		for w.bringIn(core.None) {
			improved = true
		}
		for range 2 * core.NeighbourCount {
			improved = w.bringIn(w.anySite()) || improved
		}
	}
}
