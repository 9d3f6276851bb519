package tabular

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
)

// rowSet is ranges of rows, each from its first to its last.
type rowSet [][2]int

func parseRows(flag string, ranges []string) (set rowSet, _ error) {
	for _, text := range ranges {
		from, to, _ := strings.Cut(text, "-")
		first, err := strconv.Atoi(from)
		last, other := strconv.Atoi(cmp.Or(to, from))
		if err != nil || other != nil || first < 1 || last < first {
			return nil, fault.Input("%s: %q is not a row or a range of rows; write them as in 5,40-42", flag, text)
		}
		set = append(set, [2]int{first, last})
	}
	return set, nil
}

func (s rowSet) has(row int) bool {
	return slices.ContainsFunc(s, func(r [2]int) bool { return row >= r[0] && row <= r[1] })
}

// The reasons for which a row is left out.
const (
	isBlank       = "blank"
	isSkipped     = "skipped, as asked"
	isAbove       = "above the header"
	isGroups      = "groups of columns"
	isUnits       = "units or descriptions"
	isValueless   = "no values"
	isRepeated    = "the header again"
	isNote        = "a note"
	isTotal       = "a total"
	isHeader      = "the header"
	isDoubtful    = "perhaps a total" // Such a row is kept until the sums are known.
	isTableProper = ""
)

var totalWords = vocabulary[bool]{}.with(true, "total|totals|subtotal|sub-total|sum|summe|gesamt|insgesamt|gesamtergebnis|zwischensumme|totaal|totale|totales|totalt|"+
	"totaux|suma|soma|somme|razem|celkem|Итого|Всего|合计|合計|总计|합계").with(false, "average|mean|count")

// totalLabel reports whether a cell is a word for a total, or begins or ends with one.
func totalLabel(cell string) (is, has bool) {
	if cell[0]-'0' <= 9 && cell[len(cell)-1]-'0' <= 9 {
		return false, false
	}
	cell = strings.Trim(cell, ":* ")
	if _, is = totalWords.find(cell); is || strings.EqualFold(cell, "grand total") {
		return true, true
	}
	first, _, _ := strings.Cut(cell, " ")
	begins, _ := totalWords.find(strings.TrimSuffix(first, ":"))
	ends, _ := totalWords.find(cell[strings.LastIndexByte(cell, ' ')+1:])
	return false, begins || ends
}

// classify says why a record is no row of the table, or returns isTableProper. It looks at no other record.
func (r *reader) classify(row int, cells []string) string {
	first := slices.IndexFunc(cells, func(cell string) bool { return cell != "" })
	switch {
	case first < 0:
		return isBlank
	case row == r.header:
		return isHeader
	case r.skip.has(row):
		return isSkipped
	case row == r.groups:
		return isGroups
	case row < r.header:
		return isAbove
	case r.keep.has(row):
		return isTableProper
	case row == r.units:
		return isUnits
	case r.totals.has(row):
		return isTotal
	}
	label := cells[first]
	valued := first < len(r.valued) && r.valued[first]
	if valued && label[0]-'1' < 9 && label[len(label)-1]-'0' <= 9 {
		return isTableProper // The usual case, decided quickly.
	}
	if !slices.ContainsFunc(cells[first:], func(cell string) bool { return r.missing.absence(cell) == present }) {
		return isValueless
	}
	if r.header > 0 && len(cells) > 1 && slices.EqualFunc(cells, r.own, strings.EqualFold) {
		return isRepeated
	}
	alone := r.usual > 1 && !slices.ContainsFunc(cells[first+1:], func(cell string) bool { return cell != "" })
	switch is, has := totalLabel(label); {
	case has && (valued || is && r.hasGap(cells) || r.latitude >= 0 && r.full[r.latitude] && (record{cells: cells}).cell(r.latitude) == ""):
		return isTotal
	case (record{cells: cells, filled: len(cells)}).isRemark() && 2*len(cells) <= r.usual,
		alone && !isValue(label) && (valued && r.usual > 2 || len(cells) == 1 && !r.source.sheet || strings.Contains(label, ": ") ||
			strings.ContainsAny(label[:1], "#*`") || strings.Count(label, " ") > 3):
		return isNote
	case has && slices.Contains(r.valued, true) && (is || r.latitude < 0 || !r.hasPosition(cells)):
		return isDoubtful
	}
	return isTableProper
}

// hasGap reports whether a record leaves empty a column that nearly all others fill.
func (r *reader) hasGap(cells []string) bool {
	for column, full := range r.full {
		if full && (column >= len(cells) || cells[column] == "") {
			return true
		}
	}
	return false
}

// hasPosition reports whether a record has a latitude, as a shop called Total Wine does and a sum of latitudes does not.
func (r *reader) hasPosition(cells []string) bool {
	degrees, _, ok := parseDegrees(record{cells: cells}.cell(r.latitude))
	return ok && onEarth(0, degrees)
}

// The most runs of rows that an account lists, so that it stays short and memory stays bounded. The rest are counted.
const maxOmissions, maxBlankOmissions = 1000, 20

// omissions gathers the rows that are left out, in order.
type omissions struct {
	listed    []ingest.Omission
	blankRuns int
	// unlisted counts the rest by reason.
	unlisted map[string]int
}

func (o *omissions) add(omission ingest.Omission) {
	last := len(o.listed) - 1
	blank := omission.Reason == isBlank
	switch {
	case last >= 0 && (blank || omission.Reason == isSkipped) && o.listed[last].Reason == omission.Reason && o.listed[last].Last+1 == omission.First:
		o.listed[last].Last = omission.Last
	case blank && o.blankRuns == maxBlankOmissions, len(o.listed) == maxOmissions:
		o.count(omission.Reason, omission.Last-omission.First+1)
	default:
		if o.listed = append(o.listed, omission); blank {
			o.blankRuns++
		}
	}
}

func (o *omissions) count(reason string, rows int) {
	if o.unlisted == nil {
		o.unlisted = map[string]int{}
	}
	o.unlisted[reason] += rows
}

func (o *omissions) merge(later omissions) {
	for _, omission := range later.listed {
		o.add(omission)
	}
	for reason, rows := range later.unlisted {
		o.count(reason, rows)
	}
}

// describe gives the start of a record, for people to know it by.
func describe(cells []string) string {
	return excerpt(strings.Join(slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" }), ", "))
}

// tally counts rows, and keeps the numbers of the first few.
type tally struct {
	count int
	rows  []string
	first place
}

func (t *tally) add(row int, text string) {
	if t.count++; len(t.rows) < 5 {
		t.rows = append(t.rows, strconv.Itoa(row))
		t.first.note(row, text)
	}
}

func (t *tally) merge(later tally) {
	t.count, t.rows = t.count+later.count, append(t.rows, later.rows[:min(len(later.rows), 5-len(t.rows))]...)
	t.first.note(later.first.row, later.first.text)
}

func (t tally) String() string {
	if t.count == 1 {
		return "row " + t.rows[0]
	}
	return fmt.Sprintf("rows %s", fault.FewOf(t.count, t.rows))
}
