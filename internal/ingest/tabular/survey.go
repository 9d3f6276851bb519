package tabular

import (
	"context"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/pgsiting/pgsiting/internal/ingest/wkb"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
	"github.com/pgsiting/pgsiting/internal/source/timetext"
)

// exampleCount is how many of a column's first values are kept.
const exampleCount = 64

// survey is what the rows of a chunk, or of the whole file, show.
type survey struct {
	rows    int
	columns []evidence
	omissions
	// short rows have fewer cells than the header.
	short tally
	// doubtful are the first rows that may be totals, and last is the last row.
	doubtful []record
	last     record
}

// evidence is what a column's cells show about its type.
type evidence struct {
	// filled counts the cells that have a value, and the next four those of them that could be of each kind.
	filled, numbers, times, booleans, shapes int
	// marked cells have a mark for no value, and errors those of a formula that failed.
	marked, errors tally
	// other is the first cell that is of none of those kinds.
	other      place
	examples   []string
	categories categories

	// as is indexed by the decimal mark.
	as [2]numberEvidence
	// twoWays is the first number that the two marks read differently, and bare is set by one that has neither.
	twoWays              place
	bare                 bool
	forms                numberForm
	nonzero, percentages int
	code                 place
	offSecond, fine      int // These count the numbers that as serial dates miss a whole second, and that have many decimals.

	// notOrder is the first date that cannot be in each order, and orders the first that two orders read differently.
	notOrder [timetext.Orders]place
	orders   place
	seen     timeForm

	truths     [2]bool
	plainTruth bool
	kinds      wkb.Types
}

// numberEvidence is what a column's numbers are with one decimal mark.
type numberEvidence struct {
	// misfit is the first that is a number only with the other mark.
	misfit           place
	fractional       bool
	sum, least, most float64
}

type timeForm uint16

const (
	dateOnly timeForm = 1 << iota
	localTime
	zonedTime
	clockOnly
	shortClock
	// The next three are dates whose order is open, by what parts their numbers.
	slashed
	dotted
	dashed
	// earlyDay and lateDay are dates whose order is plain, up to and after the 12th of the month.
	earlyDay
	lateDay
)

func newSurvey(columns int) *survey {
	s := &survey{columns: make([]evidence, columns)}
	for i := range s.columns {
		for m := range s.columns[i].as {
			s.columns[i].as[m] = numberEvidence{least: math.Inf(1), most: math.Inf(-1)}
		}
	}
	return s
}

// survey reads the whole file once.
func (r *reader) survey(ctx context.Context) (*survey, error) {
	whole := newSurvey(len(r.headings))
	return whole, process(ctx, r.source, r.surveyChunk, func(part *survey, fraction float64) error {
		whole.merge(part)
		r.progress("Reading", fraction)
		return nil
	})
}

func (r *reader) surveyChunk(rows *scanner) (*survey, error) {
	s := newSurvey(len(r.headings))
	for rows.scan() {
		switch reason := r.classify(rows.row, rows.cells); reason {
		case isHeader:
			continue
		case isDoubtful:
			if len(s.doubtful) < maxOmissions {
				s.doubtful = append(s.doubtful, record{row: rows.row, cells: slices.Clone(rows.cells)})
			}
		case isTableProper:
		default:
			s.add(ingest.Omission{First: rows.row, Last: rows.row, Reason: reason, Text: describe(rows.cells)})
			continue
		}
		cells := rows.cells[:min(len(rows.cells), len(s.columns))]
		if extra := slices.IndexFunc(rows.cells[len(cells):], func(cell string) bool { return cell != "" }); extra >= 0 {
			return nil, fault.Input("row %d: it has %d cells and the table has %d columns, so %q belongs to none; put quotes around any value that holds the separator, or name the right row with --header",
				rows.row, len(rows.cells), len(cells), excerpt(rows.cells[len(cells)+extra]))
		}
		if !r.source.sheet && slices.ContainsFunc(r.headings[len(cells):], func(heading string) bool { return heading != "" || r.header == 0 }) {
			s.short.add(rows.row, "")
		}
		for i, cell := range cells {
			if cell != "" {
				s.columns[i].observe(rows.row, cell, r.missing)
			}
		}
		s.rows, s.last.row, s.last.cells = s.rows+1, rows.row, append(s.last.cells[:0], cells...)
	}
	return s, rows.err
}

