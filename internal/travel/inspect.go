package travel

import (
	"context"
	"fmt"
	"math"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/travel/network"
	"github.com/pgsiting/pgsiting/internal/travel/plane"
)

// RoadProblem is a kind of thing that a check finds.
type RoadProblem string

// The problems of roads, and of points.
const (
	Disconnected    RoadProblem = "DISCONNECTED"
	Island          RoadProblem = "ISLAND"
	OneWayTrap      RoadProblem = "ONE_WAY_TRAP"
	ImpossibleSpeed RoadProblem = "IMPOSSIBLE_SPEED"
	DrawnBackward   RoadProblem = "DRAWN_BACKWARD"
	StrayEnd        RoadProblem = "STRAY_END"
	NearMiss        RoadProblem = "NEAR_MISS"
	FarSnap         RoadProblem = "FAR_SNAP"
)

// Options implements decode.Enum.
func (RoadProblem) Options() []decode.Option {
	return []decode.Option{
		{Name: "DISCONNECTED", Doc: "A road joined to no network, and too small to be one. It takes no points."},
		{Name: "ISLAND", Doc: "A road in a network of its own, apart from the main one."},
		{Name: "ONE_WAY_TRAP", Doc: "A road that can be entered but not left, or left but not entered. It takes only points whose trips go its way."},
		{Name: "IMPOSSIBLE_SPEED", Doc: "A road whose cost means under 1 km/h or over 200 km/h."},
		{Name: "DRAWN_BACKWARD", Doc: "An edge whose line runs from its target to its source."},
		{Name: "STRAY_END", Doc: "An edge whose line ends far from the other edges at its vertex."},
		{Name: "NEAR_MISS", Doc: "A dead end that stops just short of another road."},
		{Name: "FAR_SNAP", Doc: "A demand or site that joins a road a long way off."},
		{Name: "OFF_NETWORK", Doc: "A demand or site with no usable road within snapMetres."},
		{Name: "UNREACHABLE", Doc: "A demand that no station or candidate reaches."},
	}
}

// Finding is one road or point with a problem.
type Finding struct {
	Problem RoadProblem
	// Role is ROAD, DEMAND, STATION or CANDIDATE, and Key is the row's key in that table.
	Role, Key string
	Detail    string
	// Metres is a road's length or a point's gap, or NaN.
	Metres float64
	// Shape holds x, y, x, y and so on in the demand's SRID: two numbers for a point.
	Shape []float64
}

// Inspection is what is wrong with the travel tables.
type Inspection struct {
	Findings []Finding
	// Warnings are those that a run would give about the demand.
	Warnings []fault.Warning
	// Edges and Networks are 0 unless travel is by road. The lengths are of open roads.
	Edges, Networks    int
	Metres, MainMetres float64
}

// The default Thresholds, which a run's own warnings go by.
const (
	NearMissMetres = 5.0
	FarSnapMetres  = 200.0
)

// Thresholds say, in metres, how wide a near miss may be and how long a snap must be to count.
type Thresholds struct{ NearMiss, FarSnap float64 }

// Inspect looks for problems without routing. Each road or point is listed once for each kind,
// whatever the number of periods. The totals are those of the first period.
func (t *Travel) Inspect(ctx context.Context, limits Thresholds) (*Inspection, error) {
	demand, found := t.data.Demand, new(Inspection)
	reasons, warnings, err := t.explain(ctx, demand)
	if err != nil {
		return nil, err
	}
	if r, ok := t.costSource.(*byRoad); ok {
		if err := t.inspectRoads(ctx, r, limits, found); err != nil {
			return nil, err
		}
		t.inspectSnaps(r, limits, found)
	}
	last := -1
	for row, reason := range reasons {
		if i := row / len(t.periods); (reason == OffNetwork || reason == Unreachable) && i != last {
			detail := "no station or candidate reaches it"
			if last = i; reason == OffNetwork {
				detail = "no usable road within " + t.snapLimit()
			}
			found.addPoint(RoadProblem(reason), "DEMAND", demand.Keys[i], demand.Places[i], math.NaN(), detail)
		}
	}
	found.Warnings = warnings
	return found, nil
}

func (found *Inspection) addPoint(problem RoadProblem, role, key string, at source.Place, metres float64, detail string) {
	found.Findings = append(found.Findings, Finding{problem, role, key, detail, metres, []float64{at.X, at.Y}})
}

