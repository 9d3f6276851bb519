package roads

import (
	"math"
	"regexp"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
)

// Minutes at 60 km/h equal kilometres, and at 60 mph miles, so only a column's name tells these apart.
var (
	minutesName  = regexp.MustCompile(`(?i)minut|(^|[^a-z])mins?($|[^a-z])`)
	distanceName = regexp.MustCompile(`(?i)len|dist|km|kilomet|mile|(^|_)mi$`)
)

// inferUnit judges the unit of cost from the usual cost of a metre, and from the column's name.
func (r *reader) inferUnit(column string, needsTime bool) {
	if r.Unit != "" || r.SRID == 0 {
		return
	}
	var rates []float64
	for edges, k := r.edges[0], 0; k < len(edges); k += 1 + len(edges)/2000 {
		if rate := min(edges[k].Forward, edges[k].Backward) / edges[k].Metres; rate > 0 && !math.IsInf(rate, 1) {
			rates = append(rates, rate)
		}
	}
	rate := median(rates)
	kph := func(unit scenario.CostUnit) float64 { return 3.6 / rate / unit.Seconds() }
	isTime := func(unit scenario.CostUnit) bool { return kph(unit) >= 5 && kph(unit) <= 150 }
	isLength := func(unit scenario.CostUnit) bool { return math.Abs(rate*unit.Metres()-1) < 0.02 }
	switch {
	case isLength(scenario.CostMetres):
		r.Unit = scenario.CostMetres
	case isLength(scenario.CostFeet):
		r.Unit = scenario.CostFeet
	case isTime(scenario.CostSeconds):
		r.Unit = scenario.CostSeconds
	case isTime(scenario.CostMinutes) && minutesName.MatchString(column):
		r.Unit = scenario.CostMinutes
	case isLength(scenario.CostKilometres) && distanceName.MatchString(column):
		r.Unit = scenario.CostKilometres
	case isLength(scenario.CostMiles) && distanceName.MatchString(column):
		r.Unit = scenario.CostMiles
	case r.isDegrees(rate):
		r.warn(fault.CostsDoubtful, "has costs in column %q that look like degrees, whose length differs between east and north; use a column of seconds or metres, such as osm2pgrouting's cost_s and reverse_cost_s, or state travel.unit", column)
	case isTime(scenario.CostHours):
		r.warn(fault.CostsDoubtful, "has costs in column %q that look like hours (%.0f km/h); if they are, set travel.unit to HOURS and give the cutoff and the turnout in hours too", column, kph(scenario.CostHours))
	}
	if needsTime && r.Unit.Seconds() == 0 {
		r.warn(fault.CostsDoubtful, "has costs in column %q that do not look like seconds, yet offRoadKph adds seconds to them; state travel.unit", column)
	}
}

// isDegrees reports whether the cost of a metre lies between its length in degrees to the north and that to the east.
func (r *reader) isDegrees(rate float64) bool {
	const metresPerDegree, slack = 111_195, 0.02
	latitude := max(-r.layer.Box.YMin, r.layer.Box.YMax)
	return rate*metresPerDegree > 1-slack && rate*metresPerDegree*math.Cos(latitude*math.Pi/180) < 1+slack
}
