package report

import (
	"slices"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/finding"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/output/palette"
	"github.com/pgsiting/pgsiting/internal/output/svgmap"
)

// addForces maps how soon demand has its force, today and under the plan, if a standard names one.
func (p plan) addForces(m *svgmap.Map) {
	if m == nil || m.Forces == nil {
		return
	}
	s := section{Title: "Where the whole force is in time", Note: "Each dot is coloured by when its force has arrived, against the limit of " + finding.Listed(m.ForceNames) + "."}
	if p.m.Calibrated {
		s.Note += " The times are medians: the standards' shares also allow for the spread of trips, and for busy stations."
	}
	if m.ForcesBefore == nil {
		s.Map = p.forceMap(m, m.Forces, "", fullWidth)
		p.add(s)
		return
	}
	today := *m
	today.Moves, today.Sites = "", slices.DeleteFunc(slices.Clone(m.Sites), func(site svgmap.Site) bool {
		return site.Status != string(outcome.Kept) && site.Status != string(outcome.Closed)
	})
	for k := range today.Sites {
		today.Sites[k].Status = string(outcome.Kept)
	}
	s.Maps = []*mapView{p.forceMap(&today, m.ForcesBefore, "Today", halfWidth), p.forceMap(m, m.Forces, "The plan", halfWidth)}
	p.add(s)
}

func (p plan) forceMap(m *svgmap.Map, classes []string, heading string, zoom float64) *mapView {
	view := backdropAt("The demand by how soon it has its force", m, mapOptions{zoom: zoom, miles: p.Miles}).borrowing()
	view.Heading = heading
	for class, label := range append(slices.Clip(measure.LateByLabels), "never has it") {
		view.add(stroke{Path: classes[class], Label: label, Colour: palette.Force(class), Width: float64(m.Dot) * (1 + zoom) / 2})
	}
	return view
}

// fleetSection lists the units that move, are added or leave service.
func fleetSection(changes []outcome.FleetChange) section {
	units := newTable("Unit", "Type", "Today", "Under the plan")
	at := func(site *outcome.NamedSite, otherwise string) string {
		if site == nil {
			return otherwise
		}
		return site.Label
	}
	for _, c := range changes[:min(len(changes), mostRows)] {
		units.add(c.Label, c.Type, at(c.From, "not in the fleet"), at(c.To, "out of service"))
	}
	return section{Title: "What changes", Note: more(len(changes)), Table: units}
}
