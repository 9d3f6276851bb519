"""Copies a layer to a table of the plugin's own, with only the fields that the request needs."""

from __future__ import annotations

import hashlib
import json
import math
import re
from dataclasses import dataclass, field
from typing import Any

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsExpression,
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsRectangle,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from .client import Json
from .errors import Refusal, ServerRefusal
from .inputs import WGS84, Condition
from .session import Session
from .sources import Picked, Source

UPLOAD = """mutation ($key: String!, $columns: [UploadColumnInput!]!, $total: Int!, $offset: Int, $csv: String) {
  upload(key: $key, columns: $columns, total: $total, offset: $offset, csv: $csv) { rows table } }"""
# JSON may double a part's size, and a request has 4 MiB.
PART_BYTES = 1_800_000
RESERVED = {"fid", "geom", "tableoid", "ctid", "xmin", "xmax", "cmin", "cmax"}
KEYS = ("geoid", "gid", "objectid", "uid", "uuid", "globalid")
# The usual names of the fields that locate a table with no geometry. Only the first kind needs no CRS.
Form = dict[str, tuple[str, ...]]
DEGREES: Form = {"longitude": ("longitude", "lon", "lng", "long"), "latitude": ("latitude", "lat")}
PLANE: Form = {"longitude": ("x", "easting"), "latitude": ("y", "northing")}
WKT: Form = {"geometry": ("geometry", "geom", "the_geom", "shape")}
CRS_LABEL = "CRS of layers that have none"


@dataclass
class Column:
    """A column of the copy."""

    name: str
    values: list[Any] = field(default_factory=list)
    srid: int | None = None

    def describe(self) -> Json:
        """Return the column as the server takes it, typed by its values."""
        if self.srid is not None:
            return {"name": self.name, "type": "GEOMETRY", "srid": self.srid}
        kinds = {type(value) for value in self.values if value is not None}
        types: tuple[tuple[str, set[type]], ...] = (("BOOLEAN", {bool}), ("INTEGER", {int}), ("FLOAT", {int, float}))
        return {"name": self.name, "type": next((name for name, of in types if kinds and kinds <= of), "TEXT")}


