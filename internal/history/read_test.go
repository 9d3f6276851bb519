package history_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

const stations = `CREATE TABLE stations AS SELECT * FROM (VALUES (1, -113.5, 53.5), (2, -113.4, 53.6)) s (id, lon, lat);`

// read reads the rows of a query, with the settings that follow the table's name.
func read(t *testing.T, pool *pgxpool.Pool, query, settings string) (records *history.Records, err error) {
	t.Helper()
	pgtest.Exec(t, pool, "DROP TABLE IF EXISTS cad; CREATE TABLE cad AS "+query)
	request := history.Request{Field: "step", History: new(scenario.History), Stations: new(scenario.Sites)}
	request.Stations.Table = "stations"
	if err := decode.JSON([]byte(`{"table": "cad", "received": "r", `+settings+`}`), request.History); err != nil {
		return nil, err
	}
	err = catalog.Snapshot(t.Context(), pool, catalog.Policy{}, func(tables *catalog.Catalog) (err error) {
		records, err = history.Read(t.Context(), tables, request)
		return err
	})
	return records, err
}

func timesOf(row *history.Row) (words []string) {
	for _, interval := range []history.Interval{history.CallHandling, history.Turnout, history.Travel, history.Response} {
		seconds, reason := row.Seconds(interval)
		words = append(words, cmp.Or(string(reason), fmt.Sprint(seconds)))
	}
	return words
}

func TestEveryFormGivesTheSameTimes(t *testing.T) {
	pool := pgtest.New(t)
	pgtest.Exec(t, pool, stations+`CREATE TABLE clean AS SELECT r, r + '31 s' d, r + '102 s' e, r + '377 s' s, -113.45 lon, 53.55 lat
		FROM unnest('{2024-01-02 10:00:05, 2024-01-13 23:58:07}'::timestamp[]) r`)
	all := func(form string) string {
		query := "SELECT lon, lat"
		for _, column := range []string{"r", "d", "e", "s"} {
			query += ", " + strings.ReplaceAll(form, "@", column) + " AS " + column
		}
		return query + " FROM clean"
	}
	const stamps, zone = `"dispatched": "d", "enRoute": "e", "onScene": "s"`, `, "timeZone": "America/Edmonton"`
	for name, form := range map[string][2]string{
		"timestamps":         {all("@"), stamps},
		"with a zone":        {all("@ AT TIME ZONE 'America/Edmonton'"), stamps + zone},
		"text with offsets":  {all("@::text || '-07'"), stamps},
		"Unix milliseconds":  {all("(1000 * extract(epoch FROM @ AT TIME ZONE 'America/Edmonton'))::bigint"), stamps + zone},
		"month first":        {all("to_char(@, 'MM/DD/YYYY HH12:MI:SS AM')"), stamps},
		"day first":          {all("to_char(@, 'DD.MM.YYYY HH24:MI:SS')"), stamps},
		"times of day":       {"SELECT lon, lat, r, d::time, e::time, s::time::text FROM clean", stamps},
		"the same in a zone": {"SELECT lon, lat, r, d::time, e::time, s::time FROM clean", stamps + zone},
		"a column of dates":  {`SELECT lon, lat, r::date AS day, r::time, d::time, e::time, s::time FROM clean`, stamps + `, "date": "day"`},
		"dates as text":      {`SELECT lon, lat, to_char(r, 'DD/MM/YYYY') AS day, r::time::text, d, e, s FROM clean`, stamps + zone + `, "date": "day"`},
		"travel in seconds":  {"SELECT *, 275 AS took FROM clean", `"dispatched": "d", "enRoute": "e", "travelSeconds": "took"`},
		"two durations":      {"SELECT *, s - d AS a, '4:35' AS b FROM clean", `"dispatched": "d", "responseSeconds": "a", "travelSeconds": "b"`},
		"projected":          {"SELECT r, d, e, s, ST_Transform(ST_Point(lon, lat, 4326), 32612) FROM clean", stamps},
	} {
		records, err := read(t, pool, form[0], form[1])
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		var got []string
		for _, call := range records.Calls {
			got = append(got, fmt.Sprint(call.Local().Format("Jan 2 15:04:05"), timesOf(&call.Rows[0])))
		}
		if want := []string{"Jan 2 10:00:05[31 71 275 346]", "Jan 13 23:58:07[31 71 275 346]"}; !slices.Equal(got, want) || len(records.Data.Warnings) > 0 {
			t.Errorf("%s: got %q, with warnings %v", name, got, records.Data.Warnings)
		}
		if !records.Has(history.Turnout) || records.Has(history.Busy) || !slices.Equal(records.Data.Demand.Weights, []float64{2}) {
			t.Errorf("%s: wrong intervals, or the places weigh %v", name, records.Data.Demand.Weights)
		}
	}
}

