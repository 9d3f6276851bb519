package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
)

// Table is a user's table or view, and the rows of it that count.
type Table struct {
	// Field is where the scenario names the table, and Name is its name in messages.
	Field, Name string
	OID         uint32
	// From is the quoted name with the alias t. Where picks the rows; AND may follow it.
	From, Where db.Fragment
	Columns     []*Column

	tx       db.Querier
	relation *relation
	reader   string
	// keys are the possible keys, the likeliest first.
	keys []*Key
	// namedKey is set if the scenario names the key.
	namedKey bool
	// conditions are those that Where was built from.
	conditions []condition
	// lenient is set while coordinates are read for Geocoded.
	lenient bool
}

// Parts fills {{from}} and {{where}}.
func (t *Table) Parts() db.Parts { return db.Parts{"from": t.From, "where": t.Where} }

// matching returns the columns that a name fits best: by their own names, or else by their headings.
func (t *Table) matching(name string) []*Column {
	return bestOf(t.Columns, func(c *Column) ([]int, bool) {
		if rank := fit(name, c.Name); rank < notAtAll {
			return []int{rank}, true
		}
		rank := fit(name, c.Heading())
		return []int{notAtAll, rank}, rank < notAtAll
	})
}

// Find returns the readable column of the first of these names that the table has, in any case, or nil.
func (t *Table) Find(names ...string) *Column {
	for _, name := range names {
		if found := t.matching(name); len(found) == 1 && found[0].readable {
			return found[0]
		}
	}
	return nil
}

// Column returns the column that a setting names. The setting is a field within the table's own, such as "weight".
func (t *Table) Column(setting, name string) (*Column, error) {
	found := t.matching(name)
	switch {
	case len(found) > 1:
		return nil, t.Fault(setting, "has the columns %s, which differ only in case; write %q exactly as one of them", listColumns(found), name)
	case len(found) == 1 && !found[0].readable:
		return nil, fault.Input("%s.%s: role %q has no permission to read column %q of %s; have its owner run GRANT SELECT (%s) ON %[5]s TO %[7]s",
			t.Field, setting, t.reader, found[0].Name, t.Name, Spell(found[0].Name), Spell(t.reader))
	case len(found) == 1:
		return found[0], nil
	}
	readable := t.those(func(*Column) bool { return true })
	var names []string
	for _, c := range readable {
		names = append(names, c.Name)
	}
	return nil, t.Fault(setting, "has no column %q%s", name, cmp.Or(fault.Suggest(name, names), "; its columns are "+listColumns(readable)))
}

// those returns the readable columns that pass a test.
func (t *Table) those(test func(*Column) bool) []*Column {
	return slices.DeleteFunc(slices.Clone(t.Columns), func(c *Column) bool { return !c.readable || !test(c) })
}

func listColumns(columns []*Column) string {
	var names []string
	for _, c := range columns {
		names = append(names, fmt.Sprintf("%q", c.Name))
	}
	return fault.Few(names)
}

// Fault returns an input error that begins "FIELD.SETTING: TABLE ". The setting may be empty.
func (t *Table) Fault(setting, format string, args ...any) error {
	return fault.Input("%s: %s %s", strings.TrimSuffix(t.Field+"."+setting, "."), t.Name, fmt.Sprintf(format, args...))
}

// Warning returns a warning that begins as a Fault does.
func (t *Table) Warning(code fault.Code, setting, format string, args ...any) fault.Warning {
	return code.Warning("%v", t.Fault(setting, format, args...))
}

// Offenders describes the rows that meet a condition, as `2 rows (ids 17, 802)`, or returns ""
// if there are none. If value is not empty, the first row's is quoted too.
func (t *Table) Offenders(ctx context.Context, condition, value db.Fragment) (string, error) {
	key := &Key{Text: "NULL::text", Order: "2"}
	if len(t.keys) > 0 {
		key = t.keys[0]
	}
	var (
		count      int
		id, sample *string
		ids        []string
		example    string
	)
	rows, _ := t.tx.Query(ctx, db.SQL("catalog.offenders", t.Parts(),
		db.Parts{"key": key.Text, "order": key.Order, "condition": condition, "value": cmp.Or(value, "NULL")}))
	_, err := pgx.ForEachRow(rows, []any{&count, &id, &sample}, func() error {
		if id != nil {
			ids = append(ids, *id)
		}
		if sample != nil && example == "" {
			example = fmt.Sprintf(", such as %q", *sample)
		}
		return nil
	})
	if err != nil || count == 0 {
		return "", t.Explain(err)
	}
	return Rows(count, ids) + example, nil
}

// Rows words a number of rows with the first few of their keys: `7 rows (ids 1, 2, 3, 4, 5 and 2 more)`.
func Rows(count int, keys []string) string {
	switch {
	case len(keys) == 0:
		return fault.Count(count, "row")
	case count == 1:
		return "1 row (id " + keys[0] + ")"
	}
	return fmt.Sprintf("%d rows (ids %s)", count, fault.FewOf(count, keys))
}

// Explain turns the server's error from reading the table into an input error, if trying again
// cannot help: a view that fails, a foreign table with no user mapping, a broken geometry.
func (t *Table) Explain(err error) error {
	server := new(pgconn.PgError)
	if fault.IsInput(err) || !errors.As(err, &server) {
		return err
	}
	switch class := server.Code[:2]; {
	case server.Code == db.NoPrivilege:
		return t.Fault("table", "cannot be read: %s; have the owner grant that permission", server.Message)
	case server.Code == "55000" && t.relation.Kind == "m":
		return t.Fault("table", "has not been populated; run REFRESH MATERIALIZED VIEW %s", t.Name)
	case server.Code == "XX000" && strings.Contains(server.Message, "transform"):
		return t.Fault("", "has coordinates that cannot be transformed (%s); check its SRID, and that x and y are not swapped", server.Message)
	case slices.Contains([]string{"0A", "21", "22", "2F", "38", "42", "HV", "P0"}, class), slices.Contains([]string{"XX000", "25006", "55000", "58P01"}, server.Code):
		return t.Fault("table", "cannot be read: %s; mend the table or view", server.Message)
	}
	return err
}
