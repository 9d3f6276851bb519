package cli

import (
	"fmt"
	"io"
	"slices"

	"github.com/pgsiting/pgsiting/internal/history/performance"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/finding"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// printResponses sets the records, today's units and the plan's side by side, if calls were played.
func printResponses(out io.Writer, r *outcome.Responses) {
	if r == nil {
		return
	}
	fmt.Fprintf(out, "\nPlayed %s, with %s runs:\n", finding.PlayedCalls(r), number(float64(r.Runs)))
	for k, load := range r.Loads {
		title := "First arrivals"
		if k > 0 {
			title = fmt.Sprintf("With %s times the calls", number(load.Growth))
		}
		rows := [][]string{{title, "Real", "Today", "Plan", "Change, 95%"}}
		for _, g := range r.Times {
			if g.Growth == load.Growth && (g.GroupedBy == performance.City || g.GroupedBy == performance.ByPriority && g.Interval == performance.Response) {
				rows = append(rows, groupRows(&g)...)
			}
		}
		loadRow := func(name string, figure func(*outcome.FleetLoad) *float64) []string {
			return slices.Concat([]string{name}, across(measure.Percent, figure, load.Real, load.Today, load.Plan), []string{"–"})
		}
		rows = append(rows, loadRow("Calls that waited for a unit", func(l *outcome.FleetLoad) *float64 { return l.Waited }),
			loadRow("Utilisation", func(l *outcome.FleetLoad) *float64 { return l.Utilisation }))
		fmt.Fprintln(out)
		printTable(out, withoutUnknown(rows, !r.Changed))
	}
	if f := r.Fit; f != nil && f.SameUnit != nil && f.RunsError != nil {
		fmt.Fprintf(out, "\nFit: the real unit on %s of runs; runs by unit off by %s in all", measure.Percent(*f.SameUnit), measure.Percent(*f.RunsError))
		if f.UtilisationError != nil {
			fmt.Fprintf(out, "; utilisation off by %s for the mean unit", finding.UtilisationError(*f.UtilisationError))
		}
		fmt.Fprintln(out)
	}
	if habits := finding.Habits(r); habits != "" {
		fmt.Fprintln(out, habits)
	}
	printSetAside(out, r.SetAside)
}

// across words one figure of each side, with a dash where it has none.
func across[Side any](words func(float64) string, figure func(*Side) *float64, sides ...*Side) (cells []string) {
	for _, side := range sides {
		if cells = append(cells, "–"); side != nil && figure(side) != nil {
			cells[len(cells)-1] = words(*figure(side))
		}
	}
	return cells
}

func groupRows(g *outcome.ResponseGroup) [][]string {
	name, d := "Within "+finding.Limit(g), optional.Value(g.Difference)
	if g.GroupedBy != performance.City {
		name = g.Label + ", within " + finding.Limit(g)
	}
	shares := across(measure.Percent, func(f *outcome.ResponseFigures) *float64 { return &f.Share }, g.Real, g.Today, g.Plan)
	p90s := across(finding.Seconds, func(f *outcome.ResponseFigures) *float64 { return f.P90 }, g.Real, g.Today, g.Plan)
	return [][]string{slices.Concat([]string{name}, shares, []string{finding.ShareChange(d.Share)}), slices.Concat([]string{"  90th percentile"}, p90s, []string{finding.SecondsChange(d.P90)})}
}

// withoutUnknown drops the columns that hold only dashes, and the plan's if it would repeat today's.
func withoutUnknown(rows [][]string, unchanged bool) [][]string {
	for column := len(rows[0]) - 1; column > 0; column-- {
		if unchanged && rows[0][column] == "Plan" || !slices.ContainsFunc(rows[1:], func(row []string) bool { return row[column] != "–" }) {
			for k := range rows {
				rows[k] = slices.Delete(rows[k], column, column+1)
			}
		}
	}
	return rows
}
