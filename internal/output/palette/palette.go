// Package palette holds the colours that QGIS styles and reports share. None of its scales sets red
// against green, and shapes differ wherever colours carry a category.
package palette

import (
	"fmt"
	"math"
)

// Colour is 0xRRGGBB.
type Colour uint32

// The fixed colours.
const (
	Ink      Colour = 0x1f2933
	Paper    Colour = 0xffffff
	Grey     Colour = 0x8a939c
	Faint    Colour = 0xcfd4d9
	Existing Colour = 0x1f2933
	New      Colour = 0xffd400
	Alert    Colour = 0xc4104b
	Beyond   Colour = 0xc4b5a2
	Gain     Colour = 0x2166ac
	Loss     Colour = 0xd95f02
)

// RGB returns the colour's parts.
func (c Colour) RGB() (r, g, b uint8) { return uint8(c >> 16), uint8(c >> 8), uint8(c) }

func (c Colour) String() string { return fmt.Sprintf("#%06x", uint32(c)) }

// Toward mixes in a share of another colour.
func (c Colour) Toward(other Colour, share float64) Colour {
	var mixed Colour
	for shift := 0; shift < 24; shift += 8 {
		from, to := float64(c>>shift&0xff), float64(other>>shift&0xff)
		mixed |= Colour(math.Round(from+(to-from)*share)) << shift
	}
	return mixed
}

func along(stops []Colour, step, steps int) Colour {
	at := float64(step*(len(stops)-1)) / float64(max(steps-1, 1))
	from := min(int(at), len(stops)-2)
	return stops[from].Toward(stops[from+1], at-float64(from))
}

// Band colours a band of travel cost, from blue through sand to orange. The band past the last of
// the thresholds is brown.
func Band(band, thresholds int) Colour {
	if band >= thresholds {
		return 0x8c4a2f
	}
	return along([]Colour{0x1f3f8f, 0x2f86c4, 0x6cc5cf, 0xe9c45a, 0xee8a2b}, band, thresholds)
}

// BandAbout colours a band where the first so many meet a goal: those in blues, from dark to light,
// and the rest from sand to brown. With none that do, it is Band.
func BandAbout(band, thresholds, within int) Colour {
	switch {
	case within == 0:
		return Band(band, thresholds)
	case band >= within && within == thresholds:
		return 0xee8a2b
	case band >= within:
		return along([]Colour{0xeebc3c, 0xe8772b, 0x8c3a2a}, band-within, thresholds+1-within)
	case within == 1:
		return 0x2f86c4
	}
	return along([]Colour{0x1f3f8f, 0x2f86c4, 0x62c3cc}, band, within)
}

// LateShares are the upper ends of the classes in which a map shows the share of calls that were
// late.
var LateShares = []float64{0.05, 0.1, 0.2, 0.35, 0.5}

// Late colours a class of LateShares: blue up to a tenth, and from sand to brown beyond.
func Late(class int) Colour {
	return []Colour{0x5b9bd0, 0xb7d6ea, 0xf3dc8e, 0xf0a04b, 0xc9582b, 0x6e2c1c}[class]
}

// LateLabel words a class of LateShares.
func LateLabel(class int) string {
	switch class {
	case 0:
		return fmt.Sprintf("up to %.0f%% late", 100*LateShares[0])
	case len(LateShares):
		return fmt.Sprintf("over %.0f%%", 100*LateShares[class-1])
	}
	return fmt.Sprintf("%.0f to %.0f%%", 100*LateShares[class-1], 100*LateShares[class])
}

// Force colours a class of how soon a force arrives: two blues for in time, two browns for late, and then never.
func Force(class int) Colour { return []Colour{0x2f86c4, 0x8fcbd8, 0xeebc3c, 0xc9582b, Ink}[class] }

// Amount colours one of several classes of a quantity, from light to dark.
func Amount(class, classes int) Colour {
	return along([]Colour{0xb9dfc9, 0x5fbcc6, 0x2f86c4, 0x1c2f7c}, class, classes)
}

// Categories is the number of colours that Category has.
const Categories = 9

// Category returns one of Paul Tol's "muted" colours, which colour-blind readers can tell apart.
func Category(i int) Colour {
	return [Categories]Colour{0x332288, 0xcc6677, 0x44aa99, 0xddcc77, 0x88ccee, 0x882255, 0x117733, 0x999933, 0xaa4499}[i%Categories]
}
