package history

import (
	"context"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/travel/plane"
	"github.com/pgsiting/pgsiting/internal/travel/roads"
)

// takeStations gives the records the stations of their scenario, if they have one. Those come first
// among its sites, so an index means the same in both.
func (r *reader) takeStations() error {
	if r.Scenario == nil {
		return nil
	}
	r.Data.Sites = slices.DeleteFunc(slices.Clone(r.Scenario.Sites), func(site source.Site) bool { return site.Role != source.Station })
	r.Data.SiteKeyType = r.Scenario.SiteKeyType
	return r.layer.Comparable(r.Scenario.Extent)
}

// project puts the places in the scenario's SRID and districts. A failed geocode might not transform, so its row keeps no position.
func (r *reader) project(ctx context.Context) error {
	places, srid := r.Data.Demand.Places, r.Scenario.SRID
	if srid != r.Data.SRID && !r.Scenario.Extent.Empty {
		points := make([]plane.Point, len(places))
		for i, place := range places {
			points[i] = plane.Point{X: place.X, Y: place.Y}
		}
		if err := roads.Transform(ctx, r.tables.Tx, points, r.Data.SRID, srid); err != nil {
			return err
		}
		for i, point := range points {
			places[i].X, places[i].Y = point.X, point.Y
		}
		r.Data.SRID, r.projected = srid, true
	}
	r.Scenario.AssignDistricts(r.Data.Demand)
	return nil
}

// Position returns where a row lies in Data.SRID, or NaN.
func (r *Records) Position(row *Row) (x, y float64) {
	switch {
	case !r.projected:
		return row.X, row.Y
	case row.Place == None:
		return math.NaN(), math.NaN()
	}
	return r.Data.Demand.Places[row.Place].X, r.Data.Demand.Places[row.Place].Y
}
