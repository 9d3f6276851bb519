package source

import (
	"context"

	"github.com/pgsiting/pgsiting/internal/scenario"
)

// Hospital is a place that patients are taken to.
type Hospital struct {
	Site
	// HandoverMinutes is nil unless the table gives it.
	HandoverMinutes *float64
}

func (r *reader) hospitals(ctx context.Context, spec *scenario.Hospitals) error {
	layer, err := r.open(ctx, "simulation.hospitals", spec.Layer)
	if err != nil {
		return err
	}
	s := &rowReader{Layer: layer}
	handover := s.number("handover", spec.Handover, rule{optional: true})
	if err := s.read(ctx, r); err != nil {
		return err
	}
	for i, key := range s.keys {
		r.data.Hospitals = append(r.data.Hospitals, Hospital{Site{Role: "HOSPITAL", Key: key, Label: key, Labelled: true, Origin: FromTable, Place: s.places[i]}, handover.at(i)})
	}
	return nil
}
