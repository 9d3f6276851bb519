package travel

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/travel/network"
	"github.com/pgsiting/pgsiting/internal/travel/plane"
	"github.com/pgsiting/pgsiting/internal/travel/roads"
)

const (
	// MostJunctions is the most that a default spacing keeps, however small the problem.
	MostJunctions = 2000
	// sweptVertices bounds junctions × vertices × periods under a default spacing, as routing from a site visits every vertex.
	sweptVertices = 32_000_000
	// marginBlocks is how far outside the demand's convex hull a junction may lie: 1,000 m in most towns.
	marginBlocks = 5
)

// JunctionCandidates says how the roads' junctions became candidates.
type JunctionCandidates struct {
	Found         int     `json:"found" doc:"How many junctions and ends of usable roads lie near the demand."`
	Kept          int     `json:"kept" doc:"How many of them are candidates. A proof holds among these."`
	SpacingMetres float64 `json:"spacingMetres" doc:"No two are closer than this, and every junction lies within this of one. At SRID 0 it is in the coordinates' units."`
}

// AddJunctions adds to the data's sites the junctions that a scenario searches among, or that its
// plan names. Most bounds their number, unless the scenario sets the spacing. It returns nil unless
// they are searched among. Call it once, before any costs are asked for.
func (t *Travel) AddJunctions(ctx context.Context, q db.Querier, s *scenario.Scenario, most int) (*JunctionCandidates, error) {
	r, ok := t.costSource.(*byRoad)
	planned := s.PlannedJunctions()
	if !ok || !s.UsesJunctions() && planned == nil {
		return nil, nil
	}
	junctions := r.junctions()
	if planned != nil {
		return nil, t.addJunctions(ctx, q, r, junctions, s.Candidates, func(key string) bool {
			return slices.Contains(planned, key) && !slices.ContainsFunc(t.data.Sites, func(site source.Site) bool { return site.Key == key })
		})
	}
	junctions, err := r.nearDemand(ctx, q, junctions, t.data)
	if err != nil {
		return nil, err
	}
	if len(junctions) == 0 {
		return nil, fault.Input(`candidates: %s has no junction near %s on a road that reaches it; "pgsiting check" shows where the roads are cut, or give candidates.table or candidates.points`, r.Table, t.data.Demand.Table)
	}
	found, before := &JunctionCandidates{Found: len(junctions)}, len(t.data.Sites)
	if given := optional.Value(s.Candidates).SpacingMetres; given != nil {
		found.SpacingMetres, junctions = *given, r.periods[0].Thinner(junctions)(*given, len(junctions))
	} else {
		const fewest = 50
		found.SpacingMetres, junctions = r.thin(junctions, min(most, max(fewest, sweptVertices/(r.Periods[0].Whole.Vertices*len(r.periods)))))
	}
	err = t.addJunctions(ctx, q, r, junctions, s.Candidates, func(string) bool { return true })
	found.Kept = len(t.data.Sites) - before
	return found, err
}

// junctions lists those that are usable in every period. The cuts that barriers make are none,
// and nor is a place on a motorway or a ferry line.
func (r *byRoad) junctions() []network.Junction {
	return slices.DeleteFunc(r.periods[0].Junctions(r.Periods[0].Whole.Vertices), func(j network.Junction) bool {
		return r.limitedOnly(r.periods[0].SnapAt(j.Vertex)) || slices.ContainsFunc(r.periods[1:], func(p *roadPeriod) bool { return p.Junction(j.Vertex).Ways == 0 })
	})
}

