"""The algorithm that studies dispatch records."""

from __future__ import annotations

from dataclasses import replace

from .algorithm import Algorithm
from .client import Json
from .common import CRS, DISTRICTS, NAME, ROAD_SETTINGS, ROADS, STATIONS, complete_travel, field, key, main, name_field
from .errors import Refusal
from .inputs import Choice, Input, Layer, Number, Values
from .results import Result
from .session import PREPARE, Session

RECORDS = Layer(
    "RECORDS",
    "Records",
    "A row for each unit sent, with the place of the call. Only the fields that you pick are copied.",
    "history",
    hints=("record", "response", "dispatch", "incident", "call"),
)


class Records(Algorithm):
    ID = "records"
    TITLE = "Performance and calibration from dispatch records"
    ABOUT = (
        "Tells how long responses took, which standards were met and where, and how busy the units were. "
        "Given stations and roads too, it learns real response times, which the other algorithms take as “Calibration”."
    )
    DESTINATIONS = ("OUTPUT", "REPORT", "CALIBRATION_REPORT", "SCENARIO")
    LAYERS = (
        ("RESULT_DEMAND", "Calls as demand, in the field weight", ""),
        ("RESULT_CELLS", "Late calls by square", "cells"),
        ("RESULT_TIMES", "Times", "times"),
        ("RESULT_STANDARDS", "Standards", "standards"),
    )
    NUMBERS = (("CALLS", "Calls"), ("CALLS_PER_HOUR", "Calls an hour"), ("SERVICE_MINUTES", "Minutes a call"))
    TEXTS = (("CALIBRATION", "Calibration"),)
    INPUTS = (
        main(RECORDS, True),
        main(
            field(
                RECORDS,
                "RECEIVED",
                "call received",
                "received",
                "A date and time, or text that holds one.",
                hint="receiv",
            ),
            True,
        ),
        main(
            field(RECORDS, "DISPATCHED", "unit dispatched", "dispatched", "When the unit was alerted.", hint="dispatch")
        ),
        main(field(RECORDS, "EN_ROUTE", "unit en route", "enRoute", "When it set out.", hint="en.?route")),
        main(
            field(
                RECORDS,
                "ON_SCENE",
                "unit on scene",
                "onScene",
                "When it arrived; or a duration, under Advanced.",
                hint="on.?scene|arriv",
            )
        ),
        main(
            field(
                RECORDS,
                "CALL",
                "call number",
                "call",
                "With none, each row is a call of its own.",
                hint="^(call|incident)(.?(id|no|num|number))?$",
            )
        ),
        main(STATIONS),
        main(replace(ROADS, help="With the stations, they give a calibration.", hints=())),
        field(RECORDS, "AVAILABLE", "unit available", "available", "When it was free again. It gives the workloads."),
        field(RECORDS, "RESPONSE_SECONDS", "response duration", "responseSeconds", "From dispatch to arrival."),
        field(RECORDS, "TRAVEL_SECONDS", "travel duration", "travelSeconds", "From setting out to arrival."),
        field(RECORDS, "UNIT", "unit field", "unit", "The unit's name."),
        field(RECORDS, "UNIT_TYPE", "unit type field", "type", "Such as ENGINE."),
        field(RECORDS, "HOME", "station field", "station", "The key of the unit's station.", refers_to="STATIONS"),
        field(RECORDS, "PRIORITY", "priority field", "priority", "The call's priority."),
        field(RECORDS, "CATEGORY", "category field", "category", "The kind of call, such as fire or medical."),
        Values(
            "EMERGENCIES",
            "Priorities that are emergencies",
            "With commas between them. Times, standards and the calibration then count only these.",
            "emergencies",
        ),
        Choice(
            "PRESET",
            "Test the standards of",
            "Check their figures against the edition that binds you.",
            "preset",
            options=(("NFPA 1710", "NFPA_1710"), ("England's ambulance services", "ENGLAND_AMBULANCE")),
        ),
        Number("MINUTES", "Your own standard (minutes)", "For 90% of first units, from dispatch to arrival.", scale=60),
        Input("FROM", "Calls from", "A date, such as 2024-01-01.", "history.from"),
        Input("UNTIL", "Calls before", "A date, such as 2025-01-01.", "history.until"),
        Input("TIME_ZONE", "Time zone", "Such as Europe/Malta, for changes of the clocks.", "history.timeZone"),
        Choice(
            "DATE_ORDER",
            "Dates such as 01/02/2024",
            "Which comes first, where the other dates do not show it.",
            "history.dateOrder",
            options=(("As the others show", None), ("Day first", "DAY_FIRST"), ("Month first", "MONTH_FIRST")),
        ),
        key(STATIONS),
        name_field(STATIONS),
        DISTRICTS,
        name_field(DISTRICTS),
        *ROAD_SETTINGS,
        replace(NAME, help="Default: qgis_records. The calibration is called the same, with _calibration added."),
        CRS,
    )

    def check(self) -> None:
        if "ROADS" in self.sources and "STATIONS" not in self.sources:
            raise Refusal("A calibration on “Roads” needs “Stations”; pick them, or clear the roads")
        if "EMERGENCIES" in self.values and "PRIORITY" not in self.values:
            raise Refusal(f"“{self.label('EMERGENCIES')}” needs “{self.label('PRIORITY')}”; pick that field")

    def ask(self, session: Session, request: Json) -> tuple[list[Result], Json]:
        name, travel = request.pop("name", "qgis_records"), request.pop("travel", None)
        if "ROADS" in self.sources:
            complete_travel(session, travel)
        if within := self.values.get("MINUTES"):
            request["standards"] = [{"name": "Your standard", "interval": "RESPONSE", "within": within}]
        step = {"name": name, "replace": True, "performance": request}
        results = [self.run_request(session, PREPARE, "Performance", step=step)]
        study = results[0].run["prepared"]["performance"]
        traffic = study["scenario"]["model"]
        figures = {"CALLS": study["calls"], "CALLS_PER_HOUR": traffic["callsPerHour"]}
        if traffic["serviceMinutes"] is not None:
            figures["SERVICE_MINUTES"] = traffic["serviceMinutes"]
        if "ROADS" in self.sources:
            figures["CALIBRATION"] = f"{name}_calibration"
            results.append(self._calibrate(session, figures["CALIBRATION"], request, travel))
        return results, figures

    def _calibrate(self, session: Session, name: str, study: Json, travel: Json) -> Result:
        settings = {key: study[key] for key in ("history", "stations", "districts") if key in study}
        settings["stations"] = {key: value for key, value in study["stations"].items() if key != "label"}
        if emergencies := study.get("emergencies"):
            history = study["history"]
            settings["history"] = {**history, "where": [{"column": history["priority"], "in": emergencies}]}
        step = {"name": name, "replace": True, "calibrate": {**settings, "travel": travel}}
        result = self.run_request(session, PREPARE, f"Calibration {name}", step=step)
        result.finding += f"\n\nTo plan with these times, enter {name} as “Calibration”, under Advanced."
        return result
