package ogr

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
	"github.com/pgsiting/pgsiting/internal/ingest/wkb"
)

const (
	// featureID and shapeName are what the dump calls the columns that are no field of the layer.
	featureID, shapeName = "pgsiting_feature", "pgsiting_shape"
	// maxFeature is the limit, in bytes of the dump, that docs/import.md states.
	maxFeature = 64 << 20
	// keySample is how many values of a column are searched for repeats before it is tried as the key.
	keySample = 1000
	null      = `\N`
)

var (
	addedColumn = regexp.MustCompile(`(?m)^ALTER TABLE \S+ ADD COLUMN "((?:[^"]|"")*)" ([A-Za-z0-9 ]+?)(?:\([\d,]+\))?(\[\])?(?: UNIQUE| NOT NULL)*;$`)
	quotedName  = regexp.MustCompile(`"((?:[^"]|"")*)"`)
	zone        = regexp.MustCompile(`:\d\d(\.\d+)?([-+]\d|Z)`)
	// sqlTypes has those of the dump's types that are not text.
	sqlTypes = map[string]db.Fragment{"smallint": "integer", "integer": "integer", "int2": "integer", "int8": "bigint", "real": "double precision",
		"float4": "double precision", "float8": "double precision", "numeric": "double precision", "boolean": "boolean", "date": "date", "time": "time",
		"timestamp with time zone": "timestamptz", "bytea": "bytea"}
)

// field is a column of the dump, with what its values show.
type field struct {
	heading string
	sqlType db.Fragment
	// zoned and local count the times with and without a zone.
	zoned, local int
	// sample holds the first values, until there is a gap or a repeat.
	sample map[string]bool
}

// dump is a layer as ogr2ogr has written it.
type dump struct {
	file   io.ReaderAt
	fields []*field
	// shape and id are the places of those columns, or -1.
	shape, id       int
	rows, shapeless int
	types           wkb.Types
}

