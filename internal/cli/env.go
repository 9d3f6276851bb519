package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/db/localpg"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
)

// env is what a command works with.
type env struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	// url names the database. If it is empty, the PG* variables do.
	url  string
	pool *pgxpool.Pool
	// local is the folder of a private database that takes the place of url, and private is its server once started.
	local   string
	private *localpg.Cluster
}

// database connects and brings the product's schemas up to date. The pool is closed when the command ends.
func (e *env) database(ctx context.Context) (_ *pgxpool.Pool, err error) {
	if e.pool != nil {
		return e.pool, nil
	}
	if _, err := e.connect(ctx); err != nil {
		return nil, err
	}
	return e.pool, db.Migrate(ctx, e.pool)
}

// connect is database for a command that needs none of the product's schemas. A private database always has them.
func (e *env) connect(ctx context.Context) (_ *pgxpool.Pool, err error) {
	if e.pool != nil {
		return e.pool, nil
	}
	if e.local != "" && e.private == nil {
		if err := e.startPrivate(ctx, e.local, 0); err != nil {
			return nil, err
		}
	}
	if e.pool, err = db.Open(ctx, e.url); err != nil || e.private == nil {
		return e.pool, err
	}
	return e.pool, db.Migrate(ctx, e.pool)
}

func (e *env) close() {
	if e.pool != nil {
		e.pool.Close()
		e.pool = nil
	}
	if e.private != nil {
		if err := e.private.Close(); err != nil {
			fmt.Fprintf(e.stderr, "pgsiting: %v\n", err)
		}
		e.private = nil
	}
}

// read decodes and checks a JSON file, or standard input if path is "-".
func (e *env) read(path string, target any) error {
	return e.readEdited(path, target, func(data []byte) []byte { return data })
}

// readEdited is read for a file whose text flags may change before it is checked.
func (e *env) readEdited(path string, target any, edit func([]byte) []byte) (err error) {
	var data []byte
	if path == "-" {
		path = "standard input"
		data, err = io.ReadAll(e.stdin)
	} else {
		data, err = os.ReadFile(path)
	}
	if cause := new(fs.PathError); errors.As(err, &cause) {
		return fault.Input("cannot read %s: %w; give the path of a JSON file, or - for standard input", path, cause.Err)
	}
	if err == nil {
		err = decode.JSON(edit(data), target)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// printJSON writes a value to standard output.
func (e *env) printJSON(value any) error {
	encoder := json.NewEncoder(e.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
