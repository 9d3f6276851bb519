package replay

import (
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/outcome"
)

// fewestTrips is how many timed trips a priority needs for a speed of its own.
const fewestTrips = 50

// learnSpeeds finds the priorities whose calls are really driven to at another speed than the commonest's, as those
// with no lights and sirens are. The costs have one speed. It is taken to be that commonest's, or that of all the
// calls together, whichever it is closer to, so that only the differences between priorities are learnt here.
//
// A priority's speed is the median, over all its trips, of the real travel over the drive from the real station: first
// arrivals alone would flatter the calls that get several units.
// Two differ if their 95% intervals, by order statistics, do not overlap.
func (r *Replay) learnSpeeds(calls []call) {
	ratios := make([][]float64, len(r.priorities))
	for k := range calls {
		c := &calls[k]
		for _, one := range c.runs {
			row := &r.recorded.Rows[one.row]
			u := r.roster.unitOf(row)
			if seconds, reason := row.Seconds(history.Travel); reason == "" && u != history.None && c.priority != history.None {
				if drive := float64(r.drives[r.roster.units[u].Before][r.row(c)]); drive > 0 && !math.IsInf(drive, 1) {
					ratios[c.priority] = append(ratios[c.priority], seconds/drive)
				}
			}
		}
	}
	if len(ratios) < 2 {
		return
	}
	commonest := slices.MaxFunc(ratios, func(a, b []float64) int { return len(a) - len(b) })
	if len(commonest) < fewestTrips {
		return
	}
	usualLow, usual, usualHigh := medianWithin(commonest)
	medians := slices.Repeat([]float64{usual}, len(ratios))
	for p, own := range ratios {
		if len(own) >= fewestTrips {
			if low, median, high := medianWithin(own); low > usualHigh || high < usualLow {
				medians[p] = median
			}
		}
	}
	if slices.Min(medians) == slices.Max(medians) || slices.Min(medians) == 0 {
		return
	}
	if _, pooled, _ := medianWithin(slices.Concat(ratios...)); math.Abs(math.Log(pooled)) < math.Abs(math.Log(usual)) {
		usual = pooled
	}
	for _, median := range medians {
		r.factors = append(r.factors, median/usual)
	}
}

// priorityFactors lists the priorities that have a speed of their own.
func (r *Replay) priorityFactors() (factors []outcome.PriorityFactor) {
	for p, factor := range r.factors {
		if factor != 1 {
			factors = append(factors, outcome.PriorityFactor{Priority: r.priorities[p], Factor: factor})
		}
	}
	return factors
}

// medianWithin sorts some values, at least 6, and returns their median between the ends of its 95% interval.
func medianWithin(values []float64) (low, median, high float64) {
	slices.Sort(values)
	middle, reach := len(values)/2, int(math.Sqrt(float64(len(values))))
	return values[middle-reach], values[middle], values[middle+reach]
}

// factor multiplies the drive to a call.
func (t *timing) factor(c *call) float64 {
	if t.factors == nil || c.priority == history.None {
		return 1
	}
	return t.factors[c.priority]
}
