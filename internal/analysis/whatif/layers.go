package whatif

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/output/servicearea"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// Streets returns, as GeoJSON, the streets whose costs differ from the start's, to be drawn over the run's own.
func (w *WhatIf) Streets(ctx context.Context, thresholds []float64) (json.RawMessage, error) {
	e := w.evaluation
	stretches, err := e.Travel.ChangedStreets(ctx, e.Open(), w.variation.start.streets)
	if err != nil {
		return nil, err
	}
	features, frame := w.collection("MultiLineString", thresholds), servicearea.Frame{Aspect: 1}
	if len(stretches) > 0 && e.Data.SRID != 0 {
		frame.Aspect = math.Cos(stretches[0].Line[1] * math.Pi / 180)
	}
	for _, piece := range servicearea.Cut(stretches, frame, features.scale) {
		features.add(servicearea.Middle(piece), measure.Served, piece.Line)
	}
	return features.json()
}

// Demand returns, as GeoJSON, the demand whose cost or service differs from the start's.
func (w *WhatIf) Demand(thresholds []float64) (json.RawMessage, error) {
	e, features := w.evaluation, w.collection("MultiPoint", thresholds)
	for _, row := range e.ChangedRows() {
		switch place := e.Demand.Places[row]; {
		case math.IsNaN(place.X):
		case e.Data.SRID == 0:
			features.add(e.After.First[row], e.After.Services[row], []float64{place.X, place.Y})
		default:
			features.add(e.After.First[row], e.After.Services[row], []float64{place.Lon, place.Lat})
		}
	}
	return features.json()
}

// collection gathers shapes into one feature for each band and kind of service, which keeps a city's worth small.
type collection struct {
	geometry string
	scale    measure.Scale
	// degrees are rounded to a tenth of a metre.
	degrees bool
	// coordinates holds the JSON of each group's shapes, each after a comma.
	coordinates map[group][]byte
}

// group is a band, or -1 for what no station reaches, with a kind of service.
type group struct {
	band    int
	service measure.Service
}

func (w *WhatIf) collection(geometry string, thresholds []float64) *collection {
	c := &collection{geometry: geometry, scale: w.variation.start.scale, degrees: w.evaluation.Data.SRID != 0, coordinates: map[group][]byte{}}
	if len(thresholds) > 0 {
		c.scale.Thresholds = slices.Compact(slices.Sorted(slices.Values(thresholds)))
	}
	return c
}

// add takes a point or a line, as x, y, x, y and so on.
func (c *collection) add(cost float64, service measure.Service, flat []float64) {
	key := group{c.scale.Band(cost), service}
	if math.IsInf(cost, 1) {
		key.band = -1
	}
	text, isLine := append(c.coordinates[key], ','), len(flat) > 2
	if isLine {
		text = append(text, '[')
	}
	for xy := range slices.Chunk(flat, 2) {
		text = append(strconv.AppendFloat(append(text, '['), c.round(xy[0]), 'f', -1, 64), ',')
		text = append(strconv.AppendFloat(text, c.round(xy[1]), 'f', -1, 64), ']', ',')
	}
	if text = text[:len(text)-1]; isLine {
		text = append(text, ']')
	}
	c.coordinates[key] = text
}

func (c *collection) round(coordinate float64) float64 {
	if !c.degrees {
		return coordinate
	}
	return math.Round(coordinate*1e6) / 1e6
}

func (c *collection) json() (json.RawMessage, error) {
	text := []byte(`{"type":"FeatureCollection","features":[`)
	for k, key := range slices.SortedFunc(maps.Keys(c.coordinates), func(a, b group) int { return cmp.Or(a.band-b.band, int(a.service)-int(b.service)) }) {
		properties := map[string]any{"band": nil, "cost_from": nil, "cost_to": nil}
		if key.band >= 0 {
			from, to := c.scale.Bounds(key.band)
			properties = map[string]any{"band": key.band + 1, "cost_from": from, "cost_to": optional.Finite(to)}
		}
		if c.geometry == "MultiPoint" {
			properties["service"] = key.service.String()
		}
		written, err := json.Marshal(properties)
		if err != nil {
			return nil, err
		}
		if k > 0 {
			text = append(text, ',')
		}
		text = fmt.Appendf(text, `{"type":"Feature","properties":%s,"geometry":{"type":%q,"coordinates":[%s]}}`, written, c.geometry, c.coordinates[key][1:])
	}
	return append(text, "]}"...), nil
}
