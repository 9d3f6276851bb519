package travel

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/travel/network"
	"github.com/pgsiting/pgsiting/internal/travel/plane"
)

// kept holds the costs that have been found, so that plans which share stations share their routes.
type kept struct {
	columns map[columnKey]*column
	// factors holds each table's areaFactors.
	factors map[*source.Demand][]float64
}

type siteKey struct {
	role source.Role
	key  string
}

type columnKey struct {
	siteKey
	demand *source.Demand
}

// column is the finished costs from one site, up to a limit. It is read-only once it is kept.
type column struct {
	limit float64
	rows  []int32
	costs []float64
}

// Keep has the travel hold in memory the costs that it finds from now on, and write nothing to the cache. Its engine must be the built-in one.
func (t *Travel) Keep() {
	t.kept = &kept{map[columnKey]*column{}, map[*source.Demand][]float64{}}
	if r, ok := t.costSource.(*byRoad); ok {
		r.SaveNothing()
	}
}

// Forget undoes Keep for the costs, where too many would be kept.
func (t *Travel) Forget() { t.kept = nil }

func (t *Travel) keyOf(site int) siteKey {
	return siteKey{t.data.Sites[site].Role, t.data.Sites[site].Key}
}

// eachKeptColumn is eachColumn, but visits each site once for all periods.
func (t *Travel) eachKeptColumn(ctx context.Context, demand *source.Demand, sites []int, limit float64, visit visitor) error {
	found := map[int]*column{}
	for _, j := range sites {
		if c := t.kept.columns[columnKey{t.keyOf(j), demand}]; c == nil || c.limit < limit {
			found[j] = &column{limit: limit}
		}
	}
	if _, known := t.kept.factors[demand]; !known {
		t.kept.factors[demand] = t.areaFactors(demand.Places)
	}
	if len(found) > 0 {
		if _, err := t.findColumns(ctx, demand, t.kept.factors[demand], slices.Sorted(maps.Keys(found)), limit, func(j int, rows []int32, costs []float64) error {
			found[j].rows, found[j].costs = append(found[j].rows, rows...), append(found[j].costs, costs...)
			return nil
		}); err != nil {
			return err
		}
	}
	for j, c := range found {
		t.kept.columns[columnKey{t.keyOf(j), demand}] = c
	}
	rows, costs := make([]int32, 0, len(demand.Keys)*len(t.periods)), make([]float64, 0, len(demand.Keys)*len(t.periods))
	for _, j := range sites {
		c := t.kept.columns[columnKey{t.keyOf(j), demand}]
		rows, costs = rows[:0], costs[:0]
		for k, cost := range c.costs {
			if cost <= limit {
				rows, costs = append(rows, c.rows[k]), append(costs, cost)
			}
		}
		if err := cmp.Or(visit(j, rows, costs), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// Bytes estimates the memory that the travel holds: its network or matrix, and the costs that it has kept.
func (t *Travel) Bytes() (bytes int64) {
	const perEdge, perPoint, perArc, perPair = 300, 16, 60, 12
	switch source := t.costSource.(type) {
	case *byRoad:
		for _, p := range source.periods {
			bytes += int64(perEdge*len(p.Edges) + perArc*len(p.Arcs))
		}
		for k := range source.periods[0].Edges {
			bytes += int64(perPoint * len(source.periods[0].Edges[k].Line))
		}
	case *matrix:
		for _, demands := range source.demands {
			bytes += int64(perPair * len(demands) * len(t.periods))
		}
	}
	if t.kept != nil {
		for _, c := range t.kept.columns {
			bytes += int64(perPair * cap(c.costs))
		}
	}
	return bytes
}

// For returns the travel of data that differs from t's only in its sites. A site with the role and key of one of
// t's must be that site. The two share what has been read and found, which neither changes, so that any number
// of goroutines may call For and use what it returns. The warnings are about the sites alone.
func (t *Travel) For(ctx context.Context, q db.Querier, data *source.Data) (_ *Travel, err error) {
	index := map[siteKey]int{}
	for j := range t.data.Sites {
		index[t.keyOf(j)] = j
	}
	v := new(*t)
	v.data, v.Warnings = data, nil
	if t.kept != nil {
		v.kept = &kept{maps.Clone(t.kept.columns), maps.Clone(t.kept.factors)}
	}
	from, added := make([]int, len(data.Sites)), []int(nil)
	for j := range data.Sites {
		var known bool
		if from[j], known = index[v.keyOf(j)]; !known {
			from[j], added = -1, append(added, j)
		}
	}
	v.turnouts = rearranged(t.turnouts, from, t.commonTurnout)
	switch source := t.costSource.(type) {
	case *straightLines:
		v.costSource, err = v.loadStraightLines()
	case *matrix:
		v.costSource = source.forSites(from)
	case *byRoad:
		v.costSource, err = v.roadsFor(ctx, q, source, from, added)
	}
	v.applyTerms()
	return v, err
}

// rearranged returns the values at some indices, with another for each -1.
func rearranged[T any](values []T, from []int, other T) []T {
	picked := slices.Repeat([]T{other}, len(from))
	for k, at := range from {
		if at >= 0 {
			picked[k] = values[at]
		}
	}
	return picked
}

func (m *matrix) forSites(from []int) *matrix {
	v := new(*m)
	v.demands, v.costs = rearranged(m.demands, from, nil), nil
	for _, period := range m.costs {
		v.costs = append(v.costs, rearranged(period, from, nil))
	}
	return v
}

// roadsFor copies the roads of other sites, and joins the added ones to them.
func (t *Travel) roadsFor(ctx context.Context, q db.Querier, shared *byRoad, from, added []int) (*byRoad, error) {
	r := new(*shared)
	points, err := r.locate(ctx, q, sitePlaces(rearranged(t.data.Sites, added, source.Site{})))
	if err != nil {
		return nil, err
	}
	r.sitePoints, r.periods = rearranged(shared.sitePoints, from, plane.Point{}), nil
	for _, period := range shared.periods {
		p := new(*period)
		p.sites, p.demand = rearranged(period.sites, from, network.Snap{}), maps.Clone(period.demand)
		for k, snap := range p.SnapSites(points, r.snapMetres) {
			r.sitePoints[added[k]], p.sites[added[k]] = points[k], snap
		}
		r.periods = append(r.periods, p)
	}
	t.nameSites(r, added)
	t.explainSites(r)
	t.Warnings = append(t.Warnings, r.snapWarnings(snapped{points: points, snaps: rearranged(r.periods[0].sites, added, network.Snap{}), name: func(k int) string { return t.data.Sites[added[k]].Name() }})...)
	return r, nil
}
