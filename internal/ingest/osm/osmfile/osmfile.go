// Package osmfile reads the elements of an OpenStreetMap file: PBF, or XML that may be packed with gzip or bzip2.
package osmfile

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"regexp"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
)

// Kind tells nodes, ways and relations apart. Each kind has ids of its own.
type Kind byte

// The kinds, as the letters that begin an element's short name, such as w123.
const (
	Node     Kind = 'n'
	Way      Kind = 'w'
	Relation Kind = 'r'
)

// Position is a longitude and a latitude in units of 1e-7 degrees, which is all that OpenStreetMap keeps.
type Position struct{ Lon, Lat int32 }

// PerDegree is the number of a [Position]'s units in a degree.
const PerDegree = 1e7

// Tag is a key with its value.
type Tag struct{ Key, Value string }

// Member is an element's place in a relation.
type Member struct {
	Kind Kind
	ID   int64
	Role string
}

// Element is a node, a way or a relation.
type Element struct {
	Kind Kind
	ID   int64
	Tags []Tag
	// Position is a node's.
	Position Position
	// Nodes are a way's. Positions has one for each in a file that repeats them there, and is otherwise empty.
	Nodes     []int64
	Positions []Position
	Members   []Member
}

func (e *Element) reset(kind Kind) {
	*e = Element{Kind: kind, Tags: e.Tags[:0], Nodes: e.Nodes[:0], Positions: e.Positions[:0], Members: e.Members[:0]}
}

// position rounds degrees, and reports whether they lie on the earth.
func position(lon, lat float64) (Position, bool) {
	if !(lon >= -180 && lon <= 180 && lat >= -90 && lat <= 90) {
		return Position{}, false
	}
	return Position{round(lon * PerDegree), round(lat * PerDegree)}, true
}

func round(units float64) int32 {
	if units < 0 {
		return int32(units - 0.5)
	}
	return int32(units + 0.5)
}

var osmRoot = regexp.MustCompile(`^(?:\x{FEFF}|\s|<\?[^>]*>|(?s:<!--.*?-->))*<osm(Change)?[\s>]`)

// Recognise reports whether a file that begins with these bytes is OpenStreetMap's. Packing by bzip2 hides that.
func Recognise(head []byte) bool {
	if isGzip(head) {
		if unpacked, err := gzip.NewReader(bytes.NewReader(head)); err == nil {
			head, _ = io.ReadAll(io.LimitReader(unpacked, 4096)) // The head ends in the middle of the stream.
		}
	}
	return isPBF(head) || osmRoot.Match(head)
}

func isGzip(head []byte) bool { return bytes.HasPrefix(head, []byte{0x1f, 0x8b}) }

func isPBF(head []byte) bool {
	return bytes.HasPrefix(head, []byte{0, 0}) && bytes.Contains(head[:min(len(head), 64)], []byte("\x0a\x09OSMHeader"))
}

// Scan calls visit for each element, in the order of the file. The element's slices are used again
// for the next one. progress is told how many of the file's bytes have been read.
//
// Whatever is wrong with the file is an error of the user's, which does not name it.
func Scan(ctx context.Context, file io.Reader, progress func(read int64), visit func(*Element)) error {
	var packed, unpacked int64
	in := bufio.NewReaderSize(counter{file, func(n int) error {
		packed += int64(n)
		progress(packed)
		return ctx.Err()
	}}, 1<<16)
	grew := func(n int) error {
		unpacked += int64(n)
		return ingest.CheckUnpacked(packed, unpacked)
	}
	head, _ := in.Peek(64) // A shorter file fails below.
	if isGzip(head) {
		content, err := gzip.NewReader(in)
		if err != nil {
			return explain(err)
		}
		in = bufio.NewReaderSize(counter{content, grew}, 1<<16)
	} else if bytes.HasPrefix(head, []byte("BZh")) {
		in = bufio.NewReaderSize(counter{bzip2.NewReader(in), grew}, 1<<16)
	}
	var err error
	if head, _ = in.Peek(64); isPBF(head) {
		err = scanPBF(in, grew, visit)
	} else {
		err = scanXML(in, visit)
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return explain(err)
}

func explain(err error) error {
	switch {
	case err == nil || fault.IsInput(err):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF):
		return fault.Input("it is cut short, as by a download that stopped; get the file again")
	}
	return fault.Input("it is damaged or cut short (%w); get the file again", err)
}

var errHistory = fault.Input("it holds the map's history, and not the map at one time; take an ordinary extract, or make one with osmium time-filter")

// counter reports each read, and fails if the report does.
type counter struct {
	io.Reader
	report func(n int) error
}

func (c counter) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	if refusal := c.report(n); refusal != nil {
		return 0, refusal
	}
	return n, err
}
