package performance

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
)

// PerformancePreset names a published set of standards that records can be tested against.
type PerformancePreset string

// The presets.
const (
	NFPA1710         PerformancePreset = "NFPA_1710"
	EnglandAmbulance PerformancePreset = "ENGLAND_AMBULANCE"
)

// Options implements decode.Enum.
func (PerformancePreset) Options() []decode.Option {
	return []decode.Option{
		{Name: string(NFPA1710), Doc: "The 2020 edition's travel times, for 90% of emergencies: the first engine in 240 s, and at fires the second company in 360 s and the full alarm in 480 s."},
		{Name: string(EnglandAmbulance), Doc: "From the call, for 90% of categories 1 to 4: 15, 40, 120 and 180 minutes. The first two also need means of 7 and 18 minutes."},
	}
}

// The words that stand in for the settings that say which calls are which.
var (
	fireWords  = regexp.MustCompile(`(?i)^(\W|_)*fire|[^a-z-]fire`)
	alarmWords = regexp.MustCompile(`(?i)alarm|non.fire`)
)

func matching(values []string, is func(string) bool) (found []decode.Text) {
	for _, value := range values {
		if is(value) {
			found = append(found, decode.Text(value))
		}
	}
	return found
}

func orMatching(given []decode.Text, values []string, is func(string) bool) []decode.Text {
	if len(given) > 0 {
		return given
	}
	return matching(values, is)
}

func (s *study) untested(format string, args ...any) {
	s.Untested = append(s.Untested, fmt.Sprintf(format, args...))
}

func (s *study) presetStandards() []PerformanceStandard {
	switch s.settings.preset() {
	case NFPA1710:
		return s.nfpa1710()
	case EnglandAmbulance:
		return s.englandAmbulance()
	}
	return nil
}

func (s *study) nfpa1710() []PerformanceStandard {
	given, r := s.settings, s.records
	engines := orMatching(given.Engines, r.Types, scenario.EngineWords.MatchString)
	companies := given.Companies
	if len(companies) == 0 && len(engines) > 0 {
		companies = matching(r.Types, func(t string) bool {
			return slices.Contains(engines, decode.Text(t)) || scenario.CompanyWords.MatchString(t)
		})
	}
	fires := orMatching(given.Fires, r.Categories, func(c string) bool { return fireWords.MatchString(c) && !alarmWords.MatchString(c) })
	if len(given.Emergencies) == 0 && len(r.Priorities) > 1 {
		s.warn(fault.StandardAssumed, "emergencies", "is not given, so calls of every priority (%s) are timed, though NFPA 1710 is for emergencies; list the priorities that are", fault.Few(r.Priorities))
	}
	first := "first engine"
	if len(engines) == 0 {
		if first = "first unit"; len(r.Types) > 1 {
			s.warn(fault.StandardAssumed, "engines", "is not given, and no unit type (%s) is named like an engine, so NFPA 1710 is tested on units of every type; list the types that are engines", fault.Few(r.Types))
		}
	}
	// Where travel is not recorded, the standard's allowances for the earlier intervals are added to it.
	allowance := map[RecordedInterval]float64{Response: 80, Total: 80 + 64}[s.Interval]
	if allowance > 0 {
		s.untested("Travel alone, as the records do not say when units set out. The limits here add the %g s that NFPA 1710 allows before a unit sets out to a fire, which is not a test that it makes.", allowance)
	}
	standard := func(name string, arrival RecordedArrival, within float64, types, categories []decode.Text) PerformanceStandard {
		return PerformanceStandard{Name: "NFPA 1710 " + name, Interval: s.Interval, Arrival: arrival, Within: within + allowance,
			Types: types, Categories: categories}
	}
	standards := []PerformanceStandard{standard(first, FirstUnit, 240, engines, nil)}
	switch {
	case !s.several:
		s.untested("The second company and the full alarm of NFPA 1710, as the records have one unit for each call.")
	case len(fires) == 0:
		s.untested("The second company and the full alarm of NFPA 1710, as no category is known to be fires: name history.category, and list them in fires.")
	default:
		alarm := standard("full alarm", WholeForce, 480, companies, fires)
		alarm.MinUnits = 3
		standards = append(standards, standard("second company", SecondUnit, 360, companies, fires), alarm)
	}
	s.untested("NFPA 1710's numbers of people, its 610 s for a high-rise and its 480 s for advanced life support, as the records hold no crews, buildings or levels of care.")
	return standards
}

func (s *study) englandAmbulance() (standards []PerformanceStandard) {
	for i, minutes := range []struct{ within, mean float64 }{{15, 7}, {40, 18}, {120, 0}, {180, 0}} {
		number := fmt.Sprint(i + 1)
		standard := PerformanceStandard{Name: "England category " + number, Interval: Total, Within: 60 * minutes.within}
		standard.Priorities = matching(s.records.Priorities, func(p string) bool {
			return strings.TrimFunc(p, func(r rune) bool { return r < '1' || r > '9' }) == number && !strings.Contains(p, number+"0")
		})
		if minutes.mean > 0 {
			standard.Mean = new(60 * minutes.mean)
		}
		if standard.Priorities == nil {
			s.untested("Category %s, as no priority has that number.", number)
		} else {
			standards = append(standards, standard)
		}
	}
	s.untested("England's own rules for starting and stopping the clock. Here it runs from received until the first unit of any kind arrives.")
	return standards
}
