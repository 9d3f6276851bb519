"""The inputs that several algorithms share."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

from .client import Json
from .copies import CRS_LABEL
from .errors import Refusal
from .inputs import Choice, Condition, Crs, Field, Flag, Input, Layer, Number
from .session import Session

AnyInput = TypeVar("AnyInput", bound=Input)
LINES = "travel.centrelines"


def main(given: AnyInput, required: bool = False) -> AnyInput:
    """Return an input as one that is not under Advanced."""
    return replace(given, advanced=False, required=required)


def field(
    layer: Layer, name: str, label: str, setting: str, meaning: str, refers_to: str = "", hint: str = ""
) -> Field:
    """Return the input for a field of a layer."""
    return Field(
        name,
        f"{layer.label}: {label}",
        meaning,
        f"{layer.path}.{setting}",
        layer=layer.name,
        refers_to=refers_to,
        hint=hint,
    )


def key(layer: Layer) -> Field:
    """Return the input for a layer's key."""
    meaning = "Identifies each feature in the result. Default: a field called id, or else the layer's own key."
    return field(layer, f"{layer.name}_KEY", "key field", "id", meaning)


def name_field(layer: Layer) -> Field:
    """Return the input for the names of a layer's features."""
    meaning = "Shown on the map and in the report. Default: a field called name."
    return field(layer, f"{layer.name}_LABEL", "name field", "label", meaning)


DEMAND = Layer(
    "DEMAND",
    "Demand",
    "Where help is needed: homes, census blocks or past calls, as points or polygons.",
    "demand",
    hints=("demand", "popul", "block", "home", "census", "address", "building", "call", "incident"),
)
WEIGHT = field(DEMAND, "WEIGHT", "weight field", "weight", "People or calls. With none, each feature counts as one.")
STATIONS = Layer("STATIONS", "Stations", "Today's stations.", "stations", usual="name", hints=("station",))
CANDIDATES = Layer(
    "CANDIDATES",
    "Candidate sites",
    "Where a station may be built. With none, the junctions of the roads are tried.",
    "candidates",
    usual="name",
)
DISTRICTS = Layer(
    "DISTRICTS",
    "Districts",
    "Polygons that get figures of their own.",
    "districts",
    shape="VectorPolygon",
    usual="name",
)
ROADS = Layer(
    "ROADS",
    "Roads",
    "Any layer of lines. Their speeds and one-way streets are under Advanced.",
    LINES,
    shape="VectorLine",
    usual=r"((full|street|st|road)_?)?name|.*one.?way.*|dir_travel|travel_?dir|trafdir|rcost|rev(erse)?_.*|cost_back|tf_.*",
    hints=("road", "street", "centreline", "centerline", "ways"),
)
BARRIERS = Layer(
    "BARRIERS",
    "Closures",
    "Points, lines or polygons that close roads.",
    f"{LINES}.barriers",
    shape="VectorAnyGeometry",
)
ROAD_SETTINGS = (
    field(ROADS, "SPEED_FIELD", "speed field", "speed", "Each road's speed. Text such as 30 mph keeps its own unit."),
    Choice(
        "SPEED_UNIT",
        "Roads: unit of the speeds",
        "That of the speed field, and of the speed for roads that have none.",
        f"{LINES}.speedUnit",
        options=(("km/h", None), ("mph", "MPH")),
    ),
    Number(
        "SPEED",
        "Roads: speed where there is none",
        "For roads with no speed of their own. Default: 40 km/h, which is 25 mph.",
        f"{LINES}.speedKph",
        least=1,
        most=300,
    ),
    field(ROADS, "ONE_WAY", "one-way field", "oneWay", "Flags such as yes, no and -1, or FT, TF and B."),
    Flag(
        "DIRECTED", "Roads: each line is one way", "For data with two lines for a two-way street.", f"{LINES}.directed"
    ),
    field(ROADS, "TIME", "time field", "cost", "The time to drive each line as it is drawn, in place of a speed."),
    field(ROADS, "REVERSE_TIME", "reverse time field", "reverseCost", "The time back. A negative one closes that way."),
    Choice(
        "TIME_UNIT",
        "Roads: unit of the time fields",
        "Fields such as FT_MINUTES hold minutes.",
        "travel.unit",
        options=(("Seconds", "SECONDS"), ("Minutes", "MINUTES")),
    ),
    Choice(
        "JOIN",
        "Roads: where lines join",
        "Choose shared vertices for OpenStreetMap, so that a bridge does not join the road below.",
        f"{LINES}.join",
        options=(("Wherever they cross", None), ("At shared vertices", "VERTICES"), ("End to end only", "ENDS")),
    ),
    field(ROADS, "LEVEL", "level field", "level", "Lines at different levels pass each other, as at a bridge."),
    Number(
        "TOLERANCE",
        "Roads: largest gap to close (metres)",
        "How far a line may stop short of the one that it joins. Default: 1.",
        f"{LINES}.toleranceMetres",
        most=100,
    ),
    field(
        ROADS, "SOURCE", "start vertex field", "source", "Only for roads with a pgRouting topology, and a time field."
    ),
    field(ROADS, "TARGET", "end vertex field", "target", "Only for roads with a pgRouting topology, and a time field."),
    Condition(
        "NO_ACCESS",
        "Roads: those with no access",
        "An expression for roads, such as motorways, that are driven but that no home or station joins.",
        f"{LINES}.noAccess",
        layer=ROADS.name,
    ),
    Number(
        "SNAP",
        "Roads: greatest distance from a point (metres)",
        "Demand that is farther from any road is never reached. Default: 1,000.",
        f"{LINES}.snapMetres",
    ),
    Number(
        "OFF_ROAD",
        "Roads: speed between a point and its road (km/h)",
        "With none, that leg takes no time.",
        f"{LINES}.offRoadKph",
        least=1,
    ),
    Number(
        "ISLAND",
        "Roads: least road on an island (metres)",
        "A cut-off piece with this much road is a network of its own. Default: judged by its size and distance.",
        f"{LINES}.islandMetres",
    ),
    BARRIERS,
)
ENGINE = Choice(
    "ENGINE",
    "Find routes",
    "Both give the same times. pgRouting works in the database, and keeps the routes for later runs.",
    "travel.engine",
    options=(("In pgsiting's memory", "BUILT_IN"), ("With pgRouting", None)),
)
CRS = Crs("CRS", CRS_LABEL, "For a CSV file with fields x and y, or shapes with no CRS. Nothing is reprojected.")
NAME = Input(
    "NAME",
    "Name of the result",
    "Its name on the server, where it replaces any result of that name. Default: qgis_ and the question.",
    "name",
)
MILES = Flag("MILES", "Give distances in miles", "In the finding, the legend and the report.", "output.miles")

