package whatif

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// Question is a change to a run's plan.
type Question struct {
	Run   string               `json:"run" id:"true" required:"true" doc:"The id of the run whose plan to start from."`
	Add   []scenario.SitePoint `json:"add,omitempty" doc:"New stations."`
	Close []SiteKey            `json:"close,omitempty" doc:"Open stations of the run's plan to shut."`
	Move  []SiteMove           `json:"move,omitempty" doc:"Open stations of the run's plan to put elsewhere. Each takes along its units, capacity and own turnout."`
	Open  []SiteKey            `json:"open,omitempty" doc:"Stations or candidates of the run's tables to open as well."`

	SameThresholds bool `json:"sameThresholds,omitempty" doc:"Measure at the run's own thresholds. Without it, those that the run chose for itself are chosen again for this plan."`
}

// SiteKey names a site.
type SiteKey struct {
	Role scenario.Role `json:"role" required:"true" doc:"The table that it comes from."`
	ID   decode.Text   `json:"id" id:"true" required:"true" doc:"Its key in that table."`
}

// SiteMove is a station with its new place.
type SiteMove struct {
	SiteKey
	Position
}

// Position is a place on the map.
type Position struct {
	Longitude float64 `json:"longitude" required:"true" doc:"In WGS 84 degrees, east being positive. Where the tables have no SRID, its x."`
	Latitude  float64 `json:"latitude" required:"true" doc:"In WGS 84 degrees, north being positive. Where the tables have no SRID, its y."`
}

// mostChanges bounds the stations that one question may open, since each takes a search of the roads.
const mostChanges = 100

// withPlan returns the scenario that evaluates some open stations, in place of searching.
func withPlan(asked *scenario.Scenario, open []outcome.OpenSite) (*scenario.Scenario, error) {
	s, err := copyOf(asked)
	if err != nil {
		return nil, err
	}
	s.Plan = outcome.PlanOf(open)
	s.Open, s.MinOpen, s.MaxOpen, s.Units, s.Change, s.Phases, s.Alternatives, s.Output.Scores = nil, nil, nil, nil, nil, nil, nil, nil
	s.Model.AddUnits, s.Model.MoveUnits, s.Model.MoveTypes = nil, nil, nil
	// A given plan is not held to this limit, which would only refuse a new station that has no district.
	s.Model.PerDistrict = nil
	s.Search = scenario.Search{Seed: s.Search.Seed}
	if weights := s.Demand.PhaseWeights; len(weights) > 0 {
		s.Demand.Weight, s.Demand.PhaseWeights = weights[len(weights)-1], nil
	}
	if s.Stations != nil {
		s.Stations.Closable, s.Stations.Fixed = false, ""
	}
	return copyOf(s)
}

// copyOf returns a deep copy of a scenario, and checks it.
func copyOf(s *scenario.Scenario) (*scenario.Scenario, error) {
	text, err := json.Marshal(s)
	if err != nil {
		return nil, err
	}
	return scenario.Parse(text)
}

// variation is a scenario on its way to a question's plan.
type variation struct {
	*scenario.Scenario
	start    *warmRun
	warnings []fault.Warning
	// shut has the sites that the question shuts or moves.
	shut []SiteKey
}