// nearDemand keeps the junctions in or near the convex hull of the demand that joins their own component.
func (r *byRoad) nearDemand(ctx context.Context, q db.Querier, junctions []network.Junction, data *source.Data) ([]network.Junction, error) {
	graph, members := r.periods[0], map[int32][]plane.Point{}
	for _, demand := range data.Demands() {
		j, err := r.snapDemand(ctx, q, demand, 0)
		if err != nil {
			return nil, err
		}
		for _, snap := range j.snaps {
			if len(snap.Anchors) == 0 {
				continue
			}
			// The ends of its road stand for the demand, so that it has junctions however long that road is.
			if e := &graph.Edges[snap.Anchors[0].Edge]; e.Line != nil {
				members[e.Component] = append(members[e.Component], e.Line[0], e.Line.Last())
			}
		}
	}
	hulls := map[int32]plane.Hull{}
	for component, points := range members {
		hulls[component] = plane.HullOf(points)
	}
	return slices.DeleteFunc(junctions, func(j network.Junction) bool {
		// Component -1 is the one-way links between networks, which may be reached from any.
		return !slices.ContainsFunc([]plane.Hull{hulls[j.Component], hulls[-1]}, func(hull plane.Hull) bool {
			return hull != nil && hull.Near(j.At, graph.Scale.At(j.At), marginBlocks*graph.Block)
		})
	}), nil
}

// thin finds the least round spacing that leaves at most so many junctions, or one for each component.
func (r *byRoad) thin(junctions []network.Junction, most int) (spacing float64, kept []network.Junction) {
	components := map[int32]bool{}
	for _, j := range junctions {
		components[j.Component] = true
	}
	if most = max(most, len(components)); len(junctions) <= most {
		return 0, junctions
	}
	graph := r.periods[0]
	thin := graph.Thinner(junctions)
	for power := math.Floor(math.Log10(max(graph.Block/10, graph.Scale.Touch))); ; power++ {
		for _, step := range []float64{1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5} {
			spacing = step * math.Pow(10, power)
			if kept = thin(spacing, most); kept != nil {
				return spacing, kept
			}
		}
	}
}

// addJunctions makes candidates of the junctions whose keys are wanted. Of two with one key, as at a bridge, the first counts.
func (t *Travel) addJunctions(ctx context.Context, q db.Querier, r *byRoad, junctions []network.Junction, spec *scenario.Sites, wanted func(key string) bool) error {
	places, err := r.placesOf(ctx, q, junctions)
	if err != nil {
		return err
	}
	var sites []source.Site
	seen := map[string]bool{}
	for _, site := range t.data.Sites {
		seen[site.Key] = seen[site.Key] || site.Origin == source.FromJunction
	}
	for k, j := range junctions {
		position := fmt.Sprintf("%.5f,%.5f", places[k].Lon, places[k].Lat)
		if r.srid == 0 {
			position = strconv.FormatFloat(j.At.X, 'f', -1, 64) + "," + strconv.FormatFloat(j.At.Y, 'f', -1, 64)
		}
		key := scenario.JunctionPrefix + position
		if seen[key] || !wanted(key) {
			continue
		}
		seen[key] = true
		sites = append(sites, source.Site{Key: key, Label: r.junctionName(j, places[k]), Origin: source.FromJunction, Place: places[k]})
		r.sitePoints, t.turnouts = append(r.sitePoints, j.At), append(t.turnouts, t.commonTurnout)
		for _, p := range r.periods {
			p.sites = append(p.sites, p.SnapAt(j.Vertex))
		}
	}
	err = t.data.AddCandidates(sites, spec)
	t.applyOwnTurnouts()
	return err
}

// placesOf returns junctions in the demand's SRID, and in degrees.
func (r *byRoad) placesOf(ctx context.Context, q db.Querier, junctions []network.Junction) ([]source.Place, error) {
	points := make([]plane.Point, len(junctions))
	for k, j := range junctions {
		points[k] = j.At
	}
	degrees := make([]plane.Point, len(points))
	if r.srid != 0 {
		copy(degrees, points)
		if err := roads.Transform(ctx, q, degrees, r.SRID, catalog.WGS84); err != nil {
			return nil, err
		}
	}
	if err := roads.Transform(ctx, q, points, r.SRID, r.srid); err != nil {
		return nil, err
	}
	places := make([]source.Place, len(points))
	for k, p := range points {
		places[k] = source.Place{X: r.alignX(p.X), Y: p.Y, Lon: catalog.LongitudeNear(degrees[k].X, 0), Lat: degrees[k].Y}
	}
	return places, nil
}
