package demotown

import (
	"reflect"
	"testing"

	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func TestSeeded(t *testing.T) {
	town, records := generate()
	if again, sameRecords := generate(); !reflect.DeepEqual(town, again) || !reflect.DeepEqual(records, sameRecords) {
		t.Error("two generated towns differ")
	}
}

func TestBuild(t *testing.T) {
	if _, err := scenario.Parse(Scenario); err != nil {
		t.Fatal(err)
	}
	pool := pgtest.New(t)
	// The second time, the town is as a release with no dispatch records left it.
	for _, before := range []string{"SELECT", "DROP TABLE city.responses, city.apparatus, city.hospitals, city.block_risks", "SELECT"} {
		pgtest.Exec(t, pool, before)
		if err := Build(t.Context(), pool); err != nil {
			t.Fatal(err)
		}
	}
	for query, want := range map[string]int{
		`SELECT count(*) FROM city.blocks WHERE population = 40`:                                                                                             8415,
		`SELECT count(*) FROM city.fire_stations`:                                                                                                            10,
		`SELECT count(DISTINCT call) FROM city.responses JOIN city.fire_stations s ON s.id = station_id`:                                                     13000,
		`SELECT count(*) FROM city.hospitals`:                                                                                                                2,
		`SELECT count(DISTINCT risk) FROM city.block_risks r JOIN city.blocks b USING (id) WHERE r.geom = b.geom`:                                            3,
		`SELECT count(*) FROM city.responses r LEFT JOIN city.apparatus a ON (a.id, a.type, a.station_id) = (unit, unit_type, r.station_id) WHERE a IS NULL`: 0,
		`SELECT count(*) FROM city.responses WHERE unit = 'A5' AND dispatched::time NOT BETWEEN '07:00' AND '19:00'`:                                         0,
		`SELECT count(DISTINCT unit_type) FROM city.responses WHERE at_hospital > left_scene`:                                                                1,
		`SELECT count(*) FROM city.fire_stations s WHERE units = (SELECT count(*) FROM city.apparatus WHERE station_id = s.id AND type <> 'AMBULANCE')`:      10,
		`SELECT count(*) FROM city.vacant_lots`:                                                                                                              35,
		`SELECT count(*) FROM city.districts`:                                                                                                                12,
		`SELECT sum(population) FROM city.zones`:                                                                                                             8415 * 40,
		`SELECT sum(calls) - (SELECT count(*) FROM city.incidents) FROM city.blocks`:                                                                         0,
		`SELECT count(*) FROM city.blocks b JOIN city.water w ON ST_Intersects(b.geom, w.geom)`:                                                              0,
		`SELECT count(*) FROM city.roads a JOIN city.roads b ON a.id < b.id AND ST_Crosses(a.geom, b.geom)`:                                                  0,
		`SELECT least(count(*), 200) FROM city.roads WHERE one_way AND reverse_seconds < 0`:                                                                  200,
		`SELECT count(*) FROM city.roads r JOIN city.water w ON ST_Intersects(r.geom, w.geom) WHERE class <> 'arterial'`:                                     0,
		`SELECT count(DISTINCT component) FROM pgr_strongComponents(
			'SELECT id, source, target, seconds AS cost, reverse_seconds AS reverse_cost FROM city.roads')`: 1,
	} {
		if got := pgtest.Value[int](t, pool, query); got != want {
			t.Errorf("%s\ngave %d, want %d", query, got, want)
		}
	}
}
