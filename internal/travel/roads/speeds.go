package roads

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

const kmPerMile = scenario.MetresPerMile / 1000

// speedColumns are what centrelines' speeds come from.
type speedColumns struct {
	settings *scenario.Centrelines
	// names and speeds have an entry for each period.
	names   []string
	speeds  []*[]string
	classes *[]string
	// metres has each row's length on the ellipsoid.
	metres *[]float64
	// byClass is keyed in lower case, and in the settings' unit.
	byClass map[string]float64
}

func (r *reader) selectSpeeds(ctx context.Context, s *rowReader, c *scenario.Centrelines) (*speedColumns, error) {
	length := "ST_Length(" + r.layer.In(catalog.WGS84) + "::geography)"
	if r.SRID == 0 {
		length = "ST_Length(" + r.layer.In(0) + ")"
	}
	columns := &speedColumns{settings: c, metres: s.Number(length, 0), byClass: map[string]float64{}}
	for p, period := range r.periods {
		name := cmp.Or(period.Speed, c.Speed)
		if name == "" && c.Class == "" && c.SpeedKph == nil {
			return nil, r.layer.Fault("speedKph", "has no speeds; give speedKph, a speed column, a class column with classSpeeds, or a cost column")
		}
		look := func() (*[]string, error) { return r.selectText(s, "speed", name) }
		speeds, err := look()
		if err != nil && period.Speed != "" {
			_, err = inPeriod(p, "speed", look)
		}
		if err != nil {
			return nil, err
		}
		columns.names, columns.speeds = append(columns.names, name), append(columns.speeds, speeds)
	}
	var err error
	if columns.classes, err = r.selectText(s, "class", c.Class); err != nil {
		return nil, err
	}
	if c.ClassTable != nil {
		err = r.readClasses(ctx, c.ClassTable, columns.byClass)
	}
	for _, class := range c.ClassSpeeds {
		columns.byClass[strings.ToLower(strings.TrimSpace(string(class.Class)))] = class.Speed
	}
	return columns, err
}

func (r *reader) readClasses(ctx context.Context, settings *scenario.ClassTable, byClass map[string]float64) error {
	table, err := r.tables.Resolve(ctx, r.layer.Field+".classTable", settings.Rows)
	if err != nil {
		return err
	}
	class, err := table.Column("class", cmp.Or(settings.Class, "class"))
	if err != nil {
		return err
	}
	speed, err := table.Amount(ctx, "speed", cmp.Or(settings.Speed, "speed"), class.Text()+" IS NOT NULL")
	if err != nil {
		return err
	}
	var s rowReader
	classes, speeds := s.Text(class.Text()), s.Number(speed, 0)
	if _, err := s.read(ctx, r.tables.Tx, table, false); err != nil {
		return err
	}
	for k, class := range *classes {
		class = strings.ToLower(strings.TrimSpace(class))
		if earlier, ok := byClass[class]; ok && earlier != (*speeds)[k] {
			return table.Fault("class", "gives class %q the speeds %g and %g; keep one", class, earlier, (*speeds)[k])
		}
		if class != "" {
			byClass[class] = (*speeds)[k]
		}
	}
	return nil
}

// speeds returns each row's km/h in a period. Rows with no drawn length need none.
func (r *reader) speeds(c *speedColumns, period int, drawn []float64) ([]float64, error) {
	unit := 1.0
	if c.settings.SpeedUnit == scenario.Mph {
		unit = kmPerMile
	}
	kph, texts, classes := make([]float64, len(drawn)), *c.speeds[period], *c.classes
	var missing, unread []int
	unlisted := map[string]bool{}
	for row := range kph {
		if drawn[row] == 0 {
			continue
		}
		if c.names[period] != "" && texts[row] != "" {
			speed, ok := parseSpeed(texts[row], unit)
			if kph[row] = speed; speed > 0 {
				continue
			}
			if !ok {
				unread = append(unread, row)
			}
		}
		if classes != nil {
			if speed, ok := c.byClass[strings.ToLower(classes[row])]; ok {
				kph[row] = speed * unit
				continue
			}
			unlisted[strconv.Quote(classes[row])] = true
		}
		if c.settings.SpeedKph == nil {
			missing = append(missing, row)
		} else {
			kph[row] = *c.settings.SpeedKph
		}
	}
	names := fault.Few(slices.Sorted(maps.Keys(unlisted)))
	switch {
	case len(missing) > 0 && classes != nil:
		return nil, r.layer.Fault("class", "has classes with no speed (%s) in %s; list them, with speed 0 if they are not for driving, or give speedKph for the rest", names, r.name(missing))
	case len(missing) > 0:
		return nil, r.layer.Fault("speed", "has no speed above 0 in column %q in %s, such as %q; fill them, give speedKph for the rest, or leave them out with where",
			c.names[period], r.name(missing), texts[missing[0]])
	case len(unlisted) > 0:
		r.warn(fault.SpeedsAssumed, "has classes with no speed of their own (%s), which are driven at speedKph", names)
	}
	if len(unread) > 0 {
		r.warn(fault.SpeedsAssumed, "has text that is not a speed in column %q in %s, such as %q; their class or speedKph is used", c.names[period], r.name(unread), texts[unread[0]])
	}
	return kph, nil
}

// parseSpeed reads a number in the given unit, or one followed by its own, as km/h.
func parseSpeed(text string, unit float64) (kph float64, ok bool) {
	text = strings.ToLower(text)
	for suffix, own := range map[string]float64{"mph": kmPerMile, "km/h": 1, "kmh": 1, "kph": 1} {
		if number, found := strings.CutSuffix(text, suffix); found {
			text, unit = strings.TrimSpace(number), own
		}
	}
	speed, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(speed) || math.IsInf(speed, 0) {
		return 0, false
	}
	return max(0, speed*unit), true
}
