package roads

import (
	"cmp"
	"context"
	"math"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/travel/cache"
	"github.com/pgsiting/pgsiting/internal/travel/network"
	"github.com/pgsiting/pgsiting/internal/travel/plane"
	"github.com/pgsiting/pgsiting/internal/travel/topology"
)

const defaultToleranceMetres = 1

func (r *reader) readCentrelines(ctx context.Context, c *scenario.Centrelines) (err error) {
	var (
		s      = rowReader{Selection: catalog.Selection{Rows: r.layer.Count}}
		shapes = s.shape(r.shapeOf(r.layer))
		speeds *speedColumns
		costs  []costColumns
	)
	if c.Cost == "" {
		speeds, err = r.selectSpeeds(ctx, &s, c)
	} else {
		costs, err = r.selectAllCosts(ctx, &s, costSettings{c.Cost, c.ReverseCost, c.IsDirected()})
	}
	if err != nil {
		return err
	}
	directions, err := r.selectDirections(&s, &c.Network, c.OneWay, costs)
	if err != nil {
		return err
	}
	levels, err := r.selectLevels(ctx, &s, c)
	if err != nil {
		return err
	}
	if err := r.readRows(ctx, &s, c.ID, c.Class, &c.Network); err != nil {
		return err
	}
	if levels != nil {
		r.markLevels(*levels[0], *levels[len(levels)-1])
	}
	if err := r.measure(ctx, *shapes); err != nil {
		return err
	}
	edges, err := r.join(ctx, c, *shapes, levels)
	if err != nil {
		return err
	}
	ways, err := r.ways(directions, edges)
	if err != nil {
		return err
	}
	if speeds == nil {
		return r.setAllCosts(edges, costs, ways, &c.Network)
	}
	return r.setSeconds(edges, speeds, ways)
}

// setSeconds keeps a copy of the edges for each period, with the time that each takes at its speed.
// An edge gets its share of the row's length on the ellipsoid.
func (r *reader) setSeconds(edges []network.Edge, speeds *speedColumns, ways []way) error {
	r.Unit = scenario.CostSeconds
	drawn := r.rowMetres(edges)
	for p := range r.periods {
		kph, err := r.speeds(speeds, p, drawn)
		if err != nil {
			return err
		}
		costed := make([]network.Edge, len(edges))
		for k, e := range edges {
			e.Forward, e.Backward = math.Inf(1), math.Inf(1)
			if kph[e.Row] > 0 {
				seconds := e.Metres / drawn[e.Row] * (*speeds.metres)[e.Row] * 3.6 / kph[e.Row]
				e.Forward, e.Backward = ways[e.Row].costs(seconds, seconds)
			}
			costed[k] = e
		}
		r.edges = append(r.edges, costed)
	}
	return nil
}

// selectText asks for a column as text. With no name, it stays nil.
func (r *reader) selectText(s *rowReader, setting, name string) (*[]string, error) {
	if name == "" {
		return new([]string), nil
	}
	column, err := r.layer.Column(setting, name)
	if err != nil {
		return nil, err
	}
	return s.Text("btrim(" + column.Text() + ")"), nil
}

// selectLevels asks for the levels at the lines' starts and ends, if there are any.
func (r *reader) selectLevels(ctx context.Context, s *rowReader, c *scenario.Centrelines) (levels []*[]float64, err error) {
	for _, end := range [][2]string{{"level", c.Level}, {"fromLevel", c.FromLevel}, {"toLevel", c.ToLevel}} {
		if end[1] == "" {
			continue
		}
		column, err := r.layer.Column(end[0], end[1])
		if err != nil {
			return nil, err
		}
		level := column.SQL() + "::integer::float8"
		if !column.IsBoolean() {
			if level, err = r.layer.Number(ctx, end[0], end[1]); err != nil {
				return nil, err
			}
		}
		levels = append(levels, s.Number(db.Fragment("nullif(")+level+", 'NaN')", 0))
	}
	return levels, nil
}

