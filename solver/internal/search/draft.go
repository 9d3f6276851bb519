package search

import (
	"slices"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// findTypical learns a good number of open sites from one descent, where the limits leave it open.
func (s *search) findTypical() {
	if limits := s.in.Limits; s.typical > 0 || limits.MaxOpen-limits.MinOpen <= 4 {
		return
	}
	s.batch(1, func(w *walker, _ int) {
		start := s.in.Limits.MinOpen
		if s.in.Limits.Units > 0 {
			start = (start + s.in.Limits.MaxOpen + 1) / 2
		}
		w.goTo(w.draw(start, w.anySite))
		w.improve()
		s.typical = len(w.plan.Open)
	})
}

// anyCount draws a number of open sites.
func (w *walker) anyCount() int {
	least, most := w.in.Limits.MinOpen, w.in.Limits.MaxOpen
	if w.typical > 0 {
		spread := 2 + w.movable()/5
		least, most = max(least, w.typical-spread), min(most, w.typical+spread)
	}
	return least + w.rng.IntN(max(most-least, 0)+1)
}

// randomPlan is valid until the walker's next draft.
func (w *walker) randomPlan() []int { return w.draw(w.anyCount(), w.anySite) }

// draw puts together a plan of so many open sites, which pick proposes.
func (w *walker) draw(count int, pick func() int) []int {
	w.draft.Reset(w.kept)
	return w.repair(count, pick)
}

// repair brings the draft to a count of open sites within the limits, and to the number of units.
// It tries to stay within the other limits too, and stops short of the count if they are in the way.
func (w *walker) repair(count int, pick func() int) []int {
	draft, limits := w.draft, &w.in.Limits
	count = clamp(count, limits.MinOpen, limits.MaxOpen)
	for len(draft.Open) > count || len(draft.Open) > limits.MinOpen && draft.Overrun() > 0 {
		j := draft.Open[w.rng.IntN(len(draft.Open))]
		if !w.in.Sites[j].Kept() {
			w.close(j)
		}
	}
	for len(draft.Open) < count {
		j, fits := w.closedSite(pick)
		if !fits && len(draft.Open) >= limits.MinOpen {
			break
		}
		draft.Apply(core.Add(j))
	}
	if limits.Units > 0 {
		w.makeRoom()
		w.spreadUnits()
	}
	return draft.Units
}

func (w *walker) close(site int) {
	for w.draft.Units[site] > 0 {
		w.draft.Apply(core.Drop(site))
	}
}

// closedSite picks a closed site, if it can one that adds nothing to the draft's overrun.
func (w *walker) closedSite(pick func() int) (site int, fits bool) {
	const patience = 30
	site, least, now := core.None, 0.0, w.draft.Overrun()
	for attempt := 0; attempt < patience || site == core.None; attempt++ {
		j := pick()
		if attempt >= patience/2 {
			j = w.anySite() // pick may favour the sites that are open already
		}
		if w.draft.Units[j] > 0 {
			continue
		}
		overrun := w.draft.OverrunAfter(core.Add(j))
		if overrun <= now {
			return j, true
		}
		if site == core.None || overrun < least {
			site, least = j, overrun
		}
	}
	return site, false
}

// makeRoom trades small sites for larger ones until the open sites can house all the units.
// The count's lower limit ensures that the largest can.
func (w *walker) makeRoom() {
	for {
		room, smallest := 0, core.None
		for _, j := range w.draft.Open {
			site := &w.in.Sites[j]
			if room += site.MaxUnits; !site.Kept() && (smallest == core.None || site.MaxUnits < w.in.Sites[smallest].MaxUnits) {
				smallest = j
			}
		}
		if room >= w.in.Limits.Units {
			return
		}
		if j := w.anySite(); w.draft.Units[j] == 0 && w.in.Sites[j].MaxUnits > w.in.Sites[smallest].MaxUnits {
			w.close(smallest)
			w.draft.Apply(core.Add(j))
		}
	}
}

func (w *walker) spreadUnits() {
	for draft := w.draft; draft.Total() != w.in.Limits.Units; {
		j := draft.Open[w.rng.IntN(len(draft.Open))]
		switch site := &w.in.Sites[j]; {
		case draft.Total() < w.in.Limits.Units && draft.Units[j] < site.MaxUnits:
			draft.Apply(core.Add(j))
		case draft.Total() > w.in.Limits.Units && draft.Units[j] > max(site.MinUnits, 1):
			draft.Apply(core.Drop(j))
		}
	}
}

// relocate moves all the draft's movable units at one site to another, as far as there is room.
func (w *walker) relocate(from, to int) {
	draft := w.draft
	for from != to && draft.Units[from] > w.in.Sites[from].MinUnits && draft.Units[to] < w.in.Sites[to].MaxUnits {
		draft.Apply(core.Move{Drop: from, Add: to})
	}
}

// shake returns a plan some random moves away from another.
func (w *walker) shake(units []int, moves int) []int {
	w.draft.Reset(units)
	for range moves {
		m, ok := w.randomMove(w.draft)
		switch {
		case !ok:
		case w.movesStation(w.draft, m), m.Drop != core.None && m.Add != core.None && w.draft.Units[m.Drop] > 1 && w.rng.IntN(2) == 0:
			w.relocate(m.Drop, m.Add)
		default:
			w.draft.Apply(m)
		}
	}
	return w.fitCounts()
}

// fitCounts repairs the draft only if its counts are out.
func (w *walker) fitCounts() []int {
	limits, open := &w.in.Limits, len(w.draft.Open)
	if open < limits.MinOpen || open > limits.MaxOpen || limits.Units > 0 && w.draft.Total() != limits.Units {
		return w.repair(open, w.anySite)
	}
	return w.draft.Units
}

// fittest sorts plans as a search prefers them, and keeps so many different ones.
func fittest(plans []core.Solution, keep int) []core.Solution {
	plans = slices.DeleteFunc(plans, func(p core.Solution) bool { return p.Units == nil })
	slices.SortStableFunc(plans, func(a, b core.Solution) int {
		if order := a.Score.Guided().Compare(b.Score.Guided()); order != 0 {
			return order
		}
		return slices.Compare(b.Units, a.Units)
	})
	plans = slices.CompactFunc(plans, func(a, b core.Solution) bool { return slices.Equal(a.Units, b.Units) })
	return plans[:min(keep, len(plans))]
}
