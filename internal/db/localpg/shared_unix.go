//go:build unix

package localpg

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"

	"github.com/pgsiting/pgsiting/internal/fault"
)

// Processes share a server through three locks of flock(2). The system frees a lock when its holders have
// died, however they did, so nothing here trusts a process id. The first, markFile, is held by a process
// while it joins or leaves.
const (
	// usersLock is shared by the processes that use the server. The supervisor stops the server when it gets it.
	usersLock = "users.lock"
	// serverLock is inherited by every process of the server, and so is free only when all have ended.
	serverLock = "server.lock"
)

// clusterName is a setting that tells the servers that were started here from those started by hand.
const clusterName = "cluster_name=pgsiting"

// patience is how long a process waits for a server that it did not start to answer, or for one to stop.
const patience = 2 * time.Minute

// join makes this process a user of the folder's server, and starts that if it is not running.
func (c *Cluster) join(ctx context.Context, port int) error {
	turn, err := c.lock(ctx, markFile, syscall.LOCK_EX)
	if err != nil {
		return err
	}
	defer turn.Close()
	if c.membership, err = c.lock(ctx, usersLock, syscall.LOCK_SH); err != nil {
		return err
	}
	server, err := c.lockFile(serverLock)
	if err != nil {
		return err
	}
	defer server.Close()
	var stopped bool
	limited, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	err = poll(limited, func() (done bool, err error) {
		if stopped, err = tryLock(server, syscall.LOCK_EX); stopped || err != nil {
			return true, err
		}
		if err := c.readSettings(); err != nil {
			return false, err
		}
		return c.answers(limited), nil
	})
	switch {
	case errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil:
		return c.stuck("does not answer")
	case err != nil || !stopped:
		return err
	}
	if err := c.prepare(ctx, port); err != nil {
		return err
	}
	return c.startShared(ctx, server)
}

// startShared starts the server under a supervisor, and passes the server's lock on to it.
func (c *Cluster) startShared(ctx context.Context, server *os.File) error {
	if err := c.clearPidFile(ctx); err != nil {
		return err
	}
	users, err := c.lockFile(usersLock)
	if err != nil {
		return err
	}
	defer users.Close()
	self, err := os.Executable()
	if err != nil {
		return err
	}
	return c.launch(ctx, func(cmd *exec.Cmd) {
		cmd.Args = append(cmd.Args, "-c", clusterName)
		supervised(cmd, self, users, server)
	})
}

// clearPidFile removes what a server that was killed has left, since another program may have its process
// id by now. The caller holds serverLock, so only a server that was started by hand can be running.
func (c *Cluster) clearPidFile(ctx context.Context) error {
	if options := c.text(dataFolder + "/postmaster.opts"); options != "" && !strings.Contains(options, clusterName) {
		if other := *c; other.answers(ctx) {
			return fault.Input("the database in %s is in use by a server that pgsiting does not share, on port %d; stop that one first", c.dir, other.Port)
		}
		return nil // It may be starting or stopping, which PostgreSQL judges itself.
	}
	if err := c.folder.Remove(pidFile); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// leave ends this process's use of the server. The last user waits until the server has stopped, so that
// the folder can be copied or removed as soon as the command ends.
func (c *Cluster) leave() error {
	membership := c.membership
	c.membership, c.server = nil, nil
	defer membership.Close()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	turn, err := c.lock(ctx, markFile, syscall.LOCK_EX)
	if err != nil {
		return err
	}
	defer turn.Close()
	if last, err := tryLock(membership, syscall.LOCK_EX); !last {
		return errors.Join(err, membership.Close())
	}
	if err := membership.Close(); err != nil {
		return err
	}
	server, err := c.lock(ctx, serverLock, syscall.LOCK_EX)
	if errors.Is(err, context.DeadlineExceeded) {
		return c.stuck("has not stopped")
	} else if err != nil {
		return err
	}
	return server.Close()
}

func (c *Cluster) stuck(what string) error {
	return fault.Input("the private PostgreSQL server in %s %s after %v; see its %s, and end the process on the first line of its %s", c.dir, what, patience, logFile, pidFile)
}

func (c *Cluster) lockFile(name string) (*os.File, error) {
	return c.folder.OpenFile(name, os.O_RDWR|os.O_CREATE, 0o600)
}

// lock waits for a lock, which lasts until the file is closed.
func (c *Cluster) lock(ctx context.Context, name string, how int) (*os.File, error) {
	file, err := c.lockFile(name)
	if err != nil {
		return nil, err
	}
	if err := poll(ctx, func() (bool, error) { return tryLock(file, how) }); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

func tryLock(file *os.File, how int) (bool, error) {
	switch err := syscall.Flock(int(file.Fd()), how|syscall.LOCK_NB); {
	case err == nil:
		return true, nil
	case errors.Is(err, syscall.EWOULDBLOCK) || errors.Is(err, syscall.EINTR):
		return false, nil
	default:
		return false, fault.Input("cannot lock %s (%w); keep the database on a local disk", file.Name(), err)
	}
}

func poll(ctx context.Context, try func() (done bool, err error)) error {
	for {
		if done, err := try(); done || err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pollInterval):
		}
	}
}
