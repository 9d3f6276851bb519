package resolvers

import (
	"context"

	"github.com/pgsiting/pgsiting/internal/api/gql"
	"github.com/pgsiting/pgsiting/internal/api/rows"
	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/ingest/upload"
)

// transferFields move whole tables to and from a client that has no login to the database.
func (r resolver) transferFields() []gql.Field {
	return []gql.Field{
		gql.Mutation("upload", "Send rows for a scenario to read, a part at a time. The table is dropped after 30 days without this call, or sooner if room runs short.", r.upload),
		gql.Query("resultTables", "The tables of a result. Empty if there is no such result.", r.resultTables),
		gql.Query("resultRows", "The rows of one of resultTables.", r.resultRows),
		gql.Query("databaseId", "Tells whether a connection of yours leads to the server's database: there, md5(extract(epoch FROM pg_postmaster_start_time()) || current_database()) is equal to it.", r.databaseID),
	}
}

func (r resolver) upload(ctx context.Context, part upload.Part) (*upload.Upload, error) {
	return upload.Receive(ctx, r.queue.Pool, part)
}

func (r resolver) resultTables(ctx context.Context, args resultArgs) ([]rows.ResultTable, error) {
	return rows.Tables(ctx, r.queue.Pool, args.kind(), args.Name)
}

func (r resolver) resultRows(ctx context.Context, args struct {
	Table     string `json:"table" required:"true" doc:"The table's name."`
	WrittenBy string `json:"writtenBy" id:"true" doc:"The run or study that must have written it, so that no page comes from a later one."`
	gql.Paging
}) (*rows.ResultRows, error) {
	return rows.Values(ctx, r.queue.Pool, args.Table, args.WrittenBy, args.Paging)
}

func (r resolver) databaseID(ctx context.Context, _ struct{}) (id string, err error) {
	err = r.queue.Pool.QueryRow(ctx, db.SQL("db.identity")).Scan(&id)
	return id, err
}
