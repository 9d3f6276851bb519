package setcover

import "slices"

// Merger collects rows, adding up those with the same columns, Floor and Need.
// It drops Loss and Load. The zero value is ready to use.
type Merger struct {
	Rows  []Row
	index map[uint64]int32
	store []int32
	mark  []bool
}

// Add takes a copy of the row, with its columns in rising order, and returns
// its place in Rows.
func (m *Merger) Add(row Row) int {
	if m.index == nil {
		m.index = map[uint64]int32{}
	}
	key := scramble(uint64(row.Floor)<<48 | uint64(row.Need)<<32)
	for _, j := range row.Cols {
		key += scramble(uint64(j)) // a sum, so that the order does not matter
	}
	for ; ; key++ {
		i, taken := m.index[key]
		if !taken {
			break
		}
		if twin := &m.Rows[i]; twin.Floor == row.Floor && twin.Need == row.Need && m.same(twin.Cols, row.Cols) {
			twin.Penalty += row.Penalty
			twin.Mass += row.Mass
			return int(i)
		}
	}
	n := len(row.Cols)
	if len(m.store) < n {
		m.store = make([]int32, max(n, min(1<<18, 16*len(m.Rows))))
	}
	cols := m.store[:n:n]
	m.store = m.store[n:]
	copy(cols, row.Cols)
	slices.Sort(cols)
	m.index[key] = int32(len(m.Rows))
	m.Rows = append(m.Rows, Row{Cols: cols, Floor: row.Floor, Need: row.Need, Penalty: row.Penalty, Mass: row.Mass})
	return len(m.Rows) - 1
}

// same reports whether two lists hold the same columns.
func (m *Merger) same(sorted, other []int32) bool {
	if len(sorted) != len(other) || len(sorted) == 0 {
		return len(sorted) == len(other)
	}
	if size := int(sorted[len(sorted)-1]) + 1; size > len(m.mark) {
		m.mark = make([]bool, 2*size)
	}
	for _, j := range sorted {
		m.mark[j] = true
	}
	differs := slices.ContainsFunc(other, func(j int32) bool { return int(j) >= len(m.mark) || !m.mark[j] })
	for _, j := range sorted {
		m.mark[j] = false
	}
	return !differs
}

// scramble is the output function of Steele, Lea and Flood's SplitMix64.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
