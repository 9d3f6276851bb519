package replay

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/scenario"
)

// However many units a call gets, the luck of its first arrival is spread evenly.
func TestTheBestDrawOfEachCallIsEvenlySpread(t *testing.T) {
	r := &Replay{Outcome: &outcome.Outcome{Scenario: new(scenario.Scenario)}}
	calls := []call{{runs: make([]run, 1)}, {runs: make([]run, 5)}, {runs: make([]run, 2)}, {runs: make([]run, 9)}}
	r.draw(calls, rand.New(rand.NewPCG(1, drawStream)))
	var best []float64
	for _, c := range calls {
		least := 1.0
		for _, one := range c.runs {
			least = min(least, one.draw)
		}
		best = append(best, least)
	}
	if slices.Sort(best); !slices.Equal(best, []float64{0.125, 0.375, 0.625, 0.875}) {
		t.Errorf("got %v", best)
	}
}
