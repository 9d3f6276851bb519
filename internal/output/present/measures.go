package present

import (
	"cmp"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/output/archive"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/scenario"
)

func (v *View) measure() *archive.PlanMeasures {
	weights, thresholds, standards := v.Demand.Weights, v.Scale.Thresholds, v.standards()
	after := v.After.distribution(weights, thresholds, standards)
	m := &archive.PlanMeasures{
		Unit: v.Scale.Unit, Thresholds: thresholds, Limit: thresholds[len(thresholds)-1], AlarmUnits: v.alarmUnits(), City: after.Whole(),
	}
	if cutoff := v.Scenario.Cutoff; cutoff != nil && slices.Contains(thresholds, *cutoff) {
		m.Limit = *cutoff
	}
	m.Calibrated = v.Travel.Calibrated != nil
	v.After.Predict(v.onTimeLimit(m.Limit))
	var before *measure.Distribution
	if v.Before != nil {
		if before = after; v.Before != v.After {
			v.Before.Predict(v.onTimeLimit(m.Limit))
			before = v.Before.distribution(weights, thresholds, standards)
		}
		m.Before, m.Change = new(before.Whole()), new(measure.Compare(weights, &v.Before.Response, &v.After.Response))
	}
	for row, weight := range weights {
		for part := range v.After.Parts(row) {
			if part.Cost > v.After.ClosestCost[row]*(1+1e-9) {
				m.FartherWeight += weight * part.Share
			}
		}
	}
	m.Objective, m.UnitChanges = v.objectives(), v.unitChanges()
	for j, site := range v.Data.Sites {
		if v.from[j] > 0 && v.Units[j] == 0 {
			m.Closed = append(m.Closed, site.Title())
		}
	}
	m.Stations, m.Districts, m.Curve = v.stations(after, m.Limit), v.districts(before, after), curve(m, before, after)
	return m
}

// standards lists the preset's standards, then the scenario's own.
func (v *View) standards() (all []scenario.Standard) {
	if v.Scenario.Output.Preset == scenario.NFPA1710 {
		if seconds := v.Scale.Unit.Seconds(); seconds > 0 {
			all = []scenario.Standard{
				{Name: "NFPA 1710 first engine", Within: 240 / seconds, TravelAlone: true, Share: 0.9, Arrival: scenario.FirstDue},
				{Name: "NFPA 1710 second company", Within: 360 / seconds, TravelAlone: true, Share: 0.9, Arrival: scenario.SecondDue},
				{Name: "NFPA 1710 full alarm", Within: 480 / seconds, TravelAlone: true, Share: 0.9, Arrival: scenario.FullAlarm},
			}
		} else {
			v.Warn(fault.StandardUntested.Warning("output.preset: NFPA_1710 was not tested, as the travel costs are not known to be times; if they are, set travel.unit to SECONDS or MINUTES"))
		}
	}
	all = append(all, v.Scenario.Output.Standards...)
	for k := range all {
		standard := &all[k]
		standard.Arrival = cmp.Or(standard.Arrival, scenario.FirstDue)
		// Costs include the turnout. Where that is one number, adding it to the limit times the travel alone.
		if turnout, shared := v.Travel.SharedTurnout(); standard.TravelAlone && shared && !v.Travel.LearntTurnouts() {
			standard.Within, standard.TravelAlone = standard.Within+turnout, false
		}
	}
	return all
}

func (v *View) stations(distribution *measure.Distribution, limit float64) []archive.StationMeasures {
	place := make([]int, len(v.Data.Sites))
	for k, j := range v.open {
		place[j] = k
	}
	measures := distribution.By(len(v.open), func(row, site int) int {
		if site >= 0 {
			return place[site]
		}
		if site := v.Services[row].Site; site >= 0 {
			return place[site]
		}
		if site := v.After.Closest[row]; site >= 0 {
			return place[site]
		}
		return -1
	})
	stations := make([]archive.StationMeasures, len(v.open))
	for k, j := range v.open {
		site := v.Data.Sites[j]
		stations[k] = archive.StationMeasures{
			Site: j, Role: site.Role, ID: site.Key, Label: site.Title(), Change: new(v.Change(j)), Units: v.Units[j], Load: v.Result.Loads[j], Measures: measures[k],
		}
		if site.Capacity != nil && !math.IsInf(*site.Capacity, 0) {
			if stations[k].Capacity = site.Capacity; *site.Capacity > 0 {
				stations[k].Used = new(v.Result.Loads[j] / *site.Capacity)
			}
		}
	}
	for row, site := range v.After.Closest {
		if site >= 0 {
			stations[place[site]].Worth.Add(v.Demand.Weights[row], v.After.ClosestCost[row], v.After.Second[row], limit)
		}
	}
	if p := v.After.Prediction; p != nil {
		for k := range stations {
			stations[k].Worth.LostWeight = 0
		}
		for row, weight := range v.Demand.Weights {
			p.ChanceLost(row, limit, func(site int, chance float64) { stations[place[site]].Worth.LostWeight += weight * chance })
		}
	}
	return stations
}

// District returns the index of a row's district, or -1.
func (v *View) District(row int) int { return v.Data.Demand.Districts[row/v.Travel.Periods()] }

func (v *View) districts(before, after *measure.Distribution) []archive.DistrictMeasures {
	layer := v.Data.Districts
	if layer == nil {
		return nil
	}
	districts := make([]archive.DistrictMeasures, len(layer.Keys))
	districtOf := func(row, _ int) int { return v.District(row) }
	for k, measures := range after.By(len(districts), districtOf) {
		districts[k] = archive.DistrictMeasures{ID: layer.Keys[k], Label: layer.Labels[k], Measures: measures}
	}
	if before != nil {
		for k, measures := range before.By(len(districts), districtOf) {
			districts[k].Before = &measures
		}
	}
	return districts
}

// curve runs to the worst cost, unless a few remote rows would squeeze the rest into a corner.
func curve(m *archive.PlanMeasures, before, after *measure.Distribution) []archive.CoveragePoint {
	const steps = 100
	top := m.Limit
	for _, measures := range []*measure.Measures{&m.City, m.Before} {
		if measures != nil && measures.Worst != nil {
			p90 := *cmp.Or(measures.P90, measures.Worst)
			if top = max(top, min(*measures.Worst, 2*max(m.Limit, p90))); m.Calibrated {
				top = max(top, 1.4*p90)
			}
		}
	}
	step := measure.RoundStep(m.Unit, top/8)
	top = math.Ceil(top/step) * step
	costs := make([]float64, steps+1)
	for i := range costs {
		costs[i] = top * float64(i) / steps
	}
	points := make([]archive.CoveragePoint, len(costs))
	for i, share := range after.Curve(costs) {
		points[i] = archive.CoveragePoint{Cost: costs[i], Share: share}
	}
	if before != nil {
		for i, share := range before.Curve(costs) {
			points[i].Before = &share
		}
	}
	return points
}
