package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pgsiting/pgsiting/internal/history/performance"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/finding"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/output/palette"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// mostUnits is how many units the table of their work shows.
const mostUnits = 60

// responses shows calls that were played.
type responses struct {
	*page
	*outcome.Responses
}

// addResponses starts with how far the replay can be trusted, and only then shows what the plan does.
func (p *page) addResponses(found *outcome.Responses) {
	if found == nil {
		return
	}
	r := responses{p, found}
	r.addFit()
	title := "The plan on the same calls"
	if !r.Changed || r.Loads[0].Today == nil {
		title = "How the calls are answered"
	}
	if r.Changed || r.Fit == nil {
		r.addRound(title, 0)
	}
	r.addGroups(performance.ByPriority, "Response by priority")
	r.addGroups(performance.ByDistrict, "Response by district")
	r.addHours()
	if len(r.Loads) > 1 {
		r.addRound("With "+measure.Number(r.Loads[1].Growth)+" times as many calls", 1)
	}
	r.addUnits()
	if r.From != "" {
		p.add(setAsideSection(r.SetAside))
	}
}

// groups lists those of one grouping at one growth: every interval for the city, and the response for the others.
func (r responses) groups(by performance.Grouping, growth float64) []outcome.ResponseGroup {
	return slices.DeleteFunc(slices.Clone(r.Times), func(g outcome.ResponseGroup) bool {
		return g.GroupedBy != by || g.Growth != growth || by != performance.City && g.Interval != performance.Response
	})
}

func shareOf(f *outcome.ResponseFigures) string {
	if f == nil {
		return unknown
	}
	return measure.Percent(f.Share)
}

func clock(seconds *float64) string {
	return maybe(seconds, measure.Scale{Unit: scenario.CostSeconds}.Short)
}

// changeCell colours a difference whose interval leaves out 0. Better is its sign when it is a gain.
func changeCell(e *outcome.Estimate, better float64, words func(*outcome.Estimate) string) cell {
	c := cell{Text: words(e)}
	if e.Clear() && e.Mean*better > 0 {
		c.Tone = "good"
	} else if e.Clear() {
		c.Tone = "bad"
	}
	return c
}

// planned returns the plan's figure, unless it would only repeat today's.
func planned[Figure any](r responses, figure *Figure) *Figure {
	if !r.Changed {
		return nil
	}
	return figure
}

func (r responses) addFit() {
	f := r.Fit
	if f == nil {
		return
	}
	s := section{
		Title: "How far to trust the replay", Table: newTable("First arrivals", "Real", "Replayed"),
		Note: fmt.Sprintf("The %s were played against today's units, each held on scene for as long as the real one was. %s", finding.PlayedCalls(r.Responses), finding.Trust(r.Responses)),
		Foot: "A plan's gain is measured against the replayed figures, so that what the replay gets wrong does not count as a gain.",
	}
	for _, own := range r.PriorityFactors {
		s.Foot += fmt.Sprintf(" Drives to calls of %s take %.2f times as long as the costs say, as the records show.", performance.Choice(performance.ByPriority, []string{own.Priority}), own.Factor)
	}
	s.Foot = strings.TrimSpace(s.Foot + " " + finding.Habits(r.Responses))
	for _, c := range []card{
		{Value: percent(f.SameUnit), Label: "of runs get the real unit"}, {Value: percent(f.RunsError), Label: "gap between replayed and real runs, unit by unit"},
		{Value: maybe(f.UtilisationError, finding.UtilisationError), Label: "error in a unit's utilisation"},
	} {
		if c.Value != unknown {
			s.Cards = append(s.Cards, c)
		}
	}
	for _, g := range r.groups(performance.City, 1) {
		real, today := optional.Value(g.Real), optional.Value(g.Today)
		s.Table.add("Within "+finding.Limit(&g), shareOf(g.Real), shareOf(g.Today))
		s.Table.add(intervalName(&g)+": median", clock(real.Median), clock(today.Median))
		s.Table.add(intervalName(&g)+": 90th percentile", clock(real.P90), clock(today.P90))
	}
	s.Table.add("Utilisation of all units", percent(r.Loads[0].Real.Utilisation), percent(r.Loads[0].Today.Utilisation))
	r.add(s)
}

func intervalName(g *outcome.ResponseGroup) string {
	return finding.Capital(performance.Words(g.Interval))
}

