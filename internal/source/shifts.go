package source

import (
	"context"
	"fmt"

	"github.com/pgsiting/pgsiting/internal/scenario"
)

// shiftDemand reads the demand again for each shift that weighs it by a column of its own.
func (r *reader) shiftDemand(ctx context.Context, s *scenario.Scenario) (err error) {
	if s.MoveUp == nil {
		return nil
	}
	r.data.ShiftDemand = make([]*Demand, len(s.MoveUp.Shifts))
	for k, shift := range s.MoveUp.Shifts {
		if shift.Weight == "" {
			continue
		}
		spec := scenario.Demand{Layer: s.Demand.Layer, Weight: shift.Weight, Factors: s.Demand.Factors, Cutoff: s.Demand.Cutoff, District: s.Demand.District}
		if r.data.ShiftDemand[k], err = r.demand(ctx, fmt.Sprintf("moveUp.shifts[%d]", k), &spec); err != nil {
			return err
		}
	}
	return nil
}
