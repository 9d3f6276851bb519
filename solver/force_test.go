package solver_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pgsiting/pgsiting/solver"
)

// forceCase is a small problem with its costs at hand.
type forceCase struct {
	solver.Problem
	model solver.EffectiveForce
	costs [][]float64
}

func drawForceCase(seed uint64, sites, stations, demands, units int) forceCase {
	rng := rand.New(rand.NewPCG(seed, 15))
	one := func(in int) bool { return rng.IntN(in) == 0 }
	place := func() solver.Point { return solver.Point{X: float64(rng.IntN(100)), Y: float64(rng.IntN(100))} }
	types, closable := []string{"ENGINE", "ENGINE", "LADDER", "MEDIC"}, one(2)
	var c forceCase
	for j := range sites {
		c.Sites = append(c.Sites, solver.Site{Existing: j < stations, Kept: j < stations && (!closable || one(4)), Point: place(), Cost: float64(rng.IntN(5))})
		c.model.Turnouts = append(c.model.Turnouts, float64(rng.IntN(3)*5))
	}
	housed := make([]int, sites)
	for u := range units {
		unit := solver.ForceUnit{Type: types[rng.IntN(4)], Crew: 2 + rng.IntN(3), Home: u, Stays: one(3)}
		if u >= stations {
			unit.Home, unit.New = rng.IntN(stations), one(2)
		}
		if c.model.Units = append(c.model.Units, unit); !unit.New {
			housed[unit.Home]++
		}
	}
	for j := range c.Sites {
		if one(2) {
			c.Sites[j].MaxUnits = max(housed[j], 1+rng.IntN(2))
		}
	}
	risky := make([]bool, demands)
	for i := range demands {
		at, row := place(), make([]float64, sites)
		for j, site := range c.Sites {
			row[j] = math.Round(math.Hypot(at.X-site.Point.X, at.Y-site.Point.Y)) + c.model.Turnouts[j]
		}
		c.costs, c.Demand.Weights, risky[i] = append(c.costs, row), append(c.Demand.Weights, float64(rng.IntN(9))), one(3)
	}
	c.Demand.Costs, _ = solver.NewCosts(c.costs)
	c.model.Forces = []solver.Force{{Within: float64(40 + rng.IntN(25)), TravelAlone: one(2), Needs: []solver.ForceNeed{{Types: []string{"engine"}, Count: 1 + rng.IntN(2)}}}}
	if one(2) {
		c.model.Forces[0].Needs = append(c.model.Forces[0].Needs, solver.ForceNeed{Types: []string{"LADDER", "MEDIC"}, Count: 1})
	}
	if one(2) {
		c.model.Forces = append(c.model.Forces, solver.Force{Within: 70, Demands: risky, Needs: []solver.ForceNeed{{Count: 5 + rng.IntN(6), People: true}}})
	}
	if one(2) {
		c.model.MostMoves = new(rng.IntN(4))
	}
	if one(2) {
		c.Demand.Cutoff, c.model.KeepFirstDue, c.Limits.MinCoveredShare = new(45.0), one(2), []float64{0, 0.5, 0.7}[rng.IntN(3)]
		c.model.FirstDueTypes = [][]string{nil, {"ENGINE"}}[rng.IntN(2)]
	}
	switch rng.IntN(4) {
	case 0:
		c.Open = solver.Exactly(stations + rng.IntN(2))
	case 1:
		c.Change = &solver.Change{Add: rng.IntN(2), Move: rng.IntN(2), Close: rng.IntN(4) / 3}
	case 2:
		c.Limits.Budget = new(float64(2*stations + rng.IntN(4)))
	}
	c.Model = c.model
	return c
}

// has reports whether the units that pass a test meet a need.
func (c forceCase) has(need solver.ForceNeed, homes []int, inTime func(site int) bool) bool {
	for u, unit := range c.model.Units {
		if homes[u] >= 0 && inTime(homes[u]) {
			need.Count -= need.Amount(unit.Type, unit.Crew)
		}
	}
	return need.Count <= 0
}

func (c forceCase) firstDue(homes []int) (weight float64) {
	for i, row := range c.costs {
		if c.has(solver.ForceNeed{Types: c.model.FirstDueTypes, Count: 1}, homes, func(j int) bool { return c.Demand.Cutoff == nil || row[j] <= *c.Demand.Cutoff }) {
			weight += c.Demand.Weights[i]
		}
	}
	return weight
}

