package travel_test

import (
	"testing"

	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

func TestOneWayStreetsAreNotDrivenBackwardsUnsaid(t *testing.T) {
	// In the block the way back along the south side is 2 s against the flow, and 48 s round the block.
	const (
		flagged  = `ALTER TABLE roads ADD oneway text; UPDATE roads SET oneway = CASE WHEN reverse_cost < 0 THEN 'yes' ELSE 'no' END; ALTER TABLE roads DROP reverse_cost;`
		mirrored = `INSERT INTO roads SELECT id + 4, target, source, reverse_cost, -1, ST_Reverse(geom) FROM roads WHERE reverse_cost >= 0; ALTER TABLE roads DROP reverse_cost;`
	)
	rename := func(name string) string { return `ALTER TABLE roads RENAME reverse_cost TO ` + name }
	against, round := []float64{2}, []float64{48}
	runExamples(t, block, between("30 0", "10 0", []example{
		{name: "a row for each direction", setup: mirrored, travel: byRoads, want: against, warning: `6 of its 7 edges are another's reverse`},
		{name: "directed", setup: mirrored, travel: roadsWith(`"directed": true`), want: round},
		{name: "directed, to the station", setup: mirrored, travel: roadsWith(`"directed": true, "direction": "TO_STATION"`), want: against},
		{name: "directed centrelines", setup: mirrored, travel: linesWith(`, "directed": true`), want: []float64{38}, tolerance: 1e-9},
		{name: "mirrored centrelines", setup: mirrored, travel: linesWith(""), want: against, tolerance: 1e-9, warning: `set "directed": true in travel.centrelines`},
		{name: "two-way is meant", setup: mirrored, travel: roadsWith(`"directed": false`), want: against},
		{name: "every street has both rows", setup: `UPDATE roads SET reverse_cost = cost;` + mirrored, travel: byRoads, want: against},
		{name: "rcost", setup: rename("rcost"), travel: byRoads, want: against, warning: `"rcost" that may be the reverse of "cost"`},
		{name: "cut short by a shapefile", setup: rename("reverse_co"), travel: byRoads, want: against, warning: "name it in travel.roads.reverseCost"},
		{name: "cost_back", setup: rename("cost_back"), travel: byRoads, want: against, warning: `"cost_back"`},
		{name: "named", setup: rename("rcost"), travel: roadsWith(`"reverseCost": "rcost"`), want: round},
		{name: "no reverse cost at all", setup: rename("maxspeed_backward"), travel: byRoads, want: against},
		{name: "flags unread", setup: flagged, travel: byRoads, want: against, warning: `flags in column "oneway", in 1 row (id 1)`},
		{name: "flags unread on centrelines", setup: flagged, travel: linesWith(""), want: against, tolerance: 1e-9, warning: "travel.centrelines.oneWay"},
		{name: "flags", setup: flagged, travel: roadsWith(`"oneWay": "oneway"`), want: round},
		{name: "flags that all say no", setup: flagged + `UPDATE roads SET oneway = 'no'`, travel: byRoads, want: against},
		{name: "both", travel: roadsWith(`"directed": true, "reverseCost": "reverse_cost"`), refusal: "takes no reverseCost"},
	}))
}

func TestMarksCloseRoads(t *testing.T) {
	examples := []example{
		{name: "NA", setup: `ALTER TABLE roads ALTER reverse_cost TYPE text; UPDATE roads SET reverse_cost = 'NA' WHERE id = 1`, travel: byRoads, sites: "30 0", demand: "10 0", want: []float64{48}},
		{name: "a long road is no mark", setup: add(`2, 9, 100000, 100000, '100 0, 1000100 0'`), travel: byRoads, sites: "100 0", demand: "1000100 0", want: []float64{100000}},
	}
	// The demand is on a one-way street that only leads into the block, so it joins the block's corner.
	for _, mark := range []string{"1000000", "999999", "9999", "99999.9", "1000010", "2147483647", "1e308"} {
		examples = append(examples, example{name: mark, setup: add(`5, 2, 10, ` + mark + `, '200 0, 100 0'`), travel: byRoads, want: []float64{10},
			warning: `in column "reverse_cost", in 1 row (id 5), which are taken as marks`})
	}
	runExamples(t, block, between("0 0", "150 0", examples))
}

func TestCentrelinesWithTheirOwnCosts(t *testing.T) {
	// The first line is cut in two by the second, and each half gets half its cost.
	crossing := lines(`'0 0, 1000 0', 1::float8, 2::float8`, `'500 -500, 500 500', 4, 3`) + `ALTER TABLE roads RENAME a TO ft_minutes; ALTER TABLE roads RENAME b TO tf_minutes;`
	by := func(settings, beside string) string {
		return `{"centrelines": {"table": "roads", "cost": "ft_minutes"` + settings + `}` + beside + `}`
	}
	const both = `, "reverseCost": "tf_minutes"`
	examples := []example{
		{name: "each way", travel: by(both, ""), want: []float64{1.25, 1.5, 1.75, 2}},
		{name: "reverse not named", travel: by("", ""), want: []float64{1.5, 1.5, 1.5, 1.5}, warning: `"tf_minutes" that may be the reverse of "ft_minutes"`},
		{name: "negative closes", setup: `UPDATE roads SET tf_minutes = -1 WHERE id = 2`, travel: by(both, ""), want: []float64{0.5, 1.5, 1, 2}, warning: "cannot be both entered and left"},
		{name: "with flags", setup: `ALTER TABLE roads ADD way text; UPDATE roads SET way = 'FT' WHERE id = 1`, travel: by(both+`, "oneWay": "way"`, ""), sites: "0 0", want: []float64{1.25, 1.5}},
		{name: "periods", travel: by(both, `, "periods": [{"name": "a", "share": 1, "cost": "tf_minutes", "reverseCost": "ft_minutes"}]`), want: []float64{2, 1.75, 1.5, 1.25}},
		{name: "off the road in hours", travel: by(both+`, "offRoadKph": 1`, `, "unit": "HOURS"`), sites: "0 100", want: []float64{1.35, 1.6}},
		{name: "with speeds", travel: by(`, "speedKph": 30`, ""), refusal: "keep cost, or else"},
		{name: "off the road in miles", travel: by(`, "offRoadKph": 5`, `, "unit": "MILES"`), refusal: "centrelines.offRoadKph gives a time"},
	}
	for k := range examples {
		examples[k].tolerance = 1e-9
	}
	runExamples(t, crossing, between("0 0, 1000 0", "500 -250, 500 250", examples))
}

func TestUnitsAreToldFromTheCosts(t *testing.T) {
	pool := pgtest.New(t)
	pgtest.Exec(t, pool, points("demand", "0 0")+points("sites", "0 0")+edges(`1, 2, 0, 0, '0 0, 1000 0'`)+allOnMap(32633)+`ALTER TABLE roads DROP cost, DROP reverse_cost,
		ADD feet float8 DEFAULT 3280.8, ADD miles float8 DEFAULT 0.6214, ADD length_km float8 DEFAULT 1, ADD ft_minutes float8 DEFAULT 1, ADD x float8 DEFAULT 1, ADD h float8 DEFAULT 1 / 36.0`)
	for column, want := range map[string]scenario.CostUnit{"feet": scenario.CostFeet, "miles": scenario.CostMiles, "length_km": scenario.CostKilometres, "ft_minutes": scenario.CostMinutes, "x": "", "h": ""} {
		l := load(t, pool, roadsWith(`"cost": "`+column+`"`))
		if l.Unit != want {
			t.Errorf("column %s is in %q, want %q", column, l.Unit, want)
		}
		example{want: []float64{0}, warning: map[string]string{"h": "look like hours (36 km/h)"}[column]}.check(t, l, l.costs(t, none))
	}
}

func TestRunsWarnOfBrokenRoads(t *testing.T) {
	runExamples(t, block, between("0 0", "50 0", []example{
		{name: "a road that takes no time", setup: add(`2, 5, 0, 0, '100 0, 900 0'`) + allOnMap(32633), travel: byRoads, want: []float64{5}, tolerance: 1e-3, warning: "impossible speeds in 1 row (id 5), such as road 5: takes no time"},
		{name: "a near miss", setup: add(`4, 5, 10, 10, '0 100, 50 2'`) + allOnMap(32633), travel: byRoads, want: []float64{5}, tolerance: 1e-3, warning: "1 of the 1 dead ends of public.roads stop within 5 m"},
		{name: "much is cut off", setup: add(`7, 8, 9, 9, '10 50, 90 50'`), travel: byRoads, want: []float64{5}, warning: "17% of the length"},
	}))
}

func TestRoadsAcrossLongitude180(t *testing.T) {
	// The block is 100 m wide, with longitude 180 down its middle.
	at180 := func(srid string, tables ...string) (sql string) {
		for _, table := range tables {
			sql += `UPDATE ` + table + ` SET geom = ST_Transform(ST_Transform(ST_Translate(geom, -50, 0), '+proj=tmerc +lon_0=180 +lat_0=-16.8 +ellps=WGS84', 4326), ` + srid + `);`
		}
		return sql
	}
	all, want := at180("4326", "roads", "demand", "sites"), []float64{4, 48, 27.5}
	examples := []example{
		{name: "edges", setup: all, travel: byRoads, want: want},
		{name: "centrelines", setup: all, travel: linesWith(""), want: []float64{4, 2, 17.75}},
		{name: "centrelines cut at 180", travel: linesWith(""), want: []float64{4, 2, 17.75},
			setup: all + `UPDATE roads SET geom = ST_WrapX(ST_ShiftLongitude(geom), 180, -360)`},
		{name: "roads that count to 360", setup: all + `UPDATE roads SET geom = ST_ShiftLongitude(geom)`, travel: byRoads, want: want},
		{name: "points in a local projection", setup: at180("4326", "roads") + at180("3460", "demand", "sites"), travel: byRoads, want: want},
		{name: "roads in a local projection", setup: at180("3460", "roads") + at180("4326", "demand", "sites"), travel: byRoads, want: want},
		{name: "points on one side", setup: all, travel: byRoads, sites: "70 0", demand: "60 0", want: []float64{49}},
		{name: "a barrier", setup: `CREATE TABLE extra AS SELECT 1 AS id, ST_MakeEnvelope(40, -5, 60, 5) AS geom;` + all + at180("4326", "extra"),
			travel: roadsWith(`"barriers": [{"table": "extra", "factor": 2}]`), demand: "70 0", want: []float64{6}},
		{name: "a polygon of demand", setup: `UPDATE demand SET geom = ST_Expand(geom, 30, 1);` + all, travel: byRoads, demand: "70 0", want: []float64{4}},
		{name: "Web Mercator", setup: at180("3857", "roads", "demand", "sites"), travel: byRoads, refusal: "both sides of longitude 180"},
	}
	for k := range examples {
		examples[k].tolerance = 0.01
	}
	runExamples(t, block, between("30 0", "70 0, 10 0, 47.5 100", examples))
}
