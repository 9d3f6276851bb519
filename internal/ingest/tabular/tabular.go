// Package tabular imports CSV files and sheets of Excel workbooks, as people save them.
//
// A file is read twice, in chunks, on several cores. The first pass, the survey, gathers evidence from every
// cell, by which types are decided and what stays ambiguous is asked. The second writes the rows.
// A sheet is first written out as CSV, so that both take one way.
package tabular

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
)

var sharedFlags = []string{"--key", "--header", "--skip", "--keep", "--decimal", "--dates", "--type", "--missing",
	"--srid", "--x", "--y", "--geometry", "--order", "--no-geometry"}

// CSV is delimited text, which may be packed with gzip or zip. It matches any file.
var CSV = ingest.Format{
	Name:    "CSV",
	Matches: func(_ string, head []byte) bool { return head != nil },
	Flags:   append([]string{"--encoding", "--separator"}, sharedFlags...),
	Read: func(ctx context.Context, job *ingest.Job) error {
		return importTable(ctx, job, func(r *reader) error {
			file, err := os.Open(job.Path)
			if err != nil {
				return err
			}
			r.close = file.Close
			if r.source, err = newSource(file); err != nil {
				return err
			}
			return r.understandText(ctx)
		})
	},
}

var errNoRows = fault.Input("it has no rows of data; check that the export finished, and that this is the file you mean")

// reader holds the work of one import.
type reader struct {
	ingest.Options
	account   *ingest.Account
	progress  func(doing string, fraction float64)
	inDegrees func(ctx context.Context, srid int) (bool, error)
	source    *source
	close     func() error

	missing marks
	// skip and keep are from the flags, and totals are the rows that sums showed to be so.
	skip, keep, totals rowSet
	layout
	// latitude is the place of a column that is named so, or -1.
	latitude int

	rows     int
	columns  []*column
	position *position
	misplaced
}

func (r *reader) note(format string, args ...any) {
	r.account.Notes = append(r.account.Notes, fmt.Sprintf(format, args...))
}

func (r *reader) warn(code fault.Code, format string, args ...any) {
	r.account.Warn(code.Warning(format, args...))
}

// importTable writes the table that understand has surveyed.
func importTable(ctx context.Context, job *ingest.Job, understand func(*reader) error) error {
	schema, name, err := job.Target(ctx)
	if err != nil {
		return err
	}
	if _, err := job.Claim(ctx, schema, name); err != nil {
		return err
	}
	r := &reader{Options: job.Options, account: job.Account, progress: job.Progress, inDegrees: job.InDegrees, close: func() error { return nil }}
	defer func() { _ = r.close() }() // The file was only read.
	if err := understand(r); err != nil {
		return fmt.Errorf("%s: %w", job.Path, err)
	}
	table := ingest.Table{Schema: schema, Name: name, Binary: true, Copy: func(w io.Writer) error {
		if err := r.copyRows(ctx, w); err != nil {
			return fmt.Errorf("%s: %w", job.Path, err)
		}
		return r.reportPositions()
	}}
	for _, c := range r.columns {
		table.Columns = append(table.Columns, ingest.Column{Name: c.name, Type: sqlTypes[c.kind], Heading: c.heading, Comment: strings.Join(c.remarks, "; ")})
	}
	if r.position != nil {
		table.Columns = append(table.Columns, r.position.describe())
	}
	if table.Key, err = r.chooseKey(job, name); err != nil {
		return err
	}
	_, err = job.Write(ctx, table)
	return err
}

// understandText finds the encoding and the separator, and then all else.
func (r *reader) understandText(ctx context.Context) error {
	unpacked, _, err := r.source.open()
	if err != nil {
		return err
	}
	head, err := io.ReadAll(io.LimitReader(unpacked, 4096))
	if err != nil {
		return err
	}
	name, marked := markedEncoding(head)
	if r.source.encoding = marked; marked == nil {
		if err := refuseOtherKinds(head); err != nil {
			return err
		}
	}
	if r.Encoding != "" && name == "" {
		name = r.Encoding
		if r.source.encoding, err = ingest.Encoding(name); err != nil {
			return err
		}
	}
	attempt := func() error {
		if err := r.source.findSeparator(r.Separator); err != nil {
			return err
		}
		return r.understand(ctx)
	}
	at := len(r.account.Notes)
	if err = attempt(); errors.Is(err, errNotUTF8) {
		if name, err = r.source.findCodePage(ctx, name != ""); err == nil {
			name += ", the one code page in which it spells a language"
			err = attempt()
		}
	}
	if name == "" {
		name = "UTF-8"
	}
	separator, ok := separatorNames[r.source.separator]
	if !ok {
		separator = fmt.Sprintf("%q", r.source.separator)
	}
	r.account.Notes = slices.Insert(r.account.Notes, at, fmt.Sprintf("The text is %s, with %s between cells.", name, separator))
	return err
}

// refuseOtherKinds names what a file is, if it is plainly not delimited text.
func refuseOtherKinds(head []byte) error {
	controls := 0
	for _, c := range head {
		if c < ' ' && c > 0 && !strings.ContainsRune("\t\r\n\f\x1a\x1b", rune(c)) {
			controls++
		}
	}
	switch start := bytes.ToLower(bytes.TrimLeft(head, " \t\r\n\ufeff")); {
	case bytes.HasPrefix(head, zipMagic), bytes.HasPrefix(head, gzipMagic):
		return fault.Input("it holds another packed file; unpack it first")
	case bytes.HasPrefix(head, []byte("%PDF")), controls > len(head)/50:
		return fault.Input("it is not text, nor of another kind that can be imported; save the table as CSV or as an Excel workbook")
	case bytes.HasPrefix(start, []byte("<?xml")), bytes.HasPrefix(start, []byte("<!doctype")), bytes.HasPrefix(start, []byte("<html")), bytes.HasPrefix(start, []byte("<table")):
		return fault.Input("it is a web page or XML, whatever its name; if a download failed, fetch it again, or else open it in a spreadsheet and save it as CSV")
	case bytes.HasPrefix(start, []byte("{")), bytes.HasPrefix(start, []byte("[{")), bytes.HasPrefix(start, []byte("[\n")), bytes.HasPrefix(start, []byte("[\r")):
		return fault.Input("it is JSON, which is imported only as GeoJSON that is not packed; unpack it, or save the table as CSV")
	}
	return nil
}

