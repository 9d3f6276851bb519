package source

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// reader holds what the tables of one scenario share.
type reader struct {
	tables *catalog.Catalog
	data   *Data
	// byMatrix is set when travel needs no geometry, which then only draws the results.
	byMatrix bool
}

// Read reads and checks a scenario's demand, sites and districts.
func Read(ctx context.Context, tables *catalog.Catalog, s *scenario.Scenario) (*Data, error) {
	if _, err := db.RequireExtension(ctx, tables.Tx, "postgis"); err != nil {
		return nil, err
	}
	r := &reader{tables: tables, data: &Data{Extent: catalog.Extent{Empty: true}}, byMatrix: s.Travel.Matrix != nil}
	var err error
	if r.data.Demand, err = r.demand(ctx, "demand", &s.Demand); err != nil {
		return nil, err
	}
	if err := r.sites(ctx, s); err != nil {
		return nil, err
	}
	if err := r.data.points(ctx, tables.Tx, s.Candidates, 0); err != nil {
		return nil, err
	}
	if s.Fleet != nil {
		if err := r.fleet(ctx, s.Fleet); err != nil {
			return nil, err
		}
	}
	if s.Simulation != nil && s.Simulation.Hospitals != nil {
		if err := r.hospitals(ctx, s.Simulation.Hospitals); err != nil {
			return nil, err
		}
	}
	if err := r.partDemand(ctx, s); err != nil {
		return nil, err
	}
	if err := r.shiftDemand(ctx, s); err != nil {
		return nil, err
	}
	r.data.JoinAcrossAntimeridian()
	if s.Districts != nil {
		if err := r.districts(ctx, "districts", s.Districts); err != nil {
			return nil, err
		}
	}
	if s.ServesOwnDistrict() {
		r.data.holdToOwnDistricts()
	}
	return r.data, nil
}

// ReadStations starts the Data of a table that the caller reads, and which lies in an extent.
// The stations may be nil.
func ReadStations(ctx context.Context, tables *catalog.Catalog, field string, stations *scenario.Sites, extent catalog.Extent) (_ *Data, err error) {
	r := &reader{tables: tables, data: &Data{Extent: extent, SRID: extent.SRID}}
	if stations != nil {
		if stations.Table == "" || !reflect.ValueOf(stations.Untabled).IsZero() {
			return nil, fault.Input("%s must be a table; give its name in table, with no points or junctions", field)
		}
		_, err = r.sitesOf(ctx, field, Station, stations, "")
	}
	return r.data, err
}

// ReadDistricts adds a layer of districts to data that has its demand and sites.
func ReadDistricts(ctx context.Context, tables *catalog.Catalog, field string, districts *scenario.Districts, data *Data) error {
	return (&reader{tables: tables, data: data}).districts(ctx, field, districts)
}

// partDemand reads each distinct demand of a MULTI model once.
func (r *reader) partDemand(ctx context.Context, s *scenario.Scenario) (err error) {
	parts := s.Model.Parts
	r.data.PartDemand = make([]*Demand, len(parts))
	for i, part := range parts {
		if part.Demand == nil || reflect.DeepEqual(part.Demand, &s.Demand) {
			continue
		}
		if same := slices.IndexFunc(parts[:i], func(p scenario.Part) bool { return reflect.DeepEqual(p.Demand, part.Demand) }); same >= 0 {
			r.data.PartDemand[i] = r.data.PartDemand[same]
		} else if r.data.PartDemand[i], err = r.demand(ctx, fmt.Sprintf("model.parts[%d].demand", i), part.Demand); err != nil {
			return err
		}
	}
	return nil
}

// open finds a layer and checks it against the first that had a geometry, whose SRID is the results'.
func (r *reader) open(ctx context.Context, field string, spec scenario.Layer) (*catalog.Layer, error) {
	find := r.tables.Layer
	if r.byMatrix {
		find = r.tables.Keyed
	}
	layer, err := find(ctx, field, spec)
	if err != nil || layer.Geometry == nil || layer.Empty {
		return layer, err
	}
	if r.data.Extent.Empty {
		r.data.Extent, r.data.SRID = layer.Extent, layer.SRID
		return layer, nil
	}
	warnings, err := layer.Meets(r.data.Extent)
	r.data.Warnings = append(r.data.Warnings, warnings...)
	return layer, err
}

func (r *reader) warn(code fault.Code, format string, args ...any) {
	r.data.Warnings = append(r.data.Warnings, code.Warning(format, args...))
}
