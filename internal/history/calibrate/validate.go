package calibrate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/travel/calibration"
)

// leastInGroup is the fewest held-out calls for which figures are given. Fewer would tell nothing,
// except about the people who called.
const leastInGroup = 10

// tested is a held-out call.
type tested struct {
	*Trip
	seconds float64
	// medians are predicted from the stations' positions alone.
	medians []float64
}

// validator compares one phase's forecast with held-out calls.
type validator struct {
	*Study
	phase    phase
	forecast *calibration.Forecast
	within   float64
	// pooled holds the training times in order: the forecast that ignores where a call is.
	pooled []float64
	// turnout is added to uncalibrated costs.
	turnout float64
}

// validate tests a fit to the training trips on the held-out ones.
func (s *Study) validate(f *fitted, p phase, training, heldOut []Trip) *Validation {
	isKnown := func(seconds float64) bool { return !math.IsNaN(seconds) }
	v := &validator{Study: s, phase: p, forecast: f.forecast(p), within: s.TravelWithin}
	v.pooled = sorted(slices.DeleteFunc(recordedTimes(p, training), math.IsNaN))
	var calls []tested
	for i := 0; v.forecast != nil && i < len(heldOut); i++ {
		if trip := &heldOut[i]; isKnown(p.of(trip)) {
			medians, _ := f.medians(p, trip, make([]float64, 0, len(trip.Sites)))
			calls = append(calls, tested{trip, p.of(trip), medians})
		}
	}
	if len(calls) == 0 || len(v.pooled) == 0 {
		return nil
	}
	validation := &Validation{Interval: TravelInterval}
	if p == fromDispatch {
		validation.Interval, v.within, v.turnout = ResponseInterval, s.ResponseWithin, max(0, f.turnouts.common)
	}
	slices.SortStableFunc(calls, func(a, b tested) int { return cmp.Compare(a.Costs[0], b.Costs[0]) })
	add := func(scope ValidationScope, group string, calls []tested) {
		if len(calls) >= leastInGroup || scope == City {
			check := v.check(calls)
			check.Interval, check.Scope, check.Group = validation.Interval, scope, group
			validation.Checks = append(validation.Checks, check)
		}
	}
	add(City, "All calls", calls)
	for third, name := range []string{"Nearest third", "Middle third", "Farthest third"} {
		add(Distance, name, calls[third*len(calls)/3:(third+1)*len(calls)/3])
	}
	byDistrict := make([][]tested, len(s.Districts))
	for _, call := range calls {
		if call.District != history.None {
			byDistrict[call.District] = append(byDistrict[call.District], call)
		}
	}
	for d, calls := range byDistrict {
		add(District, s.Districts[d], calls)
	}
	validation.ByTime, validation.ByCost = v.byTime(calls, validation.Checks[0].RealP90), v.byCost(calls)
	return validation
}

// check takes calls in the order of their cost.
func (v *validator) check(calls []tested) ValidationCheck {
	const z = 1.96
	n, real := float64(len(calls)), realTimes(calls)
	c := ValidationCheck{
		Calls: len(calls), LeastCost: calls[0].Costs[0], GreatestCost: calls[len(calls)-1].Costs[0], Within: v.within,
		RealShare: real.share(v.within), RealP90: real.quantile(0.9),
		PredictedShare: v.predictedShare(calls, v.within), PredictedP90: v.predictedQuantile(calls, 0.9),
		ConstantShare: shareWithin(v.pooled, v.within), ConstantP90: quantile(0.9, v.pooled),
	}
	// Wilson's interval for the share, and the order statistics that hold the percentile.
	middle, half := (c.RealShare+z*z/(2*n))/(1+z*z/n), z*math.Sqrt(c.RealShare*(1-c.RealShare)/n+z*z/(4*n*n))/(1+z*z/n)
	c.RealShareLow, c.RealShareHigh = max(0, middle-half), min(1, middle+half)
	margin := z * math.Sqrt(0.9*0.1/n)
	c.RealP90Low, c.RealP90High = real.quantile(0.9-margin), real.quantile(min(1, 0.9+margin))
	var raw []float64
	var rawError float64
	constant := quantile(0.5, v.pooled)
	for _, call := range calls {
		c.PredictedError += math.Abs(call.seconds-call.medians[0]) / n
		c.ConstantError += math.Abs(call.seconds-constant) / n
		if seconds, known := v.uncalibrated(call.Costs[0]); known {
			raw, rawError = append(raw, seconds), rawError+math.Abs(call.seconds-seconds)/n
		}
	}
	if raw != nil {
		c.UncalibratedShare, c.UncalibratedP90, c.UncalibratedError = new(shareWithin(raw, v.within)), new(quantile(0.9, raw)), &rawError
	}
	return c
}

