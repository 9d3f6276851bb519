package formats_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

// workbook has excelize write rows from A1 of its first sheet, and then make any changes.
func workbook(t *testing.T, rows [][]any, change func(f *excelize.File) error) string {
	t.Helper()
	f := excelize.NewFile()
	var err error
	for i, row := range rows {
		cell, _ := excelize.CoordinatesToCellName(1, i+1)
		err = errors.Join(err, f.SetSheetRow("Sheet1", cell, &row))
	}
	if change != nil {
		err = errors.Join(err, change(f))
	}
	saved, unsaved := f.WriteToBuffer()
	if err := errors.Join(err, unsaved); err != nil {
		t.Fatal(err)
	}
	return saved.String()
}

// formatted gives the cells of row 2 number formats.
func formatted(codes ...string) func(*excelize.File) error {
	return func(f *excelize.File) (err error) {
		for i, code := range codes {
			style, bad := f.NewStyle(&excelize.Style{CustomNumFmt: &code})
			cell, _ := excelize.CoordinatesToCellName(i+1, 2)
			err = errors.Join(err, bad, f.SetCellStyle("Sheet1", cell, cell, style))
		}
		return err
	}
}

// sheetOf is the least workbook that holds the given XML as its sheet.
func sheetOf(xml string) string {
	return zipped("xl/workbook.xml", `<workbook><sheets><sheet name="S" r:id="a"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Type="x/worksheet" Target="s.xml"/></Relationships>`, "xl/s.xml", xml)
}

func TestWorkbooks(t *testing.T) {
	small := [][]any{{"a", "b"}, {"x", 1}}
	second := func(rows ...[]any) func(*excelize.File) error {
		return func(f *excelize.File) error {
			_, err := f.NewSheet("Other")
			for i, row := range rows {
				err = errors.Join(err, f.SetSheetRow("Other", "B"+string(rune('3'+i)), &row))
			}
			return err
		}
	}
	var swollen bytes.Buffer
	archive := zip.NewWriter(&swollen)
	_, _ = archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: 2 << 30})
	_ = archive.Close()
	const head = `<sheetData><row><c t="str"><v>a</v></c></row><row>`

	checkAll(t, "a.xlsx", []example{
		{name: "types", want: "1.25|1250|true|2024-02-29 13:05:09|a\nb|007 / 2|2.5|false|2024-03-01 00:00:00|0.3|12", file: workbook(t, [][]any{
			{"a", "b", "c", "d", "e", "f"}, {1.25, "1.250", true, time.Date(2024, 2, 29, 13, 5, 9, 0, time.UTC), "a\nb", "007"}, {2, "2,5", false, "1 March 2024", 0.30000000000000004, 12}}, nil)},
		{name: "formats", want: "2024-02-29|12:00:00|36:00:00|00501|0.125|3", file: workbook(t, [][]any{{"a", "b", "c", "d", "e", "f"}, {45351, 0.5, 1.5, 501, 0.125, 3}},
			formatted("[$-409]d-mmm-yy;@", "h:mm", "[h]:mm", "00000", "0%", `[Red]0 "days"`))},
		{name: "1904", want: "2024-02-29|1", file: workbook(t, [][]any{{"a", "b"}, {45351 - 1462, 1}}, func(f *excelize.File) error {
			return errors.Join(f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)}), formatted("yyyy-mm-dd")(f))
		})},
		{name: "merged", want: "North|E1|4 / North|T1|3", says: "merged down a column", file: workbook(t, [][]any{{"Fleet"}, {"station", "unit", "crew"}, {"North", "E1", 4}, {nil, "T1", 3}},
			func(f *excelize.File) error {
				return errors.Join(f.MergeCell("Sheet1", "A1", "C1"), f.MergeCell("Sheet1", "A3", "A4"))
			})},
		{name: "a sheet of notes", file: workbook(t, small, second([]any{"Made in May"})), want: "x|1", says: `and not "Other"`},
		{name: "two tables", file: workbook(t, small, second([]any{"c", "d"}, []any{"y", 2})), refusal: `"Sheet1", "Other"; name one with --sheet`},
		{name: "two tables, answered", file: workbook(t, small, second([]any{"c", "d"}, []any{"y", 2})), flags: "--sheet other", want: "y|2", says: "Row 3 names"},
		{name: "formula", file: sheetOf(head + `<c><f>1+1</f><v>2</v></c></row></sheetData>`), want: "2"},
		{name: "formula with no result", file: sheetOf(head + `<c><f>1+1</f><v/></c></row></sheetData>`), refusal: "row 2: a formula has no stored result"},
		{name: "XML cut short", file: sheetOf(head + `<c><v>2</v></c></row>`), refusal: "damaged or cut short"},
		{name: "archive cut short", file: workbook(t, small, nil)[:900], refusal: "damaged or cut short"},
		{name: "long cell", file: sheetOf(head + `<c><v>` + strings.Repeat("1", 9<<20)), refusal: "over the limit of 8 MB"},
		{name: "large", file: swollen.String(), refusal: "over the limit of 1024 MB"},
		{name: "Excel 97", file: "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", refusal: "save it as an Excel workbook (.xlsx)"},
	})
}
