package queue

import (
	"context"
	"math"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// A rung is one model on the way from a cheap likeness of the real one up to the real one.
type rung struct {
	model *Model
	// work is about how many nanoseconds it takes to value a move. Effort is counted in it, and
	// not by the clock, so that a seed gives one plan on any machine.
	work float64
}

const (
	// blendFrom is the number of demands from which blending them pays.
	blendFrom = 2500
	// exactFrom is the fleet from which the approximation is much the cheaper.
	exactFrom = 6
)

// ladder lists the models that a search climbs in turn, the real one last.
func (m *Model) ladder() []rung {
	_, fleet := fleetRange(m.in)
	like := func(queueing string, d *demand, counts *coverage) *Model {
		other := *m
		other.Queueing, other.demand, other.counts, other.scores = queueing, d, counts, new(scoreCache)
		return &other
	}
	var models []*Model
	if !m.byCount() {
		if m.Blend == nil {
			if counts, err := newCoverage(m.in); err == nil { // the search can do without
				models = append(models, like(Adjusted, m.demand, counts))
			}
		}
		if len(m.in.Weights) >= blendFrom {
			models = append(models, like(Approximate, m.demand.blend(len(m.in.Sites)), nil))
		} else if m.Queueing == Exact && fleet >= exactFrom {
			models = append(models, like(Approximate, m.demand, nil))
		}
	}
	var rungs []rung
	for _, model := range append(models, m) {
		rungs = append(rungs, rung{model, model.work(float64(fleet))})
	}
	return rungs
}

func (m *Model) work(fleet float64) float64 {
	sites := float64(len(m.in.Sites))
	if m.counts != nil {
		pairs := float64(m.counts.pairs)
		return 100 + 4*pairs/sites*pairs/float64(len(m.counts.weights)+1)/sites
	}
	perDemand := sites + 25*fleet
	if m.traffic.varies() {
		perDemand += 25 * fleet
	}
	work := 2000 + float64(len(m.demand.weights))*perDemand
	if m.Queueing == Exact {
		work += 100 * fleet * math.Exp2(fleet)
	}
	return work
}

// A judge values the plans near a climber's, on one rung.
type judge interface {
	// moveTo is told of each new plan.
	moveTo(units []int)
	// value scores the plan after a shift. It fails only when ctx ends.
	value(ctx context.Context, s shift) (core.Score, error)
}

func (r rung) newJudge() judge {
	if r.model.counts != nil {
		return &countJudge{countState: newCountState(r.model)}
	}
	return &cubeJudge{valuer: valuer{model: r.model}}
}

// A shift makes one move count times over. Moving all of a station's units at once is the only
// way to move it when the number of stations is fixed.
type shift struct {
	core.Move
	count int
}

func (s shift) repeat(do func(core.Move)) {
	for range s.count {
		do(s.Move)
	}
}

func (s shift) reverse() shift { return shift{s.Reverse(), s.count} }

type cubeJudge struct {
	valuer
	units, after []int
}

func (j *cubeJudge) moveTo(units []int) { j.units = append(j.units[:0], units...) }

func (j *cubeJudge) value(ctx context.Context, s shift) (core.Score, error) {
	j.after = append(j.after[:0], j.units...)
	s.repeat(func(m core.Move) { m.ApplyTo(j.after) })
	return j.scoreWithin(ctx, j.after)
}

// A countJudge values all the moves from one site at the cost of its rows' sites, by keeping what
// one more unit would gain at every site.
type countJudge struct {
	*countState
	gain    []reward
	gainFor int // the total at which gain holds, or 0
	// without is the site for which drop and regain hold: the change from taking a unit away
	// there, and each site's gain after that.
	without int
	drop    reward
	regain  []reward
}

func (j *countJudge) moveTo(units []int) {
	if fleetOf(units) != j.gainFor {
		j.gainFor = 0
	}
	for _, rising := range [2]bool{false, true} { // so that no count passes the total
		for site, n := range units {
			if by := n - j.units[site]; by != 0 && by > 0 == rising {
				if j.gainFor > 0 {
					j.spread(j.gain, site, int32(by))
				}
				j.change(site, by)
			}
		}
	}
	j.forget()
	j.without = core.None
}

// spread adds to gains what changing a site's units would do to them.
func (j *countJudge) spread(gains []reward, site int, by int32) {
	rewards := j.rewards[j.gainFor]
	for _, row := range j.rowsOf[site] {
		var change reward
		k := j.count[row]
		change.add(j.weights[row], rewards[k+by+1], rewards[k+by])
		change.add(j.weights[row], rewards[k], rewards[k+1])
		for _, other := range j.sitesOf[row] {
			gains[other].value += change.value
			gains[other].credit += change.credit
		}
	}
}

func (j *countJudge) value(_ context.Context, s shift) (core.Score, error) {
	if s.count != 1 || s.Drop == core.None || s.Add == core.None {
		return j.tryTimes(s.Move, s.count), nil
	}
	rewards, sum := j.under(j.total)
	if j.gainFor == 0 {
		j.gainFor, j.gain, j.regain = j.total, make([]reward, len(j.units)), make([]reward, len(j.units))
		for site, rows := range j.rowsOf {
			for _, row := range rows {
				j.gain[site].add(j.weights[row], rewards[j.count[row]+1], rewards[j.count[row]])
			}
		}
	}
	if j.without != s.Drop {
		j.without, j.drop = s.Drop, reward{}
		copy(j.regain, j.gain)
		j.spread(j.regain, s.Drop, -1)
		for _, row := range j.rowsOf[s.Drop] {
			j.drop.add(j.weights[row], rewards[j.count[row]-1], rewards[j.count[row]])
		}
	}
	sum.add(1, j.drop, reward{})
	sum.add(1, j.regain[s.Add], reward{})
	return sum.score(), nil
}
