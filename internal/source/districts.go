package source

import (
	"cmp"
	"context"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/ewkb"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// districts reads the polygons, and finds the one that each demand and site lies in.
func (r *reader) districts(ctx context.Context, field string, spec *scenario.Districts) error {
	layer, err := r.tables.Layer(ctx, field, spec.Layer)
	if err != nil {
		return err
	}
	if err := layer.Require(ctx, 2); err != nil {
		return err
	}
	if r.data.Extent.Empty {
		return layer.Fault("", "cannot be used, as neither demand nor sites have a geometry; give them one, or remove districts")
	}
	if _, err := layer.Meets(r.data.Extent); err != nil {
		return err
	}
	if err := r.readDistricts(ctx, layer, spec.Label); err != nil {
		return err
	}
	for _, demand := range r.data.Demands() {
		if demand == nil || demand.Districts != nil {
			continue
		}
		var outside []string
		demand.Districts = make([]int, len(demand.Places))
		for i, place := range demand.Places {
			if demand.Districts[i] = r.data.Districts.At(place.X, place.Y); demand.Districts[i] < 0 {
				outside = append(outside, demand.Keys[i])
			}
		}
		if len(outside) > 0 {
			r.warn(fault.OutsideDistricts, "districts: no polygon of %s holds %s of %s", layer.Name, catalog.Rows(len(outside), outside), demand.Table)
		}
	}
	for i := range r.data.Sites {
		r.data.Districts.locate(&r.data.Sites[i])
	}
	return nil
}

// At returns the index of the first district that holds a point in Data.SRID, or -1.
func (d *Districts) At(x, y float64) int {
	x = d.alignX(x)
	return slices.IndexFunc(d.outlines, func(o *outline) bool { return o.covers(x, y) || d.eitherSide && o.covers(x+360, y) })
}

// locate gives a site with no district the one that it lies in.
func (d *Districts) locate(site *Site) {
	site.District = cmp.Or(site.District, d.key(d.At(site.X, site.Y)))
}

func (r *reader) readDistricts(ctx context.Context, layer *catalog.Layer, labelColumn string) error {
	key, err := layer.Key(ctx)
	if err != nil {
		return err
	}
	labelSQL, err := Label(layer.Table, labelColumn)
	if err != nil {
		return err
	}
	var (
		id, name           pgtype.Text
		shape              []byte
		shapeless, unnamed offenders
	)
	districts := &Districts{KeyType: key.Type, alignX: r.data.AlignX}
	polygons := layer.ValidIn(r.data.SRID)
	if r.data.eastward {
		polygons = "ST_MakeValid(" + catalog.Eastward(layer.In(r.data.SRID)) + ")"
	} else if r.data.Extent.Degrees && r.data.Extent.NearAntimeridian() && layer.BothSides() {
		// The places are on one side, and a polygon may reach them from the other.
		polygons = "ST_MakeValid(" + catalog.Unbroken(layer.In(r.data.SRID)) + ")"
		districts.eitherSide = true
	}
	rows, _ := r.tables.Tx.Query(ctx, db.SQL("source.districts", layer.Parts(),
		db.Parts{"key": key.Text, "order": key.Order, "label": labelSQL, "shape": polygons}))
	_, err = pgx.ForEachRow(rows, []any{&id, &name, &shape}, func() error {
		if shape == nil {
			shapeless.add(id)
			return nil
		}
		decoded, err := ewkb.Unmarshal(shape)
		if err != nil {
			return err
		}
		switch polygons, ok := decoded.(*geom.MultiPolygon); {
		case !ok || polygons.Empty():
			shapeless.add(id)
		case !id.Valid:
			unnamed.add(id)
		default:
			districts.outlines = append(districts.outlines, newOutline(polygons))
			districts.Keys, districts.Labels = append(districts.Keys, id.String), append(districts.Labels, cmp.Or(name.String, id.String))
			districts.Shapes = append(districts.Shapes, shape)
		}
		return nil
	})
	switch {
	case err != nil:
		return layer.Explain(err)
	case unnamed.count > 0:
		return keyless(layer.Table, key, unnamed.count)
	case shapeless.count > 0:
		r.warn(fault.RowsSkipped, "districts: skipped %s of %s with no area", shapeless, layer.Name)
	}
	r.data.Districts = districts
	return nil
}