func (e *evidence) observe(row int, cell string, missing marks) {
	if absence := missing.absence(cell); absence == formulaError {
		e.errors.add(row, cell)
		return
	} else if absence != present {
		e.marked.add(row, cell)
		return
	}
	if e.filled++; len(e.examples) < exampleCount {
		e.examples = append(e.examples, cell)
	}
	if c := cell[0]; c-'0' > 9 && c != '-' && c != nativeNumber[0] {
		e.categories.add(row, cell)
	}
	// Once a chunk has many cells of text and nothing else, no more can change the column's type.
	if e.filled > exampleCount && e.numbers+e.times+e.booleans+e.shapes == 0 {
		return
	}
	// No number has a dash in that place, and ISO dates are common enough to try first.
	iso := len(cell) >= 10 && cell[4] == '-' && cell[7] == '-'
	if !iso && e.observeNumber(row, cell) || e.observeTime(row, cell) {
		return
	}
	if truth, ok := truths.find(cell); ok {
		e.booleans, e.plainTruth = e.booleans+1, e.plainTruth || truth.plain
		e.truths[0], e.truths[1] = e.truths[0] || !truth.value, e.truths[1] || truth.value
	} else if kind := kindOf(cell); kind != 0 {
		e.shapes, e.kinds = e.shapes+1, e.kinds|kind
	} else {
		e.other.note(row, cell)
	}
}

func (e *evidence) observeNumber(row int, cell string) bool {
	var (
		read [2]number
		ok   [2]bool
	)
	read[point], ok[point] = parseNumber(cell, point)
	switch marked := read[point].form&(hasDecimals|hasThousands) != 0; {
	case ok[point] && !marked:
		read[comma], ok[comma], e.bare = read[point], true, e.bare || cell[0] != nativeNumber[0] && read[point].value != 0
	case ok[point] && e.as[comma].misfit.row > 0: // The comma is ruled out already.
	default:
		read[comma], ok[comma] = parseNumber(cell, comma)
		if ok[point] && ok[comma] {
			e.twoWays.note(row, cell)
		} else if !ok[point] && !ok[comma] {
			return false
		}
	}
	for m := range e.as {
		as, n := &e.as[m], &read[m]
		if !ok[m] {
			as.misfit.note(row, cell)
			continue
		}
		as.fractional, as.sum, as.least, as.most = as.fractional || !n.whole, as.sum+n.value, min(as.least, n.value), max(as.most, n.value)
	}
	n := &read[point]
	if !ok[point] {
		n = &read[comma]
	}
	if e.numbers, e.forms = e.numbers+1, e.forms|n.form; n.form&isCode != 0 {
		e.code.note(row, cell)
	} else if n.form&isPercentage != 0 {
		e.percentages++
	}
	if n.value != 0 {
		e.nonzero++
	}
	if !n.whole && n.value >= earliestSerial && n.value < latestSerial {
		if seconds := n.value * secondsPerDay; math.Abs(seconds-math.Round(seconds)) > 0.005 {
			e.offSecond++
		} else if scaled := n.value * 1e5; math.Abs(scaled-math.Round(scaled)) > 0.001 {
			e.fine++
		}
	}
	return true
}

func (e *evidence) observeTime(row int, cell string) bool {
	t, ok := timetext.Parse(cell)
	if !ok {
		return false
	}
	switch e.times++; {
	case !t.HasDate && (t.Short || t.Clock > secondsPerDay):
		e.seen |= shortClock
	case !t.HasDate:
		e.seen |= clockOnly
	case t.HasZone:
		e.seen |= zonedTime
	case t.HasClock:
		e.seen |= localTime
	default:
		e.seen |= dateOnly
	}
	switch {
	case !t.HasDate:
		return true
	case t.Gap == 0:
		if e.seen&lateDay == 0 && time.Unix(int64(t.Days[0])*secondsPerDay, 0).UTC().Day() <= 12 {
			e.seen |= earlyDay
		} else {
			e.seen |= lateDay
		}
		return true
	case t.Gap == '.':
		e.seen |= dotted
	case t.Gap == '-':
		e.seen |= dashed
	default:
		e.seen |= slashed
	}
	for order, valid := range t.Valid {
		if !valid {
			e.notOrder[order].note(row, cell)
		} else if t.Days[order] != t.Days[timetext.DayFirst] && (timetext.Order(order) != timetext.YearFirst || t.Gap == '-') {
			e.orders.note(row, cell)
		}
	}
	return true
}