// scan reads the fields, if they are not yet known, and visits each row's values in the text format of COPY.
func (d *dump) scan(visit func(values []string) error) error {
	lines := bufio.NewScanner(io.NewSectionReader(d.file, 0, math.MaxInt64))
	lines.Buffer(nil, maxFeature)
	lines.Split(splitRows)
	var (
		statements strings.Builder
		copying    bool
		values     []string
	)
	for lines.Scan() {
		switch line := lines.Text(); {
		case !copying:
			statements.WriteString(line + "\n")
			if copying = strings.HasSuffix(line, ") FROM STDIN;"); copying && d.fields == nil {
				d.readFields(statements.String())
			}
		case line == `\.`:
			copying = false
		default:
			if values = splitValues(values[:0], line); len(values) != len(d.fields) {
				return fmt.Errorf("ogr2ogr wrote a row of %d values for %d columns", len(values), len(d.fields))
			} else if err := visit(values); err != nil {
				return err
			}
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fault.Input("a feature is over the limit of %d MB; simplify or split it", maxFeature>>20)
	} else if lines.Err() == nil && copying {
		return errors.New("ogr2ogr's output is cut short; check that the temporary folder has room")
	}
	return lines.Err()
}

// unescaped returns the place of the first c that follows no backslash of its own, or -1. ogr2ogr escapes tabs and line ends so.
func unescaped[T string | []byte](text T, c byte) int {
	for at := 0; at < len(text); at++ {
		switch text[at] {
		case c:
			return at
		case '\\':
			at++
		}
	}
	return -1
}

func splitRows(data []byte, atEOF bool) (advance int, token []byte, err error) {
	if end := unescaped(data, '\n'); end >= 0 {
		return end + 1, data[:end], nil
	} else if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

func splitValues(values []string, line string) []string {
	for end := unescaped(line, '\t'); end >= 0; end = unescaped(line, '\t') {
		values, line = append(values, line[:end]), line[end+1:]
	}
	return append(values, line)
}

// readFields takes the columns from the statements up to COPY. No text of theirs reaches SQL.
func (d *dump) readFields(statements string) {
	types := map[string]db.Fragment{featureID: "integer"}
	for _, match := range addedColumn.FindAllStringSubmatch(statements, -1) {
		if types[match[1]] = cmp.Or(sqlTypes[strings.ToLower(match[2])], "text"); match[3] != "" {
			types[match[1]] += "[]"
		}
	}
	_, list, _ := strings.Cut(statements[max(0, strings.LastIndex(statements, "\nCOPY ")):], "(")
	d.fields = []*field{}
	for _, match := range quotedName.FindAllStringSubmatch(list, -1) {
		d.fields = append(d.fields, &field{heading: strings.ReplaceAll(match[1], `""`, `"`), sqlType: cmp.Or(types[match[1]], "text"), sample: map[string]bool{}})
	}
	d.shape = slices.IndexFunc(d.fields, func(f *field) bool { return f.heading == shapeName })
	d.id = slices.IndexFunc(d.fields, func(f *field) bool { return f.heading == featureID })
}

// survey reads every row for what the dump's own types leave open.
func (d *dump) survey(progress func(rows int)) error {
	askEncoding := func(text string) error {
		return fault.Input("the text %.60q is not UTF-8, and the file does not name its code page; name it with --encoding, as in --encoding windows-1252", text)
	}
	err := d.scan(func(values []string) error {
		d.rows++
		progress(d.rows)
		for i, value := range values {
			switch f := d.fields[i]; {
			case i == d.shape && value == null:
				d.shapeless++
			case i == d.shape:
				number, _, _ := wkb.SplitHex(value)
				if number == 0 {
					return fault.Input("feature %d has a shape that is no point, line or polygon; convert or remove it", d.rows)
				}
				d.types |= 1 << number
			case !utf8.ValidString(value):
				return askEncoding(value)
			case value == null || f.sample[value] || len(value) > 200:
				f.sample = nil
			case f.sample != nil && len(f.sample) < keySample:
				f.sample[strings.Clone(value)] = true
			}
			if f := d.fields[i]; f.sqlType == "timestamptz" && zone.MatchString(value) {
				f.zoned++
			} else if f.sqlType == "timestamptz" && value != null {
				f.local++
			} else if i == d.id {
				if _, err := strconv.ParseInt(value, 10, 32); err != nil {
					f.sqlType = "bigint"
				}
			}
		}
		return nil
	})
	if at := slices.IndexFunc(d.fields, func(f *field) bool { return !utf8.ValidString(f.heading) }); err == nil && at >= 0 {
		return askEncoding(d.fields[at].heading)
	} else if err == nil && d.rows == 0 {
		return fault.Input("the layer has no features; check that the export finished, and that this is the layer you mean")
	}
	return err
}

// order lists the fields as the table has them: the layer's own, the features' numbers, and the shape.
func (d *dump) order() (places []int) {
	for i := range d.fields {
		if i != d.id && i != d.shape {
			places = append(places, i)
		}
	}
	return slices.DeleteFunc(append(places, d.id, d.shape), func(at int) bool { return at < 0 })
}

// describe gives a table its columns and its key.
func (d *dump) describe(job *ingest.Job, l *layer, srid int, table *ingest.Table) error {
	places := slices.DeleteFunc(d.order(), func(at int) bool { return at == d.shape })
	headings := make([]string, len(places))
	for i, at := range places {
		f := d.fields[at]
		column := ingest.Column{Type: f.sqlType, Heading: f.heading}
		switch headings[i] = f.heading; {
		case at == d.id:
			headings[i], column.Heading, column.Comment = cmp.Or(l.idColumn, "fid"), l.idColumn, "the feature's number in the file"
		case f.local > 0 && f.zoned > 0:
			column.Type = "text"
			job.Account.Warn(fault.CellsDoubtful.Warning("field %q is text, because only some of its times have a zone; write them all one way if it should hold times", f.heading))
		case f.local > 0: // As timestamptz they would take the connection's zone.
			column.Type = "timestamp"
		}
		table.Columns = append(table.Columns, column)
	}
	names := ingest.ColumnNames(headings, ingest.GeometryName)
	for i, name := range names {
		table.Columns[i].Name = name
	}
	if d.shape >= 0 {
		table.Columns = append(table.Columns, ingest.Geometry(wkb.Names[d.types.Common()], srid))
	}
	if d.shapeless > 0 {
		job.Note("There is no geometry in %s.", fault.Count(d.shapeless, "feature"))
	}
	candidates, err := job.KeyCandidates(table.Name, names)
	if err != nil {
		return err
	}
	if d.id >= 0 {
		candidates = append(candidates, len(names)-1)
	}
	if at := slices.IndexFunc(candidates, func(i int) bool { return job.Key != "" || d.fields[places[i]].sample != nil }); at >= 0 {
		table.Key = names[candidates[at]]
	}
	return nil
}

// copyRows writes each shape as the column's type, and with no SRID, which that type supplies.
func (d *dump) copyRows(w io.Writer, progress func(rows int)) error {
	out, order, common, rows := bufio.NewWriterSize(w, 1<<16), d.order(), d.types.Common(), 0
	err := d.scan(func(values []string) error {
		line := out.AvailableBuffer()
		for _, at := range order {
			value := values[at]
			if at == d.shape && value != null {
				var number int
				if number, _, value = wkb.SplitHex(value); common != 0 && number != common {
					line = fmt.Appendf(line, "01%02x00000001000000", common)
				}
				line = fmt.Appendf(line, "01%02x000000", number)
			}
			line = append(append(line, value...), '\t')
		}
		line[len(line)-1], rows = '\n', rows+1
		progress(rows)
		_, err := out.Write(line)
		return err
	})
	return cmp.Or(err, out.Flush())
}
