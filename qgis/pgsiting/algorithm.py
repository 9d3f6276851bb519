"""What all the algorithms do: read the inputs, copy the layers, ask the server and deliver its results."""

from __future__ import annotations

import html
import json
import os
import re
from collections.abc import Sequence

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFileDestination,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from . import legend
from .client import Json
from .connection import connect
from .copies import Copy
from .errors import Cancelled, Refusal, ServerRefusal
from .findings import describe
from .inputs import Field, Flag, Input, Layer, put
from .results import Result, copy_layers, save
from .session import Kind, Session
from .settings import Settings
from .sources import Source
from .wording import Wording

LOAD = Flag("LOAD", "Add the result to the map", "As a group of styled layers. Untick it in a model.", default=True)
FILES = {
    "OUTPUT": ("Result layers", "GeoPackage (*.gpkg)"),
    "REPORT": ("Report", "HTML files (*.html)"),
    "CALIBRATION_REPORT": ("Report of the calibration", "HTML files (*.html)"),
    "SCENARIO": ("Scenario that was sent", "JSON files (*.json)"),
}


class Algorithm(QgsProcessingAlgorithm):  # type: ignore[misc]
    """A subclass declares its inputs and outputs, and puts its question in ask."""

    ID = TITLE = ABOUT = ""
    INPUTS: Sequence[Input] = ()
    DESTINATIONS: Sequence[str] = ("OUTPUT", "REPORT", "SCENARIO")
    # Each output's name and label. A layer also has the suffix of its table, and any filter after a bar.
    LAYERS: Sequence[tuple[str, str, str]] = ()
    NUMBERS: Sequence[tuple[str, str]] = ()
    TEXTS: Sequence[tuple[str, str]] = ()

    def __init__(self) -> None:
        super().__init__()
        # The value of each input that has one, as the request takes it.
        self.values: Json = {}
        self.sources: dict[str, Source] = {}
        self.files: dict[str, str] = {}

    def ask(self, session: Session, request: Json) -> tuple[list[Result], Json]:
        """Complete the request that the inputs' paths have filled, run it, and return its results and figures."""
        raise NotImplementedError

    def check(self) -> None:
        """Refuse values that contradict each other, before anything is sent."""

    def suggestions(self, project: QgsProject) -> Json:
        """Return the values with which the dialog opens: layers and fields that have telling names."""
        own = [layer for layer in project.mapLayers().values() if not layer.customProperty(legend.RUN)]
        layers = {
            spec.name: layer
            for spec in self.INPUTS
            if isinstance(spec, Layer)
            for hint in reversed(spec.hints)
            for layer in own
            if isinstance(layer, QgsVectorLayer) and hint in layer.name().lower()
        }
        fields = {
            spec.name: name
            for spec in self.INPUTS
            if isinstance(spec, Field) and spec.hint and spec.layer in layers
            for name in reversed(layers[spec.layer].fields().names())
            if re.search(spec.hint, name.lower())
        }
        return {name: layer.id() for name, layer in layers.items()} | fields

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def icon(self) -> QIcon:
        return self.provider().icon() if self.provider() else super().icon()

    def tags(self) -> list[str]:
        return ["pgsiting", "fire", "ambulance", "station", "location", "allocation", "siting"]

    def shortHelpString(self) -> str:
        main = (f"<b>{html.escape(i.label)}</b>: {html.escape(i.help)}" for i in self.INPUTS if not i.advanced)
        return "\n".join([self.ABOUT, *main, "Point at any other setting to see what it does."])

    def createInstance(self) -> Algorithm:
        return type(self)()

    def createCustomParametersWidget(self, parent: object = None) -> None:
        """Leave the dialog to Processing, which calls this just before it opens one."""
        for name, value in self.suggestions(QgsProject.instance()).items():
            self.parameterDefinition(name).setGuiDefaultValueOverride(value)

    def initAlgorithm(self, configuration: object = None) -> None:
        for given in (*self.INPUTS, LOAD):
            self.addParameter(given.parameter())
        for name in self.DESTINATIONS:
            label, pattern = FILES[name]
            self.addParameter(
                QgsProcessingParameterFileDestination(name, label, pattern, None, True, name != "SCENARIO")
            )
        for name, label, _ in self.LAYERS:
            self.addOutput(QgsProcessingOutputVectorLayer(name, label))
        for name, label in self.NUMBERS:
            self.addOutput(QgsProcessingOutputNumber(name, label))
        for name, label in (("RUN", "Run number"), ("FINDING", "Finding"), ("WARNINGS", "Warnings"), *self.TEXTS):
            self.addOutput(QgsProcessingOutputString(name, label))

    def prepareAlgorithm(
        self, parameters: Json, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Read the inputs, in the thread that owns the layers."""
        self.values, self.sources = {}, {}
        try:
            for given in (*self.INPUTS, LOAD):
                self._read(given, parameters, context)
            self.check()
        except Refusal as refusal:
            raise QgsProcessingException(str(refusal)) from None
        # The layers and the report are always written, to a temporary file unless one is named.
        named = {name: parameters.get(name) or "TEMPORARY_OUTPUT" * (name != "SCENARIO") for name in self.DESTINATIONS}
        self.files = {name: self.parameterAsFileOutput(named, name, context) for name in named if named[name]}
        return True

    def _read(self, given: Input, parameters: Json, context: QgsProcessingContext) -> None:
        parameter = self.parameterDefinition(given.name)
        if isinstance(given, Layer):
            if parameters.get(given.name) not in (None, ""):
                self.sources[given.name] = Source(given, parameter, parameters, context)
        elif (value := given.read(parameter, parameters, context)) is not None:
            self.values[given.name] = value
            if isinstance(given, Field):
                if given.layer not in self.sources:
                    raise Refusal(f"“{given.label}” is given without “{self.label(given.layer)}”; pick that layer too")
                self.sources[given.layer].pick(given, str(value))

    def label(self, name: str) -> str:
        """Return the label of an input."""
        return str(self.parameterDefinition(name).description())

    def processAlgorithm(
        self, parameters: Json, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Json:
        wording = Wording(self.INPUTS)
        try:
            self._check_files()
            with connect(Settings.current(), feedback) as client:
                session = Session(client, feedback, wording)
                results, outputs = self.ask(session, self._request(session, context))
                return outputs | self._deliver(session, results)
        except Cancelled:
            feedback.pushInfo("Cancelled. Earlier results are as they were.")
            return {}
        except ServerRefusal as refusal:
            raise QgsProcessingException(wording(str(refusal))) from None
        except Refusal as refusal:
            raise QgsProcessingException(str(refusal)) from None

    def _check_files(self) -> None:
        for name, path in self.files.items():
            if not os.path.isdir(folder := os.path.dirname(os.path.abspath(path))):
                raise Refusal(f"“{FILES[name][0]}”: there is no folder {folder}; make it, or pick another file")
        if not self.files["OUTPUT"].lower().endswith(".gpkg"):
            raise Refusal(f"“{FILES['OUTPUT'][0]}” are written as a GeoPackage; end the file's name with .gpkg")

    def _request(self, session: Session, context: QgsProcessingContext) -> Json:
        request: Json = {}
        for given in self.INPUTS:
            if given.path and given.name in self.values:
                put(request, given.path, self.values[given.name])
        for done, source in enumerate(self.sources.values()):
            session.feedback.setProgress(10 * done / len(self.sources))
            put(request, source.spec.path, self._table(session, source, context))
        return request

    def _table(self, session: Session, source: Source, context: QgsProcessingContext) -> Json:
        """Return a layer as the request names it, where it is or as a copy."""
        picked = {p.input.path.rpartition(".")[2]: p.value for p in source.picked}
        if named := source.in_database(session.client):
            session.say(f"“{source.spec.label}”: the server reads {named['table']} where it is")
            named |= picked
            key = named["id"]
        else:
            copy = Copy(source, session, context, self.values.get("CRS"))
            named, key = copy.send(), copy.key_field
            session.wording.layers[named["table"]] = source.name
        # Row numbers could match another table's keys by chance, and give each row the wrong station.
        if "id" not in picked and (key or "fid").lower() in ("fid", "ogc_fid", "gid", "objectid"):
            for given in self.INPUTS:
                if isinstance(given, Field) and given.refers_to == source.spec.name and given.name in self.values:
                    field = self.label(f"{source.spec.name}_KEY")
                    raise Refusal(
                        f"“{given.label}” holds keys of “{source.name}”; pick the field of those in “{field}”"
                    )
        return named

    def run_request(self, session: Session, kind: Kind, title: str, /, **arguments: object) -> Result:
        """Run a request whose first argument is a scenario, a step or a design, and save that if asked to."""
        if path := self.files.get("SCENARIO"):
            sent = next(iter(arguments.values()))
            if isinstance(sent, dict) and "calibrate" in sent and "CALIBRATION_REPORT" in self.files:
                path = os.path.splitext(path)[0] + "-calibration.json"
            save(path, (json.dumps(sent, indent=2, ensure_ascii=False) + "\n").encode(), FILES["SCENARIO"][0])
        result = Result(kind, session.run(kind, **arguments), title)
        result.finding = describe(result)
        return result

    def _deliver(self, session: Session, results: list[Result]) -> Json:
        session.feedback.setProgressText("Fetching the result")
        outputs: Json = {name: self.files[name] for name in ("OUTPUT", "SCENARIO") if name in self.files}
        for result, report in zip(results, ("REPORT", "CALIBRATION_REPORT")):
            try:
                copy_layers(session, result, self.files["OUTPUT"])
            except RuntimeError as error:
                raise Refusal(f"“{FILES['OUTPUT'][0]}”: {self.files['OUTPUT']}: {error}; pick another file") from None
            if page := session.client.get(result.report_route()):
                save(self.files[report], page, FILES[report][0])
                outputs[report] = result.report = self.files[report]
            session.say(f"\n{result.finding}\n")
        written = {layer.suffix: layer.source for layer in results[0].layers}
        for name, _, table in self.LAYERS:
            suffix, bar, subset = table.partition("|")
            if suffix in written:
                outputs[name] = written[suffix] + bar + subset
        results[0].warnings = session.warnings
        if self.values.get(LOAD.name):
            legend.ANNOUNCER.finished.emit(results)
        session.feedback.setProgress(100)
        finding = "\n\n".join(result.finding for result in results)
        return outputs | {"RUN": results[0].run["id"], "FINDING": finding, "WARNINGS": "\n".join(session.warnings)}
