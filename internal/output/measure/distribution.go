package measure

import (
	"cmp"
	"math"
	"sync"

	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// Distribution measures a response over any grouping of its parts. Building it sorts them once.
type Distribution struct {
	thresholds []float64
	standards  []scenario.Standard
	// scopes is nil, or runs in step with standards.
	scopes     []Scope
	prediction *Prediction
	// worst has, under a prediction, the medians of the second and alarm arrivals.
	worst [2][]float64
	samples
}

// samples is some of the demand, as lists by rising cost.
type samples struct {
	parts []sample
	// first, second and alarm are the times of the arrivals: the parts' own, or under a prediction draws
	// from it. second and alarm are nil if the response lacks those costs.
	first, second, alarm []sample
	// travel is the same demand under Response.Travel, if there is that.
	travel *samples
}

// sample is one part of a row, with the cost of one of its arrivals.
type sample struct {
	cost, weight float64
	row, site    int32
	service      Service
}

// NewDistribution prepares to measure. Each standard's Arrival must be set, and be among the response's
// costs. One may time the travel alone only if the response has a Prediction or a Travel.
func NewDistribution(weights []float64, response *Response, thresholds []float64, standards []scenario.Standard) *Distribution {
	sorted := func(cost func(row int, part Part) float64) []sample {
		samples := make([]sample, 0, len(weights))
		for row, weight := range weights {
			for part := range response.Parts(row) {
				if weight*part.Share > 0 {
					samples = append(samples, sample{cost(row, part), weight * part.Share, int32(row), int32(part.Site), part.Service})
				}
			}
		}
		return byCost(samples)
	}
	d := &Distribution{thresholds: thresholds, standards: standards, prediction: response.Prediction}
	d.parts = sorted(func(_ int, part Part) float64 { return part.Cost })
	times := func(arrival scenario.Arrival, costs []float64) []sample {
		switch {
		case costs == nil:
			return nil
		case d.prediction != nil:
			return byCost(d.prediction.draws(d.parts, arrival))
		case arrival == scenario.FirstDue:
			return d.parts
		}
		return sorted(func(row int, _ Part) float64 { return costs[row] })
	}
	var later sync.WaitGroup
	later.Go(func() { d.second = times(scenario.SecondDue, response.Second) })
	later.Go(func() { d.alarm = times(scenario.FullAlarm, response.Alarm) })
	d.first = times(scenario.FirstDue, response.First)
	later.Wait()
	if d.prediction != nil && response.Second != nil {
		d.worst = [2][]float64{response.Second, response.Alarm}
	}
	if response.Travel != nil {
		d.travel = &NewDistribution(weights, response.Travel, nil, nil).samples
	}
	return d
}

// With returns the distribution with other thresholds and standards. A standard with a force or with risks needs its scope.
func (d *Distribution) With(thresholds []float64, standards []scenario.Standard, scopes []Scope) *Distribution {
	with := *d
	with.thresholds, with.standards, with.scopes = thresholds, standards, scopes
	return &with
}

// Whole measures all the demand.
func (d *Distribution) Whole() Measures { return d.measure(d.samples) }

// By measures each of so many groups. groupOf is given a part's row and its Site; a part whose
// group is negative counts in none.
func (d *Distribution) By(groups int, groupOf func(row, site int) int) []Measures {
	split := func(samples []sample) [][]sample {
		parts := make([][]sample, groups)
		for _, s := range samples {
			if group := groupOf(int(s.row), int(s.site)); group >= 0 {
				parts[group] = append(parts[group], s)
			}
		}
		return parts
	}
	first, second, alarm := split(d.first), split(d.second), split(d.alarm)
	parts := first
	if d.prediction != nil {
		parts = split(d.parts)
	}
	var travel [3][][]sample
	if d.travel != nil {
		travel = [3][][]sample{split(d.travel.first), split(d.travel.second), split(d.travel.alarm)}
	}
	measures := make([]Measures, groups)
	for group := range measures {
		of := samples{parts: parts[group], first: first[group], second: second[group], alarm: alarm[group]}
		if d.travel != nil {
			of.travel = &samples{first: travel[0][group], second: travel[1][group], alarm: travel[2][group]}
		}
		measures[group] = d.measure(of)
	}
	return measures
}

func (d *Distribution) measure(of samples) Measures {
	m := Measures{Weight: totalWeight(of.parts), Spread: *spreadOf(of.first), Within: []ShareWithin{}, Standards: []StandardResult{}}
	for _, s := range of.parts {
		if s.service != Served {
			m.UnservedWeight += s.weight
		}
		if s.service == TurnedAway {
			m.TurnedAwayWeight += s.weight
		}
	}
	if d.second != nil {
		m.SecondDue, m.FullAlarm = spreadOf(of.second), spreadOf(of.alarm)
	}
	if d.prediction != nil {
		// A distribution has no worst time, so the greatest median stands for it.
		m.Worst = greatest(of.parts, func(s sample) float64 { return s.cost })
		if d.second != nil {
			m.SecondDue.Worst = greatest(of.parts, func(s sample) float64 { return d.worst[0][s.row] })
			m.FullAlarm.Worst = greatest(of.parts, func(s sample) float64 { return d.worst[1][s.row] })
		}
	}
	for i, weight := range d.within(of, firstDue, d.thresholds) {
		m.Within = append(m.Within, ShareWithin{d.thresholds[i], weight, optional.Ratio(weight, m.Weight)})
	}
	for k := range d.standards {
		m.Standards = append(m.Standards, d.test(of, k))
	}
	return m
}

// within returns the weight whose arrival is within each of the rising thresholds.
func (d *Distribution) within(of samples, t timing, thresholds []float64) []float64 {
	if d.prediction != nil {
		return d.prediction.weightsWithin(of.parts, t, thresholds)
	}
	if t.travelAlone {
		of = *of.travel
	}
	return weightsWithin(map[scenario.Arrival][]sample{scenario.FirstDue: of.first, scenario.SecondDue: of.second, scenario.FullAlarm: of.alarm}[t.arrival], thresholds)
}

// greatest returns the greatest finite cost, or nil.
func greatest(parts []sample, cost func(sample) float64) *float64 {
	most := math.Inf(-1)
	for _, part := range parts {
		if c := cost(part); !math.IsInf(c, 1) {
			most = max(most, c)
		}
	}
	return optional.Finite(most)
}

// Curve returns the share of all the weight within each of the rising costs.
func (d *Distribution) Curve(costs []float64) []float64 {
	shares, total := weightsWithin(d.first, costs), totalWeight(d.first)
	for i := range shares {
		shares[i] /= cmp.Or(total, 1)
	}
	return shares
}

func totalWeight(samples []sample) (total float64) {
	for _, s := range samples {
		total += s.weight
	}
	return total
}

// weightsWithin returns the weight within each of the rising thresholds, from samples by rising
// cost.
func weightsWithin(samples []sample, thresholds []float64) []float64 {
	weights, sum := make([]float64, len(thresholds)), 0.0
	for i, threshold := range thresholds {
		for ; len(samples) > 0 && samples[0].cost <= threshold; samples = samples[1:] {
			if samples[0].service != TurnedAway {
				sum += samples[0].weight
			}
		}
		weights[i] = sum
	}
	return weights
}

// spreadOf takes samples by rising cost. Gini is the mean difference between two people's costs
// over twice the mean cost; in this order the sum over pairs takes one pass.
func spreadOf(samples []sample) *Spread {
	spread, total := new(Spread), totalWeight(samples)
	var reached, sum, differences, worst float64
	for _, s := range samples {
		if math.IsInf(s.cost, 1) {
			spread.UnreachedWeight += s.weight
			continue
		}
		differences += s.weight * (s.cost*reached - sum)
		reached, sum, worst = reached+s.weight, sum+s.weight*s.cost, s.cost
		if spread.Median == nil && reached >= 0.5*total*slack {
			spread.Median = new(s.cost)
		}
		if spread.P90 == nil && reached >= 0.9*total*slack {
			spread.P90 = new(s.cost)
		}
	}
	if reached > 0 {
		spread.Mean, spread.Worst, spread.Gini = new(sum/reached), &worst, new(max(0, differences)/cmp.Or(reached*sum, 1))
	}
	return spread
}
