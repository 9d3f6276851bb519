"""The algorithms that measure or choose a plan of stations."""

from __future__ import annotations

import json
from dataclasses import replace

from .algorithm import Algorithm
from .client import Json
from .common import (
    CANDIDATES,
    CRS,
    DEMAND,
    DISTRICTS,
    ENGINE,
    MILES,
    NAME,
    ROAD_SETTINGS,
    ROADS,
    STATIONS,
    WEIGHT,
    complete_travel,
    field,
    key,
    main,
    name_field,
)
from .errors import Refusal
from .inputs import Choice, Flag, Input, Layer, Number, Point, put
from .results import Result
from .session import SOLVE, Session

PLAN_LAYERS = (
    ("OPEN_STATIONS", "Open stations", 'stations|subset="units" > 0'),
    ("RESULT_STATIONS", "All stations and candidates", "stations"),
    ("RESULT_DEMAND", "Demand, with its station and time", "demand"),
    ("RESULT_ALLOCATIONS", "Allocations", "allocations"),
    ("RESULT_AREAS", "First-due districts", "areas"),
    ("RESULT_BANDS", "Bands of travel time", "bands"),
    ("RESULT_STREETS", "Streets, with their times", "streets"),
    ("RESULT_CHANGE", "Who gains and who loses", "change"),
    ("RESULT_MEASURES", "Measures", "measures"),
)
PLAN_NUMBERS = (("OBJECTIVE", "Objective"), ("STATION_COUNT", "Stations open"))
STANDARD = "First arrival"

MINUTES = Number(
    "MINUTES",
    "Time limit (minutes)",
    "How soon help should arrive. It is driving time, unless a turnout or a calibration is given under Advanced.",
    "cutoff",
    default=4,
    advanced=False,
    scale=60,
    least=0.1,
    most=1440,
)
SHARE = Number(
    "SHARE", "Share to reach in time (%)", "The standard that is tested.", default=90, scale=0.01, least=1, most=100
)
SITE = Point("SITE", "A site to try", "Click on the map. It competes with the candidate sites, if there are any.")
ANYWHERE = Flag(
    "ANYWHERE",
    "Also try the junctions of the roads",
    "Beside the candidate sites, or the site that you clicked.",
    "candidates.junctions",
)
SITE_SETTINGS = (
    key(CANDIDATES),
    name_field(CANDIDATES),
    ANYWHERE,
    Number(
        "SPACING",
        "Distance between the junctions tried (metres)",
        "Less is finer and slower. Default: by the size of the problem.",
        "candidates.spacingMetres",
    ),
    field(STATIONS, "FIXED", "cannot-close field", "fixed", "True or yes for a station that never shuts or moves."),
    Number("SECONDS", "Longest search (seconds)", "The best plan by then is taken. Default: 30.", "search.seconds"),
)
UNITS = field(STATIONS, "UNITS_FIELD", "vehicles field", "units", "How many each has today. Default: one each.")
FLEET = Layer("FLEET", "Fleet", "A table with a row for each vehicle.", "fleet", located=False, usual="name|unit")
FLEET_SETTINGS = (
    FLEET,
    field(
        FLEET, "FLEET_STATION", "station field", "station", "The key of each vehicle's station.", refers_to="STATIONS"
    ),
    field(FLEET, "FLEET_TYPE", "type field", "type", "Such as ENGINE or LADDER."),
    field(FLEET, "FLEET_CREW", "crew field", "crew", "How many people ride each vehicle."),
    Choice(
        "PRESET",
        "Also test the standards of",
        "With a fleet, they count the types of vehicle and the people that arrive.",
        "output.preset",
        options=(("Nothing else", None), ("NFPA 1710", "NFPA_1710")),
    ),
)
MORE = Input("MORE", "Further settings (JSON)", 'Merged into the scenario, such as {"model": {"minSpacing": 2000}}.')
SETTINGS = (
    Number("TURNOUT", "Turnout (minutes)", "Added to every trip, within the time limit.", "travel.turnout", scale=60),
    Input(
        "CALIBRATION",
        "Calibration",
        "The name of one from dispatch records. Times are then real ones, from dispatch to arrival.",
        "travel.calibration",
    ),
    key(DEMAND),
    key(STATIONS),
    name_field(STATIONS),
    UNITS,
    DISTRICTS,
    name_field(DISTRICTS),
)
PRESENTATION = (
    Input("TITLE", "Title", "Of the report and the group of layers. Default: the question.", "output.title"),
    Input("NOUN", "What the weight counts", "In the plural, such as residents or calls.", "output.weightNoun"),
    Input("CREDIT", "Credit for the data", "Printed under the maps.", "output.credit"),
    MILES,
    NAME,
    CRS,
    ENGINE,
    MORE,
)


