package cli

import (
	"context"
	"fmt"
	"io"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
	"github.com/pgsiting/pgsiting/internal/ingest/formats"
)

type importCommand struct {
	File    string `arg:"" help:"A CSV file, an Excel workbook, an OpenStreetMap extract, a GeoPackage, a Shapefile, GeoJSON or a file geodatabase."`
	Table   string `placeholder:"SCHEMA.NAME" help:"The table to make. Default: the file's name. For an extract, the schema of its tables; default: osm."`
	Replace bool   `help:"Replace tables that an earlier import made, and any edits made to them."`
	JSON    bool   `name:"json" help:"Print what was understood and written as JSON."`
	ingest.Options
}

func (c importCommand) Run(ctx context.Context, e *env) error {
	if err := c.checkScenarioFile(); err != nil {
		return err
	}
	pool, err := e.connect(ctx)
	if err != nil {
		return err
	}
	bar := newProgressBar(e.stderr)
	account, err := ingest.Run(ctx, pool, formats.All, ingest.Request{
		Path: c.File, Table: c.Table, Replace: c.Replace, Options: c.Options,
		Progress: func(doing string, fraction float64) { bar.draw(printable(doing), fraction, "") },
	})
	bar.clear()
	if err != nil {
		return err
	}
	if err := c.saveScenario(account.Scenario); err != nil {
		return err
	}
	if c.JSON {
		return e.printJSON(account)
	}
	printAccount(e.stdout, account)
	if account.Scenario == nil {
		return nil
	}
	if c.ScenarioFile != "" {
		fmt.Fprintf(e.stdout, "\nSaved the scenario %s as %s. pgsiting solve runs it, and with --add 3 finds three more stations.\n", account.Scenario.Name, printable(c.ScenarioFile))
		return nil
	}
	fmt.Fprintln(e.stdout, "\nA scenario for these tables, which --scenario FILE would save:")
	return e.printJSON(account.Scenario)
}

func printAccount(out io.Writer, account *ingest.Account) {
	fmt.Fprintf(out, "Read %s as %s.\n", printable(account.File), account.Format)
	for _, note := range account.Notes {
		fmt.Fprintln(out, printable(note))
	}
	if len(account.LeftOut) > 0 {
		fmt.Fprintln(out, "Left out:")
		var rows [][]string
		for _, omission := range account.LeftOut {
			place := fmt.Sprint("row ", omission.First)
			if omission.Last > omission.First {
				place = fmt.Sprint("rows ", omission.First, " to ", omission.Last)
			}
			rows = append(rows, []string{place, omission.Reason, omission.Text})
		}
		printTable(out, rows)
	}
	for _, table := range account.Tables {
		verb := "Wrote"
		if table.Replaced {
			verb = "Replaced"
		}
		fmt.Fprintf(out, "%s %s: %s, with the key %s.\n", verb, printable(table.Table), fault.Count(table.Rows, "row"), table.Key)
		if len(account.Tables) == 1 {
			printColumns(out, table.Columns)
		}
	}
	printWarnings(out, account.BySeverity())
}

func printColumns(out io.Writer, columns []ingest.Column) {
	rows := [][]string{{"Column", "Type", "In the file", "Read as"}}
	for _, column := range columns {
		rows = append(rows, []string{column.Name, string(column.Type), column.Heading, column.Comment})
	}
	printTable(out, rows)
}
