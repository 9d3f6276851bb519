package resolvers_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/testkit/apitest"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

const sendPart = `mutation ($key: String!, $name: String = "o'dd \"name", $srid: Int = 32631, $offset: Int, $csv: String) {
	upload(key: $key, total: 3, offset: $offset, csv: $csv,
		columns: [{name: "id", type: INTEGER}, {name: $name, type: TEXT}, {name: "shape", type: GEOMETRY, srid: $srid}]) { rows table } }`

func TestUploadInParts(t *testing.T) {
	pool := pgtest.New(t)
	c := apitest.Start(t, pool)
	for _, step := range []struct {
		variables map[string]any
		want      string
	}{
		{map[string]any{}, "rows:0 table:<nil>"},
		{map[string]any{"csv": "1,\"a\nb\",POINT(1 2)\n2,\"\",\n"}, "rows:2 table:<nil>"},
		{map[string]any{"csv": "1,again,\n"}, "rows:2 table:<nil>"},
		{map[string]any{"offset": 2, "csv": "x,,\n"}, `csv: invalid input syntax for type bigint: "x"`},
		{map[string]any{"offset": 2, "csv": "3,,POINT(\n"}, "csv: parse error"},
		{map[string]any{"offset": 2, "csv": "3,,\n4,,\n"}, "total is 3, but the upload would have 4 rows"},
		{map[string]any{"offset": 2, "csv": "3,,\n"}, "rows:3 table:siting_results.upload_k"},
		{map[string]any{"offset": 3, "csv": "4,,\n"}, "rows:3 table:siting_results.upload_k"},
		{map[string]any{"name": "other"}, "has other columns"},
		{map[string]any{"name": "geom"}, "is reserved"},
		{map[string]any{"srid": 1234}, "knows no SRID 1234"},
		{map[string]any{"key": "A b"}, "give up to 56"},
		{map[string]any{"key": "mine"}, "pgsiting did not create it"},
	} {
		pgtest.Exec(t, pool, "CREATE TABLE IF NOT EXISTS siting_results.upload_mine ()")
		if step.variables["key"] == nil {
			step.variables["key"] = "k"
		}
		reply := c.Try(sendPart, step.variables)
		if got := fmt.Sprint(reply.Data, reply.Message()); !strings.Contains(got, step.want) {
			t.Errorf("%q gives %s; want %s", step.variables, got, step.want)
		}
	}
	got := pgtest.Value[string](t, pool, `SELECT string_agg(concat_ws('|', id, quote_nullable("o'dd ""name"), ST_AsEWKT(shape)), ' ' ORDER BY fid) FROM siting_results.upload_k`)
	if want := "1|'a\nb'|SRID=32631;POINT(1 2) 2|'' 3|NULL"; got != want {
		t.Errorf("the table holds %q; want %q", got, want)
	}
	reply := c.Try(`{ resultTables(name: "upload_k", kind: UPLOAD) { name } resultRows(table: "upload_k") { rows } }`, nil)
	if got := fmt.Sprint(reply.Get("resultTables"), reply.Message()); !strings.HasPrefix(got, "[]table: no result has") {
		t.Errorf("an upload can be read back: %s", got)
	}
}

func TestUploadsAreDroppedWhenUnused(t *testing.T) {
	pool := pgtest.New(t)
	c := apitest.Start(t, pool)
	for _, key := range []string{"old", "viewed", "used", "recent"} {
		c.Do(sendPart, map[string]any{"key": key, "csv": "1,,\n"})
	}
	pgtest.Exec(t, pool, `CREATE VIEW mine AS TABLE siting_results.upload_viewed;
		UPDATE siting.layers SET written_at = now() - CASE name WHEN 'upload_recent' THEN 29 ELSE 31 END * interval '1 day'`)
	if rows := c.Do(sendPart, map[string]any{"key": "used"}).Get("upload.rows"); rows != 1.0 {
		t.Errorf("the upload that is asked for has %v rows; want its 1", rows)
	}
	c.Do(sendPart, map[string]any{"key": "recent"})
	got := pgtest.Value[string](t, pool, "SELECT string_agg(tablename, ' ' ORDER BY tablename) FROM pg_tables WHERE tablename ^@ 'upload_'")
	if got != "upload_recent upload_used upload_viewed" {
		t.Errorf("the uploads left are %s", got)
	}
	// Where room is short, an hour is enough, but not for the newest.
	pgtest.Exec(t, pool, "UPDATE siting.layers SET written_at = now() - length(name) * interval '1 hour' WHERE name <> 'upload_recent'")
	for _, room := range [][2]int{{2, 1 << 30}, {100, 2 * pgtest.Value[int](t, pool, "SELECT pg_total_relation_size('siting_results.upload_used')")}} {
		stale := pgtest.Value[[]string](t, pool, "SELECT ARRAY("+db.SQL("upload.stale")+")", room[0], room[1], "")
		if fmt.Sprint(stale) != "[upload_viewed]" {
			t.Errorf("with room for %v tables and bytes, %v would go", room, stale)
		}
	}
}

func TestResultRowsEqualTheTable(t *testing.T) {
	pool := pgtest.New(t)
	apitest.Village(t, pool)
	c := apitest.Start(t, pool)
	run := c.Solve(apitest.Scenario("plan"))
	tables := c.Do(`{ resultTables(name: "plan") { name suffix writtenBy geometry srid columns { name type } } }`, nil)
	if got := fmt.Sprintln(tables.Get("resultTables.1.name"), tables.Get("resultTables.1.writtenBy"), tables.Get("resultTables.1.geometry"),
		tables.Get("resultTables.1.srid"), tables.Get("resultTables.1.columns.0.name")); got != "plan_demand "+run+" Point 32631 demand_id\n" {
		t.Errorf("the second table is %s", got)
	}
	const page = `query ($run: ID, $after: ID) { resultRows(table: "plan_demand", writtenBy: $run, first: 7, after: $after) { next rows } }`
	var got []string
	for after := any("0"); after != nil; {
		variables := map[string]any{"run": run}
		if after != "0" {
			variables["after"] = after
		}
		reply := c.Do(page, variables)
		for _, row := range reply.Get("resultRows.rows").([]any) {
			values := row.([]any)
			got = append(got, fmt.Sprint(values[0], " ", values[len(values)-1]))
		}
		after = reply.Get("resultRows.next")
	}
	want := pgtest.Value[string](t, pool, "SELECT string_agg(demand_id || ' ' || encode(ST_AsBinary(geom), 'hex'), ',' ORDER BY fid) FROM siting_results.plan_demand")
	if strings.Join(got, ",") != want {
		t.Errorf("the pages hold %v; want %s", got, want)
	}
	c.Solve(apitest.Scenario("plan"))
	if said := c.Try(page, map[string]any{"run": run}).Message(); !strings.Contains(said, "was replaced by run") {
		t.Errorf("a replaced table gives %q", said)
	}
}
