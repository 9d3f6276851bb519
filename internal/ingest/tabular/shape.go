package tabular

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"math"
	"regexp"
	"strings"

	"github.com/pgsiting/pgsiting/internal/ingest/wkb"

	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/geojson"
	"github.com/twpayne/go-geom/encoding/wkt"
)

var (
	shapeTypes = func() vocabulary[int] {
		types := vocabulary[int]{}
		for number, name := range wkb.Names[1:] {
			types[strings.ToLower(string(name))] = number + 1
		}
		return types
	}()
	geoJSONType = regexp.MustCompile(`"type"\s*:\s*"(\w+)"`)
)

// splitSRID takes the SRID=4326; off extended WKT. The SRID is 0 if there is none.
func splitSRID(cell string) (srid int, rest string) {
	if len(cell) > 5 && strings.EqualFold(cell[:5], "SRID=") {
		code, rest, _ := strings.Cut(cell[5:], ";")
		n, _ := parseNumber(code, point)
		return int(n.exact), strings.TrimSpace(rest)
	}
	return 0, cell
}

// kindOf returns the type of a cell that begins as WKT, WKB or GeoJSON does, or 0.
func kindOf(cell string) wkb.Types {
	number, _, _ := wkb.SplitHex(cell)
	if _, rest := splitSRID(cell); number == 0 && cell[0] == '{' {
		if match := geoJSONType.FindStringSubmatch(cell); match != nil {
			number, _ = shapeTypes.find(match[1])
		}
	} else if end := strings.IndexAny(rest[:min(len(rest), 20)], " ("); number == 0 && end > 0 {
		// Point Reyes is no point.
		if body := strings.TrimLeft(rest[end:], " ZMzm"); strings.EqualFold(body, "EMPTY") || strings.HasPrefix(body, "(") && strings.ContainsAny(body, "0123456789") {
			number, _ = shapeTypes.find(rest[:end])
		}
	}
	return wkb.Types(1<<number) &^ 1
}

// maxNesting is far more brackets within brackets than any real shape has.
const maxNesting = 16

// parseShape reads WKT or GeoJSON.
func parseShape(cell string) (shape geom.T, err error) {
	depth := 0
	for _, c := range []byte(cell) {
		switch c {
		case ')', ']':
			depth--
		case '(', '[':
			if depth++; depth > maxNesting {
				return nil, errors.New("it is nested too deeply")
			}
		}
	}
	defer func() {
		if recover() != nil { // The WKT parser asserts its state by panics.
			err = errors.New("it is malformed")
		}
	}()
	if strings.HasPrefix(cell, "{") {
		err = geojson.Unmarshal([]byte(cell), &shape)
		return shape, err
	}
	return wkt.Unmarshal(cell)
}

// wkbWriter appends two-dimensional WKB. It leaves out the SRID, which the column's type supplies.
type wkbWriter struct {
	bytes []byte
	// swap is set where the file has y before x.
	swap bool
	// outside is set by a coordinate that cannot be degrees.
	outside bool
}

func (w *wkbWriter) count(n int) { w.bytes = binary.LittleEndian.AppendUint32(w.bytes, uint32(n)) }

func (w *wkbWriter) begin(wkbType int) {
	w.bytes = append(w.bytes, 1)
	w.count(wkbType)
}

func (w *wkbWriter) xy(x, y float64) {
	if w.swap {
		x, y = y, x
	}
	w.outside = w.outside || !onEarth(x, y)
	w.bytes = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(w.bytes, math.Float64bits(x)), math.Float64bits(y))
}

func (w *wkbWriter) line(flat []float64, stride int) {
	w.count(len(flat) / max(1, stride))
	for at := 0; at < len(flat); at += stride {
		w.xy(flat[at], flat[at+1])
	}
}

func (w *wkbWriter) parts(wkbType, count int, part func(int) geom.T) {
	w.begin(wkbType)
	w.count(count)
	for i := range count {
		w.shape(part(i))
	}
}

func (w *wkbWriter) shape(shape geom.T) {
	switch s := shape.(type) {
	case *geom.Point:
		if w.begin(wkb.Point); s.Empty() {
			w.bytes = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(w.bytes, math.Float64bits(math.NaN())), math.Float64bits(math.NaN()))
		} else {
			w.xy(s.X(), s.Y())
		}
	case *geom.LineString:
		w.begin(wkb.Line)
		w.line(s.FlatCoords(), s.Stride())
	case *geom.Polygon:
		w.begin(wkb.Polygon)
		w.count(s.NumLinearRings())
		for i := range s.NumLinearRings() {
			w.line(s.LinearRing(i).FlatCoords(), s.Stride())
		}
	case *geom.MultiPoint:
		w.parts(wkb.Point+wkb.Multi, s.NumPoints(), func(i int) geom.T { return s.Point(i) })
	case *geom.MultiLineString:
		w.parts(wkb.Line+wkb.Multi, s.NumLineStrings(), func(i int) geom.T { return s.LineString(i) })
	case *geom.MultiPolygon:
		w.parts(wkb.Polygon+wkb.Multi, s.NumPolygons(), func(i int) geom.T { return s.Polygon(i) })
	case *geom.GeometryCollection:
		w.parts(wkb.Collection, s.NumGeoms(), s.Geom)
	}
}

// cell appends the shape in a cell, as the column's type.
func (w *wkbWriter) cell(cell string, columnType, srid int) (err error) {
	kind := kindOf(cell)
	if kind == 0 {
		return errors.New("it is not WKT, WKB or GeoJSON")
	}
	if columnType != 0 && kind != 1<<columnType {
		w.begin(columnType)
		w.count(1)
	}
	own, rest := splitSRID(cell)
	wkbType, hexSRID, body := wkb.SplitHex(cell)
	if own = max(own, hexSRID); own != 0 && own != srid {
		return errors.New("its SRID is not that of the others")
	}
	if wkbType != 0 {
		w.begin(wkbType)
		w.bytes, err = hex.AppendDecode(w.bytes, []byte(body))
		return err
	}
	if open := strings.IndexByte(rest, '('); kind == 1<<wkb.Point && open > 0 && strings.HasSuffix(rest, ")") {
		first, second, _ := strings.Cut(rest[open+1:len(rest)-1], " ")
		x, xOK := parseDigitsSigned(first)
		if y, yOK := parseDigitsSigned(second); xOK && yOK { // The usual point needs no parser.
			w.begin(wkb.Point)
			w.xy(x, y)
			return nil
		}
	}
	shape, err := parseShape(rest)
	if err == nil {
		w.shape(shape)
	}
	return err
}

func parseDigitsSigned(text string) (float64, bool) {
	n, ok := parseNumber(text, point)
	return n.value, ok && n.form&^hasDecimals == 0 && !strings.Contains(text, " ") && !math.IsInf(n.value, 0)
}
