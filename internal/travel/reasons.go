package travel

import (
	"context"
	"fmt"
	"sync"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/source"
)

// Reason says why no site reaches a demand. Its text is written to the result tables.
type Reason string

// The reasons.
const (
	NoGeometry  Reason = "NO_GEOMETRY"
	OffNetwork  Reason = "OFF_NETWORK"
	Unreachable Reason = "UNREACHABLE"
)

// explain returns the reason of each row, and a warning for each kind of reason.
func (t *Travel) explain(ctx context.Context, demand *source.Demand) ([]Reason, []fault.Warning, error) {
	rows := make([]Reason, len(demand.Keys)*len(t.periods))
	for p := range t.periods {
		reasons, err := t.costSource.reasons(ctx, demand, p)
		if err != nil {
			return nil, nil, err
		}
		for i, reason := range reasons {
			rows[i*len(t.periods)+p] = reason
		}
	}
	keys, last := map[Reason][]string{}, map[Reason]int{}
	for row, reason := range rows {
		if i := row / len(t.periods); reason != "" && last[reason] != i+1 {
			keys[reason], last[reason] = append(keys[reason], demand.Keys[i]), i+1
		}
	}
	var warnings []fault.Warning
	if off := keys[OffNetwork]; len(off) > 0 {
		warnings = append(warnings, fault.DemandUnreached.Warning("%s: no usable road lies within %s of %s (ids %s), so no station serves there; raise snapMetres or add roads",
			demand.Table, t.snapLimit(), fault.Count(len(off), "point"), fault.Few(off)))
	}
	if lost := keys[Unreachable]; len(lost) > 0 {
		mend := `"pgsiting check" shows where the roads are cut`
		if m, ok := t.costSource.(*matrix); ok && m.swapped {
			mend = "the matrix's columns of keys seem to be swapped"
		} else if ok {
			mend = "add their costs to the matrix"
		}
		warnings = append(warnings, fault.DemandUnreached.Warning("%s: no station or candidate reaches %s (ids %s); %s",
			demand.Table, fault.Count(len(lost), "point"), fault.Few(lost), mend))
	}
	return rows, append(warnings, t.SnapWarnings(demand)...), nil
}

func (t *Travel) snapLimit() string {
	return t.length(optional.Or(t.settings.Network().SnapMetres, defaultSnapMetres))
}

// length words a distance on the ground.
func (t *Travel) length(metres float64) string {
	if t.data.SRID == 0 {
		return fmt.Sprintf("%g units", metres)
	}
	return fmt.Sprintf("%g m", metres)
}

func (t *Travel) warn(code fault.Code, format string, args ...any) {
	t.Warnings = append(t.Warnings, code.Warning(format, args...))
}

// counter returns a function to call after each of so many steps, from any goroutine.
func counter(steps int, progress func(float64)) func() {
	var (
		lock sync.Mutex
		done int
	)
	return func() {
		lock.Lock()
		defer lock.Unlock()
		if done++; progress != nil {
			progress(float64(done) / float64(steps))
		}
	}
}
