package roads

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/travel/network"
	"github.com/pgsiting/pgsiting/internal/travel/plane"
)

// costColumns are one period's costs, with their columns' names.
type costColumns struct {
	name, reverseName string
	forward, backward *[]float64
	// assumed is set if the reverse column was not named, but found under the default name.
	assumed bool
}

func (r *reader) readEdges(ctx context.Context, roads *scenario.Roads) error {
	if roads.Source == "" && roads.Target == "" && r.layer.Find("source") == nil && r.layer.Find("target") == nil {
		return r.layer.Fault("source", `has no columns "source" and "target"; name its vertex columns, or use travel.centrelines for lines with no topology`)
	}
	source, err := r.layer.Column("source", cmp.Or(roads.Source, "source"))
	if err != nil {
		return err
	}
	target, err := r.layer.Column("target", cmp.Or(roads.Target, "target"))
	if err != nil {
		return err
	}
	s := rowReader{Selection: catalog.Selection{Rows: r.layer.Count}}
	sources, targets := s.vertices(source, target)
	shapes := s.shape(r.layer.In(r.SRID))
	costs := make([]costColumns, len(r.periods))
	for p, period := range r.periods {
		if period.Cost == "" {
			costs[p], err = r.selectCosts(ctx, &s, cmp.Or(roads.Cost, "cost"), roads.ReverseCost)
		} else {
			costs[p], err = inPeriod(p, "cost", func() (costColumns, error) { return r.selectPeriodCosts(ctx, &s, roads, period) })
		}
		if err != nil {
			return err
		}
	}
	if err := r.readRows(ctx, &s, roads.ID, "", &roads.Network); err != nil {
		return err
	}
	if err := r.measure(ctx, *shapes); err != nil {
		return err
	}
	edges, err := r.link(*sources, *targets, *shapes)
	if err != nil {
		return err
	}
	for p, columns := range costs {
		if p > 0 {
			edges = slices.Clone(edges)
		}
		if err := r.setCosts(edges, columns); err != nil {
			return err
		}
		r.edges = append(r.edges, edges)
	}
	r.inferUnit(costs[0].name, roads.OffRoadKph != nil)
	return nil
}

func (r *reader) selectCosts(ctx context.Context, s *rowReader, name, reverseName string) (costColumns, error) {
	c := costColumns{name: name, reverseName: reverseName}
	cost, err := r.layer.Number(ctx, "cost", name)
	if err != nil {
		return c, err
	}
	c.forward = s.Number(cost, -1)
	c.backward = c.forward
	if reverseName == "" {
		if found := r.layer.Find("reverse_cost"); found != nil {
			c.reverseName, c.assumed = found.Name, true
		}
		if twin := r.layer.Find("reverse_" + name); twin != nil && twin.Name != c.reverseName {
			r.warn(fault.CostsDoubtful, "has a column %q, which is not used; if it holds the reverse of %q, name it in travel.roads.reverseCost", twin.Name, name)
		}
	}
	if c.reverseName != "" {
		if cost, err = r.layer.Number(ctx, "reverseCost", c.reverseName); err == nil {
			c.backward = s.Number(cost, -1)
		}
	}
	return c, err
}

func (r *reader) selectPeriodCosts(ctx context.Context, s *rowReader, roads *scenario.Roads, period scenario.Period) (costColumns, error) {
	reverse := period.ReverseCost
	if twin := r.layer.Find("reverse_" + period.Cost); reverse == "" && twin != nil {
		reverse = twin.Name
	}
	if reverse == "" && period.Cost == roads.Cost {
		reverse = roads.ReverseCost
	}
	if reverse == "" && (roads.ReverseCost != "" || r.layer.Find("reverse_cost") != nil) && r.layer.Find(period.Cost) != nil {
		return costColumns{}, r.layer.Fault("reverseCost", "has reverse costs, but none for %q; name them in the period's reverseCost", period.Cost)
	}
	return r.selectCosts(ctx, s, period.Cost, reverse)
}

// link makes edges with no costs whose lines run from source to target.
func (r *reader) link(sources, targets []int32, shapes []network.Shape) ([]network.Edge, error) {
	edges := make([]network.Edge, 0, len(sources))
	var unlinked, undrawn []int
	for row, shape := range shapes {
		if sources[row] < 0 || targets[row] < 0 {
			unlinked = append(unlinked, row)
			continue
		}
		if len(shape.Lines) == 0 {
			undrawn = append(undrawn, row)
		}
		edges = append(edges, network.Edge{Line: r.merge(shape.Lines), Source: sources[row], Target: targets[row], Row: int32(row), Access: r.Access[row]})
	}
	if len(edges) == 0 {
		return nil, r.layer.Fault("source", "has no row with both a source and a target; fill them, or use travel.centrelines")
	}
	if len(unlinked) > 0 {
		r.warn(fault.RoadsDoubtful, "has no source or no target in %s, which are left out; fill them, or use travel.centrelines", r.name(unlinked))
	}
	if len(undrawn) > 0 {
		r.warn(fault.RoadsDoubtful, "has no line in %s; those roads are driven, but no point joins them", r.name(undrawn))
	}
	r.vertices = int(max(slices.Max(sources), slices.Max(targets))) + 1
	r.DrawnBackward, r.StrayEnds = network.Orient(r.scale, edges, r.vertices)
	rowsOf := func(list []int) (rows []int) {
		for _, k := range list {
			rows = append(rows, int(edges[k].Row))
		}
		return rows
	}
	if len(r.DrawnBackward) > 0 {
		r.warn(fault.RoadsDoubtful, "has lines drawn from target to source in %s; cost is still taken to run from source to target, so check that one-way streets point the right way", r.name(rowsOf(r.DrawnBackward)))
	}
	if len(r.StrayEnds) > 0 {
		r.warn(fault.RoadsDoubtful, "has lines that end far from the other edges at their vertex in %s; costs part way along them may be wrong, so check source and target", r.name(rowsOf(r.StrayEnds)))
	}
	return edges, nil
}

