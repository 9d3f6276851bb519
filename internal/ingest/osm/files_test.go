package osm

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"os/exec"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/testkit/shareddata"
)

// sample has an element of every kind that is read.
var sample = sketch("w1 101 102 | highway=primary, name=Żebbuġ & <Sons>, maxspeed=30 mph", "w2 102 103 104 | highway=road", "w3 102 202 | highway=road",
	"w4 104 106 | route=ferry, motorcar=yes, duration=0:10", "w5 106 107 | highway=road", "w6 301 302 402 301", "n103 | barrier=bollard",
	"n1 -46000 -8000 | amenity=fire_station, name=South-west", "r1 from:w1 via:n102 to:w3 | type=restriction, restriction=no_left_turn",
	"r2 outer:w6 | type=multipolygon, building=yes")

// pipe passes a file through another program.
func pipe(t testing.TB, input, name string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), name, args...)
	command.Stdin, command.Stderr = strings.NewReader(input), os.Stderr
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return string(output)
}

func convert(t testing.TB, xml, format string) string {
	return pipe(t, xml, "osmium", "cat", "-F", "osm", "-f", format)
}

// contents returns every row of every table.
func contents(t *testing.T, file string) string {
	t.Helper()
	made, err := parse(t, file)
	if err != nil {
		t.Fatal(err)
	}
	var text []byte
	for _, table := range made.tables() {
		for row := range table.Rows {
			for _, value := range row {
				text = append(db.AppendCopyValue(text, value), ' ')
			}
			text = append(text, '\n')
		}
	}
	return string(text)
}

func TestEveryFormOfFileGivesTheSameTables(t *testing.T) {
	want := contents(t, sample)
	nodes, ways, _ := strings.Cut(strings.TrimSuffix(sample[strings.Index(sample, "<node"):], "</osm>\n"), "<way")
	forms := map[string]string{
		"ways first":     "\uFEFF<!-- from Overpass --><osm><note>x</note><meta/><way" + ways + nodes + "<way id='1'><nd ref='101'/><nd ref='102'/></way></osm>",
		"twice":          sample + sample[strings.Index(sample, "<osm"):],
		"edited in JOSM": strings.Replace(sample, "</osm>", "<way id='-7' action='delete'><nd ref='101'/><nd ref='107'/><tag k='highway' v='road'/></way></osm>", 1),
		"located ways":   pipe(t, "", "osmium", "add-locations-to-ways", "-f", "pbf", save(t, sample)),
	}
	for _, format := range []string{"pbf", "pbf,pbf_dense_nodes=false", "pbf,pbf_compression=none,add_metadata=false", "osm.gz", "osm.bz2"} {
		forms[format] = convert(t, sample, format)
	}
	for name, file := range forms {
		if got := contents(t, file); got != want {
			t.Errorf("%s gives\n%swant\n%s", name, got, want)
		}
		if !Format.Matches("download", []byte(file)) && name != "osm.bz2" {
			t.Errorf("%s is not recognised", name)
		}
	}
}

func TestMaltaReadsAsOsmiumReadsIt(t *testing.T) {
	path := shareddata.Path(t, "osm/malta.osm.pbf")
	pbf, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if contents(t, string(pbf)) != contents(t, pipe(t, "", "osmium", "cat", path, "-f", "osm,add_metadata=false")) {
		t.Error("the PBF and osmium's XML of it give different tables")
	}
}

// block wraps the content of a PBF's block, without packing it.
func block(content []byte) []byte {
	blob := protowire.AppendBytes([]byte{0x0a}, content)
	label := protowire.AppendVarint([]byte("\x0a\x07OSMData\x18"), uint64(len(blob)))
	return bytes.Join([][]byte{binary.BigEndian.AppendUint32(nil, uint32(len(label))), label, blob}, nil)
}

