package formats_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/pgsiting/pgsiting/internal/testkit/pgtest"
)

func encode(e encoding.Encoding, text string) string {
	encoded, _ := e.NewEncoder().String(text)
	return encoded
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return packed.String()
}

// zipped takes names and contents in turn.
func zipped(files ...string) string {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for i := 0; i < len(files); i += 2 {
		member, _ := w.Create(files[i])
		_, _ = io.WriteString(member, files[i+1])
	}
	_ = w.Close()
	return packed.String()
}

func TestEncodingsAndSeparators(t *testing.T) {
	const plain, want = "name,n\nMüller,1\n\"Straße, \"\"B\"\"\",2\n", `Müller|1 / Straße, "B"|2`
	checkAll(t, "a.csv", []example{
		{name: "mark and Windows line ends", file: "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n"), want: want},
		{name: "old Mac", file: encode(charmap.Macintosh, strings.ReplaceAll(plain, "\n", "\r")), want: want, says: "macintosh"},
		{name: "UTF-16", file: encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), plain), want: want},
		{name: "UTF-16 with no mark", file: encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plain), want: want},
		{name: "code pages that agree", file: encode(charmap.Windows1252, plain), want: want, says: "windows-1252"},
		{name: "only Polish", file: encode(charmap.Windows1250, "a,n\nŁódź Śródmieście,1\n"), want: "Łódź Śródmieście|1"},
		{name: "Portuguese or Romanian", file: encode(charmap.Windows1252, "a,n\nSão,1\n"), refusal: `"São" with --encoding windows-1252, "Săo" with --encoding windows-1250`},
		{name: "two languages, or Polish", file: encode(charmap.Windows1252, "a,n\nPeña Inês,1\n"), refusal: `"Peña Inês" with --encoding windows-1252`},
		{name: "Cyrillic", file: encode(charmap.Windows1251, "a,n\nМосква,1\n"), refusal: `"Москва" with --encoding windows-1251`},
		{name: "a second byte that is a bar", file: encode(japanese.ShiftJIS, "a|n\nポスト|1\n"), flags: "--encoding cp932", want: "ポスト|1"},
		{name: "stray byte", file: "a,n\nMüller Köln,1\nS\xe3o,2\n", refusal: "row 3: the file is UTF-8"},
		{name: "gzip", file: gzipped(plain), want: want},
		{name: "gzip cut short", file: gzipped(plain)[:40], refusal: "cut short"},
		{name: "zip", file: zipped("readme.txt", "hello", "in/a.csv", plain), want: want},
		{name: "sep line", file: "sep=:\na:b\n1,5:x\n", want: "1.5|x", says: "1 1 above the header"},
		{name: "semicolons and commas in every row", file: "a;b\n1,5;2,5\n3,5;4,5\n", want: "1.5|2.5 / 3.5|4.5"},
		{name: "a list in each row", file: "a,b\n1,x;y\n2,x;z\n", want: "1|x;y / 2|x;z"},
		{name: "spaces", file: "a  b\n1  2.5\n10 3\n", want: "1|2.5 / 10|3"},
		{name: "one column", file: "name\nOld Town\nNew Town\n", want: "Old Town / New Town"},
		{name: "quotes as typed", file: "a,b\n5\" hose, \"x,\ny\" \n\"Big\" Joe,=\"007\"\n", want: "5\" hose|x,\ny / \"Big\" Joe|007"},
		{name: "open quote", file: "a,b\n1,\"x\n2,y\n", refusal: "row 2: a quote opens a cell and none closes it"},
		{name: "quote that swallows a row", file: "a,b\n1,\"x\n2,\"y\"\n", refusal: "row 2: a quote opens a cell that runs on to row 3"},
		{name: "a cell too many", file: "a,b\nx,1\nOld, Town,2\ny,3\n", refusal: "row 3: it has 3 cells"},
		{name: "a cell too few", file: "a,b,c\nx,1,2\ny,3\nz,4,5\n", want: "x|1|2 / y|3|∅ / z|4|5", says: "fewer cells than columns in row 3"},
		{name: "web page", file: "<!DOCTYPE html><p>404", refusal: "web page"},
		{name: "another format's flag", file: plain, flags: "--layer a", refusal: "--layer does not apply"},
	})
}

