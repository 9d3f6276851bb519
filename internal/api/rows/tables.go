package rows

import (
	"context"
	"encoding/json"
	"strconv"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/api/gql"
	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/output/publish"
)

// ResultTable describes a table of a result, for a client that copies it.
type ResultTable struct {
	Name      string         `json:"name" doc:"Its name in schema siting_results."`
	Suffix    string         `json:"suffix" doc:"What follows the result's name, such as stations. Empty for a table that has the bare name."`
	WrittenBy string         `json:"writtenBy" id:"true" doc:"The run or study that wrote it."`
	Geometry  *string        `json:"geometry" doc:"The type of its geometry, such as MultiPolygon. Null if it has none."`
	SRID      *int           `json:"srid" doc:"The SRID of its geometry."`
	Columns   []ResultColumn `json:"columns" doc:"The columns that pgsiting writes, but for fid and the geometry."`
}

// ResultColumn describes a column of a ResultTable.
type ResultColumn struct {
	Name    string `json:"name" doc:"The column's name."`
	Type    string `json:"type" doc:"Its SQL type, such as double precision."`
	Comment string `json:"comment" doc:"What it means."`
}

// ResultRows is a stretch of a ResultTable.
type ResultRows struct {
	Next *string           `json:"next" id:"true" doc:"What to give as after for the next page. Null on the last one."`
	Rows []json.RawMessage `json:"rows" doc:"Each row as a list: the values of the table's columns and then, if it has geometry, that as hexadecimal WKB."`
}

// Tables lists the tables of a result. It is empty for an unknown name.
func Tables(ctx context.Context, q db.Querier, kind publish.Kind, name string) ([]ResultTable, error) {
	return findTables(ctx, q, kind, name, "")
}

func findTables(ctx context.Context, q db.Querier, kind publish.Kind, result, table string) ([]ResultTable, error) {
	found, _ := q.Query(ctx, db.SQL("rows.tables"), kind, result, table)
	return pgx.CollectRows(found, pgx.RowToStructByPos[ResultTable])
}

// Values returns a page of any result's table, in its own SRID. It refuses one that writtenBy, if given, did not write.
func Values(ctx context.Context, pool *pgxpool.Pool, name, writtenBy string, paging gql.Paging) (*ResultRows, error) {
	after, err := gql.Serial("after", paging.After)
	if err != nil {
		return nil, err
	}
	page := &ResultRows{Rows: []json.RawMessage{}}
	err = pgx.BeginTxFunc(ctx, pool, pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly}, func(tx pgx.Tx) error {
		tables, err := findTables(ctx, tx, "", "", name)
		switch {
		case err != nil:
			return err
		case len(tables) == 0:
			return fault.Input("table: no result has a table %.80q; give a name from resultTables", name)
		case writtenBy != "" && writtenBy != tables[0].WrittenBy:
			return fault.Input("the table %s was replaced by run %s of the same name; run again under a name of your own", name, tables[0].WrittenBy)
		}
		var values []db.Fragment
		for _, column := range tables[0].Columns {
			values = append(values, "to_json("+db.Ident("t", column.Name)+")")
		}
		if tables[0].Geometry != nil {
			values = append(values, "to_json(encode(ST_AsBinary(t.geom), 'hex'))")
		}
		var (
			fid, last int64
			row       string
		)
		found, _ := tx.Query(ctx, db.SQL("rows.values", db.Parts{"table": db.Ident(db.ResultsSchema, name), "values": db.Join(values, ", ")}), after, paging.Size()+1)
		_, err = pgx.ForEachRow(found, []any{&fid, &row}, func() error {
			if len(page.Rows) == paging.Size() {
				page.Next = new(strconv.FormatInt(last, 10))
			} else {
				page.Rows, last = append(page.Rows, json.RawMessage(row)), fid
			}
			return nil
		})
		return err
	})
	return page, err
}
