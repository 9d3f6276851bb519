package prepare_test

import (
	"fmt"
	"testing"
)

func TestCandidates(t *testing.T) {
	l := newLand(t)
	const grid = `"candidates": {"area": {"table": "town"}, "grid": {"metres": 200}`
	l.run(grid + `}`)
	l.expect("SELECT (count(*), ST_Extent(geom)) FROM OUT", `(50,"BOX(400100 4075100,401900 4075900)")`)
	l.run(grid + `, "exclude": {"table": "lake"}}`)
	l.expect("SELECT count(*) FROM OUT", "46")
	l.run(grid + `, "exclude": {"table": "lake", "metres": 110}, "near": {"table": "roads", "metres": 150}}`)
	l.expect("SELECT count(*) FROM OUT", l.text(`SELECT count(*) FROM town t, ST_SquareGrid(200, t.geom) c, ST_Centroid(c.geom) p WHERE ST_Within(p, t.geom)
		AND NOT ST_DWithin(p, (SELECT ST_Transform(geom, 32618) FROM lake), 110) AND ST_DWithin(p, (SELECT ST_Collect(geom) FROM roads), 150)`))

	l.exec("CREATE TABLE ocean AS SELECT ST_Difference(ST_MakeEnvelope(-180, -80, 180, 80, 4326), geom) FROM lake")
	l.run(grid + `, "exclude": {"table": "ocean"}}`)
	l.expect("SELECT count(*) FROM OUT", "4")

	l.run(`"candidates": {"junctions": {"table": "roads"}}`)
	l.expect("SELECT string_agg(ST_AsText(geom), ' ') FROM OUT", "POINT(401000 4075500)")
	l.run(`"candidates": {"junctions": {"table": "roads", "crossings": true, "minRoads": 4}, "area": {"table": "town"}}`)
	l.expect("SELECT string_agg(ST_AsText(geom), ' ') FROM OUT", "POINT(401500 4075500)")
}

func TestGridsAreInTrueMetres(t *testing.T) {
	l := newLand(t)
	for _, c := range []struct {
		lon, lat         float64
		srid, neighbours int
	}{{-76, 36.8, 32618, 6}, {-76, 36.8, 2284, 4}, {10.7, 60, 3857, 6}, {-76, -0.2, 4326, 4}, {151.2, -33.9, 3577, 4}, {180, -16.8, 3460, 6}, {180, -16.8, 4326, 4}} {
		l.exec(fmt.Sprintf("DROP TABLE town; CREATE TABLE town AS SELECT ST_Transform(ST_Expand(ST_Point(%g, %g, 4326), 0.012), %d) AS geom", c.lon, c.lat, c.srid))
		l.run(`"candidates": {"area": {"table": "town"}, "grid": {"metres": 400, "shape": "` + map[int]string{4: "square", 6: "hexagon"}[c.neighbours] + `"}}`)
		l.expect(`WITH p AS MATERIALIZED (SELECT fid, ST_SRID(geom) AS srid, ST_Transform(geom, 4326)::geography AS g FROM OUT)
			SELECT (min(srid), max(n), max(error) < 0.001) FROM (
				SELECT a.srid, count(*) AS n, max(abs(ST_Distance(a.g, b.g) / 400 - 1)) AS error
				FROM p a JOIN p b ON a.fid <> b.fid AND ST_DWithin(a.g, b.g, 500) GROUP BY a.fid, a.srid) d`,
			fmt.Sprintf("(%d,%d,t)", c.srid, c.neighbours))
	}
}

func TestStepsAcrossLongitude180(t *testing.T) {
	l := newLand(t)
	l.exec(`CREATE TABLE isle AS SELECT 1 AS id, ST_MakeEnvelope(179.99, -16.81, 179.9999, -16.8, 4326) AS geom;
		CREATE TABLE reef AS SELECT 1 AS id, ST_MakeEnvelope(-179.9999, -16.81, -179.99, -16.8, 4326) AS geom;
		CREATE TABLE bridge AS SELECT 1 AS id, 'SRID=4326;LINESTRING(179.99 -16.8, -179.992 -16.8)'::geometry AS geom`)
	l.run(`"candidates": {"area": {"table": "isle"}, "grid": {"metres": 100}, "near": {"table": "reef", "metres": 300}}`)
	l.expect("SELECT (count(*) > 20, bool_and(ST_DWithin(o.geom::geography, reef.geom::geography, 301))) FROM OUT o, reef", "(t,t)")
	l.run(`"lines": {"table": "bridge", "metres": 100}`)
	l.expect("SELECT (count(*), max(ST_XMax(geom) - ST_XMin(geom)) < 0.001) FROM OUT", "(20,t)")
}

