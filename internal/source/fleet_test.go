package source_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pgsiting/pgsiting/internal/fault"
)

const apparatus = `
	CREATE TABLE apparatus (unit text, station_id text, type text, crew integer, starts time, ends time, days text);
	INSERT INTO apparatus VALUES ('L2', '02', 'Ladder', 4, NULL, NULL, NULL), ('E1', '1', 'ENGINE', 4, '08:00', '18:30', 'Mon-Fri'),
		('E2', '2', 'engine ', 3, '22:00', '06:00', NULL), ('E3', '2', 'ENGINE', 3, NULL, NULL, 'Sat,Sun'), (NULL, NULL, NULL, NULL, NULL, NULL, NULL);`

func fleet(more string) string {
	return `"fleet": {"table": "apparatus", "station": "station_id", "type": "type"` + more + `}`
}

const shifts = `, "crew": "crew", "from": "starts", "to": "ends", "days": "days"`

func TestFleet(t *testing.T) {
	pool := city(t)
	for _, c := range []struct{ setup, fields, want string }{
		{"", shifts, "E1 North ENGINE 4 52.5; E2 South ENGINE 3 56; E3 South ENGINE 3 48; L2 South Ladder 4 168; "},
		{"ALTER TABLE apparatus DROP unit; UPDATE apparatus SET station_id = '2' WHERE station_id = '02'", "",
			"ENGINE 1 North ENGINE 0 168; ENGINE 2 South ENGINE 0 168; Ladder 2 South Ladder 0 168; ENGINE 2 (2) South ENGINE 0 168; "},
		{"ALTER TABLE apparatus DROP unit; DELETE FROM apparatus WHERE crew = 3", "", "Ladder 02 South Ladder 0 168; ENGINE 1 North ENGINE 0 168; "},
		{"ALTER TABLE apparatus ADD id serial PRIMARY KEY", `, "hours": "days", "where": [{"column": "crew", "equals": 4}]`, "1 South Ladder 0 168; 2 North ENGINE 0 120; "},
	} {
		data, err := read(t, pool, apparatus+c.setup, fleet(c.fields))
		if err != nil {
			t.Fatal(err)
		}
		got := ""
		for _, u := range data.Fleet.Units {
			got += fmt.Sprintf("%s %s %s %d %g; ", u.Key, data.Sites[u.Site].Label, u.Type, u.Crew, u.Duty.Hours())
		}
		if got != c.want {
			t.Errorf("after %q:\n got %s\nwant %s", c.setup, got, c.want)
		}
	}
	for change, want := range map[string]string{
		"station_id = '9'":  `fleet.station: public.apparatus has an unknown station in column "station_id", in 1 row (id E1): no row of stations has the key 9;`,
		"station_id = NULL": "no row of stations has the key NULL",
		"type = ' '":        `has no type in column "type", in 1 row (id E1)`,
		"crew = NULL":       `fleet.crew: public.apparatus has NULL in column "crew", in 1 row (id E1)`,
		"ends = NULL":       `fleet.to: public.apparatus has "" in column "ends", for unit E1; write a time of day`,
		"days = 'A shift'":  `fleet.days: public.apparatus has "A shift" in column "days", for unit E1`,
	} {
		_, err := read(t, pool, apparatus+"UPDATE apparatus SET "+change+" WHERE unit = 'E1'", fleet(shifts))
		if !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("with %s: got %v, want %s", change, err, want)
		}
	}
	_, err := read(t, pool, apparatus+"UPDATE apparatus SET station_id = 'North' WHERE unit IS NOT NULL", fleet(shifts))
	if !fault.IsInput(err) || !strings.Contains(err.Error(), "name their column in stations.id") {
		t.Errorf("with names for keys: %v", err)
	}
}
