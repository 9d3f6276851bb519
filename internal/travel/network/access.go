package network

import "github.com/pgsiting/pgsiting/internal/travel/plane"

// Access says how readily points join an edge.
type Access uint8

// The kinds of access.
const (
	// AtGrade is a road on the ground.
	AtGrade Access = iota
	// Elevated takes a point only if every road at grade is Detour farther off.
	Elevated
	// Underground takes a point only if no road at grade is within reach.
	Underground
	// NoAccess is driven, but takes no points.
	NoAccess
)

// tripEnd says whether vehicles leave a point or come to it.
type tripEnd int

const (
	origin tripEnd = iota
	destination
)

// Detour is how much farther than the closest road another must be for the difference to matter: half
// a block, and at most 100 m. It is less than that only at SRID 0, where a town may be a few units wide.
func (n *Network) Detour() float64 { return min(100, n.Block/2) }

// SnapSites joins the points that vehicles leave from to their roads, within a radius.
func (n *Network) SnapSites(points []plane.Point, radius float64) []Snap {
	return n.snapEach(points, func(s *snapper, p plane.Point) Snap { return s.join(p, radius, origin) })
}

// SnapDemand joins the points that vehicles come to, as SnapSites does.
func (n *Network) SnapDemand(points []plane.Point, radius float64) []Snap {
	return n.snapEach(points, func(s *snapper, p plane.Point) Snap { return s.join(p, radius, destination) })
}

// join takes the closest road that serves one end of a trip. A one-way trap is often a slip in the
// data, so it gives way to a road of a network that is at most twice as far, unless that would put
// the point on a lesser network than the trap's own.
func (s *snapper) join(p plane.Point, radius float64, end tripEnd) Snap {
	closest := s.preferGrade(p, radius, func(e *Edge) bool {
		return e.Connectivity.Usable() || e.Connectivity == WeaklyConnected && e.reaches[end] >= 0
	})
	trap := s.edgeOf(closest)
	if trap == nil || trap.Connectivity.Usable() {
		return closest
	}
	other := s.preferGrade(p, radius, func(e *Edge) bool { return e.Connectivity.Usable() })
	road := s.edgeOf(other)
	if road == nil || other.Metres > 2*closest.Metres || other.Metres > closest.Metres && road.Component > trap.reaches[end] {
		return closest
	}
	return other
}

// preferGrade takes the closest road that passes a filter, as far as its Access allows.
func (s *snapper) preferGrade(p plane.Point, radius float64, keep func(*Edge) bool) Snap {
	closest := s.snap(p, radius, func(e *Edge) bool { return e.Access != NoAccess && keep(e) })
	road := s.edgeOf(closest)
	if road == nil || road.Access == AtGrade {
		return closest
	}
	ground := s.snap(p, radius, func(e *Edge) bool { return e.Access == AtGrade && keep(e) })
	if len(ground.Anchors) > 0 && (road.Access == Underground || ground.Metres < closest.Metres+s.Detour()) {
		return ground
	}
	return closest
}

// edgeOf returns the edge that a point joins, or nil.
func (n *Network) edgeOf(snap Snap) *Edge {
	if len(snap.Anchors) == 0 {
		return nil
	}
	return &n.Edges[snap.Anchors[0].Edge]
}

// RowsJoined lists the rows of the roads by which a point gets on to the network: at a vertex, all
// those there that take points.
func (n *Network) RowsJoined(snap Snap) (rows []int32) {
	for _, at := range snap.Anchors {
		if !at.AtVertex() {
			rows = append(rows, n.Edges[at.Edge].Row)
			continue
		}
		for _, a := range n.arcsFrom(n.vertex(at)) {
			if e := &n.Edges[a.edge()]; e.Access != NoAccess {
				rows = append(rows, e.Row)
			}
		}
	}
	return rows
}
