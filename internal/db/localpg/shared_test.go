//go:build linux

package localpg

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
)

const heldFolder = "LOCALPG_TEST_FOLDER"

// TestHolder is the process that TestAKeptCluster kills.
func TestHolder(t *testing.T) {
	dir := os.Getenv(heldFolder)
	if dir == "" {
		t.Skip("run by TestAKeptCluster")
	}
	fmt.Println(mustStart(t, dir).Port)
	time.Sleep(time.Minute)
}

func mustStart(t *testing.T, dir string) *Cluster {
	t.Helper()
	c, err := Start(t.Context(), dir, 0)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func listening(port int) bool {
	conn, err := net.Dial("tcp", "127.0.0.1:"+strconv.Itoa(port))
	if err == nil {
		conn.Close()
	}
	return err == nil
}

func TestAKeptCluster(t *testing.T) {
	// The account that root lends cannot enter this folder, and the path is too long for PostgreSQL.
	parent := t.TempDir()
	must(t, os.Chmod(parent, 0o700))
	t.Chdir(parent)
	dir := filepath.Join(strings.Repeat(`the "town's" $files `+strings.Repeat("é", 100)+"/", 5), "db")
	const kept = "DO $$ BEGIN ASSERT (SELECT n FROM kept) = 7; END $$"
	reopen := func(t *testing.T, dir string) int {
		t.Helper()
		c := mustStart(t, dir)
		must(t, Exec(t.Context(), c.URL("postgres"), kept))
		must(t, c.Close())
		return c.Port
	}

	var (
		users [3]*Cluster
		group errgroup.Group
	)
	for k := range users {
		group.Go(func() (err error) {
			users[k], err = Start(t.Context(), dir, 0)
			return err
		})
	}
	must(t, group.Wait())
	port, url := users[0].Port, users[0].URL("postgres")
	must(t, Exec(t.Context(), url, "CREATE TABLE kept AS SELECT 7 AS n"))
	if err := Exec(t.Context(), strings.Replace(url, users[0].Password, "wrong", 1), "SELECT"); db.Code(err) != "28P01" {
		t.Errorf("a wrong password gave %v", err)
	}
	for _, user := range users {
		must(t, Exec(t.Context(), user.URL("postgres"), kept))
		must(t, user.Close())
	}
	if listening(port) {
		t.Error("the server outlived its last user")
	}
	for _, name := range []string{".", passwordFile, dataFolder, logFile} {
		if info, err := os.Stat(filepath.Join(dir, name)); err != nil || info.Mode().Perm()&0o077 != 0 {
			t.Errorf("%s is not private: %v, %v", name, info, err)
		}
	}

	t.Run("a pid file that names a live process", func(t *testing.T) {
		must(t, os.WriteFile(filepath.Join(dir, pidFile), fmt.Appendln(nil, os.Getpid()), 0o600))
		if again := reopen(t, dir); again != port {
			t.Errorf("the port changed from %d to %d", port, again)
		}
	})
	t.Run("its port is taken once", func(t *testing.T) {
		other, err := net.Listen("tcp", "127.0.0.1:"+strconv.Itoa(port))
		must(t, err)
		during := reopen(t, dir)
		other.Close()
		if after := reopen(t, dir); during == port || after != port {
			t.Errorf("ports %d, %d and %d", port, during, after)
		}
	})
	t.Run("its only user is killed", func(t *testing.T) {
		self, err := os.Executable()
		must(t, err)
		holder := exec.CommandContext(t.Context(), self, "-test.run=^TestHolder$")
		holder.Env = append(os.Environ(), heldFolder+"="+dir)
		output, err := holder.StdoutPipe()
		must(t, err)
		must(t, holder.Start())
		if line, _ := bufio.NewReader(output).ReadString('\n'); line != fmt.Sprintln(port) {
			t.Fatalf("the holder said %q", line)
		}
		reopen(t, dir)
		if !listening(port) {
			t.Error("the server stopped under a user")
		}
		must(t, holder.Process.Kill())
		_ = holder.Wait()
		must(t, poll(t.Context(), func() (bool, error) { return !listening(port), nil }))
		reopen(t, dir)
	})
	t.Run("the server is killed", func(t *testing.T) {
		c := mustStart(t, dir)
		pid, err := strconv.Atoi(strings.Fields(c.text(pidFile))[0])
		must(t, err)
		must(t, syscall.Kill(pid, syscall.SIGKILL))
		<-c.exited
		reopen(t, dir)
		must(t, Exec(t.Context(), c.URL("postgres"), kept))
		must(t, c.Close())
	})
	t.Run("a copy made while it runs", func(t *testing.T) {
		c := mustStart(t, dir)
		must(t, os.CopyFS("copy", os.DirFS(dir)))
		if reopen(t, "copy") == c.Port {
			t.Error("the copy used the original's server")
		}
		must(t, Exec(t.Context(), c.URL("postgres"), kept))
		must(t, c.Close())
	})
}

func TestFoldersThatAreRefused(t *testing.T) {
	for want, files := range map[string]map[string]string{
		"holds other things (notes.txt)":          {"notes.txt": "mine"},
		"holds other things (data)":               {versionFile: "15"},
		"apt install postgresql-11 postgresql-11": {versionFile: "11\n", passwordFile: "x"},
		"is damaged": {markFile: "", "data/base": "x"},
		"is a file":  {"": "x"},
	} {
		dir := filepath.Join(t.TempDir(), "db")
		for name, content := range files {
			must(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o755))
			must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
		}
		if _, err := Start(t.Context(), dir, 0); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		for name, content := range files {
			if after, err := os.ReadFile(filepath.Join(dir, name)); err != nil || string(after) != content {
				t.Errorf("%s became %q, %v", name, after, err)
			}
		}
	}
}
