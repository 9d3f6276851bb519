package osmfile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/pgsiting/pgsiting/internal/fault"
)

var (
	kinds     = map[string]Kind{"node": Node, "way": Way, "relation": Relation}
	errNotOSM = fault.Input("it is not an OpenStreetMap extract; give a .pbf file, or XML whose outermost element is <osm>")
)

// xmlScanner reads the XML that the API, osmium, Overpass and JOSM write.
type xmlScanner struct {
	decoder *xml.Decoder
	element Element
	visit   func(*Element)
}

func scanXML(in io.Reader, visit func(*Element)) error {
	s := &xmlScanner{decoder: xml.NewDecoder(in), visit: visit}
	s.decoder.CharsetReader = func(label string, in io.Reader) (io.Reader, error) {
		encoding, err := htmlindex.Get(label)
		if err != nil {
			return nil, err
		}
		return encoding.NewDecoder().Reader(in), nil
	}
	// Files that were joined end to end have several outermost elements.
	for roots := 0; ; {
		token, err := s.decoder.Token()
		root, isStart := token.(xml.StartElement)
		syntax := new(xml.SyntaxError)
		switch {
		case roots == 0 && (errors.Is(err, io.EOF) || errors.As(err, &syntax) && !cutShort(err)):
			return errNotOSM
		case errors.Is(err, io.EOF):
			return nil
		case isStart && root.Name.Local == "osmChange":
			return fault.Input("it is a file of changes, and not a map; give an extract")
		case isStart && root.Name.Local != "osm":
			return errNotOSM
		case isStart:
			roots++
			err = s.children(s.read)
		}
		if cutShort(err) {
			return io.ErrUnexpectedEOF
		} else if err != nil {
			return err
		}
	}
}

func cutShort(err error) bool {
	syntax := new(xml.SyntaxError)
	return errors.As(err, &syntax) && strings.Contains(syntax.Msg, "unexpected EOF")
}

// children calls read for each child of the element that has just begun. It must read the child to its end.
func (s *xmlScanner) children(read func(xml.StartElement) error) error {
	for {
		token, err := s.decoder.Token()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.EndElement:
			return nil
		case xml.StartElement:
			if err := read(token); err != nil {
				return err
			}
		}
	}
}

func (s *xmlScanner) read(start xml.StartElement) (err error) {
	if start.Name.Local == "remark" {
		var remark string
		if err := s.decoder.DecodeElement(&remark, &start); err != nil || !strings.Contains(remark, "error") {
			return err
		}
		return fault.Input("Overpass stopped before it had sent everything (%.200q); ask it for a smaller area, or with a longer timeout", strings.TrimSpace(remark))
	}
	kind, isElement := kinds[start.Name.Local]
	switch {
	case !isElement || attribute(start, "action") == "delete":
		return s.decoder.Skip()
	case attribute(start, "visible") == "false":
		return errHistory
	}
	e := &s.element
	e.reset(kind)
	if e.ID, err = s.id(start, "id"); err != nil {
		return err
	}
	if kind == Node {
		var valid bool
		if e.Position, valid = positionOf(start); !valid {
			return s.at("node %d has no longitude and latitude on the earth", e.ID)
		}
	}
	if err := s.children(s.readPart); err != nil {
		return err
	}
	if len(e.Positions) != len(e.Nodes) {
		e.Positions = e.Positions[:0]
	}
	s.visit(e)
	return nil
}

func (s *xmlScanner) readPart(start xml.StartElement) error {
	e := &s.element
	switch start.Name.Local {
	case "tag":
		e.Tags = append(e.Tags, Tag{attribute(start, "k"), attribute(start, "v")})
	case "nd":
		id, err := s.id(start, "ref")
		if err != nil {
			return err
		}
		e.Nodes = append(e.Nodes, id)
		if len(start.Attr) > 1 {
			if at, valid := positionOf(start); valid {
				e.Positions = append(e.Positions, at)
			}
		}
	case "member":
		id, err := s.id(start, "ref")
		if err != nil {
			return err
		}
		e.Members = append(e.Members, Member{kinds[attribute(start, "type")], id, attribute(start, "role")})
	}
	return s.decoder.Skip()
}

func (s *xmlScanner) id(start xml.StartElement, name string) (int64, error) {
	id, err := strconv.ParseInt(attribute(start, name), 10, 64)
	if err != nil {
		return 0, s.at("<%s> has no whole number as its %s", start.Name.Local, name)
	}
	return id, nil
}

// at words a fault at the current line.
func (s *xmlScanner) at(format string, args ...any) error {
	line, _ := s.decoder.InputPos()
	return fmt.Errorf("line %d: %s", line, fmt.Sprintf(format, args...))
}

func positionOf(start xml.StartElement) (Position, bool) {
	lon, lonErr := strconv.ParseFloat(attribute(start, "lon"), 64)
	lat, latErr := strconv.ParseFloat(attribute(start, "lat"), 64)
	at, valid := position(lon, lat)
	return at, valid && cmp.Or(lonErr, latErr) == nil
}

func attribute(start xml.StartElement, name string) string {
	for _, attribute := range start.Attr {
		if attribute.Name.Local == name {
			return attribute.Value
		}
	}
	return ""
}
