// Package replay plays one list of calls, real or generated, against today's units and the plan's, and sets the
// two beside each other and beside the records. The solver's simulator does the dispatching.
//
// Everything that is random is drawn with the calls, before any is played, so both plans meet the same draws.
package replay

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/history/performance"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/solver"
)

// What playing is estimated to hold at its peak, the collector's slack included: for each run, and each drive from a site to a place.
const (
	bytesPerRun   = 700
	bytesPerDrive = 10
)

var nan = float32(math.NaN())

// Replay is a simulation that follows the units by the clock, from its tables to its results.
type Replay struct {
	*outcome.Outcome
	settings *scenario.Simulation
	memory   fault.MemoryLimit
	seed     uint64
	// recorded is nil for generated calls, and generator otherwise.
	recorded  *recorded
	generator *generator
	// learntRates has the calls in each hour of the week, if settings.RatesFrom gives them.
	learntRates []float64

	places *source.Demand
	// priorities are named, and urgencies ranks each from 0.
	priorities []string
	urgencies  []int
	spells     []history.Span
	intervals  []interval
	roster     *roster
	// changed says that the plan's units differ from today's.
	changed bool
	*timing

	// Posts lists further sites that Run is to find routes from, for Compare. That plays the calls asTheyAre, under each policy.
	Posts     []int
	asTheyAre []call
	policy    *policy
}

// Wanted reports whether a scenario's simulation needs more than steady calls for identical units.
func Wanted(s *scenario.Scenario, fleet *source.Fleet) bool {
	return s.Simulation != nil && (s.Simulation.Given() != nil || s.MoveUp != nil || fleet != nil && (len(fleet.Types) > 1 || fleet.HasShifts()))
}

// Read reads the simulation's dispatch records. The outcome has its Data, and has yet to load its Travel.
func Read(ctx context.Context, tables *catalog.Catalog, o *outcome.Outcome, memory fault.MemoryLimit) (_ *Replay, err error) {
	s := o.Scenario.Simulation
	r := &Replay{Outcome: o, settings: s, memory: memory, seed: uint64(optional.Or(s.Seed, o.Scenario.Search.FirstSeed())), places: o.Data.Demand}
	travel := optional.Or(s.TravelWithin, 240)
	response := optional.Or(s.ResponseWithin, travel+minute)
	r.intervals = []interval{
		{performance.Travel, travel, func(a *outcome.Answer) float32 { return a.Travel }},
		{performance.Response, response, func(a *outcome.Answer) float32 { return a.Response }},
	}
	switch {
	case s.Replay != nil:
		records, err := ReadRecords(ctx, tables, o, "simulation.replay", s.Replay, history.BytesPerRow+bytesPerRun, memory)
		if err != nil {
			return nil, err
		}
		if r.recorded, err = newRecorded(records, s); err != nil {
			return nil, err
		}
		r.places, r.priorities, o.Data.Recorded = records.Data.Demand, records.Priorities, records.Data.Demand
		r.intervals = append(r.intervals, interval{performance.Total, response + minute, func(a *outcome.Answer) float32 { return a.Total }})
		r.urgencies, err = r.recorded.urgencies(s.Priorities)
		return r, cmp.Or(err, r.checkRecords())
	case s.RatesFrom != nil:
		records, err := ReadRecords(ctx, tables, o, "simulation.ratesFrom", s.RatesFrom, history.BytesPerRow, memory)
		if err != nil {
			return nil, err
		}
		r.learntRates = ratesOf(records)
	}
	return r, nil
}

// ReadRecords reads one of a scenario's histories, if so many bytes for each row fit in memory.
func ReadRecords(ctx context.Context, tables *catalog.Catalog, o *outcome.Outcome, field string, spec *scenario.History, perRow int64, memory fault.MemoryLimit) (*history.Records, error) {
	records, err := history.Read(ctx, tables, history.Request{
		Field: field, History: spec, Scenario: o.Data, ByKey: spec == optional.Value(o.Scenario.Simulation).Replay && o.Scenario.Travel.Matrix != nil,
		Admit: func(rows int) error {
			return memory.Check(int64(rows)*perRow, fmt.Sprintf("the %d records of %s", rows, field), "use fewer with its where")
		},
	})
	if err == nil {
		o.Warn(records.Data.Warnings...)
	}
	return records, err
}

// Pose checks the settings of generated calls, so that a mistake in them is refused before the search. Steady has those
// that every simulation has, and requireTypes refuses a type of unit that neither the fleet nor the plan can have.
func (r *Replay) Pose(steady solver.Simulation, requireTypes func(field string, types []string) error) (err error) {
	if r.recorded == nil {
		r.generator, err = r.newGenerator(steady, requireTypes)
	}
	return err
}

// Bytes estimates the memory that playing needs, with routes from so many sites.
func (r *Replay) Bytes(sites int) int64 {
	var runs, read float64
	if r.recorded != nil {
		runs = float64(len(r.recorded.Rows))
		read = runs * history.BytesPerRow
	} else {
		runs = r.generator.runs()
	}
	drives := len(r.places.Keys) * r.Travel.Periods() * (sites + len(r.Data.Hospitals))
	return int64(read+runs*(1+optional.Value(r.settings.Growth))*bytesPerRun) + int64(drives)*bytesPerDrive
}

