package catalog

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/scenario"
)

// Reference is a table as a scenario names it.
type Reference struct {
	field string
	rows  scenario.Rows
}

// Resolved lists the tables that the catalog has found so far.
func (c *Catalog) Resolved() []Reference { return slices.Clone(c.resolved) }

// Version returns a text that differs once any row or column of the tables has changed. It may also
// differ after an update that changed no value, or a rewrite. It takes one scan of each table.
func (c *Catalog) Version(ctx context.Context, tables []Reference) (string, error) {
	var version strings.Builder
	for _, reference := range tables {
		t, err := c.Resolve(ctx, reference.field, reference.rows)
		if err != nil {
			return "", err
		}
		var columns []db.Fragment
		for _, column := range t.those(func(*Column) bool { return true }) {
			columns = append(columns, column.SQL())
			fmt.Fprintln(&version, column.Name, column.Type)
		}
		// Stored rows tell which transaction wrote them, which is far quicker to read than their values.
		var stored bool
		if err := c.Tx.QueryRow(ctx, db.SQL("catalog.shows_writers"), t.OID).Scan(&stored); err != nil {
			return "", err
		}
		query := db.SQL("catalog.version_by_values", t.Parts(), db.Parts{"columns": db.Join(columns, ", ")})
		if stored {
			query = db.SQL("catalog.version_by_writers", t.Parts())
		}
		var rows string
		if err := c.Tx.QueryRow(ctx, query, t.OID).Scan(&rows); err != nil {
			return "", t.Explain(err)
		}
		fmt.Fprintln(&version, t.OID, rows)
	}
	return version.String(), nil
}
