package analysis

import (
	"context"
	"slices"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/travel"
)

// What a default spacing of junctions allows. Pairs are of a junction and a row of demand.
const (
	junctionPairs = 16_000_000
	// Models that take a pass over the demand, or more, to value one move get fewer junctions and pairs by this factor.
	slowModelFactor = 5
	// fewestJunctions are allowed however much demand there is, unless memory forbids.
	fewestJunctions = 50
)

// completeSites adds the junctions to the sites, and names those that have no label.
func (p *pipeline) completeSites(ctx context.Context, tables *catalog.Catalog) (err error) {
	if p.Summary.Junctions, err = p.Travel.AddJunctions(ctx, tables.Tx, p.Scenario, p.mostJunctions()); err != nil {
		return err
	}
	p.Travel.NameSites()
	return p.checkUntabled()
}

// mostJunctions is how many candidates the demand, the model and the memory leave room for. It does not depend on the machine's speed.
func (p *pipeline) mostJunctions() int {
	rows := p.rows()
	defaults := optional.Value(optional.Value(p.Scenario.Candidates).Defaults)
	most := min(travel.MostJunctions, junctionPairs/rows)
	if p.Scenario.Model.Any(func(t scenario.Traits) bool { return t.SlowMoves }) || p.anySite(func(site source.Site) bool { return site.Capacity != nil || hasMinLoad(site) }) || defaults.Capacity != nil || defaults.MinLoad != nil {
		most /= slowModelFactor
	}
	most = max(most, fewestJunctions)
	if room := fault.MemoryLimit(p.job.Limits.MemoryBytes).Room(rows*bytesPerRow, rows*bytesPerPair); room > 0 {
		most = min(most, max(1, room-int64(len(p.Data.Sites))))
	}
	return int(most)
}

// rows counts those of all the tables of demand, in all periods.
func (p *pipeline) rows() (rows int64) {
	for _, demand := range p.Data.Demands() {
		rows += int64(len(demand.Keys) * p.Travel.Periods())
	}
	return rows
}

func (p *pipeline) anySite(is func(source.Site) bool) bool {
	return slices.ContainsFunc(p.Data.Sites, is)
}

// checkUntabled keeps junctions and points from winning by being free or boundless, where other sites are not.
func (p *pipeline) checkUntabled() error {
	for _, value := range []struct {
		name, meaning string
		of            func(source.Site) *float64
	}{
		{"cost", "are free", func(site source.Site) *float64 { return site.Cost }},
		{"capacity", "take any load", func(site source.Site) *float64 { return site.Capacity }},
	} {
		lacking := slices.IndexFunc(p.Data.Sites, func(site source.Site) bool { return site.Origin != source.FromTable && value.of(site) == nil })
		switch {
		case lacking < 0:
		case value.name == "cost" && p.anySite(func(site source.Site) bool { return site.Role == source.Candidate && site.Cost != nil }):
			return fault.Input("candidates: %s has no cost, while other candidates have, so it would be taken for free; give one in candidates.defaults.cost, or on each point", p.Data.Sites[lacking].Title())
		case p.anySite(func(site source.Site) bool { return value.of(site) != nil }):
			p.Warn(fault.SiteValueMissing.Warning("candidates: junctions and points with no %s %s, unlike other sites; give one in candidates.defaults.%[1]s", value.name, value.meaning))
		}
	}
	return nil
}
