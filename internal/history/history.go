// Package history reads a department's dispatch records, as untidy as they come.
//
// Reading drops no row. Each figure asks a row for what it needs, and gets either that or the
// [Reason] to set the row aside, which it then counts in a [SetAside].
package history

import (
	"math"
	"time"

	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/source"
)

// Records is a table of dispatch records, with the stations and districts that go with it.
type Records struct {
	Spec *scenario.History
	// Data has the stations and districts. Its Demand has a row for each distinct place of a call,
	// weighted by the calls there, and its warnings include those about the records. With no table of
	// stations, its Sites are those that the records name, and have no position.
	Data *source.Data
	// Rows holds the rows of each of Calls in turn, and then those that belong to no call, for
	// which [Row.Unusable] gives a reason.
	Rows []Row
	// Calls are in the order in which they were received.
	Calls []Call
	// These hold the distinct values of a column, in the order of their text.
	Units, Types, Priorities, Categories []string

	// projected says that Data is in another SRID than the rows.
	projected bool
}

// None stands for a value that is missing, where an index is wanted.
const None = -1

// Row is one unit's response to one call.
type Row struct {
	// ID and Call are the row's key and its call's number, or "".
	ID, Call string
	// Stamps are in Unix seconds, and NaN where unknown. A time with no zone counts as UTC, unless
	// the history names a zone.
	Stamps [stamps]float64
	// X and Y are the position as recorded, or NaN.
	X, Y float64
	// travel and response are from the columns of durations, or NaN.
	travel, response float64
	// Unit, Type, Priority and Category index the lists of Records; Station and Area index Data.Sites,
	// and Place indexes Data.Demand. Each may be None.
	Unit, Type, Priority, Category, Station, Area, Place int32
	// offset is how many seconds local time was ahead of UTC when the call was received.
	offset int32
	// unreadable has a bit for each stamp that held something other than a time, and one more for the durations.
	unreadable uint8
	// WholeMinutes is set if the row's times were recorded to the minute.
	WholeMinutes bool

	repeated, unknownStation bool
}

// Stamp is a moment of a response.
type Stamp int

// The stamps, in the order in which they should fall.
const (
	Received Stamp = iota
	Dispatched
	EnRoute
	OnScene
	LeftScene
	AtHospital
	Available
	stamps
)

// Call is the rows of one call.
type Call struct {
	// Rows are in the order of arrival. Units that did not arrive come last.
	Rows []Row
	// First is the index of Rows[0] in Records.Rows.
	First int
	// Received is the earliest of the rows' stamps.
	Received float64
}

// Local returns an instant of the row in the local time of its call.
func (r *Row) Local(unix float64) time.Time {
	return time.Unix(int64(math.Floor(unix))+int64(r.offset), 0).UTC()
}

// Local returns when the call was received. Its clock reads local time, though its zone says UTC.
func (c *Call) Local() time.Time { return c.Rows[0].Local(c.Received) }

// Unusable says why the row belongs to no call, or is "".
func (r *Row) Unusable() Reason {
	switch {
	case r.unreadable&(1<<Received) != 0:
		return UnreadableTime
	case math.IsNaN(r.Stamps[Received]):
		return MissingTime
	case r.repeated:
		return Repeated
	}
	return ""
}

// Unplaced says why the row has no Place, or is "".
func (r *Row) Unplaced() Reason {
	switch {
	case r.Place != None:
		return ""
	case math.IsNaN(r.X):
		return NoPosition
	}
	return FailedGeocode
}

// Homeless says why the row has no Station, or is "".
func (r *Row) Homeless() Reason {
	switch {
	case r.Station != None:
		return ""
	case r.unknownStation:
		return UnknownStation
	}
	return NoStation
}
