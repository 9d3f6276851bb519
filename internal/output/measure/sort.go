package measure

import (
	"cmp"
	"math"
	"slices"
)

// byCost returns the samples by rising cost, and otherwise in their order. It is a radix sort on
// the costs' bits, least significant digit first, which takes a fifth of the time of comparing them.
func byCost(samples []sample) []sample {
	const digitBits, digits, fewest = 11, 6, 500
	if len(samples) < fewest {
		slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(a.cost, b.cost) })
		return samples
	}
	digit := func(cost float64, place int) uint64 {
		// With a negative number's bits all flipped, and another's sign set, bits order as numbers do.
		bits := math.Float64bits(cost)
		return (bits ^ (uint64(int64(bits)>>63) | 1<<63)) >> (place * digitBits) & (1<<digitBits - 1)
	}
	counts := new([digits][1 << digitBits]int32)
	for k := range samples {
		for place := range digits {
			counts[place][digit(samples[k].cost, place)]++
		}
	}
	spare := make([]sample, len(samples))
	for place := range digits {
		next, start := &counts[place], int32(0)
		if int(next[digit(samples[0].cost, place)]) == len(samples) {
			continue
		}
		for d, count := range next {
			next[d], start = start, start+count
		}
		for _, s := range samples {
			at := &next[digit(s.cost, place)]
			spare[*at] = s
			*at++
		}
		samples, spare = spare, samples
	}
	return samples
}
