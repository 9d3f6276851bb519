package history

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
)

// dictionary numbers the values of a column as they are met.
type dictionary map[string]int32

func (d *dictionary) index(value string) int32 {
	if value == "" {
		return None
	}
	if *d == nil {
		*d = dictionary{}
	}
	index, known := (*d)[value]
	if !known {
		index = int32(len(*d))
		(*d)[value] = index
	}
	return index
}

// sorted lists the values in order, and renumbers a field of the rows to match.
func (d dictionary) sorted(rows []Row, field func(*Row) *int32) []string {
	values, ranks := slices.Sorted(maps.Keys(d)), make([]int32, len(d))
	for rank, value := range values {
		ranks[d[value]] = int32(rank)
	}
	for i := range rows {
		if index := field(&rows[i]); *index != None {
			*index = ranks[*index]
		}
	}
	return values
}

// assemble turns the rows, in the table's order, into Records that do not depend on that order.
func (r *reader) assemble() error {
	r.Units = r.units.sorted(r.Rows, func(row *Row) *int32 { return &row.Unit })
	r.Types = r.types.sorted(r.Rows, func(row *Row) *int32 { return &row.Type })
	r.Priorities = r.priorities.sorted(r.Rows, func(row *Row) *int32 { return &row.Priority })
	r.Categories = r.categories.sorted(r.Rows, func(row *Row) *int32 { return &row.Category })
	if err := cmp.Or(r.checkTimes(), r.matchStations()); err != nil {
		return err
	}
	r.markWholeMinutes()
	r.groupCalls()
	if err := r.findPlaces(); err != nil {
		return err
	}
	r.warnOfZone()
	r.warnOfSplitCalls()
	return nil
}

func (r *reader) warn(code fault.Code, setting, format string, args ...any) {
	r.Data.Warnings = append(r.Data.Warnings, r.layer.Warning(code, setting, format, args...))
}

func (r *reader) checkTimes() error {
	const forms = "write times such as 2024-03-31 14:05:09, with an offset or no zone, and durations as seconds"
	usable, odd := 0, 0
	for i := range r.Rows {
		if r.Rows[i].Unusable() == "" {
			usable++
		}
		if r.Rows[i].unreadable != 0 {
			odd++
		}
	}
	example := ""
	if r.oddTime != "" {
		example = fmt.Sprintf(", such as %.40q", r.oddTime)
	}
	switch c := r.clock; {
	case usable == 0 && r.dateless:
		return r.layer.Fault("date", "has only times of day in column %q; name in date a column of the calls' local dates, such as 2024-03-31", r.Spec.Received)
	case usable == 0 && r.oddTime == "" && (r.Spec.From != "" || r.Spec.Until != ""):
		return r.layer.Fault("from", "has no call that was received between from and until; widen them, or leave them out")
	case usable == 0:
		return r.layer.Fault("received", "has no date and time that can be read in column %q%s; %s", r.Spec.Received, example, forms)
	case c.city == nil && c.sawWallClock && (c.sawInstant || c.sawOffset):
		return r.layer.Fault("timeZone", "has times with a zone and times without; name the zone of the latter in timeZone, such as America/Edmonton")
	case odd > 0:
		r.warn(fault.RecordsSetAside, "", "has times that cannot be read, or lie days from their call, in %s%s; they count as missing; %s", fault.Count(odd, "row"), example, forms)
	}
	return nil
}

// markWholeMinutes marks rows one by one, as a department may have changed its system. Where
// seconds are recorded, one row in 60 at most falls on whole minutes by chance.
func (r *reader) markWholeMinutes() {
	arrived, whole := 0, 0
	for i := range r.Rows {
		if row := &r.Rows[i]; row.Arrived() {
			if arrived++; row.onWholeMinutes() {
				whole++
			}
		}
	}
	for i := 0; 10*whole > arrived && i < len(r.Rows); i++ {
		r.Rows[i].WholeMinutes = r.Rows[i].onWholeMinutes()
	}
}

