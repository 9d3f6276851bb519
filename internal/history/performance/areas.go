package performance

import (
	"math"
	"slices"

	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// addStations finds each station's reliability. It looks only at units that have a home, since an
// ambulance that roams says nothing about whether the station's own units were in.
func (s *study) addStations() {
	areas, sites := s.grouping(ByArea), s.records.Data.Sites
	if areas == nil {
		return
	}
	s.Stations = make([]StationRecord, len(sites))
	own := make([]float64, len(sites))
	for _, call := range s.records.Calls {
		area := areas.of[call.First]
		if int(area) == len(sites) {
			s.Omissions.Add(call.First, "station areas", history.NoArea)
			continue
		}
		if s.Stations[area].Calls++; s.records.Spec.Station == "" {
			continue
		}
		switch at := slices.IndexFunc(call.Rows, func(row history.Row) bool { return row.Homeless() != history.NoStation }); {
		case !call.Rows[0].Arrived():
			s.Omissions.Add(call.First, "reliability", history.NotArrived)
		case at < 0:
			s.Omissions.Add(call.First, "reliability", history.NoStation)
		case !call.Rows[at].Arrived():
			s.Omissions.Add(call.First+at, "reliability", history.NotArrived)
		default:
			if s.Stations[area].Answered++; call.Rows[at].Station == area {
				own[area]++
			}
		}
	}
	for i, site := range sites {
		station := &s.Stations[i]
		station.ID, station.Label, station.X, station.Y = site.Key, areas.labels[i], optional.Finite(site.X), optional.Finite(site.Y)
		station.Reliability = optional.Ratio(own[i], float64(station.Answered))
	}
}

// addOverlaps takes a call to be in progress from when it is received until its last unit is available.
func (s *study) addOverlaps(runs []history.Run) {
	var (
		// ends holds those of the calls in progress, in rising order.
		ends  []float64
		now   float64
		spell = -1
	)
	level := func() *ConcurrentCalls {
		for len(s.Overlaps) <= len(ends) {
			s.Overlaps = append(s.Overlaps, ConcurrentCalls{InProgress: len(s.Overlaps)})
		}
		return &s.Overlaps[len(ends)]
	}
	advance := func(to float64) {
		for ; len(ends) > 0 && ends[0] <= to; now, ends = ends[0], ends[1:] {
			level().TimeShare += (ends[0] - now) / hour / s.CoveredHours
		}
		level().TimeShare += (to - now) / hour / s.CoveredHours
		now = to
	}
	areas := s.grouping(ByArea)
	busyUntil, overlapping := slices.Repeat([]float64{math.Inf(-1)}, len(s.Stations)), make([]float64, len(s.Stations))
	for _, call := range s.records.Calls {
		if at := s.spells.At(call.Received); at != spell {
			if spell >= 0 {
				advance(s.spells[spell].To)
			}
			spell, now, ends = at, s.spells[at].From, nil
		}
		end := call.Received
		for _, r := range runs[call.First:][:len(call.Rows)] {
			end = max(end, r.To)
		}
		advance(call.Received)
		level().Calls++
		at, _ := slices.BinarySearch(ends, end)
		if ends = slices.Insert(ends, at, end); areas != nil && int(areas.of[call.First]) < len(s.Stations) {
			area := areas.of[call.First]
			if busyUntil[area] > call.Received {
				overlapping[area]++
			}
			busyUntil[area] = max(busyUntil[area], end)
		}
	}
	advance(s.spells[spell].To)
	for i := range s.Stations {
		s.Stations[i].Overlapping = optional.Ratio(overlapping[i], float64(s.Stations[i].Calls))
	}
}
