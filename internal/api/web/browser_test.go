package web_test

import (
	"io/fs"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/pgsiting/pgsiting/internal/api/web"
	"github.com/pgsiting/pgsiting/internal/cli/demotown"
	"github.com/pgsiting/pgsiting/internal/jobs"
	"github.com/pgsiting/pgsiting/internal/testkit/apitest"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
	"github.com/pgsiting/pgsiting/server"
)

// workspace is a copy of the page's code and its tests, with what those need from npm.
type workspace string

func newWorkspace(t *testing.T) workspace {
	w := workspace(t.TempDir())
	for _, folder := range []string{"page", "browser", "libraries"} {
		if err := os.CopyFS(filepath.Join(string(w), folder), os.DirFS(folder)); err != nil {
			t.Fatal(err)
		}
	}
	for _, file := range []string{"package.json", "libraries.json", "fetch-libraries.js"} {
		content, err := os.ReadFile(file)
		if err == nil {
			err = os.WriteFile(filepath.Join(string(w), file), content, 0o600)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	w.run(t, nil, "npm", "pkg", "delete", "devDependencies")
	w.run(t, nil, "npm", "install", "--no-package-lock", "--ignore-scripts", "--no-audit", "--no-fund", "--prefer-offline", "--silent")
	w.run(t, nil, "node", "fetch-libraries.js")
	return w
}

func (w workspace) run(t *testing.T, environment []string, args ...string) {
	t.Helper()
	command := exec.CommandContext(t.Context(), args[0], args[1:]...)
	command.Dir, command.Env = string(w), append(os.Environ(), environment...)
	command.Stdout, command.Stderr = t.Output(), t.Output()
	if err := command.Run(); err != nil {
		t.Fatalf("%s: %v", strings.Join(args, " "), err)
	}
}

// TestWebMap starts three servers on one town, and runs browser/*.test.js against them.
func TestWebMap(t *testing.T) {
	const reader, writer = "reader-0123456789abcdef", "writer-0123456789abcdef"
	w, pool := newWorkspace(t), pgtest.New(t)
	if err := demotown.Build(t.Context(), pool); err != nil {
		t.Fatal(err)
	}
	pgtest.Exec(t, pool, "UPDATE city.fire_stations SET name = $1 WHERE id = 1", `<img src=x onerror="document.title='ran'">`)
	pgtest.Exec(t, pool, "DELETE FROM city.blocks WHERE id > 1000; DELETE FROM city.responses WHERE call % 4 > 0")
	pgtest.Exec(t, pool, `
		CREATE SCHEMA plain;
		CREATE TABLE plain.people AS SELECT id, population FROM city.blocks WHERE id <= 50;
		CREATE TABLE plain.sites AS SELECT id, name FROM city.fire_stations WHERE name IN ('Castle', 'Kiln Hill');
		CREATE TABLE plain.costs AS
		SELECT s.id AS site, b.id AS demand, round((s.geom <-> b.geom) / 10) AS cost FROM city.fire_stations s, city.blocks b WHERE b.id <= 50 AND s.id IN (SELECT id FROM plain.sites)`)
	serve := func(libraries fs.FS, config server.Config) string {
		web.BuildWith(t, libraries)
		url := apitest.Serve(t, jobs.New(pool, jobs.Settings{Drain: time.Millisecond}, apitest.Log(t)), config).URL
		site{pool, url}.get(t, "/healthz", http.StatusOK) // By now it has read the libraries.
		return url
	}
	fetched := os.DirFS(string(w))
	altered := fstest.MapFS{}
	for _, name := range must(fs.Glob(fetched, "libraries/*/dist/*.mjs"))(t) {
		altered[name] = &fstest.MapFile{Data: []byte("not what was pinned")}
	}
	w.run(t, []string{
		"BUILT=" + serve(fetched, server.Config{}),
		"GUARDED=" + serve(fetched, server.Config{ReadTokens: []string{reader}, WriteTokens: []string{writer}}),
		"INSTALLED=" + serve(altered, server.Config{Basemap: "https://tiles.example.org/{z}/{x}/{y}.png", BasemapCredit: "<b>Example</b> tiles"}),
		"READER=" + reader, "WRITER=" + writer,
	}, "node", "--test", "--test-reporter=spec", "--test-concurrency=1", "browser/logic.test.js", "browser/page.test.js")
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func TestTheTypesAreThoseOfThePinnedMapLibre(t *testing.T) {
	tools := decode[struct{ DevDependencies map[string]string }](t, string(must(os.ReadFile("package.json"))(t)))
	pinned := decode[map[string]any](t, string(must(os.ReadFile("libraries.json"))(t)))
	if release := "maplibre-gl@" + tools.DevDependencies["maplibre-gl"]; pinned[release] == nil {
		t.Errorf("package.json has %s, which libraries.json does not", release)
	}
}

func TestBasemapsThatAPolicyCannotHoldAreRefused(t *testing.T) {
	for tiles, want := range map[string]string{
		"":                                  "give --basemap too",
		"tiles.example.org/{z}/{x}/{y}.png": "http or https",
		"https://{s}.example.org/{z}/{x}/{y}.png": "one named host",
		"https://a;b.example.org/{z}/{x}/{y}.png": "one named host",
		"https://me:key@example.org/{z}/{x}/{y}":  "no password",
		"https://example.org/style.json?key":      "has no {z}",
	} {
		if _, err := web.NewBasemap(tiles, "someone"); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "key") {
			t.Errorf("%q: got %v, want %q", tiles, err, want)
		}
	}
}
