package queue

import (
	"context"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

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
