package scenario

import (
	"cmp"
	"strings"
	"time"
	_ "time/tzdata" // Windows and small containers have no zone files.

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
)

// History names a table of dispatch records, with a row for each unit sent. Its rows need no key.
type History struct {
	Layer
	Call     string `json:"call,omitempty" doc:"The column of call numbers, which the rows of one call share. Default: each row is a call."`
	Unit     string `json:"unit,omitempty" doc:"The column of unit names."`
	Type     string `json:"type,omitempty" doc:"The column of unit types, such as ENGINE."`
	Station  string `json:"station,omitempty" doc:"The column with the key of each unit's home station."`
	Area     string `json:"area,omitempty" doc:"The column with the key of the station in whose first-due area the call lies, for the performance step. Default: the closest station in a straight line."`
	Priority string `json:"priority,omitempty" doc:"The column of priorities."`
	Category string `json:"category,omitempty" doc:"The column of call categories."`

	Received   string `json:"received" required:"true" doc:"The column with the time at which the call came in: a timestamp, text, or Unix time."`
	Date       string `json:"date,omitempty" doc:"The column with the day on which the call came in, where received holds only the time of day."`
	Dispatched string `json:"dispatched,omitempty" doc:"The column with the time at which the unit was told."`
	EnRoute    string `json:"enRoute,omitempty" doc:"The column with the time at which it set out."`
	OnScene    string `json:"onScene,omitempty" doc:"The column with the time at which it arrived."`
	LeftScene  string `json:"leftScene,omitempty" doc:"The column with the time at which it left with a patient."`
	AtHospital string `json:"atHospital,omitempty" doc:"The column with the time at which it reached a hospital."`
	Available  string `json:"available,omitempty" doc:"The column with the time at which it was free again."`

	ResponseSeconds string `json:"responseSeconds,omitempty" doc:"A column of times from dispatch to arrival, in place of onScene: seconds, intervals, or text such as 4:35."`
	TravelSeconds   string `json:"travelSeconds,omitempty" doc:"A column of times from setting out to arrival, in place of onScene."`

	From  LocalTime `json:"from,omitempty" doc:"Read only the calls received from this local date or time on, such as 2024-01-01."`
	Until LocalTime `json:"until,omitempty" doc:"Read only the calls received before this local date or time."`

	TimeZone  string    `json:"timeZone,omitempty" doc:"The city's time zone, such as America/Edmonton. Default: times with no zone are taken as they stand, and others are shown in their own offset or the database's zone."`
	DateOrder DateOrder `json:"dateOrder,omitempty" doc:"How to read a date such as 01/02/2024. Default: as the other dates show, and it is refused if they do not."`
}

// Check implements decode.Checker.
func (h *History) Check(path string) error {
	durations := h.ResponseSeconds != "" || h.TravelSeconds != ""
	switch {
	case h.OnScene == "" && !durations:
		return fault.Input("%sonScene is missing, so no response can be timed; name it, or a column of durations in responseSeconds or travelSeconds", path)
	case h.OnScene != "" && durations:
		return fault.Input("%sonScene is given with responseSeconds or travelSeconds, which take its place; keep the timestamps or the durations", path)
	}
	if _, err := time.LoadLocation(h.TimeZone); err != nil || h.TimeZone == "Local" {
		return fault.Input("%stimeZone: %q is not a time zone; give a name such as America/Edmonton or Europe/Malta", path, h.TimeZone)
	}
	return cmp.Or(h.From.Validate(path+"from"), h.Until.Validate(path+"until"))
}

// LocalTime is a date, with or without a time of day, on the city's clock. It may be empty.
type LocalTime string

func (t LocalTime) parse() (time.Time, error) {
	return time.Parse(time.DateTime[:min(max(len(t), len(time.DateOnly)), len(time.DateTime))], strings.Replace(string(t), "T", " ", 1))
}

// Validate checks the form. The field names it in the message.
func (t LocalTime) Validate(field string) error {
	if _, err := t.parse(); err != nil && t != "" {
		return fault.Input("%s: %q is not a date; write it as 2024-10-01, or 2024-10-01 08:00", field, t)
	}
	return nil
}

// Unix counts a valid time as if it were UTC, and gives a default for none.
func (t LocalTime) Unix(fallback float64) float64 {
	parsed, err := t.parse()
	if err != nil {
		return fallback
	}
	return float64(parsed.Unix())
}

// DateOrder says whether a date that ends in its year starts with the day or with the month.
type DateOrder string

// The orders.
const (
	DayFirst   DateOrder = "DAY_FIRST"
	MonthFirst DateOrder = "MONTH_FIRST"
)

// Options implements decode.Enum.
func (DateOrder) Options() []decode.Option {
	return []decode.Option{
		{Name: string(DayFirst), Doc: "01/02/2024 is 1 February."},
		{Name: string(MonthFirst), Doc: "01/02/2024 is 2 January."},
	}
}