// compareRows orders the rows of one call by arrival, and leaves only repeats equal.
func compareRows(a, b *Row) int {
	if order := cmp.Or(cmp.Compare(a.arrival(), b.arrival()), cmp.Compare(a.Unit, b.Unit)); order != 0 {
		return order
	}
	return cmp.Or(slices.Compare(a.Stamps[:], b.Stamps[:]), cmp.Compare(a.Type, b.Type), cmp.Compare(a.Station, b.Station), cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y))
}

// groupCalls puts the rows in their final order. Call numbers start again each year in many
// systems, so rows received over a day after the first of their number make another call.
func (r *reader) groupCalls() {
	var order, spare []int32
	for i := range r.Rows {
		if r.Rows[i].Unusable() == "" {
			order = append(order, int32(i))
		} else {
			spare = append(spare, int32(i))
		}
	}
	slices.SortFunc(order, func(i, j int32) int {
		a, b := &r.Rows[i], &r.Rows[j]
		if order := cmp.Or(cmp.Compare(a.Stamps[Received], b.Stamps[Received]), cmp.Compare(a.Call, b.Call)); order != 0 {
			return order
		}
		return cmp.Or(compareRows(a, b), cmp.Compare(a.ID, b.ID))
	})
	callOf, latest := make([]int32, len(r.Rows)), map[string]int32{}
	for _, i := range order {
		row := &r.Rows[i]
		call, known := latest[row.Call]
		if !known || row.Call == "" || row.Stamps[Received] > r.Calls[call].Received+secondsPerDay {
			call, r.Calls = int32(len(r.Calls)), append(r.Calls, Call{Received: row.Stamps[Received]})
			latest[row.Call] = call
		}
		callOf[i] = call
	}
	slices.SortStableFunc(order, func(i, j int32) int {
		if callOf[i] != callOf[j] {
			return int(callOf[i] - callOf[j])
		}
		return compareRows(&r.Rows[i], &r.Rows[j])
	})
	kept := order[:0]
	for _, i := range order {
		if last := len(kept) - 1; last >= 0 && repeats(&r.Rows[i], &r.Rows[kept[last]]) {
			r.Rows[i].repeated, spare = true, append(spare, i)
		} else {
			kept = append(kept, i)
		}
	}
	order = append(kept, spare...)
	r.Rows, r.degrees = permuted(r.Rows, order), permuted(r.degrees, order)
	for at, i := range kept {
		call := &r.Calls[callOf[i]]
		if call.Rows == nil {
			call.First = at
		}
		call.Rows = r.Rows[call.First : at+1 : at+1]
	}
	r.Calls = slices.DeleteFunc(r.Calls, func(c Call) bool { return c.Rows == nil })
}

// repeats needs a unit, as two equal rows of a call may otherwise be two units.
func repeats(row, earlier *Row) bool {
	return row.Unit != None && row.Call == earlier.Call && compareRows(row, earlier) == 0
}

func permuted[T any](items []T, order []int32) []T {
	result := make([]T, len(order))
	for at, i := range order {
		result[at] = items[i]
	}
	return result
}

// warnOfZone compares the zone that instants are shown in with the sun.
func (r *reader) warnOfZone() {
	if r.clock.city != nil || !r.clock.sawInstant || r.Data.SRID == 0 {
		return
	}
	ahead := float64(r.Rows[0].offset)/3600 - r.Data.Demand.Places[0].Lon/15
	if math.Abs(math.Remainder(ahead, 24)) > 2.75 {
		r.warn(fault.TimeZoneAssumed, "timeZone", "has its times shown in the database's zone, %s, which is not the city's, so hours and dates are not local; name the zone in timeZone", r.clock.fallback)
	}
}

// warnOfSplitCalls looks for calls in several rows, where no column says which belong together.
func (r *reader) warnOfSplitCalls() {
	alike := 0
	for k := 1; r.Spec.Call == "" && k < len(r.Calls); k++ {
		for before := k - 1; before >= max(0, k-8) && r.Calls[before].Received == r.Calls[k].Received; before-- {
			if place := r.Calls[k].Rows[0].Place; place != None && place == r.Calls[before].Rows[0].Place {
				alike++
				break
			}
		}
	}
	if 20*alike > len(r.Calls) {
		r.warn(fault.CallsUngrouped, "call", "has %s with the time and place of another, and each counts as a call of its own; name the column of call numbers in call", fault.Count(alike, "row"))
	}
}
