package hypercube

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// town scatters units and districts over a square. With varied, travel adds to
// the service time.
func town(r *rand.Rand, units, districts int, load float64, lose, varied bool) *System {
	sys := &System{Units: units, Lose: lose, Service: 1}
	at := make([]complex128, units)
	for u := range at {
		at[u] = complex(r.Float64(), r.Float64())
		if u > 0 && r.IntN(4) == 0 {
			at[u] = at[u-1]
		}
	}
	total := 0.0
	for range districts {
		here := complex(r.Float64(), r.Float64())
		far := func(u int32) float64 { return math.Hypot(real(at[u]-here), imag(at[u]-here)) }
		d := District{Rate: r.ExpFloat64()}
		for u := range int32(units) {
			d.Order = append(d.Order, u)
		}
		slices.SortStableFunc(d.Order, func(a, b int32) int { return cmp.Compare(far(a), far(b)) })
		if scene := 0.4 + 0.3*r.Float64(); varied {
			sys.Service = 0
			for _, u := range d.Order {
				d.Service = append(d.Service, scene+far(u)/4)
			}
		}
		total += d.Rate
		sys.Districts = append(sys.Districts, d)
	}
	for d := range sys.Districts {
		sys.Districts[d].Rate *= load * float64(units) / total
	}
	return sys
}

// denseSolve writes out the generator state by state, with the waiting line cut
// off at a length that is never reached, and solves it directly.
func denseSolve(t *testing.T, sys *System) []float64 {
	t.Helper()
	cube, line := 1<<sys.Units, 0
	if !sys.Lose {
		line = 120
	}
	n := cube + line
	q := mat.NewDense(n, n, nil)
	edge := func(from, to int, rate float64) {
		q.Set(to, from, q.At(to, from)+rate)
		q.Set(from, from, q.At(from, from)-rate)
	}
	// mean is the service rate of unit u over the districts that pass keep.
	mean := func(u int, keep func(order []int32, rank int) bool) (calls, rate float64) {
		work := 0.0
		for _, d := range sys.Districts {
			if rank := slices.Index(d.Order, int32(u)); rank >= 0 && keep(d.Order, rank) {
				calls, work = calls+d.Rate, work+d.Rate*sys.ServiceTime(&d, rank)
			}
		}
		return calls, calls / work
	}
	var calls, drain float64
	for u := range sys.Units {
		for s := range cube {
			if s>>u&1 == 1 {
				continue
			}
			up, down := mean(u, func(order []int32, rank int) bool {
				return slices.IndexFunc(order, func(v int32) bool { return s>>v&1 == 0 }) == rank
			})
			for best := 0; math.IsNaN(down) && best < sys.Units; best++ {
				_, down = mean(u, func(_ []int32, rank int) bool { return rank == best })
			}
			if math.IsNaN(down) {
				down = 1
			}
			edge(s, s|1<<u, up)
			edge(s|1<<u, s, down)
		}
		all, rate := mean(u, func([]int32, int) bool { return true })
		calls, drain = all, drain+rate
	}
	for s := cube; s < n; s++ {
		edge(s-1, s, calls)
		edge(s, s-1, drain)
	}
	q.SetRow(0, slices.Repeat([]float64{1}, n))
	right := mat.NewVecDense(n, nil)
	right.SetVec(0, 1)
	var p mat.VecDense
	if err := p.SolveVec(q, right); err != nil {
		t.Fatal(err)
	}
	chances := p.RawVector().Data
	chances[cube-1] += floats.Sum(chances[cube:])
	return chances[:cube]
}

func exact(t *testing.T, sys *System) *Steady {
	t.Helper()
	steady, err := new(Solver).Exact(t.Context(), sys)
	if err != nil || !steady.Converged {
		t.Fatalf("exact solve: error %v, result %+v", err, steady)
	}
	return steady
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s = %.12g, want %.12g", what, got, want)
	}
}

func TestExactAgreesWithDenseSolve(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 120 {
		sys := town(r, 1+r.IntN(6), 1+r.IntN(8), 0.02+0.7*r.Float64(), trial%2 == 0, trial%3 == 0)
		if trial%4 == 0 { // a loss system in which some units cannot reach some districts
			for d := range sys.Districts {
				sys.Districts[d].Order = sys.Districts[d].Order[:r.IntN(sys.Units+1)]
			}
		}
		steady := exact(t, sys)
		workload := make([]float64, sys.Units)
		chances := denseSolve(t, sys)
		for s, p := range chances {
			for u := range workload {
				workload[u] += p * float64(s>>u&1)
			}
		}
		for u := range workload {
			near(t, "workload", steady.Workload[u], workload[u], 1e-8)
		}
		for d, district := range sys.Districts {
			prompt := make([]float64, len(district.Order))
			for s, p := range chances {
				if m := slices.IndexFunc(district.Order, func(u int32) bool { return s>>u&1 == 0 }); m >= 0 {
					prompt[m] += p
				}
			}
			for m := range prompt {
				near(t, "dispatch chance", steady.Prompt[d][m], prompt[m], 1e-8)
			}
		}
	}
}

// erlangAllBusy uses the textbook recursion for B, and C's relation to it.
func erlangAllBusy(units int, load float64, lose bool) float64 {
	b, offered := 1.0, load*float64(units)
	for k := 1; k <= units; k++ {
		b = offered * b / (float64(k) + offered*b)
	}
	if lose {
		return b
	}
	return b / (1 - load*(1-b))
}

