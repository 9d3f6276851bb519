package prepare

import (
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/history/performance"
	"github.com/pgsiting/pgsiting/internal/output/layers"
	"github.com/pgsiting/pgsiting/internal/output/publish"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// performanceLayers lists the demand first. Every table is written, even if the records leave it empty.
func performanceLayers(records *history.Records, study *performance.Study) []publish.Layer {
	return []publish.Layer{
		recordedDemandLayer(&study.Demand), timesLayer(study.AllTimes), verdictsLayer(study.AllVerdicts), unitsLayer(study.AllUnits),
		reliabilityLayer(study.Stations, records.Data.SiteKeyType), overlapsLayer(study.Overlaps), hoursLayer(study.Hours),
		lateCellsLayer(study.AllCells, study.Map), layers.SetAside(records, study.Omissions),
	}
}

// itemColumn is a column of a layer that has a row for each item of a list.
type itemColumn[T any] struct {
	name    string
	kind    db.Fragment
	comment string
	value   func(*T) any
}

func listLayer[T any](suffix, comment string, items []T, columns []itemColumn[T]) publish.Layer {
	layer := publish.Layer{Suffix: suffix, Comment: comment, Rows: len(items)}
	for _, c := range columns {
		layer.Columns = append(layer.Columns, publish.Column{Name: c.name, Type: c.kind, Comment: c.comment, Value: func(row int) any { return c.value(&items[row]) }})
	}
	return layer
}

func groupColumns[T any](group func(*T) performance.Group) []itemColumn[T] {
	return []itemColumn[T]{
		{"grouped_by", publish.Text, "CITY for all together, or what the group is, such as DISTRICT.", func(t *T) any { return group(t).By }},
		{"group_id", publish.Text, "The group's value or key. NULL for the city, and for calls that have none.", func(t *T) any { return orNull(group(t).Key) }},
		{"label", publish.Text, "Its name.", func(t *T) any { return orNull(group(t).Label) }},
	}
}

func recordedDemandLayer(d *performance.Demand) publish.Layer {
	layer := publish.Layer{
		Comment:  "Demand: recorded calls, summed by place. A row may be one call, so it is as sensitive as the records.",
		Geometry: "Point", Rows: len(d.Calls), Geom: func(row int) []byte { return publish.Point(d.X[row], d.Y[row]) },
		Columns: []publish.Column{
			{Name: "weight", Type: publish.Float, Comment: "How many calls there were.", Value: func(row int) any { return d.Calls[row] }},
			{Name: "service_minutes", Type: publish.Float, Comment: "The mean time for which they held their first unit, or the city's mean if none shows it.", Value: func(row int) any {
				if d.ServiceMinutes == nil {
					return nil
				}
				return d.ServiceMinutes[row]
			}},
		},
	}
	for _, c := range d.Columns {
		layer.Columns = append(layer.Columns, publish.Column{Name: c.Name, Type: publish.Integer, Comment: c.Comment, Value: func(row int) any { return c.Calls[row] }})
	}
	return layer
}

func timesLayer(times []performance.GroupTimes) publish.Layer {
	type row = performance.GroupTimes
	return listLayer("times", "How long each part of a response took, in seconds.", times, append(groupColumns(func(t *row) performance.Group { return t.Group }), []itemColumn[row]{
		{"arrival", publish.Text, "Whose time it is: FIRST_UNIT, WHOLE_FORCE or EVERY_UNIT.", func(t *row) any { return t.Arrival }},
		{"timed", publish.Text, "CALL_HANDLING, TURNOUT, TRAVEL, RESPONSE or TOTAL_RESPONSE.", func(t *row) any { return t.Interval }},
		{"count", publish.Integer, "How many were timed.", func(t *row) any { return t.Count }},
		{"mean", publish.Float, "The mean.", func(t *row) any { return t.Mean }},
		{"median", publish.Float, "The median, as percentile_disc gives it.", func(t *row) any { return t.Median }},
		{"p90", publish.Float, "The 90th percentile, likewise.", func(t *row) any { return t.P90 }},
	}...))
}

func verdictsLayer(verdicts []performance.GroupVerdict) publish.Layer {
	type row = performance.GroupVerdict
	return listLayer("standards", "Each standard, city-wide and by year, district and station area.", verdicts, slices.Concat(
		[]itemColumn[row]{{"standard", publish.Text, "The standard's name.", func(v *row) any { return v.Standard.Name }}},
		groupColumns(func(v *row) performance.Group { return v.Group }),
		[]itemColumn[row]{
			{"arrival", publish.Text, "Whose time counts.", func(v *row) any { return v.Standard.Arrival }},
			{"timed", publish.Text, "What is timed.", func(v *row) any { return v.Standard.Interval }},
			{"within", publish.Float, "The most seconds that are on time.", func(v *row) any { return v.Standard.Within }},
			{"target", publish.Float, "The share that must be on time.", func(v *row) any { return v.Standard.Target }},
			{"mean_limit", publish.Float, "The most seconds that the mean may be.", func(v *row) any { return v.Standard.MeanLimit }},
			{"count", publish.Integer, "How many were timed.", func(v *row) any { return v.Verdict.Count }},
			{"untimed", publish.Integer, "How many more count, but have no sound time.", func(v *row) any { return v.Verdict.Untimed }},
			{"share", publish.Float, "The share that were on time.", func(v *row) any { return v.Verdict.Share }},
			{"share_low", publish.Float, "The lower end of its 95% interval.", func(v *row) any { return v.Verdict.Low }},
			{"share_high", publish.Float, "The upper end.", func(v *row) any { return v.Verdict.High }},
			{"mean", publish.Float, "The mean, in seconds.", func(v *row) any { return v.Verdict.Mean }},
			{"p90", publish.Float, "The 90th percentile, in seconds.", func(v *row) any { return v.Verdict.P90 }},
			{"met", publish.Boolean, "Whether these calls met the standard.", func(v *row) any { return v.Verdict.Met }},
			{"clear", publish.Boolean, "Whether the verdict holds across the 95% intervals.", func(v *row) any { return v.Verdict.Clear }},
		}))
}

func unitsLayer(units []performance.UnitWorkload) publish.Layer {
	type row = performance.UnitWorkload
	return listLayer("units", "How busy each unit was.", units, []itemColumn[row]{
		{"unit_id", publish.Text, "The unit's name.", func(u *row) any { return u.Unit }},
		{"type", publish.Text, "Its latest type.", func(u *row) any { return orNull(u.Type) }},
		{"station", publish.Text, "The name of its latest home.", func(u *row) any { return orNull(u.Station) }},
		{"runs", publish.Integer, "How often it was sent.", func(u *row) any { return u.Runs }},
		{"estimated_runs", publish.Integer, "The runs with no sound busy time, which count for the mean of the others.", func(u *row) any { return u.EstimatedRuns }},
		{"busy_hours", publish.Float, "The time from dispatched to available, where overlapping runs count once.", func(u *row) any { return u.BusyHours }},
		{"covered_hours", publish.Float, "The length of the spells of records in which it ran.", func(u *row) any { return u.CoveredHours }},
		{"utilisation", publish.Float, "Busy hours over covered hours.", func(u *row) any { return u.Utilisation }},
		{"recorded_utilisation", publish.Float, "The same without the estimated runs.", func(u *row) any { return u.Recorded }},
	})
}

func reliabilityLayer(stations []performance.StationRecord, keyType string) publish.Layer {
	type row = performance.StationRecord
	layer := listLayer("stations", "How each station's area was served.", stations, []itemColumn[row]{
		{"site_id", db.Fragment(keyType), "The station's key.", func(s *row) any { return s.ID }},
		{"label", publish.Text, "Its name.", func(s *row) any { return s.Label }},
		{"calls", publish.Integer, "The calls in its area.", func(s *row) any { return s.Calls }},
		{"answered", publish.Integer, "Those that a unit with a home station reached.", func(s *row) any { return s.Answered }},
		{"reliability", publish.Float, "The share of those at which the first such unit was its own.", func(s *row) any { return s.Reliability }},
		{"overlapping", publish.Float, "The share of the area's calls that came in during another there.", func(s *row) any { return s.Overlapping }},
	})
	layer.Geometry, layer.Geom = "Point", func(i int) []byte {
		return publish.Point(optional.Or(stations[i].X, math.NaN()), optional.Or(stations[i].Y, math.NaN()))
	}
	return layer
}

func overlapsLayer(levels []performance.ConcurrentCalls) publish.Layer {
	type row = performance.ConcurrentCalls
	return listLayer("overlaps", "How often calls overlap, city-wide.", levels, []itemColumn[row]{
		{"in_progress", publish.Integer, "A number of calls in progress at once.", func(c *row) any { return c.InProgress }},
		{"calls", publish.Integer, "How many calls came in to find that many others.", func(c *row) any { return c.Calls }},
		{"time_share", publish.Float, "The share of the covered time with that many.", func(c *row) any { return c.TimeShare }},
	})
}

func hoursLayer(hours []performance.HourOfWeek) publish.Layer {
	type row = performance.HourOfWeek
	return listLayer("hours", "Calls by hour of the week, in local time.", hours, []itemColumn[row]{
		{"weekday", publish.Integer, "From 1 for Monday to 7 for Sunday.", func(h *row) any { return h.Weekday }},
		{"hour", publish.Integer, "From 0 to 23.", func(h *row) any { return h.Hour }},
		{"calls", publish.Integer, "How many calls came in.", func(h *row) any { return h.Calls }},
		{"calls_per_hour", publish.Float, "The calls over the time that the records cover of this hour.", func(h *row) any { return h.CallsPerHour }},
	})
}

func lateCellsLayer(cells []performance.LateCell, m *performance.LateMap) publish.Layer {
	type row = performance.LateCell
	layer := listLayer("cells", "Where calls were late, by the first standard that has calls. Cells of under 5 calls are left out.", cells, []itemColumn[row]{
		{"calls", publish.Integer, "The calls in the cell.", func(c *row) any { return c.Calls }},
		{"timed_calls", publish.Integer, "The times that the standard counts there.", func(c *row) any { return c.Timed }},
		{"late_share", publish.Float, "The share of those that were late, if they are at least 5.", func(c *row) any { return c.LateShare }},
	})
	layer.Geometry, layer.Geom = "Polygon", func(i int) []byte {
		column, row := float64(cells[i].Column), float64(cells[i].Row)
		return publish.Box(column*m.Width, row*m.Height, (column+1)*m.Width, (row+1)*m.Height)
	}
	return layer
}

// orNull makes NULL of empty text.
func orNull(text string) any {
	if text == "" {
		return nil
	}
	return text
}
