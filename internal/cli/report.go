package cli

import (
	"context"
	"os"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/report"
	"github.com/pgsiting/pgsiting/internal/runs"
)

type reportCommand struct {
	ID     string `arg:"" name:"run" help:"A run's id, or a name for its latest run that succeeded; with --study, a study's id."`
	Study  bool   `help:"Report on a study."`
	Output string `short:"o" placeholder:"FILE" help:"The file to write. Default: standard output."`
}

func (c reportCommand) Run(ctx context.Context, e *env) error {
	pool, err := e.database(ctx)
	if err != nil {
		return err
	}
	page, err := c.page(ctx, pool)
	if err != nil {
		return err
	}
	if c.Output == "" || c.Output == "-" {
		_, err = e.stdout.Write(page)
	} else if err = os.WriteFile(c.Output, page, 0o666); err != nil {
		err = fault.Input("--output: %w; give a file in a folder that you may write to", err)
	}
	return err
}

func (c reportCommand) page(ctx context.Context, q db.Querier) ([]byte, error) {
	if c.Study {
		return report.Study(ctx, q, c.ID)
	}
	id, err := findRun(ctx, q, c.ID)
	if err != nil {
		return nil, err
	}
	return report.Run(ctx, q, id)
}

// findRun reads a run's id, or else takes the latest run of that name that succeeded.
func findRun(ctx context.Context, q db.Querier, idOrName string) (int64, error) {
	if id, err := runs.ParseID(idOrName); err == nil {
		return id, nil
	}
	found, err := runs.List(ctx, q, runs.Filter{Name: idOrName, Status: runs.Succeeded, Limit: 1})
	if err != nil {
		return 0, err
	}
	if len(found) == 0 || idOrName == "" {
		return 0, fault.Input("no run named %q has succeeded; give a scenario's name, or a run's id", idOrName)
	}
	return found[0].ID, nil
}
