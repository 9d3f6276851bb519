package analysis

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

// fleetTown is gridTown with six stations, their units, classes of risk and a matrix of costs. L2 is on duty by day alone.
func fleetTown(t *testing.T) *pgxpool.Pool {
	pool := gridTown(t)
	pgtest.Exec(t, pool, `
		CREATE TABLE houses AS SELECT id, 10.0 * (id % 3) AS turnout, 3 AS room, geom FROM corners WHERE id IN (0, 4, 7, 15, 18, 24);
		CREATE TABLE lots AS SELECT id, 5.0 AS turnout, geom FROM corners WHERE id IN (2, 12, 21);
		ALTER TABLE homes ADD risk text; UPDATE homes SET risk = CASE WHEN id % 3 = 0 THEN 'Flats' ELSE 'Houses' END;
		CREATE TABLE costs AS SELECT s.id AS site, h.id AS demand, round(ST_Distance(s.geom, h.geom) / 5) AS cost
			FROM (SELECT id, geom FROM houses UNION ALL SELECT id, geom FROM lots) s, homes h WHERE dice(s.id, h.id, 12) > 0;
		CREATE TABLE units (id, station, type, crew, hours) AS VALUES ('E1', 0, 'ENGINE', 4, NULL), ('L1', 0, 'LADDER', 5, NULL), ('E2', 4, 'ENGINE', 3, NULL),
			('E3', 7, 'ENGINE', 4, NULL), ('E4', 7, 'ENGINE', 4, NULL), ('A1', 15, 'AMBULANCE', 2, NULL), ('E5', 18, 'ENGINE', 4, NULL),
			('L2', 18, 'LADDER', 4, '08:00-18:00'), ('E6', 24, 'ENGINE', 3, NULL)`)
	return pool
}

const (
	fleetColumns  = `"table": "units", "station": "station", "type": "type", "crew": "crew", "hours": "hours"`
	fleetScenario = `"name": "town", "demand": {"table": "homes", "weight": "people", "risk": "risk"}, "stations": {"table": "houses", "turnout": "turnout"},
		"fleet": {` + fleetColumns + `}, "travel": {"matrix": {"table": "costs"}, "unit": "SECONDS"}`
	withLots   = `"candidates": {"table": "lots", "turnout": "turnout"}`
	houseForce = `"needs": [{"type": "engine", "count": 2}, {"type": "LADDER"}], "within": 190`
)

func runFleet(t *testing.T, pool *pgxpool.Pool, settings ...string) (*outcome.Summary, error) {
	t.Helper()
	return Run(t.Context(), Job{Pool: pool, Scenario: parseOver(t, append([]string{fleetScenario}, settings...)...)})
}

func mustRunFleet(t *testing.T, pool *pgxpool.Pool, settings ...string) *outcome.Summary {
	t.Helper()
	s, err := runFleet(t, pool, settings...)
	if err != nil {
		t.Fatalf("%s: %v", settings, err)
	}
	return s
}

// forceSQL times two engines, a ladder and so many people, from the units of the result at one of their homes.
const forceSQL = `WITH arrival AS (
		SELECT c.demand, c.cost + %[3]s AS cost, u.type, u.crew FROM siting_results.town_units u
		JOIN siting_results.town_stations s ON s.site_id = u.%[1]ssite_id JOIN costs c ON c.site = s.site_id WHERE u.on_duty
	), so_far AS (
		SELECT demand, cost, count(*) FILTER (WHERE type = 'ENGINE') OVER w AS engines, count(*) FILTER (WHERE type = 'LADDER') OVER w AS ladders, sum(crew) OVER w AS people
		FROM arrival WINDOW w AS (PARTITION BY demand ORDER BY cost)
	), force AS (
		SELECT h.id, h.people, h.risk, (SELECT min(cost) FROM so_far f WHERE demand = h.id AND engines >= 2 AND ladders >= 1 AND f.people >= CASE h.risk WHEN 'Flats' THEN %[2]d ELSE 0 END) AS cost FROM homes h
	) `

