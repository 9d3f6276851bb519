package solver

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pgsiting/pgsiting/solver/internal/hypercube"
	"github.com/pgsiting/pgsiting/solver/internal/simulate"
)

// alongARoad has sites and places at so many metres along a road that is driven at a metre a second.
func alongARoad(sites, places []float64, units ...Vehicle) Deployment {
	d := Deployment{Units: units}
	for _, x := range places {
		d.PlacePoints = append(d.PlacePoints, Point{X: x})
	}
	for _, site := range sites {
		var drives []float32
		for _, x := range places {
			drives = append(drives, float32(math.Abs(x-site)))
		}
		d.SitePoints, d.Drives = append(d.SitePoints, Point{X: site}), append(d.Drives, drives)
	}
	return d
}

func dispatch(t *testing.T, d Deployment, requests []Request) *DispatchResult {
	t.Helper()
	result, err := Dispatch(t.Context(), d, requests)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func wantRuns(t *testing.T, got []Run, want ...Run) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b Run) bool {
		return a.Unit == b.Unit && a.Site == b.Site && math.Abs(a.Dispatched-b.Dispatched)+math.Abs(a.Free-b.Free)+math.Abs(a.Turnout-b.Turnout)+math.Abs(a.Travel-b.Travel) < 1e-6
	}) {
		t.Errorf("runs are\n%+v, want\n%+v", got, want)
	}
}

var noRun = Run{Unit: -1, Site: -1}

func TestDispatchTransportsAndSendsAgainOnTheWayHome(t *testing.T) {
	d := alongARoad([]float64{0, 1000}, []float64{100, 600, 700}, Vehicle{Home: 0}, Vehicle{Home: 1})
	d.Turnouts = []float64{60, 60}
	// Unit 0 is free at the hospital, 600 m out, at 1260. At 1310 it is at 550, and so 150 s from the second call.
	requests := []Request{{Time: 1310, Place: 2, Scene: 40}, {Time: 0, Place: 0, Scene: 300, Transport: 800, Hospital: 1}, {Time: 9000, Place: 0}}
	first, last := Run{0, 0, 0, 1260, 60, 100}, Run{0, 0, 9000, 9160, 60, 100}
	result := dispatch(t, d, requests)
	wantRuns(t, result.Runs, Run{0, -1, 1310, 1500, 0, 150}, first, last)
	if got := result.Units[0]; got.Runs != 3 || math.Abs(got.Busy-1450) > 1e-6 || got.OnDuty != 9000 || result.Units[1].Runs != 0 {
		t.Errorf("the units did %+v", result.Units)
	}
	d.SitePoints, d.PlacePoints = nil, nil
	wantRuns(t, dispatch(t, d, requests).Runs, Run{1, 1, 1310, 1710, 60, 300}, first, last)
}

func TestDispatchRanksByExpectedTimesAndTakesTheDrawnOnes(t *testing.T) {
	d := alongARoad([]float64{0, 300}, []float64{100}, Vehicle{Home: -1}, Vehicle{Home: 0}, Vehicle{Home: 1}, Vehicle{Home: 0, Type: 1})
	d.Turnouts = []float64{150, 10}
	d.Trip = func(request, site int, drive float64) (float64, float64) {
		return float64(site), drive * float64(request+2)
	}
	wantRuns(t, dispatch(t, d, []Request{{Scene: 9}, {Scene: 9, Whole: true}, {Type: 1}}).Runs,
		Run{2, 1, 0, 410, 1, 400}, Run{1, 0, 0, 9, 0, 300}, Run{3, 0, 0, 400, 0, 400})
}

