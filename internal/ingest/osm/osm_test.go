package osm

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

func save(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "My-Town.osm")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func load(t *testing.T, pool *pgxpool.Pool, request ingest.Request) (*ingest.Account, error) {
	return ingest.Run(t.Context(), pool, []ingest.Format{Format}, request)
}

func loadByOSM2pgRouting(t *testing.T, pool *pgxpool.Pool, schema, path string) {
	t.Helper()
	c, sorted := pool.Config().ConnConfig, save(t, pipe(t, "", "osmium", "sort", "-f", "osm", path))
	pipe(t, "", "osm2pgrouting", "-f", sorted, "-c", "/usr/share/osm2pgrouting/mapconfig_for_cars.xml", "--schema", schema,
		"-h", c.Host, "-p", fmt.Sprint(c.Port), "-U", c.User, "-W", c.Password, "-d", c.Database)
}

func TestTimesEqualThoseOnOSM2pgRoutingsRoads(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	lines := grid(12)
	for k, line := range lines {
		lines[k] = strings.Replace(line, "residential", pick("residential", "primary", "living_street", "footway"), 1) +
			pick("", "", ", oneway=yes", ", oneway=-1", ", junction=roundabout") + pick("", ", maxspeed=30", ", maxspeed=70")
	}
	pool, path := pgtest.New(t), save(t, sketch(lines...))
	if _, err := load(t, pool, ingest.Request{Path: path, Options: ingest.Options{Speed: []string{"primary=90"}}}); err != nil {
		t.Fatal(err)
	}
	pgtest.Exec(t, pool, "CREATE SCHEMA peer")
	loadByOSM2pgRouting(t, pool, "peer", path)
	pgtest.Exec(t, pool, "CREATE TABLE ends AS SELECT osm_id FROM osm.ways_vertices_pgr INTERSECT SELECT osm_id FROM peer.ways_vertices_pgr")
	const times = `pgr_dijkstraCost('SELECT row_number() OVER () AS id, source_osm AS source, target_osm AS target, cost_s AS cost, reverse_cost_s AS reverse_cost FROM %s.ways',
		ARRAY(TABLE ends), ARRAY(TABLE ends))`
	var pairs, equal int
	err := pool.QueryRow(t.Context(), fmt.Sprintf("SELECT count(*), count(*) FILTER (WHERE abs(a.agg_cost - b.agg_cost) < 1e-4) FROM "+
		times+" a FULL JOIN "+times+" b USING (start_vid, end_vid)", "osm", "peer")).Scan(&pairs, &equal)
	if err != nil || pairs < 3000 || equal != pairs {
		t.Errorf("%d of %d pairs are equal: %v", equal, pairs, err)
	}
}

func TestWhereTheTablesGo(t *testing.T) {
	pool, path := pgtest.New(t), save(t, sample)
	for table, want := range map[string]string{"": "osm.ways", "North": "north.ways", "city.old": "city.old_ways"} {
		account, err := load(t, pool, ingest.Request{Path: path, Table: table})
		if err != nil {
			t.Fatal(err)
		}
		if s := account.Scenario; s.Travel.Roads.Table != want || s.Name != "my_town" {
			t.Errorf("--table %q gave %s in %s", table, s.Travel.Roads.Table, s.Name)
		}
	}
	if name := pgtest.Value[string](t, pool, "SELECT name FROM osm.ways WHERE osm_id = 1"); name != "Żebbuġ & <Sons>" {
		t.Errorf("the street is called %s", name)
	}
	pgtest.Exec(t, pool, "CREATE VIEW mine AS TABLE osm.ways")
	for _, request := range []ingest.Request{{Path: path}, {Path: save(t, sample[:500]), Replace: true}} {
		if _, err := load(t, pool, request); !fault.IsInput(err) || pgtest.Value[int](t, pool, "SELECT count(*) FROM mine") != 6 {
			t.Errorf("%+v gave %v, or changed the roads", request, err)
		}
	}
	if _, err := load(t, pool, ingest.Request{Path: save(t, sketch(grid(2)...)), Replace: true}); err != nil || pgtest.Value[int](t, pool, "SELECT count(*) FROM mine") != 4 {
		t.Errorf("the roads were not replaced under their view: %v", err)
	}
}

func TestTablesOfTheReleasedScriptAreReplaced(t *testing.T) {
	pool, path := pgtest.New(t), save(t, sample)
	pgtest.Exec(t, pool, `CREATE SCHEMA osm;
		COMMENT ON SCHEMA osm IS 'Loaded by pgsiting''s examples/osm.sh. © OpenStreetMap contributors, ODbL.';
		CREATE TABLE osm.demand AS SELECT 1 AS block, 250 AS people;
		CREATE TABLE osm.restrictions (id integer, relation bigint, kind text, path bigint[])`)
	loadByOSM2pgRouting(t, pool, "osm", path)
	for replace, want := range map[bool]string{false: "add --replace", true: "osm.demand exists and no import made it"} {
		if _, err := load(t, pool, ingest.Request{Path: path, Replace: replace}); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	pgtest.Exec(t, pool, "ALTER TABLE osm.demand RENAME TO blocks")
	if _, err := load(t, pool, ingest.Request{Path: path, Replace: true}); err != nil {
		t.Fatal(err)
	}
	if got := pgtest.Value[string](t, pool, "SELECT concat_ws(' ', (SELECT count(*) FROM osm.ways), people, to_regclass('osm.pointsofinterest')) FROM osm.blocks"); got != "6 250" {
		t.Errorf("got %s", got)
	}
}
