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
	shapes := s.shape(r.shapeOf(r.layer))
	costs, err := r.selectAllCosts(ctx, &s, costSettings{cmp.Or(roads.Cost, "cost"), roads.ReverseCost, roads.IsDirected()})
	if err != nil {
		return err
	}
	directions, err := r.selectDirections(&s, &roads.Network, roads.OneWay, costs)
	if err != nil {
		return err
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
	ways, err := r.ways(directions, edges)
	if err != nil {
		return err
	}
	return r.setAllCosts(edges, costs, ways, &roads.Network)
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
		line := r.merge(shape.Lines)
		edges = append(edges, network.Edge{Line: line, Metres: r.scale.Length(line), Source: sources[row], Target: targets[row], Row: int32(row), Access: r.Access[row]})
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
