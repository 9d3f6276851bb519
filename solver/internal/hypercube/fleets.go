package hypercube

// A fleet is a set of units that share calls with each other and with no other
// unit, renumbered from zero.
type fleet struct {
	System
	units     []int32 // the whole system's number for each unit
	districts []int   // and for each district
	rate      float64
	padded    bool
	prompt    [][]float64 // scratch for Solver.solve
}

// A splitter divides a system into fleets.
type splitter struct {
	whole fleet
}

// fleets returns the fleets of sys, leaving out districts that no unit reaches.
// With pad, every Order is completed by the units that it lacks.
func (s *splitter) fleets(sys *System, pad bool) []*fleet {
	for d := range sys.Districts {
		if len(sys.Districts[d].Order) < sys.Units {
			return separate(sys, pad)
		}
	}
	if sys.Units == 0 {
		return nil
	}
	f := &s.whole
	f.System, f.units, f.districts, f.rate = *sys, f.units[:0], f.districts[:0], 0
	for u := range int32(sys.Units) {
		f.units = append(f.units, u)
	}
	for d := range sys.Districts {
		f.districts = append(f.districts, d)
		f.rate += sys.Districts[d].Rate
	}
	return []*fleet{f}
}

// Fleets labels each unit with the lowest unit that it shares calls with,
// directly or through others.
func (s *System) Fleets() []int32 {
	label := make([]int32, s.Units)
	for u := range label {
		label[u] = int32(u)
	}
	root := func(u int32) int32 {
		for label[u] != u {
			label[u] = label[label[u]]
			u = label[u]
		}
		return u
	}
	for d := range s.Districts {
		order := s.Districts[d].Order
		for m := 1; m < len(order); m++ {
			a, b := root(order[m-1]), root(order[m])
			label[max(a, b)] = min(a, b)
		}
	}
	for u := range label {
		label[u] = root(int32(u))
	}
	return label
}

func separate(sys *System, pad bool) []*fleet {
	var fleets []*fleet
	of, local := make([]*fleet, sys.Units), make([]int32, sys.Units)
	for u, first := range sys.Fleets() {
		if int(first) == u {
			of[u] = &fleet{System: System{Service: sys.Service, Lose: sys.Lose}}
			fleets = append(fleets, of[u])
		}
		f := of[first]
		of[u], local[u] = f, int32(f.Units)
		f.units = append(f.units, int32(u))
		f.Units++
	}
	orders := make([]int32, 0, len(sys.Districts)*sys.Units)
	listed := make([]bool, sys.Units)
	for d, district := range sys.Districts {
		if len(district.Order) == 0 {
			continue
		}
		f, start := of[district.Order[0]], len(orders)
		for _, u := range district.Order {
			orders = append(orders, local[u])
		}
		if pad && len(district.Order) < f.Units {
			f.padded = true
			orders = appendMissing(orders, orders[start:], listed[:f.Units])
			district.Service = repeatLast(district.Service, f.Units)
		}
		district.Order = orders[start:]
		f.Districts, f.districts = append(f.Districts, district), append(f.districts, d)
		f.rate += district.Rate
	}
	return fleets
}

// appendMissing appends the units that order lacks. listed is scratch, one entry a unit.
func appendMissing(to, order []int32, listed []bool) []int32 {
	clear(listed)
	for _, u := range order {
		listed[u] = true
	}
	for u, ok := range listed {
		if !ok {
			to = append(to, int32(u))
		}
	}
	return to
}

// repeatLast returns a copy of values lengthened to n by its last entry.
func repeatLast(values []float64, n int) []float64 {
	if len(values) == 0 {
		return nil
	}
	longer := make([]float64, n)
	for m := range longer {
		longer[m] = values[min(m, len(values)-1)]
	}
	return longer
}
