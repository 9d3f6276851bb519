package prepare

import (
	"context"
	"math"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// frame is the plane that a step works in, where one unit is a metre on the ground: a projection
// that suits the place, divided by its local scale. At SRID 0 it is the coordinates as they are.
type frame struct {
	// home is the step's main layer, whose SRID the output takes.
	home  catalog.Extent
	srid  int
	scale float64
}

const (
	// fairError is the error of scale that a table's own projection may have and still be used.
	fairError = 0.001
	// widestDegrees is the span of longitude beyond which no one plane will do.
	widestDegrees = 30
)

// frameFor prefers the layer's own projection, so that grids line up with its axes, and else takes UTM.
func (w *stagingTx) frameFor(ctx context.Context, layer *catalog.Layer) (*frame, error) {
	f := &frame{home: layer.Extent, scale: 1}
	if layer.SRID == 0 {
		return f, nil
	}
	box := layer.Box
	if box.XMin < -170 && box.XMax > 170 && box.YMax-box.YMin < 10 {
		box.XMin, box.XMax = box.XMax, box.XMin+360 // It straddles the antimeridian.
	}
	if box.XMax-box.XMin > widestDegrees {
		return nil, layer.Fault("", "runs from longitude %.1f to %.1f, too far to measure in one plane; look for stray rows, such as at 0, 0, or pick a region with %s.where",
			box.XMin, box.XMax, layer.Field)
	}
	lon, lat := math.Remainder((box.XMin+box.XMax)/2, 360), (box.YMin+box.YMax)/2
	west, east := math.Remainder(box.XMin, 360), math.Remainder(box.XMax, 360)
	lons, lats := []float64{lon, west, west, east, east}, []float64{lat, box.YMin, box.YMax, box.YMin, box.YMax}
	var least, most, spread float64
	for _, f.srid = range []int{layer.SRID, utm(lon, lat)} {
		if err := w.tx.QueryRow(ctx, db.SQL("prepare.scale"), lons, lats, f.srid).Scan(&least, &most); err != nil {
			return nil, layer.Explain(err)
		}
		// Degrees near the equator are even enough to pass, but are no plane.
		if f.scale, spread = (least+most)/2, (most-least)/(most+least); spread <= fairError && f.scale > 1e-4 {
			break
		}
	}
	if f.srid == layer.SRID && least >= 1-fairError && most <= 1+fairError {
		f.scale = 1
	}
	if spread > 5*fairError {
		w.warn(fault.GeometryRough, "%s: %s is so wide that distances across it are true only to %.1f%%", layer.Field, layer.Name, 100*spread)
	}
	return f, nil
}

// utm returns the SRID of a place's UTM zone, or near a pole that of the polar stereographic.
func utm(lon, lat float64) int {
	zone := min(int((lon+180)/6)+1, 60)
	if math.Abs(lat) > 84 {
		zone = 61
	}
	if lat < 0 {
		return 32700 + zone
	}
	return 32600 + zone
}

// enter brings a shape that is in f.srid into the frame.
func (f *frame) enter(shape db.Fragment) db.Fragment {
	return "ST_SetSRID(" + scaled(shape, 1/f.scale) + ", 0)"
}

// leave takes a shape from the frame to an SRID.
func (f *frame) leave(shape db.Fragment, srid int) db.Fragment {
	shape = "ST_SetSRID(" + scaled(shape, f.scale) + ", " + db.Int(f.srid) + ")"
	if srid == f.srid {
		return shape
	}
	shape = "ST_Transform(" + shape + ", " + db.Int(srid) + ")"
	if srid == f.home.SRID && f.home.Degrees && f.home.NearAntimeridian() {
		return catalog.Unbroken(shape)
	}
	return shape
}

func scaled(shape db.Fragment, by float64) db.Fragment {
	if by == 1 {
		return shape
	}
	return "ST_Scale(" + shape + ", " + catalog.Float(by) + ", " + catalog.Float(by) + ")"
}

// metres is the distance between two points of the frame on the ellipsoid, as straight-line travel measures it.
func (f *frame) metres(a, b db.Fragment) db.Fragment {
	if f.srid == 0 {
		return "ST_Distance(" + a + ", " + b + ")"
	}
	return "ST_Distance(" + f.leave(a, catalog.WGS84) + "::geography, " + f.leave(b, catalog.WGS84) + "::geography)"
}

// region is a box of degrees around the frame, if a layer reaches beyond it into parts of the
// world that the frame's projection would garble. Otherwise it is empty.
func (f *frame) region(layer *catalog.Layer) db.Fragment {
	const margin = 10
	home, own := f.home.Box, layer.Box
	box := catalog.Box{XMin: home.XMin - margin, YMin: home.YMin - margin, XMax: home.XMax + margin, YMax: home.YMax + margin}
	if f.srid == 0 || own.XMin >= box.XMin && own.XMax <= box.XMax && own.YMin >= box.YMin && own.YMax <= box.YMax {
		return ""
	}
	corners := []db.Fragment{catalog.Float(box.XMin), catalog.Float(box.YMin), catalog.Float(box.XMax), catalog.Float(box.YMax)}
	region := "ST_MakeEnvelope(" + db.Join(corners, ", ") + ", 4326)"
	if f.home.NearAntimeridian() && !f.home.BothSides() {
		// What lies across longitude 180 is numbered a whole turn away.
		return "ST_Collect(" + region + ", ST_Translate(" + region + ", " + catalog.Float(math.Copysign(360, -home.XMin)) + ", 0))"
	}
	return region
}

// nearby is a condition that holds for a layer's shapes that reach into the region.
func (f *frame) nearby(layer *catalog.Layer) db.Fragment {
	switch region := f.region(layer); {
	case region == "":
		return "true"
	case f.home.NearAntimeridian():
		return "EXISTS (SELECT FROM ST_Dump(" + region + ") part WHERE " + layer.In(catalog.WGS84) + " && part.geom)"
	default:
		return layer.In(catalog.WGS84) + " && " + region
	}
}

// shape is a layer's valid shape in the frame. One as wide as an ocean is first cut to the region.
func (f *frame) shape(layer *catalog.Layer) db.Fragment {
	shape := layer.In(f.srid)
	if region := f.region(layer); region != "" {
		shape = db.Fragment(db.SQL("prepare.cut", db.Parts{"shape": layer.ValidIn(catalog.WGS84), "region": region, "srid": db.Int(f.srid)}))
	}
	return "ST_MakeValid(" + f.enter(shape) + ")"
}