// merge strings an edge's parts together, each time adding the one that lies closest to either end.
func (r *reader) merge(parts []plane.Line) plane.Line {
	switch len(parts) {
	case 0:
		return nil
	case 1:
		return parts[0]
	}
	line, rest, m := parts[0], slices.Clone(parts[1:]), r.scale.At(parts[0][0])
	for len(rest) > 0 {
		best, way, least := 0, 0, math.Inf(1)
		for k, part := range rest {
			for w, gap := range [4]float64{
				m.Distance(line.Last(), part[0]), m.Distance(part.Last(), line[0]), m.Distance(line.Last(), part.Last()), m.Distance(part[0], line[0]),
			} {
				if gap < least {
					best, way, least = k, w, gap
				}
			}
		}
		if way >= 2 {
			slices.Reverse(rest[best])
		}
		if way%2 == 0 {
			line = append(line, rest[best]...)
		} else {
			line = append(rest[best], line...)
		}
		rest = slices.Delete(rest, best, best+1)
	}
	return line
}

// setCosts sets the edges' costs.
func (r *reader) setCosts(edges []network.Edge, c costColumns) error {
	var (
		undefined []int
		ratios    []float64
	)
	for k := range edges {
		e := &edges[k]
		forward, backward := (*c.forward)[e.Row], (*c.backward)[e.Row]
		if math.IsNaN(forward) || math.IsNaN(backward) {
			undefined = append(undefined, int(e.Row))
		}
		e.Forward, e.Backward = openCost(forward), openCost(backward)
		if ratio := e.Backward / e.Forward; c.assumed && ratio > 0 && !math.IsInf(ratio, 1) {
			ratios = append(ratios, ratio)
		}
	}
	if len(undefined) > 0 {
		r.warn(fault.RoadsDoubtful, "has a cost of NaN in %s, which closes that direction", r.name(undefined))
	}
	// osm2pgrouting's reverse_cost is in degrees, and would make every way back all but free.
	if ratio := median(ratios); ratio < 0.05 && r.layer.Find(c.name) != r.layer.Find("cost") {
		return r.layer.Fault("reverseCost", "has costs in column %q that are typically %.2g of those in %q, so they cannot be its reverse; name the right column in reverseCost",
			c.reverseName, ratio, c.name)
	} else if !math.IsNaN(ratio) && r.layer.Find("cost") != nil && r.layer.Find(c.name) != r.layer.Find("cost") {
		r.warn(fault.CostsDoubtful, "is read with %q as the reverse of %q, though it seems to belong to \"cost\"; name the right column in travel.roads.reverseCost", c.reverseName, c.name)
	}
	return nil
}

func openCost(cost float64) float64 {
	if cost >= 0 {
		return math.Abs(cost) // No negative zero.
	}
	return math.Inf(1)
}

// median is NaN for no values. It sorts them.
func median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// inferUnit judges the unit of cost from the usual cost of a metre.
func (r *reader) inferUnit(column string, needsTime bool) {
	if r.Unit != "" || r.SRID == 0 {
		return
	}
	var rates []float64
	for edges, k := r.edges[0], 0; k < len(edges); k += 1 + len(edges)/2000 {
		if rate := min(edges[k].Forward, edges[k].Backward) / r.scale.Length(edges[k].Line); rate > 0 && !math.IsInf(rate, 1) {
			rates = append(rates, rate)
		}
	}
	switch rate := median(rates); {
	case math.Abs(rate-1) < 0.02:
		r.Unit = scenario.CostMetres
	case 3.6/rate >= 5 && 3.6/rate <= 150:
		r.Unit = scenario.CostSeconds
	case rate > 8e-6 && rate < 3e-5:
		r.warn(fault.CostsDoubtful, "has costs in column %q that look like degrees, whose length differs between east and north; use a column of seconds or metres, such as osm2pgrouting's cost_s and reverse_cost_s", column)
	}
	if needsTime && r.Unit != scenario.CostSeconds {
		r.warn(fault.CostsDoubtful, "has costs in column %q that do not look like seconds, yet offRoadKph adds seconds to them; state travel.unit", column)
	}
}
