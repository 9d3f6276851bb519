package source

import (
	"math"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// JoinAcrossAntimeridian puts places that lie on both sides of longitude 180 side by side, by having
// their X count on to 360 if it is in degrees. It warns if it is in a projection that is cut there.
func (d *Data) JoinAcrossAntimeridian() {
	var west, east *Place
	elsewhere := false
	d.eachPlace(func(p *Place) {
		switch {
		case p.Lon < -90:
			west = p
		case p.Lon > 90:
			east = p
		case math.Abs(p.Lon) > 0: // 0 is a failed geocode, or no SRID.
			elsewhere = true
		}
	})
	if west == nil || east == nil || elsewhere {
		return
	}
	const halfWorld = 2e7
	if d.eastward = d.Extent.Degrees; d.eastward {
		d.eachPlace(func(p *Place) { p.X = d.AlignX(p.X) })
	} else if west.X < east.X-halfWorld {
		d.Warnings = append(d.Warnings, fault.Antimeridian.Warning("%s: the places lie on both sides of longitude 180, where SRID %d of %s is cut, so areas, lines and maps go round the world, though costs are right; transform it to SRID 4326 or to a local projection",
			d.Extent.Field, d.SRID, d.Extent.Table))
	}
}

func (d *Data) eachPlace(visit func(*Place)) {
	for _, demand := range d.Demands() {
		for i := 0; demand != nil && i < len(demand.Places); i++ {
			visit(&demand.Places[i])
		}
	}
	for j := range d.Sites {
		visit(&d.Sites[j].Place)
	}
}

// AlignX returns an x in SRID as the places count it, which matters only for degrees near longitude 180.
func (d *Data) AlignX(x float64) float64 {
	switch {
	case d.eastward && x != 0:
		return catalog.LongitudeNear(x, 180)
	case d.Extent.Degrees && d.Extent.NearAntimeridian() && !d.Extent.BothSides():
		return catalog.LongitudeNear(x, d.Extent.Box.XMin)
	}
	return x
}
