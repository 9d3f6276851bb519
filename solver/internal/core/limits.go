package core

import (
	"math"
	"slices"
)

// Ledger follows how far a plan is from the shared limits. A move costs O(open sites) with a
// least spacing, the moved sites' columns with a least covered share, and else O(districts).
type Ledger struct {
	in *Instance
	// Units is the plan, and Open its open sites in no set order. Both are read-only.
	Units, Open []int

	total    int
	cost     float64
	crowded  int // pairs of open sites that are too close
	district []int

	matrix  *Matrix // nil unless there is a least covered share
	covers  []int32
	covered float64
}

// NewLedger returns a ledger of the empty plan. With a least covered share, in.Matrix must not fail.
func NewLedger(in *Instance) *Ledger {
	l := &Ledger{in: in, Units: make([]int, len(in.Sites)), district: make([]int, len(in.Limits.Districts))}
	if in.Limits.MinCovered > 0 {
		l.matrix, l.covers = in.matrix(), make([]int32, len(in.Weights))
	}
	return l
}

// Reset starts afresh from a plan.
func (l *Ledger) Reset(units []int) {
	clear(l.Units)
	clear(l.district)
	clear(l.covers)
	l.Open, l.total, l.cost, l.crowded, l.covered = l.Open[:0], 0, 0, 0, 0
	for j, n := range units {
		if n > 0 {
			l.change(j, n)
		}
	}
}

// Apply makes a move.
func (l *Ledger) Apply(m Move) {
	if m.Drop != None {
		l.change(m.Drop, -1)
	}
	if m.Add != None {
		l.change(m.Add, 1)
	}
}

// Try returns the violation after a move.
func (l *Ledger) Try(m Move) float64 {
	if l.in.Limits.OnlyCount() {
		return l.countViolation(l.countsAfter(m))
	}
	cost, covered, place := l.cost, l.covered, slices.Index(l.Open, m.Drop)
	l.Apply(m)
	violation := l.Violation()
	l.Apply(m.Reverse())
	l.cost, l.covered = cost, covered // so that rounding does not build up
	if now := slices.Index(l.Open, m.Drop); now != place {
		l.Open[now], l.Open[place] = l.Open[place], l.Open[now]
	}
	return violation
}

// Total is the number of units placed.
func (l *Ledger) Total() int { return l.total }

// Allows reports whether a move keeps every site, and the counts of sites and units, within
// bounds, or at least takes the counts no further out.
func (l *Ledger) Allows(m Move) bool {
	if m.Drop == m.Add ||
		m.Drop != None && l.Units[m.Drop] <= l.in.Sites[m.Drop].MinUnits ||
		m.Add != None && l.Units[m.Add] >= l.in.Sites[m.Add].MaxUnits {
		return false
	}
	return l.countViolation(l.countsAfter(m)) <= l.countViolation(len(l.Open), l.total)
}

func (l *Ledger) countsAfter(m Move) (open, total int) {
	open, total = len(l.Open), l.total
	if m.Drop != None {
		total--
		if l.Units[m.Drop] == 1 {
			open--
		}
	}
	if m.Add != None {
		total++
		if l.Units[m.Add] == 0 {
			open++
		}
	}
	return open, total
}

func (l *Ledger) change(j, by int) {
	site, before := &l.in.Sites[j], l.Units[j]
	l.Units[j] += by
	l.total += by
	l.cost += site.CostOf(l.Units[j]) - site.CostOf(before)
	switch {
	case before == 0:
		l.count(j, 1)
		l.Open = append(l.Open, j)
	case l.Units[j] == 0:
		last := len(l.Open) - 1
		l.Open[slices.Index(l.Open, j)] = l.Open[last]
		l.Open = l.Open[:last]
		l.count(j, -1)
	}
}

// count enters (by 1) or strikes out (by -1) a site that is not in l.Open.
func (l *Ledger) count(j, by int) {
	if d := l.in.Sites[j].District; d != None {
		l.district[d] += by
	}
	if l.in.Limits.MinSpacing > 0 {
		for _, k := range l.Open {
			if l.in.TooClose(j, k) {
				l.crowded += by
			}
		}
	}
	if l.matrix == nil {
		return
	}
	demands, _ := l.matrix.Column(j)
	for _, i := range demands {
		before := l.covers[i]
		if l.covers[i] += int32(by); before == 0 || l.covers[i] == 0 {
			l.covered += float64(by) * l.in.Weights[i]
		}
	}
}

// TooClose reports whether the least spacing forbids two sites to be open together.
func (in *Instance) TooClose(j, k int) bool {
	a, b := &in.Sites[j], &in.Sites[k]
	return (!a.Kept() || !b.Kept()) && Compare(a.Point.Distance(b.Point), in.Limits.MinSpacing) < 0
}

// Violation is 0 if the plan is within all the shared limits.
func (l *Ledger) Violation() float64 {
	return l.countViolation(len(l.Open), l.total) + l.overBudget() + l.underCovered() +
		float64(l.crowded+l.offDistricts())
}

func (l *Ledger) countViolation(open, total int) float64 {
	limits := &l.in.Limits
	off := outside(open, limits.MinOpen, limits.MaxOpen)
	if limits.Units > 0 {
		off += outside(total, limits.Units, limits.Units)
	}
	return float64(off)
}

func (l *Ledger) overBudget() float64 {
	budget := l.in.Limits.Budget
	if math.IsInf(budget, 1) || Compare(l.cost, budget) <= 0 {
		return 0
	}
	return (l.cost - budget) / (l.cost + budget)
}

func (l *Ledger) underCovered() float64 {
	need := l.in.Limits.MinCovered * l.in.TotalWeight
	if Compare(l.covered, need) >= 0 || need == 0 {
		return 0
	}
	return (need - l.covered) / need
}

func (l *Ledger) offDistricts() int {
	off := 0
	for d, district := range l.in.Limits.Districts {
		off += outside(l.district[d], district.Min, district.Max)
	}
	return off
}

func outside(n, least, most int) int { return max(least-n, n-most, 0) }

// Violation is how far a plan is from the shared limits: 0 if it is within them all.
func (in *Instance) Violation(units []int) float64 {
	ledger := NewLedger(in)
	ledger.Reset(units)
	violation := ledger.Violation()
	for j, n := range units {
		violation += float64(outside(n, in.Sites[j].MinUnits, in.Sites[j].MaxUnits))
	}
	return violation
}
