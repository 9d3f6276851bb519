package layers

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/publish"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// side is one of the accounts of the same calls: the prefix of its columns, and the end of their comments.
type side struct{ prefix, when string }

var (
	planSide  = side{"", " under the plan"}
	todaySide = side{"before_", " with today's units"}
	realSide  = side{"real_", " in the records"}
)

func (s side) grown() side { return side{s.prefix + "grown_", s.when + ", with the calls grown"} }

// withResponses adds to a run's layers those of the calls that were played, if any were. A fleet's layer of units gains their work.
func withResponses(all []publish.Layer, o *outcome.Outcome) []publish.Layer {
	p := o.Played
	if p == nil {
		return all
	}
	at := slices.IndexFunc(all, func(layer publish.Layer) bool { return layer.Suffix == "units" })
	if at < 0 {
		at, all = len(all), append(all, unitsOf(o, p.Housing))
	}
	all[at].Columns = append(all[at].Columns, workColumns(p.Units)...)
	if all = append(all, timesOf(p.AllTimes)); p.Records != nil {
		all = append(all, callsOf(o), SetAside(p.Records, p.Omitted))
	}
	return all
}

func workColumns(units []outcome.UnitUse) (columns []publish.Column) {
	add := func(s side, of func(*outcome.UnitUse) *outcome.UnitWork) {
		columns = append(columns,
			publish.Column{Name: s.prefix + "runs", Type: publish.Integer, Comment: "How often it is sent" + s.when + ".", Value: func(u int) any {
				if work := of(&units[u]); work != nil || s == planSide {
					return optional.Value(work).Runs
				}
				return nil
			}},
			publish.Column{
				Name: s.prefix + "utilisation", Type: publish.Float, Comment: "Its time from dispatched to available, over its time on duty," + s.when + ".",
				Value: func(u int) any { return optional.Value(of(&units[u])).Utilisation },
			})
	}
	add(planSide, func(u *outcome.UnitUse) *outcome.UnitWork { return u.Plan })
	add(todaySide, func(u *outcome.UnitUse) *outcome.UnitWork { return u.Today })
	add(realSide, func(u *outcome.UnitUse) *outcome.UnitWork { return u.Real })
	add(planSide.grown(), func(u *outcome.UnitUse) *outcome.UnitWork { return u.GrownPlan })
	add(todaySide.grown(), func(u *outcome.UnitUse) *outcome.UnitWork { return u.GrownToday })
	return columns
}

func timesOf(groups []outcome.ResponseGroup) publish.Layer {
	type group = outcome.ResponseGroup
	layer := publish.Layer{Suffix: "times", Comment: "The first arrival's times in each group of the calls that were played.", Rows: len(groups)}
	add := func(name string, kind db.Fragment, comment string, value func(*group) any) {
		layer.Columns = append(layer.Columns, publish.Column{Name: name, Type: kind, Comment: comment, Value: func(row int) any { return value(&groups[row]) }})
	}
	add("grouped_by", publish.Text, "CITY for all calls, or PRIORITY, DISTRICT or HOUR.", func(g *group) any { return g.GroupedBy })
	add("group_id", publish.Text, "The group's value or key. NULL for the city, and for calls that have none.", func(g *group) any { return nullIfEmpty(g.GroupID) })
	add("label", publish.Text, "Its name.", func(g *group) any { return g.Label })
	add("interval", publish.Text, "TRAVEL; RESPONSE, from when a unit is first wanted; or TOTAL_RESPONSE, from when the call came in.", func(g *group) any { return g.Interval })
	add("within", publish.Float, "The seconds that the shares are within.", func(g *group) any { return g.Within })
	add("growth", publish.Float, "What the number of calls is multiplied by.", func(g *group) any { return g.Growth })
	for k, s := range []side{planSide, todaySide, realSide} {
		figure := func(name string, kind db.Fragment, comment string, value func(*outcome.ResponseFigures) any) {
			add(s.prefix+name, kind, comment+s.when+".", func(g *group) any {
				if f := [...]*outcome.ResponseFigures{g.Plan, g.Today, g.Real}[k]; f != nil {
					return value(f)
				}
				return nil
			})
		}
		figure("calls", publish.Integer, "How many calls are timed, or get no unit,", func(f *outcome.ResponseFigures) any { return f.Calls })
		figure("share", publish.Float, "The share of them within the limit", func(f *outcome.ResponseFigures) any { return f.Share })
		figure("mean", publish.Float, "The mean seconds", func(f *outcome.ResponseFigures) any { return f.Mean })
		figure("median", publish.Float, "The median", func(f *outcome.ResponseFigures) any { return f.Median })
		figure("p90", publish.Float, "The 90th percentile", func(f *outcome.ResponseFigures) any { return f.P90 })
	}
	for k, name := range []string{"share", "mean", "p90"} {
		estimate := func(g *group) outcome.Estimate {
			d := optional.Value(g.Difference)
			return optional.Or([...]*outcome.Estimate{d.Share, d.Mean, d.P90}[k], outcome.Estimate{Mean: math.NaN(), Margin: math.NaN()})
		}
		add(name+"_change", publish.Float, "The plan's "+name+" less today's. NULL if the plan changes nothing.", func(g *group) any { return estimate(g).Mean })
		add(name+"_margin", publish.Float, "Half the width of its 95% interval.", func(g *group) any { return estimate(g).Margin })
	}
	return layer
}

