package jobs

import (
	"context"

	"github.com/pgsiting/pgsiting/internal/analysis"
)

// analyse runs the pipeline, with no more rights than the role that submitted the run.
func (q *Queue) analyse(ctx context.Context, t task) error {
	policy := q.Policy()
	if t.Submitter != nil {
		policy.Role = *t.Submitter
	}
	_, err := analysis.Run(ctx, analysis.Job{
		Pool: q.Pool, Run: t.ID, Scenario: t.scenario, Policy: policy, Limits: analysis.Limits{MemoryBytes: q.Settings.MaxMemory},
		Trial: t.Study != nil, Progress: t.progress, Finish: t.finish,
	})
	return err
}
