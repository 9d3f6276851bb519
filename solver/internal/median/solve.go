package median

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// shared is what every worker reads and none changes.
type shared struct {
	ctx context.Context
	// first is the table of the whole problem. Its penalty is so high that local search all but always
	// puts served weight first. Its base has no unserved weight: that is kept apart in neverServed.
	first       *table
	root        choice
	neverServed float64
	grain       Value
	// lightest is the least weight that a row can leave unserved.
	lightest float64
	// typical is the order of the cost of serving a unit of weight.
	typical float64
}

// worker runs one task at a time. What a task does depends only on what begin gives it.
type worker struct {
	*shared
	*climber
	explorer *explorer
	isOpen   []uint8

	best   *plan
	budget int64
	// hint is the latest plan that a relaxation suggested.
	hint []int32
}

func (s *shared) newWorker() *worker {
	sites := len(s.root.state)
	return &worker{
		shared: s, climber: newClimber(sites, len(s.first.rows)), isOpen: make([]uint8, sites),
		explorer: &explorer{searcher: newSearcher(s.first, &s.root), inGuide: make([]bool, sites)},
	}
}

func (w *worker) begin(best *plan, budget int64, random *rand.Rand) {
	w.best, w.budget, w.hint, w.explorer.random = best, budget, nil, random
	w.work, w.explorer.work = 0, 0
}

func (w *worker) used() int64     { return w.work + w.explorer.work }
func (w *worker) cancelled() bool { return w.ctx.Err() != nil }
func (w *worker) exhausted() bool { return w.used() >= w.budget || w.cancelled() }

// offer values a plan, and keeps it if it is the best so far.
func (w *worker) offer(open []int32) *plan {
	p := &plan{open: slices.Sorted(slices.Values(open))}
	p.Value = w.first.value(open, w.isOpen)
	w.work += int64(len(w.first.rows) * (8 + w.root.free/(len(open)+1)))
	if w.best == nil || p.beats(w.best) {
		w.best = p
	}
	return p
}

// polish offers the local optimum that a plan leads to.
func (w *worker) polish(open []int32) *plan {
	e := w.explorer
	e.load(open)
	e.descend(func() bool { return w.cancelled() || len(e.journal) > 100*len(e.place) })
	return w.offer(e.plan())
}

var PenaltyTimes = 8.0

// boundPenalty is the penalty for the cost relaxation. Any penalty gives a valid bound. If all can be
// served, the higher the better; otherwise a high one would multiply the slack in the cover.
func (w *worker) boundPenalty() float64 {
	if w.best.Unserved == 0 {
		return w.first.penalty
	}
	return PenaltyTimes * w.typical
}

func prepare(ctx context.Context, p *Problem) *shared {
	s := &shared{ctx: ctx, root: p.firstChoice(), lightest: math.Inf(1)}
	t := firstTable(p, &s.root)
	s.first, s.grain = t, t.grain()
	s.neverServed, t.base.Unserved = t.base.Unserved, 0
	atStake, weight, siteCosts := 0.0, 0.0, 0.0
	for i := range t.rows {
		if u := t.rows[i].fallback.Unserved; u > 0 {
			s.lightest, atStake = min(s.lightest, u), atStake+u
		}
	}
	for _, w := range p.Weights {
		weight += w
	}
	for _, cost := range t.siteCost {
		siteCosts += math.Abs(cost)
	}
	if atStake > 0 {
		s.typical = cmp.Or(t.dearest+siteCosts/weight, 1)
		t.penalty = s.typical * min(2*weight/s.lightest, 1e6)
	}
	return s
}

// search runs rounds of tasks: some explore from a plan, the others work on the tree.
type search struct {
	*shared
	settings Settings
	workers  []*worker

	best *plan
	// trails holds each explorer's plan; guides holds the latest hints.
	trails [2]*plan
	guides [][]int32
	pool   []*node

	round  int
	budget int64
	// worked is all the work done, and improvedAt what it was when the best plan last got better.
	worked, improvedAt int64
}

var Trace func(s string, args ...any)

// Solve returns the best plan that it finds before it has a proof, stalls, or ctx ends.
func Solve(ctx context.Context, p *Problem, settings Settings) Result {
	s := &search{shared: prepare(ctx, p), settings: settings, workers: make([]*worker, max(settings.Workers, 1))}
	w := s.worker(0)
	w.begin(nil, 0, nil)
	s.best = w.polish(scatter(s.first, &s.root, s.random(0)))
	s.trails = [2]*plan{s.best, s.best}
	root := &node{choice: s.root.clone(), penalised: math.Inf(-1)}
	if s.best.Unserved > 0 {
		root.cover = newAscent(s.first.coverTable(&s.root), &s.root)
	}
	s.pool, s.budget = []*node{root}, max(w.used(), firstBudget)
	for len(s.pool) > 0 && ctx.Err() == nil && (settings.Exhaustive || !s.stalled()) {
		if settings.Progress != nil {
			settings.Progress(s.result())
		}
		s.runRound()
	}
	return s.result()
}

