package replay

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source"
)

// anyType is that of units whose types are not known.
const anyType = "UNIT"

// roster is the units that are played, today's and the plan's, and which of them the records mean.
type roster struct {
	units outcome.Housing
	// types lists each once, and kinds has each unit's index into it.
	types []string
	kinds []int32
	// order lists the units as they are sent where all else is equal: those with the most real runs first.
	order []int
	// typed is false if any unit answers any call.
	typed bool
	// ranIn is set if the units are the records' own. It lists the spells in which each of today's ran.
	ranIn []map[int32]bool
	// absences is nil, or lists in order when the records show that each unit was not to be had.
	absences [][]history.Span

	// kindOfType and unitOfName run in step with the records' Types and Units.
	kindOfType, unitOfName []int32
	// unnamed holds the units that the records do not name, where each is alone of its kind at its station.
	unnamed map[post]int32
}

// post is a station and a type.
type post struct{ site, kind int32 }

// ownUnits reports whether the units are those that the records name.
func (r *Replay) ownUnits() bool {
	h := r.settings.Replay
	return r.Data.Fleet == nil && h != nil && h.Unit != "" && h.Station != "" && r.Scenario.Stations != nil && r.Scenario.Stations.Units == ""
}

// newRoster takes the fleet's units, or else the records', or else so many alike at each station.
func (r *Replay) newRoster() *roster {
	s := &roster{units: r.Housing, typed: true}
	switch {
	case r.Data.Fleet != nil:
	case r.ownUnits():
		s.takeRecorded(r.recorded.Records, r.Today)
		s.house(r.Outcome)
	default:
		s.typed = false
		for j, count := range r.Today {
			for range count {
				s.add(r.Data.Sites[j].Key, anyType, j, j)
			}
		}
		s.house(r.Outcome)
	}
	for _, unit := range s.units {
		s.kinds = append(s.kinds, s.kind(unit.Type))
	}
	runs := make([]int, len(s.units))
	if r.recorded != nil {
		s.match(r.recorded.Records)
		for i := range r.recorded.Rows {
			if u := s.unitOf(&r.recorded.Rows[i]); u != history.None {
				runs[u]++
			}
		}
	}
	for u := range s.units {
		s.order = append(s.order, u)
	}
	slices.SortStableFunc(s.order, func(u, v int) int { return runs[v] - runs[u] })
	return s
}

func (s *roster) findType(name string) int32 {
	return int32(slices.IndexFunc(s.types, func(known string) bool { return scenario.SameName(known, name) }))
}

// kind returns a type's index, and adds it if it is new.
func (s *roster) kind(name string) int32 {
	if s.findType(name) == history.None {
		s.types = append(s.types, name)
	}
	return s.findType(name)
}

// add names a unit by a stem and the first number that is free.
func (s *roster) add(stem, kind string, before, site int) {
	unit := source.Unit{Type: kind, Site: site}
	for n := 1; unit.Key == "" || slices.ContainsFunc(s.units, func(u outcome.HousedUnit) bool { return u.Key == unit.Key }); n++ {
		unit.Key = fmt.Sprint(stem, "-", n)
	}
	unit.Label = unit.Key
	s.units = append(s.units, outcome.HousedUnit{Unit: unit, Before: before})
}

// commonest returns the key with the greatest count, and of equals the least.
func commonest[Key cmp.Ordered](counts map[Key]int, none Key) Key {
	if len(counts) == 0 {
		return none
	}
	return slices.MaxFunc(slices.Sorted(maps.Keys(counts)), func(a, b Key) int { return counts[a] - counts[b] })
}

