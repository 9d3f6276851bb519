package travel

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/travel/network"
	"github.com/pgsiting/pgsiting/internal/travel/plane"
)

// NameSites adds the closest named street to the label of each site of a table, and each point, that has none of its own.
func (t *Travel) NameSites() {
	if r, ok := t.costSource.(*byRoad); ok {
		t.nameSites(r, every(len(t.data.Sites)))
	}
}

func (t *Travel) nameSites(r *byRoad, sites []int) {
	for _, j := range sites {
		if site := &t.data.Sites[j]; !site.Labelled && site.Origin != source.FromJunction {
			if street := r.closestStreet(r.sitePoints[j], ""); street != "" {
				site.Label = site.Title() + " near " + street
			}
		}
	}
}

// junctionName is the names of the two fastest streets that meet at a junction, or else those close by, or else its position.
func (r *byRoad) junctionName(j network.Junction, place source.Place) string {
	names := []string{}
	for _, row := range r.Periods[0].Whole.RowsAt(j.Vertex) {
		same := func(name string) bool { return strings.EqualFold(name, r.Names[row]) }
		if r.Names != nil && r.Access[row] != network.NoAccess && r.Names[row] != "" && !slices.ContainsFunc(names, same) {
			names = append(names, r.Names[row])
		}
	}
	if len(names) > 1 {
		return strings.Join(names[:2], " and ")
	}
	own := strings.Join(names, "")
	switch other := r.closestStreet(j.At, own); {
	case own != "" && other != "":
		return own + " near " + other
	case own != "":
		return own
	case other != "":
		return "Junction near " + other
	case r.srid == 0:
		return fmt.Sprintf("Junction at %.8g, %.8g", place.X, place.Y)
	}
	return "Junction at " + bearing(place.Lat, "N", "S") + " " + bearing(place.Lon, "E", "W")
}

func bearing(degrees float64, positive, negative string) string {
	if degrees < 0 {
		positive = negative
	}
	return fmt.Sprintf("%.4f°%s", math.Abs(degrees), positive)
}

// closestStreet names the closest street, other than one, within a few blocks. It returns "" if there is none.
func (r *byRoad) closestStreet(at plane.Point, except string) string {
	if r.Names == nil || math.IsNaN(at.X) {
		return ""
	}
	whole := r.Periods[0].Whole
	edge, _ := whole.Closest(at, marginBlocks*whole.Block, func(e *network.Edge) bool {
		return e.Access != network.NoAccess && r.Names[e.Row] != "" && !strings.EqualFold(r.Names[e.Row], except)
	})
	if edge < 0 {
		return ""
	}
	return r.Names[whole.Edges[edge].Row]
}