// Work is counted in entries of the table visited; a core does about a thousand million a second.
const (
	firstBudget = 200_000
	fullBudget  = 100_000_000
	// patience is the work without a better plan after which a proof is given up.
	patience = 20_000_000_000
	// poolBytes is the memory for open nodes above which the deepest are taken first, to free it.
	poolBytes = 128 << 20
)

func (s *search) stalled() bool { return s.worked-s.improvedAt > patience }

func (s *search) worker(number int) *worker {
	if s.workers[number] == nil {
		s.workers[number] = s.newWorker()
	}
	return s.workers[number]
}

func (s *search) random(task int) *rand.Rand {
	return (&core.Run{Seed: s.settings.Seed}).Rand(uint64(s.round<<8 + task))
}

// outcome is what a task hands back.
type outcome struct {
	best, trail *plan
	hint        []int32
	nodes       []*node
	work        int64
}

var NoTree = false

func (s *search) runRound() {
	s.round++
	nodes, explorers := s.schedule()
	outcomes := make([]outcome, len(nodes)+explorers)
	core.Parallel(len(s.workers), len(outcomes), func(number, task int) {
		w, out := s.worker(number), &outcomes[task]
		w.begin(s.best, s.budget, s.random(task))
		if task < len(nodes) {
			out.nodes = w.descendTree(nodes[task])
		} else {
			out.trail = s.explore(w, task-len(nodes))
		}
		out.best, out.hint, out.work = w.best, w.hint, w.used()
	})
	for task, out := range outcomes {
		s.worked += out.work
		if out.best.compare(s.best.Value) < 0 {
			s.improvedAt = s.worked
			if Trace != nil {
				Trace("  improved by tree=%v %v", task < len(nodes), out.best.Value)
			}
		}
		if out.best.beats(s.best) {
			s.best = out.best
		}
		if out.trail != nil {
			s.trails[task-len(nodes)] = out.trail
		}
		if out.hint != nil {
			s.guides = append(s.guides[max(len(s.guides)-3, 0):], out.hint)
		}
		s.pool = append(s.pool, out.nodes...)
	}
	s.budget = max(s.budget, min(s.budget*5/4, fullBudget))
	w := s.worker(0)
	w.best = s.best
	s.pool = slices.DeleteFunc(s.pool, w.spent)
	if Trace != nil && len(s.pool) > 0 {
		n := s.pool[0]
		Trace("round %d work %.3g pool %d depth %d free %d best %v bound %.2f cover %.2f rows %d", s.round, float64(s.worked), len(s.pool), n.depth, n.free, s.best.Value, s.result().Bound, n.unserved, len(s.first.rows))
	}
}

// schedule takes the nodes for a round from the pool, and says how many explorers run beside them.
// Exploring gets less of the time the longer it has found nothing.
func (s *search) schedule() (nodes []*node, explorers int) {
	crowded := len(s.pool)*(8*len(s.first.rows)+len(s.root.state)) > poolBytes
	slices.SortStableFunc(s.pool, func(a, b *node) int {
		if crowded {
			return cmp.Compare(a.depth, b.depth)
		}
		return cmp.Or(cmp.Compare(b.unserved, a.unserved), cmp.Compare(b.penalised, a.penalised))
	})
	count := 1
	explorers = 1
	switch fruitful := s.worked < 4*s.improvedAt; {
	case len(s.pool) >= 7 && !fruitful:
		count = 7
	case len(s.pool) >= 3 && !fruitful:
		count = 3
	case len(s.pool) >= 2:
		count, explorers = 2, 2
	}
	rest := len(s.pool) - count
	nodes = slices.Clone(s.pool[rest:])
	clear(s.pool[rest:])
	s.pool = s.pool[:rest]
	return nodes, explorers
}

// explore goes on along a trail. The first trail follows the best plan, and the second goes its own way.
func (s *search) explore(w *worker, trail int) *plan {
	from := s.trails[trail]
	if trail == 0 && s.best.compare(from.Value) < 0 {
		from, s.trails[trail] = s.best, from
	}
	guides := append([][]int32{s.trails[trail].open}, s.guides...)
	e := w.explorer
	e.load(from.open)
	e.descend(w.exhausted)
	return w.offer(e.explore(guides[e.random.IntN(len(guides))], w.exhausted))
}

func (s *search) result() Result {
	w := s.worker(0)
	w.best = s.best
	r := Result{Open: s.best.open, Value: s.best.Value, Bound: s.best.Cost, MostServed: true, Optimal: len(s.pool) == 0, Fraction: 1}
	for _, n := range s.pool {
		r.MostServed = r.MostServed && w.servesNoMore(n)
		r.Fraction -= math.Ldexp(1, -n.depth)
		if n.cost == nil {
			r.Bound = math.Inf(-1)
		} else {
			r.Bound = min(r.Bound, n.penalised-n.cost.table.penalty*s.best.Unserved)
		}
	}
	r.Unserved += s.neverServed
	return r
}
