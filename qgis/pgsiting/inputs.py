"""The kinds of input. Each knows its Processing parameter, and the field of the request that it fills."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExpression,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameters,
    QgsProcessingParameterString,
)

from .client import Json

WGS84 = "EPSG:4326"


@dataclass(frozen=True)
class Input:
    """Text, and the base of the other kinds."""

    name: str
    label: str
    help: str
    # The request's field, such as demand.weight. With none, the algorithm places the value itself.
    path: str = ""
    default: Any = None
    required: bool = False
    advanced: bool = True

    def parameter(self) -> QgsProcessingParameterDefinition:
        """Return the input as Processing knows it."""
        parameter = self._define()
        parameter.setHelp(self.help)
        parameter.setDefaultValue(self.default)
        if self.advanced:
            parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        if not self.required and self.default is None:
            parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagOptional)
        return parameter

    def read(self, parameter: QgsProcessingParameterDefinition, values: Json, context: QgsProcessingContext) -> object:
        """Return the value as the request takes it, or None if there is none."""
        if QgsProcessingParameters.parameterAsString(parameter, values, context).strip() == "":
            return None
        return self._convert(parameter, values, context)

    def _define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterString(self.name, self.label)

    def _convert(self, *given: object) -> object:
        return QgsProcessingParameters.parameterAsString(*given)


@dataclass(frozen=True)
class Number(Input):
    """A number, which is multiplied by scale: 60 for minutes, and 0.01 for a percentage."""

    scale: float = 1
    least: float = 0
    most: float = 1e6
    whole: bool = False

    def _define(self) -> QgsProcessingParameterDefinition:
        kinds = QgsProcessingParameterNumber.Type
        parameter = QgsProcessingParameterNumber(self.name, self.label, kinds.Integer if self.whole else kinds.Double)
        parameter.setMinimum(self.least)
        parameter.setMaximum(self.most)
        parameter.setMetadata({"widget_wrapper": {"decimals": 2}})
        return parameter

    def _convert(self, *given: object) -> float:
        number: float = round(QgsProcessingParameters.parameterAsDouble(*given) * self.scale, 9)
        return int(number) if number == int(number) else number


@dataclass(frozen=True)
class Choice(Input):
    """One of some options, each a label and its value. The first is the default."""

    default: Any = 0
    options: Sequence[tuple[str, Any]] = ()

    def _define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterEnum(self.name, self.label, [label for label, _ in self.options])

    def _convert(self, *given: object) -> object:
        return self.options[QgsProcessingParameters.parameterAsEnum(*given)][1]


@dataclass(frozen=True)
class Flag(Input):
    """A tick box. Unticked, it leaves its field out."""

    default: Any = False

    def _define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterBoolean(self.name, self.label)

    def _convert(self, *given: object) -> object:
        return QgsProcessingParameters.parameterAsBool(*given) or None


class Values(Input):
    """Values with commas between them."""

    def _convert(self, *given: object) -> list[str]:
        return [value.strip() for value in str(super()._convert(*given)).split(",") if value.strip()]


class JsonFile(Input):
    """The path of a JSON file."""

    def _define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFile(self.name, self.label, fileFilter="JSON files (*.json);;All files (*)")


class Crs(Input):
    """A coordinate reference system."""

    def read(self, parameter: QgsProcessingParameterDefinition, values: Json, context: QgsProcessingContext) -> object:
        crs = QgsProcessingParameters.parameterAsCrs(parameter, values, context)
        return crs if crs.isValid() else None

    def _define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterCrs(self.name, self.label)


class Point(Input):
    """A place clicked on the map. Coordinates with no CRS are degrees."""

    def read(self, parameter: QgsProcessingParameterDefinition, values: Json, context: QgsProcessingContext) -> object:
        if not values.get(self.name):
            return None
        degrees = QgsCoordinateReferenceSystem(WGS84)
        point = QgsProcessingParameters.parameterAsPoint(parameter, values, context, degrees)
        return {"longitude": point.x(), "latitude": point.y()}

    def _define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterPoint(self.name, self.label)


@dataclass(frozen=True)
class Layer(Input):
    """A layer, or a selection of one. It is read by module tables."""

    # Vector, VectorLine, VectorPolygon or VectorAnyGeometry. The first takes tables with no geometry too.
    shape: str = "Vector"
    located: bool = True
    # A pattern of the fields that the server uses or warns of unasked, and so are copied if they exist.
    usual: str = ""
    # Words in the name of a layer that the dialog should pick at first.
    hints: Sequence[str] = ()

    def _define(self) -> QgsProcessingParameterDefinition:
        shape = getattr(QgsProcessing.SourceType, "Type" + self.shape)
        return QgsProcessingParameterFeatureSource(self.name, self.label, [shape])


@dataclass(frozen=True)
class Field(Input):
    """A field of the input that layer names. Any type is offered, since a CSV file's numbers are text."""

    layer: str = ""
    # The input whose keys the field holds.
    refers_to: str = ""
    # A pattern in the name of a field that the dialog should pick at first.
    hint: str = ""

    def _define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterField(self.name, self.label, parentLayerParameterName=self.layer)


class Condition(Field):
    """An expression that picks features of a layer. It is copied as a column of true and false."""

    def _define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterExpression(self.name, self.label, parentLayerParameterName=self.layer)


def put(request: Json, path: str, value: object) -> None:
    """Set the field at a path such as demand.weight. An object is merged into one that is there."""
    *parents, last = path.split(".")
    for parent in parents:
        request = request.setdefault(parent, {})
    if isinstance(value, dict) and isinstance(request.get(last), dict):
        for key, inner in value.items():
            put(request[last], key, inner)
    else:
        request[last] = value
