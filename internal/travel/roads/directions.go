package roads

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/travel/network"
)

// directions is what a table says about the ways in which its rows are driven.
type directions struct {
	directed bool
	// assumed is set if nothing says that the rows are two-way. Column is then only a likely one, or "".
	assumed bool
	column  string
	flags   *[]string
	// costs is nil for centrelines with speeds.
	costs *costColumns
}

// selectDirections asks for the one-way flags: those that are named, or else any that would go unread.
func (r *reader) selectDirections(s *rowReader, settings *scenario.Network, oneWay string, costs []costColumns) (d directions, err error) {
	d = directions{directed: settings.IsDirected(), assumed: settings.Directed == nil && oneWay == "", column: oneWay}
	if costs != nil {
		p := slices.IndexFunc(costs, func(c costColumns) bool { return c.reverseName == "" })
		d.assumed, d.costs = d.assumed && p >= 0, &costs[max(0, p)]
	}
	likely := r.layer.Find("oneway", "one_way", "one way", "is_oneway", "oneway_dir", "onewaydir", "dir_travel", "travel_dir", "traveldir", "trafdir")
	if d.assumed && likely != nil {
		d.column = likely.Name
	}
	d.flags, err = r.selectText(s, "oneWay", d.column)
	return d, err
}

// ways returns each row's. Where two-way is only assumed, it warns of the clearest sign that it is not so.
func (r *reader) ways(d directions, edges []network.Edge) ([]way, error) {
	switch {
	case d.directed:
		return slices.Repeat([]way{asDrawn}, len(r.Keys)), nil
	case !d.assumed:
		return r.oneWays(d.column, *d.flags)
	}
	const outcome, confirm = "yet every row is driven both ways, so one-way streets are driven backwards", `set "directed": false if that is meant`
	field, flagged := r.layer.Field, oneWayRows(*d.flags)
	if paired, matters := r.mirrored(edges, d.costs); 10*paired >= len(edges) && matters {
		r.warn(fault.OneWayIgnored, `seems to have a row for each direction, as %d of its %d edges are another's reverse, %s; set "directed": true in %s, in place of a reverseCost or oneWay column, or %s`,
			paired, len(edges), outcome, field, confirm)
	} else if reverse := r.likelyReverse(d.costs); reverse != "" {
		r.warn(fault.OneWayIgnored, "has a column %q that may be the reverse of %q, %s; name it in %s.reverseCost, or %s", reverse, d.costs.name, outcome, field, confirm)
	} else if len(flagged) > 0 {
		r.warn(fault.OneWayIgnored, "has one-way flags in column %q, in %s, %s; name it in %s.oneWay, or a column of costs in reverseCost, or %s", d.column, r.name(flagged), outcome, field, confirm)
	}
	return make([]way, len(r.Keys)), nil
}

// oneWayRows lists the rows whose flag allows one direction only.
func oneWayRows(flags []string) (rows []int) {
	meanings, _ := spellings(flags)
	for row, flag := range flags {
		if w := meanings[strings.ToLower(flag)]; w == asDrawn || w == againstDrawn {
			rows = append(rows, row)
		}
	}
	return rows
}

// mirrored counts the edges that have a twin of the same length the other way. It also reports whether
// direction matters: whether some edge has no twin, or one at another cost.
func (r *reader) mirrored(edges []network.Edge, costs *costColumns) (paired int, matters bool) {
	ends := func(e *network.Edge) int64 {
		return int64(min(e.Source, e.Target))<<32 | int64(max(e.Source, e.Target))
	}
	order := make([]*network.Edge, len(edges))
	for k := range edges {
		order[k] = &edges[k]
	}
	slices.SortFunc(order, func(a, b *network.Edge) int {
		return cmp.Or(cmp.Compare(ends(a), ends(b)), cmp.Compare(a.Metres, b.Metres))
	})
	for k := 0; k < len(order); k++ {
		a, b := order[k], order[min(k+1, len(order)-1)]
		switch {
		case a.Source == a.Target:
		case a.Source == b.Target && a.Target == b.Source && math.Abs(a.Metres-b.Metres) <= 1e-3*b.Metres:
			paired, k = paired+2, k+1
			matters = matters || costs != nil && (*costs.forward)[a.Row] != (*costs.forward)[b.Row]
		default:
			matters = true
		}
	}
	return paired, matters
}

var (
	reverseName = regexp.MustCompile(`(^|[^a-z])(reverse|rev|backward|back|bwd|inverse|return|tf|ba)($|[^a-z]|cost|time)|(cost|time)(reverse|rev|back)|^r_?cost|^cost_r$`)
	otherName   = regexp.MustCompile(`speed|kph|kmh|mph|lane|date|year|lev|(^|_)(id|no|by)$`)
)

// likelyReverse names a column that may hold the costs the other way, or returns "". Of several, it takes
// the one whose name holds that of the costs, or ends like it.
func (r *reader) likelyReverse(costs *costColumns) (best string) {
	if costs == nil {
		return ""
	}
	own := strings.ToLower(costs.name)
	for _, column := range r.layer.Attributes() {
		name := strings.ToLower(column.Name)
		if name == own || !column.IsNumber() && !column.IsText() || !reverseName.MatchString(name) || otherName.MatchString(name) {
			continue
		}
		if _, ending, cut := strings.Cut(own, "_"); best == "" || strings.Contains(name, own) || cut && strings.HasSuffix(name, ending) {
			best = column.Name
		}
	}
	return best
}
