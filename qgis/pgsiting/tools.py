"""The algorithms that check roads, compare results and run files."""

from __future__ import annotations

import json
import re
from dataclasses import replace
from typing import Any

from qgis.core import QgsProject

from . import legend
from .algorithm import Algorithm
from .client import Json
from .common import CANDIDATES, CRS, DEMAND, ENGINE, NAME, ROAD_SETTINGS, ROADS, STATIONS, complete_travel, key, main
from .errors import Refusal, ServerRefusal
from .inputs import Input, JsonFile, Number
from .results import Result
from .session import CHECK, COMPARE, PREPARE, SOLVE, STUDY, Session
from .siting import PLAN_LAYERS, PLAN_NUMBERS, plan_figures

LATEST = "query ($name: String) { runs(name: $name, status: SUCCEEDED, first: 1) { id } }"
STEPS = {"areas", "calibrate", "candidates", "incidents", "lines", "performance", "screen", "zones"}


class CheckRoads(Algorithm):
    ID = "checkroads"
    TITLE = "Check the roads"
    ABOUT = (
        "Maps the gaps, one-way traps and stray points that would spoil a result. Run it on roads that are new to you."
    )
    LAYERS = (("ROAD_PROBLEMS", "Roads at fault", "check_roads"), ("POINT_PROBLEMS", "Points at fault", "check_points"))
    NUMBERS = (("PROBLEMS", "Problems"), ("MAIN_SHARE", "Share of the roads in the main network (%)"))
    INPUTS = (
        main(ROADS, True),
        main(DEMAND, True),
        main(STATIONS, True),
        *ROAD_SETTINGS,
        Number("NEAR_MISS", "Near miss (metres)", "A dead end this close to another road is reported.", default=5),
        Number("FAR_SNAP", "Far from a road (metres)", "A point farther from its road is reported.", default=200),
        replace(CANDIDATES, help="They are checked as the stations are."),
        key(ROADS),
        key(DEMAND),
        key(STATIONS),
        NAME,
        CRS,
        ENGINE,
    )

    def ask(self, session: Session, request: Json) -> tuple[list[Result], Json]:
        complete_travel(session, request["travel"])
        request.setdefault("name", "qgis_roads")
        limits = {"nearMissMetres": self.values["NEAR_MISS"], "farSnapMetres": self.values["FAR_SNAP"]}
        result = self.run_request(session, CHECK, "Check of the roads", scenario=request, **limits)
        check = result.run["check"]
        problems = sum(problem["count"] for problem in check["problems"])
        return [result], {"PROBLEMS": problems, "MAIN_SHARE": 100 * check["roads"]["mainShare"]}


class Compare(Algorithm):
    ID = "compare"
    TITLE = "Compare two results"
    ABOUT = "Sets two results on the same demand side by side, and maps who gains and who loses by the second."
    DESTINATIONS = ("OUTPUT", "REPORT")
    LAYERS = (("RESULT_CHANGE", "Who gains and who loses", "change"),)
    NUMBERS = (("GAIN", "Weight that gains"), ("LOSS", "Weight that loses"))
    INPUTS = (
        main(Input("BEFORE", "First result", "The run number in its group's title, or its name.", "before"), True),
        main(Input("AFTER", "Second result", "Likewise. The dialog opens with the map's last two.", "after"), True),
        NAME,
    )

    def suggestions(self, project: QgsProject) -> Json:
        plans = [group for group in legend.result_groups(project) if group.customProperty(legend.KIND) == SOLVE.result]
        return {name: group.customProperty(legend.RUN) for name, group in zip(("AFTER", "BEFORE"), plans)}

    def ask(self, session: Session, request: Json) -> tuple[list[Result], Json]:
        before, after = (self._run_number(session, name) for name in ("BEFORE", "AFTER"))
        name, title = request.get("name", "qgis_comparison"), f"Run {after} against run {before}"
        result = self.run_request(session, COMPARE, title, before=before, after=after, name=name)
        comparison = result.run["comparison"]
        return [result], {"GAIN": comparison["gain"]["weight"], "LOSS": comparison["loss"]["weight"]}

    def _run_number(self, session: Session, name: str) -> str:
        given: str = self.values[name].strip()
        if number := re.fullmatch(r"(?:run )?([0-9]+)|.* \(run ([0-9]+)\)", given):
            return number[1] or number[2]
        if runs := session.client.ask(LATEST, name=given)["runs"]:
            return str(runs[0]["id"])
        raise Refusal(f'“{self.label(name)}”: no result is called "{given}"; give the run number in its group\'s title')


class RunFile(Algorithm):
    ID = "scenario"
    TITLE = "Run a scenario file"
    ABOUT = "Runs a JSON file as the command line does, and maps its result. Every model and setting can be used so."
    DESTINATIONS = ("OUTPUT", "REPORT")
    LAYERS = (*PLAN_LAYERS, ("PREPARED", "The table of a preparation step", ""))
    NUMBERS = PLAN_NUMBERS
    INPUTS = (
        main(
            JsonFile("FILE", "Scenario file", "A scenario, a preparation step or a study, on the server's tables."),
            True,
        ),
    )

    def ask(self, session: Session, request: Json) -> tuple[list[Result], Json]:
        path = self.values["FILE"]
        try:
            with open(path, "rb") as file:
                request = json.loads(file.read(), object_pairs_hook=_once, parse_constant=_no_constant)
        except (OSError, ValueError) as error:
            raise Refusal(f"“Scenario file”: {path} cannot be read as JSON ({error}); correct it") from None
        if not isinstance(request, dict):
            raise Refusal(f"“Scenario file”: {path} holds no object in braces; pick a scenario")
        kind = (
            STUDY if "scenario" in request else PREPARE if "travel" not in request and STEPS & request.keys() else SOLVE
        )
        try:
            result = self.run_request(session, kind, "", **{next(iter(kind.arguments)): request})
        except ServerRefusal as refusal:
            said = re.sub(r"^\$\w+\.", "", str(refusal))
            if re.search(r"no (such )?table.*upload_|upload_\w+ does not exist", said):
                said += (
                    ". The copy of a layer is dropped when it has gone unused; run its algorithm again to restore it"
                )
            raise Refusal(f"{path}: {said}") from None
        result.title = (request.get("output") or {}).get("title") or result.run["name"]
        return [result], plan_figures(result) if kind is SOLVE else {}


def _once(pairs: list[tuple[str, Any]]) -> Json:
    """Refuse a repeated field, as the command line does."""
    fields: Json = {}
    for name, value in pairs:
        if name in fields:
            raise ValueError(f"the field {name} is given twice")
        fields[name] = value
    return fields


def _no_constant(name: str) -> None:
    raise ValueError(f"{name} is not a number")
