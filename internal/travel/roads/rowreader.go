package roads

import (
	"context"
	"strconv"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/wkb"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/travel/network"
	"github.com/pgsiting/pgsiting/internal/travel/plane"
)

// rowReader reads the selected columns of a table of roads or rules in one scan.
type rowReader struct {
	catalog.Selection
	// keyType is set by read.
	keyType string
}

// vertices reads two columns of vertex names, and numbers them from 0 as they are met. NULL is -1.
func (s *rowReader) vertices(source, target *catalog.Column) (sources, targets *[]int32) {
	if source.IsInteger() && target.IsInteger() {
		number := numbering(s.Rows, func(name *pgtype.Int8) (int64, bool) { return name.Int64, name.Valid })
		return catalog.Select(&s.Selection, source.SQL()+"::bigint", number), catalog.Select(&s.Selection, target.SQL()+"::bigint", number)
	}
	number := numbering(s.Rows, func(name *pgtype.Text) (string, bool) { return name.String, name.Valid })
	return catalog.Select(&s.Selection, source.Text(), number), catalog.Select(&s.Selection, target.Text(), number)
}

// numbering keys its map by the bare value, which hashes faster than the scanned struct.
func numbering[T any, K comparable](size int, bare func(*T) (K, bool)) func(*T) (int32, error) {
	numbers := make(map[K]int32, size)
	return func(scanned *T) (int32, error) {
		name, valid := bare(scanned)
		if !valid {
			return -1, nil
		}
		number, ok := numbers[name]
		if !ok {
			number = int32(len(numbers))
			numbers[name] = number
		}
		return number, nil
	}
}

func (s *rowReader) shape(column db.Fragment) *[]network.Shape {
	return catalog.Select(&s.Selection, "ST_AsBinary("+column+")", func(data *pgtype.DriverBytes) (shape network.Shape, err error) {
		if line := plainLine(*data); line != nil {
			return network.Shape{Lines: []plane.Line{line}}, nil
		}
		if *data != nil {
			var g geom.T
			if g, err = wkb.Unmarshal(*data); err == nil {
				addShape(&shape, g)
			}
		}
		return shape, err
	})
}

// read scans the table in key order, and returns the keys. Unless a key is needed, a table with no
// sound one is read in the order of its content, and its rows are numbered.
func (s *rowReader) read(ctx context.Context, tx db.Querier, table *catalog.Table, needKey bool) ([]string, error) {
	key, err := table.Key(ctx)
	if err != nil && (needKey || !fault.IsInput(err)) {
		return nil, err
	}
	if err != nil {
		key = &catalog.Key{Type: "integer", Text: "NULL::text", Order: "ROW(" + db.Join(s.Columns, ", ") + ")"}
	}
	s.keyType = key.Type
	keys := s.Text(key.Text)
	rows, _ := tx.Query(ctx, db.SQL("travel.rows", table.Parts(), db.Parts{"columns": db.Join(s.Columns, ", "), "order": key.Order}))
	_, err = pgx.ForEachRow(rows, s.Targets, func() error {
		if err := s.Keep(); err != nil {
			return table.Fault("geometry", "has a shape that cannot be read (%v); mend it with ST_MakeValid", err)
		}
		return nil
	})
	for row := 0; key.Columns == nil && row < len(*keys); row++ {
		(*keys)[row] = strconv.Itoa(row + 1)
	}
	return *keys, table.Explain(err)
}
