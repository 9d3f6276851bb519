package network

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/pgsiting/pgsiting/internal/travel/plane"
	"github.com/pgsiting/pgsiting/internal/travel/sets"
)

// Connectivity says how an edge is joined to the rest.
type Connectivity uint8

// The kinds of connectivity. Points join the first three, and the fourth where it leads their way.
const (
	// Main is the longest strongly connected component.
	Main Connectivity = iota
	// Island is another such component, large or remote enough to be a network of its own.
	Island
	// Link leads from one network to another, one way.
	Link
	// WeaklyConnected is joined to a network, but cannot be both entered from one and left to one.
	WeaklyConnected
	// Disconnected is joined to no network.
	Disconnected
	// Closed cannot be driven in either direction.
	Closed
)

// Usable reports whether such an edge can be both entered from a network and left to one.
func (c Connectivity) Usable() bool { return c <= Link }

const (
	// A component of islandMetres, or of islandShare of the main component, is a network wherever it lies.
	islandMetres = 5000
	islandShare  = 1.0 / 3
	// blockMetres is the least width taken for a block: the room between roads where a disconnected component may lie.
	blockMetres = 200
	// remoteMetres from every network, a component is no stray part of one, however long the blocks are.
	remoteMetres = 1000
)

// Islands is what helps to tell a small island from roads that were left disconnected.
type Islands struct {
	// Metres, if not nil, replaces every other rule: a component with so much road is a network.
	Metres *float64
	// Stations and Demand give the existing stations and the demand. They are called only for a component in doubt.
	Stations, Demand func() []plane.Point
}

type component struct {
	edges  []int32
	metres float64
	// weak names the weakly connected component that holds it.
	weak      int32
	isNetwork bool
}

// classify sets each edge's Connectivity and Component.
func (n *Network) classify(islands Islands) {
	weakSets := sets.New(n.Vertices)
	for k := range n.Edges {
		if e := &n.Edges[k]; e.Open() {
			weakSets.Join(e.Source, e.Target)
		}
	}
	components := n.components(weakSets)
	n.Block = n.block()
	hasStation, hasDemand := n.closestTo(islands.Stations), n.closestTo(islands.Demand)
	hasNetwork := make([]bool, n.Vertices)
	reaches := [2][]int32{slices.Repeat([]int32{-1}, n.Vertices), slices.Repeat([]int32{-1}, n.Vertices)}
	left, entered := make([]bool, n.Vertices), make([]bool, n.Vertices)
	for k := range components {
		p := &components[k]
		switch {
		case islands.Metres != nil:
			p.isNetwork = k == 0 || p.metres >= *islands.Metres
		case p.metres >= min(islandMetres, islandShare*components[0].metres):
			p.isNetwork = true
		case !hasNetwork[p.weak]:
			gap, apart := n.separation(p, components)
			p.isNetwork = apart && (p.metres >= 1.5*n.Block || gap > min(5*n.Block, remoteMetres) || hasStation()[int32(k)] && hasDemand()[int32(k)])
		}
		if p.isNetwork {
			hasNetwork[p.weak] = true
			for _, v := range n.reachable(p, 1, left) {
				reaches[origin][v] = int32(k)
			}
			for _, v := range n.reachable(p, 0, entered) {
				reaches[destination][v] = int32(k)
			}
		}
	}
	for k := range n.Edges {
		switch e := &n.Edges[k]; {
		case !e.Open():
			e.Connectivity = Closed
		case e.Component == 0:
			e.Connectivity = Main
		case e.Component > 0 && components[e.Component].isNetwork:
			e.Connectivity = Island
		case entered[e.Source] && left[e.Source] && entered[e.Target] && left[e.Target]:
			e.Connectivity = Link
		case hasNetwork[weakSets.Find(e.Source)]:
			// The ends of a two-way edge are in one component, so either will do.
			tail, head := e.Source, e.Target
			if !isFinite(e.Forward) {
				tail, head = head, tail
			}
			e.Connectivity, e.reaches = WeaklyConnected, [2]int32{origin: reaches[origin][head], destination: reaches[destination][tail]}
		default:
			e.Connectivity = Disconnected
		}
	}
}

// components returns the strongly connected components that have edges, longest first. A weakly connected one with
// hardly a round trip in it, such as a river or an evacuation plan, is one component as a whole.
func (n *Network) components(weakSets sets.Sets) []component {
	label := n.strongLabels()
	total, round := make([]float64, n.Vertices), make([]float64, n.Vertices)
	for k := range n.Edges {
		if e := &n.Edges[k]; e.Open() {
			total[weakSets.Find(e.Source)] += e.Metres
			if label[e.Source] == label[e.Target] {
				round[weakSets.Find(e.Source)] += e.Metres
			}
		}
	}
	var components []component
	place := make([]int32, n.Vertices) // by the vertex that names a component: its position, plus 1
	for k := range n.Edges {
		e := &n.Edges[k]
		e.Component = -1
		weak, name := weakSets.Find(e.Source), label[e.Source]
		whole := round[weak] < total[weak]/10
		if whole {
			name = weak
		}
		if !e.Open() || !whole && name != label[e.Target] {
			continue
		}
		if place[name] == 0 {
			components = append(components, component{weak: weak})
			place[name] = int32(len(components))
		}
		p := &components[place[name]-1]
		p.edges, p.metres = append(p.edges, int32(k)), p.metres+e.Metres
	}
	slices.SortStableFunc(components, func(a, b component) int { return cmp.Compare(b.metres, a.metres) })
	for k, p := range components {
		for _, e := range p.edges {
			n.Edges[e].Component = int32(k)
		}
	}
	return components
}

// strongLabels names each vertex's strongly connected component by one of its vertices, in two
// passes (Sharir 1981).
func (n *Network) strongLabels() []int32 {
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
	label := make([]int32, n.Vertices)
	for _, root := range slices.Backward(finished) {
		if !seen[root] {
			stack = n.breadthFirst(append(stack[:0], root), 1, seen)
			for _, v := range stack {
				label[v] = root
			}
		}
	}
	return label
}

// reachable marks and lists the vertices, not yet seen, that a component reaches, or with against = 1, that reach it.
func (n *Network) reachable(p *component, against arc, seen []bool) (roots []int32) {
	for _, e := range p.edges {
		for _, v := range [2]int32{n.Edges[e].Source, n.Edges[e].Target} {
			if !seen[v] {
				seen[v], roots = true, append(roots, v)
			}
		}
	}
	return n.breadthFirst(roots, against, seen)
}

// breadthFirst marks what queue reaches through the vertices not yet seen, and appends it to queue.
func (n *Network) breadthFirst(queue []int32, against arc, seen []bool) []int32 {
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

// closestTo returns a function that finds, once, the components that are the closest road to some point.
func (n *Network) closestTo(points func() []plane.Point) func() map[int32]bool {
	return sync.OnceValue(func() map[int32]bool {
		held := map[int32]bool{}
		for _, snap := range n.SnapAll(points(), n.Block, func(e *Edge) bool { return e.Open() && e.Access != NoAccess }) {
			for _, anchor := range snap.Anchors {
				held[n.Edges[anchor.Edge].Component] = true
			}
		}
		return held
	})
}

// separation gives the gap between a small component and the networks found so far, or +Inf beyond five
// blocks. The component lies apart unless it all but touches one, or lies mostly within a block of one.
func (n *Network) separation(p *component, components []component) (gap float64, apart bool) {
	block := n.Block
	inNetwork := func(e *Edge) bool { return e.Component >= 0 && components[e.Component].isNetwork }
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
