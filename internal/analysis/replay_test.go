package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/history/performance"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

// strip is a town along one road, driven at 10 units of length a second. Its records count seconds from 08:00 on a Monday.
type strip struct {
	*testing.T
	pool *pgxpool.Pool
}

func newStrip(t *testing.T) strip {
	s := strip{t, pgtest.New(t)}
	pgtest.Exec(t, s.pool, `
		CREATE FUNCTION at(seconds float8) RETURNS timestamp RETURN timestamp '2024-01-01 08:00' + seconds * interval '1 s';
		CREATE TABLE homes AS SELECT x AS id, ST_Point(x, 0) AS geom FROM generate_series(0, 3000, 100) x;
		CREATE TABLE stations AS SELECT n AS id, 1 AS units, ST_Point(x, 0) AS geom FROM (VALUES (1, 0), (2, 3000)) v (n, x);
		CREATE TABLE lots AS SELECT 9 AS id, ST_Point(1500, 0) AS geom;
		CREATE TABLE wards AS SELECT 1 AS id, 5 AS minutes, ST_Point(2000, 0) AS geom;
		CREATE TABLE halves AS SELECT n AS id, ST_MakeEnvelope(1550 * (n - 1) - 1, -1, 1550 * n - 1, 1) AS geom FROM generate_series(1, 2) n;
		CREATE TABLE roads AS SELECT a.id, a.id AS source, b.id AS target, 10 AS cost, ST_MakeLine(a.geom, b.geom) AS geom FROM homes a JOIN homes b ON b.id = a.id + 100;
		CREATE TABLE costs AS SELECT s.id AS site, h.id AS demand, ST_Distance(s.geom, h.geom) / 10 AS cost FROM (SELECT id, geom FROM stations UNION ALL TABLE lots) s, homes h;
		CREATE TABLE units (id, station, type, hours) AS VALUES ('E1', 1, 'ENGINE', NULL), ('E2', 2, 'ENGINE', NULL), ('A1', 1, 'AMBULANCE', '09:00-17:00');
		CREATE TABLE cad AS SELECT call, x, ST_Point(x, 0) AS geom, priority, unit, type, home, at(t) AS received, at(t + 30) AS dispatched, at(t + 90) AS en_route,
			at(arrived) AS on_scene, at(gone) AS left_scene, at(there) AS at_hospital, at(free) AS available
		FROM (VALUES (1, 500, 2, 'E1', 'ENGINE', 1, 0, 150, NULL, NULL, 750), (2, 1000, 2, 'E2', 'ENGINE', 2, 200, 500, NULL, NULL, 800),
			(3, 0, 2, 'X', 'ENGINE', NULL, 300, 600, NULL, NULL, 700), (4, 2000, 1, 'Y', 'ENGINE', NULL, 400, 550, NULL, NULL, 650),
			(5, 2900, 2, 'E2', 'ENGINE', 2, 2000, NULL, NULL, NULL, 2075), (6, 1000, 1, 'A1', 'AMBULANCE', 1, 3000, 3200, 3500, 3700, 4300),
			(7, NULL, 2, 'E1', 'ENGINE', 1, 5000, 5200, NULL, NULL, 5300), (8, 100, 2, 'T1', 'TANKER', NULL, 6000, 6200, NULL, NULL, 6300),
			(9, 100, 2, 'E1', 'ENGINE', 1, 1e8, 1e8 + 200, NULL, NULL, 1e8 + 300)) v (call, x, priority, unit, type, home, t, arrived, gone, there, free)`)
	return s
}

const (
	stripScenario = `"name": "strip", "demand": {"table": "homes"}, "stations": {"table": "stations"}, "districts": {"table": "halves"},
		"fleet": {"table": "units", "station": "station", "type": "type"}, "output": {"areas": false, "streets": false},
		"travel": {"straightLine": {"factor": 0.1}, "unit": "SECONDS", "turnout": 60}`
	stripRecords = `"table": "cad", "call": "call", "unit": "unit", "type": "type", "station": "home", "priority": "priority", "received": "received",
		"dispatched": "dispatched", "enRoute": "en_route", "onScene": "on_scene", "leftScene": "left_scene", "atHospital": "at_hospital", "available": "available"`
	stripShifts = `"fleet": {"table": "units", "station": "station", "type": "type", "hours": "hours"}`
	stripLot    = `"candidates": {"table": "lots"}`
)

