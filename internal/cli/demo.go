package cli

import (
	"cmp"
	"context"
	"fmt"

	"github.com/pgsiting/pgsiting/internal/cli/demotown"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
)

type demoCommand struct {
	Serve  bool   `help:"Keep the database and the server up until Ctrl-C."`
	Listen string `default:"127.0.0.1:8080" help:"The address to serve at."`
	Port   int    `default:"54329" help:"The database's port with --serve. If it is taken, a free one is used. With --local, the folder's own is."`
	Dir    string `placeholder:"DIR" help:"Keep the database in this folder, and use it again next time. Default: a temporary one."`
	JSON   bool   `help:"Print only the summary, as JSON."`
}

// Run never touches the database that DATABASE_URL names.
func (c demoCommand) Run(ctx context.Context, e *env) error {
	question, err := scenario.Parse(demotown.Scenario)
	if err != nil {
		return err
	}
	if c.Dir != "" && e.local != "" {
		return fault.Input("--dir and --local both name the database's folder; give one of them")
	}
	if !c.Serve || e.local != "" {
		c.Port = 0
	}
	fmt.Fprintln(e.stderr, "Starting a private PostgreSQL and generating a town. Nothing in it is real.")
	if err := e.startPrivate(ctx, cmp.Or(c.Dir, e.local), c.Port); err != nil {
		return err
	}
	pool, err := e.database(ctx)
	if err != nil {
		return err
	}
	if err := demotown.Build(ctx, pool); err != nil {
		return err
	}
	fmt.Fprint(e.stderr, "Where should three more stations go, so that people are reached within five minutes\nand no station serves over 50,000?\n\n")
	if err := (runFlags{JSON: c.JSON}).solve(ctx, e, question); err != nil {
		return err
	}
	if !c.Serve {
		fmt.Fprintln(e.stderr, "\nTo keep the database up and open these in QGIS: pgsiting demo --serve (or make serve)")
		return nil
	}
	return serveCommand{Listen: c.Listen}.serve(ctx, e, func(url string) { e.printDirections(url, question.Name) })
}
