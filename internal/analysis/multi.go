package analysis

import (
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/solver"
)

func (p *pipeline) multiModel(g *goal) (solver.Model, error) {
	return nil, fault.Input("%s.kind: %s is not available yet", g.field, g.Kind)
}

func (p *pipeline) demandAtFault(*solver.InfeasibleError) *source.Demand { return p.Demand }
