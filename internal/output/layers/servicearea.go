package layers

import (
	"maps"
	"slices"

	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/ewkb"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/output/present"
	"github.com/pgsiting/pgsiting/internal/output/publish"
	"github.com/pgsiting/pgsiting/internal/output/servicearea"
)

func multiPolygon(polygons []servicearea.Polygon) []byte {
	var flat []float64
	ends := make([][]int, len(polygons))
	for i, polygon := range polygons {
		for _, ring := range polygon {
			flat = append(flat, ring...)
			ends[i] = append(ends[i], len(flat))
		}
	}
	data, _ := ewkb.Marshal(geom.NewMultiPolygonFlat(geom.XY, flat, ends), ewkb.NDR) // A plane multipolygon always encodes.
	return data
}

func areasOf(v *present.View) publish.Layer {
	sites := slices.Sorted(maps.Keys(v.Areas))
	return publish.Layer{
		Suffix: "areas", Comment: "Each station's first-due district: the land that it is closest to by travel cost. They do not overlap.", Geometry: "MultiPolygon",
		Rows: len(sites), Geom: func(k int) []byte { return multiPolygon(v.Areas[sites[k]]) },
		Columns: append(siteColumns(v.Outcome, "the first-due station", func(k int) int { return sites[k] }),
			publish.Column{Name: "label", Type: publish.Text, Comment: "The station's name.", Value: func(k int) any { return v.Data.Sites[sites[k]].Label }}),
	}
}

func bandsOf(v *present.View) publish.Layer {
	bands := slices.Sorted(maps.Keys(v.Bands))
	return publish.Layer{
		Suffix: "bands", Comment: "The land in each band of travel cost from the closest open station. They do not overlap.", Geometry: "MultiPolygon",
		Rows: len(bands), Geom: func(k int) []byte { return multiPolygon(v.Bands[bands[k]]) },
		Columns: []publish.Column{
			{Name: "band", Type: publish.Integer, Comment: "The band's number, from 1.", Value: func(k int) any { return bands[k] + 1 }},
			{Name: "label", Type: publish.Text, Comment: "The band in words.", Value: func(k int) any { return v.Scale.AsData().Label(bands[k]) }},
			{Name: "cost_from", Type: publish.Float, Comment: "The cost at which it begins.", Value: func(k int) any { from, _ := v.Scale.Bounds(bands[k]); return from }},
			{Name: "cost_to", Type: publish.Float, Comment: "The cost at which it ends; NULL for the last.", Value: func(k int) any { _, to := v.Scale.Bounds(bands[k]); return to }},
		},
	}
}

func streetsOf(v *present.View) publish.Layer {
	pieces := v.Streets
	return publish.Layer{
		Suffix: "streets", Comment: "Every street, cut where its first-due station or its band of travel cost changes.", Geometry: "LineString",
		Rows: len(pieces), Geom: func(k int) []byte { return publish.Line(pieces[k].Line...) },
		Columns: append(siteColumns(v.Outcome, "the first-due station", func(k int) int { return pieces[k].Site }), []publish.Column{
			{Name: "road_id", Type: publish.Text, Comment: "The key of the road or centreline.", Value: func(k int) any { return &pieces[k].Key }},
			{Name: "cost", Type: publish.Float, Comment: "The travel cost halfway along; NULL if no station reaches it.", Value: func(k int) any { return servicearea.Middle(pieces[k]) }},
			{Name: "cost_from", Type: publish.Float, Comment: "The travel cost at the line's start.", Value: func(k int) any { return &pieces[k].From }},
			{Name: "cost_to", Type: publish.Float, Comment: "The travel cost at its end, which is no lower.", Value: func(k int) any { return &pieces[k].To }},
			{Name: "band", Type: publish.Integer, Comment: "The number of its band, from 1.", Value: func(k int) any {
				if pieces[k].Site < 0 {
					return nil
				}
				return v.Scale.Band(servicearea.Middle(pieces[k])) + 1
			}},
			{Name: "road_key", Type: db.Fragment(v.Travel.RoadKeyType()), Comment: "The key of the road or centreline, in its own type.", Value: func(k int) any {
				if pieces[k].Key == "" {
					return nil
				}
				return &pieces[k].Key
			}},
		}...),
	}
}
