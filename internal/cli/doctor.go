package cli

import (
	"context"
	"fmt"

	"github.com/pgsiting/pgsiting/internal/cli/doctor"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

type doctorCommand struct{ limitFlags }

func (c doctorCommand) Run(ctx context.Context, e *env) error {
	if e.local != "" {
		if _, err := e.database(ctx); err != nil {
			return err
		}
	}
	var failed []doctor.Finding
	for _, finding := range doctor.Examine(ctx, e.url, catalog.Policy{Schemas: c.settings().Schemas}) {
		fmt.Fprintf(e.stdout, "%-8s %-11s %s\n", finding.Level, finding.Subject, finding.Text)
		if finding.Level == doctor.Failure {
			failed = append(failed, finding)
		}
	}
	if failed != nil {
		return fault.Input("%s failed, starting with %s: %s", fault.Count(len(failed), "check"), failed[0].Subject, failed[0].Text)
	}
	return nil
}
