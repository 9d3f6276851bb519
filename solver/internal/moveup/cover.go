// Package moveup decides where free units should wait. It values them as the maximum expected
// covering location problem does (MEXCLP, Daskin 1983): demand that k of them cover is worth 1 − busy^k.
package moveup

import (
	"math"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// Cover says what each post covers. Demands that the same posts cover are one row.
type Cover struct {
	Weights []float64
	// RowsOf is by post, and PostsOf by row.
	RowsOf, PostsOf [][]int32
	// Room is the most units that each post holds.
	Room []int
	Busy float64
}

// A Tally follows the expected cover of some units, and what one more would add at each post.
type Tally struct {
	*Cover
	// Units and Gains are by post.
	Units []int
	Gains []float64
	count []int // by row
	// added[k] is what one more unit adds to a weight of 1 that k cover.
	added []float64
}

// NewTally starts with no units, and takes up to so many.
func (c *Cover) NewTally(units int) *Tally {
	t := &Tally{Cover: c, Units: make([]int, len(c.Room)), Gains: make([]float64, len(c.Room)), count: make([]int, len(c.Weights))}
	for k := range units + 1 {
		t.added = append(t.added, (1-c.Busy)*math.Pow(c.Busy, float64(k)))
	}
	for post, rows := range c.RowsOf {
		for _, i := range rows {
			t.Gains[post] += c.Weights[i] * t.added[0]
		}
	}
	return t
}

// Set moves to other numbers of units, at a cost that grows with how many differ.
func (t *Tally) Set(units []int) {
	for post, n := range units {
		if n < t.Units[post] {
			t.change(post, n-t.Units[post])
		}
	}
	for post, n := range units {
		if n > t.Units[post] {
			t.change(post, n-t.Units[post])
		}
	}
}

func (t *Tally) change(post, by int) {
	t.Units[post] += by
	for _, i := range t.RowsOf[post] {
		step := t.Weights[i] * (t.added[t.count[i]+by] - t.added[t.count[i]])
		t.count[i] += by
		for _, other := range t.PostsOf[i] {
			t.Gains[other] += step
		}
	}
}

// Best returns the post with room where a unit adds most, which is the rule of dynamic MEXCLP (Jagtenberg,
// Bhulai and van der Mei 2015), or core.None. Of equal posts it takes the closest, and never one at +Inf.
func (t *Tally) Best(drive func(post int) float64) int {
	best, shortest := core.None, 0.0
	for post, gain := range t.Gains {
		order := 1
		if best != core.None {
			order = core.Compare(gain, t.Gains[best])
		}
		if order < 0 || t.Units[post] >= t.Room[post] {
			continue
		}
		if seconds := drive(post); !math.IsInf(seconds, 1) && (order > 0 || seconds < shortest) {
			best, shortest = post, seconds
		}
	}
	return best
}
