// Package week holds times of the week on the city's clock, and the hours at which a unit is on duty.
package week

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// Time counts the seconds from Monday 00:00.
type Time int

// Lengths of time.
const (
	Minute Time = 60
	Hour        = 60 * Minute
	Day         = 24 * Hour
	Length      = 7 * Day
)

var dayNames = []string{"Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"}

// Of returns a moment's time of the week on its own clock.
func Of(local time.Time) Time {
	hour, minute, second := local.Clock()
	return Time(local.Weekday()+6)%7*Day + Time(hour)*Hour + Time(minute)*Minute + Time(second)
}

// String gives "Tuesday 03:00".
func (t Time) String() string {
	t %= Length
	return fmt.Sprintf("%s %02d:%02d", dayNames[t/Day], t%Day/Hour, t%Hour/Minute)
}

// Span is the time from From up to but not including To.
type Span struct{ From, To Time }

// Duty lists the spans of the week in which a unit is on duty: in order, apart, and within 0 to Length.
// A shift over Sunday midnight is therefore two spans. The nil Duty is the whole week.
type Duty []Span

// NewDuty joins spans, which may overlap or run up to a week past Sunday. There must be at least one.
func NewDuty(spans ...Span) Duty {
	var cut, duty Duty
	for _, s := range spans {
		if cut = append(cut, Span{s.From, min(s.To, Length)}); s.To > Length {
			cut = append(cut, Span{0, s.To - Length})
		}
	}
	slices.SortFunc(cut, func(a, b Span) int { return cmp.Compare(a.From, b.From) })
	for _, s := range cut {
		if last := len(duty) - 1; last >= 0 && s.From <= duty[last].To {
			duty[last].To = max(duty[last].To, s.To)
		} else {
			duty = append(duty, s)
		}
	}
	if duty[0] == (Span{0, Length}) {
		return nil
	}
	return duty
}

// Spans returns the duty's spans, with one for the whole week.
func (d Duty) Spans() []Span {
	if d == nil {
		return []Span{{0, Length}}
	}
	return d
}

// At reports whether the unit is on duty at a time.
func (d Duty) At(t Time) bool {
	return d == nil || slices.ContainsFunc(d, func(s Span) bool { return s.From <= t%Length && t%Length < s.To })
}

// Hours returns the hours on duty in a week.
func (d Duty) Hours() float64 {
	var total Time
	for _, s := range d.Spans() {
		total += s.To - s.From
	}
	return float64(total) / float64(Hour)
}

// Changes returns the start of the week, and each later time at which one of the duties begins or ends.
// The same units are on duty from each of them to the next.
func Changes(duties ...Duty) []Time {
	times := []Time{0}
	for _, duty := range duties {
		for _, s := range duty {
			times = append(times, s.From, s.To%Length)
		}
	}
	slices.Sort(times)
	return slices.Compact(times)
}
