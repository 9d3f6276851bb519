package travel

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source"
)

// A wide matrix has a row for each demand and a column for each site, or the reverse.

// isWide reports whether the table has only one column of keys, and no column of costs.
func (r *matrixReader) isWide() bool {
	m := r.settings.Matrix
	return r.namesNoCosts() && (m.Site != "" || r.table.Find("site") != nil) != (m.Demand != "" || r.table.Find("demand") != nil)
}

func (r *matrixReader) namesNoCosts() bool {
	return r.settings.Matrix.Cost == "" && r.table.Find("cost") == nil && !slices.ContainsFunc(r.periods, func(p scenario.Period) bool { return p.Cost != "" })
}

// adviseWide adds to the error of a missing column how to read a wide table, if this may be one.
func (r *matrixReader) adviseWide(err error) error {
	if !r.namesNoCosts() {
		return err
	}
	return fmt.Errorf("%w. If it has a column for each site, name only its column of demand keys, in demand; if one for each demand, only site", err)
}

// headings lists the columns that may hold costs.
func (r *matrixReader) headings() (names []string) {
	for _, column := range r.table.Attributes() {
		if column != r.site && column != r.demand && !strings.EqualFold(column.Name, r.settings.Matrix.Role) {
			names = append(names, column.Name)
		}
	}
	return names
}

func (r *matrixReader) readWide(ctx context.Context) (err error) {
	m, across := r.settings.Matrix, "demand"
	if m.Site != "" || m.Demand == "" && r.table.Find("site") != nil {
		r.site, err = r.table.Column("site", cmp.Or(m.Site, "site"))
	} else {
		r.demand, err = r.table.Column("demand", cmp.Or(m.Demand, "demand"))
		across = "site"
	}
	if err != nil {
		return err
	}
	if err := r.index(ctx); err != nil {
		return err
	}
	index, headings := r.demandKeys, r.headings()
	if r.site == nil {
		index = r.siteKeys
	}
	keys := matchHeadings(headings, index)
	if len(keys) == 0 {
		return r.table.Fault(across, "has no column %q, and none named after a key such as %q, as a wide matrix has; name its columns in site, demand and cost (it has %s)",
			across, slices.Min(slices.Collect(maps.Keys(index.Numbers))), fault.Few(headings))
	}
	if unused := slices.DeleteFunc(headings, func(name string) bool { return keys[name] != "" }); len(unused) > 0 {
		r.Warnings = append(r.Warnings, r.table.Warning(fault.RowsSkipped, across, "is read with a column for each %s, and has %s named after none (%s), which are ignored", across, fault.Count(len(unused), "column"), fault.Few(unused)))
	}
	names, inPeriods := slices.Sorted(maps.Keys(keys)), make([]pgtype.Float8, len(r.periods))
	return r.scan(ctx, names, func(site, demand, role string, costs []pgtype.Float8) error {
		for k := 0; k < len(costs) && site+demand != ""; k++ {
			for p := range inPeriods {
				inPeriods[p] = costs[k]
			}
			if err := r.add(cmp.Or(site, keys[names[k]]), cmp.Or(demand, keys[names[k]]), role, inPeriods); err != nil {
				return err
			}
		}
		return nil
	})
}

// matchHeadings returns the key that each heading stands for, if any. Loaders change case and punctuation, and
// put something before a number, as in X7 or station_7: the prefix that matches the most headings counts.
func matchHeadings(headings []string, index *source.KeyIndex) (best map[string]string) {
	plain := func(text string) string {
		return strings.Join(strings.FieldsFunc(strings.ToLower(text), func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) }), "_")
	}
	byPlain := map[string][]string{}
	for key := range index.Numbers {
		byPlain[plain(key)] = append(byPlain[plain(key)], key)
	}
	byPrefix := map[string]map[string]string{}
	try := func(heading, prefix string) {
		key := heading[len(prefix):]
		if like := byPlain[plain(key)]; !index.Has(key) && len(like) == 1 {
			key = like[0]
		}
		if index.Has(key) {
			if byPrefix[prefix] == nil {
				byPrefix[prefix] = map[string]string{}
			}
			byPrefix[prefix][heading] = key
		}
	}
	for _, heading := range headings {
		try(heading, "")
		if digit := strings.IndexFunc(heading, unicode.IsDigit); digit > 0 {
			try(heading, heading[:digit])
		}
	}
	for _, prefix := range slices.Sorted(maps.Keys(byPrefix)) {
		if len(byPrefix[prefix]) > len(best) {
			best = byPrefix[prefix]
		}
	}
	return best
}
