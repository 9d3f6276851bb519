package outcome

import (
	"cmp"
	"slices"

	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/history/performance"
)

// Responses says how the same calls were answered: really, by today's units, and by the plan's.
type Responses struct {
	Calls int     `json:"calls" doc:"How many calls were played."`
	Runs  int     `json:"runs" doc:"How many units they asked for."`
	Days  float64 `json:"days" doc:"The time that they cover, without the gaps in the records."`
	From  string  `json:"from,omitempty" doc:"The date of the first real call."`
	To    string  `json:"to,omitempty" doc:"The date of the last."`
	// Changed is false if Plan would only repeat Today.
	Changed  bool                    `json:"changed" doc:"Whether the plan's units and homes differ from today's."`
	Fit      *ReplayFit              `json:"fit" doc:"How closely today's units, replayed, match what really happened. Null for generated calls, and with no stations today."`
	Loads    []ResponseLoad          `json:"loads" doc:"How hard pressed the units were: with the calls as they are, and then grown."`
	Times    []ResponseGroup         `json:"times" doc:"The first arrival's times: every interval for the city and by priority, and the response by district and hour. Groups of under 5 calls are left out."`
	Units    []UnitUse               `json:"units" doc:"Each unit's runs and utilisation."`
	SetAside []history.SetAsideCount `json:"setAside" doc:"The records that are not replayed, or not timed."`

	PriorityFactors    []PriorityFactor `json:"priorityFactors,omitempty" doc:"The priorities that are driven to at another speed than the costs have, as the records show."`
	StraightLineWeight float64          `json:"straightLineWeight" doc:"How far a replay ranks stations by straight lines and not by routes, from 0 to 1, as the records show."`
	Absent             []AbsentUnit     `json:"absent,omitempty" doc:"The units that a replay leaves out for a while, under both plans, because the records show them passed over for call after call."`
}

// AbsentUnit is a unit that was evidently out of service, or away from its station, for a while.
type AbsentUnit struct {
	Unit  string  `json:"unit" id:"true" doc:"Its key, as in units."`
	Label string  `json:"label" doc:"Its name."`
	Times int     `json:"times" doc:"How often it was absent."`
	Hours float64 `json:"hours" doc:"For how long in all."`
}

// PriorityFactor is how much longer the drives to one priority of call take.
type PriorityFactor struct {
	Priority string  `json:"priority" doc:"The priority."`
	Factor   float64 `json:"factor" doc:"What a replay multiplies the drives to its calls by."`
}

// City returns the city's times for an interval, with the calls as they are or grown.
func (r *Responses) City(interval performance.RecordedInterval, grown bool) *ResponseGroup {
	at := slices.IndexFunc(r.Times, func(g ResponseGroup) bool {
		return g.GroupedBy == performance.City && g.Interval == interval && grown == (g.Growth != 1)
	})
	if at < 0 {
		return nil
	}
	return &r.Times[at]
}

// ReplayFit sets today's units, replayed, beside the records. A figure is nil if the records cannot give it.
type ReplayFit struct {
	SameUnit         *float64                     `json:"sameUnit" doc:"The share of the real runs whose unit the replay sends to the same call."`
	SameStation      *float64                     `json:"sameStation" doc:"The share for which it sends a unit of that type from the same station."`
	RunsError        *float64                     `json:"runsError" doc:"The units' differences between replayed and real runs, summed without their signs, over the real runs."`
	UtilisationError *float64                     `json:"utilisationError" doc:"The mean over the units of the difference between replayed and real utilisation, without its sign."`
	Interval         performance.RecordedInterval `json:"interval" doc:"The first that the records time of TRAVEL, RESPONSE and TOTAL_RESPONSE."`
	ShareError       *float64                     `json:"shareError" doc:"The replayed share of calls within that interval's limit, less the real one."`
	Poor             bool                         `json:"poor" doc:"Whether the fit is so bad that a warning says so."`
}

// ResponseLoad is how hard pressed the units were at one level of demand.
type ResponseLoad struct {
	Growth float64    `json:"growth" doc:"What the number of calls is multiplied by."`
	Calls  int        `json:"calls" doc:"How many there are."`
	Real   *FleetLoad `json:"real" doc:"In the records, which do not show waits. Null for generated or grown calls."`
	Today  *FleetLoad `json:"today" doc:"With today's units. Null if there are none."`
	Plan   *FleetLoad `json:"plan" doc:"With the plan's."`
}

// FleetLoad sums up one fleet's work.
type FleetLoad struct {
	Utilisation *float64 `json:"utilisation" doc:"The time from dispatched to available, over the time on duty, of all units together."`
	Waited      *float64 `json:"waited" doc:"The share of the calls at which some unit could not be sent at once."`
	Unanswered  *int     `json:"unanswered" doc:"How many calls got no unit."`
}

