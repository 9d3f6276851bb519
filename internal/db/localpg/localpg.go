// Package localpg runs a private PostgreSQL server: a temporary one for the demo, the tests and the
// benchmarks, or one that is kept in a folder and shared by the commands that name it.
// It listens on loopback only, and asks for a password that it makes up.
package localpg

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
)

// User is the cluster's superuser.
const User = "pgsiting"

// pollInterval is the pause between looks at a server that is starting or stopping.
const pollInterval = 20 * time.Millisecond

// Cluster is a running private server.
type Cluster struct {
	Port     int
	Password string
	// UsualPort is where a kept cluster listens unless another program has taken it.
	UsualPort int

	bin, dir string
	// folder is dir. Nothing that is opened through it can lead outside.
	folder    *os.Root
	temporary bool
	owner     owner
	// server is the process that this one started, and exited is closed when it has ended.
	server *exec.Cmd
	exited chan struct{}
	// membership is held while this process uses a shared server.
	membership *os.File
}

// Start runs a server. With dir empty its files are temporary, and Close removes them. Otherwise they
// are kept in dir, and every process that names dir uses one server, until the last has closed it or died.
//
// A server that has to be started listens on port, or on a free one if that is taken. For 0, a kept
// cluster takes the port that it had first.
func Start(ctx context.Context, dir string, port int) (c *Cluster, err error) {
	c = &Cluster{temporary: dir == ""}
	if c.temporary {
		if dir, err = os.MkdirTemp("", "pgsiting-"); err != nil {
			return nil, err
		}
	}
	if c.dir, err = filepath.Abs(dir); err != nil {
		return nil, err
	}
	if err = c.openFolder(); err == nil && c.temporary {
		err = c.startAlone(ctx, port)
	} else if err == nil {
		err = c.join(ctx, port)
	}
	if err != nil {
		return nil, errors.Join(c.explain(err), c.Close())
	}
	return c, nil
}

// startAlone runs the server as a child of this process.
func (c *Cluster) startAlone(ctx context.Context, port int) error {
	if err := c.prepare(ctx, port); err != nil {
		return err
	}
	return c.Resume(ctx)
}

// URL returns the connection string of one of the cluster's databases. GDAL takes only this spelling of the scheme.
func (c *Cluster) URL(database string) string {
	return fmt.Sprintf("postgresql://%s:%s@127.0.0.1:%d/%s?sslmode=disable", User, c.Password, c.Port, database)
}

// Database creates the named database, with PostGIS and pgRouting, unless it exists, and returns its URL.
// Several processes may call it at once.
func (c *Cluster) Database(ctx context.Context, name string) (string, error) {
	conn, err := pgx.Connect(ctx, c.URL("postgres"))
	if err != nil {
		return "", err
	}
	defer conn.Close(context.WithoutCancel(ctx))
	if _, err := conn.Exec(ctx, "SELECT pg_advisory_lock(hashtext($1))", name); err != nil {
		return "", err
	}
	var exists bool
	if err := conn.QueryRow(ctx, "SELECT EXISTS (SELECT FROM pg_database WHERE datname = $1)", name).Scan(&exists); err != nil {
		return "", err
	}
	if !exists {
		if _, err := conn.Exec(ctx, "CREATE DATABASE "+string(db.Ident(name))); err != nil {
			return "", err
		}
	}
	// The calls load the libraries, which may have been removed since the extensions were made.
	err = Exec(ctx, c.URL(name), "CREATE EXTENSION IF NOT EXISTS pgrouting CASCADE; SELECT postgis_lib_version(), pgr_version()")
	if db.Code(err) != "" && ctx.Err() == nil {
		return "", fault.Input("PostgreSQL %s cannot load PostGIS and pgRouting (%w); install them for that version: on Debian, %s", c.major(), err, packages(c.major()))
	}
	return c.URL(name), err
}

// Exec runs statements on a connection of their own.
func Exec(ctx context.Context, url, statements string) error {
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(context.WithoutCancel(ctx))
	_, err = conn.Exec(ctx, statements)
	return err
}

// command prepares one of PostgreSQL's programs.
func (c *Cluster) command(ctx context.Context, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, filepath.Join(c.bin, name), args...)
	cmd.Dir = filepath.VolumeName(c.dir) + string(filepath.Separator)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(entry string) bool { return strings.HasPrefix(entry, "PG") })
	// On macOS the server stops at once unless this names a locale.
	cmd.Env = append(cmd.Env, "LC_ALL=C")
	c.owner.runAs(cmd)
	return cmd
}

// Resume starts the server of a temporary cluster after Halt, and waits until it takes connections.
func (c *Cluster) Resume(ctx context.Context) error {
	return c.launch(ctx, func(*exec.Cmd) {})
}

// launch starts the server, once adjust has seen its command, and waits until it takes connections.
func (c *Cluster) launch(ctx context.Context, adjust func(*exec.Cmd)) error {
	log, err := c.folder.OpenFile(logFile, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	defer log.Close()
	data, err := c.folder.Open(dataFolder)
	if err != nil {
		return err
	}
	defer data.Close()
	server, exited := c.command(context.WithoutCancel(ctx), "postgres"), make(chan struct{})
	path := handOver(server, data)
	server.Args = append(server.Args, "-D", path, "-p", strconv.Itoa(c.Port),
		"-c", "listen_addresses=127.0.0.1", "-c", "unix_socket_directories=", "-c", "max_connections=200")
	if c.temporary {
		server.Args = append(server.Args, "-c", "fsync=off", "-c", "full_page_writes=off")
	}
	server.Stdout, server.Stderr = log, log
	adjust(server)
	if err := server.Start(); err != nil {
		return err
	}
	c.server, c.exited = server, exited
	go func() {
		_ = server.Wait() // The log says why it ended.
		close(exited)
	}()
	for !c.answers(ctx) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-exited:
			output, _ := c.folder.ReadFile(logFile)
			return fmt.Errorf("the private PostgreSQL server in %s did not start: %s", c.dir, strings.TrimSpace(string(output)))
		case <-time.After(pollInterval):
		}
	}
	return nil
}

// answers reports whether the cluster's own server takes connections, and sets Port to where it does.
func (c *Cluster) answers(ctx context.Context) bool {
	const cannotConnectNow = "57P03"
	port := c.readyPort()
	if port == 0 {
		return false
	}
	c.Port = port
	// A refusal, as of a changed password, is an answer. The next connection reports it.
	err := Exec(ctx, c.URL("postgres"), "SELECT")
	return err == nil || db.Code(err) != "" && db.Code(err) != cannotConnectNow
}

// Halt ends every connection and stops the server of a temporary cluster, keeping its files.
func (c *Cluster) Halt() {
	if c.server == nil {
		return
	}
	if err := c.server.Process.Signal(os.Interrupt); err != nil {
		_ = c.server.Process.Kill() // It has ended, or the system has no signals.
	}
	<-c.exited
	c.server = nil
}

// Close stops the server, unless other processes are using it, and removes its files if they are temporary.
func (c *Cluster) Close() (err error) {
	if c.membership != nil {
		err = c.leave()
	}
	c.Halt()
	if c.folder != nil {
		err = errors.Join(err, c.folder.Close())
	}
	if c.temporary {
		err = errors.Join(err, os.RemoveAll(c.dir))
	}
	return err
}

func freePort(wanted int) (int, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:"+strconv.Itoa(wanted))
	if err != nil && wanted != 0 {
		return freePort(0)
	} else if err != nil {
		return 0, err
	}
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port, nil
}
