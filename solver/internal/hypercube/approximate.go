package hypercube

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	larsonTolerance = 1e-9
	larsonSteps     = 2000
	// mostBusy keeps a rescaled workload a probability.
	mostBusy = 1 - 1e-9
)

// Approximate estimates the steady state by Larson's iteration on the units'
// workloads, or by Jarvis's when service times vary. A step costs O(districts × N).
//
// The raw dispatch chances of a district can sum to more than 1, which a search
// would exploit, so they are scaled to sum to 1 − P(all busy).
func (s *Solver) Approximate(sys *System) *Steady {
	// The iteration has no way to fail but by not converging.
	steady, _ := s.solve(sys, true, func(fleet *System, p *part) error {
		s.larson.solve(fleet, p, larsonSteps)
		return nil
	})
	return steady
}

type larson struct {
	offered, next, drain, terms []float64
	mixer                       anderson

	erlang *Erlang // the last one made, which a search asks for again and again
	load   float64
	lose   bool
}

func (l *larson) queue(units int, load float64, lose bool) *Erlang {
	if l.erlang == nil || len(l.erlang.step) != units || l.load != load || l.lose != lose {
		l.erlang, l.load, l.lose = NewErlang(units, load, lose), load, lose
	}
	return l.erlang
}

func (l *larson) solve(sys *System, p *part, steps int) {
	n := sys.Units
	l.offered, l.next, l.drain, l.terms = zeroed(l.offered, n), zeroed(l.next, n), zeroed(l.drain, n), zeroed(l.terms, n)
	calls, drain := drainRates(sys, l.drain)
	lineLoad := calls / drain
	if !sys.Lose && lineLoad >= 1 {
		p.erlang = l.queue(n, lineLoad, false)
		p.overload(l.drain, drain)
		return
	}
	load := lineLoad
	if sys.Service == 0 {
		load = min(firstChoiceWork(sys)/float64(n), lineLoad)
	}
	p.erlang = l.queue(n, load, sys.Lose)
	busy := p.workload
	for u := range busy {
		busy[u] = p.erlang.Workload
	}
	l.mixer.reset(n)
	for range steps {
		e := p.erlang
		queued := 0.0 // the share of a unit's time spent on calls that waited
		if !sys.Lose {
			queued = lineLoad * e.AllBusy
		}
		change := 0.0
		if sys.Service > 0 {
			l.offerAlike(sys, e, busy)
		} else {
			prompt := l.offerVaried(sys, e, busy) / float64(n)
			next := prompt
			if !sys.Lose {
				next = min(prompt*(1-e.AllBusy)+queued, mostBusy)
			}
			change, load = math.Abs(next-load), next
			p.erlang = l.queue(n, load, sys.Lose)
		}
		for u, v := range l.offered {
			l.next[u] = (v + queued) / (1 + v)
		}
		rescale(l.next, p.erlang.Workload)
		if max(change, floats.Distance(l.next, busy, math.Inf(1))) < larsonTolerance {
			copy(busy, l.next)
			p.converged = true
			break
		}
		l.mixer.step(busy, l.next)
	}
	for d := range sys.Districts {
		scale := (1 - p.erlang.AllBusy) / l.dispatch(sys.Districts[d].Order, p.erlang, busy)
		for m := range p.prompt[d] {
			p.prompt[d][m] = l.terms[m] * scale
		}
	}
	if !sys.Lose {
		floats.ScaleTo(p.waited, p.erlang.AllBusy/drain, l.drain)
	}
}

// firstChoiceWork is the work that arrives per unit of time if every call gets
// its first choice.
func firstChoiceWork(sys *System) (work float64) {
	for d := range sys.Districts {
		work += sys.Districts[d].Rate * sys.Districts[d].Service[0]
	}
	return work
}

// offerAlike sets offered[u] to the work that reaches unit u while it is free,
// when all calls take the same time.
func (l *larson) offerAlike(sys *System, e *Erlang, busy []float64) {
	offered := l.offered
	clear(offered)
	for d := range sys.Districts {
		order := sys.Districts[d].Order
		step := e.step[:len(order)]
		reach := sys.Districts[d].Rate * sys.Service
		for m, u := range order {
			offered[u] += reach
			reach *= step[m] * busy[u]
		}
	}
}

// offerVaried is offerAlike for service times that vary. It returns the work
// that would arrive per unit of time if every call were like those answered at once.
func (l *larson) offerVaried(sys *System, e *Erlang, busy []float64) (work float64) {
	clear(l.offered)
	for d := range sys.Districts {
		district := &sys.Districts[d]
		reach, answered, held := 1.0, 0.0, 0.0
		for m, u := range district.Order {
			l.offered[u] += district.Rate * reach * district.Service[m]
			chance := reach * (1 - busy[u])
			answered += chance
			held += chance * district.Service[m]
			reach *= e.step[m] * busy[u]
		}
		work += district.Rate * held / answered
	}
	return work
}

// dispatch sets terms[m] to Q(m) ρ(1)…ρ(m) (1 − ρ(m+1)) and returns their sum.
func (l *larson) dispatch(order []int32, e *Erlang, busy []float64) (sum float64) {
	reach := 1.0
	for m, u := range order {
		l.terms[m] = reach * (1 - busy[u])
		sum += l.terms[m]
		reach *= e.step[m] * busy[u]
	}
	return sum
}

// rescale gives workloads the stated mean. Where plain scaling would take one
// past 1, it scales the idle shares instead.
func rescale(workloads []float64, mean float64) {
	now := floats.Sum(workloads) / float64(len(workloads))
	if floats.Max(workloads)*mean/now <= mostBusy {
		floats.Scale(mean/now, workloads)
		return
	}
	// Scale as far as is possible, so that the map stays continuous.
	factor := mostBusy / floats.Max(workloads)
	idle := (1 - mean) / (1 - now*factor)
	for u, w := range workloads {
		workloads[u] = min(1-(1-w*factor)*idle, mostBusy)
	}
}
