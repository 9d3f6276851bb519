package property

import (
	"hash/fnv"
	"math/rand/v2"
	"slices"
)

// dice is a stream of random numbers. Each feature has its own, so that adding a feature, or leaving
// one out, changes little else in a seed's question.
type dice struct{ *rand.Rand }

func newDice(seed int, stream string) dice {
	hash := fnv.New64a()
	hash.Write([]byte(stream))
	return dice{rand.New(rand.NewPCG(uint64(seed), hash.Sum64()))}
}

func (d dice) chance(p float64) bool { return d.Float64() < p }

// between includes both ends.
func (d dice) between(least, most int) int { return least + d.IntN(most-least+1) }

// tens returns a multiple of ten. Round numbers make ties, and costs that equal a cutoff, common.
func (d dice) tens(least, most int) float64 { return float64(10 * d.between(least/10, most/10)) }

func (d dice) weight() float64 { return oneOf[float64](d, 0, 1, 2, 3, 5, 5, 8, 10, 20, 40) }

func oneOf[T any](d dice, options ...T) T { return options[d.IntN(len(options))] }

// draw returns a seed's question, which lacks the features named. Every call makes a new copy.
func draw(seed int, without []string) *question {
	q := drawTown(newDice(seed, "town"), newDice(seed, "size").chance(0.25))
	if drawModel(newDice(seed, "model"), seed, q); q.isLarge() && q.countsUnits() {
		q = drawTown(newDice(seed, "town"), false)
		drawModel(newDice(seed, "model"), seed, q)
	}
	return drawFeatures(seed, q, without)
}

func drawFeatures(seed int, q *question, without []string) *question {
	for _, f := range features {
		d := newDice(seed, f.name)
		wanted := d.chance(f.chance) && !slices.Contains(without, f.name) && (f.fits == nil || f.fits(q))
		if wanted || f.needed != nil && f.needed(q) {
			f.draw(d, q)
			q.features = append(q.features, f)
		}
	}
	return q
}

// drawTown places demand and sites in a square of 300 at SRID 0, with straight-line travel. A large
// one has some hundreds of plans, enough to make the engines branch.
func drawTown(d dice, large bool) *question {
	more := int(count(large))
	layer := func(table string) columns {
		return columns{"table": table, "id": "id", "longitude": "x", "latitude": "y", "srid": 0}
	}
	q := &question{Name: "drawn", Demand: layer("demand"), Travel: travel{StraightLine: columns{"factor": 1}}}
	q.Demand["weight"] = "weight"
	for i := range d.between(3, 6) + 8*more {
		q.demands = append(q.demands, demand{ID: i + 1, X: d.tens(0, 300), Y: d.tens(0, 300), Weight: d.weight(), Future: d.weight()})
	}
	// No column of weights may be 0 throughout.
	q.demands[0].Weight++
	q.demands[1].Future++
	addSites := func(role string, count int) columns {
		if count == 0 {
			return nil
		}
		for j := range count {
			q.sites = append(q.sites, site{Role: role, ID: j + 1, X: d.tens(0, 300), Y: d.tens(0, 300)})
		}
		table := layer("sites")
		table["where"] = []columns{{"column": "role", "equals": role}}
		return table
	}
	q.Stations = addSites(station, d.between(0, 3))
	q.Candidates = addSites(candidate, d.between(max(2, 4-len(q.sites)), 6-max(1, len(q.sites)))+4*more)
	return q
}

func (q *question) isLarge() bool { return len(q.demands) > 6 }

// drawModel takes the kinds in turn, so that any few dozen seeds have them all. Every fourth model has parts.
func drawModel(d dice, seed int, q *question) {
	if seed%4 != 3 {
		models := slices.DeleteFunc(slices.Clone(kinds), func(k *kind) bool { return k.onlyPart })
		q.Model.goal = *drawGoal(d, q, models[(seed-seed/4)%len(models)])
		return
	}
	q.Model.kind = &kind{Kind: "MULTI"}
	q.Model.Combine = []string{"WEIGHTED_SUM", "LEXICOGRAPHIC", "MAX_MIN", "PARETO"}[seed/4%4]
	for count := d.between(2, 3); len(q.Model.Parts) < count; {
		// The models that count units are kept rarer, as they have many more plans.
		if k := oneOf(d, kinds...); k.parts == nil && (!k.countsUnits || d.chance(0.4)) {
			q.Model.Parts = append(q.Model.Parts, drawGoal(d, q, k))
		}
	}
}

func drawGoal(d dice, q *question, k *kind) *goal {
	g := &goal{kind: k}
	if k.draw != nil {
		k.draw(d, q, g)
	}
	return g
}
