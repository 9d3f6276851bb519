// Package force chooses the homes of typed units, for the most weight that gets its effective response force in time.
//
// A housing has the site of each unit. An iterated local search finds one, and branch and bound over
// the units that move proves it where that is in reach.
package force

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// Spec states a problem, beside its instance.
type Spec struct {
	Units  []Unit
	Forces []Force
	// MostMoves is the most units that may leave their homes.
	MostMoves int
	// FirstDue is the need that the first-due standard tests within each demand's cutoff, and Share the
	// least share of the weight that must have it. KeepFirstDue raises that to the share with every unit at home.
	FirstDue     Need
	Share        float64
	KeepFirstDue bool
}

// Unit is a vehicle, whose Home is core.None if it is new. One that Stays leaves its home only if that shuts.
type Unit struct {
	Home  int
	Stays bool
}

// Force is what some demand must get.
type Force struct {
	Needs   []Need
	Applies func(demand int) bool
	// InTime tests a pair. It is false for any cost over Reach.
	InTime func(site int, cost float64) bool
	Reach  float64
}

// Need is an amount that must arrive, with what each unit brings of it.
type Need struct {
	Count   int
	Amounts []int
}

// Model is a problem that is ready to search. It is read-only.
type Model struct {
	Spec
	in *core.Instance
	// demands lists those of the covers' rows.
	demands         []int
	force, firstDue *cover
	// amounts has what each unit brings of each need of the two covers. Units of a class bring the same.
	amounts []amounts
	class   []int
	// leastFirstDue is the weight that the first-due standard asks for.
	leastFirstDue float64
}

type amounts struct{ force, firstDue []int }

// New builds the model. The instance's limits apply to the sites that have a unit.
func New(in *core.Instance, spec Spec) (*Model, error) {
	m := &Model{Spec: spec, in: new(*in)}
	m.in.Limits.Units = 0 // Units are counted here.
	longest := slices.MaxFunc(spec.Forces, func(a, b Force) int { return cmp.Compare(a.Reach, b.Reach) }).Reach
	wide, err := in.WithCutoff(longest).ForGiven().Matrix()
	if err != nil {
		return nil, err
	}
	m.orderDemands(wide)
	m.force = m.newCover(wide, spec.Forces)
	var first []Force
	if in.HasCutoff() || spec.Share > 0 {
		first = []Force{{Needs: []Need{spec.FirstDue}, Applies: func(int) bool { return true }, InTime: func(int, float64) bool { return true }}}
		if wide, err = in.ForGiven().Matrix(); err != nil {
			return nil, err
		}
	}
	m.firstDue = m.newCover(wide, first)
	for u := range spec.Units {
		own := amounts{brought(spec.Forces, u), brought(first, u)}
		m.amounts = append(m.amounts, own)
		m.class = append(m.class, slices.IndexFunc(m.amounts, func(a amounts) bool {
			return slices.Equal(a.force, own.force) && slices.Equal(a.firstDue, own.firstDue)
		}))
	}
	if m.leastFirstDue = spec.Share * in.TotalWeight; spec.KeepFirstDue {
		m.leastFirstDue = max(m.leastFirstDue, m.newPlan().firstDue.value())
	}
	return m, nil
}

func brought(forces []Force, unit int) []int {
	amounts := []int{}
	for _, force := range forces {
		for _, need := range force.Needs {
			amounts = append(amounts, min(need.Amounts[unit], need.Count))
		}
	}
	return amounts
}

// orderDemands sorts the demands by their closest sites, so that a word's rows lie together and most sites reach all of them or none.
func (m *Model) orderDemands(costs *core.Matrix) {
	for i := range m.in.Weights {
		m.demands = append(m.demands, i)
	}
	closest := func(i int) []int32 { sites, _ := costs.Row(i); return sites[:min(len(sites), 4)] }
	slices.SortStableFunc(m.demands, func(i, k int) int { return slices.Compare(closest(i), closest(k)) })
}

