package property

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pgsiting/pgsiting/internal/testkit/apitest"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

// byDay are the hours of the units that are off duty at the weakest time, and so count for nothing.
const byDay = "08:00-18:00"

// drawFleet states the stations' units as a fleet of one type, with some more that are on duty by day alone.
func drawFleet(d dice, q *question) {
	delete(q.Stations, "units")
	q.Fleet = columns{"table": "units", "id": "id", "station": "station", "type": "type", "crew": "crew", "hours": "hours"}
	for _, s := range q.sites {
		for k := range s.today() + int(count(s.Role == station && d.chance(0.3))) {
			u := unit{ID: len(q.units) + 1, Station: s.ID, Crew: d.between(2, 4), Type: "ENGINE"}
			if k == s.today() {
				u.Hours = byDay
			}
			q.units = append(q.units, u)
		}
	}
}

var effectiveForce = &kind{Kind: "EFFECTIVE_FORCE", maximise: true}

type forceSettings struct {
	Forces        []force  `json:"forces,omitempty"`
	AddUnits      []need   `json:"addUnits,omitempty"`
	MoveUnits     *int     `json:"moveUnits,omitempty"`
	MoveTypes     []string `json:"moveTypes,omitempty"`
	FirstDueTypes []string `json:"firstDueTypes,omitempty"`
}

type force struct {
	Needs  []need  `json:"needs,omitempty"`
	Crew   int     `json:"crew,omitempty"`
	Within float64 `json:"within"`
}

// need is so many units of a type or, in addUnits, one with a crew.
type need struct {
	Type  string `json:"type"`
	Count int    `json:"count,omitempty"`
	Crew  int    `json:"crew,omitempty"`
}

// drawForce returns a seed's question for the whole force, or nil if it has no stations.
func drawForce(seed int, without []string) *question {
	q, d := drawTown(newDice(seed, "town"), false), newDice(seed, "force")
	if !hasStations(q) {
		return nil
	}
	q.Model.kind = &kind{Kind: effectiveForce.Kind, anyCount: true}
	drawFeatures(seed, q, append(without, "phases", "alternatives", "method", "stationUnits", "candidateUnits", "fleet"))
	q.Model.kind, q.Model.Uncertainty = effectiveForce, ""
	drawFleet(d, q)
	q.units = append(q.units, unit{ID: len(q.units) + 1, Station: 1, Crew: 5, Type: "LADDER"})
	q.sites[0].Units = new(2)
	if d.chance(0.5) {
		q.nameSiteColumn("maxUnits")
		q.eachSite(func(s *site) { s.MaxUnits = oneOf(d, nil, new(max(1, s.today())), new(2)) })
	}
	m := &q.Model
	m.Forces = []force{{oneOf(d, nil, []need{{Type: "ENGINE", Count: 2}}, []need{{Type: "ENGINE", Count: 1}, {Type: "LADDER", Count: 1}}), oneOf(d, 1, 6, 9), d.tens(120, 260)}}
	if d.chance(0.7) {
		m.AddUnits = []need{{Type: oneOf(d, "ENGINE", "LADDER"), Crew: 3}}
	}
	if m.MoveUnits = oneOf(d, nil, new(0), new(1), new(2), new(3)); m.MoveUnits != nil && d.chance(0.3) {
		m.MoveTypes = []string{"ENGINE"}
	}
	if hasCutoff(q) && d.chance(0.5) {
		m.FirstDueTypes = []string{"ENGINE"}
	}
	return q
}

// housing has the site of each unit on duty, and then of each new one.
type housing []int

// onDuty returns those units, and their homes today. A new one is at -1.
func (q *question) onDuty() (units []unit, today housing) {
	for _, u := range q.units {
		if u.Hours != byDay {
			units, today = append(units, u), append(today, u.Station-1)
		}
	}
	for _, added := range q.Model.AddUnits {
		units, today = append(units, unit{Type: added.Type, Crew: added.Crew}), append(today, -1)
	}
	return units, today
}

// expected sums the weight of the rows that pass a test, over the outlooks.
func (q *question) expected(passes func(row) bool) (weight float64) {
	for _, o := range outlooksOf(q.Demand) {
		weight += o.Probability * weigh(q.rows(q.Demand, o.Weight, q.Cutoff), func(r row) float64 { return count(passes(r)) })
	}
	return weight
}

// arrived counts the units of a type, or of any, that reach a row within a cost, and their people.
func (q *question) arrived(h housing, r row, unitType string, within float64) (units, people int) {
	all, _ := q.onDuty()
	for k, u := range all {
		if h[k] >= 0 && r.costs[h[k]] != never && r.costs[h[k]] <= within && (unitType == "" || u.Type == unitType) {
			units, people = units+1, people+u.Crew
		}
	}
	return units, people
}

func (q *question) withForce(h housing) float64 {
	f := q.Model.Forces[0]
	return q.expected(func(r row) bool {
		_, people := q.arrived(h, r, "", f.Within)
		return people >= f.Crew && !slices.ContainsFunc(f.Needs, func(n need) bool { units, _ := q.arrived(h, r, n.Type, f.Within); return units < n.Count })
	})
}

