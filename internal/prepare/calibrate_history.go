package prepare

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/history/calibrate"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/layers"
	"github.com/pgsiting/pgsiting/internal/output/publish"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/travel"
	"github.com/pgsiting/pgsiting/internal/travel/calibration"
)

// FromHistory holds the settings of a calibration from dispatch records.
type FromHistory struct {
	History        *scenario.History   `json:"history,omitempty" doc:"Learn real times from dispatch records, for travel.calibration."`
	Travel         *scenario.Travel    `json:"travel,omitempty" doc:"With history, the route costs to calibrate, as a scenario gives them. Default: straight lines."`
	Districts      *scenario.Districts `json:"districts,omitempty" doc:"With history, polygons to validate by."`
	TestFrom       scenario.LocalTime  `json:"testFrom,omitempty" doc:"With history, the local date from which calls are held out, such as 2024-10-01. Default: the last quarter of the calls."`
	MinSeconds     *float64            `json:"minSeconds,omitempty" min:"0" doc:"With history, a shorter trip is set aside as a slip of the record. Default: 20."`
	MaxSeconds     *float64            `json:"maxSeconds,omitempty" above:"0" max:"86400" doc:"With history, a longer trip is set aside. Default: 3600."`
	TravelWithin   *float64            `json:"travelWithin,omitempty" above:"0" max:"86400" doc:"With history, the seconds of travel whose share is validated. Default: 240."`
	ResponseWithin *float64            `json:"responseWithin,omitempty" above:"0" max:"86400" doc:"With history, the same from dispatch to arrival. Default: travelWithin and 60 more."`
}

func (h *FromHistory) check(path string) error {
	switch t := optional.Value(h.Travel); {
	case h.History == nil && *h != FromHistory{}:
		return fault.Input("%stravel, districts, testFrom and the limits in seconds are only for a history; give one, or remove them", path)
	case t.Calibration != "" || t.Turnout != nil || len(t.Periods) > 0:
		return fault.Input("%stravel has a calibration, a turnout or periods, which belong to the scenarios that use the result; give only the source of the costs", path)
	case h.limits().Least >= h.limits().Most:
		return fault.Input("%sminSeconds is %g, and maxSeconds %g, which leaves no trip; lower the one or raise the other", path, h.limits().Least, h.limits().Most)
	}
	return h.TestFrom.Validate(path + "testFrom")
}

func (h *FromHistory) limits() calibrate.Limits {
	return calibrate.Limits{Least: optional.Or(h.MinSeconds, 20), Most: optional.Or(h.MaxSeconds, 3600)}
}

// bytesPerTrip is what routing and fitting are estimated to add to each record.
const bytesPerTrip = 700

func (c *Calibration) read(ctx context.Context, w *work, tables *catalog.Catalog) (computation, error) {
	settings := optional.Or(c.Travel, scenario.Travel{StraightLine: new(scenario.StraightLine)})
	settings.Engine = cmp.Or(settings.Engine, scenario.BuiltIn)
	records, err := history.Read(ctx, tables, history.Request{
		Field: "calibrate", History: c.History, Stations: &scenario.Sites{Layer: c.Stations}, Districts: c.Districts, ByKey: settings.Matrix != nil,
		Admit: func(rows int) error {
			return w.Memory.Check(int64(rows)*(history.BytesPerRow+bytesPerTrip), fmt.Sprintf("%d records", rows), "use fewer with history.where")
		},
	})
	if err != nil {
		return nil, err
	}
	if c.Turnout != nil && records.Has(history.Travel) {
		return nil, fault.Input("calibrate.turnout is only for records that do not time the travel alone, as these do; remove it, and give travel.turnout in a scenario to replace the learnt one")
	}
	w.Report(outcome.Routing, 0)
	costs, err := travel.Load(ctx, tables, w.Pool, settings, records.Data)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context) (*product, error) { return c.learn(ctx, w, records, costs) }, nil
}

func (c *Calibration) learn(ctx context.Context, w *work, records *history.Records, costs *travel.Travel) (*product, error) {
	data := records.Data
	nearest, err := costs.NearestOfAll(ctx, data.Demand, calibrate.Closest, func(fraction float64) { w.Report(outcome.Computing, 0.6*fraction) })
	if err != nil {
		return nil, err
	}
	trips, aside := calibrate.Trips(records, c.limits(), nearest.Row)
	study := calibrate.Study{Trips: trips, Stations: data.Sites, Source: costs.Source(), Turnout: c.Turnout, TravelWithin: optional.Or(c.TravelWithin, 240)}
	study.ResponseWithin = optional.Or(c.ResponseWithin, study.TravelWithin+60)
	study.TestFrom = c.TestFrom.Unix(0)
	if data.Districts != nil {
		study.Districts = data.Districts.Labels
	}
	findings := &calibrate.LearntCalibration{
		Provenance: calibrate.Provenance{History: data.Demand.Table, Travel: study.Source.Name, CostUnit: costs.Unit.Symbol(), Records: len(records.Rows)},
		SetAside:   aside.Counts(),
	}
	model, doubts, err := study.Run(ctx, findings)
	if fault.IsInput(err) {
		return nil, fault.Input("calibrate: %w%s", err, setAsideWords(findings.SetAside))
	} else if err != nil {
		return nil, err
	}
	w.result.Calibration = findings
	w.result.Warn(doubts...)
	w.result.Warn(calibrate.Caveats(records, findings)...)
	w.result.Warn(data.Warnings...)
	w.result.Warn(costs.Warnings...)
	w.result.Warn(costs.SnapWarnings(data.Demand)...)
	tables, err := calibrationLayers(records, model, findings)
	return &product{Result: publish.Result{SRID: data.SRID, Layers: append(tables, layers.SetAside(records, aside))}}, err
}

func setAsideWords(counts []history.SetAsideCount) string {
	var reasons []string
	for _, count := range counts {
		reasons = append(reasons, fmt.Sprint(count.Rows, " ", count.Reason))
	}
	if reasons == nil {
		return ""
	}
	return " (rows set aside: " + fault.Few(reasons) + ")"
}

func calibrationLayers(records *history.Records, model *calibration.Model, findings *calibrate.LearntCalibration) ([]publish.Layer, error) {
	type row struct {
		calibrate.Provenance
		calibration.Curve
		Shares  []float64 `json:"shares" doc:"How often the closest station answers, the second closest, and so on."`
		Turnout *float64  `json:"turnout" doc:"The median turnout in seconds."`
	}
	stored, err := json.Marshal(model)
	main := publish.Records("", "A calibration of travel from dispatch records, for travel.calibration.", []row{{findings.Provenance, findings.Curve, findings.Shares, findings.Turnout}})
	main.Columns = append(main.Columns, publish.Column{
		Name: calibration.Column, Type: "jsonb", Comment: "The calibration itself, which is all that scenarios read.", Value: func(int) any { return string(stored) },
	})
	turnouts := publish.Records("turnout", "Calibration: each station's turnout, and the factor of the area around it.", findings.Stations)
	turnouts.Geometry, turnouts.Geom = "Point", func(j int) []byte { return publish.Point(records.Data.Sites[j].X, records.Data.Sites[j].Y) }
	var checks []calibrate.ValidationCheck
	for _, validation := range findings.Validations {
		checks = append(checks, validation.Checks...)
	}
	return []publish.Layer{main, turnouts, publish.Records("validation", "Calibration: predicted against real, on calls that were held out of the fit.", checks)}, err
}
