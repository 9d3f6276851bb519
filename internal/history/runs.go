package history

import (
	"cmp"
	"math"
)

// longestRun is the most that a call is believed to hold a unit. A longer run was left open.
const longestRun = secondsPerDay

// Run is the time for which a row held its unit.
type Run struct {
	Span
	// Estimated says why its end is not the recorded one, or is "".
	Estimated Reason
}

// Sent is false for the row of a call to which nothing was sent.
func (r *Row) Sent() bool {
	return r.Unit != None || !math.IsNaN(r.Stamps[Dispatched]) || !math.IsNaN(r.Stamps[EnRoute]) || r.Arrived()
}

// BusySeconds is the time for which the row held its unit. It is 0 if none was sent.
func (r *Row) BusySeconds() (float64, Reason) {
	if !r.Sent() {
		return 0, ""
	}
	seconds, reason := r.Seconds(Busy)
	if seconds > longestRun {
		return 0, TooLong
	}
	return seconds, reason
}

// Runs returns the run of each row of a call, and whether any has a sound busy time above 0. One with
// none is estimated at the mean of its unit's runs that did or did not arrive, as it did; failing those, of all units'.
func (r *Records) Runs() (runs []Run, timed bool) {
	type kind struct {
		unit    int32
		arrived bool
	}
	type total struct{ seconds, count float64 }
	kinds := func(row *Row) [3]kind {
		return [3]kind{{row.Unit, row.Arrived()}, {None - 1, row.Arrived()}, {None - 2, false}}
	}
	runs, totals := make([]Run, len(r.Rows)), map[kind]total{}
	for i := range r.Rows {
		row := &r.Rows[i]
		if row.Unusable() != "" {
			continue
		}
		seconds, reason := row.BusySeconds()
		from := firstKnown(row.Stamps[Dispatched], row.Stamps[Received])
		if runs[i], timed = (Run{Span{from, from + seconds}, reason}), timed || seconds > 0; reason == "" {
			for _, k := range kinds(row) {
				totals[k] = total{totals[k].seconds + seconds, totals[k].count + 1}
			}
		}
	}
	for i := 0; timed && i < len(runs); i++ {
		if runs[i].Estimated != "" {
			k := kinds(&r.Rows[i])
			alike := cmp.Or(totals[k[0]], totals[k[1]], totals[k[2]])
			runs[i].To += alike.seconds / alike.count
		}
	}
	return runs, timed
}
