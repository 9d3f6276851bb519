package core

import (
	"math"
	"slices"
)

// Relocations pairs existing sites that a plan shuts with new ones that it opens, so that the total
// straight-line distance is least. It leaves at least so many of the shut ones unpaired, as closed.
func Relocations(sites []Site, units []int, closed int) (moves []Move) {
	var shut, opened []int
	for j := range sites {
		if existing := sites[j].Existing; existing && units[j] == 0 {
			shut = append(shut, j)
		} else if !existing && units[j] > 0 {
			opened = append(opened, j)
		}
	}
	distance := func(a, b int) float64 { return sites[shut[a]].Point.Distance(sites[opened[b]].Point) }
	for a, b := range match(len(shut), len(opened), min(len(shut)-closed, len(opened)), distance) {
		if b != None {
			moves = append(moves, Move{Drop: shut[a], Add: opened[b]})
		}
	}
	return moves
}

// Match returns each row's column, or None, in the cheapest of the largest matchings. Only a finite cost allows a pair.
func Match(rows, columns int, cost func(row, column int) float64) []int {
	costs, forbidden := make([]float64, rows*columns), 1.0
	allowed := func(cost float64) bool { return math.Abs(cost) <= math.MaxFloat64 }
	for k := range costs {
		if costs[k] = cost(k/columns, k%columns); allowed(costs[k]) {
			forbidden += 2 * math.Abs(costs[k])
		}
	}
	columnOf := match(rows, columns, min(rows, columns), func(row, column int) float64 {
		if cost := costs[row*columns+column]; allowed(cost) {
			return cost
		}
		return forbidden
	})
	for row, column := range columnOf {
		if column != None && !allowed(costs[row*columns+column]) {
			columnOf[row] = None
		}
	}
	return columnOf
}

// match returns each row's column, or None, in the cheapest matching of so many pairs. It takes
// successive shortest augmenting paths, each by Dijkstra's method on reduced costs, in O(pairs × rows × columns).
func match(rows, columns, pairs int, cost func(row, column int) float64) []int {
	columnOf, rowOf := slices.Repeat([]int{None}, rows), slices.Repeat([]int{None}, columns)
	// A free row's potential is 0, and a matched row's makes its own pair's reduced cost 0.
	potential, before := make([]float64, columns), make([]int, columns)
	for range pairs {
		length, settled := slices.Repeat([]float64{math.Inf(1)}, columns), make([]bool, columns)
		relax := func(row int, reached float64) {
			for c := range columns {
				if through := reached + cost(row, c) - potential[c]; !settled[c] && through < length[c] {
					length[c], before[c] = through, row
				}
			}
		}
		for row := range rows {
			if columnOf[row] == None {
				relax(row, 0)
			}
		}
		end := None
		for {
			end = None
			for c := range columns {
				if !settled[c] && (end == None || length[c] < length[end]) {
					end = c
				}
			}
			if settled[end] = true; rowOf[end] == None {
				break
			}
			relax(rowOf[end], length[end]+potential[end]-cost(rowOf[end], end))
		}
		for c := range columns {
			potential[c] += min(length[c], length[end])
		}
		for c := end; c != None; {
			row := before[c]
			rowOf[c], columnOf[row], c = row, c, columnOf[row]
		}
	}
	return columnOf
}
