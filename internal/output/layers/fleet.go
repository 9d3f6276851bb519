package layers

import (
	"slices"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/publish"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// fleetOf returns the layer of the units, with a row for each of Outcome.Housing, and that of their moves. With no fleet there are none.
func fleetOf(o *outcome.Outcome) []publish.Layer {
	if o.Housing == nil {
		return nil
	}
	sites := o.Data.Sites
	moved := slices.DeleteFunc(o.Housing.Changed(), func(u outcome.HousedUnit) bool { return u.Change() != outcome.UnitMoved })
	return []publish.Layer{
		unitsOf(o, o.Housing),
		{
			Suffix: "unit_moves", Comment: "A straight line for each unit that moves, from its station today to the plan's.", Geometry: "LineString",
			Rows: len(moved), Columns: housingColumns(o, moved),
			Geom: func(u int) []byte {
				from, to := sites[moved[u].Before], sites[moved[u].Site]
				return publish.Line(from.X, from.Y, to.X, to.Y)
			},
		},
	}
}

func unitsOf(o *outcome.Outcome, units outcome.Housing) publish.Layer {
	sites := o.Data.Sites
	return publish.Layer{
		Suffix: "units", Comment: "Every unit, at its station under the plan or, if it leaves service, today.", Geometry: "Point",
		Rows: len(units), Columns: housingColumns(o, units),
		Geom: func(u int) []byte {
			j := units[u].Site
			if j == outcome.NoSite {
				j = units[u].Before
			}
			return publish.Point(sites[j].X, sites[j].Y)
		},
	}
}

func housingColumns(o *outcome.Outcome, units outcome.Housing) []publish.Column {
	fleet := optional.Value(o.Data.Fleet)
	return slices.Concat(
		[]publish.Column{
			{Name: "unit_id", Type: db.Fragment(o.UnitKeyType()), Comment: "The unit's key in the fleet, or a name for a new one.", Value: func(u int) any { return units[u].Key }},
			{Name: "label", Type: publish.Text, Comment: "Its name, or else its key.", Value: func(u int) any { return units[u].Label }},
			{Name: "type", Type: publish.Text, Comment: "Its type.", Value: func(u int) any { return units[u].Type }},
			{Name: "crew", Type: publish.Integer, Comment: "How many people ride it; NULL without fleet.crew.", Value: func(u int) any {
				if fleet.Crewed {
					return units[u].Crew
				}
				return nil
			}},
			{Name: "duty_hours", Type: publish.Float, Comment: "Its hours on duty in a week.", Value: func(u int) any { return units[u].Duty.Hours() }},
			{Name: "on_duty", Type: publish.Boolean, Comment: "Whether it is on duty at the time that the plan is judged.", Value: func(u int) any { return units[u].Duty.At(fleet.At) }},
			{Name: "change", Type: publish.Text, Comment: "What the plan does with it: STAYS, MOVED, ADDED or REMOVED.", Value: func(u int) any { return string(units[u].Change()) }},
		},
		stationColumns(o, "", "its station under the plan", func(u int) int { return units[u].Site }),
		stationColumns(o, "before_", "its station today", func(u int) int { return units[u].Before }))
}

// stationColumns is siteColumns with the site's name, and a prefix.
func stationColumns(o *outcome.Outcome, prefix, which string, site func(u int) int) []publish.Column {
	columns := append(siteColumns(o, which, site), publish.Column{Name: "station", Type: publish.Text, Comment: "The name of " + which + ".", Value: func(u int) any {
		if j := site(u); j != outcome.NoSite {
			return o.Data.Sites[j].Title()
		}
		return nil
	}})
	for k := range columns {
		columns[k].Name = prefix + columns[k].Name
	}
	return columns
}
