package demotown

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"time"
)

const (
	blockPeople = 40
	capacity    = 50_000
)

// draw picks an index in proportion to the steps of the running totals.
func draw(totals []float64, random *rand.Rand) int {
	return sort.SearchFloat64s(totals, random.Float64()*totals[len(totals)-1])
}

// beside returns a point set back from the street, on either side.
func (n *network) beside(s street, random *rand.Rand) point {
	a, b := n.ends(s)
	side := math.Pi / 2 * float64(1-2*random.IntN(2))
	return a.toward(b, 0.12+0.76*random.Float64()).plus(polar(14+26*random.Float64(), a.angleTo(b)+side))
}

// risk is the relative rate of calls from a block.
func risk(p point) float64 { return 1 + density(p)/3 }

// settle puts blocks of people along the streets, and a year of incidents at the blocks.
func settle(n *network, random *rand.Rand) (blocks, incidents *table, places []point) {
	streets := n.connected()
	frontage, sum := make([]float64, len(streets)), 0.0
	for i, s := range streets {
		a, b := n.ends(s)
		sum += a.distance(b) * density(a.toward(b, 0.5))
		frontage[i] = sum
	}
	var risks []float64
	for sum = 0; len(places) < blockCount; {
		if p := n.beside(streets[draw(frontage, random)], random); buildable(p, 15) {
			sum += risk(p)
			places, risks = append(places, p), append(risks, sum)
		}
	}

	incidents = newTable("incidents", "id", "kind", "reported_at", "severity", "geom")
	kinds := []string{"medical", "medical", "medical", "alarm", "fire", "rescue"}
	year := time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC)
	calls := make([]int, blockCount)
	for i := range incidentCount {
		block := draw(risks, random)
		calls[block]++
		at := year.Add(time.Duration(random.IntN(365*24*60)) * time.Minute)
		incidents.add(i+1, kinds[random.IntN(len(kinds))], at, 1+random.IntN(3), shape(places[block].plus(polar(12, 7*random.Float64()))))
	}

	blocks = newTable("blocks", "id", "population", "calls", "population_infill", "population_suburban", "population_riverside", "geom")
	for i, p := range places {
		grown := func(share float64) int { return int(math.Round(blockPeople * (1 + share))) }
		blocks.add(i+1, blockPeople, calls[i], grown(0.45*math.Exp(-p.distance(point{})/2500)), grown(quarters[quarterAt(p)].growth/2),
			grown(0.6*math.Exp(-math.Abs(p.y-riverY(p.x))/700)), shape(p))
	}
	return blocks, incidents, places
}

// mainStreets are those along which a large building could stand.
func (n *network) mainStreets() []street {
	return slices.DeleteFunc(n.connected(), func(s street) bool {
		a, b := n.ends(s)
		return s.class == local || !buildable(a, 60) || !buildable(b, 60) || !boundary.holds(a, -600)
	})
}

func (n *network) closestOf(streets []street, p point) street {
	return slices.MinFunc(streets, func(s, t street) int {
		return int(n.junctions[s.from].distance(p) - n.junctions[t.from].distance(p))
	})
}

// placeSites stands today's stations in the older quarters, which the town has outgrown, and
// scatters vacant lots along the main streets.
func placeSites(n *network, random *rand.Rand) (stations, lots *table, homes []point) {
	main := n.mainStreets()
	var taken []point
	landPrice := func(p point) float64 { return 1000 * math.Round(600+220*density(p)+250*random.Float64()) }

	stations = newTable("fire_stations", "id", "name", "capacity", "cost", "units", "max_units", "geom")
	for i, station := range []struct {
		name  string
		near  point
		units int
	}{
		{"Central", point{100, -300}, 3}, {"Northbank", point{500, 1900}, 2}, {"Foundry", point{-2300, -800}, 2},
		{"Eastgate", point{2500, -400}, 2}, {"Southfield", point{600, -3100}, 1}, {"Kiln Hill", point{-3100, 2300}, 1},
		{"Orchards", point{2400, 2900}, 1}, {"Millside", point{-2500, -2800}, 1}, {"Highcross", point{200, 3700}, 1},
		{"Castle", point{-600, -1700}, 1},
	} {
		p := n.beside(n.closestOf(main, station.near), random)
		taken = append(taken, p)
		stations.add(i+1, station.name, capacity, landPrice(p)/2, station.units, 4, shape(p))
	}

	lots = newTable("vacant_lots", "id", "name", "capacity", "cost", "units", "max_units", "geom")
	inQuarter := make([]int, len(quarters))
	for spacing := 1500.0; len(lots.rows) < lotCount; spacing -= 0.5 {
		p := n.beside(main[random.IntN(len(main))], random)
		if slices.ContainsFunc(taken, func(q point) bool { return p.distance(q) < spacing }) {
			continue
		}
		taken = append(taken, p)
		q := quarterAt(p)
		inQuarter[q]++
		lots.add(len(lots.rows)+1, fmt.Sprintf("%s lot %d", quarters[q].name, inQuarter[q]), capacity, landPrice(p), 1, 3, shape(p))
	}
	return stations, lots, taken[:len(stations.rows)]
}