func TestForceEqualsPlainSQL(t *testing.T) {
	pool := fleetTown(t)
	for _, c := range []struct{ settings, alone, turnout string }{
		{`"open": 7, ` + withLots, "false", "s.turnout"},
		{`"change": {"move": 1, "close": 1}, "fleet": {"at": "Tue 12:00", ` + fleetColumns + `}, ` + withLots, "true", "0"},
		{`"model": {"kind": "EFFECTIVE_FORCE", "moveUnits": 2, "forces": [{"needs": [{"type": "LADDER"}], "within": 150, "risks": ["houses"]}]}`, "false", "s.turnout"},
	} {
		common := houseForce + `, "share": 0.5, "travelAlone": ` + c.alone
		mustRunFleet(t, pool, c.settings, `"output": {"standards": [{"name": "Houses", "risks": ["HOUSES"], `+common+`}, {"name": "Flats", "risks": ["flats"], "crew": 17, `+common+`}]}`)
		for prefix, plan := range map[string]string{"": "AFTER", "before_": "BEFORE"} {
			layer := `siting_results.town_forces d ON d.demand_id = f.id AND d.force_standard = f.risk`
			if !strings.Contains(c.settings, "EFFECTIVE_FORCE") {
				layer = `siting_results.town_demand d ON d.demand_id = f.id`
			}
			with := fmt.Sprintf(forceSQL, prefix, 17, c.turnout)
			agree := pgtest.Value[int](t, pool, with+`SELECT count(*) FROM force f JOIN `+layer+` WHERE round(d.`+prefix+`force_cost::numeric, 6) IS NOT DISTINCT FROM f.cost::numeric`)
			shares := pgtest.Value[int](t, pool, with+`SELECT count(*) FROM siting_results.town_standards s WHERE plan = $1 AND scope = 'CITY'
				AND abs(share - (SELECT sum(people * coalesce(cost <= 190, false)::int)::float8 / sum(people) FROM force WHERE risk = s.standard)) < 1e-12`, plan)
			if agree != 30 || shares != 2 {
				t.Errorf("%s, %s: %d of 30 times and %d of 2 shares are those of SQL", c.settings, plan, agree, shares)
			}
		}
	}
}

func TestCalibratedForceByHand(t *testing.T) {
	pool := fleetTown(t)
	// A median is its cost, and the logarithm of a time is within 1 of its median's, evenly. The closest station answers 3 calls in 4.
	pgtest.Exec(t, pool, `CREATE TABLE siting_results.fitted AS SELECT jsonb_build_object('travel', f, 'response', f) || '{"format": 1, "seenCost": 600, "curve": {"slope": 1}, "turnout": {"common": 0}}' AS model
		FROM CAST('{"shares": [0.75, 0.25], "spread": {"reference": 100, "quantiles": [-1, 0, 1]}}' AS jsonb) f;
		DELETE FROM homes WHERE id > 1; TRUNCATE costs; INSERT INTO costs VALUES (15, 1, 10), (4, 1, 100), (18, 1, 120), (7, 1, 140), (0, 1, 160), (24, 1, 900)`)
	s := mustRunFleet(t, pool, `"stations": {"table": "houses"}, "travel": {"matrix": {"table": "costs"}, "unit": "SECONDS", "calibration": "fitted", "turnout": 0},
		"output": {"standards": [{"name": "Houses", "share": 0.5, `+houseForce+`}]}`)
	in := func(median float64) float64 { return (1 + math.Log(190/median)) / 2 }
	// The ambulance has no part, and station 7's engines are needed only when station 4's is away.
	want := 0.75*in(100)*in(120)*in(160) + 0.25*in(120)*in(140)*in(160)
	if got, cost := *s.Finding.Standards[0].Share, pgtest.Value[float64](t, pool, `SELECT force_cost FROM siting_results.town_demand`); math.Abs(got-want) > 1e-9 || cost != 160 {
		t.Errorf("the force has a median of %g and a chance of %g; want 160 and %g", cost, got, want)
	}
}

