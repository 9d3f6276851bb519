package prepare_test

import (
	"fmt"
	"strings"
	"testing"
)

func screening(judgements ...string) string {
	return `"screen": {"table": "lots", "criteria": [
		{"name": "road", "kind": "NEAR", "layer": {"table": "roads"}, "metres": 300},
		{"name": "city", "kind": "INSIDE", "layer": {"table": "zones"}},
		{"name": "demand", "kind": "DEMAND_NEARBY", "layer": {"table": "homes"}, "column": "people", "metres": 450},
		{"name": "apart", "kind": "AWAY_FROM", "layer": {"table": "stations"}}],
		"judgements": [` + strings.Join(judgements, ", ") + `]`
}

func judge(more, than string, times float64) string {
	return fmt.Sprintf(`{"more": %q, "than": %q, "times": %v}`, more, than, times)
}

func withLots(t *testing.T) land {
	l := newLand(t)
	l.exec(`SELECT setseed(0.25);
		CREATE TABLE lots AS SELECT i AS id, 'Lot ' || i AS name, (100 * random() - 20)::numeric(6, 2) AS price, 0 AS score,
			ST_Translate(at('POINT(0 0)'), 2000 * random(), 1000 * random()) AS geom FROM generate_series(1, 60) i;
		CREATE TABLE homes AS SELECT i % 7 AS people, ST_Transform(ST_Translate(at('POINT(0 0)'), 2000 * random(), 1000 * random()), 3857) AS geom FROM generate_series(1, 200) i`)
	return l
}

func TestScreeningByConsistentJudgements(t *testing.T) {
	l := withLots(t)
	names, published := []string{"road", "city", "demand", "apart"}, []float64{0.16, 0.22, 0.44, 0.18}
	var judgements []string
	for i := range names {
		for j := range i {
			judgements = append(judgements, judge(names[i], names[j], published[i]/published[j]))
		}
	}
	result := l.run(screening(judgements...) + `, "keep": 5, "minSpacing": 300}`)
	for i, weight := range result.Weights {
		l.near(weight.Name, weight.Weight, published[i], 1e-9)
	}
	l.near("the consistency ratio", *result.ConsistencyRatio, 0, 1e-9)
	l.warned(result, "")

	l.expect(`WITH raw AS (SELECT id,
			least(300, (SELECT min(ST_Distance(x.geom, c.geom)) FROM roads x)) AS r,
			(SELECT bool_or(ST_Intersects(ST_MakeValid(x.geom), c.geom))::int FROM zones x) AS z,
			(SELECT sum(people)::float8 FROM homes x WHERE ST_DWithin(ST_Transform(x.geom, 32618), c.geom, 450)) AS d,
			(SELECT min(ST_Distance(x.geom, c.geom)) FROM stations x) AS s FROM lots c),
		plain AS (SELECT id, 0.16 * (max(r) OVER () - r) / (max(r) OVER () - min(r) OVER ()) + 0.22 * z
			+ 0.44 * (d - min(d) OVER ()) / (max(d) OVER () - min(d) OVER ()) + 0.18 * (s - min(s) OVER ()) / (max(s) OVER () - min(s) OVER ()) AS score FROM raw)
		SELECT count(*) FROM plain JOIN OUT_scores ours ON candidate_id = id WHERE abs(plain.score - ours.score) < 1e-9`, "60")
	l.expect("SELECT (count(*), min(rank), bool_and(o.name = lots.name AND o.price = lots.price)) FROM OUT o JOIN lots ON id = candidate_id", "(5,1,t)")
	l.expect("SELECT min(ST_Distance(a.geom, b.geom)) >= 300 FROM OUT a JOIN OUT b ON a.fid < b.fid", "true")
	// Whatever was passed over has a better one within the spacing.
	l.expect(`SELECT bool_and(EXISTS (SELECT FROM OUT k WHERE k.score > s.score AND ST_DWithin(k.geom, s.geom, 300)))
		FROM OUT_scores s WHERE dropped IS NOT NULL AND rank < (SELECT max(rank) FROM OUT)`, "true")
}

func TestInconsistentJudgementsAreFlagged(t *testing.T) {
	l := withLots(t)
	result := l.run(screening(judge("road", "city", 2), judge("road", "demand", 4), judge("apart", "road", 8),
		judge("city", "demand", 2), judge("city", "apart", 4), judge("demand", "apart", 2)) + `}`)
	l.warned(result, `look again at "apart" over "road"`)

	// With three criteria the principal eigenvalue is 1 + c + 1/c, where c is the cube root of a12 a23 / a13.
	result = l.run(`"screen": {"table": "lots", "criteria": [{"name": "a", "kind": "LOW", "column": "price"}, {"name": "b", "kind": "HIGH", "column": "id"},
		{"name": "c", "kind": "OUTSIDE", "layer": {"table": "lake"}}], "judgements": [` + judge("a", "b", 4) + "," + judge("b", "c", 2) + "," + judge("a", "c", 1) + `]}`)
	l.near("the consistency ratio", *result.ConsistencyRatio, (3.5-3)/2/0.58, 1e-9)
}

func TestScreeningByColumnsInPlace(t *testing.T) {
	l := withLots(t)
	const criteria = `"criteria": [{"name": "cheap", "kind": "low", "column": "price", "weight": 3}, {"name": "flat", "kind": "high", "column": "score", "weight": 1}]`
	result := l.run(`"screen": {"table": "lots", "keep": 10, ` + criteria + `}`)
	l.near("the first weight", result.Weights[0].Weight, 0.75, 1e-12)
	l.warned(result, `every candidate is alike in "flat"`)
	l.expect("SELECT array_agg(candidate_id ORDER BY fid) FROM OUT", l.text("SELECT (array_agg(id ORDER BY price))[1:10] FROM lots"))
	l.run(`"screen": {"table": "siting_results.out", "minScore": 1, ` + criteria + `}`)
	l.expect("SELECT price FROM OUT", l.text("SELECT min(price) FROM lots"))
}
