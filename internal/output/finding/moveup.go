package finding

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/measure"
)

// PolicyName words a rule for free units.
func PolicyName(policy outcome.MoveUpPolicy) string {
	return map[outcome.MoveUpPolicy]string{
		outcome.ReturnHome: "returning home", outcome.ComplianceTable: "the compliance table",
		outcome.DynamicMEXCLP: "dynamic MEXCLP", outcome.FixedPosts: "fixed posts, no move-up",
	}[policy]
}

// PolicyLimit words the limit that the rules are judged by.
func PolicyLimit(c *outcome.PolicyComparison) string {
	return Limit(&outcome.ResponseGroup{Interval: c.Interval, Within: c.Within})
}

// MoveUp says what the better rule of move-up gains, or is "" if that was not simulated.
func MoveUp(m *outcome.MoveUpSummary) string {
	if m == nil || m.Comparison == nil {
		return ""
	}
	c := m.Comparison
	home, best := c.Policies[0], slices.MaxFunc(c.Policies[1:3], func(a, b outcome.PolicyResult) int { return cmp.Compare(a.Times.Share, b.Times.Share) })
	text := fmt.Sprintf("With move-up by %s, the first %s reaches %s of its %s calls within %s, against %s by returning home", PolicyName(best.Policy),
		cmp.Or(m.Type, "unit"), measure.Percent(best.Times.Share), measure.Number(float64(c.Calls)), PolicyLimit(c), measure.Percent(home.Times.Share))
	switch gain := best.Difference.Share; {
	case gain == nil:
		return text + "; the calls cover too little time to tell that from chance."
	case !gain.Clear():
		return text + ": " + ShareChange(gain) + " points, which may be chance."
	case gain.Mean < 0:
		return text + ": " + ShareChange(gain) + " points, so it does not pay here."
	default:
		return fmt.Sprintf("%s: %s points. Making the table's posts their homes, with no move-up, gives %s.", text, ShareChange(gain), ShareChange(c.Policies[3].Difference.Share))
	}
}

// ShiftCover says what a shift's posts achieve.
func ShiftCover(s *outcome.ShiftPosts) string {
	text := measure.Percent(s.ExpectedShare) + " of its demand is expected to find a unit free within the cutoff"
	if s.HomeShare != nil {
		text += ", against " + measure.Percent(*s.HomeShare) + " with the units at their homes"
	}
	return text + "."
}

// ShiftName words a shift with its hours.
func ShiftName(s *outcome.ShiftPosts) string {
	if s.Name == s.Hours {
		return s.Hours
	}
	return s.Name + ", " + s.Hours
}

// PostingCells words a unit, its home, where it comes from, its post and the drive there.
func PostingCells(p *outcome.Posting) []string {
	nowhere, drive := &outcome.NamedSite{Label: "–"}, "–"
	if p.Stays() {
		drive = "stays"
	} else if p.Seconds != nil {
		drive = Seconds(*p.Seconds)
	}
	return []string{p.Label, cmp.Or(p.Home, nowhere).Label, cmp.Or(p.From, nowhere).Label, p.To.Label, drive}
}

// PostAdded words what a row of a compliance table fills beyond the rows before it.
func PostAdded(table []outcome.ComplianceRow, row int) string {
	post, units := table[row].Post, 0
	for _, earlier := range table[:row+1] {
		if earlier.Post.Role == post.Role && earlier.Post.ID == post.ID {
			units++
		}
	}
	if units > 1 {
		return fmt.Sprintf("%s (%d units)", post.Label, units)
	}
	return post.Label
}
