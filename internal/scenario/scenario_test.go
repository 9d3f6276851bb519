package scenario_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
)

const plain = `{
  "name": "três_more",
  "demand":     {"table": "city.blocks", "weight": "population"},
  "stations":   {"table": "city.fire_stations", "capacity": "capacity"},
  "candidates": {"table": "city.lots", "where": [{"column": "kind", "equals": "1"}]},
  "travel":     {"roads": {"table": "city.roads", "cost": "seconds"}},
  "model":      {"kind": "MAX_COVER"},
  "open": 13,
  "cutoff": 0,
  "search": {"method": "AUTO", "seed": 0, "seconds": 10}
}`

func TestOtherSpellingsAreReadAlike(t *testing.T) {
	want, err := scenario.Parse([]byte(plain))
	if err != nil {
		t.Fatal(err)
	}
	if want.Cutoff == nil || *want.Open != 13 || want.Stations.Capacity != "capacity" || want.Name != "três_more" {
		t.Fatalf("misread as %+v", want)
	}
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		text, _ := unicode.UTF16(order, mark).NewEncoder().String(plain)
		return text
	}
	stored, _ := json.Marshal(want)
	for name, text := range map[string]string{
		"byte-order mark":  "\uFEFF" + plain,
		"CRLF":             strings.ReplaceAll(plain, "\n", "\r\n"),
		"UTF-16LE":         utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":         utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 unmarked":  utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"lower-case enums": strings.NewReplacer("MAX_COVER", "max_cover", "AUTO", "Auto").Replace(plain),
		"13.0":             strings.Replace(plain, "13", "13.0", 1),
		"null":             strings.Replace(plain, `"open"`, `"units": null, "open"`, 1),
		"lone condition":   strings.NewReplacer("[", "", "]", "", `"1"`, "1").Replace(plain),
		"as it is stored":  string(stored),
	} {
		if got, err := scenario.Parse([]byte(text)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestMistakesNameTheField(t *testing.T) {
	for _, c := range []struct{ from, to, want string }{
		{`"weight"`, `"wieght"`, `demand.wieght: there is no such field; did you mean "weight"?`},
		{`"cost"`, `"reverse_cost"`, `travel.roads.reverse_cost: there is no such field; did you mean "reverseCost"?`},
		{`"MAX_COVER"`, `"MEDAIN"`, `did you mean "MEDIAN"?`},
		{`"AUTO"`, `"FAST"`, `use one of AUTO, EXACT`},
		{`13,`, `13`, `line 9, column 3: not valid JSON`},
		{`13,`, `13, "open": 12,`, `"open" is given twice`},
		{`13`, `2.9`, `open is 2.9; it must be a whole number`},
		{`13`, `"13"`, `open is the text "13"; it must be a number`},
		{`13`, `0`, `open is 0; it must be at least 1`},
		{`13`, `13, "maxOpen": 14`, `exact count or a range`},
		{`"cutoff": 0`, `"cutoff": 1e999`, `too large`},
		{`"table": "city.blocks", `, ``, `demand.table is missing`},
		{`"MAX_COVER"`, `"MAX_COVER", "shares": [1]`, `model.shares is not a setting of MAX_COVER`},
		{`"MAX_COVER"`, `"MULTI", "parts": [{"kind": "SPACING"}]`, `model.parts[0].min, best and max`},
		{`{"roads"`, `{"straightLine": {}, "roads"`, `give exactly one`},
		{`três`, strings.Repeat("x", 60), `shorten it`},
		{`ê`, "\xea", `line 2, column 14: the text is not UTF-8`},
		{`ê`, `\u0000`, `NUL`},
		{plain, ``, `empty`},
		{plain, `[]`, `must be an object`},
	} {
		_, err := scenario.Parse([]byte(strings.Replace(plain, c.from, c.to, 1)))
		if !fault.IsInput(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s: got %v, want %q", c.to, err, c.want)
		}
	}
}