func TestWhatAPlanDoesWithTheUnits(t *testing.T) {
	pool := fleetTown(t)
	plan := func(sites string) string {
		return withLots + `, "plan": [{"role": "STATION", "id": 0}, {"role": "STATION", "id": 4}, {"role": "STATION", "id": 15}, {"role": "STATION", "id": 24}, ` + sites + `]`
	}
	const seven, eighteen, lot = `{"role": "STATION", "id": 7}`, `{"role": "STATION", "id": 18}`, `{"role": "CANDIDATE", "id": 12`
	engines := `"fleet": {"where": [{"column": "type", "equals": "ENGINE"}], ` + fleetColumns + `}`
	for _, c := range [][]string{
		{"E5 18 12; L2 18 12; ", plan(seven + `, ` + lot + `}`)},
		{"E5 18 -; L2 18 -; ", plan(seven)},
		{"new ENGINE 1 - 12; ", plan(seven + `, ` + eighteen + `, ` + lot + `}`)},
		{"new LADDER 1 - 12; new LADDER 2 - 12; ", plan(seven + `, ` + eighteen + `, ` + lot + `}`), `"fleet": {"newStation": [{"type": "ladder", "count": 2}], ` + fleetColumns + `}`},
		{"E4 7 -; L1 0 12; new AMBULANCE 1 - 7; ", plan(`{"role": "STATION", "id": 7, "holds": [{"unit": "E3"}, {"type": "AMBULANCE"}]}, ` + eighteen + `, ` + lot + `, "holds": [{"unit": "L1"}]}`)},
		{"E4 7 18; new ENGINE 1 - 15; ", plan(`{"role": "STATION", "id": 18, "units": 2}, {"role": "STATION", "id": 7, "units": 1}`), engines},
	} {
		got := ""
		first := mustRunFleet(t, pool, c[1:]...)
		for _, change := range first.Fleet.Changes {
			none := &outcome.NamedSite{ID: "-"}
			got += fmt.Sprintf("%s %s %s; ", change.Unit, cmp.Or(change.From, none).ID, cmp.Or(change.To, none).ID)
		}
		if got != c[0] {
			t.Errorf("%s\n gives %s\n want %s", c[1:], got, c[0])
		}
	}
	// Whatever a search finds, its open stations are that same plan when they are given back.
	standard := `"output": {"standards": [{"name": "Houses", "share": 0.5, ` + houseForce + `}]}`
	for _, c := range [][]string{
		{`"change": {"add": 1, "move": 1, "close": 1}`, ""},
		{`"phases": [1, 1]`, ""},
		{`"open": 4, "stations": {"table": "houses", "closable": true}`, `"stations": {"table": "houses"}`},
		{`"change": {"close": 1}, "model": {"kind": "EFFECTIVE_FORCE", "addUnits": [{"type": "LADDER", "crew": 6}], "forces": [{` + houseForce + `}]}`, ""},
		{`"units": 8, "cutoff": 150, "model": {"kind": "EXPECTED_COVER", "busy": 0.3}, "output": {}, ` + engines, `"output": {}, ` + engines},
	} {
		found := mustRunFleet(t, pool, withLots, standard, c[0])
		open, _ := json.Marshal(found.Open)
		given := mustRunFleet(t, pool, withLots, standard, strings.TrimPrefix(c[1]+`, "plan": `+string(open), ", "))
		was, _ := json.Marshal(found.Fleet)
		if is, _ := json.Marshal(given.Fleet); string(is) != string(was) || len(found.Fleet.Changes) == 0 {
			t.Errorf("%s: searched,\n%s\nand given,\n%s", c[0], was, is)
		}
	}
}

func TestHoursOnDuty(t *testing.T) {
	pool := fleetTown(t)
	const ladders = `"output": {"standards": [{"name": "Two", "share": 0.5, "needs": [{"type": "LADDER", "count": 2}], "within": 1000}]}`
	night := mustRunFleet(t, pool, ladders)
	if f := night.Finding; *f.Standards[0].Share != 0 || !night.Has(fault.FleetTooSmall) || night.Has(fault.HoursDiffer) || !strings.Contains(f.Text, "for Monday 00:00, with 8 of today's 9 units on duty") {
		t.Errorf("at the weakest time: %s\n%s", f.Text, night.Warnings)
	}
	if day := mustRunFleet(t, pool, ladders, `"fleet": {"at": "Wed 8am", `+fleetColumns+`}`); !day.Finding.Standards[0].Met || day.Fleet.OnDuty != 9 {
		t.Errorf("by day: %s", day.Finding.Text)
	}
	pgtest.Exec(t, pool, `INSERT INTO units VALUES ('A2', 4, 'AMBULANCE', 2, '18:00-08:00'), ('A3', 4, 'AMBULANCE', 2, '18:00-08:00')`)
	if s := mustRunFleet(t, pool, ladders); s.Fleet.At != "Monday 08:00" || !s.Has(fault.HoursDiffer) {
		t.Errorf("with more units by night: judged on %s, with %s", s.Fleet.At, s.Warnings)
	}
}

func TestPresets(t *testing.T) {
	pool := fleetTown(t)
	for settings, want := range map[string]string{
		`"output": {"preset": "NFPA_1710"}`: "4 min of travel by 1 ENGINE; 90% within 6 min of travel by 2 ENGINE or LADDER; 90% of Houses within 8 min of travel by 16 people on ENGINE or LADDER; 90% of Flats within 8 min of travel by 27 people",
		`"output": {"preset": "NFPA_1710"}, "fleet": {"table": "units", "station": "station", "type": "type"}`: "8 min of travel by 4 ENGINE or LADDER; ",
		`"output": {"preset": "NFPA_1710_MEDICAL"}`:                                                            "90% within 4 min of travel; 90% within 8 min of travel by 1 AMBULANCE; ",
		`"output": {"preset": "NFPA_1720"}`:                                                                    "80% within 10 min by 10 people on ENGINE or LADDER; 80% within 14 min by 6 people",
		`"output": {"preset": "ENGLAND_AMBULANCE"}`:                                                            "90% within 15 min and a mean of 7 min; 90% within 40 min and a mean of 18 min; ",
	} {
		f, asks := mustRunFleet(t, pool, settings).Finding, ""
		for _, standard := range f.Standards {
			asks += standard.Asks + "; "
		}
		if !strings.Contains(asks, want) || !strings.Contains(f.Text, "Not tested: ") || !strings.Contains(f.Text, " 20") {
			t.Errorf("%s asks for %s\nwant %s\n%s", settings, asks, want, f.Text)
		}
	}
	// Everyone is within 15 minutes, but the mean is over 7.
	slow := mustRunFleet(t, pool, `"output": {"preset": "ENGLAND_AMBULANCE"}, "stations": {"table": "houses"}, "travel": {"matrix": {"table": "costs"}, "unit": "SECONDS", "turnout": 420}`)
	if tests := slow.Finding.Standards; tests[0].Met || *tests[0].Share != 1 || !tests[1].Met {
		t.Errorf("got %s", slow.Finding.Text)
	}
}

