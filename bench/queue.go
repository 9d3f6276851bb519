package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"time"

	"github.com/pgsiting/pgsiting/internal/testkit/benchdata"
	"github.com/pgsiting/pgsiting/internal/testkit/shareddata"
	"github.com/pgsiting/pgsiting/solver"
)

func init() {
	register(suite{name: "queue-swain", title: "Busy units: Swain's 55 nodes", order: 40, run: queueSwain})
	register(suite{name: "queue-city", title: "Busy units at the size of a city", order: 42, run: queueCity})
}

// queueSolve solves a problem and times it.
func queueSolve(ctx context.Context, problem solver.Problem, settings solver.Settings) (*solver.Result, float64, error) {
	started := time.Now()
	result, err := solver.Solve(ctx, problem, settings)
	return result, time.Since(started).Seconds(), err
}

func queueSwain(ctx context.Context, b *bench) error {
	path, err := shareddata.Find("swain/swain55_nodes.csv")
	if err != nil {
		return err
	}
	swain, _, err := benchdata.Swain(path)
	if err != nil {
		return err
	}
	costs, err := solver.NewCosts(swain.Costs)
	if err != nil {
		return err
	}
	b.say("Swain's (1971) 6,400 people, with `busy` 0.5, cutoff 15, a waiting line and `APPROXIMATE` queueing unless marked, solved by `AUTO` with a limit of 9.5 s. " +
		"The published figures are those of Galvão, Chiyoshi and Morabito (2005). The recheck values the same plan with the exact " +
		"hypercube and the true formula; where the two differ, `AUTO` answers with the best of a few plans by the recheck, except under `PUBLISHED`. Only the `PUBLISHED` rows have a target: the published figure within 10 s. The paper " +
		"does not say how its expected cover counts calls that waited, so both ways are shown.")
	b.header("Model", "Units", "Published", "Found", "Recheck", "Seconds", "Target")
	calls, how := solver.Calls{Busy: 0.5}, solver.QueueingApproximate
	var reached, tried int
	for _, c := range []struct {
		name      string
		model     solver.Model
		published []float64
		target    bool
	}{
		{"`AVAILABILITY` 0.9, `PUBLISHED`", solver.Availability{Calls: calls, Queueing: how, Reliability: 0.9, PublishedFormula: true}, []float64{5150, 6210, 6370}, true},
		{"`AVAILABILITY` 0.9, true formula", solver.Availability{Calls: calls, Queueing: how, Reliability: 0.9}, nil, false},
		{"`AVAILABILITY` 0.9, true formula, `EXACT`", solver.Availability{Calls: calls, Queueing: solver.QueueingExact, Reliability: 0.9}, nil, false},
		{"`EXPECTED_COVER`", solver.ExpectedCover{Calls: calls, Queueing: how}, []float64{5069, 5870, 6177}, false},
		{"`EXPECTED_COVER`, `countWaited`", solver.ExpectedCover{Calls: calls, Queueing: how, CountWaited: true}, []float64{5069, 5870, 6177}, false},
	} {
		for k, units := range []int{5, 10, 15} {
			if b.quick && k > 0 {
				break
			}
			result, seconds, err := queueSolve(ctx, solver.Problem{
				Sites: make([]solver.Site, swain.Sites()), Model: c.model, Units: units,
				Demand: solver.Demand{Costs: costs, Weights: swain.Weights, Cutoff: new(15.0)},
			}, solver.Settings{Seed: 1, TimeLimit: 9500 * time.Millisecond})
			if err != nil {
				return err
			}
			published, target, recheck := "", "", "exact already"
			if result.Queue.Recheck != nil {
				recheck = fmt.Sprintf("%.0f", result.Queue.Recheck.Objective)
			}
			if c.published != nil {
				published = fmt.Sprint(c.published[k])
			}
			if c.target {
				target = verdict(result.Objective >= c.published[k] && seconds <= 10)
				if tried++; result.Objective >= c.published[k] {
					reached++
				}
			}
			b.row(c.name, units, published, fmt.Sprintf("%.0f", result.Objective), recheck, fmt.Sprintf("%.1f", seconds), target)
		}
	}
	b.headline("%d of %d published `AVAILABILITY` figures reached, by the published formula", reached, tried)
	b.say("With 5 units, all are busy 13%% of the time, so no plan truly reaches 0.9. The approximation is out by a point or two of " +
		"availability, which moves much weight across the line: where the fleet is small enough, search with `EXACT`.")
	return nil
}

