package force

import (
	"math"
	"math/bits"
	"slices"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

const (
	// relaxationSteps and relaxationWork, in pairs read, end the subgradient method.
	relaxationSteps, relaxationWork = 400, 6e8
	// stepPatience is how many steps with no better bound halve the step size.
	stepPatience = 12
)

// deficit is what one row lacks of one need, with the sites that reach it in time and its Lagrange multiplier.
type deficit struct {
	row, need, amount int
	sites             []int32
	multiplier, slope float64
}

// share is how much of the deficit a unit with some amounts makes up.
func (d *deficit) share(amounts []int) float64 {
	return float64(min(amounts[d.need], d.amount)) / float64(d.amount)
}

// extra is so many units to add to today's, each of whichever of some classes does most.
type extra struct {
	count   int
	classes []int
}

// relax bounds the value by Lagrangian relaxation. Today's units all stay, with the new ones and copies of as
// many as may move besides, and no limits. A row then counts if those make up each of its deficits, and that rule is
// what the multipliers price. The plan must be today's.
func (s *solver) relax() {
	t, extras := s.force, s.extras()
	base, weights, deficits := t.value(), make([]float64, len(s.demands)), s.deficits()
	pairs := 0.0
	for _, d := range deficits {
		weights[d.row], pairs = s.in.Weights[s.demands[d.row]], pairs+float64(len(d.sites))
	}
	least, size, stalled, credits := math.Inf(1), 1.0, 0, make([]float64, t.sites)
	for step, work := 0, 0.0; step < relaxationSteps && work < relaxationWork && s.ctx.Err() == nil && !s.run.Proven(); step++ {
		bound := base
		for first, end := 0, 0; first < len(deficits); first = end {
			left := weights[deficits[first].row]
			for end = first; end < len(deficits) && deficits[end].row == deficits[first].row; end++ {
				left -= deficits[end].multiplier
			}
			for k := first; k < end; k++ {
				if deficits[k].slope = 0; left > 0 {
					deficits[k].slope = -1
				}
			}
			bound += max(0, left)
		}
		for _, e := range extras {
			credit, class, site := s.bestExtra(e, deficits, credits)
			bound, work = bound+float64(e.count)*credit, work+pairs*float64(len(e.classes))
			for k := range deficits {
				if d := &deficits[k]; t.forces[t.needs[d.need].force].from[d.row/64*t.sites+site]>>(d.row%64)&1 == 1 {
					d.slope += float64(e.count) * d.share(s.amounts[class].force)
				}
			}
		}
		if stalled++; bound < least {
			least, stalled = bound, 0
			s.run.RaiseBound(core.Score{Objective: -bound})
		} else if stalled%stepPatience == 0 {
			size /= 2
		}
		// Polyak's step, with each multiplier scaled by its row's weight.
		norm := 0.0
		for _, d := range deficits {
			norm += weights[d.row] * d.slope * d.slope
		}
		if norm == 0 {
			return
		}
		for k := range deficits {
			d := &deficits[k]
			d.multiplier = max(0, d.multiplier-size*(bound-s.best.value)/norm*weights[d.row]*d.slope)
		}
	}
}

// extras lists the new units by class, and then the copies.
func (s *solver) extras() (extras []extra) {
	copies := extra{count: s.mostMoving()}
	for _, u := range s.movable {
		class := s.class[u]
		if s.Units[u].Home != core.None {
			if !slices.Contains(copies.classes, class) {
				copies.classes = append(copies.classes, class)
			}
		} else if at := slices.IndexFunc(extras, func(e extra) bool { return e.classes[0] == class }); at >= 0 {
			extras[at].count++
		} else {
			extras = append(extras, extra{1, []int{class}})
		}
	}
	if copies.count > 0 {
		extras = append(extras, copies)
	}
	return extras
}

// deficits lists, by row, those of the rows that the extra units could satisfy.
func (s *solver) deficits() (deficits []deficit) {
	t, all := s.force, make([]int, len(s.force.needs))
	for _, amounts := range s.extraAmounts() {
		for n, amount := range amounts {
			all[n] += amount
		}
	}
	for word := range t.sums {
		for rows := t.completed(word, t.lacking(word, nil), all); rows != 0; rows &= rows - 1 {
			bit := bits.TrailingZeros64(rows)
			for n, need := range t.needs {
				d, r := deficit{row: 64*word + bit, need: n, amount: -t.surplusOf(word, bit, n)}, t.forces[need.force]
				if d.amount <= 0 || r.applies[word]>>bit&1 == 0 {
					continue
				}
				for site, from := range r.from[word*t.sites:][:t.sites] {
					if from>>bit&1 == 1 {
						d.sites = append(d.sites, int32(site))
					}
				}
				deficits = append(deficits, d)
			}
		}
	}
	return deficits
}

// bestExtra returns the class and the site at which one extra unit earns the most of the multipliers. credits is scratch.
func (s *solver) bestExtra(e extra, deficits []deficit, credits []float64) (credit float64, class, site int) {
	class = e.classes[0]
	for _, c := range e.classes {
		clear(credits)
		for k := range deficits {
			if earned := deficits[k].multiplier * deficits[k].share(s.amounts[c].force); earned > 0 {
				for _, j := range deficits[k].sites {
					credits[j] += earned
				}
			}
		}
		if most := slices.Max(credits); most > credit {
			credit, class, site = most, c, slices.Index(credits, most)
		}
	}
	return credit, class, site
}