func TestRowsThatAreNoData(t *testing.T) {
	const rows, want = "A,10,1\nB,20,2\nC,40,4\n", "A|10|1 / B|20|2 / C|40|4"
	checkAll(t, "a.csv", []example{
		{name: "title and notes", file: "People\nExported:,2024-01-31\n\nzone,pop,cars\n" + rows + "\nSource: census\n", want: want, says: "{9 9 a note Source: census}"},
		{name: "details with no colon", file: "Year,2024\nzone,pop,cars\n" + rows, want: want, says: "Row 2 names"},
		{name: "groups", file: "zone,2020,2021\n,pop,pop\n" + rows, flags: "--header 2", want: want, says: "{2021_pop integer"},
		{name: "groups above", file: ",Counts,\nzone,pop,cars\n" + rows, want: want, says: "Row 2 names"},
		{name: "units", file: "zone,pop,cars\n,people,vehicles\n" + rows, want: want, says: "units or descriptions"},
		{name: "descriptions", file: "GEO_ID,P1,H1\nGeography,Total people,Total cars\n" + rows, want: want, says: "{geo_id text"},
		{name: "words in the first row", file: "zone,pop,cars\nD,TBD,TBD\n" + rows, want: "D|TBD|TBD / " + want},
		{name: "header again", file: "zone,pop,cars\n" + rows + "zone,pop,cars\nD,5,6\n", want: want + " / D|5|6", says: "the header again"},
		{name: "total by its sum", file: "zone,pop,cars\n" + rows + "TOTAL,70,7\n", want: want, says: "{5 5 a total TOTAL, 70, 7}"},
		{name: "total with no label", file: "zone,pop,cars\n" + rows + ",70,7\n", want: want, says: "a total"},
		{name: "total by its gap", file: "zone,pop,cars\n" + rows + "Total,71,\n", want: want},
		{name: "subtotal", file: "zone,pop,cars\n" + rows + "North total,30,3\n", refusal: "--skip 5"},
		{name: "subtotal, answered", file: "zone,pop,cars\n" + rows + "North total,30,3\n", flags: "--skip 5", want: want},
		{name: "a place called Total", file: "zone,pop,cars\n" + rows + "Total,30,3\n", flags: "--keep 5", want: want + " / Total|30|3"},
		{name: "a sum by chance", file: "id,name,fixed\n1,A,1\n2,B,0\n3,C,0\n4,D,0\n5,E,0\n6,,1\n", want: "1|A|1 / 2|B|0 / 3|C|0 / 4|D|0 / 5|E|0 / 6|∅|1"},
		{name: "a sum with a name", file: "zone,pop,cars\n" + rows + "City,70,7\n", refusal: "row 5 (City, 70, 7) holds the sum"},
		{name: "a shop", file: "name,lat,lon\nTotal Wine,35.9,14.5\n", want: "Total Wine|35.9|14.5|POINT(14.5 35.9)"},
		{name: "no header", file: rows, refusal: "--header 0"},
		{name: "no header, answered", file: rows, flags: "--header 0", want: want, says: "{column_2 integer"},
		{name: "wide matrix", file: ",1,2\n" + rows, want: want, says: "{2 integer"},
		{name: "years", file: "zone,2019,2020\n" + rows, want: want},
		{name: "all text", file: "Fleet\nunit,,type\nE1,a,ENGINE\nT1,b,LADDER\n", want: "E1|a|ENGINE / T1|b|LADDER", says: "{column_2 text"},
		{name: "header alone", file: "zone,pop\n", refusal: "no rows of data"},
		{name: "one row", file: "zone,pop\nA,1", want: "A|1"},
		{name: "repeated id", file: "id,id\n1,2\n1,3\n", want: "1|2 / 1|3", says: "id has repeats"},
		{name: "repeated key", file: "a,b\n1,2\n1,3\n", flags: "--key a", refusal: "--key: column a has repeats"},
		{name: "spellings", file: "type\nENGINE\nENGINE\nENGINE\nEngine\n", want: "ENGINE / ENGINE / ENGINE / Engine", says: `both "ENGINE" in row 2 and "Engine" in row 5`},
	})
}

