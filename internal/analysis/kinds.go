package analysis

import (
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/solver"
)

// translator gives the solver's model for a goal.
type translator func(*pipeline, *goal) (solver.Model, error)

// translators has an entry for each of scenario.Kinds, which a test checks.
func translators() map[scenario.Kind]translator {
	return map[scenario.Kind]translator{
		scenario.Median:         (*pipeline).median,
		scenario.Center:         (*pipeline).center,
		scenario.Plant:          (*pipeline).plant,
		scenario.OrderedMedian:  (*pipeline).orderedMedian,
		scenario.SetCover:       (*pipeline).setCover,
		scenario.MaxCover:       (*pipeline).maxCover,
		scenario.BackupCover:    (*pipeline).backupCover,
		scenario.DoubleStandard: (*pipeline).doubleStandard,
		scenario.Dispersion:     withNoSettings(solver.Dispersion{}),
		scenario.ReliableCover:  (*pipeline).reliableCover,
		scenario.ExpectedCover:  (*pipeline).expectedCover,
		scenario.Availability:   (*pipeline).availability,
		scenario.SpatialQueue:   (*pipeline).spatialQueue,
		scenario.ExpectedOnTime: (*pipeline).expectedOnTime,
		scenario.EffectiveForce: (*pipeline).effectiveForce,
		scenario.Multi:          (*pipeline).multi,
		scenario.SiteCost:       withNoSettings(solver.SiteCost{}),
		scenario.Spacing:        (*pipeline).spacing,
	}
}

func withNoSettings(model solver.Model) translator {
	return func(*pipeline, *goal) (solver.Model, error) { return model, nil }
}
