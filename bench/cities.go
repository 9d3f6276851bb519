package main

import (
	"context"
	"fmt"
	"math"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/prepare/check"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/testkit/shareddata"
)

func init() {
	register(suite{name: "cities", title: "Real roads: Malta and Virginia Beach", order: 14, run: func(ctx context.Context, b *bench) error {
		pool, err := b.osmCity(ctx, "malta")
		if err != nil {
			return err
		}
		for _, part := range []func(context.Context, *bench, *pgxpool.Pool) error{maltaPlan, maltaCosts} {
			if err := part(ctx, b, pool); err != nil {
				return err
			}
		}
		return virginiaBeach(ctx, b)
	}})
}

const (
	maltaEdges = `'SELECT gid AS id, source, target, cost_s AS cost, reverse_cost_s AS reverse_cost FROM osm.ways'`
	// onGozo is true north-west of the channel, in which Comino lies.
	onGozo = `(ST_Y(%[1]s.geom) > 36.005 AND ST_X(%[1]s.geom) < 14.32 OR ST_Y(%[1]s.geom) > 36.02)`
)

func maltaPlan(ctx context.Context, b *bench, pool *pgxpool.Pool) error {
	summary, err := solveByGraphQL(ctx, b, pool, `{"name": "malta", "demand": {"table": "osm.demand"}, "stations": {"table": "osm.fire_stations"},
		"candidates": {"table": "osm.candidates"}, "travel": `+osmRoads+`, "change": {"add": 3}}`)
	if err != nil {
		return err
	}
	var gozo, served, crossing int
	err = pool.QueryRow(ctx, fmt.Sprintf(`
		SELECT count(*) FILTER (WHERE %[1]s), count(s.fid) FILTER (WHERE %[1]s), count(*) FILTER (WHERE %[1]s <> %[2]s)
		FROM siting_results.malta_demand d LEFT JOIN siting_results.malta_stations s USING (role, site_id)`,
		fmt.Sprintf(onGozo, "d"), fmt.Sprintf(onGozo, "s"))).Scan(&gozo, &served, &crossing)
	if err != nil {
		return err
	}
	b.headline("Three more stations for Malta in %.1f s", summary.Seconds.Total)
	b.say("Malta, as `examples/osm.sh` loads it: three stations more than its %d, asked through GraphQL. %s "+
		"Of the %d buildings on Gozo, %d are served, and %d buildings in all are served from the other island: %s.",
		len(summary.Open)-3, describePlan(summary, "buildings"), gozo, served, crossing, verdict(crossing == 0 && served > 0))
	return nil
}

func describePlan(s *outcome.Summary, demand string) string {
	return fmt.Sprintf("The plan opens %d stations (%s) and serves %.0f of %.0f %s at a mean of %.0f s. It took %.1f s, of which routing took %.1f s.",
		len(s.Open), map[bool]string{true: "proven optimal", false: "with no proof"}[s.Optimal], s.ServedWeight, s.ServedWeight+s.UnservedWeight,
		demand, s.Objective/s.ServedWeight, s.Seconds.Total, s.Seconds.Route)
}

