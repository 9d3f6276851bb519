package route

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"golang.org/x/sync/errgroup"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/travel/cache"
)

const (
	// rowsPerCall bounds what one call of pgRouting returns, and so its backend's memory.
	rowsPerCall = 400_000
	// maxConnections is the most that one question routes on at once.
	maxConnections = 8
)

// Router routes over one graph. It keeps no state in any session, so it works behind PgBouncer in
// transaction mode, and leaves nothing to clear up if the process dies.
type Router struct {
	*Graph
	Server
	key cache.Key
}

// Server is a database that can route.
type Server struct {
	pool *pgxpool.Pool
	// start is the result column of pgr_drivingDistance that names the start.
	start db.Fragment
}

// FindServer checks through q that the pool's database has pgRouting.
func FindServer(ctx context.Context, q db.Querier, pool *pgxpool.Pool) (Server, error) {
	version, err := db.RequireExtension(ctx, q, "pgrouting")
	if err != nil {
		return Server{}, err
	}
	start, err := startColumn(version)
	return Server{pool, start}, err
}

// Router returns a router for a graph. It asks nothing of the database yet.
func (s Server) Router(graph *Graph) *Router {
	content := binary.LittleEndian.AppendUint32(make([]byte, 0, 4+16*len(graph.coreArcs)), uint32(len(graph.core)))
	for _, a := range graph.coreArcs {
		content = appendSteps(binary.LittleEndian.AppendUint32(content, uint32(a.From)), Step{a.To, a.Cost})
	}
	return &Router{Graph: graph, Server: s, key: cache.KeyOf("graph 1", content)}
}

func startColumn(version string) (db.Fragment, error) {
	var major, minor int
	if _, err := fmt.Sscanf(version, "%d.%d", &major, &minor); err != nil || major < 3 {
		return "", fault.Input("pgRouting %s is too old; install 3.4 or later, and run ALTER EXTENSION pgrouting UPDATE", version)
	}
	if major == 3 && minor < 6 {
		return "from_v", nil
	}
	return "start_vid", nil
}

// Visitor takes the costs from one origin to every node. Those up to the limit are exact, and the
// rest are over it. It must not keep the slice.
type Visitor func(origin int, costs []float64) error

// Route finds the costs from each origin, which is the nodes that it can start at and the cost of
// getting to each. It calls newVisitor once for each goroutine that it uses. It reports whether
// the cache held everything.
func (r *Router) Route(ctx context.Context, origins [][]Step, limit float64, newVisitor func() Visitor) (cached bool, err error) {
	// The size does not depend on this machine, so that workers with one question wait on one lock.
	size := max(1, min(rowsPerCall/max(1, len(r.core)), max(8, (len(origins)+maxConnections-1)/maxConnections)))
	var (
		next   atomic.Int64
		routed atomic.Bool
	)
	group, together := errgroup.WithContext(ctx)
	for range min(max(2, runtime.GOMAXPROCS(0)), maxConnections, max(1, int(r.pool.Config().MaxConns)/2)) {
		group.Go(func() error {
			visit, costs := newVisitor(), make([]float64, r.nodes)
			for first := int(next.Add(1)-1) * size; first < len(origins); first = int(next.Add(1)-1) * size {
				batch := make([]search, min(size, len(origins)-first))
				for k := range batch {
					batch[k].entries = r.rise(origins[first+k], costs)
					batch[k].key = cache.KeyOf("tree 1", r.key[:], appendSteps(nil, batch[k].entries...))
				}
				if err := r.fill(together, batch, limit, &routed); err != nil {
					return err
				}
				for k, s := range batch {
					r.rise(origins[first+k], costs)
					r.descend(readSteps(s.tree), costs)
					if err := visit(first+k, costs); err != nil {
						return err
					}
				}
			}
			return nil
		})
	}
	err = group.Wait()
	return !routed.Load(), cmp.Or(ctx.Err(), err)
}

// search is one origin's search of the core. Its key is a hash of all that its tree depends on.
type search struct {
	key     cache.Key
	entries []Step
	// tree is the steps to the core's nodes, as appendSteps writes them.
	tree []byte
	done bool
}

// fill gives each search its tree, from the cache or else from pgRouting.
func (r *Router) fill(ctx context.Context, batch []search, limit float64, routed *atomic.Bool) error {
	missing, err := recall(ctx, r.pool, batch, limit)
	if len(missing) == 0 || err != nil {
		return err
	}
	// Stored inside the transaction, the graph would keep the other batches waiting until it ended.
	if err := r.holdGraph(ctx, r.pool); err != nil {
		return err
	}
	var keys []byte
	for _, s := range batch {
		keys = append(keys, s.key[:]...)
	}
	return cache.Alone(ctx, r.pool, cache.KeyOf("batch", keys), func(tx pgx.Tx) error {
		if missing, err = recall(ctx, tx, batch, limit); len(missing) == 0 || err != nil {
			return err
		}
		routed.Store(true)
		if err := r.ask(ctx, tx, missing, limit); err != nil {
			return err
		}
		entries := make([]cache.Entry, len(missing))
		for k, s := range missing {
			entries[k] = cache.Entry{Key: s.key, Body: s.tree}
		}
		return cache.Put(ctx, tx, "routes", limit, entries...)
	})
}

