// Package roads reads an edge table or centrelines, with their turn restrictions and barriers,
// into a graph for each period.
package roads

import (
	"context"
	"fmt"
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/travel/cache"
	"github.com/pgsiting/pgsiting/internal/travel/network"
	"github.com/pgsiting/pgsiting/internal/travel/plane"
)

// Map is what the road tables say.
type Map struct {
	// Table is the roads' name in messages, and SRID is that of all the lines here.
	Table string
	SRID  int
	// meridian is the middle longitude of lines in degrees near longitude 180, and otherwise 0.
	meridian float64
	// Keys names each row. With no key column they count from 1.
	Keys []string
	// KeyType is the SQL type of the keys.
	KeyType string
	// Names has each row's street name, or "". It is nil if the table has no such column.
	Names []string
	// Access says how readily points join each row. Limited has the class of the motorways and
	// ferries that noAccess leaves open to them.
	Access  []network.Access
	Limited map[int32]Class
	Periods []Period
	// Unit is the stated unit of cost, or the evident one, or "".
	Unit     scenario.CostUnit
	Warnings []fault.Warning
	// DrawnBackward lists the edges of Period.Whole that were drawn backward, and StrayEnds those that do not
	// end at their vertex.
	DrawnBackward, StrayEnds []int

	// unsaved is the topology, with no body if it came from the cache.
	unsaved *cache.Entry
}

// Period is the roads at one time of day.
type Period struct {
	// Whole is the network as the table gives it.
	Whole *network.Network
	// Graph has the barriers and restrictions too, and is reversed if travel runs to the station.
	Graph *network.Graph
}

// SaveNothing keeps Save from writing.
func (m *Map) SaveNothing() { m.unsaved = nil }

type reader struct {
	*Map
	tables  *catalog.Catalog
	layer   *catalog.Layer
	periods []scenario.Period
	scale   *plane.Scale
	// eastward is set if longitudes are counted on past 180.
	eastward bool
	// edges holds each period's edges, which differ only in cost.
	edges    [][]network.Edge
	vertices int
}

// Read reads travel's roads or centrelines, which must lie near the demand's extent. There must be
// at least one period. Islands gives the points that tell a small island from disconnected
// roads, in the map's SRID.
func Read(ctx context.Context, tables *catalog.Catalog, travel scenario.Travel, periods []scenario.Period, demand catalog.Extent,
	islands func(*Map) network.Islands,
) (*Map, error) {
	r := &reader{Map: &Map{Unit: travel.Unit}, tables: tables, periods: periods}
	var err error
	if travel.Roads != nil {
		if err = r.open(ctx, "travel.roads", travel.Roads.Layer, demand); err == nil {
			err = r.readEdges(ctx, travel.Roads)
		}
	} else if err = r.open(ctx, "travel.centrelines", travel.Centrelines.Layer, demand); err == nil {
		err = r.readCentrelines(ctx, travel.Centrelines)
	}
	if err != nil {
		return nil, err
	}
	return r.Map, r.assemble(ctx, travel.Network(), islands(r.Map))
}

func (r *reader) open(ctx context.Context, field string, layer scenario.Layer, demand catalog.Extent) (err error) {
	if r.layer, err = r.tables.Layer(ctx, field, layer); err != nil {
		return err
	}
	r.Table, r.SRID = r.layer.Name, r.layer.SRID
	if err := r.layer.Require(ctx, 1); err != nil {
		return err
	}
	r.placeMeridian(demand)
	warnings, err := r.layer.Meets(demand)
	r.Warnings = append(r.Warnings, warnings...)
	return err
}

func (r *reader) assemble(ctx context.Context, settings *scenario.Network, islands network.Islands) error {
	islands.Metres = settings.IslandMetres
	restrictions, err := r.readRestrictions(ctx, settings)
	if err != nil {
		return err
	}
	barriers, err := r.readBarriers(ctx, settings.Barriers)
	if err != nil {
		return err
	}
	uTurns := map[scenario.UTurns]network.UTurns{scenario.UTurnsAtDeadEnds: network.AtDeadEnds, scenario.UTurnsAnywhere: network.Anywhere}[settings.UTurns]
	for p, edges := range r.edges {
		if !anyOpen(edges) {
			return r.layer.Fault("", "has no road that is open in either direction; check its costs, speeds and one-way flags")
		}
		whole := network.New(r.scale, edges, r.vertices, islands)
		driven, idle := whole.Blocked(barriers.layers)
		if settings.Direction == scenario.ToStation {
			driven = driven.Reversed()
		}
		graph := driven.Graph(restrictions.list, uTurns)
		if p == 0 {
			r.Warnings = append(r.Warnings, barriers.warnings(idle)...)
			r.Warnings = append(r.Warnings, restrictions.warnings(graph.Unmatched)...)
		}
		r.Periods = append(r.Periods, Period{whole, graph})
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// readRows reads what is selected, with the roads' keys, street names and access.
func (r *reader) readRows(ctx context.Context, s *rowReader, id, classColumn string, settings *scenario.Network) error {
	setAccess, err := r.selectAccess(ctx, s, settings.NoAccess, classColumn)
	if err != nil {
		return err
	}
	names := new([]string)
	label := settings.Label
	if usual := r.layer.Find("name", "fullname", "full_name", "street_name", "streetname", "st_name", "road_name"); label == "" && usual != nil {
		label = usual.Name
	}
	if label != "" {
		column, err := source.Label(r.layer.Table, label)
		if err != nil {
			return err
		}
		names = s.Text(column)
	}
	if r.Keys, err = s.read(ctx, r.tables.Tx, r.layer.Table, id != "" || settings.Restrictions != nil); err != nil {
		return err
	}
	r.Names, r.KeyType = *names, s.keyType
	return setAccess()
}

func anyOpen(edges []network.Edge) bool {
	for k := range edges {
		if edges[k].Open() {
			return true
		}
	}
	return false
}

// warn adds a warning that begins with the roads' field and table, unless it is there already.
func (r *reader) warn(code fault.Code, format string, args ...any) {
	warning := r.layer.Warning(code, "", format, args...)
	if !slices.Contains(r.Warnings, warning) {
		r.Warnings = append(r.Warnings, warning)
	}
}

// name words some of the roads' rows.
func (r *reader) name(rows []int) string { return nameRows(r.Keys, rows) }

func nameRows(keys []string, rows []int) string {
	named := make([]string, len(rows))
	for k, row := range rows {
		named[k] = keys[row]
	}
	return catalog.Rows(len(rows), named)
}

// inPeriod runs a look-up of a column that a period names, and words its error as the period's.
func inPeriod[T any](p int, setting string, look func() (T, error)) (T, error) {
	value, err := look()
	if fault.IsInput(err) {
		err = fmt.Errorf("travel.periods[%d].%s, read as %w", p, setting, err)
	}
	return value, err
}
