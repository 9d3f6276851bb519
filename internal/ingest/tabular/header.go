package tabular

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/source/timetext"
)

// sampleRows is how many records are looked at for the separator and the header. Types come from all of them.
const sampleRows = 200

// layout says where a table lies among the rows of a file.
type layout struct {
	// header is the row that names the columns, or 0. groups, above it, and units, below it, may be 0 too.
	header, groups, units int
	// headings has an entry for each column, and own is the header's row as it stands.
	headings, own []string
	// valued marks the columns that hold mostly numbers or dates, and full those that nearly every row fills.
	valued, full []bool
	// usual is how many cells a row fills as a rule.
	usual int
}

// record is a row that is not blank.
type record struct {
	row    int
	cells  []string
	filled int
}

func (r record) cell(column int) string {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

func isValue(cell string) bool {
	if _, ok := parseEither(cell); ok {
		return true
	}
	_, ok := timetext.Parse(cell)
	return ok
}

// isRemark reports whether a row begins as a comment, a code fence or a detail of the export does.
func (r record) isRemark() bool {
	first := cmp.Or(r.cells...)
	return len(first) > 1 && first[0] == '#' || strings.HasPrefix(first, "```") || strings.HasSuffix(first, ":") && r.filled <= 2
}

// sample reads the first records that are not blank, or those from just above the header if its row is given.
func (r *reader) sample() (records []record, err error) {
	from := 0
	if r.Header != nil {
		from = *r.Header - 1
	}
	var unscanned error
	size := 0
	err = r.source.chunks(func(c chunk) bool {
		rows := r.source.scanner(c)
		for len(records) < sampleRows && rows.scan() {
			filled, last := 0, 0
			for i, cell := range rows.cells {
				if cell != "" {
					filled, last = filled+1, i
				}
			}
			if last >= maxColumns {
				rows.fail("it is over the limit of %d columns; remove some, or give a matrix a row for each pair", maxColumns)
			} else if filled > 0 && rows.row >= from && !r.skip.has(rows.row) && (rows.row > 1 || !separatorLine.MatchString(c.text)) {
				records = append(records, record{rows.row, slices.Clone(rows.cells[:min(len(rows.cells), maxColumns)]), filled})
			}
		}
		if unscanned = rows.err; len(records) > 0 {
			size += len(c.text)
		}
		return unscanned == nil && len(records) < sampleRows && size < maxRow
	})
	return records, cmp.Or(err, unscanned)
}

func (r *reader) findLayout() error {
	records, err := r.sample()
	if err != nil {
		return err
	} else if len(records) == 0 {
		return errNoRows
	}
	l := &r.layout
	l.profile(records, r.source.width, r.missing)
	at := 0
	switch {
	case r.Header == nil:
		if at = l.findHeader(records); at < 0 {
			first := records[max(0, slices.IndexFunc(records, l.isWide))]
			return fault.Input("row %d (%s) looks like data, and no row above it names the columns; add --header %[1]d if it does name them, or --header 0 if none does",
				first.row, excerpt(strings.Join(first.cells, ", ")))
		}
	case *r.Header == 0:
		l.headings = make([]string, len(l.valued))
		return nil
	default:
		if at = slices.IndexFunc(records, func(other record) bool { return other.row == *r.Header }); at < 0 {
			return fault.Input("--header: row %d is empty; give the row that names the columns, counting from 1", *r.Header)
		}
	}
	header := records[at]
	l.header, l.own, l.headings = header.row, header.cells, make([]string, max(len(header.cells), r.source.width))
	for i, cell := range header.cells {
		l.headings[i] = strings.Join(strings.Fields(asText(cell)), " ")
	}
	if first := l.headings[0]; len(first) > 1 && strings.HasPrefix(first, "#") && !strings.HasPrefix(first, "# of") {
		l.headings[0] = strings.TrimSpace(first[1:])
	}
	if above := records[max(0, at-1)]; above.row == header.row-1 && above.filled > 1 && !above.isRemark() {
		l.groups = above.row
		l.addGroups(above)
	}
	if at+2 < len(records) && records[at+1].row == header.row+1 && l.isUnits(records[at+1]) {
		l.units = header.row + 1
	}
	return nil
}

// profile learns what the columns hold from the later rows of a sample, which are past any titles.
func (l *layout) profile(records []record, width int, missing marks) {
	widest := 0
	for _, r := range records {
		width, widest = max(width, len(r.cells)), max(widest, r.filled)
	}
	body := slices.DeleteFunc(slices.Clone(records), func(r record) bool { return r.filled == 1 && widest > 1 || r.isRemark() })
	if body = body[min(len(body), max(1, len(body)/4)):]; len(body) == 0 {
		body = records[len(records)-1:]
	}
	l.valued, l.full = make([]bool, width), make([]bool, width)
	for column := range width {
		values, filled := 0, 0
		for _, r := range body {
			if cell := r.cell(column); missing.absence(cell) == present {
				if filled++; isValue(cell) {
					values++
				}
			}
		}
		l.valued[column], l.full[column] = 2*values > filled, filled > 0 && len(body)-filled <= max(1, len(body)/5)
	}
	counts := make([]int, len(body))
	for i, r := range body {
		counts[i] = r.filled
	}
	slices.Sort(counts)
	l.usual = counts[len(counts)/2]
}

func (l *layout) isWide(r record) bool { return 2*r.filled > l.usual }

// count returns how many of a row's cells in the valued columns are values, and how many are other text.
func (l *layout) count(r record) (values, words int) {
	for column, cell := range r.cells {
		switch {
		case !l.valued[column] || marks(nil).absence(cell) != present:
		case isValue(cell):
			values++
		default:
			words++
		}
	}
	return values, words
}

// findHeader returns the place of the header among the records, or -1 if they leave it in doubt.
// It is the row with the most different cells above the first row of values.
func (l *layout) findHeader(records []record) int {
	if !slices.Contains(l.valued, true) {
		return l.findHeaderOfText(records)
	}
	isWords := func(r record) bool {
		values, words := l.count(r)
		return l.isWide(r) && values == 0 && words > 0
	}
	best, most := -1, 0
	for at, r := range records {
		values, words := l.count(r)
		switch {
		case !l.isWide(r), r.isRemark() && (values > 0 || r.filled < l.usual):
		case values <= words && (best < 0 || values == 0 && words > 0):
			// A comment counts for a little less, and a row that stands apart from the best so far for a little more.
			score := 4 * min(len(slices.Compact(slices.Sorted(slices.Values(append([]string{""}, r.cells...)))))-1, len(l.valued))
			if r.isRemark() {
				score = min(score, 4*l.usual) - 2
			}
			if score > most || score == most && r.row > records[at-1].row+1 {
				best, most = at, score
			}
		case best >= 0:
			return best
		case slices.ContainsFunc(records[at+1:min(at+10, len(records))], func(next record) bool { return isWords(next) && next.filled >= r.filled }):
		case words > 0 || l.isCorner(r):
			return at
		default:
			return -1
		}
	}
	return best
}

// findHeaderOfText is for a table with no numbers: the first row that is as wide as the next, or nearly.
func (l *layout) findHeaderOfText(records []record) int {
	for at, r := range records {
		apart := at+1 < len(records) && records[at+1].row > r.row+1 && records[at+1].filled > r.filled
		if l.isWide(r) && !r.isRemark() && !apart {
			return at
		}
	}
	return 0
}

var cornerWords = []string{"id", "name", "from", "to", "origin", "destination", "demand", "station", "site", "candidate", "zone", "tract", "district", "area", "code"}

// isCorner reports whether a row of numbers begins as the header of a matrix, or of a column for each year, does.
func (l *layout) isCorner(r record) bool {
	corner := r.cell(max(0, slices.Index(l.full, true)))
	return corner == "" || !strings.ContainsAny(corner, "0123456789") && !slices.ContainsFunc(strings.Split(catalog.PlainName(corner), "_"),
		func(word string) bool { return !slices.Contains(cornerWords, word) })
}

// addGroups names a column by the row above, where its own heading is empty or repeated.
func (l *layout) addGroups(above record) {
	own, group := slices.Clone(l.headings), ""
	for i, heading := range own {
		group = cmp.Or(asText(above.cell(i)), group)
		if heading == "" {
			l.headings[i] = asText(above.cell(i))
		} else if slices.Index(own, heading) < i || slices.Contains(own[i+1:], heading) {
			l.headings[i] = strings.TrimSpace(group + " " + heading)
		}
	}
}

// isUnits reports whether the row under the header gives units or longer names, and is not a record with words for numbers.
func (l *layout) isUnits(r record) bool {
	var words []string
	labelled, bracketed := false, true
	for column, cell := range r.cells {
		if marks(nil).absence(cell) != present {
			continue
		}
		bracketed = bracketed && (cell[0] == '(' || cell[0] == '[')
		if isValue(cell) {
			return false
		} else if !l.valued[column] {
			labelled = true
		} else if !slices.Contains(words, cell) {
			words = append(words, cell)
		}
	}
	measures := slices.ContainsFunc(words, func(word string) bool { return strings.ContainsAny(strings.TrimRight(word, "23"), "0123456789") })
	return len(words) > 0 && (bracketed || !measures && (!labelled && l.usual > 1 || len(words) > 1))
}
