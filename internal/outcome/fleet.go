package outcome

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/solver"
)

// NoSite is the home of a unit that is not in service.
const NoSite = -1

// Housing says where a plan puts each unit: those of Data.Fleet in their order, on duty or not, and then the new ones.
type Housing []HousedUnit

// HousedUnit is a unit under a plan. Its Site is its home under the plan, or NoSite if it leaves service.
type HousedUnit struct {
	source.Unit
	// Before is its home today, or NoSite if it is new.
	Before int
}

// InService returns the plan's fleet, as Data.Fleet.Units is today's.
func (h Housing) InService() (units []source.Unit) {
	for _, unit := range h {
		if unit.Site != NoSite {
			units = append(units, unit.Unit)
		}
	}
	return units
}

// Change says what the plan does with the unit.
func (u HousedUnit) Change() UnitFate {
	switch {
	case u.Before == u.Site:
		return UnitStays
	case u.Before == NoSite:
		return UnitAdded
	case u.Site == NoSite:
		return UnitRemoved
	}
	return UnitMoved
}

// Changed lists the units that do not stay.
func (h Housing) Changed() Housing {
	return slices.DeleteFunc(slices.Clone(h), func(u HousedUnit) bool { return u.Change() == UnitStays })
}

// UnitKeyType is the SQL type that holds the keys of all the units.
func (o *Outcome) UnitKeyType() string {
	if o.Data.Fleet == nil || len(o.Housing) > len(o.Data.Fleet.Units) {
		return "text"
	}
	return o.Data.Fleet.KeyType
}

// HousedSites is OpenSites for a plan's housing, with the units that each site holds.
func (o *Outcome) HousedSites(h Housing) []OpenSite {
	units := o.Data.UnitsOnDuty(h.InService())
	held := make([][]scenario.HeldUnit, len(units))
	for _, unit := range h {
		switch {
		case unit.Site == NoSite:
		case unit.Before != NoSite:
			held[unit.Site] = append(held[unit.Site], scenario.HeldUnit{Unit: decode.Text(unit.Key)})
		case o.Data.Fleet.Crewed:
			held[unit.Site] = append(held[unit.Site], scenario.HeldUnit{Type: unit.Type, Crew: &unit.Crew})
		default:
			held[unit.Site] = append(held[unit.Site], scenario.HeldUnit{Type: unit.Type})
		}
	}
	open, k := o.OpenSites(units), 0
	for j, n := range units {
		if n > 0 {
			open[k].Holds, k = held[j], k+1
		}
	}
	return open
}

// UnitFate says what a plan does with a unit.
type UnitFate string

// The fates.
const (
	UnitStays   UnitFate = "STAYS"
	UnitMoved   UnitFate = "MOVED"
	UnitAdded   UnitFate = "ADDED"
	UnitRemoved UnitFate = "REMOVED"
)

// Options implements decode.Enum.
func (UnitFate) Options() []decode.Option {
	return []decode.Option{
		{Name: string(UnitStays), Doc: "It keeps its station."},
		{Name: string(UnitMoved), Doc: "It goes to another."},
		{Name: string(UnitAdded), Doc: "It is new."},
		{Name: string(UnitRemoved), Doc: "It leaves service."},
	}
}

// FleetSummary says which units were counted, and what the plan does with them.
type FleetSummary struct {
	Units   int           `json:"units" doc:"How many units today's fleet has."`
	OnDuty  int           `json:"onDuty" doc:"How many of them are on duty at the time that is judged."`
	At      string        `json:"at,omitempty" doc:"The time that is judged, such as Monday 00:00. Null if every unit is always on duty."`
	Changes []FleetChange `json:"changes" doc:"Each unit that moves, is added or leaves service."`
}

// FleetChange is a unit that does not stay where it is.
type FleetChange struct {
	Unit   string     `json:"unit" id:"true" doc:"Its key in the fleet, or a name for a new unit."`
	Label  string     `json:"label" doc:"Its name."`
	Type   string     `json:"type" doc:"Its type."`
	Crew   *int       `json:"crew" doc:"How many people ride it. Null without fleet.crew."`
	Change UnitFate   `json:"change" doc:"What happens to it."`
	From   *NamedSite `json:"from" doc:"Its station today. Null if it is new."`
	To     *NamedSite `json:"to" doc:"Its station under the plan. Null if it leaves service."`
	Metres *float64   `json:"metres" doc:"The straight-line distance between the two. Null unless it moves between sites with a geometry."`
}

// NeedsOf states a force for the solver and the measures.
func NeedsOf(force scenario.Force) (needs []solver.ForceNeed) {
	for _, need := range force.Needs {
		needs = append(needs, solver.ForceNeed{Types: need.Types(), Count: cmp.Or(need.Count, 1)})
	}
	if force.Crew > 0 {
		needs = append(needs, solver.ForceNeed{Types: force.CrewTypes, Count: force.Crew, People: true})
	}
	return needs
}

// RowsOfRisk marks the rows of Demand that have one of some classes, in any case. With no classes it is nil, for all rows.
func (o *Outcome) RowsOfRisk(classes []decode.Text) []bool {
	if len(classes) == 0 {
		return nil
	}
	rows, periods := make([]bool, len(o.Data.Demand.Keys)*o.Travel.Periods()), o.Travel.Periods()
	for row := range rows {
		rows[row] = slices.ContainsFunc(classes, func(class decode.Text) bool {
			return strings.EqualFold(strings.TrimSpace(string(class)), o.Data.Demand.Risks[row/periods])
		})
	}
	return rows
}
