package source_test

import (
	"strings"
	"testing"

	"github.com/pgsiting/pgsiting/internal/fault"
)

func TestEveryFaultIsNamed(t *testing.T) {
	pool := city(t)
	weights := func(kind, value string) string {
		return retype("population", kind, "population") + "UPDATE city.blocks SET population = " + value + " WHERE id IN (2, 11)"
	}
	lots := func(column, value string) (setup, scenario string) {
		return "ALTER TABLE city.lots ADD x float8 DEFAULT 1; UPDATE city.lots SET x = " + value + " WHERE id = 9", `"candidates": {"table": "city.lots", "` + column + `": "x"}`
	}
	type refusal struct{ name, setup, scenario, want string }
	badLot := func(column, value, want string) refusal {
		setup, scenario := lots(column, value)
		return refusal{column + " " + value, setup, scenario, "candidates." + column + ": city.lots has " + want + ` in column "x", in 1 row (id 9)`}
	}
	const clerk = "CREATE ROLE clerk; GRANT USAGE ON SCHEMA city TO clerk;"
	for _, c := range []refusal{
		{"misspelt table", "", demand("city.blcks"), `demand.table: there is no table or view "city.blcks"; did you mean "city.blocks"?`},
		{"misspelt schema", "", demand("cty.blocks"), `did you mean "city.blocks"?`},
		{"unknown table", "", demand("x; DROP TABLE y"), `there is no table or view "x; DROP TABLE y"; check`},
		{"a table in two schemas", "CREATE SCHEMA old; CREATE TABLE old.blocks ()", demand("blocks"), `"blocks" could be any of city.blocks, old.blocks`},
		{"a table in two cases", `CREATE TABLE city."Blocks" ()`, demand("city.BLOCKS"), `could be any of city."Blocks", city.blocks`},
		{"misspelt column", "", `"demand": {"table": "city.blocks", "weight": "pop"}`, `demand.weight: city.blocks has no column "pop"; did you mean "population"?`},
		{"unknown column", "", demand("city.blocks", `"load": "calls"`), `demand.load: city.blocks has no column "calls"; its columns are "id", "population", "geom"`},
		{"a column in two cases", `ALTER TABLE city.blocks ADD "ID" text`, demand("city.blocks", `"id": "Id"`), `"id", "ID", which differ only in case`},
		{"the product's state", "", demand("siting.layers"), "pgsiting's own state"},

		{"no permission", clerk + "SET LOCAL ROLE clerk", "", `demand.table: role "clerk" has no permission to read city.blocks; have its owner run GRANT`},
		{"no permission on the schema", "CREATE ROLE clerk; GRANT SELECT ON city.blocks TO clerk; SET LOCAL ROLE clerk", "", "GRANT USAGE ON SCHEMA city TO clerk"},
		{"no permission on a column", clerk + "GRANT SELECT (id, geom) ON city.blocks TO clerk; SET LOCAL ROLE clerk", "", `no permission to read column "population" of city.blocks`},
		{"no permission on the geometry", clerk + "GRANT SELECT (id) ON city.blocks TO clerk; SET LOCAL ROLE clerk", "", `no permission to read column "geom"`},
		{"no permission behind a view", clerk + "CREATE VIEW v AS TABLE city.blocks; ALTER VIEW v OWNER TO clerk", demand("v"), "public.v cannot be read: permission denied for table blocks"},
		{"a view that fails", "CREATE VIEW v AS SELECT id, 1 / (id - 3) AS population, geom FROM city.blocks", demand("v"), "public.v cannot be read: division by zero"},
		{"an unpopulated view", "CREATE MATERIALIZED VIEW v AS TABLE city.blocks WITH NO DATA", demand("v"), "run REFRESH MATERIALIZED VIEW public.v"},

		{"duplicate keys", noKey + "INSERT INTO city.blocks SELECT * FROM city.blocks WHERE id > 4", "", `demand.id: city.blocks has duplicate keys in column "id" (5, 6, 7, 8, 9 and 3 more)`},
		{"NULL keys", "", `"candidates": {"table": "city.lots", "id": "name"}`, `candidates.id: city.lots has a NULL key in column "name", in 3 rows`},
		{"duplicates by inheritance", "CREATE TABLE child () INHERITS (city.blocks); INSERT INTO child SELECT * FROM city.blocks WHERE id = 3", "", `duplicate keys in column "id" (3)`},
		{"nothing but geometry", "CREATE VIEW v AS SELECT geom FROM city.blocks", `"demand": {"table": "v"}`, `public.v has no column that could identify a row`},
		{"no key", "CREATE VIEW v AS SELECT id AS tract, population, geom FROM city.blocks", demand("v"), `public.v has no primary key and no column called id; name the column that identifies a row in demand.id`},

		{"negative weights", weights("integer", "-1"), "", `demand.weight: city.blocks has a negative number in column "population", in 2 rows (ids 2, 11)`},
		{"NULL weights", weights("integer", "NULL"), "", `has NULL in column "population", in 2 rows (ids 2, 11)`},
		{"blank weights", weights("text", "''"), "", `has NULL in column "population", in 2 rows (ids 2, 11)`},
		{"NaN weights", weights("numeric", "'NaN'"), "", `has NaN in column "population", in 2 rows (ids 2, 11)`},
		{"infinite weights", weights("float8", "'Infinity'"), "", `infinite or absurdly large number in column "population", in 2 rows (ids 2, 11)`},
		{"an ambiguous number", weights("text", "'1,234'"), "", `demand.weight: city.blocks has text that is ambiguous or not a number in column "population", in 2 rows (ids 2, 11), such as "1,234"`},
		{"a number with a space", weights("text", "'1 234'"), "", `such as "1 234"`},
		{"a number out of range", weights("text", "'1e999'"), "", `such as "1e999"`},
		{"weights of the wrong type", "", `"demand": {"table": "city.blocks", "weight": "geom"}`, `has type geometry(Point,32618) in column "geom"; name a column of numbers`},
		{"no weight at all", "UPDATE city.blocks SET population = 0", "", "weight 0 in every row"},
		badLot("capacity", "-5", "a negative number"),
		badLot("capacity", "'NaN'", "NaN"),
		badLot("cost", "NULL", "NULL"),
		badLot("units", "1.5", "a fraction or too large a number"),
		badLot("reliability", "90", "a number above 1"),

		{"weighted demand with no geometry", "UPDATE city.blocks SET geom = CASE id WHEN 3 THEN 'SRID=32618;POINT EMPTY'::geometry END WHERE id IN (3, 4)", "",
			`demand.geometry: city.blocks has no geometry in column "geom" for 2 rows (ids 3, 4)`},
		{"unweighted demand with no geometry", "UPDATE city.blocks SET geom = NULL WHERE id = 4", `"demand": {"table": "city.blocks"}`, `no geometry in column "geom" for 1 row (id 4)`},
		{"a station with no geometry", "UPDATE city.stations SET geom = NULL WHERE id = 1", "", `stations.geometry: city.stations has no geometry in column "geom" for 1 row (id 1)`},
		{"half a position", lonLat + `UPDATE sheet SET "LAT" = NULL WHERE id = 7`, demand("sheet"), `no geometry in columns "Lon" and "LAT" for 1 row (id 7)`},
		{"no geometry column", "ALTER TABLE city.lots DROP geom", "", "candidates: city.lots has no geometry column; name its columns of coordinates in candidates.longitude"},
		{"two geometry columns", "ALTER TABLE city.blocks ADD outline geography", "", `several geometry columns ("geom", "outline"); name one in demand.geometry`},
		{"a longitude alone", lonLat, demand("sheet", `"longitude": "lon"`), "both longitude and latitude"},
		{"infinite coordinates", "UPDATE city.blocks SET geom = ST_Point('Infinity', 0, 32618) WHERE id = 5", "", `infinite, NaN or absurdly large in column "geom", in 1 row (id 5)`},

		{"SRID 0 beside a real one", reshape("ST_SetSRID(geom, 0)"), "", "demand: city.blocks has SRID 0, but city.stations has SRID 32618; give the SRID of its coordinates in demand.srid"},
		{"SRID 0 in some rows", reshape("ST_SetSRID(geom, CASE WHEN id > 2 THEN 32618 ELSE 0 END)"), "", `has SRID 0 in column "geom", in 2 rows (ids 1, 2), and SRID 32618 in others`},
		{"an unknown SRID", reshape("ST_SetSRID(geom, 123456)"), "", "SRID 123456 in column \"geom\", which is not in spatial_ref_sys"},
		{"an SRID stated against the table's", "", demand("city.blocks", `"srid": 4326`), "already has SRID 32618"},
		{"metres labelled as degrees", reshape("ST_SetSRID(geom, 4326)"), "", `cannot be degrees (SRID 4326) in column "geom", in 12 rows (ids 1, 2, 3, 4, 5 and 7 more), such as "POINT(405300 4075700)"`},
		{"the wrong UTM zone", reshape("ST_SetSRID(geom, 32617)"), "", "do not overlap, and lie 531 km apart; check for a wrong SRID (they have 32618 and 32617) or swapped axes"},
		{"degrees labelled as metres", reshape("ST_SetSRID(ST_Transform(geom, 4326), 3857)"), "", "do not overlap"},
		{"swapped axes", lonLat, demand("sheet", `"longitude": "lat", "latitude": "lon"`), "seems to have swapped axes"},

		{"no demand", "DELETE FROM city.blocks", "", "demand.table: city.blocks is empty"},
		{"no candidates", "DELETE FROM city.lots", "", "candidates.table: city.lots is empty"},
		{"only empty rows", "UPDATE city.blocks SET population = NULL, geom = NULL", "", "city.blocks has only empty rows"},
		{"a misspelt value", "", `"stations": {"table": "city.stations", "where": {"column": "name", "equals": "north"}}`, `stations.where[0]: city.stations has no row with "north" in column "name"; did you mean "North"?`},
		{"a filter that keeps nothing", "", demand("city.blocks", `"where": {"column": "id", "min": 99}`), "demand.where: city.blocks has no row that meets these conditions"},
		{"text against a number", "", demand("city.blocks", `"where": {"column": "id", "equals": "1 OR true"}`), `has type integer in column "id", which cannot hold "1 OR true"`},
		{"districts that are points", "", `"districts": {"table": "city.lots"}`, `districts.geometry: city.lots has shapes that are not polygons in column "geom", in 3 rows (ids 1, 9, 10)`},
		{"a NULL weight with a matrix", "ALTER TABLE city.blocks DROP geom; UPDATE city.blocks SET population = NULL WHERE id = 2", byMatrix, `has NULL in column "population", in 1 row (id 2)`},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := read(t, pool, c.setup, c.scenario)
			if !fault.IsInput(err) || !strings.Contains(err.Error(), c.want) {
				t.Errorf("\n got %v\nwant %s", err, c.want)
			}
		})
	}
}