func TestBadFiles(t *testing.T) {
	pbf := convert(t, sample, "pbf")
	damaged := []byte(pbf)
	damaged[len(damaged)-20]++
	for want, files := range map[string][]string{
		"cut short":                    {sample[:len(sample)-8], sample[:200], pbf[:len(pbf)-1], pbf[:20], pbf + "\x00", convert(t, sample, "osm.gz")[:300], convert(t, sample, "osm.bz2")[:300]},
		"damaged":                      {string(damaged), pbf + "\xff\xff\xff\xff", strings.Replace(sample, "</way>", "</node>", 1)},
		"line 3: node 103 has no":      {strings.Replace(sample, "lat='45.0010000'", "lat='91'", 1), strings.Replace(sample, "lat='45.0010000'", "", 1)},
		"<nd> has no whole number":     {strings.Replace(sample, "ref='101'", "ref='x'", 1)},
		"not an OpenStreetMap extract": {"<!DOCTYPE html><html><body>404</body></html>", "id,name\n1,a\n", "\x00\x01\x02"},
		"a file of changes":            {convert(t, sample, "osc")},
		"history":                      {convert(t, sample, "osh.pbf"), "<osm><node id='1' visible='false'/></osm>"},
		"other than zlib":              {convert(t, sample, "pbf,pbf_compression=lz4")},
		"Overpass stopped":             {strings.Replace(sample, "</osm>", "<remark> runtime error: Query timed out </remark></osm>", 1)},
		"no road":                      {"<osm/>", sketch("w1 101 102 | highway=footway")},
		"not their nodes":              {sketch("w1 -1 -2 | highway=road")},
		"unpacks to over":              {pipe(t, pbf[:strings.Index(pbf, "\x0a\x07OSMData")-4]+strings.Repeat(string(block(protowire.AppendBytes([]byte{0x1a}, make([]byte, 1<<20)))), 65), "gzip")},
	} {
		for k, file := range files {
			if _, err := parse(t, file); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
				t.Errorf("file %d gave %v, want %q", k, err, want)
			}
		}
	}
}

// FuzzExtract takes its input as a file, and as the content of a PBF's one block, which no checksum then guards.
func FuzzExtract(f *testing.F) {
	plain := convert(f, sample, "pbf,pbf_compression=none")
	for _, seed := range []string{sample, plain, convert(f, sample, "pbf,pbf_compression=none,pbf_dense_nodes=false")} {
		f.Add([]byte(seed))
		// The content of each block follows its label, as the first field of a message.
		for _, part := range strings.Split(seed, "\x0a\x07OSMData\x18")[1:] {
			_, skip := protowire.ConsumeVarint([]byte(part))
			content, _ := protowire.ConsumeBytes([]byte(part[skip+1:]))
			f.Add(content)
		}
	}
	header := plain[:strings.Index(plain, "\x0a\x07OSMData")-4]
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, file := range [][]byte{data, append([]byte(header), block(data)...)} {
			checkAnyFile(t, string(file))
		}
	})
}

func TestEachByteOfAPBFChanged(t *testing.T) {
	plain := convert(t, sample, "pbf,pbf_compression=none,add_metadata=false")
	for k := range len(plain) {
		checkAnyFile(t, plain[:k])
		for _, b := range []byte{0, plain[k] + 1, plain[k] ^ 0x80, 0x7f} {
			checkAnyFile(t, plain[:k]+string([]byte{b})+plain[k+1:])
		}
	}
}

// checkAnyFile requires a refusal that is worded for the user, or sound tables.
func checkAnyFile(t *testing.T, file string) {
	made, err := parse(t, file)
	if err != nil {
		if !fault.IsInput(err) {
			t.Fatalf("%v is not worded for the user", err)
		}
		return
	}
	for _, e := range made.edges {
		for _, d := range directions {
			if seconds := e.seconds(d); math.IsNaN(seconds) || math.IsInf(seconds, 0) || (seconds < 0) != (e.kph[d] == 0) {
				t.Fatalf("way %d takes %g s", e.id, seconds)
			}
		}
	}
	contents(t, file)
}
