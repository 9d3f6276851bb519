package osm

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/pgsiting/pgsiting/internal/ingest/osm/osmfile"
	"github.com/pgsiting/pgsiting/internal/travel/plane"
)

// tags are an element's keys and values. A key that it lacks has the value "".
type tags []osmfile.Tag

func (t tags) get(key string) string {
	for _, tag := range t {
		if tag.Key == key {
			return tag.Value
		}
	}
	return ""
}

// first returns the value of the first of the keys that is there.
func (t tags) first(keys ...string) string {
	for _, key := range keys {
		if value := t.get(key); value != "" {
			return value
		}
	}
	return ""
}

func (t tags) is(key string, values ...string) bool { return slices.Contains(values, t.get(key)) }

// marked reports whether a key such as bridge has any value but "no".
func (t tags) marked(key string) bool { return !t.is(key, "", "no", "false", "0") }

// list returns the parts of a value that holds several.
func list(value string) []string {
	parts := strings.FieldsFunc(value, func(r rune) bool { return r == ';' || r == '|' })
	for k, part := range parts {
		parts[k] = strings.ToLower(strings.TrimSpace(part))
	}
	return parts
}

// storable returns text that PostgreSQL takes, or nil for none.
func storable(text string) any {
	if text == "" {
		return nil
	}
	return strings.ToValidUTF8(strings.ReplaceAll(text, "\x00", ""), "\uFFFD")
}

// element is what is kept of a node, a way or a relation.
type element struct {
	kind    osmfile.Kind
	id      int64
	tags    tags
	nodes   []int64
	members []osmfile.Member
}

// shortName is the element's kind and id, as in w123.
func (e *element) shortName() string { return string(e.kind) + strconv.FormatInt(e.id, 10) }

type node struct {
	id int64
	at osmfile.Position
}

// extract holds a file in memory, so that it is read once and its order does not matter. Each list is
// sorted by id, with no repeats. Every way is kept, since a relation may give meaning to any, but
// only the elements that can matter keep their tags.
type extract struct {
	nodes                        []node
	taggedNodes, ways, relations []element
}

// subjects are the keys that make an element matter.
var subjects = map[string]bool{"highway": true, "route": true, "barrier": true, "building": true, "amenity": true, "emergency": true,
	"healthcare": true, "type": true, "access": true, "vehicle": true, "motor_vehicle": true, "motorcar": true}

func readExtract(ctx context.Context, file io.Reader, progress func(read int64)) (*extract, error) {
	x := new(extract)
	err := osmfile.Scan(ctx, file, progress, func(e *osmfile.Element) {
		kept := element{kind: e.Kind, id: e.ID}
		if slices.ContainsFunc(e.Tags, func(tag osmfile.Tag) bool { return subjects[tag.Key] }) {
			kept.tags = slices.Clone(e.Tags)
		}
		switch e.Kind {
		case osmfile.Node:
			if x.nodes = append(x.nodes, node{e.ID, e.Position}); kept.tags != nil {
				x.taggedNodes = append(x.taggedNodes, kept)
			}
		case osmfile.Way:
			kept.nodes = slices.Clone(e.Nodes)
			x.ways = append(x.ways, kept)
			for k, at := range e.Positions {
				x.nodes = append(x.nodes, node{e.Nodes[k], at})
			}
		case osmfile.Relation:
			kept.members = slices.Clone(e.Members)
			x.relations = append(x.relations, kept)
		}
	})
	if err != nil {
		return nil, err
	}
	x.nodes = distinct(x.nodes, func(n *node) int64 { return n.id }, func(*node) bool { return true })
	for _, elements := range []*[]element{&x.taggedNodes, &x.ways, &x.relations} {
		// Overpass repeats a way without its tags where it is also a relation's member.
		*elements = distinct(*elements, func(e *element) int64 { return e.id }, func(e *element) bool { return e.tags != nil })
	}
	return x, nil
}

// distinct sorts by id. Of the items with one id it keeps the last that is whole, or else the first.
func distinct[T any](items []T, id func(*T) int64, whole func(*T) bool) []T {
	for k := 1; k < len(items); k++ {
		if id(&items[k-1]) > id(&items[k]) {
			slices.SortStableFunc(items, func(a, b T) int { return cmp.Compare(id(&a), id(&b)) })
			break
		}
	}
	kept := items[:0]
	for k := range items {
		if last := len(kept) - 1; last < 0 || id(&kept[last]) != id(&items[k]) {
			kept = append(kept, items[k])
		} else if whole(&items[k]) {
			kept[last] = items[k]
		}
	}
	return kept
}

// locate returns a node's longitude and latitude. The extract lacks the nodes beyond its edge.
func (x *extract) locate(id int64) (plane.Point, bool) {
	k, found := slices.BinarySearchFunc(x.nodes, id, func(n node, id int64) int { return cmp.Compare(n.id, id) })
	if !found {
		return plane.Point{}, false
	}
	at := x.nodes[k].at
	return plane.Point{X: float64(at.Lon) / osmfile.PerDegree, Y: float64(at.Lat) / osmfile.PerDegree}, true
}

// way returns nil for a way that the extract lacks.
func (x *extract) way(id int64) *element {
	if k, found := slices.BinarySearchFunc(x.ways, id, func(e element, id int64) int { return cmp.Compare(e.id, id) }); found {
		return &x.ways[k]
	}
	return nil
}

// stretch is a run of a way's nodes that the extract has.
type stretch struct {
	nodes []int64
	line  plane.Line
}

// stretches cuts a way where nodes are missing, so that no line is drawn across the gap, and reports whether none is.
func (x *extract) stretches(way *element) (found []stretch, whole bool) {
	whole = true
	var run stretch
	for _, id := range way.nodes {
		at, present := x.locate(id)
		switch {
		case !present && run.nodes != nil:
			found, run, whole = append(found, run), stretch{}, false
		case !present:
			whole = false
		case run.nodes == nil || run.nodes[len(run.nodes)-1] != id:
			run.nodes, run.line = append(run.nodes, id), append(run.line, at)
		}
	}
	if run.nodes != nil {
		found = append(found, run)
	}
	return found, whole
}