// replaying is the simulation that replays the strip's records, with further fields of the history and of the simulation.
func replaying(history, settings string) string {
	return `"simulation": {"replay": {` + stripRecords + history + `}, "redispatch": false` + settings + `}`
}

func (s strip) try(job Job, settings ...string) (*outcome.Summary, error) {
	question, err := scenario.Parse(overlay(s.T, append([]string{stripScenario}, settings...)...))
	if err != nil {
		return nil, err
	}
	job.Pool, job.Scenario = s.pool, question
	return Run(s.Context(), job)
}

func (s strip) run(settings ...string) *outcome.Summary {
	s.Helper()
	summary, err := s.try(Job{}, settings...)
	if err != nil {
		s.Fatalf("%s: %v", settings, err)
	}
	return summary
}

// expect compares the rows of one of the result's tables, as text.
func (s strip) expect(columns, table, want string) {
	s.Helper()
	query := fmt.Sprintf("SELECT string_agg(concat_ws(' ', %s), ', ' ORDER BY fid) FROM siting_results.strip_%s", columns, table)
	if got := pgtest.Value[string](s, s.pool, query); got != want {
		s.Errorf("%s\n got %s\nwant %s", query, got, want)
	}
}

func TestReplayByHand(t *testing.T) {
	s := newStrip(t)
	found := s.run(replaying("", "")).Responses
	// Calls 3 and 4 find both engines out, and the more urgent takes the first to come free. The unit at call 5 is turned back.
	s.expect("call, unit_id, travel, response, total_response, wait", "calls",
		"1 E1 50 110 140 0, 2 E2 200 260 290 0, 3 E2 300 820 850 460, 4 E1 200 570 600 310, 5 0, 6 A1 100 160 190 0, 9 E1 10 70 100 0")
	s.expect("call, real_unit_id, real_travel, real_response", "calls", "1 E1 60 120, 2 E2 210 270, 3 210 270, 4 60 120, 5 E2, 6 A1 110 170, 9 E1 110 170")
	s.expect("call, reason", "set_aside", "5 NOT_ARRIVED, 7 NO_POSITION, 8 NO_SUCH_TYPE")
	if found.Days > 3 || found.Calls != 7 || found.Changed || *found.Fit.SameUnit != 1 {
		t.Errorf("got %+v", found)
	}
	busy := fmt.Sprintf("unit_id, runs, real_runs, round(utilisation * %v * 86400), round(real_utilisation * %[1]v * 86400)", found.Days)
	s.expect(busy, "units", "A1 1 1 1260 1270, E1 3 2 1240 990, E2 3 2 1065 615")
	s.expect("label, calls, round(100 * share), mean, p90, round(100 * real_share)", "times WHERE interval = 'RESPONSE' AND grouped_by IN ('PRIORITY', 'DISTRICT')",
		"Priority 1 2 50 365 570 100, Priority 2 4 75 315 820 100, 1 5 80 284 820 100, 2 1 0 570 570 100")

	s.run(replaying("", `, "priorities": [2, 1]`))
	s.expect("call, unit_id, wait", "calls WHERE wait > 0", "3 E1 410, 4 E2 360")
	s.run(replaying("", `, "whenAllBusy": "LOSE"`))
	s.expect("call", "calls WHERE unit_id IS NULL", "3, 4, 5")
	s.run(replaying("", `, "maxHandlingSeconds": 10`))
	s.expect("response, total_response, real_response", "calls WHERE call = '1'", "110 120 140")

	// The ambulance drives 100 s to the hospital, and hands over for as long as it really did, or for the hospital's own time.
	s.run(replaying("", `, "hospitals": {"table": "wards"}`))
	s.expect(busy, "units WHERE unit_id = 'A1'", "A1 1 1 1160 1270")
	s.run(replaying("", `, "hospitals": {"table": "wards", "handover": "minutes"}`))
	s.expect(busy, "units WHERE unit_id = 'A1'", "A1 1 1 860 1270")

	// Call 6 comes 570 s before the ambulance's shift.
	if summary := s.run(stripShifts, replaying("", "")); !strings.Contains(fmt.Sprint(summary.Warnings), "no AMBULANCE is on duty from Sunday 17:00 to Monday 09:00, and for 112 hours of the week") {
		t.Errorf("got %q", summary.Warnings)
	}
	s.expect("wait", "calls WHERE call = '6'", "570")

	// A third engine, half way, takes call 2, and then nothing waits for as long.
	s.run(replaying("", ""), stripLot, `"change": {"add": 1}`)
	s.expect("call, unit_id, response, before_response", "calls WHERE call IN ('2', '3', '4')", "2 new ENGINE 1 110 260, 3 E2 360 820, 4 new ENGINE 1 320 570")
	s.expect("unit_id, runs, before_runs", "units", "A1 1 1, E1 2 3, E2 2 3, new ENGINE 1 2")
	s.expect("round(mean_change * 6)", "times WHERE grouped_by = 'CITY' AND interval = 'RESPONSE'", fmt.Sprint(110+360+320-260-820-570))
}

