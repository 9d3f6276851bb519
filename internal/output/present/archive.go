package present

import (
	"math"
	"sort"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/archive"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/output/palette"
	"github.com/pgsiting/pgsiting/internal/output/servicearea"
	"github.com/pgsiting/pgsiting/internal/output/svgmap"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/source"
)

// Record packs what is kept with the run. The view must have measures.
func (v *View) Record() (archive.Packed, error) {
	demand := &archive.Demand{
		SRID: v.Data.SRID, KeyType: v.Demand.KeyType, Periods: v.Periods(), Keys: v.Demand.Keys, Weights: v.Demand.Weights,
		X: make([]float64, len(v.Services)), Y: make([]float64, len(v.Services)),
		Response: measure.Response{Services: v.After.Services, First: v.After.First, Mixtures: v.After.Mixtures, Availability: v.After.Availability, Prediction: v.After.Prediction.FirstArrival()},
	}
	for _, j := range v.open {
		var position archive.Position
		if at, site := v.Problem.Sites[j].Point, v.Data.Sites[j]; !math.IsNaN(site.X) {
			if position = (archive.Position{Metres: []float64{at.X, at.Y, at.Z}, At: []float64{site.X, site.Y}}); v.Data.SRID != 0 {
				position.Degrees = []float64{site.Lon, site.Lat}
			}
		}
		demand.Stations = append(demand.Stations, position)
	}
	for row, place := range v.Demand.Places {
		demand.X[row], demand.Y[row] = place.X, place.Y
	}
	return archive.Pack(v.Measures, v.drawMap(), demand)
}

// drawMap draws the report's map, or returns nil if nothing has a place.
func (v *View) drawMap() *svgmap.Map {
	if v.Frame == nil {
		return nil
	}
	page, drawing := svgmap.NewPage(*v.Frame)
	drawing.Thresholds, drawing.Within = v.mapped.Thresholds, v.withinGoal
	v.drawDemand(page, drawing)
	v.drawChances(page, drawing)
	v.drawSuitability(page, drawing)
	if v.Streets != nil {
		writers := page.PathWriters(len(v.mapped.Thresholds)+2, (page.Grain(len(v.Streets))+1)/2)
		for _, piece := range v.Streets {
			band := len(writers) - 1
			if piece.Site >= 0 {
				band = v.mapped.Band(servicearea.Middle(piece))
			}
			writers[band].Line(piece.Line)
		}
		drawing.Streets = svgmap.Paths(writers)
	}
	if v.mappedBands != nil {
		for band := range len(v.mapped.Thresholds) + 1 {
			drawing.Bands = append(drawing.Bands, page.Polygons(v.mappedBands[band]))
		}
	}
	for _, j := range v.open {
		if path := page.Polygons(v.Areas[j]); path != "" {
			drawing.Areas = append(drawing.Areas, svgmap.Area{Path: path, Colour: v.colours[j]})
		}
	}
	v.drawMoves(page, drawing)
	v.drawForces(page, drawing)
	const mostUnused = 120 // More would hide the map.
	for j, site := range v.Data.Sites {
		status := v.Change(j)
		if x, y, on := page.At(site.X, site.Y); on && (status != outcome.Unused || len(v.Data.Sites)-len(v.open) <= mostUnused) {
			drawing.Sites = append(drawing.Sites, svgmap.Site{X: x, Y: y, Label: site.Title(), Status: string(status)})
		}
	}
	return drawing
}

func (v *View) drawMoves(page svgmap.Page, drawing *svgmap.Map) {
	placeOf := func(named outcome.NamedSite) source.Place {
		return v.Data.Sites[v.Data.Find(named.Role, named.ID)].Place
	}
	lines := page.PathWriters(1, 1)
	for _, move := range optional.Value(v.Summary.Changes).Moves {
		if move.Metres != nil {
			from, to := placeOf(move.From), placeOf(move.To)
			lines[0].Line([]float64{from.X, from.Y, to.X, to.Y})
		}
	}
	drawing.Moves = svgmap.Paths(lines)[0]
}

// drawDemand colours the rows of the main period by their cost, within the cutoff or not. It marks a row of
// any period that is never reached or is turned away.
func (v *View) drawDemand(page svgmap.Page, drawing *svgmap.Map) {
	points := len(v.Data.Demand.Keys)
	drawing.Dot = page.DotFor(points)
	reached, missed := page.PathWriters(len(v.mapped.Thresholds)+1, page.Grain(points)), page.PathWriters(1, page.Grain(points))
	main, periods := v.MainPeriod(), v.Travel.Periods()
	for row, place := range v.Demand.Places {
		switch cost, service := v.After.MeanCost(row), v.After.Services[row]; {
		case v.Demand.Weights[row] == 0:
		case math.IsInf(cost, 1) || service == measure.TurnedAway || service == measure.PartlyServed:
			missed[0].Dot(place.X, place.Y)
		case row%periods == main:
			reached[v.mapped.Band(cost)].Dot(place.X, place.Y)
		}
	}
	drawing.Demand, drawing.Missed = svgmap.Paths(reached), svgmap.Paths(missed)[0]
	if v.Before != nil {
		page.DrawChanges(drawing, &v.Before.Response, &v.After.Response, points, func(row int) (x, y float64, shown bool) {
			return v.Demand.Places[row].X, v.Demand.Places[row].Y, row%periods == main && v.Demand.Weights[row] > 0
		})
	}
}

// drawChances draws the rows of the main period by their chance of being late, if that is known.
func (v *View) drawChances(page svgmap.Page, drawing *svgmap.Map) {
	if v.After.OnTime == nil {
		return
	}
	classes := page.PathWriters(len(palette.LateShares)+1, page.Grain(len(v.Data.Demand.Keys)))
	for row := v.MainPeriod(); row < len(v.Services); row += v.Travel.Periods() {
		if place := v.Demand.Places[row]; v.Demand.Weights[row] > 0 {
			classes[sort.SearchFloat64s(palette.LateShares, 1-v.After.OnTime[row])].Dot(place.X, place.Y)
		}
	}
	drawing.Chances = svgmap.Paths(classes)
}
