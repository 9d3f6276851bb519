package timetext

import (
	"testing"
	"time"
)

func TestSpellingsOfOneTime(t *testing.T) {
	want := time.Date(2024, 3, 14, 13, 5, 0, 0, time.UTC).Unix()
	for _, text := range []string{
		"2024-03-14T13:05:00", "2024/3/14 13:05", "14.03.2024 13:05:00,000", "14/3/24 1:05 pm", "14-MAR-24 01:05:00 PM", "Thursday, March 14th, 2024 at 1:05 p.m.",
		"14. März 2024 13:05", "14 de marzo de 2024 13:05", "2024年3月14日 13:05", "2024-03-14 18:35+05:30", "2024-03-14T05:05:00-0800", "2024-03-14 13:05 UTC",
	} {
		got, ok := Parse(text)
		if at := int64(got.Days[DayFirst])*86400 + int64(got.Clock) - int64(got.Offset); !ok || !got.Valid[DayFirst] || at != want {
			t.Errorf("%q gives %+v, %v", text, got, ok)
		}
	}
	for _, text := range []string{"", "1.2.3", "Marina 3 24", "2023-02-29", "12 10 24", "13:05 PM", "25:00", "1:2:3:4", "2024-03-14 13:05 CST", "12.5"} {
		if got, ok := Parse(text); ok {
			t.Errorf("%q gives %+v", text, got)
		}
	}
}

// FuzzParse checks that whatever the standard library reads as RFC 3339 is read as the same instant.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{"2024-02-29T23:59:59.25+01:00", "1/2/03 4:05 am", "5 mars 2024", ":", "1:"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, ok := Parse(text)
		if want, err := time.Parse(time.RFC3339, text); err == nil && ok && int64(got.Days[0])*86400+int64(got.Clock)-int64(got.Offset) != want.Unix() {
			t.Errorf("%q gives %+v", text, got)
		}
	})
}
