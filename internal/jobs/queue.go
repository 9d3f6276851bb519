// Package jobs works off runs: on River for the server and its workers, or at once for a caller that waits.
//
// River hands out the work, and package runs keeps its status. A River job is good for one attempt
// only. Retries and rescues queue the run again, which writes a new job, because River's own
// rescue cannot tell a long run from a dead worker.
package jobs

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/runs"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// Settings are one process's. A zero takes the default.
type Settings struct {
	// Schemas is the allow-list of source schemas. Empty allows all.
	Schemas []string
	// Concurrency is how many runs are worked on at once. Each searches on all cores, so more than
	// one only keeps short runs from waiting behind a long one. Default 2.
	Concurrency int
	// MaxRunTime fails a run that takes longer. Default: no limit.
	MaxRunTime time.Duration
	// MaxMemory refuses a problem that is estimated to need more bytes. Default: most of the machine's.
	MaxMemory int64
	// WhatIfMemory bounds the bytes that a server holds for the runs that what-ifs start from. Default 1 GB.
	WhatIfMemory int64
	// RescueAfter is how long this process may be silent before others take its runs. A shorter
	// time rescues sooner, but may take a run from a worker that is only starved. Default 30 s.
	RescueAfter time.Duration
	// Drain is how long runs may go on once the worker is told to stop. Default 20 s.
	Drain time.Duration
}

// Queue is a process's client of the shared queue.
type Queue struct {
	Pool     *pgxpool.Pool
	Settings Settings
	Log      *slog.Logger
	Metrics  *Metrics

	pipeline func(context.Context, task) error
	worker   string
	stopping chan struct{}
}

// New returns a queue in the pool's database. The log may be nil.
func New(pool *pgxpool.Pool, settings Settings, log *slog.Logger) *Queue {
	settings.Concurrency = cmp.Or(settings.Concurrency, 2)
	settings.MaxMemory = cmp.Or(settings.MaxMemory, machineMemory()/10*9)
	settings.RescueAfter = cmp.Or(settings.RescueAfter, 30*time.Second)
	settings.Drain = cmp.Or(settings.Drain, 20*time.Second)
	host, _ := os.Hostname() // It only labels the worker.
	q := &Queue{
		Pool: pool, Settings: settings, Log: cmp.Or(log, slog.New(slog.DiscardHandler)),
		worker: fmt.Sprintf("%s:%d", host, os.Getpid()), stopping: make(chan struct{}),
	}
	q.Metrics, q.pipeline = newMetrics(pool), q.dispatch
	return q
}

// Policy says what may be read on behalf of the server's clients and the command line.
func (q *Queue) Policy() catalog.Policy { return catalog.Policy{Schemas: q.Settings.Schemas} }

// Wait returns a run once it has ended, or as it stands after the given time.
func (q *Queue) Wait(ctx context.Context, id int64, most time.Duration) (*runs.Run, error) {
	if err := q.WaitFor(ctx, most, func() (bool, error) { return runs.Ended(ctx, q.Pool, id) }); err != nil {
		return nil, err
	}
	return runs.Get(ctx, q.Pool, id)
}

// WaitFor polls until done is true, the time is up or [Queue.EndWaits] is called. It holds no
// connection in between, and outlasts a restart of the database.
func (q *Queue) WaitFor(ctx context.Context, most time.Duration, done func() (bool, error)) error {
	for start := time.Now(); time.Since(start) < most; {
		if is, err := done(); is || err != nil && !transient(err) {
			return err
		}
		waited := time.Since(start)
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-q.stopping:
			return nil
		case <-time.After(min(20*time.Millisecond+waited/20, 250*time.Millisecond, most-waited)):
		}
	}
	return nil
}

// EndWaits makes every wait return, now and from now on. Call it once.
func (q *Queue) EndWaits() { close(q.stopping) }

// pause sleeps, and reports whether ctx is still live.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
