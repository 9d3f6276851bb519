package present

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// standards lists the preset's standards, then the scenario's own.
func (v *View) standards() []scenario.Standard {
	all := v.presetStandards()
	for _, own := range v.Scenario.OwnStandards() {
		all = append(all, own.Standard)
	}
	for k := range all {
		standard := &all[k]
		if standard.Arrival == "" && standard.Given() {
			standard.Arrival = scenario.WholeForce
		}
		standard.Arrival = cmp.Or(standard.Arrival, scenario.FirstDue)
		// Costs include the turnout. Where that is one number, adding it to the limit times the travel alone.
		if turnout, shared := v.Travel.SharedTurnout(); standard.TravelAlone && shared && !v.Travel.LearntTurnouts() {
			standard.Within, standard.TravelAlone = standard.Within+turnout, false
		}
	}
	return all
}

// presetStandards returns the standards of the scenario's preset, and notes what it leaves untested.
func (v *View) presetStandards() (standards []scenario.Standard) {
	preset, seconds := v.Scenario.Output.Preset, v.Scale.Unit.Seconds()
	if preset == "" {
		return nil
	} else if seconds == 0 {
		v.Warn(fault.StandardUntested.Warning("output.preset: %s was not tested, as the travel costs are not known to be times; if they are, set travel.unit to SECONDS or MINUTES", preset))
		return nil
	}
	// Each gives its times in seconds.
	standards, v.untested = map[scenario.Preset]func() ([]scenario.Standard, string){
		scenario.NFPA1710: v.nfpa1710, scenario.NFPA1710Medical: v.nfpa1710Medical, scenario.NFPA1720: v.nfpa1720, scenario.EnglandAmbulance: v.englandAmbulance,
	}[preset]()
	for k := range standards {
		if standards[k].Within /= seconds; standards[k].Mean != nil {
			*standards[k].Mean /= seconds
		}
	}
	return standards
}

// nfpa1710Test is one of that standard's tests, which are all of travel alone, for 90%.
func nfpa1710Test(name string, arrival scenario.Arrival, seconds float64, force scenario.Force) scenario.Standard {
	return scenario.Standard{Name: "NFPA 1710 " + name, Within: seconds, TravelAlone: true, Share: 0.9, Arrival: arrival, Force: force}
}

func anyOf(count int, types []string) scenario.Force {
	return scenario.Force{Needs: []scenario.UnitNeed{{Type: types[0], Or: types[1:], Count: count}}}
}

// typesLike returns the fleet's types that some words match.
func (v *View) typesLike(words ...*regexp.Regexp) []string {
	return slices.DeleteFunc(slices.Clone(optional.Value(v.Data.Fleet).Types), func(name string) bool {
		return !slices.ContainsFunc(words, func(w *regexp.Regexp) bool { return w.MatchString(name) })
	})
}

// peopleOf is a force of people, without those of ambulances if there are others.
func (v *View) peopleOf(crew int) scenario.Force {
	medics := v.typesLike(scenario.MedicWords)
	if len(medics) == 0 {
		return scenario.Force{Crew: crew}
	}
	others := slices.DeleteFunc(slices.Clone(v.Data.Fleet.Types), func(name string) bool { return slices.Contains(medics, name) })
	return scenario.Force{Crew: crew, CrewTypes: others}
}

func (v *View) nfpa1710() ([]scenario.Standard, string) {
	const edition = "NFPA 1710 is the 2020 edition. Not tested: call handling and turnout, each company's own crew, "
	fleet := v.Data.Fleet
	if fleet == nil {
		return []scenario.Standard{
			nfpa1710Test("first engine", scenario.FirstDue, 240, scenario.Force{}),
			nfpa1710Test("second company", scenario.SecondDue, 360, scenario.Force{}),
			nfpa1710Test("full alarm", scenario.FullAlarm, 480, scenario.Force{}),
		}, edition + "and, with no fleet, types of unit and numbers of people."
	}
	engines, companies := v.typesLike(scenario.EngineWords), v.typesLike(scenario.EngineWords, scenario.CompanyWords)
	if len(engines) == 0 {
		engines, companies = fleet.Types, fleet.Types
		v.Warn(fault.StandardAssumed.Warning("output.preset: no type of the fleet (%s) is named like an engine, so NFPA 1710 is tested on units of every type; state standards of your own, with needs", fault.Few(fleet.Types)))
	}
	standards := []scenario.Standard{
		nfpa1710Test("first engine", scenario.FirstDue, 240, anyOf(1, engines)), nfpa1710Test("second company", scenario.SecondDue, 360, anyOf(2, companies)),
	}
	if !fleet.Crewed {
		return append(standards, nfpa1710Test("full alarm", scenario.FullAlarm, 480, anyOf(v.alarmUnits(), companies))), edition + "and, with no fleet.crew, numbers of people."
	}
	alarm := func(of string, seconds float64, crew int) scenario.Standard {
		return nfpa1710Test("full alarm"+of, scenario.FullAlarm, seconds, v.peopleOf(crew))
	}
	byClass := v.byRisk(
		classed{alarm(", houses", 480, 16), "HOUSES", `houses?`},
		classed{alarm(", flats", 480, 27), "FLATS", `flats?|apartments?|strip.?malls?`},
		classed{alarm(", high-rise", 610, 42), "HIGH_RISE", `high.?rises?`})
	if byClass == nil {
		return append(standards, alarm("", 480, 16)), edition + "the one more person for an aerial, and, with no classes of risk, any building but a house."
	}
	return append(standards, byClass...), edition + "and the one more person for an aerial or a fire pump."
}

