package db

import (
	"encoding/hex"
	"math"
	"reflect"
	"strconv"
)

// AppendCopyValue adds a value in the text format of COPY: nil, text, a bool, an integer, a float, a pointer to one
// of these, or EWKB in a []byte. NaN and infinities are NULL.
func AppendCopyValue(line []byte, value any) []byte {
	const null = `\N`
	v := reflect.Indirect(reflect.ValueOf(value))
	switch {
	case !v.IsValid():
		return append(line, null...)
	case v.CanFloat():
		if math.IsNaN(v.Float()) || math.IsInf(v.Float(), 0) {
			return append(line, null...)
		}
		return strconv.AppendFloat(line, v.Float(), 'g', -1, 64)
	case v.CanInt():
		return strconv.AppendInt(line, v.Int(), 10)
	case v.Kind() == reflect.Bool:
		return strconv.AppendBool(line, v.Bool())
	case v.Kind() == reflect.String:
		return appendText(line, v.String())
	case v.IsNil():
		return append(line, null...)
	}
	return hex.AppendEncode(line, v.Bytes())
}

func appendText(line []byte, text string) []byte {
	for i := range len(text) {
		switch c := text[i]; c {
		case '\\':
			line = append(line, `\\`...)
		case '\t':
			line = append(line, `\t`...)
		case '\n':
			line = append(line, `\n`...)
		case '\r':
			line = append(line, `\r`...)
		default:
			line = append(line, c)
		}
	}
	return line
}
