package median

import (
	"math"
	"slices"
)

// row stands for one or more demands. It pays weight × cost for each of its first need open sites,
// and fallback for each that it lacks. A fallback with no unserved weight is an open site further on.
type row struct {
	site     []int32
	cost     []float64
	weight   float64
	fallback Value
	need     int32
	// owned says that cost belongs to this row alone and is already weighted.
	owned bool
}

// table is a problem reduced by what is known of its sites. Sites keep their numbers. Rows share
// memory with the table that they came from wherever they can. A finished table is never changed.
type table struct {
	rows []row
	// sites lists those not closed, and free counts those undecided, when the table was made.
	sites    []int32
	free     int
	siteCost []float64
	// base is the value of the demand that no decision can affect.
	base    Value
	entries int
	// penalty is the cost put on a unit of unserved weight. It is at least the dearest cost, so no
	// row prefers its fallback to a site.
	penalty float64
	// dearest is the greatest cost of any pair, before weighting.
	dearest float64
}

func (t *table) penalised(v Value) float64 { return v.Cost + t.penalty*v.Unserved }

// withPenalty returns the table with another penalty.
func (t *table) withPenalty(penalty float64) *table {
	copied := *t
	copied.penalty = penalty
	return &copied
}

// firstTable reduces a problem.
//
// Shares become rows by summation by parts: Σ θ_l d_(l) = Σ (θ_k − θ_k+1) × (the sum of the k least costs).
func firstTable(p *Problem, c *choice) *table {
	siteCost, shares := p.SiteCosts, p.Shares
	if siteCost == nil {
		siteCost = make([]float64, len(p.Kept))
	}
	if len(shares) == 0 {
		shares = []float64{1}
	}
	b := newBuilder(c, siteCost, len(p.Weights)*len(shares))
	for demand, weight := range p.Weights {
		sites, costs := p.Row(demand)
		if len(costs) > 0 {
			b.table.dearest = max(b.table.dearest, costs[len(costs)-1])
		}
		for level, share := range shares {
			if level+1 < len(shares) {
				share -= shares[level+1]
			}
			if w := weight * share; w > 0 {
				b.add(row{site: sites, cost: costs, weight: w, fallback: Value{Unserved: w}, need: int32(level + 1)})
			}
		}
	}
	return b.table
}

// coverTable returns the problem of leaving the least weight unserved, whatever the cost.
func (t *table) coverTable(c *choice) *table {
	b := newBuilder(c, make([]float64, len(t.siteCost)), len(t.rows))
	b.table.base.Unserved, b.table.penalty = t.base.Unserved, 1
	for _, r := range t.rows {
		if r.fallback.Unserved > 0 {
			r.weight, r.fallback.Cost = 0, 0
			r.site = slices.Clone(r.site)
			slices.Sort(r.site)
			b.add(r)
		}
	}
	return b.table
}

// narrow reduces the table by further decisions, and carries the rows' prices over.
//
// A long row is cut well past the last site that its price reaches, and falls back on the first cost
// cut off. That can only lower a plan's value, so bounds stay valid, but plans must be valued on the
// first table.
func (t *table) narrow(c *choice, prices []float64) (*table, []float64) {
	b := newBuilder(c, t.siteCost, len(t.rows))
	b.table.base, b.table.penalty, b.table.dearest = t.base, t.penalty, t.dearest
	carried := make([]float64, 0, len(t.rows))
	for i, r := range t.rows {
		if r.weight > 0 && len(r.site) > 64 {
			reach, _ := slices.BinarySearch(r.cost, prices[i]/r.weight)
			if end := 4*reach + 64; end < len(r.site) {
				r.fallback = Value{Cost: r.weight * r.cost[end]}
				r.site, r.cost = r.site[:end], r.cost[:end]
			}
		}
		at, fallback := b.add(r)
		if at == len(carried) {
			carried = append(carried, 0)
		}
		if at >= 0 {
			carried[at] += min(prices[i], t.penalised(fallback))
		}
	}
	return b.table, carried
}

// value returns what a plan is worth. isOpen is scratch, all zero before and after.
func (t *table) value(open []int32, isOpen []uint8) Value {
	total := t.base
	for _, site := range open {
		isOpen[site] = 1
		total.Cost += t.siteCost[site]
	}
	for i := range t.rows {
		r := &t.rows[i]
		lacking := r.need
		for k, site := range r.site {
			if isOpen[site] == 1 {
				total.Cost += r.weight * r.cost[k]
				if lacking--; lacking == 0 {
					break
				}
			}
		}
		total.add(r.fallback, float64(lacking))
	}
	for _, site := range open {
		isOpen[site] = 0
	}
	return total
}

// grain returns, for each part of a value, a step that any two plans differ by a multiple of, or 0.
// A bound then has only to come within one step of the best plan.
func (t *table) grain() Value {
	var unserved, cost divisor
	for _, site := range t.sites {
		cost.include(t.siteCost[site])
	}
	for i := range t.rows {
		r := &t.rows[i]
		unserved.include(r.fallback.Unserved)
		cost.include(r.fallback.Cost)
		for k := 0; k < len(r.cost) && !cost.none; k++ {
			cost.include(r.weight * r.cost[k])
		}
	}
	return Value{Unserved: float64(unserved.value), Cost: float64(cost.value)}
}

// divisor is the greatest common divisor of some numbers, or none if one is not whole.
type divisor struct {
	value int64
	none  bool
}

func (d *divisor) include(number float64) {
	whole := int64(number)
	if d.none || float64(whole) != number || math.Abs(number) > 1<<52 {
		*d = divisor{none: true}
		return
	}
	if d.value == 1 {
		return
	}
	for whole = max(whole, -whole); whole != 0; {
		d.value, whole = whole, d.value%whole
	}
}
