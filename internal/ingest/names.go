package ingest

import (
	"cmp"
	"context"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

var (
	qualifiedName = regexp.MustCompile(`^(?:("(?:[^"]|"")+"|[^".]+)\.)?("(?:[^"]|"")+"|[^".]+)$`)
	extensions    = regexp.MustCompile(`(?i)(\.(osm|shp|gdb|csv|tsv|txt|geojson))?\.[a-z][a-z0-9]*$`)
)

// Target returns the table that the user named. Without a schema it is in the first of the search path,
// and without a name it is called after the file.
func (j *Job) Target(ctx context.Context) (schema, name string, err error) {
	if j.Table == "" {
		name = cmp.Or(j.Stem(), "imported")
	} else if parts := qualifiedName.FindStringSubmatch(j.Table); parts != nil {
		schema, name = unquote(parts[1]), unquote(parts[2])
	}
	if name == "" {
		return "", "", fault.Input("--table: %q is not the name of a table; write SCHEMA.NAME, as in city.stations", j.Table)
	}
	if schema == "" {
		err = j.Tx.QueryRow(ctx, db.SQL("ingest.default_schema")).Scan(&schema)
	}
	return schema, name, err
}

// unquote reads a name as SQL does: in lower case, unless it is in quotes.
func unquote(name string) string {
	if strings.HasPrefix(name, `"`) {
		return strings.ReplaceAll(name[1:len(name)-1], `""`, `"`)
	}
	return strings.ToLower(strings.TrimSpace(name))
}

// ColumnNames gives each heading a plain name of its own, which is none of those reserved. An empty heading is
// named by its place, as column_3, and a repeated one is numbered, as name_2.
func ColumnNames(headings []string, reserved ...string) []string {
	taken := map[string]bool{"tableoid": true, "xmin": true, "xmax": true, "cmin": true, "cmax": true, "ctid": true} // PostgreSQL's own.
	for _, name := range reserved {
		taken[name] = true
	}
	names := make([]string, len(headings))
	var repeats []int
	for i, heading := range headings {
		if names[i] = catalog.PlainName(heading); names[i] == "" {
			names[i] = "column_" + strconv.Itoa(i+1)
		}
		if taken[names[i]] {
			repeats = append(repeats, i)
		}
		taken[names[i]] = true
	}
	for _, i := range repeats {
		names[i] = freeName(names[i], taken)
		taken[names[i]] = true
	}
	return names
}

// freeName numbers a name, if it is taken.
func freeName(name string, taken map[string]bool) string {
	free := name
	for n := 2; taken[free]; n++ {
		suffix := "_" + strconv.Itoa(n)
		free = catalog.Shorten(name, catalog.MaxNameBytes-len(suffix)) + suffix
	}
	return free
}

// Stem is the file's name without its extensions, made plain.
func (j *Job) Stem() string {
	return catalog.PlainName(extensions.ReplaceAllString(filepath.Base(j.Path), ""))
}

// Quoted lists names for a message, each in quotes.
func Quoted(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	return strings.Join(quoted, ", ")
}
