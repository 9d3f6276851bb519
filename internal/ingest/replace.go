package ingest

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// mark stands in the comment of each table that an import made. A comment survives dump and restore,
// and a copy of the table does not get it.
const mark = "Made by pgsiting import"

// Claim locks a table's name until the import ends, and returns an error unless the import may write it.
// [Job.Write] calls it; a format calls it too, to refuse before it reads a long file.
func (j *Job) Claim(ctx context.Context, schema, name string) (exists bool, err error) {
	table := spell(schema, name)
	switch {
	case schema == db.StateSchema || schema == db.ResultsSchema || schema == "information_schema" || strings.HasPrefix(schema, "pg_"):
		return false, fault.Input("--table: schema %s is not for users' tables; name another, as in city.%s", schema, name)
	case max(len(schema), len(name)) > catalog.MaxNameBytes:
		return false, fault.Input("--table: %s has a name of over %d bytes; choose a shorter one", table, catalog.MaxNameBytes)
	}
	if err := db.Lock(ctx, j.Tx, "import:"+table); err != nil {
		return false, explain(table, err)
	}
	var imported bool
	switch err := j.Tx.QueryRow(ctx, db.SQL("ingest.imported"), schema, name, mark).Scan(&imported); {
	case errors.Is(err, pgx.ErrNoRows):
		return false, nil
	case err != nil:
		return false, err
	case !imported:
		return true, fault.Input("%s exists and no import made it, so it is never replaced; name another table with --table", table)
	case !j.Replace:
		return true, fault.Input("%s exists, from an earlier import; add --replace to replace it and any edits made to it, or name another table with --table", table)
	}
	return true, nil
}

// refit empties a table and gives it the new columns. It keeps its identity, so users' views, grants and styles survive.
func (j *Job) refit(ctx context.Context, table *Written) error {
	var users []string
	if err := j.Tx.QueryRow(ctx, db.SQL("ingest.dependents"), table.Ident).Scan(&users); err != nil {
		return err
	}
	alter := func(statement db.Fragment, change string) error {
		const unsupported, stillUsed = "0A000", "2BP01"
		_, err := j.Tx.Exec(ctx, string(statement))
		if code := db.Code(err); len(users) > 0 && (code == unsupported || code == stillUsed) {
			return fault.Input("%s cannot be replaced: %s, and others depend on it (%s); drop those first, or name another table with --table",
				table.Table, change, fault.Few(users))
		}
		return err
	}
	rows, _ := j.Tx.Query(ctx, db.SQL("ingest.undo"), table.Ident)
	undo, err := pgx.CollectRows(rows, pgx.RowTo[db.Fragment]) // PostgreSQL has quoted the names.
	if err != nil {
		return err
	}
	if err := alter(db.Join(append([]db.Fragment{"TRUNCATE " + table.Ident}, undo...), ";"), "its rows and its key would go"); err != nil {
		return err
	}
	types := make([]string, len(table.Columns))
	for i, column := range table.Columns {
		types[i] = string(column.Type)
	}
	type attribute struct {
		Name string
		// Fits lists the new columns, from 1, that have its type.
		Fits []int
	}
	rows, _ = j.Tx.Query(ctx, db.SQL("ingest.columns"), table.Ident, types)
	present, err := pgx.CollectRows(rows, pgx.RowToStructByPos[attribute])
	if err != nil {
		return err
	}
	change := "ALTER TABLE " + table.Ident
	var dropped []string
	for _, old := range present {
		switch at := slices.IndexFunc(table.Columns, func(c Column) bool { return c.Name == old.Name }); {
		case at < 0:
			dropped = append(dropped, old.Name)
			err = alter(change+" DROP "+db.Ident(old.Name), "the file has no column "+old.Name)
		case !slices.Contains(old.Fits, at+1):
			err = alter(change+" ALTER "+db.Ident(old.Name)+" TYPE "+table.Columns[at].Type+" USING NULL", "column "+old.Name+" would become "+types[at])
		}
		if err != nil {
			return err
		}
	}
	if len(dropped) > 0 {
		j.Note("%s loses the columns that the file lacks: %s.", table.Table, strings.Join(dropped, ", "))
	}
	for _, column := range table.Columns {
		if !slices.ContainsFunc(present, func(a attribute) bool { return a.Name == column.Name }) {
			if err := alter(change+" ADD "+db.Ident(column.Name)+" "+column.Type, "it gains a column"); err != nil {
				return err
			}
		}
	}
	return nil
}
