package whatif_test

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/cli/demotown"
	"github.com/pgsiting/pgsiting/internal/jobs"
	"github.com/pgsiting/pgsiting/internal/testkit/apitest"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
	"github.com/pgsiting/pgsiting/server"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

type vars = map[string]any

// street has a station at each end of a road of 1,000 units and 100 s, and ten people at every 100 units between.
const street = `
	CREATE TABLE roads AS SELECT k AS id, k AS source, k + 1 AS target, 10.0 AS cost, 10.0 AS reverse_cost, ST_MakeLine(ST_Point(100 * k, 0), ST_Point(100 * k + 100, 0)) AS geom FROM generate_series(0, 9) k;
	CREATE TABLE homes AS SELECT k AS id, 10 AS people, ST_Point(100 * k, 0) AS geom FROM generate_series(0, 10) k;
	CREATE TABLE stations AS SELECT * FROM (VALUES (1, 2, 70, ST_Point(0, 0)), (2, 1, 70, ST_Point(1000, 0))) s (id, units, room, geom);
	CREATE VIEW people AS SELECT * FROM homes`

func onStreet(demand, more string) string {
	return `{"name": "today", "demand": {"table": "` + demand + `", "weight": "people"}, "stations": {"table": "stations", "units": "units", "capacity": "room"},
		"travel": {"roads": {"table": "roads"}}, "output": {"thresholds": [20, 40]}` + more + `}`
}

func startStreet(t *testing.T) (*pgxpool.Pool, apitest.Client) {
	pool := pgtest.New(t)
	pgtest.Exec(t, pool, street)
	return pool, apitest.Start(t, pool)
}

func expect(t *testing.T, reply apitest.Reply, wants map[string]string) {
	t.Helper()
	for path, want := range wants {
		if got, _ := json.Marshal(reply.Get("whatIf." + path)); string(got) != want {
			t.Errorf("%s is %s, want %s", path, got, want)
		}
	}
}

func TestFiguresWorkedByHand(t *testing.T) {
	_, c := startStreet(t)
	reply := c.Do(`query ($run: ID!) { whatIf(run: $run, move: [{role: STATION, id: 1, longitude: 300, latitude: 0}]) {
		stale warnings open { id label units } streets demand
		measures { city { within { weight } worst } before { within { weight } worst } objective { before after } closed unitsMoved stations { capacity } }
		nearest(longitude: 750, latitude: 10) { id cost } bestPlace { longitude latitude tabled optimal }
	} }`, vars{"run": c.Solve(onStreet("homes", ""))})
	expect(t, reply, map[string]string{
		"stale": "false", "warnings": "[]", "open": `[{"id":"2","label":"Station 2","units":1},{"id":"point:1","label":"Station 1 (moved)","units":2}]`,
		"measures.city": `{"within":[{"weight":80},{"weight":110}],"worst":30}`, "measures.before": `{"within":[{"weight":60},{"weight":100}],"worst":50}`,
		"measures.objective": `{"after":1800,"before":2500}`, "measures.closed": `["Station 1"]`, "measures.unitsMoved": "2", "measures.stations.1.capacity": "70",
		"nearest": `[{"cost":25,"id":"2"},{"cost":45,"id":"point:1"}]`,
		// The roads from 700 on are as they were.
		"streets.features.1.properties":           `{"band":2,"cost_from":20,"cost_to":40}`,
		"streets.features.1.geometry.coordinates": `[[[100,0],[0,0]],[[500,0],[600,0]],[[600,0],[650,0]],[[700,0],[650,0]]]`,
		"demand.features.1.geometry.coordinates":  `[[0,0],[600,0]]`,
	})
}

