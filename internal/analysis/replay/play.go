package replay

import (
	"context"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/travel"
	"github.com/pgsiting/pgsiting/solver"
)

// play has the simulator answer calls with the units at some homes. Each spell of the records starts afresh.
func (r *Replay) play(ctx context.Context, calls []call, homes []int) ([]dispatch, error) {
	dispatches, deployment := make([]dispatch, 0, countRuns(calls)), r.deployment()
	r.policy.apply(&deployment)
	for len(calls) > 0 {
		spell, end := calls[0].spell, 1
		for end < len(calls) && calls[end].spell == spell {
			end++
		}
		requests, draws := r.requests(calls[:end])
		deployment.Units = r.vehicles(homes, spell)
		deployment.Trip = func(request, site int, drive float64) (float64, float64) {
			return r.trip(r.turnout(site), drive*draws[request].factor, draws[request].quantile)
		}
		result, err := solver.Dispatch(ctx, deployment, requests)
		if err != nil {
			return nil, err
		}
		r.policy.count(result.Units)
		for _, sent := range result.Runs {
			if sent.Unit >= 0 {
				sent.Unit = r.roster.order[sent.Unit]
			}
			dispatches = append(dispatches, dispatch{int32(sent.Unit), history.Span{From: sent.Dispatched, To: sent.Free}, float32(sent.Turnout), float32(sent.Travel)})
		}
		calls = calls[end:]
	}
	return dispatches, nil
}

// deployment has all that does not depend on the plan. Its places are the rows of the calls' places, and then those of the hospitals.
func (r *Replay) deployment() solver.Deployment {
	d := solver.Deployment{Drives: r.drives, Turnouts: r.expected, Bias: r.bias, WhenAllBusy: r.whenAllBusy()}
	if scenario.On(r.settings.Redispatch) {
		d.SitePoints, d.PlacePoints = r.points()
	}
	return d
}

// points returns where the sites and the rows are, or nil if any has no geometry.
func (r *Replay) points() (sites, rows []solver.Point) {
	placed := true
	point := func(place source.Place) solver.Point {
		if placed = placed && !math.IsNaN(place.X); r.Data.SRID == 0 {
			return solver.Point{X: place.X, Y: place.Y}
		}
		return travel.Geocentric(place)
	}
	for _, site := range r.Data.Sites {
		sites = append(sites, point(site.Place))
	}
	places := slices.Clip(r.places.Places)
	for _, hospital := range r.Data.Hospitals {
		places = append(places, hospital.Place)
	}
	for _, place := range places {
		for range r.periods {
			rows = append(rows, point(place))
		}
	}
	if !placed {
		return nil, nil
	}
	return sites, rows
}

// vehicles are in the roster's order.
func (r *Replay) vehicles(homes []int, spell int32) []solver.Vehicle {
	vehicles := make([]solver.Vehicle, len(homes))
	for k, u := range r.roster.order {
		if vehicles[k] = (solver.Vehicle{Home: homes[u], Type: int(r.roster.kinds[u])}); !r.roster.serves(u, spell) {
			vehicles[k].Home = outcome.NoSite
		}
		vehicles[k].Duty, vehicles[k].Cycle = r.roster.duty(u, r.spells[spell])
	}
	return vehicles
}

// draw is what a run's trip takes, whichever unit makes it: its quantile, and what multiplies its drive.
type draw struct{ quantile, factor float64 }

// requests lists the calls' runs in turn, with the draw of each.
func (r *Replay) requests(calls []call) (requests []solver.Request, draws []draw) {
	runs := countRuns(calls)
	requests, draws = make([]solver.Request, 0, runs), make([]draw, 0, runs)
	for k := range calls {
		c := &calls[k]
		request := solver.Request{Place: int(r.row(c)), Priority: len(r.urgencies)}
		if c.priority != history.None {
			request.Priority = r.urgencies[c.priority]
		}
		// A real call got all of its units, however long that took.
		if r.recorded == nil {
			request.Call = k + 1
		}
		for n := range c.runs {
			one := &c.runs[n]
			request.Time, request.Type, request.Scene, request.Whole = c.received+one.after, int(one.kind), one.scene, one.whole
			if request.Transport, request.Hospital = 0, 0; one.transports {
				if hospital, seconds := r.transport(c, one); hospital >= 0 {
					request.Transport, request.Hospital = seconds, (len(r.places.Keys)+hospital)*int(r.periods)+int(c.period)
				}
			}
			requests, draws = append(requests, request), append(draws, draw{one.draw, r.factor(c)})
		}
	}
	return requests, draws
}
