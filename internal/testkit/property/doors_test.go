package property

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pgsiting/pgsiting/internal/cli"
	"github.com/pgsiting/pgsiting/internal/testkit/apitest"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

// One seed in so many has its tables checked, and one in so many every door and layer.
const tablesEvery, doorsEvery = 3, 25

// checkDoors wants the same figures wherever a user can read them.
func (c *trial) checkDoors() {
	every := *allDoors || c.seed%doorsEvery == 0
	if c.answer.refusal != "" || !every && c.seed%tablesEvery != 0 {
		return
	}
	q := c.draw()
	threshold := cmp.Or(q.Cutoff, 150)
	q.Output = columns{"thresholds": []float64{threshold}, "areas": every, "streets": every, "qgis": every, "scores": q.Phases == nil}
	c.load(q)
	same := func(door, summary string) answer {
		a := c.parse(summary)
		if !slices.Equal(a.Open, c.answer.Open) || a.Optimal != c.answer.Optimal || compareRanks(a.figures(), c.answer.figures()) != 0 {
			c.fail(q, "%s gives %s\nand the pipeline %s", door, a, c.answer)
		}
		return a
	}
	run := same("solve --json", c.command(q, "solve", "-", "--json")).Run
	c.checkTables(q, threshold)
	share := pgtest.Value[float64](c, c.pool, "SELECT share FROM siting_results.drawn_thresholds WHERE plan = 'AFTER' AND scope = 'CITY'")
	if finding := headline.FindString(c.command(q, "report", run)); !shows(finding, 100*share, 0.1) {
		c.fail(q, "the report's headline lacks the share %g: %s", share, finding)
	}
	c.checkScores(q)
	c.checkMeasures(q, run)
	c.checkWhatIf(q, run)
	if !every {
		return
	}
	q.Output = columns{"areas": false, "streets": false, "qgis": false}
	if text := c.command(q, "solve", "-"); !shows(text, c.answer.Objective, 1e-5*max(1e-6, math.Abs(c.answer.Objective))) {
		c.fail(q, "the terminal lacks the objective %g:\n%s", c.answer.Objective, text)
	}
	reply := c.server.Do(`query ($id: ID!) { run(id: $id) {
		summary { objective optimal servedWeight unservedWeight parts open { role id units } } } }`, columns{"id": c.server.Solve(q.json())})
	same("GraphQL", asJSON(reply.Get("run.summary")))
	submitted := apitest.Submit(c, c.pool, q.json())
	pgtest.Exec(c, c.pool, "SELECT siting.wait($1, 300)", submitted)
	same("SQL", pgtest.Value[string](c, c.pool, "SELECT coalesce(summary::text, error) FROM siting.my_runs WHERE id = $1", submitted))
}

// checkMeasures holds GraphQL's measures against the summary, and what they say of today against the oracle.
func (c *trial) checkMeasures(q *question, run string) {
	reply := c.server.Do(`query ($id: ID!) { run(id: $id) { measures {
		city { unservedWeight } before { unservedWeight } objective { before after } } } }`, columns{"id": run})
	wants := map[string]float64{"city.unservedWeight": c.answer.UnservedWeight, "objective.after": c.answer.planObjective()}
	if today := q.today(); q.Model.Combine == "" && q.Demand["outlooks"] == nil && today.units() > 0 && !c.answer.rough() && !isScaled(q) {
		// Today's units get the calls that make the plan's so busy.
		before := *c.oracle
		before.fleet = q.planOf(c.answer.Open).units()
		value, all := before.valuer(&q.Model.goal, outlooksOf(q.Demand)[0].Weight)
		w := value(today)
		if w.objective < never {
			wants["objective.before"] = w.objective
		}
		if q.Model.Busy == 0 {
			wants["before.unservedWeight"] = all - w.served
		}
	}
	for path, want := range wants {
		// The objectives are left out where today's cannot be stated.
		if got, ok := reply.Get("run.measures." + path).(float64); ok && !near(got, want) || !ok && !strings.HasPrefix(path, "objective") {
			c.fail(q, "GraphQL's measures.%s is not %g: %v", path, want, reply.Get("run.measures"))
		}
	}
}

