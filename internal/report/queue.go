package report

import (
	"cmp"
	"fmt"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/archive"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/output/palette"
)

// addQueue shows what busy units do to the plan. The measures, which may be nil, name the stations.
func (p *page) addQueue(s *outcome.Summary, measures *archive.PlanMeasures, scale measure.Scale) {
	if s.Queue == nil && s.Simulation == nil {
		return
	}
	measures = cmp.Or(measures, new(archive.PlanMeasures))
	total := cmp.Or(s.ServedWeight+s.UnservedWeight, 1)
	figures := newTable("Found by", "Calls with a unit free in range", "All busy", "Mean "+scale.Noun(), "Out of district")
	add := func(name string, f outcome.QueueFigures) {
		figures.add(name, measure.Percent(f.ExpectedCover/total), measure.Percent(f.AllBusy), scale.Words(f.MeanTravel), measure.Percent(f.OutOfDistrict))
	}
	estimate := func(e outcome.Estimate) string {
		return fmt.Sprintf("%s ± %.1f", measure.Percent(e.Mean), 100*e.Margin)
	}
	busy := section{Title: "When units are busy", Table: figures, Note: "The other sections take every unit to be free. This one does not."}
	workloads := map[outcome.OpenKey]float64{}
	if sim := s.Simulation; sim != nil {
		figures.add(measure.Number(float64(sim.Calls))+" simulated calls", estimate(sim.CoveredShare), estimate(sim.AllBusy),
			scale.Words(sim.MeanTravel.Mean)+" ± "+scale.Words(sim.MeanTravel.Margin), estimate(sim.OutOfDistrict))
		for _, w := range sim.Workloads {
			workloads[w.Key()] = w.Workload.Mean
		}
	}
	if q := s.Queue; q != nil {
		add("The model ("+string(q.Queueing)+")", q.QueueFigures)
		if q.Recheck != nil {
			add("The recheck ("+string(q.Recheck.By)+")", q.Recheck.QueueFigures)
		}
		for _, w := range q.Workloads {
			workloads[w.Key()] = w.Workload
		}
		busy.Charts = availabilityChart(q.Curve, total).svg()
	}
	p.add(busy)

	labels := map[outcome.OpenKey]string{}
	for _, station := range measures.Stations {
		labels[outcome.OpenKey{Role: station.Role, ID: station.ID, Units: station.Units}] = station.Label
	}
	stations := newTable("Station", "Units", "Share of time busy")
	for _, site := range s.Open[:min(len(s.Open), mostRows)] {
		if workload, ok := workloads[site.Key()]; ok {
			stations.add(cmp.Or(labels[site.Key()], siteName(site)), site.Units, cell{Text: measure.Percent(workload), Bar: &bar{Length: 100 * workload}})
		}
	}
	p.add(section{Title: "Workloads", Note: more(len(s.Open)), Table: stations})
}

func availabilityChart(curve []outcome.AvailabilityPoint, total float64) chart {
	model, recheck := series{name: "The model", colour: palette.Gain, line: true}, series{name: "The recheck", colour: palette.Loss, line: true, dashed: true}
	for _, point := range curve {
		if model.add(point.Availability, point.Weight/total); point.RecheckWeight != nil {
			recheck.add(point.Availability, *point.RecheckWeight/total)
		}
	}
	return chart{axis{title: "Availability: the chance that a covering unit is free", share: true}, axis{title: "Demand with at least that", share: true}, []series{model, recheck}}
}
