package network

import (
	"cmp"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/travel/plane"
)

// Junction is a vertex that a station could stand at.
type Junction struct {
	Vertex int32
	At     plane.Point
	// Component is that of its roads.
	Component int32
	// Ways counts its distinct neighbours, and Speed adds up the metres for each unit of cost toward them.
	Ways  int
	Speed float64
}

// Junctions lists the vertices, of those numbered below a limit, that have an open road of a network, at grade.
// Those where three ways meet come first, and then those on faster roads: the order to thin them in.
func (n *Network) Junctions(vertices int) []Junction {
	var junctions []Junction
	for v := range int32(vertices) {
		if j := n.Junction(v); j.Ways > 0 {
			junctions = append(junctions, j)
		}
	}
	slices.SortFunc(junctions, func(a, b Junction) int {
		return cmp.Or(cmp.Compare(min(b.Ways, 3), min(a.Ways, 3)), cmp.Compare(b.Speed, a.Speed), cmp.Compare(a.At.Y, b.At.Y), cmp.Compare(a.At.X, b.At.X), cmp.Compare(a.Vertex, b.Vertex))
	})
	return junctions
}

// Junction describes a vertex. It has no Ways if no station could stand there.
func (n *Network) Junction(vertex int32) Junction {
	j, arcs := Junction{Vertex: vertex}, n.arcsFrom(vertex)
	counts := func(a arc) bool {
		e := &n.Edges[a.edge()]
		return e.Connectivity.Usable() && e.Access == AtGrade && e.Component >= 0 && e.Open() && e.Line != nil
	}
	for k, a := range arcs {
		if !counts(a) || slices.ContainsFunc(arcs[:k], func(b arc) bool { return n.head(b) == n.head(a) && counts(b) }) {
			continue
		}
		e := &n.Edges[a.edge()]
		if j.Ways++; j.Ways == 1 {
			if j.At, j.Component = e.Line[0], e.Component; a&1 == 1 {
				j.At = e.Line.Last()
			}
		}
		if cost := min(e.Forward, e.Backward); cost > 0 {
			j.Speed += e.Metres / cost
		}
	}
	// Ten significant bits, so that rounding errors do not decide the order.
	fraction, exponent := math.Frexp(j.Speed)
	j.Speed = math.Ldexp(math.Round(fraction*1024)/1024, exponent)
	return j
}

// RowsAt lists the rows of the roads that meet at a vertex, fastest first.
func (n *Network) RowsAt(vertex int32) (rows []int32) {
	pace := func(a arc) float64 {
		e := &n.Edges[a.edge()]
		return float64(float32(min(e.Forward, e.Backward) / e.Metres))
	}
	for _, a := range slices.SortedStableFunc(slices.Values(n.arcsFrom(vertex)), func(a, b arc) int { return cmp.Compare(pace(a), pace(b)) }) {
		rows = append(rows, n.Edges[a.edge()].Row)
	}
	return rows
}

// Thinner returns a function that keeps each junction, in order, unless one of the same component
// that is kept already lies closer than spacing. Every junction is then within spacing of one that
// is kept. The function returns nil as soon as it has more than most.
func (n *Network) Thinner(junctions []Junction) func(spacing float64, most int) []Junction {
	boxes := make([]plane.Box, len(junctions))
	for k, j := range junctions {
		boxes[k] = plane.BoxOf(j.At)
	}
	tree := plane.NewTree(boxes)
	return func(spacing float64, most int) (kept []Junction) {
		// Junctions that are spacing apart as drawn stay, in spite of a projection's scale error.
		const scaleError = 1e-3
		dropped := make([]bool, len(junctions))
		for k, j := range junctions {
			if dropped[k] {
				continue
			}
			if kept = append(kept, j); len(kept) > most {
				return nil
			}
			m := n.Scale.At(j.At)
			tree.Search(boxes[k].Grown(m, spacing), func(other int) {
				if o := junctions[other]; o.Component == j.Component && m.Distance(j.At, o.At) < spacing*(1-scaleError) {
					dropped[other] = true
				}
			})
		}
		return kept
	}
}
