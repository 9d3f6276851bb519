package history

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// Request says what to read.
type Request struct {
	// Field is the step's place in its input, for messages: "calibrate".
	Field   string
	History *scenario.History
	// Stations and Districts may be nil.
	Stations  *scenario.Sites
	Districts *scenario.Districts
	// Scenario, if set, has the stations and districts in their place, and the SRID that places are put in.
	// Field then names the history itself.
	Scenario *source.Data
	// ByKey makes a place of each key, for a matrix of costs to match, and not of each position.
	// The key is the history's id, or else its call, or else the table's own.
	ByKey bool
	// Admit, if set, is told the number of rows before they are read, and may refuse them.
	Admit func(rows int) error
}

// BytesPerRow is what reading is estimated to hold at its peak, the collector's slack included.
const BytesPerRow = 900

// reader holds the work of one Read.
type reader struct {
	Request
	*Records
	tables *catalog.Catalog
	layer  *catalog.Layer
	// stationsField names the stations in messages.
	stationsField string
	parser        textParser
	clock         clock
	// degrees runs in step with Rows, until the places are found.
	degrees [][2]float64

	units, types, priorities, categories, homes, areas dictionary
	// oddTime is an example of text that is not a time.
	oddTime string
	// dateless is set if a call was received at a time of day, on no known date.
	dateless bool
}

// Read reads the records, with their stations and districts. It refuses them only if no call is left.
func Read(ctx context.Context, tables *catalog.Catalog, request Request) (*Records, error) {
	if _, err := db.RequireExtension(ctx, tables.Tx, "postgis"); err != nil {
		return nil, err
	}
	field, stations := request.Field+".history", request.Field+".stations"
	if request.Scenario != nil {
		field, stations = request.Field, "stations"
	}
	layer, err := tables.Geocoded(ctx, field, request.History.Layer)
	if err != nil {
		return nil, err
	}
	if err := layer.RequireShapes(ctx); err != nil {
		return nil, err
	}
	r := &reader{Request: request, Records: &Records{Spec: request.History}, tables: tables, layer: layer, stationsField: stations}
	if r.Data, err = source.ReadStations(ctx, tables, stations, request.Stations, layer.Extent); err != nil {
		return nil, err
	}
	if err := r.takeStations(); err != nil {
		return nil, err
	}
	if err := r.readRows(ctx); err != nil {
		return nil, err
	}
	if err := r.assemble(); err != nil {
		return nil, err
	}
	if request.Scenario != nil {
		return r.Records, r.project(ctx)
	}
	if request.Districts != nil {
		if err := source.ReadDistricts(ctx, tables, request.Field+".districts", request.Districts, r.Data); err != nil {
			return nil, err
		}
	}
	return r.Records, nil
}

func (r *reader) readRows(ctx context.Context) error {
	var (
		count int
		zone  string
	)
	if err := r.tables.Tx.QueryRow(ctx, db.SQL("history.size", r.layer.Parts())).Scan(&count, &zone); err != nil {
		return r.layer.Explain(err)
	}
	if r.Admit != nil {
		if err := r.Admit(count); err != nil {
			return err
		}
	}
	// The database may name a zone that Go does not know, and then UTC stands in. The history's was checked.
	fallback, _ := time.LoadLocation(zone)
	if r.clock.fallback = cmp.Or(fallback, time.UTC); r.Spec.TimeZone != "" {
		r.clock.city, _ = time.LoadLocation(r.Spec.TimeZone)
	}
	r.Rows, r.degrees = make([]Row, 0, count), make([][2]float64, 0, count)
	r.parser.order = r.Spec.DateOrder
	if err := r.scan(ctx); err != nil {
		return err
	}
	// Dates were read month first, unless the history says otherwise.
	switch p := &r.parser; {
	case p.order == scenario.DayFirst && p.monthFirst != "" && p.dayFirst == "", p.order == scenario.MonthFirst && p.dayFirst != "" && p.monthFirst == "":
		return r.layer.Fault("dateOrder", "has dates such as %q, which cannot be %s; give the other order, or none", cmp.Or(p.dayFirst, p.monthFirst), p.order)
	case p.dayFirst != "" && p.monthFirst != "" && p.order == "":
		return r.layer.Fault("dateOrder", "has both dates with the day first (%q) and dates with the month first (%q); write them all one way", p.dayFirst, p.monthFirst)
	case p.dayFirst != "" && p.order == "":
		p.order, r.Rows, r.degrees = scenario.DayFirst, r.Rows[:0], r.degrees[:0]
		return r.scan(ctx)
	case p.either != "" && p.monthFirst == "" && p.order == "":
		return r.layer.Fault("dateOrder", "has dates such as %q, and none shows whether the day or the month comes first; set dateOrder to DAY_FIRST or MONTH_FIRST", p.either)
	}
	return nil
}

// selection is the columns of a query, with the cells that they are scanned into.
type selection struct {
	names, values []db.Fragment
	cells         []any
	err           error
}

func selectInto[Cell any](s *selection, value db.Fragment) *Cell {
	cell := new(Cell)
	if value != "" {
		s.names, s.values, s.cells = append(s.names, "v"+db.Int(len(s.cells))), append(s.values, value), append(s.cells, cell)
	}
	return cell
}

// column returns nil for a setting that is not given, or after an error.
func (r *reader) column(s *selection, setting, name string) (column *catalog.Column) {
	if name != "" && s.err == nil {
		column, s.err = r.layer.Column(setting, name)
	}
	return column
}

