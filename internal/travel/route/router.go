package route

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
)

// Engine searches the core of a hierarchy. Both engines make the same additions in the same order,
// so their costs are equal to the last bit.
type Engine interface {
	// contract returns a graph's hierarchy.
	contract(ctx context.Context, nodes int, arcs []Arc) (*hierarchy, error)
	// route is Router.Route.
	route(ctx context.Context, h *hierarchy, origins [][]Step, limit float64, newVisitor func() Visitor) (cached bool, err error)
}

// Router routes over one graph. It is safe for concurrent use.
type Router struct {
	engine Engine
	nodes  int
	arcs   []Arc

	// The first call of Route sets the hierarchy.
	preparing sync.Mutex
	hierarchy *hierarchy
}

// New returns a router for a graph. It does no work yet.
func New(engine Engine, nodes int, arcs []Arc) *Router {
	return &Router{engine: engine, nodes: nodes, arcs: arcs}
}

// Visitor takes the costs from one origin to every node. Those up to the limit are exact, and the
// rest are over it. It must not keep the slice.
type Visitor func(origin int, costs []float64) error

// Route finds the costs from each origin, which is the nodes that it can start at and the cost of
// getting to each. It calls newVisitor once for each goroutine that it uses. It reports whether
// the cache held everything.
func (r *Router) Route(ctx context.Context, origins [][]Step, limit float64, newVisitor func() Visitor) (cached bool, err error) {
	if err = r.prepare(ctx); err == nil {
		cached, err = r.engine.route(ctx, r.hierarchy, origins, limit, newVisitor)
	}
	return cached, cmp.Or(ctx.Err(), err)
}

func (r *Router) prepare(ctx context.Context) (err error) {
	r.preparing.Lock()
	defer r.preparing.Unlock()
	if r.hierarchy == nil {
		r.hierarchy, err = r.engine.contract(ctx, r.nodes, r.arcs)
	}
	return err
}

// Reached returns the costs of some route from the origin to each node, which are finite exactly
// where a route exists. It asks nothing of the database.
func (r *Router) Reached(origin []Step) []float64 {
	// The arcs from v form a list, of positions plus 1: last[v], then before[last[v]-1], and so on.
	last, before := make([]int32, r.nodes), make([]int32, len(r.arcs))
	for k, a := range r.arcs {
		before[k], last[a.From] = last[a.From], int32(k+1)
	}
	costs := slices.Repeat([]float64{math.Inf(1)}, r.nodes)
	for stack := slices.Clone(origin); len(stack) > 0; {
		s := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; math.IsInf(costs[s.Node], 1) {
			costs[s.Node] = s.Cost
			for at := last[s.Node]; at > 0; at = before[at-1] {
				stack = append(stack, Step{r.arcs[at-1].To, s.Cost + r.arcs[at-1].Cost})
			}
		}
	}
	return costs
}
