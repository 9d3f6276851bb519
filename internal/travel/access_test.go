package travel_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

// bypass is a street with a motorway 40 m to its north, which leaves its east end and is the only way to a village.
var bypass = edges(
	`1, 2, 100, 100, '0 0, 1000 0'`,
	`2, 3, 2, 2, '1000 0, 1000 40'`,
	`3, 4, 100, 100, '1000 40, -1000 40'`,
	`4, 5, 50, 50, '-1000 40, -1500 40'`) +
	`ALTER TABLE roads ADD highway text, ADD lanes int; UPDATE roads SET highway = (ARRAY['residential', 'motorway_link', 'motorway'])[id], lanes = id`

const offMotorways = `"noAccess": [{"column": "highway", "in": ["motorway", "motorway_link"]}]`

func TestNoAccess(t *testing.T) {
	const site, demand = "0 0", "200 30, -1200 40"
	kept, strayed := []float64{20, 222}, []float64{142, 222}
	examples := []example{
		{name: "without it", travel: byRoads, want: strayed, warning: `1 point (ids 1) is a motorway or a ferry line of public.roads, which cannot be joined from the side, so their costs may be far out; keep points off these with "noAccess": [{"column":"highway","in":["motorway","motorway_link"]}]`},
		{name: "driven but not joined", travel: roadsWith(offMotorways), want: kept},
		{name: "any condition will do", travel: roadsWith(`"noAccess": [{"column": "highway", "equals": "motorway_link"}, {"column": "lanes", "min": 3, "max": 3}]`), want: kept},
		{name: "sites too", travel: roadsWith(offMotorways), sites: "100 35", want: []float64{10, 212}},
		{name: "a site on a ferry line", setup: `UPDATE roads SET highway = 'Ferry' WHERE id = 3`, travel: byRoads, sites: "100 35", demand: "0 0", want: []float64{147}, warning: "1 point (station 1) is a motorway or a ferry"},
		{name: "at the foot of a ramp", travel: byRoads, demand: "1010 -5", want: []float64{100}},
		{name: "to the station", travel: roadsWith(offMotorways + `, "direction": "TO_STATION"`), want: kept},
		{name: "centrelines", travel: `{"centrelines": {"table": "roads", "speedKph": 36, ` + offMotorways + `}}`, want: []float64{20, 324}, tolerance: 1e-9},
		{name: "a barrier still closes it", setup: `CREATE TABLE extra AS SELECT 1 AS id, 'POINT(500 25)'::geometry AS geom`, travel: roadsWith(offMotorways + `, "barriers": [{"table": "extra"}]`),
			want: []float64{20, none}, warning: "reaches 1 point (ids 2)"},
		{name: "nothing else in reach", travel: roadsWith(offMotorways + `, "snapMetres": 100`), demand: "-500 40", want: []float64{none}, warning: "no usable road lies within 100"},
		{name: "misspelt", travel: roadsWith(`"noAccess": [{"column": "highway", "equals": "Motorway"}]`), want: strayed, warning: "no road that meets any"},
		{name: "every road", travel: roadsWith(`"noAccess": [{"column": "lanes", "min": 0}]`), refusal: "no road left for points"},
		{name: "unknown column", travel: roadsWith(`"noAccess": [{"column": "kind", "equals": "x"}]`), refusal: "travel.roads.noAccess[0].column"},
	}
	runExamples(t, bypass, between(site, demand, examples))
}

// between gives the examples that have none their sites and demand.
func between(sites, demand string, examples []example) []example {
	for k := range examples {
		if examples[k].sites == "" {
			examples[k].sites = sites
		}
		if examples[k].demand == "" {
			examples[k].demand = demand
		}
	}
	return examples
}

func TestNoAccessMakesNoJunctionsAndShapesNoAreas(t *testing.T) {
	pool := pgtest.New(t)
	pgtest.Exec(t, pool, points("demand", "200 30, -1200 40")+points("sites", "0 0")+bypass)
	s, err := scenario.Parse([]byte(`{"name": "t", "demand": {"table": "demand"}, "stations": {"table": "sites"}, "candidates": {"spacingMetres": 0}, "open": 2,
		"travel": ` + roadsWith(`"noAccess": [{"column": "lanes", "in": [2, 3]}]`) + `}`))
	if err != nil {
		t.Fatal(err)
	}
	l, err := tryScenario(t.Context(), pool, s)
	if err != nil {
		t.Fatal(err)
	}
	found, err := l.AddJunctions(t.Context(), pool, s, 100)
	if err != nil || found.Kept != 4 || strings.Contains(fmt.Sprint(l.data.Sites), "junction:1000,40") {
		t.Errorf("the junctions are %v (%v), want the four that have a street", l.data.Sites, err)
	}
	stretches, err := l.Streets(t.Context(), []int{0})
	if err != nil || len(stretches) != 4 {
		t.Fatal(stretches, err)
	}
	for _, stretch := range stretches {
		if stretch.Passing != (stretch.Key == "2" || stretch.Key == "3") || stretch.Site != 0 {
			t.Errorf("stretch %+v", stretch)
		}
	}
}

