package property

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pgsiting/pgsiting/internal/analysis"
	"github.com/pgsiting/pgsiting/internal/analysis/whatif"
	"github.com/pgsiting/pgsiting/internal/cli"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/output/archive"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// checkWhatIf changes the plan of a run in every way that its travel allows, and wants the figures of a full run of the new plan.
func (c *trial) checkWhatIf(q *question, run string) {
	if len(c.answer.Open) == 0 {
		return
	}
	keyOf := func(role, id string) whatif.SiteKey {
		return whatif.SiteKey{Role: scenario.Role(role), ID: decode.Text(id)}
	}
	asked, open := whatif.Question{Run: run}, c.answer.Open
	if len(open) > 1 {
		asked.Close = append(asked.Close, keyOf(open[1].Role, open[1].ID))
	}
	if unused := slices.IndexFunc(q.planOf(open), func(units int) bool { return units == 0 }); unused >= 0 && !q.sites[unused].InPlace {
		asked.Open = append(asked.Open, keyOf(q.sites[unused].Role, strconv.Itoa(q.sites[unused].ID)))
	}
	if first, last := q.demands[0], q.demands[len(q.demands)-1]; q.Travel.Matrix == nil {
		asked.Add = []scenario.SitePoint{{Longitude: first.X, Latitude: first.Y}}
		asked.Move = []whatif.SiteMove{{SiteKey: keyOf(open[0].Role, open[0].ID), Position: whatif.Position{Longitude: last.X, Latitude: last.Y}}}
	}
	answer, err := whatif.New(c.pool, catalog.Policy{}, analysis.Limits{}, 0).Ask(c.Context(), asked)
	if fault.IsInput(err) && q.anyGoal(func(g *goal) bool { return g.Busy > 0 }) && strings.Contains(err.Error(), "busy") {
		return // A smaller fleet cannot take the same calls.
	} else if err != nil || answer.Stale {
		c.fail(q, "whatIf %s is stale, or fails: %v", asJSON(asked), err)
	}
	stored := func(run string) *archive.PlanMeasures {
		id, _ := strconv.ParseInt(run, 10, 64)
		measures, err := archive.Measures(c.Context(), c.pool, id)
		if err != nil {
			c.Fatal(err)
		}
		return measures
	}
	var out, log strings.Builder
	if cli.Main([]string{"solve", "-", "--json"}, bytes.NewReader(answer.Scenario), &out, &log) != 0 {
		c.fail(q, "the scenario of whatIf %s is refused: %s", asJSON(asked), &log)
	}
	full := c.parse(out.String())
	got, want, start := answer.Measures, stored(full.Run), stored(run)
	pairs := map[string][2]any{
		"city": {got.City, want.City}, "stations": {got.Stations, want.Stations}, "fartherWeight": {got.FartherWeight, want.FartherWeight},
		"before": {got.Before, start.City},
	}
	if got.Objective != nil {
		pairs["objective"] = [2]any{got.Objective.After, full.Objective}
	}
	for name, pair := range pairs {
		if got, want := asJSON(pair[0]), asJSON(pair[1]); !sameFigures(got, want) {
			c.fail(q, "whatIf %s has the %s\n%s\nand a run\n%s", asJSON(asked), name, got, want)
		}
	}
}

var jsonNumber = regexp.MustCompile(`-?\d+(\.\d+)?(e[-+]?\d+)?`)

// sameFigures reports whether two JSON texts differ by rounding alone.
func sameFigures(a, b string) bool {
	return jsonNumber.ReplaceAllString(a, "") == jsonNumber.ReplaceAllString(b, "") &&
		slices.EqualFunc(jsonNumber.FindAllString(a, -1), jsonNumber.FindAllString(b, -1), func(a, b string) bool {
			x, _ := strconv.ParseFloat(a, 64)
			y, _ := strconv.ParseFloat(b, 64)
			return near(x, y)
		})
}
