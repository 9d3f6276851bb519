package decode

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/pgsiting/pgsiting/internal/fault"
)

const maxDepth = 32

// toUTF8 decodes UTF-16, which a byte-order mark or JSON's leading ASCII character betrays,
// and drops any mark.
func toUTF8(data []byte) ([]byte, error) {
	var err error
	switch {
	case len(data) < 2:
	case data[0] == 0xFE && data[1] == 0xFF, data[0] == 0 && data[1] != 0:
		data, err = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Bytes(data)
	case data[0] == 0xFF && data[1] == 0xFE, data[0] != 0 && data[1] == 0:
		data, err = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Bytes(data)
	}
	if err != nil {
		return nil, fault.Input("the text is not valid UTF-16: %w; save it as UTF-8", err)
	}
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	for at := 0; at < len(data); {
		r, size := utf8.DecodeRune(data[at:])
		if r == 0 || r == utf8.RuneError && size == 1 {
			return nil, fault.Input("%s: the text is not UTF-8 or UTF-16; save it as UTF-8", position(data, at))
		}
		at += size
	}
	return data, nil
}

// parse reads one JSON value, keeping numbers as written and refusing repeated keys.
func parse(data []byte) (any, error) {
	data, err := toUTF8(data)
	if err != nil {
		return nil, err
	}
	if len(bytes.TrimSpace(data)) == 0 {
		return nil, fault.Input("the text is empty; it should hold a JSON object")
	}
	var syntax *json.SyntaxError
	if err := json.Unmarshal(data, new(json.RawMessage)); errors.As(err, &syntax) {
		return nil, explainSyntax(data, syntax)
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	value, err := readValue(decoder, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fault.Input("%s: %w", position(data, int(decoder.InputOffset())), err)
	}
	return value, nil
}

func readValue(decoder *json.Decoder, depth int) (any, error) {
	if depth > maxDepth {
		return nil, fmt.Errorf("values are nested over %d deep; no setting is", maxDepth)
	}
	token, err := decoder.Token()
	if err != nil {
		return nil, err
	}
	if token != json.Delim('{') && token != json.Delim('[') {
		return token, nil
	}
	object, list := map[string]any{}, []any{}
	for decoder.More() {
		var key json.Token
		if token == json.Delim('{') {
			if key, err = decoder.Token(); err != nil {
				return nil, err
			}
			if _, seen := object[fmt.Sprint(key)]; seen {
				return nil, fmt.Errorf("%q is given twice; keep one", key)
			}
		}
		value, err := readValue(decoder, depth+1)
		if err != nil {
			return nil, err
		}
		if key != nil {
			object[fmt.Sprint(key)] = value
		} else {
			list = append(list, value)
		}
	}
	_, err = decoder.Token()
	if token == json.Delim('{') {
		return object, err
	}
	return list, err
}

func position(data []byte, offset int) string {
	before := data[:min(offset, len(data))]
	line := before[bytes.LastIndexByte(before, '\n')+1:]
	return fmt.Sprintf("line %d, column %d", bytes.Count(before, []byte("\n"))+1, utf8.RuneCount(line)+1)
}
