package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/pgsiting/pgsiting/internal/db/localpg"
)

// privateDatabase is the name of the database in a private cluster, the demo's included.
const privateDatabase = "town"

// localFlags are taken by every command.
type localFlags struct {
	Local *string `placeholder:"DIR" help:"Use a private database that is kept in this folder, and made on first use, in place of DATABASE_URL."`
}

// folder returns the private database's folder, or "" if none is asked for.
func (f localFlags) folder() (string, error) {
	switch {
	case f.Local == nil:
		return "", nil
	case *f.Local == "":
		return "", errors.New("--local needs the name of a folder")
	}
	return *f.Local, nil
}

// startPrivate makes a private database the command's own: the one kept in dir, or for "" a temporary one.
func (e *env) startPrivate(ctx context.Context, dir string, port int) (err error) {
	// These describe another database, and PGHOSTADDR would even lead to it.
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "PG") && !strings.HasPrefix(name, "PGSITING_") {
			if err := os.Unsetenv(name); err != nil {
				return err
			}
		}
	}
	if e.private, err = localpg.Start(ctx, dir, port); err != nil {
		return err
	}
	if usual := e.private.UsualPort; port == 0 && usual != 0 && usual != e.private.Port {
		fmt.Fprintf(e.stderr, "The database is on port %d this time, and not on its usual %d, which is taken. A QGIS project opens only at the port that it was written with.\n", e.private.Port, usual)
	}
	e.url, err = e.private.Database(ctx, privateDatabase)
	return err
}

// connection says how other programs reach a private database.
type connection struct {
	Host     string `json:"host"`
	Port     int    `json:"port"`
	Name     string `json:"name"`
	User     string `json:"user"`
	Password string `json:"password"`
	URL      string `json:"url"`
}

// privateConnection returns nil unless the database is a private one.
func (e *env) privateConnection() *connection {
	if e.private == nil {
		return nil
	}
	return &connection{"127.0.0.1", e.private.Port, privateDatabase, localpg.User, e.private.Password, e.url}
}

// printDirections tells how to reach a server and its private database, and which project to open.
func (e *env) printDirections(url, project string) {
	c := e.privateConnection()
	fmt.Fprintf(e.stdout, directions, url, c.Host, c.Port, c.Name, c.User, c.Password, project, c.URL)
}

const directions = `
The map           %[1]s/
Runs and reports  %[1]s/runs
GraphQL           %[1]s/graphql

In QGIS, add a PostgreSQL connection:
  Host      %s
  Port      %d
  Database  %s
  User      %s
  Password  %s
Tick "Allow saving/loading QGIS projects in the database", then open the project
%s in schema siting_results, or add its layers.

To ask your own questions from another terminal:
  export DATABASE_URL='%s'

Ctrl-C stops the server and the database.
`
