package travel

import (
	"github.com/pgsiting/pgsiting/internal/source"
)

// Digest covers the roads or the matrix, and the calibration. It does not depend on the order in which rows were read.
func (t *Travel) Digest() (sum source.Digest) {
	add := func(numbers ...float64) {
		var one source.Digest
		one.Add(numbers...)
		sum += one
	}
	switch read := t.costSource.(type) {
	case *byRoad:
		for k, p := range read.periods {
			for _, a := range p.Arcs {
				add(float64(k), a.Cost)
			}
			for at := range p.Edges {
				e := &p.Edges[at]
				var road source.Digest
				road.Add(float64(k), e.Forward, e.Backward, float64(e.Access))
				for _, point := range e.Line {
					road.Add(point.X, point.Y)
				}
				sum += road
			}
		}
	case *matrix:
		keys := make([]source.Digest, len(read.numbers))
		for key, number := range read.numbers {
			keys[number].AddText(key)
		}
		for k, period := range read.costs {
			for j, costs := range period {
				for at, cost := range costs {
					add(float64(k), float64(j), float64(keys[read.demands[j][at]]), cost)
				}
			}
		}
	}
	if c := t.Calibrated; c != nil {
		add(c.Model.Curve.Offset, c.Model.Curve.Slope, c.Model.Curve.Knee)
	}
	return sum
}
