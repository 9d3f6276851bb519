package tiles

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/output/archive"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/output/palette"
	"github.com/pgsiting/pgsiting/internal/output/publish"
	"github.com/pgsiting/pgsiting/internal/runs"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// RunMap is what a web map needs to draw a run.
type RunMap struct {
	Layers  []MapLayer `json:"layers" doc:"The run's layers that have tiles and are not empty."`
	Missing string     `json:"missing,omitempty" doc:"Why there are none, if there should be."`
	Bounds  []float64  `json:"bounds,omitempty" doc:"West, south, east and north of those layers, in degrees. Across the antimeridian, east is over 180."`
	Roads   string     `json:"roads,omitempty" doc:"For a run of another kind than SOLVE, the streets layer of a recent run in the same place, to draw beneath it."`
	Bands   []MapClass `json:"bands" doc:"For a SOLVE run, the classes of travel cost on the report's map."`
	Goal    *float64   `json:"goal" doc:"The cost up to which those are blue: a first-due standard's limit, or else the cutoff."`
	Late    []MapClass `json:"late" doc:"For a PREPARE run, the classes of a performance study's late_share."`
	Credit  string     `json:"credit,omitempty" doc:"Whose data the map shows."`
}

// MapLayer names a layer.
type MapLayer struct {
	Name     string `json:"name" doc:"Its name in the addresses under /layers."`
	Suffix   string `json:"suffix" doc:"What follows the result's name, such as streets. Empty for a preparation's main table."`
	Geometry string `json:"geometry" doc:"Its PostGIS type, such as Point."`
}

// MapClass is an entry of a legend.
type MapClass struct {
	UpTo   *float64 `json:"upTo" doc:"The greatest value in the class. Null for the last."`
	Label  string   `json:"label" doc:"The class in words."`
	Colour string   `json:"colour" doc:"Its colour, as #rrggbb."`
}

// RunMap describes a run's map, or returns nil if the run has not succeeded.
func (s *Store) RunMap(ctx context.Context, run *runs.Run) (*RunMap, error) {
	if run.Status != runs.Succeeded {
		return nil, nil
	}
	m := new(RunMap)
	err := s.findLayers(ctx, run, m)
	switch {
	case err != nil:
		return nil, err
	case run.Kind == runs.Solve:
		question := scenarioOf(run)
		m.Credit = question.Credit()
		return m, s.findBands(ctx, run, question, m)
	case run.Kind == runs.Prepare:
		m.Late = classes(palette.LateShares, palette.LateLabel, palette.Late)
	}
	return m, s.findRoads(ctx, m)
}

func scenarioOf(run *runs.Run) *scenario.Scenario {
	var question scenario.Scenario
	_ = decode.Stored(run.Scenario, &question) // It is read as far as it can be.
	return &question
}

func (s *Store) findLayers(ctx context.Context, run *runs.Run, m *RunMap) error {
	kind := map[runs.RunKind]publish.Kind{runs.Solve: publish.Run, runs.Prepare: publish.Prepared, runs.Check: publish.Check, runs.Compare: publish.Comparison}[run.Kind]
	tables, err := publish.List(ctx, s.q, kind, run.Name)
	switch {
	case err != nil:
		return err
	case len(tables) == 0 || run.Study != nil:
		m.Missing = "it wrote no layers, or they were deleted"
		return nil
	case tables[0].Run != run.ID:
		m.Missing = fmt.Sprintf("its layers were replaced by run %d of the same name", tables[0].Run)
		return nil
	}
	for _, table := range tables {
		layer, err := s.Get(ctx, table.Name)
		switch {
		case errors.Is(err, ErrNotFound): // It has no geometry, or is not active.
		case err != nil:
			return err
		case layer.SRID == 0:
			m.Missing = "its tables have no SRID or no geometry, so it has no place on the earth"
		case layer.extent != nil:
			m.Layers = append(m.Layers, MapLayer{layer.Name, table.Suffix, layer.Geometry})
			// Roads may run far beyond the town, and records are often set aside for lying far from it.
			if table.Suffix != "streets" && table.Suffix != "set_aside" {
				m.Bounds = union(m.Bounds, layer.extent)
			}
		}
	}
	if m.Layers == nil && m.Missing == "" && run.Kind == runs.Solve {
		m.Missing = "its tables have no geometry"
	}
	return nil
}

