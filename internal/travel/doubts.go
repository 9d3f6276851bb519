package travel

import (
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/travel/network"
)

// warnOfRoads warns of those problems of Inspect that are large or many enough to change a run's answer.
// Every real network has a few of each.
func (t *Travel) warnOfRoads(r *byRoad) {
	const mostCutOff, mostMissed = 0.1, 0.1
	whole, all, cutOff := r.Periods[0].Whole, 0.0, 0.0
	for k := range whole.Edges {
		if e := &whole.Edges[k]; e.Open() {
			if all += e.Metres; e.Connectivity == network.Disconnected {
				cutOff += e.Metres
			}
		}
	}
	if cutOff > mostCutOff*all {
		t.warn(fault.RoadsBroken, `travel.%s: %.0f%% of the length of %s is joined to no network, so no route uses it and its points join other roads; "pgsiting check" shows where`,
			t.settings.NetworkField(), 100*cutOff/all, r.Table)
	}
	if whole.Scale.Unitless {
		return // Speeds and gaps cannot be judged without metres.
	}
	t.warnOfSpeeds(r)
	// A gap that is wider than a tolerance of the user's own, or may lie between levels, is meant.
	if lines := t.settings.Centrelines; lines != nil && (lines.ToleranceMetres != nil || lines.Level+lines.FromLevel != "") {
		return
	}
	misses, deadEnds := whole.NearMisses(NearMissMetres)
	misses = slices.DeleteFunc(misses, func(m network.NearMiss) bool { return whole.Edges[m.Other].Access != network.AtGrade })
	if float64(len(misses)) > mostMissed*float64(deadEnds) {
		mend := "join them"
		if t.settings.Centrelines != nil {
			mend = "raise toleranceMetres, or look at join"
		}
		t.warn(fault.RoadsBroken, `travel.%s: %d of the %d dead ends of %s stop within %s of another road without joining it, so routes may go a long way round; "pgsiting check" shows them, and if they should meet, %s`,
			t.settings.NetworkField(), len(misses), deadEnds, r.Table, t.length(NearMissMetres), mend)
	}
}

// warnOfSpeeds warns of usable roads at impossible speeds, if one of them gains or loses half a minute
// against a town's usual speed, or they are one in twenty.
func (t *Travel) warnOfSpeeds(r *byRoad) {
	const usualMetresPerSecond, noteworthySeconds, oneIn = 10, 30, 20
	seconds := r.Unit.Seconds()
	for p := 0; p < len(r.Periods) && seconds > 0; p++ {
		var (
			edges          = r.Periods[p].Whole.Edges
			keys           []string
			example, worst = "", -1.0
		)
		for k := range edges {
			e := &edges[k]
			detail := oddSpeed(e, seconds)
			if detail == "" || !e.Connectivity.Usable() {
				continue
			}
			keys = append(keys, r.Keys[e.Row])
			for _, cost := range [2]float64{e.Forward, e.Backward} {
				if off := math.Abs(cost*seconds - e.Metres/usualMetresPerSecond); off > worst && !math.IsInf(cost, 1) {
					example, worst = r.Keys[e.Row]+": "+detail, off
				}
			}
		}
		if worst >= noteworthySeconds || oneIn*len(keys) > len(edges) {
			keys = slices.Compact(keys)
			t.warn(fault.CostsDoubtful, `travel.%s: %s has impossible speeds in %s, such as road %s; routes use these costs, so correct them or travel.unit; "pgsiting check" shows them all`,
				t.settings.NetworkField(), r.Table, catalog.Rows(len(keys), keys), example)
			return
		}
	}
}

// Legs are the distances between points and their roads, where no cost is charged for them.
type Legs struct {
	travel *Travel
	roads  *byRoad
	demand *source.Demand
}

// FreeLegs returns the legs of the sites and of a table of demand whose costs have been found. It returns
// nil unless travel is by road with no offRoadKph.
func (t *Travel) FreeLegs(demand *source.Demand) *Legs {
	r, ok := t.costSource.(*byRoad)
	if !ok || r.offRoad > 0 || r.periods[0].demand[demand] == nil {
		return nil
	}
	return &Legs{t, r, demand}
}

// Metres returns the legs at the two ends of a trip from a site to a row.
func (l *Legs) Metres(site, row int) (atSite, atDemand float64) {
	periods := l.roads.periods
	p := periods[row%len(periods)]
	return p.sites[site].Metres, p.demand[l.demand].snaps[row/len(periods)].Metres
}

// CostPerMetre is what a metre of a row's legs would cost at some speed. It is 0 if the unit of cost is not
// known, or a calibration has taken the legs into its times.
func (l *Legs) CostPerMetre(row int, kph float64) float64 {
	t := l.travel
	factor := optional.Or(t.periods[row%len(t.periods)].Factor, 1)
	switch {
	case t.Calibrated != nil || t.Unit == "":
		return 0
	case t.Unit.Seconds() > 0:
		return factor * 3.6 / kph / t.Unit.Seconds()
	}
	return factor / t.Unit.Metres()
}
