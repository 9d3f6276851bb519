package source

import (
	"context"
	"math"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/twpayne/go-geom/encoding/ewkb"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// rowReader reads a layer's keys, places and chosen columns in one pass, in key order. It skips the
// empty rows and refuses the faulty ones.
type rowReader struct {
	*catalog.Layer
	numbers []*numberColumn
	texts   catalog.Selection
	// weighed is set for demand with weight columns. A row that weighs nothing needs no place.
	weighed bool

	key    *catalog.Key
	keys   []string
	places []Place

	empty, weightless, keyless, placeless, atOrigin offenders
}

// offenders counts rows, and keeps the first few keys.
type offenders struct {
	count int
	keys  []string
}

func (o *offenders) add(key pgtype.Text) {
	if o.count++; key.Valid && len(o.keys) < 5 {
		o.keys = append(o.keys, key.String)
	}
}

func (o offenders) String() string { return catalog.Rows(o.count, o.keys) }

// Label returns the column that a layer's label setting names, or its default.
func Label(table *catalog.Table, name string) (db.Fragment, error) {
	column := table.Find("name")
	if name != "" {
		var err error
		if column, err = table.Column("label", name); err != nil {
			return "", err
		}
	}
	if column == nil {
		return "NULL::text", nil
	}
	return column.Trimmed(), nil
}

func (s *rowReader) query(ctx context.Context, srid int) (string, []any, error) {
	parts := db.Parts{
		"key": s.key.Text, "order": s.key.Order, "blank": s.Blank(),
		"shape": "NULL", "point": "NULL::geometry", "place": "point", "degrees": "NULL::geometry",
	}
	if s.Geometry != nil && !s.Empty {
		parts["shape"], parts["point"] = s.In(s.SRID), s.PointIn(s.SRID)
		if srid != s.SRID {
			parts["place"] = "ST_Transform(point, " + db.Int(srid) + ")"
		}
		if srid != 0 && srid != catalog.WGS84 {
			parts["degrees"] = "ST_Transform(point, 4326)"
		}
	}
	var (
		names, values db.Fragment
		cells         []any
	)
	add := func(sql db.Fragment, cell any) {
		name := "v" + db.Int(len(cells))
		names, values, cells = names+", "+name, values+", "+sql+" AS "+name, append(cells, cell)
	}
	for _, column := range s.numbers {
		sql, err := s.Number(ctx, column.setting, column.name)
		if err != nil {
			return "", nil, err
		}
		add(sql, &column.cell)
	}
	for k, column := range s.texts.Columns {
		add(column, s.texts.Targets[k])
	}
	return db.SQL("source.rows", s.Parts(), parts, db.Parts{"names": names, "values": values}), cells, nil
}

func (s *rowReader) read(ctx context.Context, r *reader) (err error) {
	if s.key, err = s.Key(ctx); err != nil {
		return err
	}
	if r.byMatrix {
		userKeys := s.selectUserKeys()
		defer func() {
			if err == nil {
				r.data.UserKeys = append(r.data.UserKeys, userKeys()...)
			}
		}()
	}
	query, cells, err := s.query(ctx, r.data.SRID)
	if err != nil {
		return err
	}
	var (
		key            pgtype.Text
		point, degrees pgtype.DriverBytes
		blank          bool
	)
	// With no geometry column, one NULL beside a key is a missing value and not an empty row.
	telling := s.Geometry != nil || len(s.Attributes()) > 1
	rows, _ := r.tables.Tx.Query(ctx, query)
	_, err = pgx.ForEachRow(rows, append([]any{&key, &point, &degrees, &blank}, cells...), func() error {
		place, err := DecodePlace(point, degrees, r.data.SRID)
		if err != nil {
			return err
		}
		if !math.IsNaN(place.X) || s.keepsPlaceless(key, blank && telling, r.byMatrix) {
			return s.keep(key, place, r.data.SRID)
		}
		return nil
	})
	if err != nil {
		return s.Explain(err)
	}
	return s.validate(ctx, r)
}

// DecodePlace reads a point in an SRID, and the same in degrees unless it is in them already, from EWKB.
func DecodePlace(point, degrees []byte, srid int) (place Place, err error) {
	if place.X, place.Y, err = decodePoint(point); err != nil || srid == 0 {
		return place, err
	}
	if place.Lon, place.Lat = place.X, place.Y; degrees != nil {
		place.Lon, place.Lat, err = decodePoint(degrees)
	}
	return place, err
}

// decodePoint gives NaN for a point that is NULL or empty.
func decodePoint(data []byte) (x, y float64, err error) {
	if data == nil {
		return math.NaN(), math.NaN(), nil
	}
	point, err := ewkb.Unmarshal(data)
	if err != nil || point.Empty() || math.IsNaN(point.FlatCoords()[1]) {
		return math.NaN(), math.NaN(), err
	}
	return point.FlatCoords()[0], point.FlatCoords()[1], nil
}

// keepsPlaceless decides about the current row, which has no geometry, and notes why it is left out.
func (s *rowReader) keepsPlaceless(key pgtype.Text, blank, byMatrix bool) bool {
	filled, weighs := false, false
	for _, column := range s.numbers {
		filled = filled || column.cell.Valid
		weighs = weighs || column.weighs && column.cell.Float64 != 0
	}
	switch {
	case byMatrix && (filled || key.Valid && (!blank || !s.weighed)):
		return true
	case !filled && (blank || s.weighed || !key.Valid):
		s.empty.add(key)
	case s.weighed && !weighs:
		s.weightless.add(key)
	default:
		s.placeless.add(key)
	}
	return false
}

func (s *rowReader) keep(key pgtype.Text, place Place, srid int) error {
	if !key.Valid {
		s.keyless.add(key)
	}
	if srid != 0 && place.Lon == 0 && place.Lat == 0 {
		s.atOrigin.add(key)
	}
	s.keys, s.places = append(s.keys, key.String), append(s.places, place)
	for _, column := range s.numbers {
		column.keep(key)
	}
	return s.texts.Keep()
}

// validate turns what the pass noted into the first error, or else into warnings.
func (s *rowReader) validate(ctx context.Context, r *reader) error {
	switch {
	case s.placeless.count > 0:
		return s.Fault("geometry", "has no geometry in %s for %s; locate them, or leave them out with %s.where", s.Source, s.placeless, s.Field)
	case s.keyless.count > 0:
		return keyless(s.Table, s.key, s.keyless.count)
	case len(s.keys) == 0:
		if err := s.RequireRows(ctx); err != nil {
			return err
		}
		return s.Fault("table", "has only empty rows; load its rows, or name another table")
	}
	for _, column := range s.numbers {
		if err := column.validate(s.Table); err != nil {
			return err
		}
	}
	if s.empty.count > 0 {
		r.warn(fault.EmptyRows, "%s: skipped %s of %s", s.Field, strings.Replace(s.empty.String(), " row", " empty row", 1), s.Name)
	}
	if s.weightless.count > 0 {
		r.warn(fault.EmptyRows, "%s: skipped %s of %s with no weight and no geometry", s.Field, s.weightless, s.Name)
	}
	if s.atOrigin.count > 0 && s.strays() {
		r.warn(fault.FailedGeocodes, "%s: %s has %s at longitude 0, latitude 0, far from the rest; they are used, but may be failed geocodes", s.Field, s.Name, s.atOrigin)
	}
	return nil
}

// strays reports whether the rows at (0, 0) have no others near them.
func (s *rowReader) strays() bool {
	for _, place := range s.places {
		if away := math.Hypot(place.Lon, place.Lat); away > 0 && away < 3 {
			return false
		}
	}
	return s.atOrigin.count < len(s.places)
}

func keyless(table *catalog.Table, key *catalog.Key, count int) error {
	return table.Fault("id", "has a NULL key in column %q, in %s; fill them in, or name another column in %s.id",
		key.Columns[0].Name, catalog.Rows(count, nil), table.Field)
}
