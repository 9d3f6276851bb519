package osm

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/ingest/osm/osmfile"
	"github.com/pgsiting/pgsiting/internal/travel/plane"
)

// place is a building, a station or a hospital.
type place struct {
	*element
	at plane.Point
	// area is nil for a node, and for an outline that the extract's edge has cut.
	area outline
}

func isBuilding(t tags) bool {
	return t.marked("building") && !t.is("building", "entrance", "demolished", "destroyed", "proposed")
}

func inUse(t tags) bool { return !t.is("disused", "yes") && !t.is("abandoned", "yes") }

// serves reports whether a key has a value, alone or among several, at a place that is in use.
func serves(t tags, key, value string) bool {
	return strings.Contains(t.get(key), value) && slices.Contains(list(t.get(key)), value) && inUse(t)
}

func isFireStation(t tags) bool {
	return serves(t, "amenity", "fire_station") || serves(t, "emergency", "fire_station")
}

func isAmbulanceStation(t tags) bool {
	return serves(t, "emergency", "ambulance_station") || serves(t, "amenity", "ambulance_station")
}

func isHospital(t tags) bool {
	return serves(t, "amenity", "hospital") || serves(t, "healthcare", "hospital")
}

// findPlaces returns the multipolygons, the ways and the nodes that are wanted, in that order. An outline
// that is tagged like its multipolygon is left out.
func findPlaces(x *extract, wanted func(tags) bool) (places []place) {
	parts := map[int64]bool{}
	add := func(e *element, ways ...*element) {
		var lines outline
		for _, way := range ways {
			stretches, _ := x.stretches(way)
			for _, s := range stretches {
				lines = append(lines, s.line)
			}
		}
		if len(lines) > 0 {
			p := place{element: e, at: lines.inside()}
			if lines.closed() {
				p.area = lines
			}
			places = append(places, p)
		}
	}
	for k := range x.relations {
		if relation := &x.relations[k]; relation.tags.is("type", "multipolygon", "site") && wanted(relation.tags) {
			var ways []*element
			for _, member := range relation.members {
				if way := x.way(member.ID); member.Kind == osmfile.Way && way != nil && !slices.Contains(ways, way) {
					ways, parts[way.id] = append(ways, way), parts[way.id] || member.Role != "inner"
				}
			}
			add(relation, ways...)
		}
	}
	for k := range x.ways {
		if way := &x.ways[k]; wanted(way.tags) && !parts[way.id] && way.tags.get("highway") == "" {
			add(way, way)
		}
	}
	for k := range x.taggedNodes {
		if n := &x.taggedNodes[k]; wanted(n.tags) {
			at, _ := x.locate(n.id)
			places = append(places, place{element: n, at: at})
		}
	}
	return places
}

func treeOf(places []place) *plane.Tree {
	boxes := make([]plane.Box, len(places))
	for k, p := range places {
		if boxes[k] = plane.BoxOf(p.at); p.area != nil {
			boxes[k] = p.area.box()
		}
	}
	return plane.NewTree(boxes)
}

// findBuildings leaves out a node that lies in a building's outline, and a building that is drawn twice.
func findBuildings(x *extract) (buildings []place) {
	all := findPlaces(x, isBuilding)
	if len(all) == 0 {
		return nil
	}
	tree, taken := treeOf(all), make(map[plane.Point]bool, len(all))
	for _, p := range all {
		double := taken[p.at]
		if p.kind == osmfile.Node {
			tree.Search(plane.BoxOf(p.at), func(k int) { double = double || all[k].area.holds(p.at) })
		}
		if !double {
			buildings, taken[p.at] = append(buildings, p), true
		}
	}
	return buildings
}

// findSites returns stations or hospitals, each once though it is mapped as grounds, buildings and a node.
// The largest stands for the rest, and takes from them the tags that it lacks, such as a name.
func findSites(x *extract, wanted func(tags) bool) (sites []place) {
	all := findPlaces(x, wanted)
	size := func(p place) float64 {
		if p.area == nil {
			return 0
		}
		box := p.area.box()
		return (box.MaxX - box.MinX) * (box.MaxY - box.MinY)
	}
	slices.SortStableFunc(all, func(a, b place) int { return cmp.Compare(size(b), size(a)) })
	for _, p := range all {
		if k := slices.IndexFunc(sites, p.repeats); k >= 0 {
			merged := *sites[k].element
			merged.tags = slices.Concat(merged.tags, p.tags)
			sites[k].element = &merged
		} else {
			sites = append(sites, p)
		}
	}
	slices.SortFunc(sites, func(a, b place) int { return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.id, b.id)) })
	return sites
}

// repeats reports whether a place lies within a site, or beside it with no other name, or close to it with the same name.
func (p place) repeats(site place) bool {
	const besideMetres, closeMetres, farDegrees = 50, 200, 0.1
	if gap := p.at.Y - site.at.Y; gap > farDegrees || gap < -farDegrees {
		return false
	}
	name, other, metres := p.tags.get("name"), site.tags.get("name"), distance(p.at, site.at)
	return site.area.holds(p.at) || metres <= besideMetres && (name == "" || other == "") || metres <= closeMetres && name != "" && strings.EqualFold(name, other)
}