DEFAULT_KPH = 40
KM_PER_MILE = 1.609344


def complete_travel(session: Session, travel: Json) -> None:
    """Turn what the inputs of the roads have filled into centrelines, or into roads that have a topology."""
    lines = travel["centrelines"]
    if "barriers" in lines:
        lines["barriers"] = [lines["barriers"]]
    if "cost" not in lines:
        del travel["unit"]
        _complete_speeds(session, lines)
    else:
        _refuse(lines, ("speed", "speedUnit", "speedKph"), "beside a time field")
    if "source" in lines or "target" in lines:
        if not lines.keys() >= {"source", "target", "cost"}:
            raise Refusal("Roads with a topology need a start vertex, an end vertex and a time field; pick all three")
        _refuse(lines, ("join", "level", "toleranceMetres"), "on roads with a topology")
        for given in (ROADS, *ROAD_SETTINGS):
            session.wording.learn(given.path.replace(LINES, "travel.roads"), given)
        travel["roads"] = travel.pop("centrelines")


def _complete_speeds(session: Session, lines: Json) -> None:
    if "speedKph" in lines and lines.get("speedUnit") == "MPH":
        lines["speedKph"] *= KM_PER_MILE
    if not lines.keys() & {"speed", "speedKph"}:
        session.warn(f"every road is driven at {DEFAULT_KPH} km/h (25 mph); under Advanced, pick “Roads: speed field”")
    lines.setdefault("speedKph", DEFAULT_KPH)
    if "speed" not in lines:
        lines.pop("speedUnit", None)


def _refuse(lines: Json, settings: tuple[str, ...], where: str) -> None:
    for given in ROAD_SETTINGS:
        if (setting := given.path.rpartition(".")[2]) in settings and setting in lines:
            raise Refusal(f"“{given.label}” has no effect {where}; clear one of them")
