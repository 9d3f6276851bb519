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
	"github.com/pgsiting/pgsiting/internal/source/catalog"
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
func (r *matrixReader) headings() (columns []*catalog.Column) {
	for _, column := range r.table.Attributes() {
		if column != r.site && column != r.demand && !strings.EqualFold(column.Name, r.settings.Matrix.Role) {
			columns = append(columns, column)
		}
	}
	return columns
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
	index, field := r.demandKeys, "demand.id"
	if r.site == nil {
		index, field = r.siteKeys, "stations.id or candidates.id"
	}
	keys := matchHeadings(r.headings(), index)
	var unused []string
	for _, column := range r.headings() {
		if keys[column.Name] == "" && !column.IsPrimaryKey() {
			unused = append(unused, column.Name)
		}
	}
	if len(keys) == 0 {
		return r.table.Fault(across, "has no column %q, and none named after a key such as %q, as a wide matrix has (it has %s); name its columns in site, demand and cost, or the column that its headings refer to in %s",
			across, slices.Min(slices.Collect(maps.Keys(index.Numbers))), fault.Few(unused), field)
	}
	if len(unused) > 0 {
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

// matchHeadings returns the key that each column stands for, if any, by the column's name. Loaders change case, accents
// and punctuation, and put something before a number, as in X7 or station_7: the prefix that matches the most counts.
func matchHeadings(columns []*catalog.Column, index *source.KeyIndex) (best map[string]string) {
	spellings := []func(string) string{joinWords, catalog.PlainName}
	bySpelling := make([]map[string][]string, len(spellings))
	for k, spell := range spellings {
		bySpelling[k] = map[string][]string{}
		for key := range index.Numbers {
			bySpelling[k][spell(key)] = append(bySpelling[k][spell(key)], key)
		}
	}
	byPrefix := map[string]map[string]string{}
	try := func(column *catalog.Column, prefix, key string) {
		for k, spell := range spellings {
			if like := bySpelling[k][spell(key)]; !index.Has(key) && len(like) == 1 {
				key = like[0]
			}
		}
		if index.Has(key) {
			if byPrefix[prefix] == nil {
				byPrefix[prefix] = map[string]string{}
			}
			byPrefix[prefix][column.Name] = key
		}
	}
	for _, column := range columns {
		heading := column.Heading()
		try(column, "", heading)
		if digit := strings.IndexFunc(heading, unicode.IsDigit); digit > 0 {
			try(column, joinWords(heading[:digit])+"_", heading[digit:])
		}
	}
	for _, prefix := range slices.Sorted(maps.Keys(byPrefix)) {
		if len(byPrefix[prefix]) > len(best) {
			best = byPrefix[prefix]
		}
	}
	return best
}

// joinWords spells a name as most loaders do: in lower case, with an underscore for any punctuation.
func joinWords(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(text), func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) }), "_")
}
