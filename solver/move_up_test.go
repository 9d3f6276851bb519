package solver

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
)

// randomPosts has demand that each post covers by chance, at a cost of 0 against a cutoff of 1.
func randomPosts(t *testing.T, random *rand.Rand, demands, posts int, density float64) (p Posts, covers [][]float64) {
	t.Helper()
	p = Posts{Sites: make([]Site, posts), Busy: 0.1 + 0.5*random.Float64(), Demand: Demand{Cutoff: new(1.0)}}
	for range demands {
		row := make([]float64, posts)
		for j := range row {
			if random.Float64() > density {
				row[j] = 2
			}
		}
		covers, p.Demand.Weights = append(covers, row), append(p.Demand.Weights, float64(1+random.IntN(9)))
	}
	var err error
	if p.Demand.Costs, err = NewCosts(covers); err != nil {
		t.Fatal(err)
	}
	return p, covers
}

func tableWorth(p Posts, costs [][]float64, chances []float64, order []int) (sum float64) {
	for i, row := range costs {
		missed := 1.0
		for n, post := range order {
			if row[post] <= 1 {
				missed *= p.Busy
			}
			sum += chances[n] * p.Demand.Weights[i] * (1 - missed)
		}
	}
	return sum
}

func TestComplianceTableIsTheBestByEnumeration(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 1))
		p, costs := randomPosts(t, random, 25, 5, 0.35)
		p.Sites[0].MaxUnits = 1
		chances := []float64{random.Float64(), random.Float64(), random.Float64(), random.Float64()}
		table, err := p.ComplianceTable(t.Context(), chances)
		if err != nil || !table.Optimal {
			t.Fatal(table, err)
		}
		best := 0.0
		for _, order := range combin.Cartesian([]int{5, 5, 5, 5}) {
			if first := slices.Index(order, 0); !slices.Contains(order[first+1:], 0) {
				best = max(best, tableWorth(p, costs, chances, order))
			}
		}
		wantNear(t, "the table's worth", tableWorth(p, costs, chances, table.Order), best, 1e-6)
		p.Busy = 0
		wantNear(t, "covered by all", table.Covered[3], tableWorth(p, costs, []float64{0, 0, 0, 1}, table.Order), 1e-9)
	}
}

func TestALargeComplianceTableGainsByNoOneChange(t *testing.T) {
	p, costs := randomPosts(t, rand.New(rand.NewPCG(3, 1)), 200, 40, 0.08)
	chances := slices.Repeat([]float64{0.01, 0.1}, 10)
	table, err := p.ComplianceTable(t.Context(), chances)
	if err != nil || table.Optimal {
		t.Fatal(table, err)
	}
	worth := tableWorth(p, costs, chances, table.Order)
	for k := range table.Order {
		for post := range p.Sites {
			other := slices.Clone(table.Order)
			if other[k] = post; tableWorth(p, costs, chances, other) > worth+1e-6 {
				t.Fatalf("post %d is better in place %d of %v", post, k, table.Order)
			}
		}
	}
	for j := range p.Sites {
		p.Sites[j].MaxUnits = 1
	}
	if _, err := p.ComplianceTable(t.Context(), slices.Repeat(chances, 3)); err == nil {
		t.Error("60 units were fitted into 40 places")
	}
}

// Posts stand at 0, 1000 and 2000 m, and each covers only its own demand, of 5, 1 and 3.
func TestMoveUpByHand(t *testing.T) {
	at := []float64{0, 1000, 2000}
	d := alongARoad(at, at, Vehicle{Home: 0}, Vehicle{Home: 1})
	costs, err := NewCosts([][]float64{{0, 9, 9}, {9, 0, 9}, {9, 9, 0}})
	if err != nil {
		t.Fatal(err)
	}
	posts := Posts{Sites: make([]Site, 3), Busy: 0.3, Demand: Demand{Costs: costs, Weights: []float64{5, 1, 3}, Cutoff: new(1.0)}}
	table, err := posts.ComplianceTable(t.Context(), []float64{0.5, 0.5})
	if err != nil || !slices.Equal(table.Order, []int{0, 2}) {
		t.Fatal(table, err)
	}
	requests := []Request{{Place: 1, Type: 9}, {Time: 5000, Place: 0, Scene: 3000}, {Time: 5500, Place: 1, Scene: 100}, {Time: 20000, Place: 2}}

	// Unit 1 starts by going to 2000. When unit 0 is sent it sets out for 0, and is at 1500 when it is called. Free again, it goes
	// on to 0, so unit 0 takes 2000.
	d.MoveUp = &MoveUp{Sites: []int{0, 1, 2}, Places: []int{0, 1, 2}, Table: table.Order}
	result := dispatch(t, d, requests)
	wantRuns(t, result.Runs, noRun, Run{0, 0, 5000, 8000, 0, 0}, Run{1, -1, 5500, 6100, 0, 500}, Run{0, 2, 20000, 20000, 0, 0})
	if got := result.Units[1]; got.Moves != 1 || math.Abs(got.Driving-2500) > 1e-6 {
		t.Errorf("by the table, unit 1 did %+v", got)
	}

	// Under dynamic MEXCLP unit 1 stays at 2000 until it is called.
	d.MoveUp.Table, d.MoveUp.Posts = nil, posts
	result = dispatch(t, d, requests)
	wantRuns(t, result.Runs, noRun, Run{0, 0, 5000, 8000, 0, 0}, Run{1, 2, 5500, 6600, 0, 1000}, Run{0, 2, 20000, 20000, 0, 0})
	if got := result.Units[1]; got.Moves != 0 || math.Abs(got.Driving-2000) > 1e-6 {
		t.Errorf("by MEXCLP, unit 1 did %+v", got)
	}

	d.MoveUp.Sites = []int{0, 2, 2}
	if _, err := Dispatch(t.Context(), d, requests); err == nil {
		t.Error("a home that is no post was taken")
	}
}

func TestMatchIsTheCheapestOfTheLargest(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 1))
	for range 200 {
		var costs [4][3]float64
		for k := range 12 {
			costs[k/3][k%3] = []float64{float64(random.IntN(20) - 5), math.Inf(1)}[random.IntN(3)/2]
		}
		const pairWorth = 1000
		got, best := 0.0, 0.0
		for row, column := range Match(4, 3, func(row, column int) float64 { return costs[row][column] }) {
			if column >= 0 {
				got += costs[row][column] - pairWorth
			}
		}
		for _, rows := range combin.Permutations(4, 3) {
			sum := 0.0
			for column, row := range rows {
				sum += min(0, costs[row][column]-pairWorth)
			}
			best = min(best, sum)
		}
		wantNear(t, "cost", got, best, 0)
	}
}