// vary applies a question to the run's plan.
func (run *warmRun) vary(ctx context.Context, q db.Querier, question Question) (v *variation, err error) {
	v = &variation{start: run}
	if v.Scenario, err = copyOf(run.given); err != nil {
		return nil, err
	}
	switch opened := len(question.Add) + len(question.Move) + len(question.Open); {
	case opened > mostChanges:
		return nil, fault.Input("add, move and open list %d stations; give at most %d, or run them as a scenario's plan", opened, mostChanges)
	case len(question.Add)+len(question.Move) > 0 && v.Travel.Matrix != nil:
		return nil, fault.Input("add and move need roads or straight lines, as the travel.matrix of run %d has no costs from a new place; use open with one of its candidates", run.id)
	}
	for k, key := range question.Close {
		if _, err := v.close(fmt.Sprintf("close[%d]", k), key); err != nil {
			return nil, err
		}
	}
	for k, point := range question.Add {
		if err := v.add(ctx, q, fmt.Sprintf("add[%d]", k), point); err != nil {
			return nil, err
		}
	}
	for k, move := range question.Move {
		field := fmt.Sprintf("move[%d]", k)
		at := v.planned(move.SiteKey)
		var holds []scenario.HeldUnit
		if at >= 0 {
			holds = v.Plan[at].Holds
		}
		site, err := v.close(field, move.SiteKey)
		if err != nil {
			return nil, err
		}
		if err := v.add(ctx, q, field, scenario.SitePoint{Label: site.Title() + " (moved)", Longitude: move.Longitude, Latitude: move.Latitude, SiteValues: site.Values()}); err != nil {
			return nil, err
		}
		v.Plan[len(v.Plan)-1].Holds = holds
	}
	for k, key := range question.Open {
		if err := v.open(fmt.Sprintf("open[%d]", k), key); err != nil {
			return nil, err
		}
	}
	if len(v.Plan) == 0 {
		return nil, fault.Input("close shuts every station; leave one open, or add one")
	}
	if question.SameThresholds {
		v.Output.Thresholds = run.scale.Thresholds
	}
	v.holdCalls(v.units())
	v.Name = name(run.asked.Name)
	v.Scenario, err = copyOf(v.Scenario)
	return v, err
}

// name is that of a run's what-if.
func name(run string) string {
	const suffix = "_what_if"
	run = strings.TrimSuffix(run, suffix)
	return catalog.Truncate(run, scenario.MaxNameBytes-len(suffix)) + suffix
}

func (v *variation) planned(key SiteKey) int {
	return slices.IndexFunc(v.Plan, func(site scenario.PlanSite) bool { return site.Role == key.Role && site.ID == key.ID })
}

// close takes a site out of the plan, and returns it with the units that it had.
func (v *variation) close(field string, key SiteKey) (site source.Site, err error) {
	at, j := v.planned(key), v.start.Data.Find(key.Role, string(key.ID))
	switch {
	case slices.Contains(v.shut, key):
		return site, fault.Input("%s: %s is listed twice in close and move; list it once", field, key.Role.Name(string(key.ID)))
	case at < 0 || j < 0:
		return site, fault.Input("%s: %s is not open in the plan of run %d; give a role and an id from its summary's open", field, key.Role.Name(string(key.ID)), v.start.id)
	}
	site = v.start.Data.Sites[j]
	site.Units = v.Plan[at].Units
	v.Plan, v.shut = slices.Delete(v.Plan, at, at+1), append(v.shut, key)
	return site, nil
}

func (v *variation) open(field string, key SiteKey) error {
	switch j := v.start.Data.Find(key.Role, string(key.ID)); {
	case j < 0:
		return fault.Input("%s: run %d has no %s; give a key of its tables, or use add with a position", field, v.start.id, key.Role.Name(string(key.ID)))
	case v.planned(key) >= 0:
		return fault.Input("%s: %s is open already; leave it out", field, key.Role.Name(string(key.ID)))
	default:
		v.Plan = append(v.Plan, scenario.PlanSite{Role: key.Role, ID: key.ID, Units: v.unlessFleet(max(1, optional.Value(v.start.Data.Sites[j].Units)))})
		return nil
	}
}

