package tabular

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
	"github.com/pgsiting/pgsiting/internal/source/timetext"
)

const (
	secondsPerDay = 24 * 3600
	// Numbers are taken for a spreadsheet's serial dates only from 1990 to 2059.
	earliestSerial, latestSerial = 32874, 58441
)

// kind is a column's type.
type kind uint8

const (
	text kind = iota
	integer
	bigint
	float
	boolean
	date
	timestamp
	timestamptz
	clock
)

var sqlTypes = [...]db.Fragment{"text", "integer", "bigint", "double precision", "boolean", "date", "timestamp", "timestamptz", "time"}

// column is a column of the file, and how it is read.
type column struct {
	*evidence
	name, heading string
	// reversed marks degrees that count toward the west or the south.
	reversed bool
	// at is its place in a record.
	at      int
	kind    kind
	decimal mark
	order   timetext.Order
	// serial is set where a number stands for a date.
	serial bool
	// asked is the type that --type gives it, and askedMark the mark that --decimal does.
	asked, askedMark string
	// remarks say how it was read.
	remarks []string
}

func (c *column) remark(format string, args ...any) {
	c.remarks = append(c.remarks, fmt.Sprintf(format, args...))
}

// named reports whether one of the words of the column's name is among those given.
func (c *column) named(words ...string) bool {
	return slices.ContainsFunc(strings.Split(c.name, "_"), func(word string) bool { return slices.Contains(words, strings.TrimRight(word, "0123456789")) })
}

func (r *reader) names() []string {
	names := make([]string, len(r.columns))
	for i, c := range r.columns {
		names[i] = c.name
	}
	return names
}

func (r *reader) column(flag, typed string) (*column, error) {
	at, err := ingest.FindColumn(flag, typed, r.names())
	if err != nil {
		return nil, err
	}
	return r.columns[at], nil
}

// applyFlags gives each column what --type and --decimal say of it.
func (r *reader) applyFlags() error {
	for _, answer := range r.Type {
		name, kind, _ := strings.Cut(answer, "=")
		if !slices.Contains([]string{"text", "number", "date"}, kind) {
			return fault.Input("--type: %q is not understood; write COLUMN=text, COLUMN=number or COLUMN=date", answer)
		}
		c, err := r.column("--type", name)
		if err != nil {
			return err
		}
		c.asked = kind
	}
	for _, answer := range r.Decimal {
		name, given, named := strings.Cut(answer, "=")
		if !named {
			given = name
		}
		if given = cmp.Or(map[string]string{".": "point", "dot": "point"}[given], given); given != point.String() && given != comma.String() {
			return fault.Input("--decimal: %q is not understood; write point or comma, or COLUMN=point or COLUMN=comma", answer)
		}
		if named {
			c, err := r.column("--decimal", name)
			if err != nil {
				return err
			}
			c.askedMark = given
			continue
		}
		for _, c := range r.columns {
			if !c.named(degreeWords...) {
				c.askedMark = cmp.Or(c.askedMark, given)
			}
		}
	}
	if r.Dates != "" && !slices.Contains(orderNames[:], r.Dates) {
		return fault.Input("--dates: %q is not understood; write day-first, month-first or year-first", r.Dates)
	}
	return nil
}

// decideTypes gives each column the type that all its cells have.
func (r *reader) decideTypes() error {
	for _, c := range r.columns {
		if err := r.decideType(c); err != nil {
			return err
		}
		if c.errors.count > 0 {
			r.warn(fault.CellsDoubtful, "column %s has a formula's error, such as %s, in %s, read as no value; mend the formula if there should be one", c.name, c.errors.first.text, c.errors)
		}
		if one, other, found := c.categories.alike(); found && c.kind == text && c.filled >= 2*len(c.categories.rows) {
			r.warn(fault.CellsDoubtful, "column %s has both %s and %s, which count as different values; spell them alike if they are the same", c.name, one, other)
		}
		if c.marked.count > 0 && (c.kind != text || c.code.row > 0) {
			c.remark("no value in %s marked such as %q", fault.Count(c.marked.count, "cell"), c.marked.first.text)
		}
	}
	return nil
}

