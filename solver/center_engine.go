package solver

import (
	"context"

	"github.com/pgsiting/pgsiting/solver/internal/core"
	"github.com/pgsiting/pgsiting/solver/internal/cover"
)

// Solve implements core.Engine.
func (m *centerModel) Solve(ctx context.Context, run *core.Run) (bool, error) {
	return len(m.Shares) == 1 && cover.SolveCenter(ctx, run, m.Matrix), nil
}
