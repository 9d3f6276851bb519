package roads

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/wkb"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/travel/network"
	"github.com/pgsiting/pgsiting/internal/travel/plane"
)

// Transform moves points from one SRID to another, in place. NaN stays NaN.
func Transform(ctx context.Context, q db.Querier, points []plane.Point, from, to int) error {
	if from == to {
		return nil
	}
	for chunk := range slices.Chunk(points, 200_000) {
		var (
			at   []int
			flat []float64
		)
		for k, p := range chunk {
			if !math.IsNaN(p.X) {
				at, flat = append(at, k), append(flat, p.X, p.Y)
			}
		}
		if len(at) == 0 {
			continue
		}
		// As one line, with a spare point since a line needs two, they take PROJ a single call.
		data, err := wkb.Marshal(geom.NewLineStringFlat(geom.XY, append(flat, flat[:2]...)), wkb.NDR)
		if err != nil {
			return err
		}
		if err := q.QueryRow(ctx, db.SQL("travel.transform"), data, from, to).Scan(&data); db.Code(err) == "XX000" {
			return fault.Input("travel: some points cannot be transformed from SRID %d to SRID %d (%w); check the tables for a wrong SRID or stray points", from, to, err)
		} else if err != nil {
			return fmt.Errorf("transforming points: %w", err)
		}
		moved := plainLine(data)
		for k, index := range at {
			chunk[index] = moved[k]
		}
	}
	return nil
}

// placeMeridian has roads in degrees that lie on both sides of longitude 180 count on past it.
func (r *reader) placeMeridian(demand catalog.Extent) {
	if !r.layer.Degrees || !demand.NearAntimeridian() {
		return
	}
	r.meridian = (r.layer.Box.XMin + r.layer.Box.XMax) / 2
	if r.eastward = r.layer.BothSides() || r.layer.Box.XMax > 180; r.eastward {
		r.meridian = 180
	}
}

// shapeOf is a layer's shape in the coordinates of the roads.
func (r *reader) shapeOf(layer *catalog.Layer) db.Fragment {
	if r.eastward {
		return catalog.Eastward(layer.In(r.SRID))
	}
	return layer.In(r.SRID)
}

// Align moves points in the roads' SRID, in place, to the roads' side of longitude 180.
func (m *Map) Align(points []plane.Point) {
	for k := 0; m.meridian != 0 && k < len(points); k++ {
		points[k].X = catalog.LongitudeNear(points[k].X, m.meridian)
	}
}

// measure asks PostGIS how long a step is, from south to north through the middle of the shapes.
func (r *reader) measure(ctx context.Context, shapes []network.Shape) error {
	box := plane.BoxOf()
	for _, shape := range shapes {
		for _, line := range shape.Lines {
			box = box.With(plane.BoxOf(line...))
		}
	}
	if box.Empty() {
		return r.layer.Fault("geometry", "has no line of two points or more; name a table of lines")
	}
	if r.SRID == 0 {
		r.scale = new(plane.Unitless(box))
		return nil
	}
	const mostOfTheWorld = 3.8e7
	if !r.layer.Degrees && r.layer.BothSides() && box.MaxX-box.MinX > mostOfTheWorld {
		return r.layer.Fault("geometry", "lies on both sides of longitude 180, where SRID %d is cut; transform it to SRID 4326 or to a local projection", r.SRID)
	}
	const samples, millimetre = 17, 0.001
	ys := make([]float64, samples)
	for k := range ys {
		ys[k] = box.MinY + (box.MaxY-box.MinY)*float64(k)/(samples-1)
	}
	step := max(box.MaxX-box.MinX, box.MaxY-box.MinY, 0.01) / 200
	var metres []float64
	if err := r.tables.Tx.QueryRow(ctx, db.SQL("travel.scale"), (box.MinX+box.MaxX)/2, ys, step, r.SRID).Scan(&metres); err != nil {
		return r.layer.Explain(err)
	}
	r.scale = &plane.Scale{South: box.MinY, North: box.MaxY, Touch: millimetre}
	for m := range slices.Chunk(metres, 3) {
		if !(m[0] > 0 && m[1] > 0) {
			return r.layer.Fault("geometry", "has lines too small to measure in SRID %d; check that the SRID is right", r.SRID)
		}
		r.scale.Metrics = append(r.scale.Metrics, plane.MetricOf(m[0], m[1], m[2]))
	}
	return nil
}
