package roads

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/travel/network"
)

const defaultWithinMetres = 25

// restrictionTable is the turn restrictions that name known roads.
type restrictionTable struct {
	table *catalog.Table
	list  []network.Restriction
	// keys names the rows of list, and unknown the rows that were left out.
	keys, unknown []string
}

func (r *reader) readRestrictions(ctx context.Context, settings *scenario.Network) (t restrictionTable, err error) {
	given := settings.Restrictions
	if given == nil {
		return t, nil
	}
	if t.table, err = r.tables.Resolve(ctx, r.layer.Field+".restrictions", given.Rows); err != nil {
		return t, err
	}
	path, err := t.table.Column("path", cmp.Or(given.Path, "path"))
	if err != nil {
		return t, err
	}
	cost := db.Fragment("NULL::float8")
	if given.Cost != "" || t.table.Find("cost") != nil {
		if cost, err = t.table.Number(ctx, "cost", cmp.Or(given.Cost, "cost")); err != nil {
			return t, err
		}
	}
	var s rowReader
	paths := catalog.Select(&s.Selection, "array_replace("+db.Fragment(db.SQL("travel.path", db.Parts{"path": path.SQL()}))+", NULL, '')",
		func(keys *[]string) ([]string, error) { return slices.Clone(*keys), nil })
	costs := s.Number(cost, -1)
	keys, err := s.read(ctx, r.tables.Tx, t.table, false)
	if err != nil {
		return t, err
	}
	rowOf := make(map[string]int32, len(r.Keys))
	for row, key := range r.Keys {
		rowOf[key] = int32(row)
	}
	delete(rowOf, "")
	for k, path := range *paths {
		restriction := network.Restriction{Cost: openCost((*costs)[k])}
		for _, key := range path {
			if row, ok := rowOf[key]; ok {
				restriction.Rows = append(restriction.Rows, row)
			}
		}
		if len(restriction.Rows) < max(2, len(path)) {
			t.unknown = append(t.unknown, keys[k])
			continue
		}
		if settings.Direction == scenario.ToStation {
			slices.Reverse(restriction.Rows)
		}
		t.list, t.keys = append(t.list, restriction), append(t.keys, keys[k])
	}
	return t, nil
}

func (t restrictionTable) warnings(unmatched []int) (warnings []fault.Warning) {
	if len(t.unknown) > 0 {
		warnings = append(warnings, t.table.Warning(fault.RulesIgnored, "path", "has paths that do not name two or more known roads in %s, which are ignored; paths hold the keys of the roads",
			catalog.Rows(len(t.unknown), t.unknown)))
	}
	if len(unmatched) > 0 {
		warnings = append(warnings, t.table.Warning(fault.RulesIgnored, "path", "has paths whose roads do not meet, or meet too often to tell where, in %s, which are ignored", nameRows(t.keys, unmatched)))
	}
	return warnings
}

// barrierTables has an entry in each list for each layer of barriers.
type barrierTables struct {
	layers []network.Barrier
	tables []*catalog.Table
	keys   [][]string
}

func (r *reader) readBarriers(ctx context.Context, given []scenario.Barrier) (t barrierTables, err error) {
	for k, settings := range given {
		layer, err := r.tables.Layer(ctx, fmt.Sprintf("%s.barriers[%d]", r.layer.Field, k), settings.Layer)
		if err != nil {
			return t, err
		}
		if _, err := layer.Meets(r.layer.Extent); err != nil {
			return t, err
		}
		switch {
		case layer.Count > 0 && layer.MaxDimension == 0 && settings.Factor != nil:
			return t, layer.Fault("factor", "holds points, which cover no length of road; give a delay instead")
		case layer.Count > 0 && layer.MinDimension == 2 && settings.Delay != nil:
			return t, layer.Fault("delay", "holds polygons, which slow the roads inside them; give a factor instead")
		}
		var s rowReader
		shapes := s.shape("ST_MakeValid(" + r.shapeOf(layer) + ")")
		keys, err := s.read(ctx, r.tables.Tx, layer.Table, settings.ID != "")
		if err != nil {
			return t, err
		}
		barrier := network.Barrier{Shapes: *shapes, Factor: math.Inf(1), Delay: math.Inf(1), Within: optional.Or(settings.WithinMetres, float64(defaultWithinMetres))}
		if settings.Factor != nil || settings.Delay != nil {
			barrier.Factor, barrier.Delay = optional.Or(settings.Factor, 1.0), optional.Or(settings.Delay, 0.0)
		}
		t.layers, t.tables, t.keys = append(t.layers, barrier), append(t.tables, layer.Table), append(t.keys, keys)
	}
	return t, nil
}

func (t barrierTables) warnings(idle [][]int) (warnings []fault.Warning) {
	for k, table := range t.tables {
		if len(t.keys[k]) == 0 {
			warnings = append(warnings, table.Warning(fault.RulesIgnored, "", "has no rows, so it closes nothing"))
		} else if len(idle[k]) > 0 {
			warnings = append(warnings, table.Warning(fault.RulesIgnored, "", "changes no road in %s; a point must lie within %g m of one (withinMetres), a delay needs a crossing and a factor a length",
				nameRows(t.keys[k], idle[k]), t.layers[k].Within))
		}
	}
	return warnings
}
