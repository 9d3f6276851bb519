package osm

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/ingest"
)

// The tables' names. Those of the roads, and their columns, are the ones that users of osm2pgrouting 2 know.
const (
	waysTable         = "ways"
	verticesTable     = "ways_vertices_pgr"
	classesTable      = "configuration"
	restrictionsTable = "restrictions"
	buildingsTable    = "buildings"
	demandTable       = "demand"
	fireTable         = "fire_stations"
	ambulanceTable    = "ambulance_stations"
	hospitalsTable    = "hospitals"
	candidatesTable   = "candidates"
)

var tableNames = []string{waysTable, verticesTable, classesTable, restrictionsTable, buildingsTable, demandTable, fireTable, ambulanceTable, hospitalsTable, candidatesTable}

// column is a column with the way to find its value for an item.
type column[T any] struct {
	name    string
	kind    db.Fragment
	comment string
	value   func(T) any
}

// table has a row for each item, numbered from 1 in its key.
func table[T any](name, comment, key string, items []T, columns ...column[T]) ingest.Table {
	t := ingest.Table{Name: name, Comment: comment, Key: key, Columns: []ingest.Column{{Name: key, Type: "integer"}}, Rows: rows(items, columns)}
	for _, c := range columns {
		t.Columns = append(t.Columns, ingest.Column{Name: c.name, Type: c.kind, Comment: c.comment})
	}
	return t
}

func rows[T any](items []T, columns []column[T]) iter.Seq[[]any] {
	return func(yield func([]any) bool) {
		row := make([]any, 1+len(columns))
		for k, item := range items {
			row[0] = k + 1
			for c := range columns {
				row[1+c] = columns[c].value(item)
			}
			if !yield(row) {
				return
			}
		}
	}
}

var pointType, lineType = ingest.Geometry("Point", srid).Type, ingest.Geometry("LineString", srid).Type

// tables returns the tables in the order of tableNames, with no schema.
func (t *town) tables() []ingest.Table {
	name := tagColumn("name")
	return []ingest.Table{
		t.waysTable(),
		table(verticesTable, "The ends of the edges.", "id", t.vertices, []column[vertex]{
			{"osm_id", "bigint", "the node; a barrier's has a vertex on each side", func(v vertex) any { return v.node }},
			{"the_geom", pointType, "", func(v vertex) any { return ewkb(v.at) }},
		}...),
		table(classesTable, "The classes of road.", "id", slices.SortedFunc(maps.Values(t.classes), func(a, b *class) int { return cmp.Compare(a.id, b.id) }), []column[*class]{
			{"tag_id", "integer", "", func(c *class) any { return c.id }},
			{"tag_value", "text", "", func(c *class) any { return c.name }},
			{"maxspeed", "double precision", "km/h, where no speed is tagged", func(c *class) any { return c.kph }},
		}...),
		table(restrictionsTable, "Banned turns.", "id", t.bans, []column[ban]{
			{"relation", "bigint", "", func(b ban) any { return b.relation }},
			{"kind", "text", "", func(b ban) any { return storable(b.kind) }},
			{"path", "bigint[]", "the gid of each edge, in the order driven", func(b ban) any { return keyArray(b.path) }},
		}...),
		placesTable(buildingsTable, "A point in each building.", t.buildings, name, tagColumn("building")),
		placesTable(demandTable, "Points of equal weight, which stand for "+t.weightNoun()+".", t.demand(), tagColumn("building")),
		placesTable(fireTable, "Fire stations.", t.fireStations, name),
		placesTable(ambulanceTable, "Ambulance stations.", t.ambulanceStations, name),
		placesTable(hospitalsTable, "Hospitals.", t.hospitals, name, tagColumn("emergency")),
		table(candidatesTable, "A junction in each cell of a grid.", "id", findCandidates(t.network), []column[*edge]{
			{"name", "text", "", func(e *edge) any { return storable(e.name) }},
			{ingest.GeometryName, pointType, "", func(e *edge) any { return ewkb(e.line[0]) }},
		}...),
	}
}

func (t *town) waysTable() ingest.Table {
	speed := func(d direction) func(edge) any {
		return func(e edge) any { return cmp.Or(e.kph[d], e.kph[1-d]) }
	}
	return table(waysTable, "The roads that an emergency vehicle may drive.", "gid", t.edges, []column[edge]{
		{"osm_id", "bigint", "the way", func(e edge) any { return e.id }},
		{"name", "text", "", func(e edge) any { return storable(e.name) }},
		{"class", "text", "the value of highway, or ferry", func(e edge) any { return e.class.name }},
		{"tag_id", "integer", "the class's row of configuration", func(e edge) any { return e.class.id }},
		{"source", "bigint", "", func(e edge) any { return e.ends[0] + 1 }},
		{"target", "bigint", "", func(e edge) any { return e.ends[1] + 1 }},
		{"source_osm", "bigint", "", func(e edge) any { return e.nodes[0] }},
		{"target_osm", "bigint", "", func(e edge) any { return e.nodes[len(e.nodes)-1] }},
		{"length_m", "double precision", "", func(e edge) any { return e.metres }},
		{"cost_s", "double precision", "seconds from source to target; negative if closed", func(e edge) any { return e.seconds(forward) }},
		{"reverse_cost_s", "double precision", "seconds from target to source; negative if closed", func(e edge) any { return e.seconds(backward) }},
		{"one_way", "integer", "1 as drawn, -1 against, 0 both ways", func(e edge) any { return cmp.Compare(e.kph[forward], 0) - cmp.Compare(e.kph[backward], 0) }},
		{"maxspeed_forward", "double precision", "km/h", speed(forward)},
		{"maxspeed_backward", "double precision", "km/h", speed(backward)},
		{"speed_assumed", "boolean", "whether the speed is the class's", func(e edge) any { return e.assumed }},
		{"level", "integer", "0 on the ground", func(e edge) any { return e.level }},
		{"no_access", "boolean", "whether no point may join it", func(e edge) any { return e.noAccess }},
		{"the_geom", lineType, "", func(e edge) any { return ewkb(e.line...) }},
	}...)
}

func tagColumn(key string) column[place] {
	return column[place]{key, "text", "", func(p place) any { return storable(p.tags.get(key)) }}
}

func placesTable(name, comment string, places []place, columns ...column[place]) ingest.Table {
	id := column[place]{"osm_id", "text", "n, w or r for a node, a way or a relation, and its id", func(p place) any { return p.shortName() }}
	at := column[place]{ingest.GeometryName, pointType, "", func(p place) any { return ewkb(p.at) }}
	return table(name, comment, "id", places, slices.Concat([]column[place]{id}, columns, []column[place]{at})...)
}

// keyArray writes the keys of edges as the text of an array.
func keyArray(edges []int) string {
	keys := make([]string, len(edges))
	for k, e := range edges {
		keys[k] = strconv.Itoa(e + 1)
	}
	return "{" + strings.Join(keys, ",") + "}"
}
