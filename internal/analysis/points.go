package analysis

import (
	"math"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/source"
)

// pointSites lists the sites that were given in place.
func (p *pipeline) pointSites() (sites []int) {
	for j, site := range p.Data.Sites {
		if site.Origin == source.FromPoints {
			sites = append(sites, j)
		}
	}
	return sites
}

// summarisePoints sets each site that was given in place beside the plan.
func (p *pipeline) summarisePoints() {
	for _, j := range p.pointSites() {
		point := outcome.PointScore{NamedSite: p.NamedSite(j), Chosen: p.Units[j] > 0}
		if scores := p.Result.SiteScores; scores != nil && scores[j] != nil {
			score := scores[j]
			point.Objective, point.Behind, point.MoreUnserved = optional.Finite(score.Objective), optional.Finite(score.Loss), &score.MoreUnserved
			if point.BehindShare = optional.Finite(score.Loss / math.Abs(p.Summary.PlanObjective())); !point.Chosen {
				point.Replaces = new(p.NamedSite(score.Replaces))
			}
		}
		p.Summary.Points = append(p.Summary.Points, point)
	}
}