func TestDispatchKeepsToShifts(t *testing.T) {
	day, night := []Span{{100, 500}}, []Span{{600, 1000}}
	d := alongARoad([]float64{0, 50, 20}, []float64{10}, Vehicle{Duty: day, Cycle: 1000}, Vehicle{Home: 1, Duty: night, Cycle: 1000}, Vehicle{Home: 2, Duty: night, Cycle: 1000})
	// A run outlasts its shift; a call in the gap gets the closer of those that come on; the cycle runs backwards too.
	requests := []Request{{Time: 490, Scene: 50}, {Time: 560}, {Time: 3000}, {Time: -700}}
	result := dispatch(t, d, requests)
	wantRuns(t, result.Runs, Run{0, 0, 490, 550, 0, 10}, Run{2, 2, 600, 610, 0, 10}, Run{0, 0, 3100, 3110, 0, 10}, Run{0, 0, -700, -690, 0, 10})
	if w := result.Warnings; len(w) != 1 || w[0].Code != WarnNobodyOnDuty || !strings.Contains(w[0].Text, "2 requests for it, the first at 560 s") {
		t.Errorf("warnings %v", w)
	}
	if result.Units[0].OnDuty != 1400 || result.Units[1].OnDuty != 1600 {
		t.Errorf("the units did %+v", result.Units)
	}
	d.WhenAllBusy = Lose
	wantRuns(t, dispatch(t, d, requests).Runs[1:3], noRun, noRun)
}

func TestDispatchLeavesWhatNoUnitCanAnswer(t *testing.T) {
	d := alongARoad([]float64{0, 0}, []float64{10, 20, 30}, Vehicle{Duty: []Span{{0, 900}}, Cycle: 1000}, Vehicle{Home: 1, Duty: []Span{{-9, -8}}})
	never := float32(math.Inf(1))
	d.Drives[0][1], d.Drives[0][2], d.Drives[1][2] = never, never, never
	// Place 1 is reached only by a unit whose duty is over for good. The last request would get the unit that has been to its call.
	result := dispatch(t, d, []Request{{Place: 1}, {Place: 2}, {Type: 7}, {Call: 1, Scene: 5}, {Call: 1, Scene: 5}})
	wantRuns(t, result.Runs, noRun, noRun, noRun, Run{0, 0, 0, 15, 0, 10}, noRun)
	if w := result.Warnings; len(w) != 1 || w[0].Code != WarnTypeMissing || !strings.Contains(w[0].Text, "type 7") {
		t.Errorf("warnings %v", w)
	}
}

// poisson draws requests that each hold a unit for an exponential time of mean 1, and whose kind is drawn by its rate.
func poisson(count int, rates []float64, set func(r *Request, kind int)) []Request {
	random, total, now := rand.New(rand.NewPCG(1, 2)), 0.0, 0.0
	for _, rate := range rates {
		total += rate
	}
	requests := make([]Request, count)
	for k := range requests {
		now += random.ExpFloat64() / total
		requests[k] = Request{Time: now, Scene: random.ExpFloat64(), Whole: true}
		draw := random.Float64() * total
		set(&requests[k], slices.IndexFunc(rates, func(rate float64) bool { draw -= rate; return draw < 1e-12 }))
	}
	return requests
}

// wantMean checks the mean of a figure over the requests that have one, within two margins of its batch means.
func wantMean(t *testing.T, what string, want float64, count int, figure func(k int) (value float64, has bool)) {
	t.Helper()
	var sums, counts [simulate.Replications]float64
	for k := range count {
		if value, has := figure(k); has {
			sums[k*len(sums)/count] += value
			counts[k*len(sums)/count]++
		}
	}
	for b := range sums {
		sums[b] /= counts[b]
	}
	if got := simulate.Summarise(sums[:]); !(math.Abs(got.Mean-want) <= 2*got.Margin) || got.Margin > 0.08*max(want, 0.1) {
		t.Errorf("%s = %.4f ± %.4f, want %.4f", what, got.Mean, got.Margin, want)
	}
}

