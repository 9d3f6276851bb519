package servicearea

import (
	"math"

	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/travel"
)

// Frame is the box around a result, with the shape that it has on the ground.
type Frame struct {
	MinX, MinY, MaxX, MaxY float64
	// Aspect is the ground length of a unit of x over that of a unit of y: 1 unless they are degrees.
	Aspect float64
	// Metres is the ground length of a unit of y, or 0 if that is not known.
	Metres float64
}

const metresPerDegree = 111_195

// NewFrame fits a frame, with a margin, to the places that have coordinates. It reports whether any has.
func NewFrame(srid int, groups ...[]source.Place) (Frame, bool) {
	var west, east, south, north *source.Place
	for _, places := range groups {
		for i := range places {
			p := &places[i]
			if math.IsNaN(p.X + p.Y) {
				continue
			}
			if west == nil {
				west, east, south, north = p, p, p, p
			}
			if p.X < west.X {
				west = p
			} else if p.X > east.X {
				east = p
			}
			if p.Y < south.Y {
				south = p
			} else if p.Y > north.Y {
				north = p
			}
		}
	}
	if west == nil {
		return Frame{Aspect: 1}, false
	}
	f := Frame{MinX: west.X, MinY: south.Y, MaxX: east.X, MaxY: north.Y, Aspect: 1}
	a, b := west, east
	if f.Height() > f.Width() {
		a, b = south, north
	}
	// Degrees of any datum are within a few hundredths of those of WGS 84.
	inDegrees := func(p *source.Place) bool {
		return math.Abs(catalog.LongitudeNear(p.X, p.Lon)-p.Lon)+math.Abs(p.Y-p.Lat) < 0.1
	}
	shrink, least := math.Cos((a.Lat+b.Lat)/2*math.Pi/180), 1.0
	if span := math.Hypot(b.X-a.X, b.Y-a.Y); srid != 0 && inDegrees(a) && inDegrees(b) {
		f.Aspect, f.Metres, least = max(shrink, 0.01), metresPerDegree, 0.001
	} else if srid != 0 && span > 0 {
		f.Metres = metresPerDegree * math.Hypot(math.Remainder(b.Lon-a.Lon, 360)*shrink, b.Lat-a.Lat) / span
	}
	margin := 0.04 * max(f.Width(), f.Height())
	if margin == 0 {
		margin = least
	}
	f.MinX, f.MaxX, f.MinY, f.MaxY = f.MinX-margin/f.Aspect, f.MaxX+margin/f.Aspect, f.MinY-margin, f.MaxY+margin
	return f, true
}

// Around widens the frame to take in the streets, with a margin, on each side where they end soon
// after it. A network that runs far beyond the demand is left to run off the map.
func (f Frame) Around(streets []travel.Stretch) Frame {
	side := max(f.Width(), f.Height())
	wide, margin := f, 0.02*side
	for _, street := range streets {
		for i := 0; i < len(street.Line); i += 2 {
			x, y := street.Line[i], street.Line[i+1]
			wide.MinX, wide.MaxX = min(wide.MinX, x-margin/f.Aspect), max(wide.MaxX, x+margin/f.Aspect)
			wide.MinY, wide.MaxY = min(wide.MinY, y-margin), max(wide.MaxY, y+margin)
		}
	}
	soon := func(own, wider, aspect float64) float64 {
		if math.Abs(wider-own)*aspect < 0.1*side {
			return wider
		}
		return own
	}
	f.MinX, f.MaxX, f.MinY, f.MaxY = soon(f.MinX, wide.MinX, f.Aspect), soon(f.MaxX, wide.MaxX, f.Aspect), soon(f.MinY, wide.MinY, 1), soon(f.MaxY, wide.MaxY, 1)
	return f
}

// Width is in units of y.
func (f Frame) Width() float64 { return (f.MaxX - f.MinX) * f.Aspect }

// Height is in units of y.
func (f Frame) Height() float64 { return f.MaxY - f.MinY }
