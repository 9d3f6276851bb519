"""Which pgsiting the plugin asks."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass, fields, replace

from qgis.core import QgsApplication, QgsSettings

WHERE = "Plugins > pgsiting > Connection"


@dataclass(frozen=True)
class Settings:
    """A server's address, or with none the program and the database of a local one."""

    url: str = ""
    # The id of an entry in QGIS's authentication store.
    authcfg: str = ""
    program: str = ""
    folder: str = ""

    @staticmethod
    def saved() -> Settings:
        """Return what the dialog has stored."""
        store = QgsSettings()
        return Settings(**{field.name: store.value(f"pgsiting/{field.name}", "") or "" for field in fields(Settings)})

    @staticmethod
    def current() -> Settings:
        """Return the saved settings, as the environment overrides them for a script."""
        settings = Settings.saved()
        if url := os.environ.get("PGSITING_URL"):
            # A stored token goes only to the server that it was stored for.
            return Settings(url, settings.authcfg if url == settings.url else "")
        if folder := os.environ.get("PGSITING_FOLDER"):
            return replace(settings, url="", folder=folder)
        return settings

    def save(self) -> None:
        """Store the settings in the user's profile."""
        store = QgsSettings()
        for name, value in asdict(self).items():
            store.setValue(f"pgsiting/{name}", value)

    def database_folder(self) -> str:
        """Return the folder of a local server's database, or "" if it is to use DATABASE_URL."""
        if self.folder or os.environ.get("DATABASE_URL"):
            return self.folder
        return os.path.join(QgsApplication.qgisSettingsDirPath(), "pgsiting-database")
