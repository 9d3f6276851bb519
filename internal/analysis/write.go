package analysis

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/publish"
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

// publish replaces the result's layers, and lists them in the summary.
func (p *pipeline) publish(ctx context.Context, tx pgx.Tx, layers []publish.Layer) ([]publish.Table, error) {
	tables, err := publish.Write(ctx, tx, publish.Result{
		Kind: publish.Run, Name: p.Scenario.Name, Run: p.job.Run, Owner: p.job.Policy.Role, SRID: p.Data.SRID, Layers: layers,
	})
	for _, table := range tables {
		p.Summary.Layers = append(p.Summary.Layers, table.Name)
	}
	return tables, err
}
