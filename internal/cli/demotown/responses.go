package demotown

import (
	"math"
	"slices"
	"time"

	"github.com/pgsiting/pgsiting/internal/history/synthetic"
)

// dispatching is what the town's records are drawn from. Its costs are the roads' seconds.
var dispatching = synthetic.Parameters{
	Calls: 13000, Start: time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC), Days: 365,
	Offset: 15, Slope: 0.85, Knee: 30, Spread: 0.3,
	Turnouts: []float64{55, 62, 70, 58, 85, 95, 66, 78, 90, 60},
	Fires:    0.07, Untidy: 0.03, Seed: 8415,
}

// responses generates a year of dispatch records, in which each call gets the closest free units that it needs.
// The way to a hospital is taken to be as long as the way from it.
func responses(n *network, units []synthetic.Unit, stations, hospitals, places []point) *table {
	var fromStation [][]float64
	reached := n.reachable(0, -1)
	for _, station := range slices.Concat(stations, hospitals) {
		fromStation = append(fromStation, n.secondsFrom(n.join(station, reached)))
	}
	risks, joins := make([]float64, len(places)), make([]join, len(places))
	for i, p := range places {
		risks[i], joins[i] = risk(p), n.join(p, reached)
	}
	cost := func(station, place int) float64 {
		j, seconds := joins[place], fromStation[station]
		if j.oneWay {
			return seconds[j.from] + j.before
		}
		return min(seconds[j.from]+j.before, seconds[j.to]+j.after)
	}
	city := synthetic.City{Stations: len(stations), Places: risks, Cost: cost, Fleet: units, ToHospital: func(place int) float64 {
		least := math.Inf(1)
		for h := range hospitals {
			least = min(least, cost(len(stations)+h, place))
		}
		return least
	}}
	t := newTable("responses", "id", "call", "unit", "unit_type", "station_id", "priority", "category",
		"received", "dispatched", "en_route", "on_scene", "available", "left_scene", "at_hospital", "geom")
	for i, r := range synthetic.Generate(city, dispatching) {
		var position any
		if r.Place >= 0 {
			position = shape(places[r.Place])
		}
		t.add(slices.Concat([]any{i + 1, r.Call, r.Unit, r.Type, r.Station + 1, r.Priority, r.Category}, r.Stamps(), r.TransportStamps(), []any{position})...)
	}
	return t
}

// join is where a point meets its street, with the seconds of the street before and after that.
type join struct {
	street
	before, after float64
}

// join finds the closest street among those of the reached junctions nearby.
func (n *network) join(p point, reached []bool) (best join) {
	least := math.Inf(1)
	for _, j := range n.within(p, longestStreet) {
		for _, i := range n.junctions[j].streets {
			s := n.streets[i]
			a, b := n.ends(s)
			dx, dy := b.x-a.x, b.y-a.y
			along := min(1, max(0, ((p.x-a.x)*dx+(p.y-a.y)*dy)/(dx*dx+dy*dy)))
			if gap := p.distance(a.toward(b, along)); reached[j] && gap < least {
				least, best = gap, join{s, along * n.seconds(s), (1 - along) * n.seconds(s)}
			}
		}
	}
	return best
}

// secondsFrom finds the quickest way to every junction, by Bellman and Ford's method with a queue.
func (n *network) secondsFrom(start join) []float64 {
	seconds := slices.Repeat([]float64{math.Inf(1)}, len(n.junctions))
	if seconds[start.to] = start.after; !start.oneWay {
		seconds[start.from] = start.before
	}
	queued := make([]bool, len(n.junctions))
	for queue := []int{start.from, start.to}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		queued[at] = false
		for _, i := range n.junctions[at].streets {
			s := n.streets[i]
			if next, by := s.from+s.to-at, seconds[at]+n.seconds(s); by < seconds[next] && (!s.oneWay || next == s.to) {
				if seconds[next] = by; !queued[next] {
					queued[next], queue = true, append(queue, next)
				}
			}
		}
	}
	return seconds
}
