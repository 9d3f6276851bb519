package qgis

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/output/finding"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/output/palette"
	"github.com/pgsiting/pgsiting/internal/output/publish"
	"github.com/pgsiting/pgsiting/internal/output/servicearea"
)

// Legend is what the styles of a run or a comparison need to know. Other results leave it empty.
type Legend struct {
	Scale measure.Scale
	// Within is how many of the bands meet the goal, if there is one. The layer of bands has only the
	// first Bands of the thresholds.
	Within, Bands int
	Stations      []Station
	// Title, Headline and Credit go on the print layout, and WeightNoun names the demand.
	Title, Headline, Credit, WeightNoun string
	// Demands and Sites count the points, which are drawn smaller where they are many.
	Demands, Sites int
	// OnTime has the demand drawn by its chance of being reached in time.
	OnTime bool
	// ResponseWithin is the seconds that played calls are on time within.
	ResponseWithin float64
	// Scored has the candidates drawn by their suitability.
	Scored bool
	// ForceLeads has the demand drawn by how soon it has its force, and UnitsChange shows the units that do not stay.
	ForceLeads, UnitsChange bool
	// Frame is what the project shows. If it is nil, the project fits the layers.
	Frame *servicearea.Frame
}

// Station is an open station.
type Station struct {
	Role, Key, Label string
	Colour           palette.Colour
}

// layerStyle is how a layer appears.
type layerStyle struct {
	title              string
	renderer, labeling *element
	// height orders the project's layers, the greatest on top. A hidden layer starts unticked.
	height int
	hidden bool
}

func hasColumn(layer publish.Layer, name string) bool {
	return slices.ContainsFunc(layer.Columns, func(c publish.Column) bool { return c.Name == name })
}

func hasLayer(result publish.Result, suffix string) bool {
	return slices.ContainsFunc(result.Layers, func(layer publish.Layer) bool { return layer.Suffix == suffix })
}

// styleOf styles the layers of runs by what they are, and any other by the columns that it has.
func (l Legend) styleOf(ctx context.Context, tx pgx.Tx, result publish.Result, layer publish.Layer) (layerStyle, error) {
	if layer.Geometry == "" {
		return layerStyle{title: titleOf(result, layer), hidden: true}, nil
	}
	if result.Kind == publish.Run || result.Kind == publish.Comparison {
		noun, demand := l.Scale.Noun(), literal(finding.Capital(cmp.Or(l.WeightNoun, "demand")))
		if style, found := l.responseStyle(layer); found {
			return style, nil
		}
		if style, found := moveUpStyle(layer); found {
			return style, nil
		}
		if style, found := l.fleetStyle(layer); found {
			return style, nil
		}
		switch layer.Suffix {
		case "stations":
			return layerStyle{"Stations", l.stationRules(), l.stationLabels(), 90, false}, nil
		case "alternatives":
			return alternativesStyle(), nil
		case "change":
			return layerStyle{"Who gains and who loses", l.changeRules(), nil, 80, result.Kind == publish.Run}, nil
		case "demand":
			if l.OnTime {
				late := lateClasses(`1 - "on_time_chance"`, func(c palette.Colour) symbol { return dot(dotSize(l.Demands, 17, 2.6), c) })
				return layerStyle{demand + " by the chance of being late", rules(late...), nil, 70, l.ForceLeads}, nil
			}
			return layerStyle{demand + " by " + noun, l.demandRules(layer, hasLayer(result, "streets")), nil, 70, l.ForceLeads}, nil
		case "allocations":
			return layerStyle{"Allocations", l.byStation(func(c palette.Colour) symbol { return line(0.12, c, 0.5) }), nil, 60, true}, nil
		case "streets":
			return layerStyle{"Streets by " + noun, l.streetRules(), nil, 50, l.ForceLeads}, nil
		case "districts":
			return layerStyle{"Districts by 90th percentile", l.districtRules(), labels(`"label"`, 8, false), 40, true}, nil
		case "bands":
			return layerStyle{"Bands of " + noun, l.bandRules(), nil, 30, l.OnTime || l.ForceLeads}, nil
		case "areas":
			outline := rules(class{"First-due district", "", fill(palette.Paper, 0, palette.Ink.Toward(palette.Paper, 0.15), 0.25)})
			return layerStyle{"First-due districts", outline, nil, 75, false}, nil
		}
	}
	if style, found := performanceStyle(result, layer); found {
		return style, nil
	}
	style, err := generalStyle(ctx, tx, result, layer)
	// These layers show single calls, which a project does not put on the screen unasked.
	style.hidden = hasColumn(layer, "left_out_of") || hasColumn(layer, "service_minutes")
	return style, err
}

func titleOf(result publish.Result, layer publish.Layer) string {
	if layer.Suffix == "" {
		return result.Name
	}
	return finding.Capital(strings.ReplaceAll(layer.Suffix, "_", " "))
}

