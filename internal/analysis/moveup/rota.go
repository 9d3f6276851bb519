package moveup

import (
	"slices"

	"github.com/pgsiting/pgsiting/solver"
)

const (
	none = -1
	// homeWeight makes the drive from home to a post a tie-break, for units that are never at home.
	homeWeight = 1e-4
	// noRoute is the seconds charged for a move that cannot be driven.
	noRoute = 1e7
)

// shift has a post for each unit that works it, and the units to choose those from. Some of them are needed whatever they drive.
type shift struct {
	posts, units []int
	needed       []bool
}

// A rota gives units their posts in shifts that follow each other, the first after the last.
// A unit with no post in a shift is at its home, if it has one.
type rota struct {
	shifts  []shift
	homes   []int
	between [][]float64
	// posted has each unit's post, or none, by shift.
	posted [][]int
}

// beside returns where a unit is in the shift so many steps from the k-th, or none.
func (r *rota) beside(k, step, unit int) int {
	other := (k + step + len(r.shifts)) % len(r.shifts)
	if post := r.posted[other][unit]; other != k && post != none {
		return post
	}
	return r.homes[unit]
}

func (r *rota) drive(from, to int) float64 {
	if from == none || to == none {
		return 0
	}
	return min(r.between[from][to], noRoute)
}

// driving is what it costs for a unit to spend the k-th shift at a post: the drive there, and on to the next.
func (r *rota) driving(k, unit, post int) float64 {
	return r.drive(r.beside(k, -1, unit), post) + r.drive(post, r.beside(k, 1, unit)) + homeWeight*r.drive(r.homes[unit], post)
}

// assign matches each shift's units with its posts at the least driving, given the other shifts, until none gains.
func (r *rota) assign() {
	const mostRounds = 20
	for range r.shifts {
		r.posted = append(r.posted, slices.Repeat([]int{none}, len(r.homes)))
	}
	for round, changed := 0, true; changed && round < mostRounds; round++ {
		changed = false
		for k, s := range r.shifts {
			posted := slices.Repeat([]int{none}, len(r.homes))
			for row, column := range solver.Match(len(s.units), len(s.posts), func(row, column int) float64 {
				unit := s.units[row]
				cost := r.driving(k, unit, s.posts[column]) - r.driving(k, unit, r.homes[unit])
				if s.needed[row] {
					cost -= 10 * noRoute
				}
				return cost
			}) {
				if column != none {
					posted[s.units[row]] = s.posts[column]
				}
			}
			r.posted[k], changed = posted, changed || !slices.Equal(posted, r.posted[k])
		}
	}
}
