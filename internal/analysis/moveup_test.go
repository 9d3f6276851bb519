package analysis

import (
	"math"
	"strings"
	"testing"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

// newPostedStrip has a third station in the middle. A post covers 700 either way: 8 homes at an end, and 15 in the middle.
func newPostedStrip(t *testing.T) strip {
	s := newStrip(t)
	pgtest.Exec(t, s.pool, `
		INSERT INTO stations VALUES (3, 0, ST_Point(1500, 0));
		INSERT INTO costs SELECT 3, id, abs(id - 1500) / 10 FROM homes;
		ALTER TABLE stations ADD room int DEFAULT 1;
		ALTER TABLE homes ADD by_day int, ADD by_night int;
		UPDATE homes SET by_day = (id BETWEEN 800 AND 2200)::int * 9 + (id < 800)::int * 5 + 1, by_night = (id > 2200)::int * 9 + (id < 800)::int * 5`)
	return s
}

const (
	stripCutoff    = `"cutoff": 130`
	stripDayNight  = `"shifts": [{"name": "day", "hours": "07:00-19:00", "weight": "by_day"}, {"hours": "19:00-07:00", "weight": "by_night"}]`
	stripMoveUp    = `"moveUp": {"type": "engine", "busy": 0.2, ` + stripDayNight + `}`
	postingColumns = "shift, unit_id, from_site_id, site_id, round(seconds)"
)

func TestMoveUpByHand(t *testing.T) {
	s := newPostedStrip(t)
	for travel, drive := range map[string]string{
		`"straightLine": {"factor": 0.1}`: " 150", `"roads": {"table": "roads"}`: " 150", `"matrix": {"table": "costs"}`: "",
		`"roads": {"table": "roads"}, "periods": [{"name": "a", "share": 0.5}, {"name": "b", "share": 0.5}]`: " 150",
	} {
		m := s.run(stripCutoff, stripMoveUp, `"travel": {`+travel+`, "unit": "SECONDS", "turnout": 60}`).MoveUp
		s.expect("free_units, site_id, units, added, round(31 * covered_share)", "compliance", "1 3 1 t 15, 2 3 1 f 23, 2 1 1 t 23")
		s.expect(postingColumns, "shift_posts", "day E1 1 1, day E2 2 3"+drive+", 19:00-07:00 E1 1 1, 19:00-07:00 E2 3 2"+drive)
		s.expect("unit_id, ST_AsText(geom)", "shift_moves", "E2 LINESTRING(3000 0,1500 0), E2 LINESTRING(1500 0,3000 0)")
		// By day the west weighs 48, the middle 150 and the east 8.
		day := m.Shifts[0]
		if m.Type != "ENGINE" || !m.Optimal || !day.Optimal || m.Comparison != nil || math.Abs(day.ExpectedShare-0.8*198/206)+math.Abs(*day.HomeShare-0.8*56/206) > 1e-9 {
			t.Errorf("%s: got %+v", travel, m)
		}
	}
}

func TestShiftsTakeTheirOwnCallsAndUnits(t *testing.T) {
	s := newPostedStrip(t)
	// From 08:00 to 08:05 engines are called to 500 and 1000, and up to 09:00 to 0, 2000 and 2900.
	m := s.run(stripCutoff, `"moveUp": {"type": "ENGINE", "history": {`+stripRecords+`},
		"shifts": [{"name": "a", "hours": "Mon 08:00-08:05"}, {"name": "b", "hours": "Mon 08:05-09:00", "units": 3}]}`).MoveUp
	s.expect("shift, unit_id, site_id", "shift_posts", "a E1 1, a E2 3, b E1 1, b E2 3, b extra ENGINE 1 2")
	if a, b := m.Shifts[0], m.Shifts[1]; a.Weight != 2 || b.Weight != 3 || b.HomeShare != nil || b.Postings[2].From != nil {
		t.Errorf("got %+v", m)
	}
	// The ambulance is the default type, and works from 09:00 to 17:00.
	s.run(stripCutoff, stripShifts, `"moveUp": {"shifts": [{"hours": "07:00-19:00"}]}`)
	s.expect(postingColumns, "shift_posts", "07:00-19:00 A1 1 3 150")
	s.run(stripCutoff, `"fleet": null, "stations": {"table": "stations", "units": "units"}, "moveUp": {"shifts": [{"hours": "Sat", "weight": "by_night", "units": 1}]}`)
	s.expect(postingColumns, "shift_posts", "Sat 2-1 2 2")
}

// With calls so few that a unit is hardly ever busy or on the road, a rule's share is that of the homes which its posts cover.
func TestMoveUpIsSimulatedOnTheSameCalls(t *testing.T) {
	s := newPostedStrip(t)
	summary := s.run(stripCutoff, `"moveUp": {"type": "ENGINE"}, "simulation": {"calls": 20000, "callsPerHour": 0.01, "sceneMinutes": 10, "responseWithin": 130}`)
	c := summary.MoveUp.Comparison
	home, table, dynamic := c.Policies[0], c.Policies[1], c.Policies[2]
	if plan := summary.Responses.City(c.Interval, false).Plan; home.Policy != outcome.ReturnHome || home.Times.Share != plan.Share || home.MovesPerDay != 0 {
		t.Errorf("returning home gives %+v, and the plan %+v", home, plan)
	}
	for _, p := range []outcome.PolicyResult{table, dynamic, c.Policies[3]} {
		if gain := p.Difference.Share; math.Abs(gain.Mean-7.0/31) > 2*gain.Margin || gain.Margin > 0.02 || math.Abs(p.Times.Share-home.Times.Share-gain.Mean) > 1e-9 {
			t.Errorf("%s gains %+v, want 7 of 31", p.Policy, gain)
		}
	}
	if table.MovesPerDay == 0 || dynamic.MovesPerDay != 0 || dynamic.OverTable == nil {
		t.Errorf("got %+v", c)
	}
	// With no limit of its own, the simulation is judged by the cutoff. A replay keeps to the calls for the type.
	c = s.run(stripCutoff, `"moveUp": {"type": "ENGINE"}, "simulation": {"replay": {`+stripRecords+`}, "hospitals": {"table": "wards"}}`).MoveUp.Comparison
	if c.Within != 130 || c.Calls != 6 {
		t.Errorf("got %+v", c)
	}
}

func TestMoveUpRefusals(t *testing.T) {
	s := newPostedStrip(t)
	const generated = `"simulation": {"calls": 1000, "callsPerHour": 1, "sceneMinutes": 10`
	for settings, want := range map[string]string{
		`"moveUp": {}, "cutoff": null`:                                                "cutoff is missing",
		`"moveUp": {}, "cutoff": 1`:                                                   "no station has any demand within the cutoff",
		`"moveUp": {"type": "ENGIN"}`:                                                 `did you mean "ENGINE"`,
		`"moveUp": {"type": "ENGINE"}, "fleet": null`:                                 "the scenario has no fleet",
		`"moveUp": {"shifts": [{"hours": "teatime"}]}`:                                `moveUp.shifts[0].hours: "teatime" cannot be read`,
		`"moveUp": {"shifts": [{"hours": "Sat"}, {"hours": "Sat"}]}`:                  `two shifts are called "Sat"`,
		`"moveUp": {"shifts": [{"hours": "Sat", "weight": "by_dya"}]}`:                `moveUp.shifts[0].weight`,
		`"moveUp": {"shifts": [{"hours": "22:00-06:00"}]}, ` + stripShifts:            "no AMBULANCE is on duty",
		`"moveUp": {}, ` + generated + `, "redispatch": false}`:                       "redispatch false",
		`"moveUp": {}, "travel": {"matrix": {"table": "costs"}}, ` + generated + `}`:  "no costs between stations",
		`"moveUp": {"history": {` + stripRecords + `}, "shifts": [{"hours": "Sun"}]}`: "AMBULANCE in the hours Sun",
		`"moveUp": {"shifts": [{"hours": "Sat", "units": 7}]}, "stations": {"table": "stations", "maxUnits": "room"}, "fleet": null`: "leaves room for 3",
	} {
		if _, err := s.try(Job{}, stripCutoff, settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", settings, err, want)
		}
	}
	summary := s.run(stripCutoff, `"moveUp": {}, `+generated+`}`)
	if summary.MoveUp.Comparison != nil || !strings.Contains(strings.Join(summary.Warnings, " "), "moveUp is not simulated: no AMBULANCE") {
		t.Errorf("got %+v", summary)
	}
}
