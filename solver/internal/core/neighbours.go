package core

import (
	"cmp"
	"slices"
	"sync"
)

// NeighbourCount is the most sites that [Neighbours.Nearest] lists.
const NeighbourCount = 24

// Neighbours finds the sites close to a site, among those that can take a unit they need not
// keep. It is safe for concurrent use, and its lists are read-only.
type Neighbours struct {
	in      *Instance
	free    []int
	placed  bool
	nearest []func() []int
}

// NewNeighbours prepares the lists, each of which is built on first use in O(sites).
func NewNeighbours(in *Instance) *Neighbours {
	n := &Neighbours{in: in, placed: in.HasPoints(), nearest: make([]func() []int, len(in.Sites))}
	for j, site := range in.Sites {
		if site.MaxUnits > site.MinUnits {
			n.free = append(n.free, j)
		}
		n.nearest[j] = sync.OnceValue(func() []int { return n.findNearest(j) })
	}
	return n
}

// HasPoints reports whether the sites have positions, which is to say not all the same one.
func (in *Instance) HasPoints() bool {
	return slices.ContainsFunc(in.Sites, func(s Site) bool { return s.Point != in.Sites[0].Point })
}

// Nearest lists the closest sites, closest first. Where sites have no positions, they are the
// sites closest to the demand that this one is closest to.
func (n *Neighbours) Nearest(site int) []int { return n.nearest[site]() }

// Within appends to list the sites no more than radius metres away, in O(sites).
func (n *Neighbours) Within(list []int, site int, radius float64) []int {
	from := n.in.Sites[site].Point
	for _, j := range n.free {
		if j != site && from.squared(n.in.Sites[j].Point) <= radius*radius*(1+1e-9) {
			list = append(list, j)
		}
	}
	return list
}

func (n *Neighbours) findNearest(site int) []int {
	if !n.placed {
		return n.nearestByCost(site)
	}
	away := func(j int) float64 { return n.in.Sites[site].Point.squared(n.in.Sites[j].Point) }
	list := make([]int, 0, NeighbourCount+1)
	for _, j := range n.free {
		d := away(j)
		if j == site || len(list) == NeighbourCount && d >= away(list[NeighbourCount-1]) {
			continue
		}
		at, _ := slices.BinarySearchFunc(list, d, func(k int, d float64) int { return cmp.Or(cmp.Compare(away(k), d), -1) })
		list = slices.Insert(list, at, j)
		list = list[:min(len(list), NeighbourCount)]
	}
	return list
}

func (n *Neighbours) nearestByCost(site int) []int {
	matrix := n.in.matrix()
	if matrix == nil {
		return nil
	}
	demands, costs := matrix.Column(site)
	if len(demands) == 0 {
		return nil
	}
	sites, _ := matrix.Row(int(demands[slices.Index(costs, slices.Min(costs))]))
	var list []int
	for _, j := range sites {
		if s := &n.in.Sites[j]; int(j) != site && s.MaxUnits > s.MinUnits && len(list) < NeighbourCount {
			list = append(list, int(j))
		}
	}
	return list
}
