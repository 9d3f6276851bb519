// Package check reads a scenario's tables and reports what is wrong with its roads and points,
// without solving it.
package check

import (
	"context"
	"math"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/publish"
	"github.com/pgsiting/pgsiting/internal/output/qgis"
	"github.com/pgsiting/pgsiting/internal/runs"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
	"github.com/pgsiting/pgsiting/internal/source"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
	"github.com/pgsiting/pgsiting/internal/travel"
)

// Settings say what counts as a problem.
type Settings struct {
	NearMissMetres *float64 `json:"nearMissMetres,omitempty" min:"0" max:"1000" doc:"A dead end this close to another road is a near miss. Default: 5."`
	FarSnapMetres  *float64 `json:"farSnapMetres,omitempty" min:"0" doc:"A point farther than this from its road is a far snap. Default: 200."`
}

// Question asks for a check.
type Question struct {
	Scenario scenario.Scenario `json:"scenario" required:"true" doc:"The scenario whose tables are checked."`
	Settings
}

// Request asks for the check as a run.
func (q *Question) Request() runs.Request {
	return runs.Request{Kind: runs.Check, Name: q.Scenario.Name, Body: q}
}

// Job is what a check is given to work with.
type Job = runs.Job[TravelCheck]

// TravelCheck is what a check finds.
type TravelCheck struct {
	Run      string         `json:"run" id:"true" doc:"The id of the run. Its report is at /runs/ID/report."`
	Demand   int            `json:"demand" doc:"The number of demand points."`
	Sites    int            `json:"sites" doc:"The number of stations and candidates."`
	Roads    *RoadTotals    `json:"roads" doc:"The size of the network. Null with a matrix or straight lines."`
	Problems []ProblemCount `json:"problems" doc:"The kinds of problem that were found."`
	fault.WarningList
	Layers []string `json:"layers" doc:"The tables that list the problems, in schema siting_results."`
}

// RoadTotals describes a network.
type RoadTotals struct {
	Edges     int     `json:"edges" doc:"The number of edges, after any centrelines were joined."`
	Metres    float64 `json:"metres" doc:"The length of the edges that are open."`
	MainShare float64 `json:"mainShare" doc:"The share of that length in the main network, from 0 to 1."`
	Networks  int     `json:"networks" doc:"The number of networks: the main one and the islands."`
}

// ProblemCount counts the roads or points with one problem.
type ProblemCount struct {
	Problem travel.RoadProblem `json:"problem" doc:"The kind of problem."`
	Count   int                `json:"count" doc:"How many edges or points have it."`
}

// Meaning says in a sentence what the problem is.
func (c ProblemCount) Meaning() string {
	for _, option := range c.Problem.Options() {
		if option.Name == string(c.Problem) {
			return option.Doc
		}
	}
	return ""
}

// Run checks a scenario, and writes the problems as NAME_check_roads and NAME_check_points.
func Run(ctx context.Context, job Job, q *Question) (*TravelCheck, error) {
	var (
		s    = &q.Scenario
		data *source.Data
		t    *travel.Travel
	)
	job.Report(outcome.Reading, 0)
	err := catalog.Snapshot(ctx, job.Pool, job.Policy, func(tables *catalog.Catalog) (err error) {
		if err := checkMemory(ctx, job.Memory, tables, s); err != nil {
			return err
		}
		if data, err = source.Read(ctx, tables, s); err != nil {
			return err
		}
		job.Report(outcome.Reading, 0.5)
		if t, err = travel.Load(ctx, tables, job.Pool, s.Travel, data); err != nil {
			return err
		}
		_, err = t.AddJunctions(ctx, tables.Tx, s, travel.MostJunctions)
		return err
	})
	if err != nil {
		return nil, err
	}
	job.Report(outcome.Computing, 0)
	found, err := t.Inspect(ctx, travel.Thresholds{NearMiss: optional.Or(q.NearMissMetres, travel.NearMissMetres), FarSnap: optional.Or(q.FarSnapMetres, travel.FarSnapMetres)})
	if err != nil {
		return nil, err
	}
	report := summarise(data, found)
	report.Run = job.ID()
	report.Warn(slices.Concat(data.Warnings, t.Warnings, found.Warnings)...)
	result := publish.Result{Kind: publish.Check, Name: s.Name, Run: job.Run, Owner: job.Policy.Role, SRID: data.SRID, Layers: layers(found.Findings)}
	job.Report(outcome.Writing, 0)
	return report, pgx.BeginTxFunc(ctx, job.Pool, pgx.TxOptions{IsoLevel: pgx.ReadCommitted}, func(tx pgx.Tx) error {
		tables, err := publish.Write(ctx, tx, result)
		if err != nil {
			return err
		}
		for _, table := range tables {
			report.Layers = append(report.Layers, table.Name)
		}
		styling, err := qgis.Save(ctx, tx, result, qgis.Legend{})
		if err != nil {
			return err
		}
		report.Warn(styling...)
		return job.End(ctx, tx, report)
	})
}

func summarise(data *source.Data, found *travel.Inspection) *TravelCheck {
	report := &TravelCheck{Demand: len(data.Demand.Keys), Sites: len(data.Sites), Problems: []ProblemCount{}, WarningList: fault.NoWarnings()}
	if found.Edges > 0 {
		report.Roads = &RoadTotals{found.Edges, found.Metres, found.MainMetres / max(found.Metres, math.SmallestNonzeroFloat64), found.Networks}
	}
	counts := map[travel.RoadProblem]int{}
	for _, finding := range found.Findings {
		counts[finding.Problem]++
	}
	for _, option := range travel.RoadProblem("").Options() {
		if problem := travel.RoadProblem(option.Name); counts[problem] > 0 {
			report.Problems = append(report.Problems, ProblemCount{problem, counts[problem]})
		}
	}
	return report
}

func layers(findings []travel.Finding) []publish.Layer {
	var roads, points []travel.Finding
	for _, finding := range findings {
		if len(finding.Shape) == 2 {
			points = append(points, finding)
		} else {
			roads = append(roads, finding)
		}
	}
	return []publish.Layer{
		{
			Suffix: "check_roads", Comment: "Edges with a problem, a row for each problem.", Geometry: "LineString",
			Columns: columns(roads, "The edge's length."), Rows: len(roads),
			Geom: func(row int) []byte {
				if len(roads[row].Shape) == 0 {
					return nil
				}
				return publish.Line(roads[row].Shape...)
			},
		},
		{
			Suffix: "check_points", Comment: "Dead ends, demand and sites with a problem.", Geometry: "Point",
			Columns: columns(points, "The gap to the road."), Rows: len(points),
			Geom: func(row int) []byte { return publish.Point(points[row].Shape[0], points[row].Shape[1]) },
		},
	}
}

func columns(rows []travel.Finding, metres string) []publish.Column {
	return []publish.Column{
		{Name: "problem", Type: publish.Text, Comment: "The kind of problem.", Value: func(row int) any { return string(rows[row].Problem) }},
		{Name: "role", Type: publish.Text, Comment: "The table that it is in: ROAD, DEMAND, STATION or CANDIDATE.", Value: func(row int) any { return rows[row].Role }},
		{Name: "source_id", Type: publish.Text, Comment: "Its key in that table.", Value: func(row int) any { return rows[row].Key }},
		{Name: "metres", Type: publish.Float, Comment: metres, Value: func(row int) any { return rows[row].Metres }},
		{Name: "detail", Type: publish.Text, Comment: "What is wrong, in words.", Value: func(row int) any { return rows[row].Detail }},
	}
}
