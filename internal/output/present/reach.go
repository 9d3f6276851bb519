package present

import (
	"context"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/travel"
	"github.com/pgsiting/pgsiting/solver"
)

const defaultAlarmUnits = 4

// Reach is how one plan reaches each row of demand.
type Reach struct {
	measure.Response
	// Closest is the closest open site, or -1 if none reaches the row. It may not be the one that serves.
	Closest     []int32
	ClosestCost []float64
	// Scopes runs in step with the view's Standards.
	Scopes []measure.Scope

	// sorted is set by the first call of distribution.
	sorted *measure.Distribution
}

func (r *Reach) distribution(weights, thresholds []float64, standards []scenario.Standard) *measure.Distribution {
	if r.sorted == nil {
		r.sorted = measure.NewDistribution(weights, &r.Response, thresholds, standards)
	}
	return r.sorted.With(thresholds, standards, r.Scopes)
}

func (v *View) alarmUnits() int {
	return optional.Or(v.Scenario.Output.AlarmUnits, defaultAlarmUnits)
}

// reach follows a plan's services. With none, the closest site serves each row within its cutoff.
func (v *View) reach(ctx context.Context, units []int, services []outcome.Service) (*Reach, error) {
	nearest, err := v.Travel.Nearest(ctx, v.Data.Demand, openSites(units), v.depth())
	if err != nil {
		return nil, err
	}
	rows := len(v.Services)
	unreached := func() []float64 { return slices.Repeat([]float64{math.Inf(1)}, rows) }
	r := &Reach{
		Response: measure.Response{Services: make([]measure.Service, rows), Second: unreached(), Alarm: unreached(), Prediction: v.predict(units, nearest)},
		Closest:  make([]int32, rows), ClosestCost: unreached(),
	}
	for row := range rows {
		sites, costs := nearest.Row(row)
		r.Closest[row], r.Services[row] = -1, measure.TooFar
		if len(sites) > 0 {
			r.Closest[row], r.ClosestCost[row] = sites[0], costs[0]
		}
		if len(sites) > 1 {
			r.Second[row] = costs[1]
		}
		for k, missing := 0, v.alarmUnits(); k < len(sites) && missing > 0; k++ {
			if missing -= units[sites[k]]; missing <= 0 {
				r.Alarm[row] = costs[k]
			}
		}
		if len(sites) > 0 && costs[0] <= v.Cutoff(row) {
			if r.Services[row] = measure.Served; services != nil {
				r.Services[row] = measure.TurnedAway
			}
		}
	}
	r.First = slices.Clone(r.ClosestCost)
	for row, service := range services {
		r.serve(row, service)
	}
	if _, shared := v.Travel.SharedTurnout(); (!shared || v.isStart) && r.Prediction == nil {
		r.Travel = v.travelAlone(r, units, nearest, services)
	}
	return r, nil
}

// travelAlone takes each station's turnout out of a reach. The same stations come, in the same
// order, and a later arrival has the longest travel of those that make it up.
func (v *View) travelAlone(r *Reach, units []int, nearest *travel.Nearest, services []outcome.Service) *measure.Response {
	// Rounding must not put a trip of just the standard's length outside it.
	less := func(cost float64, site int) float64 {
		if site < 0 {
			return cost
		}
		return cost - v.Travel.Turnout(site) - 1e-12*min(cost, math.MaxFloat64)
	}
	alone := &measure.Response{Services: r.Services, First: slices.Clone(r.First), Second: slices.Clone(r.Second), Alarm: slices.Clone(r.Alarm)}
	for row := range r.First {
		site := int(r.Closest[row])
		if services != nil && services[row].Site >= 0 {
			site = services[row].Site
		}
		alone.First[row] = less(r.First[row], site)
		if r.Mixtures != nil && r.Mixtures[row] != nil {
			parts := slices.Clone(r.Mixtures[row])
			for k, part := range parts {
				parts[k].Cost = less(part.Cost, part.Site)
			}
			alone.Mix(row, parts)
		}
		sites, costs := nearest.Row(row)
		longest, missing := 0.0, v.alarmUnits()
		for k, site := range sites {
			if longest = max(longest, less(costs[k], int(site))); k == 1 {
				alone.Second[row] = longest
			}
			if missing > 0 && missing <= units[site] {
				alone.Alarm[row] = longest
			}
			missing -= units[site]
		}
	}
	return alone
}

// serve gives a row, unserved so far, its service. What is left of it stays at its closest station's cost.
func (r *Reach) serve(row int, service outcome.Service) {
	if service.Site < 0 {
		return
	}
	r.First[row], r.Services[row] = service.Cost, measure.Served
	if service.Share == 1 && service.Split == nil {
		return
	}
	var parts []measure.Part
	for _, portion := range service.Portions() {
		parts = append(parts, measure.Part{Share: portion.Share, Cost: portion.Cost, Service: measure.Served, Site: portion.Site})
	}
	if service.Share < 1 {
		r.Services[row] = measure.PartlyServed
		parts = append(parts, measure.Part{Share: 1 - service.Share, Cost: r.ClosestCost[row], Service: measure.TurnedAway, Site: int(r.Closest[row])})
	}
	r.Mix(row, parts)
}

// reachOf is the reach of a plan that the solver has valued.
func (v *View) reachOf(ctx context.Context, units []int, result *solver.Result, services []outcome.Service) (*Reach, error) {
	r, err := v.reach(ctx, units, services)
	if err == nil && result.Queue != nil {
		r.Availability = result.Queue.Availability
	}
	return r, err
}
