// Package catalog is the one way to a user's table. It finds the table and its columns from names
// as people type them, applies the access policy, and gives SQL fragments that read keys, numbers
// and geometry whatever their types. It words the messages about all of these.
//
// Every fragment calls the table t:
//
//	layer, err := tables.Layer(ctx, "travel.roads", roads.Layer)
//	cost, err := layer.Number(ctx, "cost", roads.Cost)
//	query := db.SQL("travel.edges", layer.Parts(), db.Parts{"cost": cost, "line": layer.In(4326)})
//	// SELECT {{cost}}, {{line}} FROM {{from}} WHERE {{where}}
//
// Checks and reads are separate statements, so they belong in one REPEATABLE READ transaction.
package catalog

import (
	"cmp"
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
)

// Catalog finds tables within one transaction. It is not safe for concurrent use.
type Catalog struct {
	// Tx is where tables are read.
	Tx        db.Querier
	policy    Policy
	relations []*relation
	// vetted holds the relations that were found safe to read on behalf of the policy's role.
	vetted []uint32
	// resolved lists the tables that have been asked for.
	resolved []Reference
}

// New returns the catalog of what tx may read under policy.
func New(tx db.Querier, policy Policy) *Catalog { return &Catalog{Tx: tx, policy: policy} }

// relation is a row of the query catalog.relations.
type relation struct {
	OID                uint32
	Schema, Name, Kind string
	// PathRank is the schema's place in the search path, from 1, or 0.
	PathRank int
	Readable bool
	// Inherited tables show their children's rows too, which their indexes do not keep unique.
	Inherited   bool
	Partition   bool
	CurrentUser string
}

// String gives the name in a form that Resolve takes.
func (r *relation) String() string { return Spell(r.Schema) + "." + Spell(r.Name) }

func (c *Catalog) load(ctx context.Context) error {
	if c.relations != nil {
		return nil
	}
	if _, err := c.Tx.Exec(ctx, db.SQL("catalog.settings")); err != nil {
		return err
	}
	rows, _ := c.Tx.Query(ctx, db.SQL("catalog.relations"), c.policy.Role)
	relations, err := pgx.CollectRows(rows, pgx.RowToAddrOfStructByPos[relation])
	if err == nil {
		c.relations = relations
	}
	return err
}

// offered reports whether a relation may be listed or suggested.
func (c *Catalog) offered(r *relation) bool { return r.Readable && c.policy.allows(r.Schema) }

// Resolve finds a table and applies its conditions. The field, such as "demand" or
// "travel.matrix", is where the scenario names it, and begins every message about it.
func (c *Catalog) Resolve(ctx context.Context, field string, rows scenario.Rows) (*Table, error) {
	return c.Identified(ctx, field, rows, "")
}

// Identified is Resolve for rows that a column may identify. If id is empty, the key is guessed.
func (c *Catalog) Identified(ctx context.Context, field string, rows scenario.Rows, id string) (*Table, error) {
	if err := c.load(ctx); err != nil {
		return nil, err
	}
	r, err := c.find(field, rows.Table)
	if err != nil {
		return nil, err
	}
	if err := c.policy.check(field, r); err != nil {
		return nil, err
	}
	t := &Table{
		Field: field, Name: r.String(), OID: r.OID, From: db.Ident(r.Schema, r.Name) + " AS t", Where: "true",
		tx: c.Tx, relation: r, reader: cmp.Or(c.policy.Role, r.CurrentUser),
	}
	if !r.Readable {
		return nil, fault.Input("%s.table: role %q has no permission to read %s; have its owner run GRANT USAGE ON SCHEMA %s TO %s; GRANT SELECT ON %s TO %[5]s",
			field, t.reader, t.Name, Spell(r.Schema), Spell(t.reader), t.Name)
	}
	if err := c.vet(ctx, field, r); err != nil {
		return nil, err
	}
	columns, err := c.columns(ctx, []uint32{r.OID})
	if err != nil {
		return nil, err
	}
	t.Columns = columns[r.OID]
	if err := t.proposeKeys(id); err != nil {
		return nil, err
	}
	c.resolved = append(c.resolved, Reference{field, rows})
	return t, t.filter(ctx, rows.Where)
}

// Keyed is Resolve for a layer whose geometry is optional: Layer.Geometry is nil if it has none.
func (c *Catalog) Keyed(ctx context.Context, field string, layer scenario.Layer) (*Layer, error) {
	t, err := c.Identified(ctx, field, layer.Rows, layer.ID)
	if err != nil {
		return nil, err
	}
	geometry, err := t.geometry(ctx, layer)
	if err != nil {
		return nil, err
	}
	return &Layer{t, geometry}, nil
}

// Layer is Resolve for a table that must have a geometry column, or longitudes and latitudes.
// It reads the geometry once, to learn its types, SRIDs and extent. The table may be empty.
func (c *Catalog) Layer(ctx context.Context, field string, layer scenario.Layer) (*Layer, error) {
	l, err := c.Keyed(ctx, field, layer)
	if err == nil && l.Geometry == nil {
		return nil, fault.Input("%s: %s has no geometry column; name its columns of coordinates in %[1]s.longitude and %[1]s.latitude, with %[1]s.srid if they are not degrees",
			field, l.Name)
	}
	return l, err
}

func (c *Catalog) columns(ctx context.Context, relations []uint32) (map[uint32][]*Column, error) {
	var (
		oid    uint32
		column Column
	)
	found := map[uint32][]*Column{}
	rows, _ := c.Tx.Query(ctx, db.SQL("catalog.columns"), relations, c.policy.Role)
	_, err := pgx.ForEachRow(rows, []any{&oid, &column.Name, &column.base, &column.Type, &column.readable, &column.keyRank, &column.unique, &column.comment}, func() error {
		found[oid] = append(found[oid], new(column))
		return nil
	})
	return found, err
}
