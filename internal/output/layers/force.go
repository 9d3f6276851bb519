package layers

import (
	"slices"

	"github.com/pgsiting/pgsiting/internal/output/present"
	"github.com/pgsiting/pgsiting/internal/output/publish"
)

// forceTest is a row of demand with one of the view's standards, or -1.
type forceTest struct{ row, standard int }

// forcesOf returns the demand layer's columns of each row's chief force, and the layer of every force that applies to each row.
func forcesOf(v *present.View) (e extras) {
	chief := v.ChiefForces()
	if chief == nil {
		return e
	}
	e.demand = forceColumns(v, func(row int) forceTest { return forceTest{row, chief[row]} })
	var tests []forceTest
	for k, scope := range v.After.Scopes {
		for row := range scope.Costs {
			if scope.Applies(row) {
				tests = append(tests, forceTest{row, k})
			}
		}
	}
	e.layers = []publish.Layer{{
		Suffix: "forces", Comment: "Each demand, for each standard with needs or crew that applies to it.", Geometry: "Point",
		Rows: len(tests), Geom: func(t int) []byte { at := v.Demand.Places[tests[t].row]; return publish.Point(at.X, at.Y) },
		Columns: slices.Concat(
			demandColumns(v.Outcome, func(t int) int { return tests[t].row }),
			[]publish.Column{
				{Name: "weight", Type: publish.Float, Comment: "The demand's weight.", Value: func(t int) any { return &v.Demand.Weights[tests[t].row] }},
				{Name: "chief", Type: publish.Boolean, Comment: "Whether this is the force that the demand layer and the maps show.", Value: func(t int) any { return chief[tests[t].row] == tests[t].standard }},
			},
			forceColumns(v, func(t int) forceTest { return tests[t] })),
	}}
	return e
}

func forceColumns(v *present.View, testAt func(row int) forceTest) []publish.Column {
	column := func(name, comment string, value func(forceTest) any) publish.Column {
		return publish.Column{Name: name, Type: publish.Float, Comment: comment, Value: func(row int) any {
			if test := testAt(row); test.standard >= 0 {
				return value(test)
			}
			return nil
		}}
	}
	columns := []publish.Column{
		column("force_standard", "The name of the standard whose force is timed; NULL if none applies.", func(t forceTest) any { return &v.Standards[t.standard].Name }),
		column("force_within", "The greatest force_cost that meets it.", func(t forceTest) any { return &v.Standards[t.standard].Within }),
	}
	columns[0].Type = publish.Text
	plan := func(prefix, when string, r *present.Reach) {
		columns = append(columns,
			column(prefix+"force_cost", "The cost by which it has that force"+when+": turnout included, unless the standard is of travel_alone. NULL if it never does.",
				func(t forceTest) any { return &r.Scopes[t.standard].Costs[t.row] }),
			column(prefix+"force_chance", "The chance that the force is in time"+when+": 1 or 0, unless the costs are calibrated.",
				func(t forceTest) any { return &r.Scopes[t.standard].InTime[t.row] }))
	}
	if plan("", "", v.After); v.Before != nil {
		plan("before_", ", with today's fleet", v.Before)
	}
	return columns
}
