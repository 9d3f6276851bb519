package cover

import "math/bits"

// bitset is a set of small numbers.
type bitset []uint64

// graphOf lists the neighbours of each of n vertices, asking joined once about each pair.
func graphOf(n int, joined func(j, k int) bool) []bitset {
	graph := make([]bitset, n)
	for j := range graph {
		graph[j] = make(bitset, (n+63)/64)
		for k := range j {
			if joined(j, k) {
				graph[j].add(k)
				graph[k].add(j)
			}
		}
	}
	return graph
}

func (b bitset) add(k int)    { b[k/64] |= 1 << (k % 64) }
func (b bitset) remove(k int) { b[k/64] &^= 1 << (k % 64) }

func (b bitset) keep(other bitset) {
	for w := range b {
		b[w] &= other[w]
	}
}

// first returns the least member, or -1.
func (b bitset) first() int {
	for w, word := range b {
		if word != 0 {
			return 64*w + bits.TrailingZeros64(word)
		}
	}
	return -1
}

// last returns the greatest member, or -1.
func (b bitset) last() int {
	for w := len(b) - 1; w >= 0; w-- {
		if b[w] != 0 {
			return 64*w + bits.Len64(b[w]) - 1
		}
	}
	return -1
}
