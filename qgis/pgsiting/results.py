"""Copies a result from the server, so that it needs no database login and outlives a local server."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote

from . import geopackage
from .client import Json
from .errors import Refusal
from .session import STUDY, Kind, Session
from .styles import Style, read_styles

TABLES = """query ($name: String!, $kind: ResultKind) {
  resultTables(name: $name, kind: $kind) { name suffix geometry srid columns { name type } } }"""
ROWS = """query ($table: String!, $run: ID, $after: ID) {
  resultRows(table: $table, writtenBy: $run, first: 10000, after: $after) { next rows } }"""


@dataclass(frozen=True)
class ResultLayer:
    """A table that has been copied."""

    suffix: str
    # As QGIS's OGR provider takes it.
    source: str
    style: Style
    rows: int


@dataclass
class Result:
    """A finished run or study, and where its copy is."""

    kind: Kind
    # The server's answer to kind.selection.
    run: Json
    title: str
    layers: list[ResultLayer] = field(default_factory=list)
    report: str = ""
    finding: str = ""
    warnings: list[str] = field(default_factory=list)
    # The ids of the input layers that the result draws again, and which would show through it.
    redrawn: list[str] = field(default_factory=list)

    def heading(self) -> str:
        """Return the title, with the number by which the server knows the run."""
        return f"{self.title} ({'study' if self.kind is STUDY else 'run'} {self.run['id']})"

    def report_route(self) -> str:
        """Return the path of the report on the server."""
        return f"/{'studies' if self.kind is STUDY else 'runs'}/{self.run['id']}/report"


def copy_layers(session: Session, result: Result, path: str) -> None:
    """Write a result's tables into a GeoPackage, and list them from the top of the map down."""
    name, kind = result.run["name"], result.kind.result
    project = session.client.get(f"/results/{quote(name, safe='')}/project.qgz?kind={kind}")
    styles = read_styles(project) if project else {}
    tables = session.client.ask(TABLES, name=name, kind=kind)["resultTables"]
    if project is None and any(table["geometry"] for table in tables):
        session.warn(f"the server has no QGIS project of its own for {name}, so the layers have no styles")
    order = {table: place for place, table in enumerate(styles)}
    with geopackage.replacing(path, f"{kind.lower()} {name}") as file:
        for done, table in enumerate(sorted(tables, key=lambda table: order.get(table["name"], len(order)))):
            session.feedback.setProgress(90 + 10 * done / len(tables))
            style = styles.get(table["name"], Style(table["name"]))
            count = file.write(table, _rows(session, table["name"], result.run["id"]), style)
            result.layers.append(ResultLayer(table["suffix"], f"{path}|layername={table['name']}", style, count))


def _rows(session: Session, table: str, run: str) -> Iterator[list[Any]]:
    after = None
    while True:
        session.check_cancelled()
        page = session.client.ask(ROWS, table=table, run=run, after=after)["resultRows"]
        yield from page["rows"]
        if (after := page["next"]) is None:
            return


def save(path: str, content: bytes, label: str) -> None:
    """Write the file of the output that has this label."""
    try:
        with open(path, "wb") as file:
            file.write(content)
    except OSError as error:
        raise Refusal(f"“{label}”: {path} cannot be written ({error.strerror}); pick another file") from None
