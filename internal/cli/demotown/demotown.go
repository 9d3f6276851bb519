// Package demotown generates the demo town. Nothing in it is real: the streets, people and names
// come from a fixed seed, and its coordinates lie in the North Sea.
package demotown

import (
	"context"
	_ "embed"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/db"
)

// Scenario is the demo's question as JSON: where should three more stations go, so that people
// are reached within five minutes and no station serves over 50,000?
//
//go:embed scenario.json
var Scenario []byte

const (
	blockCount    = 8415
	lotCount      = 35
	incidentCount = 6000
)

// Build creates schema city with the town's tables, in one transaction. A town that an earlier
// release built gets the tables that it lacks. Any other schema of that name is left as it is, so
// Build is meant for a private cluster only.
func Build(ctx context.Context, pool *pgxpool.Pool) error {
	err := pgx.BeginFunc(ctx, pool, func(tx pgx.Tx) error {
		var (
			hasSchema bool
			lacks     []string
		)
		if err := tx.QueryRow(ctx, db.SQL("demotown.exists")).Scan(&hasSchema, &lacks); err != nil || hasSchema && len(lacks) == 0 {
			return err
		}
		town, later := generate()
		if !hasSchema {
			if err := load(ctx, tx, db.SQL("demotown.create"), db.SQL("demotown.finish"), town...); err != nil {
				return err
			}
		}
		for _, t := range later {
			if name := t.name[1]; !hasSchema || slices.Contains(lacks, name) {
				if err := load(ctx, tx, db.SQL("demotown.create_"+name), "ANALYZE "+t.name.Sanitize(), t); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err != nil {
		return fmt.Errorf("cannot build the demo town: %w", err)
	}
	return nil
}

func load(ctx context.Context, tx pgx.Tx, create, finish string, tables ...*table) error {
	if _, err := tx.Exec(ctx, create); err != nil {
		return err
	}
	for _, t := range tables {
		if _, err := tx.CopyFrom(ctx, t.name, t.columns, pgx.CopyFromRows(t.rows)); err != nil {
			return err
		}
	}
	_, err := tx.Exec(ctx, finish)
	return err
}

// table holds rows for COPY.
type table struct {
	name    pgx.Identifier
	columns []string
	rows    [][]any
}

func newTable(name string, columns ...string) *table {
	return &table{name: pgx.Identifier{"city", name}, columns: columns}
}

func (t *table) add(values ...any) { t.rows = append(t.rows, values) }

// generate gives the tables that every release has, and those that a town may lack.
func generate() (town, later []*table) {
	random := rand.New(rand.NewPCG(8415, 1))
	streets := layStreets(random)
	blocks, incidents, places := settle(streets, random)
	stations, lots, homes := placeSites(streets, random)
	hospitals, wards := placeHospitals(streets, random)
	apparatus, units := fleet()
	return append(landTables(), streets.table(), blocks, incidents, stations, lots),
		[]*table{apparatus, hospitals, classBlocks(places, random), responses(streets, units, homes, wards, places)}
}