// queueRegion generates 30 km square of towns and thinly settled land, with costs in minutes: one
// of turnout, and 40 km/h as the crow flies.
func queueRegion(points, sites int) (solver.Problem, error) {
	const side = 30_000
	random := rand.New(rand.NewPCG(1, 1))
	anywhere := func() solver.Point { return solver.Point{X: side * random.Float64(), Y: side * random.Float64()} }
	towns := []solver.Point{{X: side / 2, Y: side / 2}}
	for range 7 {
		towns = append(towns, anywhere())
	}
	scatter := func(n int, rural float64) (places []solver.Point) {
		for range n {
			place := anywhere()
			if random.Float64() > rural {
				town, spread := towns[0], 3000.0
				if random.IntN(2) == 0 {
					town, spread = towns[1+random.IntN(7)], 1500
				}
				place = solver.Point{X: town.X + spread*random.NormFloat64(), Y: town.Y + spread*random.NormFloat64()}
			}
			places = append(places, place)
		}
		return places
	}
	costs, err := solver.NewStraightLineCosts(solver.StraightLines{
		Sites: scatter(sites, 0.5), Demands: scatter(points, 0.2), Factor: 60.0 / 40_000, Delay: 1,
	})
	return solver.Problem{Sites: make([]solver.Site, sites), Demand: solver.Demand{Costs: costs, Cutoff: new(8.0)}}, err
}

func queueCity(ctx context.Context, b *bench) error {
	points, sites, units, exactUnits, simulated := 30_000, 200, 40, 20, 10_000_000
	if b.quick {
		points, sites, units, exactUnits, simulated = 3000, 30, 8, 12, 1_000_000
	}
	problem, err := queueRegion(points, sites)
	if err != nil {
		return err
	}
	b.say("A generated region of 30 km square: one city, seven towns and thinly settled land, with %d demand points, %d sites, "+
		"straight-line times and a cutoff of 8 minutes. `busy` is 0.5 and calls wait.", points, sites)
	calls := solver.Calls{Busy: 0.5}
	if err := queueExact(ctx, b, problem, calls, exactUnits); err != nil {
		return err
	}

	b.say("%d units placed by three models. Each plan then meets the same %d million simulated calls; the share is of calls answered "+
		"at once from within the cutoff, with its 95%% interval. Seconds include the recheck.", units, simulated/1_000_000)
	b.header("Plan", "Stations", "Seconds", "Stopped", "Share by its own model", "Simulated share", "Mean travel, minutes")
	var shares []solver.Estimate
	var seconds float64
	for _, c := range []struct {
		name  string
		model solver.Model
	}{
		{"`MAX_COVER`, one unit a station", solver.MaxCover{}},
		{"`EXPECTED_COVER`, `INDEPENDENT`", solver.ExpectedCover{Calls: calls, Queueing: solver.QueueingIndependent}},
		{"`EXPECTED_COVER`, `APPROXIMATE`", solver.ExpectedCover{Calls: calls, Queueing: solver.QueueingApproximate}},
	} {
		problem.Model, problem.Units, problem.Open = c.model, units, solver.Range{}
		if len(shares) == 0 {
			problem.Units, problem.Open = 0, solver.Exactly(units)
		}
		var result *solver.Result
		if result, seconds, err = queueSolve(ctx, problem, solver.Settings{Seed: 1, TimeLimit: 55 * time.Second}); err != nil {
			return err
		}
		s, err := solver.Simulate(ctx, problem, result.Units, solver.Simulation{Calls: calls, Count: simulated, Seed: 2})
		if err != nil {
			return err
		}
		shares = append(shares, s.CoveredShare)
		b.row(c.name, len(result.Open()), fmt.Sprintf("%.1f", seconds), result.Stopped, fmt.Sprintf("%.2f%%", 100*result.Objective/float64(points)),
			fmt.Sprintf("%.2f%% ± %.2f", 100*s.CoveredShare.Mean, 100*s.CoveredShare.Margin), fmt.Sprintf("%.2f", s.MeanTravel.Mean))
	}
	ahead := func(of solver.Estimate) bool { return shares[2].Mean-shares[2].Margin > of.Mean+of.Margin }
	b.headline("%.2f%% of simulated calls answered in time, against %.2f%% by `MAX_COVER`", 100*shares[2].Mean, 100*shares[0].Mean)
	b.say("`APPROXIMATE` within 60 s: %s. Better than both others, with no overlap of the intervals: %s.",
		verdict(seconds <= 60), verdict(ahead(shares[0]) && ahead(shares[1])))
	return nil
}

func queueExact(ctx context.Context, b *bench, problem solver.Problem, calls solver.Calls, units int) error {
	problem.Model = solver.ExpectedCover{Calls: calls, Queueing: solver.QueueingExact}
	plan := make([]int, len(problem.Sites))
	for j := range units {
		plan[j] = 1
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	started := time.Now()
	result, err := solver.Evaluate(ctx, problem, plan)
	if err != nil {
		return err
	}
	seconds := time.Since(started).Seconds()
	runtime.ReadMemStats(&after)
	megabytes := float64(after.TotalAlloc-before.TotalAlloc) / (1 << 20)
	b.say("The exact hypercube of %d units at as many sites took %.1f s and allocated %.0f MB in all. Target, 10 s and 1 GB: %s.",
		units, seconds, megabytes, verdict(result.Queue.Converged && seconds <= 10 && megabytes <= 1024))
	return nil
}
