package tabular

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/ingest/wkb"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

var (
	latitudeWords  = []string{"lat", "latitude", "latitud", "latitudine", "breite", "breitengrad", "breedtegraad", "intptlat", "широта", "纬度", "緯度", "위도"} //nolint:misspell // One is Italian.
	longitudeWords = []string{"lon", "lng", "long", "longitude", "longitud", "longitudine", "lange", "laenge", "langengrad", "laengengrad", "lengtegraad",
		"intptlon", "intptlong", "долгота", "经度", "経度", "경도"}
	degreeWords = slices.Concat(latitudeWords, longitudeWords)
	xWords      = []string{"x", "xcoord", "xcoordinate", "coordx", "pointx", "easting", "eastings", "rechtswert", "ostwert"}
	yWords      = []string{"y", "ycoord", "ycoordinate", "coordy", "pointy", "northing", "northings", "hochwert", "nordwert"}

	latitudeFirst, longitudeFirst = regexp.MustCompile(`lat.*(lon|lng)|(^|_)y_?x`), regexp.MustCompile(`(lon|lng).*lat|(^|_)x_?y`)
	firstVertex                   = regexp.MustCompile(`[(\[]\s*([-+0-9.eE]+)[\s,]+([-+0-9.eE]+)`)
)

// position says where each row's geometry comes from: two columns, or one.
type position struct {
	x, y *column
	// pair holds two coordinates in a cell, and shape holds WKT, WKB or GeoJSON.
	pair, shape *column
	// swap is set where the one column has y before x.
	swap    bool
	srid    int
	degrees bool
	// centre is the median of the first positions.
	centre [2]float64
}

// one is the column that holds the whole position, or nil.
func (p *position) one() *column { return cmp.Or(p.pair, p.shape) }

func (p *position) String() string {
	if p.x != nil {
		return "columns " + p.x.name + " and " + p.y.name
	}
	return "column " + p.one().name
}

// findPosition returns nil for a table that has no coordinates.
func (r *reader) findPosition() (p *position, err error) {
	p = new(position)
	switch {
	case r.Order != "" && r.Order != "lat-lon" && r.Order != "lon-lat":
		return nil, fault.Input("--order: %q is not understood; write lat-lon or lon-lat", r.Order)
	case (r.X == "") != (r.Y == ""), r.X != "" && r.Geometry != "", r.NoGeometry && (r.X+r.Geometry+r.Order != "" || r.SRID != nil):
		return nil, fault.Input("a position comes from --x with --y, or from --geometry, or with --no-geometry from nowhere; give one of the three")
	case r.NoGeometry:
		return nil, nil
	case r.X != "":
		if p.x, err = r.column("--x", r.X); err == nil {
			p.y, err = r.column("--y", r.Y)
		}
		return p, err
	case r.Geometry != "":
		c, err := r.column("--geometry", r.Geometry)
		if p.pair = c; err == nil && c.shapes > 0 {
			p.pair, p.shape = nil, c
		}
		return p, err
	}
	var shapes, pairs []*position
	for _, c := range r.columns {
		if c.asked == "" && 2*c.shapes > c.filled {
			shapes = append(shapes, &position{shape: c})
		} else if c.asked == "" && c.holdsPairs() {
			pairs = append(pairs, &position{pair: c})
		}
	}
	for _, found := range [][]*position{shapes, r.axes(longitudeWords, latitudeWords), pairs, r.axes(xWords, yWords)} {
		if len(found) == 1 {
			return found[0], nil
		} else if len(found) > 1 {
			r.note("It has positions both in %s and in %s, so the table has no geometry; choose with --x and --y, or --geometry.", found[0], found[1])
			break
		}
	}
	if r.SRID != nil || r.Order != "" {
		return nil, fault.Input("--srid and --order need to know where the coordinates are; name their columns with --x and --y, or --geometry")
	}
	return nil, nil
}

