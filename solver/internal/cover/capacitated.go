package cover

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/pgsiting/pgsiting/solver/internal/capacity"
	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// Capacitated is set cover or maximal cover in which demand counts only as far
// as a station within its cutoff has room for it (Current and Storbeck 1988).
type Capacitated struct {
	rules
	free   core.Model // the same model without capacities
	credit Credit     // nil without decay
	rule   capacity.Rule
	matrix *core.Matrix

	// weights are what allocation maximises: the instance's, but positive if all must be served.
	weights   []float64
	total     float64
	density   float64 // the most weight for a unit of load
	unloaded  float64 // the weight that takes no capacity
	outside   bool    // whether allocation has a further site that stands for no service
	allocator sync.Pool
}

// NewCapacitatedSetCover is [NewSetCover] with capacities.
func NewCapacitatedSetCover(in *core.Instance, share float64, rule capacity.Rule) (*Capacitated, error) {
	free, err := NewSetCover(in, share)
	if err != nil {
		return nil, err
	}
	return newCapacitated(&Capacitated{rules: free.rules, free: free, rule: rule})
}

// NewCapacitatedMaxCover is [NewMaxCover] with capacities, or [NewGradual] if credit is set.
func NewCapacitatedMaxCover(in *core.Instance, credit Credit, rule capacity.Rule) (c *Capacitated, err error) {
	c = &Capacitated{rules: rules{in: in, near: in, depth: 1}, credit: credit, rule: rule}
	if credit == nil {
		c.free, err = NewMaxCover(in)
	} else {
		c.free, err = NewGradual(in, credit)
	}
	if err != nil {
		return nil, err
	}
	return newCapacitated(c)
}

func newCapacitated(c *Capacitated) (_ *Capacitated, err error) {
	if c.matrix, err = c.in.Matrix(); err != nil {
		return nil, err
	}
	c.weights = slices.Clone(c.in.Weights)
	for i, load := range c.in.Loads {
		if c.all && c.weights[i] == 0 {
			c.weights[i] = max(c.in.TotalWeight, 1) / float64(len(c.weights))
		}
		if c.total += c.weights[i]; load == 0 {
			c.unloaded += c.weights[i]
		} else {
			c.density = max(c.density, c.weights[i]/load)
		}
	}
	allocated := c.in.WithWeights(c.weights)
	if c.outside = c.credit != nil && c.rule != capacity.Ranked; c.outside {
		allocated = c.byLostCredit()
	}
	problem, err := capacity.New(allocated, []float64{1}, c.rule)
	c.allocator.New = func() any { return problem.NewAllocator() }
	return c, err
}

// byLostCredit restates the most credit as the least cost. A pair costs the
// credit it loses, and a further site with no capacity takes any demand at a loss of all.
func (c *Capacitated) byLostCredit() *core.Instance {
	demands, sites := len(c.weights), len(c.in.Sites)
	columns := make([]core.Column, sites+1)
	for j := range sites {
		reached, costs := c.matrix.Column(j)
		columns[j] = core.Column{Demands: reached, Costs: make([]float64, len(costs))}
		for k, i := range reached {
			columns[j].Costs[k] = 1 - c.credit(costs[k], c.in.Cutoffs[i])
		}
	}
	columns[sites] = core.Column{Demands: make([]int32, demands), Costs: slices.Repeat([]float64{1}, demands)}
	for i := range demands {
		columns[sites].Demands[i] = int32(i)
	}
	return core.NewInstance(core.Instance{
		Sites:   append(slices.Clone(c.in.Sites), core.Site{Capacity: math.Inf(1)}),
		Weights: c.weights, Loads: c.in.Loads, Cutoffs: slices.Repeat([]float64{math.Inf(1)}, demands),
		Stored: core.NewMatrix(demands, columns),
	})
}

// Efforts of branch and bound in a whole allocation, in steps of 10 ns.
const (
	searchEffort = 200_000 // for every plan of a problem with a handful of demands
	reportEffort = 20_000_000
)

func (c *Capacitated) quickEffort() int {
	if len(c.weights) <= 24 {
		return searchEffort
	}
	return 0
}

