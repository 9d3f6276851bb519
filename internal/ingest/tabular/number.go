package tabular

import (
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// mark is a decimal mark. The other of the two may then group thousands.
type mark uint8

const (
	point mark = iota
	comma
)

func (m mark) String() string { return [...]string{"point", "comma"}[m] }

// number is a cell read as a number.
type number struct {
	value float64
	// exact is the value, if whole is set.
	exact int64
	whole bool
	form  numberForm
}

// numberForm says how a number is written.
type numberForm uint8

const (
	// hasDecimals and hasThousands are set by a point or a comma in that role.
	hasDecimals numberForm = 1 << iota
	hasThousands
	// isCode is set by a leading zero, or by more digits than a number keeps.
	isCode
	isPercentage
	isMoney
)

// parseNumber reads a number with the given decimal mark. It allocates nothing for one in ASCII.
func parseNumber(cell string, decimal mark) (n number, ok bool) {
	if cell == "" {
		return n, false
	}
	if cell[0] == nativeNumber[0] {
		value, err := strconv.ParseFloat(cell[1:], 64)
		return numberOf(value), err == nil
	}
	negative := cell[0] == '-'
	digits := cell
	if negative {
		digits = cell[1:]
	}
	if n, ok = parseDigits(digits, decimal); !ok {
		if n, negative, ok = parseDressed(cell, decimal); !ok {
			return n, false
		}
	}
	if negative && n.value != 0 {
		n.value, n.exact = -n.value, -n.exact
	}
	return n, true
}

func numberOf(value float64) number {
	if value == math.Trunc(value) && math.Abs(value) < 1e15 {
		return number{value: value, exact: int64(value), whole: true}
	}
	return number{value: value}
}

// parseDressed reads a number with any kind of sign, a currency or a per cent sign, or in full-width digits.
func parseDressed(cell string, decimal mark) (n number, negative, ok bool) {
	if c := cell[0] | 0x20; c >= 'a' && c <= 'z' && c != 'i' && c != 'r' && cell[0] < 0x80 {
		return n, false, false
	}
	if strings.Contains(cell, "\xef\xbc") { // Full-width digits and signs begin so.
		cell = width.Fold.String(cell)
	}
	if len(cell) > 2 && cell[0] == '(' && cell[len(cell)-1] == ')' {
		cell, negative = cell[1:len(cell)-1], true
	}
	cut := func(leading, trailing bool, signs ...string) bool {
		for _, sign := range signs {
			rest, found := strings.CutPrefix(cell, sign)
			if !found || !leading {
				rest, found = strings.CutSuffix(cell, sign)
				found = found && trailing
			}
			if found {
				cell = strings.TrimSpace(rest)
				return true
			}
		}
		return false
	}
	minus := func() { negative = negative || cut(true, true, "-", "−", "–") }
	if !cut(true, false, "+") {
		minus()
	}
	money, percentage := cut(true, true, "R$", "$", "€", "£", "¥", "₹"), cut(false, true, "%")
	if money {
		minus()
	}
	if strings.EqualFold(cell, "inf") || strings.EqualFold(cell, "infinity") || cell == "∞" {
		return number{value: math.Inf(1)}, negative, true
	}
	n, ok = parseDigits(cell, decimal)
	if form := n.form; percentage {
		n = numberOf(n.value / 100)
		n.form = form | isPercentage
	} else if money {
		n.form |= isMoney
	}
	return n, negative, ok
}

// parseDigits reads digits, perhaps in groups of three, with a fraction and an exponent.
func parseDigits(text string, decimal mark) (n number, ok bool) {
	var (
		space         [40]byte
		plain         = space[:0] // The number as Go writes it.
		mantissa      int64
		at, run       int // run counts the digits since the last mark.
		grouped       byte
		decimalMark   = ".,"[decimal]
		thousandsMark = ",."[decimal]
		indian        bool
	)
	for ; at < len(text); at++ {
		c := text[at]
		if c-'0' <= 9 {
			plain, mantissa, run = append(plain, c), 10*mantissa+int64(c-'0'), run+1
			continue
		}
		if c == "’"[0] && strings.HasPrefix(text[at:], "’") {
			at += len("’") - 1
		} else if c != thousandsMark && c != ' ' && c != '\'' {
			break
		}
		indian = indian || grouped == ',' && run == 2 // As in 12,34,567.
		if grouped == 0 && (run == 0 || run > 3 || text[0] == '0') || grouped != 0 && (c != grouped || run != 3 && !indian || run < 2 || run > 3) {
			return n, false
		}
		grouped, run = c, 0
	}
	digits := len(plain)
	if grouped != 0 && run != 3 {
		return n, false
	}
	if grouped == thousandsMark {
		n.form |= hasThousands
	}
	if digits > 1 && text[0] == '0' || digits > 18 {
		n.form |= isCode
	}
	n.exact, n.whole = mantissa, digits <= 18
	decimals := 0
	if at < len(text) && text[at] == decimalMark {
		n.form, plain = n.form|hasDecimals, append(plain, '.')
		for at++; at < len(text) && text[at]-'0' <= 9; at++ {
			plain, mantissa, decimals = append(plain, text[at]), 10*mantissa+int64(text[at]-'0'), decimals+1
			n.whole = n.whole && text[at] == '0'
		}
	}
	switch {
	case digits+decimals == 0:
		return n, false
	case at == len(text) && digits+decimals <= 15: // Both are exact, so the quotient is rounded correctly.
		n.value = float64(mantissa) / math.Pow10(decimals)
		return n, true
	case at < len(text) && !isExponent(text[at:], decimals > 0):
		return n, false
	}
	value, err := strconv.ParseFloat(string(append(plain, text[at:]...)), 64)
	if form := n.form; at < len(text) {
		n = numberOf(value)
		n.form = form
	}
	n.value = value
	return n, err == nil
}

// isExponent does not take the E5 of 1E5, which is more likely a unit's name.
func isExponent(text string, afterFraction bool) bool {
	if len(text) < 2 || text[0]|0x20 != 'e' {
		return false
	}
	signed := text[1] == '+' || text[1] == '-'
	digits := text[1:]
	if signed {
		digits = text[2:]
	}
	return (signed || afterFraction || text[0] == 'e') && digits != "" && strings.Trim(digits, "0123456789") == ""
}

// parseEither reads a number with whichever decimal mark it can have, the point first.
func parseEither(cell string) (number, bool) {
	n, ok := parseNumber(cell, point)
	if !ok || n.form&hasThousands != 0 {
		if other, ok := parseNumber(cell, comma); ok {
			return other, true
		}
	}
	return n, ok
}
