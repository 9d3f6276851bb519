// Package synthetic generates dispatch records from known parameters, for the demo town, tests and
// benchmarks. The same parameters give the same rows.
package synthetic

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"strconv"
	"time"
)

// City is where the calls come from and who answers them.
type City struct {
	// Stations is how many there are.
	Stations int
	// Places holds each place's relative rate of calls.
	Places []float64
	// Cost is the route's cost from a station to a place. It is asked once for each pair that is needed.
	Cost func(station, place int) float64
	// Fleet, if there is one, answers each call with the closest free units of the types that it needs,
	// and Parameters.Shares is not read.
	Fleet []Unit
	// ToHospital is the cost from a place to the closest hospital. If it is nil, no patient is carried.
	ToHospital func(place int) float64
}

// Parameters are the truth that the records are drawn from.
type Parameters struct {
	// Calls are spread over Days from Start, more of them by day than by night in Start's zone.
	Calls, Days int
	Start       time.Time
	// Offset, Slope and Knee give the median travel time: see [Parameters.Median].
	Offset, Slope, Knee float64
	// Spread is the standard deviation of the logarithm of travel time.
	Spread float64
	// Turnouts holds each station's median turnout, which is lognormal with [TurnoutSpread]. Default: 60 s.
	Turnouts []float64
	// Shares holds the chance that the closest station, the second closest and so on is the one
	// that is sent. If it is empty, each station has one engine, and the closest free one is sent.
	Shares []float64
	// Fires is the share of calls that are fires, to which two more stations send a unit. Any of
	// the three may arrive first, so first arrivals follow the other parameters exactly only at 0.
	Fires float64
	// Untidy is the share of rows that are spoilt in one of the ways that real records are.
	Untidy float64
	Seed   uint64
}

// TurnoutSpread is the standard deviation of the logarithm of turnout time.
const TurnoutSpread = 0.3

// Median is the median travel time at a cost, on the curve of Kolesar, Walker and Hausner (1975).
func (p Parameters) Median(cost float64) float64 {
	if cost < p.Knee {
		return p.Offset + p.Slope*2*math.Sqrt(cost*p.Knee)
	}
	return p.Offset + p.Slope*(p.Knee+cost)
}

// Row is one unit's response. Its times are whole seconds, and zero where they are missing.
type Row struct {
	// Call counts from 1, in the order of receipt.
	Call int
	// Station and Place index those of the City. Place is -1 where the position is missing.
	Station, Place int
	// Priority is 1 for an emergency, and otherwise 2.
	Priority                                          int
	Unit, Category                                    string
	Received, Dispatched, EnRoute, OnScene, Available time.Time
	// These are set only with a fleet.
	Type                  string
	LeftScene, AtHospital time.Time
}

// Stamps returns the row's times in their order, as a table takes them: nil where they are missing.
func (r Row) Stamps() []any {
	return stamps([]time.Time{r.Received, r.Dispatched, r.EnRoute, r.OnScene, r.Available})
}

func stamps(times []time.Time) []any {
	values := make([]any, len(times))
	for k, stamp := range times {
		if !stamp.IsZero() {
			values[k] = stamp
		}
	}
	return values
}

// Generate returns the rows of each call in turn.
func Generate(city City, p Parameters) []Row {
	g := &generator{City: city, Parameters: p, random: rand.New(rand.NewPCG(p.Seed, 1)),
		routes: make([][]route, len(city.Places)), freeAt: make([][]time.Time, city.Stations), unitFreeAt: make([]time.Time, len(city.Fleet))}
	rows := make([]Row, 0, p.Calls+int(float64(p.Calls)*(2.1*p.Fires+p.Untidy)))
	places, shares := runningTotals(city.Places), runningTotals(p.Shares)
	for i, received := range g.receipts() {
		call := Row{Call: i + 1, Place: g.draw(places), Received: received, Dispatched: g.after(received, 45, 0.5)}
		units, onScene := g.classify(&call)
		if city.Fleet != nil {
			rows = g.sendFleet(rows, call, onScene)
			continue
		}
		for _, r := range g.choose(call, shares, units) {
			rows = g.spoil(append(rows, g.respond(call, r, onScene)))
		}
	}
	return rows
}

type route struct {
	station int
	cost    float64
}

type generator struct {
	City
	Parameters
	random *rand.Rand
	// routes lists each place's stations, closest first.
	routes [][]route
	// freeAt says when each unit of each station is next free.
	freeAt [][]time.Time
	// unitFreeAt says so of each unit of a fleet.
	unitFreeAt []time.Time
}

func runningTotals(values []float64) []float64 {
	totals := slices.Clone(values)
	for i := 1; i < len(totals); i++ {
		totals[i] += totals[i-1]
	}
	return totals
}

