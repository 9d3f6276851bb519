package publish

import (
	"bytes"
	"context"
	"fmt"
	"io"

	"github.com/jackc/pgx/v5"

	"github.com/pgsiting/pgsiting/internal/db"
)

// copyRows uses COPY's text format, in which the server converts keys to whatever type they had.
func copyRows(ctx context.Context, tx pgx.Tx, table Table, layer Layer) error {
	if layer.Rows == 0 {
		return nil
	}
	reader := &rowReader{rows: layer.Rows}
	var names []db.Fragment
	for _, column := range layer.Columns {
		if column.Value != nil {
			names, reader.values = append(names, db.Ident(column.Name)), append(reader.values, column.Value)
		}
	}
	if layer.Geom != nil {
		names, reader.values = append(names, "geom"), append(reader.values, func(row int) any { return layer.Geom(row) })
	}
	_, err := tx.Conn().PgConn().CopyFrom(ctx, reader, string("COPY "+table.Ident()+" ("+db.Join(names, ", ")+") FROM STDIN"))
	return err
}

// rowReader formats rows as they are asked for, so that a large layer is never held whole.
type rowReader struct {
	values     []func(row int) any
	next, rows int
	pending    bytes.Buffer
}

func (r *rowReader) Read(p []byte) (n int, err error) {
	// pgconn reads on a goroutine of its own, where a panic would end the whole server.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("row %d: %v", r.next, cause)
		}
	}()
	for ; r.pending.Len() < len(p) && r.next < r.rows; r.next++ {
		line := r.pending.AvailableBuffer()
		for _, value := range r.values {
			line = append(db.AppendCopyValue(line, value(r.next)), '\t')
		}
		line[len(line)-1] = '\n'
		r.pending.Write(line)
	}
	if r.pending.Len() == 0 {
		return 0, io.EOF
	}
	return r.pending.Read(p)
}