func TestClockChanges(t *testing.T) {
	pool := pgtest.New(t)
	pgtest.Exec(t, pool, stations)
	records, err := read(t, pool, `SELECT r::timestamp, r::timestamp e, s::timestamp, -113.45 lon, 53.55 lat FROM (VALUES
		('2024-03-10 01:58:01', '2024-03-10 03:02:01'), ('2024-11-03 01:58:01', '2024-11-03 01:02:01'), ('2024-11-03 01:59:01', '2024-11-03 02:03:01')) v (r, s)`,
		`"enRoute": "e", "onScene": "s", "timeZone": "America/Edmonton"`)
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range records.Rows {
		if seconds, reason := row.Seconds(history.Travel); seconds != 240 {
			t.Errorf("at %v, travel is %g %s", row.Local(row.Stamps[history.Received]), seconds, reason)
		}
	}
}

func TestUntidyRowsAreKeptWithTheirReasons(t *testing.T) {
	pool := pgtest.New(t)
	pgtest.Exec(t, pool, stations)
	records, err := read(t, pool, `SELECT id, call, unit, home, r, '10:00:30' d, e, s, lon, 53.55 lat FROM (VALUES
		(1, 'A', 'E1', '01', '2024-05-01 10:00:01', '10:01:00', '10:06:00', -113.45),
		(2, 'A', 'E2', '2',  '2024-05-01 10:00:01', '10:01:00', '10:04:00', NULL),
		(3, 'A', 'E1', '01', '2024-05-01 10:00:01', '10:01:00', '10:06:00', -113.45),
		(4, 'A', 'M1', NULL, '2024-05-01 10:00:01', '10:01:00', NULL,       -113.45),
		(5, 'A', 'E9', '9',  '2025-05-01 10:00:01', '10:01:00', '10:01:00', 0),
		(6, 'B', 'E1', '1',  '2025-05-02 10:00:01', '10:05:00', '10:04:00', NULL),
		(7, 'C', 'E1', '1',  '2025-05-03 10:00:01', '1900-01-01 00:00', '10:04:00', -113.4),
		(8, 'D', 'E1', '1',  'yesterday', NULL, NULL, -113.4)) v (id, call, unit, home, r, e, s, lon)`,
		`"call": "call", "unit": "unit", "station": "home", "dispatched": "d", "enRoute": "e", "onScene": "s"`)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, row := range records.Rows {
		if reason := row.Unusable(); reason != "" {
			got = append(got, row.ID+" "+string(reason))
		} else {
			got = append(got, strings.Join(strings.Fields(fmt.Sprint(row.ID, " ", timesOf(&row)[2], " ", row.Unplaced(), " ", row.Homeless())), " "))
		}
	}
	want := []string{
		"2 180", "1 300", "4 NOT_ARRIVED NO_STATION", "5 EQUAL_TIMES FAILED_GEOCODE UNKNOWN_STATION", "6 OUT_OF_ORDER NO_POSITION",
		"7 UNREADABLE_TIME", "8 UNREADABLE_TIME", "3 REPEATED",
	}
	if !slices.Equal(got, want) || len(records.Calls) != 4 || len(records.Calls[0].Rows) != 3 {
		t.Errorf("got %d calls, and the rows %q", len(records.Calls), got)
	}
	warnings := strings.Join(fault.Texts(records.Data.Warnings), "\n")
	if !strings.Contains(warnings, `in 2 rows, such as "yesterday"`) || !strings.Contains(warnings, "1 row whose station is not in the stations' table (9)") {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestDoubtfulRecordsAreRefusedOrWarnedOf(t *testing.T) {
	pool := pgtest.New(t)
	pgtest.Exec(t, pool, stations)
	rows := func(times string) string {
		return "SELECT " + times + ", 200 AS took, 'x' AS home, -113.45 lon, 53.55 lat"
	}
	const took = `"travelSeconds": "took"`
	for _, c := range [][3]string{
		{rows("'01/02/2024 10:00' r"), took, "set dateOrder to DAY_FIRST or MONTH_FIRST"},
		{rows("'13/02/2024 10:00' r"), took + `, "dateOrder": "MONTH_FIRST"`, "which cannot be MONTH_FIRST"},
		{rows("unnest('{13/02/2024, 02/13/2024}'::text[]) r"), took, "write them all one way"},
		{rows("'late' r"), took, `no date and time that can be read in column "r", such as "late"`},
		{rows("'10:00:05'::time r"), took, "name in date a column"},
		{rows("true r"), took, "has type boolean"},
		{rows("now() r, localtimestamp d"), took + `, "dispatched": "d"`, "name the zone of the latter in timeZone"},
		{rows("now() r"), took + `, "timeZone": "Mars"`, `"Mars" is not a time zone`},
		{rows("now() r"), took + `, "station": "home"`, "has no key of a station"},
		{rows("now() r"), `"dispatched": "r"`, "onScene is missing"},
		{"SELECT now() r, 200 took, 53.55 lon, -13.45 lat", took, "do not overlap"},
		{rows("now() r"), took, "which is not the city's"},
		{rows("localtimestamp r, generate_series(1, 3)"), took, "name the column of call numbers"},
	} {
		records, err := read(t, pool, c[0], c[1])
		said := fmt.Sprint(err)
		if err == nil {
			said = strings.Join(fault.Texts(records.Data.Warnings), "\n")
		}
		if !strings.Contains(said, c[2]) || err != nil && !fault.IsInput(err) {
			t.Errorf("%s with %s: got %q, want %q", c[0], c[1], said, c[2])
		}
	}
}

func TestFailedCoordinatesAndASpanOfDates(t *testing.T) {
	pool := pgtest.New(t)
	pgtest.Exec(t, pool, stations)
	const rows = `SELECT '2024-05-01'::date + n::int r, 200 took, lon, '53.55' lat FROM unnest('{-113.4, n/a, -113.41, -999, -113.42}'::text[]) WITH ORDINALITY v (lon, n)`
	for settings, want := range map[string]string{
		"": "[ NO_POSITION  NO_POSITION ]",
		`, "from": "2024-05-03", "until": "2024-05-05T00:00"`: "[NO_POSITION ]",
		`, "from": "2025-01-01"`:                              "no call that was received between from and until",
		`, "until": "May"`:                                    `until: "May" is not a date`,
		`, "longitude": "lat", "latitude": "lon"`:             "not a number",
	} {
		records, err := read(t, pool, rows, `"responseSeconds": "took"`+settings)
		got := fmt.Sprint(err)
		if err == nil {
			var reasons []history.Reason
			for _, row := range records.Rows {
				reasons = append(reasons, row.Unplaced())
			}
			got = fmt.Sprint(reasons)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s gives %s, want %s", settings, got, want)
		}
	}
}