func (m *Model) newCover(costs *core.Matrix, forces []Force) *cover {
	words, sites := (len(m.demands)+63)/64, len(m.in.Sites)
	if forces == nil {
		words = 0
	}
	c := &cover{sites: sites, sums: make([][65]float64, words), counted: make([]uint64, words)}
	hopeless := make([]uint64, words)
	for f, force := range forces {
		r, enough := reach{make([]uint64, words), make([]uint64, words*sites)}, true
		for _, n := range force.Needs {
			total := 0
			for _, amount := range n.Amounts {
				total += min(amount, n.Count)
			}
			c.needs, c.planes, enough = append(c.needs, need{f, n.Count}), max(c.planes, bits.Len(uint(total+n.Count))+1), enough && total >= n.Count
		}
		for row, i := range m.demands {
			if !force.Applies(i) {
				continue
			}
			word, bit, reached := row/64, uint64(1)<<(row%64), false
			from, cost := costs.Row(i)
			for k, j := range from {
				if force.InTime(int(j), cost[k]) {
					r.from[word*sites+int(j)], reached = r.from[word*sites+int(j)]|bit, true
				}
			}
			if r.applies[word], c.counted[word] = r.applies[word]|bit, c.counted[word]|bit; !reached || !enough {
				hopeless[word] |= bit
			}
		}
		c.forces = append(c.forces, r)
	}
	for word := range words {
		c.counted[word] &^= hopeless[word]
		for bit, i := range m.demands[64*word : min(64*word+64, len(m.demands))] {
			c.sums[word][bit+1] = c.sums[word][bit] + m.in.Weights[i]
		}
	}
	return c
}

// Satisfied says of each demand whether a housing brings it all its forces in time.
func (m *Model) Satisfied(homes []int) []bool {
	p, satisfied := m.newPlan(), make([]bool, len(m.demands))
	p.rehouse(homes)
	for row, i := range m.demands {
		satisfied[i] = p.force.satisfied(row/64)>>(row%64)&1 == 1
	}
	return satisfied
}

// Today has each unit at its home, and the new ones nowhere.
func (m *Model) Today() []int {
	homes := make([]int, len(m.Units))
	for u, unit := range m.Units {
		homes[u] = unit.Home
	}
	return homes
}

// Counts returns the number of units at each site.
func (m *Model) Counts(homes []int) []int {
	counts := make([]int, len(m.in.Sites))
	for _, j := range homes {
		if j != core.None {
			counts[j]++
		}
	}
	return counts
}

// free reports whether a unit's site is for the search to choose.
func (m *Model) free(u int) bool {
	unit := m.Units[u]
	return unit.Home == core.None || m.MostMoves > 0 && (!unit.Stays || !m.in.Sites[unit.Home].Kept() && m.in.MostShut() > 0)
}

// mostMoving is at least the number of units that any plan moves.
func (m *Model) mostMoving() (most int) {
	staying := make([]int, len(m.in.Sites))
	for u, unit := range m.Units {
		switch {
		case unit.Home == core.None || !m.free(u):
		case unit.Stays:
			staying[unit.Home]++
		default:
			most++
		}
	}
	slices.Sort(staying)
	for _, n := range staying[len(staying)-m.in.MostShut():] {
		most += n
	}
	return min(most, m.MostMoves)
}

// Check refuses a problem with more stations to open than units to put there.
func (m *Model) Check() error {
	today := m.Today()
	spare := m.mostMoving()
	for _, j := range today {
		if j == core.None {
			spare++
		}
	}
	if more := m.in.Limits.MinOpen - len(core.OpenSites(m.Counts(today))); more > spare {
		return core.Invalid("model.addUnits", "%s must open, and %s could go there; list new units in addUnits, or let more move with moveUnits",
			core.Plural(more, "more station", "more stations"), core.Plural(spare, "unit", "units"))
	}
	return nil
}
