package simulate

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// Requests gives Play its requests and takes what became of each, so that neither is copied.
type Requests struct {
	Count int
	At    func(k int) Request
	// Record is called for every request, and again for one that is then answered.
	Record func(k int, trip Trip)
}

// Played is what Play found, beside the trips.
type Played struct {
	Units    []UnitWork
	Warnings []core.Warning
}

// state is what a unit is doing.
type state uint8

const (
	offDuty state = iota
	onRun
	free
)

type unit struct {
	*Vehicle
	leg
	state state
	// post is the site that it stands at, or is driving to.
	post int
	// call is that of its last run, and endsAt the place where that leaves it, or core.None for its post.
	call, endsAt int
	// freed is when it last came free, from a run or at the start of a shift.
	freed float64
}

// A player is the dispatcher that follows each unit by the clock.
type player struct {
	*Deployment
	requests Requests
	engine   engine
	pace     pace
	mover    *mover // nil with no move-up
	units    []unit
	ofType   map[int][]int
	work     []UnitWork
	// span is from the first request to the last, and lastFree the latest end of a run.
	span     Span
	lastFree float64

	// groups numbers each type with each set of sites, and groupAt remembers the number for a type and a place.
	groups  map[string]int
	groupAt map[[2]int]int
	// unstaffed counts, by type, the requests that found none on duty.
	unstaffed map[int]*shortage
	err       error
}

type shortage struct {
	requests int
	first    float64
}

// Play dispatches units to requests.
func Play(ctx context.Context, d *Deployment, requests Requests) (*Played, error) {
	jobs := make([]arrival, requests.Count)
	for k := range jobs {
		jobs[k] = arrival{requests.At(k).Time, k}
		requests.Record(k, Trip{Unit: core.None, Site: core.None})
	}
	if len(jobs) == 0 {
		return &Played{Units: make([]UnitWork, len(d.Units))}, nil
	}
	slices.SortFunc(jobs, func(a, b arrival) int { return cmp.Or(cmp.Compare(a.time, b.time), a.request-b.request) })
	p := newPlayer(d, requests, Span{jobs[0].time, jobs[len(jobs)-1].time})
	for n, a := range jobs {
		if n%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		p.engine.advance(a.time)
		request := requests.At(a.request)
		if p.engine.arrive(job{time: a.time, priority: request.Priority, of: a.request}) {
			p.settle(a.time)
		} else {
			p.noteShortage(&request)
		}
	}
	if err := p.drain(ctx); err != nil {
		return nil, err
	}
	return &Played{Units: p.work, Warnings: p.warnings()}, nil
}

type arrival struct {
	time    float64
	request int
}

func newPlayer(d *Deployment, requests Requests, span Span) *player {
	p := &player{
		Deployment: d, requests: requests, span: span, lastFree: span.To, work: make([]UnitWork, len(d.Units)),
		ofType: map[int][]int{}, groups: map[string]int{}, groupAt: map[[2]int]int{}, unstaffed: map[int]*shortage{},
	}
	p.engine = newEngine(p, len(d.Units), d.Lose)
	if d.SitePoints != nil {
		p.pace = fitPace(d)
	}
	if d.MoveUp != nil {
		p.mover = newMover(d)
	}
	for u := range d.Units {
		v := &d.Units[u]
		p.units = append(p.units, unit{Vehicle: v, post: v.Home, endsAt: core.None, leg: leg{arrives: math.Inf(-1)}})
		if v.Home != core.None {
			p.ofType[v.Type], p.work[u].OnDuty = append(p.ofType[v.Type], u), v.dutyWithin(span)
			p.engine.hold(u, span.From)
		}
	}
	return p
}

