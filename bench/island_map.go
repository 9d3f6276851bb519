package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/pgsiting/pgsiting/solver"
)

// islandMap is a generated island at the scale of Liu, Huang and Chandramouli (2006), in metres.
type islandMap struct {
	land, routes, stations, candidates []solver.Point
}

// islandDry reports whether a point is inside the coast and outside the reservoirs.
func islandDry(x, y float64) bool {
	for _, lake := range [][3]float64{{-1500, 2500, 1500}, {1200, 800, 900}, {-11000, 3000, 1100}, {9000, -1500, 600}} {
		if math.Hypot(x-lake[0], y-lake[1]) < lake[2] {
			return false
		}
	}
	u, v := x/19300, y/10450
	angle := math.Atan2(v, u)
	return math.Hypot(u, v) < 1+0.10*math.Sin(3*angle+1)+0.06*math.Sin(5*angle+2)+0.04*math.Sin(11*angle)+0.02*math.Sin(23*angle)
}

func islandGrid(cell float64) (points []solver.Point) {
	for y := -14000 + cell/2; y < 14000; y += cell {
		for x := -24000 + cell/2; x < 24000; x += cell {
			if islandDry(x, y) {
				points = append(points, solver.Point{X: x, Y: y})
			}
		}
	}
	return points
}

func newIslandMap(cell float64) *islandMap {
	rng := rand.New(rand.NewPCG(2006, 1))
	m := &islandMap{land: islandGrid(cell), candidates: islandGrid(200)}
	apart := func(points []solver.Point, count int, least, reach float64) []solver.Point {
		for len(points) < count {
			p := m.candidates[rng.IntN(len(m.candidates))]
			near := func(q solver.Point) bool { return math.Hypot(p.X-q.X, p.Y-q.Y) < least }
			if math.Hypot(p.X/19300, (p.Y+1000)/10450) < reach && !slices.ContainsFunc(points, near) {
				points = append(points, p)
			}
		}
		return points
	}
	// Stations crowd towards the middle of the south, as they do in an old city.
	m.stations = apart(nil, 17, 3000, 0.8)
	// Routes wind from each of 22 junctions to the next two that lie near it.
	junctions := apart(nil, 22, 4000, 1)
	for n, from := range junctions {
		later := slices.Clone(junctions[n+1:])
		away := func(p solver.Point) float64 { return math.Hypot(p.X-from.X, p.Y-from.Y) }
		slices.SortFunc(later, func(p, q solver.Point) int { return int(away(p) - away(q)) })
		for _, to := range later[:min(2, len(later))] {
			bend, length := 0.3*(rng.Float64()-0.5), away(to)
			for along := 0.0; along < length; along += cell {
				t, dx, dy := along/length, to.X-from.X, to.Y-from.Y
				side := bend * math.Sin(math.Pi*t)
				if p := (solver.Point{X: from.X + t*dx - side*dy, Y: from.Y + t*dy + side*dx}); islandDry(p.X, p.Y) {
					m.routes = append(m.routes, p)
				}
			}
		}
	}
	return m
}

// problem asks for six new stations: routes within 5 minutes, land within 6, and a spacing of 1 to 9 km.
func (m *islandMap) problem() (solver.Problem, error) {
	points := slices.Concat(m.stations, m.candidates)
	sites := make([]solver.Site, len(points))
	for j, point := range points {
		sites[j] = solver.Site{Existing: j < len(m.stations), Kept: j < len(m.stations), Point: point}
	}
	demand := func(cells []solver.Point, minutes float64) (solver.Demand, error) {
		costs, err := solver.NewStraightLineCosts(solver.StraightLines{Sites: points, Demands: cells, Factor: 1.32 / 1000, Delay: 1})
		return solver.Demand{Costs: costs, Cutoff: &minutes}, err
	}
	land, err := demand(m.land, 6)
	if err != nil {
		return solver.Problem{}, err
	}
	routes, err := demand(m.routes, 5)
	return solver.Problem{
		Sites: sites, Demand: land, Open: solver.Exactly(len(m.stations) + 6),
		Model: solver.Multi{Combine: solver.MaxMin, Parts: []solver.Part{
			{Model: solver.MaxCover{}, Demand: &routes}, {Model: solver.MaxCover{}}, {Model: solver.Spacing{Min: 1000, Best: 4000, Max: 9000}},
		}},
	}, err
}
