package decode

import (
	"strings"
	"testing"
)

func TestSlipsAreExplainedWithTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"{\n\"a\": 1,\n}":            "line 2, column 7: not valid JSON: a trailing comma",
		"{\"a\": [1, 2, ]}":          "line 1, column 12: not valid JSON: a trailing comma",
		"{\n\"a\": 1, // one\n}":     "line 2, column 9: not valid JSON: JSON does not allow comments",
		"/* mine */ {}":              "line 1, column 1: not valid JSON: JSON does not allow comments",
		"{}\n# done":                 "line 2, column 1: not valid JSON: JSON does not allow comments",
		"{\n“a”: 1}":                 "line 2, column 1: not valid JSON: this quote is curly",
		"{\"a\": \"b”,\n\"c\": 1}":   "line 1, column 9: not valid JSON: this quote is curly",
		"{'a': 1}":                   "line 1, column 2: not valid JSON: JSON does not allow single quotes",
		"{\"a\": 1\n\"b\": 2}":       "line 2, column 1: not valid JSON: a comma is missing",
		"{name: 1}":                  "line 1, column 2: not valid JSON: the word name has no quotes",
		"{\"a\": town}":              "line 1, column 7: not valid JSON: the word town has no quotes",
		"{\"a\": {\"b\": 1,":         "the text ends too soon",
		"{\"a\": \"http://x, ]\" 1}": "invalid character '1'",
	} {
		if _, err := parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
