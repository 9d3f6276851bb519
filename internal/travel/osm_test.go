package travel_test

import (
	"os"
	"os/exec"
	"testing"

	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

func TestOpenStreetMapExampleLoadsRestrictions(t *testing.T) {
	pool := pgtest.New(t)
	script := exec.CommandContext(t.Context(), "../../examples/osm.sh", "--load-only", "testdata/grid.osm")
	script.Env = append(os.Environ(), "DATABASE_URL="+pool.Config().ConnString())
	if output, err := script.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	got := pgtest.Value[string](t, pool, `
		SELECT string_agg(relation || ':' || edges, '; ' ORDER BY relation, edges) FROM osm.restrictions,
		LATERAL (SELECT string_agg(source_osm || '-' || target_osm, ' ' ORDER BY k) AS edges FROM unnest(path) WITH ORDINALITY p (gid, k) JOIN osm.ways USING (gid)) named`)
	if want := "1:11-12 12-22; 2:13-23 13-23; 2:13-23 22-23; 3:11-12 12-13 13-23 23-33; 4:12-22 12-22"; got != want {
		t.Errorf("the bans are\n%s\nwant\n%s", got, want)
	}
	pgtest.Exec(t, pool, `CREATE VIEW demand AS TABLE osm.demand; CREATE VIEW sites AS TABLE osm.fire_stations`)
	want := pgtest.Value[float64](t, pool, `SELECT sum(cost) FROM pgr_trsp('SELECT gid AS id, source, target, cost_s AS cost, reverse_cost_s AS reverse_cost FROM osm.ways',
		'SELECT id, path, 1e9 AS cost FROM osm.restrictions', (SELECT id FROM osm.ways_vertices_pgr WHERE osm_id = 11), (SELECT id FROM osm.ways_vertices_pgr WHERE osm_id = 33))`)
	l := load(t, pool, `{"roads": {"table": "osm.ways", "cost": "cost_s", "reverseCost": "reverse_cost_s", "restrictions": {"table": "osm.restrictions"}}}`)
	example{want: []float64{want}, tolerance: 1e-9}.check(t, l, l.costs(t, none))
}
