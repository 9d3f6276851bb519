// Package doctor examines whether a database is fit for pgsiting. It changes nothing.
package doctor

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/runs"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// Level is how much a finding matters.
type Level string

// The levels. Only a failure keeps pgsiting from working.
const (
	OK      Level = "ok"
	Warning Level = "warning"
	Failure Level = "FAILED"
)

// Finding is the result of one check.
type Finding struct {
	Level         Level
	Subject, Text string
}

type checker struct {
	pool     *pgxpool.Pool
	policy   catalog.Policy
	role     string
	subject  string
	findings []Finding
	// migrated is set once the product's schemas are known to be current and readable.
	migrated bool
}

// Examine connects to url and makes every check that can be made.
func Examine(ctx context.Context, url string, policy catalog.Policy) []Finding {
	pool, err := db.Open(ctx, url)
	if err != nil {
		return []Finding{{Failure, "connection", err.Error()}}
	}
	defer pool.Close()
	e := &checker{pool: pool, policy: policy}
	for _, check := range []struct {
		subject string
		run     func(context.Context) error
	}{
		{"connection", e.connection}, {"server", e.server}, {"settings", e.settings}, {"postgis", e.postgis}, {"pgrouting", e.pgrouting},
		{"schemas", e.schemas}, {"privileges", e.privileges}, {"sources", e.sources}, {"queue", e.queue},
	} {
		e.subject = check.subject
		if err := check.run(ctx); err != nil {
			e.note(Failure, "%v", err)
		}
	}
	return e.findings
}

func (e *checker) note(level Level, format string, args ...any) {
	e.findings = append(e.findings, Finding{level, e.subject, fmt.Sprintf(format, args...)})
}

func (e *checker) connection(ctx context.Context) error {
	return e.pool.AcquireFunc(ctx, func(conn *pgxpool.Conn) error {
		pooled, err := db.Pooled(ctx, conn.Conn())
		if err != nil {
			return err
		}
		config, through := conn.Conn().Config(), ""
		if pooled {
			through = ", through a pooler"
		}
		e.note(OK, "%s:%d%s", config.Host, config.Port, through)
		return nil
	})
}

func (e *checker) server(ctx context.Context) error {
	const oldest = 130000
	var (
		database, version   string
		number              int
		readOnly, superuser bool
	)
	if err := e.pool.QueryRow(ctx, db.SQL("doctor.server")).Scan(&database, &e.role, &version, &number, &readOnly, &superuser); err != nil {
		return err
	}
	switch {
	case number < oldest:
		return fmt.Errorf("PostgreSQL %s is too old; use 13 or later", version)
	case readOnly:
		return errors.New("the database is a standby or read-only for this role; connect to the primary")
	}
	e.note(OK, "PostgreSQL %s, database %q, role %q", version, database, e.role)
	if superuser {
		e.note(Warning, "the role is a superuser; in production use one that has only what CALL siting.grant_worker('ROLE') gives")
	}
	return nil
}

// settings warns of time limits that a city's routing, or a wait for another worker's, can outlast.
func (e *checker) settings(ctx context.Context) error {
	const enough = 10 * time.Minute
	var name, value string
	rows, _ := e.pool.Query(ctx, db.SQL("doctor.short_timeouts"), enough.Milliseconds())
	short, err := pgx.ForEachRow(rows, []any{&name, &value}, func() error {
		e.note(Warning, "%s is %s, which can end a large run; run ALTER ROLE %s SET %[1]s = 0, take it out of the URL and PGOPTIONS, and limit runs with --max-run-time",
			name, value, catalog.Spell(e.role))
		return nil
	})
	if err == nil && short.RowsAffected() == 0 {
		e.note(OK, "no timeout is under %.0f minutes", enough.Minutes())
	}
	return err
}

func (e *checker) postgis(ctx context.Context) error {
	version, err := e.extension(ctx, "postgis", 3, 2)
	if err == nil {
		e.note(OK, "%s", version)
	}
	return err
}

func (e *checker) pgrouting(ctx context.Context) error {
	version, err := e.extension(ctx, "pgrouting", 3, 4)
	if fault.IsInput(err) {
		e.note(Warning, "%v; until then roads and centrelines need travel.engine BUILT_IN", err)
		return nil
	} else if err != nil {
		return err
	}
	// The extension's library can be missing after an upgrade of the server.
	if _, err := e.pool.Exec(ctx, db.SQL("doctor.route")); err != nil {
		return fmt.Errorf("%s is installed but cannot route: %w; reinstall its package, and run ALTER EXTENSION pgrouting UPDATE", version, err)
	}
	e.note(OK, "%s", version)
	return nil
}

