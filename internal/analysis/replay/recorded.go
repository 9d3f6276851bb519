package replay

import (
	"cmp"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/history/performance"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// The figures that records are set aside from.
const (
	fromReplay = "replay"
	fromScene  = "time on scene"
)

// recorded is a history on its way to becoming calls.
type recorded struct {
	*history.Records
	// held has each row's run, or is nil if the records do not show how long any took.
	held  []history.Run
	aside history.SetAside
	// timed says which intervals the history has the columns for.
	timed map[history.Interval]bool
	// turnout and response are the records' medians, or 0.
	turnout, response float64
}

// median is that of an interval over the rows that have it and that keep accepts, or 0.
func (h *recorded) median(interval history.Interval, keep func(*history.Row) bool) float64 {
	var times []float64
	for i := range h.Rows {
		if seconds, reason := h.Rows[i].Seconds(interval); reason == "" && (keep == nil || keep(&h.Rows[i])) {
			times = append(times, seconds)
		}
	}
	if times == nil {
		return 0
	}
	slices.Sort(times)
	return times[len(times)/2]
}

func newRecorded(records *history.Records, settings *scenario.Simulation) (*recorded, error) {
	h := &recorded{Records: records, aside: records.Unusable(fromReplay)}
	h.timed = map[history.Interval]bool{history.Travel: h.Has(history.Travel), history.Response: h.Has(history.Response), history.Total: h.Has(history.Total)}
	h.turnout = h.median(history.Turnout, nil)
	h.response = cmp.Or(h.median(history.Response, nil), h.turnout+h.median(history.Travel, nil))
	held, timed := records.Runs()
	switch {
	case timed:
		h.held = held
	case settings.SceneMinutes == nil && records.Has(history.Busy):
		return nil, fault.Input("simulation.replay.available gives no row a sound busy time, so no unit would ever come free; check that column, or give simulation.sceneMinutes")
	case settings.SceneMinutes == nil:
		return nil, fault.Input("simulation.replay does not say how long a call held its units; name the columns dispatched and available, or give simulation.sceneMinutes")
	}
	return h, nil
}

// urgencies ranks the priorities, 0 first. Those that the settings do not list follow, the quickest answered first.
func (h *recorded) urgencies(listed []decode.Text) ([]int, error) {
	order, medians := make([]int, len(h.Priorities)), make([]float64, len(h.Priorities))
	for p := range order {
		keep := func(row *history.Row) bool { return int(row.Priority) == p }
		order[p], medians[p] = p, cmp.Or(h.median(history.Total, keep), h.median(history.Response, keep), h.median(history.Travel, keep), math.Inf(1))
	}
	for k, name := range listed {
		p := slices.IndexFunc(h.Priorities, func(known string) bool { return scenario.SameName(known, string(name)) })
		if p < 0 {
			return nil, fault.Input("simulation.priorities: no call of %s has the priority %q; name simulation.replay.priority, and list its values (%s)", h.Data.Demand.Table, name, cmp.Or(fault.Few(h.Priorities), "it has none"))
		}
		medians[p] = float64(k - len(listed))
	}
	slices.SortStableFunc(order, func(p, q int) int { return cmp.Compare(medians[p], medians[q]) })
	ranks := make([]int, len(order))
	for rank, p := range order {
		ranks[p] = rank
	}
	return ranks, nil
}

// dispatched is when a row's unit was told, as far as that is known.
func dispatched(row *history.Row) float64 {
	if at := row.Stamps[history.Dispatched]; !math.IsNaN(at) {
		return at
	}
	return row.Stamps[history.Received]
}

// replayable turns the records into calls.
func (r *Replay) replayable() (calls []call) {
	h, spells := r.recorded, r.recorded.Spells()
	for _, spell := range spells {
		r.spells = append(r.spells, history.Span{From: spell.Local.From - monday, To: spell.Local.To - monday})
	}
	runs := make([]run, 0, len(h.Rows))
	for k := range h.Calls {
		real, first := &h.Calls[k], len(runs)
		c := call{received: real.Received + real.Ahead() - monday, priority: history.None, recorded: int32(k), spell: int32(spells.At(real.Received))}
		for at := range real.Rows {
			row, i := &real.Rows[at], real.First+at
			if c.priority == history.None {
				c.priority = row.Priority
			}
			reason, kind := row.Unplaced(), r.roster.kindOf(row)
			switch {
			case !row.Sent():
				reason = history.NoUnit
			case kind == history.None:
				reason = history.NoSuchType
			case reason == "" && !r.reached(row.Place):
				reason = history.NoRoute
			}
			if h.aside.Add(i, fromReplay, reason) {
				continue
			}
			if len(runs) == first {
				c.place = row.Place
			}
			runs = append(runs, r.runOf(i, kind, real.Received))
		}
		if c.runs = runs[first:len(runs):len(runs)]; len(c.runs) > 0 {
			c.hasten(optional.Or(r.settings.MaxHandlingSeconds, math.Inf(1)))
			calls = append(calls, c)
		}
	}
	sortCalls(calls)
	return calls
}

// hasten brings all of a call's runs forward, so that the first is wanted within so many seconds.
func (c *call) hasten(most float64) {
	excess := max(0, slices.MinFunc(c.runs, func(a, b run) int { return cmp.Compare(a.after, b.after) }).after-most)
	for n := range c.runs {
		c.runs[n].after -= excess
	}
}

// runOf takes from a row what does not depend on the unit that is sent.
func (r *Replay) runOf(i int, kind int32, received float64) run {
	h := r.recorded
	row := &h.Rows[i]
	one := run{row: int32(i), kind: kind, after: max(0, dispatched(row)-received), whole: !row.Arrived(), turnedBack: !row.Arrived()}
	if h.held == nil {
		if one.scene = *r.settings.SceneMinutes * minute; one.turnedBack {
			one.scene = h.response
		}
		return one
	}
	held, arrived := h.held[i], row.Stamps[history.OnScene]
	h.aside.Add(i, fromScene, held.Estimated)
	if one.turnedBack {
		arrived = held.From
	} else if !(arrived >= held.From) {
		arrived = held.From + h.response
	}
	one.scene = max(0, held.To-arrived)
	if left, there := row.Stamps[history.LeftScene], row.Stamps[history.AtHospital]; r.Data.Hospitals != nil && !one.turnedBack && arrived <= left && left <= there && there <= held.To {
		one.scene, one.transports, one.handover = left-arrived, true, held.To-there
	}
	return one
}

// really gives the records' own account of the calls that are replayed.
func (r *Replay) really(calls []call) account {
	h := r.recorded
	a := account{answers: make([]outcome.Answer, len(calls)), work: make([]*outcome.UnitWork, len(r.roster.units))}
	spans := make([][]history.Span, len(a.work))
	for k := range calls {
		c := &calls[k]
		a.answers[k] = r.realAnswer(c)
		for _, one := range c.runs {
			u := r.roster.unitOf(&h.Rows[one.row])
			if u == history.None {
				continue
			}
			a.work[u] = cmp.Or(a.work[u], new(outcome.UnitWork))
			if a.work[u].Runs++; h.held != nil {
				held, ahead := h.held[one.row], h.Calls[c.recorded].Ahead()-monday
				spans[u] = append(spans[u], history.Span{From: held.From + ahead, To: held.To + ahead}.Clip(r.spells[c.spell]))
			}
		}
	}
	if h.held != nil {
		busy := make([]float64, len(spans))
		for u := range spans {
			busy[u] = history.Union(spans[u])
		}
		r.utilise(&a, busy)
	}
	return a
}

// realAnswer times a call's first arrival. If its stamps are unsound, no later unit stands in.
func (r *Replay) realAnswer(c *call) outcome.Answer {
	h, first := r.recorded, &c.runs[0]
	row := &h.Rows[first.row]
	seconds := func(name performance.RecordedInterval, interval history.Interval) float32 {
		seconds, reason := row.Seconds(interval)
		if !h.timed[interval] || h.aside.Add(int(first.row), "real "+performance.Words(name)+" time", reason) {
			return nan
		}
		return float32(seconds)
	}
	// What maxHandlingSeconds takes from the handling was a wait for a unit.
	wait := float32(max(0, dispatched(row)-h.Calls[c.recorded].Received-first.after))
	return outcome.Answer{
		Unit: r.roster.unitOf(row), Wait: nan, WholeMinutes: row.WholeMinutes,
		Travel: seconds(performance.Travel, history.Travel), Response: wait + seconds(performance.Response, history.Response), Total: seconds(performance.Total, history.Total),
	}
}
