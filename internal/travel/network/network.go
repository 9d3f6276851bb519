// Package network is a road network in memory: which of its components count, where points join it,
// what barriers and turn restrictions make of it, and the costs along its edges. It knows no SQL.
package network

import (
	"math"
	"slices"
	"sync"

	"github.com/pgsiting/pgsiting/internal/travel/plane"
)

// Edge is a road between two vertices.
type Edge struct {
	// Line runs from Source to Target. An edge with none can be driven, but takes no points.
	Line           plane.Line
	Source, Target int32
	// Forward and Backward are the costs of the whole edge, or +Inf where it is closed.
	Forward, Backward float64
	// Row is the row of the user's table that the edge is all or part of.
	Row int32
	// Access says how readily points join it.
	Access Access

	// Metres, Connectivity and Component are set by New.
	Metres       float64
	Connectivity Connectivity
	// Component numbers the edge's component of the network, from 0 for the longest, or is -1 between components.
	Component int32
	// between names the two vertices that the edge ran between before any barrier cut it.
	between [2]int32
	// reaches holds, for a weakly connected edge, the first network that it leads to and the first that
	// leads to it, by tripEnd, or -1.
	reaches [2]int32
}

// Open reports whether the edge can be driven in some direction.
func (e *Edge) Open() bool { return isFinite(e.Forward) || isFinite(e.Backward) }

// Network is a set of edges. It is read-only once built.
type Network struct {
	Scale    *plane.Scale
	Edges    []Edge
	Vertices int

	// Block is the usual room between roads, in metres.
	Block float64

	tree func() *plane.Tree
	// leaving[first[v]:first[v+1]] are the arcs that leave vertex v, closed ones included.
	first   []int32
	leaving []arc
	heads   []int32
}

// New indexes the edges, which it keeps, and finds which are usable.
func New(scale *plane.Scale, edges []Edge, vertices int, islands Islands) *Network {
	n := &Network{Scale: scale, Edges: edges, Vertices: vertices}
	for k := range edges {
		e := &edges[k]
		e.Metres, e.between = scale.Length(e.Line), [2]int32{min(e.Source, e.Target), max(e.Source, e.Target)}
	}
	n.index()
	n.classify(islands)
	return n
}

func (n *Network) index() {
	n.tree = sync.OnceValue(func() *plane.Tree {
		boxes := make([]plane.Box, len(n.Edges))
		for k := range n.Edges {
			boxes[k] = plane.BoxOf(n.Edges[k].Line...)
		}
		return plane.NewTree(boxes)
	})
	go n.tree() // It is not needed until points are snapped.
	n.heads, n.first = make([]int32, 2*len(n.Edges)), make([]int32, n.Vertices+1)
	for k := range n.Edges {
		e := &n.Edges[k]
		n.heads[2*k], n.heads[2*k+1] = e.Target, e.Source
		n.first[e.Source+1]++
		n.first[e.Target+1]++
	}
	for v := range n.Vertices {
		n.first[v+1] += n.first[v]
	}
	n.leaving = make([]arc, 2*len(n.Edges))
	next := slices.Clone(n.first)
	for a := range arc(len(n.leaving)) {
		n.leaving[next[n.tail(a)]] = a
		next[n.tail(a)]++
	}
}

// Reversed returns the network with every edge's directions swapped.
func (n *Network) Reversed() *Network {
	reversed := *n
	reversed.Edges = slices.Clone(n.Edges)
	for k := range reversed.Edges {
		e := &reversed.Edges[k]
		e.Forward, e.Backward = e.Backward, e.Forward
		slices.Reverse(e.reaches[:])
	}
	return &reversed
}

// arc is an edge in one direction: twice its index, plus one if backward.
type arc int32

func forward(edge int32) arc { return arc(2 * edge) }

func (a arc) edge() int32 { return int32(a >> 1) }

func (a arc) reverse() arc { return a ^ 1 }

func (n *Network) tail(a arc) int32 { return n.heads[a.reverse()] }

func (n *Network) head(a arc) int32 { return n.heads[a] }

func (n *Network) cost(a arc) float64 {
	if a&1 == 0 {
		return n.Edges[a.edge()].Forward
	}
	return n.Edges[a.edge()].Backward
}

func (n *Network) arcsFrom(vertex int32) []arc { return n.leaving[n.first[vertex]:n.first[vertex+1]] }

func isFinite(cost float64) bool { return cost < math.Inf(1) }

// share is the cost of a fraction of a road. A closed road stays closed, however little of it is driven.
func share(cost, fraction float64) float64 {
	if !isFinite(cost) {
		return cost
	}
	return cost * fraction
}
