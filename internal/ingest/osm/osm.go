// Package osm imports an OpenStreetMap extract: its roads as an emergency vehicle may drive them, its
// stations, hospitals and buildings, and a scenario for them. docs/openstreetmap.md states the rules.
package osm

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
	"github.com/pgsiting/pgsiting/internal/ingest/osm/osmfile"
	"github.com/pgsiting/pgsiting/internal/scenario"
)

var extension = regexp.MustCompile(`(?i)\.(osm|pbf|osm\.gz|osm\.bz2|xml\.bz2)$`)

// Format is OpenStreetMap's PBF and XML.
var Format = ingest.Format{
	Name: "OpenStreetMap",
	Matches: func(path string, head []byte) bool {
		return head != nil && (extension.MatchString(path) || osmfile.Recognise(head))
	},
	Flags: []string{"--scenario", "--speed", "--demand", "--stations"},
	Read:  read,
}

const defaultSchema = "osm"

// The values of --demand and --stations.
const (
	byBuildings, byStreets = "buildings", "streets"
	fire, ambulance        = "fire", "ambulance"
)

func read(ctx context.Context, job *ingest.Job) error {
	classes, err := classesWith(job.Speed)
	switch {
	case err != nil:
		return err
	case !slices.Contains([]string{"", byBuildings, byStreets}, job.Demand):
		return fault.Input("--demand: %q is not known; give %s or %s", job.Demand, byBuildings, byStreets)
	case !slices.Contains([]string{"", fire, ambulance}, job.Stations):
		return fault.Input("--stations: %q is not known; give %s or %s", job.Stations, fire, ambulance)
	}
	schema, prefix, err := claim(ctx, job)
	if err != nil {
		return err
	}
	t, err := readTown(ctx, job, classes)
	if fault.IsInput(err) {
		return fmt.Errorf("%s: %w", job.Path, err)
	} else if err != nil {
		return err
	}
	written := map[string]string{}
	for k, table := range t.tables() {
		name := table.Name
		table.Schema, table.Name, table.Comment = schema, prefix+name, table.Comment+" "+scenario.OpenStreetMapCredit+", ODbL."
		job.Progress("Writing "+table.Name, float64(k)/float64(len(tableNames)))
		result, err := job.Write(ctx, table)
		if err != nil {
			return err
		}
		written[name] = result.Table
	}
	t.describe(job)
	job.Account.Scenario = t.scenario(job.Stem(), written)
	return nil
}

// claim finds where the tables go, and refuses before the file is read if they may not. An extract makes
// several, so --table names their schema, or as SCHEMA.NAME also the start of their names.
func claim(ctx context.Context, job *ingest.Job) (schema, prefix string, err error) {
	schema = defaultSchema
	if job.Table != "" {
		var name string
		if schema, name, err = job.Target(ctx); err != nil {
			return "", "", err
		}
		if prefix = name + "_"; !strings.Contains(job.Table, ".") {
			schema, prefix = name, ""
		}
	}
	if schema == defaultSchema && prefix == "" {
		if err := dropScriptTables(ctx, job); err != nil {
			return "", "", err
		}
	}
	for _, name := range tableNames {
		if _, err := job.Claim(ctx, schema, prefix+name); err != nil {
			return "", "", err
		}
	}
	return schema, prefix, nil
}

// dropScriptTables clears away what examples/osm.sh made when it called osm2pgrouting, as that script did itself.
func dropScriptTables(ctx context.Context, job *ingest.Job) error {
	const stillUsed = "2BP01"
	var tables []db.Fragment // PostgreSQL has quoted the names.
	if err := job.Tx.QueryRow(ctx, db.SQL("ingest_osm.script_tables")).Scan(&tables); err != nil || len(tables) == 0 {
		return err
	}
	if !job.Replace {
		return fault.Input("schema %s has tables from examples/osm.sh; add --replace to replace them and any edits made to them, or name another schema with --table", defaultSchema)
	}
	_, err := job.Tx.Exec(ctx, db.SQL("ingest_osm.drop_script_tables", db.Parts{"tables": db.Join(tables, ", ")}))
	if db.Code(err) == stillUsed {
		return fault.Input("the tables that examples/osm.sh made in schema %s cannot be replaced, as views or keys depend on them; drop those first, or name another schema with --table", defaultSchema)
	}
	return err
}

func readTown(ctx context.Context, job *ingest.Job, classes map[string]*class) (*town, error) {
	file, err := os.Open(job.Path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	x, err := readExtract(ctx, file, func(read int64) { job.Progress("Reading the extract", float64(read)/float64(info.Size())) })
	if err != nil {
		return nil, err
	}
	job.Progress("Joining the roads", 0)
	return newTown(x, classes, job.Options)
}
