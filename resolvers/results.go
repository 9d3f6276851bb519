package resolvers

import (
	"cmp"
	"context"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/pgsiting/pgsiting/internal/api/gql"
	"github.com/pgsiting/pgsiting/internal/api/rows"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/output/publish"
	"github.com/pgsiting/pgsiting/internal/output/qgis"
	"github.com/pgsiting/pgsiting/internal/runs"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
)

type rowArgs struct {
	rows.Filter
	gql.Paging
}

func (r resolver) resultFields() []gql.Field {
	const when = " Null until the run has succeeded, and an error once a later run has replaced them."
	return []gql.Field{
		gql.On("stations", "The run's stations and candidates."+when, r.stations),
		gql.On("demand", "The run's demand, each with its first station."+when, r.demand),
		gql.On("allocations", "The run's assignments of demand to stations, as lines."+when, r.allocations),
		gql.Mutation("deleteResult", "Drop a result's layers, and return their names. The record of its runs stays.", r.deleteResult),
	}
}

func (r resolver) stations(ctx context.Context, run *runs.Run, args struct {
	Open *bool `json:"open" doc:"Only the open sites, or with false only the closed."`
	rowArgs
}) (*rows.Page[rows.StationRow], error) {
	args.Test = args.Open
	return rows.Read[rows.StationRow](ctx, r.queue.Pool, run, args.Filter, args.Paging)
}

func (r resolver) demand(ctx context.Context, run *runs.Run, args struct {
	Served *bool `json:"served" doc:"Only the demand that is wholly served, or with false only that of which some or all is not."`
	rowArgs
}) (*rows.Page[rows.DemandRow], error) {
	args.Test = args.Served
	return rows.Read[rows.DemandRow](ctx, r.queue.Pool, run, args.Filter, args.Paging)
}

func (r resolver) allocations(ctx context.Context, run *runs.Run, args rowArgs) (*rows.Page[rows.AllocationRow], error) {
	return rows.Read[rows.AllocationRow](ctx, r.queue.Pool, run, args.Filter, args.Paging)
}

// resultKind is publish.Kind as an enum.
type resultKind string

func (resultKind) Options() []decode.Option {
	return []decode.Option{
		{Name: "RUN", Doc: "The layers of a run."},
		{Name: "STUDY", Doc: "The tables of a study."},
		{Name: "PREPARED", Doc: "Prepared demand or candidates."},
		{Name: "CHECK", Doc: "The findings of a check."},
		{Name: "COMPARISON", Doc: "A comparison of two runs."},
		{Name: "UPLOAD", Doc: "Rows that a client sent, named upload_KEY. They can be deleted, but not read back."},
	}
}

type resultArgs struct {
	Name string     `json:"name" required:"true" doc:"The result's name."`
	Kind resultKind `json:"kind" doc:"What wrote the result. Default: RUN."`
}

func (a resultArgs) kind() publish.Kind {
	return publish.Kind(strings.ToLower(string(cmp.Or(a.Kind, "RUN"))))
}

func (r resolver) deleteResult(ctx context.Context, args resultArgs) (names []string, err error) {
	kind := args.kind()
	err = pgx.BeginFunc(ctx, r.queue.Pool, func(tx pgx.Tx) error {
		tables, err := publish.Delete(ctx, tx, kind, args.Name, "")
		for _, table := range tables {
			names = append(names, table.Name)
		}
		if err != nil {
			return err
		}
		return qgis.Forget(ctx, tx, kind, args.Name, tables)
	})
	if err == nil && names == nil {
		return nil, fault.Input("name: there is no %s result %q; check its name and kind", kind, args.Name)
	}
	return names, err
}
