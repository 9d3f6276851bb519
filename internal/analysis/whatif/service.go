// Package whatif answers how a run's plan would fare with stations added, moved or shut. It keeps the data and
// costs of the runs last asked about in memory, and writes nothing.
package whatif

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"golang.org/x/sync/semaphore"
	"gonum.org/v1/gonum/floats/scalar"

	"github.com/pgsiting/pgsiting/internal/analysis"
	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/archive"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/runs"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/travel"
)

const (
	// DefaultMemory is what a service holds unless it is given a limit.
	DefaultMemory = 1 << 30
	// loadTime bounds the reading and routing of a run, which goes on if the client that asked for it leaves.
	loadTime = 5 * time.Minute
	// recheckAfter is how long tables are taken to be the same while nothing in the database is written. A
	// foreign table, or a view that reads the clock, changes without that.
	recheckAfter = 10 * time.Second
	// idleTime is how long a run is held after it was last asked about.
	idleTime = 30 * time.Minute
)

// Service holds warm runs. It is safe for concurrent use.
type Service struct {
	pool   *pgxpool.Pool
	policy catalog.Policy
	// memory bounds what all the warm runs hold, and limits what one piece of work may use while it lasts.
	memory int64
	limits analysis.Limits
	// slow lets one load or search run at a time.
	slow *semaphore.Weighted

	lock sync.Mutex
	// warm has the most lately used run last.
	warm []*warmRun
}

// New returns a service that holds runs up to so many bytes, or DefaultMemory if that is 0.
func New(pool *pgxpool.Pool, policy catalog.Policy, limits analysis.Limits, memory int64) *Service {
	return &Service{pool: pool, policy: policy, limits: limits, memory: cmp.Or(memory, DefaultMemory), slow: semaphore.NewWeighted(1)}
}

// warmRun is a run whose plan has been evaluated on the tables as they were at one time.
type warmRun struct {
	*analysis.Start
	id     int64
	policy catalog.Policy
	// asked is the run's scenario, and given the same with its plan given.
	asked, given *scenario.Scenario
	// scale has the run's own bands.
	scale measure.Scale
	// stale says that those tables differ from the ones that the run read.
	stale   bool
	streets travel.StreetCosts
	expiry  *time.Timer

	// checking guards the time and the database's snapshot at which the tables were last seen unchanged.
	checking sync.Mutex
	checked  time.Time
	snapshot string
}

// start returns a run on the tables as they are now.
func (s *Service) start(ctx context.Context, id int64) (*warmRun, error) {
	found := s.recall(id)
	if found != nil {
		if current, err := s.current(ctx, found); current || err != nil {
			return found, err
		}
	}
	if err := s.slow.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer s.slow.Release(1)
	if other := s.recall(id); other != nil && other != found {
		return other, nil
	}
	s.drop(found)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), loadTime)
	defer cancel()
	run, err := s.load(ctx, id)
	if err == nil {
		s.hold(run)
	}
	return run, err
}

// current reports whether the run's tables are as they were when it was loaded.
func (s *Service) current(ctx context.Context, run *warmRun) (bool, error) {
	var snapshot, version string
	if err := s.pool.QueryRow(ctx, db.SQL("catalog.snapshot")).Scan(&snapshot); err != nil {
		return false, err
	}
	run.checking.Lock()
	defer run.checking.Unlock()
	if snapshot == run.snapshot && time.Since(run.checked) < recheckAfter {
		return true, nil
	}
	if _, err := runs.Get(ctx, s.pool, run.id); err != nil {
		return false, err
	}
	err := catalog.Snapshot(ctx, s.pool, run.policy, func(tables *catalog.Catalog) (err error) {
		version, err = tables.Version(ctx, run.Tables)
		return err
	})
	if err != nil || version != run.Version {
		if fault.IsInput(err) {
			err = nil // Loading it again says what is wrong.
		}
		return false, err
	}
	run.snapshot, run.checked = snapshot, time.Now()
	return true, nil
}

func (s *Service) load(ctx context.Context, id int64) (*warmRun, error) {
	stored, err := runs.Get(ctx, s.pool, id)
	switch {
	case err != nil:
		return nil, err
	case stored.Kind != runs.Solve:
		return nil, fault.Input("run %d is a %s, which has no plan; give the id of a scenario's run", id, stored.Kind.Noun())
	case stored.Summary == nil || len(stored.Summary.Open) == 0:
		return nil, fault.Input("run %d has no plan to start from, as it is %s; give the id of a run that has opened stations", id, stored.Status)
	}
	run := &warmRun{id: id, policy: s.policy}
	run.policy.Role = optional.Value(stored.Submitter)
	if run.asked, err = scenario.Parse(stored.Scenario); err != nil {
		return nil, err
	}
	if run.given, err = withPlan(run.asked, stored.Summary.Open); err != nil {
		return nil, err
	}
	var tooLarge error
	run.Start, err = analysis.NewStart(ctx, analysis.Job{Pool: s.pool, Run: id, Scenario: run.given, Policy: run.policy, Limits: s.limits}, func(bytes int64) error {
		tooLarge = fault.MemoryLimit(s.memory).Check(bytes, fmt.Sprintf("what-ifs on run %d", id), "run the plan as a scenario, or start the server with more --what-if-memory")
		return tooLarge
	})
	if fault.IsInput(err) && tooLarge == nil {
		return nil, fault.Input("run %d cannot be evaluated on its tables as they are now: %w", id, err)
	} else if err != nil {
		return nil, err
	}
	if run.streets, err = run.Travel.StreetCosts(ctx, run.Open()); err != nil {
		return nil, err
	}
	measures, err := archive.Measures(ctx, s.pool, id)
	if run.scale = run.Scale; measures != nil {
		run.scale = measures.Scale()
	}
	run.stale = differs(stored.Summary, run.Summary)
	return run, err
}

// differs reports whether two evaluations of a plan read different tables. Where a run has no digest, its figures must tell.
func differs(stored, now *outcome.Summary) bool {
	if stored.Inputs != "" {
		return stored.Inputs != now.Inputs
	}
	same := func(a, b float64) bool { return scalar.EqualWithinAbsOrRel(a, b, 1e-9, 1e-9) }
	return !same(stored.PlanObjective(), now.Objective) || !same(stored.ServedWeight, now.ServedWeight) || !same(stored.UnservedWeight, now.UnservedWeight)
}

// recall returns a warm run, or nil.
func (s *Service) recall(id int64) *warmRun {
	s.lock.Lock()
	defer s.lock.Unlock()
	at := slices.IndexFunc(s.warm, func(run *warmRun) bool { return run.id == id })
	if at < 0 {
		return nil
	}
	run := s.warm[at]
	s.warm = append(slices.Delete(s.warm, at, at+1), run)
	run.expiry.Reset(idleTime)
	return run
}

// hold keeps a run, and drops the least lately used to make room.
func (s *Service) hold(run *warmRun) {
	s.lock.Lock()
	defer s.lock.Unlock()
	run.expiry = time.AfterFunc(idleTime, func() { s.drop(run) })
	s.warm = append(s.warm, run)
	for s.bytes() > s.memory {
		s.warm[0].expiry.Stop()
		s.warm = slices.Delete(s.warm, 0, 1)
	}
}

func (s *Service) bytes() (sum int64) {
	for _, run := range s.warm {
		sum += run.Bytes()
	}
	return sum
}

func (s *Service) drop(run *warmRun) {
	s.lock.Lock()
	defer s.lock.Unlock()
	if at := slices.Index(s.warm, run); at >= 0 {
		run.expiry.Stop()
		s.warm = slices.Delete(s.warm, at, at+1)
	}
}
