package source

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/spatial/kdtree"
)

// MayServe reports whether the rule of own districts, if there is one, lets a site serve a row of a table of demand.
func (d *Data) MayServe(site int, demand *Demand, row int) bool {
	return !d.OwnDistrict || d.Sites[site].District == demand.DistrictKeys[row]
}

// DistrictAt returns the key of the district of any point in SRID, or "". Where the demand has a
// column of districts, that is the closest demand's. It is only for the rule of own districts.
func (d *Data) DistrictAt(x, y float64) string { return d.districtAt(x, y) }

// holdToOwnDistricts gives each demand with no district the polygon that it lies in, and sets up DistrictAt.
func (d *Data) holdToOwnDistricts() {
	d.OwnDistrict, d.districtAt = true, func(x, y float64) string { return d.Districts.key(d.Districts.At(x, y)) }
	byColumn := d.Demand.DistrictKeys != nil
	for _, demand := range d.Demands() {
		if demand.DistrictKeys == nil {
			demand.DistrictKeys = make([]string, len(demand.Keys))
		}
		for i, at := range demand.Districts {
			if demand.DistrictKeys[i] == "" {
				demand.DistrictKeys[i] = d.Districts.key(at)
			}
		}
	}
	if byColumn {
		d.districtAt = closestDistrict(d.Demand)
	}
}

// AssignDistricts gives places that are not the scenario's demand their districts.
func (d *Data) AssignDistricts(places *Demand) {
	for _, place := range places.Places {
		if d.Districts != nil {
			places.Districts = append(places.Districts, d.Districts.At(place.X, place.Y))
		}
		if d.OwnDistrict {
			places.DistrictKeys = append(places.DistrictKeys, d.DistrictAt(place.X, place.Y))
		}
	}
}

// Demands lists the distinct tables of demand, the scenario's own first.
func (d *Data) Demands() []*Demand {
	all := []*Demand{d.Demand}
	for _, demand := range slices.Concat(d.PartDemand, d.ShiftDemand) {
		if demand != nil && !slices.Contains(all, demand) {
			all = append(all, demand)
		}
	}
	return all
}

// key is that of the district with an index, or "" for -1.
func (d *Districts) key(at int) string {
	if at < 0 {
		return ""
	}
	return d.Keys[at]
}

// closestDistrict returns a function that finds the district of the demand closest to a point.
func closestDistrict(demand *Demand) func(x, y float64) string {
	var (
		tree      *kdtree.Tree
		districts = map[[2]float64]string{}
		aspect    = 1.0
	)
	index := sync.OnceFunc(func() {
		var points kdtree.Points
		for i, place := range demand.Places {
			if len(points) == 0 && math.Abs(math.Remainder(place.X-place.Lon, 360)) < 1e-9 && place.Y == place.Lat {
				aspect = math.Cos(place.Lat * math.Pi / 180)
			}
			at := [2]float64{place.X * aspect, place.Y}
			if _, seen := districts[at]; !seen && !math.IsNaN(place.X) {
				points, districts[at] = append(points, at[:]), demand.DistrictKeys[i]
			}
		}
		tree = kdtree.New(points, false)
	})
	return func(x, y float64) string {
		index()
		if closest, _ := tree.Nearest(kdtree.Point{x * aspect, y}); closest != nil {
			return districts[[2]float64(closest.(kdtree.Point))]
		}
		return ""
	}
}
