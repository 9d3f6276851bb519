"""The panel that shows a result's finding and warnings, and links its report."""

from __future__ import annotations

from qgis.core import QgsProject
from qgis.gui import QgisInterface, QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QTextBrowser

from . import legend
from .results import Result


class Panel(QgsDockWidget):  # type: ignore[misc]
    """Shows the latest result, or the one that is picked in the Layers panel."""

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__("pgsiting", iface.mainWindow())
        self.setObjectName("pgsiting")
        self.tree, self.text = iface.layerTreeView(), QTextBrowser()
        self.text.setOpenLinks(False)
        self.text.anchorClicked.connect(QDesktopServices.openUrl)
        self.setWidget(self.text)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self)
        self.hide()
        self.tree.clicked.connect(self.follow)
        legend.ANNOUNCER.finished.connect(self.add, Qt.ConnectionType.QueuedConnection)

    def add(self, results: list[Result]) -> None:
        """Put results on the map and in the panel."""
        legend.add_groups(QgsProject.instance(), results)
        self.text.setHtml("<hr>".join(legend.page(result) for result in results))
        self.setUserVisible(True)

    def follow(self) -> None:
        """Show the result that the picked group or layer belongs to."""
        node = self.tree.currentNode()
        while node is not None and not node.customProperty(legend.PAGE):
            node = node.parent()
        if node is not None:
            self.text.setHtml(node.customProperty(legend.PAGE))

    def detach(self) -> None:
        """Stop listening, before the plugin is unloaded."""
        self.tree.clicked.disconnect(self.follow)
        legend.ANNOUNCER.finished.disconnect(self.add)
