"""Reads the titles, order and styles of a result's layers from the QGIS project that the server wrote."""

from __future__ import annotations

import io
import re
import zipfile
from dataclasses import dataclass
from xml.etree import ElementTree

TABLE = re.compile(r'table="[^"]*"\."((?:[^"\\]|\\.)*)"')
NOT_STYLE = {"id", "datasource", "layername", "abstract", "srs", "provider"}


@dataclass(frozen=True)
class Style:
    """How a table is shown."""

    title: str
    visible: bool = True
    qml: str = ""
    # The definition of its CRS, for an SRID that is no EPSG code.
    crs: str = ""


def read_styles(project: bytes) -> dict[str, Style]:
    """Return the style of each table by its name, from the top of the map down."""
    with zipfile.ZipFile(io.BytesIO(project)) as archive:
        root = ElementTree.fromstring(archive.read("project.qgs"))
    layers = {layer.findtext("id"): layer for layer in root.iter("maplayer")}
    styles = {}
    for node in root.iterfind("layer-tree-group//layer-tree-layer"):
        if not (table := TABLE.search(node.get("source", ""))):
            continue
        layer = layers[node.get("id")]
        qml = ElementTree.Element("qgis", version=root.get("version", ""), styleCategories="Symbology|Labeling")
        qml.set("labelsEnabled", layer.get("labelsEnabled", "0"))
        qml.extend([child for child in layer if child.tag not in NOT_STYLE])
        styles[re.sub(r"\\(.)", r"\1", table[1])] = Style(
            node.get("name", ""),
            node.get("checked") == "Qt::Checked",
            ElementTree.tostring(qml, "unicode") if layer.find("renderer-v2") is not None else "",
            layer.findtext("srs//wkt") or layer.findtext("srs//proj4") or "",
        )
    return styles
