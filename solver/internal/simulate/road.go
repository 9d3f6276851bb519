package simulate

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// A leg is a free unit's drive to a station, taken to be a straight line at a steady speed.
type leg struct {
	from          core.Point
	left, arrives float64
}

// position is where a unit that is still on a leg has got to.
func (l *leg) position(to core.Point, now float64) core.Point {
	f := (now - l.left) / (l.arrives - l.left)
	return core.Point{X: l.from.X + f*(to.X-l.from.X), Y: l.from.Y + f*(to.Y-l.from.Y), Z: l.from.Z + f*(to.Z-l.from.Z)}
}

// A pace is the straight line that best gives a drive's seconds from the distance that it spans.
type pace struct{ offset, perMetre float64 }

// fitPace takes least squares over an even sample of the drives, with neither term below 0.
func fitPace(d *Deployment) pace {
	const sample = 20_000
	var metres, seconds []float64
	stride := 1 + len(d.Drives)*len(d.PlacePoints)/sample
	for j, drives := range d.Drives {
		for i := j % stride; i < len(drives); i += stride {
			if drive := float64(drives[i]); !math.IsInf(drive, 1) {
				metres, seconds = append(metres, d.SitePoints[j].Distance(d.PlacePoints[i])), append(seconds, drive)
			}
		}
	}
	for _, throughOrigin := range []bool{false, true} {
		if offset, slope := stat.LinearRegression(metres, seconds, nil, throughOrigin); offset >= 0 && slope > 0 {
			return pace{offset, slope}
		}
	}
	return pace{}
}

func (p pace) seconds(metres float64) float64 { return p.offset + p.perMetre*metres }

// driveFrom estimates the drive to a place from a point that is so many seconds short of a station, given the
// station's own drive. From closer, the route keeps its share of detour; from farther, the rest is driven at
// the usual pace. The triangle inequality bounds both.
func (p pace) driveFrom(point, station, place core.Point, toGo, drive float64) float64 {
	own, stations := p.seconds(point.Distance(place)), p.seconds(station.Distance(place))
	if own < stations {
		return max(drive*own/stations, drive-toGo)
	}
	return drive + min(own-stations, toGo)
}
