// Package diagnose says which of the shared limits leaves no plan, and what would mend it.
package diagnose

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// The scenario's names for the limits.
const (
	budgetField    = "model.budget"
	coveredField   = "model.minCoveredShare"
	spacingField   = "model.minSpacing"
	districtsField = "model.perDistrict"
	changeField    = "change"
)

// Before returns an error if one limit alone rules out every plan, as far as counting can tell.
func Before(in *core.Instance) error {
	if e := cmp.Or(budget(in), districts(in), reach(in), spacing(in), keptLoads(in)); e != nil {
		e.Proven = true
		return e
	}
	return nil
}

func budget(in *core.Instance) *core.InfeasibleError {
	kept := in.KeptPlan()
	var costs []float64
	for j, site := range in.Sites {
		if kept[j] == 0 {
			costs = append(costs, site.CostOf(1))
		}
	}
	slices.Sort(costs)
	least := in.SiteCost(kept)
	for _, cost := range costs[:in.Limits.MinOpen-len(core.OpenSites(kept))] {
		least += cost
	}
	// With a price on units the cheapest plan takes a search to find.
	perUnit := slices.ContainsFunc(in.Sites, func(s core.Site) bool { return s.UnitCost > 0 })
	if perUnit || least <= in.Limits.Budget || core.Compare(least, in.Limits.Budget) == 0 {
		return nil
	}
	e := &core.InfeasibleError{
		Limit: budgetField,
		Cause: fmt.Sprintf("no plan is within the budget of %.10g: the cheapest with %d open costs %.10g", in.Limits.Budget, in.Limits.MinOpen, least),
	}
	e.Mend = e.Offers.Add(core.Budget, "", "raise budget to at least %s", core.RoundUp(least)) + ", or open fewer"
	if cost := in.SiteCost(kept); cost > 0 {
		e.Cause += fmt.Sprintf(", of which %.10g is for the stations that stay open", cost)
	}
	return e
}

func districts(in *core.Instance) *core.InfeasibleError {
	var offers core.Offers
	offer := func(setting core.Setting, district, format string, count int) string {
		return offers.Add(setting, district, format, strconv.Itoa(count))
	}
	fail := func(sites []int, mend, cause string, args ...any) *core.InfeasibleError {
		return &core.InfeasibleError{Limit: districtsField, Sites: sites, Mend: mend, Cause: fmt.Sprintf(cause, args...), Offers: offers}
	}
	// The last entries are for the sites in no listed district.
	count := len(in.Limits.Districts)
	sites, kept := make([]int, count+1), make([][]int, count+1)
	for j, site := range in.Sites {
		d := site.District
		if d == core.None {
			d = count
		}
		if sites[d]++; site.Kept() {
			kept[d] = append(kept[d], j)
		}
	}
	least, most := len(kept[count]), sites[count]
	for d, district := range in.Limits.Districts {
		switch {
		case sites[d] < district.Min:
			return fail(nil, offer(core.DistrictMin, district.Name, "lower its min to %s", sites[d])+" or add candidates there",
				"district %q needs %d stations but has %d sites", district.Name, district.Min, sites[d])
		case len(kept[d]) > district.Max:
			return fail(kept[d], offer(core.DistrictMax, district.Name, "raise its max to %s", len(kept[d]))+" or make the stations closable",
				"district %q may have %d stations but %d there stay open", district.Name, district.Max, len(kept[d]))
		}
		least, most = least+max(district.Min, len(kept[d])), most+min(district.Max, sites[d])
	}
	switch {
	case least > in.Limits.MaxOpen:
		return fail(nil, offer(core.Open, "", "raise open to %s", least)+" or lower their min",
			"the districts need %d stations in all, with those that stay open, but at most %d may open", least, in.Limits.MaxOpen)
	case most < in.Limits.MinOpen:
		return fail(nil, offer(core.Open, "", "lower open to %s", most)+" or raise their max",
			"the districts allow %d stations in all, but %d must open", most, in.Limits.MinOpen)
	}
	return nil
}

