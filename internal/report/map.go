package report

import (
	"slices"

	"github.com/pgsiting/pgsiting/internal/output/finding"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/output/palette"
	"github.com/pgsiting/pgsiting/internal/output/svgmap"
	"github.com/pgsiting/pgsiting/internal/scenario"
)

// mapView is a stored map with its colours, labels, legend and scale bar.
type mapView struct {
	// Title describes the map to those who cannot see it. Heading stands above it, and KeyTitle before its Keys.
	Title, Heading, KeyTitle, Credit string
	Width, Height                    int
	// Zoom is the size of marks and labels, against those of a map that fills the page's width.
	Zoom  float64
	Areas []svgmap.Area
	Moves string
	// Land and Cells are filled with their colours.
	Land, Cells []stroke
	// Under is drawn below the areas' borders, and Over above them.
	Under, Over, Keys []stroke
	// One map of a page Lends the paths of Under to those that Borrow them, which halves the page's size.
	Lends, Borrows  bool
	Marks, Statuses []svgmap.Site
	Labels          []label
	Numbers         []numbered
	Scale           *scaleBar
}

// borrowing has a backdrop refer to the paths of the plan's map, which must be on the same page.
func (v *mapView) borrowing() *mapView {
	v.Borrows = true
	return v
}

// Zoomed scales a length in page units.
func (v *mapView) Zoomed(length float64) int { return int(length*v.Zoom + 0.5) }

// The zoom of a map that has the page's width, and of one that shares it.
const (
	fullWidth = 1.0
	halfWidth = 1.7
)

// mapOptions are the choices in drawing a stored map.
type mapOptions struct {
	zoom              float64
	withUnused, miles bool
}

type stroke struct {
	Path, Label string
	Colour      palette.Colour
	Width       float64
	Square      bool
}

type scaleBar struct {
	Y, Length, Size int
	Label           string
}

func newMapView(title string, m *svgmap.Map, o mapOptions) *mapView {
	view := &mapView{Title: title, Width: m.Width, Height: m.Height, Zoom: o.zoom, Moves: m.Moves, Scale: scaleOf(m, o)}
	for _, kind := range []svgmap.Site{
		{Status: "NEW", Label: "New station"}, {Status: "REOPENED", Label: "Reopened station"}, {Status: "CLOSED", Label: "Closed station"},
		{Status: "KEPT", Label: "Existing station"}, {Status: "STAYS_CLOSED", Label: "Closed already"}, {Status: "UNUSED", Label: "Site not chosen"},
	} {
		sites := slices.DeleteFunc(slices.Clone(m.Sites), func(s svgmap.Site) bool { return s.Status != kind.Status })
		if len(sites) > 0 && (o.withUnused || kind.Status != "UNUSED") {
			view.Marks, view.Statuses = append(view.Marks, sites...), append(view.Statuses, kind)
		}
	}
	view.placeLabels()
	slices.Reverse(view.Marks)
	return view
}

func scaleOf(m *svgmap.Map, o mapOptions) *scaleBar {
	unit, perPageUnit := " m", m.Metres
	switch {
	case m.Metres == 0:
		unit, perPageUnit = " units", m.Units
	case o.miles:
		unit, perPageUnit = " mi", m.Metres/scenario.MetresPerMile
	case m.Metres > 5:
		unit, perPageUnit = " km", m.Metres/1000
	}
	length := measure.RoundStep("", 200*perPageUnit)
	return &scaleBar{Y: m.Height - 36, Length: int(length/perPageUnit + 0.5), Size: int(28 * o.zoom), Label: measure.Number(length) + unit}
}

// add draws dots on top of the rest, and lists them in the legend, if there are any.
func (v *mapView) add(s stroke) {
	if s.Path != "" {
		v.Over, v.Keys = append(v.Over, s), append(v.Keys, s)
	}
}