def places(stations_required: bool = True) -> tuple[Input, ...]:
    """Return the inputs with which every dialog begins."""
    return main(DEMAND, True), main(WEIGHT), main(STATIONS, stations_required), main(ROADS, True)


def plan_figures(result: Result) -> Json:
    """Return the outputs of PLAN_NUMBERS."""
    summary = result.run["summary"]
    return {"OBJECTIVE": summary["objective"], "STATION_COUNT": len(summary["open"])}


class Siting(Algorithm):
    """Solves a scenario."""

    LAYERS = PLAN_LAYERS
    NUMBERS = (*PLAN_NUMBERS, ("SHARE_IN_TIME", "Share in time (%)"), ("SHARE_TODAY", "Share in time today (%)"))

    def pose(self, scenario: Json) -> tuple[str, str]:
        """Add the question to a scenario, and return its default name and title."""
        raise NotImplementedError

    def check(self) -> None:
        try:
            more = json.loads(self.values.get(MORE.name, "{}"))
        except ValueError as error:
            raise Refusal(f"“{MORE.label}” is not JSON ({error}); correct it") from None
        if not isinstance(more, dict):
            raise Refusal(f"“{MORE.label}” is no object; put it in braces")
        self.values[MORE.name] = more

    def ask(self, session: Session, request: Json) -> tuple[list[Result], Json]:
        session.wording.others = MORE.label
        complete_travel(session, request["travel"])
        if site := self.values.get(SITE.name):
            session.wording.learn("candidates.points", SITE)
            put(request, "candidates.points", [{"label": "The site you picked", **site}])
        travel = request["travel"]
        if travel.get("unit") == "MINUTES" and "calibration" not in travel:
            # Limits are in the unit of the costs.
            request["cutoff"] /= 60
            if "turnout" in travel:
                travel["turnout"] /= 60
            session.wording.learn("cutoff", replace(MINUTES, scale=1))
        standard = {"name": STANDARD, "within": request["cutoff"], "share": self.values["SHARE"]}
        put(request, "output.standards", [standard])
        name, title = self.pose(request)
        request.setdefault("name", f"qgis_{name}")
        request["output"].setdefault("title", title)
        title = request["output"]["title"]
        for path, value in self.values[MORE.name].items():
            put(request, path, value)
        result = self.run_request(session, SOLVE, title, scenario=request)
        drawn = (DEMAND, STATIONS, CANDIDATES, ROADS)
        result.redrawn = [self.sources[layer.name].layer_id for layer in drawn if layer.name in self.sources]
        figures = plan_figures(result)
        for tested in (result.run["finding"] or {}).get("standards", []):
            if tested["name"] == STANDARD:
                shares = {"SHARE_IN_TIME": tested["share"], "SHARE_TODAY": tested["before"]}
                figures |= {name: 100 * share for name, share in shares.items() if share is not None}
        return [result], figures


class Coverage(Siting):
    ID = "coverage"
    TITLE = "Today's coverage"
    ABOUT = "Maps how soon today's stations reach each place by road, and the share of the demand reached in time."
    INPUTS = (*places(), MINUTES, *ROAD_SETTINGS, SHARE, *SETTINGS, *FLEET_SETTINGS, *PRESENTATION)

    def pose(self, scenario: Json) -> tuple[str, str]:
        put(scenario, "model.kind", "MAX_COVER")
        return "today", "Today's coverage"


def count(verb: str, meaning: str, default: int = 0) -> Number:
    """Return the input for how many stations to add, move or close."""
    return Number(verb.upper(), f"Stations to {verb}", meaning, f"change.{verb}", default, advanced=False, whole=True)


