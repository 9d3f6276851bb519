package network

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/pgsiting/pgsiting/internal/travel/plane"
	"github.com/pgsiting/pgsiting/internal/travel/sets"
)

// Standing says what part an edge plays.
type Standing uint8

// The standings. Points join only the first three.
const (
	// Main is the longest piece within which every place can reach every other.
	Main Standing = iota
	// Island is another such piece, large or remote enough to be a network of its own.
	Island
	// Link leads from one network to another, one way.
	Link
	// Trap is joined to a network, but cannot be both entered from one and left to one.
	Trap
	// Scrap is joined to no network.
	Scrap
	// Closed cannot be driven in either direction.
	Closed
)

// Usable reports whether points may join such an edge.
func (s Standing) Usable() bool { return s <= Link }

const (
	// A piece of islandMetres, or of islandShare of the main piece, is a network wherever it lies.
	islandMetres = 5000
	islandShare  = 1.0 / 3
	// blockMetres is the least width taken for a block: the room between roads where a scrap may lie.
	blockMetres = 200
	// remoteMetres from every network, a piece is no scrap of one, however long the blocks are.
	remoteMetres = 1000
)

// Islands is what helps to tell a small island from a scrap.
type Islands struct {
	// Metres, if not nil, replaces every other rule: a piece with so much road is a network.
	Metres *float64
	// Stations and Demand give the existing stations and the demand. They are called only for a piece in doubt.
	Stations, Demand func() []plane.Point
}

type piece struct {
	edges  []int32
	metres float64
	// group names the edges that are joined to the piece if direction is ignored.
	group     int32
	isNetwork bool
}

// judge sets each edge's Standing and Piece.
func (n *Network) judge(islands Islands) {
	groups := sets.New(n.Vertices)
	for k := range n.Edges {
		if e := &n.Edges[k]; e.Open() {
			groups.Join(e.Source, e.Target)
		}
	}
	pieces := n.pieces(groups)
	n.Block = n.block()
	hasStation, hasDemand := n.holders(islands.Stations), n.holders(islands.Demand)
	hasNetwork := make([]bool, n.Vertices)
	var roots []int32
	for k := range pieces {
		p := &pieces[k]
		switch {
		case islands.Metres != nil:
			p.isNetwork = k == 0 || p.metres >= *islands.Metres
		case p.metres >= min(islandMetres, islandShare*pieces[0].metres):
			p.isNetwork = true
		case !hasNetwork[p.group]:
			gap, apart := n.separation(p, pieces)
			p.isNetwork = apart && (p.metres >= 1.5*n.Block || gap > min(5*n.Block, remoteMetres) || hasStation()[int32(k)] && hasDemand()[int32(k)])
		}
		if p.isNetwork {
			hasNetwork[p.group] = true
			for _, e := range p.edges {
				roots = append(roots, n.Edges[e].Source, n.Edges[e].Target)
			}
		}
	}
	entered, left := n.flood(roots, 0), n.flood(roots, 1)
	for k := range n.Edges {
		switch e := &n.Edges[k]; {
		case !e.Open():
			e.Standing = Closed
		case e.Piece == 0:
			e.Standing = Main
		case e.Piece > 0 && pieces[e.Piece].isNetwork:
			e.Standing = Island
		case entered[e.Source] && left[e.Source] && entered[e.Target] && left[e.Target]:
			e.Standing = Link
		case hasNetwork[groups.Find(e.Source)]:
			e.Standing = Trap
		default:
			e.Standing = Scrap
		}
	}
}

// pieces returns the strongly connected components that have edges, longest first. A group with
// hardly a round trip in it, such as a river or an evacuation plan, is one piece as a whole.
func (n *Network) pieces(groups sets.Sets) []piece {
	component := n.components()
	total, round := make([]float64, n.Vertices), make([]float64, n.Vertices)
	for k := range n.Edges {
		if e := &n.Edges[k]; e.Open() {
			total[groups.Find(e.Source)] += e.Metres
			if component[e.Source] == component[e.Target] {
				round[groups.Find(e.Source)] += e.Metres
			}
		}
	}
	var pieces []piece
	place := make([]int32, n.Vertices) // by the vertex that names a piece: its position, plus 1
	for k := range n.Edges {
		e := &n.Edges[k]
		e.Piece = -1
		group, name := groups.Find(e.Source), component[e.Source]
		whole := round[group] < total[group]/10
		if whole {
			name = group
		}
		if !e.Open() || !whole && name != component[e.Target] {
			continue
		}
		if place[name] == 0 {
			pieces = append(pieces, piece{group: group})
			place[name] = int32(len(pieces))
		}
		p := &pieces[place[name]-1]
		p.edges, p.metres = append(p.edges, int32(k)), p.metres+e.Metres
	}
	slices.SortStableFunc(pieces, func(a, b piece) int { return cmp.Compare(b.metres, a.metres) })
	for k, p := range pieces {
		for _, e := range p.edges {
			n.Edges[e].Piece = int32(k)
		}
	}
	return pieces
}

