package simulate

import (
	"math"
	"slices"
)

// A job is a call's need for one unit, as the engine holds it.
type job struct {
	time     float64
	priority int
	// of is a steady call's district, or the index of a request.
	of int
	// length is a steady call's service time over its mean. It is drawn with the call, so that
	// two plans under one seed meet the same sequence of calls.
	length   float64
	measured bool
}

func (j *job) before(other *job) bool {
	return j.priority < other.priority || j.priority == other.priority && j.time < other.time
}

// A dispatcher knows where the units are and how long they take. The engine tells it when to act.
type dispatcher interface {
	// dispatch sends the best free unit, holds it, and reports whether the job is done with.
	dispatch(j job, now float64) bool
	// group numbers the jobs that the same units can take. It is negative if none ever can.
	group(j job) int
	// reaches reports whether a unit, if free, could take a job.
	reaches(unit int, j job) bool
	// wake is called at the time for which a unit was held or scheduled.
	wake(unit int, now float64)
	// settle is called when all that happens at a time has happened.
	settle(now float64)
}

// A line holds waiting jobs of one group and priority, the oldest first.
type line struct {
	priority int
	jobs     []job
}

// An engine keeps the clock and the waiting lines of a discrete-event simulation. A unit has at most one
// event ahead, so the calendar is an array that is scanned, which costs no more than choosing a unit does.
type engine struct {
	dispatcher
	lose bool
	// lazy skips events while no job waits, for a dispatcher whose wake and settle do nothing.
	lazy bool
	// freeAt is when each unit can next be sent, and events when it is next woken.
	freeAt, events []float64
	// soonest is no later than any event.
	soonest float64
	woken   []int

	lines  [][]*line // by group
	active []*line   // those that are not empty
	queued int
}

func newEngine(d dispatcher, units int, lose bool) engine {
	return engine{
		dispatcher: d, lose: lose,
		freeAt: make([]float64, units), events: slices.Repeat([]float64{math.Inf(1)}, units),
	}
}

// hold keeps a unit from being sent until a time, and wakes it then.
func (e *engine) hold(unit int, until float64) {
	e.freeAt[unit] = until
	e.schedule(unit, until)
}

func (e *engine) schedule(unit int, at float64) {
	if e.events[unit] = at; at < e.soonest {
		e.soonest = at
	}
}

// arrive takes a job once the engine has advanced to its time, and reports whether it got a unit at once.
func (e *engine) arrive(j job) bool {
	if e.dispatch(j, j.time) {
		return true
	}
	if e.lose {
		return false
	}
	if group := e.group(j); group >= 0 {
		l := e.lineOf(group, j.priority)
		if l.jobs = append(l.jobs, j); len(l.jobs) == 1 {
			e.active = append(e.active, l)
		}
		e.queued++
	}
	return false
}

func (e *engine) lineOf(group, priority int) *line {
	for len(e.lines) <= group {
		e.lines = append(e.lines, nil)
	}
	for _, l := range e.lines[group] {
		if l.priority == priority {
			return l
		}
	}
	l := &line{priority: priority}
	e.lines[group] = append(e.lines[group], l)
	return l
}

// advance plays the events up to a time, that time included.
func (e *engine) advance(until float64) {
	for (e.queued > 0 || !e.lazy) && e.step(until) {
	}
}

// step plays the next events, if they are due by a time. Those that fall together are taken together,
// so that of the units that start a shift a waiting job gets the closest.
func (e *engine) step(until float64) bool {
	if e.soonest > until {
		return false
	}
	now, next, woken := math.MaxFloat64, math.MaxFloat64, e.woken[:0]
	for u, at := range e.events {
		switch {
		case at > next:
		case at < now:
			now, next, woken = at, now, append(woken[:0], u)
		case at == now:
			woken = append(woken, u)
		default:
			next = at
		}
	}
	if e.soonest, e.woken = now, woken; now > until || len(woken) == 0 {
		return false
	}
	e.soonest = next
	for _, u := range woken {
		e.events[u] = math.Inf(1)
		e.wake(u, now)
	}
	for e.queued > 0 && e.serveWaiting(now) {
	}
	e.settle(now)
	return true
}

// serveWaiting dispatches the most urgent job that a unit which has just come free can take, if there is one.
func (e *engine) serveWaiting(now float64) bool {
	first := -1
	for _, u := range e.woken {
		if e.freeAt[u] > now {
			continue
		}
		for k, l := range e.active {
			if (first < 0 || l.jobs[0].before(&e.active[first].jobs[0])) && e.reaches(u, l.jobs[0]) {
				first = k
			}
		}
	}
	if first < 0 || !e.dispatch(e.active[first].jobs[0], now) {
		return false
	}
	l := e.active[first]
	if len(l.jobs) > 1 {
		l.jobs = l.jobs[1:]
	} else { // Its memory is kept for the next.
		l.jobs, e.active = l.jobs[:0], append(e.active[:first], e.active[first+1:]...)
	}
	e.queued--
	return true
}
