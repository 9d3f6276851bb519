package osmfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/pgsiting/pgsiting/internal/fault"
)

// The format's own limits on a block's header and on its content, packed or not.
const (
	maxHeaderBytes = 64 << 10
	maxBlockBytes  = 32 << 20
)

var errMalformed = errors.New("a block is malformed")

// pbfScanner reads the PBF format: a series of blocks, each a protocol buffer with a table of its strings.
// The fields' numbers are those of the format's fileformat.proto and osmformat.proto.
//
// The usual library, paulmach/osm, panics on some files in goroutines of its own, where nothing can
// recover, and links to the system's zlib wherever cgo is on.
type pbfScanner struct {
	wire
	visit   func(*Element)
	element Element
	// These belong to the current block. Its coordinates are offset + granularity × value, in nanodegrees.
	strings                           []string
	granularity, lonOffset, latOffset int64
	// lists has the repeated fields of the current element, by their numbers.
	lists [11][]uint64
}

// scanPBF tells grew of the bytes that it unpacks.
func scanPBF(in io.Reader, grew func(int) error, visit func(*Element)) error {
	s := &pbfScanner{visit: visit}
	for s.err == nil {
		var size uint32
		if err := binary.Read(in, binary.BigEndian, &size); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		var (
			kind      string
			blockSize uint64
		)
		for number, f := range s.fields(s.read(in, uint64(size), maxHeaderBytes)) {
			switch number {
			case 1:
				kind = string(f.bytes)
			case 3:
				blockSize = f.number
			}
		}
		content := s.unpack(s.read(in, blockSize, maxBlockBytes))
		s.fail(grew(len(content)))
		switch kind {
		case "OSMHeader":
			s.checkFeatures(content)
		case "OSMData":
			s.block(content)
		default:
			// To skip it, as the format allows, could be to lose roads to a damaged name.
			s.fail(fmt.Errorf("a block is of the unknown kind %.20q", kind))
		}
	}
	return s.err
}

func (s *pbfScanner) read(in io.Reader, size, limit uint64) []byte {
	if size > limit {
		s.fail(errMalformed)
	}
	if s.err != nil {
		return nil
	}
	content := make([]byte, size)
	_, err := io.ReadFull(in, content)
	s.fail(err)
	return content
}

func (s *pbfScanner) unpack(blob []byte) []byte {
	for number, f := range s.fields(blob) {
		switch number {
		case 1:
			return f.bytes
		case 3:
			var content []byte
			packed, err := zlib.NewReader(bytes.NewReader(f.bytes))
			if err == nil {
				content, err = io.ReadAll(io.LimitReader(packed, maxBlockBytes+1))
			}
			if err != nil || len(content) > maxBlockBytes {
				s.fail(errors.New("a block cannot be unpacked"))
			}
			return content
		case 4, 5, 6, 7:
			s.fail(fault.Input("its blocks are packed with something other than zlib; rewrite it with osmium cat"))
		}
	}
	s.fail(errMalformed)
	return nil
}

func (s *pbfScanner) checkFeatures(header []byte) {
	const requiredFeatures = 4
	for number, f := range s.fields(header) {
		switch feature := string(f.bytes); {
		case number != requiredFeatures, feature == "OsmSchema-V0.6", feature == "DenseNodes", feature == "LocationsOnWays":
		case feature == "HistoricalInformation":
			s.fail(errHistory)
		default:
			s.fail(fault.Input("it needs the PBF feature %.40q, which pgsiting lacks; rewrite it with osmium cat", feature))
		}
	}
}

func (s *pbfScanner) block(content []byte) {
	s.strings, s.granularity, s.lonOffset, s.latOffset = s.strings[:0], 100, 0, 0
	var groups [][]byte
	for number, f := range s.fields(content) {
		switch number {
		case 1:
			for _, text := range s.fields(f.bytes) {
				s.strings = append(s.strings, string(text.bytes))
			}
		case 2:
			groups = append(groups, f.bytes)
		case 17:
			s.granularity = int64(f.number)
		case 19:
			s.latOffset = int64(f.number)
		case 20:
			s.lonOffset = int64(f.number)
		}
	}
	for _, group := range groups {
		for number, f := range s.fields(group) {
			switch number {
			case 1:
				s.node(f.bytes)
			case 2:
				s.denseNodes(f.bytes)
			case 3:
				s.way(f.bytes)
			case 4:
				s.relation(f.bytes)
			}
		}
	}
}

