package roads

import (
	"context"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/travel/network"
)

// Class is a value in a column of road classes.
type Class struct{ Column, Value string }

// classColumns are the usual names of a column of road classes.
var classColumns = []string{"class", "highway", "fclass", "route", "road_class", "roadclass", "road_type", "roadtype", "type", "kind", "category", "mtfcc"}

// limitedAccess are the classes of motorways and ferries in OpenStreetMap, in TIGER and in plain words.
const limitedAccess db.Fragment = `'motorway', 'motorway_link', 'motorway link', 'freeway', 'interstate', 'ferry', 'ferry route', 's1100', 's1630'`

// selectAccess asks for what keeps points off roads. The function that it returns takes that in, once the rows are read.
func (r *reader) selectAccess(ctx context.Context, s *rowReader, conditions []scenario.Condition, classColumn string) (func() error, error) {
	classes := r.selectLimitedClasses(s, classColumn)
	barred := new([]bool)
	if len(conditions) > 0 {
		meets, err := r.layer.MeetsAny(ctx, "noAccess", conditions)
		if err != nil {
			return nil, err
		}
		barred = catalog.Select(&s.Selection, meets, func(b *pgtype.Bool) (bool, error) { return b.Bool, nil })
	}
	return func() error {
		r.Access, r.Limited = make([]network.Access, len(r.Keys)), map[int32]Class{}
		for row, is := range *barred {
			if is {
				r.Access[row] = network.NoAccess
			}
		}
		for _, column := range slices.Sorted(maps.Keys(classes)) {
			for row, value := range *classes[column] {
				if value != "" && r.Access[row] != network.NoAccess {
					r.Limited[int32(row)] = Class{column, value}
				}
			}
		}
		// A flag may well be set nowhere, but text that matches nothing is likely misspelt.
		onText := slices.ContainsFunc(conditions, func(c scenario.Condition) bool {
			column := r.layer.Find(c.Column)
			return column != nil && column.IsText() && c.IsNull == nil
		})
		if onText && !slices.Contains(*barred, true) {
			r.Warnings = append(r.Warnings, r.layer.Warning(fault.RulesIgnored, "noAccess", "has no road that meets any of these conditions, so points may join them all; text must match exactly, in case too"))
		}
		if !slices.Contains(r.Access, network.AtGrade) {
			return r.layer.Fault("noAccess", "has no road left for points to join; a road that meets any one condition takes none, so list only the motorways, tunnels and ferries")
		}
		return nil
	}, nil
}

// selectLimitedClasses asks each column of classes for the values that mean a motorway or a ferry.
func (r *reader) selectLimitedClasses(s *rowReader, named string) map[string]*[]string {
	classes := map[string]*[]string{}
	add := func(column *catalog.Column, test db.Fragment) {
		if classes[column.Name] == nil {
			classes[column.Name] = s.Text("(CASE WHEN " + test + " THEN " + column.Text() + " END)")
		}
	}
	for _, name := range append([]string{named}, classColumns...) {
		if column := r.layer.Find(name); column != nil && !column.IsNumber() {
			add(column, "lower("+column.Text()+") IN ("+limitedAccess+")")
		}
	}
	// The configurations that come with osm2pgrouting give motorways and their links these numbers.
	if column := r.layer.Find("tag_id"); column != nil && column.IsInteger() && r.layer.Find("source_osm") != nil {
		add(column, column.SQL()+" IN (101, 102)")
	}
	return classes
}

// markLevels marks the rows that have neither end on the ground. The ground is level 0, unless under
// a tenth of the ends are there, as where levels count from 1: then it is the commonest.
func (r *reader) markLevels(from, to []float64) {
	counts := map[float64]int{}
	for row := range from {
		counts[from[row]]++
		counts[to[row]]++
	}
	ground := 0.0
	if counts[0] < (2*len(from)+9)/10 {
		ground = slices.MaxFunc(slices.Sorted(maps.Keys(counts)), func(a, b float64) int { return counts[a] - counts[b] })
	}
	for row, access := range r.Access {
		switch {
		case access == network.NoAccess:
		case min(from[row], to[row]) > ground:
			r.Access[row] = network.Elevated
		case max(from[row], to[row]) < ground:
			r.Access[row] = network.Underground
		}
	}
}