func TestPointsPreferTheGround(t *testing.T) {
	// A street, and a line that leaves its east end, turns, and passes it at another level.
	crossed := lines(`'0 0, 1000 0', 0, 0`, `'1000 0, 1000 500, 500 500', 0, 0`, `'500 500, 500 -2000', 1, 1`)
	tunnel, by := `UPDATE roads SET a = -a`, linesWith(`, "level": "a"`)
	runExamples(t, crossed, between("0 0", "502 -30, 502 -300, 500 -1500", []example{
		{name: "bridge", travel: by, want: []float64{50.2, 280, 400}, tolerance: 1e-9},
		{name: "tunnel", setup: tunnel, travel: by, want: []float64{50.2, 50.2, 400}, tolerance: 1e-9},
		{name: "station above a tunnel", setup: tunnel, travel: by, sites: "500 20", demand: "600 0", want: []float64{10}, tolerance: 1e-9},
		{name: "levels from 1", setup: `UPDATE roads SET a = a + 1`, travel: by, want: []float64{50.2, 280, 400}, tolerance: 1e-9},
		{name: "a ramp is on the ground", setup: `UPDATE roads SET a = 0`, travel: linesWith(`, "fromLevel": "a", "toLevel": "b"`), want: []float64{253, 280, 400}, tolerance: 1e-9},
	}))
}

func TestOneWayTraps(t *testing.T) {
	// The block has a one-way street that leads east to nowhere, and one that comes from nowhere in the west.
	traps, cutOff := add(`2, 7, 30, -1, '100 0, 400 0'`, `8, 1, 30, -1, '-300 0, 0 0'`), `INSERT INTO roads VALUES (9, 20, 21, 9, 9, 'LINESTRING(415 -100, 415 100)')`
	runExamples(t, block+traps, between("0 0", "400 0", []example{
		{name: "at the far end", travel: byRoads, want: []float64{40}},
		{name: "beside a cut-off road", setup: cutOff, travel: byRoads, demand: "400 0, 407 0", want: []float64{40, 40}},
		{name: "a site at the near end", travel: byRoads, sites: "-300 0", want: []float64{70}},
		{name: "to the station", travel: roadsWith(`"direction": "TO_STATION"`), sites: "400 0", demand: "-300 0", want: []float64{70}},
		{name: "a street is nearly as close", travel: byRoads, demand: "115 10", want: []float64{11}},
	}))
}

// TestTrapsEqualPlainDijkstra hangs one-way streets on random networks, each ending close to a road that is joined to nothing.
func TestTrapsEqualPlainDijkstra(t *testing.T) {
	pool := pgtest.New(t)
	for seed := range uint64(6) {
		random := rand.New(rand.NewPCG(seed, 3))
		count := len(randomNetwork(t, pool, random))
		for k := range 4 {
			id, x, y := 100+10*k, 1200+random.Float64()*3000, 2000*k
			pgtest.Exec(t, pool, fmt.Sprintf(`
				INSERT INTO roads SELECT %[1]d, source, %[1]d, %[2]d, -1, ST_MakeLine(ST_StartPoint(geom), ST_Point(%[4]g, %[5]d)) FROM roads WHERE id = %[3]d;
				INSERT INTO roads VALUES (%[1]d + 1, %[1]d, %[1]d + 1, 8, %[6]d, ST_MakeLine(ST_Point(%[4]g, %[5]d), ST_Point(%[4]g + 90, %[5]d))),
					(%[1]d + 2, %[1]d + 2, %[1]d + 3, 4, 4, ST_MakeLine(ST_Point(%[4]g + 105, %[5]d), ST_Point(%[4]g + 105 + %[7]d, %[5]d)));
				INSERT INTO demand SELECT 100 * id + 4 * f, id, f, ST_LineInterpolatePoint(geom, f) FROM roads, unnest('{0.5, 1}'::float8[]) f WHERE id IN (%[1]d, %[1]d + 1)`,
				id, 1+random.IntN(20), 1+random.IntN(count), x, y, []int{-1, 8}[random.IntN(2)], []int{30, 6000}[random.IntN(2)]))
		}
		pgtest.Exec(t, pool, quartered)
		want := pgtest.Value[[]float64](t, pool, `
			SELECT array_agg(coalesce((SELECT agg_cost FROM pgr_dijkstraCost('SELECT * FROM extra', s.v, d.v)), CASE WHEN s.v = d.v THEN 0 END) ORDER BY s.id, d.id)
			FROM (SELECT id, vertex(edge, fraction) AS v FROM sites) s, (SELECT id, vertex(edge, fraction) AS v FROM demand) d`)
		l := load(t, pool, byRoads)
		example{want: want, tolerance: 1e-9}.check(t, l, l.costs(t, none))
	}
}
