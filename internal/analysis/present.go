package analysis

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/pgsiting/pgsiting/internal/layers"
)

// present does the slow work of showing a result, and returns the step that stores it.
func (p *pipeline) present(context.Context) (store func(context.Context, pgx.Tx) error, err error) {
	all := layers.Of(p.Outcome)
	return func(ctx context.Context, tx pgx.Tx) error {
		_, err := p.publish(ctx, tx, all)
		return err
	}, nil
}
