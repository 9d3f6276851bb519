package travel

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// index numbers the demand and the sites by the keys that the table knows them by, and makes room for their costs.
func (r *matrixReader) index(ctx context.Context) (err error) {
	sites := r.data.Sites
	r.siteKeys, r.demandKeys = source.NewKeyIndex(), source.NewKeyIndex()
	r.matrix = &matrix{name: r.table.Name, numbers: r.demandKeys.Numbers, userKeys: map[*source.Demand][]string{}, demands: make([][]int32, len(sites))}
	for range r.periods {
		r.costs = append(r.costs, make([][]float64, len(sites)))
	}
	if err := r.indexDemand(ctx); err != nil {
		return err
	}
	own := map[source.Role]*source.UserKey{}
	if own[source.Station], err = r.userKey(ctx, "stations", r.site); err != nil {
		return err
	}
	if own[source.Candidate], err = r.userKey(ctx, "candidates", r.site); err != nil {
		return err
	}
	var shared []string
	for j, site := range sites {
		key, typed := site.Key, r.data.SiteKeyType != "text"
		if own := own[site.Role]; own != nil {
			key, typed = own.Values[key], own.Typed
		}
		number := r.siteKeys.Add(key, typed || losesSpelling(r.site))
		if int(number) == len(r.sites) {
			r.sites = append(r.sites, nil)
		} else if other := sites[r.sites[number][0]]; other.X != site.X || other.Y != site.Y {
			shared = append(shared, key)
		}
		r.sites[number] = append(r.sites[number], j)
	}
	if len(shared) > 0 && r.settings.Matrix.Role == "" {
		return r.table.Fault("role", "cannot tell the stations from the candidates that have the same keys (%s); add a column that holds STATION or CANDIDATE, and name it in role", fault.Few(shared))
	}
	return nil
}

func (r *matrixReader) indexDemand(ctx context.Context) error {
	for k, demand := range append([]*source.Demand{r.data.Demand, r.data.Recorded}, r.data.PartDemand...) {
		if demand == nil {
			continue
		}
		typed := demand.KeyType != "text"
		if demand != r.data.Recorded {
			field := "demand"
			if k > 0 {
				field = fmt.Sprintf("model.parts[%d].demand", k-2)
			}
			own, err := r.userKey(ctx, field, r.demand)
			if err != nil {
				return err
			}
			for i := 0; own != nil && i < len(demand.Keys); i++ {
				r.userKeys[demand], typed = append(r.userKeys[demand], own.Values[demand.Keys[i]]), own.Typed
			}
		}
		for _, key := range r.keysOf(demand) {
			r.demandKeys.Add(key, typed || losesSpelling(r.demand))
		}
	}
	return nil
}

// losesSpelling reports whether keys may have lost their leading zeros or their case in a column, or with none in headings.
func losesSpelling(column *catalog.Column) bool { return column == nil || column.IsNumber() }

// userKey returns the column of a scenario's table that the matrix refers to, or nil if that is the table's key.
// Where both fit as well, the user's own is the likelier, unless the matrix's column is named after the key.
func (r *matrixReader) userKey(ctx context.Context, field string, column *catalog.Column) (best *source.UserKey, err error) {
	options := slices.DeleteFunc(slices.Clone(r.data.UserKeys), func(key source.UserKey) bool { return key.Field != field })
	if len(options) == 0 {
		return nil, nil
	}
	held, err := r.distinct(ctx, column)
	if err != nil {
		return nil, err
	}
	matches := func(keys []string) int {
		index := source.NewKeyIndex()
		for _, key := range keys {
			index.Add(key, true)
		}
		if column == nil {
			return len(matchHeadings(r.headings(), index))
		}
		return len(held) - misses(held, index)
	}
	byKey, most := matches(slices.Collect(maps.Keys(options[0].Values))), 0
	for k, option := range options {
		if count := matches(slices.Collect(maps.Values(option.Values))); count > most {
			best, most = &options[k], count
		}
	}
	switch {
	case best == nil || most < byKey:
		return nil, nil
	case most > byKey:
		r.Warnings = append(r.Warnings, r.table.Warning(fault.MatchedByID, "", "is matched with column %q of %s, while results and plans use its key %q; set %s.id to %[1]q to use that throughout", best.Column, best.Table, best.Key, field))
	case column != nil && strings.HasSuffix(strings.ToLower(column.Name), strings.ToLower(strings.TrimPrefix(best.Key, "ogc_"))):
		return nil, nil
	default:
		r.Warnings = append(r.Warnings, r.table.Warning(fault.KeysDoubtful, "", "fits both column %q of %s and its key %q, which number the rows differently; it is matched with %[1]q, so name the right one in %[4]s.id", best.Column, best.Table, best.Key, field))
	}
	return best, nil
}

// distinct lists the keys in a column, of which a wide table has only one.
func (r *matrixReader) distinct(ctx context.Context, column *catalog.Column) ([]string, error) {
	if column == nil {
		return nil, nil
	}
	rows, _ := r.tx.Query(ctx, db.SQL("travel.matrix_keys", r.table.Parts(), db.Parts{"key": column.Text()}))
	keys, err := pgx.CollectRows(rows, pgx.RowTo[string])
	return keys, r.table.Explain(err)
}

// misses counts the keys that an index does not have.
func misses(keys []string, index *source.KeyIndex) (count int) {
	for _, key := range keys {
		if !index.Has(key) {
			count++
		}
	}
	return count
}

// checkSwapped looks whether the keys that are unknown would be known with the two columns the other way round.
// That is an error if no pair was read, and otherwise a warning, since keys that count from 1 fit either way in part.
func (r *matrixReader) checkSwapped(ctx context.Context) error {
	unknown := len(r.siteKeys.Unknown) + len(r.demandKeys.Unknown)
	if unknown == 0 || r.site == nil || r.demand == nil {
		return nil
	}
	sites, err := r.distinct(ctx, r.site)
	if err != nil {
		return err
	}
	demand, err := r.distinct(ctx, r.demand)
	if err != nil {
		return err
	}
	if 4*(misses(sites, r.demandKeys)+misses(demand, r.siteKeys)) >= misses(sites, r.siteKeys)+misses(demand, r.demandKeys) {
		return nil
	}
	r.swapped = true
	err = r.table.Fault("site", `seems to have its columns swapped, as %q holds the keys of the demand and %q those of the sites; set "site": %[2]q and "demand": %[1]q`, r.site.Name, r.demand.Name)
	if r.pairs == 0 {
		return err
	}
	r.warn(fault.KeysDoubtful, "%v", err)
	return nil
}

// keysIn words where a table holds one side's keys.
func keysIn(column *catalog.Column) string {
	if column == nil {
		return "the headings"
	}
	return fmt.Sprintf("column %q", column.Name)
}
