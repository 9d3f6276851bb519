package xlsx

import (
	"archive/zip"
	"bytes"
	"io"
	"testing"

	"github.com/pgsiting/pgsiting/internal/fault"
)

// FuzzWorkbook checks that any XML gives rows in order, or a refusal in words.
func FuzzWorkbook(f *testing.F) {
	f.Add(`<sheetData><row r="2" hidden="1"><c r="B2" t="s"><v>1</v></c><c s="1"><v>45351.5</v></c></row><row><c t="inlineStr"><is><t>a_x000D_</t></is></c>`+
		`<c t="b"><f>1=1</f><v>1</v></c></row></sheetData><mergeCells><mergeCell ref="B2:C3"/></mergeCells>`,
		`<sst><si><t>a</t></si><si><r><t>b</t></r><rPh><t>c</t></rPh></si></sst>`,
		`<numFmts><numFmt numFmtId="164" formatCode="[h]:mm"/></numFmts><cellXfs><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs>`)
	f.Add(`<row r="0"><c r="ZZZZ1"/>`, `<si>`, `</x>`)
	f.Fuzz(func(t *testing.T, sheet, shared, styles string) {
		var packed bytes.Buffer
		archive := zip.NewWriter(&packed)
		for name, content := range map[string]string{
			"xl/workbook.xml": `<sheet name="S" id="a"/>`, "xl/a": sheet, "xl/b": shared, "xl/c": styles,
			"xl/_rels/workbook.xml.rels": `<r Id="a" Type="worksheet" Target="a"/><r Type="sharedStrings" Target="b"/><r Type="styles" Target="c"/>`,
		} {
			part, _ := archive.CreateHeader(&zip.FileHeader{Name: name})
			_, _ = io.WriteString(part, content)
		}
		_ = archive.Close()
		book, err := Open(t.Context(), bytes.NewReader(packed.Bytes()), int64(packed.Len()))
		if err == nil {
			last := 0
			err = book.readRows(t.Context(), book.Sheets[0], func(row Row) bool {
				if row.Number <= last {
					t.Errorf("row %d follows row %d", row.Number, last)
				}
				last = row.Number
				return true
			})
		}
		if err != nil && !fault.IsInput(err) {
			t.Error(err)
		}
	})
}