func (s *survey) merge(later *survey) {
	s.rows += later.rows
	s.omissions.merge(later.omissions)
	s.short.merge(later.short)
	for _, r := range later.doubtful[:min(len(later.doubtful), maxOmissions-len(s.doubtful))] {
		for i, cell := range r.cells {
			r.cells[i] = strings.Clone(cell[:min(len(cell), 100)]) // The chunk can then be freed.
		}
		s.doubtful = append(s.doubtful, r)
	}
	if later.rows > 0 {
		s.last = later.last
	}
	for i := range s.columns {
		s.columns[i].merge(&later.columns[i])
	}
}

func (e *evidence) merge(later *evidence) {
	first := func(p *place, other place) { p.note(other.row, other.text) }
	e.filled, e.numbers, e.times, e.booleans, e.shapes = e.filled+later.filled, e.numbers+later.numbers, e.times+later.times, e.booleans+later.booleans, e.shapes+later.shapes
	e.marked.merge(later.marked)
	e.errors.merge(later.errors)
	e.categories.merge(later.categories)
	for _, example := range later.examples[:min(len(later.examples), exampleCount-len(e.examples))] {
		e.examples = append(e.examples, strings.Clone(example[:min(len(example), 200)]))
	}
	for m := range e.as {
		as, other := &e.as[m], later.as[m]
		first(&as.misfit, other.misfit)
		as.fractional, as.sum, as.least, as.most = as.fractional || other.fractional, as.sum+other.sum, min(as.least, other.least), max(as.most, other.most)
	}
	for order := range e.notOrder {
		first(&e.notOrder[order], later.notOrder[order])
	}
	first(&e.other, later.other)
	first(&e.twoWays, later.twoWays)
	first(&e.code, later.code)
	first(&e.orders, later.orders)
	e.bare, e.forms, e.percentages = e.bare || later.bare, e.forms|later.forms, e.percentages+later.percentages
	e.nonzero += later.nonzero
	e.offSecond, e.fine, e.seen, e.kinds = e.offSecond+later.offSecond, e.fine+later.fine, e.seen|later.seen, e.kinds|later.kinds
	e.truths, e.plainTruth = [2]bool{e.truths[0] || later.truths[0], e.truths[1] || later.truths[1]}, e.plainTruth || later.plainTruth
}

// sums counts the columns in which a record holds the sum of all the other rows, to within rounding.
// At least so many of those must not be 0, since a sum of few may be met by chance.
func (s *survey) sums(r record, terms int) (columns int) {
	for i, e := range s.columns {
		for m, as := range e.as {
			n, ok := parseNumber(r.cell(i), mark(m))
			if ok && as.misfit.row == 0 && e.nonzero > terms && n.value != 0 && math.Abs(as.sum-2*n.value) <= 1e-5*math.Abs(n.value) {
				columns++
				break
			}
		}
	}
	return columns
}

// findTotals settles the rows that may be totals by the columns' sums. If it finds any, the survey must be made again.
func (r *reader) findTotals(s *survey) (found bool, err error) {
	var doubts tally
	for _, doubtful := range s.doubtful {
		if s.sums(doubtful, 1) > 0 {
			r.totals = append(r.totals, [2]int{doubtful.row, doubtful.row})
		} else {
			doubts.add(doubtful.row, describe(doubtful.cells))
		}
	}
	if doubts.count > 0 {
		return false, fault.Input("%s (%s) may be a total, which would count its rows twice; add --skip %s to leave such rows out, or --keep %[3]s if they are data",
			doubts, doubts.first.text, strings.Join(doubts.rows, ","))
	}
	if last := s.last; len(r.totals) == 0 && !r.keep.has(last.row) {
		labelled := slices.ContainsFunc(last.cells, func(cell string) bool { is, _ := totalLabel(cell + " "); return is })
		nameless := last.cell(max(0, slices.Index(r.full, true))) == ""
		switch {
		case labelled && s.sums(last, 2) > 0, nameless && s.sums(last, 3) > 0:
			r.totals = append(r.totals, [2]int{last.row, last.row})
		case s.sums(last, 5) > 0, s.sums(last, 3) > 1:
			return false, fault.Input("row %d (%s) holds the sum of the rows above it; add --skip %[1]d if it is a total, or --keep %[1]d if it is data", last.row, describe(last.cells))
		}
	}
	return len(r.totals) > 0, nil
}
