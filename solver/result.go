package solver

// Result is a plan and what is known about it.
type Result struct {
	// Units has the number of vehicles at each site, 0 where it is closed.
	Units     []int
	Objective float64
	// Maximise says whether a greater objective is the better.
	Maximise bool
	// Bound is an objective that no plan betters, among those that serve the most weight.
	// Gap is its distance from Objective, as a fraction. Both are nil where nothing is proven.
	Bound, Gap *float64
	// Optimal is true only with a proof.
	Optimal bool
	Stopped Status

	ServedWeight, UnservedWeight float64
	// Assignments are in order of demand, then rank. Demand that no station takes has none.
	// With weight sets they are the expectation of each set's own allocation, as shares of the expected
	// weights, unless loads are the same in all sets or units are busy: then the expected weights are allocated.
	Assignments []Assignment
	// FirstDue has, for each of Assignments, the fraction of its demand that is served with that site as
	// first due. It is 0 for a backup, and for a demand that lacks a station that the model needs.
	FirstDue []float64
	// Loads has the load that each site takes.
	Loads []float64
	// Warnings has the text of each of WarningDetails, in the same order.
	Warnings       []string
	WarningDetails []Warning

	// Parts has the value of each part of a model with several objectives.
	Parts []float64
	// Front has the plans of a trade-off that no other plan found betters in one part without
	// being worse in another. The first is the result's own plan.
	Front []FrontPoint
	// Outcomes has the plan's value under each weight set of uncertain demand.
	Outcomes []Outcome
	// Homes is set by [EffectiveForce]. It has the site of each of its units, or -1 for a new one that was not placed.
	Homes []int
	// Queue is set by the models of busy units.
	Queue *QueueReport

	// Alternatives is set if the settings ask for it, best first. The first is the result's own plan.
	Alternatives []Alternative
	// SiteScores is set if the settings ask for it and time allows. It has an entry for each site, which
	// is nil for a kept one, and for one that cannot replace any open site within the limits.
	SiteScores []*SiteScore
	// PartlyScored says that, of the closed sites, only those of Settings.ScoreSites were scored.
	PartlyScored bool
	// Phases has the plan after each of the problem's phases.
	Phases []PhasePlan
}

// Open lists the indices of the open sites.
func (r *Result) Open() []int {
	var open []int
	for site, units := range r.Units {
		if units > 0 {
			open = append(open, site)
		}
	}
	return open
}

// Status says why a search stopped.
type Status string

// The reasons to stop.
const (
	// StatusOptimal means that the plan is proven best.
	StatusOptimal Status = "OPTIMAL"
	// StatusConverged means that the method ran its course, with no proof.
	StatusConverged Status = "CONVERGED"
	// StatusTimeLimit means that time ran out, and the plan is the best found by then.
	StatusTimeLimit Status = "TIME_LIMIT"
	// StatusEvaluated means that the plan was given, not searched for.
	StatusEvaluated Status = "EVALUATED"
)

// Assignment sends a share of one demand to one site.
type Assignment struct {
	// Demand and Site are indices. Rank is 1 for the station that is first due.
	Demand, Site, Rank int
	// Share is the fraction of the demand that goes there, and Cost the travel cost.
	Share, Cost float64
}

// FrontPoint is one plan of a trade-off.
type FrontPoint struct {
	Parts []float64
	Units []int
	// UnservedWeight is what the objectives of the median family leave unserved. Such a part is
	// better for serving more, even if its value is then higher.
	UnservedWeight float64
}

// Outcome is a plan's value under one weight set.
type Outcome struct {
	Name                         string
	Probability                  float64
	Objective                    float64
	ServedWeight, UnservedWeight float64
	// Regret is how far Objective falls short of this set's own best plan. Only LeastRegret sets it.
	Regret *float64
}