func (a answer) figures() []float64 {
	return append([]float64{a.Objective, a.ServedWeight, a.UnservedWeight}, a.Parts...)
}

// command runs the command line with the question on its standard input, and returns what it prints.
func (c *trial) command(q *question, args ...string) string {
	var out, log strings.Builder
	if cli.Main(args, strings.NewReader(q.json()), &out, &log) != 0 {
		c.fail(q, "pgsiting %v failed: %s", args, &log)
	}
	return out.String()
}

var (
	headline = regexp.MustCompile(`(?s)class="finding".*?</p>`)
	number   = regexp.MustCompile(`-?\d[\d,]*(\.\d+)?`)
)

// shows reports whether a text has a number within a margin of a value.
func shows(text string, value, margin float64) bool {
	return slices.ContainsFunc(number.FindAllString(text, -1), func(digits string) bool {
		shown, err := strconv.ParseFloat(strings.ReplaceAll(digits, ",", ""), 64)
		return err == nil && math.Abs(shown-value) <= margin
	})
}

// checkTables holds the result tables against the summary, the drawn rows and each other.
func (c *trial) checkTables(q *question, threshold float64) {
	a, p := c.answer, q.planOf(c.answer.Open)
	var all, closest float64
	for _, o := range outlooksOf(q.Demand) {
		rows := q.rows(q.Demand, o.Weight, q.Cutoff)
		all += o.Probability * totalWeight(rows)
		closest += o.Probability * weigh(rows, func(r row) float64 {
			if sites := r.within(p, never); len(sites) > 0 {
				return r.costs[sites[0]]
			}
			return 0
		})
	}
	const city = " WHERE plan = 'AFTER' AND scope = 'CITY'"
	firstDue := "sum(d.weight * a.first_due_share) FROM @allocations a JOIN @demand d ON d.demand_id = a.demand_id AND to_jsonb(d)->'period' IS NOT DISTINCT FROM to_jsonb(a)->'period'"
	wants := map[string]float64{
		"sum(weight) FROM @demand":                all,
		"sum(served_weight) FROM @demand":         a.ServedWeight,
		"sum(weight * closest_cost) FROM @demand": closest,
		firstDue:                                  a.ServedWeight,
		"weight FROM @measures" + city:            a.ServedWeight + a.UnservedWeight,
		"unserved_weight FROM @measures" + city:   a.UnservedWeight,
		"sum(units) FROM @stations":               float64(p.units()),
		"sum(before_units) FROM @stations":        float64(q.today().units()),
		"count(*) FROM @stations WHERE units > 0": float64(len(a.Open)),
		"count(*) FROM @allocations JOIN @stations USING (role, site_id) WHERE units = 0":                                                    0,
		"count(*) FROM @stations WHERE (change IN ('KEPT', 'CLOSED')) <> (before_units > 0) OR (status IN ('KEPT', 'NEW')) <> (units > 0)":   0,
		"count(*) FROM @demand WHERE (service = 'SERVED') <> (reason IS NULL) OR service = 'SERVED' AND served_weight < weight * (1 - 1e-9)": 0,
	}
	if !q.anyGoal(func(g *goal) bool { return !g.readsCapacity }) && q.Model.Parts == nil {
		wants["count(*) FROM @stations WHERE load > capacity * (1 + 1e-9)"] = 0
	}
	if q.Travel.Calibration == "" {
		within := " <= " + asJSON(threshold)
		wants["weight FROM @thresholds"+city] = c.selected(firstDue+" WHERE a.cost"+within) +
			c.selected("sum(weight - served_weight) FROM @demand WHERE service = 'TOO_FAR' AND closest_cost"+within)
	}
	for query, want := range wants {
		if got := c.selected(query); !near(got, want) {
			c.fail(q, "SELECT %s gives %g, and not %g: %s", query, got, want, a)
		}
	}
}

// selected returns the number that a query selects, or 0 for NULL. An @ stands for the start of a result table's name.
func (c *trial) selected(query string) float64 {
	return pgtest.Value[float64](c, c.pool, "SELECT coalesce((SELECT "+strings.ReplaceAll(query, "@", "siting_results.drawn_")+"), 0)::float8")
}
