package travel

import (
	"cmp"
	"context"
	"math"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// Pair is a row of the scenario's demand table and a site, by index.
type Pair struct{ Demand, Site int }

// Reliabilities reads the reliability of pairs. The table is laid out, and its keys are matched,
// as a travel matrix is. Of a repeated pair the least counts, and NULL is as good as no row.
func Reliabilities(ctx context.Context, tables *catalog.Catalog, spec *scenario.Pairs, data *source.Data) (_ map[Pair]float64, warnings []fault.Warning, err error) {
	table, err := tables.Resolve(ctx, "model.pairs", spec.Rows)
	if err != nil {
		return nil, nil, err
	}
	column := cmp.Or(spec.Reliability, "reliability")
	if _, err := table.Number(ctx, "reliability", column); err != nil {
		return nil, nil, err
	}
	layout := &scenario.Matrix{Site: spec.Site, Demand: spec.Demand, Cost: column, Role: spec.Role}
	r := &matrixReader{Travel: &Travel{settings: scenario.Travel{Matrix: layout}, data: data, periods: make([]scenario.Period, 1)}, table: table, tx: tables.Tx}
	if err := r.readLong(ctx, func(site, demand string, value []pgtype.Float8) error {
		if chance := value[0].Float64; value[0].Valid && !(chance >= 0 && chance <= 1) {
			return table.Fault("reliability", "has %g in column %q, for site %s and demand %s; write a fraction from 0 to 1", chance, column, site, demand)
		}
		return nil
	}); err != nil {
		return nil, nil, err
	}
	if err := r.checkSwapped(ctx); err != nil {
		return nil, nil, err
	}
	warnings = r.Warnings
	if r.pairs == 0 {
		return nil, nil, table.Fault("", "has no row for a known site and a known demand; columns %q and %q must hold the keys of those tables", r.site.Name, r.demand.Name)
	}
	if unknown := append(r.siteKeys.Unknown, r.demandKeys.Unknown...); len(unknown) > 0 {
		warnings = append(warnings, table.Warning(fault.RowsSkipped, "", "has rows for %s (%s), which are ignored", fault.Count(len(unknown), "unknown id"), fault.Few(unknown)))
	}
	return r.leastOfEachPair(), warnings, nil
}

func (r *matrixReader) leastOfEachPair() map[Pair]float64 {
	values, rowOf := map[Pair]float64{}, r.rowsOf(r.data.Demand)
	for j, numbers := range r.demands {
		for k, number := range numbers {
			pair, value := Pair{int(rowOf[number]), j}, r.costs[0][j][k]
			if least, repeated := values[pair]; !math.IsInf(value, 1) && (!repeated || value < least) {
				values[pair] = value
			}
		}
	}
	return values
}
