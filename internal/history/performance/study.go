// Package performance works out a standards-of-cover study from dispatch records alone: how long
// each part of a response took, which standards were met, how busy the units were, and the demand
// that a scenario can take.
package performance

import (
	"context"
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/history"
)

// BytesPerRow is what a study is estimated to hold for each record, beside the records themselves.
const BytesPerRow = 400

// Request is what a study is given.
type Request struct {
	// Field is the step's place in its input, for messages.
	Field    string
	Settings *Settings
	// XMetres and YMetres are the ground lengths of a unit of the records' coordinates.
	XMetres, YMetres float64
	// Progress, if set, is told how far the study has come, from 0 to 1.
	Progress func(fraction float64)
}

// Study is the aggregates that may be shown, and the whole tables behind them.
type Study struct {
	Performance
	AllTimes    []GroupTimes
	AllVerdicts []GroupVerdict
	AllUnits    []UnitWorkload
	AllCells    []LateCell
	Demand      Demand
	Omissions   history.SetAside
	Warnings    []fault.Warning
}

// study is a Study under way.
type study struct {
	Study
	Request
	settings *Settings
	records  *history.Records
	// several is set if any call has more than one row.
	several bool
	// groupings holds those that the records allow, in the order of a report.
	groupings []*grouping
	spells    history.Spells
	// late has the times of the standard that the map shows, and lateAfter its limit.
	late      []sample
	lateAfter float64
}

// Run works out the study. It stops between its parts if ctx ends.
func Run(ctx context.Context, records *history.Records, request Request) (*Study, error) {
	s := &study{Request: request, settings: request.Settings, records: records}
	s.Records, s.Calls, s.Omissions = len(records.Rows), len(records.Calls), records.Unusable("every figure")
	s.several = slices.ContainsFunc(records.Calls, func(c history.Call) bool { return len(c.Rows) > 1 })
	s.Interval = Intervals[2+slices.IndexFunc(Intervals[2:], s.has)]
	s.Emergencies = texts(s.settings.Emergencies)
	standards, err := s.standards()
	if err != nil {
		return nil, err
	}
	parts := []func(){s.group, s.findSpells, s.setAsideTimes}
	for _, arrival := range []RecordedArrival{FirstUnit, WholeForce, EveryUnit} {
		for _, interval := range Intervals {
			if s.has(interval) {
				parts = append(parts, func() { s.addTimes(arrival, interval) })
			}
		}
	}
	for _, standard := range standards {
		parts = append(parts, func() { s.test(standard) })
	}
	parts = append(parts, s.addBreakdowns, s.addStations, s.addWorkload, s.addHours, s.addDemand, s.addMap)
	for i, part := range parts {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if s.Progress != nil {
			s.Progress(float64(i) / float64(len(parts)))
		}
		part()
	}
	s.SetAside = s.Omissions.Counts()
	// A list with nothing in it is empty in JSON, and not null.
	s.Times, s.Breakdowns, s.Standards, s.Untested = listed(s.Times), listed(s.Breakdowns), listed(s.Standards), listed(s.Untested)
	s.Units, s.Stations, s.Overlaps = listed(s.Units), listed(s.Stations), listed(s.Overlaps)
	return &s.Study, nil
}

func listed[T any](items []T) []T { return append([]T{}, items...) }

func (s *study) has(interval RecordedInterval) bool { return s.records.Has(stampsOf[interval]) }

func (s *study) warn(code fault.Code, setting, format string, args ...any) {
	s.Warnings = append(s.Warnings, code.Warning("%s.%s "+format, append([]any{s.Field, setting}, args...)...))
}

// largest keeps at most so many items, those with the most calls, in their order.
func largest[T any](items []T, most int, calls func(T) int) []T {
	if len(items) <= most {
		return listed(items)
	}
	order := make([]int, len(items))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return calls(items[j]) - calls(items[i]) })
	slices.Sort(order[:most])
	kept := make([]T, most)
	for at := range kept {
		kept[at] = items[order[at]]
	}
	return kept
}
