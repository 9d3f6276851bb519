package outcome

import (
	"github.com/pgsiting/pgsiting/internal/history/performance"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
)

// MoveUpSummary says where the units of one type should wait.
type MoveUpSummary struct {
	Type       string            `json:"type,omitempty" doc:"The type of unit that moves. Null with no fleet."`
	Busy       float64           `json:"busy" doc:"The share of time for which such a unit was taken to be busy."`
	Compliance []ComplianceRow   `json:"compliance" doc:"The compliance table. With so many units free, fill the post of that row and of each before it."`
	Optimal    bool              `json:"optimal" doc:"True only with a proof that no nested table has more expected cover."`
	Shifts     []ShiftPosts      `json:"shifts" doc:"The posts of each shift."`
	Comparison *PolicyComparison `json:"comparison" doc:"What each rule achieves on the same calls and draws. Null with no simulation."`
}

// ComplianceRow is one row of a nested compliance table.
type ComplianceRow struct {
	Free         int       `json:"free" doc:"How many units are free."`
	Post         NamedSite `json:"post" doc:"The post that is filled beside those of the rows before. One that is listed twice has two units."`
	CoveredShare float64   `json:"coveredShare" doc:"The share of the weight that then has a free unit within the cutoff."`
	Site         int       `json:"-"`
}

// ShiftPosts says where each unit of a shift waits.
type ShiftPosts struct {
	Name          string    `json:"name" doc:"The shift's name, or else its hours."`
	Hours         string    `json:"hours" doc:"Its hours."`
	Weight        float64   `json:"weight" doc:"The weight of its demand, or the number of the history's calls in its hours."`
	ExpectedShare float64   `json:"expectedShare" doc:"The share of that which is expected to find a unit free within the cutoff, with the units at their posts and busy independently."`
	HomeShare     *float64  `json:"homeShare" doc:"The same with those units at their homes. Null if some have none."`
	Optimal       bool      `json:"optimal" doc:"True only with a proof that no posts have a greater expected share."`
	Postings      []Posting `json:"postings" doc:"Each unit's post, and where it comes from."`
}

// Posting is one unit's post in one shift.
type Posting struct {
	Unit    string     `json:"unit" id:"true" doc:"The unit's key in the fleet, or a name for one that is not in it."`
	Label   string     `json:"label" doc:"Its name."`
	Home    *NamedSite `json:"home" doc:"Its station under the plan. Null for an extra unit."`
	From    *NamedSite `json:"from" doc:"Its post in the shift before or, if it has none there, its home. Null for an extra unit that has neither."`
	To      NamedSite  `json:"to" doc:"Its post."`
	Seconds *float64   `json:"seconds" doc:"The drive between the two. Null if it stays, and with travel.matrix."`
	// FromSite, which may be NoSite, and ToSite index Data.Sites. They are not stored.
	FromSite int `json:"-"`
	ToSite   int `json:"-"`
}

// Stays reports whether the unit is at its post already.
func (p *Posting) Stays() bool {
	return p.From != nil && p.From.Role == p.To.Role && p.From.ID == p.To.ID
}

// PolicyComparison sets the rules for free units side by side.
type PolicyComparison struct {
	Calls    int                          `json:"calls" doc:"How many of the simulation's calls need a unit of the type."`
	Interval performance.RecordedInterval `json:"interval" doc:"What is timed, to the first such unit's arrival: RESPONSE, or TRAVEL where the cutoff is for travel alone."`
	Within   float64                      `json:"within" doc:"The seconds that the shares are within."`
	Policies []PolicyResult               `json:"policies" doc:"One for each rule, in the order RETURN_HOME, COMPLIANCE_TABLE, DYNAMIC_MEXCLP, FIXED_POSTS."`
}

// PolicyResult is what one rule achieves.
type PolicyResult struct {
	Policy       MoveUpPolicy        `json:"policy" doc:"The rule."`
	Times        ResponseFigures     `json:"times" doc:"The first arrivals."`
	Difference   *ResponseDifference `json:"difference" doc:"These less those of returning home. Null for that rule itself."`
	OverTable    *ResponseDifference `json:"overTable" doc:"For dynamic MEXCLP, these less those of the compliance table."`
	MovesPerDay  float64             `json:"movesPerDay" doc:"How often a day a unit that has a post is sent to another, for all units together."`
	DrivingHours float64             `json:"drivingHours" doc:"The hours a day that free units drive to a station, for all of them together."`
}

// MoveUpPolicy is a rule for where free units go.
type MoveUpPolicy string

// The rules.
const (
	ReturnHome      MoveUpPolicy = "RETURN_HOME"
	ComplianceTable MoveUpPolicy = "COMPLIANCE_TABLE"
	DynamicMEXCLP   MoveUpPolicy = "DYNAMIC_MEXCLP"
	FixedPosts      MoveUpPolicy = "FIXED_POSTS"
)

// Options implements decode.Enum.
func (MoveUpPolicy) Options() []decode.Option {
	return []decode.Option{
		{Name: string(ReturnHome), Doc: "Each unit goes back to its own station."},
		{Name: string(ComplianceTable), Doc: "The table is restored whenever the number of free units changes."},
		{Name: string(DynamicMEXCLP), Doc: "A unit that comes free goes to the post where it adds most expected cover."},
		{Name: string(FixedPosts), Doc: "Each unit has one of the table's posts as its home, those with the longest hours the first. It shows what is gained with no move-up."},
	}
}
