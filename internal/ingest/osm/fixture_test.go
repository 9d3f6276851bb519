package osm

import (
	"fmt"
	"html"
	"strconv"
	"strings"
	"testing"

	"github.com/pgsiting/pgsiting/internal/ingest"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

// sketch writes an extract from lines of this form, in which the tags are optional:
//
//	n12 | barrier=gate
//	w1 11 12 13 | highway=residential, oneway=yes
//	r1 from:w1 via:n12 to:w2 | type=restriction
//
// Node 100r+c lies in row r and column c of a grid of 0.001°, from 7° E, 45° N. A node that a way names is
// there unless its id is negative. "n5 1.5 2.5" puts one at another row and column.
func sketch(lines ...string) string {
	var nodes, rest strings.Builder
	placed := map[string]bool{}
	node := func(id, tags string, at ...string) {
		number, _ := strconv.Atoi(id)
		row, column := float64(number/100), float64(number%100)
		if len(at) == 2 {
			row, _ = strconv.ParseFloat(at[0], 64)
			column, _ = strconv.ParseFloat(at[1], 64)
		}
		if number >= 0 && !placed[id] {
			placed[id] = true
			fmt.Fprintf(&nodes, "<node id='%s' lat='%.7f' lon='%.7f'>%s</node>\n", id, 45+row/1000, 7+column/1000, tags)
		}
	}
	for _, kind := range "nwr" {
		for _, line := range lines {
			head, pairs, _ := strings.Cut(line, " | ")
			if rune(head[0]) != kind {
				continue
			}
			words, tags, parts := strings.Fields(head[1:]), "", ""
			for pair := range strings.SplitSeq(pairs, ", ") {
				if key, value, ok := strings.Cut(pair, "="); ok {
					tags += fmt.Sprintf("<tag k='%s' v='%s'/>", key, html.EscapeString(value))
				}
			}
			switch kind {
			case 'n':
				node(words[0], tags, words[1:]...)
			case 'w':
				for _, id := range words[1:] {
					node(id, "")
					parts += "<nd ref='" + id + "'/>"
				}
				fmt.Fprintf(&rest, "<way id='%s'>%s%s</way>\n", words[0], parts, tags)
			case 'r':
				for _, member := range words[1:] {
					role, id, _ := strings.Cut(member, ":")
					parts += fmt.Sprintf("<member type='%s' ref='%s' role='%s'/>", map[byte]string{'n': "node", 'w': "way"}[id[0]], id[1:], role)
				}
				fmt.Fprintf(&rest, "<relation id='%s'>%s%s</relation>\n", words[0], parts, tags)
			}
		}
	}
	return "<?xml version='1.0' encoding='UTF-8'?>\n<osm version='0.6'>\n" + nodes.String() + rest.String() + "</osm>\n"
}

// townOf reads a sketch, to which it adds a road far from the rest.
func townOf(t *testing.T, lines ...string) *town {
	t.Helper()
	made, err := parse(t, sketch(append(lines, "w9999 9901 9902 | highway=service")...))
	if err != nil {
		t.Fatal(err)
	}
	return made
}

func parse(t *testing.T, file string, speeds ...string) (*town, error) {
	x, err := readExtract(t.Context(), strings.NewReader(file), func(int64) {})
	if err != nil {
		return nil, err
	}
	classes, err := classesWith(speeds)
	if err != nil {
		return nil, err
	}
	return newTown(x, classes, ingest.Options{})
}

// edgesOf returns a way's edges.
func (t *town) edgesOf(way int64) (edges []edge) {
	for _, e := range t.edges {
		if e.id == way {
			edges = append(edges, e)
		}
	}
	return edges
}

// grid is a town of residential streets along the rows and columns from 1 to size.
func grid(size int) (lines []string) {
	for a := 1; a <= size; a++ {
		row, column := fmt.Sprint("w", a), fmt.Sprint("w", 100+a)
		for b := 1; b <= size; b++ {
			row, column = fmt.Sprint(row, " ", 100*a+b), fmt.Sprint(column, " ", 100*b+a)
		}
		lines = append(lines, row+" | highway=residential", column+" | highway=residential")
	}
	return lines
}
