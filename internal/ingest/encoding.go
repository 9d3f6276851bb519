package ingest

import (
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"

	"github.com/pgsiting/pgsiting/internal/fault"
)

// Encoding returns the encoding that --encoding names, or nil for UTF-8.
func Encoding(name string) (encoding.Encoding, error) {
	label := strings.ToLower(name)
	if usual, ok := map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "cp874": "windows-874",
		"macroman": "macintosh", "mac-roman": "macintosh", "latin-1": "latin1", "utf16": "utf-16"}[label]; ok {
		label = usual
	}
	found, err := htmlindex.Get(label)
	if err != nil {
		found, _ = ianaindex.IANA.Encoding(label) // It is nil after an error.
	}
	switch found {
	case nil, encoding.Replacement:
		return nil, fault.Input("--encoding: %q is not known; give a name such as windows-1252, windows-1251, gbk, shift_jis or utf-8", name)
	case unicode.UTF8:
		return nil, nil
	}
	return found, nil
}
