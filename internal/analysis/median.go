package analysis

import (
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/solver"
)

// medianModel translates the ordered median family.
func (p *pipeline) medianModel(g *goal) (solver.Model, error) {
	allocation := solver.Allocation(g.Allocation)
	switch g.Kind {
	case scenario.Center:
		return solver.Center{Allocation: allocation}, nil
	case scenario.Plant:
		return solver.Plant{Allocation: allocation}, nil
	case scenario.Median:
		return solver.Median{Shares: g.Shares, Allocation: allocation}, nil
	}
	model := solver.OrderedMedian{Shares: g.Shares, RankWeights: g.RankWeights, RankPeople: g.RankPeople, Allocation: allocation}
	switch shape := g.Shape; {
	case shape == nil:
	case shape.KCentrum != nil:
		model.Shape = solver.KCentrum{K: *shape.KCentrum}
	case shape.TrimmedMean != nil:
		model.Shape = solver.TrimmedMean(*shape.TrimmedMean)
	case shape.CentDian != nil:
		model.Shape = solver.CentDian{Alpha: *shape.CentDian}
	default:
		model.Shape = solver.Percentile{Percent: *shape.Percentile}
	}
	return model, nil
}