// union returns the box around two boxes, of which the first may be nil.
func union(a, b []float64) []float64 {
	if a == nil {
		return b
	}
	b = beside(a, b)
	return []float64{min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3])}
}

// beside returns box b, moved once round the earth if that brings it closer to a.
func beside(a, b []float64) []float64 {
	turn := 0.0
	if gap := (a[0] + a[2] - b[0] - b[2]) / 2; gap > 180 {
		turn = 360
	} else if gap < -180 {
		turn = -360
	}
	return []float64{b[0] + turn, b[1], b[2] + turn, b[3]}
}

// findRoads looks among the latest few layers of streets for one that meets the map's bounds.
func (s *Store) findRoads(ctx context.Context, m *RunMap) error {
	const most = 5
	if m.Bounds == nil {
		return nil
	}
	all, err := s.List(ctx)
	if err != nil {
		return err
	}
	all = slices.DeleteFunc(all, func(l *Layer) bool { return l.Kind != "RUN" || l.Name != publish.TableName(l.Result, "streets") })
	slices.SortFunc(all, func(a, b *Layer) int { return b.WrittenAt.Compare(a.WrittenAt) })
	for _, listed := range all[:min(len(all), most)] {
		layer, err := s.Get(ctx, listed.Name)
		if errors.Is(err, ErrNotFound) || err == nil && layer.extent == nil {
			continue
		} else if err != nil {
			return err
		}
		if a, b := m.Bounds, beside(m.Bounds, layer.extent); a[0] > b[2] || b[0] > a[2] || a[1] > b[3] || b[1] > a[3] {
			continue
		}
		latest, err := runs.List(ctx, s.q, runs.Filter{Name: layer.Result, Status: runs.Succeeded, Limit: 1})
		if m.Roads = layer.Name; len(latest) > 0 {
			m.Credit = scenarioOf(latest[0]).Credit()
		}
		return err
	}
	return nil
}

// findBands takes the bands of the report's map. A run with no such map gets its measures' thresholds, or else round steps.
func (s *Store) findBands(ctx context.Context, run *runs.Run, question *scenario.Scenario, m *RunMap) error {
	drawing, err := archive.Map(ctx, s.q, run.ID)
	if err != nil {
		return err
	}
	drawn := optional.Value(drawing)
	scale := measure.Scale{Unit: optional.Value(run.Summary).Unit, Thresholds: drawn.Thresholds, Miles: question.Output.Miles}
	if scale.Thresholds == nil {
		if scale.Thresholds, err = s.thresholds(ctx, run, question, m); err != nil {
			return err
		}
	}
	m.Bands = classes(scale.Thresholds, scale.Label, func(band int) palette.Colour {
		return palette.BandAbout(band, len(scale.Thresholds), drawn.Within)
	})
	if drawn.Within > 0 {
		m.Goal = &scale.Thresholds[drawn.Within-1]
	}
	return nil
}

func (s *Store) thresholds(ctx context.Context, run *runs.Run, question *scenario.Scenario, m *RunMap) ([]float64, error) {
	measures, err := archive.Measures(ctx, s.q, run.ID)
	if measures != nil || err != nil {
		return optional.Value(measures).Thresholds, err
	}
	if given := question.Output.Thresholds; len(given) > 0 {
		return given, nil
	}
	var typical float64
	if at := slices.IndexFunc(m.Layers, func(l MapLayer) bool { return l.Suffix == "demand" }); at >= 0 {
		err = s.q.QueryRow(ctx, db.SQL("tiles.typical_cost", db.Parts{"table": db.Ident(db.ResultsSchema, m.Layers[at].Name)})).Scan(&typical)
	}
	return measure.RoundSteps(optional.Value(run.Summary).Unit, typical, optional.Value(question.Cutoff)), err
}

// classes returns one class for each upper end, and one beyond the last.
func classes(ends []float64, label func(int) string, colour func(int) palette.Colour) []MapClass {
	all := make([]MapClass, len(ends)+1)
	for k := range all {
		if all[k] = (MapClass{Label: label(k), Colour: colour(k).String()}); k < len(ends) {
			all[k].UpTo = &ends[k]
		}
	}
	return all
}
