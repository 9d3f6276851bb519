package osm

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/pgsiting/pgsiting/internal/ingest/osm/osmfile"
)

// road is a way that an emergency vehicle may drive.
type road struct {
	id        int64
	name      string
	class     *class
	stretches []stretch
	// kph is the speed in each direction, or 0 where that is closed.
	kph [2]float64
	// assumed is set where the speed is the class's.
	assumed  bool
	level    int
	noAccess bool
}

// tally counts what was left out or guessed, for the account.
type tally struct {
	closed, cut, barriers, ferriesLeftOut int
	// unreadSpeeds are values of maxspeed that mean nothing here.
	unreadSpeeds []string
}

// findRoads returns the roads and the car ferries, in the order of their ids.
func findRoads(x *extract, classes map[string]*class, count *tally) (roads []*road) {
	crossings := ferryRoutes(x)
	for k := range x.ways {
		way := &x.ways[k]
		var r *road
		if route, inRoute := crossings[way.id]; way.tags.is("route", ferry) || inRoute {
			if r = newFerry(x, way, route, classes[ferry]); r == nil {
				count.ferriesLeftOut++
			}
		} else if c := classes[way.tags.get("highway")]; c != nil && c.kph > 0 && c.name != ferry {
			r = newRoad(x, way, c, count)
		}
		if r != nil {
			roads = append(roads, r)
		}
	}
	return roads
}

// nameOf is a road's name, or else its number if that reads as a name, as A1 does.
func nameOf(t tags) string {
	if ref := t.get("ref"); t.get("name") == "" && strings.ContainsFunc(ref, unicode.IsLetter) {
		return ref
	}
	return t.get("name")
}

// openDirections applies the access and one-way tags. byDefault says whether a way with none is open.
func openDirections(t tags, byDefault bool) [2]bool {
	open := oneWay(t)
	for _, d := range directions {
		allowed := permissionOf(t, d.suffix())
		open[d] = open[d] && (allowed == granted || allowed == unstated && byDefault)
	}
	return open
}

// newRoad returns nil for a way that is closed.
func newRoad(x *extract, way *element, c *class, count *tally) *road {
	t := way.tags
	paved := c.name == "track" && (t.is("tracktype", "grade1") || t.is("surface", "asphalt", "concrete", "paved"))
	open := openDirections(t, !c.onRequest || paved)
	if open == [2]bool{} || t.is("impassable", "yes") || t.is("smoothness", "impassable") {
		if !c.onRequest {
			count.closed++
		}
		return nil
	}
	r := &road{id: way.id, name: nameOf(t), class: c, level: level(t), noAccess: noAccess(t)}
	for _, d := range directions {
		if open[d] {
			tagged := taggedSpeed(t, d)
			r.kph[d], r.assumed = cmp.Or(tagged, c.kph), r.assumed || tagged == 0
		}
	}
	if value := t.get("maxspeed"); r.assumed && !t.is("maxspeed", "", "signals", "variable") && len(count.unreadSpeeds) < 5 && !slices.Contains(count.unreadSpeeds, value) {
		count.unreadSpeeds = append(count.unreadSpeeds, value)
	}
	var whole bool
	if r.stretches, whole = x.stretches(way); !whole {
		count.cut++
	}
	return r
}

// ferryRoute is a relation that joins ways into one crossing.
type ferryRoute struct {
	tags tags
	// kph is what its duration implies, or 0.
	kph float64
}

// ferryRoutes returns the route of each way that is on the water in one. A route that takes cars comes before one that does not.
func ferryRoutes(x *extract) map[int64]ferryRoute {
	routes := map[int64]ferryRoute{}
	for _, relation := range x.relations {
		if !relation.tags.is("route", ferry) {
			continue
		}
		var (
			ways   []int64
			metres float64
		)
		complete := true
		for _, member := range relation.members {
			if member.Kind != osmfile.Way || !slices.Contains([]string{"", "forward", "backward"}, member.Role) {
				continue
			}
			if way := x.way(member.ID); way == nil {
				complete = false
			} else if way.tags.get("highway") == "" {
				stretches, whole := x.stretches(way)
				if ways, complete = append(ways, way.id), complete && whole; whole && len(stretches) > 0 {
					metres += length(stretches[0].line)
				}
			}
		}
		route := ferryRoute{tags: relation.tags}
		if seconds := parseDuration(relation.tags.get("duration")); complete && seconds > 0 {
			route.kph = 3.6 * metres / seconds
		}
		for _, id := range ways {
			if permissionOf(routes[id].tags, "") != granted {
				routes[id] = route
			}
		}
	}
	return routes
}

// newFerry returns nil unless the boat is tagged as taking vehicles and its whole way is in the extract.
func newFerry(x *extract, way *element, route ferryRoute, c *class) *road {
	t := slices.Concat(way.tags, route.tags)
	takesCars := t.is("hgv", "yes", "designated") || t.is("vehicle", "yes") || t.get("highway") != "" && !t.is("highway", "footway", "path", "cycleway") ||
		t.is(ferry, "motorway", "trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "service")
	open := openDirections(t, takesCars)
	stretches, whole := x.stretches(way)
	if open == [2]bool{} || !whole || len(stretches) == 0 || c.kph == 0 {
		return nil
	}
	kph := route.kph
	if seconds := parseDuration(way.tags.get("duration")); seconds > 0 {
		kph = 3.6 * length(stretches[0].line) / seconds
	}
	r := &road{id: way.id, name: nameOf(t), class: c, stretches: stretches, assumed: kph == 0, noAccess: true}
	for _, d := range directions {
		if open[d] {
			r.kph[d] = cmp.Or(kph, c.kph)
		}
	}
	return r
}
