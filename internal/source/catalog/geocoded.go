package catalog

import (
	"context"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// Geocoded is Layer for a log in which some positions are expected to have failed. Where columns of
// coordinates hold text such as "n/a", or degrees such as -999, a row then has no geometry. If that
// is so of most rows, the columns are more likely the wrong ones, and are refused as Layer does.
func (c *Catalog) Geocoded(ctx context.Context, field string, layer scenario.Layer) (*Layer, error) {
	strict, refusal := c.Layer(ctx, field, layer)
	if !fault.IsInput(refusal) {
		return strict, refusal
	}
	t, err := c.Identified(ctx, field, layer.Rows, layer.ID)
	if err != nil {
		return nil, refusal
	}
	t.lenient = true
	geometry, err := t.geometry(ctx, layer)
	var rows int
	if err != nil || geometry == nil || c.Tx.QueryRow(ctx, db.SQL("catalog.count", t.Parts())).Scan(&rows) != nil || 2*geometry.Count <= rows {
		return nil, refusal
	}
	t.lenient = false
	return &Layer{t, geometry}, nil
}

// onEarth has a lenient table's point be NULL unless it is in the range of degrees, if it is in degrees.
func (t *Table) onEarth(point, x, y db.Fragment, srid *int) db.Fragment {
	if !t.lenient || optional.Or(srid, WGS84) != WGS84 {
		return point
	}
	return "(CASE WHEN " + x + " BETWEEN -180 AND 360 AND " + y + " BETWEEN -90 AND 90 THEN " + point + " END)"
}
