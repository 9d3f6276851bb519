package layers

import (
	"encoding/json"
	"fmt"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/publish"
)

func frontOf(o *outcome.Outcome) publish.Layer {
	front := o.Summary.Front
	layer := publish.Layer{
		Suffix: "front", Comment: "The plans that no other beats in all parts, each drawn as its open stations.", Geometry: "MultiPoint",
		Rows: len(front),
		Geom: func(k int) []byte {
			return sitePoints(o, func(j int) bool { return o.Result.Front[k].Units[j] > 0 })
		},
		Columns: []publish.Column{
			{Name: "point", Type: publish.Integer, Comment: "The plan's number, from 1, by which it can be published.", Value: func(k int) any { return k + 1 }},
			{Name: "shown", Type: publish.Boolean, Comment: "Whether the result's other layers show this plan.", Value: func(k int) any { return outcome.SamePlan(front[k].Open, o.Summary.Open) }},
			{Name: "stations", Type: publish.Integer, Comment: "How many stations are open.", Value: func(k int) any { return len(front[k].Open) }},
			openColumn(func(k int) []outcome.OpenSite { return front[k].Open }),
		},
	}
	for part := range front[0].Parts {
		comment := fmt.Sprintf("The value of part %d", part+1)
		if part < len(o.PartNames) {
			comment += ": " + o.PartNames[part]
		}
		layer.Columns = append(layer.Columns, publish.Column{
			Name: fmt.Sprintf("part_%d", part+1), Type: publish.Float, Comment: comment + ".", Value: func(k int) any { return front[k].Parts[part] },
		})
	}
	return layer
}

// sitePoints draws some of the sites as one geometry.
func sitePoints(o *outcome.Outcome, drawn func(site int) bool) []byte {
	var coordinates []float64
	for j, site := range o.Data.Sites {
		if drawn(j) {
			coordinates = append(coordinates, site.X, site.Y)
		}
	}
	return publish.Points(coordinates...)
}

func openColumn(open func(row int) []outcome.OpenSite) publish.Column {
	return publish.Column{Name: "open", Type: "jsonb", Comment: "The open stations: role, id and units.", Value: func(row int) any {
		text, _ := json.Marshal(open(row)) // Text and integers always marshal.
		return string(text)
	}}
}
