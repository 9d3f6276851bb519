package performance

import (
	"cmp"
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// A result keeps about mostUnits units, shared evenly among their types.
const mostUnits = 60

type mean struct{ sum, count float64 }

func (m *mean) add(value float64) { m.sum, m.count = m.sum+value, m.count+1 }

func (m mean) value() float64 { return m.sum / m.count }

// runs returns each row's run, or nil if no row has a busy time.
func (s *study) runs() []history.Run {
	if !s.records.Has(history.Busy) {
		return nil
	}
	runs, timed := s.records.Runs()
	sent, unknown := 0, 0
	s.each(selection{arrival: EveryUnit}, func(row int, _ bool) {
		if sent++; s.Omissions.Add(row, "busy time", runs[row].Estimated) {
			unknown++
		}
	})
	if !timed {
		s.warn(fault.RecordsSetAside, "history.available", "gives no row a sound busy time, so there is no utilisation, overlap or service time; check that column")
		return nil
	} else if 5*unknown > sent {
		s.warn(fault.RecordsSetAside, "history.available", "gives no sound busy time for %d of %d runs, so utilisation and overlaps are largely estimates", unknown, sent)
	}
	return runs
}

func (s *study) addWorkload() {
	runs := s.runs()
	if s.records.Spec.Unit != "" {
		s.addUnits(runs)
	}
	if runs != nil {
		s.addOverlaps(runs)
	}
}

func (s *study) addUnits(runs []history.Run) {
	r := s.records
	rowsOf := make([][]int32, len(r.Units))
	s.each(selection{arrival: EveryUnit}, func(row int, _ bool) {
		if unit := r.Rows[row].Unit; unit == history.None {
			s.Omissions.Add(row, "utilisation", history.NoUnit)
		} else {
			rowsOf[unit] = append(rowsOf[unit], int32(row))
		}
	})
	busyHours := 0.0
	for unit, rows := range rowsOf {
		if rows != nil {
			s.AllUnits = append(s.AllUnits, s.workloadOf(r.Units[unit], rows, runs))
			busyHours += optional.Value(s.AllUnits[len(s.AllUnits)-1].BusyHours)
		}
	}
	slices.SortStableFunc(s.AllUnits, func(a, b UnitWorkload) int {
		return cmp.Or(cmp.Compare(optional.Value(b.Utilisation), optional.Value(a.Utilisation)), b.Runs-a.Runs)
	})
	ofType := map[string]int{}
	for _, u := range s.AllUnits {
		ofType[u.Type]++
		if len(s.AllUnits) <= mostUnits || ofType[u.Type] <= max(1, mostUnits/max(1, len(r.Types))) && len(s.Units) < 2*mostUnits {
			s.Units = append(s.Units, u)
		}
	}
	if s.UnitCount = len(s.AllUnits); runs != nil {
		s.BusyUnits = new(busyHours / s.CoveredHours)
	}
}

func (s *study) workloadOf(name string, rows []int32, runs []history.Run) UnitWorkload {
	r, u := s.records, UnitWorkload{Unit: name, Runs: len(rows)}
	var all, recorded []history.Span
	ranIn := map[int]bool{}
	for _, i := range rows {
		row := &r.Rows[i]
		if row.Type != history.None {
			u.Type = r.Types[row.Type]
		}
		if row.Station != history.None {
			u.Station = s.grouping(ByStation).labels[row.Station]
		}
		at := s.spells.At(row.Stamps[history.Received])
		spell := s.spells[at]
		if !ranIn[at] {
			ranIn[at], u.CoveredHours = true, u.CoveredHours+spell.Hours()
		}
		if runs == nil {
			continue
		}
		within := runs[i].Clip(spell.Span)
		if all = append(all, within); runs[i].Estimated != "" {
			u.EstimatedRuns++
		} else {
			recorded = append(recorded, within)
		}
	}
	if runs != nil {
		u.BusyHours = new(history.Union(all) / hour)
		u.Utilisation, u.Recorded = optional.Ratio(*u.BusyHours, u.CoveredHours), optional.Ratio(history.Union(recorded)/hour, u.CoveredHours)
	}
	return u
}