// drain plays on until no request waits, or until every unit has had a turn on duty without taking one.
func (p *player) drain(ctx context.Context) error {
	var cycle float64
	for _, v := range p.Units {
		if cycle = max(cycle, v.Cycle); v.Cycle == 0 && len(v.Duty) > 0 {
			p.lastFree = max(p.lastFree, v.Duty[len(v.Duty)-1].From)
		}
	}
	for n := 1; p.engine.queued > 0 && p.engine.step(p.lastFree+cycle); n++ {
		if n%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return p.err
}

// drive is a free unit's median drive to a place, and the site that it would set out from, or core.None on the road.
func (p *player) drive(u *unit, place int, now float64) (seconds float64, site int) {
	seconds = float64(p.Drives[u.post][place])
	if u.arrives <= now || math.IsInf(seconds, 1) {
		return seconds, u.post
	}
	post := p.SitePoints[u.post]
	return p.pace.driveFrom(u.position(post, now), post, p.PlacePoints[place], u.arrives-now, seconds), core.None
}

func (p *player) turnout(site int) float64 {
	if site == core.None || p.Turnouts == nil {
		return 0
	}
	return p.Turnouts[site]
}

func (p *player) dispatch(j job, now float64) bool {
	request, soonest := p.requests.At(j.of), math.Inf(1)
	trip := Trip{Unit: core.None, Dispatched: now}
	for _, u := range p.ofType[request.Type] {
		if p.engine.freeAt[u] > now {
			continue
		}
		drive, site := p.drive(&p.units[u], request.Place, now)
		expected := drive
		if p.Bias != nil {
			expected *= p.Bias(p.units[u].post, request.Place)
		}
		if expected += p.turnout(site); expected < soonest {
			trip.Unit, trip.Site, trip.Turnout, trip.Travel, soonest = u, site, p.turnout(site), drive, expected
		}
	}
	if trip.Unit == core.None {
		return false
	}
	if lapses := now > request.Time && request.Call != 0 && p.units[trip.Unit].call == request.Call; !lapses {
		p.send(j.of, &request, trip)
	}
	return true
}

// send completes a trip that has its unit and its expected times.
func (p *player) send(k int, request *Request, trip Trip) {
	if p.Trip != nil {
		trip.Turnout, trip.Travel = p.Trip(k, trip.Site, trip.Travel)
		if !(trip.Turnout >= 0 && trip.Travel >= 0) || math.IsInf(trip.Turnout+trip.Travel, 1) {
			p.err = core.Invalid("trip", "it gave request %d a turnout of %g and a travel time of %g; both must be finite and 0 or more", k, trip.Turnout, trip.Travel)
			return
		}
	}
	u, work := &p.units[trip.Unit], &p.work[trip.Unit]
	trip.Free, u.endsAt = trip.Dispatched+trip.Turnout+trip.Travel+request.Scene+request.Transport, request.Place
	if request.Whole {
		trip.Free, u.endsAt = trip.Dispatched+request.Scene, core.None
	} else if request.Transport > 0 {
		u.endsAt = request.Hospital
	}
	// A unit is free again only once it has been woken, however short its run.
	p.engine.freeAt[trip.Unit] = math.Inf(1)
	p.engine.schedule(trip.Unit, trip.Free)
	u.state, u.call, p.lastFree = onRun, request.Call, max(p.lastFree, trip.Free)
	p.halt(trip.Unit, trip.Dispatched)
	p.noteChange(u)
	work.Runs++
	work.Busy += max(0, min(trip.Free, p.span.To)-trip.Dispatched)
	p.requests.Record(k, trip)
}

func (p *player) wake(number int, now float64) {
	u := &p.units[number]
	on, until := u.shiftAt(now)
	if on && u.state == free { // One span of its duty follows another.
		p.engine.schedule(number, until)
		return
	}
	p.noteChange(u)
	if !on {
		p.halt(number, now)
		u.state, u.post, u.endsAt = offDuty, u.Home, core.None
		p.engine.hold(number, until)
		return
	}
	if u.endsAt != core.None && p.SitePoints != nil {
		p.setOut(number, p.PlacePoints[u.endsAt], float64(p.Drives[u.post][u.endsAt]), now)
	}
	u.state, u.freed, p.engine.freeAt[number] = free, now, now
	p.engine.schedule(number, until)
}

// setOut starts a unit on its way to its post. A drive that is not known is made at the usual pace.
func (p *player) setOut(number int, from core.Point, drive, now float64) {
	u := &p.units[number]
	if math.IsInf(drive, 1) {
		drive = p.pace.seconds(from.Distance(p.SitePoints[u.post]))
	}
	u.leg = leg{from, now, now + drive}
	p.work[number].Driving += drive
}

// halt ends a unit's drive to its post, if it is on one.
func (p *player) halt(number int, now float64) {
	if u := &p.units[number]; u.arrives > now {
		p.work[number].Driving -= u.arrives - now
		u.arrives = now
	}
}

func (p *player) reaches(u int, j job) bool {
	request := p.requests.At(j.of)
	return p.units[u].Type == request.Type && p.routed(p.units[u].post, request.Place)
}

func (p *player) routed(site, place int) bool {
	return p.Drives[site] != nil && !math.IsInf(float64(p.Drives[site][place]), 1)
}

func (p *player) group(j job) int {
	request := p.requests.At(j.of)
	at := [2]int{request.Type, request.Place}
	if group, known := p.groupAt[at]; known {
		return group
	}
	group := core.None
	if slices.ContainsFunc(p.ofType[request.Type], func(u int) bool { return p.routed(p.units[u].Home, request.Place) }) {
		sites := []int32{int32(p.ofType[request.Type][0])}
		for site := range p.Drives {
			if p.routed(site, request.Place) {
				sites = append(sites, int32(site))
			}
		}
		key, known := string(core.AppendKey(nil, sites)), false
		if group, known = p.groups[key]; !known {
			group = len(p.groups)
			p.groups[key] = group
		}
	}
	p.groupAt[at] = group
	return group
}

// noteShortage counts a request that got no unit at once, if that is because none was on duty.
func (p *player) noteShortage(request *Request) {
	for _, u := range p.ofType[request.Type] {
		if on, _ := p.units[u].shiftAt(request.Time); on {
			return
		}
	}
	if p.unstaffed[request.Type] == nil {
		p.unstaffed[request.Type] = &shortage{first: request.Time}
	}
	p.unstaffed[request.Type].requests++
}

func (p *player) warnings() (warnings []core.Warning) {
	for _, kind := range slices.Sorted(maps.Keys(p.unstaffed)) {
		s := p.unstaffed[kind]
		requests := core.Plural(s.requests, "request", "requests")
		if p.ofType[kind] == nil {
			warnings = append(warnings, core.Warn(core.WarnTypeMissing, "no unit is of type %d, so nothing answers %s for it; add such a unit", kind, requests))
		} else {
			warnings = append(warnings, core.Warn(core.WarnNobodyOnDuty, "no unit of type %d is on duty at the time of %s for it, the first at %.0f s; check the units' duty", kind, requests, s.first))
		}
	}
	return warnings
}
