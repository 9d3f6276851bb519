package solver

import (
	"math"
	"slices"
)

// coverOracle values plans straight from the definitions of the covering models.
type coverOracle struct{ *toyTown }

func (o coverOracle) cutoff(demand int) float64 {
	switch d := o.Demand; {
	case d.Cutoffs != nil && !math.IsNaN(d.Cutoffs[demand]):
		return d.Cutoffs[demand]
	case d.Cutoff != nil:
		return *d.Cutoff
	}
	return math.MaxFloat64
}

// within lists the cost of each unit within limit of a demand, rising.
func (o coverOracle) within(units []int, demand int, limit float64) (costs []float64) {
	for j, n := range units {
		if cost := o.costs[demand][j]; cost <= min(limit, o.cutoff(demand)) {
			costs = append(costs, slices.Repeat([]float64{cost}, n)...)
		}
	}
	slices.Sort(costs)
	return costs
}

// covered returns the weight with at least depth units within limit, and whether that is every demand.
func (o coverOracle) covered(units []int, limit float64, depth int) (weight float64, all bool) {
	all = true
	for i, w := range o.Demand.Weights {
		if len(o.within(units, i, limit)) >= depth {
			weight += w
		} else {
			all = false
		}
	}
	return weight, all
}

func (o coverOracle) credit(decay *Decay, demand int, cost float64) float64 {
	if decay == nil || cost <= decay.FullWithin {
		return 1
	}
	x := (cost - decay.FullWithin) / (o.cutoff(demand) - decay.FullWithin)
	return map[DecayShape]float64{DecayLinear: 1 - x, DecayPower: 1 - x*x, DecayExponential: math.Exp(-3 * x)}[decay.Shape]
}

// served tries every whole assignment. It returns the most credit, and whether all demand can be served.
func (o coverOracle) served(units []int, decay *Decay) (best float64, all bool) {
	room := make([]float64, len(units))
	for j, site := range o.Sites {
		if room[j] = math.Inf(1); site.Capacity != nil {
			room[j] = *site.Capacity
		}
	}
	var assign func(i int, credit float64, whole bool)
	assign = func(i int, credit float64, whole bool) {
		if i == len(o.costs) {
			best, all = max(best, credit), all || whole
			return
		}
		assign(i+1, credit, false)
		for j, cost := range o.costs[i] {
			if load := o.loads()[i]; units[j] > 0 && cost <= o.cutoff(i) && load <= room[j] {
				room[j] -= load
				assign(i+1, credit+o.Demand.Weights[i]*o.credit(decay, i, cost), whole)
				room[j] += load
			}
		}
	}
	assign(0, 0, true)
	return best, all
}

// value gives a plan's minimised value, and whether it meets the model's own rules.
func (o coverOracle) value(units []int) (toyValue, bool) {
	total, open := 0.0, (&Result{Units: units}).Open()
	for _, w := range o.Demand.Weights {
		total += w
	}
	capacitated := slices.ContainsFunc(o.Sites, func(s Site) bool { return s.Capacity != nil })
	once, all := o.covered(units, math.Inf(1), 1)
	switch m := o.Model.(type) {
	case SetCover:
		price := float64(len(open))
		if slices.ContainsFunc(o.Sites, func(s Site) bool { return s.Cost > 0 }) {
			price = 0
			for _, j := range open {
				price += o.Sites[j].Cost
			}
		}
		if capacitated {
			once, all = o.served(units, nil)
		}
		return toyValue{objective: price}, all || m.Share != nil && once >= *m.Share*total
	case MaxCover:
		credit := 0.0
		for i, w := range o.Demand.Weights {
			if costs := o.within(units, i, math.Inf(1)); costs != nil {
				credit += w * o.credit(m.Decay, i, costs[0])
			}
		}
		if capacitated {
			credit, _ = o.served(units, m.Decay)
		}
		return toyValue{objective: -credit}, true
	case BackupCover:
		twice, _ := o.covered(units, math.Inf(1), 2)
		return toyValue{objective: -twice}, all
	case DoubleStandard:
		near, _ := o.covered(units, m.ShortCutoff, 1)
		twice, _ := o.covered(units, m.ShortCutoff, 2)
		return toyValue{objective: -twice}, all && near >= m.Share*total
	case Dispersion:
		least := math.Inf(1)
		for n, j := range open {
			for _, k := range open[:n] {
				least = min(least, math.Hypot(o.Sites[j].Point.X-o.Sites[k].Point.X, o.Sites[j].Point.Y-o.Sites[k].Point.Y))
			}
		}
		if len(open) < 2 {
			least = 0
		}
		return toyValue{objective: -least}, true
	}
	radius := 0.0
	for i := range o.costs {
		if costs := o.within(units, i, math.Inf(1)); costs != nil {
			radius = max(radius, costs[0])
		}
	}
	return toyValue{total - once, radius}, true
}

// reliable gives a plan's three parts, all minimised.
func (o coverOracle) reliable(units []int) (parts [3]float64) {
	m, counting := o.Model.(ReliableCover), make([]int, len(units))
	for _, j := range (&Result{Units: units}).Open() {
		parts[1] += o.Sites[j].Cost + m.VehicleCost
	}
	for i, w := range o.Demand.Weights {
		for j := range units {
			if counting[j] = units[j]; m.Reliability(i, j) < m.MinReliability {
				counting[j] = 0
			}
		}
		need, costs := max(1, int(math.Ceil(w/m.CallsPerStation))), o.within(counting, i, math.Inf(1))
		if len(costs) >= need {
			parts[0] -= w
		}
		for _, cost := range costs[:min(need, len(costs))] {
			parts[1], parts[2] = parts[1]+m.VariableCost*w/float64(need)*cost, max(parts[2], cost)
		}
	}
	return parts
}