func reach(in *core.Instance) *core.InfeasibleError {
	if in.Limits.MinCovered == 0 {
		return nil
	}
	covered, missed := coverage(in, slices.Repeat([]int{1}, len(in.Sites)))
	need := in.Limits.MinCovered * in.TotalWeight
	if core.Compare(covered, need) >= 0 {
		return nil
	}
	var offers core.Offers
	mend := offers.Add(core.MinCoveredShare, "", "lower minCoveredShare to %s or less", core.RoundDown(covered/in.TotalWeight))
	if cutoff := cutoffToReach(in, missed, need-covered); !math.IsInf(cutoff, 1) {
		mend += ", " + offers.Add(core.Cutoff, "", "raise cutoff to %s or more", core.RoundUp(cutoff)) + ","
	}
	return &core.InfeasibleError{
		Limit: coveredField, Demands: missed, Mend: mend + " or add candidates", Offers: offers,
		Cause: fmt.Sprintf("no plan covers a share of %g: %d demand points are beyond the cutoff of every site", in.Limits.MinCovered, len(missed)),
	}
}

// coverage returns the weight that a plan covers, and the demands of any weight that it misses.
func coverage(in *core.Instance, units []int) (covered float64, missed []int) {
	matrix, _ := in.Matrix() // It was built when the limit was set.
	for i, weight := range in.Weights {
		if sites, _ := matrix.Row(i); slices.ContainsFunc(sites, func(j int32) bool { return units[j] > 0 }) {
			covered += weight
		} else if weight > 0 {
			missed = append(missed, i)
		}
	}
	return covered, missed
}

// cutoffToReach is the least cutoff that brings so much of the missed weight within reach of a site.
func cutoffToReach(in *core.Instance, missed []int, weight float64) float64 {
	closest := make(map[int]float64, len(missed))
	everywhere := slices.Repeat([]int{1}, len(in.Sites))
	all := core.OpenSites(everywhere)
	for _, i := range missed {
		_, closest[i] = in.Closest(i, everywhere, all)
	}
	for _, i := range slices.SortedFunc(slices.Values(missed), func(a, b int) int { return cmp.Compare(closest[a], closest[b]) }) {
		if weight -= in.Weights[i]; weight <= 1e-12*in.TotalWeight {
			return closest[i]
		}
	}
	return math.Inf(1)
}

func spacing(in *core.Instance) *core.InfeasibleError {
	kept := core.OpenSites(in.KeptPlan())
	need := in.Limits.MinOpen - len(kept)
	if in.Limits.MinSpacing == 0 || need == 0 || len(kept) == 0 {
		return nil
	}
	var clearances []float64
	for j, site := range in.Sites {
		if site.Kept() {
			continue
		}
		clearance := math.Inf(1)
		for _, k := range kept {
			if !in.SpacingExempt(j, k) {
				clearance = min(clearance, site.Point.Distance(in.Sites[k].Point))
			}
		}
		clearances = append(clearances, clearance)
	}
	slices.Sort(clearances)
	most := clearances[len(clearances)-need]
	if most >= in.Limits.MinSpacing || core.Compare(most, in.Limits.MinSpacing) >= 0 {
		return nil
	}
	e := offering(core.MinSpacing, "lower minSpacing to %s or less", core.RoundDown(most), core.InfeasibleError{
		Limit: spacingField,
		Cause: fmt.Sprintf("%d more must open, but fewer candidates than that are %g from every station that stays open", need, in.Limits.MinSpacing),
	})
	e.Mend += ", or add candidates further out"
	return e
}

// offering returns an error whose mend is one offer.
func offering(setting core.Setting, format, value string, e core.InfeasibleError) *core.InfeasibleError {
	e.Mend = e.Offers.Add(setting, "", format, value)
	return &e
}

// After explains the least bad plan that a search found. Its mend is a set of limits that this plan meets.
func After(in *core.Instance, model core.Model, units []int, proven bool) *core.InfeasibleError {
	broken := slices.DeleteFunc([]*core.InfeasibleError{
		modelRules(model, units), overBudget(in, units), underCovered(in, units), tooClose(in, units), offDistricts(in, units), tooManyShut(in, units), underloaded(in, units),
	}, func(e *core.InfeasibleError) bool { return e == nil })
	if len(broken) == 0 {
		return &core.InfeasibleError{Limit: "open", Cause: "no plan has the counts of stations and units asked for", Mend: "change open or units", Proven: proven}
	}
	e := broken[0]
	for _, other := range broken[1:] {
		e.Mend, e.Offers = e.Mend+", and "+other.Mend, append(e.Offers, other.Offers...)
	}
	others := slices.DeleteFunc(inForce(in), func(field string) bool { return field == e.Limit })
	if len(others) > 0 {
		e.Mend += "; or loosen " + strings.Join(others, " or ")
	}
	e.Proven = proven
	return e
}

