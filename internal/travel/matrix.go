package travel

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/travel/noroute"
)

// matrix is a table of costs. It numbers the keys of all the scenario's tables of demand together.
type matrix struct {
	name    string
	numbers map[string]int32
	// userKeys has, for a table of demand that the matrix knows by another column than its key, that column's values.
	userKeys map[*source.Demand][]string
	// demands[site] lists those with a row in the table, and costs[period][site] their costs or +Inf.
	demands [][]int32
	costs   [][][]float64
	// swapped is set if the columns of keys seem to be the wrong way round.
	swapped bool
}

func (t *Travel) loadMatrix(ctx context.Context, tables *catalog.Catalog) (*matrix, error) {
	settings := t.settings.Matrix
	table, err := tables.Resolve(ctx, "travel.matrix", settings.Rows)
	if err != nil {
		return nil, err
	}
	r := &matrixReader{Travel: t, table: table, tx: tables.Tx}
	if r.isWide() {
		err = r.readWide(ctx)
	} else {
		err = r.readLong(ctx, nil)
	}
	if err != nil {
		return nil, err
	}
	if r.rows == 0 {
		return nil, table.RequireRows(ctx)
	}
	r.closeMarked()
	return r.matrix, r.report(ctx)
}

type matrixReader struct {
	*Travel
	*matrix
	table *catalog.Table
	tx    db.Querier
	// In a wide table, site or demand is nil.
	site, demand *catalog.Column
	// siteKeys and demandKeys find the keys of the scenario's tables. sites lists those with each key.
	siteKeys, demandKeys *source.KeyIndex
	sites                [][]int
	negative             []string
	rows, pairs          int64
}

// readLong reads a table with a row for each pair. Vet, if not nil, may refuse a row.
func (r *matrixReader) readLong(ctx context.Context, vet func(site, demand string, costs []pgtype.Float8) error) (err error) {
	settings := r.settings.Matrix
	if r.site, err = r.table.Column("site", cmp.Or(settings.Site, "site")); err != nil {
		return r.adviseWide(err)
	}
	if r.demand, err = r.table.Column("demand", cmp.Or(settings.Demand, "demand")); err != nil {
		return r.adviseWide(err)
	}
	names := make([]string, len(r.periods))
	for p, period := range r.periods {
		names[p] = cmp.Or(period.Cost, settings.Cost, "cost")
	}
	if err := r.index(ctx); err != nil {
		return err
	}
	return r.scan(ctx, names, func(site, demand, role string, costs []pgtype.Float8) error {
		if vet != nil {
			if err := vet(site, demand, costs); err != nil {
				return err
			}
		}
		return r.add(site, demand, role, costs)
	})
}

// scan visits each row, with the costs in some columns.
func (r *matrixReader) scan(ctx context.Context, names []string, visit func(site, demand, role string, costs []pgtype.Float8) error) (err error) {
	parts := db.Parts{"site": "NULL::text", "demand": "NULL::text", "role": "NULL::text"}
	if r.site != nil {
		parts["site"] = r.site.Text()
	}
	if r.demand != nil {
		parts["demand"] = r.demand.Text()
	}
	if name := r.settings.Matrix.Role; name != "" {
		column, err := r.table.Column("role", name)
		if err != nil {
			return err
		}
		parts["role"] = "upper(" + column.Trimmed() + ")"
	}
	var site, demand, role pgtype.Text
	columns, costs, targets := make([]db.Fragment, len(names)), make([]pgtype.Float8, len(names)), []any{&site, &demand, &role}
	for k, name := range names {
		if columns[k], err = r.table.Cost(ctx, "cost", name); err != nil {
			return err
		}
		targets = append(targets, &costs[k])
	}
	parts["costs"] = db.Join(columns, ", ")
	rows, _ := r.tx.Query(ctx, db.SQL("travel.matrix", r.table.Parts(), parts))
	read, err := pgx.ForEachRow(rows, targets, func() error { return visit(site.String, demand.String, role.String, costs) })
	r.rows = read.RowsAffected()
	return r.table.Explain(err)
}

func (r *matrixReader) add(siteKey, demandKey, role string, costs []pgtype.Float8) error {
	if siteKey == "" && demandKey == "" {
		return nil
	}
	if r.settings.Matrix.Role != "" && role != string(source.Station) && role != string(source.Candidate) {
		return r.table.Fault("role", "has %q in column %q, for site %s; write STATION or CANDIDATE", role, r.settings.Matrix.Role, siteKey)
	}
	number, demand := r.siteKeys.Find(siteKey), r.demandKeys.Find(demandKey)
	if number < 0 || demand < 0 {
		return nil
	}
	for _, j := range r.sites[number] {
		if role != "" && role != string(r.data.Sites[j].Role) {
			continue
		}
		r.pairs, r.demands[j] = r.pairs+1, append(r.demands[j], demand)
		for p, cost := range costs {
			if !cost.Valid || math.IsNaN(cost.Float64) || math.IsInf(cost.Float64, 0) {
				cost.Float64 = math.Inf(1)
			} else if cost.Float64 < 0 {
				r.negative = append(r.negative, fmt.Sprintf("site %s to demand %s", siteKey, demandKey))
			}
			r.costs[p][j] = append(r.costs[p][j], cost.Float64)
		}
	}
	return nil
}

