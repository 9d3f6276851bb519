package analysis

import (
	"strings"
	"testing"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

func TestFreeLegsAreWarnedOf(t *testing.T) {
	pool := gridTown(t)
	// At 15 km/h the farm's 300 m take 72 s, which puts it past the cutoff.
	pgtest.Exec(t, pool, `CREATE TABLE lane AS SELECT 1 AS id, 1 AS source, 2 AS target, 100 AS cost, ST_MakeLine(place(0, 0), place(1000, 0)) AS geom;
		CREATE TABLE farms AS SELECT id, people, place(x, y) AS geom FROM (VALUES (1, 6, 100, 10), (2, 3, 500, 300), (3, 1, 990, 0)) v (id, people, x, y);
		DELETE FROM stations WHERE id > 0`)
	const farms, lane = `"demand": {"table": "farms", "weight": "people"}, `, `"travel": {"roads": {"table": "lane"}}`
	for settings, want := range map[string]string{
		farms + lane + `, "cutoff": 90`: "over 200 m from 30.0% of the demand, and that leg costs nothing; at 15 km/h off the road, this plan would cover about 60.0% and not 90.0%; set travel.roads.offRoadKph",
		farms + lane:                    "the mean would be about 54\u00a0s and not 31\u00a0s",
		farms + `"travel": {"roads": {"table": "lane", "offRoadKph": 15}}, "cutoff": 90`: "",
		`"demand": {"table": "farms", "where": {"column": "id", "notIn": 2}}, ` + lane:   "",
		farms + `"travel": {"straightLine": {}, "unit": "HOURS", "turnout": 60}`:         "travel.turnout is 60 hours",
	} {
		got := strings.Join(solveGrid(t, pool, settings).Summary.Warnings, "\n")
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s warns %q, want %q", settings, got, want)
		}
	}
}

func TestResultsAcrossLongitude180(t *testing.T) {
	pool := gridTown(t)
	pgtest.Exec(t, pool, `DELETE FROM roads WHERE id > 100; CREATE TABLE wards AS SELECT 1 AS id, ST_Envelope(ST_Collect(place(-50, -50), place(1250, 1250))) AS geom`)
	const settings = `"districts": {"table": "wards"}, "change": {"add": 1}, "cutoff": 90`
	want := solveGrid(t, pool, settings).Summary
	for _, table := range []string{"roads", "homes", "stations", "wards"} {
		pgtest.Exec(t, pool, `UPDATE `+table+` SET geom = ST_Transform(ST_Translate(geom, -500450, -5000000), '+proj=tmerc +lon_0=180 +lat_0=-16.8 +ellps=WGS84', 4326)`)
	}
	got, err := Run(t.Context(), Job{Pool: pool, Scenario: parseOver(t, gridScenario, settings, `"name": "far", "output": {"measures": false}`)})
	if err != nil {
		t.Fatal(err)
	}
	if off := got.Objective/want.Objective - 1; off > 1e-3 || off < -1e-3 || len(got.Warnings) > len(want.Warnings) {
		t.Errorf("the objective is %v with %q, and elsewhere %v", got.Objective, got.Warnings, want.Objective)
	}
	for _, layer := range []string{"demand", "stations", "allocations", "streets", "areas", "bands"} {
		if width := pgtest.Value[float64](t, pool, `SELECT ST_XMax(ST_Extent(geom)) - ST_XMin(ST_Extent(geom)) FROM siting_results.far_`+layer); width > 0.02 || width < 0.005 {
			t.Errorf("%s is %v degrees wide", layer, width)
		}
	}
	if joined := pgtest.Value[int](t, pool, `SELECT count(DISTINCT r.id) FROM siting_results.far_streets s JOIN roads r ON r.id = s.road_key AND r.id::text = s.road_id`); joined != 40 {
		t.Errorf("road_key joins %d roads, want 40", joined)
	}
	pgtest.Exec(t, pool, `UPDATE homes SET geom = ST_Transform(geom, 3857)`)
	if !solveGrid(t, pool).Summary.Has(fault.Antimeridian) {
		t.Error("Web Mercator is cut at longitude 180, and no warning says so")
	}
}
