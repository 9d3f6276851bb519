package present

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/output/archive"
	"github.com/pgsiting/pgsiting/internal/output/measure"
)

func (v *View) measure(ctx context.Context) (*archive.PlanMeasures, error) {
	if err := v.scopeStandards(ctx); err != nil {
		return nil, err
	}
	weights, thresholds, standards := v.Demand.Weights, v.Scale.Thresholds, v.Standards
	after := v.After.distribution(weights, thresholds, standards)
	m := &archive.PlanMeasures{
		Unit: v.Scale.Unit, Thresholds: thresholds, Limit: thresholds[len(thresholds)-1], AlarmUnits: v.alarmUnits(), City: after.Whole(),
	}
	if cutoff := v.Scenario.Cutoff; cutoff != nil && slices.Contains(thresholds, *cutoff) {
		m.Limit = *cutoff
	}
	m.Calibrated, m.Untested = v.Travel.Calibrated != nil, v.untested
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
	m.Objective, m.UnitChanges, m.Force = v.objectives(), v.unitChanges(), v.forceChange()
	for j, site := range v.Data.Sites {
		if v.from[j] > 0 && v.Units[j] == 0 {
			m.Closed = append(m.Closed, site.Title())
		}
	}
	m.Stations, m.Districts, m.Curve = v.stations(after, m.Limit), v.districts(before, after), curve(m, before, after)
	return m, nil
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
