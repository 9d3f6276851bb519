package jobs

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/analysis/study"
	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/ingest/upload"
	"github.com/pgsiting/pgsiting/internal/runs"
	"github.com/pgsiting/pgsiting/internal/travel/cache"
)

// prune holds old runs, studies and cached costs to the limits in siting.limits, and drops unused uploads.
func prune(ctx context.Context, q *pgxpool.Pool) error {
	const day = 24 * time.Hour
	var (
		keepRuns                            int
		keepDays, cacheMegabytes, cacheDays int64
	)
	if err := q.QueryRow(ctx, db.SQL("runs.limits")).Scan(&keepRuns, &keepDays, &cacheMegabytes, &cacheDays); err != nil {
		return err
	}
	return errors.Join(
		runs.Prune(ctx, q, keepRuns, time.Duration(keepDays)*day),
		study.Prune(ctx, q, time.Duration(keepDays)*day),
		cache.Prune(ctx, q, cacheMegabytes<<20, time.Duration(cacheDays)*day),
		upload.Prune(ctx, q, ""),
	)
}
