package network

import "github.com/pgsiting/pgsiting/internal/travel/plane"

// NearMiss is a dead end that stops just short of another road.
type NearMiss struct {
	Edge, Other int32
	At          plane.Point
	Metres      float64
}

// NearMisses finds the dead ends within a radius of a road that is not their own or the one that they leave.
// It also counts all the dead ends.
func (n *Network) NearMisses(radius float64) (misses []NearMiss, deadEnds int) {
	for v := range int32(n.Vertices) {
		arcs := n.arcsFrom(v)
		if len(arcs) == 0 || !n.isDeadEnd(v) {
			continue
		}
		e, from := &n.Edges[arcs[0].edge()], n.head(arcs[0])
		if e.Line == nil || !e.Open() {
			continue
		}
		deadEnds++
		at := n.Position(Anchor{arcs[0].edge(), float64(arcs[0] & 1)})
		apart := func(other *Edge) bool { return other.Open() && other.Source != from && other.Target != from }
		if other, metres := n.Closest(at, radius, apart); other >= 0 && e.Metres > radius {
			misses = append(misses, NearMiss{arcs[0].edge(), other, at, metres})
		}
	}
	return misses, deadEnds
}

// isDeadEnd reports whether all of a vertex's edges are one street.
func (n *Network) isDeadEnd(vertex int32) bool {
	arcs := n.arcsFrom(vertex)
	for _, a := range arcs {
		if n.head(a) == vertex || !n.turnsBack(arcs[0].reverse(), a) {
			return false
		}
	}
	return true
}
