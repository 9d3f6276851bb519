package osm

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
)

func names(places []place) string {
	var found []string
	for _, p := range places {
		found = append(found, strings.TrimSpace(p.shortName()+" "+p.tags.get("name")))
	}
	return strings.Join(found, ", ")
}

func TestEachBuildingCountsOnce(t *testing.T) {
	made := townOf(t,
		"w1 101 102 202 201 101 | building=house", "n1 1.5 1.5 | building=house", "n102 | building=yes",
		"w2 101 102 202 201 101 | building=yes", "n2 1 9 | building=hut", "w3 104 105 205 104 | building=no",
		// A block round a yard, whose outline is two ways. A shed stands in the yard.
		"w4 401 405 805 | building=yes", "w5 401 801 805", "w6 502 504 704 702 502", "r1 outer:w4 outer:w5 inner:w6 | type=multipolygon, building=yes",
		"n3 6 3 | building=shed",
		// The extract's edge cuts these.
		"w7 1001 1002 -1 1001 | building=yes", "w8 -1 -2 -3 -1 | building=yes", "r2 outer:w77 | type=multipolygon, building=yes")
	if got, want := names(made.buildings), "r1, w1, w7, n2, n3"; got != want {
		t.Fatalf("the buildings are %s, want %s", got, want)
	}
	if at := made.buildings[0].at; at.X > 7.002 && at.X < 7.004 || at.X < 7.001 || at.X > 7.005 {
		t.Errorf("the block's point is at %v, outside its walls", at)
	}
}

func TestEachSiteCountsOnce(t *testing.T) {
	made := townOf(t,
		"w1 101 105 505 501 101 | amenity=fire_station", "w2 202 203 303 202 | amenity=fire_station, building=yes", "n1 4.5 4.5 | amenity=fire_station, name=Central",
		"n2 10 1 | amenity=fire_station, name=North", "n3 11 1 | amenity=fire_station, name=north", "n4 10 1.2 | amenity=fire_station, name=Airport",
		"n5 20 1 | amenity=fire_station, name=North, emergency=ambulance_station", "n6 30 1 | amenity=fire_station, disused=yes",
		"w3 4001 4002 4102 4001", "r1 outer:w3 | type=multipolygon, amenity=hospital, name=General", "n7 50 1 | healthcare=hospital", "n8 60 1 | amenity=clinic")
	got := names(made.fireStations) + "; " + names(made.ambulanceStations) + "; " + names(made.hospitals)
	if want := "n2 North, n4 Airport, n5 North, w1 Central; n5 North; n7, r1 General"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestBuildingsAreJudgedAgainstTheStreets(t *testing.T) {
	const size = 25 // The streets come to 114 km.
	for name, c := range map[string]struct {
		perBlock     func(row, column int) int
		warning, use string
	}{
		"all mapped":     {func(int, int) int { return 4 }, "", byBuildings},
		"a dense centre": {func(row, column int) int { return map[bool]int{true: 40, false: 2}[row < 10 && column < 10] }, "", byBuildings},
		"half mapped":    {func(row, _ int) int { return map[bool]int{true: 12}[row < 12] }, "only a part of the town", byBuildings},
		"half mapped, with landmarks in the rest": {func(row, column int) int {
			return map[bool]int{true: 20}[row < 12] + map[bool]int{true: 1}[row%3 == 0 && column%4 == 0]
		}, "only a part of the town", byBuildings},
		"landmarks alone": {func(row, column int) int { return map[bool]int{true: 1}[row%6 == 0 && column%6 == 0] }, "has 16 buildings for 114 km", byStreets},
		"none":            {func(int, int) int { return 0 }, "has 0 buildings", byStreets},
	} {
		lines := grid(size)
		for block := range size * size {
			row, column := block/size, block%size
			for k := 0; row > 0 && column > 0 && k < c.perBlock(row, column); k++ {
				lines = append(lines, fmt.Sprintf("n%d %g %g | building=house", 10000+len(lines), float64(row)+0.2, float64(column)+float64(k)/50))
			}
		}
		made := townOf(t, lines...)
		job := &ingest.Job{Account: new(ingest.Account)}
		made.describe(job)
		text := strings.Join(job.Account.Warnings, "\n")
		if job.Account.Has(fault.BuildingsTooFew) != (c.warning != "") || !strings.Contains(text, c.warning) || made.demandBy != c.use {
			t.Errorf("%s: the demand is %s, with %+v and these warnings:\n%s", name, made.demandBy, made.coverage, text)
		}
		if points := len(made.streets.points); points != 1140 {
			t.Errorf("%d street points", points)
		}
	}
}
