package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

// avenue makes the tables of an avenue with homes at 0, 100 and 200. Today's stations are at 10, at 20
// with three units, and at 30 with none. The lots are at 0, 100, 190 and 200.
func avenue(t *testing.T) *pgxpool.Pool {
	pool := pgtest.New(t)
	pgtest.Exec(t, pool, `
		CREATE TABLE homes (id int PRIMARY KEY, people float8, later float8, geom geometry);
		INSERT INTO homes VALUES (1, 10, 10, 'POINT(0 0)'), (2, 1, 50, 'POINT(100 0)'), (3, 10, 10, 'POINT(200 0)');
		CREATE TABLE lots (id int PRIMARY KEY, geom geometry);
		INSERT INTO lots VALUES (1, 'POINT(0 0)'), (2, 'POINT(100 0)'), (3, 'POINT(190 0)'), (4, 'POINT(200 0)');
		CREATE TABLE stations (id int PRIMARY KEY, name text, units int, listed bool, leased text, geom geometry);
		INSERT INTO stations VALUES (1, 'Quay', 1, NULL, 'Yes', 'POINT(10 0)'), (2, 'Mill', 3, true, 'no', 'POINT(20 0)'), (3, 'Old', 0, false, '', 'POINT(30 0)')`)
	return pool
}

func told(c *outcome.Changes) string {
	text := fmt.Sprintf("opens %s, shuts %s", outcome.Labels(c.Opens), outcome.Labels(c.Shuts))
	for _, move := range c.Moves {
		text += fmt.Sprintf(", moves %s %g to %s", move.From.Label, *move.Metres, move.To.Label)
	}
	return text
}

func TestChangeSaysWhatOpensShutsAndMoves(t *testing.T) {
	const stations = `"stations": {"table": "stations", "units": "units"%s}, "change": %s`
	pool := avenue(t)
	for _, c := range []struct {
		more, change, want string
		objective          float64
		units              []int
	}{
		{"", `{"move": 1}`, "opens , shuts , moves Mill 180 to Candidate 4", 100 + 90, []int{1, 0, 0, 0, 0, 0, 3}},
		{`, "fixed": "listed"`, `{"move": 1}`, "opens , shuts , moves Quay 190 to Candidate 4", 200 + 80, []int{0, 3, 0, 0, 0, 0, 1}},
		{`, "fixed": "leased"`, `{"close": 1}`, "opens , shuts Mill", 100 + 90 + 1900, []int{1, 0, 0, 0, 0, 0, 0}},
		{"", `{"add": 1}`, "opens Candidate 4, shuts ", 100 + 80, []int{1, 3, 0, 0, 0, 0, 1}},
		{`, "fixed": "listed"`, `{"add": 1, "close": 1}`, "opens Candidate 4, shuts Quay", 200 + 80, []int{0, 3, 0, 0, 0, 0, 1}},
	} {
		got, err := solveLane(t, pool, fmt.Sprintf(stations, c.more, c.change))
		if err != nil {
			t.Fatalf("%s: %v", c.change, err)
		}
		if s := got.Summary; told(s.Changes) != c.want || s.Objective != c.objective || !s.Optimal || !slices.Equal(got.Units, c.units) {
			t.Errorf("%s%s: %s, for %v at %g", c.change, c.more, told(s.Changes), got.Units, s.Objective)
		}
	}
}

