package qgis

import (
	"fmt"

	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/output/palette"
	"github.com/pgsiting/pgsiting/internal/output/publish"
)

// fleetStyle styles the layers of a run with a fleet.
func (l Legend) fleetStyle(layer publish.Layer) (style layerStyle, found bool) {
	switch {
	case layer.Suffix == "forces":
		return layerStyle{title: "The whole force", renderer: l.forceRules(hasColumn(layer, "before_force_cost")), height: 72, hidden: !l.ForceLeads}, true
	case layer.Suffix == "unit_moves":
		return layerStyle{title: "Units that move", renderer: rules(class{"Move", "", line(0.7, palette.Ink, 1)}), height: 88, hidden: layer.Rows == 0}, true
	case layer.Suffix == "units" && hasColumn(layer, "change"):
		ring := func(colour palette.Colour) symbol { return marker("circle", 6, colour, palette.Ink, 0.4) }
		changed := rules(
			class{"New unit", `"change" = 'ADDED'`, ring(palette.New)}, class{"Unit that has moved", `"change" = 'MOVED'`, ring(palette.Paper)},
			class{"Unit out of service", `"change" = 'REMOVED'`, ring(palette.Grey)},
			class{"Unit that stays", `"change" = 'STAYS'`, dot(1.6, palette.Existing)})
		return layerStyle{title: "Units", renderer: changed, labeling: labels(`if("change" <> 'STAYS', "label", NULL)`, 8, true), height: 89, hidden: !l.UnitsChange}, true
	}
	return style, false
}

// forceRules colours each demand by its chief force's cost against the limit, and marks what a plan brings within it or takes out.
func (l Legend) forceRules(compared bool) *element {
	const inTime, wasInTime = `coalesce("force_cost" <= "force_within", false)`, `coalesce("before_force_cost" <= "force_within", false)`
	size, same := dotSize(l.Demands, 17, 2.6), `"chief"`
	var classes []class
	if compared {
		same += " AND (" + inTime + ") = (" + wasInTime + ")"
		classes = []class{
			{"in time, and late today", `"chief" AND ` + inTime + " AND NOT " + wasInTime, marker("square", 1.3*size, palette.Paper, palette.Gain, size/4)},
			{"late, and in time today", `"chief" AND ` + wasInTime + " AND NOT " + inTime, marker("triangle", 1.6*size, palette.Alert, palette.Paper, 0)},
		}
	}
	for k, label := range measure.LateByLabels {
		match := same + ` AND "force_cost" IS NOT NULL`
		if k > 0 {
			match += fmt.Sprintf(` AND "force_cost" > %g * "force_within"`, measure.LateBy[k-1])
		}
		if k < len(measure.LateBy) {
			match += fmt.Sprintf(` AND "force_cost" <= %g * "force_within"`, measure.LateBy[k])
		}
		classes = append(classes, class{label, match, dot(size, palette.Force(k))})
	}
	return rules(append(classes, class{"never has it", same + ` AND "force_cost" IS NULL`, dot(size, palette.Force(len(measure.LateByLabels)))})...)
}
