package property

import "slices"

// searchesAll reports whether the method must find the best of a drawn question's few plans.
func (q *question) searchesAll() bool { return q.Search == nil || q.Search["method"] == "EXACT" }

// rough reports whether an answer says that its own figures rest on a search with no proof, or that its plan is not the model's own best.
func (a answer) rough() bool {
	return a.warns("ALLOCATION_UNPROVEN", "REFERENCE_UNPROVEN", "RERANKED")
}

// checkAgainstEnumeration holds the answer's plan, figures and claims against the oracle.
func (c *trial) checkAgainstEnumeration() {
	q, a, all := c.q, c.answer, c.schedules()
	best := bestOf(all)
	if a.refusal != "" {
		if best != nil {
			c.fail(q, "refused, though %v is a plan: %s", q.openSites(best.plan), a)
		}
		return
	}
	got, last := c.judge(a), c.oracle.find(a.Open)
	if got == nil {
		c.fail(q, "the plan breaks a rule: %s", a)
	}
	c.checkChanges()
	if a.rough() && !a.Optimal && (c.oracle.asked || !q.searchesAll()) {
		return
	}
	if !near(a.Objective, got.value) || a.Maximise != got.maximise || q.Model.Combine != "" && !sameParts(a.Parts, last) {
		c.fail(q, "the plan is worth %+v, with parts %+v: %s", got.standing, last.parts, a)
	}
	// With outlooks and loads of their own, it is the expected weights that are allocated.
	if !hasParts(q) && (q.Demand["outlooks"] == nil || q.Demand["load"] == nil) && !near(a.ServedWeight, last.served) {
		c.fail(q, "the plan serves %g: %s", last.served, a)
	}
	if (a.Optimal || q.searchesAll()) && compareRanks(best.rank(), got.rank()) < 0 {
		c.fail(q, "%v ranks %v, which betters %v: %s", q.openSites(best.plan), best.rank(), got.rank(), a)
	}
	if a.Optimal != (a.Stopped == "OPTIMAL") {
		c.fail(q, "optimal and stopped disagree: %s", a)
	}
	for _, v := range all {
		if a.Bound != nil && atMost(v.shortfall, got.shortfall) && !atMost(signed(*a.Bound, a.Maximise), v.loss()) {
			c.fail(q, "%v is worth %g, which is beyond the bound: %s", q.openSites(v.plan), v.value, a)
		}
	}
	if q.Model.Combine == "PARETO" {
		c.checkFront()
	}
	if q.Model.Combine == "" {
		c.checkOutlooks(last)
	}
	c.checkPhases()
	if q.Alternatives != nil {
		c.checkAlternatives()
	}
	if q.Model.prefersLessTravel && q.Phases == nil && q.searchesAll() && !q.hasCapacities() && !c.oracle.asked && !a.warns("RELIABILITY_NOT_MET") {
		c.checkEqualPlans(got)
	}
}

func (c *trial) checkOutlooks(got *verdict) {
	for _, o := range c.answer.Outlooks {
		value, _ := c.oracle.valuer(&c.q.Model.goal, o.Weight)
		if w := value(got.plan); !near(o.Objective, w.objective) || !near(o.ServedWeight, w.served) {
			c.fail(c.q, "with %s the plan is worth %+v: %s", o.Weight, w, c.answer)
		}
	}
}

// checkEqualPlans wants the plan to be the best by MEDIAN of those that are as good by the model.
func (c *trial) checkEqualPlans(got *verdict) {
	byTravel := func(p plan) []float64 {
		var served, travelled float64
		for _, o := range outlooksOf(c.q.Demand) {
			w := median(valuation{new(goal), c.q, c.q.rows(c.q.Demand, o.Weight, c.q.Cutoff), p})
			served, travelled = served+o.Probability*w.served, travelled+o.Probability*w.objective
		}
		return []float64{-served, travelled}
	}
	own := byTravel(got.plan)
	for _, v := range c.oracle.feasible() {
		if compareRanks(v.rank(), got.rank()) == 0 && compareRanks(byTravel(v.plan), own) < 0 {
			c.fail(c.q, "%v is as good, and by travel ranks %v against %v: %s", c.q.openSites(v.plan), byTravel(v.plan), own, c.answer)
		}
	}
}

func sameParts(parts []float64, v *verdict) bool {
	return slices.EqualFunc(parts, v.parts, func(value float64, s standing) bool { return near(value, s.value) })
}

// checkFront wants no plan of the front to match another and, with a proof, every plan to be matched by one of the front.
func (c *trial) checkFront() {
	var front []*verdict
	for _, point := range c.answer.Front {
		v := c.oracle.find(point.Open)
		if v == nil || !sameParts(point.Parts, v) {
			c.fail(c.q, "the front has %v, of which the oracle says %+v: %s", point, v, c.answer)
		}
		if slices.ContainsFunc(front, func(other *verdict) bool { return c.oracle.matches(v, other) || c.oracle.matches(other, v) }) {
			c.fail(c.q, "of %v and an earlier plan of the front, one is as good in every part: %s", point, c.answer)
		}
		front = append(front, v)
	}
	for _, v := range c.oracle.feasible() {
		if c.answer.Optimal && !slices.ContainsFunc(front, func(point *verdict) bool { return c.oracle.matches(point, v) }) {
			c.fail(c.q, "the front lacks %v, with parts %+v: %s", c.q.openSites(v.plan), v.parts, c.answer)
		}
	}
}
