package formats_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
	"github.com/pgsiting/pgsiting/internal/ingest/formats"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

// example is a file, the flags that it is imported with, and what must come of it.
type example struct {
	name, file, flags string
	// want is the table, with " / " between rows, a bar between values and ∅ for NULL. Column fid is left out.
	want string
	// says is part of the account, and refusal part of the error.
	says, refusal string
}

func save(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func importFile(t *testing.T, pool *pgxpool.Pool, path, flags string) (*ingest.Account, error) {
	t.Helper()
	request := ingest.Request{Path: path, Table: "city.t"}
	if _, err := kong.Must(&request.Options).Parse(strings.Fields(flags)); err != nil {
		t.Fatal(err)
	}
	pgtest.Exec(t, pool, "DROP TABLE IF EXISTS city.t")
	return ingest.Run(t.Context(), pool, formats.All, request)
}

// check imports the file at path, and compares the outcome with the example's.
func (e example) check(t *testing.T, pool *pgxpool.Pool, path string) {
	t.Helper()
	account, err := importFile(t, pool, path, e.flags)
	if e.refusal != "" || err != nil {
		if e.refusal == "" || !fault.IsInput(err) || !strings.Contains(err.Error(), e.refusal) {
			t.Errorf("%s: got the error %v, want %q", e.name, err, e.refusal)
		}
		return
	}
	var values []string
	for _, column := range account.Tables[0].Columns {
		switch {
		case column.Name == "geom":
			values = append(values, "coalesce(replace(ST_AsEWKT(geom, 5), 'SRID=4326;', ''), '∅')")
		case column.Type == "timestamptz":
			values = append(values, fmt.Sprintf("(%q AT TIME ZONE 'UTC')::text || 'Z'", column.Name))
		case column.Name != "fid":
			values = append(values, fmt.Sprintf("coalesce(%q::text, '∅')", column.Name))
		}
	}
	got := pgtest.Value[string](t, pool, "SELECT string_agg(concat_ws('|', "+strings.Join(values, ", ")+"), ' / ' ORDER BY ctid) FROM city.t")
	said := fmt.Sprint(account.Notes, account.LeftOut, account.Warnings, *account.Tables[0])
	if got != e.want || !strings.Contains(said, e.says) {
		t.Errorf("%s:\n got %s\nwant %s\nsaid %s\nwant %s", e.name, got, e.want, said, e.says)
	}
}

func checkAll(t *testing.T, name string, examples []example) {
	t.Helper()
	pool := pgtest.New(t)
	for _, e := range examples {
		e.check(t, pool, save(t, name, e.file))
	}
}
