package main

import (
	"archive/zip"
	"compress/flate"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"strings"
)

// oversizedFile is a start, and then a unit repeated to so many megabytes.
type oversizedFile struct {
	words, start, unit string
	megabytes          int
	// packed is "gzip", the part of a workbook that holds the text, or "".
	packed string
}

var oversizedFiles = []oversizedFile{
	{"A cell of 12 MB", "a,b\n1,", "x", 12, ""},
	{"A quote that is never closed, in 500 MB", "a,b\n1,\"", "2,x\n", 500, ""},
	{"A row of 7 million cells", "a,b\n", "1,", 14, ""},
	{"gzip that unpacks to 500 MB of one row", "a,b\n", "1000,Medical Incident\n", 500, "gzip"},
	{"A workbook that unpacks to 1,100 MB", "<sheetData>", "<row/>", 1100, "xl/sheet.xml"},
	{"A workbook with a cell of 500 MB", "<sheetData><row><c><v>", "1", 500, "xl/sheet.xml"},
	{"A workbook with 500 MB of shared texts", "<sst>", "<si><t>x</t></si>", 500, "xl/texts.xml"},
}

func (o oversizedFile) save(path string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer file.Close()
	switch o.packed {
	case "":
		return o.write(file)
	case "gzip":
		packer := gzip.NewWriter(file)
		return errors.Join(o.write(packer), packer.Close())
	}
	archive := zip.NewWriter(file)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestSpeed) })
	for name, part := range map[string]oversizedFile{
		"xl/workbook.xml":            {start: `<sheet name="Sheet1" id="a"/>`},
		"xl/_rels/workbook.xml.rels": {start: `<Relationship Id="a" Type="worksheet" Target="sheet.xml"/><Relationship Type="sharedStrings" Target="texts.xml"/>`},
		o.packed:                     o,
	} {
		w, err := archive.Create(name)
		if err == nil {
			err = part.write(w)
		}
		if err != nil {
			return err
		}
	}
	return archive.Close()
}

func (o oversizedFile) write(w io.Writer) error {
	_, err := io.WriteString(w, o.start)
	megabyte := []byte(strings.Repeat(o.unit, (1<<20)/max(1, len(o.unit))))
	for i := 0; i < o.megabytes && err == nil; i++ {
		_, err = w.Write(megabyte)
	}
	return err
}