func TestBestPlaceIsTheAnswerOfChange(t *testing.T) {
	pool := pgtest.New(t)
	if err := demotown.Build(t.Context(), pool); err != nil {
		t.Fatal(err)
	}
	c := apitest.Start(t, pool)
	const town = `{"name": "town", "demand": {"table": "city.blocks", "weight": "population"}, "stations": {"table": "city.fire_stations"}, "districts": {"table": "city.districts"},
		"travel": {"roads": {"table": "city.roads", "cost": "seconds", "reverseCost": "reverse_seconds"}}, "cutoff": 300, "output": {"preset": "NFPA_1710", "qgis": false, "areas": false}`
	const figures = `measures { city { mean p90 gini within { share } standards { share } } before { mean } change { gain { weight } } districts { measures { mean } before { mean } } }`
	today, added := c.Solve(town+`}`), c.Solve(town+`, "candidates": {"spacingMetres": 600}, "change": {"add": 1}}`)
	full := c.Do(`query ($run: ID!) { run(id: $run) { summary { changes { opens { id longitude latitude } } } `+figures+` } }`, vars{"run": added})
	site := full.Get("run.summary.changes.opens.0").(vars)

	// With its new station shut, the run's own junctions are searched, less that one.
	other := c.Do(`query ($run: ID!, $id: ID!) { whatIf(run: $run, close: [{role: CANDIDATE, id: $id}]) { bestPlace { id } } }`, vars{"run": added, "id": site["id"]})
	if got := other.Get("whatIf.bestPlace.id"); got == nil || got == site["id"] {
		t.Errorf("the best place but %v is %v", site["id"], got)
	}
	spaced := c.Solve(town + `, "candidates": {"spacingMetres": 600}, "open": 10}`)
	if got := c.Do(`query ($run: ID!) { whatIf(run: $run) { bestPlace { id optimal } } }`, vars{"run": spaced}).Get("whatIf.bestPlace"); !reflect.DeepEqual(got, vars{"id": site["id"], "optimal": true}) {
		t.Errorf("the best place is %v, and change opens %v", got, site)
	}

	stored := func() string {
		return pgtest.Value[string](t, pool, `SELECT concat_ws(' ', (SELECT count(*) FROM siting.runs), (SELECT count(*) FROM siting.travel_cache), (SELECT count(*) FROM pg_class))`)
	}
	pgtest.Exec(t, pool, `DELETE FROM siting.travel_cache`)
	before := stored()
	var clients sync.WaitGroup
	for range 10 {
		clients.Go(func() {
			reply := c.Try(`query ($run: ID!, $x: Float!, $y: Float!) { whatIf(run: $run, add: [{longitude: $x, latitude: $y}]) { streets `+figures+` } }`,
				vars{"run": today, "x": site["longitude"], "y": site["latitude"]})
			if got, want := reply.Get("whatIf.measures"), full.Get("run.measures"); !reflect.DeepEqual(got, want) || reply.Get("whatIf.streets.features.0") == nil {
				t.Errorf("got %v %v\nwant %v", got, reply.Errors, want)
			}
		})
	}
	clients.Wait()
	if after := stored(); after != before {
		t.Errorf("the runs, cache entries and tables were %s, and are %s", before, after)
	}
}

func TestChangedTablesAreNoticed(t *testing.T) {
	pool, c := startStreet(t)
	for _, demand := range []string{"homes", "people"} {
		for _, step := range []struct{ change, undo, objective string }{
			{`UPDATE homes SET people = 20 WHERE id = 1`, `UPDATE homes SET people = 10`, "2600"},
			{`UPDATE roads SET cost = 5 WHERE id = 0`, `UPDATE roads SET cost = 10`, "2250"},
			// This one alters no figure.
			{`UPDATE roads SET reverse_cost = 50 WHERE id = 0`, `UPDATE roads SET reverse_cost = 10`, "2500"},
		} {
			run := vars{"run": c.Solve(onStreet(demand, ""))}
			ask := func() apitest.Reply {
				return c.Do(`query ($run: ID!) { whatIf(run: $run) { stale warningDetails { code } measures { objective { after } } } }`, run)
			}
			fresh := map[string]string{"stale": "false", "warningDetails": "[]", "measures.objective.after": "2500"}
			expect(t, ask(), fresh)
			pgtest.Exec(t, pool, step.change)
			expect(t, ask(), map[string]string{"stale": "true", "warningDetails": `[{"code":"TABLES_CHANGED"}]`, "measures.objective.after": step.objective})
			pgtest.Exec(t, pool, step.undo)
			expect(t, ask(), fresh)
		}
	}
	run := vars{"run": c.Solve(onStreet("homes", ""))}
	pgtest.Exec(t, pool, `UPDATE siting.runs SET summary = summary - 'inputs'; UPDATE homes SET people = 9`)
	expect(t, c.Do(`query ($run: ID!) { whatIf(run: $run) { stale } }`, run), map[string]string{"stale": "true"})
	pgtest.Exec(t, pool, `DELETE FROM stations WHERE id = 2`)
	if got := c.Try(`query ($run: ID!) { whatIf(run: $run) { stale } }`, run).Message(); !strings.Contains(got, `as they are now: plan[1]: no STATION has the key "2"`) {
		t.Errorf("got %s", got)
	}
}