func (q *question) withFirstDue(h housing) float64 {
	return q.expected(func(r row) bool {
		units, _ := q.arrived(h, r, strings.Join(q.Model.FirstDueTypes, ""), r.cutoff)
		return units > 0
	})
}

// allowsHousing tests the rules for units, and those of the features for the stations that have them.
func (q *question) allowsHousing(h housing) bool {
	units, today := q.onDuty()
	p, m, moves := make(plan, len(q.sites)), q.Model, 0
	for _, j := range h {
		p[j]++
	}
	for k, home := range today {
		if home >= 0 && h[k] != home {
			if moves++; p[home] > 0 && (m.MoveUnits == nil || m.MoveTypes != nil && !slices.Contains(m.MoveTypes, units[k].Type)) {
				return false
			}
		}
	}
	for j, s := range q.sites {
		if p[j] > valueOr(s.MaxUnits, p[j]) || p[j] == 0 && q.stays(j) {
			return false
		}
	}
	if moves > valueOr(m.MoveUnits, moves) || slices.ContainsFunc(q.features, func(f feature) bool { return f.allows != nil && !f.allows(q, p) }) {
		return false
	}
	if m.MinCoveredShare > 0 {
		return atMost(m.MinCoveredShare*q.expected(func(row) bool { return true }), q.withFirstDue(h))
	}
	return !hasCutoff(q) || atMost(q.withFirstDue(today), q.withFirstDue(h))
}

// bestForce returns the most weight with its force, over every housing that is allowed, or -1.
func (q *question) bestForce(h housing) (best float64) {
	if units, _ := q.onDuty(); len(h) < len(units) {
		best = -1
		for j := range q.sites {
			best = max(best, q.bestForce(append(h, j)))
		}
		return best
	}
	if !q.allowsHousing(h) {
		return -1
	}
	return q.withForce(h)
}

// housingOf reads an answer's changes.
func (q *question) housingOf(a answer) housing {
	units, h := q.onDuty()
	for _, change := range a.Fleet.Changes {
		id, _ := strconv.Atoi(change.Unit) // A new unit has none.
		if k := slices.IndexFunc(units, func(u unit) bool { return u.ID == id }); k >= 0 {
			h[k] = q.index(*change.To)
		}
	}
	return h
}

func TestDrawnForces(t *testing.T) {
	pool := pgtest.New(t)
	pgtest.Exec(t, pool, calibrationSQL)
	t.Setenv("DATABASE_URL", pool.Config().ConnString())
	server := apitest.Start(t, pool)
	first, end := seedRange(t, *seeds)
	for seed := first; seed < end; seed++ {
		q := drawForce(seed, strings.Split(*without, ","))
		if q == nil {
			continue
		}
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			c := &trial{T: t, pool: pool, server: apitest.Client{T: t, URL: server.URL}, seed: seed, q: q}
			best := q.bestForce(nil)
			if c.answer = c.solve(q); c.answer.refusal != "" {
				if best >= 0 {
					c.fail(q, "refused, though a housing is worth %g: %s", best, c.answer)
				}
				return
			}
			a, h := c.answer, q.housingOf(c.answer)
			if !q.allowsHousing(h) || !near(q.withForce(h), a.Objective) || !near(a.Objective, best) || !a.Optimal {
				c.fail(q, "the homes %v are worth %g (allowed: %t), and the best %g: %s", h, q.withForce(h), q.allowsHousing(h), best, a)
			}
			if c.checkChanges(); *allDoors || seed%(4*tablesEvery) == 0 {
				c.checkForceDoors(h)
			}
		})
	}
}

// checkForceDoors wants a housing's figures from the command line, the tables, GraphQL and a what-if.
func (c *trial) checkForceDoors(h housing) {
	q := c.q
	q.Output = columns{"thresholds": []float64{150}, "areas": false, "streets": false, "qgis": false}
	run := c.parse(c.command(q, "solve", "-", "--json"))
	_, today := q.onDuty()
	for query, want := range map[string]float64{
		"sum(weight) FROM @demand WHERE force_cost <= force_within":                                                                            c.answer.Objective,
		"sum(weight) FROM @forces WHERE before_force_cost <= force_within":                                                                     q.withForce(today),
		"count(*) FROM @units WHERE on_duty AND site_id IS NOT NULL":                                                                           float64(len(h)),
		"count(*) FROM @units WHERE change <> 'STAYS'":                                                                                         float64(len(c.answer.Fleet.Changes)),
		"count(*) FROM @stations s WHERE units <> (SELECT count(*) FROM @units u WHERE (u.role, u.site_id) = (s.role, s.site_id) AND on_duty)": 0,
	} {
		if got := c.selected(query); !near(got, want) {
			c.fail(q, "SELECT %s gives %g, and not %g: %s", query, got, want, run)
		}
	}
	reply := c.server.Do(`query ($id: ID!) { run(id: $id) { summary { objective fleet { changes { unit type crew to { role id } } } } } }`, columns{"id": c.server.Solve(q.json())})
	if served := c.parse(asJSON(reply.Get("run.summary"))); !near(served.Objective, run.Objective) || !slices.Equal(q.housingOf(served), h) {
		c.fail(q, "GraphQL gives %s\nand the pipeline %s", served, c.answer)
	}
	c.checkWhatIf(q, run.Run)
}
