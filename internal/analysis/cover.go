package analysis

import (
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/solver"
)

func (p *pipeline) coverModel(g *goal) (solver.Model, error) {
	return nil, fault.Input("%s.kind: %s is not available yet", g.field, g.Kind)
}