func (v *variation) add(ctx context.Context, q db.Querier, field string, point scenario.SitePoint) error {
	place, err := v.start.Data.Locate(ctx, q, field, point.Longitude, point.Latitude)
	if err != nil {
		return err
	}
	if data := v.start.Data; data.OwnDistrict && point.District == "" {
		point.District = decode.Text(data.DistrictAt(place.X, place.Y))
	}
	v.Candidates = cmp.Or(v.Candidates, new(scenario.Sites))
	defaults := optional.Value(v.Candidates.Defaults)
	if usual := v.start.usualCost(); point.Cost == nil && defaults.Cost == nil && usual != nil {
		point.Cost = usual
		v.warnings = append(v.warnings, fault.CostAssumed.Warning("%s has no cost, so it gets the candidates' median, %g; this affects only a model's objective", field, *usual))
	}
	v.Plan = append(v.Plan, scenario.PlanSite{Role: source.Candidate, ID: decode.Text(scenario.PointKey(len(v.Candidates.Points))), Units: cmp.Or(point.Units, defaults.Units, v.unlessFleet(1))})
	v.Candidates.Points = append(v.Candidates.Points, point)
	return nil
}

// unlessFleet returns the units of a site that opens, or nil where the fleet says what it holds.
func (v *variation) unlessFleet(units int) *int {
	if v.Fleet != nil {
		return nil
	}
	return &units
}

// usualCost is the median cost of the candidates, or nil if they have none.
func (run *warmRun) usualCost() *float64 {
	var costs []float64
	for _, site := range run.Data.Sites {
		if site.Role == source.Candidate && site.Cost != nil {
			costs = append(costs, *site.Cost)
		}
	}
	if slices.Sort(costs); len(costs) == 0 {
		return nil
	}
	return &costs[len(costs)/2]
}

func (v *variation) units() (sum int) {
	for _, site := range v.Plan {
		sum += optional.Or(site.Units, 1)
	}
	return sum
}

// holdCalls restates busy, which is the load on one unit, so that a fleet of another size gets the run's calls.
func (v *variation) holdCalls(units int) {
	started := 0
	for _, n := range v.start.Units {
		started += n
	}
	was := traffics(v.start.given)
	for k, traffic := range traffics(v.Scenario) {
		if was[k].Busy != nil && units != started {
			traffic.Busy = new(*was[k].Busy * float64(started) / float64(units))
		} else {
			traffic.Busy = was[k].Busy
		}
	}
}

func traffics(s *scenario.Scenario) []*scenario.Traffic {
	all := []*scenario.Traffic{&s.Model.Traffic}
	for k := range s.Model.Parts {
		all = append(all, &s.Model.Parts[k].Traffic)
	}
	if s.Simulation != nil {
		all = append(all, &s.Simulation.Traffic)
	}
	return all
}

// searchSeconds bounds the search for the best place.
const searchSeconds = 5

// oneMore returns the scenario that opens one station more than the variation's plan.
func (v variation) oneMore() (_ *scenario.Scenario, err error) {
	if v.Scenario, err = copyOf(v.Scenario); err != nil {
		return nil, err
	}
	if v.holdCalls(v.units() + 1); v.Model.CountsUnits() {
		v.Units = new(v.units() + 1)
	}
	v.Open, v.Plan, v.Search.Seconds = new(len(v.Plan)+1), nil, new(float64(searchSeconds))
	if v.Model.Budget, v.Model.MinCoveredShare = nil, nil; v.Districts != nil {
		v.Model.PerDistrict = v.start.asked.Model.PerDistrict
	}
	if kind := v.Model.Kind.Traits(); kind.Sizes || kind.HousesUnits {
		v.Model.Goal = scenario.Goal{Kind: scenario.MaxCover}
	}
	if v.Candidates = cmp.Or(v.Candidates, new(scenario.Sites)); v.Candidates.Table == "" && v.Travel.Network() != nil {
		v.Candidates.Junctions = true
	}
	v.Candidates.Defaults = cmp.Or(v.Candidates.Defaults, new(scenario.SiteValues))
	v.Candidates.Defaults.Cost = cmp.Or(v.Candidates.Defaults.Cost, v.start.usualCost())
	return v.Scenario, nil
}
