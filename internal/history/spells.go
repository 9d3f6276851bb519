package history

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"time"
)

const (
	secondsPerHour = 3600
	// shortestGap is the least time with no call that can be a gap in the records.
	shortestGap = 12 * secondsPerHour
	// HoursOfWeek is the length of a week in hours.
	HoursOfWeek = 7 * 24
)

// Span is a stretch of time in seconds.
type Span struct{ From, To float64 }

// Hours is its length.
func (s Span) Hours() float64 { return (s.To - s.From) / secondsPerHour }

// Clip returns the part of s that lies within another span. It ends before it starts if there is none.
func (s Span) Clip(other Span) Span { return Span{max(s.From, other.From), min(s.To, other.To)} }

// Union returns the seconds that lie in any of the spans, which it sorts.
func Union(spans []Span) (seconds float64) {
	slices.SortFunc(spans, func(a, b Span) int { return cmp.Compare(a.From, b.From) })
	reached := math.Inf(-1)
	for _, s := range spans {
		if from := max(s.From, reached); s.To > from {
			seconds, reached = seconds+s.To-from, s.To
		}
	}
	return seconds
}

// Spell is a stretch of time that the records cover, in Unix seconds.
type Spell struct {
	Span
	// Local is the same on the city's clock.
	Local Span
	// Calls are those received in it.
	Calls []Call
}

// Spells are in order, and do not overlap.
type Spells []Spell

// Ahead is how many seconds the call's local time is ahead of its stamps.
func (c *Call) Ahead() float64 { return float64(c.Rows[0].offset) }

// usualWait estimates the mean time between calls from its 90th percentile, as if the waits were
// exponential, so that neither gaps nor calls in the same minute sway it.
func usualWait(calls []Call) float64 {
	var waits []float64
	for k := 1; k < len(calls); k++ {
		if wait := calls[k].Received - calls[k-1].Received; wait > 0 {
			waits = append(waits, wait)
		}
	}
	if waits == nil {
		return secondsPerDay
	}
	slices.Sort(waits)
	return waits[9*(len(waits)-1)/10] / math.Ln10
}

// Spells cuts the records wherever no call came for so long that chance would not explain it,
// even at half the usual rate. A spell runs from midnight to midnight if calls come near enough to both.
func (r *Records) Spells() (spells Spells) {
	calls := r.Calls
	wait := usualWait(calls)
	gap := max(shortestGap, 2*wait*(math.Log(float64(len(calls)))+5))
	for start, end := 0, 1; start < len(calls); end++ {
		if end < len(calls) && calls[end].Received-calls[end-1].Received <= gap {
			continue
		}
		first, last := &calls[start], &calls[end-1]
		span := Span{first.Received, last.Received + wait}
		if since := math.Mod(first.Received+first.Ahead(), secondsPerDay); since < 10*wait {
			span.From -= since
		}
		if until := secondsPerDay - math.Mod(last.Received+last.Ahead(), secondsPerDay); until < 10*wait {
			span.To = last.Received + until
		}
		if len(spells) > 0 {
			span.From = max(span.From, spells[len(spells)-1].To)
			span.To = max(span.To, span.From)
		}
		spells = append(spells, Spell{span, Span{span.From + first.Ahead(), span.To + last.Ahead()}, calls[start:end]})
		start = end
	}
	return spells
}

// At returns the index of the spell that a call lies in.
func (s Spells) At(received float64) int {
	return sort.Search(len(s)-1, func(i int) bool { return s[i].To > received })
}

// Covered returns how many hours the spells hold of each hour of the week.
func (s Spells) Covered() (hours [HoursOfWeek]float64) {
	for _, spell := range s {
		for at := secondsPerHour * math.Floor(spell.Local.From/secondsPerHour); at < spell.Local.To; at += secondsPerHour {
			hours[HourOfWeek(time.Unix(int64(at), 0).UTC())] += spell.Local.Clip(Span{at, at + secondsPerHour}).Hours()
		}
	}
	return hours
}

// HourOfWeek counts the hours from Monday 00:00.
func HourOfWeek(local time.Time) int { return (int(local.Weekday())+6)%7*24 + local.Hour() }
