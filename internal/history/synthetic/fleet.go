package synthetic

import (
	"slices"
	"time"

	"github.com/pgsiting/pgsiting/internal/scenario/week"
)

// The types of unit that calls need.
const (
	Engine    = "ENGINE"
	Ladder    = "LADDER"
	Ambulance = "AMBULANCE"
)

// Unit is a vehicle of a City's fleet. Each type needs one that is always on duty.
type Unit struct {
	Name, Type string
	Station    int
	Duty       week.Duty
}

// transported is the share of an ambulance's patients that it takes to hospital.
const transported = 0.65

// needs lists the types that a call is sent.
func needs(call Row) []string {
	switch {
	case call.Category == "fire":
		return []string{Engine, Engine, Engine, Ladder}
	case call.Category == "alarm":
		return []string{Engine}
	case call.Category == "medical" && call.Priority > 1:
		return []string{Ambulance}
	}
	return []string{Engine, Ambulance}
}

// sendFleet appends a row for each unit that a call needs.
func (g *generator) sendFleet(rows []Row, call Row, onScene float64) []Row {
	var sent []int
	for _, need := range needs(call) {
		unit, r := g.closestFree(call, need, sent)
		sent = append(sent, unit)
		row, stay := call, onScene
		if free := g.unitFreeAt[unit]; free.After(row.Dispatched) {
			row.Dispatched = free
		}
		if call.Category == "medical" {
			stay = 0.6 * onScene
		}
		row = g.drive(row, r, stay)
		row.Unit, row.Type = g.Fleet[unit].Name, need
		if need == Ambulance && g.ToHospital != nil && g.random.Float64() < transported {
			row.LeftScene = row.Available
			row.AtHospital = g.after(row.LeftScene, g.Median(g.ToHospital(call.Place)), g.Spread)
			row.Available = g.after(row.AtHospital, 1200, 0.4)
		}
		g.unitFreeAt[unit] = row.Available
		rows = g.spoil(append(rows, row))
	}
	return rows
}

// closestFree picks among the units of a type that are on duty and not yet sent. If none is free, the call waits for the first that is.
func (g *generator) closestFree(call Row, need string, sent []int) (first int, by route) {
	first = -1
	for _, r := range g.routesTo(call.Place) {
		for u, unit := range g.Fleet {
			if unit.Station != r.station || unit.Type != need || slices.Contains(sent, u) || !unit.Duty.At(week.Of(call.Dispatched)) {
				continue
			}
			free := g.unitFreeAt[u]
			if !free.After(call.Dispatched) {
				return u, r
			}
			if unit.Duty.At(week.Of(free)) && (first < 0 || free.Before(g.unitFreeAt[first])) {
				first, by = u, r
			}
		}
	}
	return first, by
}

// TransportStamps is Stamps for the times at which a patient left the scene and reached hospital.
func (r Row) TransportStamps() []any { return stamps([]time.Time{r.LeftScene, r.AtHospital}) }
