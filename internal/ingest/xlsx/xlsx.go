// Package xlsx reads the cells of an Excel workbook (ECMA-376) as a stream, in bounded memory.
//
// The streaming reader of excelize does not say whether a cell is a number, a date or text, and ends quietly
// at damaged XML, while its other reader holds a whole sheet. The tests write their workbooks with it.
package xlsx

import (
	"archive/zip"
	"context"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/pgsiting/pgsiting/internal/fault"
)

// The limits that docs/import.md states, in bytes.
const (
	// MaxUnpacked is for the whole workbook, and maxShared for its table of texts, which is held in memory.
	MaxUnpacked = 1 << 30
	maxShared   = 128 << 20
	// maxText is for a cell, and maxRow for the cells of a row.
	maxText, maxRow = 8 << 20, 16 << 20
	// maxEntries is for each list of sheets, styles or merged ranges.
	maxEntries = 1 << 20
)

// ErrTooLarge refuses a workbook beyond [MaxUnpacked].
var ErrTooLarge = fault.Input("the workbook unpacks to over the limit of %d MB; save the sheet as CSV, which may be of any length", MaxUnpacked>>20)

// Workbook is an open workbook.
type Workbook struct {
	Sheets []*Sheet
	// Date1904 is set if its serial dates count from 1904.
	Date1904 bool

	parts map[string]*zip.File
	// shared holds the shared texts end to end, and ends says where each ends.
	shared string
	ends   []uint32
	styles []format
}

// Sheet is a worksheet.
type Sheet struct {
	Name   string
	Hidden bool
	part   string
}

// IsSpreadsheet reports whether a file is named as a workbook, or is a zip archive of any kind of spreadsheet.
func IsSpreadsheet(name string) bool {
	archive, err := zip.OpenReader(name)
	if err != nil {
		return slices.Contains([]string{".xlsx", ".xlsm"}, strings.ToLower(path.Ext(name)))
	}
	defer archive.Close()
	return slices.ContainsFunc(archive.File, func(f *zip.File) bool {
		return strings.HasPrefix(partName(f.Name), "xl/") || f.Name == "content.xml" || f.Name == "Index/Document.iwa"
	})
}

