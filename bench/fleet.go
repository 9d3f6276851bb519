package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/pgsiting/pgsiting/internal/analysis"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/testkit/shareddata"
)

func init() {
	register(suite{name: "fleet", title: "The whole force in San Francisco", order: 56, run: fleetSuite})
}

// fleetTables takes the engines and trucks that ran in April 2020, and spreads demand and candidates over the streets.
const fleetTables = `
	CREATE TABLE fleet AS SELECT unit, type, mode() WITHIN GROUP (ORDER BY home) AS station FROM calls
		WHERE type IN ('ENGINE', 'TRUCK') AND received >= '2020-04-01' AND home IN (SELECT id FROM stations WHERE id <> 49) GROUP BY unit, type;
	DELETE FROM stations WHERE id NOT IN (SELECT station FROM fleet);
	ALTER TABLE stations ADD room int DEFAULT 3;
	CREATE TABLE spots AS SELECT row_number() OVER (ORDER BY hashint4(8 * id + k), id, k) AS id, 1 + abs(hashint4(id) % 20) AS weight, 3 AS room, ST_LineInterpolatePoint(geom, k / 4.0) AS geom
		FROM sf_roads, generate_series(1, 3) k WHERE highway !~ 'motorway|trunk';
	CREATE TABLE demand AS SELECT * FROM spots WHERE id <= 30000;
	CREATE TABLE lots AS SELECT * FROM spots WHERE id <= 300;
	ANALYZE`

func fleetSuite(ctx context.Context, b *bench) error {
	const mostSeconds = 10
	pool, err := b.database(ctx, "fleet")
	if err != nil {
		return err
	}
	if err := errors.Join(shareddata.LoadSanFranciscoCalls(ctx, pool, "calls"), shareddata.LoadSanFranciscoRoads(ctx, pool, "sf_roads"), shareddata.LoadStations(ctx, pool, "stations", "san-francisco")); err != nil {
		return err
	}
	var stations, units int
	if _, err := pool.Exec(ctx, fleetTables); err != nil {
		return err
	}
	if err := pool.QueryRow(ctx, "SELECT count(DISTINCT station), count(*) FROM fleet").Scan(&stations, &units); err != nil {
		return err
	}
	b.say("San Francisco's %d engines and trucks of April 2020 at their %d stations (DataSF, PDDL; roads © OpenStreetMap contributors), with 30,000 generated points of demand and 300 candidates along the streets. "+
		"The force is 3 engines and 2 trucks within 4 minutes at the speed limits, a station holds 3 units, and the share with an engine within 2 minutes may not fall. "+
		"The gap is to the bound, and the last column has other seeds. The target is %d s of solving.", units, stations, mostSeconds)
	b.header("Question", "Has its force", "Units moved or added", "Solving, s", "Target", "Proof", "Seeds 2 and 3")
	slowest := 0.0
	for _, q := range []struct{ name, model, settings string }{
		{"Today", "", `"candidates": null`},
		{"Where should a new truck go?", `, "addUnits": [{"type": "TRUCK"}]`, `"minOpen": 1`},
		{"Which engine should move?", `, "moveUnits": 1, "moveTypes": ["ENGINE"]`, `"candidates": null`},
		{"Move two units", `, "moveUnits": 2`, `"minOpen": 1`},
		{"Move five units", `, "moveUnits": 5`, `"minOpen": 1`},
		{"Two stations, three new units, two moves", `, "addUnits": [{"type": "TRUCK", "count": 2}, {"type": "ENGINE"}], "moveUnits": 2`, `"change": {"add": 2}`},
		{"Move two stations", "", `"change": {"move": 2}`},
		{"Move any unit, and ten stations", `, "moveUnits": 1000`, `"change": {"move": 10}`},
	} {
		candidates := `"candidates": {"table": "lots", "maxUnits": "room"}, `
		if q.settings == `"candidates": null` {
			candidates = ""
		}
		var others string
		var first *outcome.Summary
		for seed := 1; seed <= 3 && (seed == 1 || !first.Optimal && first.Stopped != "EVALUATED" && !b.quick); seed++ {
			s, err := scenario.Parse(fmt.Appendf(nil, `{"name": "force", "demand": {"table": "demand", "weight": "weight"}, "stations": {"table": "stations", "maxUnits": "room"}, %s%s,
				"fleet": {"table": "fleet", "station": "station", "type": "type"}, "travel": {%s, "engine": "BUILT_IN"}, "cutoff": 120, "search": {"seed": %d, "seconds": %d},
				"model": {"kind": "EFFECTIVE_FORCE", "firstDueTypes": ["ENGINE"], "forces": [{"needs": [{"type": "ENGINE", "count": 3}, {"type": "TRUCK", "count": 2}], "within": 240}]%s}}`,
				candidates, q.settings, bySpeedLimits, seed, 3*mostSeconds, q.model))
			if err != nil {
				return err
			}
			solved, err := analysis.Solve(ctx, analysis.Job{Pool: pool, Scenario: s})
			if err != nil {
				return err
			}
			if seed == 1 {
				first = solved.Summary
			} else {
				others += " " + forceShare(solved.Summary)
			}
		}
		took := first.Seconds.Solve
		b.row(q.name, forceShare(first), len(first.Fleet.Changes), fmt.Sprintf("%.1f", took), verdict(took <= mostSeconds), proofOf(first), others)
		slowest = max(slowest, took)
	}
	b.headline("Homes for San Francisco's %d engines and trucks, with 300 candidates and 30,000 points, within %.1f s", units, slowest)
	return nil
}

func forceShare(s *outcome.Summary) string {
	return fmt.Sprintf("%.2f%%", 100*s.Objective/(s.ServedWeight+s.UnservedWeight))
}
