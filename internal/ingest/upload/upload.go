// Package upload keeps the rows that a client sends, for one that cannot reach the database itself.
//
// An upload is a table in the results schema, named by a key that the client derives from its content, so a layer
// that has not changed is sent once. It arrives in parts, and is dropped once it has gone unused for a while.
package upload

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/output/publish"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
)

const (
	prefix     = "upload_"
	maxColumns = 100
	// maxBytes and maxTables bound all uploads together.
	maxBytes  = 4 << 30
	maxTables = 2000
)

var validKey = regexp.MustCompile(`^[a-z0-9_]{1,56}$`)

// Part is some of an upload's rows, or none.
type Part struct {
	Key     string         `json:"key" required:"true" doc:"Names the table, as siting_results.upload_KEY: up to 56 of a-z, 0-9 and _. Put a hash of the columns and rows in it, since rows that have arrived under a key are never replaced."`
	Columns []UploadColumn `json:"columns" required:"true" doc:"The columns, at most 100. The table also has the key fid, which numbers the rows."`
	Total   int            `json:"total" required:"true" min:"1" max:"20000000" doc:"How many rows the whole table has."`
	Offset  int            `json:"offset" min:"0" doc:"How many rows come before these. They are stored only if just so many have arrived. Default: 0."`
	CSV     string         `json:"csv" doc:"Rows as CSV with no heading. An empty field with no quotes is NULL. Leave it out to ask how many rows have arrived."`
}

// UploadColumn is a column of an upload.
type UploadColumn struct { //nolint:revive // GraphQL takes its name.
	Name string     `json:"name" required:"true" doc:"The column's name, of at most 63 bytes."`
	Type ColumnType `json:"type" required:"true" doc:"What it holds."`
	SRID int        `json:"srid" min:"0" doc:"The SRID of a GEOMETRY column. Default: 0."`
}

// ColumnType is what a column of an upload holds.
type ColumnType string

// Options implements decode.Enum.
func (ColumnType) Options() []decode.Option {
	return []decode.Option{
		{Name: "TEXT", Doc: "Text, dates and times included."},
		{Name: "INTEGER", Doc: "Whole numbers of up to 64 bits."},
		{Name: "FLOAT", Doc: "Other numbers."},
		{Name: "BOOLEAN", Doc: "true or false."},
		{Name: "GEOMETRY", Doc: "Shapes in two dimensions, as WKT or hexadecimal WKB."},
	}
}

func (c UploadColumn) sqlType() db.Fragment {
	return map[ColumnType]db.Fragment{
		"TEXT": publish.Text, "INTEGER": "bigint", "FLOAT": publish.Float, "BOOLEAN": publish.Boolean,
		"GEOMETRY": "geometry(Geometry," + db.Int(c.SRID) + ")",
	}[c.Type]
}

// Check implements decode.Checker.
func (p *Part) Check(path string) error {
	if !validKey.MatchString(p.Key) {
		return fault.Input("%skey is %.80q; give up to 56 of a-z, 0-9 and _", path, p.Key)
	}
	if len(p.Columns) > maxColumns {
		return fault.Input("%scolumns has %d; send the %d or fewer that the scenario names", path, len(p.Columns), maxColumns)
	}
	// A column called geom would make the table a layer, which read-only tokens may see.
	taken := []string{"fid", "geom", "tableoid", "ctid", "xmin", "xmax", "cmin", "cmax"}
	for i, column := range p.Columns {
		if len(column.Name) > 63 || slices.Contains(taken, column.Name) {
			return fault.Input("%scolumns[%d].name: %.80q is reserved, repeated or over 63 bytes long; choose another", path, i, column.Name)
		}
		taken = append(taken, column.Name)
	}
	return nil
}

// Upload says how much of a table has arrived.
type Upload struct {
	Rows  int     `json:"rows" doc:"How many rows have arrived: the offset of the next part."`
	Table *string `json:"table" doc:"The name to write in a scenario. Null until all the rows have arrived."`
}

// Receive stores a part, making the table if need be, and marks the upload as used.
func Receive(ctx context.Context, pool *pgxpool.Pool, part Part) (*Upload, error) {
	table, got := publish.Table{Name: prefix + part.Key}, new(Upload)
	if err := Prune(ctx, pool, table.Name); err != nil {
		return nil, err
	}
	err := pgx.BeginFunc(ctx, pool, func(tx pgx.Tx) error {
		if err := open(ctx, tx, table, part); err != nil {
			return err
		}
		if err := tx.QueryRow(ctx, db.SQL("upload.count", db.Parts{"table": table.Ident()})).Scan(&got.Rows); err != nil {
			return err
		}
		if part.CSV != "" && part.Offset == got.Rows && got.Rows < part.Total {
			added, err := store(ctx, tx, table, part)
			if err != nil {
				return err
			}
			got.Rows += added
		}
		if got.Rows > part.Total {
			return fault.Input("total is %d, but the upload would have %d rows; correct it, or use another key", part.Total, got.Rows)
		}
		return nil
	})
	if got.Rows == part.Total {
		got.Table = new(db.ResultsSchema + "." + table.Name)
	}
	return got, err
}