func (r *reader) decideType(c *column) error {
	switch {
	case c.asked == "text":
	case c.asked == "number" && c.numbers < c.filled, c.asked == "date" && c.numbers+c.times < c.filled:
		where := "cells of another kind"
		if c.other.row > 0 {
			where = c.other.String()
		}
		return fault.Input("--type: column %s has %s, which is no %s; mend it, or name it with --missing", c.name, where, c.asked)
	case c.filled == 0:
		c.kind = map[string]kind{"number": float, "date": timestamp}[c.asked]
		c.remark("empty")
	case c.numbers == c.filled && c.code.row > 0 && c.asked == "":
		c.remark("codes such as %s, kept as written", c.code.text)
		if c.twoWays.row > 0 { // A scenario would take the text 1.250 for 1.25.
			r.warn(fault.CellsDoubtful, "column %s is text, because %s looks like a code, and also has %s; if it should hold numbers, import again with --type %[1]s=number", c.name, c.code, c.twoWays)
		}
	case c.numbers == c.filled:
		return r.decideNumbers(c)
	case c.times == c.filled:
		return r.decideTimes(c)
	case c.times+c.numbers == c.filled && (c.asked == "date" || c.inSerialRange() && c.seen&(clockOnly|shortClock) == 0):
		if err := r.decideNumbers(c); err != nil {
			return err
		}
		return r.decideTimes(c)
	case c.booleans == c.filled && (c.plainTruth || c.truths[0] && c.truths[1]):
		c.kind = boolean
	case 2*max(c.numbers, c.times) >= c.filled && c.code.row == 0 && c.other.row > 0:
		noun := map[bool]string{true: "number", false: "date"}[c.numbers > c.times]
		c.remark("%s is no %s", c.other, noun)
		// A few letters among small numbers are codes, such as priorities.
		if len(c.other.text) > 3 || !unicode.IsLetter(rune(c.other.text[0])) || c.twoWays.row > 0 {
			r.warn(fault.CellsDoubtful, "column %s is text, because %s is no %s; if it should hold %[3]ss, mend that cell or name it with --missing, and import again with --replace", c.name, c.other, noun)
		}
	}
	return nil
}

func (c *column) inSerialRange() bool {
	return slices.ContainsFunc(c.as[:], func(as numberEvidence) bool {
		return as.misfit.row == 0 && as.least >= earliestSerial && as.most < latestSerial
	})
}

func (r *reader) decideNumbers(c *column) (err error) {
	switch points, commas := c.as[comma].misfit, c.as[point].misfit; {
	case points.row > 0 && commas.row > 0:
		return fault.Input("column %s has numbers written both ways, %s and %s; write them all one way, or keep them as written with --type %[1]s=text", c.name, points, commas)
	case c.percentages > 0 && c.percentages < c.numbers:
		return fault.Input("column %s has numbers with and without a per cent sign; write them all one way, or keep them as written with --type %[1]s=text", c.name)
	case commas.row > 0:
		c.decimal = comma
	case points.row == 0 && c.twoWays.row > 0:
		if c.decimal, err = r.decideMark(c); err != nil {
			return err
		}
	}
	as := c.as[c.decimal]
	switch {
	case as.fractional:
		c.kind = float
	case as.least < math.MinInt32 || as.most > math.MaxInt32:
		c.kind = bigint
	default:
		c.kind = integer
	}
	if n, _ := parseNumber(c.twoWays.text, c.decimal); c.twoWays.row > 0 && !c.named(degreeWords...) && c.as[1-c.decimal].misfit.row == 0 {
		c.remark("%s is %v", c.twoWays.text, n.value)
	} else if c.decimal == comma && as.fractional {
		c.remark("decimal commas")
	}
	if c.percentages > 0 {
		c.remark("percentages, as fractions of 1")
	}
	if c.forms&isMoney != 0 {
		c.remark("without the currency's sign")
	}
	return r.decideSerial(c)
}

// countWords name columns of things that mostly come whole.
var countWords = []string{"pop", "population", "people", "persons", "residents", "inhabitants", "households", "dwellings", "jobs", "calls", "incidents", "count", "demand", "weight",
	"einwohner", "bevolkerung", "poblacion", "populacao", "habitantes", "habitants", "popolazione", "abitanti", "inwoners"}

// decideMark settles a column in which every number with a mark could be read both ways, by the file's other columns.
func (r *reader) decideMark(c *column) (mark, error) {
	asDecimal := point // The mark with which the example has a fraction.
	if strings.Contains(c.twoWays.text, ",") {
		asDecimal = comma
	}
	if c.askedMark != "" {
		return map[string]mark{"comma": comma}[c.askedMark], nil
	} else if c.named(degreeWords...) && max(-c.as[asDecimal].least, c.as[asDecimal].most) <= 360 {
		return asDecimal, nil
	}
	var shown [2]bool
	for _, other := range r.columns {
		// Where commas are decimal marks, degrees are often still written with points.
		foreign := other.named(degreeWords...) && r.source.separator != ','
		if other.numbers == other.filled && other.code.row == 0 && other.asked != "text" {
			shown[point] = shown[point] || other.as[comma].misfit.row > 0 && !foreign
			shown[comma] = shown[comma] || other.as[point].misfit.row > 0
		}
		if other.at == r.latitude { // A latitude has no thousands.
			shown[point] = shown[point] || strings.Contains(other.twoWays.text, ".") && !foreign
			shown[comma] = shown[comma] || strings.Contains(other.twoWays.text, ",")
		}
	}
	// Whole numbers beside others of exactly three decimals look like thousands, whatever the other columns do.
	likeThousands := c.bare && c.as[1-asDecimal].least < 1000 || c.named(countWords...)
	switch {
	case shown[1-asDecimal] && !shown[asDecimal]:
		return 1 - asDecimal, nil
	case shown[asDecimal] && !shown[1-asDecimal] && !likeThousands:
		return asDecimal, nil
	}
	withPoint, _ := parseNumber(c.twoWays.text, point)
	withComma, _ := parseNumber(c.twoWays.text, comma)
	return 0, fault.Input("column %s has %s, which is ambiguous: add --decimal point if it means %v, or --decimal comma if it means %v",
		c.name, c.twoWays, withPoint.value, withComma.value)
}

