package localpg

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/pgsiting/pgsiting/internal/fault"
)

// What a cluster's folder holds.
const (
	dataFolder   = "data"
	passwordFile = "password"
	portFile     = "port"
	logFile      = "server.log"
	// markFile is made first, and shows that the folder is a cluster's. The demo's first folders lack it.
	markFile = "pgsiting.lock"
	// stagingPrefix begins the name of a folder in which initdb is at work, or was when it was killed.
	stagingPrefix = "unfinished-"

	versionFile = dataFolder + "/PG_VERSION"
	pidFile     = dataFolder + "/postmaster.pid"
)

// openFolder makes the folder if need be, and refuses one that holds something other than a cluster.
func (c *Cluster) openFolder() (err error) {
	if err := os.MkdirAll(c.dir, 0o700); err != nil {
		return err
	}
	if c.folder, err = os.OpenRoot(c.dir); err != nil {
		return err
	}
	entries, err := fs.ReadDir(c.folder.FS(), ".")
	if err != nil {
		return err
	}
	var names []string
	for _, entry := range entries {
		if !slices.Contains([]string{"lost+found", ".DS_Store", "desktop.ini"}, entry.Name()) {
			names = append(names, entry.Name())
		}
	}
	switch {
	case len(names) == 0:
		_ = c.folder.Chmod(".", 0o700) // It may be another user's. Each file in it is private too.
	case !c.has(markFile) && (!c.has(passwordFile) || !c.has(versionFile)):
		return fault.Input("%s holds other things (%s) and no database of pgsiting; name a new or empty folder, such as %s", c.dir, fault.Few(names), filepath.Join(c.dir, "db"))
	}
	mark, err := c.folder.OpenFile(markFile, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	return mark.Close()
}

func (c *Cluster) has(name string) bool {
	_, err := c.folder.Lstat(name)
	return err == nil
}

// text returns what a small file holds, or "" if it cannot be read.
func (c *Cluster) text(name string) string {
	content, _ := c.folder.ReadFile(name)
	return strings.TrimSpace(string(content))
}

// major returns the version of PostgreSQL that made the cluster, or "" if there is none yet.
func (c *Cluster) major() string { return c.text(versionFile) }

// readyPort returns the port of a server that says that it has started, or else 0.
func (c *Cluster) readyPort() int {
	const portLine, statusLine = 3, 7
	lines := strings.Split(c.text(pidFile), "\n")
	if len(lines) <= statusLine || strings.TrimSpace(lines[statusLine]) != "ready" {
		return 0
	}
	port, _ := strconv.Atoi(strings.TrimSpace(lines[portLine]))
	return port
}

// explain words the errors of a folder that cannot be used.
func (c *Cluster) explain(err error) error {
	switch {
	case fault.IsInput(err):
		return err
	case errors.Is(err, syscall.ENOTDIR):
		return fault.Input("%s is a file, or lies under one; name a new or empty folder for the database", c.dir)
	case errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS):
		return fault.Input("this user cannot keep a database in %s (%w); run as the user who made it, or name a folder of your own on a local disk", c.dir, err)
	}
	return err
}

// prepare does all that comes before a start: it creates the cluster if need be, and picks the port.
func (c *Cluster) prepare(ctx context.Context, port int) (err error) {
	if c.has(dataFolder) {
		if _, err := c.folder.ReadFile(versionFile); errors.Is(err, fs.ErrNotExist) {
			return fault.Input("the database in %s is damaged: it lacks %s; restore the folder from a copy, or import your files into a new one", c.dir, versionFile)
		} else if err != nil {
			return err
		}
	}
	leftovers, _ := fs.Glob(c.folder.FS(), stagingPrefix+"*") // The pattern is valid.
	for _, name := range leftovers {
		_ = c.folder.RemoveAll(name) // What stays is not in the way.
	}
	if err := c.findBinaries(ctx); err != nil {
		return err
	}
	if c.owner, err = findOwner(c.folder); err != nil {
		return err
	}
	if c.has(dataFolder) {
		err = c.owner.adopt(c.folder, dataFolder)
	} else {
		err = c.initialise(ctx)
	}
	if err != nil {
		return err
	}
	if err := c.readSettings(); err != nil {
		return err
	}
	return c.pickPort(port)
}

// readSettings reads the password and the usual port.
func (c *Cluster) readSettings() error {
	password, err := c.folder.ReadFile(passwordFile)
	if errors.Is(err, fs.ErrNotExist) {
		return fault.Input("the database in %s has lost its file %q; restore that from a copy, or import your files into a new folder", c.dir, passwordFile)
	}
	c.Password = strings.TrimSpace(string(password))
	c.UsualPort, _ = strconv.Atoi(c.text(portFile)) // 0 is for none.
	return err
}

// pickPort sets Port, and has a kept cluster remember its first, since QGIS projects hold it.
func (c *Cluster) pickPort(wanted int) (err error) {
	if wanted == 0 && !c.temporary {
		wanted = c.UsualPort
	}
	if wanted == 0 && !c.temporary {
		// This range lies below those that systems give to outgoing connections, and two folders seldom meet in it.
		const first, count = 20000, 10000
		wanted = first + int(crc32.ChecksumIEEE([]byte(c.dir))%count)
	}
	if c.Port, err = freePort(wanted); err != nil || c.temporary || c.UsualPort != 0 {
		return err
	}
	c.UsualPort = c.Port
	return c.folder.WriteFile(portFile, fmt.Appendln(nil, c.Port), 0o600)
}

// initialise runs initdb aside and then moves its work into place, so that a cluster is whole or absent.
func (c *Cluster) initialise(ctx context.Context) error {
	staging, password := stagingPrefix+rand.Text(), []byte(strings.ToLower(rand.Text()))
	if err := c.folder.Mkdir(staging, 0o700); err != nil {
		return err
	}
	defer func() { _ = c.folder.RemoveAll(staging) }()
	for _, name := range []string{passwordFile, filepath.Join(staging, passwordFile)} {
		if err := c.folder.WriteFile(name, password, 0o600); err != nil {
			return err
		}
	}
	if err := c.owner.adopt(c.folder, staging); err != nil {
		return err
	}
	handle, err := c.folder.Open(staging)
	if err != nil {
		return err
	}
	defer handle.Close()
	initdb := c.command(ctx, "initdb", "-U", User, "-A", "scram-sha-256", "-E", "UTF8", "--locale", "C")
	path := handOver(initdb, handle)
	initdb.Args = append(initdb.Args, "-D", filepath.Join(path, dataFolder), "--pwfile", filepath.Join(path, passwordFile))
	if c.temporary {
		initdb.Args = append(initdb.Args, "--no-sync")
	}
	if output, err := initdb.CombinedOutput(); err != nil {
		return fmt.Errorf("cannot create a PostgreSQL cluster in %s: %w: %s", c.dir, err, strings.TrimSpace(string(output)))
	}
	return c.folder.Rename(filepath.Join(staging, dataFolder), dataFolder)
}
