package ogr

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
)

// layer is what ogrinfo says of one.
type layer struct {
	dataSet, driver, name string
	features              int
	spatial               bool
	// extent is the least x and y, and then the most.
	extent [4]float64
	// system names the coordinate system, and is "" if that is unknown. epsg is 0 if it has no such code.
	system string
	epsg   int
	// idColumn is what the file calls its features' numbers, if anything.
	idColumn string
}

// drivers names the formats of GDAL's that are imported. It would also open a folder of CSV files, and guess at them.
var drivers = map[string]string{"GPKG": "GeoPackage", "ESRI Shapefile": shapefile, "OpenFileGDB": "file geodatabase", "FileGDB": "file geodatabase",
	"GeoJSON": "GeoJSON", "GeoJSONSeq": "GeoJSON", "ESRIJSON": "Esri JSON"}

const shapefile = "Shapefile"

// firstBytes keeps the start of what is written to it.
type firstBytes struct{ kept []byte }

func (f *firstBytes) Write(p []byte) (int, error) {
	f.kept = append(f.kept, p[:min(len(p), 1<<20-len(f.kept))]...)
	return len(p), nil
}

var complaint = regexp.MustCompile(`(?m)^(ERROR|Warning) \d+: (.*?)\.?\r?$`)

// run runs one of GDAL's programs and returns its first few warnings. Any error that it prints is a failure,
// since it skips what it cannot read and may still end well.
func run(ctx context.Context, out io.Writer, program string, arguments ...string) (warnings []string, err error) {
	command, said := exec.CommandContext(ctx, program, arguments...), new(firstBytes)
	command.Stdout, command.Stderr = out, said
	err = command.Run()
	if errors.Is(err, exec.ErrNotFound) {
		return nil, fault.Input("reading this kind of file needs GDAL's ogr2ogr and ogrinfo, and %s is not on the PATH; install GDAL (gdal-bin on Debian and Ubuntu; it comes with QGIS), or save the layer as CSV with its geometry as WKT", program)
	} else if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	for _, match := range complaint.FindAllSubmatch(said.kept, -1) {
		if text := string(match[2]); string(match[1]) == "ERROR" {
			return nil, fault.Input("GDAL cannot read it (%s); check that it is whole, with all the files that belong to it", text)
		} else if len(warnings) < 5 && !slices.Contains(warnings, text) {
			warnings = append(warnings, text)
		}
	}
	if exit := new(exec.ExitError); errors.As(err, &exit) {
		return nil, fault.Input("GDAL cannot read it (%s: %w); check that it is a whole GeoPackage, Shapefile, GeoJSON file or file geodatabase", program, err)
	}
	return warnings, err
}

// find returns the first group of a pattern's first match, or "".
func find(pattern, text string) string {
	if match := regexp.MustCompile(`(?m)` + pattern).FindStringSubmatch(text); match != nil {
		return match[1]
	}
	return ""
}

// parseLayers reads ogrinfo's summary. Its JSON needs GDAL 3.7, which Debian 12 lacks.
func parseLayers(dataSet, summary string) (layers []*layer) {
	sections := strings.Split(strings.ReplaceAll(summary, "\r\n", "\n"), "\nLayer name: ")
	for _, section := range sections[1:] {
		l := &layer{dataSet: dataSet, driver: find("using driver `(.*)'", sections[0]), idColumn: find(`^FID Column = (.*)$`, section)}
		l.name, _, _ = strings.Cut(section, "\n")
		l.spatial = cmp.Or(find(`^Geometry(?: \(.*\))?: (.*)$`, section), "None") != "None"
		// Each of these may be absent, and is then 0.
		l.features, _ = strconv.Atoi(find(`^Feature Count: (\d+)$`, section))
		l.epsg, _ = strconv.Atoi(find(`^    ID\["EPSG",(\d+)\]\]$`, section))
		_, _ = fmt.Sscanf(find(`^Extent(?: \(.*?\))?: (.*)$`, section), "(%g, %g) - (%g, %g)", &l.extent[0], &l.extent[1], &l.extent[2], &l.extent[3])
		if system := find(`^(?:GEOG|GEOD|PROJ|COMPOUND)CRS\["(.*?)"`, strings.ReplaceAll(section, "SOURCECRS[\n        ", "\n")); !strings.HasPrefix(system, "Undefined") {
			l.system = system
		}
		if l.name != "layer_styles" && l.name != "qgis_projects" { // QGIS keeps these beside the data.
			layers = append(layers, l)
		}
	}
	return layers
}

// chooseLayer takes the layer that is asked for, or else the only one.
func chooseLayer(ctx context.Context, job *ingest.Job) (_ *layer, several bool, err error) {
	sets, err := dataSets(job.Path)
	if err != nil {
		return nil, false, err
	}
	var (
		layers []*layer
		names  []string
	)
	for _, set := range sets {
		var summary bytes.Buffer
		if _, err := run(ctx, &summary, "ogrinfo", "-ro", "-so", "-al", "-nomd", set); err != nil {
			return nil, false, err
		}
		for _, l := range parseLayers(set, summary.String()) {
			if drivers[l.driver] == "" {
				return nil, false, fault.Input("GDAL takes it for %s, which is not imported that way; name one file, or convert it to a GeoPackage", l.driver)
			}
			layers, names = append(layers, l), append(names, l.name)
		}
	}
	at := 0
	switch {
	case len(layers) == 0:
		return nil, false, fault.Input("it has no layer of features; check that this is the file you mean")
	case job.Layer != "":
		if at, err = ingest.Choose("--layer", job.Layer, names); err != nil {
			return nil, false, err
		} else if slices.Contains(names[at+1:], names[at]) {
			return nil, false, fault.Input("--layer: the archive has several layers called %q; unpack it, and import the file that you mean", names[at])
		}
	case len(layers) > 1:
		return nil, false, fault.Input("it has the layers %s; name one with --layer", ingest.Quoted(names))
	}
	l := layers[at]
	job.Account.Format = drivers[l.driver]
	if l.system != "" && job.SRID == nil {
		job.Note("The layer is %q, in %s.", l.name, l.system)
	} else {
		job.Note("The layer is %q.", l.name)
	}
	return l, len(layers) > 1, nil
}
