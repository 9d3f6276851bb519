package network

import (
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/travel/plane"
)

// Due is a site with its cost. The site is -1, and the cost +Inf, if there is none.
type Due struct {
	Site int32
	Cost float64
}

// NoneDue is the Due of a place that nothing reaches.
func NoneDue() Due { return Due{-1, math.Inf(1)} }

// Before reports whether d is first due: it costs less, or within rounding as much from a lower site.
func (d Due) Before(other Due) bool {
	if isFinite(other.Cost) && math.Abs(d.Cost-other.Cost) <= 1e-12*other.Cost {
		return d.Site < other.Site
	}
	return d.Cost < other.Cost
}

// Start is a site that stands inside an edge, with the cost of getting on to it.
type Start struct {
	Due
	Fraction float64
}

// Stretch is a part of an edge with one first-due site, along which cost is linear.
type Stretch struct {
	Row      int32
	Line     plane.Line
	Site     int32
	From, To float64
}

// Stretches cuts every edge that has a line wherever the first-due site, or the way that it comes,
// changes. It takes the first due at each node, and the starts on each edge.
func (g *Graph) Stretches(nodes []Due, starts map[int32][]Start) []Stretch {
	stretches := make([]Stretch, 0, len(g.Edges)*5/4)
	for k := range int32(len(g.Edges)) {
		if g.Edges[k].Line != nil && g.Edges[k].Metres > 0 {
			stretches = g.cutEdge(stretches, k, nodes, starts[k])
		}
	}
	return stretches
}

func (g *Graph) cutEdge(stretches []Stretch, edge int32, nodes []Due, inside []Start) []Stretch {
	e := &g.Edges[edge]
	ahead := append([]Start{{nodes[g.entry(forward(edge))], 0}}, inside...)
	behind := append([]Start{{nodes[g.entry(forward(edge).reverse())], 1}}, inside...)
	marks := []float64{0, 1}
	for _, s := range inside {
		marks = append(marks, s.Fraction)
	}
	slices.Sort(marks)
	marks = slices.Compact(marks)
	var cuts []float64
	first := len(stretches)
	add := func(from float64, site int32, fromCost, toCost float64) {
		if from > 0 {
			cuts = append(cuts, from*e.Metres)
		}
		stretches = append(stretches, Stretch{Row: e.Row, Site: site, From: fromCost, To: toCost})
	}
	// Between two marks, cost rises from the best arrival at the left and from the best at the right.
	for k := range len(marks) - 1 {
		low, high := marks[k], marks[k+1]
		left, right := firstAt(ahead, low, e.Forward, 1), firstAt(behind, high, e.Backward, -1)
		leftEnd := Due{left.Site, left.Cost + share(e.Forward, high-low)}
		rightEnd := Due{right.Site, right.Cost + share(e.Backward, high-low)}
		leftLead, rightLead := rightEnd.Cost-left.Cost, leftEnd.Cost-right.Cost
		meet := low + (high-low)*leftLead/(leftLead+rightLead)
		switch slack := g.Scale.Touch / e.Metres; {
		case leftLead > 0 && rightLead > 0 && meet > low+slack && meet < high-slack:
			cost := left.Cost + e.Forward*(meet-low)
			add(low, left.Site, left.Cost, cost)
			add(meet, right.Site, cost, right.Cost)
		case (Due{right.Site, right.Cost + rightEnd.Cost}).Before(Due{left.Site, left.Cost + leftEnd.Cost}):
			add(low, right.Site, rightEnd.Cost, right.Cost)
		default:
			add(low, left.Site, left.Cost, leftEnd.Cost)
		}
	}
	for k, line := range g.Scale.Cut(e.Line, cuts) {
		stretches[first+k].Line = line
	}
	return stretches
}

// firstAt returns the first of the starts to get to a fraction of an edge that costs so much in a direction.
func firstAt(starts []Start, fraction, cost, direction float64) Due {
	best := NoneDue()
	for _, s := range starts {
		if way := (fraction - s.Fraction) * direction; way >= 0 && isFinite(cost) {
			if due := (Due{s.Site, s.Cost + cost*way}); due.Before(best) {
				best = due
			}
		}
	}
	return best
}