// maltaSamples makes sites and demand at vertices of the main network, and at the far end of each banned turn.
// It adds to the plain lines the streets round squares, which ogr2ogr takes for polygons.
// Plain lines have no barriers, no ferries and no node ids, so their reference graph has an edge for each segment
// of those ways, and one vertex for each position: OpenStreetMap may have two nodes there that it does not join.
const maltaSamples = `
	CREATE TABLE IF NOT EXISTS osm.all_lines AS TABLE osm.lines UNION ALL
	SELECT DISTINCT w.osm_id, maxspeed_forward, CASE WHEN one_way = 1 THEN 'yes' ELSE 'no' END, ST_ExteriorRing(ST_GeometryN(wkb_geometry, 1))
	FROM osm.squares JOIN osm.ways w ON w.osm_id = osm_way_id::bigint;
	CREATE TABLE IF NOT EXISTS osm.line_segments AS
	WITH points AS (SELECT gid, path[1] AS n, geom, (round(ST_X(geom) * 1e7)::bigint << 31) + round(ST_Y(geom) * 1e7)::bigint AS place FROM osm.ways, ST_DumpPoints(the_geom)),
	     vertices AS (SELECT place, min(CASE WHEN n = 1 THEN source WHEN n = ST_NPoints(the_geom) THEN target ELSE place END) AS id FROM points JOIN osm.ways USING (gid) GROUP BY 1),
	     steps AS (SELECT gid, id AS source, lead(id) OVER along AS target, ST_Distance(geom::geography, (lead(geom) OVER along)::geography) AS metres
	               FROM points JOIN vertices USING (place) WINDOW along AS (PARTITION BY gid ORDER BY n))
	SELECT row_number() OVER () AS id, s.source, s.target, CASE WHEN cost_s < 0 THEN -1 ELSE metres * 3.6 / kph END AS cost,
	       CASE WHEN reverse_cost_s < 0 THEN -1 ELSE metres * 3.6 / kph END AS reverse_cost
	FROM steps s JOIN osm.ways w USING (gid) JOIN osm.all_lines l ON l.id = w.osm_id WHERE s.target IS NOT NULL;
	CREATE TABLE IF NOT EXISTS osm.main_vertices AS
	SELECT id, the_geom AS geom FROM osm.ways_vertices_pgr
	JOIN (SELECT node AS id, count(*) OVER (PARTITION BY component) AS size FROM pgr_strongComponents(` + maltaEdges + `)) c USING (id)
	WHERE size > 1000 AND osm_id NOT IN (SELECT osm_id FROM osm.ways_vertices_pgr GROUP BY 1 HAVING count(*) > 1);
	CREATE TABLE IF NOT EXISTS osm.sample_sites AS SELECT * FROM osm.main_vertices ORDER BY hashint8extended(id, 1) LIMIT 8;
	CREATE TABLE IF NOT EXISTS osm.sample_demand AS SELECT * FROM osm.main_vertices ORDER BY hashint8extended(id, 2) LIMIT 500;
	CREATE TABLE IF NOT EXISTS osm.turn_pairs AS
	SELECT DISTINCT CASE WHEN a.target IN (z.source, z.target) THEN a.source ELSE a.target END AS start_vid,
	                CASE WHEN z.source IN (a.source, a.target) THEN z.target ELSE z.source END AS end_vid
	FROM osm.restrictions JOIN osm.ways a ON a.gid = path[1] JOIN osm.ways z ON z.gid = path[2] AND z.gid <> a.gid;
	CREATE TABLE IF NOT EXISTS osm.turn_sites AS SELECT * FROM osm.main_vertices WHERE id IN (SELECT start_vid FROM osm.turn_pairs);
	CREATE TABLE IF NOT EXISTS osm.turn_demand AS SELECT * FROM osm.main_vertices WHERE id IN (SELECT end_vid FROM osm.turn_pairs)`

func maltaCosts(ctx context.Context, b *bench, pool *pgxpool.Pool) error {
	extract, err := shareddata.Find("osm/malta.osm.pbf")
	if err != nil {
		return err
	}
	err = runTool(ctx, pool, "ogr2ogr", "-f", "PostgreSQL", ogrDatabase(pool), extract, "multipolygons", "-where", "other_tags LIKE '%highway%'", "-nln", "osm.squares", "-overwrite")
	if err != nil {
		return err
	}
	if _, err := pool.Exec(ctx, maltaSamples); err != nil {
		return err
	}
	const (
		restricted = `{"roads": {"table": "osm.ways", "cost": "cost_s", "reverseCost": "reverse_cost_s", "restrictions": {"table": "osm.restrictions"}}}`
		dijkstra   = `SELECT start_vid, end_vid, agg_cost FROM pgr_dijkstra(%s,
			ARRAY(SELECT id FROM osm.sample_sites), ARRAY(SELECT id FROM osm.sample_demand)) WHERE edge = -1`
		// A route that pays the penalty has no way round its ban.
		trsp = `SELECT start_vid, end_vid, CASE WHEN sum(cost) < 1e9 THEN sum(cost) ELSE 'Infinity' END FROM pgr_trsp(` + maltaEdges + `,
			'SELECT id, path, 1e9::float8 AS cost FROM osm.restrictions', '%s') GROUP BY 1, 2`
	)
	b.say("Costs on Malta against pgRouting's own functions on the imported table, between vertices.")
	b.header("pgsiting", "Compared with", "Pairs", "Equal", "Lower", "Higher", "Greatest difference, s")
	for _, c := range []struct {
		name, against, points, by, query string
		tolerance                        float64
	}{
		{"`roads`", "`pgr_dijkstra`, to 1e-6 s", "sample", osmRoads, fmt.Sprintf(dijkstra, maltaEdges), 1e-6},
		{"`centrelines` at shared vertices", "`pgr_dijkstra` on the same ways at the same speeds, to 0.01 s", "sample", osmLines("osm.all_lines", "VERTICES"), fmt.Sprintf(dijkstra, "'TABLE osm.line_segments'"), 0.01},
		{"`restrictions`, random pairs", "`pgr_trsp`, to 1e-6 s", "sample", restricted,
			fmt.Sprintf(trsp, "SELECT s.id AS source, d.id AS target FROM osm.sample_sites s, (SELECT id FROM osm.sample_demand ORDER BY id LIMIT 40) d"), 1e-6},
		{"`restrictions`, across each banned turn", "`pgr_trsp`, to 1e-6 s", "turn", restricted,
			fmt.Sprintf(trsp, "SELECT start_vid AS source, end_vid AS target FROM osm.turn_pairs"), 1e-6},
	} {
		r, err := routeStage(ctx, pool, "osm."+c.points+"_demand", "osm."+c.points+"_sites", c.by, math.Inf(1))
		if err != nil {
			return err
		}
		d, err := compareCosts(ctx, pool, r, c.query, c.tolerance)
		if err != nil {
			return err
		}
		b.row(c.name, c.against, d.equal+d.lower+d.higher, d.equal, d.lower, d.higher, fmt.Sprintf("%.2g", d.greatest))
	}
	return nil
}

