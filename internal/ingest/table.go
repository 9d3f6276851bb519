package ingest

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// Table is a table to write. Its rows come from Rows or from Copy, and then from Fill; all are optional.
type Table struct {
	Schema, Name string
	// Comment says what it holds. The mark of an import is added to it.
	Comment string
	Columns []Column
	// Key names the column that is to be the primary key. If it is "", or the column proves to have
	// repeats or gaps, the rows are numbered in a further column, fid.
	Key string
	// Rows yields a value for each column, as [db.AppendCopyValue] takes them: a geometry is EWKB in a []byte,
	// and an array is its text. The slice may be used again for the next row.
	Rows iter.Seq[[]any]
	// Copy writes the rows in the text format of COPY, or in the binary one if Binary is set.
	Copy   func(w io.Writer) error
	Binary bool
	// Fill inserts or updates rows by SQL, before the indexes are built.
	Fill func(ctx context.Context, table db.Fragment) error
}

// Column is a column of a [Table].
type Column struct {
	Name string      `json:"name"`
	Type db.Fragment `json:"type"`
	// Heading is what the file calls it, if it is in the file.
	Heading string `json:"heading,omitempty"`
	// Comment says what it holds, or how it was read.
	Comment string `json:"comment,omitempty"`
}

// GeometryName is the name of the column that [Geometry] returns.
const GeometryName = "geom"

// Geometry returns the column geom, for a PostGIS type such as Point. Every geometry column gets a spatial index.
func Geometry(kind db.Fragment, srid int) Column {
	return Column{Name: GeometryName, Type: "geometry(" + kind + "," + db.Int(srid) + ")"}
}

// Written is a table that has been written.
type Written struct {
	// Table is its qualified name, as a scenario takes it.
	Table    string   `json:"table"`
	Rows     int      `json:"rows"`
	Key      string   `json:"key"`
	Replaced bool     `json:"replaced"`
	Columns  []Column `json:"columns"`
	// Ident is its name for SQL.
	Ident db.Fragment `json:"-"`
}

// Write creates or replaces a table, with its schema if need be, fills it, indexes it and adds it to the account.
func (j *Job) Write(ctx context.Context, table Table) (*Written, error) {
	written := &Written{Table: spell(table.Schema, table.Name), Ident: db.Ident(table.Schema, table.Name), Key: table.Key, Columns: slices.Clone(table.Columns)}
	if err := j.write(ctx, table, written); err != nil {
		return nil, explain(written.Table, err)
	}
	j.Account.Tables = append(j.Account.Tables, written)
	return written, nil
}

func spell(schema, name string) string { return catalog.Spell(schema) + "." + catalog.Spell(name) }

func (j *Job) write(ctx context.Context, table Table, written *Written) (err error) {
	if written.Replaced, err = j.Claim(ctx, table.Schema, table.Name); err != nil {
		return err
	}
	if table.Key == "" {
		written.addRowNumber()
	}
	if written.Replaced {
		err = j.refit(ctx, written)
	} else {
		err = j.create(ctx, table.Schema, written)
	}
	if err != nil {
		return err
	}
	if table.Key == "" {
		if err := j.exec(ctx, "ingest.number_rows", written, db.Parts{"key": db.Ident(written.Key)}); err != nil {
			return err
		}
	}
	if err := j.copyRows(ctx, table, written); err != nil {
		return err
	}
	if table.Fill != nil {
		if err := table.Fill(ctx, written.Ident); err != nil {
			return err
		}
		if err := j.Tx.QueryRow(ctx, string("SELECT count(*) FROM "+written.Ident)).Scan(&written.Rows); err != nil {
			return err
		}
	}
	j.Progress("Indexing "+written.Table, 0)
	if err := j.addKey(ctx, written); err != nil {
		return err
	}
	j.Progress("Indexing "+written.Table, 0.3)
	return j.finish(ctx, table, written)
}

// exec runs a named statement on a table.
func (j *Job) exec(ctx context.Context, query string, table *Written, parts ...db.Parts) error {
	_, err := j.Tx.Exec(ctx, db.SQL(query, append(parts, db.Parts{"table": table.Ident})...))
	return err
}

// addRowNumber makes a new first column the key.
func (w *Written) addRowNumber() {
	taken := map[string]bool{}
	for _, column := range w.Columns {
		taken[column.Name] = true
	}
	w.Key = freeName("fid", taken)
	w.Columns = slices.Insert(w.Columns, 0, Column{Name: w.Key, Type: "integer", Comment: "the row's number"})
}

func (j *Job) create(ctx context.Context, schema string, table *Written) error {
	var exists bool
	if err := j.Tx.QueryRow(ctx, db.SQL("ingest.schema_exists"), schema).Scan(&exists); err != nil {
		return err
	}
	if !exists { // IF NOT EXISTS alone would ask for the right to create schemas.
		if err := db.Lock(ctx, j.Tx, "import:"+schema); err != nil {
			return err
		}
		if _, err := j.Tx.Exec(ctx, string("CREATE SCHEMA IF NOT EXISTS "+db.Ident(schema))); err != nil {
			return err
		}
	}
	definitions := make([]db.Fragment, len(table.Columns))
	for i, column := range table.Columns {
		definitions[i] = db.Ident(column.Name) + " " + column.Type
	}
	return j.exec(ctx, "ingest.create", table, db.Parts{"columns": db.Join(definitions, ", ")})
}