// addRound sets the plan beside today, at one of the loads.
func (r responses) addRound(title string, round int) {
	load := r.Loads[round]
	s := section{Title: title, Note: finding.Effect(r.Responses, round > 0), Table: newTable("First arrivals", "Today", "The plan", "Change")}
	for _, g := range r.groups(performance.City, load.Growth) {
		today, plan, d := optional.Value(g.Today), optional.Value(planned(r, g.Plan)), optional.Value(g.Difference)
		s.Table.add("Within "+finding.Limit(&g), shareOf(g.Today), shareOf(planned(r, g.Plan)), changeCell(d.Share, 1, finding.ShareChange))
		s.Table.add(intervalName(&g)+": mean", clock(today.Mean), clock(plan.Mean), changeCell(d.Mean, -1, finding.SecondsChange))
		s.Table.add(intervalName(&g)+": 90th percentile", clock(today.P90), clock(plan.P90), changeCell(d.P90, -1, finding.SecondsChange))
	}
	today, plan := optional.Value(load.Today), optional.Value(planned(r, load.Plan))
	s.Table.add("Calls that waited for a unit", percent(today.Waited), percent(plan.Waited), unknown)
	s.Table.add("Utilisation of all units", percent(today.Utilisation), percent(plan.Utilisation), unknown)
	if r.Changed && load.Today != nil {
		s.Foot = "Both meet the same calls and the same random draws. Each ± is half a 95% interval, from resampling whole days; a change in colour is clear of chance. Shares change in points."
	}
	r.add(s)
}

// sides tells, after a space, the two accounts of today apart, if there are two.
func (r responses) sides() string {
	if r.Fit == nil {
		return ""
	}
	return " “Real” is what the records show, and “today” is today's units replayed."
}

func (r responses) addGroups(by performance.Grouping, title string) {
	groups := r.groups(by, 1)
	if len(groups) == 0 {
		return
	}
	s := section{
		Title: title, Note: "The share of calls reached within " + finding.Limit(&groups[0]) + ", and the 90th percentile. Groups of under 5 calls are left out." + r.sides() + more(len(groups)),
		Table: newTable(finding.Capital(performance.Words(by)), "Calls", "Real", "Today", "The plan", "Change", "90th: real", "90th: today", "90th: plan"),
	}
	for _, g := range groups[:min(len(groups), mostRows)] {
		plan := planned(r, g.Plan)
		s.Table.add(g.Label, count(g.Calls()), shareOf(g.Real), shareOf(g.Today), shareOf(plan), changeCell(optional.Value(g.Difference).Share, 1, finding.ShareChange),
			clock(optional.Value(g.Real).P90), clock(optional.Value(g.Today).P90), clock(optional.Value(plan).P90))
	}
	r.add(s)
}

func (r responses) addHours() {
	all := []series{{name: "Real", colour: palette.Ink, dot: 2.5}, {name: "Today", colour: palette.Loss, line: true, dashed: true}, {name: "The plan", colour: palette.Gain, line: true}}
	for _, g := range r.groups(performance.ByHour, 1) {
		hour, _ := strconv.Atoi(g.GroupID) // It is always a number.
		for k, f := range []*outcome.ResponseFigures{g.Real, g.Today, planned(r, g.Plan)} {
			if p90 := optional.Value(f).P90; p90 != nil {
				all[k].add(float64(hour), *p90)
			}
		}
	}
	if charts := (chart{axis{title: "Hour of the day", whole: true}, axis{title: "90th percentile, seconds", unit: scenario.CostSeconds}, all}).svg(); charts != nil {
		r.add(section{Title: "Response by hour", Note: "From when a unit is wanted to the first arrival, by the hour in which the call came in.", Charts: charts})
	}
}

func (r responses) addUnits() {
	busiest := func(u outcome.UnitUse) float64 {
		return optional.Value(cmp.Or(u.Plan, u.Today, new(outcome.UnitWork)).Utilisation)
	}
	units := slices.Clone(r.Units)
	slices.SortStableFunc(units, func(a, b outcome.UnitUse) int {
		return cmp.Or(strings.Compare(a.Type, b.Type), cmp.Compare(busiest(b), busiest(a)))
	})
	s := section{
		Title: "Runs and utilisation by unit", Note: "Utilisation is the time from dispatched to available, over the unit's time on duty." + r.sides(),
		Table: newTable("Unit", "Station", "Runs: real", "Runs: today", "Runs: plan", "Busy: real", "Busy: today", "Busy: plan"),
	}
	if len(units) > mostUnits {
		slices.SortStableFunc(units, func(a, b outcome.UnitUse) int { return cmp.Compare(busiest(b), busiest(a)) })
		s.Foot, units = fmt.Sprintf("These are the %d busiest of %d. The layer of units has them all.", mostUnits, len(units)), units[:mostUnits]
	}
	for _, u := range units {
		row := []any{u.Label, cell{Text: u.Station, Tone: "words"}, unknown, unknown, unknown, unknown, unknown, unknown}
		for k, work := range []*outcome.UnitWork{u.Real, u.Today, planned(r, u.Plan)} {
			if work != nil {
				row[2+k], row[5+k] = count(work.Runs), percent(work.Utilisation)
			}
		}
		s.Table.add(row...)
	}
	r.add(s)
}
