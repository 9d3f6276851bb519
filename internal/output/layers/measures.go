package layers

import (
	"slices"

	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/output/present"
	"github.com/pgsiting/pgsiting/internal/output/publish"
)

// scope is some of the demand under one plan: a row of the table of measures.
type scope struct {
	plan, kind, label string
	site, district    int
	measures          *measure.Measures
}

func scopesOf(v *present.View) []scope {
	m := v.Measures
	scopes := []scope{{"AFTER", "CITY", "All demand", -1, -1, &m.City}, {"BEFORE", "CITY", "All demand", -1, -1, m.Before}}
	for _, s := range m.Stations {
		scopes = append(scopes, scope{"AFTER", "STATION", s.Label, s.Site, -1, &s.Measures})
	}
	for k, d := range m.Districts {
		scopes = append(scopes, scope{"AFTER", "DISTRICT", d.Label, -1, k, &d.Measures}, scope{"BEFORE", "DISTRICT", d.Label, -1, k, d.Before})
	}
	return slices.DeleteFunc(scopes, func(s scope) bool { return s.measures == nil })
}

// measureTables returns the table with a row for each scope, and those with one for each of its
// thresholds and standards.
func measureTables(v *present.View) []publish.Layer {
	scopes := scopesOf(v)
	table := func(suffix, comment string, each int, columns ...publish.Column) publish.Layer {
		of := func(row int) *scope { return &scopes[row/each] }
		keys := append([]publish.Column{
			{Name: "plan", Type: publish.Text, Comment: "AFTER for the plan; BEFORE for the existing stations alone.", Value: func(row int) any { return of(row).plan }},
			{Name: "scope", Type: publish.Text, Comment: "Whose demand is measured: CITY, STATION or DISTRICT.", Value: func(row int) any { return of(row).kind }},
			{Name: "label", Type: publish.Text, Comment: "The name of the station or district.", Value: func(row int) any { return of(row).label }},
		}, siteColumns(v.Outcome, "the station", func(row int) int { return of(row).site })...)
		if v.Data.Districts != nil {
			keys = append(keys, districtColumn(v.Data.Districts, func(row int) int { return of(row).district }))
		}
		return publish.Layer{Suffix: suffix, Comment: comment, Rows: each * len(scopes), Columns: append(keys, columns...)}
	}

	thresholds, standards := len(v.Measures.Thresholds), len(v.Measures.City.Standards)
	within := func(row int) measure.ShareWithin { return scopes[row/thresholds].measures.Within[row%thresholds] }
	tables := []publish.Layer{
		table("measures", "The weighted measures of travel cost, for the city, each station and each district.", 1,
			measureColumns(func(row int) *measure.Measures { return scopes[row].measures })...),
		table("thresholds", "The weight within each threshold, for the city, each station and each district.", thresholds,
			publish.Column{Name: "threshold", Type: publish.Float, Comment: "The travel cost. A cost equal to it is within.", Value: func(row int) any { return within(row).Threshold }},
			publish.Column{Name: "weight", Type: publish.Float, Comment: "The weight within it, less any that is turned away.", Value: func(row int) any { return within(row).Weight }},
			publish.Column{Name: "share", Type: publish.Float, Comment: "That weight as a share of all in the scope.", Value: func(row int) any { return within(row).Share }}),
	}
	if standards == 0 {
		return tables
	}
	test := func(row int) measure.StandardResult { return scopes[row/standards].measures.Standards[row%standards] }
	return append(tables, table("standards", "The tests against each standard, for the city, each station and each district.", standards,
		publish.Column{Name: "standard", Type: publish.Text, Comment: "The standard's name.", Value: func(row int) any { return test(row).Name }},
		publish.Column{Name: "arrival", Type: publish.Text, Comment: "Whose arrival counts: FIRST_DUE, SECOND_DUE, FULL_ALARM or WHOLE_FORCE.", Value: func(row int) any { return test(row).Arrival }},
		publish.Column{Name: "threshold", Type: publish.Float, Comment: "The greatest cost that meets it: turnout included, unless travel_alone.", Value: func(row int) any { return test(row).Within }},
		publish.Column{Name: "required", Type: publish.Float, Comment: "The share of the weight that it asks for.", Value: func(row int) any { return test(row).Required }},
		publish.Column{Name: "share", Type: publish.Float, Comment: "The share achieved.", Value: func(row int) any { return test(row).Share }},
		publish.Column{Name: "met", Type: publish.Boolean, Comment: "Whether that is enough.", Value: func(row int) any { return test(row).Met }},
		publish.Column{
			Name: "calibrated", Type: publish.Boolean, Value: func(int) any { return v.Measures.Calibrated },
			Comment: "Whether the costs are calibrated on dispatch records. If not, they are model times, which real responses usually exceed.",
		},
		publish.Column{Name: "travel_alone", Type: publish.Boolean, Comment: "Whether threshold leaves the turnout out.", Value: func(row int) any { return test(row).TravelAlone }},
		publish.Column{Name: "force", Type: publish.Text, Comment: "The units and people that must have arrived; NULL if it names none.", Value: func(row int) any { return nullIfEmpty(test(row).Force) }},
		publish.Column{Name: "risks", Type: publish.Text, Comment: "The classes of risk that it applies to; NULL for all demand.", Value: func(row int) any { return nullIfEmpty(test(row).Risks) }},
		publish.Column{Name: "required_mean", Type: publish.Float, Comment: "The greatest mean cost that it allows; NULL for no limit.", Value: func(row int) any { return test(row).RequiredMean }},
		publish.Column{Name: "mean", Type: publish.Float, Comment: "The mean cost achieved, where there is such a limit.", Value: func(row int) any { return test(row).Mean }}))
}

