package capacity

import (
	"cmp"
	"slices"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// sortedColumn returns a site's column by rising cost, and then by demand.
func sortedColumn(matrix *core.Matrix, site int) core.Column {
	demands, costs := matrix.Column(site)
	order := make([]int32, len(demands))
	for k := range order {
		order[k] = int32(k)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(costs[a], costs[b]), cmp.Compare(a, b)) })
	sorted := make([]float64, len(costs))
	for k, at := range order {
		order[k], sorted[k] = demands[at], costs[at]
	}
	return core.Column{Demands: order, Costs: sorted}
}

// cursor is what is left of one open site's sorted column.
type cursor struct {
	core.Column
	site int
	room int64
}

func (c *cursor) before(d *cursor) bool {
	if c.Costs[0] != d.Costs[0] {
		return c.Costs[0] < d.Costs[0]
	}
	return c.Demands[0] < d.Demands[0] || c.Demands[0] == d.Demands[0] && c.site < d.site
}

// allocateRanked merges the open sites' sorted columns, and takes each pair whose demand still
// lacks a level and whose site has room for that level.
func (a *Allocator) allocateRanked(open []int, radius float64) {
	levels := len(a.shares)
	a.arcs, a.first = resize(a.arcs, len(a.pieces)), resize(a.first, len(a.loads))
	given := a.first
	clear(given)
	var queue []*cursor
	for _, j := range open {
		if column := a.byCost[j](); len(column.Demands) > 0 {
			queue = append(queue, &cursor{column, j, a.capacity[j]})
			promote(queue)
		}
	}
	// The queue is sorted with the next pair last.
	for len(queue) > 0 && queue[len(queue)-1].Costs[0] <= radius {
		c := queue[len(queue)-1]
		i := c.Demands[0]
		if piece := int(i)*levels + int(given[i]); int(given[i]) < levels && a.pieces[piece] <= c.room {
			c.room -= a.pieces[piece]
			a.arcs[piece] = arc{int32(c.site), c.Costs[0]}
			given[i]++
		}
		// Pairs that can no longer be taken are skipped here, where no ordering is paid for.
		next := 1
		for ; next < len(c.Demands); next++ {
			if i := int(c.Demands[next]); int(given[i]) < levels && (levels > 1 || a.pieces[i] <= c.room) {
				break
			}
		}
		if c.Demands, c.Costs = c.Demands[next:], c.Costs[next:]; len(c.Demands) == 0 {
			queue = queue[:len(queue)-1]
		} else {
			promote(queue)
		}
	}
	a.clearResult()
	for i := range a.loads {
		for level, share := range a.shares {
			if to := a.arcs[i*levels+level]; level < int(given[i]) {
				a.assign(i, int(to.node), level+1, share, to.cost)
			} else {
				a.result.Value.Unserved += a.weights[i] * share
			}
		}
	}
}

// promote moves the queue's last cursor to its place.
func promote(queue []*cursor) {
	for k := len(queue) - 1; k > 0 && queue[k-1].before(queue[k]); k-- {
		queue[k-1], queue[k] = queue[k], queue[k-1]
	}
}
