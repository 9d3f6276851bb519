package tabular

import (
	"fmt"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// The limits that docs/import.md states.
const (
	maxCell    = 8 << 20
	maxRow     = 16 << 20
	maxColumns = 1500
	// maxFields allows for the empty cells that a spreadsheet may write out to its last column.
	maxFields = 16384
)

// place is a line of a text file or a row of a sheet, with the value found there.
type place struct {
	row  int
	text string
}

func (p place) String() string { return fmt.Sprintf("%q in row %d", excerpt(p.text), p.row) }

// note keeps the first place that it is given.
func (p *place) note(row int, text string) {
	if p.row == 0 && row > 0 {
		*p = place{row, excerpt(text)}
	}
}

// excerpt returns a copy of the start of a text.
func excerpt(text string) string {
	const most = 60
	if text = strings.ReplaceAll(text, nativeNumber, ""); len(text) > most+len("…") {
		return catalog.Truncate(text, most) + "…"
	}
	return strings.Clone(text)
}

// scanner splits whole records into cells. It follows RFC 4180, but takes any line end, spaces around
// quotes, and quotes within a cell that does not begin with one. Unlike encoding/csv it allocates nothing for a record.
type scanner struct {
	text      string
	separator byte
	// next is the number of the line at which text begins, and row that of the record in cells.
	next, row int
	cells     []string
	err       error
}

// scan reads a record into cells, which are cleaned and are valid until the next call.
func (s *scanner) scan() bool {
	if s.text == "" || s.err != nil {
		return false
	}
	s.row, s.cells = s.next, s.cells[:0]
	text, at := s.text, 0
	for {
		for at < len(text) && text[at] == ' ' {
			at++
		}
		start, end := at, at
		quoted := at < len(text) && text[at] == '"'
		if quoted {
			if end = closingQuote(text, at); end < 0 {
				return s.fail("a quote opens a cell and none closes it; close it, or remove it")
			}
			at = end + 1
		}
		var unusual byte // Its top bit is set by any byte but printable ASCII.
		for ; at < len(text); at++ {
			c := text[at]
			if c == s.separator || c == '\n' || c == '\r' {
				break
			}
			unusual |= c | (c - ' ')
		}
		if at-start > maxCell {
			return s.fail("a cell is over the limit of %d MB; look for a quote that is not closed, or shorten it", maxCell>>20)
		}
		cell := text[start:at]
		if quoted {
			breaks := countLines(text[start:end])
			if s.next += breaks; strings.TrimSpace(text[end+1:at]) == "" {
				cell = strings.ReplaceAll(text[start+1:end], `""`, `"`)
			} else if breaks > 0 {
				return s.fail("a quote opens a cell that runs on to row %d; close it, or remove it", s.next)
			}
		}
		if quoted || unusual >= 0x80 || cell != "" && (cell[len(cell)-1] == ' ' || cell[0] == '=') {
			cell = clean(cell)
		}
		if s.cells = append(s.cells, cell); len(s.cells) > maxFields {
			return s.fail("it is over the limit of %d columns; check its line ends", maxColumns)
		}
		if at == len(text) || text[at] != s.separator {
			break
		}
		at++
	}
	if strings.HasPrefix(text[at:], "\r\n") {
		at++
	}
	s.text, s.next = text[min(at+1, len(text)):], s.next+1
	return true
}

func (s *scanner) fail(format string, args ...any) bool {
	s.err = fault.Input("row %d: %s", s.row, fmt.Sprintf(format, args...))
	return false
}

// closingQuote returns the place of the quote that closes the one at open, or -1.
func closingQuote(text string, open int) int {
	for at := open + 1; ; at += 2 {
		step := strings.IndexByte(text[at:], '"')
		if at += step; step < 0 {
			return -1
		}
		if at+1 == len(text) || text[at+1] != '"' {
			return at
		}
	}
}

// countLines counts line ends of all three kinds.
func countLines(text string) int {
	count := strings.Count(text, "\n")
	if returns := strings.Count(text, "\r"); returns > 0 {
		count += returns - strings.Count(text, "\r\n")
	}
	return count
}

// wholeRecords returns the length of the records that surely end within text, which begins with one.
// It goes from quote to quote, so it is far quicker than a scanner.
func wholeRecords(text string, separator byte) (length int) {
	text = strings.TrimSuffix(text, "\r") // A line feed may follow.
	for at := 0; ; {
		quote := strings.IndexByte(text[at:], '"')
		plain := text[at:]
		if quote >= 0 {
			plain = plain[:quote]
		}
		for i := len(plain) - 1; i >= 0; i-- {
			if plain[i] == '\n' || plain[i] == '\r' {
				length = at + i + 1
				break
			}
		}
		if quote < 0 {
			return length
		}
		at += quote
		before := at - 1
		for before >= 0 && text[before] == ' ' && separator != ' ' {
			before--
		}
		if before < 0 || text[before] == separator || text[before] == '\n' || text[before] == '\r' {
			if at = closingQuote(text, at); at < 0 {
				return length
			}
		}
		at++
	}
}
