package calibration

import (
	"fmt"
	"math"

	"github.com/pgsiting/pgsiting/internal/scenario"
)

// Source describes the route costs of a scenario, so that a calibration can tell whether they are
// like those that it was fitted on.
type Source struct {
	// Name words the travel and the settings that decide its costs.
	Name string `json:"name"`
	// Metres or Seconds is what one unit of cost is. Both are 0 if that is not known.
	Metres  float64 `json:"metres"`
	Seconds float64 `json:"seconds"`
	// Roads is the number of rows, and CostPerMetre their median, for travel along roads.
	Roads        int     `json:"roads"`
	CostPerMetre float64 `json:"costPerMetre"`
	// Centre is the middle of the stations and demand, in degrees. It is nil at SRID 0.
	Centre *[2]float64 `json:"centre"`
}

// ScaleOf returns what other costs must be multiplied by to be in the unit of s. It reports false
// if one measures time and the other distance.
func (s Source) ScaleOf(other Source) (float64, bool) {
	switch {
	case s.Metres > 0 && other.Metres > 0:
		return other.Metres / s.Metres, true
	case s.Seconds > 0 && other.Seconds > 0:
		return other.Seconds / s.Seconds, true
	}
	return 1, s.Metres+s.Seconds == 0 || other.Metres+other.Seconds == 0
}

// Elsewhere reports whether other costs are known to be those of another place.
func (s Source) Elsewhere(other Source) bool {
	const degreesAway = 1
	return s.Centre != nil && other.Centre != nil && math.Hypot(math.Remainder(s.Centre[0]-other.Centre[0], 360), s.Centre[1]-other.Centre[1]) > degreesAway
}

// Difference words how other costs differ from s, or returns "".
func (s Source) Difference(other Source) string {
	differs := func(a, b, allowed float64) bool { return math.Abs(a-b) > allowed*a }
	switch {
	case s.Name != other.Name:
		return fmt.Sprintf("was fitted on %s, and is used with %s", s.Name, other.Name)
	case differs(float64(s.Roads), float64(other.Roads), 0.05):
		return fmt.Sprintf("was fitted on %s when they had %d rows, and they have %d", s.Name, s.Roads, other.Roads)
	case differs(s.CostPerMetre, other.CostPerMetre, 0.02):
		return fmt.Sprintf("was fitted on %s when a typical metre of them cost %.3g, and it costs %.3g", s.Name, s.CostPerMetre, other.CostPerMetre)
	case s.Elsewhere(other):
		return fmt.Sprintf("was fitted around %.2f, %.2f, and is used around %.2f, %.2f", s.Centre[0], s.Centre[1], other.Centre[0], other.Centre[1])
	}
	return ""
}

// Uncalibrated is the time that a planner with no records would take a cost for: the cost itself if it is a time,
// and for a distance the insurers' rule of 0.65 minutes and 1.7 more for each mile. A cost in no known unit is returned as it is.
func (s Source) Uncalibrated(cost float64) (seconds float64, known bool) {
	const minute, metresPerMile = 60, scenario.MetresPerMile
	switch {
	case s.Metres > 0:
		return minute * (0.65 + 1.7*cost*s.Metres/metresPerMile), true
	case s.Seconds > 0:
		return cost * s.Seconds, true
	}
	return cost, false
}
