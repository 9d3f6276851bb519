// Package noroute knows the large numbers that routers and their users write for a way that cannot be driven.
package noroute

import (
	"math"
	"strconv"
)

// LeastMark is the least number that LooksLikeMark.
const LeastMark = 9999

// LooksLikeMark reports whether a finite cost is all nines, a power of ten from 100,000 up, the greatest
// 16-bit integer, or a billion or more. Whether it is a mark depends on the costs around it.
func LooksLikeMark(cost float64) bool {
	if cost < LeastMark || math.IsInf(cost, 1) {
		return false
	}
	power := math.Pow(10, math.Round(math.Log10(cost)))
	return cost >= 1e9 || cost == math.MaxInt16 || cost == math.MaxUint16 || power-cost > 0 && power-cost <= 1 || cost == power && cost >= 1e5
}

// Words writes a mark as it would be typed.
func Words(mark float64) string { return strconv.FormatFloat(mark, 'g', 12, 64) }
