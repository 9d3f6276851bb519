package replay

import (
	"math/rand/v2"
	"testing"

	"github.com/pgsiting/pgsiting/internal/outcome"
)

// Each day has luck of its own, which a plan makes more or less of. Intervals that took calls as independent would be far too narrow.
func TestIntervalsOfADifferenceCoverTheTruth(t *testing.T) {
	const trials, days, daily = 120, 12, 40
	response := interval{within: 300, of: func(a *outcome.Answer) float32 { return a.Response }}
	random, covered := rand.New(rand.NewPCG(1, 2)), map[string]int{}
	for trial := range trials {
		var (
			calls       []call
			today, plan []outcome.Answer
		)
		for d := range days {
			before, after := 15*random.NormFloat64(), 15*random.NormFloat64()
			for k := range daily {
				seconds := 280 + 40*random.NormFloat64()
				calls = append(calls, call{received: float64(d)*day + float64(k)*minute})
				today, plan = append(today, outcome.Answer{Response: float32(seconds + before)}), append(plan, outcome.Answer{Response: float32(seconds + after)})
			}
		}
		b := blocksOf(calls, uint64(trial))
		found := b.difference(samplesOf(today, b, response), samplesOf(plan, b, response))
		for name, e := range map[string]*outcome.Estimate{"share": found.Share, "mean": found.Mean, "p90": found.P90} {
			if !e.Clear() {
				covered[name]++
			}
		}
	}
	for _, name := range []string{"share", "mean", "p90"} {
		if 100*covered[name] < 89*trials || covered[name] == trials {
			t.Errorf("the interval of the %s covers the truth in %d of %d trials", name, covered[name], trials)
		}
	}
}