class Copy:
    """One layer on its way to the server."""

    def __init__(
        self,
        source: Source,
        session: Session,
        context: QgsProcessingContext,
        assumed_crs: QgsCoordinateReferenceSystem | None,
    ) -> None:
        self.source, self.session, self.context, self.assumed_crs = source, session, context, assumed_crs
        self.where = f"“{source.spec.label}”: the layer “{source.name}”"
        self.fields = {name.lower(): name for name in reversed(source.features.fields().names())}
        self.spatial = source.spec.located and source.features.wkbType() != QgsWkbTypes.Type.NoGeometry
        # The field that became the key, or None where features are only numbered.
        self.key_field: str | None = None

    def send(self) -> Json:
        """Return the copy as a request names it, having sent whatever the server lacks."""
        crs = self._crs() if self.spatial else None
        if crs is None or crs.authid().startswith("EPSG:"):
            try:
                return self._send(crs, crs)
            except ServerRefusal as refusal:
                if not str(refusal).startswith("srid:"):
                    raise
        return self._send(crs, QgsCoordinateReferenceSystem(WGS84))

    def _send(self, crs: QgsCoordinateReferenceSystem, sent_crs: QgsCoordinateReferenceSystem) -> Json:
        source = self.source
        named = self._coordinates() if source.spec.located and not self.spatial else {}
        wanted = {key: name for key, name in named.items() if key != "srid"}
        wanted |= {p.input.path.rpartition(".")[2]: p.value for p in source.picked if not _computed(p)}
        keys = [wanted.pop("id")] if "id" in wanted else self._likely_keys()
        usual = (name for lower, name in self.fields.items() if re.fullmatch(source.spec.usual, lower))
        kept = sorted({*wanted.values(), *usual})
        features = self._features()
        columns = {name: Column(name, [_plain(feature[name]) for feature in features]) for name in kept}
        key = self._key(features, keys)
        table = [key, *(column for name, column in columns.items() if name != self.key_field)]
        columns[self.key_field or ""] = key
        conditions = {p.input.path.rpartition(".")[2]: self._test(p, features) for p in source.picked if _computed(p)}
        table += conditions.values()
        if self.spatial:
            table.append(self._shapes(features, crs, sent_crs))
        _rename(table)
        named |= {setting: columns[name].name for setting, name in wanted.items()}
        named |= {setting: [{"column": column.name, "equals": "true"}] for setting, column in conditions.items()}
        return {"table": self._upload(table), "id": key.name, **named}

    def _features(self) -> list[QgsFeature]:
        # The server mends invalid shapes, where Processing would stop at one or leave it out.
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        features = []
        for feature in self.source.features.getFeatures(QgsFeatureRequest(), unchecked):
            self.session.check_cancelled()
            features.append(feature)
        if not features:
            cause = "none selected, or none that passes its filter" if self.source.partial else "no features"
            raise Refusal(f"{self.where} has {cause}; pick some features, or another layer")
        return sorted(features, key=QgsFeature.id)

    def _likely_keys(self) -> list[str]:
        stem = self.source.spec.name.lower().removesuffix("s")
        names = [self.fields[name] for name in ("id", f"{stem}_id", f"{stem}_no", stem) if name in self.fields]
        primary = self.source.primary_key if len(self.source.primary_key) == 1 else []
        return names + primary + [self.fields[name] for name in KEYS if name in self.fields]

    def _key(self, features: list[QgsFeature], names: list[str]) -> Column:
        chosen = any(picked.input.path.endswith(".id") for picked in self.source.picked)
        for name in names:
            values = [_plain(feature[name]) for feature in features]
            if chosen or (len(set(values)) == len(values) and not {None, ""} & set(values)):
                self.key_field = name
                # Ties go to the lower key, so those of a CSV file must order as the numbers that they are.
                if all(re.fullmatch(r"(0|-?[1-9][0-9]{0,17})(\.0)?", str(value)) for value in values):
                    values = [int(str(value).removesuffix(".0")) for value in values]
                return Column(name, values)
        return Column("feature", [feature.id() for feature in features])

    def _test(self, picked: Picked, features: list[QgsFeature]) -> Column:
        expression, scope = QgsExpression(picked.value), self.context.expressionContext()
        scope.setFields(self.source.features.fields())
        column = Column(picked.input.name.lower())
        for feature in features:
            scope.setFeature(feature)
            column.values.append(bool(expression.evaluate(scope)))
            if problem := expression.parserErrorString() or expression.evalErrorString():
                raise Refusal(f"“{picked.input.label}”: {problem.strip()}; correct the expression")
        return column

    def _crs(self) -> QgsCoordinateReferenceSystem:
        if (crs := self.source.features.sourceCrs()).isValid():
            return crs
        if self.assumed_crs is not None:
            return self.assumed_crs
        if not QgsRectangle(-180, -90, 180, 90).contains(self.source.features.sourceExtent()):
            raise Refusal(f"{self.where} has no CRS; set one in its properties, or in “{CRS_LABEL}”")
        self.session.warn(f"{self.where} has no CRS, and is read as longitude and latitude")
        return QgsCoordinateReferenceSystem(WGS84)

    def _coordinates(self) -> Json:
        """Name the fields that locate the rows of a table with no geometry."""
        for form in (DEGREES, PLANE, WKT):
            named = {key: self.fields[name] for key in form for name in reversed(form[key]) if name in self.fields}
            if len(named) < len(form):
                continue
            if form is DEGREES:
                return named
            if self.assumed_crs is None or not self.assumed_crs.authid().startswith("EPSG:"):
                fields = " and ".join(named.values())
                raise Refusal(f"{self.where} is located by {fields}; pick their EPSG code in “{CRS_LABEL}”")
            return {**named, "srid": int(self.assumed_crs.authid()[5:])}
        raise Refusal(
            f"{self.where} has no geometry, and no fields called longitude and latitude, or x and y; "
            "add it as delimited text, and pick its coordinates there"
        )

    def _shapes(
        self, features: list[QgsFeature], crs: QgsCoordinateReferenceSystem, sent_crs: QgsCoordinateReferenceSystem
    ) -> Column:
        transform = QgsCoordinateTransform(crs, sent_crs, self.context.transformContext())
        column = Column("shape", srid=int(sent_crs.authid()[5:]))
        for feature in features:
            geometry = feature.geometry()
            if geometry.isEmpty():
                column.values.append(None)
                continue
            geometry.get().dropZValue()
            geometry.get().dropMValue()
            try:
                geometry.transform(transform)
            except QgsCsException:
                raise Refusal(f"{self.where} has feature {feature.id()} outside its CRS; correct either") from None
            column.values.append(bytes(geometry.asWkb()).hex())
        return column

    def _upload(self, table: list[Column]) -> str:
        columns = [column.describe() for column in table]
        lines = [",".join(_csv(column.values[row]) for column in table) + "\n" for row in range(len(table[0].values))]
        digest = hashlib.sha256(json.dumps(columns).encode())
        for line in lines:
            digest.update(line.encode(errors="replace"))
        stem = re.sub(r"[^a-z0-9]+", "_", self.source.name.lower())[:30].strip("_") or "layer"
        whole = {"key": f"{stem}_{digest.hexdigest()[:20]}", "columns": columns, "total": len(lines)}
        arrived = self.session.client.ask(UPLOAD, **whole)["upload"]
        done = "is unchanged since it was copied" if arrived["table"] else "was copied"
        while not arrived["table"]:
            self.session.check_cancelled()
            start = arrived["rows"]
            try:
                arrived = self.session.client.ask(UPLOAD, **whole, offset=start, csv=_part(lines, start))["upload"]
            except ServerRefusal as refusal:
                if not (row := re.match(r"csv: (.*) \(COPY \w+, line (\d+)", str(refusal))):
                    raise
                key = table[0].values[min(start + int(row[2]), len(lines)) - 1]
                raise Refusal(f"{self.where} cannot be copied at {table[0].name} {key}: {row[1]}; repair it") from None
        self.session.say(f"{self.where} {done} (rows: {len(lines):,}; key: {table[0].name})")
        return str(arrived["table"])


