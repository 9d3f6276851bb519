package week_test

import (
	"testing"

	"github.com/pgsiting/pgsiting/internal/scenario/week"
)

func TestHours(t *testing.T) {
	for _, c := range []struct {
		text    string
		hours   float64
		on, off string
	}{
		{"", 168, "Sun 23:59", ""},
		{"24/7", 168, "Mon 0", ""},
		{"08:00-08:00", 168, "Mon 07:00", ""},
		{"8 to 20", 84, "Sun 08:00", "Sun 20:00"},
		{"Mon-Fri 07:30-18:00; Sat 10am-2pm", 56.5, "Sat 13:59", "Mon 07:29"},
		{"Fri-Sun 2200-0600", 24, "Mon 05:59", "Fri 05:00"},
		{"Sa, Su", 48, "Saturday 00:00", "Mon 00:00"},
		{"weekdays 12am–12pm", 60, "Tue 00:00", "Tue 12:00"},
		{"Mon 8-18; Mon 12-24", 16, "Mon 23:00", "Mon 24:00"},
	} {
		duty, ok := week.ParseHours(c.text)
		on, _ := week.ParseTime(c.on)
		off, hasOff := week.ParseTime(c.off)
		if !ok || duty.Hours() != c.hours || !duty.At(on) || hasOff && duty.At(off) || hasOff != (duty != nil) {
			t.Errorf("%q gives %v (%t), of %g hours; want %g, with %s and without %s", c.text, duty, ok, duty.Hours(), c.hours, c.on, c.off)
		}
	}
	for _, text := range []string{"days", "8", "3", "25:00-26:00", "8:75-10", "13pm-2", "Mon-Fry", "T 8-18", "Mon;;Tue", "8.5-17"} {
		if duty, ok := week.ParseHours(text); ok {
			t.Errorf("%q is read as %v", text, duty)
		}
	}
}
