package tabular

import (
	"context"
	"encoding/binary"
	"io"
	"math"
	"strconv"
	"strings"
	"sync"

	"github.com/pgsiting/pgsiting/internal/ingest/wkb"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/source/timetext"
)

// Rows are sent in the binary format of COPY, so that the server, which has one core for them, parses nothing.
const (
	copyHeader  = "PGCOPY\n\xff\r\n\x00" + "\x00\x00\x00\x00" + "\x00\x00\x00\x00"
	copyTrailer = "\xff\xff"
	copyNull    = "\xff\xff\xff\xff"
	// PostgreSQL counts from 2000, which is so many days after the start of Unix time and of each system of serial dates.
	unixDays, serialDays1900, serialDays1904 = 10957, 36526, 35064
)

// misplaced counts the rows whose geometry is in doubt.
type misplaced struct {
	// none have no coordinates, unread have some that are no position, and swapped lie where the others would if swapped.
	none, unread, swapped tally
}

// encoded is a chunk's rows, ready to send.
type encoded struct {
	bytes *[]byte
	misplaced
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// copyRows reads the file again, and writes the columns and the geometry.
func (r *reader) copyRows(ctx context.Context, w io.Writer) error {
	if _, err := io.WriteString(w, copyHeader); err != nil {
		return err
	}
	err := process(ctx, r.source, r.encodeChunk, func(part encoded, fraction float64) error {
		defer buffers.Put(part.bytes)
		r.none.merge(part.none)
		r.unread.merge(part.unread)
		r.swapped.merge(part.swapped)
		r.progress("Writing", fraction)
		_, err := w.Write(*part.bytes)
		return err
	})
	if err == nil {
		_, err = io.WriteString(w, copyTrailer)
	}
	return err
}

func (r *reader) encodeChunk(rows *scanner) (part encoded, err error) {
	part.bytes = buffers.Get().(*[]byte)
	out, fields := (*part.bytes)[:0], len(r.columns)
	if r.position != nil {
		fields++
	}
	for rows.scan() {
		if reason := r.classify(rows.row, rows.cells); reason != isTableProper && reason != isDoubtful {
			continue
		}
		row := record{row: rows.row, cells: rows.cells}
		out = binary.BigEndian.AppendUint16(out, uint16(fields))
		for _, c := range r.columns {
			var ok bool
			if out, ok = r.appendCell(out, c, row.cell(c.at)); !ok {
				return part, fault.Input("row %d: column %s has %q, which it had not a moment ago; import the file when nothing is writing it", row.row, c.name, excerpt(row.cell(c.at)))
			}
		}
		if r.position != nil {
			if out, err = r.appendGeometry(out, row, &part.misplaced); err != nil {
				return part, err
			}
		}
	}
	*part.bytes = out
	return part, rows.err
}

func append32(out []byte, value uint32) []byte {
	return binary.BigEndian.AppendUint32(append(out, 0, 0, 0, 4), value)
}

func append64(out []byte, value uint64) []byte {
	return binary.BigEndian.AppendUint64(append(out, 0, 0, 0, 8), value)
}

func (r *reader) appendCell(out []byte, c *column, cell string) (_ []byte, ok bool) {
	if cell == "" {
		return append(out, copyNull...), true
	}
	if c.marked.count+c.errors.count > 0 {
		// Among words, NA may be one. Among codes that are all digits, or alone, it is none.
		if absence := r.missing.absence(cell); absence > absentAmongValues || absence != present && (c.kind != text || c.numbers+c.times == c.filled && c.asked != "text") {
			return append(out, copyNull...), true
		}
	}
	switch c.kind {
	case text:
		cell = asText(cell)
		return append(binary.BigEndian.AppendUint32(out, uint32(len(cell))), cell...), true
	case boolean:
		truth, ok := truths.find(cell)
		if out = append(out, 0, 0, 0, 1, 0); truth.value {
			out[len(out)-1] = 1
		}
		return out, ok
	case integer:
		n, ok := parseNumber(cell, c.decimal)
		return append32(out, uint32(n.exact)), ok && n.whole && n.exact == int64(int32(n.exact))
	case bigint:
		n, ok := parseNumber(cell, c.decimal)
		return append64(out, uint64(n.exact)), ok && n.whole
	case float:
		n, ok := parseNumber(cell, c.decimal)
		return append64(out, math.Float64bits(n.value)), ok
	}
	days, microseconds, ok := r.readTime(c, cell)
	if c.kind == date {
		return append32(out, uint32(days)), ok
	}
	return append64(out, uint64(days*secondsPerDay*1e6+microseconds)), ok
}

// readTime returns the days since 2000, and the time since the start of that day in UTC or, if it has no zone, on the clock.
func (r *reader) readTime(c *column, cell string) (days, microseconds int64, ok bool) {
	if c.serial {
		if n, ok := parseNumber(cell, c.decimal); ok {
			day, fraction := math.Modf(n.value)
			if day -= serialDays1900; r.source.date1904 {
				day += serialDays1900 - serialDays1904
			}
			if c.offSecond == 0 {
				return int64(day), 1e6 * int64(math.Round(fraction*secondsPerDay)), true
			}
			return int64(day), 1e3 * int64(math.Round(fraction*secondsPerDay*1e3)), true
		}
	}
	t, ok := timetext.Parse(cell)
	if t.HasDate {
		days, ok = int64(t.Days[c.order])-unixDays, ok && t.Valid[c.order]
	}
	return days, int64(math.Round(1e6 * (t.Clock - float64(t.Offset)))), ok
}

// asText writes a workbook's number as a spreadsheet shows it, and leaves any other cell as it is.
func asText(cell string) string {
	if digits, native := strings.CutPrefix(cell, nativeNumber); native {
		if value, err := strconv.ParseFloat(digits, 64); err == nil {
			return formatNumber(value)
		}
	}
	return cell
}

// formatNumber writes 15 digits at most, with no exponent.
func formatNumber(value float64) string {
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 15, 64), 64)
	return strconv.FormatFloat(value, 'f', -1, 64)
}

