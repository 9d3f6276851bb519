// Package finding words the answer to a question: what changes, which standards are met, and how
// much is reached in time, before and after. Every door shows what is built here.
package finding

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/scenario"
)

// Figures are what a finding rests on: one plan, or two.
type Figures struct {
	Wording
	// Before is nil if there is nothing to set the plan against. Its standards are matched with
	// After's by what they ask.
	Before, After *measure.Measures
	// Baseline follows a figure of Before: "today".
	Baseline string
	// Asked has the thresholds that the planner chose.
	Asked      []float64
	Calibrated bool
	// Force is a sentence, after a space, on the whole force. It follows the verdict, and leaves the first arrival unsaid unless a limit was asked for.
	Force string
}

// Asked returns those of the measured thresholds that a scenario chose, as such or as its cutoff.
func Asked(question *scenario.Scenario, measured []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(measured), func(threshold float64) bool {
		return len(question.Output.Thresholds) == 0 && (question.Cutoff == nil || *question.Cutoff != threshold)
	})
}

// New starts a finding whose lists are empty, and not null, in JSON. End it with [Finish].
func New(title, headline string) *outcome.Finding {
	return &outcome.Finding{
		Title: title, Headline: headline, Changes: []string{}, Standards: []outcome.StandardFinding{}, Shares: []outcome.ShareFinding{}, Notes: []string{},
	}
}

// Finding words the figures. The headline opens with subject, such as "With 2 new stations", and
// gives any missed standard before any share.
func (f Figures) Finding(title, subject string) *outcome.Finding {
	found := New(title, "")
	found.Standards, found.Shares, found.Notes = f.standards(), f.shares(), f.notes()
	if len(found.Standards) == 0 {
		found.Headline = subject + ", " + f.reach() + "."
		return found
	}
	if !f.Calibrated {
		found.Caveat = "Standards are judged by " + measure.ModelTimes + "."
	}
	if found.Headline = subject + ", " + f.verdict(found.Standards) + "." + f.Force; f.Force == "" || len(f.leading()) > 0 {
		found.Headline += " " + Capital(f.reach()) + "."
	}
	return found
}

func (f Figures) standards() []outcome.StandardFinding {
	standards := []outcome.StandardFinding{}
	for _, test := range f.After.Standards {
		s := outcome.StandardFinding{
			Name: test.Name, Asks: f.asks(test), Required: test.Required, Share: test.Share, Met: test.Met,
		}
		if test.Mean != nil {
			s.Mean = f.Words(*test.Mean)
		}
		if was := f.before(test); was != nil {
			s.Before, s.MetBefore = was.Share, &was.Met
		}
		standards = append(standards, s)
	}
	return standards
}

// asks words a standard: "90% of FLATS within 8 min by 27 people".
func (f Figures) asks(test measure.StandardResult) string {
	asks := Required(test.Required)
	if test.Risks != "" {
		asks += " of " + test.Risks
	}
	if asks += " within " + test.Limit(f.Words); test.Force != "" {
		asks += " by " + test.Force
	}
	if test.RequiredMean != nil {
		asks += " and a mean of " + f.Words(*test.RequiredMean)
	}
	return asks
}

// before returns the earlier result of a test, or nil.
func (f Figures) before(test measure.StandardResult) *measure.StandardResult {
	if f.Before == nil {
		return nil
	}
	if at := slices.IndexFunc(f.Before.Standards, test.AsksTheSame); at >= 0 {
		return &f.Before.Standards[at]
	}
	return nil
}

