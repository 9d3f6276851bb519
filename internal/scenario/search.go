package scenario

import (
	"time"

	"github.com/pgsiting/pgsiting/internal/shape"
)

const defaultSeconds = 30

// Search says how plans are searched.
type Search struct {
	Method  Method   `json:"method,omitempty" doc:"The search method. Default: AUTO."`
	Seed    *int     `json:"seed,omitempty" doc:"The same seed gives the same plan, unless the time limit cuts the search. Default: 1."`
	Seconds *float64 `json:"seconds,omitempty" above:"0" max:"604800" doc:"The most time to search for. The search stops sooner when it is done. Default: 30."`
}

// Limit returns the most time to search for.
func (s Search) Limit() time.Duration {
	if s.Seconds == nil {
		return defaultSeconds * time.Second
	}
	return max(1, time.Duration(*s.Seconds*float64(time.Second)))
}

// Method names a search method.
type Method string

// Options implements shape.Enum.
func (Method) Options() []shape.Option {
	return []shape.Option{
		{Name: "AUTO", Doc: "The best method for the model and its size. It needs no tuning."},
		{Name: "EXACT", Doc: "Enumeration or branch and bound, ending in a proof."},
		{Name: "INTERCHANGE", Doc: "Swaps of one site for another, from several starts."},
		{Name: "TABU", Doc: "Tabu search on swaps."},
		{Name: "ANNEALING", Doc: "Simulated annealing with geometric cooling."},
		{Name: "GENETIC", Doc: "A genetic algorithm."},
		{Name: "HYBRID", Doc: "GENETIC, then ANNEALING from its best plan."},
		{Name: "ANT", Doc: "An ant colony with two local searches."},
	}
}
