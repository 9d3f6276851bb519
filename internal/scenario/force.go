package scenario

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// The words that tell what a type of unit is for, where a preset is not told.
var (
	EngineWords  = regexp.MustCompile(`(?i)engine|pump|quint`)
	CompanyWords = regexp.MustCompile(`(?i)truck|ladder|tower|aerial|squad`)
	MedicWords   = regexp.MustCompile(`(?i)ambulance|medic\b|\bals\b`)
)

// Force is what must have arrived, closest units first. The zero value asks for nothing.
type Force struct {
	Needs     []UnitNeed `json:"needs,omitempty" doc:"How many units of each type must have arrived. It needs a fleet."`
	Crew      int        `json:"crew,omitempty" min:"1" max:"1000" doc:"How many people must have arrived. It needs fleet.crew."`
	CrewTypes []string   `json:"crewTypes,omitempty" doc:"The types of unit whose people count toward crew. Default: all."`
}

// UnitNeed is a number of units of one type.
type UnitNeed struct {
	Type  string   `json:"type" required:"true" doc:"A type of the fleet's."`
	Count int      `json:"count,omitempty" min:"1" max:"100" doc:"How many. Default: 1."`
	Or    []string `json:"or,omitempty" doc:"Other types that will do as well."`
}

// Types lists all the types that meet the need.
func (n UnitNeed) Types() []string { return append([]string{n.Type}, n.Or...) }

// Given reports whether the force asks for anything.
func (f Force) Given() bool { return len(f.Needs) > 0 || f.Crew > 0 }

// Size is the fewest units in the force, by its needs.
func (f Force) Size() (units int) {
	for _, need := range f.Needs {
		units += cmp.Or(need.Count, 1)
	}
	return units
}

// Words gives "3 ENGINE + 1 LADDER with 16 people", or "" for the zero force.
func (f Force) Words() string {
	var parts []string
	for _, need := range f.Needs {
		parts = append(parts, fmt.Sprint(cmp.Or(need.Count, 1), " ", strings.Join(need.Types(), " or ")))
	}
	if f.Crew > 0 {
		people := fmt.Sprint(f.Crew, " people")
		if f.Crew == 1 {
			people = "1 person"
		}
		if len(f.CrewTypes) > 0 {
			people += " on " + strings.Join(f.CrewTypes, " or ")
		}
		if parts == nil {
			return people
		}
		return strings.Join(parts, " + ") + " with " + people
	}
	return strings.Join(parts, " + ")
}

func (f Force) check(path string) error {
	seen := map[string]bool{}
	for k, need := range f.Needs {
		for _, name := range need.Types() {
			folded := strings.ToLower(strings.TrimSpace(name))
			if seen[folded] {
				return fault.Input("%sneeds[%d]: the type %q is listed twice, so one unit would count twice; list it once, with its count", path, k, name)
			}
			seen[folded] = true
		}
	}
	if len(f.CrewTypes) > 0 && f.Crew == 0 {
		return fault.Input("%screwTypes is given without crew; say how many people must arrive, or remove it", path)
	}
	return nil
}

// ForceSettings are the settings of EFFECTIVE_FORCE.
type ForceSettings struct {
	Forces        []TimedForce `json:"forces,omitempty" for:"EFFECTIVE_FORCE" doc:"What demand must get, and by when. A demand counts if it gets all that apply to its class of risk."`
	AddUnits      []NewUnits   `json:"addUnits,omitempty" for:"EFFECTIVE_FORCE" doc:"New units to find homes for."`
	MoveUnits     *int         `json:"moveUnits,omitempty" min:"0" max:"100000" for:"EFFECTIVE_FORCE" doc:"The most of today's units that may change station. Default: only those of stations that shut."`
	MoveTypes     []string     `json:"moveTypes,omitempty" for:"EFFECTIVE_FORCE" doc:"The types that moveUnits may take from a station that stays open. Default: all."`
	FirstDueTypes []string     `json:"firstDueTypes,omitempty" for:"EFFECTIVE_FORCE" doc:"The types that meet the first-due standard, which cutoff and minCoveredShare set. Default: all."`
}

// TimedForce is a force that a model tries to bring in time. It is also tested as a standard.
type TimedForce struct {
	Force
	Within      float64       `json:"within" required:"true" min:"0" doc:"The greatest cost that is in time: turnout included, unless travelAlone."`
	TravelAlone bool          `json:"travelAlone,omitempty" doc:"Time the travel alone, without the turnout."`
	Risks       []decode.Text `json:"risks,omitempty" doc:"The classes of demand.risk that it applies to. Default: all demand."`
	Name        string        `json:"name,omitempty" doc:"Its name as a standard. Default: Effective force, with its classes."`
	Share       *float64      `json:"share,omitempty" above:"0" max:"1" doc:"The share that it asks for as a standard. It does not steer the search. Default: 0.9."`
}

