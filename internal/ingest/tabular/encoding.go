package tabular

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
)

// markedEncoding returns the encoding that a byte-order mark, or the zeros of UTF-16, show. Its name is "" if none does.
func markedEncoding(head []byte) (name string, _ encoding.Encoding) {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch has := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }; {
	case has("\xef\xbb\xbf"):
		return "UTF-8", nil
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		return "UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\xff\xfe"), has("\xfe\xff"), zeros[1] > len(head)/4 && zeros[0] <= zeros[1]/8:
		return "UTF-16", utf.UTF16(utf.LittleEndian, utf.UseBOM)
	case zeros[0] > len(head)/4 && zeros[1] <= zeros[0]/8:
		return "UTF-16", utf.UTF16(utf.BigEndian, utf.UseBOM)
	}
	return "", nil
}

// latinPages are the code pages for Latin letters, each with the letters of the languages that are written in it.
var latinPages = []struct {
	name      string
	page      *charmap.Charmap
	alphabets []string
}{
	{"windows-1252", charmap.Windows1252, western},
	{"windows-1250", charmap.Windows1250, central},
	{"iso-8859-2", charmap.ISO8859_2, central},
	{"windows-1254", charmap.Windows1254, []string{"çğıiöşüâîû"}},
	{"windows-1257", charmap.Windows1257, []string{"ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"}},
	{"macintosh", charmap.Macintosh, western},
	{"cp850", charmap.CodePage850, western},
}

var (
	western = []string{"äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíóúñü", "ãõáàâéêíóôúçü", "àèéìòùç", "àçèéíïòóúü", "æøåäöéü", "áðéíóúýþæö", "éëïöüè"}
	central = []string{"ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"}
)

// Signs that any of those languages uses: within a word, and only outside one.
const innerSigns, outerSigns = "’´–—·\u00a0", "‘“”„«»…•°ºª€£§©®™²³µ±×½¼¾¿¡"

// byteUse is what a whole file shows about the bytes above ASCII.
type byteUse struct {
	// seen, inside and afterLower mark those that occur at all, between two ASCII letters, and after a small one.
	seen, inside, afterLower [256]bool
	// longestRun is the most in a row, and besideLetter is set if any touches an ASCII letter.
	longestRun   int
	besideLetter bool
	// sound counts the characters that are valid UTF-8, and broken the bytes that are not.
	sound, broken int
	// first is the text around the first broken byte.
	first place
}

func surveyBytes(ctx context.Context, reader io.Reader) (*byteUse, error) {
	use, buffered := new(byteUse), bufio.NewReader(reader)
	isLetter := func(c byte) bool { return (c|0x20)-'a' < 26 }
	var (
		word                 []byte
		row, run, unfinished = 1, 0, 0
		previous             byte
	)
	for count := 0; ; count++ {
		c, err := buffered.ReadByte()
		if errors.Is(err, io.EOF) {
			return use, nil
		} else if err != nil || count%(1<<20) == 0 && ctx.Err() != nil {
			return nil, errors.Join(err, ctx.Err())
		}
		if c == '\r' || c == '\n' && previous != '\r' {
			row++
		}
		if word = append(word, c); len(word) > 30 || strings.IndexByte(cellEnds, c) >= 0 {
			word = word[:0]
		}
		if run++; c < utf8.RuneSelf {
			run, previous = 0, c
			continue
		}
		ahead, _ := buffered.Peek(20) // A fault in reading comes again with the next byte.
		next := append(ahead[:min(1, len(ahead)):min(1, len(ahead))], 0)[0]
		use.seen[c], use.longestRun = true, max(use.longestRun, run)
		use.inside[c] = use.inside[c] || isLetter(previous) && isLetter(next)
		use.afterLower[c] = use.afterLower[c] || previous-'a' < 26
		use.besideLetter = use.besideLetter || isLetter(previous) || isLetter(next)
		if previous = c; unfinished > 0 {
			unfinished--
		} else if _, size := utf8.DecodeRune(append([]byte{c}, ahead[:min(3, len(ahead))]...)); size > 1 {
			use.sound, unfinished = use.sound+1, size-1
		} else if use.broken++; use.broken == 1 {
			if end := bytes.IndexAny(ahead, cellEnds); end >= 0 {
				ahead = ahead[:end]
			}
			use.first = place{row, string(word) + string(ahead)}
		}
	}
}

const cellEnds = ",;\t\r\n\""

// spells returns the characters that the bytes are in a code page, if they could be those of one language.
func (u *byteUse) spells(page *charmap.Charmap, alphabets []string) (characters string, plausible bool) {
	var letters []rune
	for c := utf8.RuneSelf; c < len(u.seen); c++ {
		if !u.seen[c] {
			continue
		}
		r := page.DecodeByte(byte(c))
		switch characters += string(r); {
		case strings.ContainsRune(innerSigns, r), strings.ContainsRune(outerSigns, r) && !u.inside[c]:
		case unicode.IsUpper(r) && u.afterLower[c], !u.besideLetter:
			return "", false
		default:
			letters = append(letters, unicode.ToLower(r))
		}
	}
	return characters, u.longestRun <= 3 && slices.ContainsFunc(alphabets, func(alphabet string) bool {
		return !slices.ContainsFunc(letters, func(r rune) bool { return !strings.ContainsRune(alphabet, r) })
	})
}

// findCodePage settles the encoding of a file that is not UTF-8, if all the code pages in which it
// spells some language read it alike. Otherwise it asks.
func (s *source) findCodePage(ctx context.Context, declaredUTF8 bool) (name string, err error) {
	reader, _, err := s.open()
	if err != nil {
		return "", err
	}
	use, err := surveyBytes(ctx, reader)
	if err != nil {
		return "", err
	}
	if declaredUTF8 || use.sound >= use.broken {
		return "", fault.Input("row %d: the file is UTF-8, but %q has a byte of another encoding; type that value again, or name the file's code page with --encoding",
			use.first.row, strings.ToValidUTF8(use.first.text, "\ufffd"))
	}
	var names, readings []string
	for _, latin := range latinPages {
		if characters, ok := use.spells(latin.page, latin.alphabets); ok && !slices.Contains(readings, characters) {
			names, readings = append(names, latin.name), append(readings, characters)
		}
	}
	// Names from several western languages together may happen to spell another language in another code page.
	if characters, ok := use.spells(charmap.Windows1252, []string{strings.Join(western, "")}); ok && len(names) == 1 && characters != readings[0] {
		names = []string{"windows-1252", names[0]}
	}
	if len(names) == 1 && use.sound == 0 {
		s.encoding, err = ingest.Encoding(names[0])
		return names[0], err
	}
	if len(names) < 2 {
		names = []string{"windows-1252", "windows-1250", "macintosh"}
		if use.longestRun > 3 {
			names = []string{"windows-1251", "windows-1253", "windows-1256", "gbk", "big5", "shift_jis", "euc-kr"}
		}
	}
	var choices []string
	for _, name := range names {
		page, _ := ingest.Encoding(name) // Each is known.
		if text, err := page.NewDecoder().String(use.first.text); err == nil {
			choices = append(choices, fmt.Sprintf("%q with --encoding %s", strings.TrimSuffix(text, "\ufffd"), name)) // The excerpt may end within a character.
		}
	}
	return "", fault.Input("the file is not UTF-8, and does not show its code page; name it, or save the file as UTF-8. Row %d reads %s",
		use.first.row, strings.Join(choices, ", "))
}
