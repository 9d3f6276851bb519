package search

import (
	"math"
	"slices"
	"sync"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// mostOpen is the count's upper limit, or the lower one that the budget sets.
func (s *search) mostOpen() int {
	limits := s.in.Limits
	if math.IsInf(limits.Budget, 1) {
		return limits.MaxOpen
	}
	var costs []float64
	for _, j := range s.free {
		if s.kept[j] == 0 {
			costs = append(costs, s.in.Sites[j].CostOf(1))
		}
	}
	slices.Sort(costs)
	open, spent := len(core.OpenSites(s.kept)), s.in.SiteCost(s.kept)
	for _, cost := range costs {
		if spent += cost; core.Compare(spent, limits.Budget) <= 0 {
			open++
		}
	}
	return clamp(open, limits.MinOpen, limits.MaxOpen)
}

// plans counts the plans within the counts of sites and units. It may return +Inf for very many.
func (s *search) plans() float64 {
	limits, keptOpen := s.in.Limits, len(core.OpenSites(s.kept))
	least, most := limits.MinOpen-keptOpen, s.mostOpen()-keptOpen
	if limits.Units == 0 {
		total, ways := 0.0, 1.0
		for k := 0; k <= most && !math.IsInf(total, 1); k++ {
			if k >= least {
				total += ways
			}
			ways = math.Round(ways * float64(len(s.free)-k) / float64(k+1))
		}
		return total
	}
	spare := limits.Units
	for _, n := range s.kept {
		spare -= n
	}
	if float64(len(s.free))*float64(most+1)*float64(spare)*float64(spare) > 2e8 {
		return math.Inf(1)
	}
	// ways[k][u] counts the ways to place u units so far with k sites opened.
	ways := make([][]float64, most+1)
	for k := range ways {
		ways[k] = make([]float64, spare+1)
	}
	ways[0][0] = 1
	for _, j := range s.free {
		opens, room := 1-min(s.kept[j], 1), s.in.Sites[j].MaxUnits-s.kept[j]
		for k := most; k >= opens; k-- {
			for u := spare; u > 0; u-- {
				for n := 1; n <= min(room, u); n++ {
					ways[k][u] += ways[k-opens][u-n]
				}
			}
		}
	}
	total := 0.0
	for _, row := range ways[least:] {
		total += row[spare]
	}
	return total
}

// enumeration walks the tree of plans, adding units in the order of the sites.
type enumeration struct {
	*search
	most int
	// The closed sites and the room for units from each place in free onwards.
	closed, room []int
	visit        func(w *walker, m core.Move)
}

// enumerate calls visit for every plan within the shared limits, with a walker one move short of
// it or, for the plan of the kept units alone, at it. It reports whether it got to the end.
func (s *search) enumerate(visit func(w *walker, m core.Move)) bool {
	e := &enumeration{search: s, most: s.mostOpen(), visit: visit, closed: make([]int, len(s.free)+1), room: make([]int, len(s.free)+1)}
	for k, j := range slices.Backward(s.free) {
		e.closed[k] = e.closed[k+1] + 1 - min(s.kept[j], 1)
		e.room[k] = e.room[k+1] + s.in.Sites[j].MaxUnits - s.kept[j]
	}
	// A task takes every so many of the first sites, as it costs a fresh start.
	tasks := clamp(len(s.free), 1, 64)
	s.batch(tasks, func(w *walker, task int) {
		w.plan.Reset(s.kept)
		w.state.Reset(s.kept)
		if task == 0 && w.plan.Violation() == 0 {
			visit(w, stay())
		}
		for k := task; k < len(s.free); k += tasks {
			e.branch(w, k)
		}
		s.run.Advance(float64(task) / float64(tasks))
	})
	return !s.stopped()
}

// branch visits the plans that add a unit at free[k], and then any others from there on.
func (e *enumeration) branch(w *walker, k int) {
	j, limits := e.free[k], &e.in.Limits
	m, open, total := core.Add(j), len(w.plan.Open)+1-min(w.plan.Units[j], 1), w.plan.Total()+1
	room := e.in.Sites[j].MaxUnits - w.plan.Units[j] - 1
	if e.stopped() || room < 0 || open > e.most || open+e.closed[k+1] < limits.MinOpen ||
		limits.Units > 0 && (total+room+e.room[k+1] < limits.Units || limits.Units-total < max(limits.MinOpen-open, 0)) ||
		w.plan.OverrunAfter(m) > 0 {
		return
	}
	if open >= limits.MinOpen && (limits.Units == 0 || total == limits.Units) && w.plan.Try(m) == 0 {
		e.visit(w, m)
	}
	if total == limits.Units || limits.Units == 0 && open == e.most || room+e.room[k+1] == 0 {
		return
	}
	w.step(m)
	for next := k; next < len(e.free); next++ {
		e.branch(w, next)
	}
	w.step(m.Reverse())
}

// value is the state's score after a move, which may be none.
func (w *walker) value(m core.Move) core.Score {
	if m == stay() {
		return w.state.Score()
	}
	return w.state.Try(m)
}

// doubt is a plan with an inexact score, and a score that it cannot better.
type doubt struct {
	moved []int // the sites of the units that are not kept
	floor core.Score
}

// movedAfter lists the site of each unit that is not kept, after a move that drops none.
func (w *walker) movedAfter(m core.Move) []int {
	var moved []int
	for _, j := range w.donors(w.plan) {
		for range w.plan.Units[j] - w.kept[j] {
			moved = append(moved, j)
		}
	}
	if m.Add != core.None {
		moved = append(moved, m.Add)
	}
	return moved
}

// enumerateBest finds the best plan by trying all, and proves what it can.
func (s *search) enumerateBest() {
	var (
		mu     sync.Mutex
		doubts []doubt
	)
	complete := s.enumerate(func(w *walker, m core.Move) {
		floor := core.Score{Objective: core.NoBound}
		if w.optimist != nil && m != stay() {
			floor = w.optimist.AtBest(m)
			if best, found := s.run.Best(); w.best.Score.Better(floor) || found && best.Score.Better(floor) {
				return
			}
		}
		score := w.value(m)
		if w.note(m, score); score.Inexact {
			d := doubt{w.movedAfter(m), floor}
			mu.Lock()
			doubts = append(doubts, d)
			mu.Unlock()
		}
	})
	if !complete {
		return
	}
	if best, found := s.run.Best(); !found || best.Score.Violation > 0 {
		s.iterate() // for the least bad plan, which shows what is in the way
	}
	doubts = s.settle(doubts)
	best, found := s.run.Best()
	for _, d := range doubts {
		if d.floor.Better(best.Score) {
			best.Score = d.floor
		}
	}
	if found && best.Score.Bounded() {
		s.run.RaiseBound(best.Score)
	}
}

// settle has the model work ever harder on the doubtful plans that may yet be the best, and
// returns those that remain.
func (s *search) settle(doubts []doubt) []doubt {
	refiner, ok := s.run.Model.(core.Refiner)
	for effort := 0; ok && !s.stopped(); effort = max(8*effort, 100_000) {
		best, _ := s.run.Best()
		doubts = slices.DeleteFunc(doubts, func(d doubt) bool { return !d.floor.Better(best.Score) })
		if len(doubts) == 0 || effort > 1<<36 || !s.run.Exact && 10*float64(effort)*float64(len(doubts)) > affordable/2 {
			break
		}
		core.Parallel(len(s.walkers), len(doubts), func(_, k int) {
			if s.stopped() {
				return
			}
			units := slices.Clone(s.kept)
			for _, j := range doubts[k].moved {
				units[j]++
			}
			found, floor := refiner.Refine(s.ctx, units, best.Score, effort)
			if s.run.OfferSolution(found); doubts[k].floor.Better(floor) || effort == 0 {
				doubts[k].floor = floor
			}
		})
	}
	return doubts
}
