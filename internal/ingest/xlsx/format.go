package xlsx

import (
	"context"
	"encoding/xml"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// format is what a number format says about the meaning of a cell's number.
type format struct {
	date, clock, boolean bool
	// zeros is the width of a format such as 00000, by which codes keep their leading zeros.
	zeros int
}

// literal matches the parts of a format's code that are shown as they are, and its colours, conditions and locales.
var literal = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]`)

func parseFormat(code string) format {
	code = strings.ToLower(code)
	if code == `"true";"true";"false"` || code == "boolean" {
		return format{boolean: true}
	}
	code = literal.ReplaceAllStringFunc(code, func(part string) string {
		if part[0] == '[' && strings.Trim(part, "[hms]") == "" {
			return "h" // Elapsed time.
		}
		return ""
	})
	code, _, _ = strings.Cut(strings.ReplaceAll(code, "general", ""), ";")
	if len(code) > 1 && len(code) < 20 && strings.Trim(code, "0") == "" {
		return format{zeros: len(code)}
	}
	clock := strings.ContainsAny(code, "hs")
	return format{date: strings.ContainsAny(code, "dy") || !clock && strings.Contains(code, "m"), clock: clock}
}

// builtIn returns one of the formats that a workbook names only by number (ECMA-376, 18.8.30).
func builtIn(id int) format {
	switch {
	case id == 22:
		return format{date: true, clock: true}
	case id >= 18 && id <= 21, id >= 45 && id <= 47, id == 32, id == 33:
		return format{clock: true}
	case id >= 14 && id <= 17, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return format{date: true}
	}
	return format{}
}

func (b *Workbook) readStyles(ctx context.Context, part string) error {
	custom, list := map[int]format{}, ""
	return b.elements(ctx, part, func(e xml.StartElement) {
		id, _ := strconv.Atoi(attribute(e, "numFmtId")) // With none it is 0, which is General.
		switch name := e.Name.Local; {
		case name == "numFmts", name == "cellXfs", name == "cellStyleXfs", name == "dxfs":
			list = name
		case name == "numFmt" && list == "numFmts":
			custom[id] = parseFormat(attribute(e, "formatCode"))
		case name == "xf" && list == "cellXfs":
			f, ok := custom[id]
			if !ok {
				f = builtIn(id)
			}
			b.styles = append(b.styles, f)
		}
	})
}

// number returns the cell that a number is in a format.
func (b *Workbook) number(text string, f format) Cell {
	value, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil || math.IsNaN(value) || math.IsInf(value, 0):
		return Cell{Text: text}
	case f.boolean:
		return Cell{Text: strconv.FormatBool(value != 0)}
	case f.zeros > 0 && value >= 0 && value == math.Trunc(value):
		return Cell{Text: fmt.Sprintf("%0*.0f", f.zeros, value)}
	case !f.date && !f.clock || value < 0 || value >= 2958466:
		return Cell{Text: text, Number: true}
	}
	const day = 24 * time.Hour
	whole, fraction := math.Modf(value)
	since := time.Duration(fraction * float64(day)).Round(time.Millisecond)
	// A time of day, or a length of time. A year and more is a date whose format shows only its time.
	if whole == 0 && (f.clock || fraction > 0) || !f.date && whole < 366 {
		return Cell{Text: fmt.Sprintf("%02d", int(whole)*24+int(since.Hours())) + time.Time{}.Add(since).Format(":04:05.999")}
	}
	start := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if b.Date1904 {
		start = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if whole < 61 { // Excel counts a 29 February 1900.
		whole++
	}
	at := start.AddDate(0, 0, int(whole)).Add(since)
	if since == 0 && !f.clock {
		return Cell{Text: at.Format(time.DateOnly)}
	}
	return Cell{Text: at.Format("2006-01-02 15:04:05.999")}
}
