package property

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// tolerance is relative, but absolute near 0. Drawn numbers are neither tiny nor huge.
const tolerance = 1e-7

func near(a, b float64) bool {
	return a == b || math.Abs(a-b) <= tolerance*max(1, min(math.Abs(a), math.Abs(b)))
}

func atMost(a, b float64) bool { return a < b || near(a, b) }

// compareRanks orders two lists of numbers by the first in which they differ.
func compareRanks(a, b []float64) int {
	return slices.CompareFunc(a, b, func(x, y float64) int {
		if near(x, y) {
			return 0
		}
		return cmp.Compare(x, y)
	})
}

// standing is a plan's place by one goal.
type standing struct {
	// shortfall is the unserved weight of a goal that puts served weight first, and otherwise 0.
	shortfall, value float64
	maximise         bool
	// breaksRule is set if the plan breaks the goal's own rule under any outlook.
	breaksRule bool
}

// rank is lower for a better plan.
func (s standing) rank() []float64 { return []float64{s.shortfall, s.loss()} }

func (s standing) loss() float64 { return signed(s.value, s.maximise) }

func signed(value float64, maximise bool) float64 {
	if maximise {
		return -value
	}
	return value
}

// verdict is all that the oracle knows of a plan.
type verdict struct {
	plan     plan
	feasible bool
	parts    []standing
	// served is the expected weight that a model with no parts serves.
	served float64
	// standing is by the whole model, and tail holds what settles its ties.
	standing
	tail []float64
}

func (v *verdict) rank() []float64 { return append(v.standing.rank(), v.tail...) }

// oracle values every plan that a question's limits allow.
type oracle struct {
	q     *question
	goals []*goal
	// evaluate has the product value a question's given plan.
	evaluate func(*question) answer
	// asked is set once it has.
	asked bool
	// fleet is the number of units at which busy holds, or 0 if that is each plan's own.
	fleet    int
	verdicts []*verdict
}

func newOracle(q *question, evaluate func(*question) answer) *oracle {
	o := &oracle{q: q, goals: q.goals(), evaluate: evaluate, fleet: q.fleet()}
	if parts := q.Model.parts; parts != nil {
		o.goals = nil
		for _, k := range parts {
			g := q.Model.goal
			g.kind = k
			o.goals = append(o.goals, &g)
		}
	}
	for _, p := range q.plans() {
		o.verdicts = append(o.verdicts, &verdict{plan: p, feasible: true})
	}
	for _, g := range o.goals {
		o.judge(g)
	}
	o.combine()
	return o
}

// fleet returns the number of units, if the counts alone make it the same in all plans, and otherwise 0.
func (q *question) fleet() int {
	counted := *q
	counted.features = slices.DeleteFunc(slices.Clone(q.features), func(f feature) bool { return !slices.Contains([]string{"units", "open", "change"}, f.name) })
	plans := counted.plans()
	if len(plans) == 0 || slices.ContainsFunc(plans, func(p plan) bool { return p.units() != plans[0].units() }) {
		return 0
	}
	return plans[0].units()
}

// plans lists those that meet the rules of the question's features.
func (q *question) plans() (plans []plan) {
	var extend func(p plan)
	extend = func(p plan) {
		j := len(p)
		if j == len(q.sites) {
			if q.carriesUnits() && q.countsUnits() {
				p = q.carry(p)
			}
			if p.units() > 0 && !slices.ContainsFunc(q.features, func(f feature) bool { return f.allows != nil && !f.allows(q, p) }) {
				plans = append(plans, slices.Clone(p))
			}
			return
		}
		own := max(1, valueOr(q.sites[j].Units, 1))
		for units := range max(own, q.Units-p.units()) + 1 {
			if (q.Units > 0 || units == 0 || units == own) && (units >= own || !q.stays(j)) {
				extend(append(p, units))
			}
		}
	}
	extend(nil)
	return plans
}

