package catalog

import (
	"math"

	"github.com/pgsiting/pgsiting/internal/db"
)

// NearAntimeridian reports whether the extent comes within 10 degrees of longitude 180.
func (e Extent) NearAntimeridian() bool {
	return e.SRID != 0 && !e.Empty && (e.Box.XMin < -170 || e.Box.XMax > 170)
}

// BothSides reports whether the extent has longitudes in the far west and in the far east.
func (e Extent) BothSides() bool { return e.SRID != 0 && e.Box.XMin < -90 && e.Box.XMax > 90 }

// Eastward is a shape in degrees with its far western longitudes counted on from 180, so that -179 is 181.
func Eastward(shape db.Fragment) db.Fragment {
	return db.Fragment(db.SQL("catalog.eastward", db.Parts{"shape": shape}))
}

// Unbroken is Eastward for only a shape that is drawn across longitude 180, and so seems to go round the world.
func Unbroken(shape db.Fragment) db.Fragment {
	return db.Fragment(db.SQL("catalog.unbroken", db.Parts{"shape": shape}))
}

// LongitudeNear returns a longitude, give or take a whole turn, within 180 degrees of another.
func LongitudeNear(longitude, other float64) float64 {
	if math.Abs(longitude-other) > 180 {
		return longitude - math.Copysign(360, longitude-other)
	}
	return longitude
}
