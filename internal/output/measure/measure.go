// Package measure computes the figures that emergency services are held to, weighted by demand.
// It knows no SQL or geometry.
//
// A row of demand is a list of parts, each a share of its weight with a cost of its own.
// Unserved demand is never left out: it is measured at the cost from its closest open station.
// Only where no open station reaches a demand at all is its cost unknown, which is +Inf here.
package measure

import (
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// Spread describes a cost over the demand.
type Spread struct {
	Mean            *float64 `json:"mean" doc:"The weighted mean, over all that is reached."`
	Median          *float64 `json:"median" doc:"The least cost that reaches half of all the weight. Null if none does."`
	P90             *float64 `json:"p90" doc:"The least cost that reaches 90% of all the weight. Null if none does."`
	Worst           *float64 `json:"worst" doc:"The greatest cost to a demand that has weight and is reached. Under a calibration, the greatest median."`
	Gini            *float64 `json:"gini" doc:"The inequality of the costs, from 0 (all alike) toward 1, over all that is reached."`
	UnreachedWeight float64  `json:"unreachedWeight" doc:"The weight that is not reached at any cost."`
}

// Measures are the figures of one plan over some of the demand.
type Measures struct {
	Weight         float64 `json:"weight" doc:"The weight of the demand measured."`
	UnservedWeight float64 `json:"unservedWeight" doc:"The part of it that the plan does not serve."`
	// TurnedAwayWeight is 0 in the records of the first release, which did not keep it.
	TurnedAwayWeight float64 `json:"turnedAwayWeight" doc:"The unserved weight that has a station within its cutoff, but not the room or the backups. It is within no threshold."`
	Spread
	Within    []ShareWithin    `json:"within" doc:"The share of the weight within each threshold."`
	SecondDue *Spread          `json:"secondDue" doc:"The cost from the second closest open station."`
	FullAlarm *Spread          `json:"fullAlarm" doc:"The cost by which output.alarmUnits units have arrived."`
	Standards []StandardResult `json:"standards" doc:"The tests against the scenario's standards."`
}

// ShareWithin is the demand within one threshold.
type ShareWithin struct {
	Threshold float64  `json:"threshold" doc:"The travel cost. A cost equal to it is within."`
	Weight    float64  `json:"weight" doc:"The weight within it, less any that is turned away."`
	Share     *float64 `json:"share" doc:"That weight as a share of all. Null where there is no weight."`
}

// StandardResult is the test against one standard.
type StandardResult struct {
	Name        string           `json:"name" doc:"The standard's name."`
	Arrival     scenario.Arrival `json:"arrival" doc:"Whose arrival counts."`
	Within      float64          `json:"within" doc:"The greatest cost that meets it: turnout included, unless travelAlone."`
	TravelAlone bool             `json:"travelAlone" doc:"Whether within leaves the turnout out, as it must where each station has its own."`
	Required    float64          `json:"required" doc:"The share of the weight that it asks for."`
	Share       *float64         `json:"share" doc:"The share that the plan achieves. Null where there is no weight."`
	Met         bool             `json:"met" doc:"Whether that is enough."`

	Force        string   `json:"force,omitempty" doc:"What must have arrived, such as 3 ENGINE + 1 LADDER with 16 people. Null if it names no types and no people."`
	Risks        string   `json:"risks,omitempty" doc:"The classes of risk that it applies to, of whose weight the share is. Null for all demand."`
	RequiredMean *float64 `json:"requiredMean,omitempty" doc:"The greatest mean cost that it allows, if it has such a limit."`
	Mean         *float64 `json:"mean,omitempty" doc:"The mean cost that the plan achieves, if it has such a limit."`
}

// OfAnyUnit reports whether the standard is no more than a share of all demand within a cost of its first station.
func (s StandardResult) OfAnyUnit() bool {
	return s.Arrival == scenario.FirstDue && s.Force == "" && s.Risks == "" && s.RequiredMean == nil
}

// Limit words the cost that meets the standard.
func (s StandardResult) Limit(words func(float64) string) string {
	if s.TravelAlone {
		return words(s.Within) + " of travel"
	}
	return words(s.Within)
}

// AsksTheSame reports whether two results are of one test, whatever their names.
func (s StandardResult) AsksTheSame(other StandardResult) bool {
	return s.Arrival == other.Arrival && s.Within == other.Within && s.TravelAlone == other.TravelAlone && s.Required == other.Required &&
		s.Force == other.Force && s.Risks == other.Risks && optional.Or(s.RequiredMean, -1) == optional.Or(other.RequiredMean, -1)
}

// ShareAt returns the share within one of the thresholds that were measured, or nil.
func (m *Measures) ShareAt(threshold float64) *float64 {
	for _, within := range m.Within {
		if within.Threshold == threshold {
			return within.Share
		}
	}
	return nil
}

// slack keeps rounding in a sum of weights from missing a share that is met exactly.
const slack = 1 - 1e-10