// valuer returns a goal's value of any plan in one outlook, and that outlook's whole weight.
func (o *oracle) valuer(g *goal, weight string) (value func(plan) worth, all float64) {
	table, cutoff := o.demandOf(g), cmp.Or(g.Cutoff, o.q.Cutoff)
	rows := o.q.rows(table, weight, cutoff)
	return func(p plan) worth {
		g := *g
		if o.fleet > 0 && p.units() > 0 {
			g.Busy *= float64(o.fleet) / float64(p.units()) // Today's fleet gets the same calls.
		}
		if g.WhenAllBusy == "WAIT" && atMost(1, g.Busy) {
			return worth{}
		}
		if w := g.value(valuation{&g, o.q, rows, p}); !w.unknown {
			return w
		}
		alone := o.q.given(p)
		alone.Model, alone.Cutoff, alone.Demand = model{goal: g}, cutoff, maps.Clone(table)
		alone.Model.asPart, alone.Demand["weight"], alone.Demand["outlooks"] = asPart{}, weight, nil
		a := o.evaluate(alone)
		o.asked = true
		return worth{objective: a.Objective, served: a.ServedWeight}
	}, totalWeight(rows)
}

func (o *oracle) demandOf(g *goal) columns {
	if g.Demand != nil {
		return g.Demand
	}
	table := maps.Clone(o.q.Demand)
	if g.Cutoff > 0 {
		delete(table, "cutoff")
	}
	return table
}

// criterion returns how a goal is judged over its outlooks.
func (o *oracle) criterion(g *goal) string {
	if len(outlooksOf(o.demandOf(g))) == 1 || g.onlyPart {
		return "EXPECTED"
	}
	return o.q.Model.Uncertainty
}

// judge adds each plan's standing by a goal to its parts.
func (o *oracle) judge(g *goal) {
	criterion := o.criterion(g)
	whole := make([]standing, len(o.verdicts))
	for k, future := range outlooksOf(o.demandOf(g)) {
		value, all := o.valuer(g, future.Weight)
		each, best := make([]standing, len(o.verdicts)), standing{shortfall: never}
		for n, v := range o.verdicts {
			w := value(v.plan)
			each[n] = standing{(all - w.served) * count(g.servesFirst && g.UnservedCost == 0), w.objective, g.maximise, w.breaksRule}
			v.feasible = v.feasible && !w.breaksRule
			v.served += future.Probability * w.served * count(g == o.goals[0])
			if !w.breaksRule && compareRanks(each[n].rank(), best.rank()) < 0 {
				best = each[n]
			}
		}
		for n, s := range each {
			if criterion == "LEAST_REGRET" {
				s = standing{shortfall: s.shortfall - best.shortfall, value: s.loss() - best.loss()}
			}
			switch sum := whole[n]; {
			case criterion == "EXPECTED":
				s.shortfall, s.value = sum.shortfall+future.Probability*s.shortfall, sum.value+future.Probability*s.value
			case k > 0:
				s.shortfall, s.value = max(sum.shortfall, s.shortfall), signed(max(sum.loss(), s.loss()), s.maximise)
			}
			s.breaksRule = whole[n].breaksRule || each[n].breaksRule
			whole[n] = s
		}
	}
	for n, v := range o.verdicts {
		v.parts = append(v.parts, whole[n])
	}
}

// combine applies the limits on parts, and gives each plan its standing by the whole model.
func (o *oracle) combine() {
	if o.q.Model.Combine == "MAX_MIN" {
		for k, g := range o.goals {
			if !g.isLimit() {
				o.toAchievements(k)
			}
		}
	}
	for _, v := range o.verdicts {
		for k, g := range o.goals {
			v.feasible = v.feasible && atMost(valueOr(g.AtLeast, -never), v.parts[k].value) && atMost(v.parts[k].value, valueOr(g.AtMost, never))
		}
		objectives := o.objectives(v)
		switch v.standing = objectives[0]; o.q.Model.Combine {
		case "WEIGHTED_SUM":
			v.standing = standing{maximise: !slices.ContainsFunc(objectives, func(s standing) bool { return !s.maximise })}
			for k, s := range v.parts {
				if g := o.goals[k]; !g.isLimit() {
					weight := cmp.Or(g.Weight, 1)
					v.shortfall, v.value = v.shortfall+weight*s.shortfall, v.value+weight*signed(s.loss(), v.maximise)
				}
			}
		case "MAX_MIN":
			for _, s := range objectives[1:] {
				v.shortfall, v.value = v.shortfall+s.shortfall, min(v.value, s.value)
			}
		default:
			for _, s := range objectives[1:] {
				v.tail = append(v.tail, s.rank()...)
			}
		}
	}
}

