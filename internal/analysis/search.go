package analysis

import (
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/solver"
)

// searchSettings translates the search. Each method's settings mirror the solver's field for field.
func searchSettings(s scenario.Search) solver.Settings {
	return solver.Settings{
		Method: solver.Method(s.Method), Seed: int64(s.FirstSeed()), TimeLimit: s.Limit(),
		Interchange: solver.InterchangeSettings(value(s.Interchange)),
		Tabu:        solver.TabuSettings(value(s.Tabu)),
		Annealing:   solver.AnnealingSettings(value(s.Annealing)),
		Genetic:     solver.GeneticSettings(value(s.Genetic)),
		Ant:         solver.AntSettings(value(s.Ant)),
	}
}
