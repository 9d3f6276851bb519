package tabular

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
	"github.com/pgsiting/pgsiting/internal/ingest/xlsx"
)

// Excel is a workbook. It also matches the kinds of spreadsheet that it cannot read, to say how to save them.
var Excel = ingest.Format{
	Name: "Excel",
	Matches: func(path string, head []byte) bool {
		return bytes.HasPrefix(head, compoundMagic) || bytes.HasPrefix(head, zipMagic) && xlsx.IsSpreadsheet(path)
	},
	Flags: append([]string{"--sheet"}, sharedFlags...),
	Read: func(ctx context.Context, job *ingest.Job) error {
		return importTable(ctx, job, func(r *reader) error {
			file, err := os.Open(job.Path)
			if err != nil {
				return err
			}
			defer file.Close()
			packed, err := newSource(file)
			if err != nil {
				return err
			}
			return r.understandWorkbook(ctx, packed)
		})
	},
}

// compoundMagic begins a workbook of Excel 97, and any that has a password.
var compoundMagic = []byte("\xd0\xcf\x11\xe0")

func (r *reader) understandWorkbook(ctx context.Context, packed *source) error {
	magic := make([]byte, len(compoundMagic))
	if _, err := packed.file.ReadAt(magic, 0); err == nil && bytes.Equal(magic, compoundMagic) {
		return fault.Input("it is an Excel 97 workbook (.xls), or has a password; save it as an Excel workbook (.xlsx) with no password, or as CSV")
	}
	book, err := xlsx.Open(ctx, packed.file, packed.size)
	if err != nil {
		return err
	}
	sheet, err := r.chooseSheet(ctx, book)
	if err != nil {
		return err
	}
	spool, err := os.CreateTemp("", "pgsiting-sheet-")
	if err != nil {
		return err
	}
	r.close = func() error { return errors.Join(spool.Close(), os.Remove(spool.Name())) }
	if err := r.spool(ctx, book, sheet, spool); err != nil {
		return err
	}
	return r.understand(ctx)
}

// chooseSheet takes the sheet that is asked for, or else the only visible one that holds a table.
func (r *reader) chooseSheet(ctx context.Context, book *xlsx.Workbook) (*xlsx.Sheet, error) {
	var names, tables, filled []string
	for _, sheet := range book.Sheets {
		if names = append(names, sheet.Name); sheet.Hidden || r.Sheet != "" {
			continue
		}
		rows, wide := 0, 0
		for row, err := range book.Rows(ctx, sheet) {
			if err != nil {
				return nil, err
			}
			if rows++; len(slices.DeleteFunc(row.Cells, func(c xlsx.Cell) bool { return c.Text == "" })) > 1 {
				wide++
			}
			if wide == 2 || rows == sampleRows {
				break
			}
		}
		if wide == 2 {
			tables = append(tables, sheet.Name)
		} else if rows > 0 {
			filled = append(filled, sheet.Name)
		}
	}
	if len(tables) == 0 {
		tables = filled
	}
	name := r.Sheet
	switch {
	case name != "":
	case len(tables) == 0:
		return nil, errNoRows
	case len(tables) > 1:
		return nil, fault.Input("the workbook has a table on each of the sheets %s; name one with --sheet", ingest.Quoted(tables))
	default:
		name = tables[0]
	}
	at, err := ingest.Choose("--sheet", name, names)
	if err != nil {
		return nil, err
	}
	if others := slices.Delete(slices.Clone(names), at, at+1); len(others) > 0 {
		r.note("The sheet is %q, and not %s.", names[at], ingest.Quoted(others))
	} else {
		r.note("The sheet is %q.", names[at])
	}
	return book.Sheets[at], nil
}

var forSpool = strings.NewReplacer(`"`, `""`, "\r\n", lineBreak, "\n", lineBreak, "\r", lineBreak, nativeNumber, "", lineBreak, "")

// spool writes a sheet as CSV with a line for each row, and makes that the source.
func (r *reader) spool(ctx context.Context, book *xlsx.Workbook, sheet *xlsx.Sheet, file *os.File) error {
	r.source = &source{file: file, separator: ',', sheet: true, date1904: book.Date1904}
	var hidden, repeated, repeatedNumbers tally
	out, line := bufio.NewWriter(file), 1
	write := func(text string) {
		n, _ := out.WriteString(text) // Flush reports a failure.
		r.source.size += int64(n)
	}
	for row, err := range book.Rows(ctx, sheet) {
		if err != nil {
			return err
		}
		if len(row.Cells) > maxColumns {
			return fault.Input("row %d: it is over the limit of %d columns; remove some, or give a matrix a row for each pair", row.Number, maxColumns)
		}
		write(strings.Repeat("\n", row.Number-line))
		for i, cell := range row.Cells {
			if i > 0 {
				write(",")
			}
			if cell.Number {
				write(nativeNumber + cell.Text)
			} else if cell.Text != "" {
				write(`"` + forSpool.Replace(cell.Text) + `"`)
			}
			if r.source.size > xlsx.MaxUnpacked {
				return xlsx.ErrTooLarge
			}
		}
		if slices.ContainsFunc(row.Cells, func(c xlsx.Cell) bool { return c.Merged && c.Number }) {
			repeatedNumbers.add(row.Number, "")
		} else if slices.ContainsFunc(row.Cells, func(c xlsx.Cell) bool { return c.Merged }) {
			repeated.add(row.Number, "")
		}
		if row.Hidden {
			hidden.add(row.Number, "")
		}
		line, r.source.width = row.Number, max(r.source.width, len(row.Cells))
		r.progress("Unpacking", row.Fraction)
	}
	if hidden.count > 0 {
		r.note("What is hidden or filtered out in %s is imported with the rest.", hidden)
	}
	if repeated.count > 0 {
		r.note("Cells that are merged down a column give their text to %s.", repeated)
	}
	if repeatedNumbers.count > 0 {
		r.warn(fault.CellsDoubtful, "cells that are merged down a column repeat their number in %s; if it is an amount for those rows together, split the cells and share it out", repeatedNumbers)
	}
	return out.Flush()
}