func TestNumbers(t *testing.T) {
	checkAll(t, "a.csv", []example{
		{name: "nothing to go by", file: "a;n\nx;1.250\ny;2.300\n", refusal: `"1.250" in row 2, which is ambiguous: add --decimal point if it means 1.25, or --decimal comma if it means 1250`},
		{name: "answered", file: "a;n\nx;1.250\ny;980\n", flags: "--decimal comma", want: "x|1250 / y|980"},
		{name: "by the column", file: "n;a\n1.250;x\n1.000.000;y\n", want: "1250|x / 1000000|y"},
		{name: "by another column", file: "n;a\n1.250;0,5\n980;2\n", want: "1250|0.5 / 980|2"},
		{name: "decimals by another column", file: "km,a\n1.250,0.5\n2.375,2\n", want: "1.25|0.5 / 2.375|2"},
		{name: "people beside degrees", file: "pop,lat,lon\n1.250,35.9012,14.5\n", refusal: "--decimal"},
		{name: "whole numbers beside thousands", file: "n,a\n1.250,0.5\n980,2\n", refusal: "--decimal"},
		{name: "degrees keep their point", file: "pop;lat;lon\n1.250;35.901;14.512\n", flags: "--decimal comma", want: "1250|35.901|14.512|POINT(14.512 35.901)"},
		{name: "by degrees with commas", file: "pop;lat;lon\n1.250;35,901;14,512\n", want: "1250|35.901|14.512|POINT(14.512 35.901)"},
		{name: "left as text", file: "a,n\nx,1.250\ny,x\n", want: "x|1.250 / y|x", says: "column n is text"},
		{name: "each column its own", file: "a;b\n1.250;1.250\n", flags: "--decimal a=comma --decimal b=point", want: "1250|1.25"},
		{name: "both ways", file: "a;b\n1.5;x\n2,5;y\n", refusal: "written both ways"},
		{name: "dressed", file: "a;b\n(1 234,5);12%\n−2;0,5 %\n3-;1%\n€ 1’000;2%\n１２;3%\n1,5E+03;4%\n", want: "-1234.5|0.12 / -2|0.005 / -3|0.01 / 1000|0.02 / 12|0.03 / 1500|0.04"},
		{name: "codes", file: "a,b,c,d\n007,1E5,12345678901234567890,9007199254740993\n12,2E1,1,2.0\n", want: "007|1E5|12345678901234567890|9007199254740993 / 12|2E1|1|2"},
		{name: "no values", file: "a,b,c\n1,NA,yes\nn/a,Chad,NO\n-999,NULL,-\n#DIV/0!,x,\n", flags: "--missing=-999", want: "1|NA|true / ∅|Chad|false / ∅|x|∅", says: "formula's error"},
		{name: "a word among numbers", file: "a,b\nx,1\ny,about 2\nz,3\n", want: "x|1 / y|about 2 / z|3", says: `"about 2" in row 3 is no number`},
		{name: "as asked", file: "a,b\n007,1.10\n", flags: "--type a=number,b=text", want: "7|1.10"},
	})
}

