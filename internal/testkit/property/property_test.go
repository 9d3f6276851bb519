package property

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/analysis"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/testkit/apitest"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

var (
	seeds    = flag.String("seeds", defaultSeeds, "one seed, or FIRST:END")
	without  = flag.String("without", "", "features to leave out, with commas, to find the one at fault")
	allDoors = flag.Bool("doors", false, "check the tables and every door for each seed, and not only for some")
)

const defaultSeeds = "0:100"

func TestMain(m *testing.M) { pgtest.Main(m) }

func seedRange(t *testing.T, text string) (first, end int) {
	if _, err := fmt.Sscanf(text, "%d:%d", &first, &end); err == nil {
		return first, end
	}
	first, err := strconv.Atoi(text)
	if err != nil {
		t.Fatalf("-seeds %s: give one number, or FIRST:END", text)
	}
	return first, first + 1
}

func TestDrawnScenarios(t *testing.T) {
	pool := pgtest.New(t)
	pgtest.Exec(t, pool, calibrationSQL)
	t.Setenv("DATABASE_URL", pool.Config().ConnString())
	server := apitest.Start(t, pool)
	first, end := seedRange(t, *seeds)
	for seed := first; seed < end; seed++ {
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			c := &trial{T: t, pool: pool, server: apitest.Client{T: t, URL: server.URL}, seed: seed}
			c.q = c.draw()
			for _, step := range c.q.steps() {
				c.oracle = newOracle(step, c.mustSolve)
				c.steps = append(c.steps, c.oracle)
			}
			c.answer = c.solve(c.q)
			c.checkAgainstEnumeration()
			c.checkMends()
			c.checkInvariants()
			c.checkDoors()
		})
	}
}

// The default seeds must try everything, in questions that have a plan.
func TestEveryKindAndFeatureIsDrawn(t *testing.T) {
	drawn := map[string]bool{effectiveForce.Kind: true} // It has a test of its own.
	first, end := seedRange(t, defaultSeeds)
	for seed := first; seed < end; seed++ {
		if q := draw(seed, nil); len(q.steps()[0].plans()) > 0 {
			for _, name := range q.describe() {
				drawn[name] = true
			}
		}
	}
	for _, k := range scenario.Kinds {
		if !drawn[string(k.Kind)] {
			t.Errorf("no question has the kind %s; add it to kinds", k.Kind)
		}
	}
	for _, f := range features {
		if !drawn[f.name] {
			t.Errorf("no question has the feature %s; raise its chance", f.name)
		}
	}
}

// describe names the question's kinds and features.
func (q *question) describe() []string {
	names := []string{q.Model.Kind}
	for _, part := range q.Model.Parts {
		names = append(names, part.Kind)
	}
	for _, f := range q.features {
		names = append(names, f.name)
	}
	return names
}

// answer is a summary as the manual describes it, or a refusal.
type answer struct {
	refusal                      string
	Run, Stopped                 string
	Objective                    float64
	Maximise, Optimal            bool
	Bound                        *float64
	Open                         []openSite
	ServedWeight, UnservedWeight float64
	Parts                        []float64
	Front                        []struct {
		Parts []float64
		Open  []openSite
	}
	Outlooks []struct {
		Weight                  string
		Objective, ServedWeight float64
	}
	Changes struct {
		Opens, Shuts []openSite
		Moves        []struct{ From, To openSite }
	}
	Alternatives, Phases []struct {
		Objective float64
		Open      []openSite
		Optimal   bool
	}
	Fleet struct {
		Changes []struct {
			Unit, Type string
			Crew       int
			To         *openSite
		}
	}
	WarningDetails []struct{ Code string }
}

func (a answer) String() string { return cmp.Or(a.refusal, asJSON(a)) }

func (a answer) warns(codes ...string) bool {
	return slices.ContainsFunc(a.WarningDetails, func(w struct{ Code string }) bool { return slices.Contains(codes, w.Code) })
}

// trial is one seed's question, with the product's answer and the oracle's.
type trial struct {
	*testing.T
	pool   *pgxpool.Pool
	server apitest.Client
	seed   int
	q      *question
	// steps has an oracle for each phase, or else only one. oracle is the last.
	steps  []*oracle
	oracle *oracle
	answer answer
	// loaded is the SQL that made the tables as they stand.
	loaded string
}

func (c *trial) draw() *question { return draw(c.seed, strings.Split(*without, ",")) }

// fail ends the trial, with all that it takes to run a question again.
func (c *trial) fail(q *question, format string, args ...any) {
	c.Helper()
	sql := q.sql()
	if q.Travel.Calibration != "" {
		sql += calibrationSQL
	}
	c.Fatalf("%s\n-seeds %d draws %v\n%s\n%s", fmt.Sprintf(format, args...), c.seed, q.describe(), q.json(), sql)
}

func (c *trial) load(q *question) {
	if sql := q.sql(); sql != c.loaded {
		pgtest.Exec(c, c.pool, sql)
		c.loaded = sql
	}
}

// solve runs the pipeline up to the summary, and writes nothing.
func (c *trial) solve(q *question) answer {
	c.Helper()
	c.load(q)
	s, err := scenario.Parse([]byte(q.json()))
	if err != nil {
		c.fail(q, "the scenario is not read: %v", err)
	}
	solved, err := analysis.Solve(c.Context(), analysis.Job{Pool: c.pool, Scenario: s})
	if fault.IsInput(err) && !strings.Contains(err.Error(), "%!") {
		return answer{refusal: err.Error()}
	} else if err != nil {
		c.fail(q, "the run failed: %v", err)
	}
	return c.parse(asJSON(solved.Summary))
}

func (c *trial) mustSolve(q *question) answer {
	c.Helper()
	a := c.solve(q)
	if a.refusal != "" {
		c.fail(q, "refused: %s", a)
	}
	return a
}

func (c *trial) parse(summary string) (a answer) {
	c.Helper()
	if err := json.Unmarshal([]byte(summary), &a); err != nil {
		c.fail(c.q, "%v in the summary %s", err, summary)
	}
	return a
}
