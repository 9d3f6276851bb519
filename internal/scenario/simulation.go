package scenario

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
)

// Simulation asks for calls to be played against the chosen plan. What its Traffic leaves out
// is taken from the model's.
type Simulation struct {
	Traffic
	Calls        *int         `json:"calls,omitempty" min:"1000" max:"100000000" doc:"How many calls to measure. Four times as many halve the margins. Default: a million."`
	Seed         *int         `json:"seed,omitempty" doc:"Fixes the random calls. Default: the search's seed."`
	ServiceTimes ServiceTimes `json:"serviceTimes,omitempty" doc:"The distribution of service times. Default: EXPONENTIAL."`
	Variation    *float64     `json:"variation,omitempty" above:"0" max:"10" doc:"The standard deviation of LOGNORMAL service times over their mean. Default: 0.5."`
	Dispatching
}

// Dispatching holds the settings with which a simulation follows each unit by the clock, and sets the plan beside today.
type Dispatching struct {
	Replay             *History      `json:"replay,omitempty" doc:"Dispatch records, whose real calls are played in place of generated ones."`
	Priorities         []decode.Text `json:"priorities,omitempty" doc:"In a replay, the priorities in the order in which waiting calls are taken. Default: the one that was answered quickest first."`
	MaxHandlingSeconds *float64      `json:"maxHandlingSeconds,omitempty" min:"0" doc:"In a replay, the longest that a call takes to handle. Any more time before its dispatch was a wait for a unit, which a plan may save. Default: no limit."`
	LearnRanking       *bool         `json:"learnRanking,omitempty" doc:"In a replay, whether stations are ranked partly by straight lines, as far as the records show that dispatchers do. If not, the quickest route always wins. Default: true."`
	LearnAbsences      *bool         `json:"learnAbsences,omitempty" doc:"In a replay, whether a unit is left out, under both plans, while the records show it passed over for call after call. Default: true."`

	Classes      []CallClass `json:"classes,omitempty" doc:"The kinds of generated call. Default: one, which needs one unit of the commonest type."`
	SceneMinutes *float64    `json:"sceneMinutes,omitempty" above:"0" max:"1440" doc:"The mean time on scene, which turnout and travel are added to, in place of serviceMinutes. In a replay, it is for records that do not show it."`
	HourlyRates  []float64   `json:"hourlyRates,omitempty" min:"0" doc:"The calls in each of the day's 24 hours, or the week's 168 from Monday 00:00. With callsPerHour, they are scaled to that mean."`
	RatesFrom    *History    `json:"ratesFrom,omitempty" doc:"Dispatch records to learn hourlyRates from."`

	Growth         *float64   `json:"growth,omitempty" above:"0" max:"10" doc:"Play the calls again, with their number multiplied by this, such as 1.2."`
	Hospitals      *Hospitals `json:"hospitals,omitempty" doc:"A layer of hospitals. A patient is taken to the closest, and the unit comes free there."`
	TurnoutSeconds *float64   `json:"turnoutSeconds,omitempty" min:"0" max:"3600" doc:"The time from dispatch to setting out, at every station. Default: the travel's or, if that is 0, the calibration's or the records' median."`
	Redispatch     *bool      `json:"redispatch,omitempty" doc:"Whether a unit on its way home is sent from where it has got to. If not, it is sent as if from its station. Default: true."`
	TravelWithin   *float64   `json:"travelWithin,omitempty" above:"0" max:"86400" doc:"The seconds of travel that the share of calls is given within. Default: 240."`
	ResponseWithin *float64   `json:"responseWithin,omitempty" above:"0" max:"86400" doc:"The same from dispatch to arrival. From the call's receipt it is 60 more. Default: travelWithin and 60 more."`
}

// Given lists the settings that are given.
func (d Dispatching) Given() []string { return decode.Given(d, decode.FieldsOf[Dispatching]()) }

// CallClass is a kind of generated call.
type CallClass struct {
	Name          string     `json:"name,omitempty" doc:"Its name in messages."`
	Priority      int        `json:"priority,omitempty" min:"1" max:"100" doc:"Waiting calls with the lowest number are taken first. Default: 1."`
	Share         *float64   `json:"share,omitempty" above:"0" max:"1" doc:"Its share of the calls. Default: an equal part of what the others leave."`
	Needs         []UnitNeed `json:"needs,omitempty" doc:"The units that are sent, by the fleet's types. Default: one of the commonest type."`
	SceneMinutes  *float64   `json:"sceneMinutes,omitempty" above:"0" max:"1440" doc:"Their mean time on scene. Default: the simulation's."`
	Transport     float64    `json:"transport,omitempty" min:"0" max:"1" doc:"The chance that one of them takes a patient to a hospital. Default: 0."`
	TransportType string     `json:"transportType,omitempty" doc:"The type of the unit that does. Default: the first of needs that is named as an ambulance is, or else the last."`
}

