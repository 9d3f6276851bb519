// Package formats lists the kinds of file that can be imported.
package formats

import (
	"github.com/pgsiting/pgsiting/internal/ingest"
	"github.com/pgsiting/pgsiting/internal/ingest/ogr"
	"github.com/pgsiting/pgsiting/internal/ingest/osm"
	"github.com/pgsiting/pgsiting/internal/ingest/tabular"
)

// All is in the order in which a file is matched, so the least particular kind is last.
var All = []ingest.Format{osm.Format, tabular.Excel, ogr.Format, tabular.CSV}
