// Package ogr imports GeoPackages, Shapefiles, GeoJSON and file geodatabases through GDAL's programs.
//
// ogr2ogr never connects to the database, so it needs no password and the import stays one transaction.
// It writes a layer as a PostgreSQL dump, of which only the list of columns and the rows are taken.
package ogr

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// Format is any of the four, in a file, a folder or a zip archive.
var Format = ingest.Format{
	Name:    "a GIS file",
	Matches: matches,
	Flags:   []string{"--layer", "--key", "--srid", "--encoding", "--no-geometry"},
	Read: func(ctx context.Context, job *ingest.Job) error {
		table, cleanUp, err := read(ctx, job)
		defer cleanUp()
		if err != nil {
			return fmt.Errorf("%s: %w", job.Path, err)
		}
		_, err = job.Write(ctx, table)
		return err
	},
}

var zipMagic = []byte("PK\x03\x04")

func matches(name string, head []byte) bool {
	switch text := bytes.TrimLeft(head, "\ufeff \t\r\n\x1e"); {
	case head == nil, bytes.HasPrefix(head, []byte("SQLite format 3")), bytes.HasPrefix(head, []byte("\x00\x00\x27\x0a")):
		return true
	case bytes.HasPrefix(head, zipMagic):
		members, err := archived(name)
		return len(members) > 0 || fault.IsInput(err)
	case bytes.HasPrefix(text, []byte("{")):
		return bytes.Contains(text, []byte(`"Feature`)) || bytes.Contains(text, []byte(`"geometry"`))
	}
	return slices.Contains([]string{".gpkg", ".shp", ".dbf", ".geojson"}, strings.ToLower(filepath.Ext(name)))
}

// archived lists the data sets in a zip archive, at any depth.
func archived(name string) (members []string, err error) {
	archive, err := zip.OpenReader(name)
	if err != nil {
		return nil, err
	}
	defer archive.Close()
	var unpacked int64
	for _, f := range archive.File {
		unpacked += int64(min(f.UncompressedSize64, 1<<40))
		member := f.Name
		if strings.EqualFold(path.Ext(path.Dir(member)), ".gdb") {
			member = path.Dir(member)
		}
		known := slices.Contains([]string{".shp", ".gdb", ".gpkg", ".geojson"}, strings.ToLower(path.Ext(member)))
		if known && !strings.HasPrefix(member, "__MACOSX/") && !slices.Contains(members, member) {
			members = append(members, member)
		}
	}
	info, err := os.Stat(name)
	if err != nil || len(members) == 0 {
		return nil, err
	}
	return members, ingest.CheckUnpacked(info.Size(), unpacked)
}

// dataSets returns the names by which GDAL opens what a path holds. They are absolute, so none passes for an option.
func dataSets(name string) ([]string, error) {
	name, err := filepath.Abs(name)
	if err != nil {
		return nil, err
	}
	members, err := archived(name)
	if fault.IsInput(err) {
		return nil, err
	} else if len(members) == 0 {
		return []string{name}, nil
	}
	for i, member := range members {
		members[i] = "/vsizip/{" + filepath.ToSlash(name) + "}/" + member
	}
	return members, nil
}

