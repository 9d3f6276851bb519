package osm

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestSpeedEachWay(t *testing.T) {
	for tags, want := range map[string][2]float64{
		"residential": {50, 50}, "footway": {}, "steps, emergency=yes": {}, "construction, emergency=yes": {}, "track": {}, "ferry": {},

		"residential, access=no": {}, "residential, vehicle=no": {}, "residential, motor_vehicle=no": {}, "residential, motorcar=no": {},
		"residential, emergency=no": {}, "residential, access=no, bus=yes": {}, "residential, access=yes, motor_vehicle=no": {},
		"residential, impassable=yes": {}, "residential, motor_vehicle=no, emergency=fire_hydrant": {},
		"residential, access=no, emergency=yes": {50, 50}, "residential, motor_vehicle=no, emergency=designated": {50, 50},
		"residential, access=no, motor_vehicle=yes": {50, 50}, "residential, access=private": {50, 50}, "residential, access=destination": {50, 50},
		"residential, access=no;emergency": {50, 50}, "residential, hgv=no": {50, 50}, "residential, access=unknown": {50, 50},
		"service, service=emergency_access, access=no": {20, 20}, "residential, motor_vehicle:backward=no": {50, 0},
		"pedestrian, emergency=yes": {10, 10}, "pedestrian, motor_vehicle=delivery": {10, 10}, "footway, access=yes": {},
		"track, tracktype=grade1": {20, 20}, "track, tracktype=grade1, access=no": {},

		"residential, oneway=yes": {50, 0}, "residential, oneway=true": {50, 0}, "residential, oneway=-1": {0, 50},
		"residential, junction=roundabout": {50, 0}, "residential, junction=circular": {50, 0}, "residential, junction=roundabout, oneway=no": {50, 50},
		"motorway": {100, 0}, "motorway_link": {60, 0}, "motorway, oneway=no": {100, 100}, "motorway, oneway=-1": {0, 100}, "trunk": {80, 80},
		"residential, oneway=yes, oneway:emergency=no": {50, 50}, "residential, oneway=yes, emergency:backward=yes": {50, 50},
		"residential, oneway=yes, emergency=yes": {50, 0}, "residential, oneway=yes, oneway:bicycle=no": {50, 0},

		"road, maxspeed=30": {30, 30}, "road, maxspeed=30 km/h": {30, 30}, "road, maxspeed=30kph": {30, 30}, "road, maxspeed=7,5": {7.5, 7.5},
		"road, maxspeed=25 mph": {40.2336, 40.2336}, "road, maxspeed=25MPH": {40.2336, 40.2336}, "road, maxspeed=10 knots": {18.52, 18.52},
		"road, maxspeed=80; 60": {60, 60}, "road, maxspeed=walk": {7, 7}, "road, maxspeed=none": {130, 130}, "trunk, maxspeed=RO:urban": {50, 50},
		"road, maxspeed=DE:rural": {100, 100}, "road, maxspeed=DE:zone:30": {30, 30}, "road, maxspeed=GB:zone20": {32.18688, 32.18688},
		"road, maxspeed:type=GB:nsl_single": {96.56064, 96.56064}, "road, maxspeed=70, maxspeed:backward=40": {70, 40},
		"road, maxspeed=signals": {50, 50}, "road, maxspeed=0": {50, 50}, "road, maxspeed=-5": {50, 50}, "road, maxspeed=5000": {50, 50},
	} {
		var got [2]float64
		for _, e := range townOf(t, "w1 101 102 | highway="+tags).edgesOf(1) {
			got = e.kph
			for _, d := range directions {
				// A thousandth of a degree along this parallel is 78.845 m.
				if seconds := e.seconds(d); got[d] == 0 && seconds >= 0 || got[d] > 0 && math.Abs(seconds*got[d]/3.6-78.845) > 1e-3 {
					t.Errorf("%s takes %g s", tags, seconds)
				}
			}
		}
		if math.Abs(got[0]-want[0])+math.Abs(got[1]-want[1]) > 1e-9 {
			t.Errorf("%s: %v km/h, want %v", tags, got, want)
		}
	}
}