// Hospitals names the places that patients are taken to.
type Hospitals struct {
	Layer
	Handover        string   `json:"handover,omitempty" doc:"The column of each hospital's mean handover, in minutes. NULL takes handoverMinutes."`
	HandoverMinutes *float64 `json:"handoverMinutes,omitempty" min:"0" max:"1440" doc:"The mean time from reaching a hospital to being free. Default: in a replay each run's own, and otherwise 20."`
}

// Check implements decode.Checker.
func (s *Simulation) Check(path string) error {
	switch hours := len(s.HourlyRates); {
	case s.Variation != nil && s.ServiceTimes != "LOGNORMAL":
		return fault.Input("%svariation is only for LOGNORMAL service times; set serviceTimes or remove it", path)
	case hours > 0 && s.RatesFrom != nil:
		return fault.Input("%shourlyRates and ratesFrom are both given; keep the rates, or the records to learn them from", path)
	case hours != 0 && hours != 24 && hours != 7*24:
		return fault.Input("%shourlyRates has %s; give 24 for each day alike, or 168 from Monday 00:00", path, fault.Count(hours, "value"))
	case hours > 0 && slices.Max(s.HourlyRates) == 0:
		return fault.Input("%shourlyRates are all 0, so no call would ever come; give some hour a rate", path)
	}
	shares := s.ClassShares()
	sum := 0.0
	for k := range s.Classes {
		if sum += shares[k]; shares[k] < 1e-9 {
			return fault.Input("%s%s has no share, and the others leave it none; give shares that sum to 1", path, s.ClassField(k))
		}
		if s.Classes[k].Transport > 0 && s.Hospitals == nil && s.Replay == nil {
			return fault.Input("%s%s transports patients, but there are no hospitals; name their layer in %[1]shospitals, or count the trip in its sceneMinutes", path, s.ClassField(k))
		}
	}
	if len(shares) > 0 && !sumsToOne(sum) {
		return fault.Input("%sclasses: the shares sum to %.6g; make them sum to 1", path, sum)
	}
	return nil
}

// ClassField names one of the classes in messages: `classes[1] ("fire")`.
func (s *Simulation) ClassField(k int) string {
	if k < len(s.Classes) && s.Classes[k].Name != "" {
		return fmt.Sprintf("classes[%d] (%q)", k, s.Classes[k].Name)
	}
	return fmt.Sprintf("classes[%d]", k)
}

// ClassShares returns each class's share of the calls.
func (s *Simulation) ClassShares() []float64 {
	left, unstated := 1.0, 0.0
	for _, class := range s.Classes {
		if class.Share == nil {
			unstated++
		} else {
			left -= *class.Share
		}
	}
	shares := make([]float64, len(s.Classes))
	for k, class := range s.Classes {
		shares[k] = *cmp.Or(class.Share, new(left/unstated))
	}
	return shares
}

// checkSimulation refuses what a matrix of costs cannot give a simulation.
func (s *Scenario) checkSimulation(path string) error {
	switch sim := s.Simulation; {
	case sim == nil || s.Travel.Matrix == nil:
	case sim.Hospitals != nil:
		return fault.Input("%ssimulation.hospitals cannot be used with travel.matrix, which has no costs to them; use roads, centrelines or straight lines, or count the trip in the time on scene", path)
	case sim.Replay != nil && sim.Replay.ID == "":
		return fault.Input("%ssimulation.replay.id is missing, and travel.matrix needs it; name the column that has each call's key in the matrix's demand column", path)
	}
	return nil
}

// checkHours checks that the periods name no hours, or else each hour of the day once.
func (t *Travel) checkHours(path string) error {
	var named []int
	for _, period := range t.Periods {
		named = append(named, period.Hours...)
	}
	all := len(named)
	slices.Sort(named)
	if all > 0 && (all != 24 || len(slices.Compact(named)) != all || slices.ContainsFunc(t.Periods, func(p Period) bool { return len(p.Hours) == 0 })) {
		return fault.Input("%speriods: their hours must name each hour from 0 to 23 once, and each period must have some; mend them, or leave them all out", path)
	}
	return nil
}
