// Package svgmap reduces a result to the SVG paths of a page-sized map. Whatever the page cannot
// show apart is drawn once, so a map's size is bounded however many rows it has.
package svgmap

import (
	"math"
	"strconv"

	"github.com/twpayne/go-geom/xy"

	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/output/palette"
	"github.com/pgsiting/pgsiting/internal/output/servicearea"
)

// Map is a result in page units. Stored maps must stay readable, so fields are only ever added.
type Map struct {
	Width, Height int
	// Metres is the ground length of a page unit, or 0 if that is not known; Units is its length
	// in coordinates.
	Metres, Units float64
	// Dot is the width of a demand's dot.
	Dot int
	// Streets and Demand have a path for each band. Streets has one more, for those not reached.
	Streets, Demand []string
	// Missed is the demand that is never reached, or is turned away in whole or in part. Maps of the
	// first release have Unserved instead, which also holds all demand beyond the cutoff.
	Missed, Unserved string
	// Moves has a line from each station that moves to its new site.
	Moves string `json:",omitempty"`
	// Bands has the land of each band, to be filled.
	Bands []string `json:",omitempty"`
	// Thresholds are where the bands end, and the first Within of them meet the goal. In maps of the
	// first release they are unset, and are those of the run's measures.
	Thresholds []float64 `json:",omitempty"`
	Within     int
	// Frame is what was fitted to the page. It is nil in maps of the first release.
	Frame *servicearea.Frame `json:",omitempty"`
	// Chances has the demand in each of palette.LateShares, by its chance of being late. It is nil with no calibration.
	Chances []string `json:",omitempty"`
	// Forces has the demand in each class of measure.LateByClass, and ForcesBefore the same today, if that differs. ForceNames
	// are the standards that they show. All are nil if no standard names a force.
	Forces, ForcesBefore, ForceNames []string `json:",omitempty"`
	// Suitability has the candidates in each of palette.SuitabilityFloors, and SiteDot the width of the best. It is nil with no scores.
	Suitability []string `json:",omitempty"`
	SiteDot     int      `json:",omitempty"`
	// Gains and Losses have the demand that is reached sooner or later, then that whose service changes,
	// then that whose availability alone does.
	Gains, Losses [3]string
	Areas         []Area
	Sites         []Site
}

// Area is a station's district.
type Area struct {
	Path   string
	Colour palette.Colour
}

// Site is a station or a candidate.
type Site struct {
	X, Y          int
	Label, Status string
}

const (
	pageWidth, pageHeight = 2000, 1700
	// Above this many features of a kind, close ones are merged.
	crowd = 50_000
)

// Page turns coordinates into page units.
type Page struct {
	frame         servicearea.Frame
	scale         float64
	left, top     float64
	width, height int
}

// NewPage fits a frame to the page, and starts its map.
func NewPage(frame servicearea.Frame) (Page, *Map) {
	p := Page{frame: frame, scale: min(pageWidth/frame.Width(), pageHeight/frame.Height()), width: pageWidth}
	p.height = max(pageHeight/3, int(frame.Height()*p.scale))
	p.left, p.top = (float64(p.width)-frame.Width()*p.scale)/2, (float64(p.height)-frame.Height()*p.scale)/2
	return p, &Map{Width: p.width, Height: p.height, Metres: frame.Metres / p.scale, Units: 1 / p.scale, Frame: &frame}
}

// At returns where a point falls, and whether that is on the page.
func (p Page) At(x, y float64) (px, py int, on bool) {
	across, down := p.exactly(x, y)
	on = across >= 0 && down >= 0 && across <= float64(p.width) && down <= float64(p.height)
	return int(math.Round(across)), int(math.Round(down)), on
}

func (p Page) exactly(x, y float64) (across, down float64) {
	return p.left + (x-p.frame.MinX)*p.frame.Aspect*p.scale, p.top + (p.frame.MaxY-y)*p.scale
}

// Grain returns the side of the squares in which so many features are merged.
func (p Page) Grain(features int) int {
	if features <= crowd {
		return 1
	}
	return int(math.Ceil(math.Sqrt(float64(p.width*p.height) / (2 * crowd))))
}

// PathWriter writes one path. It skips what it has already drawn, to within its grain.
type PathWriter struct {
	page  Page
	grain int
	drawn map[[4]int32]struct{}
	path  []byte
	x, y  int
}