// ResponseGroup is one interval of the first arrivals at one group of calls.
type ResponseGroup struct {
	GroupedBy  performance.Grouping         `json:"groupedBy" doc:"CITY for all calls, or PRIORITY, DISTRICT or HOUR."`
	GroupID    string                       `json:"groupId,omitempty" doc:"The group's value or key. Null for the city, and for calls that have none."`
	Label      string                       `json:"label" doc:"Its name."`
	Interval   performance.RecordedInterval `json:"interval" doc:"TRAVEL; RESPONSE, from when a unit is first wanted; or TOTAL_RESPONSE, from when the call came in."`
	Within     float64                      `json:"within" doc:"The seconds that the shares are within."`
	Growth     float64                      `json:"growth" doc:"What the number of calls is multiplied by."`
	Real       *ResponseFigures             `json:"real" doc:"As recorded. Null for generated or grown calls, and where no call is timed."`
	Today      *ResponseFigures             `json:"today" doc:"With today's units. Null if there are none."`
	Plan       *ResponseFigures             `json:"plan" doc:"With the plan's."`
	Difference *ResponseDifference          `json:"difference" doc:"The plan's less today's, on the same calls and draws. Null if the plan changes nothing."`
}

// Calls is how many calls the group has.
func (g *ResponseGroup) Calls() int {
	return cmp.Or(g.Plan, g.Today, g.Real, new(ResponseFigures)).Calls
}

// ResponseFigures sum up some times.
type ResponseFigures struct {
	Calls  int      `json:"calls" doc:"How many calls are timed, or got no unit."`
	Share  float64  `json:"share" doc:"The share of them that were reached within the limit."`
	Mean   *float64 `json:"mean" doc:"The mean seconds, of the calls that got a unit."`
	Median *float64 `json:"median" doc:"Their median."`
	P90    *float64 `json:"p90" doc:"Their 90th percentile."`
}

// ResponseDifference is what a plan changes. A figure is nil if the calls cover too little time to give it an interval.
type ResponseDifference struct {
	Share *Estimate `json:"share" doc:"In the share within the limit. Null if the calls cover too little time for an interval."`
	Mean  *Estimate `json:"mean" doc:"In the mean seconds."`
	P90   *Estimate `json:"p90" doc:"In the 90th percentile."`
}

// Clear reports whether the interval leaves out 0.
func (e *Estimate) Clear() bool { return e != nil && (e.Mean > e.Margin || e.Mean < -e.Margin) }

// UnitUse is one unit's work.
type UnitUse struct {
	Unit       string    `json:"unit" id:"true" doc:"Its key in the fleet, its name in the records, or a name made up from its station."`
	Label      string    `json:"label" doc:"Its name."`
	Type       string    `json:"type" doc:"Its type."`
	Station    string    `json:"station" doc:"The name of its station under the plan or, if it leaves service, today."`
	Real       *UnitWork `json:"real" doc:"In the records that are replayed. Null if they do not show the unit."`
	Today      *UnitWork `json:"today" doc:"With today's units. Null if it is new."`
	Plan       *UnitWork `json:"plan" doc:"With the plan's. Null if it leaves service."`
	GrownToday *UnitWork `json:"grownToday" doc:"With today's units and the calls grown. Null with no growth."`
	GrownPlan  *UnitWork `json:"grownPlan" doc:"With the plan's units and the calls grown."`
}

// UnitWork is what a unit did.
type UnitWork struct {
	Runs        int      `json:"runs" doc:"How often it was sent."`
	Utilisation *float64 `json:"utilisation" doc:"The time from dispatched to available, over its time on duty. Null if either is not known."`
}

// Played is the detail of Responses, which layers are written from.
type Played struct {
	*Responses
	// Housing runs in step with Responses.Units.
	Housing Housing
	// ResponseWithin is the limit of that interval's shares.
	ResponseWithin float64
	// AllTimes has every group and interval.
	AllTimes []ResponseGroup
	// Records is nil for generated calls, and then so is the rest.
	Records *history.Records
	Omitted history.SetAside
	// Each of the answers runs in step with Replayed, or is nil.
	Replayed          []ReplayedCall
	Real, Today, Plan []Answer
}

// ReplayedCall is a real call that was played. All but Runs are indices into the records' lists.
type ReplayedCall struct{ Call, Place, Priority, Runs int32 }

// Answer is the first arrival at one call. A time is NaN if it is not known or no unit was to arrive, and +Inf if none was sent.
type Answer struct {
	// Unit indexes Played.Housing, or is history.None.
	Unit                    int32
	Travel, Response, Total float32
	// Wait is the longest that any of the call's runs waited for a unit.
	Wait         float32
	WholeMinutes bool
}