func (f Figures) verdict(standards []outcome.StandardFinding) string {
	missed := slices.DeleteFunc(slices.Clone(standards), func(s outcome.StandardFinding) bool { return s.Met })
	word, subject := "missed", missed
	if len(missed) == 0 {
		if word, subject = "met", standards; !f.Calibrated {
			word = "met by model times"
		}
	} else if !slices.ContainsFunc(missed, func(s outcome.StandardFinding) bool { return s.MetBefore == nil || *s.MetBefore }) {
		word = "still missed"
	}
	switch {
	case len(standards) == 1:
		return fmt.Sprintf("the standard of %s is %s", standards[0].Asks, word)
	case len(subject) == 1:
		return fmt.Sprintf("1 of the %d standards (%s) is %s", len(standards), subject[0].Name, word)
	case len(subject) < len(standards):
		return fmt.Sprintf("%d of the %d standards are %s", len(subject), len(standards), word)
	case len(standards) == 2:
		return "both standards are " + word
	}
	return fmt.Sprintf("all %d standards are %s", len(standards), word)
}

func (f Figures) shares() []outcome.ShareFinding {
	shares := []outcome.ShareFinding{}
	for _, within := range f.After.Within {
		if len(f.Asked) > 0 && !slices.Contains(f.Asked, within.Threshold) {
			continue
		}
		share := outcome.ShareFinding{Threshold: within.Threshold, Within: f.Words(within.Threshold), Share: within.Share}
		if f.Before != nil {
			share.Before = f.Before.ShareAt(within.Threshold)
		}
		shares = append(shares, share)
	}
	return shares
}

// leading returns the shares that the headline gives, by rising cost: those of the standards for
// the first arrival, and those asked for. Of many that were asked for it takes the last, and the
// last that leaves out over a tenth, so that a generous threshold never stands alone.
func (f Figures) leading() (leading []outcome.ShareFinding) {
	const most = 3
	if len(f.Asked) > 0 {
		leading = f.shares()
	}
	if len(leading) > most {
		last := len(leading) - 1
		short := max(0, slices.IndexFunc(leading, func(s outcome.ShareFinding) bool { return s == leading[last] || s.Share == nil || *s.Share >= 0.9 })-1)
		leading = []outcome.ShareFinding{leading[short], leading[last]}
	}
	for _, test := range f.After.Standards {
		share := outcome.ShareFinding{Threshold: test.Within, Within: test.Limit(f.Words), Share: test.Share}
		if was := f.before(test); was != nil {
			share.Before = was.Share
		}
		if test.OfAnyUnit() && !slices.ContainsFunc(leading, func(s outcome.ShareFinding) bool { return s.Within == share.Within }) {
			leading = append(leading, share)
		}
	}
	leading = slices.DeleteFunc(leading, func(s outcome.ShareFinding) bool { return s.Share == nil })
	slices.SortStableFunc(leading, func(a, b outcome.ShareFinding) int { return cmp.Compare(a.Threshold, b.Threshold) })
	return leading[:min(len(leading), most)]
}

// reach is the clause on how much is reached in time.
func (f Figures) reach() string {
	leading := f.leading()
	if len(leading) == 0 {
		return f.typicalCost() // With no limit from the planner, one picked to suit the plan would flatter it.
	}
	var clauses []string
	for k, s := range leading {
		clause := measure.Percent(*s.Share)
		if k == 0 {
			clause += " of " + f.reached()
		}
		if clause += " within " + s.Within; s.Before != nil {
			clause += " (" + f.against(*s.Before, *s.Share) + ")"
		}
		clauses = append(clauses, clause)
	}
	return Listed(clauses)
}

// reached is "residents are reached", or the like.
func (f Figures) reached() string {
	if f.Calibrated {
		return f.Demand() + " " + f.Is() + " expected to be reached"
	}
	return f.Demand() + " " + f.Is() + " reached"
}

func (f Figures) against(was, is float64) string {
	switch {
	case measure.Percent(was) == measure.Percent(is):
		return "the same as " + f.Baseline
	case was < is:
		return "up from " + measure.Percent(was) + " " + f.Baseline
	}
	return "down from " + measure.Percent(was) + " " + f.Baseline
}

