package osm

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/ingest/osm/osmfile"
	"github.com/pgsiting/pgsiting/internal/travel/plane"
)

// streets are the places where people are taken to live, going by the roads alone.
type streets struct {
	// points lie at even steps along the residential streets, so that each stands for the same length.
	points       []place
	metres, step float64
}

// findStreets takes the residential streets, or where they are few, the other minor roads too, and failing those any.
func findStreets(n *network) (s streets) {
	const shortestStep, mostPoints, leastShare = 100, 20000, 0.1
	measure := func(classes ...string) (edges []*edge, metres float64) {
		for k := range n.edges {
			if e := &n.edges[k]; classes == nil || !e.noAccess && slices.Contains(classes, e.class.name) {
				edges, metres = append(edges, e), metres+e.metres
			}
		}
		return edges, metres
	}
	edges, metres := measure("residential", "living_street")
	if minor, more := measure("residential", "living_street", "unclassified", "road", "tertiary"); metres < leastShare*more {
		edges, metres = minor, more
	}
	if metres == 0 {
		edges, metres = measure()
	}
	s.metres, s.step = metres, min(metres, shortestStep*math.Ceil(metres/mostPoints/shortestStep))
	next := s.step / 2
	for _, e := range edges {
		for ; next < e.metres; next += s.step {
			s.points = append(s.points, place{element: &element{kind: osmfile.Way, id: e.id}, at: along(e.line, next)})
		}
		next -= e.metres
	}
	return s
}

// A town that is mapped in full has buildings close to nearly all its streets, and tens to the kilometre.
const (
	// A place on a street is bare if the buildings within nearMetres of it, east and north, are
	// no more than the mean of all such places divided by bareDivisor.
	nearMetres, bareDivisor = 200, 20
	// mostBare is the share of such streets from which a part of the town is taken to be unmapped.
	mostBare = 0.25
	// fewestPerKm is under what even scattered farms come to.
	fewestPerKm = 2
	// villageMetres is the least length of street that has parts to compare.
	villageMetres = 5000
)

// coverage says how well the buildings fill the streets.
type coverage struct {
	metres, perKm float64
	// bare is the share of the streets' length that is bare.
	bare float64
}

func (c coverage) tooFew() bool { return c.perKm < fewestPerKm }

func (c coverage) partial() bool { return c.bare > mostBare && c.metres >= villageMetres }

func (s streets) coverageBy(buildings []place) coverage {
	if len(buildings) == 0 || len(s.points) == 0 {
		return coverage{bare: 1}
	}
	tree, near, total := treeOf(buildings), make([]int, len(s.points)), 0
	for k, p := range s.points {
		tree.Search(around(p.at, nearMetres), func(int) { near[k]++ })
		total += near[k]
	}
	// An unmapped part still has its church and its school.
	few, bare := total/len(near)/bareDivisor, 0
	for _, count := range near {
		if count <= few {
			bare++
		}
	}
	return coverage{s.metres, 1000 * float64(len(buildings)) / s.metres, float64(bare) / float64(len(s.points))}
}

// findCandidates lays a grid over the roads, and returns for each cell the edge of its most important road that starts closest to its middle.
func findCandidates(n *network) []*edge {
	const cells, leastDegrees = 30, 0.03
	ranks := []string{"primary", "secondary", "tertiary", "unclassified", "residential"}
	box := plane.BoxOf(n.edges[0].line[0])
	for _, e := range n.edges {
		box = box.With(plane.BoxOf(e.line[0]))
	}
	size := max(box.MaxX-box.MinX, box.MaxY-box.MinY, leastDegrees) / cells
	best := map[plane.Point]int{}
	for k, e := range n.edges {
		rank, at := slices.Index(ranks, e.class.name), e.line[0]
		if rank < 0 || e.noAccess {
			continue
		}
		middle := plane.Point{X: math.Round(at.X/size) * size, Y: math.Round(at.Y/size) * size}
		held, taken := best[middle]
		if other := &n.edges[held]; !taken || cmp.Or(rank-slices.Index(ranks, other.class.name), cmp.Compare(distance(at, middle), distance(other.line[0], middle))) < 0 {
			best[middle] = k
		}
	}
	var candidates []*edge
	for _, k := range slices.Sorted(maps.Values(best)) {
		candidates = append(candidates, &n.edges[k])
	}
	return candidates
}