func (g *generator) draw(totals []float64) int {
	return sort.SearchFloat64s(totals, g.random.Float64()*totals[len(totals)-1])
}

// after adds a lognormal time.
func (g *generator) after(t time.Time, median, spread float64) time.Time {
	return t.Add(time.Duration(max(1, math.Round(median*math.Exp(spread*g.random.NormFloat64())))) * time.Second)
}

// receipts draws the times of the calls, whose rate is three times as high at 16:00 as at 04:00.
func (g *generator) receipts() []time.Time {
	times := make([]time.Time, 0, g.Calls)
	for len(times) < g.Calls {
		t := g.Start.Add(time.Duration(g.random.Int64N(int64(g.Days)*24*3600)) * time.Second)
		if 3*g.random.Float64() < 2+math.Cos(float64(t.Hour()-16)*math.Pi/12) {
			times = append(times, t)
		}
	}
	slices.SortFunc(times, time.Time.Compare)
	return times
}

// classify gives a call its category and priority, and returns its units and median seconds on scene.
func (g *generator) classify(call *Row) (units int, onScene float64) {
	if call.Priority = 1; g.random.Float64() < g.Fires {
		call.Category = "fire"
		return 3, 2700
	}
	if g.random.Float64() < 0.25 {
		call.Priority = 2
	}
	switch kind := g.random.Float64(); {
	case kind < 0.7:
		call.Category, onScene = "medical", 1500
	case kind < 0.9:
		call.Category, onScene = "alarm", 700
	default:
		call.Category, onScene = "rescue", 2100
	}
	return 1, onScene
}

func (g *generator) routesTo(place int) []route {
	if g.routes[place] == nil {
		for station := range g.Stations {
			g.routes[place] = append(g.routes[place], route{station, g.Cost(station, place)})
		}
		slices.SortStableFunc(g.routes[place], func(a, b route) int { return cmp.Compare(a.cost, b.cost) })
	}
	return g.routes[place]
}

// choose returns the routes of the stations that are sent.
func (g *generator) choose(call Row, shares []float64, units int) []route {
	routes := g.routesTo(call.Place)
	if len(shares) > 0 {
		routes = routes[min(g.draw(shares), len(routes)-1):]
		return routes[:min(units, len(routes))]
	}
	var free []route
	for _, r := range routes {
		if engines := g.freeAt[r.station]; len(free) < units && (engines == nil || !engines[0].After(call.Dispatched)) {
			free = append(free, r)
		}
	}
	if free == nil {
		return routes[:1]
	}
	return free
}

// drive draws the times of a unit that has been dispatched along a route.
func (g *generator) drive(row Row, r route, onScene float64) Row {
	turnout := 60.0
	if r.station < len(g.Turnouts) {
		turnout = g.Turnouts[r.station]
	}
	row.Station = r.station
	row.EnRoute = g.after(row.Dispatched, turnout, TurnoutSpread)
	row.OnScene = g.after(row.EnRoute, g.Median(r.cost), g.Spread)
	row.Available = g.after(row.OnScene, onScene, 0.5)
	return row
}

// respond sends the station's first free unit, and gives it another if it has none: E3, then E3-2.
func (g *generator) respond(row Row, r route, onScene float64) Row {
	row = g.drive(row, r, onScene)
	row.Unit = "E" + strconv.Itoa(r.station+1)
	unit := slices.IndexFunc(g.freeAt[r.station], func(t time.Time) bool { return !t.After(row.Dispatched) })
	if unit < 0 {
		unit, g.freeAt[r.station] = len(g.freeAt[r.station]), append(g.freeAt[r.station], time.Time{})
	}
	if g.freeAt[r.station][unit] = row.Available; unit > 0 {
		row.Unit += "-" + strconv.Itoa(unit+1)
	}
	return row
}

// spoil sometimes makes the last row untidy.
func (g *generator) spoil(rows []Row) []Row {
	if g.random.Float64() >= g.Untidy {
		return rows
	}
	switch row := &rows[len(rows)-1]; g.random.IntN(7) {
	case 0: // Cancelled on the way.
		row.OnScene, row.Available = time.Time{}, row.OnScene
		row.LeftScene, row.AtHospital = time.Time{}, time.Time{}
	case 1:
		row.EnRoute = time.Time{}
	case 2: // Both keys pressed on arrival.
		row.EnRoute = row.OnScene
	case 3:
		row.EnRoute = row.OnScene.Add(20 * time.Second)
	case 4:
		row.Available = time.Time{}
	case 5:
		row.Place = -1
	default:
		return append(rows, *row)
	}
	return rows
}
