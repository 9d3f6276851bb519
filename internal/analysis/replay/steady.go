package replay

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/solver"
)

// batches is how many stretches of the calls give the intervals, by the method of batch means.
const batches = 20

// ratio is a figure that is measured in each batch.
type ratio [batches]struct{ part, whole float64 }

func (r *ratio) add(batch int, part float64) {
	r[batch].part, r[batch].whole = r[batch].part+part, r[batch].whole+1
}

func (r *ratio) count(batch int, is bool) {
	if r[batch].whole++; is {
		r[batch].part++
	}
}

func (r *ratio) estimate() solver.Estimate {
	var values, weights []float64
	for _, batch := range r {
		if batch.whole > 0 {
			values, weights = append(values, batch.part/batch.whole), append(weights, batch.whole)
		}
	}
	n := float64(len(values))
	if n < 2 {
		return solver.Estimate{}
	}
	return solver.Estimate{Mean: stat.Mean(values, weights), Margin: distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * stat.StdErr(stat.StdDev(values, nil), n)}
}

// steadyFigures gives generated calls the figures that every simulation has. They go by the first unit to arrive,
// and by the scenario's cost from its station.
func (r *Replay) steadyFigures(played *round) *solver.SimulationResult {
	var (
		covered, allBusy, travel, away, wait ratio
		workloads                            = make([]ratio, len(r.Data.Sites))
		spans                                [batches]history.Span
	)
	plan, rest := &played.plan, played.plan.dispatches
	calls, inTime := make([]float64, len(r.Demand.Keys)), make([]float64, len(r.Demand.Keys))
	for k := range played.calls {
		c, answer, batch := &played.calls[k], &plan.answers[k], k*batches/len(played.calls)
		row, atOnce := int(r.row(c)), false
		if spans[batch].To = c.received; spans[batch].From == 0 {
			spans[batch].From = c.received
		}
		if r.reached(c.place) {
			allBusy.count(batch, answer.Wait > 0)
		}
		for _, d := range rest[:len(c.runs)] {
			if d.unit == history.None {
				continue
			}
			home := r.roster.units[d.unit].Site
			if workloads[home][batch].part += d.To - d.From; d.unit == answer.Unit {
				cost := r.Serving.Costs.At(row, home)
				atOnce = d.From == c.received && cost <= r.Cutoff(row)
				if !math.IsInf(cost, 1) {
					travel.add(batch, cost)
				}
				wait.add(batch, (d.From-c.received)/minute)
				away.count(batch, home != r.firstDue(row, r.roster.kinds[d.unit]))
			}
		}
		covered.count(batch, atOnce)
		if calls[row], rest = calls[row]+1, rest[len(c.runs):]; atOnce {
			inTime[row]++
		}
	}
	for _, unit := range r.roster.units.InService() {
		for batch, span := range spans {
			workloads[unit.Site][batch].whole += dutyWithin(unit.Duty, span)
		}
	}
	s := &solver.SimulationResult{
		Count: len(played.calls), Busy: plan.busy / plan.onDuty, CoveredShare: covered.estimate(), AllBusy: allBusy.estimate(),
		MeanTravel: travel.estimate(), OutOfDistrict: away.estimate(), WaitMinutes: new(wait.estimate()), Availability: inTime,
	}
	for row := range inTime {
		inTime[row] /= calls[row]
	}
	for j := range workloads {
		workload := workloads[j].estimate()
		workload.Mean = min(workload.Mean, 1)
		s.Workloads = append(s.Workloads, workload)
	}
	return s
}

// firstDue is the closest station to a row that has a unit of a kind under the plan.
func (r *Replay) firstDue(row int, kind int32) (site int) {
	least := math.Inf(1)
	for u, unit := range r.roster.units {
		if unit.Site < 0 || r.roster.kinds[u] != kind {
			continue
		}
		if seconds := r.expected[unit.Site] + float64(r.drives[unit.Site][row]); seconds < least {
			site, least = unit.Site, seconds
		}
	}
	return site
}