// gather reads a message into lists. Every field of an element but its metadata is a number or a list of them.
func (s *pbfScanner) gather(message []byte) {
	const info, denseInfo = 4, 5
	for k := range s.lists {
		s.lists[k] = s.lists[k][:0]
	}
	for number, f := range s.fields(message) {
		if int(number) < len(s.lists) && number != info && number != denseInfo {
			s.lists[number] = s.numbers(s.lists[number], f)
		}
	}
}

// require notes a fault unless the condition holds, and reports whether all is well.
func (s *pbfScanner) require(condition bool) bool {
	if !condition {
		s.fail(errMalformed)
	}
	return s.err == nil
}

// begin reads a node, a way or a relation as far as they are alike.
func (s *pbfScanner) begin(kind Kind, message []byte) bool {
	s.gather(message)
	ids, keys, values := s.lists[1], s.lists[2], s.lists[3]
	if !s.require(len(ids) == 1 && len(keys) == len(values)) {
		return false
	}
	s.element.reset(kind)
	s.element.ID = int64(ids[0])
	for k, key := range keys {
		s.element.Tags = append(s.element.Tags, Tag{s.text(key), s.text(values[k])})
	}
	return true
}

func (s *pbfScanner) text(index uint64) string {
	if !s.require(index < uint64(len(s.strings))) {
		return ""
	}
	return s.strings[index]
}

func (s *pbfScanner) position(lon, lat int64) (Position, bool) {
	degrees := func(offset, value int64) float64 {
		return (float64(offset) + float64(s.granularity)*float64(value)) / 1e9
	}
	return position(degrees(s.lonOffset, lon), degrees(s.latOffset, lat))
}

func (s *pbfScanner) emitNode(id, lon, lat int64) {
	var valid bool
	s.element.ID = id
	if s.element.Position, valid = s.position(lon, lat); !valid {
		s.fail(fmt.Errorf("node %d has no longitude and latitude on the earth", id))
	}
	s.emit()
}

func (s *pbfScanner) emit() {
	if s.err == nil {
		s.visit(&s.element)
	}
}

// signed decodes a number that may be negative.
var signed = protowire.DecodeZigZag

func (s *pbfScanner) node(message []byte) {
	if s.begin(Node, message) && s.require(len(s.lists[8]) == 1 && len(s.lists[9]) == 1) {
		s.emitNode(signed(s.lists[1][0]), signed(s.lists[9][0]), signed(s.lists[8][0]))
	}
}

// denseNodes reads nodes that are each given as the difference from the last. Their tags are in one list, with a 0 after each node's.
func (s *pbfScanner) denseNodes(message []byte) {
	s.gather(message)
	ids, lats, lons, tags := s.lists[1], s.lists[8], s.lists[9], s.lists[10]
	s.require(len(lats) == len(ids) && len(lons) == len(ids))
	var id, lon, lat int64
	for k := 0; k < len(ids) && s.err == nil; k++ {
		s.element.reset(Node)
		for len(tags) > 0 && tags[0] != 0 && s.require(len(tags) > 1) {
			s.element.Tags, tags = append(s.element.Tags, Tag{s.text(tags[0]), s.text(tags[1])}), tags[2:]
		}
		tags = tags[min(1, len(tags)):]
		id, lon, lat = id+signed(ids[k]), lon+signed(lons[k]), lat+signed(lats[k])
		s.emitNode(id, lon, lat)
	}
}

func (s *pbfScanner) way(message []byte) {
	if !s.begin(Way, message) {
		return
	}
	e, nodes, lats, lons := &s.element, s.lists[8], s.lists[9], s.lists[10]
	located := len(lats) == len(nodes) && len(lons) == len(nodes)
	var id, lon, lat int64
	for k := range nodes {
		id += signed(nodes[k])
		e.Nodes = append(e.Nodes, id)
		if located {
			lon, lat = lon+signed(lons[k]), lat+signed(lats[k])
			var at Position
			at, located = s.position(lon, lat)
			e.Positions = append(e.Positions, at)
		}
	}
	if !located {
		e.Positions = e.Positions[:0]
	}
	s.emit()
}

func (s *pbfScanner) relation(message []byte) {
	if !s.begin(Relation, message) {
		return
	}
	roles, ids, types := s.lists[8], s.lists[9], s.lists[10]
	s.require(len(roles) == len(ids) && len(types) == len(ids))
	var id int64
	for k := 0; k < len(ids) && s.err == nil && s.require(types[k] <= 2); k++ {
		id += signed(ids[k])
		s.element.Members = append(s.element.Members, Member{[]Kind{Node, Way, Relation}[types[k]], id, s.text(roles[k])})
	}
	s.emit()
}
