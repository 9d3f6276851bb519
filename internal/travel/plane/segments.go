package plane

// Segment is one straight step of a line.
type Segment struct {
	A, B Point
	// Line is the line's position in the list that was indexed.
	Line int32
	// From and To are the distances along the line to A and B.
	From, To float64
}

// Along is the distance along the line to fraction t of the segment.
func (s Segment) Along(t float64) float64 {
	if t == 1 {
		return s.To
	}
	return s.From + t*(s.To-s.From)
}

// Segments lists the steps of the lines, in order.
func (s *Scale) Segments(lines ...Line) []Segment {
	var segments []Segment
	for n, l := range lines {
		along := 0.0
		for k := 1; k < len(l); k++ {
			next := along + s.At(l[0]).Distance(l[k-1], l[k])
			segments, along = append(segments, Segment{l[k-1], l[k], int32(n), along, next}), next
		}
	}
	return segments
}

// SegmentTree indexes segments.
func SegmentTree(segments []Segment) *Tree {
	boxes := make([]Box, len(segments))
	for k, segment := range segments {
		boxes[k] = BoxOf(segment.A, segment.B)
	}
	return NewTree(boxes)
}

// Contacts visits the places where two segments touch or cross, as a fraction of each. Where they
// run together it visits both ends of that stretch. A place may be visited more than once.
func (s *Scale) Contacts(a, b Segment, visit func(onA, onB float64)) {
	m, touched := s.At(a.A), false
	for end, p := range [2]Point{a.A, a.B} {
		if t := m.Foot(p, b.A, b.B); m.Distance(p, b.A.Toward(b.B, t)) <= s.Touch {
			touched = true
			visit(float64(end), t)
		}
	}
	for end, p := range [2]Point{b.A, b.B} {
		if t := m.Foot(p, a.A, a.B); m.Distance(p, a.A.Toward(a.B, t)) <= s.Touch {
			touched = true
			visit(t, float64(end))
		}
	}
	if onA, onB, ok := Cross(a.A, a.B, b.A, b.B); ok && !touched {
		visit(onA, onB)
	}
}
