package search

import (
	"cmp"
	"math"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// AnnealingSettings mirrors the public type.
type AnnealingSettings struct {
	StartTemperature, EndTemperature float64
	Cooling                          float64
	Moves, Starts                    int
}

// anneal is simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) with geometric cooling,
// from random plans or, more gently, from a given one.
func (s *search) anneal(from []int) {
	s.findTypical()
	starts := cmp.Or(s.Annealing.Starts, 4)
	s.batch(starts, func(w *walker, task int) {
		heat := 0.1
		if from == nil {
			heat = 0.5
			w.goTo(w.randomPlan())
		} else {
			w.goTo(from)
		}
		w.cool(heat)
		s.run.Advance(float64(task) / float64(starts))
	})
}

// cool runs the schedule. Unless it is set, it starts at heat times the mean change of a move.
func (w *walker) cool(heat float64) {
	const span = 1e-4 // the default end temperature, as a share of the start
	settings, change := w.Annealing, w.meanChange()
	start := cmp.Or(settings.StartTemperature, max(heat*change.Objective, 10*settings.EndTemperature), 1e-9)
	end := cmp.Or(settings.EndTemperature, span*start)
	cooling := cmp.Or(settings.Cooling, 0.95)
	moves := cmp.Or(settings.Moves, max(30, min(w.swaps(), int(1e7/w.tryCost))))
	idle := 0
	for temperature := start; temperature >= end && temperature > 1e-300; temperature *= cooling {
		// Violation and unserved weight have units of their own, and cool at the same pace.
		scale := heat * temperature / start
		thermal := core.Score{Violation: scale * change.Violation, Unserved: scale * change.Unserved, Objective: temperature}
		for range moves {
			if w.stopped() {
				return
			}
			if idle++; w.metropolis(thermal) {
				idle = 0
			}
		}
		if settings.EndTemperature == 0 && idle > 10*max(moves, min(w.swaps(), 1000)) {
			return // frozen
		}
	}
}

// meanChange is the mean size of the changes that random moves make to each part of the score.
func (w *walker) meanChange() core.Score {
	var sum, count [3]float64
	now := w.score.Guided()
	for range 40 {
		m, ok := w.randomMove(w.plan)
		if !ok || w.stopped() {
			break
		}
		next, _ := w.try(m, core.Worst())
		next = next.Guided()
		for k, pair := range [...][2]float64{{next.Violation, now.Violation}, {next.Unserved, now.Unserved}, {next.Objective, now.Objective}} {
			if core.Compare(pair[0], pair[1]) != 0 {
				sum[k], count[k] = sum[k]+math.Abs(pair[0]-pair[1]), count[k]+1
			}
		}
	}
	return core.Score{Violation: sum[0] / max(count[0], 1), Unserved: sum[1] / max(count[1], 1), Objective: sum[2] / max(count[2], 1)}
}

// metropolis tries a random move, and takes a loss d with chance exp(-d/temperature). It draws
// the loss it will bear first, so that a move can be ruled out by its bound. One move in three may
// also lose in the parts of the score that outrank the objective. It reports whether the score changed.
func (w *walker) metropolis(temperature core.Score) bool {
	m, ok := w.randomMove(w.plan)
	if !ok {
		return false
	}
	luck, now := w.rng.ExpFloat64(), w.score.Guided()
	level := now
	level.Objective += luck * temperature.Objective
	bar := level
	if w.rng.IntN(3) == 0 {
		bar.Violation += luck * temperature.Violation
		bar.Unserved += luck * temperature.Unserved
	}
	next, leads := w.try(m, bar)
	if !leads {
		return false
	}
	switch {
	case core.Compare(next.Violation, now.Violation) != 0:
	case core.Compare(next.Unserved, bar.Unserved) > 0:
		return false
	case core.Compare(next.Unserved, now.Unserved) == 0 && next.Guided().Objective > level.Objective:
		return false
	}
	w.apply(m, next)
	return next.Guided().Compare(now) != 0
}
