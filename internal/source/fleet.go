package source

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/week"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// Fleet holds a table of units.
type Fleet struct {
	// Table is the name to use in messages, and KeyType the SQL type of the keys.
	Table, KeyType string
	// Units are in key order.
	Units []Unit
	// Types lists each type once, as it is first spelt.
	Types []string
	// Crewed says that the table gives crews.
	Crewed bool
	// At is the time of the week at which plans are judged. Site.Units counts the units then on duty.
	At week.Time
}

// Unit is one vehicle.
type Unit struct {
	// Key and Label are never empty.
	Key, Label string
	// Site is its station, as an index into Data.Sites.
	Site int
	// Type is one of Fleet.Types.
	Type string
	Crew int
	Duty week.Duty
}

// FindType returns the index in Types of a name in any case, or -1.
func (f *Fleet) FindType(name string) int {
	return slices.IndexFunc(f.Types, func(t string) bool { return scenario.SameName(t, name) })
}

// RequireType is FindType for a type that a field asks for, with an error if the fleet lacks it.
func (f *Fleet) RequireType(field, name string) (int, error) {
	if t := f.FindType(name); t >= 0 {
		return t, nil
	}
	return -1, fault.Input("%s: %s has no unit of type %q%s", field, f.Table, name,
		cmp.Or(fault.Suggest(name, f.Types), "; name one of its types ("+fault.Few(f.Types)+"), or add such a unit"))
}

// CommonestType is the first of the types that have the most units.
func (f *Fleet) CommonestType() string {
	return slices.MaxFunc(f.Types, func(s, t string) int { return len(f.crews(s)) - len(f.crews(t)) })
}

// UsualCrew is the lower median of the crews of one of Types.
func (f *Fleet) UsualCrew(unitType string) int {
	crews := slices.Sorted(slices.Values(f.crews(unitType)))
	return crews[(len(crews)-1)/2]
}

func (f *Fleet) crews(unitType string) (crews []int) {
	for _, unit := range f.Units {
		if unit.Type == unitType {
			crews = append(crews, unit.Crew)
		}
	}
	return crews
}

// fleetReader reads a fleet's rows. It borrows rowReader's columns, but a fleet has no geometry and may have no key.
type fleetReader struct {
	rowReader
	spec                                  *scenario.Fleet
	crew                                  *numberColumn
	labels, stations, types               *[]string
	from, to, days, hours                 *[]string
	stationColumn, typeColumn, nameColumn *catalog.Column
}

func (r *reader) fleet(ctx context.Context, spec *scenario.Fleet) error {
	table, err := r.tables.Identified(ctx, "fleet", spec.Rows, spec.ID)
	if err != nil {
		return err
	}
	f := &fleetReader{rowReader: rowReader{Layer: &catalog.Layer{Table: table}}, spec: spec}
	if err := f.columns(); err != nil {
		return err
	}
	if err := f.findKey(ctx); err != nil {
		return err
	}
	if err := f.scan(ctx, r); err != nil {
		return err
	}
	if r.data.Fleet, err = f.units(r.data); err != nil {
		return err
	}
	return r.staff(spec.At)
}

func (f *fleetReader) columns() (err error) {
	text := func(setting, name string, form func(*catalog.Column) db.Fragment) (*catalog.Column, *[]string) {
		if name == "" || err != nil {
			return nil, f.texts.Text("NULL::text")
		}
		var column *catalog.Column
		if column, err = f.Column(setting, name); err != nil {
			return nil, nil
		}
		return column, f.texts.Text(form(column))
	}
	trimmed, label := (*catalog.Column).Trimmed, f.spec.Label
	if f.nameColumn = f.Find("unit", "unit_id", "callsign", "call_sign", "name"); label == "" && f.nameColumn != nil {
		label = cmp.Or(f.Find("name"), f.nameColumn).Name
	}
	f.stationColumn, f.stations = text("station", cmp.Or(f.spec.Station, " "), (*catalog.Column).Text)
	f.typeColumn, f.types = text("type", cmp.Or(f.spec.Type, " "), trimmed)
	_, f.labels = text("label", label, trimmed)
	_, f.from = text("from", f.spec.From, trimmed)
	_, f.to = text("to", f.spec.To, trimmed)
	_, f.days = text("days", f.spec.Days, trimmed)
	_, f.hours = text("hours", f.spec.Hours, trimmed)
	f.crew = f.number("crew", f.spec.Crew, rule{whole: true})
	return err
}

// findKey leaves the key nil if none is named and no column will do.
func (f *fleetReader) findKey(ctx context.Context) (err error) {
	if f.spec.ID != "" {
		f.key, err = f.Key(ctx)
		return err
	}
	f.key, err = f.OptionalKey(ctx, f.stationColumn, f.nameColumn)
	return err
}