func TestReplayWithEachSourceOfTravelAndOfUnits(t *testing.T) {
	s := newStrip(t)
	pgtest.Exec(t, s.pool, "DELETE FROM cad WHERE type <> 'ENGINE'")
	const responses = "110, 260, 820, 570, , 70"
	for travel, history := range map[string]string{
		`"roads": {"table": "roads"}, "unit": "SECONDS", "turnout": 60`:                "",
		`"centrelines": {"table": "roads", "speedKph": 36}`:                            "", // The turnout is the records' median.
		`"matrix": {"table": "costs"}, "unit": "SECONDS", "turnout": 60`:               `, "id": "x"`,
		`"straightLine": {"factor": 0.0016666666667}, "unit": "MINUTES", "turnout": 1`: "",
		`"straightLine": {"factor": 0.05}, "unit": "SECONDS", "periods": [{"name": "day", "share": 0.1, "factor": 2, "hours": [8, 17]},
			{"name": "night", "share": 0.9, "hours": [0, 1, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14, 15, 16, 18, 19, 20, 21, 22, 23]}]`: "",
	} {
		s.run(`"travel": {`+travel+`}`, replaying(history, ""))
		s.expect("response", "calls", responses)
	}
	const noFleet, byStation = `"fleet": null`, `"stations": {"table": "stations", "units": "units"}`
	for settings, want := range map[string]string{
		noFleet:                    "E1 1 3 2, E2 2 3 2",
		noFleet + ", " + byStation: "1-1 1 3 2, 2-1 2 3 2",
		noFleet + `, "change": {"add": 1}, ` + stripLot:                                                         "E1 1 2 2, E2 2 2 2, new-1 9 2",
		noFleet + `, "plan": [{"role": "STATION", "id": 1}, {"role": "CANDIDATE", "id": 9}], ` + stripLot:       "E1 1 3 2, E2 9 3 2",
		noFleet + `, "plan": [{"role": "STATION", "id": 2}]`:                                                    "E1 0 2, E2 2 5 2", // E2 did not run in the second spell.
		noFleet + `, "stations": null, "open": 1, ` + stripLot:                                                  "new-1 9 6",
		noFleet + `, "units": 3, "cutoff": 220, "model": {"kind": "EXPECTED_COVER", "busy": 0.3}, ` + byStation: "1-1 1 2 2, 2-1 2 2 2, new-1 1 2",
	} {
		s.run(settings, replaying("", ""))
		s.expect("unit_id, site_id, runs, real_runs", "units", want)
	}
	// The fleet's own key is kept, and its units are known by their stations.
	pgtest.Exec(t, s.pool, "CREATE TABLE numbered AS SELECT 70 + station AS id, station, type FROM units WHERE type = 'ENGINE'")
	s.run(`"fleet": {"table": "numbered", "station": "station", "type": "type"}`, replaying("", ""))
	s.expect("unit_id + 1, runs, real_runs", "units", "72 3 2, 73 3 2")
}

// Priority 2 is really driven to at two thirds of the speed, and priority 3 only by chance differently.
func TestAPriorityKeepsItsOwnSpeed(t *testing.T) {
	s := newStrip(t)
	pgtest.Exec(t, s.pool, `TRUNCATE cad; INSERT INTO cad (call, geom, priority, unit, type, received, dispatched, en_route, on_scene, available)
		SELECT n, ST_Point(1000, 0), priority, 'E1', 'ENGINE', at(t), at(t), at(t + 60), at(t + 60 + CASE priority WHEN 2 THEN 1.5 ELSE 1 END * (90 + n % 21)), at(t + 900)
		FROM generate_series(1, 420) n, LATERAL (SELECT 3600 * n AS t, greatest(1, n % 4) AS priority) call`)
	if factors := s.run(replaying("", "")).Responses.PriorityFactors; len(factors) != 1 {
		t.Errorf("got %v", factors)
	}
	s.expect("group_id, median, real_median", "times WHERE grouped_by = 'PRIORITY' AND interval = 'TRAVEL'", "1 100 100, 2 150 150, 3 100 100")
}

