package replay

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/history/performance"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/finding"
)

// interval is a time that is measured, with the limit of its share.
type interval struct {
	name   performance.RecordedInterval
	within float64
	of     func(*outcome.Answer) float32
}

// grouping divides calls. Its last group, which has no key, takes those with no value.
type grouping struct {
	by           performance.Grouping
	keys, labels []string
	of           func(*call) int
}

func (r *Replay) groupings() []grouping {
	all := []grouping{{performance.City, nil, []string{"All calls"}, func(*call) int { return 0 }}}
	if len(r.priorities) > 0 {
		g := grouping{by: performance.ByPriority, keys: r.priorities, of: func(c *call) int { return int(c.priority) }}
		for _, priority := range r.priorities {
			g.labels = append(g.labels, finding.Capital(performance.Choice(performance.ByPriority, []string{priority})))
		}
		g.labels = append(g.labels, "No priority")
		all = append(all, g)
	}
	if d := r.Data.Districts; d != nil {
		all = append(all, grouping{performance.ByDistrict, d.Keys, append(slices.Clone(d.Labels), "No district"), func(c *call) int { return r.places.Districts[c.place] }})
	}
	hours := grouping{by: performance.ByHour, of: func(c *call) int { return hourOfDay(c.received) }}
	for h := range 24 {
		hours.keys, hours.labels = append(hours.keys, fmt.Sprint(h)), append(hours.labels, fmt.Sprintf("%02d:00", h))
	}
	return append(all, hours)
}

func hourOfDay(seconds float64) int { return int(math.Mod(seconds, day) / hour) }

// sample is the time of one call. Its within is the part of it that counts as within the limit.
type sample struct {
	seconds, within float32
	call, block     int32
}

// samplesOf returns the known times in rising order.
func samplesOf(answers []outcome.Answer, blocks *blocks, i interval) []sample {
	samples := make([]sample, 0, len(answers))
	for k := range answers {
		s := sample{seconds: i.of(&answers[k]), call: int32(k), block: blocks.of[k]}
		switch seconds := float64(s.seconds); {
		case math.IsNaN(seconds):
			continue
		case answers[k].WholeMinutes: // It stands for any time within half a minute.
			s.within = float32(min(1, max(0, (i.within-seconds)/minute+0.5)))
		case s.seconds <= float32(i.within):
			s.within = 1
		}
		samples = append(samples, s)
	}
	slices.SortFunc(samples, func(a, b sample) int { return cmp.Or(cmp.Compare(a.seconds, b.seconds), int(a.call-b.call)) })
	return samples
}

// split keeps the order of the samples within each group.
func (g *grouping) split(calls []call, samples []sample) [][]sample {
	groups := make([][]sample, len(g.labels))
	for _, s := range samples {
		k := g.of(&calls[s.call])
		if k == history.None {
			k = len(groups) - 1
		}
		groups[k] = append(groups[k], s)
	}
	return groups
}

// answered drops from the end of sorted samples the calls that got no unit.
func answered(sorted []sample) []sample {
	for len(sorted) > 0 && math.IsInf(float64(sorted[len(sorted)-1].seconds), 1) {
		sorted = sorted[:len(sorted)-1]
	}
	return sorted
}

// figuresOf sums up sorted samples, or is nil for none. Percentiles are SQL's percentile_disc.
func figuresOf(sorted []sample) *outcome.ResponseFigures {
	if len(sorted) == 0 {
		return nil
	}
	timed, within, sum := answered(sorted), 0.0, 0.0
	for _, s := range timed {
		within, sum = within+float64(s.within), sum+float64(s.seconds)
	}
	f := &outcome.ResponseFigures{Calls: len(sorted), Share: within / float64(len(sorted))}
	if n := len(timed); n > 0 {
		f.Mean, f.Median, f.P90 = new(sum/float64(n)), new(float64(timed[(n-1)/2].seconds)), new(float64(timed[(9*n-1)/10].seconds))
	}
	return f
}

// times sums up every interval of a round, in every group that has calls.
func (r *Replay) times(ctx context.Context, played *round) (all []outcome.ResponseGroup, err error) {
	blocks, groupings := blocksOf(played.calls, r.seed), r.groupings()
	for _, i := range r.intervals {
		real, today, plan := samplesOf(played.real.answers, blocks, i), samplesOf(played.today.answers, blocks, i), samplesOf(played.plan.answers, blocks, i)
		for _, g := range groupings {
			reals, todays, plans := g.split(played.calls, real), g.split(played.calls, today), g.split(played.calls, plan)
			for k, label := range g.labels {
				group := outcome.ResponseGroup{
					GroupedBy: g.by, Label: label, Interval: i.name, Within: i.within, Growth: played.growth,
					Real: figuresOf(reals[k]), Today: figuresOf(todays[k]), Plan: figuresOf(plans[k]),
				}
				if k < len(g.keys) {
					group.GroupID = g.keys[k]
				}
				if r.changed && group.Today != nil && group.Plan != nil {
					group.Difference = blocks.difference(todays[k], plans[k])
				}
				if group.Calls() > 0 {
					all = append(all, group)
				}
			}
			if err := ctx.Err(); err != nil {
				return nil, err
			}
		}
	}
	return all, nil
}

// shown keeps the groups that a summary has. Apart from the city's, none is small enough to tell of single calls.
func shown(all []outcome.ResponseGroup) []outcome.ResponseGroup {
	return slices.DeleteFunc(append([]outcome.ResponseGroup{}, all...), func(g outcome.ResponseGroup) bool {
		lesser := g.GroupedBy != performance.ByPriority && g.Interval != performance.Response
		return g.GroupedBy != performance.City && (lesser || g.Calls() < performance.FewestShown)
	})
}
