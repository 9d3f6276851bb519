package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/travel"
)

func init() { register(suite{name: "route", title: "Routing on Porto", order: 12, run: routeSuite}) }

// routed is one run of the route stage: reading the roads, snapping, routing and building the matrix.
type routed struct {
	*travel.Costs
	data    *source.Data
	seconds float64
}

func routeStage(ctx context.Context, pool *pgxpool.Pool, demand, sites, by string, limit float64) (r routed, err error) {
	s, err := scenario.Parse(fmt.Appendf(nil, `{"name": "route", "demand": {"table": %q}, "stations": {"table": %q}, "travel": %s}`, demand, sites, by))
	if err != nil {
		return r, err
	}
	var (
		t       *travel.Travel
		started time.Time
	)
	err = catalog.Snapshot(ctx, pool, catalog.Policy{}, func(tables *catalog.Catalog) (err error) {
		if r.data, err = source.Read(ctx, tables, s); err == nil {
			started = time.Now()
			t, err = travel.Load(ctx, tables, pool, s.Travel, r.data)
		}
		return err
	})
	if err != nil {
		return r, err
	}
	r.Costs, err = t.Costs(ctx, r.data.Demand, limit, nil)
	r.seconds = time.Since(started).Seconds()
	return r, err
}

func (r routed) pairs() (count int) {
	for i := range r.Costs.Costs.Demands() {
		for range r.Costs.Costs.Row(i) {
			count++
		}
	}
	return count
}

func routeSuite(ctx context.Context, b *bench) error {
	here, err := measureRouting(ctx, b)
	if err != nil {
		return err
	}
	systems := []routeFigures{here}
	if other, err := measureRoutingOnDebian13(ctx, b.quick); err != nil {
		return err
	} else if other != nil {
		systems = append(systems, *other)
	}
	reportRouting(b, systems)
	pool, err := b.osmCity(ctx, "porto")
	if err != nil {
		return err
	}
	return routeTopology(ctx, b, pool)
}

// routeFigures is what is measured on one system. Times are in seconds.
type routeFigures struct {
	System                    string
	Sites, Demand             int
	Plain, Cold, Warm, Cancel float64
	BuiltIn                   float64
	PlainMegabytes, Megabytes float64
	Sizes                     []routeSize
}

// routeSize is the route stage at one size.
type routeSize struct {
	Edges, Demand, Sites, Pairs int
	Cutoff                      string
	Seconds, Megabytes          float64
}

func measureRouting(ctx context.Context, b *bench) (f routeFigures, err error) {
	pool, err := b.osmCity(ctx, "porto")
	if err != nil {
		return f, err
	}
	sizes := map[string]int{"route_demand": 31_270, "route_sites": 70, "route_demand_10": 312_700, "route_sites_10": 700}
	copies := 10
	if b.quick {
		copies = 2
	}
	for name, count := range sizes {
		if b.quick {
			count /= 10
		}
		if err := osmPoints(ctx, pool, name, count); err != nil {
			return f, err
		}
	}
	if _, err := pool.Exec(ctx, fmt.Sprintf(tiledWaysSQL, copies)); err != nil {
		return f, err
	}
	const system = `SELECT format('PostgreSQL %s, pgRouting %s', current_setting('server_version_num')::integer / 10000, pgr_version())`
	if err := pool.QueryRow(ctx, system).Scan(&f.System); err != nil {
		return f, err
	}
	f.System = systemName() + ": " + f.System
	for _, part := range []func(context.Context, *pgxpool.Pool) error{f.againstDijkstra, f.cancelling, f.atScale} {
		if err := part(ctx, pool); err != nil {
			return f, err
		}
	}
	return f, nil
}

// tiledWaysSQL lays copies of the city side by side, each joined to the next at about 30 junctions.
const tiledWaysSQL = `
CREATE TABLE IF NOT EXISTS osm.route_tiles AS
WITH size AS (SELECT greatest(max(source), max(target)) AS vertices, max(gid) AS edges, ST_XMax(ST_Extent(the_geom)) - ST_XMin(ST_Extent(the_geom)) AS width FROM osm.ways),
     east AS (SELECT row_number() OVER (ORDER BY ST_Y(the_geom)) AS n, * FROM (SELECT id, the_geom FROM osm.ways_vertices_pgr WHERE id %% 100 = 0 ORDER BY ST_X(the_geom) DESC LIMIT 30) v),
     west AS (SELECT row_number() OVER (ORDER BY ST_Y(the_geom)) AS n, * FROM (SELECT id, the_geom FROM osm.ways_vertices_pgr WHERE id %% 100 = 0 ORDER BY ST_X(the_geom) LIMIT 30) v)
SELECT gid + k * edges AS id, source + k * vertices AS source, target + k * vertices AS target, cost_s, reverse_cost_s, ST_Translate(the_geom, k * width, 0) AS geom
FROM osm.ways, size, generate_series(0, %[1]d - 1) k
UNION ALL
SELECT -30 * k - n, east.id + (k - 1) * vertices, west.id + k * vertices, 300, 300,
       ST_MakeLine(ST_Translate(east.the_geom, (k - 1) * width, 0), ST_Translate(west.the_geom, k * width, 0))
FROM east JOIN west USING (n), size, generate_series(1, %[1]d - 1) k;
ANALYZE osm.route_tiles`

