package ingest_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

// write imports tables by a format that ignores its file, and then ends in the given error.
func write(t *testing.T, pool *pgxpool.Pool, replace bool, end error, tables ...ingest.Table) (*ingest.Account, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "any.file")
	if err := os.WriteFile(path, []byte("x"), 0o600); err != nil {
		t.Fatal(err)
	}
	format := ingest.Format{Matches: func(string, []byte) bool { return true }, Read: func(ctx context.Context, job *ingest.Job) error {
		for _, table := range tables {
			if _, err := job.Write(ctx, table); err != nil {
				return err
			}
		}
		return end
	}}
	return ingest.Run(t.Context(), pool, []ingest.Format{format}, ingest.Request{Path: path, Replace: replace})
}

func sites(name string, ids ...int) ingest.Table {
	var rows [][]any
	for _, id := range ids {
		rows = append(rows, []any{id, "a\tb", "SRID=4326;POINT(1 2)"})
	}
	return ingest.Table{Schema: "city", Name: name, Key: "id", Rows: slices.Values(rows),
		Columns: []ingest.Column{{Name: "id", Type: "integer"}, {Name: "name", Type: "text"}, ingest.Geometry("Point", 4326)}}
}

func refused(t *testing.T, err error, words string) {
	t.Helper()
	if !fault.IsInput(err) || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want a refusal with %q", err, words)
	}
}

func TestAnImportIsOneTransactionOnAnEmptyDatabase(t *testing.T) {
	pool := pgtest.Open(t, pgtest.Bare(t))
	broken := errors.New("broken")
	if _, err := write(t, pool, false, broken, sites("a", 1), sites("b", 1)); !errors.Is(err, broken) {
		t.Fatal(err)
	}
	if pgtest.Value[bool](t, pool, "SELECT to_regnamespace('city') IS NOT NULL") {
		t.Error("a failed import left its schema")
	}
	account, err := write(t, pool, false, nil, sites("a", 1, 2), sites("b", 7, 7, 8))
	if err != nil {
		t.Fatal(err)
	}
	if a, b := account.Tables[0], account.Tables[1]; a.Key != "id" || a.Rows != 2 || b.Key != "fid" || b.Rows != 3 {
		t.Errorf("got %+v and %+v", a, b)
	}
	if got := pgtest.Value[string](t, pool, "SELECT concat_ws(' ', fid, name, ST_AsText(geom)) FROM city.b WHERE id = 8"); got != "3 a\tb POINT(1 2)" {
		t.Errorf("got %q", got)
	}
}

func TestManyPointsGetNoSpatialIndexUnasked(t *testing.T) {
	pool, many := pgtest.New(t), sites("many", make([]int, 200_001)...)
	many.Key = ""
	account, err := write(t, pool, false, nil, sites("few", 1), many)
	if err != nil {
		t.Fatal(err)
	}
	indexed := pgtest.Value[[]string](t, pool, "SELECT array_agg(tablename::text) FROM pg_indexes WHERE schemaname = 'city' AND indexdef ~ 'gist'")
	if notes := strings.Join(account.Notes, " "); !slices.Equal(indexed, []string{"few"}) || !strings.Contains(notes, "city.many has no spatial index") {
		t.Errorf("%v are indexed, and the notes are %q", indexed, notes)
	}
}

func TestOnlyAnImportsTableIsReplaced(t *testing.T) {
	pool := pgtest.New(t)
	numbered := sites("a", 1, 2)
	numbered.Key = ""
	if _, err := write(t, pool, false, nil, numbered); err != nil {
		t.Fatal(err)
	}
	pgtest.Exec(t, pool, `CREATE TABLE city.own (LIKE city.a INCLUDING ALL);
		CREATE VIEW city.named AS SELECT id, name, geom FROM city.a; GRANT SELECT ON city.a TO PUBLIC`)
	_, err := write(t, pool, true, nil, sites("own", 1))
	refused(t, err, "no import made it")
	_, err = write(t, pool, false, nil, sites("a", 1))
	refused(t, err, "--replace")

	retyped := sites("a", 5)
	retyped.Columns[0].Type = "text"
	_, err = write(t, pool, true, nil, retyped)
	refused(t, err, "column id would become text, and others depend on it (city.named)")

	for _, table := range []ingest.Table{numbered, sites("a", 4, 4), sites("a", 3, 4, 5)} {
		if _, err := write(t, pool, true, nil, table); err != nil {
			t.Fatal(err)
		}
	}
	got := pgtest.Value[string](t, pool, `SELECT concat_ws(' ', (SELECT sum(id) FROM city.named), has_table_privilege('public', 'city.a', 'SELECT'),
		(SELECT count(*) FROM pg_indexes WHERE tablename = 'a'))`)
	if got != "12 t 2" {
		t.Errorf("the view's sum, the grant and the count of indexes are %q", got)
	}
}

func TestColumnNames(t *testing.T) {
	got := ingest.ColumnNames([]string{" Població (2020) ", "Name", "", "name", "name_2", "xmin", "GEOM", "% over 65", "人口", "Район"}, "geom")
	want := []string{"poblacio_2020", "name", "column_3", "name_3", "name_2", "xmin_2", "geom_2", "pct_over_65", "人口", "район"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
