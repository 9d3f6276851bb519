package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pgsiting/pgsiting/internal/db/localpg"
)

func TestCommandsShareALocalDatabaseWithServe(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "my town")
	// Neither this variable nor the URL may be used.
	t.Setenv("PGOPTIONS", "-c default_transaction_read_only=on")
	s := shell{T: t, url: "not a URL"}

	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	reader, writer := io.Pipe()
	var log bytes.Buffer
	ended := make(chan int)
	go func() {
		status := run(ctx, []string{"serve", "--local", dir, "--listen", "127.0.0.1:0", "--json"}, &env{stdout: writer, stderr: &log, url: s.url})
		writer.Close()
		ended <- status
	}()
	var at addresses
	if err := json.NewDecoder(reader).Decode(&at); err != nil {
		t.Fatalf("serve ended with %d: %s", <-ended, &log)
	}
	err := localpg.Exec(ctx, at.Database.URL, `CREATE TABLE homes (id int PRIMARY KEY, geom geometry(Point, 3857));
		INSERT INTO homes VALUES (1, ST_Point(0, 0, 3857)), (2, ST_Point(100, 0, 3857))`)
	if err != nil {
		t.Fatal(err)
	}
	const question = `{"name": "kept", "demand": {"table": "homes"}, "candidates": {"table": "homes"}, "travel": {"straightLine": {}}, "open": 1}`
	if status, _, stderr := s.try(ctx, question, "--local", dir, "solve", "-"); status != 0 {
		t.Fatalf("solve: %s", stderr)
	}
	reply, err := http.Get(at.URL + "/results/kept/project.qgz")
	if err != nil {
		t.Fatal(err)
	}
	reply.Body.Close()
	if reply.StatusCode != http.StatusOK {
		t.Errorf("the server answers %s for the command's result", reply.Status)
	}
	stop()
	<-ended
	if localpg.Exec(t.Context(), at.Database.URL, "SELECT") == nil {
		t.Error("the database outlived the last command")
	}
	if status, stdout, stderr := s.try(t.Context(), "", "doctor", "--local", dir); status != 0 || !strings.Contains(at.Database.URL, strings.Fields(stdout)[2]) {
		t.Errorf("doctor did not reach the same address: %s%s", stdout, stderr)
	}
	if status, _, stderr := s.try(t.Context(), "", "migrate", "--local", ""); status != exitUsage {
		t.Errorf("an empty --local gave %d: %s", status, stderr)
	}
}