func emptyTravelCache(ctx context.Context, pool *pgxpool.Pool) error {
	_, err := pool.Exec(ctx, "TRUNCATE siting.travel_cache, siting.travel_graphs")
	return err
}

func (f *routeFigures) againstDijkstra(ctx context.Context, pool *pgxpool.Pool) error {
	var starts, ends []int64
	const vertices = `ARRAY(SELECT (SELECT id FROM osm.ways_vertices_pgr v ORDER BY v.the_geom <-> p.geom LIMIT 1) FROM osm.%s p)`
	if err := pool.QueryRow(ctx, fmt.Sprintf("SELECT "+vertices+", "+vertices, "route_sites", "route_demand")).Scan(&starts, &ends); err != nil {
		return err
	}
	var plain float64
	plainMegabytes, err := onFreshBackends(ctx, pool, func(fresh *pgxpool.Pool) error {
		started := time.Now()
		_, err := fresh.Exec(ctx, `SELECT count(*) FROM pgr_dijkstraCost(
			'SELECT gid AS id, source, target, cost_s AS cost, reverse_cost_s AS reverse_cost FROM osm.ways', $1::bigint[], $2::bigint[])`, starts, ends)
		plain = time.Since(started).Seconds()
		return err
	})
	if err != nil {
		return err
	}
	var cold, warm, builtIn []float64
	megabytes, err := onFreshBackends(ctx, pool, func(fresh *pgxpool.Pool) error {
		for range 3 {
			if err := emptyTravelCache(ctx, pool); err != nil {
				return err
			}
			for _, times := range []*[]float64{&cold, &warm} {
				r, err := routeStage(ctx, fresh, "osm.route_demand", "osm.route_sites", osmRoads, math.Inf(1))
				if err != nil {
					return err
				}
				if r.Cached != (times == &warm) {
					return fmt.Errorf("the cache was used: %v, in run %d", r.Cached, len(cold)+len(warm)+1)
				}
				*times = append(*times, r.seconds)
			}
			r, err := routeStage(ctx, fresh, "osm.route_demand", "osm.route_sites", `{"engine": "BUILT_IN", `+osmRoads[1:], math.Inf(1))
			if err != nil {
				return err
			}
			builtIn = append(builtIn, r.seconds)
		}
		return nil
	})
	if err != nil {
		return err
	}
	f.Sites, f.Demand, f.Plain, f.Cold, f.Warm = len(starts), len(ends), plain, middle(cold), middle(warm)
	f.BuiltIn, f.PlainMegabytes, f.Megabytes = middle(builtIn), plainMegabytes, megabytes
	return nil
}

// cancelling times a cancel in the middle of pgRouting's work, until neither this process nor the server is at it.
func (f *routeFigures) cancelling(ctx context.Context, pool *pgxpool.Pool) error {
	if err := emptyTravelCache(ctx, pool); err != nil {
		return err
	}
	routing, cancel := context.WithCancel(ctx)
	defer cancel()
	ended := make(chan error, 1)
	go func() {
		_, err := routeStage(routing, pool, "osm.route_demand", "osm.route_sites_10", osmRoads, math.Inf(1))
		ended <- err
	}()
	const query = `SELECT EXISTS (SELECT FROM pg_stat_activity WHERE state = 'active' AND pid <> pg_backend_pid() AND query ~ 'pgr_drivingDistance')`
	var cancelled time.Time
	for busy := false; busy || len(ended) == 0; time.Sleep(2 * time.Millisecond) {
		if err := pool.QueryRow(ctx, query).Scan(&busy); err != nil {
			return err
		}
		if busy && cancelled.IsZero() {
			cancelled = time.Now()
			cancel()
		}
	}
	if err := <-ended; !errors.Is(err, context.Canceled) {
		return errors.Join(errors.New("the route stage ended before it was cancelled"), err)
	}
	f.Cancel = time.Since(cancelled).Seconds()
	return nil
}

