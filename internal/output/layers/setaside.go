package layers

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/pgsiting/pgsiting/internal/history"
	"github.com/pgsiting/pgsiting/internal/output/publish"
)

// SetAside has a point for each record and reason, which names every figure that leaves the
// record out for that reason.
func SetAside(records *history.Records, aside history.SetAside) publish.Layer {
	sorted := slices.Clone(aside)
	slices.SortStableFunc(sorted, func(a, b history.Omission) int {
		if a.Row != b.Row {
			return int(a.Row - b.Row)
		}
		return cmp.Compare(a.Reason, b.Reason)
	})
	var starts []int
	for i, o := range sorted {
		if i == 0 || o.Row != sorted[i-1].Row || o.Reason != sorted[i-1].Reason {
			starts = append(starts, i)
		}
	}
	starts = append(starts, len(sorted))
	record := func(row int) *history.Row { return &records.Rows[sorted[starts[row]].Row] }
	return publish.Layer{
		Suffix: "set_aside", Comment: "Dispatch records that some figure leaves out. It is as sensitive as the records.",
		Geometry: "Point", Rows: len(starts) - 1,
		Geom: func(row int) []byte { return publish.Point(records.Position(record(row))) },
		Columns: []publish.Column{
			{Name: "record_id", Type: publish.Text, Comment: "The record's key, if its table has one.", Value: func(row int) any { return nullIfEmpty(record(row).ID) }},
			{Name: "call", Type: publish.Text, Comment: "The call's number.", Value: func(row int) any { return nullIfEmpty(record(row).Call) }},
			{Name: "unit", Type: publish.Text, Comment: "The unit's name.", Value: func(row int) any {
				if unit := record(row).Unit; unit != history.None {
					return records.Units[unit]
				}
				return nil
			}},
			{Name: "received", Type: "timestamp", Comment: "When the call came in, in local time.", Value: func(row int) any {
				if r := record(row); !math.IsNaN(r.Stamps[history.Received]) {
					return r.Local(r.Stamps[history.Received]).Format(time.DateTime)
				}
				return nil
			}},
			{Name: "reason", Type: publish.Text, Comment: "Why the record is set aside.", Value: func(row int) any { return sorted[starts[row]].Reason }},
			{Name: "left_out_of", Type: publish.Text, Comment: "The figures that leave it out for this reason.", Value: func(row int) any {
				var figures []string
				for _, o := range sorted[starts[row]:starts[row+1]] {
					if !slices.Contains(figures, o.From) {
						figures = append(figures, o.From)
					}
				}
				return strings.Join(figures, ", ")
			}},
		},
	}
}
