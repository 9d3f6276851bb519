package travel_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
	"github.com/pgsiting/pgsiting/internal/travel"
)

func TestMatrix(t *testing.T) {
	const by, table = `{"matrix": {"table": "extra"}}`, `CREATE TABLE extra AS SELECT * FROM (VALUES (1, 1, 5::float8), (1, 2, 6), (2, 1, 7), (2, 2, 0)) m (site, demand, cost)`
	clean, without := []float64{5, 6, 7, 0}, []float64{5, 6, none, 0}
	set := func(cost string) string { return `UPDATE extra SET cost = ` + cost + ` WHERE cost = 7` }
	const loaded = `ALTER TABLE demand ADD ogc_fid int; UPDATE demand SET ogc_fid = id; ALTER TABLE demand ADD PRIMARY KEY (ogc_fid);`
	crossed := []float64{6, 5, 0, 7}
	wide := func(columns, rows string) string {
		return `DROP TABLE extra; CREATE TABLE extra AS SELECT * FROM (VALUES ` + rows + `) m (` + columns + `)`
	}
	examples := []example{
		{name: "clean", want: clean},
		{name: "missing pair", setup: `DELETE FROM extra WHERE cost = 7`, want: without},
		{name: "NULL", setup: set("NULL"), want: without},
		{name: "NaN", setup: set("'NaN'"), want: without},
		{name: "infinite", setup: set("'Infinity'"), want: without},
		{name: "negative", setup: set("-1"), refusal: "site 2 to demand 1"},
		{name: "text costs", setup: `ALTER TABLE extra ALTER cost TYPE text`, want: clean},
		{name: "unknown ids", setup: `INSERT INTO extra VALUES (9, 1, 1), (1, 8, 1), (NULL, NULL, NULL)`, want: clean, warning: `1 unknown id in column "site" (9)`},
		{name: "repeats", setup: `INSERT INTO extra VALUES (1, 1, 9), (1, 2, 4), (2, 2, 0)`, want: []float64{5, 4, 7, 0}, warning: "more than one cost (from station 1)"},
		{name: "unreached demand", setup: `DELETE FROM extra WHERE demand = 2`, want: []float64{5, none, 7, none}, reasons: []travel.Reason{"", travel.Unreachable}, warning: "add their costs"},
		{name: "idle site", setup: `DELETE FROM extra WHERE site = 2`, want: []float64{5, 6, none, none}, warning: "no row for 1 site (station 2)"},
		{name: "leading zeros lost", setup: `ALTER TABLE demand ALTER id TYPE text USING '0' || id || '.00'`, want: clean},
		{name: "leading zeros tell text keys apart", want: clean,
			setup: `ALTER TABLE demand ALTER id TYPE text USING repeat('0', 3 - id) || '7'; ALTER TABLE extra ALTER demand TYPE text USING repeat('0', 3 - demand) || '7'`},
		{name: "UUID in capitals", want: clean,
			setup: `ALTER TABLE sites ALTER id TYPE uuid USING (repeat('a', 31) || id)::uuid; ALTER TABLE extra ALTER site TYPE text USING upper((repeat('a', 31) || site)::uuid::text)`},
		{name: "wide keys", setup: `ALTER TABLE demand ALTER id TYPE bigint USING id + 9007199254740992; ALTER TABLE extra ALTER demand TYPE numeric USING demand + 9007199254740992.0`, want: clean},
		{name: "no geometry", setup: `ALTER TABLE demand DROP geom; ALTER TABLE sites DROP geom`, want: clean},
		{name: "nothing known", setup: `UPDATE extra SET site = site + 10`, refusal: "no row for a known site"},
		{name: "NA", setup: `ALTER TABLE extra ALTER cost TYPE text; UPDATE extra SET cost = ' NA' WHERE cost = '7'`, want: without},
		{name: "#N/A", setup: `ALTER TABLE extra ALTER cost TYPE text; UPDATE extra SET cost = '#N/A' WHERE cost = '7'`, want: without},
		{name: "other text", setup: `ALTER TABLE extra ALTER cost TYPE text; UPDATE extra SET cost = '7,5' WHERE cost = '7'`, refusal: `such as "7,5"`},
		{name: "mark", setup: set("999999"), want: without, warning: "such as 999999 for 1 pair"},
		{name: "a round cost among its like", setup: `UPDATE extra SET cost = 20000 * cost`, want: []float64{1e5, 1.2e5, 1.4e5, 0}},
		{name: "swapped", setup: `UPDATE demand SET id = id + 10; UPDATE extra SET site = demand + 10, demand = site`, refusal: `set "site": "demand" and "demand": "site"`},
		{name: "swapped, and fits in part", setup: `DELETE FROM sites WHERE id = 2; DELETE FROM extra WHERE demand = 2`, want: []float64{5, none}, warning: "seems to have its columns swapped"},
		{name: "holds the user's id", setup: loaded + `UPDATE demand SET id = 30 - 10 * id; UPDATE extra SET demand = 10 * demand`, want: crossed, warning: `is matched with column "id" of public.demand`},
		{name: "holds the row number", setup: loaded + `UPDATE demand SET id = 30 - 10 * id`, want: clean},
		{name: "fits both", setup: loaded + `UPDATE demand SET id = 3 - id`, want: crossed, warning: `fits both column "id" of public.demand and its key "ogc_fid"`},
		{name: "named after the row number", setup: loaded + `UPDATE demand SET id = 3 - id; ALTER TABLE extra RENAME demand TO to_fid`, travel: `{"matrix": {"table": "extra", "demand": "to_fid"}}`, want: clean},
		{name: "the two agree", setup: loaded, want: clean},
		{name: "the stations' id", setup: strings.ReplaceAll(loaded, "demand", "sites") + `UPDATE sites SET id = 3 - id`, want: []float64{7, 0, 5, 6}, warning: "stations.id"},
		{name: "wide", setup: wide(`demand, "1", "2"`, `(1, 5, 7), (2, 6, 0)`), want: clean},
		{name: "wide, a row for each site", setup: wide(`site, "X1", "X2"`, `(1, '5', 6), (2, 'NA', 0)`), want: without},
		{name: "wide, with a column of names", setup: wide(`block, station_1, station_2, pop1`, `(1, 5, 7, 0), (2, 6, 0, 0)`), travel: `{"matrix": {"table": "extra", "demand": "block"}}`, want: clean, warning: "named after none (pop1)"},
		{name: "wide, with text keys", setup: `ALTER TABLE sites ALTER id TYPE text USING 'Station ' || chr(64 + id);` + wide(`demand, station_a, station_b`, `(1, 5, 7), (2, 6, 0)`), want: clean},
		{name: "wide, with accents lost", setup: `ALTER TABLE sites ALTER id TYPE text USING (ARRAY['Praça #2', 'São Bento'])[id];` + wide(`demand, praca_no_2, sao_bento`, `(1, 5, 7), (2, 6, 0)`), want: clean},
		{name: "wide, with names for numbers", setup: wide(`demand, north, south`, `(1, 5, 7)`), refusal: "headings refer to in stations.id"},
		{name: "durations", setup: `ALTER TABLE extra ALTER cost TYPE time USING make_time(0, 0, cost)`, want: clean},
		{name: "wide, with no side named", setup: wide(`block, "1", "2"`, `(1, 5, 7)`), refusal: "name only its column of demand keys"},
		{name: "wide, with no key in a heading", setup: wide(`demand, origin, minutes`, `(1, 5, 7)`), refusal: `has no column "site"`},
		{name: "empty", setup: `DELETE FROM extra`, refusal: "travel.matrix"},
		{name: "periods and turnout", setup: `ALTER TABLE extra ADD peak float8; UPDATE extra SET peak = nullif(2 * cost, 0)`, want: []float64{6, 11, 7, 13, 8, 15, 1, none},
			travel: `{"turnout": 1, "matrix": {"table": "extra"}, "periods": [{"name": "a", "share": 0.5}, {"name": "b", "share": 0.5, "cost": "peak"}]}`},
	}
	for k := range examples {
		e := &examples[k]
		if e.sites, e.demand = "0 0, 1 1", "0 1, 1 0"; e.travel == "" {
			e.travel = by
		}
	}
	runExamples(t, table, examples)
}

