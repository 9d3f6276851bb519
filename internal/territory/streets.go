// Package territory divides the map among stations and bands of travel cost: streets into pieces,
// and the land around them into areas. It works on plain coordinates, in time linear in its input.
package territory

import (
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/measure"
)

// Reach is the closest station to a place, and the cost from it. Where there is none, the site is
// negative and the cost +Inf.
type Reach struct {
	Site int
	Cost float64
}

// Street is a line with no station between its ends.
type Street struct {
	// Line holds x, y, x, y and so on.
	Line       []float64
	Start, End Reach
	// Forward is the cost of the whole street when it is entered at its start, and Backward at its
	// end. A closed direction is +Inf.
	Forward, Backward float64
}

// Piece is a stretch of one street that has one first-due station and lies in one band.
type Piece struct {
	Street, Site int
	Line         []float64
	// From and To are the costs at the line's first and last point, and rise along it. They are
	// +Inf where no station reaches.
	From, To float64
}

// Middle is the cost halfway along, which tells the piece's band.
func (p Piece) Middle() float64 { return (p.From + p.To) / 2 }

// Cut divides each street where the arrivals from its two ends meet, and at each threshold. So
// streets on no shortest path are timed too.
func Cut(streets []Street, frame Frame, scale measure.Scale) []Piece {
	pieces := make([]Piece, 0, len(streets)*3/2)
	for i, s := range streets {
		if len(s.Line) < 4 {
			continue
		}
		line := frame.measured(s.Line)
		// side adds the stretch from one end, at fraction origin, to the meeting point.
		side := func(entry Reach, cost, origin, meeting float64) {
			length := math.Abs(meeting - origin)
			last := entry.Cost + length*cost
			for at, from := origin, entry.Cost; at != meeting; {
				next, to := meeting, last
				if _, top := scale.Bounds(scale.Band(from + 1e-9*(1+from))); top < last-1e-9*(1+last) {
					next, to = origin+(meeting-origin)*(top-entry.Cost)/(last-entry.Cost), top
				}
				pieces = append(pieces, Piece{i, entry.Site, line.part(at, next), from, to})
				at, from = next, to
			}
		}
		if meeting, reached := s.meeting(); reached {
			side(s.Start, s.Forward, 0, meeting)
			side(s.End, s.Backward, 1, meeting)
		} else {
			pieces = append(pieces, Piece{i, -1, s.Line, math.Inf(1), math.Inf(1)})
		}
	}
	return pieces
}

// meeting returns the fraction of the street that is reached from its start.
func (s Street) meeting() (fraction float64, reached bool) {
	const sliver = 1e-7
	fromStart, fromEnd := !math.IsInf(s.Start.Cost+s.Forward, 1), !math.IsInf(s.End.Cost+s.Backward, 1)
	switch {
	case !fromStart:
		return 0, fromEnd
	case !fromEnd, s.Start.Cost+s.Forward <= s.End.Cost:
		return 1, true
	case s.End.Cost+s.Backward <= s.Start.Cost:
		return 0, true
	}
	fraction = (s.End.Cost + s.Backward - s.Start.Cost) / (s.Forward + s.Backward)
	if fraction < sliver || fraction > 1-sliver {
		fraction = math.Round(fraction)
	}
	return fraction, true
}

// measuredLine is a line with the distance along it to each point.
type measuredLine struct{ flat, along []float64 }

func (f Frame) measured(flat []float64) measuredLine {
	along := make([]float64, len(flat)/2)
	for i := 1; i < len(along); i++ {
		along[i] = along[i-1] + math.Hypot((flat[2*i]-flat[2*i-2])*f.Aspect, flat[2*i+1]-flat[2*i-1])
	}
	return measuredLine{flat, along}
}

func (l measuredLine) length() float64 { return l.along[len(l.along)-1] }

func (l measuredLine) at(fraction float64) (x, y float64) {
	distance := min(1, fraction) * l.length()
	i, exact := slices.BinarySearch(l.along, distance)
	if exact {
		return l.flat[2*i], l.flat[2*i+1]
	}
	t := (distance - l.along[i-1]) / (l.along[i] - l.along[i-1])
	return l.flat[2*i-2] + t*(l.flat[2*i]-l.flat[2*i-2]), l.flat[2*i-1] + t*(l.flat[2*i+1]-l.flat[2*i-1])
}

// part returns the line from one fraction to another, which may be the lower.
func (l measuredLine) part(from, to float64) []float64 {
	x, y := l.at(from)
	part := []float64{x, y}
	for k := range l.along {
		if to < from {
			k = len(l.along) - 1 - k
		}
		if l.along[k] > min(from, to)*l.length() && l.along[k] < max(from, to)*l.length() {
			part = append(part, l.flat[2*k], l.flat[2*k+1])
		}
	}
	x, y = l.at(to)
	return append(part, x, y)
}
