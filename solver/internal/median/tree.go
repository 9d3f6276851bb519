package median

import "math"

// node is a part of the search tree: every plan that a choice allows.
//
// Served weight outranks cost, and no finite penalty on unserved weight is sure to respect that. So a
// node has two relaxations. Cover bounds the unserved weight, and discards what cannot serve as much as
// the best plan. Cost may discard only once cover has shown that nothing in the node serves more.
type node struct {
	choice
	// cover is nil if the best plan served all that can be served when the root was made.
	cover, cost *ascent
	// coverStalled says that more steps on cover are not worth taking at this node.
	coverStalled bool
	// unserved and penalised are the best bounds from cover and cost, here or at an ancestor.
	unserved, penalised float64
	depth, stints       int
	// slow counts the stints in a row that gained little.
	slow int
}

var RootStint = 30
var NodeStint = 15
var RootRatio = 0.01
var NodeRatio = 0.15
var BranchAt = 0.5

// step is how much better a plan must be, in a part of its value with this grain, to count as better.
func step(value, grain float64) float64 { return max(grain-margin(value), margin(value)) }

// servesNoMore reports whether no plan of the node leaves less unserved than the best plan.
func (w *worker) servesNoMore(n *node) bool {
	return n.unserved >= w.best.Unserved-step(w.best.Unserved, w.grain.Unserved)
}

func (w *worker) coverGoal() goal {
	best := w.best.Unserved
	hopeless := math.Nextafter(best+margin(best), math.Inf(1))
	return goal{target: best + max(w.grain.Unserved, 0.01*best, 1e-3*w.lightest), enough: hopeless, hopeless: hopeless}
}

func (w *worker) costGoal(n *node) goal {
	best := n.cost.table.penalised(w.best.Value)
	g := goal{enough: best - step(w.best.Cost, w.grain.Cost), hopeless: math.Inf(1)}
	g.target = best + max(Over*(best-n.cost.bound), 1e-6*math.Abs(w.best.Cost))
	if math.IsInf(g.target, 0) {
		g.target = best
	}
	if w.servesNoMore(n) {
		g.hopeless = g.enough
	}
	return g
}

var Over = 0.5

// spent reports whether the bounds show that a node holds no better plan.
func (w *worker) spent(n *node) bool {
	least, most := n.room()
	return least > most || n.unserved >= w.coverGoal().hopeless || n.cost != nil && n.penalised >= w.costGoal(n).hopeless
}

// descendTree works depth first from a node until the budget is used, and returns the nodes left.
func (w *worker) descendTree(start *node) []*node {
	stack := []*node{start}
	for len(stack) > 0 && !w.exhausted() {
		n := stack[len(stack)-1]
		stack = w.advance(n, stack[:len(stack)-1])
	}
	if len(stack) > 0 && w.hint != nil {
		w.polish(w.hint)
	}
	return stack
}

// advance does one stint of work on a node, and pushes what is left of it.
func (w *worker) advance(n *node, stack []*node) []*node {
	if w.spent(n) {
		return stack
	}
	if open, ok := n.only(); ok {
		w.offer(open)
		return stack
	}
	guide := n.cover
	if n.cover != nil && !n.coverStalled {
		n.coverStalled = w.stint(n, n.cover, w.coverGoal())
		n.unserved = max(n.unserved, n.cover.bound)
		w.hint = n.cover.rounded(&n.choice)
		if n.coverStalled && n.depth == 0 && !w.spent(n) {
			w.polish(w.hint)
		}
		return append(stack, n)
	}
	if n.cost == nil {
		n.cost = newAscent(w.first.withPenalty(w.boundPenalty()), &n.choice)
	}
	if settled := w.servesNoMore(n); settled || n.depth == 0 {
		stalled := w.stint(n, n.cost, w.costGoal(n))
		n.penalised = max(n.penalised, n.cost.bound)
		if least, most := n.room(); least <= most {
			w.hint = n.cost.rounded(&n.choice)
			if stalled || n.depth == 0 {
				w.offer(w.hint)
			}
		}
		if _, leaf := n.only(); !stalled || leaf || w.spent(n) {
			return append(stack, n)
		}
		if settled || guide == nil {
			guide = n.cost
		}
	}
	return n.split(guide, stack)
}

// stint climbs for a while, and reports whether the bound has stalled short of its goal.
func (w *worker) stint(n *node, a *ascent, g goal) (stalled bool) {
	steps, ratio, patience := NodeStint, NodeRatio, 1
	if n.depth == 0 {
		steps, ratio, patience = RootStint, RootRatio, 3
	}
	before, wasFree := w.climb(a, &n.choice, g, steps, w.cancelled), n.free
	_ = wasFree
	if n.slow++; a.bound-before > ratio*(g.enough-before) {
		n.slow = 0
	}
	if stalled = n.slow >= patience; stalled {
		n.slow = 0
	}
	return stalled
}

// split pushes two children, which close and open the site that the relaxation is least sure of.
func (n *node) split(guide *ascent, stack []*node) []*node {
	site, doubt := int32(-1), math.Inf(1)
	for _, s := range guide.table.sites {
		if d := math.Abs(guide.openness[s] - BranchAt); n.state[s] == free && d < doubt {
			site, doubt = s, d
		}
	}
	for _, to := range [2]state{closed, opened} {
		child := &node{
			choice: n.clone(), cover: n.cover.branch(), cost: n.cost.branch(),
			unserved: n.unserved, penalised: n.penalised, depth: n.depth + 1,
		}
		child.decide(site, to)
		stack = append(stack, child)
	}
	return stack
}
