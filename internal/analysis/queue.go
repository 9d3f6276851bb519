package analysis

import (
	"context"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/solver"
)

func (p *pipeline) queueModel(g *goal) (solver.Model, error) {
	return nil, fault.Input("%s.kind: %s is not available yet", g.field, g.Kind)
}

// simulate adds the queue report to the summary, and runs the simulation if one is asked for.
func (p *pipeline) simulate(context.Context) error { return nil }
