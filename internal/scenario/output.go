package scenario

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
)

const (
	maxThresholds = 12
	maxStandards  = 12
)

// Output says which layers and measures are written.
type Output struct {
	Areas      *bool      `json:"areas,omitempty" doc:"Whether to write first-due districts and travel-time bands. Default: true."`
	Streets    *bool      `json:"streets,omitempty" doc:"Whether to write the streets by travel time. Default: true."`
	Measures   *bool      `json:"measures,omitempty" doc:"Whether to measure the plan, compare it with the existing stations, and keep what its report and later comparisons need. Default: true."`
	QGIS       *bool      `json:"qgis,omitempty" doc:"Whether to store QGIS styles and a project. Default: true."`
	Scores     *bool      `json:"scores,omitempty" doc:"Whether to score every candidate by the objective if it took the best place in the plan. Default: only where that is quick."`
	Thresholds []float64  `json:"thresholds,omitempty" above:"0" doc:"Up to 12 rising travel costs. The share of weight within each is measured, and bands end at them. Default: round steps up to the cutoff."`
	AlarmUnits *int       `json:"alarmUnits,omitempty" min:"1" max:"20" doc:"How many units make a full alarm. Default: 4."`
	Preset     Preset     `json:"preset,omitempty" doc:"A published set of standards to test the plan against."`
	Standards  []Standard `json:"standards,omitempty" doc:"Up to 12 standards of your own to test the plan against. They do not steer the search."`
	Title      string     `json:"title,omitempty" doc:"The title of the finding, the report and the QGIS layout, in up to 120 characters. Default: the scenario's name."`
	WeightNoun string     `json:"weightNoun,omitempty" doc:"What the weight counts, in the plural, such as residents or calls. Default: the text speaks of demand and weight."`
	Miles      bool       `json:"miles,omitempty" doc:"Whether text, legends and scale bars give distances in miles. Settings and data columns keep their own units."`
	Credit     string     `json:"credit,omitempty" doc:"Whose data the maps show, in up to 300 characters. OpenStreetMap's credit is added where the tables look to be from it."`
}

// Check implements decode.Checker.
func (o *Output) Check(path string) error {
	for i := 1; i < len(o.Thresholds); i++ {
		if o.Thresholds[i] <= o.Thresholds[i-1] {
			return fault.Input("%sthresholds: %g follows %g; list them in rising order, each once", path, o.Thresholds[i], o.Thresholds[i-1])
		}
	}
	for _, text := range []struct {
		field, value string
		most         int
	}{{"title", o.Title, 120}, {"weightNoun", o.WeightNoun, 40}, {"credit", o.Credit, 300}} {
		if length := utf8.RuneCountInString(text.value); length > text.most {
			return fault.Input("%s%s has %d characters, more than a page has room for; shorten it to %d", path, text.field, length, text.most)
		}
	}
	names := map[string]bool{}
	for _, standard := range o.Standards {
		if names[standard.Name] {
			return fault.Input("%sstandards: two are named %q; give each its own name", path, standard.Name)
		}
		names[standard.Name] = true
	}
	switch {
	case len(o.Thresholds) > maxThresholds:
		return fault.Input("%sthresholds has %d values, more than a map can tell apart; keep at most %d", path, len(o.Thresholds), maxThresholds)
	case len(o.Standards) > maxStandards:
		return fault.Input("%sstandards has %d entries; keep at most %d", path, len(o.Standards), maxStandards)
	case !On(o.Measures) && (o.Preset != "" || len(o.Standards) > 0 || o.AlarmUnits != nil):
		return fault.Input("%smeasures is false, so preset, standards and alarmUnits would do nothing; remove them, or turn measures on", path)
	}
	return nil
}

// Title is what the result is called for its readers.
func (s *Scenario) Title() string { return cmp.Or(strings.TrimSpace(s.Output.Title), s.Name) }

// OpenStreetMapCredit is the notice that its licence asks for on a map.
const OpenStreetMapCredit = "© OpenStreetMap contributors"

// fromOpenStreetMap matches the names that its importers give, such as osm.ways and planet_osm_line.
var fromOpenStreetMap = regexp.MustCompile(`(?i)(^|[^a-z])(osm|openstreetmap)([^a-z]|$)`)

