package moveup

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
)

// Four units work both of two shifts, so the least driving in a day is twice that of the best way from one set of posts to the other.
func TestTwoShiftsHaveTheLeastDriving(t *testing.T) {
	const posts, units = 7, 4
	random := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		r := &rota{homes: random.Perm(posts)[:units], between: make([][]float64, posts)}
		at := make([][2]float64, posts)
		for k := range at {
			at[k] = [2]float64{1000 * random.Float64(), 1000 * random.Float64()}
		}
		for from, a := range at {
			for _, b := range at {
				r.between[from] = append(r.between[from], math.Hypot(a[0]-b[0], a[1]-b[1]))
			}
		}
		for range 2 {
			r.shifts = append(r.shifts, shift{posts: random.Perm(posts)[:units], units: []int{0, 1, 2, 3}, needed: make([]bool, units)})
		}
		r.assign()
		got, best := 0.0, math.Inf(1)
		for u := range units {
			got += r.between[r.beside(1, -1, u)][r.posted[1][u]]
		}
		for _, order := range combin.Permutations(units, units) {
			sum := 0.0
			for from, to := range order {
				sum += r.between[r.shifts[0].posts[from]][r.shifts[1].posts[to]]
			}
			best = min(best, sum)
		}
		if got > best+0.5 {
			t.Fatalf("%v drives %g, where %g will do", r.posted, got, best)
		}
	}
}

func TestAUnitThatIsNeededIsPostedHoweverFarItIs(t *testing.T) {
	r := &rota{
		homes: []int{0, 1, 2}, between: [][]float64{{0, 50, 90}, {50, 0, 40}, {90, 40, 0}},
		shifts: []shift{{posts: []int{1, 2}, units: []int{0, 1, 2}, needed: []bool{true, false, false}}},
	}
	if r.assign(); !slices.Equal(r.posted[0], []int{1, none, 2}) {
		t.Errorf("the posts are %v", r.posted)
	}
}
