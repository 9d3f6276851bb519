// Package repack searches sites and whole assignments together by simulated annealing, with the shift,
// exchange and relocation moves of Osman and Christofides (1994). It is for problems in which a station
// holds only a few dozen demands of different loads, so that how they pack matters as much as where the
// stations are.
package repack

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// Problem is what all annealers of one instance share. It is safe for concurrent use.
type Problem struct {
	in       *core.Instance
	matrix   *core.Matrix
	siteCost []float64
	// cost has the weighted cost of every pair, +Inf if it cannot be served, demand by demand.
	cost []float64
}

// New prepares a problem, or returns nil if it is too large for annealing to do much good.
// siteCost is what each site adds to the objective.
func New(in *core.Instance, matrix *core.Matrix, siteCost []float64) *Problem {
	const mostPairs, mostPerSite = 4 << 20, 100
	demands, sites := len(in.Weights), len(in.Sites)
	if demands*sites > mostPairs || demands > mostPerSite*in.Limits.MaxOpen {
		return nil
	}
	p := &Problem{in: in, matrix: matrix, siteCost: siteCost, cost: slices.Repeat([]float64{math.Inf(1)}, demands*sites)}
	for i, weight := range in.Weights {
		row, costs := matrix.Row(i)
		for k, j := range row {
			p.cost[i*sites+int(j)] = weight * costs[k]
		}
	}
	return p
}

// Settings shape one cooling.
type Settings struct {
	Random *rand.Rand
	// Moves is the number tried in all, at some 20 ns each.
	Moves int
	// Hot and Cold are the first and the last temperature. Both are positive.
	Hot, Cold float64
	// Lenient and Strict are the first and the last cost of a unit of unserved weight. Both are positive.
	// A strict one from the start would freeze full sites, as hardly any move leaves them just as full.
	Lenient, Strict float64
	// Stop is asked now and then whether to end early.
	Stop func() bool
}

// Packing is a plan with an assignment that keeps within every capacity.
type Packing struct {
	// Open is in rising order, and Assignments in order of demand.
	Open           []int32
	Assignments    []core.Assignment
	Unserved, Cost float64
}

// Anneal cools from a plan, with each demand at its nearest site, and returns the best packing met, or nil.
// Sites stay where they are if they are kept, or if there are shared limits.
func (p *Problem) Anneal(open []int32, s Settings) *Packing {
	a := newAnnealer(p, open, s)
	sweep := 10 * len(p.in.Weights)
	sweeps := max(s.Moves/sweep, 1)
	for done := 0; done < sweeps && !s.Stop(); done++ {
		if done%8 == 0 {
			a.findNearby()
		}
		part := float64(done) / float64(sweeps)
		a.setPenalty(s.Lenient * math.Pow(s.Strict/s.Lenient, part*part))
		a.sweep(sweep, s.Hot*math.Pow(s.Cold/s.Hot, part))
	}
	if a.best == nil {
		return nil
	}
	return p.pack(a.best)
}

// pack checks the annealer's assignment against the capacities afresh, and then moves each demand to the
// nearest site with room, which places those of no weight too.
func (p *Problem) pack(best *snapshot) *Packing {
	packing := &Packing{Open: slices.Sorted(slices.Values(best.open))}
	room := slices.Repeat([]float64{-1}, len(p.in.Sites))
	for _, j := range best.open {
		room[j] = p.in.Sites[j].Capacity
		packing.Cost += p.siteCost[j]
	}
	for i, j := range best.siteOf {
		if j == core.None {
			continue
		}
		if room[j] -= p.in.Loads[i]; room[j] < 0 {
			return nil
		}
	}
	for i, now := range best.siteOf {
		load, weight := p.in.Loads[i], p.in.Weights[i]
		sites, costs := p.matrix.Row(i)
		k := slices.IndexFunc(sites, func(j int32) bool { return j == now || room[j] >= load })
		if k < 0 {
			packing.Unserved += weight
			continue
		}
		if sites[k] != now {
			if room[sites[k]] -= load; now != core.None {
				room[now] += load
			}
		}
		packing.Cost += weight * costs[k]
		packing.Assignments = append(packing.Assignments, core.Assignment{Demand: i, Site: int(sites[k]), Rank: 1, Share: 1, Cost: costs[k]})
	}
	return packing
}
