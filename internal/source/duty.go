package source

import (
	"cmp"
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario/week"
)

// OnDuty returns those of some units that are on duty at the time that is judged.
func (f *Fleet) OnDuty(units []Unit) []Unit { return onDutyAt(units, f.At) }

func onDutyAt(units []Unit, at week.Time) []Unit {
	return slices.DeleteFunc(slices.Clone(units), func(u Unit) bool { return !u.Duty.At(at) })
}

// HasShifts reports whether some unit is ever off duty.
func (f *Fleet) HasShifts() bool {
	return slices.ContainsFunc(f.Units, func(u Unit) bool { return u.Duty != nil })
}

// UnitsOnDuty counts at each site those of some units that are on duty at the time that is judged.
func (d *Data) UnitsOnDuty(units []Unit) []int {
	counts := make([]int, len(d.Sites))
	for _, unit := range d.Fleet.OnDuty(units) {
		counts[unit.Site]++
	}
	return counts
}

// staff settles the time that is judged, which may be stated, and gives each station the units then on duty.
func (r *reader) staff(stated string) error {
	f := r.data.Fleet
	if f.At, _ = week.ParseTime(stated); stated == "" {
		f.At = f.weakest()
	}
	if len(f.OnDuty(f.Units)) == 0 {
		return fault.Input("fleet: no unit of %s is on duty on %s, so nothing would respond; check the hours, or name a time at which some are in fleet.at, such as %q",
			f.Table, f.At, f.Units[0].Duty[0].From)
	}
	if stated == "" {
		r.warnOfOtherTimes()
	}
	for j, count := range r.data.UnitsOnDuty(f.Units) {
		if site := &r.data.Sites[j]; site.Role == Station {
			site.Units = &count
		}
	}
	return nil
}

// times lists a time for each stretch of the week in which the same units are on duty.
func (f *Fleet) times() []week.Time {
	duties := make([]week.Duty, len(f.Units))
	for u, unit := range f.Units {
		duties[u] = unit.Duty
	}
	return week.Changes(duties...)
}

// strength is a number of units and of their people.
type strength struct{ units, people int }

func strengthOf(units []Unit, counts func(Unit) bool) (s strength) {
	for _, unit := range units {
		if counts(unit) {
			s.units, s.people = s.units+1, s.people+unit.Crew
		}
	}
	return s
}

// weakest is the first time of the week with the fewest units on duty, and then the fewest people.
func (f *Fleet) weakest() week.Time {
	all := func(Unit) bool { return true }
	return slices.MinFunc(f.times(), func(s, t week.Time) int {
		a, b := strengthOf(onDutyAt(f.Units, s), all), strengthOf(onDutyAt(f.Units, t), all)
		return cmp.Or(a.units-b.units, a.people-b.people)
	})
}

// warnOfOtherTimes speaks up if the time of fewest units is not the weakest in every way: if it counts a
// unit that at some other time is off duty, with none like it in its place.
func (r *reader) warnOfOtherTimes() {
	f := r.data.Fleet
	judged := f.OnDuty(f.Units)
	for _, t := range f.times() {
		then := onDutyAt(f.Units, t)
		for _, unit := range judged {
			if unit.Duty.At(t) {
				continue
			}
			alike := func(u Unit) bool { return u.Site == unit.Site && u.Type == unit.Type }
			if is, would := strengthOf(judged, alike), strengthOf(then, alike); would.units < is.units || would.people < is.people {
				r.warn(fault.HoursDiffer, "fleet: the plan is judged on %s, when the fewest units are on duty, but that counts %s, which is off duty on %s; judge that time too, with fleet.at", f.At, unit.Label, t)
				return
			}
		}
	}
}
