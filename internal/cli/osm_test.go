package cli

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
	"github.com/pgsiting/pgsiting/internal/testkit/shareddata"
)

// village has a station at the west end of a street, and a house at the east end. The middle of the street is
// closed, so the way there is 2 × 78.85 m along it and 2 × 111.13 + 78.85 m round the north. A motorway passes
// closer to the house than the street does.
const village = `<osm>
<node id="1" lon="7.000" lat="45"/><node id="2" lon="7.001" lat="45"/><node id="3" lon="7.002" lat="45"/><node id="4" lon="7.003" lat="45"/>
<node id="5" lon="7.001" lat="45.001"/><node id="6" lon="7.002" lat="45.001"/><node id="7" lon="7.0032" lat="44.999"/><node id="8" lon="7.0032" lat="45.002"/>
<node id="20" lon="6.9999" lat="45"><tag k="amenity" v="fire_station"/></node>
<node id="21" lon="7.00315" lat="45"><tag k="building" v="house"/></node>
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="5"/><nd ref="6"/><nd ref="3"/><nd ref="4"/><tag k="highway" v="tertiary"/></way>
<way id="2"><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/><tag k="access" v="no"/></way>
<way id="3"><nd ref="1"/><nd ref="7"/><nd ref="8"/><nd ref="5"/><tag k="highway" v="motorway"/></way>
</osm>`

const villageMetres = 3*78.846 + 2*111.132

func saveAs(t *testing.T, name, content string) string {
	t.Helper()
	if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return name
}

func TestAnExtractsScenarioRuns(t *testing.T) {
	s := newShell(t)
	t.Chdir(t.TempDir())
	for _, without := range []string{"nothing", "fire_station", "building"} {
		var account struct{ Scenario json.RawMessage }
		extract := saveAs(t, "village.osm", strings.Replace(village, without, "other", 1))
		if err := json.Unmarshal([]byte(s.do("", "import", extract, "--json", "--replace")), &account); err != nil {
			t.Fatal(err)
		}
		summary := s.solve(string(account.Scenario))
		if len(summary.Open) != 1 || summary.UnservedWeight != 0 || without == "nothing" && math.Abs(summary.Objective-villageMetres*3.6/50) > 0.01 {
			t.Errorf("without %s: %+v", without, summary)
		}
	}
	s.do("", "import", "village.osm", "--replace", "--scenario", "saved.json")
	for want, args := range map[string][]string{
		"saved.json exists; add --replace": {"--scenario", "saved.json", "--table", "other"},
		"is no scenario":                   {"--scenario", "village.osm", "--replace"},
		"cannot write":                     {"--scenario", "absent/saved.json", "--replace"},
		"--demand: \"people\"":             {"--demand", "people"},
	} {
		if status, _, stderr := s.try(t.Context(), "", append([]string{"import", "village.osm"}, args...)...); status != exitFailure || !strings.Contains(stderr, want) {
			t.Errorf("%v gave %d: %s", args, status, stderr)
		}
	}
}

func TestFlagsReplaceTheQuestion(t *testing.T) {
	s := newShell(t)
	for flags, change := range map[string]string{"--add 2": `{"add": 2}`, "--move 1": `{"move": 1}`, "--add 2 --close 1": `{"add": 2, "close": 1}`} {
		want := s.solve(street(`"open": null, "change": ` + change))
		for _, question := range []string{``, `"open": null`, `"open": null, "change": {"add": 3}`} {
			var got outcome.Summary
			err := json.Unmarshal([]byte(s.do(street(question), append([]string{"solve", "-", "--json", "--name", "b"}, strings.Fields(flags)...)...)), &got)
			if err != nil || got.Objective != want.Objective || len(got.Open) != len(want.Open) || got.Layers[0] != "b_stations" {
				t.Errorf("%s on %s gave %+v, %v", flags, question, got, err)
			}
		}
	}
	if status, _, stderr := s.try(t.Context(), street(""), "solve", "-", "--add", "0"); status != exitUsage {
		t.Errorf("--add 0 gave %d: %s", status, stderr)
	}
}

