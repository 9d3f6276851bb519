package resolvers

import (
	"cmp"
	"context"
	"encoding/json"
	"sync"

	"github.com/pgsiting/pgsiting/internal/analysis"
	"github.com/pgsiting/pgsiting/internal/analysis/whatif"
	"github.com/pgsiting/pgsiting/internal/api/gql"
	"github.com/pgsiting/pgsiting/internal/fault"
)

type bandArgs struct {
	Thresholds []float64 `json:"thresholds,omitempty" min:"0" doc:"The costs at which bands end. Default: the run's."`
}

// Check implements decode.Checker.
func (a *bandArgs) Check(path string) error {
	const most = 50
	if len(a.Thresholds) > most {
		return fault.Input("%sthresholds has %d entries; give at most %d", path, len(a.Thresholds), most)
	}
	return nil
}

func (r resolver) whatIfFields() []gql.Field {
	service := sync.OnceValue(func() *whatif.Service {
		settings := r.queue.Settings
		return whatif.New(r.queue.Pool, r.queue.Policy(), analysis.Limits{MemoryBytes: settings.MaxMemory}, settings.WhatIfMemory)
	})
	ask := func(ctx context.Context, question whatif.Question) (*whatif.WhatIf, error) {
		return service().Ask(ctx, question)
	}
	return []gql.Field{
		gql.Query("whatIf", "A run's plan with stations added, moved or shut, valued at once. It stores nothing. The first question about a run reads its tables, and takes longer.", ask).Heavy(),
		gql.On("streets", "The streets whose costs differ from the start's, to draw over the run's own: a GeoJSON FeatureCollection with a MultiLineString for each band. "+
			"Its properties are band (from 1; null where no station reaches), cost_from and cost_to.", whatIfStreets).Heavy(),
		gql.On("demand", "Likewise the demand, as a MultiPoint for each band and service.", whatIfDemand).Heavy(),
		gql.On("nearest", "Who comes to a place, and how soon: the open stations that reach it, closest first, room or not.", whatIfNearest).Heavy(),
		gql.On("bestPlace", "Where one more station would best stand beside these, by the run's model, among its candidates or else the roads' junctions. It takes seconds.", whatIfBestPlace).Heavy(),
	}
}

func whatIfStreets(ctx context.Context, w *whatif.WhatIf, args bandArgs) (json.RawMessage, error) {
	return w.Streets(ctx, args.Thresholds)
}

func whatIfDemand(_ context.Context, w *whatif.WhatIf, args bandArgs) (json.RawMessage, error) {
	return w.Demand(args.Thresholds)
}

func whatIfNearest(ctx context.Context, w *whatif.WhatIf, args struct {
	whatif.Position
	Count int `json:"count" min:"1" max:"100" doc:"The most stations to list. Default: 3."`
}) ([]whatif.StationArrival, error) {
	return w.Nearest(ctx, args.Position, cmp.Or(args.Count, 3))
}

func whatIfBestPlace(ctx context.Context, w *whatif.WhatIf, _ struct{}) (*whatif.BestPlace, error) {
	return w.BestPlace(ctx)
}