// extension returns the version of an extension that is at least major.minor.
func (e *checker) extension(ctx context.Context, name string, major, minor int) (string, error) {
	version, err := db.RequireExtension(ctx, e.pool, name)
	if err != nil {
		return "", err
	}
	var have [2]int
	if _, err := fmt.Sscanf(version, "%d.%d", &have[0], &have[1]); err != nil || have[0] < major || have[0] == major && have[1] < minor {
		return "", fault.Input("%s %s is older than %d.%d; upgrade it", name, version, major, minor)
	}
	return version, nil
}

func (e *checker) schemas(ctx context.Context) error {
	err := db.CheckSchemas(ctx, e.pool)
	switch {
	case err == nil:
		e.migrated = true
		e.note(OK, "%s and %s are up to date", db.StateSchema, db.ResultsSchema)
	case db.Code(err) == db.NoPrivilege:
		return fmt.Errorf("role %q may not read schema %s; have its owner run CALL siting.grant_worker('%[1]s')", e.role, db.StateSchema)
	case errors.Is(err, db.ErrOutdated):
		var may bool
		if err := e.pool.QueryRow(ctx, db.SQL("doctor.may_migrate")).Scan(&may); err != nil {
			return err
		} else if !may {
			return fmt.Errorf(`%w, and role %q may not mend that; run "pgsiting migrate" as a role that may`, db.ErrOutdated, e.role)
		}
		e.note(Warning, `%v; the next command will bring them up to date, or run "pgsiting migrate"`, err)
	default:
		return err
	}
	return nil
}

func (e *checker) privileges(ctx context.Context) error {
	var missing, stranded, open []string
	if err := e.pool.QueryRow(ctx, db.SQL("doctor.missing_privileges")).Scan(&missing); err != nil {
		return err
	}
	if len(missing) > 0 {
		return fmt.Errorf("role %q lacks %s; have the owner of schema %s run CALL siting.grant_worker('%[1]s')", e.role, fault.Few(missing), db.StateSchema)
	}
	if err := e.pool.QueryRow(ctx, db.SQL("doctor.missing_of_extensions")).Scan(&missing); err != nil {
		return err
	} else if len(missing) > 0 {
		return fmt.Errorf("role %q lacks %s; have a superuser run CALL siting.grant_worker('%[1]s')", e.role, fault.Few(missing))
	}
	if e.migrated {
		e.note(OK, "the role may queue runs and write results")
		if err := e.pool.QueryRow(ctx, db.SQL("doctor.stranded_submitters")).Scan(&stranded); err != nil {
			return err
		}
	}
	for _, role := range stranded {
		e.note(Warning, "role %q may submit runs but not read siting.my_runs; run CALL siting.grant_submitter('%[1]s')", role)
	}
	var mayStyle bool
	if err := e.pool.QueryRow(ctx, db.SQL("doctor.may_style")).Scan(&mayStyle); err != nil && !errors.Is(err, pgx.ErrNoRows) {
		return err
	} else if !mayStyle {
		e.note(Warning, "the role may not write public.layer_styles, so layers get no default QGIS styles; see docs/operations.md")
	}
	if err := e.pool.QueryRow(ctx, db.SQL("doctor.open_schemas")).Scan(&open); err != nil {
		return err
	}
	for _, schema := range open {
		e.note(Warning, "any role can put functions on this one's search path; run REVOKE CREATE ON SCHEMA %s FROM PUBLIC", catalog.Spell(schema))
	}
	return nil
}

func (e *checker) sources(ctx context.Context) error {
	return catalog.Snapshot(ctx, e.pool, e.policy, func(c *catalog.Catalog) error {
		tables, err := c.List(ctx)
		if err != nil {
			return err
		}
		var names []string
		for _, table := range tables {
			if table.Spatial && table.Schema != db.ResultsSchema {
				names = append(names, table.Table)
			}
		}
		switch {
		case len(names) > 0:
			e.note(OK, "%s: %s", fault.Count(len(names), "spatial table"), fault.Few(names))
		case len(e.policy.Schemas) > 0:
			e.note(Warning, "the role can read no spatial table in %s; check --schemas, and grant it USAGE on them and SELECT on their tables", strings.Join(e.policy.Schemas, ", "))
		default:
			e.note(Warning, "the role can read no spatial table; grant it USAGE on your schemas and SELECT on their tables")
		}
		return nil
	})
}

func (e *checker) queue(ctx context.Context) error {
	if !e.migrated {
		return nil
	}
	count, err := runs.Count(ctx, e.pool)
	if err != nil {
		return err
	}
	var worker bool
	if err := e.pool.QueryRow(ctx, db.SQL("doctor.worker_seen")).Scan(&worker); err != nil {
		return err
	}
	if count.Queued > 0 && !worker {
		e.note(Warning, `%d queued, the oldest for %s, and no worker is seen; start "pgsiting worker" or "pgsiting serve"`, count.Queued, time.Duration(count.OldestSeconds)*time.Second)
	} else {
		e.note(OK, "%d queued, %d running", count.Queued, count.Running)
	}
	return nil
}