func TestThresholdsFollowThePlanUnlessHeld(t *testing.T) {
	_, c := startStreet(t)
	run := c.Solve(strings.Replace(onStreet("homes", ""), `, "output": {"thresholds": [20, 40]}`, "", 1))
	for held, want := range map[string]string{"true": "[10,20,30,40,50]", "false": "[5,10,15,20]"} {
		expect(t, c.Do(`{ whatIf(run: `+run+`, add: [{longitude: 500, latitude: 0}], sameThresholds: `+held+`) { measures { thresholds } } }`, nil), map[string]string{"measures.thresholds": want})
	}
}

func TestALargerFleetGetsTheSameCalls(t *testing.T) {
	_, c := startStreet(t)
	run := c.Solve(strings.Replace(onStreet("homes", `, "cutoff": 200, "model": {"kind": "EXPECTED_COVER", "busy": 0.4, "queueing": "INDEPENDENT"}`), `, "capacity": "room"`, "", 1))
	reply := c.Do(`query ($run: ID!) { whatIf(run: $run, add: [{longitude: 500, latitude: 0}]) { measures { objective { after } } } }`, vars{"run": run})
	if got, want := reply.Get("whatIf.measures.objective.after").(float64), 110*(1-math.Pow(0.3, 4)); math.Abs(got-want) > 1e-9 {
		t.Errorf("the expected cover is %v, want %v", got, want)
	}
}

func TestRefusals(t *testing.T) {
	pool, c := startStreet(t)
	pgtest.Exec(t, pool, `CREATE TABLE costs AS SELECT s.id AS site, h.id AS demand, ST_Distance(s.geom, h.geom) AS cost FROM stations s, homes h`)
	run, byMatrix := c.Solve(onStreet("homes", "")), c.Solve(strings.Replace(onStreet("homes", ""), `"roads": {"table": "roads"}`, `"matrix": {"table": "costs"}`, 1))
	for arguments, want := range map[string]string{
		`run: 999`: "there is no run 999",
		`run: ` + run + `, close: [{role: STATION, id: 7}]`:                         "close[0]: station 7 is not open",
		`run: ` + run + `, close: [{role: STATION, id: 1}, {role: STATION, id: 1}]`: "listed twice",
		`run: ` + run + `, close: [{role: STATION, id: 1}, {role: STATION, id: 2}]`: "shuts every station",
		`run: ` + run + `, open: [{role: STATION, id: 1}]`:                          "open already",
		`run: ` + run + `, add: [{longitude: 1e9, latitude: 0}]`:                    "add[0]: longitude",
		`run: ` + byMatrix + `, add: [{longitude: 1, latitude: 0}]`:                 "travel.matrix",
	} {
		if got := c.Try(`{ whatIf(`+arguments+`) { stale } }`, nil).Message(); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", arguments, got, want)
		}
	}
	var many string
	for k := range 11 {
		many += fmt.Sprintf("a%d: whatIf(run: %s) { stale } ", k, run)
	}
	if got := c.Try("{"+many+"}", nil).Message(); !strings.Contains(got, "over the limit") {
		t.Errorf("eleven in one request: got %q", got)
	}
	small := apitest.Serve(t, jobs.New(pool, jobs.Settings{WhatIfMemory: 5000, Drain: time.Millisecond}, apitest.Log(t)), server.Config{})
	if got := small.Try(`{ whatIf(run: `+run+`) { stale } }`, nil).Message(); !strings.Contains(got, "--what-if-memory") {
		t.Errorf("with little memory: got %q", got)
	}
	// This server has room for one of the two runs.
	small = apitest.Serve(t, jobs.New(pool, jobs.Settings{WhatIfMemory: 15000, Drain: time.Millisecond}, apitest.Log(t)), server.Config{})
	for _, id := range []string{run, byMatrix, run} {
		expect(t, small.Do(`{ whatIf(run: `+id+`, close: [{role: STATION, id: 1}]) { open { id } } }`, nil), map[string]string{"open": `[{"id":"2"}]`})
	}
}