func TestDatesAndTimes(t *testing.T) {
	checkAll(t, "a.csv", []example{
		{name: "either order", file: "a,b\n1,03/04/2024\n", refusal: "--dates day-first or --dates month-first"},
		{name: "answered", file: "a,b\n1,03/04/2024\n", flags: "--dates month-first", want: "1|2024-03-04"},
		{name: "wrong answer", file: "a,b\n1,13/04/2024\n", flags: "--dates month-first", refusal: "cannot be month-first"},
		{name: "by another column", file: "a,b\n03/04/2024 1:05 PM,13/04/24\n", want: "2024-04-03 13:05:00|2024-04-13"},
		{name: "dots", file: "a,b\n1,03.04.2024\n", want: "1|2024-04-03"},
		{name: "the year may be first", file: "a,b\n1,24-03-04\n", refusal: "--dates day-first or --dates year-first"},
		{name: "both orders", file: "a,b\n1,13/04/2024\n2,04/13/2024\n", refusal: "write them all one way"},
		{name: "zones", file: "a,b\n1,2024-03-04T01:00:00.5+02:00\n2,1999-03-04 01:00Z\n", want: "1|2024-03-03 23:00:00.5Z / 2|1999-03-04 01:00:00Z"},
		{name: "clocks", file: "a,b\n5:30,5:30:00\n", want: "5:30|05:30:00"},
		{name: "serial", file: "date,received,n\n45351,42735.0007407407,45351\n", want: "2024-02-29|2016-12-31 00:01:04|45351"},
		{name: "serial, as asked", file: "a,b\n1,45351.5\n", flags: "--type b=date", want: "1|2024-02-29 12:00:00"},
	})
}

func TestPositions(t *testing.T) {
	checkAll(t, "a.csv", []example{
		{name: "minutes and seconds", file: "Latitude (WGS84);Longitude (WGS84)\n37°45'36\"N;122,5 W\n", want: "37°45'36\"N|122,5 W|POINT(-122.5 37.76)"},
		{name: "hemispheres in the headings", file: "Latitude (S),Longitude (W)\n30.03,51.22\n", says: "degrees west", want: "30.03|51.22|POINT(-51.22 -30.03)"},
		{name: "a hemisphere and a sign", file: "Lat N,Lon W\n37.76,-122.41\n", want: "37.76|-122.41|POINT(-122.41 37.76)"},
		{name: "no hemisphere", file: "lat_s,lon_s\n35.9,14.5\n", want: "35.9|14.5|POINT(14.5 35.9)"},
		{name: "swapped", file: "lat,lon\n-122.4,37.7\n", refusal: "swapped; if so, add --x lat --y lon"},
		{name: "swapped into Antarctica", file: "lat,lon\n-76.02,36.86\n", refusal: "swapped"},
		{name: "swapped, answered", file: "lat,lon\n-76.02,36.86\n", flags: "--x lat --y lon", want: "-76.02|36.86|POINT(-76.02 36.86)"},
		{name: "one swapped", file: "lat,lon\n35.9,14.5\n14.5,35.9\n35.8,14.4\n", says: "swapped in row 3",
			want: "35.9|14.5|POINT(14.5 35.9) / 14.5|35.9|POINT(35.9 14.5) / 35.8|14.4|POINT(14.4 35.8)"},
		{name: "failed geocodes", file: "a,lat,lon\n1,35.9,14.5\n2,-999,-999\n3,,\n4,35.8,14.4\n", says: "no geometry in row 3",
			want: "1|35.9|14.5|POINT(14.5 35.9) / 2|-999|-999|∅ / 3|∅|∅|∅ / 4|35.8|14.4|POINT(14.4 35.8)"},
		{name: "projected", file: "x,y\n455000,3970000\n", refusal: "--srid"},
		{name: "projected under the names of degrees", file: "lon,lat\n455000,3970000\n", refusal: "--srid"},
		{name: "projected, answered", file: "Easting;Northing\n455.000,5;3.970.000\n", flags: "--srid 32633", want: "455000.5|3970000|SRID=32633;POINT(455000.5 3970000)"},
		{name: "degrees called projected", file: "x,y\n14.5123,35.9\n", flags: "--srid 32633", refusal: "look like degrees"},
		{name: "unknown SRID", file: "x,y\n1,2\n", flags: "--srid 99", refusal: "not in spatial_ref_sys"},
		{name: "a plane", file: "x,y\n32,31\n", flags: "--srid 0", want: "32|31|POINT(32 31)"},
		{name: "x and y in degrees", file: "X,Y\n14.5123,35.9\n", want: "14.5123|35.9|POINT(14.5123 35.9)"},
		{name: "pair by its range", file: "a,where\n1,\"1 Main St\n(37.77, -122.41)\"\n", want: "1|1 Main St\n(37.77, -122.41)|POINT(-122.41 37.77)"},
		{name: "pair by its name", file: "a,lon_lat\n1,14.51 35.91\n", want: "1|14.51 35.91|POINT(14.51 35.91)"},
		{name: "pair in either order", file: "a;where\n1;35.91, 14.51\n", refusal: "--order lat-lon"},
		{name: "pair, answered", file: "a;where\n1;35.91,14.51\n", flags: "--order lat-lon", want: "1|35.91,14.51|POINT(14.51 35.91)"},
		{name: "WKT", file: "a;geom\n1;LINESTRING Z (14.5 35.9 1, 14.6 35.9 2)\n2;multilinestring((14 35,15 36))\n3;\n",
			want: "1|MULTILINESTRING((14.5 35.9,14.6 35.9)) / 2|MULTILINESTRING((14 35,15 36)) / 3|∅"},
		{name: "WKT with its SRID", file: "wkt\nSRID=3857;POINT(100 200)\n", want: "SRID=3857;POINT(100 200)"},
		{name: "WKB", file: "a,geom\n1,0101000020E6100000000000000000F03F0000000000000040\n", want: "1|POINT(1 2)"},
		{name: "GeoJSON", file: "a;shape\n1;{\"type\":\"Point\",\"coordinates\":[14.5,35.9]}\n", want: "1|POINT(14.5 35.9)"},
		{name: "WKT cut short", file: "a;wkt\n1;LINESTRING(14.5 35.9, 14\n", refusal: "row 2: column wkt"},
		{name: "two positions", file: "from_lat,from_lon,to_lat,to_lon\n1.5,2.5,3.5,4.5\n", want: "1.5|2.5|3.5|4.5", says: "no geometry"},
	})
}

