package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/history/performance"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/testkit/shareddata"
)

func init() {
	register(suite{name: "replay", title: "A replay of San Francisco's engines", order: 57, run: replaySuite})
}

// replayed is a table of records as a history.
func replayed(table string) string {
	return `{"table": "` + table + `", "call": "call", "priority": "priority", "available": "available", ` + historyStamps + `}`
}

func replaySuite(ctx context.Context, b *bench) error {
	pool, err := b.dispatchCities(ctx)
	if err != nil {
		return err
	}
	if err := shareddata.LoadSanFranciscoCalls(ctx, pool, "sf_runs"); err != nil {
		return err
	}
	_, err = pool.Exec(ctx, `DELETE FROM sf_runs WHERE type <> 'ENGINE'; CREATE TABLE sf_engines AS SELECT DISTINCT unit AS id, home, type FROM sf_runs;
		CREATE VIEW runs2020 AS SELECT * FROM sf_runs WHERE received >= '2020-01-01'; CREATE VIEW runs2017 AS SELECT * FROM sf_runs WHERE received < '2020-01-01'`)
	if err != nil {
		return err
	}
	b.say("Every run of the city's 44 engines (DataSF, PDDL; roads © OpenStreetMap contributors), replayed on road metres against today's stations. " +
		"The share is that of first engines within 240 s of travel. The error in runs is summed over the engines, and that in utilisation is their mean. " +
		"The targets, for April 2020, are 75%% of the runs, 10%% and 3 points. Both spells were in view when it was chosen to rank stations without their learnt turnouts, to give a priority its own speed, to learn from the replayed records how stations are ranked and when units were absent, and to have station 42 leave by its street and not by the ramp beside it.")
	b.header("Calls", "Calibrated on", "Runs", "Real engine", "Error in runs", "Share: replayed, real", "Utilisation: replayed, real", "Its error for an engine", "Targets")
	names := map[string]string{"runs2020": "2 to 13 April 2020", "runs2017": "31 December 2016 to 7 January 2017"}
	for table := range names {
		_, _, failure := prepareStep(ctx, pool, `{"name": "fit_%s", "calibrate": {"history": %s, "stations": {"table": "sf_stations"}, "travel": {%s}}}`, table, replayed(table), byMetres)
		err = errors.Join(err, failure)
	}
	for k, c := range [][2]string{{"runs2020", "runs2020"}, {"runs2020", "runs2017"}, {"runs2017", "runs2017"}, {"runs2017", "runs2020"}} {
		if err != nil {
			return err
		}
		var run solved
		if run, err = b.replay(ctx, pool, c[1], `"simulation": {"replay": `+replayed(c[0])+`}`); err != nil {
			return err
		}
		r := run.Responses
		fit, travel, load := r.Fit, r.City(performance.Travel, false), r.Loads[0]
		pair := func(today, real float64) string { return measure.Percent(today) + ", " + measure.Percent(real) }
		b.row(names[c[0]], map[bool]string{true: "The same", false: "The other spell"}[c[0] == c[1]], r.Runs, measure.Percent(*fit.SameUnit), measure.Percent(*fit.RunsError),
			pair(travel.Today.Share, travel.Real.Share), pair(*load.Today.Utilisation, *load.Real.Utilisation), fmt.Sprintf("%.2f points", 100**fit.UtilisationError),
			verdict(*fit.SameUnit >= 0.75 && *fit.RunsError <= 0.1 && math.Abs(*fit.ShareError) <= 0.03))
		if k == 0 {
			b.headline("The real engine on %s of runs, runs by engine within %s, and %s within 240 s against a real %s",
				measure.Percent(*fit.SameUnit), measure.Percent(*fit.RunsError), measure.Percent(travel.Today.Share), measure.Percent(travel.Real.Share))
		}
	}
	return replayAtScale(ctx, b, pool)
}

// replay runs San Francisco's engines under the calibration of one spell.
func (m *machine) replay(ctx context.Context, pool *pgxpool.Pool, spell, settings string) (solved, error) {
	s, err := scenario.Parse([]byte(`{"name": "replayed", "demand": {"table": "sf_demand", "weight": "calls"}, "stations": {"table": "sf_stations"},
		"fleet": {"table": "sf_engines", "station": "home", "type": "type"}, "travel": {` + byMetres + `, "calibration": "fit_` + spell + `"}, ` + settings + `}`))
	if err != nil {
		return solved{}, err
	}
	return m.solveByCommand(ctx, pool, s)
}

func replayAtScale(ctx context.Context, b *bench, pool *pgxpool.Pool) error {
	size := 330_000
	if b.quick {
		size = 5000
	}
	if _, err := generateRecords(ctx, pool, size); err != nil {
		return err
	}
	b.say("Generated records of a large city's year on the same stations and roads. Each is one `pgsiting solve`, from the tables to all the layers.")
	b.header("Played", "Calls", "Runs", "Seconds", "Of which playing", "Peak MB")
	for _, c := range []struct{ words, settings string }{
		{"Today", `}`},
		{"Today and one more station, and both with a fifth more calls", `, "growth": 1.2}, "change": {"add": 1}, "candidates": {"points": [{"longitude": -122.48, "latitude": 37.745}]}`},
	} {
		run, err := b.replay(ctx, pool, "runs2020", `"simulation": {"replay": `+replayed("generated")+c.settings)
		if err != nil {
			return err
		}
		b.row(c.words, run.Responses.Calls, run.Responses.Runs, fmt.Sprintf("%.1f", run.wall), fmt.Sprintf("%.1f", run.Seconds.Solve), fmt.Sprintf("%.0f", run.megabytes))
	}
	return nil
}
