package replay

import (
	"context"
	"math"

	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/scenario/week"
)

// round is one list of calls, with each account of how they were answered.
type round struct {
	calls             []call
	growth            float64
	real, today, plan account
}

// account is how some calls were answered. The zero value is none.
type account struct {
	// answers runs in step with the calls, and dispatches with all their runs in turn. The records have no dispatches.
	answers    []outcome.Answer
	dispatches []dispatch
	// work is by unit, and nil for one that takes no part.
	work []*outcome.UnitWork
	// busy and onDuty are the seconds of all units together.
	busy, onDuty float64
}

// dispatch is what became of one run.
type dispatch struct {
	// unit is history.None if none was sent.
	unit int32
	// Span is from its dispatch until it was free.
	history.Span
	turnout, travel float32
}

func (a *account) workOf(u int) *outcome.UnitWork {
	if a.work == nil {
		return nil
	}
	return a.work[u]
}

func (r *Replay) playRound(ctx context.Context, played *round, progress func(float64)) (err error) {
	if r.recorded != nil && played.growth == 1 {
		played.real = r.really(played.calls)
	}
	today, plan, anyToday := make([]int, len(r.roster.units)), make([]int, len(r.roster.units)), false
	for u, unit := range r.roster.units {
		today[u], plan[u], anyToday = unit.Before, unit.Site, anyToday || unit.Before != outcome.NoSite
	}
	if anyToday {
		if played.today, err = r.answer(ctx, played.calls, today); err != nil {
			return err
		}
	}
	if progress(0.35); !r.changed {
		played.plan = played.today
		return nil
	}
	played.plan, err = r.answer(ctx, played.calls, plan)
	progress(0.7)
	return err
}

// answer plays calls against the units at some homes, which are outcome.NoSite for those that take no part.
func (r *Replay) answer(ctx context.Context, calls []call, homes []int) (a account, err error) {
	if a.dispatches, err = r.play(ctx, calls, homes); err != nil {
		return a, err
	}
	a.answers, a.work = make([]outcome.Answer, len(calls)), make([]*outcome.UnitWork, len(homes))
	for u, home := range homes {
		if home != outcome.NoSite {
			a.work[u] = new(outcome.UnitWork)
		}
	}
	busy, rest := make([]float64, len(homes)), a.dispatches
	for k := range calls {
		c := &calls[k]
		a.answers[k] = firstArrival(c, rest)
		for _, d := range rest[:len(c.runs)] {
			if d.unit != history.None {
				within := d.Clip(r.spells[c.spell])
				a.work[d.unit].Runs++
				busy[d.unit] += max(0, within.To-within.From)
			}
		}
		rest = rest[len(c.runs):]
	}
	r.utilise(&a, busy)
	return a, nil
}

// firstArrival times a call, given dispatches that start with those of its runs.
func firstArrival(c *call, dispatches []dispatch) outcome.Answer {
	never := float32(math.Inf(1))
	a, first := outcome.Answer{Unit: history.None, Travel: nan, Response: nan, Total: nan}, math.Inf(1)
	for n, one := range c.runs {
		d, wanted := &dispatches[n], c.received+one.after
		if d.unit == history.None {
			if a.Wait = never; !one.turnedBack && a.Unit == history.None {
				a.Travel, a.Response, a.Total = never, never, never
			}
			continue
		}
		wait := d.From - wanted
		a.Wait = max(a.Wait, float32(wait))
		if response := wait + float64(d.turnout) + float64(d.travel); !one.turnedBack && one.after+response < first {
			first = one.after + response
			a.Unit, a.Travel, a.Response, a.Total = d.unit, d.travel, float32(response), float32(first)
		}
	}
	return a
}

// utilise sets the utilisation of the units that have work, from the seconds for which each was busy. A run that
// goes on past the end of a shift counts in full.
func (r *Replay) utilise(a *account, busy []float64) {
	for u, work := range a.work {
		if work == nil {
			continue
		}
		onDuty := 0.0
		for s, spell := range r.spells {
			if r.roster.serves(u, int32(s)) {
				onDuty += dutyWithin(r.roster.units[u].Duty, spell)
			}
		}
		work.Utilisation = optional.Ratio(min(busy[u], onDuty), onDuty)
		a.busy, a.onDuty = a.busy+min(busy[u], onDuty), a.onDuty+onDuty
	}
}

// dutyWithin returns the seconds of a span that lie in a weekly duty.
func dutyWithin(duty week.Duty, span history.Span) float64 {
	until := func(at float64) (seconds float64) {
		weeks := math.Floor(at / float64(week.Length))
		rest := at - weeks*float64(week.Length)
		for _, s := range duty.Spans() {
			seconds += weeks*float64(s.To-s.From) + max(0, min(rest, float64(s.To))-float64(s.From))
		}
		return seconds
	}
	return until(span.To) - until(span.From)
}

// timeOfWeek is where a time falls in the week.
func timeOfWeek(seconds float64) week.Time {
	return week.Time(math.Mod(seconds, float64(week.Length)))
}

func (played *round) load() outcome.ResponseLoad {
	return outcome.ResponseLoad{Growth: played.growth, Calls: len(played.calls), Real: played.real.load(), Today: played.today.load(), Plan: played.plan.load()}
}

func (a *account) load() *outcome.FleetLoad {
	if a.answers == nil {
		return nil
	}
	load := &outcome.FleetLoad{Utilisation: optional.Ratio(a.busy, a.onDuty)}
	if a.dispatches == nil {
		return load
	}
	waited, unanswered := 0.0, 0
	for _, answer := range a.answers {
		if answer.Wait > 0 {
			waited++
		}
		if math.IsInf(float64(answer.Total), 1) {
			unanswered++
		}
	}
	load.Waited, load.Unanswered = new(waited/float64(len(a.answers))), &unanswered
	return load
}
