package measure

import (
	"cmp"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/travel/calibration"
)

// Scope is what a standard is tested on, where that is not the usual arrivals at all the demand.
type Scope struct {
	// Rows marks those that it applies to. Nil is all.
	Rows []bool
	// Costs has the cost by which each row has the standard's force, or +Inf. Under a calibration it is the
	// greatest median among the units. It is nil for a standard that names no force.
	Costs []float64
	// InTime is, with Costs, the chance that the force is in time: 0 or 1 unless the costs are calibrated.
	InTime []float64
}

// Applies reports whether a row is tested.
func (s *Scope) Applies(row int) bool { return s.Rows == nil || s.Rows[row] }

// Force follows the units of one force as they arrive.
type Force struct {
	// Counts has each need, and Amounts how much of each the units of each site meet. A site that meets none has nil.
	Counts  []int
	Amounts [][]int
	// Forecast is nil unless the costs are calibrated.
	Forecast *calibration.Forecast

	lacking []int
}

// Trip is a site's cost to a demand. Under a calibration, Delay is the part of it that does not vary.
type Trip struct {
	Site        int
	Cost, Delay float64
}

// Time returns the cost by which a demand has the force, and the chance that it has it within a limit. It reorders the trips.
//
// Under a calibration the closest stations that have a part in the force are busy or away with the forecast's
// shares, as in a [Prediction], and the force is in time if the trips of all who then make it up are.
func (f *Force) Time(trips []Trip, within float64) (cost, chance float64) {
	trips = slices.DeleteFunc(trips, func(t Trip) bool { return f.Amounts[t.Site] == nil })
	slices.SortStableFunc(trips, func(a, b Trip) int { return cmp.Compare(a.Cost, b.Cost) })
	if cost = f.send(trips, func(Trip) {}); f.Forecast == nil {
		if cost <= within {
			return cost, 1
		}
		return cost, 0
	}
	for k, share := range f.Forecast.Shares[:min(len(f.Forecast.Shares), len(trips))] {
		last := f.send(trips[k:], func(t Trip) { share *= f.Forecast.Spread.Chance(within-t.Delay, t.Cost-t.Delay) })
		if !math.IsInf(last, 1) {
			chance += share
		}
	}
	return cost, chance
}

// send visits, in order, the trips that bring something which is still lacking. It returns the cost of the last, or +Inf if they are too few.
func (f *Force) send(trips []Trip, visit func(Trip)) float64 {
	f.lacking = append(f.lacking[:0], f.Counts...)
	for _, trip := range trips {
		needed := false
		for n, amount := range f.Amounts[trip.Site] {
			needed = needed || amount > 0 && f.lacking[n] > 0
			f.lacking[n] -= amount
		}
		if needed {
			visit(trip)
		}
		if slices.Max(f.lacking) <= 0 {
			return trip.Cost
		}
	}
	return math.Inf(1)
}

// LateBy are the upper ends of the classes in which a map shows a force's cost, as multiples of its limit. The first two are in time.
var LateBy = []float64{0.75, 1, 1.25}

// LateByLabels words those classes, and then the one beyond.
var LateByLabels = []string{"in time, with a quarter to spare", "in time", "up to a quarter late", "later"}

// LateByClass returns the class of a cost, or one past the last if the force never arrives.
func LateByClass(cost, within float64) int {
	if math.IsInf(cost, 1) {
		return len(LateByLabels)
	}
	if class := slices.IndexFunc(LateBy, func(times float64) bool { return cost <= times*within }); class >= 0 {
		return class
	}
	return len(LateBy)
}
