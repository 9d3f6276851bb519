package demotown

import (
	"math/rand/v2"

	"github.com/pgsiting/pgsiting/internal/history/synthetic"
	"github.com/pgsiting/pgsiting/internal/scenario/week"
)

// apparatus lists the town's units. The engines and ladders of a station add up to its column of units.
var apparatus = []struct {
	name          string
	station, crew int
	hours         string
}{
	{"E1", 1, 4, ""}, {"E2", 2, 4, ""}, {"E3", 3, 4, ""}, {"E4", 4, 4, ""}, {"E5", 5, 4, ""},
	{"E6", 6, 4, ""}, {"E7", 7, 4, ""}, {"E8", 8, 3, ""}, {"E9", 9, 3, ""}, {"E10", 10, 4, ""},
	{"E11", 1, 4, "Mon-Fri 08:00-18:00"}, {"E13", 3, 4, ""}, {"E14", 4, 4, ""},
	{"L1", 1, 5, ""}, {"L2", 2, 4, ""},
	{"A1", 1, 2, ""}, {"A2", 2, 2, ""}, {"A3", 3, 2, ""}, {"A4", 4, 2, ""},
	{"A5", 5, 2, "07:00-19:00"}, {"A6", 6, 2, "10:00-22:00"}, {"A10", 10, 2, "Fri-Sat 20:00-04:00"},
}

func fleet() (t *table, units []synthetic.Unit) {
	t = newTable("apparatus", "id", "station_id", "type", "crew", "hours")
	types := map[byte]string{'E': synthetic.Engine, 'L': synthetic.Ladder, 'A': synthetic.Ambulance}
	for _, a := range apparatus {
		duty, _ := week.ParseHours(a.hours)
		var hours any
		if duty != nil {
			hours = a.hours
		}
		t.add(a.name, a.station, types[a.name[0]], a.crew, hours)
		units = append(units, synthetic.Unit{Name: a.name, Type: types[a.name[0]], Station: a.station - 1, Duty: duty})
	}
	return t, units
}

// placeHospitals stands one on each side of the river.
func placeHospitals(n *network, random *rand.Rand) (t *table, places []point) {
	t = newTable("hospitals", "id", "name", "geom")
	for i, hospital := range []struct {
		name string
		near point
	}{{"General Hospital", point{1200, -900}}, {"Northbank Infirmary", point{-1500, 2100}}} {
		places = append(places, n.beside(n.closestOf(n.mainStreets(), hospital.near), random))
		t.add(i+1, hospital.name, shape(places[i]))
	}
	return t, places
}

// classBlocks gives each block a class of risk, with more flats and tall buildings where the town is dense.
func classBlocks(places []point, random *rand.Rand) *table {
	t := newTable("block_risks", "id", "population", "risk", "geom")
	for i, p := range places {
		class := "HOUSES"
		if height := density(p) * random.Float64(); height > 2 {
			class = "HIGH_RISE"
		} else if height > 1.1 {
			class = "FLATS"
		}
		t.add(i+1, blockPeople, class, shape(p))
	}
	return t
}