func TestFleetRefusals(t *testing.T) {
	pool := fleetTown(t)
	standard := func(fields string) string {
		return `"output": {"standards": [{"name": "x", "share": 0.9, "within": 100, ` + fields + `}]}`
	}
	force := func(fields string) string {
		return `"model": {"kind": "EFFECTIVE_FORCE", "forces": [{` + houseForce + `}]` + fields + `}`
	}
	for settings, want := range map[string]string{
		standard(`"needs": [{"type": "TANKER"}]`):                                                                          `output.standards[0].needs[0]: public.units has no unit of type "TANKER"; name one of its types (AMBULANCE, ENGINE, LADDER)`,
		standard(`"needs": [{"type": "LADER"}]`):                                                                           `did you mean "LADDER"?`,
		standard(`"needs": [{"type": "ENGINE"}, {"type": "engine"}]`):                                                      "would count twice",
		standard(`"risks": ["towers"]`):                                                                                    `no row of public.homes has the class "towers"`,
		standard(`"crew": 4`) + `, "fleet": null`:                                                                          "asks for 4 people, but fleet is missing",
		standard(`"crew": 4`) + `, "fleet": {"table": "units", "station": "station", "type": "type"}`:                      "fleet.crew is missing",
		`"fleet": {"where": [{"column": "id", "equals": "L2"}], ` + fleetColumns + `}`:                                     "no unit of public.units is on duty on Monday 00:00",
		`"fleet": {"at": "noon", ` + fleetColumns + `}`:                                                                    "not a time of the week",
		`"cutoff": 100, "model": {"kind": "EXPECTED_COVER", "busy": 0.3}`:                                                  "takes all units to be alike",
		`"plan": [{"role": "STATION", "id": 0, "units": 1}]`:                                                               "list them in holds",
		`"plan": [{"role": "STATION", "id": 0, "holds": [{"unit": "E9"}]}]`:                                                `no unit with the key "E9"`,
		force("") + `, "phases": [1], ` + withLots:                                                                         "phases cannot be combined with EFFECTIVE_FORCE",
		force("") + `, "search": {"method": "TABU"}`:                                                                       "search.method TABU cannot be combined",
		force("") + `, "change": {"add": 1}, ` + withLots:                                                                  "1 more station must open, and 0 units could go there",
		force(`, "addUnits": [{"type": "LADER"}]`):                                                                         `model.addUnits[0].type: public.units has no unit of type "LADER"`,
		force(`, "addUnits": [{"type": "LADDER", "count": 11}]`) + `, "stations": {"table": "houses", "maxUnits": "room"}`: "19 units cannot be housed",
		force(``) + `, "change": {"close": 4}, "cutoff": 120`:                                                              "no plan has today's share",
	} {
		s, err := scenario.Parse(overlay(t, fleetScenario, settings))
		if err == nil {
			_, err = Solve(t.Context(), Job{Pool: pool, Scenario: s})
		}
		if !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s:\n got %v\nwant %s", settings, err, want)
		}
	}
}

func TestASimulationPlaysThePlansHomes(t *testing.T) {
	pool := fleetTown(t)
	s := mustRunFleet(t, pool, `"model": {"kind": "EFFECTIVE_FORCE", "addUnits": [{"type": "LADDER"}], "moveUnits": 1, "forces": [{`+houseForce+`}]},
		"simulation": {"calls": 5000, "callsPerHour": 3, "serviceMinutes": 40}`)
	// Generated calls need an engine, so the one that moves has other runs than today.
	if ran := pgtest.Value[int](t, pool, `SELECT count(*) FROM siting_results.town_units WHERE change = 'MOVED' AND runs <> before_runs`); ran != 1 || len(s.Fleet.Changes) != 2 {
		t.Errorf("%d of the units that move have other runs: %s", ran, s.Finding.Text)
	}
}
