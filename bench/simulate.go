package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"time"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/finding"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/solver"
)

func init() {
	register(suite{name: "dispatch", title: "A million calls against 100 units", order: 43, run: dispatchSuite})
	register(suite{name: "move-up", title: "What move-up gains on the demo town", order: 44, run: moveUpSuite})
}

// dispatchCity is a square of 25 km that is driven along a grid. Its first places are its sites, and the next its hospitals.
type dispatchCity struct {
	solver.Deployment
	posts solver.Posts
}

const (
	citySites, cityHospitals, cityPlaces = 50, 6, 20_000
	cityEngines, cityAmbulances          = 40, 60
	cityEngine, cityAmbulance            = 0, 1
)

func newDispatchCity(random *rand.Rand) (c dispatchCity, err error) {
	const side, metresPerSecond, day = 25_000, 12, 86_400
	for range cityPlaces {
		c.PlacePoints = append(c.PlacePoints, solver.Point{X: side * random.Float64(), Y: side * random.Float64()})
	}
	c.SitePoints = c.PlacePoints[:citySites]
	costs := solver.NewCostsBuilder(cityPlaces, citySites)
	for j, site := range c.SitePoints {
		drives := make([]float32, cityPlaces)
		for i, place := range c.PlacePoints {
			drives[i] = float32((math.Abs(place.X-site.X) + math.Abs(place.Y-site.Y)) / metresPerSecond)
			costs.Add(i, j, float64(drives[i]))
		}
		c.Drives, c.Turnouts = append(c.Drives, drives), append(c.Turnouts, 60)
	}
	for u := range cityEngines + cityAmbulances {
		unit := solver.Vehicle{Home: u % citySites}
		if u >= cityEngines {
			if unit.Type = cityAmbulance; u%4 == 0 {
				unit.Duty, unit.Cycle = []solver.Span{{From: day / 3, To: 5 * day / 6}}, day
			}
		}
		c.Units = append(c.Units, unit)
	}
	c.posts = solver.Posts{Sites: make([]solver.Site, citySites), Busy: 0.5, Demand: solver.Demand{Cutoff: new(420.0)}}
	c.posts.Demand.Costs, err = costs.Build()
	return c, err
}

// calls come 30 an hour. Each needs an ambulance, and two in five an engine too.
func (c *dispatchCity) calls(count int, random *rand.Rand) (requests []solver.Request) {
	var (
		now  float64
		luck []float64
	)
	for call := 1; call <= count; call++ {
		now += 120 * random.ExpFloat64()
		r := solver.Request{Time: now, Call: call, Place: random.IntN(cityPlaces), Type: cityEngine, Priority: random.IntN(3), Scene: 1200 * random.ExpFloat64()}
		if random.Float64() < 0.4 {
			requests = append(requests, r)
		}
		if r.Type = cityAmbulance; random.Float64() < 0.6 {
			r.Transport, r.Hospital = 900+1800*random.Float64(), citySites+random.IntN(cityHospitals)
		}
		for requests = append(requests, r); len(luck) < len(requests); {
			luck = append(luck, 0.3*random.NormFloat64())
		}
	}
	c.Trip = func(request, _ int, drive float64) (float64, float64) { return 60, drive * math.Exp(luck[request]) }
	return requests
}