// Station 1's road is slow, so that station 2 is quicker to the calls at 1,400, though farther from them.
func TestAReplayRanksStationsAsTheRecordsDo(t *testing.T) {
	s := newStrip(t)
	pgtest.Exec(t, s.pool, `UPDATE costs SET cost = 1.3 * cost WHERE site = 1; TRUNCATE cad;
		INSERT INTO cad (call, x, geom, unit, type, received, dispatched, en_route, on_scene, available)
		SELECT n, x, ST_Point(x, 0), CASE WHEN x < 1500 THEN 'E1' ELSE 'E2' END, 'ENGINE', at(t), at(t), at(t + 60), at(t + 200), at(t + 900)
		FROM generate_series(1, 120) n, LATERAL (SELECT 3600 * n AS t, (ARRAY[300, 1400, 2500])[1 + n % 3] AS x) call`)
	const matrix, byKey = `"travel": {"matrix": {"table": "costs"}, "unit": "SECONDS", "turnout": 60}`, `, "id": "x"`
	if found := s.run(matrix, replaying(byKey, "")).Responses; found.StraightLineWeight != 0.5 || *found.Fit.SameUnit != 1 {
		t.Errorf("got %+v", found)
	}
	s.expect("unit_id, travel", "calls WHERE call = '1'", "E1 182")
	s.run(matrix, replaying(byKey, `, "learnRanking": false`))
	s.expect("unit_id, travel", "calls WHERE call = '1'", "E2 160")

	pgtest.Exec(t, s.pool, "UPDATE cad SET unit = 'E2' WHERE x = 1400")
	if weight := s.run(matrix, replaying(byKey, "")).Responses.StraightLineWeight; weight != 0 {
		t.Errorf("dispatchers who go by the routes get the weight %v", weight)
	}
}

// Every call is beside station 1. Its engine misses one now and then, and those from 50 to 59.
func TestAUnitThatIsPassedOverForLongIsAbsent(t *testing.T) {
	s := newStrip(t)
	pgtest.Exec(t, s.pool, `TRUNCATE cad; INSERT INTO cad (call, geom, unit, home, type, received, dispatched, en_route, on_scene, available)
		SELECT n, ST_Point(100, 0), 'E' || home, home, 'ENGINE', at(t), at(t), at(t + 60), at(t + 200), at(t + 900)
		FROM generate_series(1, 200) n, LATERAL (SELECT 3600 * n AS t, CASE WHEN n % 20 = 5 OR n BETWEEN 50 AND 59 THEN 2 ELSE 1 END AS home) call`)
	const engines = "units WHERE type = 'ENGINE'"
	absent := s.run(replaying("", ""), stripLot, `"plan": [{"role": "STATION", "id": 1}, {"role": "STATION", "id": 2}, {"role": "CANDIDATE", "id": 9}]`).Responses.Absent
	if len(absent) != 1 || absent[0].Unit != "E1" || absent[0].Times != 1 || math.Round(absent[0].Hours) != 9 {
		t.Errorf("got %+v", absent)
	}
	s.expect("unit_id, runs, before_runs", engines, "E1 190 190, E2 0 10, new ENGINE 1 10")
	s.run(replaying("", `, "learnAbsences": false`))
	s.expect("unit_id, runs", engines, "E1 200, E2 0")

	// Its shifts still hold: 8 of the calls come from 08:00 to 09:00, none of them in its absence.
	pgtest.Exec(t, s.pool, "UPDATE units SET hours = '09:00-08:00' WHERE id = 'E1'")
	s.run(stripShifts, replaying("", ""))
	s.expect("unit_id, runs", engines, "E1 182, E2 18")

	// A fleet that houses the units elsewhere than the records do asks what would have happened then.
	pgtest.Exec(t, s.pool, "UPDATE units SET station = 3 - station; UPDATE cad SET unit = 'E1', home = 1 WHERE call > 100")
	if absent := s.run(replaying("", "")).Responses.Absent; absent != nil {
		t.Errorf("got %+v", absent)
	}
}

