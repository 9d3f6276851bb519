package force

import (
	"cmp"
	"slices"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// extraAmounts has what the new units bring and, for as many as may move, the most that one of them does.
// No housing is worth more than today's with those besides.
func (s *solver) extraAmounts() (brought [][]int) {
	for _, e := range s.extras() {
		_, strongest := s.together(e.classes)
		brought = append(brought, slices.Repeat([][]int{strongest.force}, e.count)...)
	}
	return brought
}

// bound is the most that a tally can come to with some more units, wherever they go.
type bound struct {
	// value is the tally's own, and possible the most that they can add.
	value, possible float64
	// first has the first unit's credit at each site, and others is the sum of the others' greatest.
	first  []float64
	others float64
}

func newBound(t *tally, brought [][]int) bound {
	b, all, most := bound{value: t.value(), first: make([]float64, t.sites)}, make([]int, len(t.needs)), make([]int, len(t.needs))
	for _, amounts := range brought {
		for n, amount := range amounts {
			all[n], most[n] = all[n]+amount, max(most[n], amount)
		}
	}
	for k, amounts := range slices.Backward(brought) {
		if k == len(brought)-1 || !slices.Equal(amounts, brought[k+1]) {
			b.possible = t.credits(amounts, most, all, b.first)
		}
		if k > 0 {
			b.others += slices.Max(b.first)
		}
	}
	return b
}

// at is the bound with the first unit at a site.
func (b bound) at(site int) float64 { return b.value + min(b.possible, b.first[site]+b.others) }

func (b bound) total() float64 { return b.value + min(b.possible, slices.Max(b.first)+b.others) }

// departure is some units that leave a station together: one that may go alone, or all of a station that shuts.
type departure struct {
	units []int
	home  int
	shuts bool
}

// tree is a branch and bound. It chooses which units leave home, and then their sites and those of the new units.
type tree struct {
	*solver
	departures []departure
	lifted     []int
	// shut marks the stations that must stay shut, as units that stay have left them.
	shut      []bool
	shutCount int
	// start is the work done before the tree, and budget how much more it may do. It has been through done of about so many choices of departures.
	start, budget, done, choices float64
	// partly is how far it is through the current choice.
	partly    float64
	abandoned bool
}

// prove tries every housing that could better the best, within so much work, and reports whether it finished.
func (s *solver) prove(work float64) bool {
	t := &tree{solver: s, shut: make([]bool, len(s.in.Sites)), start: s.work, budget: work}
	s.rehouse(s.Today())
	t.lifted = s.unitsAt(core.None)
	for j, site := range s.in.Sites {
		units := slices.SortedStableFunc(slices.Values(s.unitsAt(j)), func(u, v int) int { return s.class[u] - s.class[v] })
		if !site.Kept() && slices.ContainsFunc(units, func(u int) bool { return s.Units[u].Stays }) {
			t.departures = append(t.departures, departure{units, j, true})
		}
		for _, u := range units {
			if !s.Units[u].Stays {
				t.departures = append(t.departures, departure{[]int{u}, j, false})
			}
		}
	}
	t.choices = t.countChoices()
	return t.choices*float64(200+len(t.force.sums)*len(t.in.Sites)/4) <= work && t.depart(0, 0)
}

// countChoices estimates how many ways there are to choose departures.
func (t *tree) countChoices() float64 {
	alone := 0
	for k, d := range t.departures {
		if !d.shuts && (k == 0 || !t.alike(t.departures[k-1], d)) {
			alone++
		}
	}
	choices := func(among, most int) float64 {
		sum, ways := 1.0, 1.0
		for k := range min(among, most) {
			ways *= float64(among-k) / float64(k+1)
			sum += ways
		}
		return sum
	}
	shutting := len(slices.DeleteFunc(slices.Clone(t.departures), func(d departure) bool { return !d.shuts }))
	return max(choices(alone, t.MostMoves), choices(shutting, min(t.in.MostShut(), t.mostMoving())))
}

func (t *tree) alike(a, b departure) bool {
	return !a.shuts && !b.shuts && a.home == b.home && t.class[a.units[0]] == t.class[b.units[0]]
}

// spent reports whether to give up: once the budget is gone, or a tenth of it if the tree then looks several times too large.
func (t *tree) spent() bool {
	used := t.work - t.start
	t.abandoned = t.abandoned || used > t.budget || used > t.budget/10 && used > 3*t.budget*(t.done+t.partly)/t.choices || t.ctx.Err() != nil
	return t.abandoned
}

// depart houses the lifted units, of which so many leave home, and then tries each of the departures from one on as well.
func (t *tree) depart(from, moves int) (finished bool) {
	t.place(slices.SortedFunc(slices.Values(t.lifted), func(u, v int) int { return cmp.Or(t.class[u]-t.class[v], u-v) }), 0, moves)
	t.done, t.partly = t.done+1, 0
	for k := from; k < len(t.departures) && !t.spent(); k++ {
		d := t.departures[k]
		if moves+len(d.units) > t.MostMoves || t.shut[d.home] || d.shuts && t.shutCount >= t.in.MostShut() || k > from && t.alike(t.departures[k-1], d) {
			continue
		}
		t.putAll(d.units, core.None)
		if t.lifted, t.shut[d.home] = append(t.lifted, d.units...), d.shuts; d.shuts {
			t.shutCount++
		}
		t.depart(k+1, moves+len(d.units))
		if t.lifted, t.shut[d.home] = t.lifted[:len(t.lifted)-len(d.units)], false; d.shuts {
			t.shutCount--
		}
		t.putAll(d.units, d.home)
	}
	return !t.abandoned
}

// hopeless reports whether no housing with a value and so many moves betters the best.
func (t *tree) hopeless(value float64, moves int) bool {
	return t.best.violation == 0 && cmp.Or(core.Compare(value, t.best.value), t.best.moves-moves) <= 0
}

// place tries the sites for some lifted units, the first at a site from one on, as units of a class are placed in rising order.
func (t *tree) place(units []int, from, moves int) {
	t.work += 200
	if open, limits := len(t.limits.Open), t.in.Limits; open > limits.MaxOpen || open+len(units) < limits.MinOpen {
		return
	}
	if len(units) == 0 {
		t.offer(t.score())
		return
	}
	u := units[0]
	if len(units) == 1 {
		if j, found := t.bestSite(units, t.best); j != core.None {
			t.put(u, j)
			t.offer(found)
			t.put(u, core.None)
		}
		return
	}
	var brought, broughtFirstDue [][]int
	for _, v := range units {
		brought, broughtFirstDue = append(brought, t.amounts[v].force), append(broughtFirstDue, t.amounts[v].firstDue)
	}
	value := newBound(t.force, brought)
	if t.hopeless(value.total(), moves) {
		return
	}
	firstDue := newBound(t.firstDue, broughtFirstDue)
	for j := from; j < len(t.in.Sites) && !t.spent(); j++ {
		if t.hopeless(value.at(j), moves) || t.shortfall(firstDue.at(j)) > 0 || !t.takes(j, u) {
			continue
		}
		if len(units) == len(t.lifted) {
			t.partly = float64(j) / float64(len(t.in.Sites))
		}
		next := 0
		if t.class[units[1]] == t.class[u] {
			next = j
		}
		t.put(u, j)
		t.place(units[1:], next, moves)
		t.put(u, core.None)
	}
}

// takes reports whether a site has room for a unit, and is not the home of a lifted one of its class: a housing with fewer moves does as much.
func (t *tree) takes(j, u int) bool {
	return !t.shut[j] && t.limits.Units[j] < t.in.Sites[j].MaxUnits &&
		!slices.ContainsFunc(t.lifted, func(v int) bool { return t.Units[v].Home == j && t.class[v] == t.class[u] })
}