func (r *reader) appendGeometry(out []byte, row record, found *misplaced) ([]byte, error) {
	p := r.position
	w := wkbWriter{bytes: append(out, 0, 0, 0, 0), swap: p.swap}
	var first, second string
	if p.x != nil {
		first, second = row.cell(p.x.at), row.cell(p.y.at)
	} else if first = row.cell(p.one().at); p.shape != nil && r.missing.absence(first) == present {
		if err := w.cell(first, p.shape.kinds.Common(), p.srid); err != nil {
			cause, _, _ := strings.Cut(err.Error(), "\n")
			return nil, fault.Input("row %d: %s has %q, which is no shape (%s); mend it, or leave the row out with --skip %[1]d", row.row, p, excerpt(first), excerpt(cause))
		} else if p.degrees && w.outside {
			return nil, fault.Input("row %d: %s has %q, which cannot be in degrees; mend it, or give the right EPSG code with --srid", row.row, p, excerpt(first))
		}
		return w.end(len(out)), nil
	}
	if r.missing.absence(first) != present && r.missing.absence(second) != present {
		found.none.add(row.row, "")
		return append(out, copyNull...), nil
	}
	x, y, ok := p.point(first, second)
	if !ok || r.missing.absence(first) != present || p.x != nil && r.missing.absence(second) != present {
		found.unread.add(row.row, strings.Trim(first+", "+second, ", "))
		return append(out, copyNull...), nil
	}
	far := func(x, y float64) float64 { return math.Abs(x-p.centre[0]) + math.Abs(y-p.centre[1]) }
	if p.degrees && far(x, y) > 2 && far(y, x) < far(x, y)/10 {
		found.swapped.add(row.row, "")
	}
	if p.degrees && !onEarth(x, y) {
		found.unread.add(row.row, strings.Trim(first+", "+second, ", "))
		return append(out, copyNull...), nil
	}
	w.swap = false
	w.begin(wkb.Point)
	w.xy(x, y)
	return w.end(len(out)), nil
}

// end fills in the length of the field that begins at start.
func (w *wkbWriter) end(start int) []byte {
	binary.BigEndian.PutUint32(w.bytes[start:], uint32(len(w.bytes)-start-4))
	return w.bytes
}

// point reads x and y from their two cells, or from the first alone.
func (p *position) point(first, second string) (x, y float64, ok bool) {
	if p.x != nil {
		var also bool
		x, ok = p.x.coordinate(first)
		y, also = p.y.coordinate(second)
		ok = ok && also
	} else if x, y, _, ok = parsePair(first); p.swap {
		x, y = y, x
	}
	return x, y, ok && !math.IsInf(x, 0) && !math.IsInf(y, 0)
}