// axes lists the pairs of columns whose names differ only in a word for x and one for y. A pair of bare words stands alone.
func (r *reader) axes(xWords, yWords []string) (found []*position) {
	rest := func(c *column, words []string) string {
		return strings.Join(slices.DeleteFunc(strings.Split(c.name, "_"), func(word string) bool { return slices.Contains(words, word) }), "_")
	}
	var xs, ys []*column
	for _, c := range r.columns {
		readable := slices.ContainsFunc(c.examples, func(cell string) bool { _, _, ok := parseDegrees(cell); return ok })
		if x, y := c.named(xWords...), c.named(yWords...); readable && x && !y {
			xs = append(xs, c)
		} else if readable && y && !x {
			ys = append(ys, c)
		}
	}
	for _, x := range xs {
		for _, y := range ys {
			if other := rest(x, xWords); other == "" && rest(y, yWords) == "" {
				return []*position{{x: x, y: y}}
			} else if other == rest(y, yWords) || len(xs) == 1 && len(ys) == 1 && x.kind == float && y.kind == float {
				found = append(found, &position{x: x, y: y})
			}
		}
	}
	return found
}

// holdsPairs reports whether most of a column's first cells are two coordinates with two decimals or more, or as its name says.
func (c *column) holdsPairs() bool {
	pairs := 0
	for _, cell := range c.examples {
		a, b, _, ok := parsePair(cell)
		if fine := func(v float64) bool { return math.Abs(10*v-math.Round(10*v)) > 1e-9 }; ok && (fine(a) && fine(b) || c.pairOrder() != "") {
			pairs++
		}
	}
	return c.kind == text && c.numbers+c.times < c.filled && 2*pairs > len(c.examples)
}

// pairOrder is the order that a column's name gives, or "".
func (c *column) pairOrder() string {
	if latitudeFirst.MatchString(c.name) {
		return "lat-lon"
	} else if longitudeFirst.MatchString(c.name) {
		return "lon-lat"
	}
	return ""
}

// coordinate reads a cell of a column of x or y.
func (c *column) coordinate(cell string) (float64, bool) {
	if c.kind != text {
		n, ok := parseNumber(cell, c.decimal)
		if c.reversed {
			return -n.value, ok
		}
		return n.value, ok
	}
	degrees, _, ok := parseDegrees(cell)
	return degrees, ok
}

// examples returns the first coordinates as they are written, in order of size, with any SRID or axis that the cells name.
func (p *position) examples() (xs, ys []float64, srid int, first axis) {
	add := func(to *[]float64, value float64, ok bool) {
		if ok && value != 0 { // Failed geocodes are at 0.
			*to = append(*to, value)
		}
	}
	for i, c := range []*column{p.x, p.y} {
		for k := 0; c != nil && k < len(c.examples); k++ {
			value, ok := c.coordinate(c.examples[k])
			add([]*[]float64{&xs, &ys}[i], value, ok)
		}
	}
	for k := 0; p.x == nil && k < len(p.one().examples); k++ {
		cell := p.one().examples[k]
		if p.shape != nil {
			_, inHex, _ := wkb.SplitHex(cell)
			inText, _ := splitSRID(cell)
			if srid = cmp.Or(srid, inHex, inText); firstVertex.MatchString(cell) {
				cell = strings.Join(firstVertex.FindStringSubmatch(cell)[1:], " ")
			}
		}
		a, b, along, ok := parsePair(cell)
		first = cmp.Or(first, along)
		add(&xs, a, ok)
		add(&ys, b, ok)
	}
	slices.Sort(xs)
	slices.Sort(ys)
	return xs, ys, srid, first
}

// inhabited reports whether a position is short of the poles' ice, where swapped coordinates often land.
func inhabited(lon, lat float64) bool { return onEarth(lon, lat) && lat > -60 && lat < 80 }

// heedHemispheres reverses the positive numbers under a heading such as "Longitude (W)". A word that both
// headings have, as in lat_s and lon_s, names no hemisphere.
func (r *reader) heedHemispheres(p *position) {
	if p.x == nil {
		return
	}
	xs, ys, _, _ := p.examples()
	heed := func(c, other *column, values []float64, toward, away []string) {
		if c.kind != text && c.named(degreeWords...) && c.named(toward...) && !c.named(away...) && !other.named(toward...) && len(values) > 0 && values[len(values)/2] > 0 {
			c.reversed = true
			r.note("Column %s counts degrees %s, as its heading says, so its sign is reversed in the geometry.", c.name, toward[0])
		}
	}
	heed(p.x, p.y, xs, []string{"west", "w"}, []string{"east", "e"})
	heed(p.y, p.x, ys, []string{"south", "s"}, []string{"north", "n"})
}

