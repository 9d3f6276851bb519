package qgis

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/output/finding"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/output/palette"
	"github.com/pgsiting/pgsiting/internal/scenario"
)

// QGIS's numbers for the kinds of item in a layout.
const (
	pageItem     = 65638
	mapItem      = 65639
	labelItem    = 65641
	legendItem   = 65642
	scaleBarItem = 65646
)

const (
	mapUUID = "{70677369-7469-6e67-0000-000000000001}"
	// The page's margin, the width of the column beside the map, and the heights above and below it, in millimetres.
	margin, sidebar, header, footer = 10.0, 58.0, 30.0, 8.0
)

// box is a place on the page, in millimetres.
type box struct{ x, y, width, height float64 }

func item(kind int, id string, at box, attributes ...any) *element {
	return tag("LayoutItem", append([]any{
		"type", kind, "id", id, "position", fmt.Sprintf("%g,%g,mm", at.x, at.y), "size", fmt.Sprintf("%g,%g,mm", at.width, at.height),
		"referencePoint", 0, "visibility", 1, "opacity", 1, "zValue", kind - pageItem,
	}, attributes...)...)
}

// font describes a typeface to Qt, which needs a family. Systems that lack this one have a stand-in for it.
func font(name string, points float64, bold bool) *element {
	weight := 50
	if bold {
		weight = 75
	}
	return tag(name, "description", fmt.Sprintf("Arial,%g,-1,5,%d,0,0,0,0,0", points, weight), "style", "")
}

func colour(name string, c palette.Colour) *element {
	r, g, b := c.RGB()
	return tag(name, "red", r, "green", g, "blue", b, "alpha", 255)
}

// literal keeps QGIS from taking any of a text for an expression.
func literal(text string) string { return strings.ReplaceAll(text, "[%", "[\u2060%") }

func textItem(id, text string, at box, points float64, bold bool) *element {
	const left, top = 1, 32
	return item(labelItem, id, at, "labelText", text, "htmlState", 0, "halign", left, "valign", top, "marginX", 0, "marginY", 0).
		with(font("LabelFont", points, bold), colour("FontColor", palette.Ink))
}

// printLayout returns a page with a title, the finding, the map, a legend, a scale bar and the data's
// credit. It is A4, or Letter for readers of miles, and lies on its side.
func (l Legend) printLayout(title string, v view, entries []*element) *element {
	width, height := 297.0, 210.0
	if l.Scale.Miles {
		width, height = 279.4, 215.9
	}
	across := width - 2*margin
	drawn := box{margin, margin + header, across - sidebar, height - 2*margin - header - footer}
	if l.Headline == "" {
		drawn.y, drawn.height = drawn.y-header/2, drawn.height+header/2
	}
	beside := drawn.x + drawn.width + 3
	perMillimetre := max(v.Width()/drawn.width, v.Height()/drawn.height)
	x, y, dx, dy := (v.MinX+v.MaxX)/2, (v.MinY+v.MaxY)/2, perMillimetre*drawn.width/2, perMillimetre*drawn.height/2

	page := item(pageItem, "", box{0, 0, width, height}).with(fill(palette.Paper, 1, palette.Paper, 0).element(0, 0))
	return tag("Layout", "name", "Map", "units", "mm", "printResolution", 300, "worldFileMap", mapUUID).with(
		tag("PageCollection").with(fill(palette.Paper, 1, palette.Paper, 0).element(0, 0), page),
		textItem("Title", literal(title), box{margin, margin, across, 10}, min(18, 1300/float64(max(1, len([]rune(title))))), true),
		textItem("Finding", literal(finding.Unbroken(l.Headline)), box{margin, margin + 10.5, across, header - 11}, min(11, 220/math.Sqrt(float64(1+len(l.Headline)))), false),
		item(mapItem, "Map", drawn, "uuid", mapUUID, "frame", "true", "outlineWidthM", "0.2,mm", "background", "true", "labelMargin", "1,mm", "mapFlags", 0).with(
			colour("FrameColor", palette.Grey), colour("BackgroundColor", palette.Paper),
			tag("Extent", "xmin", x-dx, "ymin", y-dy, "xmax", x+dx, "ymax", y+dy)),
		legendOf(box{beside, drawn.y, sidebar - 3, drawn.height - 18}, entries),
		l.scaleBar(box{beside, drawn.y + drawn.height - 12, sidebar - 3, 12}, perMillimetre*v.metres, perMillimetre),
		textItem("Credit", l.creditText(), box{margin, drawn.y + drawn.height + 2, across, footer}, 7.5, false),
	)
}

