package formats_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

const roads = `{"type": "FeatureCollection", "name": "roads", "features": [
	{"type": "Feature", "properties": {"Road ID": 7, "Name": "São\tBento"}, "geometry": {"type": "LineString", "coordinates": [[14.5, 35.9], [14.6, 35.9]]}},
	{"type": "Feature", "properties": {"Road ID": 9, "Name": null}, "geometry": {"type": "MultiLineString", "coordinates": [[[14, 35], [15, 36]], [[14, 36], [15, 35]]]}}]}`

func TestGISFiles(t *testing.T) {
	const want = "7|São\tBento|MULTILINESTRING((14.5 35.9,14.6 35.9)) / 9|∅|MULTILINESTRING((14 35,15 36),(14 36,15 35))"
	pool, source := pgtest.New(t), save(t, "roads.geojson", roads)
	in := func(name string) string { return filepath.Join(filepath.Dir(source), name) }
	convert := func(name string, arguments ...string) string {
		if output, err := exec.Command("ogr2ogr", append(arguments, in(name), source)...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		return in(name)
	}
	example{name: "GeoJSON", want: want, says: "road_id false"}.check(t, pool, source)

	convert("two.gpkg", "-nlt", "MULTILINESTRING")
	example{name: "two layers", refusal: `"roads", "more"; name one with --layer`}.check(t, pool, convert("two.gpkg", "-update", "-nln", "more", "-nlt", "MULTILINESTRING"))
	example{name: "two layers, answered", flags: "--layer more", want: want}.check(t, pool, in("two.gpkg"))
	example{name: "a system with no code", want: want, says: "converted to degrees"}.check(t, pool, convert("own.shp", "-t_srs", "+proj=tmerc +lon_0=14 +datum=WGS84"))

	convert("roads.shp", "-lco", "ENCODING=CP1252")
	archive := func(extensions ...string) (files []string) {
		for _, extension := range extensions {
			content, err := os.ReadFile(in("roads" + extension))
			if err != nil {
				t.Fatal(err)
			}
			files = append(files, "My data/roads"+extension, string(content))
		}
		return files
	}
	bare, cut := zipped(archive(".shp", ".shx", ".dbf", ".cpg")...), archive(".shp", ".shx", ".dbf", ".cpg", ".prj")
	cut[1] = cut[1][:len(cut[1])-20]
	for _, e := range []example{
		{name: "no system", file: bare, refusal: "--srid"},
		{name: "no system, answered", file: bare, flags: "--srid 4326", want: want},
		{name: "no code page", file: zipped(archive(".shp", ".shx", ".dbf", ".prj")...), refusal: "--encoding"},
		{name: "no code page, answered", file: zipped(archive(".shp", ".shx", ".dbf", ".prj")...), flags: "--encoding windows-1252", want: want},
		{name: "cut short", file: zipped(cut...), refusal: "GDAL cannot read it"},
		{name: "projected GeoJSON", file: strings.ReplaceAll(roads, "14.5", "455000"), refusal: "--srid"},
		{name: "local times", want: "2024-01-02 03:04:05|2024-01-02 01:04:05Z|POINT(1 2)", file: `{"type": "Feature",
			"properties": {"a": "2024-01-02T03:04:05", "b": "2024-01-02T03:04:05+02:00"}, "geometry": {"type": "Point", "coordinates": [1, 2, 3]}}`},
	} {
		e.check(t, pool, save(t, "a."+map[bool]string{true: "zip", false: "json"}[strings.HasPrefix(e.file, "PK")], e.file))
	}
	example{name: "file geodatabase", want: strings.NewReplacer("Bento|", "Bento|1|", "∅|", "∅|2|").Replace(want)}.
		check(t, pool, convert("city.gdb", "-f", "OpenFileGDB", "-nlt", "MULTILINESTRING"))

	t.Setenv("PATH", t.TempDir())
	example{name: "no GDAL", refusal: "needs GDAL's ogr2ogr"}.check(t, pool, source)
}