// takeRecorded lists the records' units that have a home, each with its commonest home and type.
func (s *roster) takeRecorded(records *history.Records, today []int) {
	type seen struct {
		homes, types map[int32]int
		spells       map[int32]bool
	}
	units, spells := make([]seen, len(records.Units)), records.Spells()
	for u := range units {
		units[u] = seen{map[int32]int{}, map[int32]int{}, map[int32]bool{}}
	}
	for _, real := range records.Calls {
		for _, row := range real.Rows {
			if row.Unit == history.None {
				continue
			}
			if units[row.Unit].spells[int32(spells.At(real.Received))] = true; row.Station != history.None && today[row.Station] > 0 {
				units[row.Unit].homes[row.Station]++
			}
			if row.Type != history.None {
				units[row.Unit].types[row.Type]++
			}
		}
	}
	s.typed = len(records.Types) > 0
	for u, name := range records.Units {
		unit := source.Unit{Key: name, Label: name, Type: anyType, Site: int(commonest(units[u].homes, history.None))}
		if kind := commonest(units[u].types, history.None); kind != history.None {
			unit.Type = records.Types[kind]
		}
		if unit.Site != history.None {
			s.units, s.ranIn = append(s.units, outcome.HousedUnit{Unit: unit, Before: unit.Site}), append(s.ranIn, units[u].spells)
		}
	}
}

// house gives today's units their homes under a plan that knows only how many each site has. Those of
// a station that moves go with it. Any that a site gains or loses beyond that are of the commonest type.
func (s *roster) house(o *outcome.Outcome) {
	expected, types := slices.Clone(o.Today), map[string]int{}
	for _, move := range o.Problem.Moves(o.Units) {
		for u := range s.units {
			if s.units[u].Before == move.From {
				s.units[u].Site, expected[move.To] = move.To, o.Today[move.From]
			}
		}
	}
	for _, unit := range s.units {
		types[unit.Type]++
	}
	usual := commonest(types, anyType)
	for u := len(s.units) - 1; u >= 0; u-- {
		if j := s.units[u].Site; o.Units[j] == 0 || expected[j] > o.Units[j] && s.units[u].Type == usual {
			s.units[u].Site, expected[j] = outcome.NoSite, expected[j]-1
		}
	}
	for j, count := range o.Units {
		for n := expected[j]; n < count && count > 0; n++ {
			s.add("new", usual, outcome.NoSite, j)
		}
	}
}

// match finds the records' types and units among the roster's.
func (s *roster) match(records *history.Records) {
	for _, name := range records.Types {
		s.kindOfType = append(s.kindOfType, s.findType(name))
	}
	named := map[int32]bool{}
	for _, name := range records.Units {
		find := func(text func(outcome.HousedUnit) string) int {
			return slices.IndexFunc(s.units, func(u outcome.HousedUnit) bool { return u.Before != outcome.NoSite && scenario.SameName(text(u), name) })
		}
		u := find(func(u outcome.HousedUnit) string { return u.Key })
		if u < 0 {
			u = find(func(u outcome.HousedUnit) string { return u.Label })
		}
		s.unitOfName, named[int32(u)] = append(s.unitOfName, int32(u)), true
	}
	s.unnamed = map[post]int32{}
	for u, unit := range s.units {
		at := post{int32(unit.Before), s.kinds[u]}
		if _, shared := s.unnamed[at]; shared || named[int32(u)] || unit.Before == outcome.NoSite {
			s.unnamed[at] = history.None
		} else {
			s.unnamed[at] = int32(u)
		}
	}
}

// kindOf returns the type of unit that a row needs, or history.None if there is none such.
func (s *roster) kindOf(row *history.Row) int32 {
	switch {
	case s.typed && row.Type != history.None:
		return s.kindOfType[row.Type]
	case len(s.types) == 1:
		return 0
	case row.Unit != history.None && s.unitOfName[row.Unit] != history.None:
		return s.kinds[s.unitOfName[row.Unit]]
	}
	return history.None
}

// unitOf returns the unit that really made a row's run, or history.None.
func (s *roster) unitOf(row *history.Row) int32 {
	if row.Unit != history.None && s.unitOfName[row.Unit] != history.None {
		return s.unitOfName[row.Unit]
	}
	if u, known := s.unnamed[post{row.Station, s.kindOf(row)}]; known {
		return u
	}
	return history.None
}

// serves reports whether a unit is in service during a spell.
func (s *roster) serves(u int, spell int32) bool { return u >= len(s.ranIn) || s.ranIn[u][spell] }
