package qgis

import (
	"fmt"
	"slices"

	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/output/palette"
	"github.com/pgsiting/pgsiting/internal/output/publish"
	"github.com/pgsiting/pgsiting/internal/scenario"
)

// responseStyle styles the layers of calls that were played. That of single calls is not put on the screen unasked.
func (l Legend) responseStyle(layer publish.Layer) (style layerStyle, found bool) {
	switch {
	case layer.Suffix == "calls":
		seconds := Legend{Scale: measure.Scale{Unit: scenario.CostSeconds}, Within: 2}
		for _, factor := range []float64{0.8, 1, 1.2, 1.6} {
			seconds.Scale.Thresholds = append(seconds.Scale.Thresholds, factor*l.ResponseWithin)
		}
		size := dotSize(layer.Rows, 24, 2.4)
		classes := seconds.bands(`"response"`, func(c palette.Colour) symbol { return dot(size, c) })
		none := class{"no arrival", `"response" IS NULL`, dot(size, palette.Faint)}
		return layerStyle{title: "Replayed calls by response time", renderer: rules(slices.Insert(classes, 0, none)...), height: 78, hidden: true}, true
	case layer.Suffix == "units" && hasColumn(layer, "utilisation"):
		return layerStyle{title: "Units by utilisation", renderer: utilisationRules(), labeling: labels(`concat("label", ': ' || round(100 * "utilisation") || '%')`, 7.5, true), height: 89}, true
	}
	return style, false
}

// utilisationRules draws a busier unit as a larger and darker disc, and under the others, since several may share a station.
func utilisationRules() *element {
	limits := []float64{0.05, 0.1, 0.2, 0.3}
	var classes []class
	for k := len(limits); k >= 0; k-- {
		c := class{symbol: marker("circle", 5+1.3*float64(k), palette.Amount(k, len(limits)+1), palette.Paper, 0.25)}
		switch k {
		case len(limits):
			c.label, c.match = fmt.Sprintf("busy over %.0f%%", 100*limits[k-1]), fmt.Sprintf(`"utilisation" > %g`, limits[k-1])
		case 0:
			c.label, c.match = fmt.Sprintf("up to %.0f%%", 100*limits[k]), fmt.Sprintf(`"utilisation" <= %g`, limits[k])
		default:
			c.label, c.match = fmt.Sprintf("%.0f to %.0f%%", 100*limits[k-1], 100*limits[k]), fmt.Sprintf(`"utilisation" > %g AND "utilisation" <= %g`, limits[k-1], limits[k])
		}
		classes = append(classes, c)
	}
	return rules(append(classes, class{"out of service", `"utilisation" IS NULL`, marker("circle", 4, palette.Faint, palette.Paper, 0.25)})...)
}
