package tabular

import (
	"regexp"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
)

var (
	separatorLine  = regexp.MustCompile(`^"?(?i:sep)=([^\r\n"])"?[,;\t]*[\r\n]`)
	separatorNames = map[byte]string{'\t': "tabs", ';': "semicolons", '|': "bars", ',': "commas", ' ': "spaces"}
)

// findSeparator takes the separator that is asked for or that a sep= line names, or else the one that gives
// the most records of one length. Of equals, the comma is last, since it also stands within numbers and names.
func (s *source) findSeparator(asked string) error {
	if asked != "" {
		if named, ok := map[string]string{"tab": "\t", `\t`: "\t", "space": " ", "comma": ",", "semicolon": ";"}[strings.ToLower(asked)]; ok {
			asked = named
		}
		if len(asked) != 1 || strings.ContainsAny(asked, "\"\r\n") {
			return fault.Input("--separator: %q cannot part cells; give one character such as ';', or tab or space", asked)
		}
		s.separator = asked[0]
		return nil
	}
	s.separator = ','
	head, err := s.head()
	if err != nil {
		return err
	}
	if named := separatorLine.FindStringSubmatch(head.text); named != nil && len(named[1]) == 1 {
		s.separator = named[1][0]
		return nil
	}
	best := 0
	for _, separator := range []byte("\t;|, ") {
		records := &scanner{text: head.text, separator: separator, next: 1}
		lengths, most, values := map[int]int{}, 0, true
		for count := 0; count < sampleRows && records.scan(); count++ {
			if length := len(records.cells); length > 1 && !strings.HasPrefix(records.cells[0], "SRID=") {
				lengths[length]++
				most = max(most, lengths[length])
				values = values && (count == 0 || isValue(records.cells[length-1]))
			} else if records.cells[0] != "" && separator == ' ' {
				values = false
			}
		}
		// Spaces part the words of a single column too, so they count only in a regular table that ends in numbers.
		if most > best && (separator != ' ' || best == 0 && values && len(lengths) == 1) {
			best, s.separator = most, separator
		}
	}
	return nil
}

// head returns the first chunk.
func (s *source) head() (first chunk, err error) {
	err = s.chunks(func(c chunk) bool {
		first = c
		return false
	})
	return first, err
}