func TestMatrixNeedsRolesWhereKeysOverlap(t *testing.T) {
	pool := pgtest.New(t)
	pgtest.Exec(t, pool, points("demand", "0 0")+points("sites", "1 1")+points("lots", "2 2")+
		`CREATE TABLE m AS SELECT * FROM (VALUES (1, 1, 5, 'station'), (1, 1, 3, 'CANDIDATE')) m (site, demand, cost, kind)`)
	try := func(role string) (loaded, error) {
		s, err := scenario.Parse(fmt.Appendf(nil, `{"name": "t", "demand": {"table": "demand"}, "stations": {"table": "sites"}, "candidates": {"table": "lots"},
			"travel": {"matrix": {"table": "m", "role": %q}}}`, role))
		if err != nil {
			t.Fatal(err)
		}
		return tryScenario(t.Context(), pool, s)
	}
	if _, err := try(""); err == nil || !strings.Contains(err.Error(), "same keys (1)") {
		t.Errorf("with no role: %v", err)
	}
	l, err := try("kind")
	if err != nil {
		t.Fatal(err)
	}
	example{want: []float64{5, 3}}.check(t, l, l.costs(t, none))
}

func TestStraightLines(t *testing.T) {
	const plain = `{"straightLine": {}}`
	runExamples(t, "", []example{
		{name: "SRID 0", travel: plain, sites: "0 0", demand: "3 4, 0 0", want: []float64{5, 0}},
		{name: "factor and turnout", travel: `{"turnout": 1, "straightLine": {"factor": 2}}`, sites: "0 0", demand: "3 4", want: []float64{11}},
		{name: "periods", travel: `{"turnout": 1, "straightLine": {}, "periods": [{"name": "a", "share": 0.5}, {"name": "b", "share": 0.5, "factor": 2}]}`, sites: "0 0", demand: "3 4", want: []float64{6, 11}},
		{name: "degrees", setup: onMap("demand", 4326) + onMap("sites", 4326), travel: plain, sites: "0 0", demand: "3000 4000", want: []float64{5000}, tolerance: 1e-3},
		{name: "Web Mercator and feet", setup: onMap("demand", 3857) + onMap("sites", 2263), travel: plain, sites: "0 0", demand: "3000 4000", want: []float64{5000}, tolerance: 1},
	})
}

func TestStraightLinesFollowTheEllipsoid(t *testing.T) {
	pool := pgtest.New(t)
	pgtest.Exec(t, pool, points("sites", "179.9 -17")+points("demand", "-179.9 -17.2, 179.5 -17, 179.9 -16.6")+
		`UPDATE sites SET geom = ST_SetSRID(geom, 4326); UPDATE demand SET geom = ST_SetSRID(geom, 4326)`)
	want := pgtest.Value[[]float64](t, pool, `SELECT array_agg(ST_Distance(d.geom::geography, s.geom::geography) ORDER BY d.id) FROM demand d, sites s`)
	l := load(t, pool, `{"straightLine": {}}`)
	example{want: want, tolerance: 0.01}.check(t, l, l.costs(t, none))
}
