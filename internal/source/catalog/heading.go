package catalog

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// MaxNameBytes is the length at which PostgreSQL cuts a name.
const MaxNameBytes = 63

// PlainName turns a heading into a name that needs no quotes in a scenario: lower case, Latin letters
// without their accents, and one underscore between words. It returns "" if nothing is left.
func PlainName(heading string) string {
	var name []rune
	latin, apart := false, false
	heading = strings.NewReplacer("%", " pct ", "#", " no ", "ß", "ss").Replace(heading)
	for _, letter := range norm.NFKD.String(heading) {
		switch {
		case unicode.IsMark(letter) && latin, unicode.Is(unicode.Cf, letter), letter == '\'', letter == '’':
		case unicode.IsLetter(letter) || unicode.IsDigit(letter) || unicode.IsMark(letter):
			if apart && len(name) > 0 {
				name = append(name, '_')
			}
			name, latin, apart = append(name, unicode.ToLower(letter)), unicode.Is(unicode.Latin, letter), false
		default:
			apart = true
		}
	}
	return Shorten(norm.NFC.String(string(name)), MaxNameBytes)
}

// Shorten cuts a plain name to so many bytes.
func Shorten(name string, bytes int) string {
	return strings.TrimRight(Truncate(name, bytes), "_")
}

// Heading is what the column was called in the file that it was imported from, or else its name. An import
// keeps the heading as the comment, and numbers a name that is taken. Any other comment is no heading.
func (c *Column) Heading() string {
	plain := PlainName(c.comment)
	if plain != "" && (plain == c.Name || plain+"_" == strings.TrimRight(c.Name, "0123456789")) {
		return strings.TrimSpace(c.comment)
	}
	return c.Name
}

// Truncate cuts a text to at most so many bytes, and leaves no part of a character.
func Truncate(text string, bytes int) string {
	return strings.ToValidUTF8(text[:min(len(text), bytes)], "")
}
