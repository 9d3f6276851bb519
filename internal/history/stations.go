package history

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/source"
)

// matchStations turns the rows' homes and areas into indexes of Data.Sites.
func (r *reader) matchStations() error {
	if r.Stations == nil && r.Scenario == nil {
		r.inferStations()
	}
	for i := range r.Rows {
		r.Rows[i].unknownStation = r.Rows[i].Station != None // Homeless asks only if no site is found.
	}
	return cmp.Or(r.match("station", r.Spec.Station, r.homes, func(row *Row) *int32 { return &row.Station }),
		r.match("area", r.Spec.Area, r.areas, func(row *Row) *int32 { return &row.Area }))
}

// inferStations makes a site with no position of each station that the records name. 03 and 3 are one.
func (r *reader) inferStations() {
	names := slices.AppendSeq(slices.Collect(maps.Keys(r.homes)), maps.Keys(r.areas))
	slices.SortFunc(names, func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) })
	keys, nowhere := source.NewKeyIndex(), source.Place{X: math.NaN(), Y: math.NaN()}
	for _, name := range names {
		if keys.Find(name) == None {
			keys.Add(name, true)
			r.Data.Sites = append(r.Data.Sites, source.Site{Role: source.Station, Key: name, Label: name, Place: nowhere})
		}
	}
	r.Data.SiteKeyType = "text"
}

func (r *reader) match(setting, name string, values dictionary, field func(*Row) *int32) error {
	keys, unknown := source.NewKeyIndex(), 0
	column := r.layer.Find(name)
	for _, site := range r.Data.Sites {
		keys.Add(site.Key, r.Stations == nil && r.Scenario == nil || r.Data.SiteKeyType != "text" || column != nil && column.IsNumber())
	}
	sites := make([]int32, len(values))
	for _, value := range slices.Sorted(maps.Keys(values)) {
		sites[values[value]] = keys.Find(value)
	}
	for i := range r.Rows {
		if site := field(&r.Rows[i]); *site != None {
			if *site = sites[*site]; *site == None {
				unknown++
			}
		}
	}
	switch {
	case unknown == 0 || len(r.Data.Sites) == 0:
	case len(keys.Unknown) == len(sites):
		return r.layer.Fault(setting, "has no key of a station in column %q (it holds %s); it must hold keys such as %q, or name their column in %s.id",
			name, fault.Few(keys.Unknown), r.Data.Sites[0].Key, r.stationsField)
	default:
		r.warn(fault.RecordsSetAside, setting, "has %s whose %s is not in the stations' table (%s); add those stations, or mend the keys", fault.Count(unknown, "row"), setting, fault.Few(keys.Unknown))
	}
	return nil
}
