package present

import (
	"context"

	"github.com/pgsiting/pgsiting/internal/outcome"
)

// NewStart measures the plan that what-ifs start from. Its view has no streets, areas or finding, and is read-only.
func NewStart(ctx context.Context, o *outcome.Outcome) (v *View, err error) {
	v = &View{Outcome: o, from: o.Units, today: o.Result, open: openSites(o.Units), isStart: true}
	if v.After, err = v.reachOf(ctx, o.Units, o.Result, o.Services); err != nil {
		return nil, err
	}
	v.Before = v.After
	return v, v.measureAlone(ctx)
}

// NewWhatIf measures a plan against a start, in place of today's stations. The outcome has the start's demand, and all its sites.
func NewWhatIf(ctx context.Context, o *outcome.Outcome, start *View) (v *View, err error) {
	v = &View{Outcome: o, from: make([]int, len(o.Units)), today: start.Result, Before: new(*start.After), open: openSites(o.Units)}
	for _, j := range start.open {
		v.from[o.Data.Find(start.Data.Sites[j].Role, start.Data.Sites[j].Key)] = start.Units[j]
	}
	if v.After, err = v.reachOf(ctx, o.Units, o.Result, o.Services); err != nil {
		return nil, err
	}
	return v, v.measureAlone(ctx)
}

func (v *View) measureAlone(ctx context.Context) (err error) {
	v.chooseScale()
	v.Measures, err = v.measure(ctx)
	v.warnOfCalibration()
	return err
}

// Open lists the plan's open sites.
func (v *View) Open() []int { return v.open }

// ChangedRows lists the rows, in the period that maps show, whose first arrival or service differs from before.
func (v *View) ChangedRows() (rows []int) {
	for row := v.MainPeriod(); row < len(v.Services); row += v.Travel.Periods() {
		if v.After.First[row] != v.Before.First[row] || v.After.Services[row] != v.Before.Services[row] {
			rows = append(rows, row)
		}
	}
	return rows
}
