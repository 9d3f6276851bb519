package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/pgsiting/pgsiting/internal/cli"
	"github.com/pgsiting/pgsiting/internal/cli/demotown"
	"github.com/pgsiting/pgsiting/internal/jobs"
	"github.com/pgsiting/pgsiting/internal/testkit/apitest"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
	"github.com/pgsiting/pgsiting/server"
)

// TestMain is the program pgsiting when it is called by that name, which saves building one.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "pgsiting" {
		os.Exit(cli.Main(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
	}
	pgtest.Main(m)
}

// TestInQGIS runs the Python tests in folder tests on the plugin's ZIP file, with a server and part of the demo town.
// PLUGIN_TESTS picks some of them, as unittest's -k does.
func TestInQGIS(t *testing.T) {
	const writeToken, readToken = "a-token-that-may-write", "a-token-that-may-only-read"
	pool, home := pgtest.New(t), t.TempDir()
	program, err := os.Executable()
	if err == nil {
		err = os.Chmod(home, 0o700) // Qt wants that of its runtime folder.
	}
	if err == nil {
		err = os.Symlink(program, filepath.Join(home, "pgsiting"))
	}
	if err == nil {
		err = pack(filepath.Join(home, "plugin.zip"), "v1.2.3")
	}
	if err == nil {
		err = demotown.Build(t.Context(), pool)
	}
	if err == nil {
		_, err = os.ReadDir("tests") // Go's cache of results then knows of these files.
	}
	if err != nil {
		t.Fatal(err)
	}
	pgtest.Exec(t, pool, `CREATE VIEW middle AS SELECT ST_MakeEnvelope(496500, 6096500, 503000, 6104000, 32631) AS box;
		ALTER TABLE city.roads ADD ft_minutes float8 GENERATED ALWAYS AS (seconds / 60) STORED,
			ADD tf_minutes float8 GENERATED ALWAYS AS (reverse_seconds / 60) STORED;
		DELETE FROM city.roads USING middle WHERE NOT geom && box;
		DELETE FROM city.blocks USING middle WHERE NOT geom && box OR id % 10 <> 0;
		DELETE FROM city.vacant_lots USING middle WHERE NOT geom && box;
		DELETE FROM city.responses USING middle WHERE NOT geom && box OR received > (SELECT min(received) FROM city.responses) + interval '20 days'`)
	api := apitest.Serve(t, jobs.New(pool, jobs.Settings{Drain: time.Millisecond}, apitest.Log(t)),
		server.Config{WriteTokens: []string{writeToken}, ReadTokens: []string{readToken}})

	command := exec.CommandContext(t.Context(), "/usr/bin/python3", "-B", "-m", "unittest", "discover", "-v", "-s", "tests", "-k", "*"+os.Getenv("PLUGIN_TESTS")+"*")
	command.Env = append(os.Environ(), "QT_QPA_PLATFORM=offscreen", "HOME="+home, "XDG_RUNTIME_DIR="+home, "XDG_DATA_HOME=", "XDG_CONFIG_HOME=",
		"PATH="+home+":"+os.Getenv("PATH"), "DATABASE_URL="+pool.Config().ConnString(), "PGSITING_URL="+api.URL, "PGSITING_TOKEN="+writeToken,
		"READ_TOKEN="+readToken, "OTHER_DATABASE_URL="+pgtest.New(t).Config().ConnString())
	command.Stdout, command.Stderr = t.Output(), t.Output()
	if err := command.Run(); err != nil {
		t.Fatalf("%v; these tests need the packages that scripts/install.sh test installs", err)
	}
}
