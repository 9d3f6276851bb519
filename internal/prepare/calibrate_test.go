package prepare_test

import (
	"strconv"
	"testing"
)

func TestCalibrationByReach(t *testing.T) {
	l := newLand(t)
	// The route's ends are at the stations, so its farthest point is no vertex.
	l.exec(`CREATE TABLE bases AS SELECT ST_Project(ST_Point(103.8, 1.35)::geography, metres, 1) AS geog FROM unnest(ARRAY[0, 0, 10600]) metres;
		CREATE TABLE route AS SELECT ST_Transform(ST_MakeLine(geog::geometry), 3857) AS geom FROM bases`)
	fit := l.run(`"calibrate": {"stations": {"table": "bases"}, "turnout": 1, "reach": {"table": "route", "time": 8}}`).Fit
	l.near("the farthest point", fit.FarthestMetres, 5300, 0.1)
	l.near("K", fit.PerKm, 1.32, 0.001)
	l.expect("SELECT predicted BETWEEN 7.9999 AND 8 FROM OUT", "true")

	// With a station at each corner, the middle of the town is the farthest.
	l.exec("CREATE TABLE corners AS SELECT p.geom FROM town, ST_DumpPoints(geom) p")
	fit = l.run(`"calibrate": {"stations": {"table": "corners"}, "reach": {"table": "town", "time": 300}}`).Fit
	l.expect("SELECT ST_AsText(geom, 2) FROM OUT", "POINT(401000 4075500)")
	l.near("the farthest point", fit.FarthestMetres, 1118.3, 0.1)
	fit = l.run(`"calibrate": {"stations": {"table": "stations", "where": {"column": "id", "equals": 1}}, "reach": {"table": "town", "time": 300}}`).Fit
	l.near("the farthest point from one station", fit.FarthestMetres, 2062.1, 0.1)
}

func TestCalibrationByResponses(t *testing.T) {
	l := newLand(t)
	l.exec(`SELECT setseed(0.75);
		CREATE TABLE calls AS SELECT i AS id, s.id::text AS unit, 200 * random() AS noise, g AS geom, ST_Distance(ST_Transform(g, 4326)::geography, ST_Transform(s.geom, 4326)) AS metres
		FROM generate_series(1, 200) i JOIN stations s ON s.id = 1 + i % 2, LATERAL (SELECT ST_Translate(at('POINT(0 0)'), 10 * i, i * i % 997) AS g) p;
		ALTER TABLE calls ADD seconds float8; UPDATE calls SET seconds = 60 + 0.08 * metres + noise WHERE id > 1`)
	number := func(query string) float64 {
		value, err := strconv.ParseFloat(l.text(query), 64)
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
	const step = `"calibrate": {"stations": {"table": "stations"}, "responses": {"table": "calls", "time": "seconds"`
	result := l.run(step + `, "station": "unit"}}`)
	l.warned(result, "left out 1 row (id 1) of public.calls with no time")
	l.near("the factor", result.Fit.Factor, number("SELECT regr_slope(seconds, metres) FROM calls"), 1e-9)
	l.near("the turnout", result.Fit.Turnout, number("SELECT regr_intercept(seconds, metres) FROM calls"), 1e-6)
	l.near("R²", *result.Fit.RSquared, number("SELECT regr_r2(seconds, metres) FROM calls"), 1e-9)
	l.near("the RMS error", *result.Fit.RMSError, number("SELECT sqrt(avg(residual ^ 2)) FROM OUT"), 1e-9)
	l.near("the margin", *result.Fit.PerKmMargin, number("SELECT 1972.08 * sqrt(sum(residual ^ 2) / 197 / regr_sxx(observed, metres)) FROM OUT"), 1e-3)

	result = l.run(step + `, "station": "unit"}, "turnout": 60}`)
	l.near("the factor through a given turnout", result.Fit.Factor, number("SELECT sum(metres * (seconds - 60)) / sum(metres ^ 2) FROM calls WHERE id > 1"), 1e-9)

	l.warned(l.run(step+`}}`), "the fit is poor")
	l.expect("SELECT bool_and(station_id = CASE WHEN ST_X(geom) < 401000 THEN 1 ELSE 2 END) FROM OUT WHERE ST_X(geom) <> 401000", "true")
}