// The evidence stands in the last of several chunks, whose edges fall within quotes.
func TestTypesComeFromTheWholeFile(t *testing.T) {
	const rows = 20000
	var file strings.Builder
	file.WriteString("id;n;code;day;text\r\n")
	for id := 1; id < rows; id++ {
		fmt.Fprintf(&file, "%d;1.250;12;03/04/2024;\"a\r\nb;\r\n\"\"c\"\r\n", id)
	}
	file.WriteString("\r\n1;2,5;007;13/04/2024;x\r\n")
	pool := pgtest.New(t)
	account, err := importFile(t, pool, save(t, "a.csv", file.String()), "")
	if err != nil {
		t.Fatal(err)
	}
	got := pgtest.Value[string](t, pool, "SELECT concat_ws(' ', count(*), sum(n), min(code), min(day), count(DISTINCT text)) FROM city.t")
	if got != "20000 24998752.5 007 2024-04-03 2" || account.Tables[0].Key != "fid" || account.LeftOut[0].First != 3*rows-1 {
		t.Errorf("got %s, %+v", got, account)
	}
}

func TestLimits(t *testing.T) {
	checkAll(t, "a.csv", []example{
		{name: "cell", file: "a,b\n1," + strings.Repeat("x", 9<<20) + "\n", refusal: "row 2: a cell is over the limit of 8 MB"},
		{name: "row", file: "a,b\n1,\"" + strings.Repeat("x\n", 9<<20), refusal: "row 2: it is over the limit of 16 MB"},
		{name: "columns", file: strings.Repeat("a,", 2000) + "\n1\n", refusal: "over the limit of 1500 columns"},
		{name: "gzip", file: gzipped("a,b\n") + strings.Repeat(gzipped(strings.Repeat("1,"+strings.Repeat("x", 1<<16)+"\n", 16)), 80), refusal: "200 times its size"},
	})
}
