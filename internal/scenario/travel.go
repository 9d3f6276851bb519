package scenario

import (
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/shape"
)

// Travel says how the cost between a site and a demand is found. Exactly one source is given.
type Travel struct {
	Roads        *Roads        `json:"roads,omitempty" doc:"An edge table with a pgRouting topology."`
	Centrelines  *Centrelines  `json:"centrelines,omitempty" doc:"Plain street lines with no topology. Costs are seconds."`
	Matrix       *Matrix       `json:"matrix,omitempty" doc:"A table of costs. A missing pair cannot be served."`
	StraightLine *StraightLine `json:"straightLine,omitempty" doc:"Straight lines: metres in any CRS, and coordinate units at SRID 0."`
	Turnout      float64       `json:"turnout,omitempty" min:"0" doc:"A fixed delay added to every cost."`
	Periods      []Period      `json:"periods,omitempty" doc:"Times of day, each with its own costs and share of the demand. One plan is judged over all of them."`
}

// Check implements shape.Checker.
func (t *Travel) Check(path string) error {
	given := 0
	for _, is := range []bool{t.Roads != nil, t.Centrelines != nil, t.Matrix != nil, t.StraightLine != nil} {
		if is {
			given++
		}
	}
	if given != 1 {
		return fault.Input("%sroads, centrelines, matrix and straightLine: %d are given; give exactly one", path, given)
	}
	sum := 0.0
	for _, period := range t.Periods {
		sum += period.Share
	}
	if len(t.Periods) > 0 && !sumsToOne(sum) {
		return fault.Input("%speriods: the shares sum to %g; make them sum to 1", path, sum)
	}
	return nil
}

// Period is a time of day.
type Period struct {
	Name        string  `json:"name" required:"true" doc:"The period's name in the results."`
	Share       float64 `json:"share" required:"true" above:"0" max:"1" doc:"The share of every demand that falls in this period."`
	Cost        string  `json:"cost,omitempty" doc:"This period's cost column of the roads or the matrix."`
	ReverseCost string  `json:"reverseCost,omitempty" doc:"This period's reverse cost column of the roads."`
}

// Network holds the settings that roads and centrelines share.
type Network struct {
	Direction  Direction `json:"direction,omitempty" doc:"Which way travel runs. Default: TO_DEMAND."`
	SnapMetres *float64  `json:"snapMetres,omitempty" min:"0" doc:"How far a point may lie from a usable road."`
	OffRoadKph *float64  `json:"offRoadKph,omitempty" above:"0" doc:"The speed between a point and its road. Default: that leg costs nothing."`
}

// Roads is an edge table.
type Roads struct {
	Layer
	Source      string `json:"source,omitempty" doc:"The column of each edge's start vertex. Default: source."`
	Target      string `json:"target,omitempty" doc:"The column of each edge's end vertex. Default: target."`
	Cost        string `json:"cost,omitempty" doc:"The column of costs from source to target; negative or NULL closes that direction. Default: cost."`
	ReverseCost string `json:"reverseCost,omitempty" doc:"The column of costs from target to source. Default: reverse_cost; with no such column, roads are two-way."`
	Network
}

// Centrelines is a table of plain lines.
type Centrelines struct {
	Layer
	SpeedKph *float64 `json:"speedKph,omitempty" above:"0" doc:"One speed for all streets, in km/h."`
	Speed    string   `json:"speed,omitempty" doc:"The column of speeds."`
	OneWay   string   `json:"oneWay,omitempty" doc:"The column of one-way flags."`
	Network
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

// Direction is the way that travel runs.
type Direction string

// The directions.
const (
	ToDemand  Direction = "TO_DEMAND"
	ToStation Direction = "TO_STATION"
)

// Options implements shape.Enum.
func (Direction) Options() []shape.Option {
	return []shape.Option{
		{Name: "TO_DEMAND", Doc: "From the station to the demand, as a fire engine goes."},
		{Name: "TO_STATION", Doc: "From the demand to the station, as a patient goes."},
	}
}
