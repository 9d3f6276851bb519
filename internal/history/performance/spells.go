package performance

import (
	"math"
	"sort"
	"time"

	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

const hour = 3600.0

func (s *study) findSpells() {
	s.spells = s.records.Spells()
	for _, spell := range s.spells {
		first, last := &spell.Calls[0], &spell.Calls[len(spell.Calls)-1]
		s.Spells = append(s.Spells, RecordedSpell{first.Local().Format(time.DateOnly), last.Local().Format(time.DateOnly), spell.Hours(), len(spell.Calls)})
		s.CoveredHours += spell.Hours()
	}
}

func (s *study) periods() (periods []DayPeriod, ofHour [24]int) {
	if periods = s.settings.Periods; len(periods) == 0 {
		periods = []DayPeriod{{"night", 0}, {"morning", 6}, {"afternoon", 12}, {"evening", 18}}
	}
	for h := range ofHour {
		next := sort.Search(len(periods), func(i int) bool { return periods[i].FromHour > h })
		ofHour[h] = (next + len(periods) - 1) % len(periods)
	}
	return periods, ofHour
}

// addHours gives rates over the time covered, since the records may hold more Mondays than Tuesdays.
func (s *study) addHours() {
	coveredOfWeek := s.spells.Covered()
	s.Hours = make([]HourOfWeek, len(coveredOfWeek))
	for k := range s.records.Calls {
		s.Hours[history.HourOfWeek(s.records.Calls[k].Local())].Calls++
	}
	periods, periodOf := s.periods()
	calls, covered := make([]int, len(periods)), make([]float64, len(periods))
	for i := range s.Hours {
		h := &s.Hours[i]
		h.Weekday, h.Hour, h.CallsPerHour = i/24+1, i%24, optional.Ratio(float64(h.Calls), coveredOfWeek[i])
		calls[periodOf[h.Hour]] += h.Calls
		covered[periodOf[h.Hour]] += coveredOfWeek[i]
	}
	for i, period := range periods {
		s.Periods = append(s.Periods, PeriodCalls{DayPeriod: period, Calls: calls[i], CallsPerHour: optional.Ratio(float64(calls[i]), covered[i])})
		if calls[i] > 0 {
			s.Scenario.Periods = append(s.Scenario.Periods, PeriodShare{period.Name, float64(calls[i]) / float64(s.Calls)})
		}
	}
	s.Scenario.Model.CallsPerHour = significant(float64(s.Calls) / s.CoveredHours)
}

// significant rounds a figure that will be pasted into a scenario to four digits.
func significant(value float64) float64 {
	scale := math.Pow(10, 3-math.Floor(math.Log10(value)))
	return math.Round(value*scale) / scale
}
