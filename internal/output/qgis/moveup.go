package qgis

import (
	"github.com/pgsiting/pgsiting/internal/output/palette"
	"github.com/pgsiting/pgsiting/internal/output/publish"
)

// moveUpStyle styles the layers of a move-up. They lie on the stations, and so start hidden.
func moveUpStyle(layer publish.Layer) (style layerStyle, found bool) {
	ring := marker("circle", 6, palette.Paper, palette.Ink, 0.4)
	switch layer.Suffix {
	case "compliance":
		return layerStyle{"Posts in the order of filling", rules(class{"Post", `"added"`, ring}), labels(`if("added", "free_units", NULL)`, 9, true), 92, true}, true
	case "shift_posts":
		return layerStyle{"Posts by shift", rules(class{"Post", "", ring}), labels(`concat("shift", ': ', "label")`, 8, true), 91, true}, true
	case "shift_moves":
		return layerStyle{"Moves at the start of a shift", rules(class{"Move", "", line(0.7, palette.Ink, 1)}), nil, 87, true}, true
	}
	return style, false
}
