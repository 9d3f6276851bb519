package osm

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
)

// class is a value of the key highway, or the ferries.
type class struct {
	name string
	// id is the tag_id, which is osm2pgrouting's for the classes that it has.
	id int
	// kph is the speed where none is tagged. 0 leaves the class out.
	kph float64
	// onRequest marks a class that is driven only where its tags admit motor vehicles.
	onRequest bool
}

const ferry = "ferry"

var defaultClasses = []class{
	{"motorway", 101, 100, false}, {"motorway_link", 102, 60, false}, {"trunk", 104, 80, false}, {"trunk_link", 105, 50, false},
	{"primary", 106, 60, false}, {"primary_link", 107, 50, false}, {"secondary", 108, 60, false}, {"secondary_link", 109, 50, false},
	{"tertiary", 110, 50, false}, {"tertiary_link", 111, 50, false}, {"residential", 112, 50, false}, {"unclassified", 117, 50, false},
	{"road", 100, 50, false}, {"living_street", 113, 20, false}, {"service", 114, 20, false}, {"busway", 120, 50, false},
	{"track", 121, 20, true}, {"pedestrian", 122, 10, true}, {"footway", 123, 10, true}, {"cycleway", 124, 10, true},
	{"path", 125, 10, true}, {"bridleway", 126, 10, true}, {ferry, 201, 20, true},
}

// The least and the greatest speed that is believed, in km/h.
const slowest, fastest = 1, 200

// classesWith returns the classes by name, changed by settings of the form CLASS=KPH.
func classesWith(settings []string) (map[string]*class, error) {
	classes := map[string]*class{}
	for _, c := range defaultClasses {
		classes[c.name] = &c
	}
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		c := classes[strings.TrimSpace(name)]
		if c == nil {
			return nil, fault.Input("--speed: %q is no class of road; name one of %s", name, strings.Join(slices.Sorted(maps.Keys(classes)), ", "))
		}
		kph, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
		if err != nil || kph != 0 && !(kph >= slowest && kph <= fastest) {
			return nil, fault.Input("--speed: %q has no speed from %d to %d km/h; write it as %s=30, or give 0 to leave the class out", setting, slowest, fastest, c.name)
		}
		// A speed does not put cars on a passenger boat.
		c.kph, c.onRequest = kph, c.name == ferry
	}
	return classes, nil
}

const kphPerMph = scenario.MetresPerMile / 1000

var (
	numericSpeed = regexp.MustCompile(`^(\d+(?:[.,]\d+)?) ?(km/?h|kph|kmph|mph|knots)?$`)
	zoneSpeed    = regexp.MustCompile(`^([a-z]{2})(?:-[a-z]+)?:(?:zone:?)?(\d+)$`)
	// legalSpeeds are the limits that a word stands for, in most countries and then in those that differ much.
	legalSpeeds = map[string]float64{
		"walk": 7, "living_street": 20, "bicycle_road": 30, "urban": 50, "rural": 80, "trunk": 100, "motorway": 120, "none": 130,
		"nsl_restricted": 30 * kphPerMph, "nsl_single": 60 * kphPerMph, "nsl_dual": 70 * kphPerMph, "gb:motorway": 70 * kphPerMph,
		"de:rural": 100, "at:rural": 100, "ru:urban": 60, "by:urban": 60, "de:living_street": 7,
	}
)

// parseSpeed reads a value of maxspeed as km/h, and takes the lowest of several. It returns 0 if there is none.
func parseSpeed(value string) (lowest float64) {
	for _, part := range list(value) {
		_, word, _ := strings.Cut(part, ":")
		kph := cmp.Or(legalSpeeds[part], legalSpeeds[word])
		if match := numericSpeed.FindStringSubmatch(part); match != nil {
			kph = number(match[1]) * cmp.Or(map[string]float64{"mph": kphPerMph, "knots": 1.852}[match[2]], 1)
		} else if match := zoneSpeed.FindStringSubmatch(part); match != nil {
			if kph = number(match[2]); slices.Contains([]string{"gb", "uk", "us"}, match[1]) {
				kph *= kphPerMph
			}
		}
		if kph >= slowest && kph <= fastest && (lowest == 0 || kph < lowest) {
			lowest = kph
		}
	}
	return lowest
}

// number reads digits that a pattern has matched, with either decimal mark. None are 0.
func number(digits string) float64 {
	value, _ := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64)
	return value
}

// taggedSpeed returns the limit in one direction, or 0.
func taggedSpeed(t tags, d direction) float64 {
	for _, key := range []string{"maxspeed" + d.suffix(), "maxspeed", "maxspeed:type", "zone:maxspeed"} {
		if kph := parseSpeed(t.get(key)); kph > 0 {
			return kph
		}
	}
	return 0
}

// durations each match days, hours, minutes and seconds.
var durations = []*regexp.Regexp{
	regexp.MustCompile(`^()(\d+):([0-5]?\d)(?::([0-5]\d))?$`),
	regexp.MustCompile(`^p(?:(\d+)d)?(?:t(?:([\d.]+)h)?(?:([\d.]+)m)?(?:([\d.]+)s)?)?$`),
	regexp.MustCompile(`^()(?:([\d.,]+) ?(?:h|hrs?|hours?) ?)?(?:([\d.,]+) ?(?:m|mins?|minutes?)?)?()$`),
}

// parseDuration reads a value of duration as seconds: HH:MM, HH:MM:SS, minutes, or ISO 8601. It returns 0 if it cannot.
func parseDuration(value string) float64 {
	const longest = 30 * 86400
	for _, pattern := range durations {
		if match := pattern.FindStringSubmatch(strings.ToLower(strings.TrimSpace(value))); match != nil {
			if seconds := number(match[1])*86400 + number(match[2])*3600 + number(match[3])*60 + number(match[4]); seconds <= longest {
				return seconds
			}
		}
	}
	return 0
}