// allocate returns the score of the best allocation it finds to the open
// sites, and a score that none betters. If keep is set, it gets the assignments.
func (c *Capacitated) allocate(ctx context.Context, open []int, effort int, keep *[]core.Assignment) (score, floor core.Score) {
	price := 0.0
	for _, j := range open {
		price += c.priceOf(core.Add(j))
	}
	if c.outside {
		open = append(slices.Clone(open), len(c.in.Sites))
	}
	allocator := c.allocator.Get().(*capacity.Allocator)
	defer c.allocator.Put(allocator)
	found := allocator.Allocate(ctx, open, capacity.Options{Effort: effort})
	lost, leastLost := found.Value.Unserved, found.Floor.Unserved
	if c.outside {
		lost, leastLost = found.Value.Cost, found.Floor.Cost
	} else if c.credit != nil {
		lost = c.total
		for _, a := range found.Assignments {
			lost -= a.Share * c.weights[a.Demand] * c.credit(a.Cost, c.in.Cutoffs[a.Demand])
		}
		leastLost = lost
	}
	if keep != nil {
		*keep = c.real(found.Assignments)
	}
	score, floor = c.scoreOf(lost, price), c.scoreOf(leastLost, price)
	score.Inexact = floor.Better(score)
	return score, floor
}

// real copies assignments, in the instance's own sites and costs.
func (c *Capacitated) real(assignments []core.Assignment) []core.Assignment {
	list := append([]core.Assignment{}, assignments...)
	if c.outside {
		list = slices.DeleteFunc(list, func(a core.Assignment) bool { return a.Site == len(c.in.Sites) })
		for n, a := range list {
			list[n].Cost = c.in.Cost(a.Demand, a.Site)
		}
	}
	return list
}

func (c *Capacitated) scoreOf(lost, price float64) core.Score {
	t := tally{mass: c.total - lost, value: c.total - lost}
	if c.all && lost > 1e-14*c.total {
		t.short = 1e-9 + lost/c.total
	}
	return c.score(t, price)
}

// Refine implements core.Refiner.
func (c *Capacitated) Refine(ctx context.Context, units []int, _ core.Score, effort int) (core.Solution, core.Score) {
	var assignments []core.Assignment
	score, floor := c.allocate(ctx, core.OpenSites(units), max(effort, c.quickEffort()), &assignments)
	return core.Solution{Units: units, Score: score, Detail: assignments}, floor
}

// Describe implements core.Model.
func (c *Capacitated) Describe(ctx context.Context, plan core.Solution) (*core.Report, error) {
	if _, given := plan.Detail.([]core.Assignment); !given {
		plan, _ = c.Refine(ctx, plan.Units, core.Worst(), reportEffort)
	}
	report := &core.Report{Score: plan.Score, Assignments: plan.Detail.([]core.Assignment)}
	for i, share := range servedShares(len(c.weights), report.Assignments) {
		report.Served += share * c.in.Weights[i]
		report.Unserved += (1 - share) * c.in.Weights[i]
	}
	report.Warnings = c.warnings(report)
	return report, ctx.Err()
}

func servedShares(demands int, assignments []core.Assignment) []float64 {
	shares := make([]float64, demands)
	for _, a := range assignments {
		if shares[a.Demand] += a.Share; shares[a.Demand] > 1-1e-13 {
			shares[a.Demand] = 1
		}
	}
	return shares
}

// TryCost implements core.Costed.
func (c *Capacitated) TryCost() float64 {
	return 2000 + 200*float64(len(c.weights)) + 2*float64(c.quickEffort())
}

// NewState implements core.Model.
func (c *Capacitated) NewState() core.State {
	return &capacitatedState{Capacitated: c, without: c.free.NewState()}
}

// capacitatedState allocates every plan afresh, which is dear, so it offers a cheap bound first.
type capacitatedState struct {
	*Capacitated
	without     core.State
	open, after []int
	now         *core.Score
}

func (s *capacitatedState) Reset(units []int) {
	s.without.Reset(units)
	s.open, s.now = core.OpenSites(units), nil
}

func (s *capacitatedState) Apply(m core.Move) {
	s.without.Apply(m)
	s.open, s.now = slices.Clone(s.look(m)), nil
}

// look lists the sites that are open after a move, in rising order.
func (s *capacitatedState) look(m core.Move) []int {
	s.after = slices.DeleteFunc(append(s.after[:0], s.open...), func(j int) bool { return j == m.Drop })
	if m.Add != core.None {
		place, _ := slices.BinarySearch(s.after, m.Add)
		s.after = slices.Insert(s.after, place, m.Add)
	}
	return s.after
}

func (s *capacitatedState) Score() core.Score {
	if s.now == nil {
		s.now = new(s.Try(core.Add(core.None)))
	}
	return *s.now
}

func (s *capacitatedState) Try(m core.Move) core.Score {
	score, _ := s.allocate(context.Background(), s.look(m), s.quickEffort(), nil)
	return score
}