// components names each vertex's strongly connected component by one of its vertices, in two
// passes (Sharir 1981).
func (n *Network) components() []int32 {
	finished, next := make([]int32, 0, n.Vertices), slices.Clone(n.first)
	seen := make([]bool, n.Vertices)
	var stack []int32
	for root := range int32(n.Vertices) {
		if !seen[root] {
			seen[root], stack = true, append(stack, root)
		}
		for len(stack) > 0 {
			v := stack[len(stack)-1]
			if next[v] == n.first[v+1] {
				finished, stack = append(finished, v), stack[:len(stack)-1]
				continue
			}
			a := n.leaving[next[v]]
			next[v]++
			if w := n.head(a); isFinite(n.cost(a)) && !seen[w] {
				seen[w], stack = true, append(stack, w)
			}
		}
	}
	clear(seen)
	component := make([]int32, n.Vertices)
	for _, root := range slices.Backward(finished) {
		if !seen[root] {
			stack = n.spread(append(stack[:0], root), 1, seen)
			for _, v := range stack {
				component[v] = root
			}
		}
	}
	return component
}

// flood marks the vertices that the roots reach, or with against = 1, those that reach the roots.
func (n *Network) flood(roots []int32, against arc) []bool {
	seen := make([]bool, n.Vertices)
	n.spread(slices.Clone(roots), against, seen)
	return seen
}

// spread is flood through the vertices not yet seen. It appends them to queue.
func (n *Network) spread(queue []int32, against arc, seen []bool) []int32 {
	for _, v := range queue {
		seen[v] = true
	}
	for k := 0; k < len(queue); k++ {
		for _, a := range n.arcsFrom(queue[k]) {
			if w := n.head(a); !seen[w] && isFinite(n.cost(a^against)) {
				seen[w], queue = true, append(queue, w)
			}
		}
	}
	return queue
}

// block is the usual room between roads.
func (n *Network) block() float64 {
	lengths := []float64{0}
	for k := 0; k < len(n.Edges); k += 1 + len(n.Edges)/1000 {
		lengths = append(lengths, n.Edges[k].Metres)
	}
	slices.Sort(lengths)
	usual := lengths[len(lengths)/2]
	if n.Scale.Unitless {
		return min(2*usual, max(usual, blockMetres))
	}
	return max(usual, blockMetres)
}

// holders returns a function that finds, once, the pieces that are the closest road to some point.
func (n *Network) holders(points func() []plane.Point) func() map[int32]bool {
	return sync.OnceValue(func() map[int32]bool {
		held := map[int32]bool{}
		for _, snap := range n.SnapAll(points(), n.Block, (*Edge).Open) {
			for _, anchor := range snap.Anchors {
				held[n.Edges[anchor.Edge].Piece] = true
			}
		}
		return held
	})
}

// separation gives the gap between a small piece and the networks found so far, or +Inf beyond five
// blocks. The piece lies apart unless it all but touches one, or lies mostly within a block of one.
func (n *Network) separation(p *piece, pieces []piece) (gap float64, apart bool) {
	block := n.Block
	inNetwork := func(e *Edge) bool { return e.Piece >= 0 && pieces[e.Piece].isNetwork }
	gap, sum, count := math.Inf(1), 0.0, 0.0
	for _, e := range p.edges {
		if line := n.Edges[e].Line; line != nil {
			for _, end := range [2]plane.Point{line[0], line.Last()} {
				_, metres := n.Closest(end, 5*block, inNetwork)
				gap, sum, count = min(gap, metres), sum+min(metres, 5*block), count+1
			}
		}
	}
	return gap, gap > block/10 && sum > block*count
}
