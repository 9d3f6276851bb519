"""Shows results in the QGIS window."""

from __future__ import annotations

import html

from qgis.core import QgsLayerTreeGroup, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSignal

from .results import Result
from .session import COMPARE

# Properties of a group: the number of its run, which its layers have too; its kind; and its text in the panel.
RUN = "pgsiting/run"
KIND = "pgsiting/kind"
PAGE = "pgsiting/page"


class Announcer(QObject):  # type: ignore[misc]
    """Carries a list of results from an algorithm's thread to the window. In qgis_process nobody listens."""

    finished = pyqtSignal(object)


ANNOUNCER = Announcer()


def result_groups(project: QgsProject) -> list[QgsLayerTreeGroup]:
    """Return the groups of results, from the top of the legend down."""
    return [group for group in project.layerTreeRoot().findGroups() if group.customProperty(RUN)]


def add_groups(project: QgsProject, results: list[Result]) -> None:
    """Add each result as a group on top. Earlier ones are unticked, or removed if their layers were overwritten."""
    written = {layer.source for result in results for layer in result.layers}
    for group in result_groups(project):
        # A comparison is only dots, and is read over the plans.
        if results[0].kind is not COMPARE or group.customProperty(KIND) == COMPARE.result:
            group.setItemVisibilityChecked(False)
        group.setExpanded(False)
        own = [node.layer() for node in group.findLayers() if node.layer() and node.layer().customProperty(RUN)]
        if any(layer.source() in written for layer in own):
            project.removeMapLayers([layer.id() for layer in own])
            if not group.findLayers():
                project.layerTreeRoot().removeChildNode(group)
    for result in reversed(results):
        _add_group(project, result)


def _add_group(project: QgsProject, result: Result) -> None:
    number, group = result.run["id"], QgsLayerTreeGroup(result.heading())
    group.setCustomProperty(PAGE, page(result))
    group.setCustomProperty(RUN, number)
    group.setCustomProperty(KIND, result.kind.result)
    tables = None
    for copied in result.layers:
        if not copied.rows:
            continue
        layer = QgsVectorLayer(copied.source, copied.style.title, "ogr")
        layer.setCustomProperty(RUN, number)
        project.addMapLayer(layer, False)
        if not layer.isSpatial() and tables is None:
            tables = group.addGroup("Tables")
            tables.setExpanded(False)
        node = (group if layer.isSpatial() or tables is None else tables).addLayer(layer)
        node.setItemVisibilityChecked(copied.style.visible)
        node.setExpanded(copied.style.visible)
    # The Layers panel opens a group only on a change.
    group.setExpanded(False)
    project.layerTreeRoot().insertChildNode(0, group)
    group.setExpanded(True)
    for layer_id in result.redrawn:
        node = project.layerTreeRoot().findLayer(layer_id)
        if node is not None and not node.layer().customProperty(RUN):
            node.setItemVisibilityChecked(False)


def page(result: Result) -> str:
    """Return a result's finding and warnings as HTML, with a link to its report."""
    text = f"<h3>{html.escape(result.heading())}</h3>"
    if result.report:
        link = bytes(QUrl.fromLocalFile(result.report).toEncoded()).decode()
        text += f'<p><a href="{html.escape(link)}">Open the report</a></p>'
    for paragraph in result.finding.split("\n\n"):
        text += "<p>" + html.escape(paragraph).replace("\n", "<br>") + "</p>"
    if result.warnings:
        text += "<h4>Warnings</h4>" + "".join(f"<p>{html.escape(warning)}</p>" for warning in result.warnings)
    return text
