package scenario

import "github.com/pgsiting/pgsiting/internal/shape"

// MedianSettings are the settings of the ordered median family.
type MedianSettings struct {
	Shares      []float64  `json:"shares,omitempty" min:"0" max:"1" for:"MEDIAN,ORDERED_MEDIAN" doc:"How often a demand is served by its closest open station, its second closest, and so on. They sum to 1. Default: always the closest."`
	RankWeights []float64  `json:"rankWeights,omitempty" for:"ORDERED_MEDIAN" doc:"One weight for each demand, from the best served to the worst. Default: all 1."`
	Allocation  Allocation `json:"allocation,omitempty" for:"MEDIAN,ORDERED_MEDIAN,CENTER,PLANT,SET_COVER,MAX_COVER" doc:"How demand is assigned where sites have a capacity. Default: WHOLE."`
}

// Allocation is a rule for assigning demand to stations with a capacity.
type Allocation string

// Options implements shape.Enum.
func (Allocation) Options() []shape.Option {
	return []shape.Option{
		{Name: "WHOLE", Doc: "The best assignment of whole demands."},
		{Name: "SPLIT", Doc: "The best assignment where a demand may be divided among stations."},
		{Name: "RANKED", Doc: "Pairs are taken by rising cost while the station has room."},
	}
}