// join cuts the lines into edges with no costs.
func (r *reader) join(ctx context.Context, c *scenario.Centrelines, shapes []network.Shape, levels []*[]float64) ([]network.Edge, error) {
	settings := topology.Settings{
		Join:  map[scenario.Join]topology.Join{scenario.JoinVertices: topology.Vertices, scenario.JoinEnds: topology.Ends}[c.Join],
		Ramps: c.Level != "",
	}
	var (
		lines   []plane.Line
		rows    []int32
		lengths []float64
		empty   []int
	)
	for row, shape := range shapes {
		before := len(lines)
		for _, line := range shape.Lines {
			if length := r.scale.Length(line); length > 2*r.scale.Touch {
				lines, rows, lengths = append(lines, line), append(rows, int32(row)), append(lengths, length)
			}
		}
		if len(lines) == before {
			empty = append(empty, row)
		}
		for range len(lines) - before {
			if levels != nil {
				settings.Levels = append(settings.Levels, [2]float64{(*levels[0])[row], (*levels[len(levels)-1])[row]})
			}
		}
	}
	if len(empty) > 0 {
		r.warn(fault.RoadsDoubtful, "has no line of any length in %s, which are left out", r.name(empty))
	}
	settings.Tolerance = defaultToleranceMetres
	if r.SRID == 0 && len(lengths) > 0 {
		settings.Tolerance = min(defaultToleranceMetres, median(lengths)/100)
	}
	settings.Tolerance = *cmp.Or(c.ToleranceMetres, &settings.Tolerance)
	built, err := r.topology(ctx, lines, settings)
	if err != nil {
		return nil, err
	}
	if c.Join == "" && levels == nil && built.Crossed > 0 && built.Shared > 4*built.Crossed {
		r.warn(fault.RoadsDoubtful, "has lines that cross with no vertex in %d places, which were made junctions; if they are bridges or tunnels, set join to VERTICES or name a level column", built.Crossed)
	}
	return r.cut(lines, rows, built.Cuts), nil
}

func (r *reader) cut(lines []plane.Line, rows []int32, cuts []topology.Cut) []network.Edge {
	edges := make([]network.Edge, 0, len(cuts)-len(lines))
	for k, line := range lines {
		var along []float64
		for _, cut := range cuts[1:] {
			if int(cut.Line) != k {
				break
			}
			along = append(along, cut.Along)
		}
		for n, part := range r.scale.Cut(line, along[:len(along)-1]) {
			edges = append(edges, network.Edge{Line: part, Metres: r.scale.Length(part), Source: cuts[n].Vertex, Target: cuts[n+1].Vertex, Row: rows[k], Access: r.Access[rows[k]]})
			r.vertices = max(r.vertices, int(cuts[n].Vertex)+1, int(cuts[n+1].Vertex)+1)
		}
		cuts = cuts[len(along)+1:]
	}
	return edges
}

// topology returns the cached topology, or builds it. Speeds and one-way flags are no part of it.
func (r *reader) topology(ctx context.Context, lines []plane.Line, settings topology.Settings) (*topology.Topology, error) {
	key := cache.KeyOf("topology 1", topology.Input(r.scale, lines, settings))
	bodies, err := cache.Get(ctx, r.tables.Tx, 0, key)
	if err != nil {
		return nil, err
	}
	r.unsaved = &cache.Entry{Key: key}
	if body, ok := bodies[key]; ok {
		return topology.Parse(body)
	}
	built := topology.Build(r.scale, lines, settings)
	r.unsaved.Body = built.Bytes()
	return built, nil
}

// Save caches the topology that Read built, or marks the cached one as used. Read cannot, as its
// transaction only reads, and waiting for a second connection while holding one could deadlock.
func (m *Map) Save(ctx context.Context, q db.Querier) error {
	entry := m.unsaved
	if entry == nil {
		return nil
	}
	if m.unsaved = nil; entry.Body == nil {
		return cache.Touch(ctx, q, entry.Key)
	}
	return cache.Put(ctx, q, "topology", 0, *entry)
}