// onFreshBackends runs work on new connections, and returns the most memory that any backend of them held.
func onFreshBackends(ctx context.Context, pool *pgxpool.Pool, work func(*pgxpool.Pool) error) (megabytes float64, err error) {
	fresh, err := db.Open(ctx, pool.Config().ConnString()+"&application_name=measured")
	if err != nil {
		return 0, err
	}
	defer fresh.Close()
	if err := work(fresh); err != nil {
		return 0, err
	}
	for _, conn := range fresh.AcquireAllIdle(ctx) {
		megabytes = max(megabytes, peakMegabytes(int(conn.Conn().PgConn().PID())))
		conn.Release()
	}
	if megabytes == 0 {
		return 0, fmt.Errorf("the backends' memory cannot be read from /proc")
	}
	return megabytes, nil
}

func (f *routeFigures) atScale(ctx context.Context, pool *pgxpool.Pool) error {
	for _, c := range []struct {
		roads, demand, sites string
		cutoff               float64
	}{
		{"ways", "", "", 300}, {"ways", "_10", "_10", 300}, {"ways", "", "_10", math.Inf(1)}, {"route_tiles", "", "", math.Inf(1)},
	} {
		size := routeSize{Cutoff: strings.Replace(fmt.Sprint(c.cutoff, " s"), "+Inf s", "none", 1)}
		if err := cmp.Or(emptyTravelCache(ctx, pool), pool.QueryRow(ctx, "SELECT count(*) FROM osm."+c.roads).Scan(&size.Edges)); err != nil {
			return err
		}
		stop := watchMemory()
		r, err := routeStage(ctx, pool, "osm.route_demand"+c.demand, "osm.route_sites"+c.sites, strings.Replace(osmRoads, "ways", c.roads, 1), c.cutoff)
		if size.Megabytes = stop(); err != nil {
			return err
		}
		size.Demand, size.Sites, size.Pairs, size.Seconds = len(r.data.Demand.Keys), len(r.data.Sites), r.pairs(), r.seconds
		f.Sizes = append(f.Sizes, size)
	}
	return nil
}

func routeTopology(ctx context.Context, b *bench, pool *pgxpool.Pool) error {
	if _, err := pool.Exec(ctx, "DROP TABLE IF EXISTS osm.route_lines; CREATE TABLE osm.route_lines AS TABLE osm.lines; ALTER TABLE osm.route_lines ADD PRIMARY KEY (id)"); err != nil {
		return err
	}
	var lines int
	if err := pool.QueryRow(ctx, "SELECT count(*) FROM osm.route_lines").Scan(&lines); err != nil {
		return err
	}
	b.say("The route stage on Porto's %d plain lines, with a cutoff of 300 s. The time includes building the topology, whose target is 30 s.", lines)
	b.header("Run", "Seconds", "Topology built", "Target")
	for _, step := range []struct {
		name, change, join string
		builds             bool
	}{
		{"Joined at crossings", "", "CROSSINGS", true},
		{"Joined at shared vertices", "", "VERTICES", true},
		{"Again", "", "VERTICES", false},
		{"After a change of speeds", "UPDATE osm.route_lines SET kph = kph + 1", "VERTICES", false},
		{"After one line has moved", "UPDATE osm.route_lines SET geom = ST_Translate(geom, 0.0001, 0) WHERE id = (SELECT min(id) FROM osm.route_lines)", "VERTICES", true},
	} {
		if _, err := pool.Exec(ctx, step.change); err != nil {
			return err
		}
		const count = "SELECT count(*) FROM siting.travel_cache WHERE kind = 'topology'"
		var had, has int
		if err := pool.QueryRow(ctx, count).Scan(&had); err != nil {
			return err
		}
		r, err := routeStage(ctx, pool, "osm.route_demand", "osm.route_sites", osmLines("osm.route_lines", step.join), 300)
		if err != nil {
			return err
		}
		if err := pool.QueryRow(ctx, count).Scan(&has); err != nil {
			return err
		}
		built := has > had
		b.row(step.name, fmt.Sprintf("%.2f", r.seconds), map[bool]string{true: "yes", false: "no"}[built], verdict(built == step.builds && r.seconds <= 30))
	}
	return nil
}

// osmLines is a scenario's travel along a table like osm.lines.
func osmLines(table, join string) string {
	return fmt.Sprintf(`{"centrelines": {"table": %q, "speed": "kph", "oneWay": "oneway", "join": %q, "toleranceMetres": 0}}`, table, join)
}
