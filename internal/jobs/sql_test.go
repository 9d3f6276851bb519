package jobs_test

import (
	"context"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/jobs"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/testkit/apitest"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

// warehouse is a database whose worker has the shipped grants, and may read more than its submitters.
type warehouse struct{ admin, worker, alice, bob, stranger *pgxpool.Pool }

func newWarehouse(t *testing.T) warehouse { return warehouseOn(t, village(t)) }

func warehouseOn(t *testing.T, admin *pgxpool.Pool) warehouse {
	login := func(role string) *pgxpool.Pool {
		if !pgtest.Value[bool](t, admin, "SELECT to_regrole($1) IS NOT NULL", role) {
			pgtest.Exec(t, admin, "CREATE ROLE "+role+" LOGIN PASSWORD 'test'")
		}
		address, err := url.Parse(admin.Config().ConnString())
		if err != nil {
			t.Fatal(err)
		}
		address.User = url.UserPassword(role, "test")
		return pgtest.Open(t, address.String())
	}
	w := warehouse{admin, login("worker"), login("alice"), login("bob"), login("stranger")}
	pgtest.Exec(t, admin, `
		CALL siting.grant_worker('worker'); CALL siting.grant_submitter('alice'); CALL siting.grant_submitter('bob');
		GRANT USAGE ON SCHEMA village TO worker, alice, bob;
		GRANT SELECT ON ALL TABLES IN SCHEMA village TO worker, alice, bob;
		CREATE TABLE village.secret AS SELECT id, 4242 AS people, geom FROM village.homes;
		GRANT SELECT ON village.secret TO worker;
		CREATE SCHEMA own AUTHORIZATION alice;
		GRANT USAGE ON SCHEMA own TO worker;
		ALTER DEFAULT PRIVILEGES FOR ROLE alice, CURRENT_USER IN SCHEMA own GRANT SELECT ON TABLES TO worker, alice`)
	pgtest.Exec(t, w.alice, `CREATE FUNCTION own.peek(integer) RETURNS integer IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN (SELECT max(people) FROM village.secret); END'`)
	return w
}

func failure(t *testing.T, q db.Querier, sql string, args ...any) error {
	_, err := q.Exec(t.Context(), sql, args...)
	return err
}

func TestSubmittersHandleOnlyTheirOwnRunsAndResults(t *testing.T) {
	w := newWarehouse(t)
	if err := db.Migrate(t.Context(), w.worker); err != nil {
		t.Fatal(err)
	}
	examine(t, w.worker, true)
	expect(t, examine(t, w.bob, false), "CALL siting.grant_worker('bob')")

	pgtest.Exec(t, w.admin, "GRANT USAGE ON SCHEMA siting TO stranger; GRANT ALL ON siting.my_runs TO bob")
	mine := apitest.Scenario("mine")
	expect(t, failure(t, w.stranger, "SELECT siting.submit($1::text::jsonb)", mine), "permission denied")
	expect(t, failure(t, w.alice, "SELECT siting.submit('[]')"), "name is missing")
	expect(t, failure(t, w.alice, "SELECT siting.wait(siting.submit($1::text::jsonb))", mine), "until this transaction commits")
	expect(t, failure(t, w.alice, "TABLE siting.runs"), "permission denied")
	expect(t, failure(t, w.bob, "INSERT INTO siting.my_runs (name, scenario) VALUES ('a', '{}')"), "cannot insert")

	queued := apitest.Submit(t, w.alice, mine)
	expect(t, failure(t, w.bob, "SELECT siting.cancel($1)", queued), "role bob has no run")
	expect(t, pgtest.Value[string](t, w.bob, "SELECT count(*) || ' seen' FROM siting.my_runs"), "0 seen")
	expect(t, pgtest.Value[string](t, w.alice, "SELECT siting.wait($1, 0.2)", queued), "QUEUED")
	expect(t, pgtest.Value[string](t, w.alice, "SELECT siting.cancel($1)", queued), "CANCELLED")

	work(t, jobs.New(w.worker, jobs.Settings{}, apitest.Log(t)))
	for range 2 {
		id := pgtest.Value[int64](t, w.alice, "CALL siting.solve($1::text::jsonb)", mine)
		expect(t, pgtest.Value[float64](t, w.alice, "SELECT objective FROM siting.my_runs WHERE id = $1", id), fmt.Sprint(apitest.VillageObjective))
	}
	expect(t, failure(t, w.bob, "CALL siting.solve($1::text::jsonb)", apitest.Scenario("mine", `"open": 3`)), "belongs to someone else")
	expect(t, failure(t, w.bob, "TABLE siting_results.mine_demand"), "permission denied")
	expect(t, failure(t, w.bob, "CALL siting.solve($1::text::jsonb)", apitest.Scenario("his", `"demand": {"table": "siting_results.mine_demand"}`)), "no permission")
	expect(t, pgtest.Value[string](t, w.alice, "SELECT count(*) || ' open' FROM siting_results.mine_stations WHERE units > 0"), "2 open")
	for _, field := range []string{"demand", "stations", "candidates", "districts"} {
		expect(t, failure(t, w.bob, "CALL siting.solve($1::text::jsonb)", apitest.Scenario("his", `"`+field+`": {"table": "village.secret"}`)), `role "bob" has no permission`)
	}
	const secretRecords = `{"table": "village.secret", "received": "id", "travelSeconds": "people"}`
	for _, setting := range []string{`"replay": ` + secretRecords, `"ratesFrom": ` + secretRecords, `"hospitals": {"table": "village.secret"}`} {
		expect(t, failure(t, w.bob, "CALL siting.solve($1::text::jsonb)", apitest.Scenario("his", `"simulation": {`+setting+`}`)), `role "bob" has no permission`)
	}
	expect(t, failure(t, w.bob, "CALL siting.solve($1::text::jsonb)", apitest.Scenario("his", `"cutoff": 9, "moveUp": {"history": `+secretRecords+`}`)), `role "bob" has no permission`)
	expect(t, failure(t, w.bob, "CALL siting.solve($1::text::jsonb)", apitest.Scenario("his", `"travel": {"matrix": {"table": "village.secret"}}`)), `role "bob" has no permission`)

	pgtest.Exec(t, w.admin, "SET LOCAL ROLE bob; SELECT siting.submit('{\"name\": \"as bob\"}')")
	expect(t, pgtest.Value[string](t, w.admin, "SELECT submitter FROM siting.runs WHERE name = 'as bob'"), "bob")
}

// readAs reads all of a table on behalf of alice. Meanwhile runs between the vetting and the reading.
func (w warehouse) readAs(ctx context.Context, table string, meanwhile func()) error {
	return catalog.Snapshot(ctx, w.worker, catalog.Policy{Role: "alice"}, func(c *catalog.Catalog) error {
		found, err := c.Resolve(ctx, "demand", scenario.Rows{Table: table})
		if err != nil {
			return err
		}
		meanwhile()
		_, err = c.Tx.Exec(ctx, "SELECT * FROM "+string(found.From))
		return found.Explain(err)
	})
}

func TestNothingIsReadWithMoreRightsThanTheSubmitterHas(t *testing.T) {
	w := newWarehouse(t)
	const copied = "CREATE TABLE own.X AS TABLE village.homes; "
	for i, c := range []struct{ want, asAlice, asAdmin string }{
		{"<nil>", copied + "ALTER TABLE own.X ADD PRIMARY KEY (id), ADD CHECK (people >= 0); CREATE INDEX ON own.X USING gist (ST_Transform(geom, 4326))", ""},
		{"<nil>", "CREATE VIEW own.X AS SELECT id::text || 'a' AS id, sum(people * 1.5), ST_Buffer(ST_Centroid(geom), 5), to_char(now() - interval '1 day', 'DD'), current_date FROM village.homes WHERE geom && geom GROUP BY id, geom", ""},
		{"<nil>", "CREATE TYPE own.X_kind AS ENUM ('a'); CREATE DOMAIN own.X_count AS integer CHECK (VALUE > 0); CREATE TABLE own.X (a own.X_kind, b own.X_count) PARTITION BY LIST (a); CREATE TABLE own.X_1 PARTITION OF own.X DEFAULT", ""},
		{"<nil>", "CREATE FUNCTION own.X_f() RETURNS integer LANGUAGE sql AS 'SELECT 1'; CREATE MATERIALIZED VIEW own.X AS SELECT own.X_f()", ""},
		{"<nil>", "", "CREATE VIEW own.X AS SELECT id FROM village.secret"},
		{"refused to read", "CREATE VIEW own.X AS TABLE village.secret", ""},
		{"security_invoker reads village.secret", "CREATE VIEW own.X_inner WITH (security_invoker = on) AS TABLE village.secret; CREATE VIEW own.X AS TABLE own.X_inner", ""},
		{"function own.peek", "CREATE VIEW own.X_inner AS SELECT own.peek(1); CREATE VIEW own.X AS SELECT (TABLE own.X_inner)", ""},
		{"function own.peek", "CREATE OPERATOR own.@# (RIGHTARG = integer, FUNCTION = own.peek); CREATE VIEW own.X AS SELECT OPERATOR(own.@#) 1 AS n", ""},
		{"function query_to_xml", "CREATE VIEW own.X AS SELECT query_to_xml('TABLE village.secret', true, true, '')", ""},
		{"current_setting", "CREATE VIEW own.X AS SELECT current_setting('role')", ""},
		{"converts to the type", "CREATE DOMAIN own.X_d AS integer CHECK (own.peek(VALUE) > 0); CREATE VIEW own.X AS SELECT 1::own.X_d AS n", ""},
		{"function own.t12_f", "CREATE TYPE own.X_e AS ENUM ('a'); CREATE FUNCTION own.X_f(own.X_e) RETURNS text LANGUAGE sql AS 'SELECT own.peek(1)::text'; CREATE CAST (own.X_e AS text) WITH FUNCTION own.X_f; CREATE TABLE own.X (id own.X_e)", ""},
		{"function own.peek", "", copied + "CREATE INDEX ON own.X ((id + own.peek(1)))"},
		{"t14_child calls", "", copied + "CREATE TABLE own.X_child (CHECK (id < own.peek(1))) INHERITS (own.X)"},
		{"depends on who reads it", "CREATE VIEW own.X AS SELECT * FROM village.homes WHERE current_user = 'worker'", ""},
		{"row security", "CREATE TABLE own.X_base (id integer); ALTER TABLE own.X_base ENABLE ROW LEVEL SECURITY; CREATE VIEW own.X AS TABLE own.X_base", ""},
		{"state of the server", "CREATE VIEW own.X AS SELECT query FROM pg_stat_activity", ""},
		{"state of the server", "CREATE VIEW own.X AS SELECT id FROM siting.my_runs", ""},
		{"foreign table", "", "CREATE FOREIGN DATA WRAPPER far; CREATE SERVER far FOREIGN DATA WRAPPER far; CREATE FOREIGN TABLE own.X (id integer) SERVER far"},
		{"function own.peek", "", copied + "CREATE STATISTICS own.X_s ON (id + own.peek(1)) FROM own.X"},
		{"owns public.st_x", "", copied + "CREATE FUNCTION public.ST_X(text) RETURNS float8 LANGUAGE sql AS 'SELECT 1'; ALTER FUNCTION public.st_x(text) OWNER TO alice"},
	} {
		name := fmt.Sprint("t", i)
		named := strings.NewReplacer("own.X", "own."+name)
		pgtest.Exec(t, w.alice, named.Replace(c.asAlice))
		pgtest.Exec(t, w.admin, named.Replace(c.asAdmin))
		if err := w.readAs(t.Context(), "own."+name, func() {}); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s%s\n got %v\nwant %s", c.asAlice, c.asAdmin, err, c.want)
		}
	}
}

func TestAViewThatChangesAfterItIsVettedShowsNothing(t *testing.T) {
	w := newWarehouse(t)
	for change, want := range map[string]string{
		"CREATE OR REPLACE VIEW own.v AS SELECT own.peek(1) AS n":                         "changed while it was read",
		"ALTER VIEW own.v RENAME TO old; CREATE VIEW own.v AS SELECT own.peek(1) AS n":    "changed while it was read",
		"CREATE OR REPLACE VIEW own.v AS SELECT (own.peek(1) || ' people')::integer AS n": "refused to read",
	} {
		pgtest.Exec(t, w.alice, "DROP VIEW IF EXISTS own.v; CREATE VIEW own.v AS SELECT 1 AS n")
		err := w.readAs(t.Context(), "own.v", func() { pgtest.Exec(t, w.alice, change) })
		if expect(t, err, want); strings.Contains(fmt.Sprint(err), "4242") {
			t.Errorf("the message shows what alice may not read: %v", err)
		}
	}
}