func dispatchSuite(ctx context.Context, b *bench) error {
	count, random := 1_000_000, rand.New(rand.NewPCG(1, 1))
	if b.quick {
		count /= 10
	}
	city, err := newDispatchCity(random)
	if err != nil {
		return err
	}
	requests, chances, sites := city.calls(count, random), make([]float64, cityAmbulances), make([]int, citySites)
	for n := range chances {
		chances[n] = 1.0 / cityAmbulances
	}
	for j := range sites {
		sites[j] = j
	}
	table, err := city.posts.ComplianceTable(ctx, chances)
	if err != nil {
		return err
	}
	b.say("`solver.Dispatch` on one core, routing aside: %d calls that make %d requests, at %d places, against %d engines and %d ambulances at %d stations. "+
		"There are three priorities, day shifts, a random spread of travel, transport to %d hospitals, and units sent again on their way home. The target, for returning home, is 10 s.",
		count, len(requests), cityPlaces, cityEngines, cityAmbulances, citySites, cityHospitals)
	b.header("Free ambulances", "Seconds", "Times as long as returning home", "Within 10 s")
	var home float64
	for k, moveUp := range []*solver.MoveUp{nil, {Table: table.Order}, {Posts: city.posts}} {
		if city.MoveUp = moveUp; moveUp != nil {
			moveUp.Type, moveUp.Sites, moveUp.Places = cityAmbulance, sites, sites
		}
		started := time.Now()
		if _, err := solver.Dispatch(ctx, city.Deployment, requests); err != nil {
			return err
		}
		seconds := time.Since(started).Seconds()
		if k == 0 {
			home = seconds
			b.headline("%.1f s for %d calls", seconds, count)
		}
		b.row([]string{"Return home", "Follow a compliance table", "Follow dynamic MEXCLP"}[k], fmt.Sprintf("%.2f", seconds), fmt.Sprintf("%.1f", seconds/home), verdict(seconds <= 10))
	}
	return nil
}

func moveUpSuite(ctx context.Context, b *bench) error {
	pool, _, err := b.demoTown(ctx, "moveup")
	if err != nil {
		return err
	}
	calibration, err := os.ReadFile("examples/records/2-calibrate.json")
	if err == nil {
		_, _, err = prepareStep(ctx, pool, "%s", calibration)
	}
	example, failure := os.ReadFile("examples/move-up/ambulances.json")
	if err = errors.Join(err, failure); err != nil {
		return err
	}
	b.say("[The example](../examples/move-up/ambulances.json): the generated town's seven ambulances, of which three work shifts, among its ten stations, with calibrated travel. " +
		"The share is of calls that an ambulance reaches within 7 minutes of being wanted. Each change is from returning home, on the same calls and draws, with half its 95%% interval. " +
		"The table is made from the records that are replayed; the generated calls are others. Fixed posts make the table's posts the units' homes, and so show what is gained with no move-up.")
	b.header("Calls", "Busy", "Rule", "In time", "Change, points", "Change in the mean", "Moves a day", "Hours driven a day")
	for _, perHour := range []float64{0, 1, 2, 3} {
		s, err := scenario.Parse(example)
		if err != nil {
			return err
		}
		calls := "The town's records"
		if s.Output.Areas, s.Output.Streets = new(false), new(false); perHour > 0 {
			calls, s.Simulation.RatesFrom, s.Simulation.Replay = fmt.Sprintf("Generated, %g an hour", perHour), s.Simulation.Replay, nil
			s.Simulation.CallsPerHour, s.Simulation.Calls = &perHour, new(200_000)
			s.Simulation.Classes = []scenario.CallClass{{Needs: []scenario.UnitNeed{{Type: s.MoveUp.Type}}, SceneMinutes: new(20.0), Transport: 0.6}}
		}
		run, err := b.solveByCommand(ctx, pool, s)
		if err != nil {
			return err
		}
		moveUpRows(b, calls, run.MoveUp)
		if policies := run.MoveUp.Comparison.Policies; perHour == 0 {
			b.headline("%s points in time by the compliance table, and %s by dynamic MEXCLP", finding.ShareChange(policies[1].Difference.Share), finding.ShareChange(policies[2].Difference.Share))
		}
	}
	return nil
}

func moveUpRows(b *bench, calls string, m *outcome.MoveUpSummary) {
	for _, p := range m.Comparison.Policies {
		d := optional.Value(p.Difference)
		b.row(calls, measure.Percent(m.Busy), finding.Capital(finding.PolicyName(p.Policy)), measure.Percent(p.Times.Share), finding.ShareChange(d.Share), finding.SecondsChange(d.Mean),
			fmt.Sprintf("%.1f", p.MovesPerDay), fmt.Sprintf("%.1f", p.DrivingHours))
	}
}
