package replay

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/solver"
)

// realRun is a run by one of today's units, as it really was.
type realRun struct {
	*call
	// station is the home that the record gives its unit, or history.None.
	unit, station int32
	// wanted is when the replay asks for it, and held is when its unit was really out.
	wanted float64
	held   history.Span
}

// realRuns lists the runs of known units in the order of their dispatch. It is nil if the records do not show when units were free.
func (r *Replay) realRuns(calls []call) (runs []realRun) {
	h := r.recorded
	for k := 0; k < len(calls) && h.held != nil; k++ {
		c := &calls[k]
		ahead := h.Calls[c.recorded].Ahead() - monday
		for _, one := range c.runs {
			if u, held := r.roster.unitOf(&h.Rows[one.row]), h.held[one.row]; u != history.None {
				runs = append(runs, realRun{c, u, h.Rows[one.row].Station, c.received + one.after, history.Span{From: held.From + ahead, To: held.To + ahead}})
			}
		}
	}
	slices.SortStableFunc(runs, func(a, b realRun) int { return cmp.Compare(a.held.From, b.held.From) })
	return runs
}

// eachChoice visits the real runs with the units that their dispatcher could have sent: those of the same type that were on duty and really free.
func (r *Replay) eachChoice(runs []realRun, visit func(k int, free []int)) {
	s := r.roster
	busyUntil, free := make([]float64, len(s.units)), []int(nil)
	for k, real := range runs {
		free = free[:0]
		for _, u := range s.order {
			if unit := &s.units[u]; s.kinds[u] == s.kinds[real.unit] && busyUntil[u] <= real.held.From && unit.Before >= 0 &&
				s.serves(u, real.spell) && unit.Duty.At(timeOfWeek(real.wanted)) {
				free = append(free, u)
			}
		}
		visit(k, free)
		busyUntil[real.unit] = max(busyUntil[real.unit], real.held.To)
	}
}

// choose returns the one of some units that a dispatcher with a bias expects soonest at a call, or history.None.
// It also reports whether that unit, or another of its type from its station, really went to the call.
func (r *Replay) choose(c *call, free []int, bias func(site, row int) float64) (unit int, went bool) {
	s, row := r.roster, int(r.row(c))
	unit, soonest := history.None, math.Inf(1)
	for _, u := range free {
		site := s.units[u].Before
		drive := float64(r.drives[site][row])
		if bias != nil {
			drive *= bias(site, row)
		}
		if r.expected[site]+drive < soonest {
			unit, soonest = u, r.expected[site]+drive
		}
	}
	return unit, unit != history.None && slices.ContainsFunc(c.runs, func(one run) bool {
		real := s.unitOf(&r.recorded.Rows[one.row])
		return real != history.None && s.kinds[real] == s.kinds[unit] && s.units[real].Before == s.units[unit].Before
	})
}

// learnHabits finds how the records' dispatchers depart from sending the free unit with the quickest route.
func (r *Replay) learnHabits(calls []call) {
	runs := r.realRuns(calls)
	if scenario.On(r.settings.LearnRanking) {
		r.learnRanking(runs)
	}
	if scenario.On(r.settings.LearnAbsences) {
		r.learnAbsences(runs)
	}
}

// trial counts the runs whose real unit a weight names and the routes do not, and the reverse.
type trial struct{ weight, won, lost float64 }

func (t trial) gain() float64          { return t.won - t.lost }
func (t trial) standardError() float64 { return math.Sqrt(t.won + t.lost) }

// learnRanking finds how far dispatchers go by straight lines, as run cards and many dispatch systems do, and not by
// the routes. Stations are ranked by a weighted geometric mean of the drive and of the time that is usual for their
// distance. The one weight is 0 unless some quarter names the real unit more often than chance explains (McNemar's
// test, at two standard errors). It is then the least that comes within one standard error of the best.
func (r *Replay) learnRanking(runs []realRun) {
	const mostJudged = 20_000
	sites, places := r.points()
	if sites == nil || len(runs) < fewestTrips {
		return
	}
	logMetres := func(site, row int) float64 { return math.Log(1 + distance(sites[site], places[row])) }
	logDrive := func(site, row int) float64 { return math.Log(1 + float64(r.drives[site][row])) }
	var metres, drives []float64
	for _, real := range runs {
		if site, row := r.roster.units[real.unit].Before, int(r.row(real.call)); !math.IsInf(logDrive(site, row), 1) {
			metres, drives = append(metres, logMetres(site, row)), append(drives, logDrive(site, row))
		}
	}
	offset, power := stat.LinearRegression(metres, drives, nil, false)
	if !(power > 0) {
		return
	}
	biasAt := func(weight float64) func(site, row int) float64 {
		return func(site, row int) float64 {
			if drive := logDrive(site, row); !math.IsInf(drive, 1) {
				return math.Exp(weight * (offset + power*logMetres(site, row) - drive))
			}
			return 1
		}
	}
	trials := []trial{{weight: 0.25}, {weight: 0.5}, {weight: 0.75}, {weight: 1}}
	r.eachChoice(runs, func(k int, free []int) {
		if k%(1+len(runs)/mostJudged) != 0 {
			return
		}
		_, byRoute := r.choose(runs[k].call, free, nil)
		for n := range trials {
			if _, went := r.choose(runs[k].call, free, biasAt(trials[n].weight)); went && !byRoute {
				trials[n].won++
			} else if byRoute && !went {
				trials[n].lost++
			}
		}
	})
	best := slices.MaxFunc(trials, func(a, b trial) int { return cmp.Compare(a.gain(), b.gain()) })
	if best.gain() <= 2*best.standardError() {
		return
	}
	r.straightLineWeight = trials[slices.IndexFunc(trials, func(t trial) bool { return t.gain() >= best.gain()-best.standardError() })].weight
	bias, table := biasAt(r.straightLineWeight), make([][]float32, len(r.drives))
	for site, from := range r.drives {
		table[site] = make([]float32, len(from))
		for row := range from {
			table[site][row] = float32(bias(site, row))
		}
	}
	r.bias = func(site, row int) float64 { return float64(table[site][row]) }
}

func distance(a, b solver.Point) float64 {
	return math.Sqrt((a.X-b.X)*(a.X-b.X) + (a.Y-b.Y)*(a.Y-b.Y) + (a.Z-b.Z)*(a.Z-b.Z))
}