// recall takes what it can from the cache, and returns the searches that are left.
func recall(ctx context.Context, q db.Querier, batch []search, limit float64) (missing []*search, err error) {
	var keys []cache.Key
	for _, s := range batch {
		if !s.done {
			keys = append(keys, s.key)
		}
	}
	bodies, err := cache.Get(ctx, q, limit, keys...)
	for k := range batch {
		s := &batch[k]
		if body, ok := bodies[s.key]; ok {
			s.tree, s.done = body, true
		}
		if !s.done && len(s.entries) > 0 {
			missing = append(missing, s)
		}
	}
	if len(bodies) > 0 && err == nil {
		err = cache.Touch(ctx, q, keys...)
	}
	return missing, err
}

// ask runs pgRouting. Each search starts from a vertex of its own, with one-way arcs to its entries:
// so no start is missing from the graph, and no route can pass through another's start.
func (r *Router) ask(ctx context.Context, tx pgx.Tx, searches []*search, limit float64) error {
	if err := r.holdGraph(ctx, tx); err != nil {
		return err
	}
	var arcs []Arc
	starts := make([]int64, len(searches))
	for k, s := range searches {
		starts[k], s.tree = int64(len(r.core)+k), []byte{}
		for _, entry := range s.entries {
			arcs = append(arcs, Arc{int32(starts[k]), entry.Node, entry.Cost})
		}
	}
	from, to, costs := columnsOf(arcs)
	// The server would round the costs if it wrote them itself with extra_float_digits at 0.
	written := "{" + strings.ReplaceAll(strings.Trim(fmt.Sprint(costs), "[]"), " ", ",") + "}"
	// With an infinite limit pgRouting would return the unreachable vertices too.
	rows, _ := tx.Query(ctx, db.SQL("travel.driving_distance", db.Parts{"start": r.start}),
		r.key[:], from, to, written, starts, min(max(limit, 1e-9), 1e300), len(r.core))
	var (
		start int
		nodes []int32
		found []float64
	)
	_, err := pgx.ForEachRow(rows, []any{&start, &nodes, &found}, func() error {
		s := searches[start-len(r.core)]
		s.tree = make([]byte, 0, stepBytes*len(nodes))
		for k, node := range nodes {
			s.tree = appendSteps(s.tree, Step{node, found[k]})
		}
		return nil
	})
	if err != nil {
		return fmt.Errorf("routing with pgr_drivingDistance: %w", err)
	}
	for _, s := range searches {
		if len(s.tree) == 0 && slices.ContainsFunc(s.entries, func(entry Step) bool { return entry.Cost < limit }) {
			return errors.New("pgr_drivingDistance returned nothing for a start that has roads in reach")
		}
	}
	return nil
}

// holdGraph makes sure that the core is in the database, and stays there until q's transaction ends.
func (r *Router) holdGraph(ctx context.Context, q db.Querier) error {
	for {
		held, err := q.Exec(ctx, db.SQL("travel.hold_graph"), r.key[:])
		if err != nil || held.RowsAffected() > 0 {
			return err
		}
		from, to, costs := columnsOf(r.coreArcs)
		if _, err := q.Exec(ctx, db.SQL("travel.put_graph"), r.key[:], from, to, costs); err != nil {
			return err
		}
	}
}

func columnsOf(arcs []Arc) (from, to []int32, costs []float64) {
	from, to, costs = make([]int32, len(arcs)), make([]int32, len(arcs)), make([]float64, len(arcs))
	for k, a := range arcs {
		from[k], to[k], costs[k] = a.From, a.To, a.Cost
	}
	return from, to, costs
}

const stepBytes = 12

func appendSteps(data []byte, steps ...Step) []byte {
	for _, s := range steps {
		data = binary.LittleEndian.AppendUint32(data, uint32(s.Node))
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(s.Cost))
	}
	return data
}

func readSteps(data []byte) iter.Seq[Step] {
	return func(yield func(Step) bool) {
		for at := range slices.Chunk(data, stepBytes) {
			if !yield(Step{int32(binary.LittleEndian.Uint32(at)), math.Float64frombits(binary.LittleEndian.Uint64(at[4:]))}) {
				return
			}
		}
	}
}