// AtBest implements core.Optimist: a plan serves no more than it covers, nor than its stations hold.
func (s *capacitatedState) AtBest(m core.Move) core.Score {
	bound := s.without.Try(m)
	if s.all && bound.Violation > 0 {
		bound.Violation = 1e-9 // its scale is another
	}
	held, price := s.unloaded, 0.0
	for _, j := range s.look(m) {
		held, price = held+s.density*min(s.in.Sites[j].Capacity, math.MaxFloat64), price+s.priceOf(core.Add(j))
	}
	if full := s.scoreOf(max(0, s.total-held*(1+1e-12)), price); bound.Better(full) {
		return full
	}
	return bound
}

// Solve implements core.Engine. The engine sees each plan at the floor of its
// allocation, so its bound holds even where whole allocation is not solved exactly.
func (c *Capacitated) Solve(ctx context.Context, run *core.Run) (bool, error) {
	p := newProgram(c.in, c.price)
	p.Min, p.Slack = c.in.Limits.MinOpen, c.total*(1-c.share+1e-12)
	for _, site := range c.in.Sites {
		p.Capacity = append(p.Capacity, site.Capacity*(1+1e-12))
	}
	for i, weight := range c.weights {
		if weight == 0 {
			continue
		}
		row := gradedRow(c.in, c.matrix, i, c.credit)
		if row.Load = c.in.Loads[i]; c.all {
			row.Floor, row.Penalty = 1, 0
		} else if c.price != nil {
			row.Mass, row.Penalty = weight, 0
		}
		p.Rows, p.Offset = append(p.Rows, row), p.Offset-row.Penalty
	}
	p.Judge = func(cols []int32) (float64, bool) {
		units := p.plan(cols)
		if c.in.Violation(units) > 0 {
			return 0, false
		}
		score, floor := c.allocate(ctx, core.OpenSites(units), c.quickEffort(), nil)
		run.OfferSolution(core.Solution{Units: units, Score: score})
		return floor.Objective, floor.Feasible()
	}
	return p.solve(ctx, run), nil
}

// Check implements core.Checker.
func (c *Capacitated) Check() error {
	if err := c.rules.Check(); err != nil || c.price == nil {
		return err
	}
	if heavy := c.tooHeavy(); c.all && heavy != nil {
		return &core.InfeasibleError{
			Limit: "candidates.capacity", Demands: heavy, Proven: true,
			Cause: fmt.Sprintf("no plan serves all demand: %s more load than any one site within the cutoff can take", plural(len(heavy), "point has", "points have")),
			Mend:  "raise capacity, or let demand be divided with allocation SPLIT",
		}
	}
	everywhere := slices.Repeat([]int{1}, len(c.in.Sites))
	// By rank, more sites can serve less, so opening them all proves nothing.
	if _, floor := c.allocate(context.Background(), core.OpenSites(everywhere), 0, nil); floor.Feasible() || c.rule == capacity.Ranked {
		return nil
	}
	e := c.shortage(everywhere, "even with every site open", "add candidates near them")
	e.Proven = true
	return e
}

// tooHeavy lists the demands that no single site in reach can take whole.
func (c *Capacitated) tooHeavy() (demands []int) {
	for i, load := range c.in.Loads {
		sites, _ := c.matrix.Row(i)
		if c.rule != capacity.Split && !slices.ContainsFunc(sites, func(j int32) bool { return c.in.Sites[j].Capacity*(1+1e-12) >= load }) {
			demands = append(demands, i)
		}
	}
	return demands
}

// Explain implements core.Explainer.
func (c *Capacitated) Explain(units []int) *core.InfeasibleError {
	if explainer, ok := c.free.(core.Explainer); ok && !core.Evaluate(c.free, units).Feasible() {
		return explainer.Explain(units)
	}
	return c.shortage(units, "within the limits", "allow more stations")
}

// shortage names the demand that a plan has no room for.
func (c *Capacitated) shortage(units []int, when, remedy string) *core.InfeasibleError {
	plan, _ := c.Refine(context.Background(), units, core.Worst(), 0)
	e := &core.InfeasibleError{Limit: "candidates.capacity", Mend: "raise capacity or cutoff, or " + remedy}
	load := 0.0
	for i, share := range servedShares(len(c.weights), plan.Detail.([]core.Assignment)) {
		if share < 1 && c.weights[i] > 0 {
			e.Demands, load = append(e.Demands, i), load+(1-share)*c.in.Loads[i]
		}
	}
	goal := "all demand"
	if !c.all {
		goal = number(100*c.share) + "% of the weight"
	}
	e.Cause = fmt.Sprintf("no plan serves %s: %s, a load of %s at %s finds no room within the cutoff",
		goal, when, rounded(load, math.Ceil), plural(len(e.Demands), "point", "points"))
	return e
}
