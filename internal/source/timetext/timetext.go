// Package timetext reads dates and times as people write them, and leaves the order of day and month to the caller.
package timetext

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// Order is the order of a date's numbers.
type Order uint8

// The orders. YearFirst is in doubt only for dates such as 24-03-04.
const (
	DayFirst Order = iota
	MonthFirst
	YearFirst
	Orders
)

// Time is a date, a time of day, or both.
type Time struct {
	HasDate, HasClock, HasZone bool
	// Gap parts the numbers of a date whose order its form leaves open, as in 03/04/2024. For any other it is 0.
	Gap byte
	// Short is set for a clock such as 05:30, which alone could be minutes and seconds.
	Short bool
	// Valid says in which orders the date exists, and Days counts from 1970 to it in each.
	Valid [Orders]bool
	Days  [Orders]int32
	// Clock is seconds since midnight, and Offset is seconds east of UTC.
	Clock  float64
	Offset int32
}

// Parse reads ISO 8601 and the usual local spellings: a date with numbers or a month's name, a time on the
// 12- or 24-hour clock, and a zone, of which only the date or the time is needed. It allocates nothing for ISO 8601.
func Parse(text string) (t Time, ok bool) {
	colon := strings.IndexByte(text, ':')
	if colon < 0 {
		ok = t.readDate(text)
		return t, ok
	}
	start := colon
	for start > 0 && isDigit(text[start-1]) {
		start--
	}
	zone, ok := t.readClock(text[start:])
	if !ok || start == 0 {
		return t, ok && zone == ""
	}
	if zone != "" {
		if t.Offset, t.HasZone = parseOffset(zone); !t.HasZone {
			return t, false
		}
	}
	day := text[:start]
	if last := day[start-1]; last == 'T' || last == 't' {
		day = day[:start-1]
	}
	ok = t.readDate(day)
	return t, ok
}

func isDigit(c byte) bool { return c-'0' <= 9 }

func isGap(c byte) bool { return c == ' ' || c == '-' || c == '/' || c == '.' || c == ',' }

// number reads up to nine leading digits.
func number(text string) (value, digits int) {
	for ; digits < min(len(text), 9) && isDigit(text[digits]); digits++ {
		value = 10*value + int(text[digits]-'0')
	}
	return value, digits
}

func (t *Time) readDate(text string) bool {
	var (
		numbers, widths [3]int
		count, month    int
		gap             byte // What follows the first number.
	)
	for at := 0; at < len(text); {
		switch c := text[at]; {
		case isGap(c):
			at++
		case isDigit(c):
			if count == len(numbers) {
				return false
			}
			numbers[count], widths[count] = number(text[at:])
			if at += widths[count]; count == 0 && at < len(text) {
				gap = text[at]
			}
			count++
		default:
			start := at
			for at < len(text) && !isGap(text[at]) && !isDigit(text[at]) {
				at++
			}
			named, known := word(text[start:at])
			if !known {
				return false
			}
			if named > 0 {
				month = named // In "mar. 5 mars 2024" the first is a Tuesday.
			}
		}
	}
	t.HasDate = true
	switch a, b, c := numbers[0], numbers[1], numbers[2]; {
	case month > 0 && count == 2 && widths[0] == 4:
		t.setAll(a, 4, month, b)
	case month > 0 && count == 2:
		t.setAll(b, widths[1], month, a)
	case month > 0 || count != 3 || widths[1] > 2:
	case widths[0] == 4 && widths[2] <= 2:
		t.setAll(a, 4, b, c)
	case widths[0] <= 2 && (gap != ' ' || widths[2] == 4):
		t.Gap = gap
		t.set(DayFirst, c, widths[2], b, a)
		t.set(MonthFirst, c, widths[2], a, b)
		if widths[2] == 2 {
			t.set(YearFirst, a, widths[0], b, c)
		}
	}
	return t.Valid != [Orders]bool{}
}

func (t *Time) setAll(year, width, month, day int) {
	t.set(DayFirst, year, width, month, day)
	t.Valid, t.Days = [Orders]bool{t.Valid[0], t.Valid[0], t.Valid[0]}, [Orders]int32{t.Days[0], t.Days[0], t.Days[0]}
}

// set takes a year of two digits to lie from 1970 to 2069.
func (t *Time) set(order Order, year, width, month, day int) {
	switch {
	case width != 2 && width != 4, width == 4 && year == 0, month < 1, month > 12, day < 1, day > 31:
		return
	case width == 2 && year < 70:
		year += 2000
	case width == 2:
		year += 1900
	}
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	t.Valid[order], t.Days[order] = day <= 28 || date.Day() == day, int32(date.Unix()/(24*3600))
}

// readClock reads a time of day, and returns what follows it.
func (t *Time) readClock(text string) (rest string, ok bool) {
	var fields [3]int
	count := 0
	for rest = text; ; rest = rest[1:] {
		value, digits := number(rest)
		if digits == 0 || digits > 2 {
			return "", false
		}
		fields[count], rest = value, rest[digits:]
		if count++; count == len(fields) || rest == "" || rest[0] != ':' {
			break
		}
	}
	seconds := float64(fields[2])
	if count == 3 && len(rest) > 1 && (rest[0] == '.' || rest[0] == ',') {
		fraction, digits := number(rest[1:])
		seconds, rest = seconds+float64(fraction)/math.Pow10(digits), strings.TrimLeft(rest[1+digits:], "0123456789")
	}
	hour := fields[0]
	t.HasClock, t.Short = true, count == 2
	if rest != "" {
		rest = strings.TrimSpace(rest)
		for i, half := range [...]string{"am", "pm", "a.m.", "p.m.", "a. m.", "p. m."} {
			if len(rest) >= len(half) && strings.EqualFold(rest[:len(half)], half) && hour <= 12 {
				hour, rest, t.Short = hour%12+i%2*12, strings.TrimSpace(rest[len(half):]), false
				break
			}
		}
	}
	t.Clock = float64(3600*hour+60*fields[1]) + seconds
	return rest, count >= 2 && hour <= 24 && fields[1] < 60 && seconds < 61
}

// parseOffset reads Z, UTC, +02, -0800 or -08:00. Abbreviations such as CST mean several zones, and are not read.
func parseOffset(zone string) (seconds int32, ok bool) {
	for _, utc := range [...]string{"Z", "z", "UTC", "GMT"} {
		if rest, found := strings.CutPrefix(zone, utc); found {
			if zone = rest; rest == "" {
				return 0, true
			}
		}
	}
	if zone[0] != '+' && zone[0] != '-' {
		return 0, false
	}
	hours, minutes, parted := strings.Cut(zone[1:], ":")
	if !parted && len(hours) > 2 {
		hours, minutes = hours[:len(hours)-2], hours[len(hours)-2:]
	}
	h, err := strconv.ParseUint(hours, 10, 8)
	m, digits := number(minutes)
	if seconds = int32(3600*int(h) + 60*m); zone[0] == '-' {
		seconds = -seconds
	}
	return seconds, err == nil && digits == len(minutes) && m < 60 && h <= 14
}
