package measure

import (
	"slices"

	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// test measures some of the demand against one of the standards.
func (d *Distribution) test(of samples, standard int) StandardResult {
	s, scope := d.standards[standard], Scope{}
	if d.scopes != nil {
		scope = d.scopes[standard]
	}
	if scope.Rows != nil {
		of = of.among(scope.Rows)
	}
	total, weight := totalWeight(of.parts), 0.0
	if scope.Costs == nil {
		weight = d.within(of, timing{s.Arrival, s.TravelAlone}, []float64{s.Within})[0]
	} else {
		for _, part := range of.parts {
			weight += part.weight * scope.InTime[part.row]
		}
	}
	result := StandardResult{
		Name: s.Name, Arrival: s.Arrival, Within: s.Within, TravelAlone: s.TravelAlone, Required: s.Share, Share: optional.Ratio(weight, total), Met: weight >= s.Share*total*slack,
		Force: s.Words(), Risks: scenario.JoinTexts(s.Risks), RequiredMean: s.Mean,
	}
	if s.Mean != nil {
		result.Mean = spreadOf(of.first).Mean
		result.Met = result.Met && optional.Value(result.Mean)*slack <= *s.Mean
	}
	return result
}

// among returns the samples of some rows.
func (s samples) among(rows []bool) samples {
	keep := func(all []sample) []sample {
		return slices.DeleteFunc(slices.Clone(all), func(s sample) bool { return !rows[s.row] })
	}
	kept := samples{parts: keep(s.parts), first: keep(s.first), second: keep(s.second), alarm: keep(s.alarm)}
	if s.travel != nil {
		kept.travel = new(s.travel.among(rows))
	}
	return kept
}
