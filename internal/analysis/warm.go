package analysis

import (
	"cmp"
	"context"
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/output/present"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/travel"
	"github.com/pgsiting/pgsiting/solver"
)

// Evaluation is a given plan with its measures, and the data and costs in memory to evaluate others like it.
// Nothing about it is written to the database.
type Evaluation struct {
	*present.View
	p *pipeline
}

// Start is the evaluation that others vary. It is read-only.
type Start struct {
	Evaluation
	// Tables are those that were read, and Version is theirs at that time.
	Tables  []catalog.Reference
	Version string
}

// NewStart reads the tables of a scenario that has a plan, routes by the built-in engine, and evaluates the plan.
// Admit may refuse it by the bytes that it would hold.
func NewStart(ctx context.Context, job Job, admit func(bytes int64) error) (*Start, error) {
	job.Scenario = evaluated(job.Scenario)
	p, start := newPipeline(job), new(Start)
	err := catalog.Snapshot(ctx, job.Pool, job.Policy, func(tables *catalog.Catalog) (err error) {
		if err = p.read(ctx, tables); err == nil {
			start.Tables = tables.Resolved()
			start.Version, err = tables.Version(ctx, start.Tables)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	start.p = p
	if err := admit(start.Bytes() + 12*p.rows()*int64(len(job.Scenario.Plan))); err != nil {
		return nil, err
	}
	p.Travel.Keep()
	if err := p.evaluate(ctx); err != nil {
		return nil, err
	}
	if start.View, err = present.NewStart(ctx, p.Outcome); err != nil {
		return nil, err
	}
	// The solver's own copy of the costs is of no further use.
	p.Problem.Demand.Costs, p.Problem.Model, p.goals, p.requests = nil, nil, nil, nil
	return start, admit(start.Bytes())
}

// evaluated returns the scenario as an Evaluation takes it.
func evaluated(s *scenario.Scenario) *scenario.Scenario {
	s = new(*s)
	if s.Simulation, s.MoveUp = nil, nil; s.Travel.Network() != nil {
		s.Travel.Engine = scenario.BuiltIn
	}
	return s
}

// Bytes estimates the memory that the start holds.
func (s *Start) Bytes() int64 {
	const perRow, perDraw, perSite = 700, 24, 400
	bytes := s.p.Travel.Bytes() + perRow*s.p.rows() + perSite*int64(len(s.p.Data.Sites))
	if c := s.p.Travel.Calibrated; c != nil {
		bytes += 3 * perDraw * (1<<17 + s.p.rows()*int64(len(c.Forecast.Shares)))
	}
	return bytes
}

// Vary evaluates a scenario that differs from the start's in its plan, its load, and further points among its candidates.
func (s *Start) Vary(ctx context.Context, varied *scenario.Scenario) (*Evaluation, error) {
	data, err := s.Data.WithPoints(ctx, s.p.job.Pool, varied.Candidates)
	if err != nil {
		return nil, err
	}
	p, err := s.p.with(ctx, evaluated(varied), data)
	if err != nil {
		return nil, err
	}
	if err := p.checkUntabled(); err != nil {
		return nil, err
	}
	if err := p.evaluate(ctx); err != nil {
		return nil, err
	}
	view, err := present.NewWhatIf(ctx, p.Outcome, s.View)
	return &Evaluation{view, p}, err
}

// with returns a pipeline that has read the same tables, with other sites.
func (p *pipeline) with(ctx context.Context, s *scenario.Scenario, data *source.Data) (_ *pipeline, err error) {
	job := p.job
	job.Scenario = s
	other := newPipeline(job)
	if other.Data = data; p.reliabilities != nil {
		index := make([]int, len(p.Data.Sites))
		for j, site := range p.Data.Sites {
			index[j] = data.Find(site.Role, site.Key)
		}
		other.reliabilities = make(map[travel.Pair]float64, len(p.reliabilities))
		for pair, reliability := range p.reliabilities {
			other.reliabilities[travel.Pair{Demand: pair.Demand, Site: index[pair.Site]}] = reliability
		}
	}
	other.Travel, err = p.Travel.For(ctx, job.Pool, data)
	return other, err
}

// evaluate values the scenario's plan with no more costs than that needs.
func (p *pipeline) evaluate(ctx context.Context) error {
	plan, err := p.givenPlan()
	if err != nil {
		return err
	}
	p.routed = []int{}
	for j, units := range plan {
		if units > 0 || p.Scenario.Model.LooksBeyondPlan() {
			p.routed = append(p.routed, j)
		}
	}
	for _, step := range []func() error{p.pose, p.checkTerms, func() error { return p.route(ctx) }, func() error { return p.solve(ctx) }} {
		if err := step(); err != nil {
			return err
		}
	}
	p.summarise()
	return nil
}

// Addition is the best place for one more station.
type Addition struct {
	Site    source.Site
	Optimal bool
}

// BestAddition solves a scenario that opens one site more than the plan, whose sites all stay open with their
// units. It searches the scenario's candidates and the stations that the plan shuts, less those that are barred.
func (e *Evaluation) BestAddition(ctx context.Context, s *scenario.Scenario, barred func(source.Site) bool) (*Addition, error) {
	all := *e.Data
	all.Sites = slices.Clone(all.Sites)
	p, err := e.p.with(ctx, evaluated(s), &all)
	if err != nil {
		return nil, err
	}
	p.Travel.Forget()
	if _, err := p.Travel.AddJunctions(ctx, p.job.Pool, s, p.mostJunctions()); err != nil {
		return nil, err
	}
	data := all
	data.Sites = slices.DeleteFunc(slices.Clone(all.Sites), barred)
	if p, err = p.with(ctx, p.Scenario, &data); err != nil {
		return nil, err
	}
	if len(data.Sites) == len(e.Open()) {
		return nil, fault.Input("bestPlace has no site to choose: the run has no roads and no unused candidate; run it with a table of candidates")
	}
	if err := cmp.Or(p.checkUntabled(), p.pose()); err != nil {
		return nil, err
	}
	for j := range p.Problem.Sites {
		p.Problem.Sites[j].Existing, p.Problem.Sites[j].Kept = false, false
	}
	for _, j := range e.Open() {
		site := &p.Problem.Sites[data.Find(e.Data.Sites[j].Role, e.Data.Sites[j].Key)]
		site.Existing, site.Kept, site.Units, site.MaxUnits, site.MinLoad = true, true, e.Units[j], 0, 0
	}
	if err := p.route(ctx); err != nil {
		return nil, err
	}
	var result *solver.Result
	if result, err = solver.Solve(ctx, p.Problem, searchSettings(s.Search)); err != nil {
		return nil, p.explain(err)
	}
	open := result.Open()
	best := open[slices.IndexFunc(open, func(j int) bool { return !p.Problem.Sites[j].Kept })]
	return &Addition{data.Sites[best], result.Optimal}, nil
}
