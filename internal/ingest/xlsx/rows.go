package xlsx

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"io"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
)

// A sheet has no more rows and columns than these.
const sheetRows, sheetColumns = 1 << 20, 1 << 14

// Cell is a cell's value, or a formula's last result.
type Cell struct {
	// Text is in ISO 8601 for a date or a time, true or false for a boolean, and as in #DIV/0! for an error.
	Text string
	// Number is set if the text is a number as Go writes it.
	Number bool
	// Merged is set if the value is that of a cell above, with which this one is merged.
	Merged bool
}

// Row is a row that is not empty.
type Row struct {
	// Number counts from 1.
	Number int
	// Cells ends with the last that has a value. It is valid until the next row is read.
	Cells  []Cell
	Hidden bool
	// Fraction is the share of the sheet that has been read.
	Fraction float64
}

// Rows yields a sheet's rows in order. A range that is merged down a column gives its value to each of its rows.
func (b *Workbook) Rows(ctx context.Context, sheet *Sheet) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		if err := b.readRows(ctx, sheet, func(row Row) bool { return yield(row, nil) }); err != nil {
			yield(Row{}, err)
		}
	}
}

func (b *Workbook) readRows(ctx context.Context, sheet *Sheet, yield func(Row) bool) error {
	merges, err := b.merges(ctx, sheet)
	if err != nil {
		return err
	}
	t, err := b.open(ctx, sheet.part)
	if err != nil {
		return err
	}
	var (
		row          Row
		column, size int
		c            content
	)
	for {
		token, err := t.next()
		if token == nil || err != nil {
			return err
		}
		if e, ok := token.(xml.EndElement); ok && e.Name.Local == "row" && len(row.Cells) > 0 {
			merges.fill(&row)
			if row.Fraction = float64(t.read) / float64(t.size); !yield(row) {
				return nil
			}
			row.Cells = row.Cells[:0]
		}
		switch e, _ := token.(xml.StartElement); e.Name.Local {
		case "row":
			number, err := strconv.Atoi(cmp.Or(attribute(e, "r"), strconv.Itoa(row.Number+1)))
			if err != nil || number <= row.Number || number > sheetRows {
				return damaged("its rows are out of order")
			}
			row, column, size = Row{Number: number, Cells: row.Cells[:0], Hidden: isTrue(attribute(e, "hidden"))}, 0, 0
		case "c":
			reference := attribute(e, "r")
			if column++; reference != "" {
				column, _ = parseReference(reference)
			}
			if column < 1 || column > sheetColumns || row.Number == 0 {
				return damaged("a cell lies outside the sheet")
			}
			if c, err = t.content(c.text); err != nil {
				return err
			}
			cell, err := b.cell(e, c)
			if err != nil {
				return fault.Input("sheet %q, row %d: %w", sheet.Name, row.Number, err)
			}
			if size += len(cell.Text); size > maxRow {
				return fault.Input("row %d: it is over the limit of %d MB; shorten it", row.Number, maxRow>>20)
			}
			row.set(column, cell)
		}
	}
}

// set puts a cell in a column, counted from 1.
func (r *Row) set(column int, cell Cell) {
	if cell.Text != "" {
		r.Cells = append(r.Cells, make([]Cell, max(0, column-len(r.Cells)))...)
		r.Cells[column-1] = cell
	}
}

func (b *Workbook) cell(e xml.StartElement, c content) (Cell, error) {
	switch kind, text := attribute(e, "t"), string(c.text); {
	case c.hasFormula && text == "" && (kind != "str" || !c.hasValue):
		return Cell{}, errors.New("a formula has no stored result; open the workbook in a spreadsheet program and save it again")
	case text == "":
		return Cell{}, nil
	case kind == "s":
		at, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || at < 0 || at >= len(b.ends) {
			return Cell{}, damaged("a cell's text is missing")
		} else if at == 0 {
			return Cell{Text: b.shared[:b.ends[0]]}, nil
		}
		return Cell{Text: b.shared[b.ends[at-1]:b.ends[at]]}, nil
	case kind == "b":
		return Cell{Text: strconv.FormatBool(isTrue(text))}, nil
	case kind == "" || kind == "n":
		var f format
		if style, _ := strconv.Atoi(cmp.Or(attribute(e, "s"), "0")); style >= 0 && style < len(b.styles) {
			f = b.styles[style]
		}
		return b.number(strings.TrimSpace(text), f), nil
	default:
		return Cell{Text: unescape(text)}, nil
	}
}

// parseReference reads a cell's name, such as B7. What it cannot read is 0.
func parseReference(name string) (column, row int) {
	at := 0
	for ; at < min(len(name), 3) && name[at]-'A' < 26; at++ {
		column = 26*column + int(name[at]-'A') + 1
	}
	row, _ = strconv.Atoi(name[at:])
	return column, row
}

// merge is a range of several rows, by its first column.
type merge struct {
	column, first, last int
	value               Cell
}

// merged holds the ranges that lie ahead, in order, and the open ones by their column.
type merged struct {
	ahead []merge
	open  map[int]merge
}

var mergeTag = regexp.MustCompile(`^(?:\w+:)?mergeCell\s[^>]*ref=["'](\w+):(\w+)["']`)

// merges finds a sheet's merged ranges. They follow its rows, so this searches the bytes, which is far quicker than parsing.
func (b *Workbook) merges(ctx context.Context, sheet *Sheet) (*merged, error) {
	t, err := b.open(ctx, sheet.part)
	if err != nil {
		return nil, err
	}
	m := &merged{open: map[int]merge{}}
	for reader := bufio.NewReader(t); ; {
		tag, err := reader.ReadSlice('<')
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
			continue
		case errors.Is(err, io.EOF):
			slices.SortFunc(m.ahead, func(a, b merge) int { return a.first - b.first })
			return m, nil
		case fault.IsInput(err) || ctx.Err() != nil:
			return nil, cmp.Or(err, ctx.Err())
		case err != nil:
			return nil, damaged(err)
		}
		if t.mark = t.read; !bytes.Contains(tag, []byte("mergeCell")) {
			continue
		}
		if match := mergeTag.FindSubmatch(tag); match != nil {
			column, first := parseReference(string(match[1]))
			if _, last := parseReference(string(match[2])); last > first && column > 0 {
				m.ahead = append(m.ahead, merge{column: column, first: first, last: last})
			}
		}
		if len(m.ahead) > maxEntries {
			return nil, fault.Input("sheet %q has over %d merged ranges; split them, or save it as CSV", sheet.Name, maxEntries)
		}
	}
}

func (m *merged) fill(row *Row) {
	for column, open := range m.open {
		if open.last < row.Number {
			delete(m.open, column)
		} else {
			row.set(column, open.value)
		}
	}
	for ; len(m.ahead) > 0 && m.ahead[0].first <= row.Number; m.ahead = m.ahead[1:] {
		if next := m.ahead[0]; next.first == row.Number && next.column <= len(row.Cells) {
			next.value = row.Cells[next.column-1]
			next.value.Merged = true
			m.open[next.column] = next
		}
	}
}