// uncalibrated is the time that a planner with no records would take a cost for.
func (v *validator) uncalibrated(cost float64) (seconds float64, known bool) {
	seconds, known = v.Source.Uncalibrated(cost)
	return v.turnout + seconds, known
}

func countWithin(sorted []float64, seconds float64) float64 {
	return float64(sort.Search(len(sorted), func(k int) bool { return sorted[k] > seconds }))
}

func shareWithin(sorted []float64, seconds float64) float64 {
	return countWithin(sorted, seconds) / float64(len(sorted))
}

func (v *validator) predictedShare(calls []tested, seconds float64) (share float64) {
	for _, call := range calls {
		share += v.forecast.Chance(seconds, call.medians)
	}
	return share / float64(len(calls))
}

// mostPredicted is the most calls that a predicted percentile or chart is worked out from.
const mostPredicted = 2000

func (v *validator) predictedQuantile(calls []tested, share float64) float64 {
	calls = thinned(calls, mostPredicted)
	return invert(func(seconds float64) float64 { return v.predictedShare(calls, seconds) }, share)
}

// invert finds, to a tenth of a second, the least time at which a distribution reaches a share. It gives up at a day.
func invert(distribution func(float64) float64, share float64) float64 {
	return float64(sort.Search(10*24*3600, func(tenths int) bool { return distribution(float64(tenths)/10) >= share-1e-12 })) / 10
}

// recorded holds real times in order: those to the second, and those in whole minutes.
type recorded struct{ exact, rounded []float64 }

func realTimes(calls []tested) (r recorded) {
	for _, call := range calls {
		if call.WholeMinutes {
			r.rounded = append(r.rounded, call.seconds)
		} else {
			r.exact = append(r.exact, call.seconds)
		}
	}
	slices.Sort(r.exact)
	slices.Sort(r.rounded)
	return r
}

// share spreads each whole minute evenly over half a minute either way, so that a time which was
// recorded at the limit counts half.
func (r recorded) share(seconds float64) float64 {
	nearest := minute * math.Round(seconds/minute)
	below, upTo := countWithin(r.rounded, nearest-halfMinute), countWithin(r.rounded, nearest+halfMinute)
	return (countWithin(r.exact, seconds) + below + (upTo-below)*(seconds-nearest+halfMinute)/minute) / float64(len(r.exact)+len(r.rounded))
}

func (r recorded) quantile(share float64) float64 {
	if r.rounded == nil {
		return quantile(share, r.exact)
	}
	return invert(r.share, share)
}

func (v *validator) byTime(calls []tested, p90 float64) (points []TimePoint) {
	real, few := realTimes(calls), thinned(calls, mostPredicted)
	var raw []float64
	for _, call := range few {
		if seconds, known := v.uncalibrated(call.Costs[0]); known {
			raw = append(raw, seconds)
		}
	}
	const count = 40
	step := math.Ceil(1.6 * max(p90, v.within) / count)
	for k := range count + 1 {
		seconds := float64(k) * step
		points = append(points, TimePoint{Seconds: seconds, Real: real.share(seconds), Predicted: v.predictedShare(few, seconds)})
		if raw != nil {
			points[k].Uncalibrated = new(shareWithin(raw, seconds))
		}
	}
	return points
}

func (v *validator) byCost(calls []tested) (points []CostPoint) {
	groups := min(10, len(calls)/(5*leastInGroup))
	for k := range groups {
		group := calls[k*len(calls)/groups : (k+1)*len(calls)/groups]
		real := realTimes(group)
		points = append(points, CostPoint{
			Cost: group[len(group)/2].Costs[0], RealMedian: real.quantile(0.5), RealP90: real.quantile(0.9),
			PredictedMedian: v.predictedQuantile(group, 0.5), PredictedP90: v.predictedQuantile(group, 0.9),
		})
	}
	return points
}

// misses reports whether the predicted share is off by more than chance and by more than so much.
func (c ValidationCheck) misses(allowed float64) bool {
	return math.Abs(c.PredictedShare-c.RealShare) > allowed && (c.PredictedShare < c.RealShareLow || c.PredictedShare > c.RealShareHigh)
}

func (c ValidationCheck) String() string {
	return fmt.Sprintf("%.1f%% predicted within %g s, against %.1f%%", 100*c.PredictedShare, c.Within, 100*c.RealShare)
}
