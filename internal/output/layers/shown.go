package layers

import (
	"slices"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/output/archive"
	"github.com/pgsiting/pgsiting/internal/output/present"
	"github.com/pgsiting/pgsiting/internal/output/publish"
	"github.com/pgsiting/pgsiting/internal/source"
)

// Shown returns all of a run's layers: those of Of, with the columns that the measures are computed
// from, then the view's own.
func Shown(v *present.View) []publish.Layer {
	all := Of(v.Outcome)
	if v.Areas != nil {
		all = append(all, areasOf(v), bandsOf(v))
	}
	if v.Streets != nil {
		all = append(all, streetsOf(v))
	}
	if v.Measures == nil {
		return all
	}
	stations, demand := &all[0], &all[1]
	stations.Columns, demand.Columns = append(stations.Columns, worthColumns(v)...), append(demand.Columns, reachColumns(v)...)
	forces := forcesOf(v)
	demand.Columns = append(demand.Columns, forces.demand...)
	all = append(all, forces.layers...)
	if v.Before != nil {
		all = append(all, Change(Changes{
			Weights: v.Demand.Weights, Before: &v.Before.Response, After: &v.After.Response,
			Point: demand.Geom, Key: func(row func(int) int) []publish.Column { return demandColumns(v.Outcome, row) },
		}))
	}
	if v.Data.Districts != nil {
		all = append(all, districtsOf(v))
	}
	return append(all, measureTables(v)...)
}

func worthColumns(v *present.View) []publish.Column {
	bySite := map[int]*archive.StationMeasures{}
	for k, station := range v.Measures.Stations {
		bySite[station.Site] = &v.Measures.Stations[k]
	}
	column := func(name, comment string, value func(*archive.StationMeasures) any) publish.Column {
		return publish.Column{Name: name, Type: publish.Float, Comment: comment, Value: func(j int) any {
			if station := bySite[j]; station != nil {
				return value(station)
			}
			return nil
		}}
	}
	return []publish.Column{
		column("capacity_used", "The load as a share of the capacity.", func(s *archive.StationMeasures) any { return s.Used }),
		column("closing_added_cost", "If it closed: the weighted travel cost added by sending its closest demand to the next closest station.",
			func(s *archive.StationMeasures) any { return s.Worth.AddedCost }),
		column("closing_lost_weight", "If it closed: the weight that would no longer have a station within "+v.Scale.Words(v.Measures.Limit)+".",
			func(s *archive.StationMeasures) any { return s.Worth.LostWeight }),
		column("closing_stranded_weight", "If it closed: the weight that no station would reach at all.",
			func(s *archive.StationMeasures) any { return s.Worth.StrandedWeight }),
	}
}

func floatColumn(name, comment string, values []float64) publish.Column {
	return publish.Column{Name: name, Type: publish.Float, Comment: comment, Value: func(row int) any { return &values[row] }}
}

func reachColumns(v *present.View) []publish.Column {
	closest := siteColumns(v.Outcome, "its closest open station", func(row int) int { return int(v.After.Closest[row]) })
	for i := range closest {
		closest[i].Name = "closest_" + closest[i].Name
	}
	response := func(prefix, when string, r *present.Reach) []publish.Column {
		columns := []publish.Column{
			{
				Name: prefix + "service", Type: publish.Text, Value: func(row int) any { return r.Services[row].String() },
				Comment: "SERVED, PARTLY_SERVED, TOO_FAR, or TURNED_AWAY although a station is within the cutoff" + when + ".",
			},
			floatColumn(prefix+"first_cost", "The cost"+when+" of its first station or, if unserved, of its closest. NULL if none reaches it.", r.First),
			floatColumn(prefix+"second_cost", "The cost of its second closest open station"+when+".", r.Second),
			floatColumn(prefix+"alarm_cost", "The cost by which "+string(db.Int(v.Measures.AlarmUnits))+" units have arrived"+when+".", r.Alarm),
		}
		if r.OnTime != nil {
			comment := "The chance that it is reached within its cutoff, or else within " + v.Scale.Words(v.Measures.Limit) + when + "."
			columns = append(columns, floatColumn(prefix+"on_time_chance", comment, r.OnTime))
		}
		return columns
	}
	columns := slices.Concat(response("", "", v.After), closest,
		[]publish.Column{floatColumn("closest_cost", "The cost of its closest open station, whatever the cutoff and the capacity.", v.After.ClosestCost)})
	if v.Before != nil {
		columns = append(columns, response("before_", ", with the existing stations alone", v.Before)...)
		columns = append(columns, servedColumn("before_served_weight", "The part of its weight that the existing stations alone serve.", v.Demand.Weights, &v.Before.Response, func(row int) int { return row }))
		if v.Before.Availability != nil {
			columns = append(columns, floatColumn("before_availability", "Its availability with the existing stations alone.", v.Before.Availability))
		}
	}
	if v.Data.Districts != nil {
		columns = append(columns, districtColumn(v.Data.Districts, v.District))
	}
	return columns
}

// districtColumn names the district that a row refers to: an index into Data.Districts, or -1 for none.
func districtColumn(districts *source.Districts, district func(row int) int) publish.Column {
	return publish.Column{Name: "district_id", Type: db.Fragment(districts.KeyType), Comment: "The key of the district.", Value: func(row int) any {
		if k := district(row); k >= 0 {
			return &districts.Keys[k]
		}
		return nil
	}}
}
