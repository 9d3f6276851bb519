// Package sets is a union-find.
package sets

// Sets partitions the numbers from 0. The least member of each set names it.
type Sets []int32

// New returns n sets of one member each.
func New(n int) Sets {
	s := make(Sets, n)
	for k := range s {
		s[k] = int32(k)
	}
	return s
}

// Find names the set that holds k.
func (s Sets) Find(k int32) int32 {
	for s[k] != k {
		s[k] = s[s[k]]
		k = s[k]
	}
	return k
}

// Join merges the sets that hold a and b.
func (s Sets) Join(a, b int32) {
	a, b = s.Find(a), s.Find(b)
	s[max(a, b)] = min(a, b)
}
