package knapsack

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// enumerate tries every set of whole items, alone and with a part of each other item.
func enumerate(items []Item, capacity float64) (whole, fractional float64) {
	for set := range 1 << len(items) {
		profit, room := 0.0, capacity
		for i, item := range items {
			if set>>i&1 == 1 {
				profit, room = profit+item.Profit, room-item.Load
			}
		}
		if room < 0 {
			continue
		}
		whole = max(whole, profit)
		for i, item := range items {
			if set>>i&1 == 0 && item.Load > room {
				fractional = max(fractional, profit+item.Profit*room/item.Load)
			}
		}
	}
	return whole, max(whole, fractional)
}

func TestFillingsAgainstEnumeration(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		items, capacity := make([]Item, random.IntN(10)), float64(random.IntN(25))
		for i := range items {
			items[i] = Item{Profit: float64(1 + random.IntN(6)), Load: float64(random.IntN(8))}
		}
		check := func(name string, ordered []Item, f Filling, want float64) {
			profit, load := sum(ordered[:f.Count])
			if f.Part > 0 {
				profit, load = profit+f.Part*ordered[f.Count].Profit, load+f.Part*ordered[f.Count].Load
			}
			if math.Abs(f.Profit-want) > 1e-9 || math.Abs(profit-want) > 1e-9 || load > capacity+1e-9 {
				t.Fatalf("%s of %v in %v: got %+v, which holds %v for %v; want %v", name, items, capacity, f, load, profit, want)
			}
		}
		whole, fractional := enumerate(items, capacity)
		ordered := slices.Clone(items)
		check("fractional", ordered, Fractional(ordered, capacity), fractional)
		filling, _ := Whole(ordered, capacity)
		check("whole", ordered, filling, whole)
	}
}
