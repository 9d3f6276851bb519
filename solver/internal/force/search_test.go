package force

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// drawModel has 5 stations with 8 units, 2 more that are new, 7 candidates and 150 demands.
func drawModel(t *testing.T, seed uint64) *Model {
	const sites, stations, demands, units = 12, 5, 150, 10
	rng := rand.New(rand.NewPCG(seed, 2))
	place := func() core.Point { return core.Point{X: rng.Float64(), Y: rng.Float64()} }
	in := core.Instance{Lines: &core.Lines{Factor: 1}, Limits: core.Limits{MinOpen: stations, MaxOpen: stations + rng.IntN(3), Budget: math.Inf(1)}}
	for j := range sites {
		site := core.Site{Existing: j < stations, MaxUnits: 2 + rng.IntN(2), District: core.None}
		if site.Existing {
			site.MinUnits = rng.IntN(2)
		}
		in.Sites, in.Lines.Sites = append(in.Sites, site), append(in.Lines.Sites, place())
	}
	for range demands {
		in.Weights, in.Cutoffs, in.Lines.Demands = append(in.Weights, rng.Float64()), append(in.Cutoffs, 0.25), append(in.Lines.Demands, place())
	}
	spec := Spec{MostMoves: rng.IntN(4), KeepFirstDue: rng.IntN(2) == 0}
	engines, ladders, people := Need{Count: 2}, Need{Count: 1}, Need{Count: 13}
	for u := range units {
		unit, ladder := Unit{Home: u % stations, Stays: rng.IntN(4) == 0}, rng.IntN(3)/2
		if u >= units-2 {
			unit = Unit{Home: core.None}
		}
		spec.Units = append(spec.Units, unit)
		engines.Amounts, ladders.Amounts, people.Amounts = append(engines.Amounts, 1-ladder), append(ladders.Amounts, ladder), append(people.Amounts, 3+rng.IntN(2))
	}
	spec.FirstDue = Need{Count: 1, Amounts: engines.Amounts}
	spec.Forces = []Force{{Needs: []Need{engines, ladders, people}, Reach: 0.4, Applies: func(int) bool { return true }, InTime: func(_ int, cost float64) bool { return cost <= 0.4 }}}
	m, err := New(core.NewInstance(in), spec)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// Cases small enough to enumerate are proven before the local search and the relaxation are reached, so these are held against the proof here.
func TestSearchAndRelaxationAgainstTheProof(t *testing.T) {
	const cases = 25
	found := 0
	for seed := range uint64(cases) {
		m := drawModel(t, seed)
		run := &core.Run{Instance: m.in}
		s := m.start(t.Context(), run)
		s.iterate()
		searched := s.best
		s.rehouse(s.Today())
		s.relax()
		bound, _ := run.Bound()
		if !s.prove(math.Inf(1)) || s.best.violation > 0 || core.Compare(-bound.Objective, s.best.value) < 0 {
			t.Errorf("seed %d: the bound is %g, and the best %+v", seed, -bound.Objective, s.best)
		}
		direct := 0.0
		for i, satisfied := range m.Satisfied(s.bestHomes) {
			if satisfied {
				direct += m.in.Weights[i]
			}
		}
		if core.Compare(direct, s.best.value) != 0 || slices.Contains(s.bestHomes, core.None) {
			t.Errorf("seed %d: %v is worth %g, not %g", seed, s.bestHomes, direct, s.best.value)
		}
		if core.Compare(searched.value, s.best.value) == 0 {
			found++
		}
	}
	if t.Logf("the search found %d optima of %d", found, cases); found < cases-2 {
		t.Fail()
	}
}
