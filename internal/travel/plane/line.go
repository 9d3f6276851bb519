package plane

import "math"

// Line is a chain of at least two points. A place on it is named by its distance along it, which
// every method measures with the metric at the line's first point.
type Line []Point

// Last is the line's end.
func (l Line) Last() Point { return l[len(l)-1] }

// Length is the length of the line in metres.
func (s *Scale) Length(l Line) float64 {
	if len(l) == 0 {
		return 0
	}
	m, length := s.At(l[0]), 0.0
	for k := 1; k < len(l); k++ {
		length += m.Distance(l[k-1], l[k])
	}
	return length
}

// Foot is the place on a line that is closest to some point.
type Foot struct {
	Point
	// Metres is how far off the point is, and Along how far the foot is from the line's start.
	Metres, Along float64
}

// Gap is the distance from p to the line, in the metric m that holds near p.
func (m Metric) Gap(p Point, l Line) float64 {
	_, _, squared := m.closest(p, l)
	return math.Sqrt(squared)
}

func (m Metric) closest(p Point, l Line) (segment int, t, squared float64) {
	squared = math.Inf(1)
	for k := range len(l) - 1 {
		f := m.Foot(p, l[k], l[k+1])
		q := l[k].Toward(l[k+1], f)
		if d := m.dot(q.X-p.X, q.Y-p.Y, q.X-p.X, q.Y-p.Y); d < squared {
			segment, t, squared = k, f, d
		}
	}
	return segment, t, squared
}

// Locate returns the foot of p on the line: the first, if several are equally close.
func (s *Scale) Locate(p Point, l Line) Foot {
	k, t, squared := s.At(p).closest(p, l)
	along := s.Length(l[:k+1]) + t*s.At(l[0]).Distance(l[k], l[k+1])
	return Foot{l[k].Toward(l[k+1], t), math.Sqrt(squared), along}
}

// Cut splits a line at rising distances along it, and returns one more line than there are cuts.
// A cut within Touch of a vertex is made at that vertex.
func (s *Scale) Cut(l Line, cuts []float64) []Line {
	if len(cuts) == 0 {
		return []Line{l}
	}
	m, parts := s.At(l[0]), make([]Line, 0, len(cuts)+1)
	part, k, start := Line{l[0]}, 0, 0.0 // start is the distance to vertex k.
	for _, cut := range cuts {
		step := m.Distance(l[k], l[k+1])
		for start+step+s.Touch < cut && k+2 < len(l) {
			k, start = k+1, start+step
			part, step = appendNew(part, l[k]), m.Distance(l[k], l[k+1])
		}
		at := l[k+1]
		if start+step > cut+s.Touch {
			at = l[k].Toward(l[k+1], max(0, cut-start)/step)
		}
		parts, part = append(parts, append(part, at)), Line{at}
	}
	for _, p := range l[k+1 : len(l)-1] {
		part = appendNew(part, p)
	}
	return append(parts, append(part, l.Last()))
}

func appendNew(l Line, p Point) Line {
	if l.Last() == p {
		return l
	}
	return append(l, p)
}

// Along returns the place at a distance along the line.
func (s *Scale) Along(l Line, metres float64) Point { return s.Cut(l, []float64{metres})[1][0] }
