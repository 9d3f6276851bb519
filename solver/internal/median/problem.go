// Package median solves the p-median and plant location problems, and proves how good its plan is.
//
// Demand is first reduced to a table (table.go). Local search (swap.go, explore.go) finds plans.
// Lagrangian relaxation (relax.go, ascent.go) bounds them, rules sites in and out, and drives a
// branch and bound (tree.go). Both run side by side in rounds of counted work (solve.go), so the
// answer does not depend on the number of cores. docs/proofs.md gives the mathematics.
package median

import (
"math"
"slices"

"github.com/pgsiting/pgsiting/solver/internal/core"
)

// Problem is a validated instance. The solver only reads it.
type Problem struct {
	// Row returns the sites that can serve a demand and their costs, by rising cost. Costs are finite
	// and not negative.
	Row     func(demand int) (sites []int32, costs []float64)
	Weights []float64
	// Shares is the part of each demand that its nearest, second nearest, ... open site serves. It
	// must not rise. Nil means the nearest serves all.
	Shares []float64
	// SiteCosts, which may be nil, is added to the objective for each open site.
	SiteCosts []float64
	// Kept has an entry for every site, true for those that stay open.
	Kept []bool
	// MinOpen and MaxOpen count kept sites too. Some count between them must be possible.
	MinOpen, MaxOpen int
}

// Settings controls a solve.
type Settings struct {
	Seed    uint64
	Workers int
	// Exhaustive goes on until there is a proof, however long nothing has improved.
	Exhaustive bool
	// Progress, if set, is called from the caller's goroutine between rounds.
	Progress func(Result)
}

// Result is the best plan found.
type Result struct {
	// Open lists the open sites, kept ones included, in rising order.
	Open []int32
	Value
	// Bound is at most the cost of any plan that leaves no more weight unserved than this one.
	Bound float64
	// MostServed says that no plan leaves less weight unserved.
	MostServed bool
	// Optimal says that no plan is better, to within the tolerance.
	Optimal bool
	// Fraction is how much of the search tree is done.
	Fraction float64
}

// Value is what a plan is worth. Less unserved weight is better, and then less cost.
type Value struct{ Unserved, Cost float64 }

// tolerance is the relative difference below which two values count as equal. It is far above the
// rounding error of the sums involved.
const tolerance = 1e-9

func margin(value float64) float64 { return tolerance * math.Abs(value) }

func (v Value) compare(other Value) int {
	return core.Score{Unserved: v.Unserved, Objective: v.Cost}.Compare(core.Score{Unserved: other.Unserved, Objective: other.Cost})
}

func (v *Value) add(other Value, times float64) {
	v.Unserved += times * other.Unserved
	v.Cost += times * other.Cost
}

// plan is a set of open sites, in rising order, with its value. It is never changed once made.
type plan struct {
	open []int32
	Value
}

// beats breaks a tie by fewer sites, and then by lower ones.
func (p *plan) beats(other *plan) bool {
	if order := p.compare(other.Value); order != 0 {
		return order < 0
	}
	if len(p.open) != len(other.open) {
		return len(p.open) < len(other.open)
	}
	return slices.Compare(p.open, other.open) < 0
}

// state is what has been decided about a site.
type state uint8

const (
	free state = iota
	opened
	closed
)

// choice holds the state of every site, and how many free sites may still open.
type choice struct {
	state       []state
	free        int
	least, most int
}

func (c *choice) decide(site int32, to state) {
	c.state[site] = to
	c.free--
	if to == opened {
		c.least--
		c.most--
	}
}

// room returns the range of the number of free sites to open. It is empty if there is no plan.
func (c *choice) room() (least, most int) { return max(c.least, 0), min(c.most, c.free) }

func (c *choice) clone() choice {
	copied := *c
	copied.state = append([]state(nil), c.state...)
	return copied
}

// only returns the plan that a choice leaves, if it leaves just one.
func (c *choice) only() (open []int32, ok bool) {
	least, most := c.room()
	if most > 0 && least < c.free {
		return nil, false
	}
	for site, s := range c.state {
		if s == opened || s == free && most > 0 {
			open = append(open, int32(site))
		}
	}
	return open, true
}

func (p *Problem) firstChoice() choice {
	c := choice{state: make([]state, len(p.Kept)), free: len(p.Kept), least: p.MinOpen, most: p.MaxOpen}
	for site, kept := range p.Kept {
		if kept {
			c.decide(int32(site), opened)
		}
	}
	return c
}