func TestSpeedSettings(t *testing.T) {
	file := sketch("w1 101 102 | highway=track", "w2 102 103 | highway=service", "w3 103 104 | highway=residential, maxspeed=40", "w4 104 105 | highway=residential")
	made, err := parse(t, file, "track=15", "service=0", "residential=30")
	if err != nil {
		t.Fatal(err)
	}
	var got []float64
	for _, e := range made.edges {
		got = append(got, e.kph[forward])
	}
	if !slices.Equal(got, []float64{15, 40, 30}) {
		t.Errorf("the speeds are %v", got)
	}
	for _, setting := range []string{"lane=30", "track", "track=fast", "track=-1", "track=NaN"} {
		if _, err := parse(t, file, setting); err == nil || !strings.HasPrefix(err.Error(), "--speed") {
			t.Errorf("%s gave %v", setting, err)
		}
	}
}

func TestBarriers(t *testing.T) {
	for tags, passes := range map[string]bool{
		"barrier=block": false, "barrier=bollard": false, "barrier=cycle_barrier": false, "barrier=yes": false, "barrier=bollard, access=yes": false,
		"barrier=gate, access=no": false, "barrier=gate, locked=yes": false, "barrier=gate, motor_vehicle=no": false, "motor_vehicle=no": false,
		"barrier=gate": true, "barrier=lift_gate, access=private": true, "barrier=toll_booth": true, "barrier=cattle_grid": true, "barrier=kerb": true,
		"barrier=bollard, emergency=yes": true, "barrier=bollard, bollard=rising": true, "barrier=gate, locked=yes, access=no, emergency=yes": true,
		"highway=crossing, motor_vehicle=no": true, "highway=traffic_signals": true,
	} {
		// The node is in the middle of a way, and then where two meet.
		for _, ways := range [][]string{{"w1 101 102 103 | highway=road"}, {"w1 101 102 | highway=road", "w2 102 103 | highway=road"}} {
			made := townOf(t, append(ways, "n102 | "+tags)...)
			edges := append(made.edgesOf(1), made.edgesOf(2)...)
			if got := len(edges) == 1 || edges[0].ends[1] == edges[1].ends[0]; got != passes {
				t.Errorf("%s: passes is %v", tags, got)
			}
		}
	}
}

func TestLevelsAndNoAccess(t *testing.T) {
	for tags, want := range map[string]string{
		"road": "0 false", "road, bridge=yes": "1 true", "road, bridge=no": "0 false", "road, tunnel=yes": "-1 true", "road, tunnel=yes, layer=-3": "-3 true",
		"road, tunnel=building_passage": "0 false", "motorway_link": "0 true", "trunk": "0 false", "trunk, motorroad=yes": "0 true",
	} {
		// The two ways cross, and share no node.
		made := townOf(t, "w1 201 203 | highway="+tags, "w2 102 302 | highway=road")
		if edges := made.edgesOf(1); len(edges) != 1 || fmt.Sprint(edges[0].level, edges[0].noAccess) != want {
			t.Errorf("%s: %+v, want %s", tags, *edges[0].road, want)
		}
	}
}

func TestFerries(t *testing.T) {
	const untimed = 3 * 78.845 * 3.6 / 20
	for tags, want := range map[string]float64{
		"motor_vehicle=yes, duration=00:20": 1200, "motorcar=yes, duration=1:05:30": 3930, "hgv=yes, duration=45": 2700, "ferry=primary, duration=PT1H30M": 5400,
		"motorcar=yes, duration=20 min": 1200, "motorcar=yes, duration=1.5 h": 5400, "motorcar=yes": untimed, "motorcar=yes, duration=soon": untimed,
		"duration=00:20": 0, "foot=yes, motorcar=no, hgv=yes": 0,
	} {
		shores := []string{"w1 101 102 | highway=road", "w2 105 106 | highway=road", "w3 103 203 | highway=road"}
		for form, lines := range map[string][]string{
			"way":      {"w4 102 103 105 | route=ferry, " + tags},
			"relation": {"w4 102 103", "w5 103 105 | route=ferry", "r1 :w4 :w5 | type=route, route=ferry, " + tags},
		} {
			made, got := townOf(t, append(lines, shores...)...), 0.0
			for _, e := range append(made.edgesOf(4), made.edgesOf(5)...) {
				if got += e.seconds(backward); !e.noAccess {
					t.Error("points may join a ferry")
				}
			}
			if math.Abs(got-want) > 0.01 {
				t.Errorf("%s as a %s: %g s, want %g", tags, form, got, want)
			}
		}
	}
	for _, way := range []string{"w4 102 104", "w4 102 -1 105"} {
		made := townOf(t, "w1 101 102 | highway=road", "w2 105 106 | highway=road", way+" | route=ferry, motorcar=yes")
		if len(made.edgesOf(4)) != 0 || made.ferriesLeftOut != 1 {
			t.Errorf("%s, which reaches no shore in the extract, is kept", way)
		}
	}
}

