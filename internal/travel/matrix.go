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
)

// matrix is a table of costs. It numbers the keys of all the scenario's tables of demand together.
type matrix struct {
	name    string
	numbers map[string]int32
	// demands[site] lists those with a row in the table, and costs[period][site] their costs or +Inf.
	demands [][]int32
	costs   [][][]float64
}

func (t *Travel) loadMatrix(ctx context.Context, tables *catalog.Catalog) (*matrix, error) {
	settings := t.settings.Matrix
	table, err := tables.Resolve(ctx, "travel.matrix", settings.Rows)
	if err != nil {
		return nil, err
	}
	r := &matrixReader{Travel: t, table: table}
	query, err := r.query(ctx)
	if err != nil {
		return nil, err
	}
	if err := r.index(); err != nil {
		return nil, err
	}
	var site, demand, role pgtype.Text
	costs, targets := make([]pgtype.Float8, len(t.periods)), []any{&site, &demand, &role}
	for p := range costs {
		targets = append(targets, &costs[p])
	}
	rows, _ := tables.Tx.Query(ctx, query)
	read, err := pgx.ForEachRow(rows, targets, func() error { return r.add(site.String, demand.String, role.String, costs) })
	if err != nil {
		return nil, table.Explain(err)
	}
	if read.RowsAffected() == 0 {
		return nil, table.RequireRows(ctx)
	}
	return r.matrix, r.report()
}

type matrixReader struct {
	*Travel
	*matrix
	table        *catalog.Table
	site, demand *catalog.Column
	// siteKeys and demandKeys find the keys of the scenario's tables. sites lists those with each key.
	siteKeys, demandKeys *source.KeyIndex
	sites                [][]int
	negative             []string
	pairs                int64
}

func (r *matrixReader) query(ctx context.Context) (query string, err error) {
	settings := r.settings.Matrix
	if r.site, err = r.table.Column("site", cmp.Or(settings.Site, "site")); err != nil {
		return "", err
	}
	if r.demand, err = r.table.Column("demand", cmp.Or(settings.Demand, "demand")); err != nil {
		return "", err
	}
	role := db.Fragment("NULL::text")
	if settings.Role != "" {
		column, err := r.table.Column("role", settings.Role)
		if err != nil {
			return "", err
		}
		role = "upper(" + column.Trimmed() + ")"
	}
	costs := make([]db.Fragment, len(r.periods))
	for p, period := range r.periods {
		if costs[p], err = r.table.Number(ctx, "cost", cmp.Or(period.Cost, settings.Cost, "cost")); err != nil {
			return "", err
		}
	}
	return db.SQL("travel.matrix", r.table.Parts(), db.Parts{"site": r.site.Text(), "demand": r.demand.Text(), "role": role, "costs": db.Join(costs, ", ")}), nil
}

func (r *matrixReader) index() error {
	sites := r.data.Sites
	r.siteKeys, r.demandKeys = source.NewKeyIndex(), source.NewKeyIndex()
	for _, demand := range append([]*source.Demand{r.data.Demand, r.data.Recorded}, r.data.PartDemand...) {
		for i := 0; demand != nil && i < len(demand.Keys); i++ {
			r.demandKeys.Add(demand.Keys[i], demand.KeyType != "text" || r.demand.IsNumber())
		}
	}
	var shared []string
	for j, site := range sites {
		number := r.siteKeys.Add(site.Key, r.data.SiteKeyType != "text" || r.site.IsNumber())
		if int(number) == len(r.sites) {
			r.sites = append(r.sites, nil)
		} else if other := sites[r.sites[number][0]]; other.X != site.X || other.Y != site.Y {
			shared = append(shared, site.Key)
		}
		r.sites[number] = append(r.sites[number], j)
	}
	if len(shared) > 0 && r.settings.Matrix.Role == "" {
		return r.table.Fault("role", "cannot tell the stations from the candidates that have the same keys (%s); add a column that holds STATION or CANDIDATE, and name it in role", fault.Few(shared))
	}
	r.matrix = &matrix{name: r.table.Name, numbers: r.demandKeys.Numbers, demands: make([][]int32, len(sites))}
	for range r.periods {
		r.costs = append(r.costs, make([][]float64, len(sites)))
	}
	return nil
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

func (r *matrixReader) report() error {
	if len(r.negative) > 0 {
		return r.table.Fault("cost", "has negative costs in column %q (%s); write NULL for a pair that cannot be served", cmp.Or(r.settings.Matrix.Cost, "cost"), fault.Few(r.negative))
	}
	if r.pairs == 0 {
		return r.table.Fault("", "has no row for a known site and a known demand; columns %q and %q must hold the keys of those tables, such as %q and %q",
			r.site.Name, r.demand.Name, r.data.Sites[0].Key, r.data.Demand.Keys[0])
	}
	for _, side := range []struct {
		setting string
		column  *catalog.Column
		keys    *source.KeyIndex
	}{{"site", r.site, r.siteKeys}, {"demand", r.demand, r.demandKeys}} {
		if unknown := side.keys.Unknown; len(unknown) > 0 {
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
	if len(idle) > 0 {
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

// rowsOf returns the row in a table of demand that has each number, or -1.
func (m *matrix) rowsOf(demand *source.Demand) []int32 {
	rows := slices.Repeat([]int32{-1}, len(m.numbers))
	for i, key := range demand.Keys {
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
