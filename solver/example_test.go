package solver_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/pgsiting/pgsiting/solver"
)

// village has a station and three candidates, and five blocks with their populations.
func village() solver.Problem {
	costs, err := solver.NewCosts([][]float64{ // seconds, from each site to each block
		{60, 200, 320, 410},
		{110, 90, 260, 330},
		{280, 120, 100, 240},
		{390, 250, 70, 110},
		{480, 360, 190, 50},
	})
	if err != nil {
		log.Fatal(err)
	}
	return solver.Problem{
		Sites:  []solver.Site{{Existing: true, Kept: true}, {Cost: 3}, {Cost: 5}, {Cost: 4}},
		Demand: solver.Demand{Costs: costs, Weights: []float64{500, 300, 400, 200, 100}},
		Model:  solver.Median{},
		Open:   solver.Exactly(2),
	}
}

func ExampleSolve() {
	result, err := solver.Solve(context.Background(), village(), solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Open(), result.Objective, result.Stopped)
	// Output: [0 2] 136000 OPTIMAL
}

func ExampleSolve_capacity() {
	problem := village()
	problem.Sites[0].Capacity = new(600.0)
	problem.Model = solver.Median{Allocation: solver.AllocateSplit}
	result, err := solver.Solve(context.Background(), problem, solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("open %v, loads %.0f\n", result.Open(), result.Loads)
	// Output: open [0 2], loads [600 0 900 0]
}

func ExampleEvaluate() {
	problem := village()
	problem.Demand.Cutoff = new(300.0)
	today, err := solver.Evaluate(context.Background(), problem, []int{1, 0, 0, 0})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(today.ServedWeight, "served,", today.UnservedWeight, "not")
	// Output: 1200 served, 300 not
}

func ExampleOrderedMedian() {
	problem := village()
	problem.Model = solver.OrderedMedian{Shape: solver.Percentile{Percent: 90}, RankPeople: true}
	result, err := solver.Solve(context.Background(), problem, solver.Settings{Method: solver.Tabu, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("nine in ten are reached within", result.Objective, "s")
	// Output: nine in ten are reached within 110 s
}

func ExampleMulti() {
	problem := village()
	problem.Open = solver.Range{}
	problem.Model = solver.Multi{Combine: solver.Pareto, Parts: []solver.Part{{Model: solver.SiteCost{}}, {Model: solver.Center{}}}}
	result, err := solver.Solve(context.Background(), problem, solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	for _, point := range result.Front {
		fmt.Println(point.Units, "costs", point.Parts[0], "and reaches all within", point.Parts[1])
	}
	// Output:
	// [1 0 0 0] costs 0 and reaches all within 480
	// [1 1 0 0] costs 3 and reaches all within 360
	// [1 0 0 1] costs 4 and reaches all within 240
	// [1 0 1 0] costs 5 and reaches all within 190
	// [1 1 0 1] costs 7 and reaches all within 120
	// [1 0 1 1] costs 9 and reaches all within 110
	// [1 1 1 1] costs 12 and reaches all within 100
}

func ExampleWeightSet() {
	problem := village()
	problem.Demand.Criterion = solver.LeastRegret
	problem.Demand.WeightSets = []solver.WeightSet{
		{Name: "as today", Weights: problem.Demand.Weights},
		{Name: "the east grows", Weights: []float64{500, 300, 400, 200, 900}},
	}
	result, err := solver.Solve(context.Background(), problem, solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	for _, outcome := range result.Outcomes {
		fmt.Printf("%v, %s: regret %.0f\n", result.Open(), outcome.Name, *outcome.Regret)
	}
	// Output:
	// [0 3], as today: regret 50000
	// [0 3], the east grows: regret 0
}

func ExampleInfeasibleError() {
	problem := village()
	problem.Limits.Budget = new(2.0)
	_, err := solver.Solve(context.Background(), problem, solver.Settings{})
	if infeasible, ok := errors.AsType[*solver.InfeasibleError](err); ok {
		fmt.Println(infeasible.Limit, infeasible.Proven)
		fmt.Println(infeasible)
	}
	// Output:
	// model.budget true
	// no plan is within the budget of 2: the cheapest with 2 open costs 3; raise budget to at least 3, or open fewer
}

func ExampleNewStraightLineCosts() {
	costs, err := solver.NewStraightLineCosts(solver.StraightLines{
		Sites: []solver.Point{{X: 0, Y: 0}}, Demands: []solver.Point{{X: 3000, Y: 4000}},
		Delay: 60, Factor: 0.08, // a minute to turn out, then 80 s a kilometre
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(costs.At(0, 0))
	// Output: 460
}