// stationLabels names the stations. One of today's that has no name is "Station 7", without its
// street; where they are many it is just "7", and the type is smaller.
func (l Legend) stationLabels() *element {
	const crowd = 16
	short, points := `concat('Station ', "site_id")`, 9.0
	if len(l.Stations) > crowd {
		short, points = `concat("site_id")`, 7.5
	}
	const (
		bare       = `"label" = concat("site_id")`
		withStreet = `left("label", length(concat("site_id")) + 14) = concat('Station ', "site_id", ' near ')`
	)
	return labels(fmt.Sprintf(`CASE WHEN "role" = 'STATION' THEN if(%s OR %s, %s, "label") WHEN "units" > 0 THEN if(%[1]s, 'Candidate ', '') || "label" END`,
		bare, withStreet, short), points, true)
}

// dotSize shrinks from largest, in millimetres, as the points grow many.
func dotSize(points int, scale, largest float64) float64 {
	return math.Round(100*min(largest, scale/math.Cbrt(float64(max(points, 1))))) / 100
}

func (l Legend) stationRules() *element {
	square := dotSize(len(l.Stations), 8.5, 3.6)
	return rules(append(l.candidateClasses(),
		class{"Closed already", `"change" = 'STAYS_CLOSED'`, marker("cross2", 2.4, palette.Grey, palette.Grey, 0.5)},
		class{"Existing station", `"change" = 'KEPT'`, marker("square", square, palette.Existing, palette.Paper, square/8)},
		class{"Reopened station", `"change" = 'REOPENED'`, marker("square", 4.2, palette.New, palette.Ink, 0.45)},
		class{"Closed station", `"change" = 'CLOSED'`, marker("cross_fill", 1.3*square, palette.Paper, palette.Ink, 0.35).turned(45)},
		class{"New station", `"role" = 'CANDIDATE' AND "units" > 0`, marker("star", 2*square, palette.New, palette.Ink, 0.45)},
	)...)
}

// bands returns a class for each band of the cost that an expression gives.
func (l Legend) bands(cost string, draw func(palette.Colour) symbol) []class {
	var classes []class
	for band := range len(l.Scale.Thresholds) + 1 {
		from, to := l.Scale.Bounds(band)
		match := fmt.Sprintf("%s > %g AND %[1]s <= %[3]g", cost, from, to)
		if math.IsInf(to, 1) {
			match = fmt.Sprintf("%s > %g", cost, from)
		} else if band == 0 {
			match = fmt.Sprintf("%s <= %g", cost, to)
		}
		classes = append(classes, class{l.Scale.Label(band), match, draw(palette.BandAbout(band, len(l.Scale.Thresholds), l.Within))})
	}
	return classes
}

// demandRules colours all that is reached by its cost, within the cutoff or not. Dots are small among streets.
func (l Legend) demandRules(layer publish.Layer, amongStreets bool) *element {
	size := dotSize(l.Demands, 17, 2.6)
	mark := min(2.4*size, 3.2)
	if amongStreets {
		size = dotSize(l.Demands, 10, 1.6)
	}
	// With no measures, the cost beyond the cutoff is not known.
	cost, coloured, missed := `"cost"`, `"reason" IS NULL`, "Unserved"
	if hasColumn(layer, "first_cost") {
		cost, coloured, missed = `"first_cost"`, `"service" IN ('SERVED', 'TOO_FAR') AND "first_cost" IS NOT NULL`, "Never reached, or turned away"
	}
	classes := l.bands(cost, func(c palette.Colour) symbol { return dot(size, c) })
	for i := range classes {
		classes[i].match += " AND " + coloured
	}
	return rules(append(classes,
		class{"Partly served", `"cost" IS NOT NULL AND NOT (` + coloured + ")", marker("diamond", mark, palette.Paper, palette.Alert, mark/10)},
		class{missed, `"cost" IS NULL AND NOT (` + coloured + ")", marker("diamond", mark, palette.Alert, palette.Paper, mark/14)})...)
}

// bandRules tints the land. If the streets have several colours within its last band, that has none of them.
func (l Legend) bandRules() *element {
	classes := l.bands(`coalesce("cost_to", 1e308)`, func(c palette.Colour) symbol { return fill(c, 0.32, c, 0) })[:l.Bands+1]
	own := measure.Scale{Unit: l.Scale.Unit, Thresholds: l.Scale.Thresholds[:l.Bands], Miles: l.Scale.Miles}
	classes[l.Bands].label, classes[l.Bands].match = own.Label(l.Bands), `"cost_to" IS NULL`
	if l.Bands < len(l.Scale.Thresholds) {
		classes[l.Bands].symbol = fill(palette.Beyond, 0.32, palette.Beyond, 0)
	}
	return rules(classes...)
}

func (l Legend) streetRules() *element {
	classes := l.bands(`"cost"`, func(c palette.Colour) symbol { return line(0.18, c, 1) })
	return rules(append(classes, class{"street not reached", `"cost" IS NULL`, line(0.15, palette.Grey, 0.7)})...)
}

