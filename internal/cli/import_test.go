package cli

import "testing"

// The scenario names columns as the files do, and each matrix has the same least costs: 10, 20 and 30.
func TestImportedTablesFitTogether(t *testing.T) {
	s := newShell(t)
	t.Chdir(t.TempDir())
	s.do("", "import", saveAs(t, "wards.csv", "Código,Age <65,Age >65\n007,900,1\n012,800,2\n103,700,3\n"))
	s.do("", "import", saveAs(t, "houses.csv", "Name,Number\nSão Bento,1\nSao Bento,2\nO'Neill #3,10\n"))
	for _, c := range []struct{ name, file, id, settings string }{
		{"names", "Ward,Sao Bento,São Bento,O'Neill #3\n007,200,10,300\n012,20,100,NA\n103,200,300,30\n", "Name", `"demand": "Ward"`},
		{"numbers", "demand,1.0,2.0,10.0\n103,300,200,30\n7,10,200,300\n12,100,20,\n", "Number", `"demand": "demand"`},
		{"durations", "site,demand,Travel time\n1,007,0:00:10\n2,007,0:03:20\n2,012,0:00:20\n10,103,0:00:30\n", "Number", `"cost": "Travel time"`},
	} {
		s.do("", "import", saveAs(t, c.name+".csv", c.file))
		summary := s.solve(`{"name": "a", "demand": {"table": "wards", "weight": "Age >65"}, "stations": {"table": "houses", "id": "` + c.id + `"},
			"travel": {"matrix": {"table": "` + c.name + `", ` + c.settings + `}}}`)
		if summary.Objective != 1*10+2*20+3*30 || len(summary.Warnings) > 0 {
			t.Errorf("%s: objective %v, warnings %v", c.name, summary.Objective, summary.Warnings)
		}
	}
}
