"""The QGIS plugin: Processing algorithms that ask a pgsiting server by GraphQL. It holds no siting logic."""


def classFactory(iface: object) -> object:
    """Return the plugin. QGIS calls this with its window's interface, and qgis_process with None."""
    from .plugin import Plugin

    return Plugin(iface)
