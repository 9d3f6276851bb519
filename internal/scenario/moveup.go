package scenario

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario/week"
)

// MoveUp asks where the units of one type should wait, among the plan's stations.
type MoveUp struct {
	Type    string   `json:"type,omitempty" doc:"The fleet's type of unit that moves. Default: the first that is named as an ambulance is, or else the commonest."`
	Busy    *float64 `json:"busy,omitempty" min:"0.01" max:"0.95" doc:"The share of time for which such a unit is busy. Default: what the simulation measures, or else the model's, or else 0.3."`
	History *History `json:"history,omitempty" doc:"Dispatch records, whose calls for that type take the place of the demand. Each shift gets those in its hours."`
	Shifts  []Shift  `json:"shifts,omitempty" doc:"The shifts to find posts for, in the order in which they follow each other."`
}

// Shift is some hours of the week that have posts of their own.
type Shift struct {
	Name   string   `json:"name,omitempty" doc:"Its name. Default: its hours."`
	Hours  string   `json:"hours" required:"true" doc:"When it is, such as 07:00-19:00, or Mon-Fri 08:00-18:00; Sat 10:00-14:00."`
	Weight string   `json:"weight,omitempty" doc:"The demand's column of weights in these hours. Default: the history's calls in them, or else the demand's own weight."`
	Units  int      `json:"units,omitempty" min:"1" max:"1000" doc:"How many units it has. Default: those that are on duty for at least half of its hours."`
	Busy   *float64 `json:"busy,omitempty" min:"0.01" max:"0.95" doc:"The share of these hours for which a unit is busy. Default: that of moveUp."`
}

// Title is the shift's name, or else its hours.
func (s *Shift) Title() string { return cmp.Or(s.Name, s.Hours) }

// Duty returns the hours of a shift that has been checked.
func (s *Shift) Duty() week.Duty {
	duty, _ := week.ParseHours(s.Hours)
	return duty
}

// Check implements decode.Checker.
func (m *MoveUp) Check(path string) error {
	for k, shift := range m.Shifts {
		if _, ok := week.ParseHours(shift.Hours); !ok || strings.TrimSpace(shift.Hours) == "" {
			return fault.Input("%sshifts[%d].hours: %q cannot be read; give days, times or both, such as \"Mon-Fri 07:00-19:00\"", path, k, shift.Hours)
		}
		if slices.ContainsFunc(m.Shifts[:k], func(other Shift) bool { return SameName(other.Title(), shift.Title()) }) {
			return fault.Input("%sshifts[%d]: two shifts are called %q; give each its own name", path, k, shift.Title())
		}
	}
	return nil
}

// checkMoveUp checks the move-up against the rest of the scenario.
func (s *Scenario) checkMoveUp(path string) error {
	switch m := s.MoveUp; {
	case m == nil:
	case s.Cutoff == nil && (s.Demand.Cutoff == "" || m.History != nil):
		return fault.Input("%smoveUp needs to know which calls a post covers, and cutoff is missing; set it to the greatest travel cost that is in time", path)
	case m.Type != "" && s.Fleet == nil:
		return fault.Input("%smoveUp.type names a type of unit, but the scenario has no fleet; add one, or leave type out", path)
	case s.Travel.Matrix != nil && m.History != nil:
		return fault.Input("%smoveUp.history cannot be used with travel.matrix, which has no costs to its calls; count them into a weight column for each shift", path)
	case s.Travel.Matrix != nil && s.Simulation != nil:
		return fault.Input("%smoveUp cannot be simulated with travel.matrix, which has no costs between stations; use roads, centrelines or straight lines, or remove simulation", path)
	case s.Simulation != nil && !On(s.Simulation.Redispatch):
		return fault.Input("%smoveUp cannot be simulated with simulation.redispatch false, as units would reach their posts in no time; remove that", path)
	}
	return nil
}