// Check implements decode.Checker.
func (f *TimedForce) Check(path string) error {
	if !f.Given() {
		return fault.Input("%sneeds and crew are both missing; say which units must arrive, or how many people, or both", path)
	}
	return f.check(path)
}

// FieldStandard is a standard with its place in the scenario, for messages.
type FieldStandard struct {
	Standard
	Field string
}

// OwnStandards lists the model's forces as standards, and then those of the output.
func (s *Scenario) OwnStandards() (all []FieldStandard) {
	for k, f := range s.Model.Forces {
		name := "Effective force"
		if len(f.Risks) > 0 {
			name += " for " + JoinTexts(f.Risks)
		}
		if slices.ContainsFunc(all, func(s FieldStandard) bool { return s.Name == name }) {
			name += fmt.Sprint(" ", k+1)
		}
		standard := Standard{Name: cmp.Or(f.Name, name), Within: f.Within, TravelAlone: f.TravelAlone, Share: optional.Or(f.Share, 0.9), Force: f.Force, Risks: f.Risks}
		all = append(all, FieldStandard{standard, fmt.Sprintf("model.forces[%d]", k)})
	}
	for k, standard := range s.Output.Standards {
		all = append(all, FieldStandard{standard, fmt.Sprintf("output.standards[%d]", k)})
	}
	return all
}

// JoinTexts puts commas between values.
func JoinTexts(texts []decode.Text) string {
	words := make([]string, len(texts))
	for k, text := range texts {
		words[k] = string(text)
	}
	return strings.Join(words, ", ")
}

// checkForces checks the standards and the model that read the fleet or the classes of risk.
func (s *Scenario) checkForces(path string) error {
	names := map[string]bool{}
	for _, standard := range s.OwnStandards() {
		switch field := path + standard.Field; {
		case names[standard.Name]:
			return fault.Input("%s.name: another standard or force is named %q; give each its own name", field, standard.Name)
		case standard.Given() && s.Fleet == nil:
			return fault.Input("%s asks for %s, but fleet is missing; add the table of units, with their stations and types", field, standard.Words())
		case standard.Crew > 0 && s.Fleet.Crew == "":
			return fault.Input("%s.crew counts people, but fleet.crew is missing; name the column of how many ride each unit", field)
		case len(standard.Risks) > 0 && s.Demand.Risk == "":
			return fault.Input("%s.risks is given, but demand.risk is missing; name the column of each demand's class of risk", field)
		}
		names[standard.Name] = true
	}
	m := &s.Model
	if !m.Kind.Traits().HousesUnits {
		return nil
	}
	refuse := func(field, mend string) error {
		return fault.Input("%s%s cannot be combined with %s; %s", path, field, m.Kind, mend)
	}
	switch {
	case len(m.Forces) == 0:
		return fault.Input("%smodel.forces is missing; say what must arrive, as [{\"needs\": [{\"type\": \"ENGINE\", \"count\": 3}], \"within\": 480}]", path)
	case len(m.Forces) > maxStandards:
		return fault.Input("%smodel.forces has %d entries; keep at most %d", path, len(m.Forces), maxStandards)
	case s.Units != nil:
		return refuse("units", "the fleet says how many there are, and model.addUnits adds to it")
	case len(s.Phases) > 0:
		return refuse("phases", "ask for one phase at a time, with change.add and model.addUnits")
	case s.Alternatives != nil:
		return refuse("alternatives", "remove it, or leave the chosen site out with candidates.where to see the next best")
	case m.Uncertainty != "" && m.Uncertainty != "EXPECTED":
		return refuse("model.uncertainty "+string(m.Uncertainty), "use EXPECTED, or solve each outlook as the weight")
	case !slices.Contains([]Method{"", "AUTO", "EXACT"}, s.Search.Method):
		return refuse("search.method "+string(s.Search.Method), "it has a search of its own, so use AUTO or EXACT")
	case len(m.MoveTypes) > 0 && m.MoveUnits == nil:
		return fault.Input("%smodel.moveTypes is given without moveUnits; say how many may move", path)
	case len(m.FirstDueTypes) > 0 && s.Cutoff == nil && s.Demand.Cutoff == "":
		return fault.Input("%smodel.firstDueTypes is given without cutoff; give the cost within which the first unit must arrive", path)
	}
	return nil
}
