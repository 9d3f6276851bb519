package scenario

import (
	"github.com/pgsiting/pgsiting/internal/fault"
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
}

// Check implements decode.Checker.
func (f *Fleet) Check(path string) error {
	switch {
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
	return nil
}