func (f Figures) typicalCost() string {
	if f.After.Mean == nil {
		return "none of " + f.reached()
	}
	clause := fmt.Sprintf("the mean %s is %s", f.Noun(), f.Words(*f.After.Mean))
	if f.Before != nil && f.Before.Mean != nil {
		clause += fmt.Sprintf(" (%s %s)", f.Words(*f.Before.Mean), f.Baseline)
	}
	switch {
	case f.After.TurnedAwayWeight > 0:
		return fmt.Sprintf("%s, but %s of %s %s turned away", clause, f.share(f.After.TurnedAwayWeight), f.Demand(), f.Is())
	case f.After.P90 == nil:
		return fmt.Sprintf("%s, but %s of %s %s never reached", clause, f.share(f.After.UnreachedWeight), f.Demand(), f.Is())
	}
	return fmt.Sprintf("%s, and 90%% of %s within %s", clause, f.reached(), f.Words(*f.After.P90))
}

func (f Figures) share(weight float64) string {
	return measure.Percent(weight / cmp.Or(f.After.Weight, 1))
}

func (f Figures) notes() []string {
	notes := []string{}
	if weight := f.After.UnreachedWeight; weight > 0 {
		notes = append(notes, fmt.Sprintf("No station reaches %s (%s) at all.", f.Amount(weight), f.share(weight)))
	}
	if weight := f.After.TurnedAwayWeight; weight > 0 {
		notes = append(notes, fmt.Sprintf("%s (%s) %s turned away for want of room or of backups, and not counted as reached.", Capital(f.Amount(weight)), f.share(weight), f.Is()))
	}
	return notes
}

// Finish writes a finding's text from its parts. baseline is as in Figures.
func Finish(f *outcome.Finding, baseline string) *outcome.Finding {
	const mostChanges = 20
	was := func(share *float64) string {
		if share == nil {
			return ""
		}
		return fmt.Sprintf(" (%s %s)", measure.Percent(*share), baseline)
	}
	changes := f.Changes
	if over := len(changes) - mostChanges; over > 1 {
		changes = append(changes[:mostChanges:mostChanges], "And "+fault.Count(over, "more change")+".")
	}
	var standards, shares []string
	for _, s := range f.Standards {
		line := fmt.Sprintf("%s: %s asks for %s", map[bool]string{true: "Met", false: "MISSED"}[s.Met], s.Name, s.Asks)
		if s.Share != nil {
			line += ", and gets " + Achieved(*s.Share, s.Required, s.Met)
		}
		if s.Share != nil && s.Before != nil {
			line += fmt.Sprintf(" (%s %s)", Achieved(*s.Before, s.Required, *s.MetBefore), baseline)
		}
		if s.Mean != "" {
			line += " and a mean of " + s.Mean
		}
		standards = append(standards, line+".")
	}
	if f.Caveat != "" {
		standards = append(standards, f.Caveat)
	}
	for _, s := range f.Shares {
		if s.Share != nil {
			shares = append(shares, "Within "+s.Within+": "+measure.Percent(*s.Share)+was(s.Before)+".")
		}
	}
	f.Text = f.Headline
	for _, lines := range [][]string{changes, standards, shares, f.Notes} {
		if len(lines) > 0 {
			f.Text += "\n\n" + strings.Join(lines, "\n")
		}
	}
	withPlainSpaces(f)
	return f
}

// withPlainSpaces removes the no-break spaces that would surprise a program which searches the text.
func withPlainSpaces(f *outcome.Finding) {
	texts := []*string{&f.Headline, &f.Text}
	for _, list := range [][]string{f.Changes, f.Notes} {
		for k := range list {
			texts = append(texts, &list[k])
		}
	}
	for k := range f.Standards {
		texts = append(texts, &f.Standards[k].Asks, &f.Standards[k].Mean)
	}
	for k := range f.Shares {
		texts = append(texts, &f.Shares[k].Within)
	}
	for _, text := range texts {
		*text = strings.ReplaceAll(*text, "\u00a0", " ")
	}
}
