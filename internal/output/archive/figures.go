package archive

import (
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source"
)

// PlanMeasures are all the figures of one run. Stored ones must stay readable, so fields are only ever added.
type PlanMeasures struct {
	Unit       scenario.CostUnit `json:"unit,omitempty" doc:"What the costs measure. Null if that is not known."`
	Thresholds []float64         `json:"thresholds" doc:"The costs at which shares are measured and bands end."`
	Limit      float64           `json:"limit" doc:"The threshold that headline shares and each station's worth use: the cutoff if it is one of the thresholds, and otherwise the last."`
	AlarmUnits int               `json:"alarmUnits" doc:"How many units make a full alarm."`
	City       measure.Measures  `json:"city" doc:"The plan over all demand."`
	Before     *measure.Measures `json:"before" doc:"The existing stations alone, over all demand. Null if there are none."`
	Change     *measure.Change   `json:"change" doc:"Who gains and who loses against the existing stations alone. Null if there are none."`
	Objective  *ObjectiveChange  `json:"objective" doc:"The model's own objective, for the existing stations alone and for the plan. Null if there are none, or they could not be valued."`
	UnitChanges
	Calibrated bool         `json:"calibrated" doc:"Whether the costs are calibrated on dispatch records. If not, standards are judged on model times, which real responses usually exceed."`
	Force      *ForceChange `json:"force,omitempty" doc:"Who gains and who loses their chief force in time, against today's fleet. Null if no standard names a force."`
	Untested   string       `json:"untested,omitempty" doc:"The edition of output.preset, and what of it is not tested. Null with no preset."`
	// FartherWeight shows how much capacity bends the plan.
	FartherWeight float64            `json:"fartherWeight" doc:"The weight whose first station is farther than its closest, as when that is full."`
	Stations      []StationMeasures  `json:"stations" doc:"Each open station."`
	Closed        []string           `json:"closed" doc:"The names of the existing stations that the plan closes."`
	Districts     []DistrictMeasures `json:"districts" doc:"Each polygon of the scenario's districts."`
	Curve         []CoveragePoint    `json:"curve" doc:"The share of the weight reached, against travel cost."`
}

// Scale returns the bands that the run was measured by.
func (m *PlanMeasures) Scale() measure.Scale {
	return measure.Scale{Unit: m.Unit, Thresholds: m.Thresholds}
}

// Warnings tells if the figures count demand as served that the run's summary does not, as the
// first release's do where demand is partly served.
func (m *PlanMeasures) Warnings(s *outcome.Summary) []fault.Warning {
	missing := s.UnservedWeight - m.City.UnservedWeight
	if missing <= 1e-6*m.City.Weight {
		return nil
	}
	return []fault.Warning{fault.MeasuresOverstated.Warning(
		"the measures stored with run %s count a weight of %s as served that is not, so they flatter it; solve its scenario again", s.Run, measure.Number(missing))}
}

// StationMeasures are the figures of one open station.
type StationMeasures struct {
	Role     source.Role         `json:"role" doc:"The table that it comes from."`
	ID       string              `json:"id" id:"true" doc:"Its key in that table."`
	Label    string              `json:"label" doc:"Its name, or else its role and key."`
	Change   *outcome.SiteChange `json:"change" doc:"Whether it is kept, reopened or new. Null for a run of the first release."`
	Units    int                 `json:"units" doc:"How many vehicles stand there."`
	Load     float64             `json:"load" doc:"The load that the plan assigns to it."`
	Capacity *float64            `json:"capacity" doc:"The most load that it can take. Null for no limit."`
	Used     *float64            `json:"capacityUsed" doc:"Its load as a share of its capacity."`
	Worth    measure.Worth       `json:"worth" doc:"What is lost if it closes and its demand goes to the next closest station, room or not."`
	Measures measure.Measures    `json:"measures" doc:"The plan over the demand that it is first station of, and the unserved demand that it is closest to."`
	// Site indexes the run's sites. It is not stored.
	Site int `json:"-"`
}

// Opens reports whether the station is shut or unbuilt today. A record of the first release tells only by its role.
func (s StationMeasures) Opens() bool {
	if s.Change == nil {
		return s.Role == source.Candidate
	}
	return *s.Change != outcome.Kept
}

// DistrictMeasures are the figures of one district.
type DistrictMeasures struct {
	ID       string            `json:"id" id:"true" doc:"Its key."`
	Label    string            `json:"label" doc:"Its name, or else its key."`
	Measures measure.Measures  `json:"measures" doc:"The plan over the demand in it."`
	Before   *measure.Measures `json:"before" doc:"The existing stations alone, over the same demand. Null if there are none."`
}

// CoveragePoint is a point of the curve of coverage against travel cost.
type CoveragePoint struct {
	Cost   float64  `json:"cost" doc:"The travel cost."`
	Share  float64  `json:"share" doc:"The share of the weight within it under the plan."`
	Before *float64 `json:"before" doc:"That share with the existing stations alone."`
}
