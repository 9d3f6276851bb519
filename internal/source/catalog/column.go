package catalog

import (
	"context"
	"slices"

	"github.com/pgsiting/pgsiting/internal/db"
)

// Column is a column of a Table.
type Column struct {
	Name string
	// Type is the SQL type, such as "character varying(20)". A domain gives its base type.
	Type string

	// base is the type's name in pg_type.
	base             string
	comment          string
	readable, unique bool
	// keyRank is the column's place in the primary key, from 1, or 0.
	keyRank int
}

// SQL is the column as it is.
func (c *Column) SQL() db.Fragment { return "t." + db.Ident(c.Name) }

func (c *Column) is(types ...string) bool { return slices.Contains(types, c.base) }

// BaseType is the type's name in pg_type, such as "timestamptz".
func (c *Column) BaseType() string { return c.base }

// IsPrimaryKey reports whether the column is part of the table's primary key.
func (c *Column) IsPrimaryKey() bool { return c.keyRank > 0 }

// IsInteger reports whether the column's type holds only whole numbers.
func (c *Column) IsInteger() bool { return c.is("int2", "int4", "int8") }

// IsNumber reports whether the column has a numeric type.
func (c *Column) IsNumber() bool { return c.IsInteger() || c.is("numeric", "float4", "float8") }

// IsText reports whether the column has a character type.
func (c *Column) IsText() bool { return c.is("text", "varchar", "bpchar", "citext", "name") }

// IsBoolean reports whether the column is a boolean.
func (c *Column) IsBoolean() bool { return c.is("bool") }

func (c *Column) isSpatial() bool { return c.is("geometry", "geography") }

// Text is the value in the text form of keys, by which columns of different types are matched:
// 7, 7.00 and '7' all give "7", while '007' stays as it is. Empty text gives NULL.
func (c *Column) Text() db.Fragment {
	switch {
	case c.IsInteger():
		return c.SQL() + "::text"
	case c.IsNumber():
		return "trim_scale(" + c.SQL() + "::text::numeric)::text"
	}
	return "nullif(" + c.SQL() + `::text COLLATE "C", '')`
}

// Trimmed is the value as text with no space around it, and NULL if that leaves nothing.
func (c *Column) Trimmed() db.Fragment {
	return db.Fragment(db.SQL("catalog.trimmed", db.Parts{"column": c.SQL()}))
}

// Number returns a column as float8, which may be NULL, NaN, infinite or negative. Text is checked
// first: blank is NULL, and anything else must be a plain number. An interval gives seconds, and so
// does a time, as which a duration such as 0:04:35 is imported.
func (t *Table) Number(ctx context.Context, setting, name string) (db.Fragment, error) {
	c, err := t.Column(setting, name)
	if err != nil {
		return "", err
	}
	return t.number(ctx, setting, c)
}

// Cost is Number for a column of travel costs, in which the words that routers and spreadsheets write
// for no route, such as NA, are NULL.
func (t *Table) Cost(ctx context.Context, setting, name string) (db.Fragment, error) {
	c, err := t.Column(setting, name)
	if err != nil {
		return "", err
	}
	return t.numberFrom(ctx, setting, c, db.Fragment(db.SQL("catalog.cost_text", db.Parts{"text": c.Trimmed()})))
}

func (t *Table) number(ctx context.Context, setting string, c *Column) (db.Fragment, error) {
	return t.numberFrom(ctx, setting, c, c.Trimmed())
}

// numberFrom reads a column as a number. If it is of text, the fragment is what to read.
func (t *Table) numberFrom(ctx context.Context, setting string, c *Column, text db.Fragment) (db.Fragment, error) {
	switch {
	case c.is("float4"):
		// A direct cast would turn 0.1 into 0.10000000149, which is over a cutoff of 0.1.
		return c.SQL() + "::text::float8", nil
	case c.IsNumber():
		return c.SQL() + "::float8", nil
	case c.is("money"):
		return c.SQL() + "::numeric::float8", nil
	case c.is("interval", "time"):
		return "extract(epoch FROM " + c.SQL() + ")::float8", nil
	case !c.IsText():
		return "", t.Fault(setting, "has type %s in column %q; name a column of numbers", c.Type, c.Name)
	}
	plain := db.Fragment(db.SQL("catalog.plain_number", db.Parts{"text": text}))
	rows, err := t.Offenders(ctx, "NOT "+plain, text)
	if err != nil {
		return "", err
	}
	if rows != "" && !t.lenient {
		return "", t.Fault(setting, "has text that is ambiguous or not a number in column %q, in %s; write plain numbers like 1234.5, with no commas, spaces or units", c.Name, rows)
	}
	// The planner may try the cast on rows that Where leaves out, so it keeps its guard.
	return "(CASE WHEN " + plain + " THEN " + text + "::float8 END)", nil
}

// Amount is Number for a column that must hold a finite number of 0 or more wherever the
// condition holds. It costs a scan.
func (t *Table) Amount(ctx context.Context, setting, name string, condition db.Fragment) (db.Fragment, error) {
	number, err := t.Number(ctx, setting, name)
	if err != nil {
		return "", err
	}
	rows, err := t.Offenders(ctx, "("+condition+") AND ("+number+" >= 0 AND "+number+" < 'Infinity') IS NOT TRUE", "")
	if err == nil && rows != "" {
		err = t.Fault(setting, "has a negative, NULL, NaN or infinite value in column %q, in %s; give each a number of 0 or more, or leave them out with %s.where", name, rows, t.Field)
	}
	return number, err
}

// Blank is true for a row with nothing in any column but its key and geometry.
func (t *Table) Blank() db.Fragment {
	tests := []db.Fragment{"true"}
	for _, c := range t.Attributes() {
		tests = append(tests, c.Trimmed()+" IS NULL")
	}
	return "(" + db.Join(tests, " AND ") + ")"
}

// Attributes returns the readable columns that are neither key nor geometry.
func (t *Table) Attributes() []*Column {
	return t.those(func(c *Column) bool {
		return !c.isSpatial() && c.keyRank == 0 && (len(t.keys) == 0 || !slices.Contains(t.keys[0].Columns, c))
	})
}
