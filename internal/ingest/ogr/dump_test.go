package ogr

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/pgsiting/pgsiting/internal/db"
)

// FuzzDump checks that whatever ogr2ogr writes, only a known type reaches SQL, and that what is surveyed can be copied.
func FuzzDump(f *testing.F) {
	f.Add("ALTER TABLE \"public\".\"layer\" ADD COLUMN \"a \"\"b\nc\" INT8[];\nCOPY \"public\".\"layer\" (\"pgsiting_shape\", \"pgsiting_feature\", \"a \"\"b\nc\") FROM STDIN;\n" +
		"0101000020E6100000000000000000F03F0000000000000040\t7\tx\\\ty\\\nz\n\\N\t9\t\\N\n\\.\n")
	f.Fuzz(func(t *testing.T, text string) {
		d := &dump{file: strings.NewReader(text)}
		if d.survey(func(int) {}) != nil {
			return
		}
		known := append(slices.Collect(maps.Values(sqlTypes)), "text")
		for _, field := range d.fields {
			if !slices.Contains(known, db.Fragment(strings.TrimSuffix(string(field.sqlType), "[]"))) {
				t.Errorf("type %q", field.sqlType)
			}
		}
		copied := 0
		if err := d.copyRows(new(strings.Builder), func(rows int) { copied = rows }); err != nil || copied != d.rows {
			t.Errorf("copied %d of %d rows: %v", copied, d.rows, err)
		}
	})
}
