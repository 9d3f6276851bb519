package simulate

import (
	"math"
	"sort"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// Deployment mirrors the public struct of the same name, as do the types that it holds. Its values are trusted.
type Deployment struct {
	Units                   []Vehicle
	Drives                  [][]float32
	Turnouts                []float64
	Bias                    func(site, place int) float64
	Trip                    func(request, site int, drive float64) (turnout, travel float64)
	SitePoints, PlacePoints []core.Point
	Lose                    bool
	MoveUp                  *MoveUp
}

// Vehicle is one unit.
type Vehicle struct {
	Home, Type int
	Duty       []Span
	Cycle      float64
}

// Span is the time from From up to To.
type Span struct{ From, To float64 }

// Request is a call's need for one unit.
type Request struct {
	Time        float64
	Call        int
	Place, Type int
	Priority    int
	Scene       float64
	Transport   float64
	Hospital    int
	Whole       bool
}

// Trip mirrors the public Run.
type Trip struct {
	Unit, Site       int
	Dispatched, Free float64
	Turnout, Travel  float64
}

// UnitWork is what one unit did.
type UnitWork struct {
	Runs         int
	Busy, OnDuty float64
	Driving      float64
	Moves        int
}

// shiftAt reports whether a unit is on duty at a time, and until when that holds.
func (v *Vehicle) shiftAt(now float64) (on bool, until float64) {
	if v.Duty == nil {
		return true, math.Inf(1)
	}
	cycles := 0.0
	if v.Cycle > 0 && len(v.Duty) > 0 {
		cycles = math.Floor((now - v.Duty[0].From) / v.Cycle)
	}
	for _, offset := range [...]float64{cycles * v.Cycle, (cycles + 1) * v.Cycle} {
		switch k := sort.Search(len(v.Duty), func(k int) bool { return v.Duty[k].To+offset > now }); {
		case k == len(v.Duty):
		case v.Duty[k].From+offset <= now:
			return true, v.Duty[k].To + offset
		default:
			return false, v.Duty[k].From + offset
		}
	}
	return false, math.Inf(1)
}

// dutyWithin is how much of a span a unit is on duty for.
func (v *Vehicle) dutyWithin(span Span) (seconds float64) {
	if v.Duty == nil {
		return span.To - span.From
	}
	upTo := func(at float64, shift Span) float64 {
		cycles := 0.0
		if v.Cycle > 0 {
			cycles = math.Floor((at - shift.From) / v.Cycle)
		}
		return cycles*(shift.To-shift.From) + max(0, min(at-cycles*v.Cycle, shift.To)-shift.From)
	}
	for _, shift := range v.Duty {
		seconds += upTo(span.To, shift) - upTo(span.From, shift)
	}
	return seconds
}
