package osm

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/ingest/osm/osmfile"
)

// ban is a path of edges that may not be driven.
type ban struct {
	relation int64
	kind     string
	path     []int
}

// arc is an edge in one direction.
type arc struct {
	edge int
	direction
}

// restriction is a relation's rule, such as no_left_turn, with the ways and the node that it names.
type restriction struct {
	kind              string
	from, through, to []int64
	viaNodes          []int64
}

// restrictionOf returns false for a relation that does not bind an emergency vehicle at all times.
func restrictionOf(relation *element) (r restriction, binds bool) {
	t := relation.tags
	r.kind = t.first("restriction:emergency", "restriction:motorcar", "restriction:motor_vehicle", "restriction:vehicle", "restriction")
	exempt := slices.ContainsFunc(list(strings.ReplaceAll(t.get("except"), ",", ";")), func(v string) bool { return slices.Contains(accessKeys, v) })
	if !t.is("type", "restriction", "restriction:emergency", "restriction:motorcar", "restriction:motor_vehicle") ||
		exempt || t.first("hour_on", "day_on") != "" || strings.HasSuffix(r.kind, "_on_red") {
		return r, false
	}
	for _, member := range relation.members {
		switch isWay := member.Kind == osmfile.Way; {
		case isWay && member.Role == "from":
			r.from = append(r.from, member.ID)
		case isWay && member.Role == "to":
			r.to = append(r.to, member.ID)
		case isWay && member.Role == "via":
			r.through = append(r.through, member.ID)
		case member.Kind == osmfile.Node && member.Role == "via":
			r.viaNodes = append(r.viaNodes, member.ID)
		}
	}
	return r, strings.HasPrefix(r.kind, "no_") || strings.HasPrefix(r.kind, "only_")
}

// turns finds paths over the arcs that may be driven.
type turns struct {
	*network
	leaving [][]arc
	ofWay   map[int64][]arc
}

func (t *turns) head(a arc) int { return t.edges[a.edge].ends[1-a.direction] }

// findBans turns restrictions into banned paths. It also counts those that name no path that can be driven.
func findBans(x *extract, n *network) (bans []ban, unmatched int) {
	t := &turns{network: n, leaving: make([][]arc, len(n.vertices)), ofWay: map[int64][]arc{}}
	for k, e := range n.edges {
		for _, d := range directions {
			if e.kph[d] > 0 {
				t.leaving[e.ends[d]], t.ofWay[e.id] = append(t.leaving[e.ends[d]], arc{k, d}), append(t.ofWay[e.id], arc{k, d})
			}
		}
	}
	seen := map[string]bool{}
	for k := range x.relations {
		r, binds := restrictionOf(&x.relations[k])
		if !binds {
			continue
		}
		paths := t.named(r)
		if len(paths) == 0 {
			unmatched++
		}
		if strings.HasPrefix(r.kind, "only_") {
			paths = t.departures(paths)
		}
		for _, path := range paths {
			b := ban{relation: x.relations[k].id, kind: r.kind}
			for _, a := range path {
				b.path = append(b.path, a.edge)
			}
			if key := fmt.Sprint(b.path); !seen[key] {
				seen[key], bans = true, append(bans, b)
			}
		}
	}
	return bans, unmatched
}

// named returns the paths that a restriction speaks of: the last edge of a from way, the via ways, and the first edge of a to way.
func (t *turns) named(r restriction) (paths [][]arc) {
	// A real relation needs a few dozen steps. One that names a maze of via ways must not take for ever.
	steps := 10000
	var walk func(path []arc)
	walk = func(path []arc) {
		last := path[len(path)-1]
		arrived := slices.Contains(r.viaNodes, t.vertices[t.head(last)].node)
		if len(r.through) > 0 {
			arrived = !slices.ContainsFunc(r.through, func(way int64) bool {
				return !slices.ContainsFunc(path[1:], func(a arc) bool { return t.edges[a.edge].id == way })
			})
		}
		for _, next := range t.leaving[t.head(last)] {
			way := t.edges[next.edge].id
			// Where one way is both from and to, a U-turn is the edge itself, and any other turn is the rest of the way.
			fits := way != t.edges[last.edge].id || (next.edge == last.edge) == strings.HasSuffix(r.kind, "u_turn")
			if arrived && fits && slices.Contains(r.to, way) {
				paths = append(paths, append(slices.Clone(path), next))
			}
			if steps > 0 && slices.Contains(r.through, way) && !slices.ContainsFunc(path, func(a arc) bool { return a.edge == next.edge }) {
				steps--
				walk(append(path, next))
			}
		}
	}
	for _, way := range r.from {
		for _, a := range t.ofWay[way] {
			walk([]arc{a})
		}
	}
	if len(r.through) == 0 && len(r.from) == 1 && len(r.to) == 1 {
		return t.closestTo(r.kind, paths)
	}
	return paths
}

// closestTo settles which turn is meant where a from or to way runs through the junction and does not end there.
func (t *turns) closestTo(kind string, paths [][]arc) [][]arc {
	_, turn, _ := strings.Cut(kind, "_")
	meant, known := map[string]float64{"left_turn": 90, "straight_on": 0, "right_turn": -90}[turn]
	if !known || len(paths) < 2 {
		return paths
	}
	miss := func(path []arc) float64 {
		back := arc{path[0].edge, 1 - path[0].direction}
		return math.Abs(math.Remainder(t.heading(path[1])-t.heading(back)-180-meant, 360))
	}
	slices.SortStableFunc(paths, func(a, b []arc) int { return cmp.Compare(miss(a), miss(b)) })
	limit := max(miss(paths[0]), 45)
	return slices.DeleteFunc(paths, func(path []arc) bool { return miss(path) > limit })
}

// heading is the direction in which an arc sets out, in degrees anticlockwise from east.
func (t *turns) heading(a arc) float64 {
	line := t.edges[a.edge].line
	east, north := offset(line[0], line[1])
	if a.direction == backward {
		east, north = offset(line.Last(), line[len(line)-2])
	}
	return math.Atan2(north, east) * 180 / math.Pi
}

// departures returns every way to set out along one of the allowed paths and then leave them all.
func (t *turns) departures(allowed [][]arc) (paths [][]arc) {
	for _, path := range allowed {
		for k := 1; k < len(path); k++ {
			for _, next := range t.leaving[t.head(path[k-1])] {
				other := append(slices.Clone(path[:k]), next)
				if !slices.ContainsFunc(allowed, func(p []arc) bool { return len(p) > k && slices.Equal(p[:k+1], other) }) {
					paths = append(paths, other)
				}
			}
		}
	}
	return paths
}
