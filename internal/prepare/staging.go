package prepare

import (
	"cmp"
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// stagingTx is the transaction that a step works in.
type stagingTx struct {
	*work
	tx pgx.Tx
	// tables reads the user's tables, in a transaction of its own.
	tables *catalog.Catalog
	// frame is set by the first layer that is opened.
	frame *frame
	// made counts the temporary tables, of the number planned.
	made, planned int
	// copied is the size of the layer that was copied last.
	copied size
}

// The dimensions that a layer may be required to have.
const (
	anyShapes = -1
	lines     = 1
	polygons  = 2
)

// open finds a layer that has shapes of a dimension, and checks it against the first.
func (w *stagingTx) open(ctx context.Context, field string, spec scenario.Layer, dimension int) (*catalog.Layer, error) {
	layer, err := w.tables.Layer(ctx, field, spec)
	if err != nil {
		return nil, err
	}
	if dimension == anyShapes {
		err = layer.RequireShapes(ctx)
	} else {
		err = layer.Require(ctx, dimension)
	}
	if err != nil {
		return nil, err
	}
	if w.frame == nil {
		w.frame, err = w.frameFor(ctx, layer)
		return layer, err
	}
	warnings, err := layer.Meets(w.frame.home)
	w.result.Warn(warnings...)
	return layer, err
}

func (w *stagingTx) index(ctx context.Context, table db.Fragment) error {
	_, err := w.tx.Exec(ctx, db.SQL("prepare.index", db.Parts{"table": table}))
	return err
}

func (w *stagingTx) count(ctx context.Context, table db.Fragment) (count int, err error) {
	err = w.tx.QueryRow(ctx, db.SQL("prepare.count", db.Parts{"table": table})).Scan(&count)
	return count, err
}

// describe words the staged rows that meet a condition, or returns "" if there are none.
func (w *stagingTx) describe(ctx context.Context, table, condition db.Fragment) (string, error) {
	var (
		count int
		keys  []string
	)
	err := w.tx.QueryRow(ctx, db.SQL("prepare.keys", db.Parts{"table": table, "condition": condition})).Scan(&count, &keys)
	if err != nil || count == 0 {
		return "", err
	}
	return catalog.Rows(count, keys), nil
}

// stageOptions says what to copy from a layer.
type stageOptions struct {
	// asPoints reduces each shape to a point.
	asPoints bool
	// value fills the column of that name, and more lists other columns, each after a comma.
	value, more db.Fragment
	// named is set if the spec names the id column, which must then be a sound key.
	named bool
}

// staged is a temporary table (n, key, value, g) of the rows that have a shape, numbered in key order.
type staged struct {
	table db.Fragment
	// keyType is the type of the source's key. With no key it is text, and the column is NULL.
	keyType db.Fragment
}

// keyColumn writes the source's key.
func (s staged) keyColumn(name, comment string) column {
	return column{name, s.keyType, "key", comment}
}

func (w *stagingTx) stage(ctx context.Context, layer *catalog.Layer, how stageOptions) (s staged, err error) {
	own := layer.In(layer.SRID)
	key, err := layer.Key(ctx)
	if fault.IsInput(err) && !how.named {
		key = &catalog.Key{Type: "text", Text: "NULL::text", Order: own}
	} else if err != nil {
		return s, err
	}
	shape := w.frame.shape(layer)
	if how.asPoints {
		shape = w.frame.enter(layer.PointIn(w.frame.srid))
	}
	s.keyType = db.Fragment(key.Type)
	s.table, err = w.copyLayer(ctx, layer, "prepare.stage", db.Parts{
		"from": layer.From, "where": layer.Where, "present": own + " IS NOT NULL AND " + w.frame.nearby(layer),
		"key": key.Text, "order": key.Order, "value": cmp.Or(how.value, "NULL::float8"), "shape": shape, "more": how.more,
	})
	if err != nil {
		return s, err
	}
	skipped, err := layer.Offenders(ctx, own+" IS NULL", "")
	if skipped != "" {
		w.warn(fault.RowsSkipped, "%s: skipped %s of %s with no geometry", layer.Field, skipped, layer.Name)
	}
	if err != nil {
		return s, err
	}
	strays, err := layer.Offenders(ctx, own+" IS NOT NULL AND NOT "+w.frame.nearby(layer), "")
	if strays != "" {
		w.warn(fault.RowsSkipped, "%s: skipped %s of %s in another part of the world", layer.Field, strays, layer.Name)
	}
	return s, err
}

// amount returns a column of numbers of 0 or more, or "" if none is named. Rows with no shape may lack one.
func amount(ctx context.Context, layer *catalog.Layer, setting, name string) (db.Fragment, error) {
	if name == "" {
		return "", nil
	}
	return layer.Amount(ctx, setting, name, layer.In(layer.SRID)+" IS NOT NULL")
}

// overlay stages a layer as small indexed pieces (g), for tests of distance and containment.
func (w *stagingTx) overlay(ctx context.Context, field string, spec scenario.Layer, dimension int) (db.Fragment, error) {
	layer, err := w.open(ctx, field, spec, dimension)
	if err != nil {
		return "", err
	}
	return w.pieces(ctx, layer)
}

func (w *stagingTx) pieces(ctx context.Context, layer *catalog.Layer) (db.Fragment, error) {
	table, err := w.copyLayer(ctx, layer, "prepare.stage_pieces", db.Parts{
		"from": layer.From, "where": layer.Where, "present": w.frame.nearby(layer),
		"shape": w.frame.shape(layer),
	})
	if err != nil {
		return "", err
	}
	return table, w.index(ctx, table)
}

// exclusion is overlay for a layer to keep away from. Points and lines exclude nothing without a distance.
func (w *stagingTx) exclusion(ctx context.Context, field string, spec Surroundings) (db.Fragment, error) {
	layer, err := w.open(ctx, field, spec.Layer, anyShapes)
	if err != nil {
		return "", err
	}
	if spec.Metres == 0 && layer.MaxDimension < polygons {
		return "", layer.Fault("metres", "holds points or lines, which cover no ground; say how many metres around them count")
	}
	return w.pieces(ctx, layer)
}

// The two ways to filter.
const (
	dropWithin db.Fragment = ""
	keepWithin db.Fragment = "NOT"
)

// filterByDistance deletes the points of a table that are, or are not, within a distance of a layer, and counts them.
func (w *stagingTx) filterByDistance(ctx context.Context, table, layer db.Fragment, metres float64, way db.Fragment) (int, error) {
	tag, err := w.tx.Exec(ctx, db.SQL("prepare.filter_by_distance", db.Parts{"table": table, "layer": layer, "metres": catalog.Float(metres), "not": way}))
	return int(tag.RowsAffected()), err
}

// requireRows returns the input error if a staged table is empty.
func (w *stagingTx) requireRows(ctx context.Context, table db.Fragment, format string, args ...any) error {
	if count, err := w.count(ctx, table); err != nil || count > 0 {
		return err
	}
	return fault.Input(format, args...)
}
