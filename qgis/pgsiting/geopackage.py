"""Writes a result's tables and their default styles into a GeoPackage, beside whatever else it holds."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from osgeo import gdal, ogr, osr

from .client import Json
from .errors import Refusal
from .styles import Style

TYPES = {"smallint": ogr.OFTInteger, "integer": ogr.OFTInteger, "boolean": ogr.OFTInteger, "bigint": ogr.OFTInteger64}
TYPES |= {"real": ogr.OFTReal, "double precision": ogr.OFTReal}
SHAPES = {name: getattr(ogr, "wkb" + name) for name in ("Point", "LineString", "Polygon")}
SHAPES |= {"Multi" + name: getattr(ogr, "wkbMulti" + name) for name in SHAPES}
STYLE_NAME = "pgsiting"
# The table in which QGIS looks for styles.
STYLE_COLUMNS = [
    *({"name": name, "type": "text"} for name in ("f_table_catalog", "f_table_schema", "f_table_name")),
    *({"name": name, "type": "text"} for name in ("f_geometry_column", "styleName", "styleQML", "styleSLD")),
    {"name": "useAsDefault", "type": "boolean"},
    *({"name": name, "type": "text"} for name in ("description", "owner", "ui", "update_time")),
]


class GeoPackage:
    """An open file, in which one result is being replaced."""

    def __init__(self, file: ogr.DataSource, mark: str) -> None:
        self.file, self.mark = file, mark
        for index in reversed(range(file.GetLayerCount())):
            if file.GetLayer(index).GetMetadataItem("DESCRIPTION") == mark:
                _must(file.DeleteLayer(index) == ogr.OGRERR_NONE)

    def write(self, table: Json, rows: Iterable[list[Any]], style: Style) -> int:
        """Write one of the server's resultTables, and return how many rows it has."""
        name, shape, crs = table["name"], ogr.wkbNone, None
        if any(self.file.GetLayer(i).GetName().lower() == name.lower() for i in range(self.file.GetLayerCount())):
            raise RuntimeError(f"it has another layer called {name}")
        if table["geometry"]:
            shape, crs = SHAPES.get(table["geometry"], ogr.wkbUnknown), _crs(table["srid"], style.crs)
        layer = self.file.CreateLayer(name, crs, shape, [f"DESCRIPTION={self.mark}", "GEOMETRY_NAME=geom"])
        _add_columns(layer, table["columns"])
        count = _add_rows(layer, rows)
        if style.qml:
            self._save_style(name, style.qml)
        return count

    def _save_style(self, table: str, qml: str) -> None:
        styles = self.file.GetLayerByName("layer_styles")
        if styles is None:
            styles = self.file.CreateLayer("layer_styles", None, ogr.wkbNone, ["FID=id"])
            _add_columns(styles, STYLE_COLUMNS)
        earlier = [row for row in styles if row["f_table_name"] == table]
        for row in earlier:
            if row["styleName"] == STYLE_NAME:
                styles.DeleteFeature(row.GetFID())
        # A default that the user saved stays the default.
        default = not any(row["useAsDefault"] and row["styleName"] != STYLE_NAME for row in earlier)
        row = ogr.Feature(styles.GetLayerDefn())
        for column, value in zip(STYLE_COLUMNS, ["", "", table, "geom", STYLE_NAME, qml, "", int(default), ""]):
            row.SetField(column["name"], value)
        _must(styles.CreateFeature(row) == ogr.OGRERR_NONE)


@contextmanager
def replacing(path: str, result: str) -> Iterator[GeoPackage]:
    """Open or make a file, and replace the named result in one transaction. GDAL's faults are RuntimeErrors."""
    driver = ogr.GetDriverByName("GPKG")
    file = driver.Open(path, 1) if os.path.exists(path) and os.path.getsize(path) else driver.CreateDataSource(path)
    _must(file is not None and file.StartTransaction() == ogr.OGRERR_NONE)
    try:
        yield GeoPackage(file, f"Written by pgsiting for {result}")
        _must(file.CommitTransaction() == ogr.OGRERR_NONE)
    except BaseException:
        file.RollbackTransaction()
        raise
    finally:
        # Close came with GDAL 3.8.
        (file.Close if hasattr(file, "Close") else file.Release)()


def _must(succeeded: bool) -> None:
    """Raise what GDAL would if its exceptions were on, which is not for a plugin to decide."""
    if not succeeded:
        raise RuntimeError(gdal.GetLastErrorMsg() or "it is no GeoPackage, or cannot be written")


def _crs(srid: int, definition: str) -> osr.SpatialReference | None:
    if srid == 0:
        return None
    crs = osr.SpatialReference()
    for text in (f"EPSG:{srid}", definition):
        try:
            if crs.SetFromUserInput(text) == ogr.OGRERR_NONE:
                return crs
        except RuntimeError:
            continue
    raise Refusal(f"the result has SRID {srid}, which QGIS does not know; give the demand in another CRS")


def _add_columns(layer: ogr.Layer, columns: list[Json]) -> None:
    _must(layer is not None)
    for column in columns:
        field = ogr.FieldDefn(column["name"], TYPES.get(column["type"], ogr.OFTString))
        if column["type"] == "boolean":
            field.SetSubType(ogr.OFSTBoolean)
        _must(layer.CreateField(field) == ogr.OGRERR_NONE)


def _add_rows(layer: ogr.Layer, rows: Iterable[list[Any]]) -> int:
    definition, count = layer.GetLayerDefn(), 0
    width = definition.GetFieldCount()
    for row in rows:
        feature = ogr.Feature(definition)
        for index, value in enumerate(row[:width]):
            if isinstance(value, int):
                feature.SetFieldInteger64(index, int(value))
            elif value is not None:
                feature.SetField(index, json.dumps(value) if isinstance(value, (list, dict)) else value)
        if len(row) > width and row[width]:
            feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(bytes.fromhex(row[width])))
        _must(layer.CreateFeature(feature) == ogr.OGRERR_NONE)
        count += 1
    return count
