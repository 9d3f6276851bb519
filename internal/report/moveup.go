package report

import (
	"cmp"
	"fmt"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/finding"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// addMoveUp shows what move-up gains, then the table that a dispatcher would use, then each shift's posts.
func (p *page) addMoveUp(m *outcome.MoveUpSummary) {
	if m == nil {
		return
	}
	if m.Comparison != nil {
		p.add(policiesSection(m))
	}
	words := func(text string) cell { return cell{Text: text, Tone: "words"} }
	s := section{
		Title: "Compliance table", Table: newTable("Units free", "Fill the posts above, and", "Demand covered"),
		Note: fmt.Sprintf("Where each free %s should wait. The rows are nested, so one unit at most moves when another is sent or comes free.", cmp.Or(m.Type, "unit")),
		Foot: fmt.Sprintf("It has the most expected cover that was found, with each unit busy %s of the time.", measure.Percent(m.Busy)),
	}
	if m.Optimal {
		s.Foot = fmt.Sprintf("No nested table has more expected cover, with each unit busy %s of the time.", measure.Percent(m.Busy))
	}
	for k, row := range m.Compliance {
		s.Table.add(row.Free, words(finding.PostAdded(m.Compliance, k)), measure.Percent(row.CoveredShare))
	}
	p.add(s)
	for _, shift := range m.Shifts {
		s := section{Title: "Posts for the shift " + finding.ShiftName(&shift), Note: finding.ShiftCover(&shift), Table: newTable("Unit", "Home", "From", "To", "Drive")}
		s.Foot = "A unit comes from its post in the shift before or, if it has none there, from its home."
		for _, posting := range shift.Postings {
			cells := finding.PostingCells(&posting)
			s.Table.add(cells[0], words(cells[1]), words(cells[2]), words(cells[3]), cells[4])
		}
		p.add(s)
	}
}

func policiesSection(m *outcome.MoveUpSummary) section {
	c := m.Comparison
	s := section{
		Title: "What move-up gains", Note: finding.MoveUp(m),
		Table: newTable("Rule", "In time", "Change", "Mean", "Change in it", "90th percentile", "Moves a day", "Hours driven a day"),
		Foot: "All meet the same calls and the same random draws. Each ± is half a 95% interval of the change from returning home, and shares change in points. " +
			"Under dynamic MEXCLP a unit that comes free goes to the post where it adds most expected cover, and no other moves. " +
			"With fixed posts, the table's posts are the units' homes. A move sends a unit from one post to another; the hours are those of free units on their way to a station.",
	}
	for _, policy := range c.Policies {
		d := optional.Value(policy.Difference)
		s.Table.add(finding.Capital(finding.PolicyName(policy.Policy)), shareOf(&policy.Times), changeCell(d.Share, 1, finding.ShareChange), clock(policy.Times.Mean),
			changeCell(d.Mean, -1, finding.SecondsChange), clock(policy.Times.P90), fmt.Sprintf("%.1f", policy.MovesPerDay), fmt.Sprintf("%.1f", policy.DrivingHours))
	}
	return s
}