// settle finds the coordinates' system and their order.
func (r *reader) settle(ctx context.Context, p *position) (err error) {
	r.heedHemispheres(p)
	xs, ys, srid, first := p.examples()
	if len(xs) > 0 && len(ys) > 0 {
		p.centre = [2]float64{xs[len(xs)/2], ys[len(ys)/2]}
	}
	x, y := p.centre[0], p.centre[1]
	subject := fmt.Sprintf("the coordinates in %s are such as %s, %s", p, formatNumber(x), formatNumber(y))
	inRange := onEarth(x, y) || onEarth(y, x)
	switch {
	case r.SRID != nil && srid != 0 && srid != *r.SRID:
		return fault.Input("--srid: the shapes in %s say that they have SRID %d; leave --srid out", p, srid)
	case r.SRID != nil:
		srid = *r.SRID
	case srid != 0:
	case inRange && (p.x != nil && p.y.named(degreeWords...) || p.pair != nil || likeDegrees(xs, ys, p.shape != nil)):
		srid = catalog.WGS84
	default:
		return ingest.AskSRID(subject)
	}
	if p.degrees, err = r.inDegrees(ctx, srid); err != nil {
		return err
	}
	p.srid = srid
	order := r.Order
	switch {
	case p.x != nil && order != "":
		return fault.Input("--order is for coordinates in one column, and these are in %s; name them with --x and --y", p)
	case p.degrees && !inRange:
		return fault.Input("%s, which cannot be degrees (SRID %d); give the EPSG code of their projection with --srid", subject, srid)
	case !p.degrees && srid != 0 && inRange && likeDegrees(xs, ys, false):
		return fault.Input("%s, which look like degrees, and SRID %d is projected; give --srid 4326, since --srid says what they are and converts nothing", subject, srid)
	case p.pair != nil && order == "":
		order = cmp.Or(map[axis]string{latitude: "lat-lon", longitude: "lon-lat"}[first], p.pair.pairOrder())
		if order == "" && p.degrees && inhabited(x, y) == inhabited(y, x) {
			return fault.Input("%s, which is ambiguous: add --order lat-lon if the latitude comes first, --order lon-lat if the longitude does, or --no-geometry if they are no position", subject)
		} else if order == "" && p.degrees && inhabited(y, x) {
			order = "lat-lon"
		}
	}
	if p.swap = order == "lat-lon"; p.swap {
		x, y = y, x
		p.centre = [2]float64{x, y}
	}
	if told := r.X+r.Order != ""; p.degrees && (!onEarth(x, y) || !told && !inhabited(x, y) && inhabited(y, x)) {
		mend := fmt.Sprintf("--order %s", map[bool]string{true: "lon-lat", false: "lat-lon"}[p.swap])
		if p.x != nil {
			mend = fmt.Sprintf("--x %s --y %s", p.y.name, p.x.name)
		}
		if onEarth(x, y) {
			mend += "; to keep them as they are, give the same the other way round"
		}
		return fault.Input("the latitudes in %s are such as %s, so longitude and latitude seem to be swapped; if so, add %s", p, formatNumber(y), mend)
	}
	return nil
}

// likeDegrees reports whether coordinates are those of one region in degrees, and no sketch near the origin:
// they lie within a few units of each other and have decimals, at least three unless they are shapes.
func likeDegrees(xs, ys []float64, shapes bool) bool {
	if len(xs) == 0 || len(ys) == 0 {
		return false
	}
	scale := map[bool]float64{true: 1, false: 100}[shapes]
	spread := func(values []float64) float64 { return values[len(values)-1-len(values)/10] - values[len(values)/10] }
	return max(spread(xs), spread(ys)) < 15 && max(math.Abs(xs[len(xs)/2]), math.Abs(ys[len(ys)/2])) > 5 &&
		slices.ContainsFunc(slices.Concat(xs, ys), func(v float64) bool { return math.Abs(scale*v-math.Round(scale*v)) > 1e-6 })
}

// describe returns the geometry column.
func (p *position) describe() ingest.Column {
	column := ingest.Geometry("Point", p.srid)
	switch column.Comment = "from " + p.String(); {
	case p.shape != nil:
		column.Type = ingest.Geometry(wkb.Names[p.shape.kinds.Common()], p.srid).Type
	case p.x != nil && p.degrees:
		column.Comment = fmt.Sprintf("longitude from %s, latitude from %s", p.x.name, p.y.name)
	}
	if p.swap {
		column.Comment += ", latitude first"
	}
	return column
}
