package scenario

import (
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
)

// Travel says how the cost between a site and a demand is found. Exactly one source is given.
type Travel struct {
	Roads        *Roads        `json:"roads,omitempty" doc:"An edge table with a pgRouting topology."`
	Centrelines  *Centrelines  `json:"centrelines,omitempty" doc:"Plain street lines with no topology. Costs are seconds."`
	Matrix       *Matrix       `json:"matrix,omitempty" doc:"A table of costs. A missing pair cannot be served."`
	StraightLine *StraightLine `json:"straightLine,omitempty" doc:"Straight lines: metres in any CRS, and coordinate units at SRID 0."`
	Engine       Engine        `json:"engine,omitempty" doc:"What searches roads or centrelines. Both give the same costs. Default: PGROUTING for a run's costs, and BUILT_IN for a calibration."`
	Unit         CostUnit      `json:"unit,omitempty" doc:"What the costs measure. It converts nothing. Default: seconds or metres where that is evident, and otherwise unknown."`
	Turnout      *float64      `json:"turnout,omitempty" min:"0" doc:"A fixed delay added to every cost, at the sites with none of their own. With a calibration it is seconds, and replaces the learnt turnout even if it is 0."`
	Calibration  string        `json:"calibration,omitempty" doc:"The name of a calibrate step with a history. Costs are then median seconds from dispatch to arrival, and measures are those of the predicted distribution."`
	Periods      []Period      `json:"periods,omitempty" doc:"Times of day, each with its own costs and share of the demand. One plan is judged over all of them."`
}

// Network returns the settings of the roads or the centrelines, or nil with other travel.
func (t *Travel) Network() *Network {
	switch {
	case t.Roads != nil:
		return &t.Roads.Network
	case t.Centrelines != nil:
		return &t.Centrelines.Network
	}
	return nil
}

// Check implements decode.Checker.
func (t *Travel) Check(path string) error {
	if err := ExactlyOne(path, "roads, centrelines, matrix, straightLine", t.Roads != nil, t.Centrelines != nil, t.Matrix != nil, t.StraightLine != nil); err != nil {
		return err
	}
	if t.Centrelines != nil && t.Unit != "" && t.Unit != CostSeconds {
		return fault.Input("%sunit is %s, but centrelines give seconds; leave it out", path, t.Unit)
	}
	if t.Roads != nil && t.Roads.OffRoadKph != nil && t.Unit != "" && t.Unit.Seconds() == 0 {
		return fault.Input("%sroads.offRoadKph gives a time, but unit is %s; use a cost column of times, or leave offRoadKph out", path, t.Unit)
	}
	return t.checkPeriods(path)
}

func (t *Travel) checkPeriods(path string) error {
	sum, names := 0.0, map[string]bool{}
	for k, period := range t.Periods {
		switch {
		case names[period.Name]:
			return fault.Input("%speriods[%d].name: %q is used twice; give each period its own name", path, k, period.Name)
		case period.Cost != "" && t.Roads == nil && t.Matrix == nil:
			return fault.Input("%speriods[%d].cost needs roads or a matrix; use speed with centrelines, or factor", path, k)
		case period.ReverseCost != "" && (t.Roads == nil || period.Cost == ""):
			return fault.Input("%speriods[%d].reverseCost needs roads and the period's cost; give both, or leave it out", path, k)
		case period.Speed != "" && t.Centrelines == nil:
			return fault.Input("%speriods[%d].speed needs centrelines; use cost with roads or a matrix, or factor", path, k)
		}
		sum, names[period.Name] = sum+period.Share, true
	}
	if len(t.Periods) > 0 && !sumsToOne(sum) {
		return fault.Input("%speriods: the shares sum to %g; make them sum to 1", path, sum)
	}
	return t.checkHours(path)
}

// Period is a time of day.
type Period struct {
	Name        string   `json:"name" required:"true" doc:"The period's name in the results."`
	Share       float64  `json:"share" required:"true" above:"0" max:"1" doc:"The share of every demand that falls in this period."`
	Cost        string   `json:"cost,omitempty" doc:"This period's cost column of the roads or the matrix."`
	ReverseCost string   `json:"reverseCost,omitempty" doc:"This period's reverse cost column of the roads. Default: reverse_ and the name of its cost column."`
	Speed       string   `json:"speed,omitempty" doc:"This period's speed column of the centrelines."`
	Factor      *float64 `json:"factor,omitempty" above:"0" doc:"Multiplies this period's travel, but not the turnout: 1.3 for a rush hour that is 30% slower. Default: 1."`
	Hours       []int    `json:"hours,omitempty" min:"0" max:"23" doc:"The hours of the day that it holds, for calls that are played by the clock. Default: each call draws its period by the shares."`
}

// Matrix is a table with a row for each usable pair.
type Matrix struct {
	Rows
	Site   string `json:"site,omitempty" doc:"The column of station and candidate keys. Default: site."`
	Demand string `json:"demand,omitempty" doc:"The column of demand keys. Default: demand."`
	Cost   string `json:"cost,omitempty" doc:"The column of costs. Default: cost."`
	Role   string `json:"role,omitempty" doc:"A column holding STATION or CANDIDATE, needed where their keys overlap."`
}

// StraightLine is travel as the crow flies.
type StraightLine struct {
	Factor *float64 `json:"factor,omitempty" above:"0" doc:"The cost of one metre: K in T = turnout + K × distance. Default: 1."`
}

// CostUnit is what a travel cost measures. The empty unit is unknown.
type CostUnit string

// The units of cost.
const (
	CostSeconds    CostUnit = "SECONDS"
	CostMinutes    CostUnit = "MINUTES"
	CostMetres     CostUnit = "METRES"
	CostKilometres CostUnit = "KILOMETRES"
)

// Options implements decode.Enum.
func (CostUnit) Options() []decode.Option {
	return []decode.Option{
		{Name: "SECONDS", Doc: "Time in seconds."},
		{Name: "MINUTES", Doc: "Time in minutes."},
		{Name: "METRES", Doc: "Distance in metres."},
		{Name: "KILOMETRES", Doc: "Distance in kilometres."},
	}
}

// Seconds is the length of the unit in seconds, or 0 if it is not a time.
func (u CostUnit) Seconds() float64 { return map[CostUnit]float64{CostSeconds: 1, CostMinutes: 60}[u] }

// Metres is the length of the unit in metres, or 0 if it is not a distance.
func (u CostUnit) Metres() float64 {
	return map[CostUnit]float64{CostMetres: 1, CostKilometres: 1000}[u]
}

// Symbol is the unit's short form, or "" if it is unknown.
func (u CostUnit) Symbol() string {
	return map[CostUnit]string{CostSeconds: "s", CostMinutes: "min", CostMetres: "m", CostKilometres: "km"}[u]
}
