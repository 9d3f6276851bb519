package force

import (
	"cmp"
	"slices"

	"github.com/pgsiting/pgsiting/solver/internal/core"
)

// score is what a housing is worth. Housings compare by its fields in order.
type score struct {
	violation, value float64
	moves            int
	firstDue         float64
}

func worst() score { return score{violation: core.Worst().Violation} }

func (s score) better(t score) bool {
	return cmp.Or(core.Compare(s.violation, t.violation), core.Compare(t.value, s.value), s.moves-t.moves, core.Compare(t.firstDue, s.firstDue)) < 0
}

// plan follows one housing from move to move. A unit at core.None is lifted, and has no part in it.
type plan struct {
	*Model
	homes           []int
	force, firstDue *tally
	limits          *core.LimitTracker
	// moves counts the units at another site than their home, and strayed those of them that should stay, by home.
	moves   int
	strayed []int
	// broken counts the units beyond their sites' room, the kept sites with none, and those that strayed from an open site.
	broken int
	work   float64
	// gained and gainedFirstDue are scratch, with a value for each site.
	gained, gainedFirstDue []float64
}

// newPlan returns today's plan.
func (m *Model) newPlan() *plan {
	sites := len(m.in.Sites)
	p := &plan{
		Model: m, homes: slices.Repeat([]int{core.None}, len(m.Units)), limits: core.NewLimitTracker(m.in),
		strayed: make([]int, sites), gained: make([]float64, sites), gainedFirstDue: make([]float64, sites),
	}
	p.force, p.firstDue = m.force.newTally(&p.work), m.firstDue.newTally(&p.work)
	for j := range sites {
		p.broken += p.brokenAt(j)
	}
	p.rehouse(m.Today())
	return p
}

func (p *plan) brokenAt(j int) int {
	site, n := &p.in.Sites[j], p.limits.Units[j]
	return max(0, n-site.MaxUnits, site.MinUnits-n) + min(n, 1)*p.strayed[j]
}

// seat enters a unit at a site, or with a sign of -1 strikes it out, in all but the tallies.
func (p *plan) seat(u, j, sign int) {
	move := core.Add(j)
	if sign < 0 {
		move = core.Drop(j)
	}
	p.broken -= p.brokenAt(j)
	p.limits.Apply(move)
	p.broken += p.brokenAt(j)
	if unit := p.Units[u]; unit.Home != core.None && unit.Home != j {
		if p.moves += sign; unit.Stays {
			p.strayed[unit.Home] += sign
			p.broken += sign * min(p.limits.Units[unit.Home], 1)
		}
	}
}

// put moves a unit to a site, or lifts it.
func (p *plan) put(u, to int) {
	if p.homes[u] == to {
		return
	}
	for k, j := range [2]int{p.homes[u], to} {
		if sign := 2*k - 1; j != core.None {
			p.seat(u, j, sign)
			p.force.add(j, p.amounts[u].force, sign)
			p.firstDue.add(j, p.amounts[u].firstDue, sign)
		}
	}
	p.homes[u] = to
}

func (p *plan) putAll(units []int, to int) {
	for _, u := range units {
		p.put(u, to)
	}
}

func (p *plan) rehouse(homes []int) {
	for u, j := range homes {
		p.put(u, j)
	}
}

// unitsAt lists the units at a site.
func (p *plan) unitsAt(j int) (units []int) {
	for u, home := range p.homes {
		if home == j {
			units = append(units, u)
		}
	}
	return units
}

func (p *plan) moved(u int) bool {
	return p.Units[u].Home != core.None && p.homes[u] != p.Units[u].Home
}

// rulesBroken is the violation of the rules for units.
func (p *plan) rulesBroken() int { return p.broken + max(0, p.moves-p.MostMoves) }

// shortfall is the violation of the first-due standard by a weight.
func (p *plan) shortfall(firstDue float64) float64 {
	return max(0, core.Difference(p.leastFirstDue, firstDue)) / max(p.in.TotalWeight, 1e-300)
}

// scoreWith scores the units as they are seated, given what the tallies would come to.
func (p *plan) scoreWith(value, firstDue float64) score {
	return score{float64(p.rulesBroken()) + p.limits.Violation() + p.shortfall(firstDue), value, p.moves, firstDue}
}

func (p *plan) score() score { return p.scoreWith(p.force.value(), p.firstDue.value()) }

// together is what some units bring in all, and the most that one of them does.
func (m *Model) together(units []int) (all, most amounts) {
	all = amounts{make([]int, len(m.force.needs)), make([]int, len(m.firstDue.needs))}
	most = amounts{slices.Clone(all.force), slices.Clone(all.firstDue)}
	for _, u := range units {
		for n, amount := range m.amounts[u].force {
			all.force[n], most.force[n] = all.force[n]+amount, max(most.force[n], amount)
		}
		for n, amount := range m.amounts[u].firstDue {
			all.firstDue[n], most.firstDue[n] = all.firstDue[n]+amount, max(most.firstDue[n], amount)
		}
	}
	return all, most
}

// bestSite returns the site at which some lifted units together score best, if that is better than beat; and else core.None and beat.
func (p *plan) bestSite(units []int, beat score) (site int, best score) {
	all, _ := p.together(units)
	value, firstDue := p.force.value(), p.firstDue.value()
	p.force.gains(all.force, p.gained)
	p.firstDue.gains(all.firstDue, p.gainedFirstDue)
	site, best = core.None, beat
	for j := range p.in.Sites {
		hope := score{value: value + p.gained[j], moves: p.moves, firstDue: firstDue + p.gainedFirstDue[j]}
		if hope.violation = p.shortfall(hope.firstDue); !hope.better(best) {
			continue
		}
		for _, u := range units {
			p.seat(u, j, 1)
		}
		if s := p.scoreWith(hope.value, hope.firstDue); s.better(best) {
			site, best = j, s
		}
		for _, u := range units {
			p.seat(u, j, -1)
		}
		p.work += 100
	}
	p.work += float64(200 + 10*len(p.in.Sites))
	return site, best
}

// tidy saves a move wherever a unit has left a home to which one of its class has come.
func (p *plan) tidy() {
	for v := 0; v < len(p.homes); v++ {
		if !p.moved(v) {
			continue
		}
		home := p.Units[v].Home
		for u, j := range p.homes {
			if j == home && p.class[u] == p.class[v] && p.Units[u].Home != home {
				p.put(u, p.homes[v])
				p.put(v, home)
				v = -1
				break
			}
		}
	}
}