func measureColumns(of func(row int) *measure.Measures) []publish.Column {
	return slices.Concat(
		[]publish.Column{
			{Name: "weight", Type: publish.Float, Comment: "The weight of the demand measured.", Value: func(row int) any { return of(row).Weight }},
			{Name: "unserved_weight", Type: publish.Float, Comment: "The part of it that is not served.", Value: func(row int) any { return of(row).UnservedWeight }},
		},
		spreadColumns("", "first_cost", func(row int) *measure.Spread { return &of(row).Spread }),
		spreadColumns("second_", "second_cost", func(row int) *measure.Spread { return of(row).SecondDue }),
		spreadColumns("alarm_", "alarm_cost", func(row int) *measure.Spread { return of(row).FullAlarm }),
		[]publish.Column{{
			Name: "turned_away_weight", Type: publish.Float, Value: func(row int) any { return of(row).TurnedAwayWeight },
			Comment: "The unserved weight that has a station within its cutoff. It is within no threshold.",
		}})
}

func spreadColumns(prefix, cost string, of func(row int) *measure.Spread) []publish.Column {
	return []publish.Column{
		{Name: prefix + "mean", Type: publish.Float, Comment: "The weighted mean of " + cost + ".", Value: func(row int) any { return of(row).Mean }},
		{Name: prefix + "median", Type: publish.Float, Comment: "The least " + cost + " that takes in half of all the weight.", Value: func(row int) any { return of(row).Median }},
		{Name: prefix + "p90", Type: publish.Float, Comment: "The least " + cost + " that takes in 90% of all the weight.", Value: func(row int) any { return of(row).P90 }},
		{Name: prefix + "worst", Type: publish.Float, Comment: "The greatest " + cost + " of a demand with weight.", Value: func(row int) any { return of(row).Worst }},
		{Name: prefix + "gini", Type: publish.Float, Comment: "The weighted Gini coefficient of " + cost + ".", Value: func(row int) any { return of(row).Gini }},
		{Name: prefix + "unreached_weight", Type: publish.Float, Comment: "The weight with no " + cost + ".", Value: func(row int) any { return of(row).UnreachedWeight }},
	}
}

func districtsOf(v *present.View) publish.Layer {
	districts, limit := v.Measures.Districts, v.Measures.Limit
	return publish.Layer{
		Suffix: "districts", Comment: "The scenario's districts, with the plan's measures in each.", Geometry: "MultiPolygon",
		Rows: len(districts), Geom: func(k int) []byte { return v.Data.Districts.Shapes[k] },
		Columns: append([]publish.Column{
			districtColumn(v.Data.Districts, func(k int) int { return k }),
			{Name: "label", Type: publish.Text, Comment: "The district's name, or else its key.", Value: func(k int) any { return districts[k].Label }},
			{Name: "share", Type: publish.Float, Comment: "The share of its weight within " + v.Scale.Words(limit) + ".", Value: func(k int) any { return districts[k].Measures.ShareAt(limit) }},
		}, measureColumns(func(k int) *measure.Measures { return &districts[k].Measures })...),
	}
}
