package core

import (
	"cmp"
	"runtime"
	"slices"
	"sort"
	"sync"
)

// Matrix holds the costs of the pairs that can be served, at 12 bytes a pair. It is read-only
// and safe for concurrent use; callers must not change the slices it returns.
type Matrix struct {
	sites      int
	start, end []int
	site       []int32
	cost       []float64
	pairs      int

	transpose sync.Once
	columns   []Column
}

// Column lists the demands that one site reaches, and at what cost.
type Column struct {
	Demands []int32
	Costs   []float64
}

// NewMatrix sorts one column for each site into rows. It keeps none of its arguments.
func NewMatrix(demands int, columns []Column) *Matrix {
	start := make([]int, demands+1)
	for _, column := range columns {
		for _, i := range column.Demands {
			start[i+1]++
		}
	}
	for i := range demands {
		start[i+1] += start[i]
	}
	pairs := start[demands]
	m := &Matrix{
		sites: len(columns), start: start[:demands], end: slices.Clone(start[:demands]),
		site: make([]int32, pairs), cost: make([]float64, pairs), pairs: pairs,
	}
	for j, column := range columns {
		for k, i := range column.Demands {
			m.site[m.end[i]], m.cost[m.end[i]] = int32(j), column.Costs[k]
			m.end[i]++
		}
	}
	workers := runtime.GOMAXPROCS(0)
	Parallel(workers, workers, func(_, part int) { m.sortRows(demands*part/workers, demands*(part+1)/workers) })
	return m
}

func (m *Matrix) sortRows(from, to int) {
	type pair struct {
		cost float64
		site int32
	}
	var row []pair
	for i := from; i < to; i++ {
		sites, costs := m.Row(i)
		row = row[:0]
		for k, j := range sites {
			row = append(row, pair{costs[k], j})
		}
		slices.SortFunc(row, func(a, b pair) int {
			switch {
			case a.cost < b.cost:
				return -1
			case a.cost > b.cost:
				return 1
			}
			return cmp.Compare(a.site, b.site)
		})
		for k, p := range row {
			sites[k], costs[k] = p.site, p.cost
		}
	}
}

// Demands is the number of rows.
func (m *Matrix) Demands() int { return len(m.start) }

// Sites is the number of columns.
func (m *Matrix) Sites() int { return m.sites }

// Pairs is the number of costs held.
func (m *Matrix) Pairs() int { return m.pairs }

// Row lists the sites that reach a demand, by rising cost and then by index.
func (m *Matrix) Row(demand int) (sites []int32, costs []float64) {
	from, to := m.start[demand], m.end[demand]
	return m.site[from:to:to], m.cost[from:to:to]
}

// Column lists the demands that a site reaches, by index. The first call builds all the
// columns, which doubles the memory held.
func (m *Matrix) Column(site int) (demands []int32, costs []float64) {
	m.transpose.Do(m.buildColumns)
	return m.columns[site].Demands, m.columns[site].Costs
}

func (m *Matrix) buildColumns() {
	next := make([]int, m.sites+1)
	for i := range m.start {
		for _, j := range m.site[m.start[i]:m.end[i]] {
			next[j+1]++
		}
	}
	demands, costs := make([]int32, m.pairs), make([]float64, m.pairs)
	m.columns = make([]Column, m.sites)
	for j := range m.columns {
		next[j+1] += next[j]
		m.columns[j] = Column{demands[next[j]:next[j+1]], costs[next[j]:next[j+1]]}
	}
	for i := range m.start {
		for k := m.start[i]; k < m.end[i]; k++ {
			j := m.site[k]
			demands[next[j]], costs[next[j]] = int32(i), m.cost[k]
			next[j]++
		}
	}
}

// Within returns the pairs that cost no more than their demand's cutoff. It shares m's rows.
func (m *Matrix) Within(cutoffs []float64) *Matrix {
	cut := &Matrix{sites: m.sites, start: m.start, end: make([]int, len(m.end)), site: m.site, cost: m.cost}
	for i, cutoff := range cutoffs {
		_, costs := m.Row(i)
		kept := sort.Search(len(costs), func(k int) bool { return costs[k] > cutoff })
		cut.end[i] = m.start[i] + kept
		cut.pairs += kept
	}
	if cut.pairs == m.pairs {
		return m
	}
	return cut
}
