package week

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	clock   = regexp.MustCompile(`^(\d{1,2})(?:[:h]?(\d\d)(?::(\d\d))?)? ?(am|pm)?$`)
	through = regexp.MustCompile(`\s*(?:-|–|\bto\b)\s*`)
	between = regexp.MustCompile(`[\s,;/&]+`)
	// shift matches days, if there are any, and then two times.
	shift = regexp.MustCompile(`^([^0-9]*)(\d[^-]*)-(\d.*)$`)
)

// ParseClock reads a time of day such as 8, 08:30, 0830, 8:30 pm or 24:00.
func ParseClock(text string) (_ Time, ok bool) {
	parts := clock.FindStringSubmatch(strings.ToLower(strings.TrimSpace(text)))
	if parts == nil {
		return 0, false
	}
	var number [3]Time
	for i := range number {
		n, _ := strconv.Atoi(parts[i+1])
		number[i] = Time(n)
	}
	hour, half := number[0], parts[4]
	if half != "" {
		if hour < 1 || hour > 12 {
			return 0, false
		}
		if hour %= 12; half == "pm" {
			hour += 12
		}
	}
	t := hour*Hour + number[1]*Minute + number[2]
	return t, number[1] < 60 && number[2] < 60 && t <= Day
}

// parseDay reads the first two or more letters of a day's name, or its ISO number. It gives 0 for Monday, and -1 for no day.
func parseDay(text string) int {
	if len(text) == 1 {
		return strings.Index("1234567", text)
	}
	return slices.IndexFunc(dayNames, func(name string) bool { return text != "" && strings.HasPrefix(strings.ToLower(name), text) })
}

var dayGroups = map[string]string{"": "1-7", "daily": "1-7", "all": "1-7", "weekdays": "1-5", "weekend": "6-7", "weekends": "6-7"}

// ParseDays reads days such as "Mon-Fri", "Sat, Sun", "Fri-Mon", "weekdays" or "1-5", with 1 for Monday,
// and returns the start of each. Blank text is every day.
func ParseDays(text string) (starts []Time, ok bool) {
	text = strings.Trim(strings.ToLower(text), " {}") // An SQL array is in braces.
	for _, item := range between.Split(through.ReplaceAllString(text, "-"), -1) {
		if group, ok := dayGroups[item]; ok && (item != "" || text == "") {
			item = group
		}
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		first, last := parseDay(from), parseDay(to)
		if first < 0 || last < 0 {
			return nil, false
		}
		for n := range (last-first+7)%7 + 1 {
			starts = append(starts, Time((first+n)%7)*Day)
		}
	}
	return starts, true
}

// Shifts returns a shift for each day on which it starts. One that ends no later than it starts ends the next day.
func Shifts(days []Time, from, to Time) (spans []Span) {
	if from %= Day; to <= from {
		to += Day
	}
	for _, day := range days {
		spans = append(spans, Span{day + from, day + to})
	}
	return spans
}

// ParseHours reads shifts with semicolons between them, such as "Mon-Fri 08:00-18:00; Sat 22:00-06:00".
// A shift may be days alone or times alone. Blank text and "24/7" are the whole week.
func ParseHours(text string) (_ Duty, ok bool) {
	if text = strings.Trim(strings.ToLower(text), " ;"); text == "" || text == "24/7" {
		return nil, true
	}
	var spans []Span
	for item := range strings.SplitSeq(through.ReplaceAllString(text, "-"), ";") {
		parts := shift.FindStringSubmatch(item)
		if parts == nil {
			parts = []string{"", item, "0", "24"}
		}
		days, daysOK := ParseDays(parts[1])
		from, fromOK := ParseClock(parts[2])
		to, toOK := ParseClock(parts[3])
		// Bare digits could be days or hours.
		if !daysOK || !fromOK || !toOK || strings.TrimSpace(item) == "" || strings.ContainsAny(parts[1], "0123456789") {
			return nil, false
		}
		spans = append(spans, Shifts(days, from, to)...)
	}
	return NewDuty(spans...), true
}

// ParseTime reads a day and a time, such as "Tue 03:00".
func ParseTime(text string) (_ Time, ok bool) {
	name, rest, _ := strings.Cut(strings.ToLower(strings.TrimSpace(text)), " ")
	day := parseDay(name)
	t, ok := ParseClock(rest)
	return (Time(day)*Day + t) % Length, ok && day >= 0 && len(name) > 1
}
