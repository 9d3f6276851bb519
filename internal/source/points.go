package source

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// points adds the candidates that are given in place, from one of them on.
func (d *Data) points(ctx context.Context, q db.Querier, spec *scenario.Sites, first int) error {
	if spec == nil {
		return nil
	}
	var sites []Site
	for k := first; k < len(spec.Points); k++ {
		point := spec.Points[k]
		place, err := d.Locate(ctx, q, fmt.Sprintf("candidates.points[%d]", k), point.Longitude, point.Latitude)
		if err != nil {
			return err
		}
		label := strings.TrimSpace(point.Label)
		site := Site{Key: scenario.PointKey(k), Label: cmp.Or(label, fmt.Sprint("Point ", k+1)), Labelled: label != "", Origin: FromPoints, Place: place}
		site.fill(point.SiteValues)
		sites = append(sites, site)
	}
	return d.AddCandidates(sites, spec)
}

// WithPoints returns the data of a scenario whose candidates have further points after those that d has.
// It shares all but the list of sites with d.
func (d *Data) WithPoints(ctx context.Context, q db.Querier, spec *scenario.Sites) (*Data, error) {
	varied, points := *d, 0
	varied.Sites = nil
	var junctions []Site
	for _, site := range d.Sites {
		if site.Origin == FromJunction {
			junctions = append(junctions, site)
		} else if varied.Sites = append(varied.Sites, site); site.Origin == FromPoints {
			points++
		}
	}
	err := varied.points(ctx, q, spec, points)
	varied.Sites = append(varied.Sites, junctions...)
	return &varied, err
}

// Locate returns the place at a longitude and latitude, which the field names in messages.
func (d *Data) Locate(ctx context.Context, q db.Querier, field string, longitude, latitude float64) (Place, error) {
	place := Place{X: longitude, Y: latitude}
	if err := d.checkPoint(field, longitude, latitude); err != nil || d.SRID == 0 {
		return place, err
	}
	place.Lon, place.Lat = longitude, latitude
	if err := q.QueryRow(ctx, db.SQL("source.point"), longitude, latitude, d.SRID).Scan(&place.X, &place.Y); db.Code(err) == "XX000" {
		return place, fault.Input("%s cannot be transformed to the demand's SRID, %d (%w); check its longitude and latitude", field, d.SRID, err)
	} else if err != nil {
		return place, fmt.Errorf("transforming %s: %w", field, err)
	}
	place.X = d.AlignX(place.X)
	return place, nil
}

// checkPoint refuses a point that is not in degrees, or lies nowhere near the demand.
func (d *Data) checkPoint(field string, x, y float64) error {
	demand := d.Extent
	given := fmt.Sprintf("%s: longitude %v, latitude %v", field, x, y)
	gap, far, unit := demand.Gap(x, y)
	swapped, _, _ := demand.Gap(y, x)
	switch {
	case gap > far && swapped <= far:
		return fault.Input("%s is %.0f %s from %s, and the two seem to be swapped; give longitude %v and latitude %v", given, gap, unit, demand.Table, y, x)
	case demand.SRID != 0 && (math.Abs(x) > 180 || math.Abs(y) > 90):
		return fault.Input("%s are not degrees; give WGS 84 degrees whatever the tables' SRID, such as %s for the middle of %s", given, demand.Centre(), demand.Table)
	case gap > far:
		return fault.Input("%s is %.0f %s from %s, which lies around %s; check the numbers and their signs, as west and south are negative", given, gap, unit, demand.Table, demand.Centre())
	}
	return nil
}

// fill gives a site the values that it lacks.
func (s *Site) fill(v scenario.SiteValues) {
	s.Capacity, s.Cost, s.Reliability = cmp.Or(s.Capacity, v.Capacity), cmp.Or(s.Cost, v.Cost), cmp.Or(s.Reliability, v.Reliability)
	s.Units, s.MaxUnits, s.MinLoad = cmp.Or(s.Units, v.Units), cmp.Or(s.MaxUnits, v.MaxUnits), cmp.Or(s.MinLoad, v.MinLoad)
	s.Turnout, s.Cutoff, s.District = cmp.Or(s.Turnout, v.Turnout), cmp.Or(s.Cutoff, v.Cutoff), cmp.Or(s.District, string(v.District))
}

// Values returns what the site's columns say, for a point that is to take its place. Its district goes with the place.
func (s Site) Values() scenario.SiteValues {
	limit := func(value *float64) *float64 {
		if value == nil {
			return nil
		}
		return optional.Finite(*value)
	}
	return scenario.SiteValues{
		Capacity: limit(s.Capacity), Cost: s.Cost, Units: s.Units, MaxUnits: s.MaxUnits, Reliability: s.Reliability, Turnout: s.Turnout, Cutoff: limit(s.Cutoff), MinLoad: s.MinLoad,
	}
}

// AddCandidates appends candidates that come from no table, with their districts and the defaults
// of spec, which may be nil.
func (d *Data) AddCandidates(sites []Site, spec *scenario.Sites) error {
	taken := map[string]bool{}
	for _, site := range d.Sites {
		taken[site.Key] = taken[site.Key] || site.Role == Candidate
	}
	d.Sites = slices.Grow(d.Sites, len(sites))
	for _, site := range sites {
		if taken[site.Key] {
			return fault.Input("candidates.id: the table has the key %q, which is also that of a point or a junction; name another column", site.Key)
		}
		site.Role = Candidate
		site.fill(optional.Value(optional.Value(spec).Defaults))
		if d.Districts != nil {
			d.Districts.locate(&site)
		}
		d.Sites, d.SiteKeyType = append(d.Sites, site), catalog.CommonKeyType(d.SiteKeyType, "text")
	}
	return nil
}

// Degrees returns a place's longitude and latitude, or nil if it has no geometry or no SRID.
func (d *Data) Degrees(place Place) (longitude, latitude *float64) {
	if d.SRID == 0 || math.IsNaN(place.X) {
		return nil, nil
	}
	return &place.Lon, &place.Lat
}

// Title is a site's label, with its role if that is only a key, which the two tables may share.
func (s Site) Title() string {
	switch {
	case s.Label != s.Key:
		return s.Label
	case s.Role == Station:
		return "Station " + s.Key
	}
	return "Candidate " + s.Key
}
