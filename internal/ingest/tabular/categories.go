package tabular

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// A column of categories has no more different values than maxCategories, and none longer than maxCategoryBytes.
const maxCategories, maxCategoryBytes = 100, 60

// categories holds the different words of a column, such as types of unit, until they prove too many.
type categories struct {
	// rows gives the row in which each first stands.
	rows map[string]int
	many bool
}

func (c *categories) add(row int, cell string) {
	switch {
	case c.many || c.rows[cell] > 0:
	case len(c.rows) == maxCategories || len(cell) > maxCategoryBytes:
		*c = categories{many: true}
	case c.rows == nil:
		c.rows = map[string]int{strings.Clone(cell): row}
	default:
		c.rows[strings.Clone(cell)] = row
	}
}

func (c *categories) merge(later categories) {
	if later.many {
		*c = later
	}
	for cell, row := range later.rows {
		c.add(row, cell)
	}
}

// alike returns two values that differ only in letter case, in width or in a full stop.
func (c *categories) alike() (one, other place, found bool) {
	seen := map[string]string{}
	for _, cell := range slices.SortedFunc(maps.Keys(c.rows), func(a, b string) int { return cmp.Compare(c.rows[a], c.rows[b]) }) {
		folded := strings.TrimSuffix(strings.ToLower(norm.NFKC.String(cell)), ".")
		if earlier, ok := seen[folded]; ok {
			return place{c.rows[earlier], earlier}, place{c.rows[cell], cell}, true
		}
		seen[folded] = cell
	}
	return one, other, false
}
