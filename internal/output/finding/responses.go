package finding

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/history/performance"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/scenario"
)

// Seconds words a time that calls were played in.
func Seconds(seconds float64) string { return measure.Scale{Unit: scenario.CostSeconds}.Words(seconds) }

// Limit words an interval's limit: "4 min of travel".
func Limit(g *outcome.ResponseGroup) string {
	return Seconds(g.Within) + map[performance.RecordedInterval]string{performance.Travel: " of travel", performance.Response: " of dispatch", performance.Total: " of the call"}[g.Interval]
}

// ShareChange words a difference of shares and its margin, in points: "+1.2 ± 0.4".
func ShareChange(e *outcome.Estimate) string { return change(e, 100, "") }

// SecondsChange words a difference of times and its margin: "−4.1 ± 1.2 s".
func SecondsChange(e *outcome.Estimate) string { return change(e, 1, "\u00a0s") }

func change(e *outcome.Estimate, scale float64, unit string) string {
	if e == nil {
		return "–"
	}
	digits := 1
	if math.Abs(scale*e.Mean) >= 20 {
		digits = 0
	}
	mean := fmt.Sprintf("%+.*f", digits, scale*e.Mean)
	if strings.Trim(mean, "+-0.") == "" {
		mean = mean[1:]
	}
	return fmt.Sprintf("%s\u00a0±\u00a0%.*f%s", strings.Replace(mean, "-", "−", 1), digits, scale*e.Margin, unit)
}

// UtilisationError words a replay's error in a share of time.
func UtilisationError(share float64) string { return fmt.Sprintf("%.1f\u00a0points", 100*share) }

// PlayedCalls words which calls were played: "2,332 real calls of 2020-04-02 to 2020-04-13".
func PlayedCalls(r *outcome.Responses) string {
	if r.From == "" {
		return measure.Number(float64(r.Calls)) + " generated calls"
	}
	return fmt.Sprintf("%s real calls of %s to %s", measure.Number(float64(r.Calls)), r.From, r.To)
}

// Trust says how closely a replay of today's units matches the records, or is "" if they were not compared.
func Trust(r *outcome.Responses) string {
	f := r.Fit
	if f == nil {
		return ""
	}
	var parts []string
	if city := r.City(f.Interval, false); f.ShareError != nil {
		parts = append(parts, fmt.Sprintf("reach %s of calls within %s, against %s in the records", measure.Percent(city.Today.Share), Limit(city), measure.Percent(city.Real.Share)))
	}
	if f.SameUnit != nil {
		parts = append(parts, fmt.Sprintf("the real unit is sent on %s of runs", measure.Percent(*f.SameUnit)))
	}
	if f.ShareError == nil {
		return "The records time no arrival, so the replay cannot be checked against them."
	}
	text := "Replayed, today's units " + strings.Join(parts, ", and ") + "."
	if f.Poor {
		text += " In some respects the fit is poor: see the warning."
	}
	return text
}

// Habits says what a replay learnt of how units are chosen, or is "" if the quickest free one always goes.
func Habits(r *outcome.Responses) string {
	var sentences, names []string
	if r.StraightLineWeight > 0 {
		sentences = append(sentences, fmt.Sprintf("Stations are ranked %.0f%% by straight-line distance and %.0f%% by route, which best matches the units that were really sent.",
			100*r.StraightLineWeight, 100-100*r.StraightLineWeight))
	}
	for _, unit := range slices.SortedStableFunc(slices.Values(r.Absent), func(a, b outcome.AbsentUnit) int { return cmp.Compare(b.Hours, a.Hours) }) {
		names = append(names, fmt.Sprintf("%s for %.1f\u00a0h", unit.Label, unit.Hours))
	}
	if names != nil {
		sentences = append(sentences, "A unit that was passed over for call after call counts as out of service meanwhile, today and under any plan: "+fault.Few(names)+".")
	}
	return strings.Join(sentences, " ")
}

// Effect says what the plan does for the calls, as they are or grown, or is "" if there is nothing to say.
func Effect(r *outcome.Responses, grown bool) string {
	g := r.City(performance.Response, grown)
	if g == nil || g.Plan == nil || !grown && !r.Changed && r.Fit != nil {
		return ""
	}
	calls := "On " + PlayedCalls(r)
	if grown {
		calls = fmt.Sprintf("With %s times as many calls", measure.Number(g.Growth))
	}
	whose := "the plan reaches"
	if !r.Changed {
		whose = "today's units reach"
	}
	text := fmt.Sprintf("%s, %s %s within %s", calls, whose, measure.Percent(g.Plan.Share), Limit(g))
	switch d := g.Difference; {
	case d == nil:
	case d.Share == nil:
		text += fmt.Sprintf(", against %s with today's units; the calls cover too little time to tell that from chance", measure.Percent(g.Today.Share))
	default:
		text += fmt.Sprintf(", against %s with today's units: %s points", measure.Percent(g.Today.Share), ShareChange(d.Share))
		if !d.Share.Clear() {
			text += ", which may be chance"
		}
	}
	return text + "."
}

// responseNotes sum up the calls that were played, if any were: how far to trust them first.
func responseNotes(r *outcome.Responses, m *outcome.MoveUpSummary) []string {
	if r == nil {
		return nil
	}
	return slices.DeleteFunc([]string{Trust(r), Effect(r, false), Effect(r, true), MoveUp(m)}, func(note string) bool { return note == "" })
}
