package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/finding"
)

// mostChanges is how many changes stand beside the headline. A table further on has them all.
const mostChanges = 8

// lead opens the page with a finding. before and after head the columns of its figures.
func (p *page) lead(f *outcome.Finding, w finding.Wording, before, after string) {
	p.Title, p.Finding, p.Changes, p.Details = f.Title, finding.Unbroken(f.Headline), f.Changes, slices.Clone(f.Notes)
	if over := len(f.Changes) - mostChanges; over > 1 {
		p.Changes = append(f.Changes[:mostChanges:mostChanges], "And "+fault.Count(over, "more change")+": see What changes.")
	}
	standards := newTable("Standard", "Asks for", before, after, "Result")
	for _, s := range f.Standards {
		achieved, result := cell{Text: unknown}, cell{Text: "missed", Tone: "bad"}
		if s.Share != nil {
			achieved = cell{Text: finding.Achieved(*s.Share, s.Required, s.Met), Bar: &bar{100 * *s.Share, 100 * s.Required}}
		}
		if s.Mean != "" {
			achieved.Text += ", mean " + s.Mean
		}
		if s.Met {
			result = cell{Text: "met", Tone: "good"}
		}
		was := maybe(s.Before, func(share float64) string { return finding.Achieved(share, s.Required, *s.MetBefore) })
		standards.add(s.Name, s.Asks, was, achieved, result)
	}
	shares := newTable(finding.Capital(w.Demand())+" reached", before, after, "Change")
	for _, s := range f.Shares {
		if s.Share != nil {
			shares.add("within "+s.Within, percent(s.Before), cell{Text: percent(s.Share), Bar: &bar{Length: 100 * *s.Share}},
				maybe(s.Before, func(was float64) string { return signedPoints(was, *s.Share) }))
		}
	}
	for _, s := range []section{{Table: standards, Foot: f.Caveat}, {Table: shares}} {
		if len(s.Table.Rows) > 0 {
			p.add(s)
		}
	}
}

// signedPoints words the difference between two shares as they are printed, so that the row adds up.
func signedPoints(was, is float64) string {
	tenths := math.Round(1000*is) - math.Round(1000*was)
	if tenths == 0 {
		return "none"
	}
	return strings.Replace(fmt.Sprintf("%+.1f points", tenths/10), "-", "−", 1)
}

// warn puts the warnings that may change the conclusion on top, and the others at the foot.
func (p *page) warn(list *fault.WarningList) { p.Warnings, p.LesserWarnings = list.Apart() }