func TestTotalsAreErlangs(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for trial := range 60 {
		units, load, lose := 1+r.IntN(11), 0.01+0.98*r.Float64(), trial%2 == 0
		if trial%10 == 0 {
			load *= 5
		}
		sys := town(r, units, 20, load, lose, false)
		allBusy, carried := erlangAllBusy(units, load, lose), load
		if lose {
			carried *= 1 - allBusy
		}
		for _, steady := range []*Steady{exact(t, sys), new(Solver).Approximate(sys)} {
			near(t, "all busy", steady.AllBusy, allBusy, 1e-9)
			near(t, "mean workload", floats.Sum(steady.Workload)/float64(units), carried, 1e-8)
		}
	}
}

func TestCorrectionFactors(t *testing.T) {
	e := NewErlang(3, 0.8, false)
	for m, want := range []float64{1, 0.617978, 0.421348} {
		near(t, "Q", math.Exp(e.LogQ(m)), want, 5e-7)
	}
	for _, units := range []int{1, 7, 200, 1000} {
		for _, load := range []float64{1e-6, 0.01, 0.5, 0.999} {
			for _, lose := range []bool{false, true} {
				e := NewErlang(units, load, lose)
				total := erlangAllBusy(units, load, lose)
				for m := range units {
					if math.IsInf(e.LogQ(m), 0) || math.IsNaN(e.LogQ(m)) {
						t.Fatalf("log Q(%d) = %v with %d units at %v", m, e.LogQ(m), units, load)
					}
					total += e.FirstFree(m)
				}
				near(t, "chance of some outcome", total, 1, 1e-9)
			}
		}
	}
}

func TestApproximationIsCloseToExact(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for trial := range 40 {
		sys := town(r, 2+r.IntN(9), 60, 0.1+0.7*r.Float64(), trial%2 == 0, trial%4 < 2)
		want, got := exact(t, sys), new(Solver).Approximate(sys)
		near(t, "mean workload error", floats.Distance(got.Workload, want.Workload, 1)/float64(sys.Units), 0, 0.03)
		near(t, "all busy", got.AllBusy, want.AllBusy, 0.02)
	}
}

func TestApproximationConvergesOnLargeFleets(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	var solver Solver
	for trial := range 200 {
		units, districts := []int{10, 40, 200}[trial%3], []int{1, 9, 50, 300}[r.IntN(4)]
		load := 0.01 + 0.94*r.Float64()
		sys := town(r, units, districts, load, trial%2 == 0, trial%5 == 0)
		steady := solver.Approximate(sys)
		if !steady.Converged {
			t.Errorf("trial %d: no convergence with %d units, %d districts, load %.2f", trial, units, districts, load)
		}
		if !(floats.Min(steady.Workload) >= 0 && floats.Max(steady.Workload) <= 1) {
			t.Fatalf("trial %d: workloads %v", trial, steady.Workload)
		}
		for _, row := range steady.Prompt {
			near(t, "dispatch chances", floats.Sum(row), 1-steady.AllBusy, 1e-9)
		}
	}
}

func TestRunningOutOfStepsIsReported(t *testing.T) {
	sys := town(rand.New(rand.NewPCG(5, 5)), 8, 20, 0.5, false, false)
	var s Solver
	for name, method := range map[string]func(*System, *part) error{
		"exact":       func(f *System, p *part) error { return s.cube.solve(t.Context(), f, p, 2) },
		"approximate": func(f *System, p *part) error { s.larson.solve(f, p, 2); return nil },
	} {
		if steady, err := s.solve(sys, true, method); err != nil || steady.Converged {
			t.Errorf("%s: two steps gave error %v, result %+v", name, err, steady)
		}
	}
}

func TestIslandsAreSeparateQueues(t *testing.T) {
	sys := &System{Units: 4, Service: 1, Districts: []District{
		{Rate: 1.2, Order: []int32{2, 0}},
		{Rate: 1.5, Order: []int32{1}}, // more than its one unit can take
		{Rate: 9},                      // out of every unit's reach
	}}
	for _, steady := range []*Steady{exact(t, sys), new(Solver).Approximate(sys)} {
		near(t, "mainland availability", floats.Sum(steady.Prompt[0]), 1-erlangAllBusy(2, 0.6, false), 1e-9)
		near(t, "island availability", steady.Prompt[1][0], 0, 0)
		near(t, "island workload", steady.Workload[1], 1, 0)
		near(t, "idle unit's workload", steady.Workload[3], 0, 0)
		if !steady.Overloaded || steady.Padded {
			t.Errorf("overloaded %v, padded %v", steady.Overloaded, steady.Padded)
		}
	}
	sys.Districts = append(sys.Districts, District{Rate: 0.1, Order: []int32{0, 1}})
	if !exact(t, sys).Padded {
		t.Error("a waiting line with missing pairs was not flagged")
	}
}

func TestExactRefusesAndCancels(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	if _, err := new(Solver).Exact(t.Context(), town(r, MaxExactUnits+1, 3, 0.5, true, false)); err == nil {
		t.Error("too large a fleet was accepted")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := new(Solver).Exact(ctx, town(r, 5, 3, 0.5, true, false)); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v after cancelling", err)
	}
}

func BenchmarkExact20(b *testing.B) {
	sys := town(rand.New(rand.NewPCG(7, 7)), 20, 2000, 0.5, false, false)
	for b.Loop() {
		if steady, err := new(Solver).Exact(b.Context(), sys); err != nil || !steady.Converged {
			b.Fatal(err)
		}
	}
}

func BenchmarkApproximate40(b *testing.B) {
	sys := town(rand.New(rand.NewPCG(7, 7)), 40, 1000, 0.5, false, false)
	var s Solver
	for b.Loop() {
		s.Approximate(sys)
	}
}
