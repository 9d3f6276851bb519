package catalog

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
)

type condition struct {
	scenario.Condition
	setting string
	column  *Column
}

var plainNumber = regexp.MustCompile(`^[+-]?(\d{1,100}\.?\d{0,100}|\.\d{1,100})([eE][+-]?\d{1,2})?$`)

// Float writes a number as SQL.
func Float(x float64) db.Fragment {
	return db.Literal(strconv.FormatFloat(x, 'g', -1, 64)) + "::float8"
}

// filter builds Where. Ranges come last, so that text is checked for numbers only in the rows that the rest keep.
func (t *Table) filter(ctx context.Context, conditions []scenario.Condition) error {
	for i, given := range conditions {
		c, tests, err := t.valueTests(fmt.Sprintf("where[%d]", i), given)
		if err != nil {
			return err
		}
		t.Where, t.conditions = t.Where+tests, append(t.conditions, c)
	}
	for _, c := range t.conditions {
		tests, err := t.rangeTests(ctx, c)
		if err != nil {
			return err
		}
		t.Where += tests
	}
	return nil
}

// MeetsAny is true for a row that meets any of the conditions that a setting lists, and false for the others.
func (t *Table) MeetsAny(ctx context.Context, setting string, conditions []scenario.Condition) (db.Fragment, error) {
	either := db.Fragment("false")
	for i, given := range conditions {
		c, values, err := t.valueTests(fmt.Sprintf("%s[%d]", setting, i), given)
		if err != nil {
			return "", err
		}
		ranges, err := t.rangeTests(ctx, c)
		if err != nil {
			return "", err
		}
		either += " OR true" + values + ranges
	}
	return "((" + either + ") IS TRUE)", nil
}

// valueTests finds a condition's column, and returns its tests other than min and max, each after an AND.
func (t *Table) valueTests(setting string, given scenario.Condition) (c condition, tests db.Fragment, err error) {
	c = condition{Condition: given, setting: setting}
	if c.column, err = t.Column(setting+".column", c.Column); err != nil {
		return c, "", err
	}
	var equals []decode.Text
	if c.Equals != nil {
		equals = append(equals, *c.Equals)
	}
	for _, test := range []struct {
		values []decode.Text
		ending db.Fragment
	}{{equals, ""}, {c.In, ""}, {c.NotIn, " IS NOT TRUE"}} {
		if len(test.values) == 0 {
			continue
		}
		among, err := t.among(c, test.values)
		if err != nil {
			return c, "", err
		}
		tests += " AND (" + among + ")" + test.ending
	}
	if c.IsNull != nil && *c.IsNull {
		tests += " AND " + c.column.SQL() + " IS NULL"
	} else if c.IsNull != nil {
		tests += " AND " + c.column.SQL() + " IS NOT NULL"
	}
	return c, tests, nil
}

// rangeTests returns a condition's min and max, each after an AND.
func (t *Table) rangeTests(ctx context.Context, c condition) (db.Fragment, error) {
	if c.Min == nil && c.Max == nil {
		return "", nil
	}
	number, err := t.number(ctx, c.setting+".column", c.column)
	tests := " AND " + number + " <> 'NaN'"
	if c.Min != nil {
		tests += " AND " + number + " >= " + Float(*c.Min)
	}
	if c.Max != nil {
		tests += " AND " + number + " <= " + Float(*c.Max)
	}
	return tests, err
}

// among tests a column against values, compared as the column's own kind.
func (t *Table) among(c condition, values []decode.Text) (db.Fragment, error) {
	column := c.column.SQL() + "::text"
	literals := make([]db.Fragment, len(values))
	for i, value := range values {
		text := string(value)
		ok := true
		switch {
		case c.column.is("float4"):
			column, ok = c.column.SQL()+"::text::numeric", plainNumber.MatchString(text)
			literals[i] = db.Literal(text) + "::numeric"
		case c.column.IsNumber():
			column, ok = c.column.SQL(), plainNumber.MatchString(text)
			literals[i] = db.Literal(text) + "::numeric"
		case c.column.IsBoolean():
			column, ok = c.column.SQL(), slices.Contains([]string{"true", "false", "t", "f", "yes", "no", "y", "n", "1", "0"}, strings.ToLower(text))
			literals[i] = db.Literal(text) + "::boolean"
		case c.column.is("uuid"):
			literals[i] = db.Literal(strings.ToLower(text))
		case c.column.is("bpchar"):
			literals[i] = db.Literal(strings.TrimRight(text, " "))
		default:
			literals[i] = db.Literal(text)
		}
		if !ok {
			return "", t.Fault(c.setting, "has type %s in column %q, which cannot hold %q; give a value of that type", c.column.Type, c.column.Name, text)
		}
	}
	return column + " IN (" + db.Join(literals, ", ") + ")", nil
}

// RequireRows returns an error if the table is empty, or its conditions keep no row.
func (t *Table) RequireRows(ctx context.Context) error {
	var kept, held bool
	if err := t.tx.QueryRow(ctx, db.SQL("catalog.any_row", t.Parts())).Scan(&kept); err != nil || kept {
		return t.Explain(err)
	}
	if err := t.tx.QueryRow(ctx, db.SQL("catalog.any_row", db.Parts{"where": "true"}, t.Parts())).Scan(&held); err != nil {
		return t.Explain(err)
	}
	if !held {
		return t.Fault("table", "is empty; load its rows, or name another table")
	}
	for _, c := range t.conditions {
		wanted := c.In
		if c.Equals != nil {
			wanted = []decode.Text{*c.Equals}
		}
		if len(wanted) == 0 {
			continue
		}
		rows, _ := t.tx.Query(ctx, db.SQL("catalog.values", t.Parts(), db.Parts{"value": c.column.Text()}))
		values, err := pgx.CollectRows(rows, pgx.RowTo[string])
		if err != nil {
			return t.Explain(err)
		}
		if typed := string(wanted[0]); len(values) > 0 && !slices.Contains(values, typed) {
			return t.Fault(c.setting, "has no row with %q in column %q%s", typed, c.column.Name,
				cmp.Or(fault.Suggest(typed, values), "; it holds "+fault.Few(values)))
		}
	}
	return t.Fault("where", "has no row that meets these conditions; loosen them")
}