func TestCuttingWaysIntoEdges(t *testing.T) {
	for way, want := range map[string]string{
		"-1 101 102 -2 104 105 -3 107": "[101 102][104 105]",
		"101 101 102":                  "[101 102]",
		"101 102 202 201 101":          "[101 102][102 202][202 201][201 101]",
		"100 101 102 202 101":          "[100 101][101 102][102 202][202 101]",
	} {
		got := ""
		for _, e := range townOf(t, "w1 "+way+" | highway=road").edgesOf(1) {
			got += fmt.Sprint(e.nodes)
		}
		if got != want {
			t.Errorf("%s gave %s, want %s", way, got, want)
		}
	}
}

func TestTurnRestrictions(t *testing.T) {
	// A crossroads at 202 with arms 1 (west), 2 (east), 3 (north) and 4 (south). Arm 2 leads on to a
	// junction at 203, with 5 (north) and 6 (east). Way 7 runs through the end of way 6.
	roads := []string{"w1 201 202", "w2 202 203", "w3 202 302", "w4 202 102", "w5 203 303", "w6 203 204", "w7 104 204 304"}
	for k := range roads {
		roads[k] += " | highway=road"
	}
	roads = append(roads, "w8 202 301 | highway=road, access=no")
	for relation, want := range map[string]string{
		"from:w1 via:n202 to:w3 | restriction=no_left_turn":                                   "1 3",
		"from:w1 via:n202 to:w1 | restriction=no_u_turn":                                      "1 1",
		"from:w1 via:n202 to:w2 | restriction=only_straight_on":                               "1 1, 1 3, 1 4",
		"from:w1 from:w4 via:n202 to:w3 | restriction=no_entry":                               "1 3, 4 3",
		"from:w1 via:w2 to:w5 | restriction=no_left_turn":                                     "1 2 5",
		"from:w5 via:w2 to:w3 | restriction=no_u_turn":                                        "5 2 3",
		"from:w1 via:w2 to:w5 | restriction=only_left_turn":                                   "1 1, 1 2 2, 1 2 6, 1 3, 1 4",
		"from:w6 via:n204 to:w7 | restriction=no_left_turn":                                   "6 8",
		"from:w6 via:n204 to:w7 | restriction=only_right_turn":                                "6 6, 6 8",
		"from:w1 via:n202 to:w3 | restriction:motorcar=no_left_turn":                          "1 3",
		"from:w1 via:n202 to:w3 | restriction=no_left_turn, except=bicycle":                   "1 3",
		"from:w1 via:n202 to:w3 | restriction=no_left_turn, except=psv; emergency":            "",
		"from:w1 via:n202 to:w3 | restriction:hgv=no_left_turn":                               "",
		"from:w1 via:n202 to:w3 | restriction:conditional=no_left_turn @ (Mo-Fr 07:00-09:00)": "",
		"from:w1 via:n202 to:w4 | restriction=no_right_turn_on_red":                           "",
		"from:w1 via:n202 to:w8 | restriction=only_left_turn":                                 "",
		"from:w1 via:n202 to:w77 | restriction=only_left_turn":                                "",
		"from:w1 via:n203 to:w5 | restriction=no_left_turn":                                   "",
	} {
		// The edges' keys are the ways' ids, but that way 7 is edges 7 (south) and 8 (north).
		var paths []string
		for _, b := range townOf(t, append(roads, "r1 "+relation+", type=restriction")...).bans {
			paths = append(paths, strings.ReplaceAll(strings.Trim(keyArray(b.path), "{}"), ",", " "))
		}
		if slices.Sort(paths); strings.Join(paths, ", ") != want {
			t.Errorf("%s bans %q, want %q", relation, paths, want)
		}
	}
}