// copyRows freezes the rows as it writes them, so that a run whose snapshot is older never finds the table empty.
func (j *Job) copyRows(ctx context.Context, table Table, written *Written) error {
	produce := table.Copy
	if table.Rows != nil {
		produce = func(w io.Writer) error { return writeRows(w, table.Rows) }
	}
	if produce == nil {
		return nil
	}
	names := make([]db.Fragment, len(table.Columns))
	for i, column := range table.Columns {
		names[i] = db.Ident(column.Name)
	}
	format := db.Fragment("text")
	if table.Binary {
		format = "binary"
	}
	reader, writer := io.Pipe()
	produced := make(chan error)
	go func() {
		err := produce(writer)
		writer.CloseWithError(err)
		produced <- err
	}()
	tag, err := j.Tx.Conn().PgConn().CopyFrom(ctx, reader,
		db.SQL("ingest.copy", db.Parts{"table": written.Ident, "columns": db.Join(names, ", "), "format": format}))
	reader.Close()
	if cause := <-produced; cause != nil && !errors.Is(cause, io.ErrClosedPipe) {
		return cause
	}
	written.Rows = int(tag.RowsAffected())
	return err
}

func writeRows(w io.Writer, rows iter.Seq[[]any]) error {
	buffered := bufio.NewWriterSize(w, 1<<16)
	for row := range rows {
		line := buffered.AvailableBuffer()
		for _, value := range row {
			line = append(db.AppendCopyValue(line, value), '\t')
		}
		line[len(line)-1] = '\n'
		if _, err := buffered.Write(line); err != nil {
			return err
		}
	}
	return buffered.Flush()
}

func (j *Job) addKey(ctx context.Context, table *Written) error {
	const repeated, null, tooLong = "23505", "23502", "54000"
	add := func() error {
		return j.try(ctx, "ALTER TABLE "+table.Ident+" ADD PRIMARY KEY ("+db.Ident(table.Key)+")")
	}
	if err := add(); !slices.Contains([]string{repeated, null, tooLong}, db.Code(err)) {
		return err
	}
	if j.Key != "" {
		return fault.Input("--key: column %s has repeats or gaps; name a column with a different value in each row, or leave --key out", table.Key)
	}
	j.NoteNoKey(table.Key)
	table.addRowNumber()
	if err := j.exec(ctx, "ingest.add_row_number", table, db.Parts{"key": db.Ident(table.Key)}); err != nil {
		return err
	}
	return add()
}

// NoteNoKey says that a column which looks like the key is none.
func (j *Job) NoteNoKey(column string) {
	j.Note("Column %s has repeats or gaps, so the rows' numbers are the key.", column)
}

// finish adds the spatial index, the comments with the mark, and statistics for the planner.
func (j *Job) finish(ctx context.Context, table Table, written *Written) error {
	comment := strings.TrimSpace(fmt.Sprintf("%s %s from %s.", table.Comment, mark, filepath.Base(j.Path)))
	statements := []db.Fragment{"COMMENT ON TABLE " + written.Ident + " IS " + db.Literal(strings.ToValidUTF8(comment, "?"))}
	for _, column := range written.Columns {
		index := "CREATE INDEX ON " + written.Ident + " USING gist (" + db.Ident(column.Name) + ")"
		switch kind := strings.ToLower(string(column.Type)); {
		case strings.HasPrefix(kind, "geometry(point") && written.Rows > mostIndexedPoints && !j.Index:
			j.Note("%s has no spatial index, which only maps of so many points need. Use --index, or run: %s", written.Table, index)
		case strings.HasPrefix(kind, "geometry"):
			statements = append(statements, index)
		}
		comment := column.Comment
		if column.Heading != "" {
			comment = column.Heading
		}
		statements = append(statements, "COMMENT ON COLUMN "+written.Ident+"."+db.Ident(column.Name)+" IS "+db.Literal(comment))
	}
	_, err := j.Tx.Exec(ctx, string(db.Join(append(statements, "ANALYZE "+written.Ident), ";")))
	return err
}

// mostIndexedPoints is the size above which a table of points gets a spatial index only on request. The index
// takes longer than all the rest of such an import, and runs read the whole table without it.
const mostIndexedPoints = 200_000

func explain(table string, err error) error {
	switch db.Code(err) {
	case "":
		return err
	case "54000", "54011":
		return fault.Input("%s would be wider than PostgreSQL allows (%w); remove columns, or give a matrix a row for each pair", table, err)
	case db.LockTimeout:
		return fault.Input("%s is held by another connection, perhaps a run or an edit in QGIS (%w); end that transaction, or name another table with --table", table, err)
	case db.NoPrivilege, db.ReadOnly:
		return fault.Input("this role may not write %s (%w); name a table in a schema of your own with --table, or connect as another role", table, err)
	}
	return fmt.Errorf("writing %s: %w", table, err)
}