func TestAlternativesAndScoresAreWritten(t *testing.T) {
	pool := avenue(t)
	s := parseOver(t, `"name": "a", "demand": {"table": "homes", "weight": "people"}, "candidates": {"table": "lots"}, "travel": {"straightLine": {}},
		"stations": {"table": "stations", "units": "units"}, "change": {"add": 1}, "alternatives": {"count": 2, "apartMetres": 50}`)
	summary, err := Run(t.Context(), Job{Pool: pool, Scenario: s})
	if err != nil {
		t.Fatal(err)
	}
	// Lot 3 is the second best, but is 10 from the first.
	if second := summary.Alternatives[1]; second.Objective != 1100 || second.Behind != 920 || !second.Optimal || told(&second.Changes) != "opens Candidate 2, shuts " {
		t.Errorf("the second plan is %+v", second)
	}
	var plans, scores string
	err = pool.QueryRow(t.Context(), `SELECT
		(SELECT string_agg(concat_ws(' ', alternative, objective, ST_X(ST_GeometryN(geom, 1))), ', ' ORDER BY alternative) FROM siting_results.a_alternatives),
		(SELECT string_agg(concat_ws(' ', site_id, score, score_loss, round(suitability::numeric, 2)), ', ' ORDER BY fid) FROM siting_results.a_stations)`).Scan(&plans, &scores)
	if err != nil || plans != "1 180 200, 2 1100 100" || scores != "1, 2, 3 1870 1690 0.01, 1 1880 1700 0.00, 2 1100 920 0.46, 3 280 100 0.94, 4 180 0 1.00" {
		t.Errorf("got %q and %q, %v", plans, scores, err)
	}
}

func TestPhasesFollowTheirOwnWeights(t *testing.T) {
	pool := avenue(t)
	for _, c := range []struct {
		settings   string
		objectives []float64
	}{
		// Lot 2 alone costs 2000, but then leaves 1000. Lot 4 costs 2100, and leaves 100.
		{`"phases": [1, 1]`, []float64{2100, 100}},
		{`"phases": [1, 1], "demand": {"table": "homes", "phaseWeights": ["people", "later"]}`, []float64{2000, 1000}},
		{`"phases": [1, 1], "demand": {"table": "homes", "phaseWeights": ["people", "later"]},
			"travel": {"straightLine": {}, "periods": [{"name": "day", "share": 0.7}, {"name": "night", "share": 0.3}]}`, []float64{2000, 1000}},
	} {
		got, err := solveLane(t, pool, c.settings)
		if err != nil {
			t.Fatal(err)
		}
		s := got.Summary
		if want := c.objectives[0] + c.objectives[1]; math.Abs(s.Objective-want) > 1e-9 || !s.Optimal || len(s.Phases[0].Built) != 1 || !outcome.SamePlan(s.Phases[1].Open, s.Open) {
			t.Errorf("%s: got %g from %+v, want %g", c.settings, s.Objective, s.Phases, want)
		}
	}
}

func TestQuestionsAreRefusedByName(t *testing.T) {
	const stations = `"stations": {"table": "stations", "units": "units", "fixed": "listed"}, `
	pool := avenue(t)
	for settings, want := range map[string]string{
		stations + `"change": {"close": 2}`:                                                        "change.close: closing 2 of today's 2 stations leaves none open",
		stations + `"change": {"add": 6}`:                                                          "change.add: 6 more stations cannot open on 5 candidates",
		stations + `"change": {"add": 1}, "open": 3`:                                               "change already says how many",
		stations + `"change": {}`:                                                                  "change is empty",
		`"stations": {"table": "stations", "fixed": "name"}, "change": {"move": 1}`:                "neither true nor false in column \"name\"",
		`"phases": [2, 3]`:                                                                         "5 stations cannot be open on 4 sites after phase 2",
		`"phases": [1], "alternatives": {"count": 2}`:                                              "phases cannot be combined with alternatives",
		`"phases": [1, 1], "demand": {"table": "homes", "phaseWeights": ["people"]}`:               "1 column for 2 phases",
		`"phases": [1, 1], "cutoff": 20, "model": {"kind": "SET_COVER"}`:                           "after phase 1, ",
		`"phases": [1], "cutoff": 200, "model": {"kind": "RELIABLE_COVER", "callsPerStation": 50}`: "cannot be combined with PARETO",
	} {
		s, err := scenario.Parse(overlay(t, `"name": "a", "demand": {"table": "homes"}, "candidates": {"table": "lots"}, "travel": {"straightLine": {}}`, settings))
		if err == nil {
			_, err = Solve(t.Context(), Job{Pool: pool, Scenario: s})
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", settings, err, want)
		}
	}
}