// Two servers with two priorities wait as Cobham's formula says, and the rest follows from the rates.
func TestGeneratedCallsAgreeWithTheory(t *testing.T) {
	s := newStrip(t)
	near := func(what string, got, want, within float64) {
		t.Helper()
		if !(math.Abs(got-want) <= within) {
			t.Errorf("%s is %v, want %v", what, got, want)
		}
	}
	summary := s.run(`"fleet": null`, `"simulation": {"calls": 60000, "callsPerHour": 2, "serviceMinutes": 30, "classes": [{"share": 0.25}, {"priority": 2}], "redispatch": false}`)
	const allBusy, firstWait = 1.0 / 3, 1800.0 / 3 / 2
	near("allBusy", summary.Simulation.AllBusy.Mean, allBusy, 2*summary.Simulation.AllBusy.Margin)
	near("a workload", summary.Simulation.Workloads[0].Workload.Mean, 0.5, 0.02)
	for priority, want := range map[int]float64{1: firstWait / (1 - 0.125), 2: firstWait / (1 - 0.125) / (1 - 0.5)} {
		near("a wait", pgtest.Value[float64](t, s.pool, `SELECT sum(CASE interval WHEN 'TRAVEL' THEN -mean ELSE mean - 60 END) FROM siting_results.strip_times
			WHERE grouped_by = 'PRIORITY' AND group_id = $1::int::text`, priority), want, 0.07*want)
	}

	// Calls come only from 10:00 to 12:00, when the ambulance is on duty. Its runs are 60 s of turnout, 150 s of travel on average, and 10 minutes
	// on scene. Half of them go on for 87 s to the hospital, and hand over for 5 minutes.
	found := s.run(stripShifts, `"simulation": {"calls": 20000, "hourlyRates": [0,0,0,0,0,0,0,0,0,0,0.25,0.75,0,0,0,0,0,0,0,0,0,0,0,0], "growth": 1.5, "redispatch": false,
		"hospitals": {"table": "wards", "handover": "minutes"},
		"classes": [{"needs": [{"type": "ambulance"}, {"type": "ENGINE"}], "sceneMinutes": 10, "transport": 0.5}]}`).Responses
	near("the days", found.Days, 20000, 400)
	s.expect("label, round(calls / 1000.0)", "times WHERE grouped_by = 'HOUR' AND interval = 'TRAVEL' AND growth = 1", "10:00 5, 11:00 15")
	ambulance := found.Units[0]
	near("its utilisation", *ambulance.Plan.Utilisation, (60+150+600+(85.5+300)/2)/(8*3600), 0.001)
	if ambulance.Plan.Runs != 20000 || ambulance.GrownPlan.Runs != 30000 || found.Runs != 40000 || found.City(performance.Response, true).Plan.Calls != 30000 {
		t.Errorf("got %+v", ambulance)
	}

	// Two weeks of records with a call each hour, and five more from 18:00 on Saturdays.
	pgtest.Exec(t, s.pool, `CREATE TABLE weeks AS SELECT ST_Point(0, 0) AS geom, at(3600 * h + n) AS received, 100 AS took FROM generate_series(-8, 327) h, generate_series(1, 6) n
		WHERE n = 1 OR to_char(at(3600 * h), 'ID HH24') = '6 18'`)
	found = s.run(`"simulation": {"calls": 34600, "sceneMinutes": 1, "ratesFrom": {"table": "weeks", "received": "received", "travelSeconds": "took"}}`).Responses
	near("the days", found.Days, 1400, 30)
	near("the calls at 18:00", pgtest.Value[float64](t, s.pool, "SELECT max(calls)::float8 FROM siting_results.strip_times WHERE label = '18:00'"), 200*12, 150)
}