func (r *reader) text(s *selection, setting, name string) *pgtype.Text {
	switch column := r.column(s, setting, name); {
	case column == nil:
		return new(pgtype.Text)
	case column.IsNumber():
		return selectInto[pgtype.Text](s, column.Text())
	default:
		return selectInto[pgtype.Text](s, column.Trimmed())
	}
}

func (r *reader) stamp(s *selection, setting, name string) func() reading {
	column := r.column(s, setting, name)
	if column == nil {
		return func() reading { return reading{} }
	}
	if column.IsText() {
		cell := selectInto[pgtype.Text](s, column.Trimmed())
		return func() reading {
			read := r.parser.parse(cell.String)
			if read.form == unreadable {
				r.oddTime = cell.String
			}
			return read
		}
	}
	form, timed := map[string]form{"timestamptz": instant, "timestamp": wallClock, "date": wallClock, "time": timeOfDay}[column.BaseType()]
	value := "date_part('epoch', " + column.SQL() + ")"
	if column.IsNumber() {
		value = column.SQL() + "::float8"
	} else if !timed {
		s.err = r.layer.Fault(setting, "has type %s in column %q; name a column of timestamps, of text or of Unix times", column.Type, column.Name)
	}
	cell := selectInto[pgtype.Float8](s, value)
	return func() reading {
		switch {
		case !cell.Valid:
			return reading{}
		case !timed:
			return fromNumber(cell.Float64)
		}
		return reading{form: form, seconds: cell.Float64}
	}
}

// duration reads numbers, intervals, times and text alike, through their text.
func (r *reader) duration(s *selection, setting, name string) func() (float64, bool) {
	var value db.Fragment
	switch column := r.column(s, setting, name); {
	case column == nil:
	case column.IsText() || column.IsNumber():
		value = column.Trimmed()
	case column.BaseType() == "interval" || column.BaseType() == "time":
		value = "date_part('epoch', " + column.SQL() + ")::text"
	default:
		s.err = r.layer.Fault(setting, "has type %s in column %q; name a column of seconds or of intervals", column.Type, column.Name)
	}
	cell := selectInto[pgtype.Text](s, value)
	return func() (float64, bool) {
		seconds, ok := parseDuration(cell.String)
		if !ok {
			r.oddTime = cell.String
		}
		return seconds, ok
	}
}

// id selects the column that identifies a row. It need not be unique, and there need not be one.
func (r *reader) id(ctx context.Context, s *selection) *pgtype.Text {
	if r.Spec.ID != "" || r.ByKey && r.Spec.Call != "" {
		return r.text(s, "id", cmp.Or(r.Spec.ID, r.Spec.Call))
	}
	key, err := r.layer.Key(ctx)
	if err == nil {
		return selectInto[pgtype.Text](s, key.Text)
	}
	if !fault.IsInput(err) || r.ByKey {
		s.err = err
	}
	return new(pgtype.Text)
}

func (r *reader) scan(ctx context.Context) error {
	s, h := new(selection), r.Spec
	id, call := r.id(ctx, s), r.text(s, "call", h.Call)
	unit, kind, home := r.text(s, "unit", h.Unit), r.text(s, "type", h.Type), r.text(s, "station", h.Station)
	priority, category, area := r.text(s, "priority", h.Priority), r.text(s, "category", h.Category), r.text(s, "area", h.Area)
	travel, response := r.duration(s, "travelSeconds", h.TravelSeconds), r.duration(s, "responseSeconds", h.ResponseSeconds)
	date := r.stamp(s, "date", h.Date)
	var times [stamps]func() reading
	settings, names := columns(h)
	for stamp := range times {
		times[stamp] = r.stamp(s, settings[stamp], names[stamp])
	}
	if s.err != nil {
		return s.err
	}
	degrees := db.Fragment("NULL::geometry")
	if r.layer.SRID != 0 && r.layer.SRID != catalog.WGS84 {
		degrees = "ST_Transform(point, 4326)"
	}
	from, until := h.From.Unix(math.Inf(-1)), h.Until.Unix(math.Inf(1))
	var point, inDegrees pgtype.DriverBytes
	rows, _ := r.tables.Tx.Query(ctx, db.SQL("history.rows", r.layer.Parts(),
		db.Parts{"point": r.layer.PointIn(r.layer.SRID), "degrees": degrees, "names": db.Join(s.names, ", "), "values": db.Join(s.values, ", ")}))
	_, err := pgx.ForEachRow(rows, append([]any{&point, &inDegrees}, s.cells...), func() error {
		place, err := source.DecodePlace(point, inDegrees, r.layer.SRID)
		row := Row{
			ID: id.String, Call: call.String, X: place.X, Y: place.Y, Place: None, Station: r.homes.index(home.String),
			Unit: r.units.index(unit.String), Type: r.types.index(kind.String), Area: r.areas.index(area.String),
			Priority: r.priorities.index(priority.String), Category: r.categories.index(category.String),
		}
		var readings [stamps]reading
		for stamp, read := range times {
			readings[stamp] = read()
		}
		readings[Received] = readings[Received].on(date())
		r.dateless = r.dateless || readings[Received].form == timeOfDay
		r.clock.set(&row, &readings)
		// A row whose time is not known is kept, to be counted.
		if local := row.Stamps[Received] + float64(row.offset); local < from || local >= until {
			return err
		}
		var travelRead, responseRead bool
		row.travel, travelRead = travel()
		if row.response, responseRead = response(); !travelRead || !responseRead {
			row.unreadable |= 1 << stamps
		}
		if !math.IsNaN(row.Stamps[Received]) {
			row.fillFromDurations()
		}
		r.Rows, r.degrees = append(r.Rows, row), append(r.degrees, [2]float64{place.Lon, place.Lat})
		return err
	})
	return r.layer.Explain(err)
}
