package server_test

import (
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pgsiting/pgsiting/internal/jobs"
	"github.com/pgsiting/pgsiting/internal/testkit/apitest"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
	"github.com/pgsiting/pgsiting/server"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

const (
	reader   = "reader-0123456789abcdef"
	writer   = "writer-0123456789abcdef"
	query    = `{"query": "{ runs { id } }"}`
	access   = `{"query": "{ access { tokens write } }"}`
	mutation = `{"query": "mutation { cancel(id: 1) { id } }"}`
)

type exchange struct {
	name, request, body string
	headers             []string
	status              int
	// want is found in the reply's headers or body.
	want string
}

func (e exchange) check(t *testing.T, base string) {
	t.Helper()
	method, path, _ := strings.Cut(e.request, " ")
	request, err := http.NewRequest(method, base+path, strings.NewReader(e.body))
	if err != nil {
		t.Fatal(err)
	}
	request.Header.Set("Content-Type", "application/json")
	for _, header := range e.headers {
		name, value, _ := strings.Cut(header, ": ")
		if request.Header.Set(name, value); name == "Host" {
			request.Host = value
		}
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	var got strings.Builder
	_ = response.Header.Write(&got)
	_, _ = io.Copy(&got, response.Body)
	if response.StatusCode != e.status || !strings.Contains(got.String(), e.want) {
		t.Errorf("%s: got %d, want %d with %q in:\n%s", e.name, response.StatusCode, e.status, e.want, &got)
	}
}

func TestOtherSitesCannotDriveALoopbackServer(t *testing.T) {
	c := apitest.Serve(t, jobs.New(pgtest.New(t), jobs.Settings{}, nil), server.Config{Origins: []string{"https://Maps.example/"}})
	for _, e := range []exchange{
		{"plain", "POST /graphql", query, nil, 200, `"runs":[]`},
		{"what it may do", "POST /graphql", access, nil, 200, `{"tokens":false,"write":true}`},
		{"own page", "POST /graphql", query, []string{"Origin: " + c.URL}, 200, "runs"},
		{"by name", "POST /graphql", query, []string{"Host: localhost:8080"}, 200, "runs"},
		{"by IPv6", "POST /graphql", query, []string{"Host: [::1]:8080"}, 200, "runs"},
		{"rebound name", "POST /graphql", query, []string{"Host: other.example", "Origin: http://other.example", "Sec-Fetch-Site: same-origin"}, 403, "localhost"},
		{"lookalike name", "GET /metrics", "", []string{"Host: 127.0.0.1.other.example"}, 403, "localhost"},
		{"other site", "POST /graphql", query, []string{"Origin: https://other.example"}, 403, "--cors-origin"},
		{"other port", "POST /graphql", query, []string{"Origin: http://127.0.0.1:1"}, 403, "--cors-origin"},
		{"sandboxed page", "POST /graphql", query, []string{"Origin: null"}, 403, "--cors-origin"},
		{"script tag", "GET /metrics", "", []string{"Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: script"}, 403, ""},
		{"link", "GET /metrics", "", []string{"Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: document"}, 200, ""},
		{"form", "POST /graphql", mutation, []string{"Content-Type: text/plain"}, 415, "Content-Type"},
		{"mutation by link", "GET /graphql?query=" + url.QueryEscape("mutation { cancel(id: 1) { id } }"), "", nil, 405, "POST"},
		{"allowed site", "POST /graphql", query, []string{"Origin: https://maps.example", "Sec-Fetch-Site: cross-site"}, 200, "Access-Control-Allow-Origin: https://maps.example"},
		{"its preflight", "OPTIONS /graphql", "", []string{"Origin: https://maps.example"}, 204, "Authorization, Content-Type"},
		{"other preflight", "OPTIONS /graphql", "", []string{"Origin: https://other.example"}, 403, ""},
		{"large body", "POST /graphql", strings.Repeat(" ", 4<<20) + query, nil, 413, "over 4194304 bytes"},
		{"batch", "POST /graphql", "[" + query + "]", nil, 400, "JSON array"},
		{"alive", "GET /healthz", "", []string{"Host: probe"}, 200, "alive"},
		{"ready", "GET /readyz", "", nil, 200, "ready"},
		{"metrics", "GET /metrics", "", nil, 200, `pgsiting_runs{status="QUEUED"} 0`},
		{"unused outcome", "GET /metrics", "", nil, 200, `pgsiting_attempts_total{outcome="released"} 0`},
		{"unused stage", "GET /metrics", "", nil, 200, `pgsiting_stage_seconds_count{stage="route"} 0`},
		{"long wait, unused code", "GET /metrics", "", nil, 200, `pgsiting_http_request_seconds_bucket{code="500",route="graphql",le="21600"} 0`},
	} {
		e.check(t, c.URL)
	}
}

func TestTokensGuardEveryRouteAndStayOutOfTheLog(t *testing.T) {
	logFile, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	defer logFile.Close()
	log := slog.New(slog.NewTextHandler(logFile, &slog.HandlerOptions{Level: slog.LevelDebug}))
	c := apitest.Serve(t, jobs.New(pgtest.New(t), jobs.Settings{}, log), server.Config{ReadTokens: []string{reader}, WriteTokens: []string{writer}, Origins: []string{"*"}})
	browser, _ := http.NewRequest(http.MethodGet, c.URL, nil)
	browser.SetBasicAuth("anyone", reader)
	for _, e := range []exchange{
		{"none", "POST /graphql", query, nil, 401, "Www-Authenticate: Basic"},
		{"wrong", "POST /graphql", query, []string{"Authorization: Bearer " + reader + "x"}, 401, "Bearer"},
		{"in the address", "GET /?token=" + writer, "", nil, 401, ""},
		{"report", "GET /runs/1/report", "", nil, 401, ""},
		{"behind a probe's path", "GET /healthz/../metrics", "", nil, 401, ""},
		{"metrics", "GET /metrics", "", nil, 401, ""},
		{"probe", "GET /readyz", "", nil, 200, "ready"},
		{"preflight", "OPTIONS /graphql", "", []string{"Origin: https://any.example"}, 204, ""},
		{"reader reads", "POST /graphql", query, []string{"Authorization: bearer " + reader, "Host: siting.example"}, 200, "runs"},
		{"reader asks what it may do", "POST /graphql", access, []string{"Authorization: Bearer " + reader}, 200, `{"tokens":true,"write":false}`},
		{"writer asks what it may do", "POST /graphql", access, []string{"Authorization: Bearer " + writer}, 200, `{"tokens":true,"write":true}`},
		{"the map's code", "GET /assets/main.js", "", nil, 401, ""},
		{"reader writes", "POST /graphql", mutation, []string{"Authorization: Bearer " + reader}, 403, "read-write"},
		{"reader picks a mutation", "POST /graphql", `{"query": "query a { runs { id } } mutation b { cancel(id: 1) { id } }", "operationName": "b"}`, []string{"Authorization: Bearer " + reader}, 403, "read-write"},
		{"writer writes", "POST /graphql", mutation, []string{"Authorization: Bearer " + writer}, 200, "there is no run 1"},
		{"browser", "GET /metrics", "", []string{"Authorization: " + browser.Header.Get("Authorization")}, 200, "pgsiting_http_request_seconds"},
	} {
		e.check(t, c.URL)
	}
	if logged, _ := os.ReadFile(logFile.Name()); !strings.Contains(string(logged), "status=401") || strings.Contains(string(logged), "0123456789") {
		t.Errorf("the log should hold the requests and no token:\n%s", logged)
	}
}

func TestUnsafeConfigurationsAreRefused(t *testing.T) {
	const loopback = "127.0.0.1:0"
	for want, config := range map[string]server.Config{
		"0.0.0.0:0 can be reached": {Address: "0.0.0.0:0"},
		" :0 can be reached":       {Address: ":0"},
		"HOST:PORT":                {Address: "8080"},
		"short enough to guess":    {Address: loopback, ReadTokens: []string{"secret"}},
		"any web site":             {Address: loopback, Origins: []string{"*"}},
		"not an origin":            {Address: loopback, Origins: []string{"maps.example/page"}},
	} {
		if _, err := server.Listen(config); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestReferenceImplementationsFindNoFault(t *testing.T) {
	c := apitest.Serve(t, jobs.New(pgtest.New(t), jobs.Settings{Drain: time.Millisecond}, nil), server.Config{})
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/conformance")); err != nil {
		t.Fatal(err)
	}
	schemaFile, err := filepath.Abs("../schema/schema.graphql")
	if err != nil {
		t.Fatal(err)
	}
	for _, args := range [][]string{
		{"npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--prefer-offline"},
		{"node", "check.js", c.URL + "/graphql", schemaFile},
	} {
		command := exec.CommandContext(t.Context(), args[0], args[1:]...)
		command.Dir = dir
		output, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", args[0], err, output)
		}
		t.Logf("%s", output)
	}
}
