package hypercube

import (
	"context"
	"fmt"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"
)

// MaxExactUnits is the largest fleet that Solver.Exact takes. Its cube needs about
// 300 MB, and each further unit would double that.
const MaxExactUnits = 20

const (
	exactTolerance = 1e-10
	exactSweeps    = 2000
)

// Exact solves the balance equations of the hypercube by Gauss-Seidel sweeps. A
// sweep costs O(N 2^N) whatever the number of districts. It fails if ctx ends or
// a fleet has more than MaxExactUnits units.
//
// Where service times vary, a unit finishes at the call-weighted harmonic mean of
// the rates of the districts that send it in the state it returns to (Geroliminis,
// Karlaftis and Skabardonis 2009), or, if none does, of those that rank it
// highest. That is exact for rates that vary by unit alone, and close otherwise.
func (s *Solver) Exact(ctx context.Context, sys *System) (*Steady, error) {
	return s.solve(sys, !sys.Lose, func(fleet *System, p *part) error {
		if fleet.Units > MaxExactUnits {
			return fmt.Errorf("the exact hypercube takes at most %d units, not %d", MaxExactUnits, fleet.Units)
		}
		return s.cube.solve(ctx, fleet, p, exactSweeps)
	})
}

// A cube is the Markov chain whose states are the sets of busy units, as bits.
type cube struct {
	n        int
	inflow   []float64 // at s*n+u, the rate into s from the state that differs in u
	up, down []float64 // the total rates out of each state, by a call and by a return
	p, guess []float64
	mixer    anderson

	calls, work []float64 // for one unit, over the states of the others
	ahead       []uint32  // at d*n+u, the units that district d prefers to u
	drain       []float64
}

func (c *cube) solve(ctx context.Context, sys *System, p *part, sweeps int) error {
	c.n = sys.Units
	var lineLoad, drain float64
	if !sys.Lose {
		c.drain = zeroed(c.drain, c.n)
		var calls float64
		calls, drain = drainRates(sys, c.drain)
		if lineLoad = calls / drain; lineLoad >= 1 {
			p.overload(c.drain, drain)
			return nil
		}
	}
	if err := c.build(ctx, sys); err != nil {
		return err
	}
	c.p, c.guess = zeroed(c.p, 1<<c.n), zeroed(c.guess, 1<<c.n)
	floats.AddConst(1/float64(len(c.p)), c.guess)
	c.mixer.reset(len(c.p))
	for sweep := 0; sweep < sweeps && !p.converged; sweep++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		copy(c.p, c.guess)
		if p.converged = c.sweep() < exactTolerance; !p.converged {
			c.mixer.step(c.guess, c.p)
		}
	}
	// The waiting line hangs off the state with all busy as a geometric tail, and
	// leaves the proportions inside the cube as they are.
	full := len(c.p) - 1
	c.p[full] /= 1 - lineLoad
	floats.Scale(1/floats.Sum(c.p), c.p)
	if !sys.Lose {
		floats.ScaleTo(p.waited, c.p[full]/drain, c.drain)
	}

	allBusy := c.p // becomes, for each set of units, the chance that all of them are busy
	sumSupersets(allBusy)
	for u := range p.workload {
		p.workload[u] = allBusy[1<<u]
	}
	for d, row := range p.prompt {
		set := 0
		for m := range row {
			next := set | 1<<sys.Districts[d].Order[m]
			row[m], set = max(allBusy[set]-allBusy[next], 0), next
		}
	}
	return nil
}

// build computes the rate along every edge. A district sends u in every state that
// contains the units it prefers to u, so the rates are sums over subsets.
func (c *cube) build(ctx context.Context, sys *System) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	n, states := c.n, 1<<c.n
	c.inflow, c.up, c.down = zeroed(c.inflow, states*n), zeroed(c.up, states), zeroed(c.down, states)
	const never = math.MaxUint32
	c.ahead = zeroed(c.ahead, len(sys.Districts)*n)
	for d := range sys.Districts {
		ahead, set := c.ahead[d*n:][:n], uint32(0)
		for u := range ahead {
			ahead[u] = never
		}
		for _, u := range sys.Districts[d].Order {
			ahead[u], set = set, set|1<<u
		}
	}
	for u := range n {
		below := 1<<u - 1
		c.calls, c.work = zeroed(c.calls, states/2), zeroed(c.work, states/2)
		bestRank, bestCalls, bestWork := n, 1.0, 1.0
		for d := range sys.Districts {
			district, set := &sys.Districts[d], c.ahead[d*n+u]
			if set == never || district.Rate == 0 {
				continue
			}
			rank, others := bits.OnesCount32(set), int(set)&below|int(set)>>1&^below
			work := district.Rate * sys.ServiceTime(district, rank)
			c.calls[others] += district.Rate
			c.work[others] += work
			if rank < bestRank {
				bestRank, bestCalls, bestWork = rank, 0, 0
			}
			if rank == bestRank {
				bestCalls, bestWork = bestCalls+district.Rate, bestWork+work
			}
		}
		sumSubsets(c.calls)
		if sys.Service == 0 {
			sumSubsets(c.work)
		}
		for others, calls := range c.calls {
			// The first pass touches every page of the largest array, which alone can take a second.
			if others%4096 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			free := others&below | others&^below<<1
			busy := free | 1<<u
			back := bestCalls / bestWork
			if sys.Service == 0 && calls > 0 {
				back = calls / c.work[others]
			}
			c.inflow[busy*n+u], c.inflow[free*n+u] = calls, back
			c.up[free] += calls
			c.down[busy] += back
		}
	}
	return nil
}

// sweep balances each state in turn, then rescales the layers of equal numbers
// busy so that the flows between them balance too, which removes the slowest
// part of the error. It returns how much probability moved.
func (c *cube) sweep() (moved float64) {
	n, p := c.n, c.p
	var mass, up, down, scale [MaxExactUnits + 1]float64
	for s := range p {
		flow := 0.0
		for u, rate := range c.inflow[s*n:][:n] {
			flow += rate * p[s^1<<(u&31)]
		}
		chance := flow / (c.up[s] + c.down[s])
		moved += math.Abs(chance - p[s])
		p[s] = chance
		k := bits.OnesCount(uint(s))
		mass[k] += chance
		up[k] += chance * c.up[s]
		down[k] += chance * c.down[s]
	}
	scale[0] = 1
	total := mass[0]
	for k := 1; k <= n && down[k] > 0; k++ {
		scale[k] = scale[k-1] * (up[k-1] / down[k])
		total += scale[k] * mass[k]
	}
	for k := range n + 1 {
		scale[k] /= total
		moved += math.Abs(scale[k]-1) * mass[k]
	}
	for s := range p {
		p[s] *= scale[bits.OnesCount(uint(s))]
	}
	return moved
}

// sumSubsets replaces each entry by the sum over the subsets of its index.
func sumSubsets(v []float64) {
	for bit := 1; bit < len(v); bit *= 2 {
		for s := bit; s < len(v); s = (s + 1) | bit {
			v[s] += v[s^bit]
		}
	}
}

// sumSupersets replaces each entry by the sum over the supersets of its index.
func sumSupersets(v []float64) {
	for bit := 1; bit < len(v); bit *= 2 {
		for s := bit; s < len(v); s = (s + 1) | bit {
			v[s^bit] += v[s]
		}
	}
}