// read converts the layer into a temporary file, and returns the table that copies it.
func read(ctx context.Context, job *ingest.Job) (table ingest.Table, cleanUp func(), err error) {
	cleanUp = func() {}
	layer, several, err := chooseLayer(ctx, job)
	if err != nil {
		return table, cleanUp, err
	}
	if table.Schema, table.Name, err = job.Target(ctx); err != nil {
		return table, cleanUp, err
	}
	if name := catalog.PlainName(layer.name); several && job.Table == "" && name != "" {
		table.Name = name
	}
	if _, err := job.Claim(ctx, table.Schema, table.Name); err != nil {
		return table, cleanUp, err
	}
	srid, arguments, err := conversion(ctx, job, layer)
	if err != nil {
		return table, cleanUp, err
	}
	spool, err := os.CreateTemp("", "pgsiting-layer-")
	if err != nil {
		return table, cleanUp, err
	}
	cleanUp = func() { _, _ = spool.Close(), os.Remove(spool.Name()) } // At worst a temporary file stays.
	job.Progress("Converting", 0)
	warnings, err := run(ctx, spool, "ogr2ogr", arguments...)
	if err != nil {
		return table, cleanUp, err
	}
	for _, warning := range warnings {
		job.Account.Warn(fault.CellsDoubtful.Warning("ogr2ogr says: %s", warning))
	}
	d := &dump{file: spool}
	if err := d.survey(func(rows int) { job.Progress("Reading", float64(rows)/float64(max(1, layer.features))) }); err != nil {
		return table, cleanUp, err
	}
	if d.rows < layer.features && drivers[layer.driver] != shapefile { // A Shapefile counts its deleted records.
		return table, cleanUp, fault.Input("only %d of the %d features could be read; save or download the file again", d.rows, layer.features)
	}
	table.Copy = func(w io.Writer) error {
		return d.copyRows(w, func(rows int) { job.Progress("Writing", float64(rows)/float64(d.rows)) })
	}
	return table, cleanUp, d.describe(job, layer, srid, &table)
}

// conversion returns the table's SRID, and the arguments with which ogr2ogr writes the layer in it.
func conversion(ctx context.Context, job *ingest.Job, l *layer) (srid int, arguments []string, err error) {
	arguments = []string{"-f", "PGDump", "-dsco", "LINEFORMAT=LF", "--config", "PG_USE_COPY", "YES", "-nln", "layer", "-preserve_fid", "-unsetDefault", "-forceNullable"}
	for _, option := range []string{"LAUNDER=NO", "PRECISION=NO", "FID=" + featureID, "GEOMETRY_NAME=" + shapeName} {
		arguments = append(arguments, "-lco", option)
	}
	if job.Encoding != "" {
		if drivers[l.driver] != shapefile {
			return 0, nil, fault.Input("--encoding is for Shapefiles and CSV, and this is %s; leave it out", l.driver)
		} else if _, err := ingest.Encoding(job.Encoding); err != nil {
			return 0, nil, err
		}
		arguments = append(arguments, "-oo", "ENCODING="+job.Encoding)
	}
	files := []string{"/vsistdout/", l.dataSet, l.name}
	if job.NoGeometry || !l.spatial {
		if job.SRID != nil {
			return 0, nil, fault.Input("--srid does not apply to a table with no geometry; leave it out")
		}
		return 0, slices.Concat(arguments, []string{"-nlt", "NONE"}, files), nil
	}
	arguments = append(arguments, "-dim", "XY", "-nlt", "GEOMETRY", "-nlt", "CONVERT_TO_LINEAR")
	subject := fmt.Sprintf("the coordinates of layer %q are such as %.9g, %.9g", l.name, l.extent[0], l.extent[1])
	switch srid = l.epsg; {
	case job.SRID != nil:
		if srid = *job.SRID; l.system != "" && srid != l.epsg {
			job.Note("The file says %s, and its coordinates are taken as they stand to be in SRID %d.", l.system, srid)
		}
	case l.system == "":
		return 0, nil, ingest.AskSRID(subject)
	case srid == 4979: // WGS 84 with heights, which are left out.
		srid = catalog.WGS84
	}
	degrees, err := job.InDegrees(ctx, srid)
	if job.SRID == nil && (srid == 0 || fault.IsInput(err)) {
		job.Note("The coordinate system, %s, has no EPSG code that the database knows, so the shapes are converted to degrees.", l.system)
		return catalog.WGS84, slices.Concat(arguments, []string{"-t_srs", "EPSG:4326"}, files), nil
	}
	if e := l.extent; degrees && (e[0] < -180.001 || e[2] > 360 || e[1] < -90.001 || e[3] > 90.001) {
		return 0, nil, fault.Input("%s, which cannot be longitude and latitude (SRID %d); give the EPSG code of their projection with --srid, or mend the file if they are swapped", subject, srid)
	}
	return srid, slices.Concat(arguments, files), err
}