func TestDispatchAgreesWithTheExactHypercube(t *testing.T) {
	rates := []float64{1.2, 0.7, 0.5}
	d := alongARoad([]float64{0, 10, 20, 30}, []float64{1, 18, 29}, Vehicle{Home: 0}, Vehicle{Home: 1}, Vehicle{Home: 2}, Vehicle{Home: 3})
	requests := poisson(200_000, rates, func(r *Request, kind int) { r.Place = kind })
	for _, d.WhenAllBusy = range []WhenAllBusy{Wait, Lose} {
		sys := &hypercube.System{Units: 4, Service: 1, Lose: d.WhenAllBusy == Lose}
		for i, order := range [][]int32{{0, 1, 2, 3}, {2, 1, 3, 0}, {3, 2, 1, 0}} {
			sys.Districts = append(sys.Districts, hypercube.District{Rate: rates[i], Order: order})
		}
		exact, err := new(hypercube.Solver).Exact(t.Context(), sys)
		if err != nil {
			t.Fatal(err)
		}
		result := dispatch(t, d, requests)
		for i, district := range sys.Districts {
			for m, u := range district.Order {
				wantMean(t, "share of prompt dispatch", exact.Prompt[i][m], len(requests), func(k int) (float64, bool) {
					if run := result.Runs[k]; run.Unit == int(u) && run.Dispatched == requests[k].Time {
						return 1, requests[k].Place == i
					}
					return 0, requests[k].Place == i
				})
			}
		}
		for u, work := range result.Units {
			if got := work.Busy / work.OnDuty; math.Abs(got-exact.Workload[u]) > 0.008 {
				t.Errorf("%s: unit %d has a workload of %.4f, want %.4f", d.WhenAllBusy, u, got, exact.Workload[u])
			}
		}
	}
}

// Cobham (1954): a class waits W0 / ((1 − σ before it)(1 − σ up to it)), where W0 is Erlang's C over the rate of all servers.
func TestDispatchAgreesWithCobham(t *testing.T) {
	const servers, load = 3, 2.1
	rates := []float64{0.5, 0.7, 0.9}
	requests := poisson(400_000, rates, func(r *Request, kind int) { r.Priority = kind })
	result := dispatch(t, alongARoad([]float64{0}, []float64{0}, make([]Vehicle, servers)...), requests)
	tail := load * load * load / 6 / (1 - load/servers)
	erlangC, before := tail/(1+load+load*load/2+tail), 0.0
	for priority, rate := range rates {
		upTo := before + rate/servers
		wantMean(t, "wait", erlangC/servers/((1-before)*(1-upTo)), len(requests), func(k int) (float64, bool) {
			return result.Runs[k].Dispatched - requests[k].Time, requests[k].Priority == priority
		})
		before = upTo
	}
}

func TestDispatchRefusesBadInput(t *testing.T) {
	for field, spoil := range map[string]func(*Deployment, *Request){
		"units[0].home":  func(d *Deployment, _ *Request) { d.Units[0].Home = 4 },
		"units[0].duty":  func(d *Deployment, _ *Request) { d.Units[0].Duty = []Span{{0, 5}, {4, 6}} },
		"units[0].cycle": func(d *Deployment, _ *Request) { d.Units[0].Duty, d.Units[0].Cycle = []Span{{0, 5}}, 4 },
		"drives":         func(d *Deployment, _ *Request) { d.Drives[0][0] = float32(math.NaN()) },
		"turnouts":       func(d *Deployment, _ *Request) { d.Turnouts = []float64{1, 2} },
		"sitePoints":     func(d *Deployment, _ *Request) { d.PlacePoints = nil },
		"whenAllBusy":    func(d *Deployment, _ *Request) { d.WhenAllBusy = "SHRUG" },
		"requests[0]":    func(_ *Deployment, r *Request) { r.Transport, r.Hospital = 1, 1 },
		"trip": func(d *Deployment, _ *Request) {
			d.Trip = func(int, int, float64) (float64, float64) { return 0, math.NaN() }
		},
	} {
		d, requests := alongARoad([]float64{0}, []float64{1}, Vehicle{}), make([]Request, 1)
		spoil(&d, &requests[0])
		_, err := Dispatch(t.Context(), d, requests)
		if e, ok := errors.AsType[*InvalidError](err); !ok || e.Field != field {
			t.Errorf("%s: error %v", field, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Dispatch(ctx, alongARoad([]float64{0}, []float64{1}, Vehicle{}), make([]Request, 1)); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v after cancelling", err)
	}
}
