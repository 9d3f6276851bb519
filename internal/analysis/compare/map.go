package compare

import (
	"context"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/archive"
	"github.com/pgsiting/pgsiting/internal/output/servicearea"
	"github.com/pgsiting/pgsiting/internal/output/svgmap"
	"github.com/pgsiting/pgsiting/internal/source"
)

// keepMap stores the map of who gains and who loses with the comparison's run, for its report.
func (c *Compared) keepMap(ctx context.Context, q db.Querier, run int64) error {
	plan, err := archive.Map(ctx, q, c.AfterRun)
	if plan == nil || err != nil {
		return err
	}
	page, drawing := c.backdrop(plan)
	if drawing == nil {
		return nil
	}
	shared := c.shared
	page.DrawChanges(drawing, shared.was, shared.is, len(shared.rows)/max(1, len(shared.Periods)), func(k int) (x, y float64, shown bool) {
		row := shared.rows[k]
		return shared.X[row], shared.Y[row], shared.Weights[row] > 0
	})
	for k, stations := range [][]station{c.kept, c.opened, c.closed} {
		status := []outcome.SiteChange{outcome.Kept, outcome.New, outcome.Closed}[k]
		for _, s := range stations {
			if s.at == nil || s.srid != shared.SRID {
				continue
			}
			if x, y, on := page.At(s.at[0], s.at[1]); on {
				drawing.Sites = append(drawing.Sites, svgmap.Site{X: x, Y: y, Label: s.Label, Status: string(status)})
			}
		}
	}
	packed, err := archive.Pack(nil, drawing, new(archive.Demand))
	if err != nil {
		return err
	}
	return packed.Save(ctx, q, run)
}

// backdrop starts a map on the streets or the demand of the second run's. If it is not known where
// that lies, as with a map of the first release, it draws the demand afresh.
func (c *Compared) backdrop(plan *svgmap.Map) (svgmap.Page, *svgmap.Map) {
	shared := c.shared
	if plan.Frame != nil && shared.SRID == c.afterSRID {
		page, drawing := svgmap.NewPage(*plan.Frame)
		if drawing.Dot, drawing.Streets = plan.Dot, plan.Streets; plan.Streets == nil {
			drawing.Demand = plan.Demand
		}
		return page, drawing
	}
	places := make([]source.Place, len(shared.X))
	for row := range places {
		places[row] = source.Place{X: shared.X[row], Y: shared.Y[row], Lon: shared.X[row], Lat: shared.Y[row]}
	}
	srid := shared.SRID
	if slices.ContainsFunc(places, func(p source.Place) bool { return p.X < -180 || p.X > 270 || math.Abs(p.Y) > 90 }) {
		srid = 0 // They are not degrees.
	}
	frame, ok := servicearea.NewFrame(srid, places)
	if !ok {
		return svgmap.Page{}, nil
	}
	page, drawing := svgmap.NewPage(frame)
	dots := page.PathWriters(1, page.Grain(len(places)))
	for _, place := range places {
		dots[0].Dot(place.X, place.Y)
	}
	drawing.Dot, drawing.Demand = page.DotFor(len(places)), svgmap.Paths(dots)
	return page, drawing
}
