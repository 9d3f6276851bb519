package archive

import (
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/source"
)

// ObjectiveChange is one model's objective for two plans.
type ObjectiveChange struct {
	Before         float64 `json:"before" doc:"The objective before. In the median family, without unservedCost, it counts only the weight that was served."`
	After          float64 `json:"after" doc:"The objective after."`
	Maximise       bool    `json:"maximise" doc:"Whether a greater objective is the better."`
	BeforeFeasible bool    `json:"beforeFeasible" doc:"False if the plan before breaks the model's own rules, so that its objective is no yardstick."`
}

// Direction words which way is better.
func (o *ObjectiveChange) Direction() string {
	if o.Maximise {
		return "more is better"
	}
	return "less is better"
}

// ForceChange is the weight that has its force in time under only one of two plans. Under a calibration it sums the changes of chance.
type ForceChange struct {
	Gained float64 `json:"gained" doc:"The weight that has it after, and not before."`
	Lost   float64 `json:"lost" doc:"The weight that has it before, and not after."`
}

// UnitChanges tells where vehicles come and go between two plans.
type UnitChanges struct {
	Sites        []UnitChange `json:"unitChanges" doc:"Each site whose number of vehicles changes. Empty in the measures of a run of the first release."`
	UnitsMoved   int          `json:"unitsMoved" doc:"How many vehicles go from one site to another."`
	UnitsAdded   int          `json:"unitsAdded" doc:"By how many the fleet grows."`
	UnitsRemoved int          `json:"unitsRemoved" doc:"By how many it shrinks."`
}

// UnitChange is a site whose number of vehicles changes.
type UnitChange struct {
	Role   source.Role `json:"role" doc:"The table that it arrives from."`
	ID     string      `json:"id" id:"true" doc:"Its key in that table."`
	Label  string      `json:"label" doc:"Its name, or else its role and key."`
	Before int         `json:"before" doc:"Its vehicles before; 0 if it was closed."`
	After  int         `json:"after" doc:"Its vehicles after; 0 if it is closed."`
}

// Add lists a site, and counts its vehicles.
func (u *UnitChanges) Add(site UnitChange) {
	u.Sites = append(u.Sites, site)
	arrive, leave := u.UnitsMoved+u.UnitsAdded+max(0, site.After-site.Before), u.UnitsMoved+u.UnitsRemoved+max(0, site.Before-site.After)
	u.UnitsMoved = min(arrive, leave)
	u.UnitsAdded, u.UnitsRemoved = arrive-u.UnitsMoved, leave-u.UnitsMoved
}

// AtOpenStations reports whether the vehicles change at a station that is open under both plans.
func (u *UnitChanges) AtOpenStations() bool {
	return slices.ContainsFunc(u.Sites, func(site UnitChange) bool { return site.Before > 0 && site.After > 0 })
}

// Phrases words the counts that are not 0, such as "1 unit moved".
func (u *UnitChanges) Phrases() (phrases []string) {
	for k, count := range []int{u.UnitsMoved, u.UnitsAdded, u.UnitsRemoved} {
		if count > 0 {
			phrases = append(phrases, fault.Count(count, "unit")+[]string{" moved", " added", " removed"}[k])
		}
	}
	return phrases
}