// open locks an upload until tx ends, and leaves a table with the part's columns.
func open(ctx context.Context, tx pgx.Tx, table publish.Table, part Part) error {
	existing, err := publish.Claim(ctx, tx, publish.Upload, table.Name, "")
	if err != nil {
		return err
	}
	layer := publish.Layer{Comment: "Rows that a client sent. pgsiting drops the table when it has gone unused."}
	var names []string
	for _, column := range part.Columns {
		if column.SRID != 0 {
			var known bool
			if err := tx.QueryRow(ctx, db.SQL("upload.known_srid"), column.SRID).Scan(&known); err != nil {
				return err
			} else if !known {
				return fault.Input("srid: the database knows no SRID %d; transform the shapes to another, such as 4326", column.SRID)
			}
		}
		names, layer.Columns = append(names, column.Name), append(layer.Columns, publish.Column{Name: column.Name, Type: column.sqlType()})
	}
	if len(existing) == 0 {
		if err := checkRoom(ctx, tx); err != nil {
			return err
		}
		_, err = publish.Write(ctx, tx, publish.Result{Kind: publish.Upload, Name: table.Name, Layers: []publish.Layer{layer}})
		return err
	}
	var stored []string
	if err := tx.QueryRow(ctx, db.SQL("upload.use"), table.Name).Scan(&stored); err != nil {
		return err
	}
	if !slices.Equal(stored, names) {
		return fault.Input("key: the upload %q has other columns (%s); use another key", part.Key, fault.Few(stored))
	}
	return nil
}

func store(ctx context.Context, tx pgx.Tx, table publish.Table, part Part) (rows int, err error) {
	if err := checkRoom(ctx, tx); err != nil {
		return 0, err
	}
	names := make([]db.Fragment, len(part.Columns))
	for i, column := range part.Columns {
		names[i] = db.Ident(column.Name)
	}
	done, err := tx.Conn().PgConn().CopyFrom(ctx, strings.NewReader(part.CSV), db.SQL("upload.copy", db.Parts{"table": table.Ident(), "columns": db.Join(names, ", ")}))
	// PostGIS calls a shape that it cannot read an internal error.
	if refusal := new(pgconn.PgError); errors.As(err, &refusal) && (strings.HasPrefix(refusal.Code, "22") || refusal.Code == "XX000") {
		return 0, fault.Input("csv: %.200s (%.200s); correct that row", refusal.Message, refusal.Where)
	}
	return int(done.RowsAffected()), err
}

func checkRoom(ctx context.Context, tx pgx.Tx) error {
	var tables, bytes int64
	if err := tx.QueryRow(ctx, db.SQL("upload.held")).Scan(&tables, &bytes); err != nil {
		return err
	}
	if tables > maxTables || bytes >= maxBytes {
		return fault.Input("the uploads of the last hour fill all the room that they have (%d tables or %d GiB); wait, or load the data with pgsiting import", maxTables, maxBytes>>30)
	}
	return nil
}

// Prune drops the uploads that have gone unused for 30 days. Of those unused for an hour, it also drops the
// least recently used while all hold over half their room. It spares the named table, and any that is in use or has a view.
func Prune(ctx context.Context, pool *pgxpool.Pool, spared string) error {
	rows, _ := pool.Query(ctx, db.SQL("upload.stale"), maxTables/2, int64(maxBytes/2), spared)
	stale, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		return err
	}
	for _, name := range stale {
		err := pgx.BeginFunc(ctx, pool, func(tx pgx.Tx) error {
			if _, err := publish.Claim(ctx, tx, publish.Upload, name, ""); err != nil {
				return err
			}
			// A client may have asked for it since the list was made.
			var idle bool
			if err := tx.QueryRow(ctx, db.SQL("upload.idle"), name).Scan(&idle); err != nil || !idle {
				return err
			}
			_, err := publish.Delete(ctx, tx, publish.Upload, name, "")
			return err
		})
		if err != nil && !fault.IsInput(err) && db.Code(err) != db.LockTimeout {
			return err
		}
	}
	return nil
}