type costDifferences struct {
	equal, lower, higher int
	greatest             float64
}

// compareCosts takes a query of site key, demand key and cost. Pairs of other keys are skipped.
func compareCosts(ctx context.Context, pool *pgxpool.Pool, r routed, query string, tolerance float64) (d costDifferences, err error) {
	sites, demands := map[string]int{}, map[string]int{}
	for j, site := range r.data.Sites {
		sites[site.Key] = j
	}
	for i, key := range r.data.Demand.Keys {
		demands[key] = i
	}
	var (
		from, to int64
		want     float64
	)
	rows, _ := pool.Query(ctx, query)
	_, err = pgx.ForEachRow(rows, []any{&from, &to, &want}, func() error {
		j, isSite := sites[fmt.Sprint(from)]
		i, isDemand := demands[fmt.Sprint(to)]
		if !isSite || !isDemand {
			return nil
		}
		got := r.Costs.Costs.At(i, j)
		if got != want {
			d.greatest = max(d.greatest, math.Abs(got-want))
		}
		switch {
		case got < want-tolerance:
			d.lower++
		case got > want+tolerance:
			d.higher++
		default:
			d.equal++
		}
		return nil
	})
	return d, err
}

func virginiaBeach(ctx context.Context, b *bench) error {
	folder, err := shareddata.Find("virginia-beach")
	if err != nil {
		return err
	}
	pool, err := b.database(ctx, "beach")
	if err != nil {
		return err
	}
	for table, file := range map[string]string{"streets": "/vsizip/" + folder + "/VB_Roads.zip", "bases": "/vsizip/" + folder + "/Bases.zip", "calls": folder + "/calls.csv"} {
		if err := runTool(ctx, pool, "ogr2ogr", "-f", "PostgreSQL", ogrDatabase(pool), file, "-nln", table, "-overwrite", "-lco", "PRECISION=NO"); err != nil {
			return err
		}
	}
	_, err = pool.Exec(ctx, `CREATE TABLE IF NOT EXISTS lots AS SELECT DISTINCT ON (cell) ogc_fid AS id, geom
		FROM streets, ST_StartPoint(wkb_geometry) AS geom, ST_SnapToGrid(geom, 0.015) AS cell WHERE mtfcc IN ('S1200', 'S1400') ORDER BY cell, ST_Distance(geom, cell), id`)
	if err != nil {
		return err
	}
	// The classes are the Census Bureau's MTFCC codes. The speeds are assumed: the data has none.
	const text = `{"name": "beach", "demand": {"table": "calls"}, "stations": {"table": "bases"}, "candidates": {"table": "lots"}, "open": 43,
		"travel": {"centrelines": {"table": "streets", "join": "VERTICES", "class": "mtfcc", "speedUnit": "MPH", "speedKph": 24, "classSpeeds": [
			{"class": "S1100", "speed": 55}, {"class": "S1200", "speed": 45}, {"class": "S1400", "speed": 25}, {"class": "S1630", "speed": 35},
			{"class": "S1710", "speed": 0}, {"class": "S1820", "speed": 0}]}}}`
	s, err := scenario.Parse([]byte(text))
	if err != nil {
		return err
	}
	report, err := check.Run(ctx, check.Job{Pool: pool}, &check.Question{Scenario: *s})
	if err != nil {
		return err
	}
	summary, err := solveByGraphQL(ctx, b, pool, text)
	if err != nil {
		return err
	}
	b.say("Virginia Beach, from its raw centrelines at assumed speeds for each road class: three bases more than its 40, from %d candidates. "+
		"The lines make %d edges and %.0f km, and %.1f%% of that length is in the main network. %s",
		report.Sites-40, report.Roads.Edges, report.Roads.Metres/1000, 100*report.Roads.MainShare, describePlan(summary, "calls"))
	b.header("Found by `pgsiting check`", "Edges or points")
	for _, found := range report.Problems {
		b.row(found.Problem, found.Count)
	}
	return nil
}