// allows tests a housing against every rule, and counts its moves.
func (c forceCase) allows(homes []int) (moves int, ok bool) {
	counts, today := make([]int, len(c.Sites)), make([]int, len(homes))
	for _, j := range homes {
		counts[j]++
	}
	for u, unit := range c.model.Units {
		if today[u] = unit.Home; unit.New {
			today[u] = -1
		} else if homes[u] != unit.Home {
			if moves++; unit.Stays && counts[unit.Home] > 0 {
				return 0, false
			}
		}
	}
	open, existing, shut, cost := 0, 0, 0, 0.0
	for j, site := range c.Sites {
		if site.Kept && counts[j] == 0 || site.MaxUnits > 0 && counts[j] > site.MaxUnits {
			return 0, false
		}
		if open, cost = open+min(counts[j], 1), cost+site.Cost*float64(min(counts[j], 1)); site.Existing {
			existing, shut = existing+1, shut+1-min(counts[j], 1)
		}
	}
	if change := c.Change; change != nil && (open != existing+change.Add-change.Close || shut > change.Move+change.Close) ||
		c.Open.Max > 0 && open != c.Open.Max || c.Limits.Budget != nil && cost > *c.Limits.Budget || c.model.MostMoves != nil && moves > *c.model.MostMoves {
		return 0, false
	}
	total, first := 0.0, c.firstDue(homes)
	for _, weight := range c.Demand.Weights {
		total += weight
	}
	return moves, first >= c.Limits.MinCoveredShare*total-1e-9 && (!c.model.KeepFirstDue || first >= c.firstDue(today))
}

func (c forceCase) value(homes []int) (weight float64) {
	for i, row := range c.costs {
		lacks := func(f solver.Force) bool {
			inTime := func(j int) bool {
				return row[j] <= f.Within || f.TravelAlone && row[j]-c.model.Turnouts[j] <= f.Within
			}
			return (f.Demands == nil || f.Demands[i]) && slices.ContainsFunc(f.Needs, func(n solver.ForceNeed) bool { return !c.has(n, homes, inTime) })
		}
		if !slices.ContainsFunc(c.model.Forces, lacks) {
			weight += c.Demand.Weights[i]
		}
	}
	return weight
}

// enumerate returns the best value, or -1, and the fewest moves that give it.
func (c forceCase) enumerate() (best float64, fewest int) {
	best = -1
	for homes := make([]int, len(c.model.Units)); ; {
		if moves, ok := c.allows(homes); ok {
			if value := c.value(homes); value > best || value == best && moves < fewest {
				best, fewest = value, moves
			}
		}
		u := slices.IndexFunc(homes, func(j int) bool { return j < len(c.Sites)-1 })
		if u < 0 {
			return best, fewest
		}
		clear(homes[:u])
		homes[u]++
	}
}

func TestEffectiveForceEqualsEnumeration(t *testing.T) {
	solved := 0
	for seed := range uint64(250) {
		c := drawForceCase(seed, 5, 3, 12+int(seed%3)*35, 5)
		want, fewest := c.enumerate()
		got, err := solver.Solve(t.Context(), c.Problem, solver.Settings{})
		if infeasible, ok := errors.AsType[*solver.InfeasibleError](err); ok && !infeasible.Proven {
			t.Errorf("seed %d: no proof of %v", seed, err)
		}
		if err != nil {
			// A change that asks to move or close stations which are all kept is a mistake, whatever else would do.
			if want >= 0 && !strings.HasPrefix(err.Error(), "change.") {
				t.Errorf("seed %d: %v, but a plan is worth %g", seed, err, want)
			}
			continue
		}
		solved++
		moves, ok := c.allows(got.Homes)
		if !ok || got.Objective != want || c.value(got.Homes) != want || moves != fewest || !got.Optimal || *got.Bound != want {
			t.Errorf("seed %d: homes %v (allowed: %t) give %g in %d moves, optimal %t; want %g in %d", seed, got.Homes, ok, got.Objective, moves, got.Optimal, want, fewest)
		}
	}
	if solved < 120 {
		t.Errorf("only %d cases have a plan", solved)
	}
}

// A search that is stopped at once has only its first bound, which must hold too.
func TestEffectiveForceBoundsAndStops(t *testing.T) {
	bounded := 0
	for seed := range uint64(100) {
		c := drawForceCase(seed, 5, 3, 30, 5)
		got, err := solver.Solve(t.Context(), c.Problem, solver.Settings{TimeLimit: 1})
		if err != nil {
			continue
		}
		bounded++
		best, _ := c.enumerate()
		if _, ok := c.allows(got.Homes); !ok || *got.Bound < best || got.Optimal && got.Objective != best || !got.Optimal && got.Stopped != solver.StatusTimeLimit {
			t.Errorf("seed %d: %g with a bound of %g, %s; the best is %g", seed, got.Objective, *got.Bound, got.Stopped, best)
		}
	}
	if bounded < 25 {
		t.Errorf("only %d cases have a plan", bounded)
	}
	c := drawForceCase(1, 60, 20, 500, 40)
	c.model.MostMoves, c.model.KeepFirstDue, c.Open, c.Change, c.Limits = nil, false, solver.Range{}, nil, solver.Limits{}
	c.Model = &c.model
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := solver.Solve(ctx, c.Problem, solver.Settings{Method: solver.Exact, Progress: func(solver.Progress) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search gave %v", err)
	}
}
