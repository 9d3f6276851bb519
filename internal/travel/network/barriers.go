package network

import (
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/travel/plane"
)

// Shape is one row of a barrier layer.
type Shape struct {
	Points []plane.Point
	Lines  []plane.Line
	// Rings are the closed rings of valid polygons, holes included.
	Rings []plane.Line
}

// Barrier is a layer of shapes with one effect, which counts once where its shapes overlap.
type Barrier struct {
	Shapes []Shape
	// Factor multiplies the cost of road that is covered, and Delay is the cost of passing a point
	// or a line. +Inf closes the road.
	Factor, Delay float64
	// Within is how far a point may be from its road.
	Within float64
}

// block is the part of an edge, in metres along it, that a barrier covers. At a single place, from equals to.
type block struct {
	barrier  int
	from, to float64
}

// Blocked returns the network with its edges cut at the barriers and their costs changed. The
// parts keep their edge's connectivity, so that a point stays on its own road when that is cut off.
// It also returns, for each barrier, the shapes that changed no road.
func (n *Network) Blocked(barriers []Barrier) (*Network, [][]int) {
	if len(barriers) == 0 {
		return n, nil
	}
	blocks, idle := map[int32][]block{}, make([][]int, len(barriers))
	for b, barrier := range barriers {
		for s, shape := range barrier.Shapes {
			used := false
			n.place(shape, barrier.Within, func(edge int32, from, to float64) {
				if from < to && barrier.Factor != 1 || from == to && barrier.Delay != 0 {
					used, blocks[edge] = true, append(blocks[edge], block{b, from, to})
				}
			})
			if !used {
				idle[b] = append(idle[b], s)
			}
		}
	}
	cut := &Network{Scale: n.Scale, Vertices: n.Vertices, Block: n.Block, Edges: make([]Edge, 0, len(n.Edges)+2*len(blocks))}
	for k, e := range n.Edges {
		if on := blocks[int32(k)]; on != nil {
			cut.addParts(e, on, barriers)
		} else {
			cut.Edges = append(cut.Edges, e)
		}
	}
	cut.index()
	return cut, idle
}

type placer func(edge int32, from, to float64)

func (n *Network) place(shape Shape, within float64, visit placer) {
	for _, snap := range n.SnapAll(shape.Points, within, func(e *Edge) bool { return e.Connectivity.Usable() }) {
		for _, at := range snap.Anchors {
			if !at.AtVertex() {
				along := at.Fraction * n.Edges[at.Edge].Metres
				visit(at.Edge, along, along)
				continue
			}
			for _, a := range n.arcsFrom(n.vertex(at)) {
				along := float64(a&1) * n.Edges[a.edge()].Metres
				visit(a.edge(), along, along)
			}
		}
	}
	n.overlay(shape.Rings, true, visit, func(int32, float64, float64) {})
	for _, line := range shape.Lines {
		// A line drawn along a road blocks that road, and not the side streets that it touches.
		var crossings []func()
		along := false
		n.overlay([]plane.Line{line}, false,
			func(edge int32, from, to float64) { along = true; visit(edge, from, to) },
			func(edge int32, from, to float64) { crossings = append(crossings, func() { visit(edge, from, to) }) })
		for k := 0; k < len(crossings) && !along; k++ {
			crossings[k]()
		}
	}
}

