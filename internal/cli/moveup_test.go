package cli

import (
	"html"
	"strings"
	"testing"

	"github.com/pgsiting/pgsiting/internal/cli/demotown"
	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

func TestMoveUpExample(t *testing.T) {
	pool := pgtest.New(t)
	if err := demotown.Build(t.Context(), pool); err != nil {
		t.Fatal(err)
	}
	s := shell{t, pool, pool.Config().ConnString()}
	s.do("", "prepare", "../../examples/records/2-calibrate.json")
	question := strings.Replace(s.checkoutFile("examples", "move-up", "ambulances.json"), `"output": {`, `"output": {"areas": false, "streets": false, `, 1)
	for _, text := range []string{s.do(question, "solve", "-"), s.do("", "report", "move_up")} {
		for _, want := range []string{"With move-up by the compliance table", "by returning home: +", "with no move-up, gives", "Compliance table", "night, 19:00-07:00", "Dynamic MEXCLP"} {
			if !strings.Contains(html.UnescapeString(text), want) {
				t.Errorf("%q is not in:\n%.6000s", want, text)
			}
		}
	}
}
