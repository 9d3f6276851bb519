package solver

import (
	"context"

	"github.com/pgsiting/pgsiting/solver/internal/simulate"
)

// Deployment is a fleet at its stations, with the times of its trips. All times are seconds, on any one clock.
// A place is anywhere that a unit may be sent: the scene of a call, or a hospital.
type Deployment struct {
	Units []Vehicle
	// Drives has the median time of driving between each site and each place, by site and then by place. It is +Inf
	// where there is no route, and may be nil for a site at which no unit ever stands.
	Drives [][]float32
	// Turnouts has the time from dispatch to setting out that a dispatcher expects at each site. Nil means none.
	Turnouts []float64
	// Bias, if given, multiplies the drive from a site to a place when units are ranked, for a dispatcher who does not go
	// by the routes alone. It must be finite and above 0. The trip itself takes as long as ever.
	Bias func(site, place int) float64
	// Trip gives the times that a request really takes, given the site that the unit sets out from and its median
	// drive. The site is -1 for a unit that is on the road. Nil takes the expected times, with no turnout on the road.
	// Both must be finite and 0 or more. If what is random in it depends on the request alone, two deployments meet the same luck.
	Trip func(request, site int, drive float64) (turnout, travel float64)
	// SitePoints and PlacePoints, if given, let a unit be sent from where it has got to on its way to a station.
	// Without them it counts as being at that station from the moment it is free.
	//
	// No route is sought. The unit is taken to move along a straight line, and its drive to a call is that from
	// the station, corrected for how much closer or farther it is, by no more than the time that it has still to go.
	SitePoints, PlacePoints []Point
	// WhenAllBusy is Wait by default.
	WhenAllBusy WhenAllBusy
	// MoveUp is nil if every unit returns to its home.
	MoveUp *MoveUp
}

// Vehicle is one unit of a Deployment.
type Vehicle struct {
	// Home is its site, or -1 for one that takes no part, so that two deployments can number their units alike.
	Home int
	// Type is any number. The unit answers only requests for that type.
	Type int
	// Duty lists when it may be sent, in order. Nil means always. A run that outlasts a shift is finished.
	Duty []Span
	// Cycle, if above 0, repeats Duty at that interval, both before and after it: 604,800 for a week.
	Cycle float64
}

// Span is the time from From up to, but not including, To.
type Span struct{ From, To float64 }

// Request is a call's need for one unit.
type Request struct {
	// Time is when the unit is wanted.
	Time float64
	// Call, unless it is 0, is shared by the requests of one call. One that waits, and would then get
	// a unit that has just finished with the same call, lapses.
	Call        int
	Place, Type int
	// Priority orders the requests that wait, the lowest first. Equals go by Time.
	Priority int
	// Scene is the unit's time at the place.
	Scene float64
	// Transport, if above 0, is the time from leaving the scene to being free at the place Hospital, handover included.
	Transport float64
	Hospital  int
	// Whole says that Scene is all the time from dispatch until the unit is free at its station, whatever its trip.
	Whole bool
}

// Run is what became of a Request.
type Run struct {
	// Unit is the one that was sent, or -1 if the request was lost, lapsed or is out of every unit's reach.
	Unit int
	// Site is where the unit set out from, or -1 if it was on the road.
	Site int
	// Dispatched is when it was sent, and Free when it could be sent again.
	Dispatched, Free float64
	Turnout, Travel  float64
}

// UnitWork is what one unit did.
type UnitWork struct {
	Runs int
	// Busy is the time from dispatch to being free, and OnDuty the time on duty, both between the first request and the last.
	Busy, OnDuty float64
	// Driving is its time on the way to a station while free, if the deployment has points.
	Driving float64
	// Moves is how often a move-up sent it elsewhere once it had a post.
	Moves int
}

// DispatchResult is what a deployment made of some requests.
type DispatchResult struct {
	// Runs is in step with the requests, and Units with the deployment's.
	Runs  []Run
	Units []UnitWork
	// Warnings tell of requests for a type that no unit has, or of which none was on duty.
	Warnings []Warning
}

// Dispatch plays requests, in any order, against a deployment whose units all start free at their homes. Each gets
// the free unit of its type that is expected to arrive soonest, and of equals the first. It draws nothing at random,
// so the difference between two deployments can be taken request by request.
func Dispatch(ctx context.Context, deployment Deployment, requests []Request) (*DispatchResult, error) {
	checked, err := deployment.internal(requests)
	if err != nil {
		return nil, err
	}
	result := &DispatchResult{Runs: make([]Run, len(requests))}
	played, err := simulate.Play(ctx, checked, simulate.Requests{
		Count:  len(requests),
		At:     func(k int) simulate.Request { return simulate.Request(requests[k]) },
		Record: func(k int, run simulate.Trip) { result.Runs[k] = Run(run) },
	})
	if err != nil {
		return nil, publicError(err)
	}
	for _, work := range played.Units {
		result.Units = append(result.Units, UnitWork(work))
	}
	addWarnings(new([]string), &result.Warnings, played.Warnings...)
	return result, nil
}
