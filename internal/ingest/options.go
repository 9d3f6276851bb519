package ingest

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
)

// Options answer what a file leaves open. Each is a flag of the command, and its zero value leaves it to the file.
type Options struct {
	Key   string `name:"key" placeholder:"COLUMN" help:"The column that identifies a row. Default: one that is plainly an id, or else the row's number."`
	Sheet string `name:"sheet" placeholder:"NAME" help:"The sheet of a workbook that has several tables."`
	Layer string `name:"layer" placeholder:"NAME" help:"The layer of a file that has several."`

	Encoding  string   `name:"encoding" group:"Reading CSV and Excel" placeholder:"NAME" help:"The code page, such as windows-1252, where the file does not show it."`
	Separator string   `name:"separator" group:"Reading CSV and Excel" placeholder:"CHARACTER" help:"What parts the cells: one character, tab or space."`
	Header    *int     `name:"header" group:"Reading CSV and Excel" placeholder:"ROW" help:"The row that names the columns, or 0 if none does."`
	Skip      []string `name:"skip" group:"Reading CSV and Excel" placeholder:"ROWS" help:"Rows to leave out, as in 5,40-42."`
	Keep      []string `name:"keep" group:"Reading CSV and Excel" placeholder:"ROWS" help:"Rows to keep though they look like totals or notes."`
	Decimal   []string `name:"decimal" group:"Reading CSV and Excel" placeholder:"[COLUMN=]MARK" help:"The decimal mark, point or comma, in columns such as 1.250 that could have either."`
	Dates     string   `name:"dates" group:"Reading CSV and Excel" placeholder:"ORDER" help:"How to read 03/04/24: day-first, month-first or year-first."`
	Type      []string `name:"type" group:"Reading CSV and Excel" placeholder:"COLUMN=TYPE" help:"Read a column as text, number or date."`
	Missing   []string `name:"missing" group:"Reading CSV and Excel" sep:"none" placeholder:"TEXT" help:"A further mark for no value, as in --missing=-999. It may be repeated."`

	SRID       *int   `name:"srid" group:"Positions" placeholder:"CODE" help:"The EPSG code of coordinates that carry none: 4326 for degrees, or 0 for a plain plane."`
	X          string `name:"x" group:"Positions" placeholder:"COLUMN" help:"The column of longitudes or eastings."`
	Y          string `name:"y" group:"Positions" placeholder:"COLUMN" help:"The column of latitudes or northings."`
	Geometry   string `name:"geometry" group:"Positions" placeholder:"COLUMN" help:"The one column that holds each position or shape."`
	Order      string `name:"order" group:"Positions" placeholder:"ORDER" help:"The order of the coordinates in that column: lat-lon or lon-lat."`
	Index      bool   `name:"index" group:"Positions" help:"Build a spatial index even for a table of over 200,000 points."`
	NoGeometry bool   `name:"no-geometry" group:"Positions" help:"Make no geometry column."`

	ScenarioFile string   `name:"scenario" group:"OpenStreetMap" placeholder:"FILE" help:"Save the scenario for the tables in this file."`
	Speed        []string `name:"speed" group:"OpenStreetMap" placeholder:"CLASS=KPH" help:"The speed of a class of road where none is tagged, as in residential=30,track=15. 0 leaves the class out."`
	Demand       string   `name:"demand" group:"OpenStreetMap" placeholder:"KIND" help:"What stands for the people: buildings, or streets. Default: buildings, unless there are next to none."`
	Stations     string   `name:"stations" group:"OpenStreetMap" placeholder:"KIND" help:"The scenario's stations: fire or ambulance. Default: fire, if there are any."`
}

// check refuses options that a format would ignore.
func (o Options) check(format Format) error {
	for field, value := range reflect.ValueOf(o).Fields() {
		if flag := "--" + field.Tag.Get("name"); !value.IsZero() && flag != "--index" && !slices.Contains(format.Flags, flag) {
			return fault.Input("%s does not apply to this kind of file (%s); leave it out", flag, format.Name)
		}
	}
	return nil
}

// Note adds a sentence to the account. It formats as fmt.Sprintf does.
func (j *Job) Note(format string, args ...any) {
	j.Account.Notes = append(j.Account.Notes, fmt.Sprintf(format, args...))
}
