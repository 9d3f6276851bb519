package scenario

import (
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
	"github.com/pgsiting/pgsiting/internal/scenario/week"
)

// Fleet names a table with a row for each unit. Its rows need no key.
type Fleet struct {
	Rows
	ID      string `json:"id,omitempty" doc:"The column that identifies a unit. Default: the primary key, or a column called unit, or else the type and the station, as in ENGINE 3."`
	Station string `json:"station" required:"true" doc:"The column with the key of each unit's station."`
	Type    string `json:"type" required:"true" doc:"The column of unit types, such as ENGINE. Case does not matter."`
	Crew    string `json:"crew,omitempty" doc:"The column of how many people ride each unit."`
	Label   string `json:"label,omitempty" doc:"The column of unit names shown on maps and reports. Default: a column called name or unit, or else the key."`
	From    string `json:"from,omitempty" doc:"The column with the time of day at which each unit comes on duty, such as 08:00. With NULL here and in to, it is on duty all day."`
	To      string `json:"to,omitempty" doc:"The column with the time of day at which it goes off duty. A time no later than from is on the next day."`
	Days    string `json:"days,omitempty" doc:"The column of the days on which its shift starts, such as Mon-Fri, or 1-5. NULL is every day."`
	Hours   string `json:"hours,omitempty" doc:"A column with each unit's whole week, in place of from, to and days, such as Mon-Fri 08:00-18:00; Sat 22:00-06:00. NULL is always."`

	At         string     `json:"at,omitempty" doc:"The time of the week whose units on duty are counted, such as Tue 14:00. Default: the first time with the fewest."`
	NewStation []NewUnits `json:"newStation,omitempty" doc:"What a station holds that opens with no unit, and to which none moves. Default: one unit of the fleet's commonest type, or as many as candidates.units says."`
}

// NewUnits are some units that the fleet does not have yet. They are always on duty.
type NewUnits struct {
	Type  string `json:"type" required:"true" doc:"Their type: one of the fleet's, or one that a standard needs."`
	Count int    `json:"count,omitempty" min:"1" max:"1000" doc:"How many. Default: 1."`
	Crew  *int   `json:"crew,omitempty" min:"0" max:"1000" doc:"How many people ride each. Default: the median of the fleet's units of that type."`
}

// HeldUnit is a unit at a station of a plan: one of the fleet's, or a new one.
type HeldUnit struct {
	Unit decode.Text `json:"unit,omitempty" id:"true" doc:"The key of one of the fleet's units."`
	Type string      `json:"type,omitempty" doc:"The type of a new unit, in place of unit."`
	Crew *int        `json:"crew,omitempty" min:"0" max:"1000" doc:"How many people ride a new unit. Default: the median of the fleet's units of that type."`
}

// Check implements decode.Checker.
func (h *HeldUnit) Check(path string) error {
	if h.Unit != "" && h.Crew != nil {
		return fault.Input("%screw is only for a new unit, as the fleet has the crew of %q; remove it", path, h.Unit)
	}
	return ExactlyOne(path, "unit, type", h.Unit != "", h.Type != "")
}

// SameName reports whether two types of unit, or classes of risk, are one: case and the space around them do not matter.
func SameName(a, b string) bool { return strings.EqualFold(strings.TrimSpace(a), strings.TrimSpace(b)) }

// Check implements decode.Checker.
func (f *Fleet) Check(path string) error {
	switch _, timed := week.ParseTime(f.At); {
	case f.At != "" && !timed:
		return fault.Input("%sat: %q is not a time of the week; give a day and a time, such as \"Tue 14:00\"", path, f.At)
	case (f.From == "") != (f.To == ""):
		return fault.Input("%sfrom and to: only one is given; name the columns of both ends of a shift", path)
	case f.Hours != "" && (f.From != "" || f.Days != ""):
		return fault.Input("%shours is given with from, to or days, whose place it takes; keep one form", path)
	}
	return nil
}

// checkFleet checks the fleet against the rest of the scenario.
func (s *Scenario) checkFleet(path string) error {
	if s.Fleet != nil && s.Stations == nil {
		return fault.Input("%sfleet is given, but stations is missing; add the table of the stations that house its units", path)
	}
	if k := slices.IndexFunc(s.Plan, func(site PlanSite) bool { return len(site.Holds) > 0 }); k >= 0 && s.Fleet == nil {
		return fault.Input("%splan[%d].holds lists units, but fleet is missing; add the table of units, or give their number in units", path, k)
	}
	return s.checkForces(path)
}