func TestSimulationsAreRefusedOrWarnedOf(t *testing.T) {
	s := newStrip(t)
	pgtest.Exec(t, s.pool, "CREATE VIEW strays AS SELECT id, station + 1 AS station, type FROM units")
	generated := func(settings string) string { return `"simulation": {"calls": 1000, ` + settings + `}` }
	const steady, matrix = `"callsPerHour": 1, "sceneMinutes": 5, `, `, "travel": {"matrix": {"table": "costs"}}`
	without := func(column string) string { return strings.Replace(replaying("", ""), column, "", 1) }
	for settings, want := range map[string]string{
		generated(steady + `"classes": [{"name": "fire", "needs": [{"type": "LADDER"}]}]`):   `simulation.classes[0] ("fire").needs[0]: public.units has no unit of type "LADDER"`,
		generated(steady+`"classes": [{"needs": [{"type": "ENGINE"}]}]`) + `, "fleet": null`: "the scenario has no fleet",
		generated(steady + `"classes": [{"needs": [{"type": "ENGINE", "count": 3}]}]`):       "asks for 3 ENGINE, but there are only 2",
		generated(steady + `"classes": [{"transport": 0.5}]`):                                "there are no hospitals",
		generated(steady + `"classes": [{"share": 0.5}, {"share": 0.6}]`):                    "the shares sum to 1.1",
		replaying(`, "where": [{"column": "received", "min": "2024-01-01"}]`, ""):            "dispatch records take from and until",
		generated(steady + `"hourlyRates": [1, 2]`):                                          "has 2 values; give 24",
		generated(`"sceneMinutes": 5`):                                                       "does not say how many calls come",
		generated(`"callsPerHour": 5`):                                                       "does not say how long a call holds its units",
		generated(`"callsPerHour": 5, "serviceMinutes": 5, "minutesPerCost": 1`):             "minutesPerCost cannot be used with a fleet of several types",
		generated(`"busy": 0.5, "sceneMinutes": 5`):                                          "give callsPerHour",
		generated(steady + `"hospitals": {"table": "wards"}`):                                "simulation.hospitals has no effect",
		generated(steady + `"priorities": [1]`):                                              "simulation.priorities has no effect",
		generated(`"callsPerHour": 50, "sceneMinutes": 5`):                                   "the waiting line may never settle",
		replaying("", `, "hospitals": {"table": "wards"}`) + matrix:                          "hospitals cannot be used with travel.matrix",
		replaying("", "") + matrix:                                                           "simulation.replay.id is missing",
		replaying(`, "id": "x"`, "") + matrix:                                                "taken as seconds",
		replaying("", "") + `, "travel": {"straightLine": {}, "unit": "METRES"}`:             "0.65 minutes and 1.7 more for each mile",
		replaying("", ""): "types of unit that public.units lacks, and those runs are not replayed: TANKER (1 run)",
		replaying(`, "where": [{"column": "call", "equals": 8}]`, ""):                              "the calls need the types TANKER, but public.units has no unit of any of them",
		replaying("", "") + `, "fleet": {"table": "strays", "station": "station", "type": "type"}`: "has an unknown station",
		replaying("", `, "priorities": ["red"]`):                                                   `has the priority "red"`,
		replaying("", `, "callsPerHour": 3`):                                                       "simulation.callsPerHour has no effect",
		replaying("", `, "sceneMinutes": 3`):                                                       "simulation.sceneMinutes has no effect",
		replaying("", "") + `, "plan": [{"role": "STATION", "id": 2}]`:                             "with the plan's units, no unit is sent to 1 call of 7",
		without(`, "available": "available"`):                                                      "does not say how long a call held its units",
		without(`"unit": "unit", "type": "type", `):                                                "simulation.replay.type is missing",
	} {
		summary, err := s.try(Job{}, settings)
		got := fmt.Sprint(err)
		if err == nil {
			got = strings.Join(summary.Warnings, "\n")
		}
		if err != nil && !fault.IsInput(err) || !strings.Contains(got, want) {
			t.Errorf("%s:\n got %s\nwant %s", settings, got, want)
		}
	}
}

func TestPlayingIsLimitedInMemoryReportsProgressAndStops(t *testing.T) {
	s := newStrip(t)
	for settings, limit := range map[string]int64{replaying("", ""): 10_000, `"simulation": {"callsPerHour": 1, "sceneMinutes": 5}`: 100 << 20} {
		if _, err := s.try(Job{Limits: Limits{MemoryBytes: limit}}, settings); !fault.IsInput(err) || !strings.Contains(err.Error(), "simulation") {
			t.Errorf("%s: got %v", settings, err)
		}
	}
	last := 0.0
	_, err := s.try(Job{Progress: func(p outcome.Progress) {
		if p.Stage == outcome.Computing {
			if p.Fraction < last {
				t.Errorf("progress fell from %v to %v", last, p.Fraction)
			}
			last = p.Fraction
		}
	}}, replaying("", `, "growth": 2`))
	if err != nil || last < 0.99 {
		t.Errorf("progress ended at %v: %v", last, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err = Solve(ctx, Job{Pool: s.pool, Scenario: parseOver(t, stripScenario, replaying("", "")), Progress: func(p outcome.Progress) {
		if p.Stage == outcome.Computing && p.Fraction > 0.5 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
