package replay

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/solver"
)

// Posting is a plan of move-up to put on trial.
type Posting struct {
	// Type is "" if the units are all alike.
	Type string
	// Table indexes Replay.Posts, whose demand is in Cover.
	Table []int
	Cover solver.Posts
	// Between has the seconds of driving from each post to each.
	Between [][]float64
}

// policy is a rule for free units while calls are played under it. A nil one leaves them to return home, and counts nothing.
type policy struct {
	*Posting
	sites          []int
	moveUp         *solver.MoveUp
	moves, driving float64
}

// apply adds the posts to a deployment's places.
func (p *policy) apply(d *solver.Deployment) {
	if p == nil || p.moveUp == nil {
		return
	}
	p.moveUp.Sites, p.moveUp.Places, d.Drives, d.MoveUp = p.sites, nil, slices.Clone(d.Drives), p.moveUp
	for _, site := range p.sites {
		p.moveUp.Places, d.PlacePoints = append(p.moveUp.Places, len(d.PlacePoints)), append(d.PlacePoints, d.SitePoints[site])
	}
	for site, drives := range d.Drives {
		if drives == nil {
			continue
		}
		d.Drives[site] = slices.Concat(drives, slices.Repeat([]float32{float32(math.Inf(1))}, len(p.sites)))
		if from := slices.Index(p.sites, site); from >= 0 {
			for to, seconds := range p.Between[from] {
				d.Drives[site][len(drives)+to] = float32(seconds)
			}
		}
	}
}

func (p *policy) count(units []solver.UnitWork) {
	for u := 0; p != nil && u < len(units); u++ {
		p.moves, p.driving = p.moves+float64(units[u].Moves), p.driving+units[u].Driving
	}
}

// Compare follows Run. It plays the runs for one type of unit against the plan again, under each rule for free units.
// It returns nil if no call needs that type.
func (r *Replay) Compare(ctx context.Context, posting *Posting) (*outcome.PolicyComparison, error) {
	defer func() { r.policy = nil }()
	kind := max(0, r.roster.findType(posting.Type))
	calls, homes := needing(r.asTheyAre, kind), make([]int, len(r.roster.units))
	if len(calls) == 0 {
		return nil, nil
	}
	for u, unit := range r.roster.units {
		homes[u] = unit.Site
	}
	measured, blocks := r.coverInterval(), blocksOf(calls, r.seed)
	compared := &outcome.PolicyComparison{Calls: len(calls), Interval: measured.name, Within: measured.within}
	rules := []*solver.MoveUp{nil, {Type: int(kind), Table: posting.Table}, {Type: int(kind), Posts: posting.Cover}, nil}
	var played [][]sample
	for k, name := range []outcome.MoveUpPolicy{outcome.ReturnHome, outcome.ComplianceTable, outcome.DynamicMEXCLP, outcome.FixedPosts} {
		if name == outcome.FixedPosts {
			r.rehouse(homes, kind, posting.Table)
		}
		r.policy = &policy{Posting: posting, sites: r.Posts, moveUp: rules[k]}
		a, err := r.answer(ctx, calls, homes)
		if err != nil {
			return nil, err
		}
		played = append(played, samplesOf(a.answers, blocks, measured))
		figures, days := figuresOf(played[k]), max(r.Played.Days, 1.0/24)
		if figures == nil {
			return nil, nil
		}
		result := outcome.PolicyResult{Policy: name, Times: *figures, MovesPerDay: r.policy.moves / days, DrivingHours: r.policy.driving / hour / days}
		if k > 0 {
			result.Difference = blocks.difference(played[0], played[k])
		}
		if name == outcome.DynamicMEXCLP {
			result.OverTable = blocks.difference(played[1], played[k])
		}
		compared.Policies = append(compared.Policies, result)
	}
	return compared, nil
}

// rehouse gives the units of a kind the posts of a table as their homes, in the order of their hours on duty.
func (r *Replay) rehouse(homes []int, kind int32, table []int) {
	var units []int
	for u, home := range homes {
		if home != outcome.NoSite && r.roster.kinds[u] == kind {
			units = append(units, u)
		}
	}
	slices.SortStableFunc(units, func(a, b int) int { return cmp.Compare(r.roster.units[b].Duty.Hours(), r.roster.units[a].Duty.Hours()) })
	for k := range min(len(units), len(table)) {
		homes[units[k]] = r.Posts[table[k]]
	}
}

// needing keeps only the runs for one kind of unit. The kinds do not meet in the simulator, so those go as they would among the rest.
func needing(all []call, kind int32) (calls []call) {
	for _, c := range all {
		other := func(one run) bool { return one.kind != kind }
		if slices.ContainsFunc(c.runs, other) {
			c.runs = slices.DeleteFunc(slices.Clone(c.runs), other)
		}
		if len(c.runs) > 0 {
			calls = append(calls, c)
		}
	}
	return calls
}

// coverInterval is the time that the rules are judged by: the one that the simulation names, or else the cutoff that they aim at.
func (r *Replay) coverInterval() interval {
	travel, response := r.intervals[0], r.intervals[1]
	seconds := r.Travel.Unit.Seconds()
	switch {
	case r.settings.ResponseWithin != nil:
	case r.settings.TravelWithin != nil:
		return travel
	case seconds == 0 || r.Scenario.Cutoff == nil:
	case slices.ContainsFunc(r.Posts, func(site int) bool { return r.Travel.Turnout(site) > 0 }):
		response.within = seconds * *r.Scenario.Cutoff
	default:
		travel.within = seconds * *r.Scenario.Cutoff
		return travel
	}
	return response
}
