package finding

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/archive"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/runs"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/source"
)

// Today is the baseline of a plan's own finding.
const Today = "today"

// OfRun returns the finding of a scenario's run, or nil if it has no plan. For a run that was stored
// without one, it is made from the run's measures.
func OfRun(ctx context.Context, q db.Querier, run *runs.Run) (*outcome.Finding, error) {
	if run.Summary == nil {
		return nil, nil
	}
	if run.Summary.Finding != nil {
		return run.Summary.Finding, nil
	}
	var question scenario.Scenario
	if err := decode.Stored(run.Scenario, &question); err != nil {
		return nil, err
	}
	measures, err := archive.Measures(ctx, q, run.ID)
	if err != nil {
		return nil, err
	}
	return OfPlan(&question, run.Summary, measures), nil
}

// OfPlan words a solved scenario. The measures may be nil.
func OfPlan(question *scenario.Scenario, s *outcome.Summary, m *archive.PlanMeasures) *outcome.Finding {
	if m == nil {
		f := unmeasured(question, s)
		f.Notes = append(f.Notes, responseNotes(s.Responses, s.MoveUp)...)
		return Finish(f, Today)
	}
	figures := Figures{
		Wording: NewWording(m.Scale(), question.Output), After: &m.City, Baseline: Today, Asked: Asked(question, m.Thresholds), Calibrated: m.Calibrated,
	}
	figures.Force = forceSentence(s, m.Objective, question, figures.Wording)
	changes := ChangesOf(s, m)
	acts, lead := append(Acts(changes, countedUnits(s, m)), fleetActs(s, changes)...), ""
	if Differs(s, m) {
		figures.Before = m.Before
	}
	if len(acts) == 0 {
		acts, lead = []string{"the " + fault.Count(len(s.Open), "existing station")}, stayingPut(question, s)
	}
	f := figures.Finding(question.Title(), lead+"With "+Listed(acts))
	f.Changes = append(figures.Changes(changes, countedUnits(s, m)), figures.fleetChanges(s)...)
	if len(s.Phases) > 0 {
		f.Changes = schedule(s.Phases)
	}
	f.Headline += modelSentence(question, s, figures.Wording)
	if c := m.Change; c != nil && c.Gain.Weight+c.Loss.Weight > 0 {
		f.Notes = slices.Insert(f.Notes, 0, figures.Shifts(c, m.City.Weight))
		if m.Force != nil {
			f.Notes[0] = strings.TrimSuffix(f.Notes[0], ".") + ", by the first arrival."
		}
	}
	if c := m.Force; c != nil && c.Gained+c.Lost > 0 {
		note := fmt.Sprintf("The whole force is newly in time for %s, and newly late for %s.", figures.Amount(c.Gained), figures.Amount(c.Lost))
		if m.Calibrated && c.Lost > 0 {
			note += " These are expected numbers: a force that comes from more stations has more trips that can be slow."
		}
		f.Notes = slices.Insert(f.Notes, 0, note)
	}
	f.Notes = slices.Concat(responseNotes(s.Responses, s.MoveUp), f.Notes, dutyNotes(question, s), figures.siteNotes(s))
	if m.Untested != "" {
		f.Notes = append(f.Notes, m.Untested)
	}
	return Finish(f, Today)
}

// Differs reports whether a plan is other than today's stations, so that the two are worth comparing.
func Differs(s *outcome.Summary, m *archive.PlanMeasures) bool {
	return !ChangesOf(s, m).None() || len(m.Sites)+len(optional.Value(s.Fleet).Changes) > 0 || m.Change != nil && m.Change.Gain.Weight+m.Change.Loss.Weight > 0
}

// ChangesOf returns what a plan opens, shuts and moves. A summary that lacks this gets it from the
// measures, which tell of no moves and no places.
func ChangesOf(s *outcome.Summary, m *archive.PlanMeasures) *outcome.Changes {
	if s.Changes != nil {
		return s.Changes
	}
	changes := new(outcome.Changes)
	for _, station := range m.Stations {
		if station.Opens() {
			changes.Opens = append(changes.Opens, outcome.NamedSite{Role: station.Role, ID: station.ID, Label: station.Label})
		}
	}
	for _, label := range m.Closed {
		changes.Shuts = append(changes.Shuts, outcome.NamedSite{Role: source.Station, Label: label})
	}
	return changes
}

// stayingPut is the sentence for a search that was free to change today's stations, and did not.
func stayingPut(question *scenario.Scenario, s *outcome.Summary) string {
	closable := question.Stations != nil && question.Stations.Closable
	switch free := question.Change != nil || question.Units != nil || optional.Value(question.Model.MoveUnits) > 0 || question.Candidates != nil && (closable || question.Open == nil); {
	case !free || s.Stopped == "EVALUATED":
		return ""
	case s.Optimal:
		return "Staying put is best: no change that was allowed does better. "
	}
	return "Staying put is the best plan found. "
}

// modelSentence adds, after a space, what some models know that travel costs do not show.
func modelSentence(question *scenario.Scenario, s *outcome.Summary, w Wording) string {
	if free := s.FreeShare(); free != nil {
		return fmt.Sprintf(" As units are sometimes busy, %s of calls find one free within the cutoff.", measure.Percent(*free))
	}
	if question.Model.Kind == scenario.ReliableCover {
		return fmt.Sprintf(" For %s of %s, the plan has all the stations that it needs, backups included.", measure.Percent(s.ServedShare()), w.Demand())
	}
	return ""
}

// unmeasured words a run that has only its summary.
func unmeasured(question *scenario.Scenario, s *outcome.Summary) *outcome.Finding {
	w := NewWording(measure.Scale{Unit: cmp.Or(s.Unit, question.Travel.Unit)}, question.Output)
	f := New(question.Title(), fmt.Sprintf("The plan has %s open, and serves %s of %s %s.",
		fault.Count(len(s.Open), "station"), measure.Percent(s.ServedShare()), w.Demand(), w.Serving(question)))
	if s.Changes != nil {
		if f.Changes = append(w.Changes(s.Changes, new(archive.UnitChanges)), w.fleetChanges(s)...); len(f.Changes) == 0 {
			f.Headline = stayingPut(question, s) + f.Headline
		}
	}
	f.Headline += forceSentence(s, nil, question, w) + modelSentence(question, s, w)
	f.Notes = append(append(dutyNotes(question, s), w.siteNotes(s)...), "The run kept no measures, so there are no shares within thresholds, and there is no map.")
	return f
}

// Serving says within what cost a scenario counts demand as served, without which a served share misleads.
func (w Wording) Serving(question *scenario.Scenario) string {
	switch {
	case question.Demand.Cutoff != "":
		return "within each point's own cutoff"
	case question.Cutoff != nil:
		return "within " + w.Words(optional.Value(question.Cutoff))
	case len(question.Model.Parts) > 0:
		return "by the rules of the model's parts"
	}
	return "at any " + w.Noun()
}
