package analysis

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source"
)

// housing puts the fleet's units at the sites of one plan.
type housing struct {
	*pipeline
	units outcome.Housing
}

// todaysHousing has every unit at its station.
func (p *pipeline) todaysHousing() *housing {
	h := &housing{pipeline: p}
	for _, unit := range p.Data.Fleet.Units {
		h.units = append(h.units, outcome.HousedUnit{Unit: unit, Before: unit.Site})
	}
	return h
}

// add houses a new unit, and names it.
func (h *housing) add(unit source.Unit, site int) {
	for n := 1; unit.Key == "" || slices.ContainsFunc(h.units, func(u outcome.HousedUnit) bool { return u.Key == unit.Key }); n++ {
		unit.Key = fmt.Sprint("new ", unit.Type, " ", n)
	}
	unit.Label, unit.Site = unit.Key, site
	h.units = append(h.units, outcome.HousedUnit{Unit: unit, Before: outcome.NoSite})
}

// onDutyAt lists the units that are on duty at a site, or out of service at NoSite.
func (h *housing) onDutyAt(site int) (units []int) {
	for u, unit := range h.units {
		if unit.Site == site && unit.Duty.At(h.Data.Fleet.At) {
			units = append(units, u)
		}
	}
	return units
}

// leave takes the units of the stations that a plan shuts out of service or, if they are carried, to where their station moves.
func (h *housing) leave(plan []int, carried bool) {
	movesTo := map[int]int{}
	if carried {
		for _, move := range h.Problem.Moves(plan) {
			movesTo[move.From] = move.To
		}
	}
	for u := range h.units {
		unit := &h.units[u]
		if to, moves := movesTo[unit.Site]; moves {
			unit.Site = to
		} else if h.Today[unit.Site] > 0 && plan[unit.Site] == 0 {
			unit.Site = outcome.NoSite
		}
	}
}

// fill gives the open sites their units. A site that is counted gets just the plan's number, and any other new units if it has none.
// If units are alike, those that one site has too many of go to the closest that has too few.
func (h *housing) fill(plan []int, counted func(site int) bool, alike bool) {
	for j, n := range plan {
		if n > 0 && counted(j) {
			here := h.onDutyAt(j)
			for _, u := range here[min(n, len(here)):] {
				h.units[u].Site = outcome.NoSite
			}
		}
	}
	for j, n := range plan {
		if n == 0 {
			continue
		}
		has := len(h.onDutyAt(j))
		if !counted(j) && has > 0 {
			continue
		} else if !counted(j) {
			n = h.unitsIfOpen(j)
		}
		for k := range n - has {
			if spare := h.onDutyAt(outcome.NoSite); alike && counted(j) && len(spare) > 0 {
				from := func(u int) float64 { return h.straightLine(h.units[u].Before, j) }
				h.units[slices.MinFunc(spare, func(u, v int) int { return cmp.Compare(from(u), from(v)) })].Site = j
			} else {
				h.add(h.newStation[k%len(h.newStation)], j)
			}
		}
	}
}

// follow sends each unit that is off duty, and whose station shuts, after the first of that station's that is on duty.
func (h *housing) follow(plan []int) {
	at := h.Data.Fleet.At
	for u, unit := range h.units {
		if unit.Duty.At(at) || h.Today[unit.Before] == 0 || plan[unit.Before] > 0 {
			continue
		}
		h.units[u].Site = h.units[slices.IndexFunc(h.units, func(v outcome.HousedUnit) bool { return v.Before == unit.Before && v.Duty.At(at) })].Site
	}
}

// house returns the housing of a plan that a search found, which has the units at each site.
func (p *pipeline) house(plan []int) outcome.Housing {
	h, counts := p.todaysHousing(), p.Scenario.Model.CountsUnits()
	if p.Scenario.Model.Kind.Traits().HousesUnits {
		homes := p.Result.Homes
		for u := range h.units {
			if h.units[u].Duty.At(p.Data.Fleet.At) {
				h.units[u].Site, homes = homes[0], homes[1:]
			}
		}
		for k, unit := range p.added {
			h.add(unit, homes[k])
		}
	} else {
		h.leave(plan, true)
		h.fill(plan, func(int) bool { return counts }, true)
	}
	h.follow(plan)
	return h.units
}

// houseGiven returns the housing of the scenario's own plan, or of today's.
func (p *pipeline) houseGiven(plan []int) (outcome.Housing, error) {
	given, h, alike := p.Scenario.Plan, p.todaysHousing(), len(p.Data.Fleet.Types) == 1
	listed := slices.ContainsFunc(given, func(site scenario.PlanSite) bool { return len(site.Holds) > 0 })
	h.leave(plan, !listed)
	if err := h.holdAsListed(); err != nil {
		return nil, err
	}
	rest, counted := slices.Clone(plan), map[int]bool{}
	for k, site := range given {
		j := p.Data.Find(site.Role, string(site.ID))
		switch has := len(h.onDutyAt(j)); {
		case len(site.Holds) > 0:
			rest[j] = 0
		case site.Units == nil:
		case !alike && has > 0 && has != *site.Units:
			return nil, fault.Input("plan[%d].units is %d, but the fleet gives %s %d on duty, and has several types to add or take; remove units, or list them in holds", k, *site.Units, p.siteName(j), has)
		default:
			counted[j] = true
		}
	}
	if h.fill(rest, func(j int) bool { return counted[j] }, alike && !listed); !listed {
		h.follow(plan)
	}
	return h.units, nil
}

// holdAsListed gives each site of the scenario's plan that lists its units those, and no others.
func (h *housing) holdAsListed() error {
	listed := map[int]bool{}
	for k, site := range h.Scenario.Plan {
		j := h.Data.Find(site.Role, string(site.ID))
		for u, unit := range h.units {
			if len(site.Holds) > 0 && unit.Site == j && !listed[u] {
				h.units[u].Site = outcome.NoSite
			}
		}
		for n, held := range site.Holds {
			field := fmt.Sprintf("plan[%d].holds[%d]", k, n)
			if held.Unit == "" {
				unit, err := h.newUnit(field, held.Type, held.Crew)
				if err != nil {
					return err
				}
				h.add(unit, j)
				continue
			}
			u := slices.IndexFunc(h.Data.Fleet.Units, func(unit source.Unit) bool { return unit.Key == strings.TrimSpace(string(held.Unit)) })
			if u < 0 {
				return fault.Input("%s.unit: %s has no unit with the key %q; give one of its keys, or a type for a new unit", field, h.Data.Fleet.Table, held.Unit)
			} else if listed[u] {
				return fault.Input("%s.unit: %q is listed twice; give it one home", field, held.Unit)
			}
			h.units[u].Site, listed[u] = j, true
		}
	}
	return nil
}