func TestMaltaInThreeCommands(t *testing.T) {
	extract := shareddata.Path(t, "osm/malta.osm.pbf")
	t.Chdir(t.TempDir())
	s := shell{T: t}
	s.do("", "import", extract, "--local", "db", "--scenario", "malta.json")
	s.do("", "solve", "malta.json", "--add", "3", "--local", "db")
	if page := s.do("", "report", "malta", "--local", "db"); !strings.Contains(page, "3 new stations") || !strings.Contains(page, "OpenStreetMap contributors") {
		t.Error("the report does not tell of three new stations, or lacks its credit")
	}

	// From four junctions to a sample of others, over the same roads.
	e := &env{local: "db", stderr: os.Stderr}
	defer e.close()
	pool, err := e.database(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	s.pool = pool
	s.expect("SELECT count(*)::text FROM "+db.ResultsSchema+".malta_stations WHERE role = 'CANDIDATE' AND load > 500", "3")
	const edges = `'SELECT gid AS id, source, target, cost_s AS cost, reverse_cost_s AS reverse_cost FROM osm.ways'`
	pgtest.Exec(t, pool, `CREATE TABLE junctions AS
		SELECT id, the_geom FROM osm.ways_vertices_pgr
		JOIN (SELECT node AS id, count(*) OVER (PARTITION BY component) AS size FROM pgr_strongComponents(`+edges+`)) c USING (id)
		WHERE size > 1000 AND id IN (SELECT source FROM osm.ways WHERE NOT no_access)
		  AND osm_id NOT IN (SELECT osm_id FROM osm.ways_vertices_pgr GROUP BY 1 HAVING count(*) > 1)
		ORDER BY hashint8(id) LIMIT 304;
		ALTER TABLE junctions ADD PRIMARY KEY (id);
		CREATE TABLE bases AS SELECT * FROM junctions ORDER BY hashint8(id) LIMIT 4;
		ALTER TABLE bases ADD PRIMARY KEY (id)`)
	s.do(`{"name": "sample", "demand": {"table": "junctions"}, "stations": {"table": "bases"}, "output": {"areas": false, "streets": false},
		"travel": {"engine": "BUILT_IN", "roads": {"table": "osm.ways", "cost": "cost_s", "reverseCost": "reverse_cost_s", "noAccess": [{"column": "no_access", "equals": true}]}}}`,
		"solve", "-", "--local", "db")
	s.expect(`SELECT count(*)::text FROM `+db.ResultsSchema+`.sample_demand d
		JOIN (SELECT end_vid, min(agg_cost) AS seconds FROM pgr_dijkstraCost(`+edges+`, ARRAY(SELECT id FROM bases), ARRAY(SELECT id FROM junctions EXCEPT SELECT id FROM bases)) GROUP BY 1) p
		  ON p.end_vid = d.demand_id::bigint AND abs(p.seconds - d.cost) < 1e-6`, "300")
}

func TestOpenStreetMapScript(t *testing.T) {
	s, folder := newShell(t), t.TempDir()
	binary := filepath.Join(folder, "pgsiting")
	if output, err := exec.CommandContext(t.Context(), "go", "build", "-o", binary, shareddata.Checkout()).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	extract := saveAs(t, filepath.Join(folder, "a village.osm"), village)
	script := func(variable, count string) (string, error) {
		command := exec.CommandContext(t.Context(), "../../examples/osm.sh", extract, count)
		command.Env = append(os.Environ(), "PGSITING="+binary, "DATABASE_URL="+s.url, variable)
		output, err := command.CombinedOutput()
		return string(output), err
	}
	profile := saveAs(t, filepath.Join(folder, "slow.xml"), `<configuration><tag_name name="highway" id="1">
		<tag_value name="tertiary" id="110" maxspeed="36" /> <!-- <tag_value name="tertiary" id="110" maxspeed="99" /> -->
		<tag_value name="motorway_junction" id="103" maxspeed="130" /></tag_name></configuration>`)
	for config, kph := range map[string]float64{"": 90, profile: 36} {
		if output, err := script("OSM2PGROUTING_CONFIG="+config, "0"); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		if got := pgtest.Value[float64](t, s.pool, "SELECT cost FROM "+db.ResultsSchema+".osm_demand"); math.Abs(got-villageMetres*3.6/kph) > 0.01 {
			t.Errorf("at %g km/h the house is reached in %g s", kph, got)
		}
	}
	if output, err := script("OSM2PGROUTING_CONFIG=", "1"); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	s.expect("SELECT count(*)::text FROM "+db.ResultsSchema+".osm_stations WHERE units > 0", "2")
	// The server has no TLS.
	if output, err := script("DATABASE_URL="+strings.Replace(s.url, "sslmode=disable", "sslmode=require", 1), "0"); err == nil || !strings.Contains(output, "TLS") {
		t.Errorf("sslmode=require gave %v: %s", err, output)
	}
}
