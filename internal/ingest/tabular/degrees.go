package tabular

import (
	"math"
	"strings"
)

// axis is what a coordinate's letter shows it to be.
type axis uint8

const (
	eitherAxis axis = iota
	longitude
	latitude
)

func onEarth(lon, lat float64) bool { return lon >= -180 && lon <= 360 && math.Abs(lat) <= 90 }

// parseDegrees reads a coordinate with either decimal mark: -122.5, 122.5 W, or 122°30'00"W.
func parseDegrees(cell string) (degrees float64, _ axis, ok bool) {
	if n, ok := parseEither(cell); ok && !strings.Contains(cell, " ") {
		return n.value, eitherAxis, true
	}
	if len(cell) < 2 {
		return 0, eitherAxis, false
	}
	sign, along := 1.0, eitherAxis
	if at := strings.IndexByte("NSEW", cell[len(cell)-1]); at >= 0 {
		sign, along, cell = float64(1-at%2*2), latitude-axis(at/2), cell[:len(cell)-1]
	} else if at := strings.IndexByte("NSEW", cell[0]); at >= 0 {
		sign, along, cell = float64(1-at%2*2), latitude-axis(at/2), cell[1:]
	}
	cell = strings.TrimSpace(cell)
	if rest := strings.TrimLeft(cell, "-−"); rest != cell {
		if cell = rest; along != eitherAxis && sign > 0 {
			return 0, along, false
		}
		sign = -1
	}
	unit := 1.0
	for field := range strings.FieldsFuncSeq(cell, func(r rune) bool { return strings.ContainsRune(` °º˚:'"′″’”`, r) }) {
		n, ok := parseEither(field)
		if !ok || n.value < 0 || unit > 3600 || unit > 1 && n.value >= 60 {
			return 0, along, false
		}
		degrees, unit = degrees+n.value/unit, 60*unit
	}
	return sign * degrees, along, unit > 1
}

// splitPair cuts the two coordinates of one cell apart: "a, b", "(a b)", "a; b", or an address with "(a, b)" after it.
func splitPair(cell string) (first, second string, ok bool) {
	if open := strings.LastIndexAny(cell, "(["); open >= 0 && strings.ContainsAny(cell[len(cell)-1:], ")]") {
		cell = strings.TrimSpace(cell[open+1 : len(cell)-1])
	}
	for _, gap := range [...]string{";", ", ", " ", ",", "/"} {
		if strings.Count(cell, gap) == 1 {
			first, second, _ = strings.Cut(cell, gap)
			return strings.TrimSpace(first), strings.TrimSpace(second), true
		}
	}
	// With minutes and seconds there may be many spaces, and the first letter ends or begins the first coordinate.
	at := strings.IndexAny(cell, "NSEW")
	if at == 0 {
		at = strings.IndexAny(cell[1:], "NSEW")
	}
	if at <= 0 {
		return "", "", false
	}
	return strings.TrimSpace(cell[:at+1]), strings.TrimSpace(cell[at+1:]), true
}

// parsePair reads two coordinates from one cell, in the order written, and what the first is if its letter says.
func parsePair(cell string) (a, b float64, first axis, ok bool) {
	left, right, ok := splitPair(cell)
	if !ok {
		return 0, 0, eitherAxis, false
	}
	a, first, ok = parseDegrees(left)
	b, _, also := parseDegrees(right)
	return a, b, first, ok && also
}
