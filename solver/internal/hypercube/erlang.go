package hypercube

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Erlang holds the totals of an M/M/N queue, which do not depend on where the
// units stand, and Larson's factors Q that correct for the dependence between
// units.
type Erlang struct {
	// AllBusy is the chance that every unit is busy: Erlang's C formula, or his B
	// formula when calls are lost.
	AllBusy float64
	// Workload is the mean share of time for which a unit is busy.
	Workload float64

	logQ []float64
	step []float64 // Q(m+1)/Q(m), which stays in range where Q does not
}

// NewErlang solves the queue of units ≥ 1 servers under the load λ/(Nμ) > 0, in
// O(N²). A waiting line with a load of 1 or more has every unit always busy.
func NewErlang(units int, load float64, lose bool) *Erlang {
	e := &Erlang{AllBusy: 1, Workload: 1, logQ: make([]float64, units), step: make([]float64, units)}
	if load >= 1 && !lose {
		return e
	}
	n := float64(units)
	logP := make([]float64, units+1) // of the number of busy units
	for k := 1; k <= units; k++ {
		logP[k] = logP[k-1] + math.Log(n*load/float64(k))
	}
	if !lose {
		logP[units] -= math.Log1p(-load)
	}
	floats.AddConst(-floats.LogSumExp(logP), logP)
	e.AllBusy, e.Workload = math.Exp(logP[units]), load
	if lose {
		e.Workload = load * math.Exp(floats.LogSumExp(logP[:units]))
	}

	// Draw units at random. first is the chance that the first m are busy and the
	// next is free, and Q(m) is its ratio to what independent units would give.
	// chance[k] is its share from the states with k busy, rescaled at each step.
	chance := make([]float64, units)
	logScale := floats.Max(logP[:units])
	for k := range chance {
		chance[k] = math.Exp(logP[k]-logScale) * (n - float64(k)) / n
	}
	logIdle := math.Log(floats.Sum(chance)) + logScale
	for m := range units {
		sum := floats.Sum(chance[m:])
		if sum < 1e-200 { // the states that matter now were too rare to hold before
			logScale, sum = rebase(chance, logP, m)
		}
		e.logQ[m] = math.Log(sum) + logScale - float64(m)*math.Log(e.Workload) - logIdle
		for k := m + 1; k < units; k++ {
			chance[k] *= float64(k-m) / (n - float64(m) - 1)
		}
		if m > 0 {
			e.step[m-1] = math.Exp(e.logQ[m] - e.logQ[m-1])
		}
	}
	return e
}

// rebase computes NewErlang's chance[m:] afresh from logarithms. It returns the
// logarithm of their scale, and their sum.
func rebase(chance, logP []float64, m int) (logScale, sum float64) {
	n := len(chance)
	for k := m; k < n; k++ {
		chance[k] = logP[k] + logFactorial(k) - logFactorial(k-m) +
			logFactorial(n-m-1) - logFactorial(n) + math.Log(float64(n-k))
	}
	logScale = floats.Max(chance[m:])
	for k := m; k < n; k++ {
		chance[k] = math.Exp(chance[k] - logScale)
		sum += chance[k]
	}
	return logScale, sum
}

func logFactorial(n int) float64 {
	value, _ := math.Lgamma(float64(n + 1))
	return value
}

// LogQ returns the logarithm of Larson's factor Q(m), for 0 ≤ m < N.
func (e *Erlang) LogQ(m int) float64 { return e.logQ[m] }

// FirstFree returns the chance that, of units drawn at random, the first m are
// busy and the next is free: Q(m) ρ^m (1 − ρ).
func (e *Erlang) FirstFree(m int) float64 {
	return math.Exp(e.logQ[m]+float64(m)*math.Log(e.Workload)) * (1 - e.Workload)
}