// creditText adds the base map's credit while that is ticked.
func (l Legend) creditText() string {
	text := "Made with pgsiting."
	if l.Credit != "" {
		text = "Data: " + literal(l.Credit) + ". " + text
	}
	return fmt.Sprintf("%s[%% if(array_contains(map_get(item_variables('Map'), 'map_layer_ids'), %s), %s, '') %%]",
		text, quoted(baseMapID), quoted(" Base map "+scenario.OpenStreetMapCredit+"."))
}

// legendOf lists only the classes that the map draws.
func legendOf(at box, entries []*element) *element {
	style := func(name string, points float64, bold bool, top float64) *element {
		return tag("style", "name", name, "alignment", 1, "marginTop", top, "marginLeft", map[bool]int{true: 2}[name == "symbolLabel"]).with(font("styleFont", points, bold))
	}
	return item(legendItem, "Legend", at, "map_uuid", mapUUID, "legendFilterByMap", 1, "resizeToContents", 1, "title", "", "columnCount", 1, "boxSpace", 0,
		"symbolWidth", 7, "symbolHeight", 3.6, "maxSymbolSize", 6, "fontColor", palette.Ink.String(), "background", "false").with(
		tag("styles").with(style("title", 10, true, 0), style("group", 9, true, 3), style("subgroup", 9, true, 3.5), style("symbol", 8.5, false, 1.6), style("symbolLabel", 8.5, false, 1.6)),
		tag("layer-tree-group").with(entries...))
}

// scaleBar has two round segments. A millimetre of the map is so many metres, if that is known, and so many map units.
func (l Legend) scaleBar(at box, metres, units float64) *element {
	unitType, symbol, perMillimetre := "km", "km", metres/1000
	switch {
	case metres == 0:
		unitType, symbol, perMillimetre = "<unknown>", "units", units
	case l.Scale.Miles:
		unitType, symbol, perMillimetre = "mi", "mi", metres/scenario.MetresPerMile
	case metres < 50:
		unitType, symbol, perMillimetre = "meters", "m", metres
	}
	const fitWidth = 1
	return item(scaleBarItem, "Scale bar", at, "mapUuid", mapUUID, "style", "Line Ticks Up", "unitType", unitType, "unitLabel", symbol, "numMapUnitsPerScaleBarUnit", 1,
		"numSegments", 2, "numSegmentsLeft", 0, "segmentSizeMode", fitWidth, "minBarWidth", 22, "maxBarWidth", 42,
		"numUnitsPerSegment", measure.RoundStep("", 10*cmp.Or(perMillimetre, 1)), "height", 2, "labelBarSpace", 1.2, "boxContentSpace", 0.5, "outlineWidth", 0.3).with(
		tag("text-style", "fontSize", 8, "fontSizeUnit", "Point", "textColor", rgba(palette.Ink, 1), "textOpacity", 1, "multilineHeight", 1))
}

// printedEntry returns the properties of a layer's entry in the printed legend, or nil if it has none.
// Demand, streets and bands share their colours, which are explained once.
func (l Legend) printedEntry(layer styled, all []styled) *element {
	options := tag("Option", "type", "Map")
	set := func(name, value string) { options.with(tag("Option", "type", "QString", "name", name, "value", value)) }
	hasStreets := slices.ContainsFunc(all, func(other styled) bool { return other.Suffix == "streets" })
	switch {
	case layer.Geometry == "":
		return nil
	case len(l.Stations) == 0: // It is no run.
	case layer.Suffix == "allocations", layer.Suffix == "bands" && !l.OnTime && l.Bands == len(l.Scale.Thresholds):
		return nil
	case layer.Suffix == "bands" && !l.OnTime:
		set("legend/node-order", fmt.Sprint(l.Bands))
		set("legend/title-style", "hidden")
		set(fmt.Sprint("legend/label-", l.Bands), "land over "+l.Scale.Words(l.Scale.Thresholds[l.Bands-1]))
	case layer.Suffix == "areas":
		set("legend/title-style", "hidden")
	case layer.Suffix == "streets" && !l.OnTime:
		set("legend/title-label", finding.Capital(l.Scale.Noun()))
		// A street's own width is too thin to show its colour.
		for band, class := range l.bands("", func(c palette.Colour) symbol { return line(1.4, c, 1) }) {
			swatch, _ := class.symbol.element(0, 0).document() // An element always encodes.
			set(fmt.Sprint("legend/custom-symbol-", band), swatch)
		}
	case layer.Suffix == "demand" && hasStreets && !l.OnTime:
		first := len(l.Scale.Thresholds) + 1
		set("legend/node-order", fmt.Sprintf("%d,%d", first, first+1))
		set("legend/title-style", "hidden")
	}
	return tag("customproperties").with(options)
}