func (l Legend) districtRules() *element {
	classes := l.bands(`"p90"`, func(c palette.Colour) symbol { return fill(c, 0.6, palette.Paper, 0.5) })
	return rules(append(classes, class{"No demand, or not reached", `"p90" IS NULL`, fill(palette.Faint, 0.6, palette.Paper, 0.5)})...)
}

func (l Legend) changeRules() *element {
	step, _ := l.Scale.Bounds(1)
	var classes []class
	for _, way := range []struct {
		effect                    measure.Effect
		word, served, free, shape string
		colour                    palette.Colour
	}{{measure.Gain, "Gains", "More served", "More often a unit free", "circle", palette.Gain}, {measure.Loss, "Loses", "Less served", "Less often a unit free", "triangle", palette.Loss}} {
		is := fmt.Sprintf(`"effect" = '%s' AND "cause" = `, way.effect)
		shifts := is + `'COST' AND coalesce(abs("saved"), 1e308)`
		classes = append(classes,
			class{way.word + " up to " + l.Scale.Words(step), fmt.Sprintf("%s <= %g", shifts, step), marker(way.shape, 1.2, way.colour.Toward(palette.Paper, 0.6), 0, 0)},
			class{way.word + " more", fmt.Sprintf("%s > %g", shifts, step), marker(way.shape, 1.4, way.colour.Toward(palette.Paper, 0.2), 0, 0)},
			class{way.free, is + `'AVAILABILITY'`, marker(way.shape, 1.4, palette.Paper, way.colour, 0.3)},
			class{way.served, is + `'SERVICE'`, marker(way.shape, 1.8, way.colour.Toward(palette.Ink, 0.4), palette.Paper, 0.1)})
	}
	return rules(classes...)
}

func (l Legend) byStation(draw func(palette.Colour) symbol) *element {
	var classes []class
	for _, s := range l.Stations {
		classes = append(classes, class{s.Label, s.Role + " " + s.Key, draw(s.Colour)})
	}
	return categories(`concat("role", ' ', "site_id")`, append(classes, class{"Other", "", draw(palette.Grey)})...)
}

// generalStyle colours a layer by its kinds of row or by its main quantity, as its rows now are.
func generalStyle(ctx context.Context, tx pgx.Tx, result publish.Result, layer publish.Layer) (layerStyle, error) {
	geometry := string(layer.Geometry)
	style := layerStyle{title: titleOf(result, layer), renderer: rules(class{"", "", plain(geometry, palette.Gain)}), height: 10}
	if strings.Contains(geometry, "Point") {
		style.height = 85
	}
	parts := db.Parts{"table": db.Ident(db.ResultsSchema, publish.TableName(result.Name, layer.Suffix))}
	has := func(name string) bool { parts["column"] = db.Ident(name); return hasColumn(layer, name) }
	var classes []class
	switch {
	case slices.ContainsFunc([]string{"problem", "kind", "reason"}, has):
		var kinds []string
		if err := tx.QueryRow(ctx, db.SQL("qgis.kinds", parts)).Scan(&kinds); err != nil {
			return style, err
		}
		for i, kind := range kinds {
			draw := plain(geometry, palette.Category(i))
			if draw.kind == "marker" {
				draw = marker([]string{"circle", "triangle", "square", "diamond"}[i%4], 2.8, palette.Category(i), palette.Paper, 0.25)
			}
			classes = append(classes, class{strings.ToLower(strings.ReplaceAll(kind, "_", " ")), kind, draw})
		}
		style.renderer = categories(string(parts["column"]), append(classes, class{"other", "", plain(geometry, palette.Grey)})...)
	case slices.ContainsFunc([]string{"score", "weight", "share"}, has):
		var tops []float64
		if err := tx.QueryRow(ctx, db.SQL("qgis.quantiles", parts)).Scan(&tops); err != nil {
			return style, err
		}
		if tops = slices.Compact(tops); len(tops) < 2 {
			break
		}
		amounts := Legend{Scale: measure.Scale{Thresholds: tops[:len(tops)-1]}}
		classes = amounts.bands(string(parts["column"]), func(palette.Colour) symbol { return symbol{} })
		for i := range classes {
			classes[i].symbol = plain(geometry, palette.Amount(i, len(classes)))
		}
		style.renderer = rules(append(classes, class{"none", string(parts["column"]) + " IS NULL", plain(geometry, palette.Grey)})...)
		style.title += " by " + strings.Trim(string(parts["column"]), `"`)
	}
	return style, nil
}

// into adds the renderer and labels to a style's or a project layer's element.
func (l layerStyle) into(e *element) *element {
	if l.labeling != nil {
		e.Attrs = append(e.Attrs, tag("", "labelsEnabled", 1).Attrs...)
		e.with(l.labeling)
	}
	if l.renderer != nil {
		e.with(l.renderer)
	}
	return e
}