func TestZonesKeepTheirTotals(t *testing.T) {
	l := newLand(t)
	const (
		step   = `"zones": {"table": "zones", "weight": "people", "each": 40, "exclude": {"table": "lake"}`
		points = "SELECT md5(ST_Collect(geom ORDER BY fid)::text) FROM OUT"
	)
	l.warned(l.run(step+`}`), "zones.exclude[0] wholly covers 1 row (id e)")
	l.expect("SELECT string_agg(concat_ws(' ', zone_id, n, total), ', ' ORDER BY zone_id) FROM (SELECT zone_id, count(*) AS n, round(sum(weight)::numeric, 6) AS total FROM OUT GROUP BY 1) z",
		"a 25 1000.000000, b 8 333.300000, c 1 7.000000, e 2 80.000000")
	l.expect("SELECT bool_and(ST_Intersects(p.geom, ST_MakeValid(z.geom)) AND ST_Intersects(ST_Transform(p.geom, 4326), lake.geom) = (z.id = 'e')) FROM OUT p JOIN zones z ON z.id = zone_id, lake", "true")
	first := l.text(points)
	l.run(step + `, "seed": 1}`)
	l.expect(points, first)
	if l.run(step + `, "seed": 0}`); l.text(points) == first {
		t.Error("another seed gave the same points")
	}
	l.exec("UPDATE zones SET geom = at('POLYGON((0 0, 5000 5000, 5000 5000.01, 0 0))') WHERE id = 'e'")
	result := l.run(step + `}`)
	l.warned(result, "1 row (id e) too thin")
	l.near("the people", *result.TotalWeight, 1420.3, 1e-6)
}

func TestLinesAreCutEvenly(t *testing.T) {
	l := newLand(t)
	result := l.run(`"lines": {"table": "roads", "metres": 25, "risk": "risk", "where": {"column": "id", "notIn": 2}}`)
	l.near("the total weight", *result.TotalWeight, 2000+3*1510, 1e-6)
	l.expect("SELECT (count(*), max(metres), max(abs(ST_Length(geom) - metres)) < 1e-6, round(ST_Length(ST_Union(geom)))) FROM OUT", "(141,25,t,3510)")
}

func TestAreasAreCutIntoCells(t *testing.T) {
	l := newLand(t)
	for _, shape := range []string{"SQUARE", "HEXAGON"} {
		result := l.run(`"areas": {"table": "zones", "metres": 70, "shape": "` + shape + `", "exclude": {"table": "lake"}}`)
		l.near("the area", *result.TotalWeight, 1e6+5e5+150+50-160000, 0.01)
		const dry = "(SELECT ST_Difference(ST_Union(ST_MakeValid(geom)), (SELECT ST_Transform(geom, 32618) FROM lake)) AS g FROM zones) dry"
		l.expect("SELECT bool_and(ST_DWithin(geom, g, 1e-6)) FROM OUT, "+dry, "true")
		grid := map[string]string{"SQUARE": "ST_SquareGrid(70", "HEXAGON": "ST_HexagonGrid(70 / sqrt(3)"}[shape]
		l.expect("SELECT array_agg(round(square_metres::numeric, 1) ORDER BY square_metres) FROM OUT WHERE square_metres > 0.1",
			l.text("SELECT array_agg(round(a::numeric, 1) ORDER BY a) FROM "+dry+", "+grid+", ST_Expand(g, 99)), ST_Area(ST_Intersection(geom, g)) a WHERE a > 0.1"))

		result = l.run(`"areas": {"table": "zones", "metres": 70, "shape": "` + shape + `", "weight": "people", "exclude": {"table": "lake", "metres": 20}}`)
		l.near("the people", *result.TotalWeight, 1420.3, 1e-6)
	}
}

func TestIncidentsAreSummedIntoCells(t *testing.T) {
	l := newLand(t)
	l.exec("SELECT setseed(0.5); CREATE TABLE calls AS SELECT i % 3 AS severity, ST_MakePoint(2000 * random() - 1000, 2000 * random() - 1000) AS geom FROM generate_series(1, 500) i")
	for shape, grid := range map[string]string{"SQUARE": "ST_SquareGrid(300", "HEXAGON": "ST_HexagonGrid(300 / sqrt(3)"} {
		l.run(`"incidents": {"table": "calls", "metres": 300, "weight": "severity", "outlines": true, "shape": "` + shape + `"}`)
		l.expect("SELECT array_agg((ST_AsText(geom, 3), incidents, weight)::text ORDER BY ST_AsText(geom, 3)) FROM OUT",
			l.text(`SELECT array_agg(c::text ORDER BY outline) FROM (SELECT ST_AsText(cell.geom, 3) AS outline, count(*), sum(severity)
				FROM `+grid+", ST_Expand('POINT(0 0)'::geometry, 1500)) cell JOIN calls ON ST_Intersects(cell.geom, calls.geom) GROUP BY 1) c"))
	}

	l.exec(`CREATE TABLE log AS SELECT id, ST_X(g) AS lon, ST_Y(g) AS lat FROM (VALUES (1, 'POINT(10 10)'), (2, 'POINT(30 50)'), (3, 'POINT(-9 0)')) v (id, wkt), ST_Transform(at(wkt), 4326) g
		UNION VALUES (4, 0, 0), (5, NULL, NULL)`)
	result := l.run(`"incidents": {"table": "log", "metres": 500, "area": {"table": "town"}}`)
	l.expect("SELECT (incidents, weight, ST_AsText(geom, 3)) FROM OUT", `(2,2,"POINT(400020 4075030)")`)
	for _, warning := range []string{"1 row (id 5) of public.log with no geometry", "1 row (id 4) of public.log in another part of the world", "1 row of public.log outside the area"} {
		l.warned(result, warning)
	}
}
