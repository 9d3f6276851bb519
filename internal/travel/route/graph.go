// Package route finds least costs over a directed graph with pgRouting, and caches them.
//
// pgRouting's time goes with the number of vertices that it returns. So dead ends and chains are
// folded away first, pgRouting searches the junctions that remain, and the folded vertices get
// their costs by arithmetic.
package route

import (
	"iter"
	"math"
	"slices"
)

// Arc is a step from one node to another, at a finite cost of 0 or more.
type Arc struct {
	From, To int32
	Cost     float64
}

// Step is a node with a cost to it or from it.
type Step struct {
	Node int32
	Cost float64
}

// Graph is a directed graph, ready for routing. It is read-only.
type Graph struct {
	nodes int
	// folded lists the nodes taken out, in order. Their steps lead to nodes folded later, or to the core.
	folded []fold
	steps  []Step
	// core lists the other nodes, and coreArcs names them by their position in it.
	core     []int32
	coreArcs []Arc
}

// fold is a node with the steps into it, steps[in:out], and out of it, steps[out:end], when it was folded.
type fold struct{ node, in, out, end int32 }

// link joins a node to a neighbour. A cost is +Inf if there is no such arc.
type link struct {
	node    int32
	in, out float64
}

// NewGraph folds a graph, in time linear in its size if degrees are small. The same arcs in the
// same order always give the same core.
func NewGraph(nodes int, arcs []Arc) *Graph {
	g := &Graph{nodes: nodes, folded: make([]fold, 0, nodes), steps: make([]Step, 0, len(arcs))}
	links := linksOf(nodes, arcs)
	gone, pending := make([]bool, nodes), make([]int32, nodes)
	for v := range pending {
		pending[v] = int32(v)
	}
	for next := 0; next < len(pending); next++ {
		if v := pending[next]; !gone[v] && foldable(links[v]) {
			gone[v] = true
			g.fold(v, links)
			for _, l := range links[v] {
				pending = append(pending, l.node)
			}
		}
	}
	place := make([]int32, nodes)
	for v := range int32(nodes) {
		if !gone[v] {
			place[v], g.core = int32(len(g.core)), append(g.core, v)
		}
	}
	for _, v := range g.core {
		for _, l := range links[v] {
			if !math.IsInf(l.out, 1) {
				g.coreArcs = append(g.coreArcs, Arc{place[v], place[l.node], l.out})
			}
		}
	}
	return g
}

func linksOf(nodes int, arcs []Arc) [][]link {
	degrees := make([]int32, nodes)
	for _, a := range arcs {
		degrees[a.From]++
		degrees[a.To]++
	}
	links, room := make([][]link, nodes), make([]link, 2*len(arcs))
	for v, degree := range degrees {
		links[v], room = room[:0:degree], room[degree:]
	}
	for _, a := range arcs {
		connect(links, a)
	}
	return links
}

// connect adds an arc. Of parallel arcs the cheapest counts, and a loop is of no use.
func connect(links [][]link, a Arc) {
	if a.From == a.To {
		return
	}
	out := linkTo(&links[a.From], a.To)
	out.out = min(out.out, a.Cost)
	linkTo(&links[a.To], a.From).in = out.out
}

func linkTo(links *[]link, node int32) *link {
	at := slices.IndexFunc(*links, func(l link) bool { return l.node == node })
	if at < 0 {
		at, *links = len(*links), append(*links, link{node, math.Inf(1), math.Inf(1)})
	}
	return &(*links)[at]
}

// foldable reports whether a node offers no choice of route: it has at most two neighbours, or
// at most one way in or one way out.
func foldable(links []link) bool {
	in, out := 0, 0
	for _, l := range links {
		if !math.IsInf(l.in, 1) {
			in++
		}
		if !math.IsInf(l.out, 1) {
			out++
		}
	}
	return len(links) > 0 && (len(links) <= 2 || min(in, out) == 0 || min(in, out) == 1 && len(links) <= 4)
}

// fold records a node's arcs, and replaces them with arcs between its neighbours.
func (g *Graph) fold(v int32, links [][]link) {
	f := fold{node: v, in: int32(len(g.steps))}
	for _, l := range links[v] {
		links[l.node] = slices.DeleteFunc(links[l.node], func(back link) bool { return back.node == v })
		if !math.IsInf(l.in, 1) {
			g.steps = append(g.steps, Step{l.node, l.in})
		}
	}
	f.out = int32(len(g.steps))
	for _, l := range links[v] {
		if !math.IsInf(l.out, 1) {
			g.steps = append(g.steps, Step{l.node, l.out})
		}
	}
	f.end = int32(len(g.steps))
	for _, in := range g.steps[f.in:f.out] {
		for _, out := range g.steps[f.out:f.end] {
			connect(links, Arc{in.Node, out.Node, in.Cost + out.Cost})
		}
	}
	g.folded = append(g.folded, f)
}

// rise sets costs to those from the origin through folded nodes alone, and returns the core nodes
// that are so reached, by their position in the core.
func (g *Graph) rise(origin []Step, costs []float64) (entries []Step) {
	for v := range costs {
		costs[v] = math.Inf(1)
	}
	for _, s := range origin {
		costs[s.Node] = min(costs[s.Node], s.Cost)
	}
	for _, f := range g.folded {
		if cost := costs[f.node]; cost < math.Inf(1) {
			for _, s := range g.steps[f.out:f.end] {
				costs[s.Node] = min(costs[s.Node], cost+s.Cost)
			}
		}
	}
	for at, v := range g.core {
		if costs[v] < math.Inf(1) {
			entries = append(entries, Step{int32(at), costs[v]})
		}
	}
	return entries
}

// descend completes the costs left by rise, given those that pgRouting found in the core.
func (g *Graph) descend(tree iter.Seq[Step], costs []float64) {
	for s := range tree {
		costs[g.core[s.Node]] = s.Cost
	}
	for k := len(g.folded) - 1; k >= 0; k-- {
		f := g.folded[k]
		best := costs[f.node]
		for _, s := range g.steps[f.in:f.out] {
			if cost := costs[s.Node] + s.Cost; cost < best {
				best = cost
			}
		}
		costs[f.node] = best
	}
}

// Reached returns the costs of some route from the origin to each node, which are finite exactly
// where a route exists. It asks nothing of the database.
func (g *Graph) Reached(origin []Step) []float64 {
	costs := make([]float64, g.nodes)
	tree, seen := g.rise(origin, costs), make([]bool, len(g.core))
	for _, s := range tree {
		seen[s.Node] = true
	}
	for next := 0; next < len(tree); next++ {
		s := tree[next]
		first, _ := slices.BinarySearchFunc(g.coreArcs, s.Node, func(a Arc, v int32) int { return int(a.From - v) })
		for _, a := range g.coreArcs[first:] {
			if a.From != s.Node {
				break
			}
			if !seen[a.To] {
				seen[a.To], tree = true, append(tree, Step{a.To, s.Cost + a.Cost})
			}
		}
	}
	g.descend(slices.Values(tree), costs)
	return costs
}
