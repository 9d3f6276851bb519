package layers

import (
	"slices"

	"github.com/pgsiting/pgsiting/internal/outcome"
	"github.com/pgsiting/pgsiting/internal/output/publish"
)

// moveUpOf returns the compliance table and, if there are shifts, their posts and the moves to them.
func moveUpOf(o *outcome.Outcome) []publish.Layer {
	m := o.Summary.MoveUp
	if m == nil {
		return nil
	}
	if len(m.Shifts) == 0 {
		return []publish.Layer{complianceOf(o, m.Compliance)}
	}
	var postings []shiftPosting
	for _, shift := range m.Shifts {
		for _, posting := range shift.Postings {
			postings = append(postings, shiftPosting{shift.Name, posting})
		}
	}
	moves := slices.DeleteFunc(slices.Clone(postings), func(p shiftPosting) bool { return p.From == nil || p.Stays() })
	sites := o.Data.Sites
	return []publish.Layer{
		complianceOf(o, m.Compliance),
		{
			Suffix: "shift_posts", Comment: "Each unit at its post, in each shift.", Geometry: "Point", Rows: len(postings), Columns: postingColumns(o, postings),
			Geom: func(row int) []byte {
				return publish.Point(sites[postings[row].ToSite].X, sites[postings[row].ToSite].Y)
			},
		},
		{
			Suffix: "shift_moves", Comment: "A straight line for each unit that moves at the start of a shift.", Geometry: "LineString", Rows: len(moves), Columns: postingColumns(o, moves),
			Geom: func(row int) []byte {
				from, to := sites[moves[row].FromSite], sites[moves[row].ToSite]
				return publish.Line(from.X, from.Y, to.X, to.Y)
			},
		},
	}
}

type shiftPosting struct {
	shift string
	outcome.Posting
}

func postingColumns(o *outcome.Outcome, rows []shiftPosting) []publish.Column {
	return slices.Concat(
		[]publish.Column{
			{Name: "shift", Type: publish.Text, Comment: "The shift's name, or else its hours.", Value: func(row int) any { return rows[row].shift }},
			{Name: "unit_id", Type: publish.Text, Comment: "The unit's key in the fleet, or a name for one that is not in it.", Value: func(row int) any { return rows[row].Unit }},
			{Name: "label", Type: publish.Text, Comment: "Its name, or else its key.", Value: func(row int) any { return rows[row].Label }},
			{Name: "seconds", Type: publish.Float, Comment: "The drive to its post. NULL if it stays, or that is not known.", Value: func(row int) any { return rows[row].Seconds }},
		},
		stationColumns(o, "", "its post", func(row int) int { return rows[row].ToSite }),
		stationColumns(o, "from_", "the station that it comes from", func(row int) int { return rows[row].FromSite }))
}

// complianceOf spells out each row of a nested table, so that a filter on free_units shows the posts to fill.
func complianceOf(o *outcome.Outcome, table []outcome.ComplianceRow) publish.Layer {
	type entry struct{ level, site, units int }
	var rows, filled []entry
	for level, row := range table {
		at := slices.IndexFunc(filled, func(e entry) bool { return e.site == row.Site })
		if at < 0 {
			at, filled = len(filled), append(filled, entry{site: row.Site})
		}
		filled[at].units++
		for _, e := range filled {
			rows = append(rows, entry{level, e.site, e.units})
		}
	}
	return publish.Layer{
		Suffix: "compliance", Comment: "The compliance table: the stations to fill for each number of free units.", Geometry: "Point", Rows: len(rows),
		Geom: func(row int) []byte {
			return publish.Point(o.Data.Sites[rows[row].site].X, o.Data.Sites[rows[row].site].Y)
		},
		Columns: slices.Concat(
			[]publish.Column{{Name: "free_units", Type: publish.Integer, Comment: "How many units are free.", Value: func(row int) any { return rows[row].level + 1 }}},
			stationColumns(o, "", "the post", func(row int) int { return rows[row].site }),
			[]publish.Column{
				{Name: "units", Type: publish.Integer, Comment: "How many of them wait here.", Value: func(row int) any { return rows[row].units }},
				{Name: "added", Type: publish.Boolean, Comment: "Whether it has one more than with one unit fewer free.", Value: func(row int) any { return table[rows[row].level].Site == rows[row].site }},
				{Name: "covered_share", Type: publish.Float, Comment: "The share of the weight that all the free units then cover.", Value: func(row int) any { return table[rows[row].level].CoveredShare }},
			}),
	}
}