// PathWriters returns writers that share their memory of what is drawn.
func (p Page) PathWriters(count, grain int) []PathWriter {
	writers, drawn := make([]PathWriter, count), map[[4]int32]struct{}{}
	for i := range writers {
		writers[i] = PathWriter{page: p, grain: grain, drawn: drawn}
	}
	return writers
}

// Paths returns what each writer has written.
func Paths(writers []PathWriter) []string {
	paths := make([]string, len(writers))
	for i := range writers {
		paths[i] = string(writers[i].path)
	}
	return paths
}

func (p *PathWriter) fresh(x1, y1, x2, y2 int) bool {
	key := [4]int32{int32(x1 / p.grain), int32(y1 / p.grain), int32(x2 / p.grain), int32(y2 / p.grain)}
	_, drawn := p.drawn[key]
	p.drawn[key] = struct{}{}
	return !drawn
}

func (p *PathWriter) step(command byte, x, y int) {
	p.path = strconv.AppendInt(append(p.path, command), int64(x-p.x), 10)
	p.path = strconv.AppendInt(append(p.path, ' '), int64(y-p.y), 10)
	p.x, p.y = x, y
}

// Dot draws a point, which a round line cap makes visible.
func (p *PathWriter) Dot(x, y float64) {
	if px, py, on := p.page.At(x, y); on && p.fresh(px, py, px, py) {
		p.step('m', px, py)
		p.path = append(p.path, "h0"...)
	}
}

// Line draws x, y, x, y and so on, leaving out the points within two units of the last one drawn.
func (p *PathWriter) Line(flat []float64) {
	x, y, starts := p.page.At(flat[0], flat[1])
	endX, endY, ends := p.page.At(flat[len(flat)-2], flat[len(flat)-1])
	if !starts && !ends || p.grain > 1 && !p.fresh(x, y, endX, endY) {
		return
	}
	if x != p.x || y != p.y || len(p.path) == 0 {
		p.step('m', x, y)
	}
	for i := 2; i < len(flat)-2; i += 2 {
		if x, y, _ = p.page.At(flat[i], flat[i+1]); max(x-p.x, p.x-x, y-p.y, p.y-y) > 2*p.grain {
			p.step('l', x, y)
		}
	}
	p.step('l', endX, endY)
}

// Ring draws a closed line as a figure of its own, which can be filled. It keeps to within about a
// page unit of the line (Douglas and Peucker 1973).
func (p *PathWriter) Ring(flat []float64) {
	drawn := make([]float64, len(flat))
	for i := 0; i < len(flat); i += 2 {
		drawn[i], drawn[i+1] = p.page.exactly(flat[i], flat[i+1])
	}
	kept := xy.SimplifyFlatCoords(drawn, 0.8, 2)
	if len(kept) < 4 {
		return
	}
	command := byte('m')
	for _, i := range kept {
		p.step(command, int(math.Round(drawn[2*i])), int(math.Round(drawn[2*i+1])))
		command = 'l'
	}
}

// Polygons returns one path for all the rings of some polygons.
func (p Page) Polygons(polygons []servicearea.Polygon) string {
	writer := PathWriter{page: p}
	for _, polygon := range polygons {
		for _, ring := range polygon {
			writer.Ring(ring)
		}
	}
	return string(writer.path)
}

// DotFor returns the width of a dot where there are so many.
func (p Page) DotFor(points int) int {
	return max(p.Grain(points)*3/2, min(18, max(4, int(640/math.Sqrt(float64(points))))))
}

// DrawChanges fills in who gains and who loses, among the rows that place gives a position.
func (p Page) DrawChanges(m *Map, before, after *measure.Response, points int, place func(row int) (x, y float64, shown bool)) {
	writers := p.PathWriters(len(m.Gains)+len(m.Losses), p.Grain(points))
	byCause := map[measure.Cause]int{measure.ByCost: 0, measure.ByChance: 0, measure.ByService: 1, measure.ByAvailability: 2}
	for row := range after.First {
		x, y, shown := place(row)
		if !shown {
			continue
		}
		switch effect, cause := measure.EffectOn(row, before, after); effect {
		case measure.Gain:
			writers[byCause[cause]].Dot(x, y)
		case measure.Loss:
			writers[len(m.Gains)+byCause[cause]].Dot(x, y)
		case measure.Same:
		}
	}
	paths := Paths(writers)
	m.Gains, m.Losses = [3]string(paths[:3]), [3]string(paths[3:])
}
