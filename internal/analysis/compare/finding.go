package compare

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/archive"
	"github.com/pgsiting/pgsiting/internal/output/finding"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/source"
)

// Presentation is how a comparison is shown. It is kept with the result, which may outlast the two runs.
type Presentation struct {
	// Options are what the two runs are called.
	Options [2]string `json:"options"`
	// Output has the second run's thresholds and words, and the credit for both.
	Output scenario.Output `json:"output"`
}

// Wording writes the comparison's figures.
func (c *Compared) Wording() finding.Wording {
	return finding.NewWording(measure.Scale{Unit: c.Unit, Thresholds: c.Output.Thresholds}, c.Output)
}

func presentationOf(before, after side) Presentation {
	was, is := before.question.Output, after.question.Output
	p := Presentation{Options: [2]string{before.question.Title(), after.question.Title()}, Output: scenario.Output{
		Thresholds: after.measures.Thresholds, WeightNoun: is.WeightNoun, Miles: is.Miles || was.Miles, Credit: cmp.Or(after.question.Credit(), before.question.Credit()),
	}}
	if p.Options[0] == p.Options[1] {
		p.Options = [2]string{before.Name, after.Name}
	}
	if p.Options[0] == p.Options[1] {
		p.Options = [2]string{fmt.Sprint("Run ", before.ID), fmt.Sprint("Run ", after.ID)}
	}
	return p
}

// finding words the comparison, whose figures must be in place.
func (c *Comparison) finding(before, after side, weights []float64, was, is *measure.Response) *outcome.Finding {
	first, second := c.Before, c.After
	tests := firstArrivalTests(before, after)
	first.Standards, second.Standards = standardsOf(before, weights, was, tests), standardsOf(after, weights, is, tests)
	options := c.shown.Options
	figures := finding.Figures{
		Wording: finding.NewWording(c.scale, c.shown.Output), Before: &first, After: &second, Baseline: "in “" + options[0] + "”",
		Asked: finding.Asked(&after.question, c.scale.Thresholds), Calibrated: before.measures.Calibrated && after.measures.Calibrated,
	}
	acts := finding.Listed(finding.Acts(&c.changes, &c.UnitChanges))
	f := figures.Finding(fmt.Sprintf("“%s” against “%s”", options[1], options[0]), fmt.Sprintf("In “%s”, with %s", options[1], cmp.Or(acts, "the same stations")))
	f.Changes = figures.Changes(&c.changes, &c.UnitChanges)
	f.Notes = slices.Insert(f.Notes, 0, figures.Shifts(&c.Change, second.Weight))
	return finding.Finish(f, figures.Baseline)
}

// firstArrivalTests returns the standards of either run that can be tested on both, from what runs keep of their demand.
func firstArrivalTests(before, after side) (tests []scenario.Standard) {
	var taken []measure.StandardResult
	for _, s := range slices.Concat(after.measures.City.Standards, before.measures.City.Standards) {
		if testable(s) && !slices.ContainsFunc(taken, s.AsksTheSame) {
			taken, tests = append(taken, s), append(tests, scenario.Standard{Name: s.Name, Within: s.Within, Share: s.Required, Arrival: s.Arrival})
		}
	}
	return tests
}

func testable(s measure.StandardResult) bool { return s.OfAnyUnit() && !s.TravelAlone }

// standardsOf tests one run on the shared demand, and adds its own results for the other standards.
func standardsOf(run side, weights []float64, response *measure.Response, tests []scenario.Standard) []measure.StandardResult {
	own := slices.DeleteFunc(slices.Clone(run.measures.City.Standards), testable)
	if len(tests) == 0 {
		return own
	}
	return append(measure.NewDistribution(weights, response, nil, tests).Whole().Standards, own...)
}

// named gives a station its coordinates. Only one that its own run reopens counts as standing already.
func (s station) named() outcome.NamedSite {
	site := outcome.NamedSite{Role: source.Candidate, ID: s.ID, Label: s.Label}
	if optional.Value(s.Change) == outcome.Reopened {
		site.Role = source.Station
	}
	if s.degrees != nil {
		site.Longitude, site.Latitude = &s.degrees[0], &s.degrees[1]
	}
	return site
}

// sharedRows is the demand that both runs have, with how each reaches it.
type sharedRows struct {
	*archive.Demand
	// rows index Demand, and the responses run in step with them.
	rows    []int
	was, is *measure.Response
}
