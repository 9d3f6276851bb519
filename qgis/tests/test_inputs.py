"""The ways in which users pick their inputs, and what they are told of their mistakes."""

from __future__ import annotations

import json
import os
from pathlib import Path
from unittest import mock

from harness import HOME, QUICK, Case, Json, cli, csv, gpkg, rows, scenario, sql, town, uri
from pgsiting.siting import Needed
from pgsiting.wording import Wording
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)

UPLOADS = "SELECT name, relation::oid::bigint FROM siting.layers WHERE kind = 'upload' ORDER BY name"


class Inputs(Case):
    def coverage(self, **values: object) -> Json:
        got = self.run_algorithm("coverage", town(MORE=QUICK, SCENARIO=str(HOME / "sent.json")) | values)
        return got | {"sent": json.loads(Path(got["SCENARIO"]).read_text())}

    def in_memory(
        self, table: str, kind: str, crs: QgsCoordinateReferenceSystem, fields: dict[str, str]
    ) -> QgsVectorLayer:
        """Return a table as a memory layer in another CRS, with only some fields, as text under other names."""
        source = self.add(gpkg(table), table)
        layer = self.add(
            kind + "?" + "&".join(f"field=f{i}:string(0)" for i in range(len(fields))), f"My {table}", "memory"
        )
        layer.setCrs(crs)
        layer.dataProvider().renameAttributes(dict(enumerate(fields.values())))
        layer.updateFields()
        for original in source.getFeatures():
            feature, shape = QgsFeature(layer.fields()), original.geometry()
            shape.transform(QgsCoordinateTransform(source.crs(), crs, self.project))
            shape.get().addZValue(5)
            feature.setGeometry(shape)
            feature.setAttributes([str(original[name]) for name in fields])
            layer.dataProvider().addFeature(feature)
        return layer

    def test_three_plain_layers_are_enough(self) -> None:
        roads = self.in_memory("roads", "LineStringZ", QgsCoordinateReferenceSystem("EPSG:4326"), {})
        got = self.run_algorithm(
            "change", {"DEMAND": gpkg("blocks"), "STATIONS": gpkg("fire_stations"), "ROADS": roads}
        )
        travel = {"centrelines": {"table": "city.roads", "speedKph": 40}, "engine": "BUILT_IN"}
        want = cli("solve", "-", given=scenario(demand={"table": "city.blocks"}, travel=travel, change={"add": 1}))
        self.assertEqual(got["OBJECTIVE"], want["objective"])
        self.assertIn("Every road is driven at 40 km/h", got["WARNINGS"])
        self.assertEqual(len(rows(got["RESULT_AREAS"], "label")), 11)

    def test_odd_names_and_a_crs_with_no_code(self) -> None:
        crs = QgsCoordinateReferenceSystem("PROJ:+proj=laea +lat_0=45 +lon_0=3 +datum=WGS84")
        weight = 'Einwohner "2020", geschätzt.\n' + "é" * 40
        demand = self.in_memory("blocks", "PointZ", crs, {"population": weight, "id": "fid"})
        stations = self.in_memory("fire_stations", "PointZ", crs, {"name": "geom", "id": "xmin"})
        got = self.coverage(
            DEMAND=demand,
            WEIGHT=weight,
            DEMAND_KEY="fid",
            STATIONS=stations,
            STATIONS_KEY="xmin",
            STATIONS_LABEL="geom",
        )
        self.assertEqual(got["OBJECTIVE"], cli("solve", "-", given=scenario())["objective"])
        self.assertEqual(rows(got["OPEN_STATIONS"], "site_id", "label"), rows(gpkg("fire_stations"), "id", "name"))

    def test_a_selection_a_filter_and_a_click(self) -> None:
        stations, demand = (self.add(uri(table).uri(), table, "postgres") for table in ("fire_stations", "blocks"))
        stations.selectByExpression("id <= 4")
        demand.setSubsetString("population > 30")
        first = next(self.add(gpkg("vacant_lots"), "lots").getFeatures())
        lot = first.geometry().asPoint()
        values = town(DEMAND=demand, STATIONS=QgsProcessingFeatureSourceDefinition(stations.id(), True), MORE=QUICK)
        got = self.run_algorithm("change", values | {"SITE": f"{lot.x()},{lot.y()} [EPSG:32631]"})
        by_hand = scenario(
            change={"add": 1},
            candidates={"table": "city.vacant_lots", "where": [{"column": "id", "equals": first["id"]}]},
        )
        by_hand["stations"]["where"] = [{"column": "id", "max": 4}]
        by_hand["demand"]["where"] = [{"column": "population", "min": 31}]
        self.assertEqual((got["OBJECTIVE"], got["STATION_COUNT"]), (cli("solve", "-", given=by_hand)["objective"], 5))
        stations.removeSelection()
        self.assertIn("“Stations”: the layer “fire_stations” has none selected", self.refusal("coverage", values))

    def test_only_the_servers_own_tables_are_read_in_place(self) -> None:
        other = os.environ["OTHER_DATABASE_URL"]
        sql(
            "CREATE SCHEMA city; CREATE TABLE city.fire_stations (id int PRIMARY KEY, geom geometry(Point, 32631))",
            other,
        )
        sql(
            f"INSERT INTO city.fire_stations VALUES (1, '{sql('SELECT geom::text FROM city.fire_stations')[0][0]}')",
            other,
        )
        roads = self.add(uri("roads").uri(), "roads", "postgres")
        got = self.coverage(ROADS=roads, STATIONS=self.add(uri("fire_stations", other).uri(), "same name", "postgres"))
        self.assertEqual((got["sent"]["travel"]["centrelines"]["table"], got["STATION_COUNT"]), ("city.roads", 1))

    def test_a_copy_is_sent_in_parts_and_reused_until_it_changes(self) -> None:
        demand = self.add(gpkg("blocks"), "parts").materialize(QgsFeatureRequest())
        with mock.patch("pgsiting.copies.PART_BYTES", 2000):
            first = self.coverage(DEMAND=demand)
        self.assertEqual(rows(first["RESULT_DEMAND"], "demand_id", "weight"), rows(gpkg("blocks"), "id", "population"))
        table = first["sent"]["demand"]["table"]
        copied = f"SELECT count(*) FROM pg_attribute WHERE attrelid = '{table}'::regclass AND attnum > 0"
        self.assertEqual(sql(copied), [[4]], "fid, the key, the weight and the shape")
        before = sql(UPLOADS)
        self.assertEqual((self.coverage(DEMAND=demand)["sent"], sql(UPLOADS)), (first["sent"], before))
        demand.startEditing()
        demand.changeAttributeValue(1, demand.fields().indexOf("population"), -1)
        said = self.refusal("coverage", town(DEMAND=demand))
        self.assertRegex(said, "“Demand: weight field”: the layer “parts” has .*negative")

    def test_roads_with_a_topology(self) -> None:
        fields = {
            "SPEED_FIELD": None,
            "SOURCE": "source",
            "TARGET": "target",
            "TIME": "seconds",
            "REVERSE_TIME": "reverse_seconds",
        }
        travel = {"roads": {"table": "city.roads", "cost": "seconds", "reverseCost": "reverse_seconds"}}
        self.assertEqual(
            self.coverage(ENGINE=1, **fields)["OBJECTIVE"],
            cli("solve", "-", given=scenario(travel=travel))["objective"],
        )

    def test_lines_with_times_in_minutes(self) -> None:
        fields = {"SPEED_FIELD": None, "TIME": "ft_minutes", "REVERSE_TIME": "tf_minutes", "TIME_UNIT": 1}
        lines = {"table": "city.roads", "cost": "seconds", "reverseCost": "reverse_seconds"}
        want = cli("solve", "-", given=scenario(travel={"centrelines": lines, "turnout": 90}))
        self.assertEqual(self.coverage(TURNOUT=1.5, **fields)["OBJECTIVE"], want["objective"])

    def test_a_one_way_field_that_was_not_picked_is_told(self) -> None:
        self.assertIn("“Roads: one-way field”", self.coverage()["WARNINGS"])

    def test_roads_with_no_access_and_closures(self) -> None:
        by_hand = scenario()
        by_hand["travel"]["centrelines"] |= {
            "noAccess": [{"column": "class", "equals": "arterial"}],
            "barriers": [{"table": "city.districts", "where": [{"column": "id", "equals": 1}]}],
        }
        got = self.coverage(NO_ACCESS="class = 'arterial'", BARRIERS=csv("districts") + "|subset=id = '1'")
        self.assertEqual(got["OBJECTIVE"], cli("solve", "-", given=by_hand)["objective"])

    def test_a_field_that_holds_no_speeds_is_told(self) -> None:
        self.assertIn("the layer “roads” has text that is not a speed", self.coverage(SPEED_FIELD="class")["WARNINGS"])

    def test_advice_is_in_the_dialogs_units(self) -> None:
        said = Wording(Needed.INPUTS)(
            'raise cutoff to 412.3, lower model.share to 0.44237 or add candidates ("cutoff")'
        )
        want = (
            "raise “Time limit (minutes)” to 6.88 min, lower “Share to reach in time (%)” to 44.23% or add candidates"
        )
        self.assertEqual(said, want + ' ("cutoff")')

    def test_a_fleet(self) -> None:
        fields = {"FLEET_STATION": "station_id", "FLEET_TYPE": "type", "FLEET_CREW": "crew", "PRESET": 1}
        got = self.coverage(FLEET=csv("apparatus"), **fields)
        fleet = {"table": "city.apparatus", "station": "station_id", "type": "type", "crew": "crew"}
        cli("solve", "-", given=scenario(fleet=fleet, output={"preset": "NFPA_1710", "areas": False, "streets": False}))
        want = sql(
            "SELECT standard, share FROM siting_results.by_hand_standards WHERE scope = 'CITY' AND plan = 'AFTER'"
        )
        city = "scope = 'CITY' AND \"plan\" = 'AFTER'"
        tested = f"|layername=qgis_today_standards|subset={city} AND standard <> 'First arrival'"
        self.assertEqual(rows(got["OUTPUT"] + tested, "standard", "share"), sorted(map(tuple, want)))
        unkeyed = self.in_memory("fire_stations", "PointZ", QgsCoordinateReferenceSystem("EPSG:32631"), {})
        self.assertIn(
            "“Stations: key field”", self.refusal("coverage", town(FLEET=csv("apparatus"), STATIONS=unkeyed, **fields))
        )

    def test_errors_are_in_the_dialogs_words(self) -> None:
        cases: list[tuple[str, Json, str]] = [
            ("coverage", {"WEIGHT": "people"}, '“Demand: weight field”: the layer “blocks” has no field "people"'),
            ("coverage", {"ONE_WAY": "class"}, "“Roads: one-way field”: the layer “roads”"),
            ("coverage", {"NO_ACCESS": "nothing = 1"}, "“Roads: those with no access”: "),
            ("coverage", {"DEMAND_KEY": "calls"}, "“Demand: key field”"),
            ("coverage", {"CALIBRATION": "none"}, "“Calibration”"),
            ("coverage", {"DEMAND": csv("blocks"), "CRS": None}, "“CRS of layers that have none”"),
            ("coverage", {"ROADS": csv("roads"), "CRS": None}, "“Roads”: the layer “roads” has no CRS"),
            ("coverage", {"DEMAND": csv("apparatus"), "WEIGHT": None}, "has no geometry"),
            ("coverage", {"FLEET_TYPE": "type"}, "is given without “Fleet”"),
            ("coverage", {"MORE": "{"}, "“Further settings (JSON)” is not JSON"),
            ("coverage", {"NAME": "n" * 60}, "“Name of the result”"),
            ("change", {"ADD": 0}, "no station to add, move or close"),
            ("change", {"ADD": 0, "CLOSE": 11}, "“Stations to close”"),
            ("change", {"GOAL": 3}, "“Calibration”"),
            ("change", {"SITE": "100,10"}, "“A site to try”"),
            ("needed", {"SHARE": 100, "MINUTES": 1, "CANDIDATES": gpkg("vacant_lots")}, "raise “Time limit (minutes)”"),
            ("ambulances", {"AMBULANCES": 2, "CALLS_PER_HOUR": 50}, "raise “Ambulances” to at least 51"),
            ("ambulances", {"AMBULANCES": 2, "MOVABLE": False}, "“Ambulances”"),
            ("records", {"RECORDS": csv("responses"), "RECEIVED": "received"}, "“Records: unit on scene”"),
            ("compare", {"BEFORE": "nothing", "AFTER": "1"}, '“First result”: no result is called "nothing"'),
        ]
        for algorithm, values, want in cases:
            with self.subTest(values):
                said = self.refusal(algorithm, town() | values).splitlines()[-1]
                self.assertIn(want, said)
                self.assertNotRegex(said, r"upload_|\b(demand|travel|model|change|history|stations)\.\w+\b(?! \(in)")
