package performance

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// mostColumns is how many categories, and how many priorities, get a column of their own.
const mostColumns = 24

// Demand is calls summed by place, held by column.
type Demand struct {
	// X and Y are the mean position of the calls.
	X, Y  []float64
	Calls []int32
	// ServiceMinutes is nil if the records have no busy times.
	ServiceMinutes []float64
	Columns        []DemandColumn
}

// DemandColumn is the calls of one category, priority or period.
type DemandColumn struct {
	Name, Comment string
	Calls         []int32
}

// cellOf returns the column and row of the square that a place lies in.
func (s *study) cellOf(place int32, metres float64) [2]int {
	p := s.records.Data.Demand.Places[place]
	return [2]int{int(math.Floor(p.X / (metres / s.XMetres))), int(math.Floor(p.Y / (metres / s.YMetres)))}
}

func (s *study) addDemand() {
	d, calls, metres := &s.Demand, s.records.Calls, optional.Or(s.settings.DemandMetres, 200)
	numbers, rowOf := map[[2]int]int32{}, make([]int32, len(calls))
	var (
		services []mean
		service  mean
	)
	for k, call := range calls {
		seconds, reason := call.Rows[0].BusySeconds()
		if reason == "" {
			service.add(seconds / 60)
		}
		place := call.Rows[0].Place
		if rowOf[k] = history.None; s.Omissions.Add(call.First, "map and demand", call.Rows[0].Unplaced()) {
			continue
		}
		cell := [2]int{int(place)}
		if metres > 0 {
			cell = s.cellOf(place, metres)
		}
		row, known := numbers[cell]
		if !known {
			row = int32(len(numbers))
			numbers[cell], d.X, d.Y, d.Calls, services = row, append(d.X, 0), append(d.Y, 0), append(d.Calls, 0), append(services, mean{})
		}
		p := s.records.Data.Demand.Places[place]
		rowOf[k], d.Calls[row] = row, d.Calls[row]+1
		d.X[row] += (p.X - d.X[row]) / float64(d.Calls[row])
		d.Y[row] += (p.Y - d.Y[row]) / float64(d.Calls[row])
		if reason == "" {
			services[row].add(seconds / 60)
		}
	}
	if service.sum > 0 {
		s.Scenario.Model.ServiceMinutes = new(significant(service.value()))
		for _, own := range services {
			if own.sum == 0 {
				own = service
			}
			d.ServiceMinutes = append(d.ServiceMinutes, own.value())
		}
	}
	s.addDemandColumns(rowOf)
}

// addDemandColumns is given each call's row of the demand, or None.
func (s *study) addDemandColumns(rowOf []int32) {
	d, calls := &s.Demand, s.records.Calls
	count := func(columnOf func(call *history.Call) int) {
		for k, row := range rowOf {
			if row != history.None {
				d.Columns[columnOf(&calls[k])].Calls[row]++
			}
		}
	}
	for _, by := range []Grouping{ByCategory, ByPriority} {
		g := s.grouping(by)
		if g == nil {
			continue
		}
		sizes := make([]int, g.size())
		for _, call := range calls {
			sizes[g.of[call.First]]++
		}
		var groups []int
		for group := range g.keys {
			if sizes[group] > 0 {
				groups = append(groups, group)
			}
		}
		columnOf, rest := map[int32]int{}, len(calls)
		for _, group := range largest(groups, mostColumns, func(group int) int { return sizes[group] }) {
			columnOf[int32(group)], rest = d.addColumn(Words(by), g.keys[group], fmt.Sprintf("The calls of %s %q.", Words(by), g.keys[group])), rest-sizes[group]
		}
		other := history.None
		if rest > 0 {
			other = d.addColumn(Words(by), "other", fmt.Sprintf("The calls with no %s, or one that has no column.", Words(by)))
		}
		count(func(call *history.Call) int {
			if column, own := columnOf[g.of[call.First]]; own {
				return column
			}
			return other
		})
	}
	first := len(d.Columns)
	_, periodOf := s.periods()
	for i, period := range s.Periods {
		column := d.addColumn("period", period.Name, fmt.Sprintf("The calls of the period %q, from %d:00.", period.Name, period.FromHour))
		s.Periods[i].Column = d.Columns[column].Name
	}
	count(func(call *history.Call) int { return first + periodOf[call.Local().Hour()] })
}

var notInNames = regexp.MustCompile(`[^\p{L}\p{N}]+`)

// addColumn names a column so that it needs no quoting and fits PostgreSQL's 63 bytes, and returns its index.
func (d *Demand) addColumn(prefix, value, comment string) int {
	value = strings.TrimPrefix(notInNames.ReplaceAllString(strings.ToLower(value), "_"), prefix+"_")
	stem := prefix + "_" + strings.Trim(value, "_")
	stem = catalog.Truncate(stem, 56)
	name := stem
	for n := 2; slices.ContainsFunc(d.Columns, func(c DemandColumn) bool { return c.Name == name }); n++ {
		name = fmt.Sprintf("%s_%d", stem, n)
	}
	d.Columns = append(d.Columns, DemandColumn{name, comment, make([]int32, len(d.Calls))})
	return len(d.Columns) - 1
}
