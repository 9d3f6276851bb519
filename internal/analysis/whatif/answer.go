package whatif

import (
	"context"
	"encoding/json"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/analysis"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/archive"
	"github.com/pgsiting/pgsiting/internal/runs"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
	"github.com/pgsiting/pgsiting/internal/source"
)

// WhatIf is a changed plan with its figures.
type WhatIf struct {
	Measures *archive.PlanMeasures `json:"measures" doc:"The figures that a run of the scenario would give. But before, change, objective, closed and the changes of units are against the plan that was started from, in place of today's stations."`
	Open     []outcome.OpenSite    `json:"open" doc:"The open stations. Those of add, and then of move, are the last of the scenario's points, in order."`
	Stale    bool                  `json:"stale" doc:"Whether the tables have changed since the run. Both plans are then valued on the tables as they are now."`
	Scenario json.RawMessage       `json:"scenario" doc:"The scenario that evaluates this plan. Submit it, under any name, to keep the plan as a run."`
	// WarningList has those that the plan started from does not get.
	fault.WarningList

	service    *Service
	variation  *variation
	evaluation *analysis.Evaluation
}

// Ask evaluates a question.
func (s *Service) Ask(ctx context.Context, question Question) (*WhatIf, error) {
	id, err := runs.ParseID(question.Run)
	if err != nil {
		return nil, err
	}
	run, err := s.start(ctx, id)
	if err != nil {
		return nil, err
	}
	w := &WhatIf{Stale: run.stale, WarningList: fault.NoWarnings(), service: s}
	if w.variation, err = run.vary(ctx, s.pool, question); err != nil {
		return nil, err
	}
	if w.evaluation, err = run.Vary(ctx, w.variation.Scenario); err != nil {
		return nil, err
	}
	w.Measures, w.Open = w.evaluation.Measures, w.evaluation.Summary.Open
	if w.Stale {
		w.Warn(fault.TablesChanged.Warning("the tables have changed since run %d, so both plans are valued on them as they are now, and its own figures and layers are out of date; run its scenario again", id))
	}
	for _, warning := range slices.Concat(w.evaluation.Summary.WarningDetails, w.variation.warnings) {
		if !slices.Contains(run.Summary.WarningDetails, warning) {
			w.Warn(warning)
		}
	}
	w.Scenario, err = json.Marshal(w.variation.Scenario)
	return w, err
}

// StationArrival is a station's cost to a place.
type StationArrival struct {
	outcome.OpenSite
	Cost float64 `json:"cost" doc:"Its travel cost, turnout included. With periods, in the one of greatest share."`
}

// Nearest lists the open stations that reach a place, closest first.
func (w *WhatIf) Nearest(ctx context.Context, at Position, most int) ([]StationArrival, error) {
	e := w.evaluation
	if e.Scenario.Travel.Matrix != nil {
		return nil, fault.Input("nearest needs roads or straight lines, as travel.matrix has costs only to the demand; read the run's demand layer instead")
	}
	place, err := e.Data.Locate(ctx, w.service.pool, "nearest", at.Longitude, at.Latitude)
	if err != nil {
		return nil, err
	}
	point := &source.Demand{Keys: []string{""}, Places: []source.Place{place}}
	if e.Data.OwnDistrict {
		point.DistrictKeys = []string{e.Data.DistrictAt(place.X, place.Y)}
	}
	nearest, err := e.Travel.Nearest(ctx, point, e.Open(), most)
	if err != nil {
		return nil, err
	}
	arrivals := []StationArrival{}
	sites, costs := nearest.Row(e.MainPeriod())
	for k, j := range sites {
		arrivals = append(arrivals, StationArrival{w.Open[slices.Index(e.Open(), int(j))], costs[k]})
	}
	return arrivals, nil
}

// BestPlace is where one more station would do the most good.
type BestPlace struct {
	outcome.NamedSite
	Tabled  bool `json:"tabled" doc:"Whether it is one of the run's own sites, to give to open. If not, give its position to add."`
	Optimal bool `json:"optimal" doc:"True only with a proof that no other of the sites searched is better."`
}

// BestPlace searches for one more station beside the plan's.
func (w *WhatIf) BestPlace(ctx context.Context) (*BestPlace, error) {
	s, err := w.variation.oneMore()
	if err != nil {
		return nil, err
	}
	if err := w.service.slow.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer w.service.slow.Release(1)
	found, err := w.evaluation.BestAddition(ctx, s, func(site source.Site) bool {
		return slices.Contains(w.variation.shut, SiteKey{site.Role, decode.Text(site.Key)})
	})
	if err != nil {
		return nil, err
	}
	site := found.Site
	best := &BestPlace{NamedSite: outcome.NamedSite{Role: site.Role, ID: site.Key, Label: site.Title()}, Optimal: found.Optimal}
	best.Tabled = w.variation.start.Data.Find(site.Role, site.Key) >= 0
	if best.Longitude, best.Latitude = w.evaluation.Data.Degrees(site.Place); w.evaluation.Data.SRID == 0 && !math.IsNaN(site.X) {
		best.Longitude, best.Latitude = &site.X, &site.Y
	}
	return best, nil
}
