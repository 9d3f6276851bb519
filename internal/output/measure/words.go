package measure

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pgsiting/pgsiting/internal/scenario"
)

// ModelTimes describes costs that are not calibrated on dispatch records.
const ModelTimes = "model times, which real responses usually exceed"

const noBreak = "\u00a0"

// Label words a band for a legend.
func (s Scale) Label(band int) string {
	from, to := s.Bounds(band)
	switch band {
	case len(s.Thresholds):
		return "over " + s.Words(from)
	case 0:
		return "up to " + s.Words(to)
	}
	lower, upper := s.Words(from), s.Words(to)
	figure, unit, _ := strings.Cut(lower, noBreak)
	if _, same, _ := strings.Cut(upper, noBreak); same == unit && !strings.Contains(unit, noBreak) {
		lower = figure
	}
	return lower + " to " + upper
}

// AsData returns the scale that words costs in their own unit, as a data column has them.
func (s Scale) AsData() Scale {
	s.data = true
	return s
}

// Words writes a cost for a sentence or a legend: "4 min 35 s", "2.5 km".
func (s Scale) Words(cost float64) string {
	switch {
	case s.data:
	case s.Unit.Seconds() > 0:
		minutes, seconds := s.minutesAndSeconds(cost)
		parts := []string{Number(minutes), "min", strconv.FormatFloat(seconds, 'f', -1, 64), "s"}
		if minutes == 0 {
			parts = parts[2:]
		} else if seconds == 0 {
			parts = parts[:2]
		}
		return strings.Join(parts, noBreak)
	case s.Unit.Metres() > 0 && s.Miles:
		return s.Distance(cost * s.Unit.Metres())
	}
	figure := Number(cost)
	if cost != math.Round(cost) && slices.Contains(s.Thresholds, cost) {
		figure = strconv.FormatFloat(cost, 'f', -1, 64)
	}
	return strings.TrimSuffix(figure+noBreak+s.Unit.Symbol(), noBreak)
}

// Short writes a cost for a table, where a time is "4:35".
func (s Scale) Short(cost float64) string {
	if s.Unit.Seconds() == 0 {
		return s.Words(cost)
	}
	whole := int(math.Round(math.Abs(cost) * s.Unit.Seconds()))
	if cost < 0 && whole > 0 {
		return "-" + s.Short(-cost)
	}
	return fmt.Sprintf("%d:%02d", whole/60, whole%60)
}

// minutesAndSeconds rounds a time to a second. It keeps the fraction of a threshold, since rounding
// would misstate what is within it, and two figures of a time that would round to little or nothing.
func (s Scale) minutesAndSeconds(cost float64) (minutes, seconds float64) {
	seconds, steps := cost*s.Unit.Seconds(), 1.0
	if slices.Contains(s.Thresholds, cost) {
		steps = 1000
	} else if math.Abs(seconds) < 10 {
		steps = 10
	}
	ticks := math.Round(seconds * steps)
	if minutes = math.Trunc(ticks / (60 * steps)); minutes != 0 {
		return minutes, math.Abs(ticks-minutes*60*steps) / steps
	}
	return 0, ticks/steps + 0
}

// Distance words a length on the ground.
func (s Scale) Distance(metres float64) string {
	switch {
	case s.Miles:
		return Number(metres/scenario.MetresPerMile) + noBreak + "mi"
	case metres < 1000:
		return Number(metres) + noBreak + "m"
	}
	return Number(metres/1000) + noBreak + "km"
}

// Axis returns the title of a chart's axis of costs, and what a cost is multiplied by to go on it.
func (s Scale) Axis() (title string, factor float64) {
	switch {
	case s.Unit.Seconds() > 0:
		return s.Noun() + " (minutes)", s.Unit.Seconds() / 60
	case s.Unit.Metres() > 0 && s.Miles:
		return s.Noun() + " (miles)", s.Unit.Metres() / scenario.MetresPerMile
	case s.Unit != "":
		return s.Noun() + " (" + s.Unit.Symbol() + ")", 1
	}
	return s.Noun(), 1
}
