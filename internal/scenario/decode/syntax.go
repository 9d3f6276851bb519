package decode

import (
	"bytes"
	"encoding/json"
	"regexp"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
)

var (
	bareWord    = regexp.MustCompile(`^[A-Za-z_]\w*`)
	curlyEnding = regexp.MustCompile(`[“”]\s*(:|,?\s*$|[}\]]|,\s*["“])`)
)

// explainSyntax words the slips that people make when they write JSON by hand.
func explainSyntax(data []byte, syntax *json.SyntaxError) error {
	at := max(0, int(syntax.Offset)-1)
	rest, before := data[at:], bytes.TrimRight(data[:at], " \t\r\n")
	begins := func(starts ...string) bool {
		for _, start := range starts {
			if bytes.HasPrefix(rest, []byte(start)) {
				return true
			}
		}
		return false
	}
	lineStart := bytes.LastIndexByte(data[:at], '\n') + 1
	wordStart := len(bytes.TrimRight(data[:at], "abcdefghijklmnopqrstuvwxyz"))
	cause := ""
	switch said, curly := syntax.Error(), curlyEnding.FindIndex(data[lineStart:at]); {
	case strings.Contains(said, "unexpected end"):
		cause = "the text ends too soon; close each {, [ and quote that is open"
	case curly != nil:
		at, cause = lineStart+curly[0], `this quote is curly, as word processors make them; type a straight one (")`
	case strings.Contains(said, "in string escape"):
		cause = `a backslash in text must be written twice (\\)`
	case strings.Contains(said, "in string") && begins("\n", "\r"):
		cause = "a text runs past the end of its line; close it with a quote"
	case strings.Contains(said, "in string"):
	case begins("}", "]") && bytes.HasSuffix(before, []byte(",")):
		at, cause = len(before)-1, "a trailing comma stands before the closing "+string(rest[:1])+", which JSON does not allow; remove the comma"
	case begins("//", "/*", "#", "--"):
		cause = "JSON does not allow comments; remove this comment"
	case begins("“", "”", "„", "‘", "’", "«"):
		cause = `this quote is curly, as word processors make them; type a straight one (")`
	case begins("'"):
		cause = `JSON does not allow single quotes; put names and text in double quotes (")`
	case begins("```"):
		cause = "this line is a code fence; remove it, and the one that matches it"
	case begins("\u00a0"):
		cause = "this is a no-break space, as in text copied from a web page; type a plain space"
	case begins(`"`, "{", "[") && strings.Contains(said, "after") && bytes.ContainsAny(data[len(before):at], " \n") &&
		!strings.HasSuffix(said, "after object key") && !strings.Contains(said, "top-level"):
		cause = "a comma is missing before this; add one after the previous value"
	case bareWord.Match(data[wordStart:]) && (strings.Contains(said, "looking for beginning") || strings.Contains(said, "in literal")) && len(before) > 0:
		at, cause = wordStart, "the word "+string(bareWord.Find(data[wordStart:]))+" has no quotes; put it in double quotes, unless it is true, false or null, in lower case"
	}
	if cause == "" {
		return fault.Input("%s: not valid JSON: %w", position(data, at), syntax)
	}
	return fault.Input("%s: not valid JSON: %s", position(data, at), cause)
}
