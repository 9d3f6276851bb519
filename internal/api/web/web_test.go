package web_test

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/cli/demotown"
	"github.com/pgsiting/pgsiting/internal/testkit/apitest"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

const script, quote = "<script>document.title='ran'</script>", `a"&b`

// site is a server on the demo town, whose runs 1 and 2 are both named three_more.
type site struct {
	pool *pgxpool.Pool
	url  string
}

func (s site) api(t *testing.T) apitest.Client { return apitest.Client{T: t, URL: s.url} }

func (s site) get(t *testing.T, path string, status int) string {
	t.Helper()
	response, err := http.Get(s.url + strings.TrimPrefix(path, s.url))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != status {
		t.Fatalf("%s: got status %d, want %d: %.300s %v", path, response.StatusCode, status, body, err)
	}
	return string(body)
}

func TestSite(t *testing.T) {
	pool := pgtest.New(t)
	if err := demotown.Build(t.Context(), pool); err != nil {
		t.Fatal(err)
	}
	pgtest.Exec(t, pool, "UPDATE city.fire_stations SET name = CASE id WHEN 1 THEN $1 ELSE $2 END WHERE id <= 2", script, quote)
	pgtest.Exec(t, pool, "DELETE FROM city.blocks WHERE id > 2000")
	api := apitest.Start(t, pool)
	api.Solve(strings.Replace(string(demotown.Scenario), `"open": 13`, `"open": 11`, 1))
	api.Solve(string(demotown.Scenario))
	s := site{pool, api.URL}
	t.Run("the documented queries", s.documented)
	t.Run("GeoJSON", s.geoJSON)
	t.Run("tiles", s.tiles)
	t.Run("a run's map", s.runMap)
	t.Run("refusals", s.refusals)
	t.Run("reports", s.reports)
	t.Run("in Chromium", s.inChromium)
	t.Run("the examples of GraphiQL", s.examples)
}

func matches(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func (s site) documented(t *testing.T) {
	var text string
	for _, page := range []string{"dashboards", "results"} {
		content, err := os.ReadFile("../../../docs/" + page + ".md")
		if err != nil {
			t.Fatal(err)
		}
		text += string(content)
	}
	queries, paths, statements := matches("(?s)```graphql\n(.*?)```", text), matches(`(?m)^GET (\S+)`, text), matches("(?s)```sql\n(.*?);\n```", text)
	if len(queries) == 0 || len(paths) == 0 || len(statements) == 0 {
		t.Fatal("the page's examples were not found")
	}
	for _, query := range queries {
		reply := s.api(t).Do(query, nil)
		if reply.Get("runs.0") == nil && reply.Get("run.measures") == nil && reply.Get("compare") == nil {
			t.Errorf("%s\ngave %v", query, reply.Data)
		}
	}
	for _, path := range paths {
		if body := s.get(t, path, http.StatusOK); len(body) < 200 {
			t.Errorf("%s gave only %q", path, body)
		}
	}
	for _, statement := range statements {
		if pgtest.Value[int](t, s.pool, "SELECT count(*) FROM ("+statement+") x") == 0 {
			t.Errorf("%s\ngave no rows", statement)
		}
	}
}

func (s site) examples(t *testing.T) {
	examples := matches(`(?s)<pre>(.*?)</pre>`, s.get(t, "/graphiql", http.StatusOK))
	if len(examples) == 0 {
		t.Fatal("there are none")
	}
	for _, example := range examples {
		if failure := s.api(t).Do(example, nil).Get("solve.error"); failure != nil {
			t.Error(failure)
		}
	}
}

func (s site) runMap(t *testing.T) {
	reply := s.api(t).Do(`{ old: run(id: 1) { map { missing layers { name } } } new: run(id: 2) { map { missing bounds goal layers { name } bands { upTo label colour } } } }`, nil)
	if got := fmt.Sprint(reply.Get("old.map")); got != "map[layers:[] missing:its layers were replaced by run 2 of the same name]" {
		t.Errorf("a replaced run's map is %s", got)
	}
	if reply.Get("new.map.missing") != nil || reply.Get("new.map.goal") != 240.0 || !strings.Contains(fmt.Sprint(reply.Get("new.map.layers")), "three_more_streets") {
		t.Errorf("the map is %v", reply.Get("new.map"))
	}
	bounds, _ := reply.Get("new.map.bounds").([]any)
	if outside := pgtest.Value[int](t, s.pool, "SELECT count(*) FROM city.blocks WHERE NOT ST_Transform(geom, 4326) && ST_MakeEnvelope($1, $2, $3, $4, 4326)", bounds...); outside > 0 {
		t.Errorf("%d blocks lie outside the bounds %v", outside, bounds)
	}
	report := s.get(t, "/runs/2/report", http.StatusOK)
	for k := range 5 { // Some demand lies in each band up to the cutoff.
		band, _ := reply.Get(fmt.Sprint("new.map.bands.", k)).(map[string]any)
		if band["upTo"] != 60*float64(k+1) || !strings.Contains(report, fmt.Sprint(band["colour"])) || !strings.Contains(report, fmt.Sprint(band["label"])) {
			t.Errorf("band %d is %v, which is not the report's", k, band)
		}
	}
}

func (s site) refusals(t *testing.T) {
	pgtest.Exec(t, s.pool, "CREATE TABLE siting_results.private AS SELECT 1 AS fid, geom FROM city.boundary")
	const demand = "/layers/three_more_demand/"
	for _, c := range []struct {
		path, message string
		status        int
	}{
		{"/runs/999/report", "no run 999", 404}, {"/runs/x/report", "whole number", 404}, {"/studies/9/report", "no study 9", 404},
		{"/assets/index.html", "no such file", 404}, {"/assets/react@1/LICENSE", "no such file", 404},
		{"/results/other/project.qgz", "no QGIS project", 404},
		{"/layers/private/features.geojson", "no layer", 404}, {"/layers/three_more_measures/tiles.json", "no layer", 404},
		{"/layers/a%00/tiles.json", "plain text", 400}, {demand + "features.geojson?siteId=%ff", "plain text", 400},
		{demand + "features.geojson?box=1,2,3", "four numbers", 400}, {demand + "tiles.json?served=maybe", "true or false", 400},
		{demand + "features.geojson?first=0", "from 1 to", 400}, {demand + "3/8/0.mvt", "no tile", 400}, {demand + "3/1/1.png", "whole number", 400},
		{"/layers/three_more_bands/features.geojson?siteId=1", "no column site_id", 400},
	} {
		if body := s.get(t, c.path, c.status); !strings.Contains(body, c.message) {
			t.Errorf("%s: got %q, want %q", c.path, body, c.message)
		}
	}
}
