package replay

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/pgsiting/pgsiting/internal/outcome"
)

const (
	resamples = 400
	// Blocks are days, but shorter where there would be under fewestDays of them, and longer where over mostBlocks.
	fewestDays, mostBlocks = 5, 400
	shortBlock             = 4 * hour
)

// blocks gives a difference its interval by the block bootstrap. A call makes the next one wait, so calls are
// not independent; whole days nearly are, and those are resampled, the same ones for both plans.
type blocks struct {
	// of has each call's block.
	of []int32
	// weights says for each resample how often it takes each block.
	weights [resamples][]float64
}

// blocksOf takes calls in the order of their time.
func blocksOf(calls []call, seed uint64) *blocks {
	b := &blocks{of: make([]int32, len(calls))}
	cut := func(length float64) int {
		for k := 1; k < len(calls); k++ {
			if b.of[k] = b.of[k-1]; math.Floor(calls[k].received/length) > math.Floor(calls[k-1].received/length) {
				b.of[k]++
			}
		}
		if len(calls) == 0 {
			return 1
		}
		return int(b.of[len(calls)-1]) + 1
	}
	count := cut(day)
	if count < fewestDays {
		count = cut(shortBlock)
	} else if count > mostBlocks {
		count = cut(day * math.Ceil(float64(count)/mostBlocks))
	}
	random := rand.New(rand.NewPCG(seed, blockStream))
	for r := range b.weights {
		b.weights[r] = make([]float64, count)
		for range count {
			b.weights[r][random.IntN(count)]++
		}
	}
	return b
}

// blockSums is one plan's times, summed by block.
type blockSums struct {
	// timed are sorted.
	timed                            []sample
	calls, answered, within, seconds []float64
}

func (b *blocks) sums(sorted []sample) blockSums {
	n := len(b.weights[0])
	s := blockSums{answered(sorted), make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)}
	for k, one := range sorted {
		if s.calls[one.block]++; k < len(s.timed) {
			s.answered[one.block]++
			s.within[one.block] += float64(one.within)
			s.seconds[one.block] += float64(one.seconds)
		}
	}
	return s
}

// figures returns the share, the mean and the 90th percentile with each block taken so often. They may be NaN.
func (s *blockSums) figures(weights []float64) [3]float64 {
	var calls, answered, within, seconds float64
	for k, w := range weights {
		calls, answered, within, seconds = calls+w*s.calls[k], answered+w*s.answered[k], within+w*s.within[k], seconds+w*s.seconds[k]
	}
	p90, above := math.NaN(), 0.0
	for _, one := range slices.Backward(s.timed) {
		if above += weights[one.block]; 10*above > answered {
			p90 = float64(one.seconds)
			break
		}
	}
	return [3]float64{within / calls, seconds / answered, p90}
}

// difference takes both plans' sorted times at the same calls. Its margins are Student's, on the resamples' spread.
func (b *blocks) difference(today, plan []sample) *outcome.ResponseDifference {
	before, after := b.sums(today), b.sums(plan)
	n := float64(len(slices.DeleteFunc(slices.Clone(after.calls), func(calls float64) bool { return calls == 0 })))
	if n < 2 {
		return new(outcome.ResponseDifference)
	}
	// The first of each is that of the calls as they are.
	var differences [3][]float64
	for _, weights := range append([][]float64{slices.Repeat([]float64{1}, len(after.calls))}, b.weights[:]...) {
		was, is := before.figures(weights), after.figures(weights)
		for f := range differences {
			if d := is[f] - was[f]; !math.IsNaN(d) {
				differences[f] = append(differences[f], d)
			}
		}
	}
	scale := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * math.Sqrt(n/(n-1))
	estimate := func(values []float64) *outcome.Estimate {
		if len(values) < 3 {
			return nil
		}
		return &outcome.Estimate{Mean: values[0], Margin: scale * stat.StdDev(values[1:], nil)}
	}
	return &outcome.ResponseDifference{Share: estimate(differences[0]), Mean: estimate(differences[1]), P90: estimate(differences[2])}
}
