"""Starts QGIS with the plugin installed from its ZIP file, and writes the town as files.

plugin_test.go provides the database, the server and the environment.
"""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys
import unittest
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsDataSourceUri,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)

Json = dict[str, Any]
HOME = Path.home()
PROFILE = HOME / ".local/share/QGIS/QGIS3/profiles/default"
PLUGINS = PROFILE / "python/plugins"
DATABASE = os.environ["DATABASE_URL"]
TABLES = ("blocks", "fire_stations", "vacant_lots", "roads", "districts", "responses", "apparatus")

with zipfile.ZipFile(HOME / "plugin.zip") as archive:
    archive.extractall(PLUGINS)
(PROFILE / "QGIS").mkdir()
(PROFILE / "QGIS/QGIS3.ini").write_text("[PythonPlugins]\npgsiting=true\n")
sys.path[:0] = [str(PLUGINS), "/usr/share/qgis/python/plugins"]
APPLICATION = QgsApplication([], False)
APPLICATION.initQgis()
PLUGIN = __import__("pgsiting").classFactory(None)
PLUGIN.initProcessing()


def uri(table: str, url: str = DATABASE) -> QgsDataSourceUri:
    """Return the source of a PostGIS layer of the town."""
    parts, source = urlsplit(url), QgsDataSourceUri()
    source.setConnection(parts.hostname, str(parts.port), parts.path[1:], parts.username, parts.password)
    source.setDataSource("city", table, "geom", "", "id")
    return source


def sql(query: str, url: str = DATABASE) -> list[list[Any]]:
    """Run a statement on the database."""
    connection = QgsProviderRegistry.instance().providerMetadata("postgres").createConnection(uri("", url).uri(), {})
    rows: list[list[Any]] = connection.executeSql(query)
    return rows


def gpkg(table: str) -> str:
    """Return the source of a layer of the town's GeoPackage."""
    return f"{HOME}/town.gpkg|layername={table}"


def csv(table: str) -> str:
    """Return a CSV file of the town. It has no CRS and only text: x and y for points, and WKT for other shapes."""
    return f"{HOME}/{table}.csv"


def _write_files() -> None:
    gdal.UseExceptions()
    source = gdal.OpenEx("PG:" + uri("").connectionInfo(), gdal.OF_VECTOR)
    for table in TABLES:
        mode = "update" if table != TABLES[0] else None
        gdal.VectorTranslate(f"{HOME}/town.gpkg", source, layers=[f"city.{table}"], layerName=table, accessMode=mode)
        shape = {"roads": "AS_WKT", "districts": "AS_WKT"}.get(table, "AS_XY")
        options = [f"GEOMETRY={shape}"] * (table != "apparatus")
        rows = f"SELECT * FROM city.{table} ORDER BY id"
        gdal.VectorTranslate(csv(table), source, format="CSV", SQLStatement=rows, layerCreationOptions=options)
        # GDAL reads a column called WKT as geometry, and any other as text. Its versions write different ones.
        heading = "WKT," if table == "roads" else "geom,"
        Path(csv(table)).write_text(re.sub("^(WKT|geom),", heading, Path(csv(table)).read_text()))


_write_files()


def cli(*arguments: str, given: Json | None = None) -> Json:
    """Return what the command line answers."""
    done = subprocess.run(["pgsiting", *arguments, "--json"], input=json.dumps(given), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    answer: Json = json.loads(done.stdout)
    return answer


def rows(source: str, *fields: str) -> list[tuple[Any, ...]]:
    """Return some fields of a layer's features, in order."""
    layer = QgsVectorLayer(source)
    assert layer.isValid(), source
    return sorted(tuple(feature[name] for name in fields) for feature in layer.getFeatures())


class Feedback(QgsProcessingFeedback):  # type: ignore[misc]
    """Keeps the log, and cancels on reaching a stage."""

    def __init__(self, cancel_at: str = "") -> None:
        super().__init__()
        self.cancel_at, self.lines = cancel_at, [""]

    def pushInfo(self, text: str) -> None:
        self.lines.append(text)

    def pushWarning(self, text: str) -> None:
        self.lines.append(text)

    def reportError(self, text: str, fatal: bool = False) -> None:
        self.lines.append(text)

    def setProgressText(self, text: str) -> None:
        if self.cancel_at and self.cancel_at in text:
            self.cancel()


class Case(unittest.TestCase):
    """Runs algorithms in a project of its own."""

    maxDiff = None

    def setUp(self) -> None:
        self.project, self.context, self.log = QgsProject(), QgsProcessingContext(), ""
        self.context.setProject(self.project)

    def add(self, source: str, name: str, provider: str = "ogr") -> QgsVectorLayer:
        """Add a layer to the project."""
        layer = QgsVectorLayer(source, name, provider)
        self.assertTrue(layer.isValid(), source)
        return self.project.addMapLayer(layer)

    def run_algorithm(self, algorithm: str | QgsProcessingAlgorithm, values: Json, cancel_at: str = "") -> Json:
        """Return the outputs of an algorithm, or of the plugin's with this name."""
        if isinstance(algorithm, str):
            algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"pgsiting:{algorithm}")
        self.assertEqual(algorithm.checkParameterValues(values, self.context), (True, ""))
        feedback = Feedback(cancel_at)
        outputs: Json
        outputs, succeeded = algorithm.run(values, self.context, feedback)
        self.log = "\n".join(feedback.lines)
        if not succeeded:
            raise QgsProcessingException(self.log)
        return outputs

    def refusal(self, algorithm: str, values: Json) -> str:
        """Return the error with which an algorithm fails."""
        with self.assertRaises(QgsProcessingException) as caught:
            self.run_algorithm(algorithm, values)
        self.assertNotIn("Traceback", str(caught.exception))
        return str(caught.exception)


def town(files: Callable[[str], str] = gpkg, /, **more: object) -> Json:
    """Return the values of the common case, from one kind of file."""
    layers = {"DEMAND": files("blocks"), "STATIONS": files("fire_stations"), "ROADS": files("roads")}
    return {**layers, "WEIGHT": "population", "SPEED_FIELD": "speed_kph", "CRS": "EPSG:32631", **more}


def scenario(**more: object) -> Json:
    """Return the same case for the command line, on the town's own tables."""
    return {
        "name": "by_hand",
        "demand": {"table": "city.blocks", "weight": "population"},
        "stations": {"table": "city.fire_stations"},
        "travel": {"centrelines": {"table": "city.roads", "speed": "speed_kph"}},
        "model": {"kind": "MAX_COVER"},
        "cutoff": 240,
        "output": {"areas": False, "streets": False, "qgis": False},
        **more,
    }


# For the tests that do not look at the maps.
QUICK = json.dumps({"output": {"areas": False, "streets": False}})
