package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/travel"
)

// offRoadKph is the speed at which a warning prices the legs that cost nothing.
const offRoadKph = 15

// legWeights adds up the demand's weight by what its legs off the road would do to it.
type legWeights struct {
	// Far lies far from its road. Lost would pass its cutoff if the legs were charged, and lostFar has a long leg too.
	all, far, served, lost, lostFar float64
	// cost and extra are the weighted costs of the served demand, and of its legs.
	cost, extra float64
	farSites    []string
}

func (p *pipeline) weighLegs(legs *travel.Legs) (w legWeights) {
	for row, service := range p.Services {
		weight := p.Demand.Weights[row]
		atSite, atDemand := legs.Metres(max(0, service.Site), row)
		if w.all += weight; atDemand > travel.FarSnapMetres {
			w.far += weight
		}
		if service.Site < 0 {
			continue
		}
		if atSite > travel.FarSnapMetres {
			if name := p.Data.Sites[service.Site].Name(); !slices.Contains(w.farSites, name) {
				w.farSites = append(w.farSites, name)
			}
		}
		weight, extra := weight*service.Share, (atSite+atDemand)*legs.CostPerMetre(row, offRoadKph)
		w.served, w.cost, w.extra = w.served+weight, w.cost+weight*service.Cost, w.extra+weight*extra
		if service.Cost <= p.Cutoff(row) && service.Cost+extra > p.Cutoff(row) {
			if w.lost += weight; max(atSite, atDemand) > travel.FarSnapMetres {
				w.lostFar += weight
			}
		}
	}
	return w
}

// warnOfFreeLegs warns where the way between points and their roads costs nothing, and is long for much
// of the demand, for a point of its cover, or for a station that serves.
func (p *pipeline) warnOfFreeLegs() {
	const muchDemand, muchCover = 0.05, 0.01
	legs := p.Travel.FreeLegs(p.Data.Demand)
	if legs == nil {
		return
	}
	w := p.weighLegs(legs)
	if w.far < muchDemand*w.all && w.lostFar < muchCover*w.all && w.farSites == nil {
		return
	}
	var who []string
	if w.far > 0 {
		who = append(who, measure.Percent(w.far/w.all)+" of the demand")
	}
	if w.farSites != nil {
		who = append(who, fault.Count(len(w.farSites), "open site")+" ("+fault.Few(w.farSites)+")")
	}
	scale, charged, mend := measure.Scale{Unit: p.Travel.Unit}, "with those legs counted", "add the missing roads"
	if scale.Unit.Metres() == 0 {
		charged, mend = fmt.Sprintf("at %d km/h off the road", offRoadKph), "set travel."+p.Scenario.Travel.NetworkField()+".offRoadKph, or "+mend
	}
	effect := ""
	if w.lost > 0 {
		effect = fmt.Sprintf("%s, this plan would cover about %s and not %s; ", charged, measure.Percent(math.Max(0, w.served-w.lost)/w.all), measure.Percent(w.served/w.all))
	} else if w.extra > 0 {
		effect = fmt.Sprintf("%s, the mean would be about %s and not %s; ", charged, scale.Words((w.cost+w.extra)/w.served), scale.Words(w.cost/w.served))
	}
	p.Warn(fault.OffRoadFree.Warning(`the closest usable road is over %g m from %s, and that leg costs nothing; %s%s ("pgsiting check" shows the points)`, travel.FarSnapMetres, strings.Join(who, " and from "), effect, mend))
}

// warnOfUnits warns of a turnout or a cutoff that seems to be in seconds, beside costs in minutes or hours.
func (p *pipeline) warnOfUnits() {
	const longestTurnout, longestCutoff = 20 * 60, 24 * 3600
	unit := p.Travel.Unit
	check := func(field string, value *float64, longest float64) {
		if unit.Seconds() > 1 && optional.Value(value)*unit.Seconds() > longest {
			p.Warn(fault.CostsDoubtful.Warning("%s is %g %s, since it is in the unit of the costs; if that was meant as seconds, write %.4g", field, *value, strings.ToLower(string(unit)), *value/unit.Seconds()))
		}
	}
	check("travel.turnout", p.Scenario.Travel.Turnout, longestTurnout)
	check("cutoff", p.Scenario.Cutoff, longestCutoff)
}
