package osm

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/travel/plane"
)

// srid is that of OpenStreetMap's longitudes and latitudes.
const srid = 4326

// perDegree returns the metres in a degree east and in a degree north at a latitude, on the WGS 84 ellipsoid.
func perDegree(latitude float64) (east, north float64) {
	const equatorDegree, eccentricitySquared = 6378137 * math.Pi / 180, 0.00669437999014
	sin, cos := math.Sincos(latitude * math.Pi / 180)
	w := 1 - eccentricitySquared*sin*sin
	return equatorDegree * cos / math.Sqrt(w), equatorDegree * (1 - eccentricitySquared) / (w * math.Sqrt(w))
}

// offset returns the metres east and north from a to b, for points as close as a way's nodes are.
func offset(a, b plane.Point) (east, north float64) {
	east, north = perDegree((a.Y + b.Y) / 2)
	return east * math.Remainder(b.X-a.X, 360), north * (b.Y - a.Y)
}

func distance(a, b plane.Point) float64 { return math.Hypot(offset(a, b)) }

func length(line plane.Line) (metres float64) {
	for k := 1; k < len(line); k++ {
		metres += distance(line[k-1], line[k])
	}
	return metres
}

// along returns the point so many metres from a line's start.
func along(line plane.Line, metres float64) plane.Point {
	for k := 1; k < len(line); k++ {
		step := distance(line[k-1], line[k])
		if metres < step {
			return line[k-1].Toward(line[k], metres/step)
		}
		metres -= step
	}
	return line.Last()
}

// around returns a box that holds all within so many metres of a point.
func around(p plane.Point, metres float64) plane.Box {
	east, north := perDegree(p.Y)
	return plane.BoxOf(plane.Point{X: p.X - metres/east, Y: p.Y - metres/north}, plane.Point{X: p.X + metres/east, Y: p.Y + metres/north})
}

// outline is the lines round an area and its holes, in any order and direction.
type outline []plane.Line

// closed reports whether the lines join into rings.
func (o outline) closed() bool {
	var loose []plane.Point
	for _, line := range o {
		for _, end := range []plane.Point{line[0], line.Last()} {
			if k := slices.Index(loose, end); k >= 0 {
				loose = slices.Delete(loose, k, k+1)
			} else {
				loose = append(loose, end)
			}
		}
	}
	return len(loose) == 0
}

func (o outline) box() plane.Box {
	box := plane.BoxOf(o[0]...)
	for _, line := range o[1:] {
		box = box.With(plane.BoxOf(line...))
	}
	return box
}

// crossings returns the longitudes at which a parallel crosses the outline, from west to east.
func (o outline) crossings(latitude float64) (longitudes []float64) {
	for _, line := range o {
		for k := 1; k < len(line); k++ {
			if a, b := line[k-1], line[k]; (a.Y > latitude) != (b.Y > latitude) {
				longitudes = append(longitudes, a.X+(b.X-a.X)*(latitude-a.Y)/(b.Y-a.Y))
			}
		}
	}
	slices.Sort(longitudes)
	return longitudes
}

// holds reports whether a point lies in a closed outline, by the even-odd rule, or is one of its corners.
func (o outline) holds(p plane.Point) bool {
	west, _ := slices.BinarySearch(o.crossings(p.Y), p.X)
	return west%2 == 1 || slices.ContainsFunc(o, func(line plane.Line) bool { return slices.Contains(line, p) })
}

// inside returns a point in the area: the middle of its widest part, half way up. For an outline
// that is not closed or has no area, it is the mean of the corners.
func (o outline) inside() plane.Point {
	var (
		best   plane.Point
		widest float64
	)
	if box := o.box(); o.closed() {
		// The parallel lies between two of the latitudes that nodes can have, so that it runs along no wall.
		latitude := (box.MinY+box.MaxY)/2 + 2e-8
		for crossings := o.crossings(latitude); len(crossings) > 1; crossings = crossings[2:] {
			if width := crossings[1] - crossings[0]; width > widest {
				best, widest = plane.Point{X: crossings[0] + width/2, Y: latitude}, width
			}
		}
	}
	if widest == 0 {
		for k, corner := range slices.Concat(o...) {
			best = best.Toward(corner, 1/float64(k+1))
		}
	}
	return best
}

// ewkb encodes one point, or several as a line.
func ewkb(points ...plane.Point) []byte {
	const littleEndian, point, lineString, withSRID = 1, 1, 2, 0x20000000
	order, out := binary.LittleEndian, append(make([]byte, 0, 13+16*len(points)), littleEndian)
	if len(points) == 1 {
		out = order.AppendUint32(order.AppendUint32(out, point|withSRID), srid)
	} else {
		out = order.AppendUint32(order.AppendUint32(order.AppendUint32(out, lineString|withSRID), srid), uint32(len(points)))
	}
	for _, p := range points {
		out = order.AppendUint64(order.AppendUint64(out, math.Float64bits(p.X)), math.Float64bits(p.Y))
	}
	return out
}
