package replay

import (
	"math"

	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/scenario/week"
	"github.com/pgsiting/pgsiting/solver"
)

// A unit is taken to be absent for a streak of at least fewestMissed calls over shortestAbsence, if its chance is at most absenceChance.
const (
	absenceChance   = 0.001
	fewestMissed    = 3
	shortestAbsence = hour
)

// streak is a row of calls for which a unit was free and first due, and to which it did not go, with no run of its own between.
type streak struct {
	unit, calls int
	last        *call
	history.Span
}

// learnAbsences finds when units were evidently out of service, at training or housed elsewhere, which records do not say.
// A unit that is free and first due is passed over now and then. Where that happens to so many calls in a row that the
// fleet's usual rate does not explain it, the unit is absent from the first of them to the last.
// One that the records never show at its home is not judged: it may be new, have moved, or have another name there.
func (r *Replay) learnAbsences(runs []realRun) {
	s := r.roster
	var ended []streak
	open, ran := make([]streak, len(s.units)), make([]bool, len(s.units))
	due, missed := make([]float64, len(s.types)), make([]float64, len(s.types))
	end := func(u int) {
		if open[u].calls >= fewestMissed && open[u].To-open[u].From >= shortestAbsence {
			ended = append(ended, open[u])
		}
		open[u] = streak{}
	}
	for _, real := range runs {
		ran[real.unit] = ran[real.unit] || real.station == history.None || int(real.station) == s.units[real.unit].Before
	}
	r.eachChoice(runs, func(k int, free []int) {
		real := runs[k]
		if u, went := r.choose(real.call, free, r.bias); u != history.None && ran[u] && open[u].last != real.call {
			if due[s.kinds[u]]++; !went {
				if missed[s.kinds[u]]++; open[u].calls == 0 || open[u].last.spell != real.spell {
					end(u)
					open[u] = streak{unit: u, Span: history.Span{From: real.wanted, To: real.wanted}}
				}
				open[u].calls, open[u].last = open[u].calls+1, real.call
				open[u].From, open[u].To = min(open[u].From, real.wanted), max(open[u].To, real.wanted+1)
			}
		}
		end(int(real.unit))
	})
	for u := range open {
		end(u)
	}
	s.absences = make([][]history.Span, len(s.units))
	for _, one := range ended {
		if kind := s.kinds[one.unit]; math.Pow(missed[kind]/due[kind], float64(one.calls)) <= absenceChance {
			s.absences[one.unit] = append(s.absences[one.unit], one.Span)
		}
	}
}

// absentUnits lists the units that have absences.
func (s *roster) absentUnits() (absent []outcome.AbsentUnit) {
	for u, spans := range s.absences {
		if spans == nil {
			continue
		}
		unit := outcome.AbsentUnit{Unit: s.units[u].Key, Label: s.units[u].Label, Times: len(spans)}
		for _, span := range spans {
			unit.Hours += span.Hours()
		}
		absent = append(absent, unit)
	}
	return absent
}

// duty returns when a unit may be sent during a spell, as a solver.Vehicle has it.
func (s *roster) duty(u int, spell history.Span) (duty []solver.Span, cycle float64) {
	const length = float64(week.Length)
	if s.absences == nil || s.absences[u] == nil {
		for _, span := range s.units[u].Duty {
			duty, cycle = append(duty, solver.Span{From: float64(span.From), To: float64(span.To)}), length
		}
		return duty, cycle
	}
	// Absences do not repeat, so the weeks are written out, with two more for calls that still wait at the end.
	for start := length * math.Floor(spell.From/length-1); start < spell.To+2*length; start += length {
		for _, shift := range s.units[u].Duty.Spans() {
			from, to := start+float64(shift.From), start+float64(shift.To)
			for _, absence := range s.absences[u] {
				if absence.To <= from || absence.From >= to {
					continue
				}
				if absence.From > from {
					duty = append(duty, solver.Span{From: from, To: absence.From})
				}
				from = absence.To
			}
			if from < to {
				duty = append(duty, solver.Span{From: from, To: to})
			}
		}
	}
	return duty, 0
}
