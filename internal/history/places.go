package history

import (
	"math"
	"slices"
	"strconv"

	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// findPlaces gives each row with a believable position its place in Data.Demand.
func (r *reader) findPlaces() error {
	type placeKey struct {
		x, y float64
		id   string
	}
	demand := &source.Demand{Table: r.layer.Name, KeyType: "text"}
	near, numbers := r.nearTest(), map[placeKey]int32{}
	for k := range r.Calls {
		call := &r.Calls[k]
		for at := range call.Rows {
			row, degrees := &call.Rows[at], r.degrees[call.First+at]
			place := source.Place{X: row.X, Y: row.Y, Lon: degrees[0], Lat: degrees[1]}
			if math.IsNaN(place.X) || !near(place) {
				continue
			}
			key := placeKey{x: row.X, y: row.Y}
			if r.ByKey {
				key = placeKey{id: row.ID}
			}
			number, known := numbers[key]
			if !known {
				number = int32(len(numbers))
				numbers[key] = number
				demand.Places, demand.Weights = append(demand.Places, place), append(demand.Weights, 0)
				if demand.Keys = append(demand.Keys, row.ID); row.ID == "" {
					demand.Keys[number] = "record " + strconv.Itoa(call.First+at+1)
				}
			}
			row.Place = number
		}
		// A row with no position of its own takes that of its call.
		if placed := slices.IndexFunc(call.Rows, func(row Row) bool { return row.Place != None }); placed >= 0 {
			demand.Weights[call.Rows[placed].Place]++
			for at := range call.Rows {
				if row := &call.Rows[at]; row.Place == None {
					row.Place = call.Rows[placed].Place
				}
			}
		}
	}
	if len(demand.Places) == 0 {
		return r.layer.Fault("geometry", "has no call anywhere near the stations in %s; check its SRID, and that longitude and latitude are not swapped", r.layer.Source)
	}
	r.Data.Demand, r.Data.Extent.Box, r.degrees = demand, boxOf(demand.Places, r.Data.SRID), nil
	if r.Scenario == nil { // Otherwise the sites are the scenario's, and stay as they are.
		r.Data.JoinAcrossAntimeridian()
	}
	return nil
}

// nearTest tells positions in the city from failed geocodes, which land at 0, 0 or in the middle of
// a country. The city is the box of the stations, or else of the middle 80% of the calls, grown
// by its own diagonal and by at least 100 km. At SRID 0 there is no telling.
func (r *reader) nearTest() func(source.Place) bool {
	if r.Data.SRID == 0 {
		return func(source.Place) bool { return true }
	}
	var lons, lats []float64
	for _, site := range r.Data.Sites {
		if !math.IsNaN(site.X) {
			lons, lats = append(lons, site.Lon), append(lats, site.Lat)
		}
	}
	trim := 0
	if len(lons) == 0 {
		for i := 0; i < len(r.Rows); i += 1 + len(r.Rows)/10000 {
			if row := &r.Rows[i]; !math.IsNaN(row.X) && (row.X != 0 || row.Y != 0) {
				lons, lats = append(lons, r.degrees[i][0]), append(lats, r.degrees[i][1])
			}
		}
		trim = len(lons) / 10
	}
	if len(lons) == 0 {
		return func(source.Place) bool { return true }
	}
	// Longitudes count from the first, so that a city may lie across 180°.
	origin := lons[0]
	east := func(lon float64) float64 { return math.Remainder(lon-origin, 360) }
	for i, lon := range lons {
		lons[i] = east(lon)
	}
	slices.Sort(lons)
	slices.Sort(lats)
	left, right, bottom, top := lons[trim], lons[len(lons)-1-trim], lats[trim], lats[len(lats)-1-trim]
	const leastDegrees = 0.9
	squeeze := math.Cos((bottom + top) / 2 * math.Pi / 180)
	margin := max(leastDegrees, math.Hypot((right-left)*squeeze, top-bottom))
	return func(p source.Place) bool {
		return max(left-east(p.Lon), east(p.Lon)-right)*squeeze <= margin && max(bottom-p.Lat, p.Lat-top) <= margin
	}
}

// boxOf is in degrees, or at SRID 0 in the places' own units.
func boxOf(places []source.Place, srid int) catalog.Box {
	box := catalog.Box{XMin: math.Inf(1), YMin: math.Inf(1), XMax: math.Inf(-1), YMax: math.Inf(-1)}
	for _, p := range places {
		x, y := p.Lon, p.Lat
		if srid == 0 {
			x, y = p.X, p.Y
		}
		box = catalog.Box{XMin: min(box.XMin, x), YMin: min(box.YMin, y), XMax: max(box.XMax, x), YMax: max(box.YMax, y)}
	}
	return box
}
