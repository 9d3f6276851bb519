package replay

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/travel"
	"github.com/pgsiting/pgsiting/internal/travel/calibration"
)

const defaultHandoverMinutes = 20

// timing says how long each leg of a run takes. A row is a place in a period, as in package travel.
type timing struct {
	periods int32
	// drives has the median seconds by site and row, with the hospitals' rows last, and fromHospitals by hospital and row.
	drives, fromHospitals [][]float32
	// turnouts has each site's median, and expected how much more than onRoad a dispatcher reckons with.
	turnouts, expected []float64
	onRoad             float64
	// factors is nil, or multiplies the drives to each priority of call.
	factors []float64
	// bias is nil, or multiplies a drive when stations are ranked, as dispatchers give straightLineWeight to the distance.
	bias               func(site, row int) float64
	straightLineWeight float64
	// travel is nil with no calibration, and response unless the turnouts are learnt.
	travel, response *calibration.Spread
}

func (r *Replay) newTiming(ctx context.Context, q db.Querier, sites []int, progress func(float64)) (t *timing, err error) {
	routes := r.Travel.InMemory()
	t = &timing{periods: int32(routes.Periods())}
	r.warnOfTravel()
	r.setTurnouts(t)
	t.onRoad = slices.Min(t.expected)
	floats.AddConst(-t.onRoad, t.expected)
	if t.drives, err = routes.Drives(ctx, r.places, sites, progress); err != nil || r.Data.Hospitals == nil {
		return t, err
	}
	var (
		origins []source.Site
		places  source.Demand
		all     []int
	)
	for h, hospital := range r.Data.Hospitals {
		origins, all = append(origins, hospital.Site), append(all, h)
		places.Keys, places.Places = append(places.Keys, hospital.Key), append(places.Places, hospital.Place)
	}
	// Neither a station's district nor its cutoff keeps a unit from driving home.
	homes := slices.Clone(r.Data.Sites)
	for j := range homes {
		homes[j].Cutoff = nil
	}
	drives := func(origins []source.Site, from []int, to *source.Demand) (seconds [][]float32, found *travel.Travel) {
		if err == nil {
			found, err = routes.From(ctx, q, origins)
		}
		if err == nil {
			seconds, err = found.Drives(ctx, to, from, nil)
		}
		return seconds, found
	}
	toHospitals, _ := drives(homes, sites, &places)
	for j, seconds := range toHospitals {
		t.drives[j] = slices.Concat(t.drives[j], seconds)
	}
	if t.fromHospitals, routes = drives(origins, all, r.places); err != nil {
		return nil, err
	}
	r.Warn(routes.Warnings...)
	return t, nil
}

// warnOfTravel speaks up if the costs have to be taken for times.
func (r *Replay) warnOfTravel() {
	switch unit := r.Travel.Unit; {
	case unit == "":
		r.Warn(fault.TimesAssumed.Warning("simulation: the travel costs are in no known unit, and are taken as seconds; say what they measure in travel.unit"))
	case unit.Metres() > 0:
		r.Warn(fault.TimesAssumed.Warning("simulation: the travel costs are distances, and are driven in 0.65 minutes and 1.7 more for each mile; for the city's own times, name a calibration in travel.calibration"))
	}
}

// setTurnouts takes the travel's turnouts. Where those are all 0, as when travel alone is measured, a crew
// still turns out: in the calibration's time, or else the records'.
//
// A dispatcher does not rank stations by the turnouts that a calibration learnt, so those are all expected to be the common one.
func (r *Replay) setTurnouts(t *timing) {
	sites, c := r.Data.Sites, r.Travel.Calibrated
	perCost, learnt := cmp.Or(r.Travel.Unit.Seconds(), 1), r.Travel.LearntTurnouts()
	if r.Travel.Unit.Metres() > 0 {
		perCost = 0
	}
	for j := range sites {
		t.turnouts = append(t.turnouts, perCost*r.Travel.Turnout(j))
	}
	alike := func(seconds float64) { t.turnouts = slices.Repeat([]float64{seconds}, len(sites)) }
	switch {
	case r.settings.TurnoutSeconds != nil:
		alike(*r.settings.TurnoutSeconds)
		learnt = false
	case slices.Max(t.turnouts) > 0:
	case c != nil && c.Model.Turnout != nil:
		alike(c.Model.Turnout.Common)
		learnt = true
	case r.recorded != nil:
		alike(r.recorded.turnout)
	}
	if t.expected = slices.Clone(t.turnouts); c == nil {
		return
	}
	if t.travel = &c.Model.Travel.Spread; learnt {
		t.response = &c.Model.Response.Spread
		for j, site := range sites {
			if optional.Value(site.Turnout) == 0 {
				t.expected[j] = c.Model.Turnout.Common
			}
		}
	}
}

// turnout is a site's median. A unit on the road, whose site is -1, has the least of any: the records' turnouts are of such runs too.
func (t *timing) turnout(site int) float64 {
	if site < 0 {
		return t.onRoad
	}
	return t.turnouts[site]
}

func (t *timing) row(c *call) int32 { return c.place*t.periods + c.period }

// reached reports whether some station has a route to a place, in some period.
func (t *timing) reached(place int32) bool {
	return slices.ContainsFunc(t.drives, func(from []float32) bool {
		return from != nil && !math.IsInf(float64(slices.Min(from[place*t.periods:][:t.periods])), 1)
	})
}

// trip draws a turnout and a travel time from their medians, at a quantile. A calibration learns travel and the
// whole response, so the turnout is what lies between those two at the same quantile, and both keep their distributions.
func (t *timing) trip(turnout, drive, quantile float64) (drawnTurnout, travel float64) {
	if t.travel == nil {
		return turnout, drive
	}
	if travel = t.travel.Seconds(quantile, drive); t.response != nil {
		turnout = max(0, t.response.Seconds(quantile, turnout+drive)-travel)
	}
	return turnout, travel
}

// transport returns the closest hospital to a call and the seconds from leaving the scene to being free there, or -1 and 0 if there is no route to one.
func (r *Replay) transport(c *call, one *run) (hospital int, seconds float64) {
	hospital, drive, row := -1, math.Inf(1), r.row(c)
	for h, from := range r.fromHospitals {
		if seconds := float64(from[row]); seconds < drive {
			hospital, drive = h, seconds
		}
	}
	if hospital < 0 {
		return hospital, 0
	}
	handover := one.handover
	if minutes := cmp.Or(r.Data.Hospitals[hospital].HandoverMinutes, r.settings.Hospitals.HandoverMinutes); one.relative {
		handover *= optional.Or(minutes, defaultHandoverMinutes) * minute
	} else if minutes != nil {
		handover = *minutes * minute
	}
	// The run's own quantile would make every slow response a slow transport too.
	const spreadApart = 1 << 16
	_, quantile := math.Modf(one.draw*spreadApart + 0.5)
	_, drive = r.trip(0, drive, quantile)
	return hospital, drive + handover
}
