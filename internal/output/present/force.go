package present

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/archive"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/output/svgmap"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/travel"
	"github.com/pgsiting/pgsiting/solver"
)

// scopeStandards finds what each standard is tested on, under the plan and before it.
func (v *View) scopeStandards(ctx context.Context) error {
	v.Standards = v.standards()
	if err := v.scope(ctx, v.After, v.Housing.InService()); err != nil || v.Before == nil || v.Before.Scopes != nil {
		return err
	}
	var today []source.Unit
	if v.Data.Fleet != nil {
		today = v.Data.Fleet.Units
	}
	return v.scope(ctx, v.Before, today)
}

// scope fills a reach's Scopes, for the units of its plan.
func (v *View) scope(ctx context.Context, r *Reach, units []source.Unit) (err error) {
	var nearest *travel.Nearest
	r.Scopes = make([]measure.Scope, len(v.Standards))
	for k, standard := range v.Standards {
		if r.Scopes[k].Rows = v.RowsOfRisk(standard.Risks); !standard.Given() {
			continue
		}
		if nearest == nil {
			open := openSites(v.Data.UnitsOnDuty(units))
			if nearest, err = v.Travel.Nearest(ctx, v.Data.Demand, open, len(open)); err != nil {
				return err
			}
		}
		v.timeForce(&r.Scopes[k], standard, v.Data.Fleet.OnDuty(units), nearest)
	}
	return ctx.Err()
}

func (v *View) timeForce(scope *measure.Scope, standard scenario.Standard, units []source.Unit, nearest *travel.Nearest) {
	needs, force := outcome.NeedsOf(standard.Force), &measure.Force{Amounts: make([][]int, len(v.Data.Sites))}
	for n, need := range needs {
		force.Counts = append(force.Counts, need.Count)
		for _, unit := range units {
			if amount := need.Amount(unit.Type, unit.Crew); amount > 0 {
				if force.Amounts[unit.Site] == nil {
					force.Amounts[unit.Site] = make([]int, len(needs))
				}
				force.Amounts[unit.Site][n] += amount
			}
		}
	}
	if c := v.Travel.Calibrated; c != nil {
		if force.Forecast = c.Forecast; standard.TravelAlone {
			force.Forecast = &c.Model.Travel
		}
	}
	scope.Costs, scope.InTime = slices.Repeat([]float64{math.NaN()}, len(v.Services)), make([]float64, len(v.Services))
	var trips []measure.Trip
	for row := range scope.Costs {
		if !scope.Applies(row) {
			continue
		}
		sites, costs := nearest.Row(row)
		trips = trips[:0]
		for k, j := range sites {
			trip := measure.Trip{Site: int(j), Cost: costs[k], Delay: v.Travel.Delay(int(j))}
			if standard.TravelAlone {
				trip.Cost, trip.Delay = solver.TravelOf(costs[k], v.Travel.Turnout(int(j))), 0
			}
			trips = append(trips, trip)
		}
		scope.Costs[row], scope.InTime[row] = force.Time(trips, standard.Within)
	}
}

// ChiefForces returns for each row the index in Standards of the force that its maps and columns show, or -1. It is the
// model's, if one applies, with the most people and then the most units. It is nil if no standard names a force.
func (v *View) ChiefForces() []int {
	var order []int
	for k, standard := range v.Standards {
		if standard.Given() {
			order = append(order, k)
		}
	}
	if order == nil {
		return nil
	}
	rank := func(k int) []int {
		s, modelled := v.Standards[k], 0
		if first := len(v.Standards) - len(v.Scenario.OwnStandards()); k >= first && k < first+len(v.Scenario.Model.Forces) {
			modelled = 1
		}
		return []int{modelled, s.Crew, s.Size()}
	}
	slices.SortStableFunc(order, func(j, k int) int { return slices.Compare(rank(k), rank(j)) })
	chief := slices.Repeat([]int{-1}, len(v.Services))
	for row := range chief {
		if at := slices.IndexFunc(order, func(k int) bool { return v.After.Scopes[k].Applies(row) }); at >= 0 {
			chief[row] = order[at]
		}
	}
	return chief
}

// forceChange compares each row's chief force before and after, or returns nil.
func (v *View) forceChange() *archive.ForceChange {
	chief := v.ChiefForces()
	if chief == nil || v.Before == nil {
		return nil
	}
	change := new(archive.ForceChange)
	for row, k := range chief {
		if k >= 0 {
			shift := v.Demand.Weights[row] * (v.After.Scopes[k].InTime[row] - v.Before.Scopes[k].InTime[row])
			change.Gained, change.Lost = change.Gained+max(0, shift), change.Lost+max(0, -shift)
		}
	}
	return change
}

// drawForces draws the rows of the main period by how soon they have their force, and the units that move.
func (v *View) drawForces(page svgmap.Page, drawing *svgmap.Map) {
	lines := page.PathWriters(1, 1)
	for _, unit := range v.Housing.Changed() {
		if unit.Change() == outcome.UnitMoved {
			from, to := v.Data.Sites[unit.Before], v.Data.Sites[unit.Site]
			lines[0].Line([]float64{from.X, from.Y, to.X, to.Y})
		}
	}
	drawing.Moves = cmp.Or(svgmap.Paths(lines)[0], drawing.Moves)
	chief := v.ChiefForces()
	if chief == nil {
		return
	}
	draw := func(r *Reach) []string {
		classes := page.PathWriters(len(measure.LateByLabels)+1, page.Grain(len(v.Data.Demand.Keys)))
		for row := v.MainPeriod(); row < len(chief); row += v.Travel.Periods() {
			if k, place := chief[row], v.Demand.Places[row]; k >= 0 && v.Demand.Weights[row] > 0 {
				classes[measure.LateByClass(r.Scopes[k].Costs[row], v.Standards[k].Within)].Dot(place.X, place.Y)
			}
		}
		return svgmap.Paths(classes)
	}
	if drawing.Forces = draw(v.After); v.Before != nil && v.Before != v.After {
		drawing.ForcesBefore = draw(v.Before)
	}
	for _, k := range slices.Compact(slices.Sorted(slices.Values(chief))) {
		if k >= 0 {
			drawing.ForceNames = append(drawing.ForceNames, v.Standards[k].Name)
		}
	}
}
