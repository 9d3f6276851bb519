package force

import (
	"math/bits"
	"slices"
)

// cover says which rows of demand a housing satisfies. It holds rows as bit sets, 64 to a word, so
// that one pass over the words values a unit at every site.
type cover struct {
	sites int
	// sums has, for each word, the weight of its first 0 to 64 rows.
	sums [][65]float64
	// counted marks the rows that some force applies to, and that some housing might satisfy.
	counted []uint64
	forces  []reach
	needs   []need
	// planes is the number of bits in a row's surplus of one need, its sign included.
	planes int
}

// reach holds the rows that a force applies to and, for each word and then each site, those of them that the site reaches in time.
type reach struct{ applies, from []uint64 }

type need struct{ force, count int }

// weight sums some rows of a word, a run of them at a time.
func (c *cover) weight(word int, rows uint64) (sum float64) {
	sums := &c.sums[word]
	for rows != 0 {
		past := rows + rows&-rows
		sum += sums[bits.TrailingZeros64(past)] - sums[bits.TrailingZeros64(rows)]
		rows &= past
	}
	return sum
}

// tally has each row's surplus of each need, as bit-sliced counters in two's complement: by word, need and plane.
type tally struct {
	*cover
	surplus []uint64
	// lacks is scratch, with a word for each force. work counts the words read, to size a search by.
	lacks []uint64
	work  *float64
}

func (c *cover) newTally(work *float64) *tally {
	t := &tally{cover: c, surplus: make([]uint64, len(c.sums)*len(c.needs)*c.planes), lacks: make([]uint64, len(c.forces)), work: work}
	for word := range c.sums {
		for n, need := range c.needs {
			addTo(t.counter(word, n), ^uint64(0), -need.count)
		}
	}
	return t
}

func (t *tally) counter(word, need int) []uint64 {
	return t.surplus[(word*len(t.needs)+need)*t.planes:][:t.planes]
}

// surplusOf reads one row's counter.
func (t *tally) surplusOf(word, bit, need int) (surplus int) {
	for p, plane := range t.counter(word, need) {
		surplus |= int(plane>>bit&1) << p
	}
	unused := bits.UintSize - t.planes
	return surplus << unused >> unused
}

// addTo adds an amount to the counters of some rows, by ripple carry.
func addTo(planes []uint64, rows uint64, amount int) {
	var carry uint64
	for p, a := range planes {
		b := rows & -uint64(amount>>p&1)
		planes[p], carry = a^b^carry, a&b|carry&(a^b)
	}
}

// negativeAfter returns the rows whose counters would be below 0 with an amount added.
func negativeAfter(planes []uint64, amount int) (sum uint64) {
	var carry uint64
	for p, a := range planes {
		b := -uint64(amount >> p & 1)
		sum, carry = a^b^carry, a&b|carry&(a^b)
	}
	return sum
}

// add puts at a site, or with a sign of -1 takes from it, units that meet so much of each need.
func (t *tally) add(site int, amounts []int, sign int) {
	for n, amount := range amounts {
		if amount == 0 {
			continue
		}
		from := t.forces[t.needs[n].force].from
		for word := range t.sums {
			if rows := from[word*t.sites+site]; rows != 0 {
				addTo(t.counter(word, n), rows, sign*amount)
			}
		}
		*t.work += float64(len(t.sums) * t.planes)
	}
}

// lacking returns a word's rows that lack something. It leaves in lacks those that lack a need of
// each force to which some amounts contribute; nil contributes to all.
func (t *tally) lacking(word int, amounts []int) (rows uint64) {
	clear(t.lacks)
	for n, need := range t.needs {
		short := t.counter(word, n)[t.planes-1] & t.forces[need.force].applies[word]
		if rows |= short; amounts == nil || amounts[n] > 0 {
			t.lacks[need.force] |= short
		}
	}
	return rows & t.counted[word]
}

// completed returns those of a word's rows that would lack nothing if some amounts reached them.
func (t *tally) completed(word int, rows uint64, amounts []int) uint64 {
	for n := 0; n < len(t.needs) && rows != 0; n++ {
		need := t.needs[n]
		rows &^= negativeAfter(t.counter(word, n), min(amounts[n], need.count)) & t.forces[need.force].applies[word]
	}
	return rows
}

// satisfied returns a word's rows that have all that they need.
func (t *tally) satisfied(word int) uint64 { return t.counted[word] &^ t.lacking(word, nil) }

// value is the weight that is satisfied.
func (t *tally) value() (sum float64) {
	for word := range t.sums {
		sum += t.weight(word, t.satisfied(word))
	}
	*t.work += float64(8 * len(t.sums) * (1 + len(t.needs)))
	return sum
}

// gains sets, for each site, the weight that units with some amounts would satisfy by standing there.
func (t *tally) gains(amounts []int, gains []float64) {
	clear(gains)
	for word := range t.sums {
		rows := t.completed(word, t.lacking(word, nil), amounts)
		if rows == 0 {
			continue
		}
		*t.work += float64(2 * t.sites)
		var only []uint64 // the reach of the one force that the rows lack, as is usual
		if f := slices.IndexFunc(t.lacks, func(l uint64) bool { return l&rows != 0 }); !slices.ContainsFunc(t.lacks[f+1:], func(l uint64) bool { return l&rows != 0 }) {
			only = t.forces[f].from[word*t.sites:][:t.sites]
		}
		for site := range gains {
			reached := rows
			if only != nil {
				reached &= only[site]
			} else {
				for f, lacks := range t.lacks {
					reached &= t.forces[f].from[word*t.sites+site] | ^lacks
				}
			}
			if reached != 0 {
				gains[site] += t.weight(word, reached)
			}
		}
	}
}

// credits bounds what several more units could satisfy: no more than the sum of their credits, each at its
// site, and no more than the weight that is returned. They bring all in all, and none of them more than most.
//
// A unit gets the weight of each row that they could satisfy and that it would help, or half if the row needs two of them.
func (t *tally) credits(amounts, most, all []int, credits []float64) (possible float64) {
	clear(credits)
	for word := range t.sums {
		rows := t.completed(word, t.lacking(word, amounts), all)
		if rows == 0 {
			continue
		}
		possible += t.weight(word, rows)
		byOne := t.completed(word, rows, most)
		*t.work += float64(4 * t.sites)
		for site := range credits {
			var helped uint64
			for f, lacks := range t.lacks {
				helped |= t.forces[f].from[word*t.sites+site] & lacks
			}
			if helped &= rows; helped != 0 {
				credits[site] += t.weight(word, helped&byOne) + t.weight(word, helped&^byOne)/2
			}
		}
	}
	return possible
}