func (t *Travel) inspectRoads(ctx context.Context, r *byRoad, limits Thresholds, found *Inspection) error {
	type listing struct {
		problem RoadProblem
		edge    int
	}
	var lines []plane.Line
	first, listed := r.Periods[0].Whole, map[listing]bool{}
	add := func(problem RoadProblem, edge int, detail string) {
		if e := &first.Edges[edge]; !listed[listing{problem, edge}] {
			listed[listing{problem, edge}], lines = true, append(lines, e.Line)
			found.Findings = append(found.Findings, Finding{Problem: problem, Role: "ROAD", Key: r.Keys[e.Row], Detail: detail, Metres: e.Metres})
		}
	}
	for _, period := range r.Periods {
		for k := range period.Whole.Edges {
			e := &period.Whole.Edges[k]
			switch e.Connectivity {
			case network.Disconnected:
				add(Disconnected, k, "joined to no network")
			case network.WeaklyConnected:
				add(OneWayTrap, k, "cannot be both entered and left")
			case network.Island:
				add(Island, k, fmt.Sprintf("in network %d", e.Component+1))
			}
			if detail := oddSpeed(e, r.Unit.Seconds()); detail != "" {
				add(ImpossibleSpeed, k, detail)
			}
		}
	}
	for _, k := range r.DrawnBackward {
		add(DrawnBackward, k, "drawn from target to source")
	}
	for _, k := range r.StrayEnds {
		add(StrayEnd, k, "ends far from its vertex")
	}
	misses, _ := first.NearMisses(limits.NearMiss)
	for _, miss := range misses {
		lines = append(lines, plane.Line{miss.At})
		found.Findings = append(found.Findings, Finding{Problem: NearMiss, Role: "ROAD", Key: r.Keys[first.Edges[miss.Edge].Row], Metres: miss.Metres,
			Detail: fmt.Sprintf("ends %s from road %s", t.length(math.Round(miss.Metres*100)/100), r.Keys[first.Edges[miss.Other].Row])})
	}
	found.total(first)
	shapes, err := r.flatten(ctx, lines, r.srid)
	for k, flat := range shapes {
		found.Findings[k].Shape = flat
	}
	return err
}

func (found *Inspection) total(n *network.Network) {
	networks := map[int32]bool{}
	for _, e := range n.Edges {
		if e.Open() {
			found.Metres += e.Metres
		}
		if e.Connectivity == network.Main {
			found.MainMetres += e.Metres
		}
		if e.Connectivity == network.Main || e.Connectivity == network.Island {
			networks[e.Component] = true
		}
	}
	found.Edges, found.Networks = len(n.Edges), len(networks)
}

// oddSpeed describes an edge's speed if it is impossible, given the seconds in a unit of cost. Very short edges are let off, since
// rounding and junction delays swamp their speed.
func oddSpeed(e *network.Edge, seconds float64) string {
	const leastMetres, leastKph, mostKph = 20, 1, 200
	if seconds == 0 || e.Metres < leastMetres {
		return ""
	}
	for _, cost := range [2]float64{e.Forward, e.Backward} {
		switch kph := 3.6 * e.Metres / (cost * seconds); {
		case cost == 0:
			return "takes no time"
		case !math.IsInf(cost, 1) && (kph < leastKph || kph > mostKph):
			return fmt.Sprintf("%.4g km/h", kph)
		}
	}
	return ""
}

func (t *Travel) inspectSnaps(r *byRoad, limits Thresholds, found *Inspection) {
	demand := t.data.Demand
	addFar := func(role, key string, at source.Place, metres float64) {
		if metres > limits.FarSnap {
			found.addPoint(FarSnap, role, key, at, metres, fmt.Sprintf("%s from its road", t.length(math.Round(metres))))
		}
	}
	for j, site := range t.data.Sites {
		off, metres := false, 0.0
		for _, p := range r.periods {
			off, metres = off || len(p.sites[j].Anchors) == 0, max(metres, p.sites[j].Metres)
		}
		if off {
			found.addPoint(RoadProblem(OffNetwork), string(site.Role), site.Key, site.Place, math.NaN(), "no usable road within "+t.snapLimit())
		}
		addFar(string(site.Role), site.Key, site.Place, metres)
	}
	for i, key := range demand.Keys {
		metres := 0.0
		for _, p := range r.periods {
			metres = max(metres, p.demand[demand].snaps[i].Metres)
		}
		addFar("DEMAND", key, demand.Places[i], metres)
	}
}