func (v *View) nfpa1710Medical() ([]scenario.Standard, string) {
	untested := "NFPA 1710 is the 2020 edition. Not tested: call handling and turnout, and the crews' training and equipment. "
	support := nfpa1710Test("advanced life support", scenario.FirstDue, 480, scenario.Force{})
	if medics := v.typesLike(scenario.MedicWords); len(medics) > 0 {
		support.Arrival, support.Force = scenario.WholeForce, anyOf(1, medics)
		untested += "Every ambulance is taken to give advanced life support."
	} else {
		untested += "With no fleet type named like an ambulance, every unit is taken to give advanced life support."
	}
	return []scenario.Standard{nfpa1710Test("first responder", scenario.FirstDue, 240, scenario.Force{}), support}, untested
}

func (v *View) nfpa1720() ([]scenario.Standard, string) {
	if !optional.Value(v.Data.Fleet).Crewed {
		v.Warn(fault.StandardUntested.Warning("output.preset: NFPA_1720 was not tested, as it counts people; give a fleet, with the column of its crews in fleet.crew"))
		return nil, ""
	}
	untested := "NFPA 1720 is the 2020 edition. Not tested: remote zones, and how many volunteers turn out. The time that they take to reach the station counts only as turnout."
	zone := func(name, class string, crew int, minutes, share float64) classed {
		return classed{scenario.Standard{Name: "NFPA 1720 " + name, Within: 60 * minutes, Share: share, Force: v.peopleOf(crew)}, class, name}
	}
	zones := []classed{zone("urban", "URBAN", 15, 9, 0.9), zone("suburban", "SUBURBAN", 10, 10, 0.8), zone("rural", "RURAL", 6, 14, 0.8)}
	if byClass := v.byRisk(zones...); byClass != nil {
		return byClass, untested
	}
	return []scenario.Standard{zones[0].Standard, zones[1].Standard, zones[2].Standard}, untested + " With no zones in demand.risk, each zone's standard is tested on all the demand."
}

func (v *View) englandAmbulance() ([]scenario.Standard, string) {
	if types := optional.Value(v.Data.Fleet).Types; len(types) > max(1, len(v.typesLike(scenario.MedicWords))) {
		v.Warn(fault.StandardAssumed.Warning("output.preset: ENGLAND_AMBULANCE is tested on the first unit of any type (%s); keep those that answer medical calls with fleet.where", fault.Few(types)))
	}
	category := func(number string, mean, minutes float64) scenario.Standard {
		return scenario.Standard{Name: "England category " + number, Within: 60 * minutes, Share: 0.9, Mean: new(60 * mean)}
	}
	return []scenario.Standard{category("1", 7, 15), category("2", 18, 40)},
		"England's standards are those of 2017, and each is tested on all the demand. Not tested: the time from the call to dispatch, which they include, unless it is added to the turnout; and waits for a free ambulance."
}

// classed is a preset's standard for one class of risk, with a pattern for the names that the class goes by.
type classed struct {
	scenario.Standard
	class, pattern string
}

// byRisk returns those of some standards whose class the demand has, and warns of the demand that has none of them.
func (v *View) byRisk(all ...classed) (standards []scenario.Standard) {
	if v.Data.Demand.Risks == nil {
		return nil
	}
	others, known := slices.Compact(slices.Sorted(slices.Values(v.Data.Demand.Risks))), []string{}
	for _, c := range all {
		names := regexp.MustCompile(`(?i)^(` + c.pattern + `)$`)
		for _, class := range others {
			if names.MatchString(class) {
				c.Risks = append(c.Risks, decode.Text(class))
			}
		}
		if others, known = slices.DeleteFunc(others, names.MatchString), append(known, c.class); c.Risks != nil {
			standards = append(standards, c.Standard)
		}
	}
	if len(others) > 0 {
		others[0] = cmp.Or(others[0], "NULL")
		v.Warn(fault.StandardUntested.Warning("output.preset: %s has no force of its own for the demand whose risk is %s; use its classes (%s), or state standards of your own, with risks",
			v.Scenario.Output.Preset, fault.Few(others), fault.Few(known)))
	}
	return standards
}
