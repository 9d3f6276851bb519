package cli

import (
	"context"
	"fmt"

	"github.com/pgsiting/pgsiting/internal/db"
)

type migrateCommand struct{}

func (migrateCommand) Run(ctx context.Context, e *env) error {
	if _, err := e.database(ctx); err != nil {
		return err
	}
	_, err := fmt.Fprintf(e.stdout, "Schemas %s and %s are up to date.\n", db.StateSchema, db.ResultsSchema)
	return err
}
