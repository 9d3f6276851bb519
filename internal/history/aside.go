package history

import (
	"slices"

	"github.com/pgsiting/pgsiting/internal/scenario/decode"
)

// Reason says why a row is set aside.
type Reason string

// Doc describes the type in GraphQL.
func (Reason) Doc() string { return "Why a dispatch record is set aside." }

// The reasons.
const (
	Repeated       Reason = "REPEATED"
	UnreadableTime Reason = "UNREADABLE_TIME"
	MissingTime    Reason = "MISSING_TIME"
	NotArrived     Reason = "NOT_ARRIVED"
	OutOfOrder     Reason = "OUT_OF_ORDER"
	EqualTimes     Reason = "EQUAL_TIMES"
	TooShort       Reason = "TOO_SHORT"
	TooLong        Reason = "TOO_LONG"
	LaterUnit      Reason = "LATER_UNIT"
	NoPosition     Reason = "NO_POSITION"
	FailedGeocode  Reason = "FAILED_GEOCODE"
	NoRoute        Reason = "NO_ROUTE"
	NoUnit         Reason = "NO_UNIT"
	NoArea         Reason = "NO_AREA"
	NoStation      Reason = "NO_STATION"
	UnknownStation Reason = "UNKNOWN_STATION"
	NoSuchType     Reason = "NO_SUCH_TYPE"
)

// Options implements decode.Enum.
func (Reason) Options() []decode.Option {
	return []decode.Option{
		{Name: string(Repeated), Doc: "An earlier row has the same call, unit and times."},
		{Name: string(UnreadableTime), Doc: "A time is not a time, or lies days from the call."},
		{Name: string(MissingTime), Doc: "A time is missing."},
		{Name: string(NotArrived), Doc: "The unit has no time of arrival, as when it is cancelled on the way."},
		{Name: string(OutOfOrder), Doc: "An interval ends before it starts."},
		{Name: string(EqualTimes), Doc: "The unit arrived in no time at all."},
		{Name: string(TooShort), Doc: "The time is under the least that is believed."},
		{Name: string(TooLong), Doc: "The time is over the most that is believed."},
		{Name: string(LaterUnit), Doc: "Another unit reached the call first."},
		{Name: string(NoPosition), Doc: "The call has no position."},
		{Name: string(FailedGeocode), Doc: "The position lies far outside the city."},
		{Name: string(NoRoute), Doc: "No station has a route to the call."},
		{Name: string(NoUnit), Doc: "The row names no unit."},
		{Name: string(NoArea), Doc: "The call lies in the area of no known station."},
		{Name: string(NoStation), Doc: "The unit has no home station."},
		{Name: string(UnknownStation), Doc: "The unit's home is not in the stations' table."},
		{Name: string(NoSuchType), Doc: "No unit that is replayed has the row's type."},
	}
}

// Meaning words a reason as a sentence.
func (r Reason) Meaning() string {
	options := r.Options()
	return options[slices.IndexFunc(options, func(o decode.Option) bool { return o.Name == string(r) })].Doc
}

// SetAside lists the rows that figures leave out.
type SetAside []Omission

// Omission is one row left out of one figure.
type Omission struct {
	// Row indexes Records.Rows.
	Row    int32
	Reason Reason
	// From names the figure, such as "travel".
	From string
}

// Add notes a row, and reports whether there was a reason to.
func (s *SetAside) Add(row int, from string, reason Reason) bool {
	if reason != "" {
		*s = append(*s, Omission{int32(row), reason, from})
	}
	return reason != ""
}

// Unusable starts a list with the rows that belong to no call.
func (r *Records) Unusable(from string) (aside SetAside) {
	for row := range r.Rows {
		aside.Add(row, from, r.Rows[row].Unusable())
	}
	return aside
}

// SetAsideCount is how many rows one figure leaves out for one reason.
type SetAsideCount struct {
	From   string `json:"from" doc:"The figure that the rows are left out of."`
	Reason Reason `json:"reason" doc:"Why they are."`
	Rows   int    `json:"rows" doc:"How many there are."`
}

// Counts sums the list up: the figures in the order of their first row, each with its commonest reason first.
func (s SetAside) Counts() []SetAsideCount {
	counts, order := []SetAsideCount{}, map[string]int{}
	for _, o := range s {
		at := slices.IndexFunc(counts, func(c SetAsideCount) bool { return c.Reason == o.Reason && c.From == o.From })
		if at < 0 {
			at, counts = len(counts), append(counts, SetAsideCount{From: o.From, Reason: o.Reason})
			if _, seen := order[o.From]; !seen {
				order[o.From] = len(order)
			}
		}
		counts[at].Rows++
	}
	slices.SortStableFunc(counts, func(a, b SetAsideCount) int {
		if a.From != b.From {
			return order[a.From] - order[b.From]
		}
		return b.Rows - a.Rows
	})
	return counts
}
