package roads

import (
	"context"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/travel/network"
	"github.com/pgsiting/pgsiting/internal/travel/noroute"
)

// costSettings name the columns of costs, of an edge table or of centrelines.
type costSettings struct {
	cost, reverseCost string
	directed          bool
}

// costColumns are one period's costs of whole rows, with their columns' names.
type costColumns struct {
	name, reverseName string
	forward, backward *[]float64
	// assumed is set if the reverse column was not named, but found under the default name.
	assumed bool
}

// selectAllCosts asks for each period's costs.
func (r *reader) selectAllCosts(ctx context.Context, s *rowReader, settings costSettings) (costs []costColumns, err error) {
	costs = make([]costColumns, len(r.periods))
	for p, period := range r.periods {
		if period.Cost == "" {
			costs[p], err = r.selectCosts(ctx, s, settings)
		} else {
			costs[p], err = inPeriod(p, "cost", func() (costColumns, error) { return r.selectPeriodCosts(ctx, s, settings, period) })
		}
		if err != nil {
			return nil, err
		}
	}
	return costs, nil
}

func (r *reader) selectCosts(ctx context.Context, s *rowReader, settings costSettings) (costColumns, error) {
	c := costColumns{name: settings.cost, reverseName: settings.reverseCost}
	cost, err := r.layer.Cost(ctx, "cost", c.name)
	if err != nil {
		return c, err
	}
	c.forward = s.Number(cost, -1)
	c.backward = c.forward
	if found := r.layer.Find("reverse_cost"); found != nil && c.reverseName == "" && !settings.directed {
		c.reverseName, c.assumed = found.Name, true
		if twin := r.layer.Find("reverse_" + c.name); twin != nil && twin != found {
			r.warn(fault.CostsDoubtful, "has a column %q, which is not used; if it holds the reverse of %q, name it in %s.reverseCost", twin.Name, c.name, r.layer.Field)
		}
	}
	if c.reverseName != "" {
		if cost, err = r.layer.Cost(ctx, "reverseCost", c.reverseName); err == nil {
			c.backward = s.Number(cost, -1)
		}
	}
	return c, err
}

func (r *reader) selectPeriodCosts(ctx context.Context, s *rowReader, usual costSettings, period scenario.Period) (costColumns, error) {
	own := costSettings{period.Cost, period.ReverseCost, usual.directed}
	if own.directed || own.reverseCost != "" {
		return r.selectCosts(ctx, s, own)
	}
	switch twin := r.layer.Find("reverse_" + own.cost); {
	case twin != nil:
		own.reverseCost = twin.Name
	case own.cost == usual.cost && usual.reverseCost != "":
		own.reverseCost = usual.reverseCost
	case (usual.reverseCost != "" || r.layer.Find("reverse_cost") != nil) && r.layer.Find(own.cost) != nil:
		return costColumns{}, r.layer.Fault("reverseCost", "has reverse costs, but none for %q; name them in the period's reverseCost", own.cost)
	}
	return r.selectCosts(ctx, s, own)
}

// setAllCosts keeps a copy of the edges for each period, with its costs. Where a row was cut, each
// edge gets its share by length.
func (r *reader) setAllCosts(edges []network.Edge, costs []costColumns, ways []way, settings *scenario.Network) error {
	metres := r.rowMetres(edges)
	for p, c := range costs {
		if err := r.cleanCosts(c, metres); err != nil {
			return err
		}
		if p > 0 {
			edges = slices.Clone(edges)
		}
		for k := range edges {
			e, share := &edges[k], 1.0
			if e.Metres > 0 {
				share = e.Metres / metres[e.Row]
			}
			e.Forward, e.Backward = ways[e.Row].costs(share*(*c.forward)[e.Row], share*(*c.backward)[e.Row])
		}
		r.edges = append(r.edges, edges)
	}
	r.inferUnit(costs[0].name, settings.OffRoadKph != nil)
	return nil
}

// rowMetres adds up the length of each row's edges.
func (r *reader) rowMetres(edges []network.Edge) []float64 {
	metres := make([]float64, len(r.Keys))
	for k := range edges {
		metres[edges[k].Row] += edges[k].Metres
	}
	return metres
}

// cleanCosts makes +Inf of every cost that closes a direction, and checks a reverse column that was not named.
func (r *reader) cleanCosts(c costColumns, metres []float64) error {
	var (
		undefined []int
		ratios    []float64
	)
	forward, backward := *c.forward, *c.backward
	for row := range forward {
		if math.IsNaN(forward[row]) || math.IsNaN(backward[row]) {
			undefined = append(undefined, row)
		}
		forward[row], backward[row] = openCost(forward[row]), openCost(backward[row])
	}
	if len(undefined) > 0 {
		r.warn(fault.RoadsDoubtful, "has a cost of NaN in %s, which closes that direction", r.name(undefined))
	}
	r.closeMarked(c.name, forward, metres)
	r.closeMarked(c.reverseName, backward, metres, forward...)
	for row := 0; c.assumed && row < len(forward); row++ {
		if ratio := backward[row] / forward[row]; ratio > 0 && !math.IsInf(ratio, 1) {
			ratios = append(ratios, ratio)
		}
	}
	// osm2pgrouting's reverse_cost is in degrees, and would make every way back all but free.
	if ratio := median(ratios); ratio < 0.05 && r.layer.Find(c.name) != r.layer.Find("cost") {
		return r.layer.Fault("reverseCost", "has costs in column %q that are typically %.2g of those in %q, so they cannot be its reverse; name the right column in reverseCost",
			c.reverseName, ratio, c.name)
	} else if !math.IsNaN(ratio) && r.layer.Find("cost") != nil && r.layer.Find(c.name) != r.layer.Find("cost") {
		r.warn(fault.CostsDoubtful, "is read with %q as the reverse of %q, though it seems to belong to \"cost\"; name the right column in %s.reverseCost", c.reverseName, c.name, r.layer.Field)
	}
	return nil
}

// closeMarked closes the rows of a column whose cost is a mark for no route: a number such as 999999 that is
// far more than a road of that length costs, or a million and more that is out of all proportion. The usual
// cost is that of the column itself, unless another's is given.
func (r *reader) closeMarked(column string, costs, metres []float64, usual ...float64) {
	const markFactor, hugeCost, hugeFactor = 50, 1e6, 1000
	if !slices.ContainsFunc(costs, func(cost float64) bool { return cost >= noroute.LeastMark && !math.IsInf(cost, 1) }) {
		return
	}
	if usual == nil {
		usual = costs
	}
	var rates, lengths []float64
	for row, cost := range usual {
		if metres[row] > 0 && cost > 0 && !math.IsInf(cost, 1) && !noroute.LooksLikeMark(cost) {
			rates, lengths = append(rates, cost/metres[row]), append(lengths, metres[row])
		}
	}
	var (
		rate, length = median(rates), median(lengths)
		marked       []int
		example      float64
	)
	for row, cost := range costs {
		factor := cost / (rate * max(length, metres[row]))
		if !math.IsInf(cost, 1) && (factor > markFactor && noroute.LooksLikeMark(cost) || factor > hugeFactor && cost >= hugeCost) {
			marked, example, costs[row] = append(marked, row), cost, math.Inf(1)
		}
	}
	if len(marked) > 0 {
		r.warn(fault.NoRouteMarks, "has costs such as %s in column %q, in %s, which are taken as marks for no route and close that direction; write -1 to say so", noroute.Words(example), column, r.name(marked))
	}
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
