package analysis

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/pgsiting/pgsiting/internal/outcome"
)

// write publishes the result and ends the run, in one transaction.
func (p *pipeline) write(ctx context.Context) error {
	store := p.keepTrial
	if !p.job.Trial {
		var err error
		if store, err = p.present(ctx); err != nil {
			return err
		}
	}
	p.report(outcome.Writing, 0.5)
	return pgx.BeginTxFunc(ctx, p.job.Pool, pgx.TxOptions{IsoLevel: pgx.ReadCommitted}, func(tx pgx.Tx) error {
		if err := store(ctx, tx); err != nil {
			return err
		}
		p.Summary.Seconds.Write = p.lap()
		if p.job.Finish == nil {
			return nil
		}
		return p.job.Finish(ctx, tx, p.Summary)
	})
}