// decideSerial takes numbers for dates if that is asked for, or if they all lie in the range of dates and either
// the heading says so or they fall on whole seconds, as fractions of a day and hardly anything else do.
func (r *reader) decideSerial(c *column) error {
	as := c.as[c.decimal]
	switch {
	case c.asked == "date" && (as.least < 61 || as.most > 2958465):
		return fault.Input("--type: column %s has numbers from %v to %v, which are not a spreadsheet's serial dates; write them as in 2024-01-31", c.name, as.least, as.most)
	case c.asked == "date":
	case c.asked == "number" || !c.inSerialRange():
		return nil
	case c.times > 0, c.named("date", "datetime", "timestamp", "datum", "fecha"), c.offSecond == 0 && c.fine >= min(3, c.numbers):
	default:
		if c.numbers > 2 && !c.named("id", "zip", "zipcode", "postcode", "code", "fips", "geoid") && !c.named(countWords...) {
			c.remark("numbers; if they are serial dates, add --type %s=date", c.name)
		}
		return nil
	}
	c.serial, c.kind, c.remarks = true, date, nil
	if as.fractional {
		c.kind = timestamp
	}
	c.remark("serial dates, counted from %s", map[bool]string{false: "1900", true: "1904"}[r.source.date1904])
	return nil
}

var orderNames = [timetext.Orders]string{"day-first", "month-first", "year-first"}

func (r *reader) decideTimes(c *column) (err error) {
	switch forms := c.seen & (dateOnly | localTime | zonedTime | clockOnly | shortClock); {
	case forms&shortClock != 0 && forms&^(shortClock|clockOnly) == 0:
		c.remark("hours and minutes, or minutes and seconds, kept as written")
		return nil
	case forms == clockOnly:
		c.kind = clock
		return nil
	case forms == zonedTime && !c.serial:
		c.kind = timestamptz
		c.remark("instants, without their offsets")
	case forms == dateOnly && c.kind != timestamp:
		c.kind = date
	case forms&^(dateOnly|localTime) == 0:
		c.kind = timestamp
	default:
		c.kind = text
		r.warn(fault.CellsDoubtful, "column %s is text, because only some of its times have a zone or a date; write them all one way if it should hold times", c.name)
		return nil
	}
	if c.seen&(slashed|dotted|dashed) == 0 {
		return nil
	}
	if c.order, err = r.decideOrder(c); err != nil {
		return err
	}
	c.remark("%s", strings.ReplaceAll(orderNames[c.order], "-", " "))
	if r.source.sheet && c.seen&(earlyDay|lateDay) == earlyDay && c.orders.text == c.notOrder[timetext.DayFirst].text {
		r.warn(fault.CellsDoubtful, "column %s has true dates only up to the 12th of a month, and text for later days, so the spreadsheet may have swapped day and month in the former; check them against their source", c.name)
	}
	return nil
}

// possibleOrders lists the orders in which all of a column's dates exist. Few write the year first
// in two digits with anything but dashes, so that needs another column or the flag to speak for it.
func (c *column) possibleOrders() (orders []timetext.Order) {
	for order := range timetext.Orders {
		if c.notOrder[order].row == 0 && (order != timetext.YearFirst || c.seen&dashed != 0) {
			orders = append(orders, order)
		}
	}
	return orders
}

func (r *reader) decideOrder(c *column) (timetext.Order, error) {
	if asked := slices.Index(orderNames[:], r.Dates); asked >= 0 {
		if misfit := c.notOrder[asked]; misfit.row > 0 {
			return 0, fault.Input("--dates: column %s has %s, which cannot be %s; give another order, or none", c.name, misfit, r.Dates)
		}
		return timetext.Order(asked), nil
	}
	orders := c.possibleOrders()
	switch {
	case len(orders) == 0:
		return 0, fault.Input("column %s has %s, which cannot be day first, and %s, which cannot be month first; write them all one way, or add --dates year-first or --type %[1]s=text",
			c.name, c.notOrder[timetext.DayFirst], c.notOrder[timetext.MonthFirst])
	case len(orders) == 1 || c.orders.row == 0:
		return orders[0], nil
	}
	shared := slices.Clone(orders)
	for _, other := range r.columns {
		if other.times == other.filled && other.asked != "text" {
			shared = slices.DeleteFunc(shared, func(order timetext.Order) bool { return other.notOrder[order].row > 0 })
		}
	}
	// No country writes the month first with dots.
	if len(shared) == 1 || len(shared) > 1 && c.seen&(slashed|dashed) == 0 && shared[0] == timetext.DayFirst {
		return shared[0], nil
	}
	flags := make([]string, len(orders))
	for i, order := range orders {
		flags[i] = "--dates " + orderNames[order]
	}
	return 0, fault.Input("column %s has dates such as %s, which are ambiguous: none shows whether the day or the month comes first; add %s", c.name, c.orders, strings.Join(flags, " or "))
}