func (f *fleetReader) scan(ctx context.Context, r *reader) error {
	var (
		key   pgtype.Text
		blank bool
	)
	keySQL, order := db.Fragment("NULL::text"), db.Join(f.texts.Columns, ", ")
	columns, targets := slices.Clone(f.texts.Columns), slices.Concat([]any{&key, &blank}, f.texts.Targets)
	if f.spec.Crew != "" {
		crew, err := f.Number(ctx, "crew", f.spec.Crew)
		if err != nil {
			return err
		}
		columns, targets, order = append(columns, crew), append(targets, &f.crew.cell), order+", "+crew
	}
	if f.key != nil {
		keySQL, order = f.key.Text, f.key.Order
	}
	rows, _ := r.tables.Tx.Query(ctx, db.SQL("source.fleet", f.Parts(),
		db.Parts{"key": keySQL, "blank": f.Blank() + " AND " + f.stationColumn.Text() + " IS NULL", "values": db.Join(columns, ", "), "order": order}))
	_, err := pgx.ForEachRow(rows, targets, func() error {
		if blank {
			f.empty.add(key)
			return nil
		}
		return f.keep(key, Place{}, 0)
	})
	if err != nil {
		return f.Explain(err)
	}
	if f.key == nil {
		f.keyless = offenders{}
	}
	return f.validate(ctx, r)
}

// units makes the fleet from the rows, or names the first kind of fault that they have.
func (f *fleetReader) units(data *Data) (*Fleet, error) {
	fleet := &Fleet{Table: f.Name, KeyType: "text", Crewed: f.spec.Crew != ""}
	if f.key != nil {
		fleet.KeyType = f.key.Type
	}
	stations := NewKeyIndex()
	for _, site := range data.Sites {
		if site.Role == Station {
			stations.Add(site.Key, data.SiteKeyType != "text" || !f.stationColumn.IsText())
		}
	}
	var homeless, typeless offenders
	named := map[string]int{}
	for row, key := range f.keys {
		unit := Unit{Key: key, Site: int(stations.Find((*f.stations)[row])), Type: (*f.types)[row]}
		if known := fleet.FindType(unit.Type); known >= 0 {
			unit.Type = fleet.Types[known]
		} else {
			fleet.Types = append(fleet.Types, unit.Type)
		}
		if f.key == nil {
			unit.Key = unused(named, strings.TrimSpace(unit.Type+" "+(*f.stations)[row]))
		}
		if unit.Label = cmp.Or((*f.labels)[row], unit.Key); fleet.Crewed {
			unit.Crew = *f.crew.countAt(row)
		}
		if unit.Site < 0 {
			homeless.add(pgtype.Text{String: unit.Key, Valid: true})
		}
		if unit.Type == "" {
			typeless.add(pgtype.Text{String: unit.Key, Valid: true})
		}
		var err error
		if unit.Duty, err = f.duty(row, unit.Key); err != nil {
			return nil, err
		}
		fleet.Units = append(fleet.Units, unit)
	}
	switch {
	case homeless.count == len(f.keys) && len(data.Sites) > 0:
		return nil, f.Fault("station", "has an unknown station in column %q, in every row (it holds %s); it must hold keys such as %q, or name their column in stations.id",
			f.stationColumn.Name, fault.Few(stations.Unknown), data.Sites[0].Key)
	case homeless.count > 0:
		return nil, f.Fault("station", "has an unknown station in column %q, in %s: no row of stations has the key %s; give each unit the key of its station, or leave such units out with fleet.where",
			f.stationColumn.Name, homeless, fault.Few(stations.Unknown))
	case typeless.count > 0:
		return nil, f.Fault("type", "has no type in column %q, in %s; give each unit one, such as ENGINE, or leave them out with fleet.where", f.typeColumn.Name, typeless)
	}
	return fleet, nil
}

// unused returns a name, with a number after it if it has been returned before.
func unused(named map[string]int, name string) string {
	if named[name]++; named[name] > 1 {
		return unused(named, fmt.Sprintf("%s (%d)", name, named[name]))
	}
	return name
}

// duty reads a row's hours on duty.
func (f *fleetReader) duty(row int, key string) (week.Duty, error) {
	unreadable := func(setting, column, text, wanted string) error {
		return f.Fault(setting, "has %q in column %q, for unit %s; write %s", text, column, key, wanted)
	}
	if f.spec.Hours != "" {
		duty, ok := week.ParseHours((*f.hours)[row])
		if !ok {
			return nil, unreadable("hours", f.spec.Hours, (*f.hours)[row], "days and times such as Mon-Fri 08:00-18:00; Sat 22:00-06:00, or NULL for always")
		}
		return duty, nil
	}
	days, ok := week.ParseDays((*f.days)[row])
	if !ok {
		return nil, unreadable("days", f.spec.Days, (*f.days)[row], "days such as Mon-Fri or Sat, Sun, or numbers from 1 for Monday to 7, or NULL for every day")
	}
	start, end := (*f.from)[row], (*f.to)[row]
	if start == "" && end == "" {
		start, end = "0", "24"
	}
	const wanted = "a time of day such as 08:00 at both ends of a shift, or NULL at both for the whole day"
	from, ok := week.ParseClock(start)
	if !ok {
		return nil, unreadable("from", f.spec.From, start, wanted)
	}
	to, ok := week.ParseClock(end)
	if !ok {
		return nil, unreadable("to", f.spec.To, end, wanted)
	}
	return week.NewDuty(week.Shifts(days, from, to)...), nil
}