// Run plays the calls against the solved outcome, and fills in its Played, its summary's Responses and, for generated calls, its Simulation.
func (r *Replay) Run(ctx context.Context, q db.Querier, progress func(float64)) (err error) {
	r.roster = r.newRoster()
	r.changed = len(r.roster.units.Changed()) > 0
	sites := slices.Compact(slices.Sorted(slices.Values(append(r.roster.sites(), r.Posts...))))
	if err := r.memory.Check(r.Bytes(len(sites)), fmt.Sprintf("the simulation's calls, at %d places, and %d stations", len(r.places.Keys), len(sites)), "play fewer calls"); err != nil {
		return err
	}
	const routed = 0.3
	if r.timing, err = r.newTiming(ctx, q, sites, func(fraction float64) { progress(routed * fraction) }); err != nil {
		return err
	}
	calls, err := r.calls()
	if err != nil {
		return err
	}
	rounds := []*round{{calls: calls, growth: 1}}
	if growth := optional.Or(r.settings.Growth, 1); growth != 1 {
		rounds = append(rounds, &round{calls: r.grown(calls, growth), growth: growth})
	}
	found := &outcome.Played{Responses: &outcome.Responses{Calls: len(calls), Runs: countRuns(calls), Changed: r.changed}, Housing: r.roster.units, ResponseWithin: r.intervals[1].within}
	for k, played := range rounds {
		step := func(fraction float64) { progress(routed + (1-routed)*(float64(k)+fraction)/float64(len(rounds))) }
		if err := r.playRound(ctx, played, step); err != nil {
			return err
		}
		times, err := r.times(ctx, played)
		if err != nil {
			return err
		}
		found.AllTimes, found.Loads = append(found.AllTimes, times...), append(found.Loads, played.load())
		step(1)
	}
	r.summarise(found, rounds)
	r.asTheyAre = calls
	r.Played, r.Summary.Responses = found, found.Responses
	return nil
}

// calls returns those to play, with their draws.
func (r *Replay) calls() (calls []call, err error) {
	if r.recorded == nil {
		calls = r.generate()
		r.warnOfSize()
	} else {
		calls = r.replayable()
		err = r.checkReplayed(calls)
		r.learnSpeeds(calls)
		r.learnHabits(calls)
	}
	r.draw(calls, rand.New(rand.NewPCG(r.seed, drawStream)))
	return calls, err
}

func countRuns(calls []call) (runs int) {
	for k := range calls {
		runs += len(calls[k].runs)
	}
	return runs
}

// summarise completes what was found, and warns of what casts doubt on it.
func (r *Replay) summarise(found *outcome.Played, rounds []*round) {
	first := rounds[0]
	found.Times, found.SetAside = shown(found.AllTimes), []history.SetAsideCount{}
	for _, spell := range r.spells {
		found.Days += spell.Hours() / 24
	}
	for u, unit := range r.roster.units {
		home := r.Data.Sites[max(unit.Site, unit.Before)]
		if unit.Site != outcome.NoSite {
			home = r.Data.Sites[unit.Site]
		}
		use := outcome.UnitUse{Unit: unit.Key, Label: unit.Label, Type: unit.Type, Station: home.Title(), Real: first.real.workOf(u), Today: first.today.workOf(u), Plan: first.plan.workOf(u)}
		if len(rounds) > 1 {
			use.GrownToday, use.GrownPlan = rounds[1].today.workOf(u), rounds[1].plan.workOf(u)
		}
		found.Units = append(found.Units, use)
	}
	r.warnOfDuty(first.calls)
	r.warnOfUnanswered(rounds)
	if r.recorded == nil {
		r.Simulation = r.steadyFigures(first)
		return
	}
	date := func(c *call) string { return time.Unix(int64(c.received+monday), 0).UTC().Format(time.DateOnly) }
	found.From, found.To = date(&first.calls[0]), date(&first.calls[len(first.calls)-1])
	found.Records, found.Omitted, found.SetAside = r.recorded.Records, r.recorded.aside, r.recorded.aside.Counts()
	found.PriorityFactors, found.StraightLineWeight, found.Absent = r.priorityFactors(), r.straightLineWeight, r.roster.absentUnits()
	found.Real, found.Today, found.Plan = first.real.answers, first.today.answers, first.plan.answers
	for _, c := range first.calls {
		found.Replayed = append(found.Replayed, outcome.ReplayedCall{Call: c.recorded, Place: c.place, Priority: c.priority, Runs: int32(len(c.runs))})
	}
	if first.today.answers != nil {
		found.Fit = r.fit(first, found.Responses)
	}
}

// sites lists those that are home to a unit, today or under the plan.
func (s *roster) sites() (sites []int) {
	for _, unit := range s.units {
		sites = append(sites, unit.Before, unit.Site)
	}
	slices.Sort(sites)
	return slices.DeleteFunc(slices.Compact(sites), func(j int) bool { return j == outcome.NoSite })
}
