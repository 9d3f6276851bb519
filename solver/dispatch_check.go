package solver

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/solver/internal/simulate"
)

// maxClock bounds the times of a Deployment, so that a second can still be added to one.
const maxClock = 1e14

func isTime(t float64) bool { return math.Abs(t) <= maxClock }

// internal checks a deployment and its requests.
func (d Deployment) internal(requests []Request) (*simulate.Deployment, error) {
	places, err := d.places()
	if err != nil {
		return nil, err
	}
	in := &simulate.Deployment{Drives: d.Drives, Turnouts: d.Turnouts, Bias: d.Bias, Trip: d.Trip, Lose: d.WhenAllBusy == Lose}
	for u, v := range d.Units {
		if err := d.checkVehicle(fmt.Sprintf("units[%d]", u), v); err != nil {
			return nil, err
		}
		unit := simulate.Vehicle{Home: v.Home, Type: v.Type, Cycle: v.Cycle}
		if v.Duty != nil {
			unit.Duty = make([]simulate.Span, len(v.Duty))
		}
		for k, span := range v.Duty {
			unit.Duty[k] = simulate.Span(span)
		}
		in.Units = append(in.Units, unit)
	}
	if d.SitePoints != nil || d.PlacePoints != nil {
		if len(d.SitePoints) != len(d.Drives) || len(d.PlacePoints) != places {
			return nil, invalid("sitePoints", "there are points for %d of %d sites and %d of %d places; give all of them, or none", len(d.SitePoints), len(d.Drives), len(d.PlacePoints), places)
		}
		var siteErr, placeErr error
		in.SitePoints, siteErr = corePoints("site", d.SitePoints)
		in.PlacePoints, placeErr = corePoints("place", d.PlacePoints)
		if err := cmp.Or(siteErr, placeErr); err != nil {
			return nil, err
		}
	}
	if d.MoveUp != nil {
		if in.MoveUp, err = d.MoveUp.internal(d, places); err != nil {
			return nil, err
		}
	}
	return in, checkRequests(requests, places)
}

// places checks the deployment's times, and returns how many places they are for.
func (d Deployment) places() (places int, err error) {
	switch {
	case d.WhenAllBusy != "" && d.WhenAllBusy != Wait && d.WhenAllBusy != Lose:
		return 0, invalid("whenAllBusy", "%q is not known; use WAIT or LOSE", d.WhenAllBusy)
	case d.Turnouts != nil && len(d.Turnouts) != len(d.Drives), slices.ContainsFunc(d.Turnouts, func(t float64) bool { return !isAmount(t) }):
		return 0, invalid("turnouts", "give a time of 0 or more for each of the %d sites, or none", len(d.Drives))
	}
	for j, drives := range d.Drives {
		if places = cmp.Or(places, len(drives)); drives != nil && len(drives) != places {
			return 0, invalid("drives", "site %d has %d times but an earlier one has %d; give one for each place", j, len(drives), places)
		}
		if i := slices.IndexFunc(drives, func(t float32) bool { return !(t >= 0) }); i >= 0 {
			return 0, invalid("drives", "the time from site %d to place %d is %g; times must be 0 or more", j, i, drives[i])
		}
	}
	if places == 0 {
		return 0, invalid("drives", "there are none; give the times from each unit's home to each place")
	}
	return places, nil
}

func (d Deployment) hasDrives(site int) bool {
	return site >= 0 && site < len(d.Drives) && len(d.Drives[site]) > 0
}

func (d Deployment) checkVehicle(field string, v Vehicle) error {
	if v.Home != -1 && !d.hasDrives(v.Home) {
		return invalid(field+".home", "there are no drives from site %d; give them, or house the unit at a site that has some", v.Home)
	}
	for k, span := range v.Duty {
		if !isTime(span.From) || !isTime(span.To) || span.From >= span.To || k > 0 && span.From < v.Duty[k-1].To {
			return invalid(field+".duty", "span %d is from %g to %g; each must end after it starts, and start no earlier than the one before ends", k, span.From, span.To)
		}
	}
	if v.Cycle != 0 && (!isTime(v.Cycle) || v.Cycle < 1 || len(v.Duty) > 0 && v.Duty[len(v.Duty)-1].To-v.Duty[0].From > v.Cycle) {
		return invalid(field+".cycle", "is %g; it must be 0, or at least a second and as long as the duty from its first start to its last end", v.Cycle)
	}
	return nil
}

func checkRequests(requests []Request, places int) error {
	for k := range requests {
		reason := ""
		switch r := &requests[k]; {
		case r.Place < 0 || r.Place >= places:
			reason = fmt.Sprintf("there is no place %d among the %d that have drives", r.Place, places)
		case !isTime(r.Time) || !isTime(r.Scene+r.Transport) || r.Scene < 0 || r.Transport < 0:
			reason = fmt.Sprintf("its time, scene and transport are %g, %g and %g; they must be finite, and the last two 0 or more", r.Time, r.Scene, r.Transport)
		case r.Transport > 0 && (r.Hospital < 0 || r.Hospital >= places):
			reason = fmt.Sprintf("its hospital is place %d, which is not among the %d that have drives", r.Hospital, places)
		case r.Transport > 0 && r.Whole:
			reason = "it has a transport, but its scene is the whole run; keep one of the two"
		default:
			continue
		}
		return invalid(fmt.Sprintf("requests[%d]", k), "%s", reason)
	}
	return nil
}
