package solver

import (
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// EffectiveForce chooses the homes of typed units, and so the stations, for the most weight that gets
// its whole force in time. It extends the FLEET model (Schilling, Elzinga, Cohon, Church and ReVelle 1979).
//
// A site is open if it has a unit, and the problem's counts, change and limits apply to the open sites. With
// no count, any number may open. Limits.MinCoveredShare is the first-due standard. Among equal plans, one
// that moves the fewest units is chosen. [Result.Homes] has the answer.
//
// It has a search of its own, for Auto and Exact. It cannot be a part of a [Multi], and takes no phases,
// alternatives or criterion but ExpectedValue. Capacities are not used, nor Site.Units. [Evaluate] values
// the units that are not new, at their homes, and must be given their number at each site.
type EffectiveForce struct {
	Units []ForceUnit
	// Forces are what a demand must get: all that apply to it. A demand to which none applies counts for nothing.
	Forces []Force
	// MostMoves is the most units that may leave their homes. Nil means no limit.
	MostMoves *int
	// FirstDueTypes are those that cover a demand for Limits.MinCoveredShare. The default is all.
	FirstDueTypes []string
	// KeepFirstDue raises that share to what the units cover from their homes.
	KeepFirstDue bool
	// Turnouts has the part of each site's costs that is not travel. The default is 0.
	Turnouts []float64
}

// ForceUnit is one vehicle.
type ForceUnit struct {
	Type string
	Crew int
	// Home is the index of an existing site. A New unit has none.
	Home int
	New  bool
	// Stays keeps the unit at its home, unless that shuts.
	Stays bool
}

// Force is what must arrive within a cost.
type Force struct {
	Needs  []ForceNeed
	Within float64
	// TravelAlone leaves the turnout out of the cost.
	TravelAlone bool
	// Demands says whether it applies to each demand. Nil means all.
	Demands []bool
}

// ForceNeed is a number of units, or of the people on them.
type ForceNeed struct {
	// Types are those that count, in any case. The default is all.
	Types  []string
	Count  int
	People bool
}

// Amount is how much of the need one unit meets.
func (n ForceNeed) Amount(unitType string, crew int) int {
	same := func(t string) bool { return strings.EqualFold(strings.TrimSpace(t), strings.TrimSpace(unitType)) }
	switch {
	case len(n.Types) > 0 && !slices.ContainsFunc(n.Types, same):
		return 0
	case n.People:
		return crew
	}
	return 1
}

// TravelOf takes a turnout out of a cost. Rounding never puts a trip of just a force's limit outside it.
func TravelOf(cost, turnout float64) float64 {
	return max(0, cost*(1-1e-12)-turnout)
}

func (EffectiveForce) traits() core.Traits {
	return core.Traits{Objective: core.CoveredWeight, Maximise: true, Units: true}
}

// build is reached only from a model made of others: see [job.house].
func (EffectiveForce) build(*core.Instance) (core.Model, error) {
	return nil, invalid("model", "EFFECTIVE_FORCE places typed units, which other objectives cannot value; make it the model")
}
