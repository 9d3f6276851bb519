// Package plane measures and searches lines in the coordinates that they were drawn in.
//
// Coordinates are never projected, so a point that lies on a line stays exactly on it. Distances
// come out in metres through a Metric that holds near the place where they are taken.
package plane

import "math"

// Point is a position in some coordinate system.
type Point struct{ X, Y float64 }

// Toward returns the point at fraction t of the way to q. It is exact at both ends.
func (p Point) Toward(q Point, t float64) Point {
	if t == 1 {
		return q
	}
	return Point{p.X + t*(q.X-p.X), p.Y + t*(q.Y-p.Y)}
}

// Metric gives the square of a short step in metres, as XX·dx² + 2·XY·dx·dy + YY·dy².
type Metric struct{ XX, XY, YY float64 }

// MetricOf returns the metric in which unit steps along x, along y and along both have these
// lengths. One that is conformal to within the error of measuring it is made exactly so, which
// keeps right angles and ties as they were drawn.
func MetricOf(alongX, alongY, alongBoth float64) Metric {
	m := Metric{XX: alongX * alongX, YY: alongY * alongY}
	m.XY = (alongBoth*alongBoth - m.XX - m.YY) / 2
	const noise = 1e-4
	if math.Abs(m.XY) < noise*m.YY {
		m.XY = 0
	}
	if math.Abs(m.XX-m.YY) < noise*m.YY {
		m.XX = m.YY
	}
	return m
}

func (m Metric) dot(ax, ay, bx, by float64) float64 {
	return m.XX*ax*bx + m.XY*(ax*by+ay*bx) + m.YY*ay*by
}

// Distance is the length of the step from p to q.
func (m Metric) Distance(p, q Point) float64 {
	dx, dy := q.X-p.X, q.Y-p.Y
	return math.Sqrt(m.dot(dx, dy, dx, dy))
}

// Foot returns the fraction of the way from a to b that is closest to p.
func (m Metric) Foot(p, a, b Point) float64 {
	dx, dy := b.X-a.X, b.Y-a.Y
	squared := m.dot(dx, dy, dx, dy)
	if squared == 0 {
		return 0
	}
	return max(0, min(1, m.dot(p.X-a.X, p.Y-a.Y, dx, dy)/squared))
}

// floor returns a metric with no XY term that is nowhere longer than m.
func (m Metric) floor() Metric {
	keep := 1 - math.Abs(m.XY)/math.Sqrt(m.XX*m.YY)
	return Metric{XX: keep * m.XX, YY: keep * m.YY}
}

// Scale is the metric over a map. It varies with y, as that of degrees and of Web Mercator does.
type Scale struct {
	// Metrics are sampled at even steps from South to North. There is at least one.
	Metrics      []Metric
	South, North float64
	// Touch is the distance within which two places count as one.
	Touch float64
	// Unitless is set if the coordinates have no CRS, so that a "metre" may be any length.
	Unitless bool
}

// Unitless is the scale of coordinates with no CRS, whose unit stands for a metre.
func Unitless(extent Box) Scale {
	size := max(math.Abs(extent.MinX), math.Abs(extent.MaxX), math.Abs(extent.MinY), math.Abs(extent.MaxY))
	return Scale{Metrics: []Metric{{XX: 1, YY: 1}}, Touch: 1e-11 * size, Unitless: true}
}

// At returns the metric near p.
func (s *Scale) At(p Point) Metric {
	last := len(s.Metrics) - 1
	at := (p.Y - s.South) / (s.North - s.South) * float64(last)
	if !(at > 0) {
		return s.Metrics[0]
	}
	if at >= float64(last) {
		return s.Metrics[last]
	}
	a, b, t := s.Metrics[int(at)], s.Metrics[int(at)+1], at-math.Floor(at)
	return Metric{a.XX + t*(b.XX-a.XX), a.XY + t*(b.XY-a.XY), a.YY + t*(b.YY-a.YY)}
}

// Box is a rectangle, edges included.
type Box struct{ MinX, MinY, MaxX, MaxY float64 }

// BoxOf returns the least box around the points. With none it is empty, and meets nothing.
func BoxOf(points ...Point) Box {
	b := Box{math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)}
	for _, p := range points {
		b = b.With(Box{p.X, p.Y, p.X, p.Y})
	}
	return b
}

// With returns the least box around both.
func (b Box) With(c Box) Box {
	return Box{min(b.MinX, c.MinX), min(b.MinY, c.MinY), max(b.MaxX, c.MaxX), max(b.MaxY, c.MaxY)}
}

// Empty reports whether the box holds no point.
func (b Box) Empty() bool { return b.MinX > b.MaxX }

// Grown returns a box that holds everything within so many metres of b.
func (b Box) Grown(m Metric, metres float64) Box {
	m = m.floor()
	dx, dy := metres/math.Sqrt(m.XX), metres/math.Sqrt(m.YY)
	return Box{b.MinX - dx, b.MinY - dy, b.MaxX + dx, b.MaxY + dy}
}

func (b Box) meets(c Box) bool {
	return b.MinX <= c.MaxX && c.MinX <= b.MaxX && b.MinY <= c.MaxY && c.MinY <= b.MaxY
}

// Cross returns where segments ab and cd cross, as a fraction of each. Parallel ones never do.
func Cross(a, b, c, d Point) (s, t float64, ok bool) {
	ux, uy, vx, vy, wx, wy := b.X-a.X, b.Y-a.Y, d.X-c.X, d.Y-c.Y, c.X-a.X, c.Y-a.Y
	turn := ux*vy - uy*vx
	if math.Abs(turn) <= 1e-9*(math.Abs(ux)+math.Abs(uy))*(math.Abs(vx)+math.Abs(vy)) {
		return 0, 0, false
	}
	s, t = (wx*vy-wy*vx)/turn, (wx*uy-wy*ux)/turn
	return s, t, s >= 0 && s <= 1 && t >= 0 && t <= 1
}