// planMap colours the land, the streets and the demand by their band. Dots are small where the first two tell the story.
func planMap(m *svgmap.Map, w finding.Wording, zoom float64) *mapView {
	view := newMapView("The plan's stations, with demand by "+w.Noun(), m, mapOptions{zoom, zoom == fullWidth, w.Miles})
	view.Areas, view.KeyTitle = m.Areas, finding.Capital(w.Noun())
	scale := w.Scale
	if m.Thresholds != nil {
		scale.Thresholds = m.Thresholds
	}
	colour := func(band int) palette.Colour { return palette.BandAbout(band, len(scale.Thresholds), m.Within) }
	for band, path := range m.Bands {
		view.Land = append(view.Land, stroke{Path: path, Colour: colour(band).Toward(palette.Paper, 0.68)})
	}
	for band, path := range m.Streets {
		street := stroke{Path: path, Label: "street not reached", Colour: palette.Faint, Width: 1.8}
		if band <= len(scale.Thresholds) {
			street.Colour = colour(band).Toward(palette.Paper, 0.1)
		}
		view.Under = append(view.Under, street)
	}
	dot := float64(m.Dot)
	if m.Streets != nil {
		dot = max(3, 0.55*dot)
	}
	drawn := func(paths []string, band int) bool { return band < len(paths) && paths[band] != "" }
	for band, path := range m.Demand {
		view.Under = append(view.Under, stroke{Path: path, Colour: colour(band), Width: dot})
		if path != "" || drawn(m.Streets, band) || drawn(m.Bands, band) {
			view.Keys = append(view.Keys, stroke{Label: scale.Label(band), Colour: colour(band), Square: true})
		}
	}
	if last := len(m.Streets) - 1; last > 0 && m.Streets[last] != "" {
		view.Keys = append(view.Keys, view.Under[last])
	}
	view.add(stroke{m.Unserved, "unserved, or partly so", palette.Alert, float64(m.Dot) + 3, true})
	view.add(stroke{m.Missed, "never reached, or turned away", palette.Alert, dot + 5, false})
	return view
}

// backdropView starts a map on faint streets, or faint demand where there are none.
func backdropView(title string, m *svgmap.Map, miles bool) *mapView {
	return backdropAt(title, m, mapOptions{zoom: fullWidth, miles: miles})
}

func backdropAt(title string, m *svgmap.Map, o mapOptions) *mapView {
	view := newMapView(title, m, o)
	backdrop, width := m.Streets, 1.5
	if backdrop == nil {
		backdrop, width = m.Demand, float64(m.Dot)
	}
	for _, path := range backdrop {
		view.Under = append(view.Under, stroke{Path: path, Colour: palette.Faint, Width: width})
	}
	return view
}

func chanceMap(m *svgmap.Map, miles bool) *mapView {
	view := backdropView("The demand by its chance of being late", m, miles)
	for class, path := range m.Chances {
		view.add(stroke{Path: path, Label: palette.LateLabel(class), Colour: palette.Late(class), Width: float64(m.Dot)})
	}
	return view
}

func changeMap(m *svgmap.Map, miles bool) *mapView {
	view := backdropView("The demand that gains and that loses", m, miles)
	dot := float64(m.Dot) + 1
	view.add(stroke{m.Gains[0], "reached sooner", palette.Gain.Toward(palette.Paper, 0.5), dot, false})
	view.add(stroke{m.Gains[1], "newly served", palette.Gain.Toward(palette.Ink, 0.3), dot, false})
	view.add(stroke{m.Gains[2], "more often a unit free", palette.Gain, dot, false})
	view.add(stroke{m.Losses[2], "less often a unit free", palette.Loss.Toward(palette.Ink, 0.3), dot, true})
	view.add(stroke{m.Losses[0], "reached later", palette.Loss.Toward(palette.Paper, 0.3), dot, true})
	view.add(stroke{m.Losses[1], "no longer served", palette.Alert, dot + 2, true})
	return view
}