func inForce(in *core.Instance) []string {
	limits := in.Limits
	var fields []string
	for _, limit := range []struct {
		field string
		set   bool
	}{
		{"open", limits.CountGiven && !limits.ExistingExempt}, {changeField, limits.ExistingExempt}, {budgetField, !math.IsInf(limits.Budget, 1)}, {coveredField, limits.MinCovered > 0},
		{spacingField, limits.MinSpacing > 0}, {districtsField, len(limits.Districts) > 0}, {minLoadField, limits.MinLoads != nil},
	} {
		if limit.set {
			fields = append(fields, limit.field)
		}
	}
	return fields
}

func modelRules(model core.Model, units []int) *core.InfeasibleError {
	if model == nil || core.Evaluate(model, units).Feasible() {
		return nil
	}
	return core.Explain(model, units)
}

func overBudget(in *core.Instance, units []int) *core.InfeasibleError {
	cost := in.SiteCost(units)
	if cost <= in.Limits.Budget || core.Compare(cost, in.Limits.Budget) == 0 {
		return nil
	}
	return offering(core.Budget, "raise budget to %s", core.RoundUp(cost), core.InfeasibleError{
		Limit: budgetField,
		Cause: fmt.Sprintf("no plan that meets the other limits is within the budget of %.10g", in.Limits.Budget),
	})
}

func underCovered(in *core.Instance, units []int) *core.InfeasibleError {
	if in.Limits.MinCovered == 0 {
		return nil
	}
	covered, missed := coverage(in, units)
	if core.Compare(covered, in.Limits.MinCovered*in.TotalWeight) >= 0 {
		return nil
	}
	return offering(core.MinCoveredShare, "lower minCoveredShare to %s", core.RoundDown(covered/in.TotalWeight), core.InfeasibleError{
		Limit: coveredField, Demands: missed,
		Cause: fmt.Sprintf("no plan that meets the other limits covers a share of %g: the closest misses %d demand points", in.Limits.MinCovered, len(missed)),
	})
}

func tooClose(in *core.Instance, units []int) *core.InfeasibleError {
	open, least := core.OpenSites(units), math.Inf(1)
	var pair []int
	for a, j := range open {
		for _, k := range open[:a] {
			if distance := in.Sites[j].Point.Distance(in.Sites[k].Point); in.TooClose(j, k) && distance < least {
				least, pair = distance, []int{k, j}
			}
		}
	}
	if pair == nil {
		return nil
	}
	return offering(core.MinSpacing, "lower minSpacing to %s", core.RoundDown(least), core.InfeasibleError{
		Limit: spacingField, Sites: pair,
		Cause: fmt.Sprintf("no plan that meets the other limits keeps its stations %g apart: the closest has two nearer than that", in.Limits.MinSpacing),
	})
}

func offDistricts(in *core.Instance, units []int) *core.InfeasibleError {
	counts := make([]int, len(in.Limits.Districts))
	for _, j := range core.OpenSites(units) {
		if d := in.Sites[j].District; d != core.None {
			counts[d]++
		}
	}
	var mends []string
	for d, district := range in.Limits.Districts {
		if counts[d] < district.Min || counts[d] > district.Max {
			mends = append(mends, fmt.Sprintf("%d in district %q", counts[d], district.Name))
		}
	}
	if mends == nil {
		return nil
	}
	return &core.InfeasibleError{
		Limit: districtsField, Mend: "allow " + strings.Join(mends, " and "),
		Cause: "no plan that meets the other limits has the right number of stations in each district",
	}
}

func tooManyShut(in *core.Instance, units []int) *core.InfeasibleError {
	shut := in.ShutSites(units)
	over := len(shut) - in.MostShut()
	if over <= 0 {
		return nil
	}
	return &core.InfeasibleError{
		Limit: changeField, Sites: shut, Mend: fmt.Sprintf("raise change.move by %d", over),
		Cause: fmt.Sprintf("no plan that meets the other limits shuts at most %d of today's stations: the closest shuts %d", len(shut)-over, len(shut)),
	}
}
