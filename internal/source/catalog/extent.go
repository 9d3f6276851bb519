package catalog

import (
	"fmt"
	"math"

	"github.com/pgsiting/pgsiting/internal/fault"
)

// Box is a bounding box.
type Box struct{ XMin, YMin, XMax, YMax float64 }

// Extent says where a table lies.
type Extent struct {
	// Field and Table name it in messages.
	Field, Table string
	SRID         int
	// Degrees says that the SRID is one of longitudes and latitudes.
	Degrees bool
	// Box is in WGS 84 degrees, or at SRID 0 in the table's own units.
	Box Box
	// Empty is set if no row has a geometry. SRID and Box then mean nothing.
	Empty bool
}

func (e *Extent) extend(b Box) {
	if !e.Empty {
		b = Box{min(b.XMin, e.Box.XMin), min(b.YMin, e.Box.YMin), max(b.XMax, e.Box.XMax), max(b.YMax, e.Box.YMax)}
	}
	e.Box, e.Empty = b, false
}

// Comparable returns an error if only one of two tables has an SRID.
func (e Extent) Comparable(other Extent) error {
	if e.Empty || other.Empty || (e.SRID == 0) == (other.SRID == 0) {
		return nil
	}
	if e.SRID != 0 {
		e, other = other, e
	}
	return fault.Input("%s: %s has SRID 0, but %s has SRID %d; give the SRID of its coordinates in %[1]s.srid", e.Field, e.Table, other.Table, other.SRID)
}

// Meets checks that a table can be used with another: that they are Comparable, and in the same
// part of the world. Tables need not touch, as a station may stand outside the town that it
// serves; a gap wider than either table gives a warning, and a far wider one an error.
func (e Extent) Meets(other Extent) (warnings []fault.Warning, err error) {
	if err := e.Comparable(other); err != nil || e.Empty || other.Empty {
		return nil, err
	}
	size := max(e.diagonal(), other.diagonal())
	gap := e.gap(e.Box, other.Box)
	far, absurd, unit := max(size, 10), max(2*size, 200), "km"
	if e.SRID == 0 {
		far, absurd, unit = 10*size, 1000*size, "units"
	}
	if gap <= far || size == 0 && e.SRID == 0 {
		return nil, nil
	}
	mend := fmt.Sprintf("check for a wrong SRID (they have %d and %d) or swapped axes", e.SRID, other.SRID)
	if swapped := (Box{e.Box.YMin, e.Box.XMin, e.Box.YMax, e.Box.XMax}); e.gap(swapped, other.Box) <= far {
		mend = "one of them seems to have swapped axes (mend it with ST_FlipCoordinates), or else a wrong SRID"
	}
	message := fmt.Sprintf("%s: %s (around %s) and %s (around %s) do not overlap, and lie %.0f %s apart; %s",
		e.Field, e.Table, e.Centre(), other.Table, other.Centre(), gap, unit, mend)
	if gap > absurd && size > 0 {
		return nil, fault.Input("%s", message)
	}
	return []fault.Warning{fault.TablesApart.Warning("%s", message)}, nil
}

// Centre words the middle of the extent, x first.
func (e Extent) Centre() string {
	return fmt.Sprintf("%.2f, %.2f", (e.Box.XMin+e.Box.XMax)/2, (e.Box.YMin+e.Box.YMax)/2)
}

func (e Extent) diagonal() float64 {
	return e.length(e.Box.XMax-e.Box.XMin, e.Box.YMax-e.Box.YMin)
}

func (e Extent) gap(a, b Box) float64 {
	across := func(shift float64) float64 { return max(0, a.XMin+shift-b.XMax, b.XMin-a.XMax-shift) }
	dx := across(0)
	if e.SRID != 0 {
		dx = min(dx, across(360), across(-360))
	}
	return e.length(dx, max(0, a.YMin-b.YMax, b.YMin-a.YMax))
}

// length is rough: kilometres near the extent, or plain units at SRID 0.
func (e Extent) length(dx, dy float64) float64 {
	if e.SRID == 0 {
		return math.Hypot(dx, dy)
	}
	const kmPerDegree = 111.2
	return kmPerDegree * math.Hypot(dx*math.Cos((e.Box.YMin+e.Box.YMax)/2*math.Pi/180), dy)
}

// Gap returns how far a point lies outside the extent, and how far it may before it is taken for a mistake.
func (e Extent) Gap(x, y float64) (gap, far float64, unit string) {
	gap = e.gap(Box{x, y, x, y}, e.Box)
	switch {
	case e.SRID != 0:
		return gap, max(e.diagonal(), 50), "km"
	case e.diagonal() == 0:
		return gap, math.Inf(1), "units"
	}
	return gap, 10 * e.diagonal(), "units"
}
