package source

import "github.com/twpayne/go-geom"

// outline tests points against a valid multipolygon. PostGIS would need an index for this, which
// a read-only transaction cannot build; here a million points take a fraction of a second.
type outline struct {
	left, bottom, right, top float64
	// bands holds the edges that reach into each of some horizontal strips.
	bands [][]edge
}

type edge struct{ x0, y0, x1, y1 float64 }

func newOutline(polygons *geom.MultiPolygon) *outline {
	box, xy := polygons.Bounds(), polygons.FlatCoords()
	o := &outline{box.Min(0), box.Min(1), box.Max(0), box.Max(1), make([][]edge, min(1+len(xy)/16, 1024))}
	start := 0
	for _, rings := range polygons.Endss() {
		for _, end := range rings {
			for i := start; i+2 < end; i += 2 {
				e := edge{xy[i], xy[i+1], xy[i+2], xy[i+3]}
				if e.y0 > e.y1 {
					e = edge{e.x1, e.y1, e.x0, e.y0}
				}
				for band := o.band(e.y0); band <= o.band(e.y1); band++ {
					o.bands[band] = append(o.bands[band], e)
				}
			}
			start = end
		}
	}
	return o
}

func (o *outline) band(y float64) int {
	return min(int((y-o.bottom)/(o.top-o.bottom)*float64(len(o.bands))), len(o.bands)-1)
}

// covers counts the edges that cross a ray going right. The boundary is inside, and NaN is outside.
func (o *outline) covers(x, y float64) bool {
	if !(x >= o.left && x <= o.right && y >= o.bottom && y <= o.top) {
		return false
	}
	inside := false
	for _, e := range o.bands[o.band(y)] {
		if y < e.y0 || y > e.y1 {
			continue
		}
		side := float64((e.x1-e.x0)*(y-e.y0)) - float64((e.y1-e.y0)*(x-e.x0))
		if side == 0 && x >= min(e.x0, e.x1) && x <= max(e.x0, e.x1) {
			return true
		}
		if side > 0 && y < e.y1 {
			inside = !inside
		}
	}
	return inside
}
