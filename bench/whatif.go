package main

import (
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/pgsiting/pgsiting/internal/scenario"
)

func init() {
	register(suite{name: "whatif", title: "What-ifs on Porto", order: 76, run: whatIfSuite})
}

func whatIfSuite(ctx context.Context, b *bench) error {
	const people, mostSeconds, leastRatio = 10, 0.12, 10
	pool, err := b.osmCity(ctx, "porto")
	if err != nil {
		return err
	}
	for name, count := range map[string]int{"whatif_demand": 30_000, "whatif_stations": 25, "whatif_places": 100} {
		if err := osmPoints(ctx, pool, name, count); err != nil {
			return err
		}
	}
	rows, _ := pool.Query(ctx, `SELECT format('move: [{role: STATION, id: %s, longitude: %s, latitude: %s}]', 1 + id % 25, ST_X(geom), ST_Y(geom)) FROM osm.whatif_places ORDER BY id`)
	moves, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		return err
	}
	url, stop, err := dashboardServer(ctx, b, pool.Config().ConnString())
	if err != nil {
		return err
	}
	defer stop()
	length := 5 * time.Second
	if b.quick {
		length = time.Second
	}
	b.say("30,000 points and 25 stations on Porto's roads, under `MEDIAN` with the NFPA 1710 standards. Each `whatIf` moves a station to a random place, over HTTP. "+
		"The run is `pgsiting solve` of today's plan with its routes cached. Times are medians over %s. "+
		"The %d people each ask again as soon as they have an answer. The targets are about 100 ms for the figures, %d times sooner than the run, and no errors.", length, people, leastRatio)
	b.header("Cutoff", "Run, s", "First question, s", "Figures, ms", "Times sooner", "With the changed streets, ms", fmt.Sprintf("Figures for %d people at once, ms", people), "Errors", "Target")
	for _, cutoff := range []string{"300", "null"} {
		s, err := scenario.Parse(fmt.Appendf(nil, `{"name": "whatif", "demand": {"table": "osm.whatif_demand", "weight": "weight"}, "stations": {"table": "osm.whatif_stations"},
			"travel": %s, "cutoff": %s, "output": {"preset": "NFPA_1710"}}`, osmRoads, cutoff))
		if err != nil {
			return err
		}
		var run solved
		for range 2 {
			if run, err = b.solveByCommand(ctx, pool, s); err != nil {
				return err
			}
		}
		var failures []error
		seconds := func(fields string, clients int, length time.Duration) float64 {
			queries := make([]string, len(moves))
			for k, move := range moves {
				queries[k] = fmt.Sprintf(`{ whatIf(run: %s, %s) { stale measures { city { mean p90 within { share } standards { share } } before { mean p90 } } %s } }`, run.Run, move, fields)
			}
			times, failed := dashboardLoad(ctx, url, queries, clients, 0, length)
			failures = append(failures, failed...)
			return middle(times)
		}
		first, alone, streets, together := seconds("", 1, 0), seconds("", 1, length), seconds("streets", 1, length), seconds("", people, length)
		ratio := run.Seconds.Total / alone
		b.row(strings.Replace(cutoff, "null", "none", 1), fmt.Sprintf("%.2f", run.Seconds.Total), fmt.Sprintf("%.2f", first), fmt.Sprintf("%.0f", 1000*alone), fmt.Sprintf("%.0f", ratio),
			fmt.Sprintf("%.0f", 1000*streets), fmt.Sprintf("%.0f", 1000*together), len(failures), verdict(alone <= mostSeconds && ratio >= leastRatio && len(failures) == 0))
		if cutoff == "300" {
			b.headline("%.0f ms for 30,000 points, %.0f times sooner than the run", 1000*alone, ratio)
		}
		if len(failures) > 0 {
			fmt.Fprintln(os.Stderr, "first error:", failures[0])
		}
	}
	return nil
}