// overlay finds the stretches of road that lie on the lines, or inside them if they are rings,
// and the places where roads meet them.
func (n *Network) overlay(lines []plane.Line, rings bool, covered, met placer) {
	segments, extent := n.Scale.Segments(lines...), plane.BoxOf()
	if len(segments) == 0 {
		return
	}
	for _, line := range lines {
		extent = extent.With(plane.BoxOf(line...))
	}
	tree, m, touch := plane.SegmentTree(segments), n.Scale.At(lines[0][0]), n.Scale.Touch
	covers := func(p plane.Point) (on bool) {
		tree.Search(plane.BoxOf(p).Grown(m, touch), func(k int) {
			on = on || m.Gap(p, plane.Line{segments[k].A, segments[k].B}) <= touch
		})
		if on || !rings {
			return on
		}
		tree.Search(plane.Box{MinX: p.X, MinY: p.Y, MaxX: math.Inf(1), MaxY: p.Y}, func(k int) {
			if a, b := segments[k].A, segments[k].B; (a.Y > p.Y) != (b.Y > p.Y) && a.X+(p.Y-a.Y)/(b.Y-a.Y)*(b.X-a.X) > p.X {
				on = !on
			}
		})
		return on
	}
	n.tree().Search(extent.Grown(m, touch), func(k int) {
		e, marks := &n.Edges[k], []float64(nil)
		for _, step := range n.Scale.Segments(e.Line) {
			tree.Search(plane.BoxOf(step.A, step.B).Grown(m, touch), func(s int) {
				n.Scale.Contacts(step, segments[s], func(t, _ float64) { marks = append(marks, step.Along(t)) })
			})
		}
		for _, along := range marks {
			met(int32(k), along, along)
		}
		marks = n.marks(e, marks)
		for i := range len(marks) - 1 {
			if marks[i] < marks[i+1] && covers(n.Scale.Along(e.Line, (marks[i]+marks[i+1])/2)) {
				covered(int32(k), marks[i], marks[i+1])
			}
		}
	})
}

// marks sorts distances along an edge, merges those that touch, and puts the edge's ends round them.
func (n *Network) marks(e *Edge, distances []float64) []float64 {
	slices.Sort(distances)
	marks := []float64{0}
	for _, along := range distances {
		if along > marks[len(marks)-1]+n.Scale.Touch && along < e.Metres-n.Scale.Touch {
			marks = append(marks, along)
		}
	}
	return append(marks, e.Metres)
}

// addParts adds an edge, cut at its blocks. A delay becomes an edge of no length. At a vertex it is
// halved, since a vehicle that passes meets it on two edges.
func (n *Network) addParts(whole Edge, blocks []block, barriers []Barrier) {
	var distances []float64
	for _, b := range blocks {
		distances = append(distances, b.from, b.to)
	}
	marks := n.marks(&whole, distances)
	lines := []plane.Line{nil}
	if whole.Line != nil {
		lines = n.Scale.Cut(whole.Line, marks[1:len(marks)-1])
	}
	at := whole.Source
	add := func(line plane.Line, metres float64, cost func(float64) float64) {
		part := whole
		part.Line, part.Metres, part.Forward, part.Backward = line, metres, cost(whole.Forward), cost(whole.Backward)
		part.Source, part.Target = at, int32(n.Vertices)
		at, n.Vertices, n.Edges = part.Target, n.Vertices+1, append(n.Edges, part)
	}
	for k, mark := range marks {
		delay, factor, last := 0.0, 1.0, k == len(marks)-1
		for i, barrier := range barriers {
			has := func(test func(block) bool) bool {
				return slices.ContainsFunc(blocks, func(b block) bool { return b.barrier == i && test(b) })
			}
			if has(func(b block) bool { return b.from == b.to && math.Abs(b.from-mark) <= n.Scale.Touch }) {
				delay += barrier.Delay
			}
			if !last && has(func(b block) bool { return 2*b.from < mark+marks[k+1] && mark+marks[k+1] < 2*b.to }) {
				factor *= barrier.Factor
			}
		}
		if k == 0 || last {
			delay /= 2
		}
		if delay > 0 {
			add(nil, 0, func(cost float64) float64 { return share(cost, 0) + delay })
		}
		if !last {
			metres, fraction := marks[k+1]-mark, 1.0
			if len(marks) > 2 {
				fraction = metres / whole.Metres
			}
			add(lines[k], metres, func(cost float64) float64 { return share(factor, share(cost, fraction)) })
		}
	}
	n.Vertices--
	n.Edges[len(n.Edges)-1].Target = whole.Target
}