// objectives returns a plan's standing by the parts that are not limits.
func (o *oracle) objectives(v *verdict) (objectives []standing) {
	for k, s := range v.parts {
		if !o.goals[k].isLimit() {
			objectives = append(objectives, s)
		}
	}
	return objectives
}

// toAchievements puts one part on the scale of MAX_MIN.
func (o *oracle) toAchievements(part int) {
	g := o.goals[part]
	achievement := func(value float64) float64 { return value }
	feasible := slices.DeleteFunc(slices.Clone(o.verdicts), func(v *verdict) bool { return v.parts[part].breaksRule })
	switch {
	case len(feasible) == 0 || g.Kind == "SPACING":
	case g.countsCover && o.criterion(g) != "LEAST_REGRET":
		today, all := o.coverToday(g)
		achievement = func(covered float64) float64 {
			if near(all, today) {
				return min(1, covered/all)
			}
			return (covered - today) / (all - today)
		}
	default:
		best := slices.MinFunc(feasible, func(a, b *verdict) int { return compareRanks(a.parts[part].rank(), b.parts[part].rank()) }).parts[part]
		achievement = func(value float64) float64 {
			switch {
			case atMost(signed(value, best.maximise), best.loss()):
				return 1
			case near(best.value, 0):
				return 1 / (1 + value)
			case best.maximise:
				return value / best.value
			}
			return best.value / value
		}
	}
	for _, v := range o.verdicts {
		v.parts[part].value, v.parts[part].maximise = achievement(v.parts[part].value), true
	}
}

// coverToday returns the weight that today's stations cover by a goal, and all the weight.
func (o *oracle) coverToday(g *goal) (today, all float64) {
	for k, future := range outlooksOf(o.demandOf(g)) {
		value, weight := o.valuer(g, future.Weight)
		switch covered := value(o.q.today()).objective; {
		case o.criterion(g) == "EXPECTED":
			today, all = today+future.Probability*covered, all+future.Probability*weight
		case k == 0:
			today, all = covered, weight
		default:
			today, all = min(today, covered), min(all, weight)
		}
	}
	return today, all
}

// feasible returns the plans that meet every rule.
func (o *oracle) feasible() []*verdict {
	return slices.DeleteFunc(slices.Clone(o.verdicts), func(v *verdict) bool { return !v.feasible })
}

// bestOf returns a best plan, or nil if there is none.
func bestOf(verdicts []*verdict) *verdict {
	if len(verdicts) == 0 {
		return nil
	}
	return slices.MinFunc(verdicts, func(a, b *verdict) int { return compareRanks(a.rank(), b.rank()) })
}

// find returns the verdict on a plan, or nil if it breaks a rule.
func (o *oracle) find(open []openSite) *verdict {
	return o.lookUp(o.q.planOf(open), o.q.countsUnits() || !o.q.carriesUnits() && o.q.Fleet == nil)
}

// lookUp is find, by the units at each site or only by which are open.
func (o *oracle) lookUp(p plan, byUnits bool) *verdict {
	for _, v := range o.verdicts {
		if v.feasible && slices.Equal(v.plan.open(), p.open()) && (!byUnits || slices.Equal(v.plan, p)) {
			return v
		}
	}
	return nil
}

// matches reports whether a plan is at least as good as another in every objective.
func (o *oracle) matches(a, b *verdict) bool {
	return slices.EqualFunc(o.objectives(a), o.objectives(b), func(x, y standing) bool { return compareRanks(x.rank(), y.rank()) <= 0 })
}
