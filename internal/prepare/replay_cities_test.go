package prepare_test

import (
	"math"
	"testing"

	"github.com/pgsiting/pgsiting/internal/testkit/apitest"
	"github.com/pgsiting/pgsiting/internal/testkit/shareddata"
)

// The engines of April 2020, replayed through GraphQL, are judged by plain SQL on the records.
func TestSanFranciscoIsReplayed(t *testing.T) {
	l := newLand(t)
	l.loaded(shareddata.LoadSanFranciscoCalls(t.Context(), l.pool, "cad"), shareddata.LoadStations(t.Context(), l.pool, "houses", "san-francisco"),
		shareddata.LoadSanFranciscoRoads(t.Context(), l.pool, "streets"))
	l.exec(`DELETE FROM houses WHERE id = 49; DELETE FROM cad WHERE type <> 'ENGINE' OR received < '2020-01-01';
		CREATE TABLE engines AS SELECT DISTINCT unit AS id, home, type FROM cad;
		CREATE TABLE firsts AS SELECT DISTINCT ON (call) call, unit, date_part('epoch', on_scene - en_route) AS took FROM cad WHERE on_scene IS NOT NULL ORDER BY call, on_scene, unit`)
	const (
		roads   = `"roads": {"table": "streets", "cost": "metres", "reverseCost": "closed"}`
		records = `{"table": "cad", "call": "call", "unit": "unit", "type": "type", "station": "home", "priority": "priority", ` + allStamps + `}`
	)
	l.run(`"calibrate": {"history": ` + records + `, "stations": {"table": "houses"}, "travel": {` + roads + `}}`)
	api := apitest.Start(t, l.pool)
	run := api.Solve(`{"name": "now", "demand": {"table": "houses"}, "stations": {"table": "houses"}, "fleet": {"table": "engines", "station": "home", "type": "type"},
		"travel": {` + roads + `, "calibration": "out"}, "simulation": {"replay": ` + records + `}, "output": {"areas": false, "streets": false}}`)
	reply := api.Do(`query ($id: ID!) { run(id: $id) { summary { responses { days fit { sameUnit runsError shareError utilisationError poor } } } } }`, map[string]any{"id": run})
	figure := func(name string) float64 {
		value, _ := reply.Get("run.summary.responses." + name).(float64)
		return value
	}
	t.Log(reply.Data)

	const byUnit = ` FROM siting_results.now_units JOIN (SELECT unit, count(*) AS n, sum(date_part('epoch', available - dispatched)) / (12 * 86400) AS busy FROM cad GROUP BY unit) r ON unit = unit_id`
	runsError := l.number("SELECT (sum(abs(runs - n)) / sum(n))::float8" + byUnit)
	shareError := l.number("SELECT avg((travel <= 240)::int)::float8 - (SELECT avg((took <= 240)::int) FROM firsts WHERE took > 0) FROM siting_results.now_calls")
	// The first engine to arrive is a stricter test than the summary's, which pairs a call's units in any order.
	sameFirst := l.number("SELECT avg((unit = unit_id)::int)::float8 FROM siting_results.now_calls JOIN firsts USING (call)")
	if min(figure("fit.sameUnit"), sameFirst) < 0.75 || runsError > 0.1 || math.Abs(shareError) > 0.03 || figure("days") != 12 || reply.Get("run.summary.responses.fit.poor") != false {
		t.Errorf("the same first engine at %.3f, runs off by %.3f, the share by %.3f; the summary has %v", sameFirst, runsError, shareError, reply.Data)
	}
	l.near("the error in runs", figure("fit.runsError"), runsError, 0.003)
	l.near("the error in the share", figure("fit.shareError"), shareError, 0.003)
	l.near("the error in utilisation", figure("fit.utilisationError"), l.number("SELECT avg(abs(utilisation - busy))"+byUnit), 0.0005)
	l.expectNear("SELECT sum(utilisation) / sum(busy)"+byUnit, 1, 0.05)
}
