package tabular

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A sheet is read as CSV with a line for each row. These control characters, which XML cannot hold, stand for what CSV cannot.
const (
	// nativeNumber begins a cell that the workbook holds as a number, whose decimal mark is thus in no doubt.
	nativeNumber = "\x01"
	lineBreak    = "\x02"
)

var invisible = strings.NewReplacer("\x00", "", "\x1a", "", "\ufeff", "", "\u200b", "", "\u200e", "", "\u200f", "",
	"\u00a0", " ", "\u202f", " ", "\u2009", " ", "\r\n", "\n", "\r", "\n", lineBreak, "\n")

// clean gives text that looks the same the same bytes: no space around it, accents composed, and nothing invisible.
func clean(cell string) string {
	for _, letter := range cell {
		if letter < ' ' && letter != rune(nativeNumber[0]) || letter > '~' && !unicode.IsLetter(letter) && !unicode.IsMark(letter) {
			cell = invisible.Replace(cell)
			break
		}
	}
	if len(cell) >= 3 && strings.HasPrefix(cell, `="`) && strings.IndexByte(cell[2:], '"') == len(cell)-3 {
		cell = cell[2 : len(cell)-1] // Exports write ="007" to keep Excel from dropping the zeros.
	}
	return norm.NFC.String(strings.TrimSpace(cell))
}

// vocabulary maps words, in lower case, to their meanings.
type vocabulary[T any] map[string]T

func (v vocabulary[T]) with(meaning T, words string) vocabulary[T] {
	for word := range strings.SplitSeq(words, "|") {
		v[word] = meaning
	}
	return v
}

// find looks a cell up in any letter case, and allocates nothing.
func (v vocabulary[T]) find(cell string) (meaning T, found bool) {
	var lower [24]byte
	if len(cell) > len(lower) {
		return meaning, false
	}
	for i := range len(cell) {
		if lower[i] = cell[i]; cell[i]-'A' < 26 {
			lower[i] += 'a' - 'A'
		}
	}
	meaning, found = v[string(lower[:len(cell)])]
	return meaning, found
}

// absence says how surely a cell means that there is no value.
type absence uint8

const (
	present absence = iota
	// absentAmongValues is a mark such as NA, which in a column of text may be a word or a code.
	absentAmongValues
	absent
	// formulaError is absent, and more likely by mistake.
	formulaError
)

var absences = vocabulary[absence]{}.
	with(absentAmongValues, "na|n/a|n.a.|n/d|n.d.|k.a.|nan|nat|none|nil|unknown|missing|-|--|---|–|—|.|..|...|…|?|(blank)|0000-00-00|0000-00-00 00:00:00").
	with(absent, `null|<null>|(null)|\n|<na>|#n/a|#nv|#n/d`).
	with(formulaError, "#div/0!|#value!|#ref!|#name?|#num!|#null!|#spill!|#calc!|#error!|#wert!|#bezug!|#zahl!|#valeur!|#¡valor!|#¡div/0!|#valor!")

// marks are the user's own marks for no value.
type marks []string

func (m marks) absence(cell string) absence {
	if cell == "" {
		return absent
	}
	for _, mark := range m {
		if strings.TrimPrefix(cell, nativeNumber) == mark {
			return absent
		}
	}
	if last := cell[len(cell)-1]; last-'1' < 9 || last == '0' && cell[0] != '0' {
		return present
	}
	meaning, _ := absences.find(cell)
	return meaning
}

// truth is the meaning of a boolean. A plain one is no other word or code.
type truth struct{ value, plain bool }

var truths = vocabulary[truth]{}.
	with(truth{true, true}, "true|wahr|vrai|verdadero|verdadeiro|vero|waar").with(truth{false, true}, "false|falsch|faux|falso|onwaar").
	with(truth{true, false}, "yes|y|t|ja|oui|si|sí|sim").with(truth{false, false}, "no|n|f|nein|nee|non|não|nao")