// Credit says whose data a map of the result shows, or is "".
func (s *Scenario) Credit() string {
	tables, byOSM2pgRouting := []string{s.Demand.Table}, false
	if s.Stations != nil {
		tables = append(tables, s.Stations.Table)
	}
	if s.Candidates != nil {
		tables = append(tables, s.Candidates.Table)
	}
	if roads := s.Travel.Roads; roads != nil {
		tables, byOSM2pgRouting = append(tables, roads.Table), roads.Cost == "cost_s"
	}
	if lines := s.Travel.Centrelines; lines != nil {
		tables = append(tables, lines.Table)
	}
	credit := strings.TrimSpace(s.Output.Credit)
	if strings.Contains(credit, "OpenStreetMap") || !byOSM2pgRouting && !slices.ContainsFunc(tables, fromOpenStreetMap.MatchString) {
		return credit
	}
	return strings.TrimPrefix(credit+"; "+OpenStreetMapCredit, "; ")
}

// On reads one of Output's switches, which are on unless set to false.
func On(setting *bool) bool { return setting == nil || *setting }

// Standard is a share of the weight that must be reached within a cost.
type Standard struct {
	Name        string  `json:"name" required:"true" doc:"Its name in tables and reports."`
	Within      float64 `json:"within" required:"true" min:"0" doc:"The greatest cost that meets it: turnout included, unless travelAlone."`
	TravelAlone bool    `json:"travelAlone,omitempty" doc:"Time the travel alone, without the turnout."`
	Share       float64 `json:"share" required:"true" above:"0" max:"1" doc:"The share of the weight that must be reached within that cost."`
	Arrival     Arrival `json:"arrival,omitempty" doc:"Whose arrival counts. Default: FIRST_DUE or, with needs or crew, WHOLE_FORCE."`
	Force
	Risks []decode.Text `json:"risks,omitempty" doc:"The classes of demand.risk that it applies to. Default: all demand."`
	Mean  *float64      `json:"mean,omitempty" min:"0" doc:"The greatest mean cost of the first arrival, turnout included, that meets it too."`
}

// Check implements decode.Checker.
func (s *Standard) Check(path string) error {
	switch {
	case s.Arrival == WholeForce && !s.Given():
		return fault.Input("%sarrival is WHOLE_FORCE, but needs and crew are both missing; say which units must arrive, or how many people", path)
	case s.Given() && (s.Arrival == SecondDue || s.Arrival == FirstDue && (s.Size() != 1 || s.Crew > 0)):
		return fault.Input("%sarrival %s cannot time %s; remove arrival", path, s.Arrival, s.Words())
	case s.Mean != nil && (s.Given() || s.TravelAlone || cmp.Or(s.Arrival, FirstDue) != FirstDue):
		return fault.Input("%smean is only for the first arrival of any unit, turnout included; remove it, or remove arrival, needs, crew and travelAlone", path)
	}
	return s.check(path)
}

// Arrival names the response that a standard times.
type Arrival string

// The arrivals.
const (
	FirstDue   Arrival = "FIRST_DUE"
	SecondDue  Arrival = "SECOND_DUE"
	FullAlarm  Arrival = "FULL_ALARM"
	WholeForce Arrival = "WHOLE_FORCE"
)

// Options implements decode.Enum.
func (Arrival) Options() []decode.Option {
	return []decode.Option{
		{Name: "FIRST_DUE", Doc: "The demand's first station."},
		{Name: "SECOND_DUE", Doc: "The second closest open station."},
		{Name: "FULL_ALARM", Doc: "The last of the output.alarmUnits closest units."},
		{Name: "WHOLE_FORCE", Doc: "The last of the units that make up the standard's needs and crew."},
	}
}

// Preset names a published set of standards.
type Preset string

// The presets.
const (
	NFPA1710         Preset = "NFPA_1710"
	NFPA1710Medical  Preset = "NFPA_1710_MEDICAL"
	NFPA1720         Preset = "NFPA_1720"
	EnglandAmbulance Preset = "ENGLAND_AMBULANCE"
)

// ReadsRisks reports whether the preset's standards differ by demand.risk.
func (p Preset) ReadsRisks() bool { return p == NFPA1710 || p == NFPA1720 }

// Options implements decode.Enum.
func (Preset) Options() []decode.Option {
	return []decode.Option{
		{Name: string(NFPA1710), Doc: "The 2020 edition: for 90% of the weight, the first engine within 240 s of travel, a company from a second station within 360 s, and the full alarm within 480 s. A fleet has it count types and people."},
		{Name: string(NFPA1710Medical), Doc: "The 2020 edition: for 90% of the weight, a first responder within 240 s of travel, and advanced life support within 480 s."},
		{Name: string(NFPA1720), Doc: "The 2020 edition, from dispatch: 15 people in 9 minutes for 90% of urban demand, 10 in 10 for 80% of suburban, and 6 in 14 for 80% of rural. It needs fleet.crew."},
		{Name: string(EnglandAmbulance), Doc: "The standards of 2017: category 1 in a mean of 7 minutes and 90% within 15, and category 2 in a mean of 18 and 90% within 40."},
	}
}
