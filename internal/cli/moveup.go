package cli

import (
	"cmp"
	"fmt"
	"io"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/finding"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// printMoveUp prints each shift's posts, the compliance table and its trial, if they were asked for.
func printMoveUp(out io.Writer, m *outcome.MoveUpSummary) {
	if m == nil {
		return
	}
	for _, shift := range m.Shifts {
		fmt.Fprintf(out, "\nShift %s: %s\n", printable(finding.ShiftName(&shift)), finding.ShiftCover(&shift))
		rows := [][]string{{"Unit", "Home", "From", "To", "Drive"}}
		for _, posting := range shift.Postings {
			rows = append(rows, finding.PostingCells(&posting))
		}
		printTable(out, rows)
	}
	fmt.Fprintf(out, "\nCompliance table, with each %s busy %s of the time. Fill a row's post and those above it:\n", printable(cmp.Or(m.Type, "unit")), measure.Percent(m.Busy))
	rows := [][]string{{"Free", "Post", "Covered"}}
	for k, row := range m.Compliance {
		rows = append(rows, []string{fmt.Sprint(row.Free), finding.PostAdded(m.Compliance, k), measure.Percent(row.CoveredShare)})
	}
	printTable(out, rows)
	c := m.Comparison
	if c == nil {
		return
	}
	fmt.Fprintf(out, "\nMove-up on the same %s calls, within %s:\n", number(float64(c.Calls)), printable(finding.PolicyLimit(c)))
	rows = [][]string{{"Rule", "In time", "Change, 95%", "90th percentile", "Change, 95%", "Moves a day", "Hours driven a day"}}
	for _, p := range c.Policies {
		d, p90 := optional.Value(p.Difference), "–"
		if p.Times.P90 != nil {
			p90 = finding.Seconds(*p.Times.P90)
		}
		rows = append(rows, []string{
			finding.Capital(finding.PolicyName(p.Policy)), measure.Percent(p.Times.Share), finding.ShareChange(d.Share), p90, finding.SecondsChange(d.P90),
			fmt.Sprintf("%.1f", p.MovesPerDay), fmt.Sprintf("%.1f", p.DrivingHours),
		})
	}
	printTable(out, rows)
}