func partName(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

func damaged(cause any) error {
	return fault.Input("the workbook is damaged or cut short (%v); save or download it again", cause)
}

// Open reads a workbook's list of sheets, its styles and its shared texts.
func Open(ctx context.Context, file io.ReaderAt, size int64) (*Workbook, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return nil, damaged(err)
	}
	b := &Workbook{parts: map[string]*zip.File{}}
	var unpacked uint64
	for _, f := range archive.File { // Package zip refuses a part that is longer than it says.
		if unpacked += min(f.UncompressedSize64, MaxUnpacked+1); unpacked > MaxUnpacked {
			return nil, ErrTooLarge
		}
		b.parts[partName(f.Name)] = f
	}
	if b.parts["xl/workbook.xml"] == nil {
		return nil, fault.Input("it is a spreadsheet of another kind, such as .ods, .xlsb or Numbers; save it as an Excel workbook (.xlsx), or as CSV")
	}
	targets, kinds := map[string]string{}, map[string]string{}
	err = b.elements(ctx, "xl/_rels/workbook.xml.rels", func(e xml.StartElement) {
		target := attribute(e, "Target")
		if !strings.HasPrefix(target, "/") {
			target = path.Join("xl", target)
		}
		if kind := path.Base(attribute(e, "Type")); kind == "worksheet" {
			targets[attribute(e, "Id")] = partName(target)
		} else {
			kinds[kind] = partName(target)
		}
	})
	if err != nil {
		return nil, err
	}
	err = b.elements(ctx, "xl/workbook.xml", func(e xml.StartElement) {
		if part := targets[attribute(e, "id")]; e.Name.Local == "sheet" && part != "" {
			b.Sheets = append(b.Sheets, &Sheet{Name: attribute(e, "name"), Hidden: strings.HasSuffix(attribute(e, "state"), "idden"), part: part})
		} else if e.Name.Local == "workbookPr" {
			b.Date1904 = b.Date1904 || isTrue(attribute(e, "date1904"))
		}
	})
	if err == nil && kinds["styles"] != "" {
		err = b.readStyles(ctx, kinds["styles"])
	}
	if err == nil && b.parts[kinds["sharedStrings"]] != nil {
		err = b.readShared(ctx, kinds["sharedStrings"])
	}
	return b, err
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func isTrue(text string) bool { return text == "1" || text == "true" }

// tokens reads one part's XML, and bounds the size of a token and the depth, which package xml does not.
type tokens struct {
	ctx     context.Context
	reader  io.Reader
	decoder *xml.Decoder
	// read counts bytes, of size, and mark is what it was at the last token.
	read, mark, size int64
	depth            int
}

var errTextTooLong = fault.Input("a cell of the workbook is over the limit of %d MB; shorten it", maxText>>20)

func (t *tokens) Read(p []byte) (int, error) {
	if t.read-t.mark > maxText {
		return 0, errTextTooLong
	} else if err := t.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := t.reader.Read(p)
	t.read += int64(n)
	return n, err
}

func (b *Workbook) open(ctx context.Context, part string) (*tokens, error) {
	f := b.parts[part]
	if f == nil {
		return nil, damaged("it lacks " + part)
	}
	reader, err := f.Open() // It holds nothing that needs closing.
	if err != nil {
		return nil, damaged(err)
	}
	t := &tokens{ctx: ctx, reader: transform.NewReader(reader, unicode.BOMOverride(transform.Nop)), size: int64(f.UncompressedSize64)}
	t.decoder = xml.NewDecoder(t)
	t.decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	return t, nil
}

// next returns nil at the end of the part.
func (t *tokens) next() (xml.Token, error) {
	token, err := t.decoder.RawToken()
	t.mark = t.read
	switch token.(type) {
	case xml.StartElement:
		if t.depth++; t.depth > 100 {
			return nil, damaged("its XML is nested too deeply")
		}
	case xml.EndElement:
		t.depth--
	}
	switch {
	case err == nil, fault.IsInput(err), t.ctx.Err() != nil:
		return token, err
	case errors.Is(err, io.EOF) && t.depth == 0:
		return nil, nil
	}
	return nil, damaged(err)
}

// elements visits the start of each element of a small part.
func (b *Workbook) elements(ctx context.Context, part string, visit func(xml.StartElement)) error {
	t, err := b.open(ctx, part)
	if err != nil {
		return err
	}
	for count := 0; ; {
		token, err := t.next()
		if token == nil || err != nil {
			return err
		}
		if e, ok := token.(xml.StartElement); ok {
			if count++; count > maxEntries || t.read > maxShared {
				return fault.Input("the workbook's list of sheets or styles is too long; copy the table into a new workbook, or save it as CSV")
			}
			visit(e)
		}
	}
}

// content is what lies within a cell or a shared text.
type content struct {
	text                 []byte
	hasValue, hasFormula bool
}

// content reads on to the end of the element that has just begun. It leaves out formulas and phonetic guides.
func (t *tokens) content(buffer []byte) (c content, err error) {
	c.text = buffer[:0]
	wanted, phonetic := false, false
	for depth := t.depth; t.depth >= depth; {
		token, err := t.next()
		if err != nil {
			return c, err
		}
		switch e := token.(type) {
		case nil:
			return c, damaged("its XML is not balanced")
		case xml.StartElement:
			name := e.Name.Local
			phonetic, c.hasFormula = phonetic || name == "rPh", c.hasFormula || name == "f"
			wanted = !phonetic && (name == "v" || name == "t")
			c.hasValue = c.hasValue || wanted
		case xml.EndElement:
			wanted, phonetic = false, phonetic && e.Name.Local != "rPh"
		case xml.CharData:
			if wanted {
				if c.text = append(c.text, e...); len(c.text) > maxText {
					return c, errTextTooLong
				}
			}
		}
	}
	return c, nil
}

func (b *Workbook) readShared(ctx context.Context, part string) error {
	t, err := b.open(ctx, part)
	if err != nil {
		return err
	} else if t.size > maxShared {
		return fault.Input("the workbook's texts unpack to over the limit of %d MB; save the sheet as CSV, which may be of any length", maxShared>>20)
	}
	var (
		all strings.Builder
		c   content
	)
	all.Grow(int(t.size)) // Pages that stay untouched cost nothing, and nothing is copied to grow.
	for {
		token, err := t.next()
		if token == nil || err != nil {
			b.shared = all.String()
			return err
		}
		if e, ok := token.(xml.StartElement); ok && e.Name.Local == "si" {
			if c, err = t.content(c.text); err != nil {
				return err
			}
			all.WriteString(unescape(string(c.text)))
			b.ends = append(b.ends, uint32(all.Len()))
		}
	}
}

var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// unescape restores the characters that Excel writes as _x000D_.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escaped.ReplaceAllStringFunc(text, func(code string) string {
		letter, _ := strconv.ParseUint(code[2:6], 16, 16) // The pattern holds four such digits.
		return string(rune(letter))
	})
}
