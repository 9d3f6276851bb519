"""Every algorithm, from GeoPackage and CSV layers, against the command line on the town's own tables."""

from __future__ import annotations

import json
from pathlib import Path

from harness import HOME, QUICK, Case, Json, cli, csv, gpkg, rows, scenario, sql, town

LOTS = {"table": "city.vacant_lots"}
TIMES = {"received": "received", "dispatched": "dispatched", "enRoute": "en_route", "onScene": "on_scene"}


class Algorithms(Case):
    def same_plan(self, algorithm: str, values: Json, by_hand: Json, lots: bool = False) -> Json:
        want = cli("solve", "-", given=by_hand)
        for files in (gpkg, csv):
            with self.subTest(files.__name__):
                given = town(files, MORE=QUICK, **values) | ({"CANDIDATES": files("vacant_lots")} if lots else {})
                got = self.run_algorithm(algorithm, given)
                self.assertAlmostEqual(got["OBJECTIVE"], want["objective"], delta=1e-7 * want["objective"])
                self.assertEqual(
                    sorted(
                        (role, str(key), n) for role, key, n in rows(got["OPEN_STATIONS"], "role", "site_id", "units")
                    ),
                    sorted((site["role"], str(site["id"]), site["units"]) for site in want["open"]),
                )
                self.assertIn("<html", Path(got["REPORT"]).read_text())
        return got

    def test_coverage(self) -> None:
        got = self.same_plan("coverage", {"MINUTES": 3.5, "TURNOUT": 0.5}, self.with_turnout())
        share = "100 * sum(weight) FILTER (WHERE first_cost <= 210) / sum(weight)"
        self.assertAlmostEqual(got["SHARE_IN_TIME"], sql(f"SELECT {share} FROM siting_results.by_hand_demand")[0][0])

    def with_turnout(self) -> Json:
        by_hand = scenario(cutoff=210)
        by_hand["travel"]["turnout"] = 30
        return by_hand

    def test_change(self) -> None:
        by_hand = scenario(candidates=LOTS, change={"add": 1, "move": 1}, model={"kind": "MEDIAN"}, cutoff=None)
        self.same_plan("change", {"MOVE": 1, "GOAL": 1}, by_hand, lots=True)

    def test_needed(self) -> None:
        by_hand = scenario(candidates=LOTS, model={"kind": "SET_COVER", "share": 0.95}, cutoff=180)
        self.assertGreater(
            self.same_plan("needed", {"SHARE": 95, "MINUTES": 3}, by_hand, lots=True)["STATION_COUNT"], 10
        )

    def test_ambulances(self) -> None:
        by_hand = scenario(
            units=4, cutoff=480, model={"kind": "EXPECTED_COVER", "callsPerHour": 2, "serviceMinutes": 45}
        )
        by_hand["stations"]["closable"] = True
        self.same_plan("ambulances", {"AMBULANCES": 4, "CALLS_PER_HOUR": 2, "SERVICE_MINUTES": 45}, by_hand)

    def test_records_then_a_calibrated_plan(self) -> None:
        stations, travel = scenario()["stations"], scenario()["travel"]
        history = {"table": "city.responses", "call": "call", "station": "station_id", "priority": "priority", **TIMES}
        study = {"history": history, "stations": stations, "emergencies": [1]}
        cli("prepare", "-", given={"name": "year", "performance": study})
        urgent = history | {"where": [{"column": "priority", "equals": 1}]}
        cli(
            "prepare",
            "-",
            given={"name": "real", "calibrate": {"history": urgent, "stations": stations, "travel": travel}},
        )
        figures = ("arrival", "timed", "count", "median", "p90")
        want = sql(f"SELECT {', '.join(figures)} FROM siting_results.year_times WHERE grouped_by = 'CITY'")
        fields = {"RECEIVED": "received", "DISPATCHED": "dispatched", "EN_ROUTE": "en_route", "ON_SCENE": "on_scene"}
        fields |= {"CALL": "call", "HOME": "station_id", "PRIORITY": "priority", "EMERGENCIES": "1"}
        plan = cli(
            "solve",
            "-",
            given=scenario(
                travel=travel | {"calibration": "real"},
                model={"kind": "EXPECTED_ON_TIME"},
                candidates=LOTS,
                change={"add": 1},
            ),
        )
        for files in (gpkg, csv):
            with self.subTest(files.__name__):
                got = self.run_algorithm("records", town(files, RECORDS=files("responses"), **fields))
                self.assertEqual(
                    rows(got["RESULT_TIMES"] + "|subset=grouped_by = 'CITY'", *figures), sorted(map(tuple, want))
                )
                self.assertIn("<html", Path(got["CALIBRATION_REPORT"]).read_text())
                values = town(
                    files, CALIBRATION=got["CALIBRATION"], GOAL=3, CANDIDATES=files("vacant_lots"), MORE=QUICK
                )
                self.assertAlmostEqual(self.run_algorithm("change", values)["OBJECTIVE"], plan["objective"], delta=0.01)

        # Calibrated limits are seconds, whatever the unit of the roads.
        seconds = self.run_algorithm(
            "change", values | {"SPEED_FIELD": None, "TIME": "seconds", "REVERSE_TIME": "reverse_seconds"}
        )
        minutes = {"SPEED_FIELD": None, "TIME": "ft_minutes", "REVERSE_TIME": "tf_minutes", "TIME_UNIT": 1}
        self.assertAlmostEqual(
            self.run_algorithm("change", values | minutes)["OBJECTIVE"], seconds["OBJECTIVE"], delta=1
        )

    def test_check(self) -> None:
        want = cli("check", "-", given=scenario())
        self.assertTrue(want["problems"])
        for files in (gpkg, csv):
            with self.subTest(files.__name__):
                got = self.run_algorithm("checkroads", town(files))
                self.assertAlmostEqual(got["MAIN_SHARE"], 100 * want["roads"]["mainShare"])
                found = rows(got["ROAD_PROBLEMS"], "problem") + rows(got["POINT_PROBLEMS"], "problem")
                self.assertEqual(
                    sorted(found), sorted((p["problem"],) for p in want["problems"] for _ in range(p["count"]))
                )

    def test_compare(self) -> None:
        cli("solve", "-", given=scenario(name="first"))
        cli("solve", "-", given=scenario(name="second", candidates=LOTS, change={"add": 1, "close": 1}))
        want = cli("compare", "first", "second")
        self.run_algorithm("coverage", town(gpkg, MORE=QUICK))
        second = self.run_algorithm("change", town(csv, CANDIDATES=csv("vacant_lots"), CLOSE=1, MORE=QUICK))
        got = self.run_algorithm("compare", {"BEFORE": "qgis_today", "AFTER": second["RUN"]})
        self.assertGreater(got["GAIN"], 0)
        self.assertEqual((got["GAIN"], got["LOSS"]), (want["gain"]["weight"], want["loss"]["weight"]))
        self.assertEqual(sum(weight for (weight,) in rows(got["RESULT_CHANGE"], "weight")), got["GAIN"] + got["LOSS"])

    def test_a_saved_scenario_runs_as_a_file(self) -> None:
        for files in (gpkg, csv):
            with self.subTest(files.__name__):
                first = self.run_algorithm("coverage", town(files, SCENARIO=str(HOME / "sent.json"), MORE=QUICK))
                again = self.run_algorithm("scenario", {"FILE": first["SCENARIO"]})
                self.assertEqual(again["OBJECTIVE"], first["OBJECTIVE"])
                self.assertEqual(cli("solve", first["SCENARIO"])["objective"], first["OBJECTIVE"])

    def test_files_of_steps_and_studies(self) -> None:
        path = HOME / "file.json"
        path.write_text(
            json.dumps({"name": "grid", "candidates": {"area": {"table": "city.boundary"}, "grid": {"metres": 900}}}),
            "utf-16",
        )
        got = self.run_algorithm("scenario", {"FILE": str(path)})
        self.assertEqual(len(rows(got["PREPARED"], "fid")), sql("SELECT count(*) FROM siting_results.grid")[0][0])
        path.write_text(
            json.dumps({"scenario": scenario(name="sweep", candidates=LOTS), "open": {"from": 11, "to": 12}})
        )
        got = self.run_algorithm("scenario", {"FILE": str(path)})
        self.assertEqual(rows(got["OUTPUT"] + "|layername=sweep_study", "count"), [(11,), (12,)])
        path.write_text(json.dumps(scenario(cutof=1)))
        self.assertIn(
            'file.json: cutof: ScenarioInput has no such field; did you mean "cutoff"',
            self.refusal("scenario", {"FILE": str(path)}),
        )