// closeMarked takes out the costs that are marks for no route: numbers such as 999999 that are five
// times the greatest of the others, or are above it and come again and again.
func (r *matrixReader) closeMarked() {
	const factor, often = 5, 3
	var (
		closed  int
		example float64
	)
	for _, period := range r.costs {
		greatest, counts := 0.0, map[float64]int{}
		for _, costs := range period {
			for _, cost := range costs {
				if noroute.LooksLikeMark(cost) {
					counts[cost]++
				} else if !math.IsInf(cost, 1) {
					greatest = max(greatest, cost)
				}
			}
		}
		for j := 0; len(counts) > 0 && greatest > 0 && j < len(period); j++ {
			for k, cost := range period[j] {
				if cost > greatest && (counts[cost] >= often || counts[cost] > 0 && cost > factor*greatest) {
					closed, example, period[j][k] = closed+1, cost, math.Inf(1)
				}
			}
		}
	}
	if closed > 0 {
		r.Warnings = append(r.Warnings, r.table.Warning(fault.NoRouteMarks, "cost", "has costs such as %s for %s, which are taken as marks for no route; write NULL to say so", noroute.Words(example), fault.Count(closed, "pair")))
	}
}

func (r *matrixReader) report(ctx context.Context) error {
	if len(r.negative) > 0 {
		return r.table.Fault("cost", "has negative costs (%s); write NULL for a pair that cannot be served", fault.Few(r.negative))
	}
	if err := r.checkSwapped(ctx); err != nil {
		return err
	}
	if r.pairs == 0 {
		return r.table.Fault("", "has no row for a known site and a known demand; %s and %s must hold the keys of those tables, such as %q and %q, or else name the columns that they refer to in each table's id",
			keysIn(r.site), keysIn(r.demand), r.data.Sites[0].Key, r.data.Demand.Keys[0])
	}
	for _, side := range []struct {
		setting string
		column  *catalog.Column
		keys    *source.KeyIndex
	}{{"site", r.site, r.siteKeys}, {"demand", r.demand, r.demandKeys}} {
		if unknown := side.keys.Unknown; len(unknown) > 0 && side.column != nil && !r.swapped {
			slices.Sort(unknown)
			r.warn(fault.RowsSkipped, "%v", r.table.Fault(side.setting, "has rows for %s in column %q (%s), which are ignored",
				fault.Count(len(unknown), "unknown id"), side.column.Name, fault.Few(unknown)))
		}
	}
	var idle, differing []string
	place := make([]int, len(r.numbers))
	for j, site := range r.data.Sites {
		if len(r.demands[j]) == 0 {
			idle = append(idle, site.Name())
		}
		if r.mergeRepeats(j, place) {
			differing = append(differing, site.Name())
		}
	}
	if len(idle) > 0 && !r.swapped {
		r.warn(fault.SiteUnusable, "%v", r.table.Fault("site", "has no row for %s (%s), so nothing is served from there", fault.Count(len(idle), "site"), fault.Few(idle)))
	}
	if len(differing) > 0 {
		r.warn(fault.PairsRepeated, "%v", r.table.Fault("", "gives some pairs more than one cost (from %s), and the least is used", fault.Few(differing)))
	}
	return nil
}

// mergeRepeats leaves a site one cost for each demand, and reports whether any differed. place is scratch.
func (m *matrix) mergeRepeats(site int, place []int) (differed bool) {
	demands, kept := m.demands[site], 0
	for k, demand := range demands {
		repeat := place[demand] < kept && demands[place[demand]] == demand
		if !repeat {
			place[demand], demands[kept] = kept, demand
			kept++
		}
		for _, period := range m.costs {
			costs, at := period[site], place[demand]
			differed = differed || repeat && costs[at] != costs[k]
			if !repeat || costs[k] < costs[at] {
				costs[at] = costs[k]
			}
		}
	}
	m.demands[site] = demands[:kept]
	return differed
}

// keysOf returns the keys that the matrix knows a table of demand by.
func (m *matrix) keysOf(demand *source.Demand) []string {
	if keys, ok := m.userKeys[demand]; ok {
		return keys
	}
	return demand.Keys
}

// rowsOf returns the row in a table of demand that has each number, or -1.
func (m *matrix) rowsOf(demand *source.Demand) []int32 {
	rows := slices.Repeat([]int32{-1}, len(m.numbers))
	for i, key := range m.keysOf(demand) {
		if number, ok := m.numbers[key]; ok {
			rows[number] = int32(i)
		}
	}
	return rows
}

func (m *matrix) columns(ctx context.Context, q query, visit visitor) (bool, error) {
	rows := m.rowsOf(q.demand)
	var (
		demands []int32
		costs   []float64
	)
	for _, site := range q.sites {
		demands, costs = demands[:0], costs[:0]
		for k, number := range m.demands[site] {
			if cost := m.costs[q.period][site][k]; rows[number] >= 0 && !math.IsInf(cost, 1) {
				demands, costs = append(demands, rows[number]), append(costs, cost)
			}
		}
		if err := cmp.Or(visit(site, demands, costs), ctx.Err()); err != nil {
			return false, err
		}
	}
	return false, nil
}

func (m *matrix) reasons(ctx context.Context, demand *source.Demand, period int) ([]Reason, error) {
	reasons := slices.Repeat([]Reason{Unreachable}, len(demand.Keys))
	_, err := m.columns(ctx, query{demand: demand, period: period, sites: every(len(m.demands))}, func(_ int, demands []int32, _ []float64) error {
		for _, i := range demands {
			reasons[i] = ""
		}
		return nil
	})
	return reasons, err
}