// understand finds the table among the rows, its columns' types and its positions.
func (r *reader) understand(ctx context.Context) (err error) {
	r.missing, r.layout = r.Missing, layout{}
	if r.skip, err = parseRows("--skip", r.Skip); err != nil {
		return err
	}
	if r.keep, err = parseRows("--keep", r.Keep); err != nil {
		return err
	}
	if err := r.findLayout(); err != nil {
		return err
	}
	names := ingest.ColumnNames(r.headings)
	r.latitude = slices.IndexFunc(names, func(name string) bool { return (&column{name: name}).named(latitudeWords...) })
	s, err := r.survey(ctx)
	if err != nil {
		return err
	}
	if again, err := r.findTotals(s); err != nil {
		return err
	} else if again {
		if s, err = r.survey(ctx); err != nil {
			return err
		}
	}
	if r.rows = s.rows; s.rows == 0 {
		return errNoRows
	}
	for at, heading := range r.headings {
		if e := &s.columns[at]; heading != "" || e.filled+e.marked.count+e.errors.count > 0 {
			r.columns = append(r.columns, &column{evidence: e, name: names[at], heading: heading, at: at})
		}
	}
	r.reportRows(s)
	if err := r.applyFlags(); err != nil {
		return err
	}
	if err := r.decideTypes(); err != nil {
		return err
	}
	if r.position, err = r.findPosition(); r.position == nil || err != nil {
		return err
	}
	if err := r.settle(ctx, r.position); err != nil {
		return err
	}
	r.columns = slices.DeleteFunc(r.columns, func(c *column) bool { return c == r.position.shape })
	for i, name := range ingest.ColumnNames(r.names(), ingest.GeometryName) {
		r.columns[i].name = name
	}
	return nil
}

func (r *reader) reportRows(s *survey) {
	if r.header > 0 {
		r.note("Row %d names the columns.", r.header)
	}
	r.account.LeftOut = append(r.account.LeftOut, s.listed...)
	for _, reason := range slices.Sorted(maps.Keys(s.unlisted)) {
		r.note("Also left out, and too many to list: %s (%s).", fault.Count(s.unlisted[reason], "row"), reason)
	}
	var amid tally
	for _, omission := range s.listed {
		if omission.Reason == isNote && omission.First < s.last.row {
			amid.add(omission.First, omission.Text)
		}
	}
	if amid.count > 0 {
		r.warn(fault.RowsSkipped, "text such as %q stands alone amid the data in %s, and is left out; to import it, add --keep %s", amid.first.text, amid, strings.Join(amid.rows, ","))
	}
	if s.short.count > 0 {
		r.warn(fault.CellsDoubtful, "there are fewer cells than columns in %s, whose last columns have no value; check that no separator is missing, and that the file is whole", s.short)
	}
}

// reportPositions warns of the rows that have no geometry, and refuses a table in which most coordinates are none.
func (r *reader) reportPositions() error {
	switch {
	case 2*r.unread.count > r.rows-r.none.count:
		return fault.Input("most coordinates in %s are no position, such as %s; name the right columns with --x and --y or their system with --srid, or add --no-geometry", r.position, r.unread.first)
	case r.unread.count > 0:
		r.warn(fault.PositionsDoubtful, "coordinates such as %q are no position, which leaves no geometry in %s; mend them, and import again with --replace", r.unread.first.text, r.unread)
	}
	if r.swapped.count > 0 {
		r.warn(fault.PositionsDoubtful, "longitude and latitude seem to be swapped in %s, far from the rest; mend that, and import again with --replace", r.swapped)
	}
	if r.none.count > 0 {
		r.note("There are no coordinates, and so no geometry, in %s.", r.none)
	}
	return nil
}

// chooseKey returns the likeliest column that is not known to have gaps or repeats, or "". After those that are
// plainly an id comes the first column, if it holds text or rising whole numbers.
func (r *reader) chooseKey(job *ingest.Job, table string) (string, error) {
	candidates, err := job.KeyCandidates(table, r.names())
	if err != nil {
		return "", err
	} else if r.Key != "" {
		return r.columns[candidates[0]].name, nil
	}
	fits := func(c *column) bool {
		return c.kind <= bigint && c.filled == r.rows && len(slices.Compact(slices.Sorted(slices.Values(c.examples)))) == len(c.examples)
	}
	for _, at := range candidates {
		if fits(r.columns[at]) {
			return r.columns[at].name, nil
		}
	}
	if len(candidates) > 0 {
		job.NoteNoKey(r.columns[candidates[0]].name)
	} else if len(r.columns) > 0 && fits(r.columns[0]) {
		first := r.columns[0]
		rising := slices.IsSortedFunc(first.examples, func(a, b string) int {
			m, _ := parseNumber(a, first.decimal)
			n, _ := parseNumber(b, first.decimal)
			return cmp.Compare(m.exact, n.exact)
		})
		if located := r.position != nil && slices.Contains([]*column{r.position.x, r.position.y, r.position.pair}, first); !located && (first.kind == text || rising && !first.named(countWords...)) {
			return first.name, nil
		}
	}
	return "", nil
}
