package tabular

import (
	"context"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
)

var seeds = []string{
	"id,pop,lat,lon\n1,\"1,250\",35.9012,14.5\n2,NA,35°54'N,14.6\nTotal,1250,,\n",
	"sep=;\r\nTitle\r\n\r\na;b;c\r\n;m;kg\r\nx;1.250,5;31.01.2024 10:00\r\n\"y\r\n\"\"z\";(2);01.02.24\r\n",
	"a\tb\rx\tSRID=3857;POLYGON((0 0,1 0,1 1,0 0))\ry\tMULTIPOINT(1 2, EMPTY)\r",
	"a|where|yes\n1|(37.77, -122.41)|true\n2|N37.7 W122.4|false\n",
	"\xff\xfea\x00,\x00b\x00\n\x001\x00,\x002\x00", "a,n\nM\xfcller,1\n", "\x1f\x8b\x08", "a,date\n1,45351.5\n2,2024-01-01\n",
	"a;g\n1;{\"type\":\"LineString\",\"coordinates\":[[14.5,35.9],[14,35]]}\n2;0101000000000000000000F03F0000000000000040\n",
}

func newReader(text string) *reader {
	return &reader{
		account: new(ingest.Account), progress: func(string, float64) {}, source: &source{file: strings.NewReader(text), size: int64(len(text))},
		inDegrees: func(_ context.Context, srid int) (bool, error) { return srid == 4326, nil },
	}
}

// FuzzCSV checks that any file is either refused in words or written, and that every cell fits the type that the survey chose.
func FuzzCSV(f *testing.F) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		r := newReader(text)
		err := r.understandText(t.Context())
		if err == nil {
			err = r.copyRows(t.Context(), io.Discard)
		}
		if err != nil && (!fault.IsInput(err) || strings.Contains(err.Error(), "a moment ago")) {
			t.Fatal(err)
		}
	})
}

// FuzzScanner compares records with those of encoding/csv, and checks that a chunk may end wherever wholeRecords says.
func FuzzScanner(f *testing.F) {
	for _, seed := range seeds {
		f.Add(seed, uint(len(seed)/2))
	}
	scan := func(texts ...string) (records [][]string, err error) {
		for _, text := range texts {
			s := &scanner{text: text, separator: ',', next: 1}
			for s.scan() {
				records = append(records, slices.Clone(s.cells))
			}
			if s.err != nil {
				return nil, s.err
			}
		}
		return records, nil
	}
	f.Fuzz(func(t *testing.T, text string, cut uint) {
		got, err := scan(text)
		at := wholeRecords(text[:cut%uint(len(text)+1)], ',')
		if parts, other := scan(text[:at], text[at:]); (err == nil) != (other == nil) || !slices.EqualFunc(got, parts, slices.Equal) {
			t.Fatalf("whole: %q, %v; cut at %d: %q, %v", got, err, at, parts, other)
		}
		standard := csv.NewReader(strings.NewReader(text))
		want, invalid := standard.ReadAll()
		if invalid != nil || strings.Contains(text, "\r") || !utf8.ValidString(text) {
			return
		}
		for _, record := range want {
			for i := range record {
				record[i] = clean(record[i])
			}
		}
		blank := func(record []string) bool { return len(record) == 1 && record[0] == "" }
		if !slices.EqualFunc(slices.DeleteFunc(got, blank), slices.DeleteFunc(want, blank), slices.Equal) {
			t.Fatalf("got %q, %v, want %q", got, err, want)
		}
	})
}

// FuzzNumber compares with strconv, both on text and on the way that it writes any number.
func FuzzNumber(f *testing.F) {
	f.Add("1,234.5", 0.1)
	f.Add("-1.5e-7", 123456789.12345678)
	f.Add("($ 12’345)", -9007199254740992.0)
	f.Fuzz(func(t *testing.T, text string, value float64) {
		got, ok := parseNumber(text, point)
		if want, err := strconv.ParseFloat(text, 64); ok && err == nil && got.value != want {
			t.Errorf("%q gives %v", text, got)
		}
		written := strings.Replace(strconv.FormatFloat(value, 'f', -1, 64), ".", ",", 1)
		if got, ok := parseNumber(written, comma); !math.IsNaN(value) && (!ok || got.value != value || got.whole && float64(got.exact) != value) {
			t.Errorf("%q gives %v, %v", written, got, ok)
		}
	})
}

func TestNothingIsAllocatedForACell(t *testing.T) {
	const rows = 2000
	text := "id,type,at,n,ok,lat,lon\n" + strings.Repeat("1,\"ENGINE\",2024-01-31 10:00:00,\"1,234.5\",true,37.7912,-122.4202\n", rows)
	r := newReader(text)
	if err := r.understandText(t.Context()); err != nil {
		t.Fatal(err)
	}
	allocations := testing.AllocsPerRun(1, func() {
		_, _ = r.surveyChunk(r.source.scanner(chunk{text: text, row: 1}))
		_, _ = r.encodeChunk(r.source.scanner(chunk{text: text, row: 1}))
	})
	if allocations > rows/10 {
		t.Errorf("%v allocations for %d rows", allocations, rows)
	}
}
