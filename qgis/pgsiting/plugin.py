"""The Processing provider, and the plugin's menu."""

from __future__ import annotations

import os
from functools import partial
from typing import TYPE_CHECKING

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .records import Records
from .siting import Ambulances, Change, Coverage, Needed
from .tools import CheckRoads, Compare, RunFile

if TYPE_CHECKING:
    from qgis.gui import QgisInterface
    from qgis.PyQt.QtWidgets import QDialog, QMenu

    from .panel import Panel

ALGORITHMS = (Coverage, Change, Needed, Ambulances, Records, CheckRoads, Compare, RunFile)
ICON = os.path.join(os.path.dirname(__file__), "icon.svg")


class Provider(QgsProcessingProvider):  # type: ignore[misc]
    """Offers the algorithms to the toolbox, the modeller and qgis_process."""

    def id(self) -> str:
        return "pgsiting"

    def name(self) -> str:
        return "pgsiting"

    def longName(self) -> str:
        return "pgsiting: where fire stations and ambulances should stand"

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())


class Plugin:
    """What QGIS loads. In qgis_process it has no iface, and only initProcessing is called."""

    def __init__(self, iface: QgisInterface) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.menu: QMenu | None = None
        self.panel: Panel | None = None
        self.dialog: QDialog | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        # Widgets are imported only where there is a window.
        from .panel import Panel

        self.initProcessing()
        self.panel = Panel(self.iface)
        self.menu = self.iface.pluginMenu().addMenu(QIcon(ICON), "pgsiting")
        for algorithm in ALGORITHMS:
            self.menu.addAction(f"{algorithm.TITLE}…").triggered.connect(partial(self.open_algorithm, algorithm.ID))
        self.menu.addSeparator()
        self.menu.addAction("Connection…").triggered.connect(self.open_connection)

    def unload(self) -> None:
        if self.menu is not None and self.panel is not None:
            self.panel.detach()
            self.iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
            self.iface.pluginMenu().removeAction(self.menu.menuAction())
            self.menu.deleteLater()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.menu = self.panel = self.provider = None

    def open_algorithm(self, name: str, _checked: bool = False) -> None:
        from processing import createAlgorithmDialog

        self.dialog = createAlgorithmDialog(f"pgsiting:{name}")
        self.dialog.show()

    def open_connection(self, _checked: bool = False) -> None:
        from .dialog import ConnectionDialog

        ConnectionDialog(self.iface.mainWindow()).exec()
