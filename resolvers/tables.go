package resolvers

import (
	"context"
	"errors"
	"slices"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/semaphore"

	"github.com/pgsiting/pgsiting/internal/catalog"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/graph"
	"github.com/pgsiting/pgsiting/internal/prepare"
)

// preparingAtOnce keeps long steps, which each hold a connection, from starving other requests.
const preparingAtOnce = 2

func (r resolver) tableFields() []graph.Field {
	turns := semaphore.NewWeighted(preparingAtOnce)
	return []graph.Field{
		graph.Query("tables", "The tables and views that a scenario may name, by schema and name. For the next page, give the last one's table as after.", r.tables),
		graph.Mutation("prepare", "Make candidates or demand from a map, screen candidates, or calibrate travel. It writes a table, and answers when that is done.",
			func(ctx context.Context, args struct {
				Step prepare.Preparation `json:"step" required:"true" doc:"The name of the table to write, and one step."`
			}) (*prepare.Prepared, error) {
				if err := turns.Acquire(ctx, 1); err != nil {
					return nil, err
				}
				defer turns.Release(1)
				return r.prepare(ctx, &args.Step)
			}),
	}
}

func (r resolver) prepare(ctx context.Context, step *prepare.Preparation) (*prepare.Prepared, error) {
	limit := r.queue.Settings.MaxRunTime
	if limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	result, err := prepare.Run(ctx, r.queue.Pool, r.queue.Policy(), step)
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return nil, fault.Input("the step took longer than this server's limit of %s, and wrote nothing; use larger cells, or run it with pgsiting prepare", limit)
	}
	return result, err
}

func (r resolver) tables(ctx context.Context, args struct {
	Schema  string `json:"schema" doc:"Only the tables of this schema."`
	Spatial *bool  `json:"spatial" doc:"Only the tables with (true) or without (false) a geometry or geography column."`
	graph.Paging
}) (tables []catalog.SourceTable, err error) {
	err = pgx.BeginTxFunc(ctx, r.queue.Pool, pgx.TxOptions{AccessMode: pgx.ReadOnly}, func(tx pgx.Tx) (err error) {
		tables, err = catalog.New(tx, r.queue.Policy()).List(ctx)
		return err
	})
	if err != nil {
		return nil, err
	}
	last := slices.IndexFunc(tables, func(t catalog.SourceTable) bool { return t.Table == args.After })
	if args.After != "" && last < 0 {
		return nil, fault.Input("after is %.80q; give a table from an earlier reply", args.After)
	}
	tables = slices.DeleteFunc(tables[last+1:], func(t catalog.SourceTable) bool {
		return args.Schema != "" && t.Schema != args.Schema || args.Spatial != nil && t.Spatial != *args.Spatial
	})
	return tables[:min(len(tables), args.Size())], nil
}
