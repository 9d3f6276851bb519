package route

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// relax is Bellman-Ford from the costs given.
func relax(arcs []Arc, costs []float64) {
	for changed := true; changed; {
		changed = false
		for _, a := range arcs {
			if cost := costs[a.From] + a.Cost; cost < costs[a.To] {
				costs[a.To], changed = cost, true
			}
		}
	}
}

func TestFoldingKeepsEveryCost(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		nodes := 1 + random.IntN(30)
		var arcs []Arc
		for range random.IntN(3 * nodes) {
			a := Arc{random.Int32N(int32(nodes)), random.Int32N(int32(nodes)), float64(random.IntN(9))}
			if arcs = append(arcs, a); random.IntN(2) == 0 {
				arcs = append(arcs, Arc{a.To, a.From, float64(random.IntN(9))})
			}
		}
		origin := []Step{{random.Int32N(int32(nodes)), 0}, {random.Int32N(int32(nodes)), 2}}
		want := slices.Repeat([]float64{math.Inf(1)}, nodes)
		want[origin[1].Node], want[origin[0].Node] = 2, 0
		relax(arcs, want)

		g, got := NewGraph(nodes, arcs), make([]float64, nodes)
		core := slices.Repeat([]float64{math.Inf(1)}, len(g.core))
		for _, entry := range g.rise(origin, got) {
			core[entry.Node] = entry.Cost
		}
		relax(g.coreArcs, core)
		var tree []byte
		for at, cost := range core {
			tree = appendSteps(tree, Step{int32(at), cost})
		}
		if g.descend(readSteps(tree), got); !slices.Equal(got, want) {
			t.Fatalf("from %v over %v:\ngot  %v\nwant %v", origin, arcs, got, want)
		}
		for v, cost := range g.Reached(origin) {
			if math.IsInf(cost, 1) != math.IsInf(want[v], 1) {
				t.Fatalf("from %v over %v: node %d is reached at %v, want %v", origin, arcs, v, cost, want[v])
			}
		}
	}
}

func TestStartColumnFollowsTheVersion(t *testing.T) {
	for version, want := range map[string]string{"2.6.3": "", "3.4.2": "from_v", "3.5.1": "from_v", "3.6.0": "start_vid", "3.10.0": "start_vid", "4.0.0-rc1": "start_vid"} {
		if got, err := startColumn(version); string(got) != want || (err != nil) != (want == "") {
			t.Errorf("%s: got %q, %v", version, got, err)
		}
	}
}
