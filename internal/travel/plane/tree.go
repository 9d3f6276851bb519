package plane

import (
	"math"
	"slices"
)

// fanout is the number of children of a node.
const fanout = 8

// Tree is a read-only index of boxes: an R-tree packed in Hilbert order (Kamel and Faloutsos 1993).
// It is safe for concurrent use.
type Tree struct {
	// levels[0] holds the items' boxes, and each level above has one box for fanout of those below.
	levels [][]Box
	items  []int32
}

// NewTree indexes the boxes, leaving out the empty ones. Searches name them by position.
func NewTree(boxes []Box) *Tree {
	extent := BoxOf()
	for _, b := range boxes {
		extent = extent.With(b)
	}
	const cells = 1<<16 - 1
	perX, perY := cells/max(extent.MaxX-extent.MinX, 1e-300), cells/max(extent.MaxY-extent.MinY, 1e-300)
	order := make([]uint64, 0, len(boxes))
	for k, b := range boxes {
		if !b.Empty() {
			x, y := ((b.MinX+b.MaxX)/2-extent.MinX)*perX, ((b.MinY+b.MaxY)/2-extent.MinY)*perY
			order = append(order, uint64(hilbert(uint32(x), uint32(y)))<<32|uint64(k))
		}
	}
	slices.Sort(order)
	t, level := &Tree{items: make([]int32, len(order))}, make([]Box, len(order))
	for k, entry := range order {
		t.items[k], level[k] = int32(uint32(entry)), boxes[uint32(entry)]
	}
	for t.levels = append(t.levels, level); len(level) > fanout; t.levels = append(t.levels, level) {
		var parents []Box
		for children := range slices.Chunk(level, fanout) {
			box := children[0]
			for _, child := range children[1:] {
				box = box.With(child)
			}
			parents = append(parents, box)
		}
		level = parents
	}
	return t
}

// hilbert is the position of a cell of a 2^16 square along the Hilbert curve.
func hilbert(x, y uint32) (position uint32) {
	for bit := 15; bit >= 0; bit-- {
		right, up := x>>bit&1, y>>bit&1
		position = position<<2 | (3*right ^ up)
		flip, swap := -(right &^ up), (x^y)&(up-1)
		x, y = x^swap^flip, y^swap^flip
	}
	return position
}

// Search visits the items whose boxes meet b.
func (t *Tree) Search(b Box, visit func(item int)) { t.search(len(t.levels)-1, 0, b, visit) }

func (t *Tree) search(level, first int, b Box, visit func(int)) {
	boxes := t.levels[level]
	for k := first; k < min(first+fanout, len(boxes)); k++ {
		switch {
		case !boxes[k].meets(b):
		case level == 0:
			visit(int(t.items[k]))
		default:
			t.search(level-1, k*fanout, b, visit)
		}
	}
}

// Closest visits the items whose boxes lie within a radius of p, nearer ones mostly first.
// Each visit returns the radius for the rest of the search.
func (t *Tree) Closest(p Point, m Metric, radius float64, visit func(item int) float64) {
	t.closest(len(t.levels)-1, 0, p, m.floor(), radius, visit)
}

func (t *Tree) closest(level, first int, p Point, m Metric, radius float64, visit func(int) float64) float64 {
	boxes := t.levels[level][first:min(first+fanout, len(t.levels[level]))]
	var squares [fanout]float64
	for k := range boxes {
		dx, dy := outside(p.X, boxes[k].MinX, boxes[k].MaxX), outside(p.Y, boxes[k].MinY, boxes[k].MaxY)
		squares[k] = m.XX*dx*dx + m.YY*dy*dy
	}
	for range boxes {
		next := 0
		for k := range boxes {
			if squares[k] < squares[next] {
				next = k
			}
		}
		if squares[next] > radius*radius {
			break
		}
		squares[next] = math.Inf(1)
		if level == 0 {
			radius = visit(int(t.items[first+next]))
		} else {
			radius = t.closest(level-1, (first+next)*fanout, p, m, radius, visit)
		}
	}
	return radius
}

func outside(x, low, high float64) float64 {
	if x < low {
		return low - x
	}
	if x > high {
		return x - high
	}
	return 0
}
