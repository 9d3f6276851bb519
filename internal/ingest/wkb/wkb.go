// Package wkb names the types of well-known binary geometry, and reads the start of it.
package wkb

import (
	"encoding/binary"
	"encoding/hex"
	"math/bits"

	"github.com/pgsiting/pgsiting/internal/db"
)

// The numbers of the types. Adding Multi to one of the first three gives its multiple form.
const (
	Point = 1 + iota
	Line
	Polygon
	Collection = 7
	Multi      = 3
)

// Names are those of PostGIS, by number. The first is for any type.
var Names = [...]db.Fragment{"Geometry", "Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection"}

// Types is a set of types, in which bit n stands for number n.
type Types uint8

// Common returns the number of the narrowest type that holds them all, or 0 if only any type does.
func (t Types) Common() int {
	switch least := bits.TrailingZeros8(uint8(t)); {
	case t == 0:
	case t == 1<<least:
		return least
	case least <= Polygon && t == 1<<least|1<<(least+Multi):
		return least + Multi
	}
	return 0
}

// SplitHex reads a two-dimensional shape in hexadecimal, as PostGIS prints it, as far as its body. The type is 0 for any other text.
func SplitHex(text string) (number, srid int, body string) {
	const hasSRID = 0x20000000
	var head [9]byte
	if len(text) < 2*len(head) || text[:2] != "01" {
		return 0, 0, ""
	} else if _, err := hex.Decode(head[:], []byte(text[:2*len(head)])); err != nil {
		return 0, 0, ""
	}
	switch word := binary.LittleEndian.Uint32(head[1:]); {
	case word&^hasSRID > Collection:
		return 0, 0, ""
	case word&hasSRID != 0:
		return int(word &^ hasSRID), int(binary.LittleEndian.Uint32(head[5:])), text[18:]
	default:
		return int(word), 0, text[10:]
	}
}
