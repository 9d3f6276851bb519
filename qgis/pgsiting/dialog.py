"""The dialog that says which pgsiting to ask."""

from __future__ import annotations

import shutil

from qgis.core import QgsApplication, QgsProcessingFeedback, QgsTask
from qgis.gui import QgsAuthConfigSelect, QgsFileWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from .connection import connect
from .errors import Refusal
from .settings import Settings


def try_out(settings: Settings) -> str:
    """Connect, and say whether that worked."""
    try:
        with connect(settings, QgsProcessingFeedback()) as client:
            # A mutation that does nothing shows whether the token may write.
            client.ask("mutation { __typename }")
            client.ask("{ databaseId }")
    except Refusal as refusal:
        return str(refusal)
    return "pgsiting answers, and is ready."


class ConnectionDialog(QDialog):  # type: ignore[misc]
    """Edits the saved settings."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("pgsiting connection")
        saved = Settings.saved()
        self.local, self.remote = QRadioButton("Start pgsiting on this computer"), QRadioButton("Use a server")
        self.program, self.folder = QgsFileWidget(), QgsFileWidget()
        self.program.setFilePath(saved.program)
        self.program.lineEdit().setPlaceholderText(shutil.which("pgsiting") or "Pick the program pgsiting")
        self.folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.folder.setFilePath(saved.folder)
        self.folder.lineEdit().setPlaceholderText(Settings().database_folder() or "None: DATABASE_URL is used")
        self.url = QLineEdit(saved.url)
        self.url.setPlaceholderText("https://siting.example.org")
        self.token = QgsAuthConfigSelect(self)
        self.token.setConfigId(saved.authcfg)
        self.status = _note("")
        self.task: QgsTask | None = None

        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.test_button = buttons.addButton("Test", QDialogButtonBox.ButtonRole.ActionRole)
        self.test_button.clicked.connect(self.test)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        local = "It needs PostgreSQL, PostGIS and pgRouting to be installed, and runs only while an algorithm does."
        remote = "Add a Basic authentication with any user name, and a read-write token as its password."
        _section(layout, self.local, {"Program": self.program, "Database folder": self.folder, "": _note(local)})
        _section(layout, self.remote, {"Address": self.url, "Token": self.token, "": _note(remote)})
        layout.addWidget(self.status, 1)
        layout.addWidget(buttons)
        (self.remote if saved.url else self.local).setChecked(True)
        self.resize(620, 400)

    def settings(self) -> Settings:
        """Return what the dialog shows."""
        url = self.url.text().strip() if self.remote.isChecked() else ""
        return Settings(url, self.token.configId(), self.program.filePath(), self.folder.filePath())

    def test(self) -> None:
        """Try the settings in the background, since a new database takes a while to make."""
        if not self._complete():
            return
        settings = self.settings()
        self.status.setText("Connecting…")
        self.test_button.setEnabled(False)
        self.task = QgsTask.fromFunction("Testing pgsiting", lambda _: try_out(settings), on_finished=self._tested)
        QgsApplication.taskManager().addTask(self.task)

    def _tested(self, error: Exception | None, said: str = "") -> None:
        self.status.setText(said or str(error))
        self.test_button.setEnabled(True)

    def _complete(self) -> bool:
        lacking = self.remote.isChecked() and not self.settings().url
        self.status.setText("Give the server's address." if lacking else "")
        return not lacking

    def accept(self) -> None:
        if self._complete():
            self.settings().save()
            super().accept()


def _note(text: str) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


def _section(layout: QVBoxLayout, choice: QRadioButton, rows: dict[str, QWidget]) -> None:
    """Add a choice, with the settings that it enables."""
    panel = QWidget()
    form = QFormLayout(panel)
    for label, widget in rows.items():
        form.addRow(label, widget)
    panel.setEnabled(False)
    choice.toggled.connect(panel.setEnabled)
    layout.addWidget(choice)
    layout.addWidget(panel)
