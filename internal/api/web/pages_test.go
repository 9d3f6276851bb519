package web_test

import (
	"fmt"
	"html"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

func expectText(t *testing.T, page string, phrases ...string) {
	t.Helper()
	text := html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(page, ""))
	for _, phrase := range phrases {
		if !strings.Contains(strings.ReplaceAll(text, "\u00a0", " "), phrase) {
			t.Errorf("the page lacks %q", phrase)
		}
	}
	if strings.Contains(page, "ZgotmplZ") || strings.Contains(text, "NaN") || strings.Contains(text, "%!") {
		t.Error("the page holds a value that could not be written")
	}
}

const small = `"demand": {"table": "city.zones", "weight": "population"}, "stations": {"table": "city.fire_stations", "cost": "cost"},
	"candidates": {"table": "city.vacant_lots", "cost": "cost", "where": [{"column": "id", "max": 6}]}, "travel": {"straightLine": {}}, "cutoff": 2000`

func (s site) reports(t *testing.T) {
	first := s.get(t, "/runs/1/report", http.StatusOK)
	expectText(t, first, "With 1 new station") // Its layers have been replaced since.
	if links := matches(`(?i)(?:src|href)="([^d#][^"]*)"`, first); links != nil {
		t.Errorf("the report loads or links to %q", links)
	}
	for settings, phrases := range map[string][]string{
		`"open": 11, "output": {"measures": false}`: {"11 stations open", "no map"},
		`"minOpen": 10, "maxOpen": 12, "model": {"kind": "MULTI", "combine": "PARETO", "parts": [{"kind": "MAX_COVER", "name": "<script>"}, {"kind": "SITE_COST"}]}`: {"The trade-off", "<script>", "This plan", "plans that trade the objectives"},
		`"open": 11, "model": {"kind": "RELIABLE_COVER", "callsPerStation": 5000}`:                                                                                   {"has all the stations that it needs"},
		`"open": 11, "units": 11, "model": {"kind": "EXPECTED_COVER", "busy": 0.3}`:                                                                                  {"units are sometimes busy", "Availability", "Workloads"},
	} {
		page := s.get(t, "/runs/"+s.api(t).Solve(`{"name": "small", `+small+`, `+settings+`}`)+"/report", http.StatusOK)
		if expectText(t, page, phrases...); strings.Contains(page, "<script") {
			t.Error("a name became markup")
		}
	}
	failed := s.api(t).Do(`mutation { solve(wait: 300, scenario: {name: "<b>", demand: {table: "nowhere"}, stations: {table: "x"}, travel: {straightLine: {}}}) { id } }`, nil)
	expectText(t, s.get(t, fmt.Sprintf("/runs/%s/report", failed.Get("solve.id")), http.StatusOK), "<b>", "This run failed", "nowhere")

	design := decode[any](t, `{"scenario": {"name": "sweep", `+small+`}, "open": {"from": 10, "to": 12}, "target": {"servedShare": 0.1}}`)
	s.api(t).Do(`mutation ($d: DesignInput!) { study(design: $d, wait: 300) { id } }`, map[string]any{"d": design})
	expectText(t, s.get(t, "/studies/1/report", http.StatusOK), "It takes 10 stations to reach the target of 10% of the demand served within 2,000 m; fewer were not tried.", "What each count achieves", "Mean distance")
}

// browse returns a page as Chromium holds it once loaded. The browser can resolve no name, so it
// reaches nothing but the test's own server.
func (s site) browse(t *testing.T, path string) string {
	t.Helper()
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
		"--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--user-data-dir=" + t.TempDir(), "--virtual-time-budget=1000", "--dump-dom", s.url + path,
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // Chromium will not start as root otherwise.
	}
	page, err := exec.CommandContext(t.Context(), "chromium", args...).Output()
	if err != nil {
		t.Fatalf("this test needs chromium on the PATH: %v", err)
	}
	return string(page)
}

func (s site) inChromium(t *testing.T) {
	share := pgtest.Value[string](t, s.pool, "SELECT round(100.0 * count(cost) / count(*), 1)::text FROM siting_results.three_more_demand")
	report := s.browse(t, "/runs/2/report")
	expectText(t, report, "With 3 new stations", share+"% within 5 min (up from", script, quote,
		"2 km", "up to 1 min", "Existing stations", "NFPA 1710 first engine", "Who gains and who loses", "It is proven", `"open": 13`)
	if strings.Contains(report, "<script") || !strings.Contains(report, "<title>Three more fire stations</title>") {
		t.Error("a station's name became a script")
	}

	pgtest.Exec(t, s.pool, `INSERT INTO siting.runs (name, scenario, status, queued, lease_until, progress)
		VALUES ($1, '{}', 'RUNNING', false, now() + '1 hour', '{"stage": "SOLVE", "fraction": 0.4, "best": 17}')`, script)
	home := s.browse(t, "/runs")
	expectText(t, home, script, "solving, 40%, best 17", "succeeded")
	if strings.Contains(home, "<script") || !strings.Contains(home, `href="runs/2/report"`) || !strings.Contains(home, `http-equiv="refresh"`) {
		t.Errorf("the list of runs is wrong: %s", home[strings.Index(home, "<body"):])
	}
	if older := s.get(t, "/?before=2", http.StatusOK); !strings.Contains(older, `href="runs/1/report"`) || strings.Contains(older, `href="runs/2/report"`) {
		t.Errorf("the released address of older runs gives: %s", older)
	}
}
