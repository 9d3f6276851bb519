package osm

import (
	"slices"

	"github.com/pgsiting/pgsiting/internal/travel/plane"
)

// vertex is where edges meet. A barrier's node is several, one for each edge that ends there, so that no route passes it.
type vertex struct {
	node int64
	at   plane.Point
}

// edge is a part of a road between two vertices. Edges and vertices are known by their places in the network, from 0.
type edge struct {
	*road
	stretch
	ends   [2]int
	metres float64
}

// seconds is the time to drive an edge. As in osm2pgrouting, that of a closed direction is negative.
func (e *edge) seconds(d direction) float64 {
	if e.kph[d] == 0 {
		return -max(3.6*e.metres/e.kph[1-d], 1e-3)
	}
	return 3.6 * e.metres / e.kph[d]
}

func (e *edge) cut(from, to int) edge {
	return edge{road: e.road, stretch: stretch{e.nodes[from : to+1], e.line[from : to+1]}}
}

// endNodes returns the nodes at an edge's ends, the lesser first.
func (e *edge) endNodes() [2]int64 {
	a, b := e.nodes[0], e.nodes[len(e.nodes)-1]
	return [2]int64{min(a, b), max(a, b)}
}

type network struct {
	edges    []edge
	vertices []vertex
}

// newNetwork cuts roads into edges at the nodes that they share, and at barriers. Roads that cross with no
// shared node, as at a bridge, do not meet.
func newNetwork(x *extract, roads []*road, count *tally) *network {
	uses := map[int64]int{}
	for _, r := range roads {
		for _, s := range r.stretches {
			for _, id := range s.nodes {
				uses[id]++
			}
		}
	}
	barriers := map[int64]bool{}
	for _, n := range x.taggedNodes {
		if uses[n.id] > 0 && blocks(n.tags) {
			barriers[n.id] = true
		}
	}
	count.barriers = len(barriers)
	var edges []edge
	for _, r := range roads {
		for _, s := range r.stretches {
			whole, from := edge{road: r, stretch: s}, 0
			for k, id := range s.nodes {
				if k > 0 && (uses[id] > 1 || barriers[id] || k == len(s.nodes)-1) {
					edges, from = append(edges, whole.cut(from, k)), k
				}
			}
		}
	}
	// The first pass halves each loop, and the second parts those halves.
	n := &network{edges: splitParallel(splitParallel(dropLooseFerries(edges, count)))}
	known := make(map[int64]int, len(edges))
	for k := range n.edges {
		e := &n.edges[k]
		e.metres = length(e.line)
		for end, at := range []int{0, len(e.nodes) - 1} {
			id := e.nodes[at]
			if _, seen := known[id]; !seen || barriers[id] {
				known[id] = len(n.vertices)
				n.vertices = append(n.vertices, vertex{id, e.line[at]})
			}
			e.ends[end] = known[id]
		}
	}
	return n
}

// splitParallel halves the loops, and the edges that have the same two ends as another. A banned path names
// edges alone, and would otherwise hold at both ends.
func splitParallel(edges []edge) []edge {
	between := make(map[[2]int64]int, len(edges))
	for k := range edges {
		between[edges[k].endNodes()]++
	}
	split := make([]edge, 0, len(edges))
	for _, e := range edges {
		if ends, last := e.endNodes(), len(e.nodes)-1; last > 1 && (between[ends] > 1 || ends[0] == ends[1]) {
			split = append(split, e.cut(0, last/2), e.cut(last/2, last))
		} else {
			split = append(split, e)
		}
	}
	return split
}

// dropLooseFerries removes the crossings that lead to no road, as one to another country does.
func dropLooseFerries(edges []edge, count *tally) []edge {
	afloat := func() int {
		ferries := map[*road]bool{}
		for _, e := range edges {
			if e.class.name == ferry {
				ferries[e.road] = true
			}
		}
		return len(ferries)
	}
	before := afloat()
	for size := 0; before > 0 && size != len(edges); {
		size = len(edges)
		degree := make(map[int64]int, size)
		for k := range edges {
			for _, id := range edges[k].endNodes() {
				degree[id]++
			}
		}
		edges = slices.DeleteFunc(edges, func(e edge) bool {
			ends := e.endNodes()
			return e.class.name == ferry && (degree[ends[0]] == 1 || degree[ends[1]] == 1)
		})
	}
	count.ferriesLeftOut += before - afloat()
	return edges
}
