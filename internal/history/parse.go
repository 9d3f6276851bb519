package history

import (
	"math"
	"strconv"
	"strings"

	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source/timetext"
)

// form says how a time was recorded.
type form uint8

const (
	absent form = iota
	unreadable
	// instant is Unix time, which says nothing of the local clock.
	instant
	// offsetTime is Unix time that was written with its local offset.
	offsetTime
	// wallClock is a local date and time, counted as if it were UTC.
	wallClock
	// timeOfDay is seconds since a local midnight.
	timeOfDay
)

// reading is a time as it was recorded.
type reading struct {
	form    form
	seconds float64
	offset  int32
}

// on puts a time of day on a local date. Any other reading stays as it is.
func (r reading) on(date reading) reading {
	if r.form != timeOfDay || date.form != wallClock {
		return r
	}
	return reading{form: wallClock, seconds: secondsPerDay*math.Floor(date.seconds/secondsPerDay) + r.seconds}
}

// fromNumber reads Unix time in seconds or milliseconds, from 1973 on. A 0 stands for no time.
func fromNumber(number float64) reading {
	switch {
	case number == 0:
		return reading{}
	case number >= 1e11 && number < 1e13:
		return reading{form: instant, seconds: number / 1000}
	case number >= 1e8 && number < 1e10:
		return reading{form: instant, seconds: number}
	}
	return reading{form: unreadable}
}

// textParser reads times written as text, and notes what their dates show about their order.
type textParser struct {
	order scenario.DateOrder
	// Each of these is an example: of a date that can only be read one way, or of one that can be read both ways.
	dayFirst, monthFirst, either string
}

// isBlank reports whether text is one of the ways to write that there is no value.
func isBlank(text string) bool {
	switch strings.ToUpper(text) {
	case "", "NULL", "NA", "N/A", "NAN", "NAT", "NONE", "-", `\N`:
		return true
	}
	return false
}

// parse reads Unix time, or whatever [timetext.Parse] does.
func (p *textParser) parse(text string) reading {
	if isBlank(text) {
		return reading{}
	}
	t, ok := timetext.Parse(text)
	if !ok {
		if number, err := strconv.ParseFloat(text, 64); err == nil {
			return fromNumber(number)
		}
		return reading{form: unreadable}
	}
	switch day, month := t.Valid[timetext.DayFirst], t.Valid[timetext.MonthFirst]; {
	case day && !month:
		p.dayFirst = text
	case month && !day:
		p.monthFirst = text
	case t.Days[timetext.DayFirst] != t.Days[timetext.MonthFirst]:
		p.either = text
	}
	order := timetext.MonthFirst
	if p.order == scenario.DayFirst {
		order = timetext.DayFirst
	}
	switch seconds := secondsPerDay*float64(t.Days[order]) + t.Clock; {
	case !t.HasDate:
		return reading{form: timeOfDay, seconds: t.Clock}
	case !t.Valid[order]:
		return reading{form: unreadable}
	case !t.HasZone:
		return reading{form: wallClock, seconds: seconds}
	case t.Offset == 0:
		return reading{form: instant, seconds: seconds}
	default:
		return reading{form: offsetTime, seconds: seconds - float64(t.Offset), offset: t.Offset}
	}
}

// clockFields reads up to three numbers between colons, all but the first under 61.
func clockFields(text string) (fields [3]float64, count int, ok bool) {
	for field := range strings.SplitSeq(text, ":") {
		number, err := strconv.ParseFloat(strings.Replace(field, ",", ".", 1), 64)
		if err != nil || count == len(fields) || count > 0 && (number < 0 || number >= 61) {
			return fields, count, false
		}
		fields[count] = number
		count++
	}
	return fields, count, true
}

// parseDuration reads seconds, m:ss or h:mm:ss. It gives NaN for a blank.
func parseDuration(text string) (seconds float64, ok bool) {
	if isBlank(text) {
		return math.NaN(), true
	}
	// A comma may mark thousands or decimals.
	fields, count, ok := clockFields(text)
	for _, field := range fields[:count] {
		seconds = 60*seconds + field
	}
	if !ok || strings.Contains(text, ",") || math.IsInf(seconds, 0) {
		return math.NaN(), false
	}
	if strings.HasPrefix(text, "-") {
		seconds = -math.Abs(seconds)
	}
	return seconds, true
}
