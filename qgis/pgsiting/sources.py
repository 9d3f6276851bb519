"""A layer as the user picked it, and whether the server can read it where it is."""

from __future__ import annotations

import re
from dataclasses import dataclass

from qgis.core import (
    QgsDataSourceUri,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingParameters,
    QgsProviderConnectionException,
    QgsProviderRegistry,
)

from .client import Client, Json
from .errors import Refusal
from .inputs import Condition, Field, Layer

# The schema describes it under databaseId.
IDENTITY = "SELECT md5(extract(epoch FROM pg_postmaster_start_time()) || current_database())"
TABLES = """query ($schema: String) {
  databaseId tables(schema: $schema, first: 5000) { table name columns { name type } } }"""


@dataclass(frozen=True)
class Picked:
    """A field's input, with the name of the field or a condition's expression."""

    input: Field
    value: str


class Source:
    """What is needed of a layer. It is made in the layer's own thread, and may then be used in another."""

    def __init__(
        self, spec: Layer, parameter: QgsProcessingParameterDefinition, values: Json, context: QgsProcessingContext
    ) -> None:
        self.spec = spec
        self.picked: list[Picked] = []
        self.features = QgsProcessingParameters.parameterAsSource(parameter, values, context)
        given = values[spec.name]
        if self.features is None:
            raise Refusal(f"“{spec.label}”: QGIS cannot open {given} as a layer; pick another")
        # A layer that is given as a path is named after its file, which may hold many.
        inner = re.search(r"\|layername=([^|]+)", given) if isinstance(given, str) else None
        self.name: str = inner[1] if inner else self.features.sourceName()
        self.partial = False
        if isinstance(given, QgsProcessingFeatureSourceDefinition):
            filtered = getattr(given, "filterExpression", "")
            self.partial = bool(given.selectedFeaturesOnly or given.featureLimit >= 0 or filtered)
            values = {spec.name: given.source}
        self.layer_id = ""
        self.primary_key: list[str] = []
        # The PostgreSQL table that the layer shows whole and as it is stored, and the fields that are its own.
        self.uri = ""
        self.stored: list[str] = []
        layer = QgsProcessingParameters.parameterAsVectorLayer(parameter, values, context)
        if layer is None:
            return
        self.layer_id, fields = layer.id(), layer.fields()
        self.primary_key = [fields.at(i).name() for i in layer.primaryKeyAttributes()]
        self.partial = self.partial or bool(layer.subsetString())
        if layer.providerType() == "postgres" and not self.partial and not layer.isModified():
            own = QgsFields.FieldOrigin.OriginProvider
            self.stored = [field.name() for i, field in enumerate(fields) if fields.fieldOrigin(i) == own]
            self.uri = layer.source()

    def pick(self, field: Field, value: str) -> None:
        """Note a field that the request names."""
        if not isinstance(field, Condition):
            fields = self.features.fields()
            if (index := fields.lookupField(value)) < 0:
                names = ", ".join(fields.names()[:20]) or "it has none"
                raise Refusal(f'“{field.label}”: the layer “{self.name}” has no field "{value}"; pick one of: {names}')
            value = fields.at(index).name()
        self.picked.append(Picked(field, value))

    def in_database(self, client: Client) -> Json | None:
        """Return the layer as a request names it, if the server can read the very same rows."""
        if not self.uri or any(isinstance(p.input, Condition) or p.value not in self.stored for p in self.picked):
            return None
        uri = QgsDataSourceUri(self.uri)
        reply = client.ask(TABLES, schema=uri.schema())
        table = next((table for table in reply["tables"] if table["name"] == uri.table()), None)
        if table is None or not uri.schema() or len(self.primary_key) != 1:
            return None
        types = {column["name"]: column["type"] for column in table["columns"]}
        if not types.keys() >= {*self.primary_key, *(picked.value for picked in self.picked)}:
            return None
        named = {"table": table["table"], "id": self.primary_key[0]}
        if self.spec.located:
            # QGIS splits a column of mixed shapes into several layers, and lets the user override its CRS.
            kind = types.get(uri.geometryColumn(), "")
            if not kind.endswith(f",{self.features.sourceCrs().postgisSrid()})") or "(Geometry" in kind:
                return None
            named["geometry"] = uri.geometryColumn()
        try:
            connection = QgsProviderRegistry.instance().providerMetadata("postgres").createConnection(self.uri, {})
            same = connection.executeSql(IDENTITY) == [[reply["databaseId"]]]
        except QgsProviderConnectionException:
            return None
        return named if same else None
