package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/pgsiting/pgsiting/internal/outcome"
)

func init() {
	register(suite{name: "questions", title: "Move one, add two, build in phases", order: 15, run: maltaQuestions})
}

func maltaQuestions(ctx context.Context, b *bench) error {
	const target = 15 // seconds
	pool, err := b.osmCity(ctx, "malta")
	if err != nil {
		return err
	}
	b.say("Malta's buildings and its fire stations under MEDIAN, with no candidates given, so that every junction is one before thinning. "+
		"Each question is asked through GraphQL with no travel costs cached, and timed from tables to layers. The target is %d s.", target)
	b.header("Question", "Candidates", "Routing, s", "Solving, s", "In all, s", "Target", "Proof")
	slowest := 0.0
	for _, q := range []struct{ name, settings string }{
		{"Move one", `"change": {"move": 1}`},
		{"Add two, with five alternatives 1 km apart", `"change": {"add": 2}, "alternatives": {"count": 5, "apartMetres": 1000}`},
		{"Three phases of 1, 1 and 2", `"phases": [1, 1, 2]`},
	} {
		if _, err := pool.Exec(ctx, "DELETE FROM siting.travel_cache"); err != nil {
			return err
		}
		s, err := solveByGraphQL(ctx, b, pool, `{"name": "question", "demand": {"table": "osm.demand"}, "stations": {"table": "osm.fire_stations"},
			"travel": `+osmRoads+`, `+q.settings+`}`)
		if err != nil {
			return err
		}
		var candidates, scored int
		if err := pool.QueryRow(ctx, "SELECT count(*), count(score) FROM siting_results.question_stations WHERE role = 'CANDIDATE'").Scan(&candidates, &scored); err != nil {
			return err
		}
		t := s.Seconds
		b.row(q.name, fmt.Sprintf("%d, of which %d scored", candidates, scored), fmt.Sprintf("%.1f", t.Route), fmt.Sprintf("%.1f", t.Solve), fmt.Sprintf("%.1f", t.Total), verdict(t.Total <= target), proofOf(s))
		slowest = max(slowest, t.Total)
	}
	b.headline("Move one, add two with five alternatives, and three phases on Malta's junctions, each within %.1f s", slowest)
	return nil
}

func proofOf(s *outcome.Summary) string {
	unproven := slices.ContainsFunc(s.Alternatives, func(a outcome.Alternative) bool { return !a.Optimal })
	switch {
	case s.Optimal && len(s.Alternatives) > 0 && !unproven:
		return fmt.Sprintf("all %d optimal", len(s.Alternatives))
	case s.Optimal && unproven:
		return "the first is optimal"
	case s.Optimal:
		return "optimal"
	case s.Gap != nil:
		return fmt.Sprintf("within %.2g%%", 100**s.Gap)
	}
	return "none"
}