def _computed(picked: Picked) -> bool:
    return isinstance(picked.input, Condition)


def _rename(table: list[Column]) -> None:
    """Change only the names that PostgreSQL or the server cannot take."""
    taken = set(RESERVED)
    for column in table:
        stem = column.name.replace("\0", "").encode(errors="replace")[:56].decode(errors="ignore").strip() or "field"
        column.name, count = stem, 0
        while column.name in taken:
            count += 1
            column.name = f"{stem}_{count}"
        taken.add(column.name)


def _plain(value: object) -> str | float | None:
    """Return an attribute as None, a bool, a number or text."""
    if isinstance(value, (str, int, float)):
        return None if isinstance(value, float) and math.isnan(value) else value
    if isinstance(value, (QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODateWithMs) or None
    if isinstance(value, QDate):
        return value.toString(Qt.DateFormat.ISODate) or None
    return None if value is None or value == NULL else str(value)


def _csv(value: object) -> str:
    if isinstance(value, str):
        return '"' + value.replace("\0", "").replace('"', '""') + '"'
    return "" if value is None else str(value)


def _part(lines: list[str], start: int) -> str:
    """Return as many lines as one request holds, and at least one."""
    end, size = start + 1, len(lines[start])
    while end < len(lines) and (size := size + len(lines[end].encode(errors="replace"))) <= PART_BYTES:
        end += 1
    return "".join(lines[start:end])
