package solver

import (
	"context"
	"errors"
	"testing"
	"time"
)

// One plan of this problem takes seconds to value, so the deadline always falls inside a valuation.
func TestCancellingInterruptsAnExactHypercube(t *testing.T) {
	rng := toyRand(1)
	scatter := func(n int) (points []Point) {
		for range n {
			points = append(points, Point{X: 100 * rng.Float64(), Y: 100 * rng.Float64()})
		}
		return points
	}
	costs, err := NewStraightLineCosts(StraightLines{Sites: scatter(40), Demands: scatter(3000)})
	if err != nil {
		t.Fatal(err)
	}
	problem := Problem{
		Sites: make([]Site, 40), Units: 20, Demand: Demand{Costs: costs, Cutoff: new(20.0)},
		Model: ExpectedCover{Calls: Calls{Busy: 0.5}, Queueing: QueueingExact},
	}
	for _, method := range everyMethod {
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		if _, err := Solve(ctx, problem, Settings{Method: method}); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s: got %v", method, err)
		}
		cancel()
	}
}