class Change(Siting):
    ID = "change"
    TITLE = "Add, move or close stations"
    ABOUT = "Finds the best stations to add, move or close, and shows who gains and who loses."
    INPUTS = (
        *places(),
        MINUTES,
        count("add", "How many to build.", 1),
        count("move", "The most that may move. None does if staying put is best."),
        count("close", "How many to shut."),
        main(CANDIDATES),
        main(SITE),
        Choice(
            "GOAL",
            "Goal",
            "What makes one plan better than another.",
            "model.kind",
            options=(
                ("The most demand within the time limit", "MAX_COVER"),
                ("The shortest mean time", "MEDIAN"),
                ("The shortest worst time", "CENTER"),
                ("The most calls expected in time (needs a calibration)", "EXPECTED_ON_TIME"),
            ),
        ),
        *ROAD_SETTINGS,
        SHARE,
        *SITE_SETTINGS,
        Number("ALTERNATIVES", "Plans to list", "The best few that differ.", "alternatives.count", least=2, whole=True),
        *SETTINGS,
        *FLEET_SETTINGS,
        *PRESENTATION,
    )

    def check(self) -> None:
        super().check()
        if not any(self.values.get(name) for name in ("ADD", "MOVE", "CLOSE")):
            raise Refusal("There is no station to add, move or close; give a number, or use “Today's coverage”")

    def pose(self, scenario: Json) -> tuple[str, str]:
        change = scenario["change"] = {verb: number for verb, number in scenario["change"].items() if number}
        if scenario["model"]["kind"] in ("MEDIAN", "CENTER"):
            # These goals are about everyone's time, so the limit is only measured.
            limit = scenario.pop("cutoff")
            put(scenario, "output.thresholds", [limit, 1.5 * limit, 2 * limit])
        steps = " and ".join(f"{verb} {number}" for verb, number in change.items())
        noun = "station" if list(change.values())[-1] == 1 else "stations"
        return steps.replace(" and", "").replace(" ", "_"), f"{steps.capitalize()} {noun}"


class Needed(Siting):
    ID = "needed"
    TITLE = "How many stations are needed"
    ABOUT = "Finds the fewest stations that reach a share of the demand in time, and where they stand."
    INPUTS = (
        *places(stations_required=False),
        MINUTES,
        replace(main(SHARE), path="model.share", help="Of the demand's weight."),
        main(CANDIDATES),
        Flag("CLOSABLE", "Today's stations may close", "Otherwise they all stay, and count.", "stations.closable"),
        Flag(
            "REACHABLE",
            "Leave out demand that no site reaches",
            "The share is then of the rest. A warning counts what was left out.",
            "model.excludeUnreachable",
        ),
        *ROAD_SETTINGS,
        *SITE_SETTINGS,
        *SETTINGS,
        *PRESENTATION,
    )

    def pose(self, scenario: Json) -> tuple[str, str]:
        put(scenario, "model.kind", "SET_COVER")
        if "STATIONS" not in self.sources:
            scenario.pop("stations", None)
        scenario.setdefault("candidates", {"junctions": True})
        return "needed", f"Stations needed for {self.values['SHARE'] * 100:g}% in {self.values['MINUTES'] / 60:g} min"


class Ambulances(Siting):
    ID = "ambulances"
    TITLE = "Place ambulances"
    ABOUT = (
        "Shares out ambulances among the stations, so that the most calls find a free one within the time limit. "
        "It allows for the time that they spend on other calls."
    )
    INPUTS = (
        *places(),
        Number("AMBULANCES", "Ambulances", "How many in all.", "units", 10, advanced=False, least=1, whole=True),
        replace(MINUTES, default=8),
        Number(
            "CALLS_PER_HOUR",
            "Calls an hour",
            "From all the demand. With none, each ambulance is busy for the share of the time under Advanced.",
            "model.callsPerHour",
            advanced=False,
        ),
        Number(
            "SERVICE_MINUTES",
            "Minutes that a call takes",
            "From dispatch until the ambulance is free. It goes with the calls an hour.",
            "model.serviceMinutes",
            default=60,
        ),
        Number(
            "BUSY", "Time busy (%)", "Used if the calls an hour are not given.", "model.busy", 30, scale=0.01, most=99
        ),
        Flag(
            "MOVABLE",
            "Today's ambulances may move",
            "Otherwise each station keeps those that it has, and only the rest are placed.",
            "stations.closable",
            default=True,
        ),
        field(STATIONS, "MAX_UNITS", "room field", "maxUnits", "The most ambulances that each can hold."),
        replace(CANDIDATES, help="Further places at which an ambulance may wait."),
        SITE,
        *ROAD_SETTINGS,
        SHARE,
        *SITE_SETTINGS,
        *SETTINGS,
        *PRESENTATION,
    )

    def pose(self, scenario: Json) -> tuple[str, str]:
        model, units = scenario["model"], scenario["units"]
        model["kind"] = "EXPECTED_COVER"
        del model["busy" if "callsPerHour" in model else "serviceMinutes"]
        return f"ambulances_{units}", f"Place {units} ambulance{'s' * (units > 1)}"

    def ask(self, session: Session, request: Json) -> tuple[list[Result], Json]:
        if "CALLS_PER_HOUR" not in self.values:
            session.warn(
                f"each ambulance is taken to be busy {self.values['BUSY']:.0%} of the time; give “Calls an hour”"
            )
        return super().ask(session, request)