func callsOf(o *outcome.Outcome) publish.Layer {
	p := o.Played
	call := func(row int) *history.Call { return &p.Records.Calls[p.Replayed[row].Call] }
	place := func(row int) int32 { return p.Replayed[row].Place }
	places := p.Records.Data.Demand
	layer := publish.Layer{
		Suffix: "calls", Comment: "Each real call that was replayed, and its first arrival. It is as sensitive as the records.", Geometry: "Point", Rows: len(p.Replayed),
		Geom: func(row int) []byte { return publish.Point(places.Places[place(row)].X, places.Places[place(row)].Y) },
		Columns: []publish.Column{
			{Name: "call", Type: publish.Text, Comment: "The call's number, or else its record's key.", Value: func(row int) any { return nullIfEmpty(cmp.Or(call(row).Rows[0].Call, call(row).Rows[0].ID)) }},
			{Name: "received", Type: "timestamp", Comment: "When it came in, in local time.", Value: func(row int) any { return call(row).Local().Format(time.DateTime) }},
			{Name: "priority", Type: publish.Text, Comment: "Its priority.", Value: func(row int) any {
				if priority := p.Replayed[row].Priority; priority != history.None {
					return p.Records.Priorities[priority]
				}
				return nil
			}},
			{Name: "runs", Type: publish.Integer, Comment: "How many units it asked for.", Value: func(row int) any { return p.Replayed[row].Runs }},
		},
	}
	if districts := o.Data.Districts; districts != nil {
		layer.Columns = append(layer.Columns, districtColumn(districts, func(row int) int { return places.Districts[place(row)] }))
	}
	layer.Columns = slices.Concat(layer.Columns, answerColumns(o, planSide, p.Plan), answerColumns(o, todaySide, p.Today), answerColumns(o, realSide, p.Real))
	return layer
}

// answerColumns are NULL throughout if there are no answers.
func answerColumns(o *outcome.Outcome, s side, answers []outcome.Answer) []publish.Column {
	seconds := func(name, comment string, of func(*outcome.Answer) float32) publish.Column {
		return publish.Column{Name: s.prefix + name, Type: publish.Float, Comment: comment + s.when + ".", Value: func(row int) any {
			if answers == nil {
				return nil
			}
			return math.Round(10*float64(of(&answers[row]))) / 10
		}}
	}
	columns := []publish.Column{
		{Name: s.prefix + "unit_id", Type: db.Fragment(o.UnitKeyType()), Comment: "The first unit to arrive" + s.when + ".", Value: func(row int) any {
			if answers == nil || answers[row].Unit == history.None {
				return nil
			}
			return &o.Played.Housing[answers[row].Unit].Key
		}},
		seconds("travel", "The seconds of its travel", func(a *outcome.Answer) float32 { return a.Travel }),
		seconds("response", "Those from when it was wanted to its arrival", func(a *outcome.Answer) float32 { return a.Response }),
		seconds("total_response", "Those from when the call came in", func(a *outcome.Answer) float32 { return a.Total }),
	}
	if s != realSide {
		columns = append(columns, seconds("wait", "The longest that the call waited for a unit to come free", func(a *outcome.Answer) float32 { return a.Wait }))
	}
	return columns
}
