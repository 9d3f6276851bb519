package plane

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTreeAgreesWithAScan(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	point := func() Point { return Point{100 * random.Float64(), 100 * random.Float64()} }
	skewed := Metric{XX: 4, XY: 1.2, YY: 1}
	for _, count := range []int{0, 1, 8, 9, 64, 65, 700} {
		lines, boxes := make([]Line, count), make([]Box, count)
		for k := range lines {
			p := point()
			lines[k] = Line{p, p.Toward(point(), 0.1)}
			boxes[k] = BoxOf(lines[k]...)
		}
		tree := NewTree(boxes)
		for range 50 {
			p, window := point(), BoxOf(point(), point())
			got, want := math.Inf(1), math.Inf(1)
			var found, inside []int
			tree.Closest(p, skewed, 1000, func(k int) float64 {
				got = min(got, skewed.Gap(p, lines[k]))
				return got
			})
			tree.Search(window, func(k int) { found = append(found, k) })
			for k, line := range lines {
				if want = min(want, skewed.Gap(p, line)); boxes[k].meets(window) {
					inside = append(inside, k)
				}
			}
			if slices.Sort(found); got != want || !slices.Equal(found, inside) {
				t.Fatalf("%d lines: closest %v, want %v; found %v, want %v", count, got, want, found, inside)
			}
		}
	}
}

func TestHilbertStepsToANeighbour(t *testing.T) {
	var cells [256][2]int
	for x := range 16 {
		for y := range 16 {
			cells[hilbert(uint32(x), uint32(y))] = [2]int{x, y}
		}
	}
	for k := range 255 {
		if dx, dy := cells[k+1][0]-cells[k][0], cells[k+1][1]-cells[k][1]; dx*dx+dy*dy != 1 {
			t.Fatalf("step %d goes from %v to %v", k, cells[k], cells[k+1])
		}
	}
}
