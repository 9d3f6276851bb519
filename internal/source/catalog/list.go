package catalog

import (
	"context"
	"slices"

	"github.com/pgsiting/pgsiting/internal/scenario/decode"
)

// SourceTable describes a table that a scenario may name.
type SourceTable struct {
	Table   string         `json:"table" doc:"The name to write in a scenario."`
	Schema  string         `json:"schema" doc:"The table's schema."`
	Name    string         `json:"name" doc:"The table's own name, unquoted."`
	Kind    TableKind      `json:"kind" doc:"What sort of table it is."`
	Spatial bool           `json:"spatial" doc:"Whether it has a geometry or geography column."`
	Columns []SourceColumn `json:"columns" doc:"The columns that may be read."`
}

// SourceColumn describes a column of a SourceTable.
type SourceColumn struct {
	Name       string `json:"name" doc:"The column's name."`
	Type       string `json:"type" doc:"Its SQL type, such as integer or geometry(Point,4326)."`
	PrimaryKey bool   `json:"primaryKey" doc:"Whether it is in the primary key."`
	Numeric    bool   `json:"numeric" doc:"Whether it has a numeric type."`
	Spatial    bool   `json:"spatial" doc:"Whether it is a geometry or geography."`
}

// TableKind is a sort of relation.
type TableKind string

// Options implements decode.Enum.
func (TableKind) Options() []decode.Option {
	return []decode.Option{
		{Name: "TABLE", Doc: "An ordinary or partitioned table."},
		{Name: "VIEW", Doc: "A view."},
		{Name: "MATERIALIZED_VIEW", Doc: "A materialized view."},
		{Name: "FOREIGN_TABLE", Doc: "A table kept in another server or a file."},
	}
}

// List returns the tables that may be read, by schema and name. It leaves out partitions, and the tables that PostGIS and QGIS keep for themselves.
func (c *Catalog) List(ctx context.Context) ([]SourceTable, error) {
	if err := c.load(ctx); err != nil {
		return nil, err
	}
	machinery := []string{"spatial_ref_sys", "geometry_columns", "geography_columns", "raster_columns", "raster_overviews", "layer_styles", "qgis_projects"}
	listed := slices.DeleteFunc(slices.Clone(c.relations), func(r *relation) bool {
		return !c.offered(r) || r.Partition || slices.Contains(machinery, r.Name)
	})
	oids := make([]uint32, len(listed))
	for i, r := range listed {
		oids[i] = r.OID
	}
	columns, err := c.columns(ctx, oids)
	if err != nil {
		return nil, err
	}
	kinds := map[string]TableKind{"r": "TABLE", "p": "TABLE", "v": "VIEW", "m": "MATERIALIZED_VIEW", "f": "FOREIGN_TABLE"}
	tables := make([]SourceTable, len(listed))
	for i, r := range listed {
		table := SourceTable{Table: r.String(), Schema: r.Schema, Name: r.Name, Kind: kinds[r.Kind]}
		for _, column := range columns[r.OID] {
			if column.readable {
				table.Spatial = table.Spatial || column.isSpatial()
				table.Columns = append(table.Columns, SourceColumn{column.Name, column.Type, column.IsPrimaryKey(), column.IsNumber(), column.isSpatial()})
			}
		}
		tables[i] = table
	}
	return tables, nil
}
