"""Connections, cancelling, the map, the modeller and qgis_process."""

from __future__ import annotations

import json
import os
import shutil
import socket
import subprocess
from unittest import mock

from harness import HOME, PLUGINS, QUICK, Case, cli, csv, gpkg, rows, scenario, sql, town
from pgsiting import legend
from pgsiting.results import Result
from pgsiting.settings import Settings
from qgis.core import (
    QgsApplication,
    QgsAuthMethodConfig,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsRenderContext,
)


class Running(Case):
    def test_cancelling_cancels_the_run(self) -> None:
        endless = json.dumps({"search": {"method": "ANNEALING", "seconds": 600, "annealing": {"starts": 1000000}}})
        got = self.run_algorithm("change", town(ADD=3, NAME="endless", MORE=endless), cancel_at="Searching")
        self.assertEqual((got, sql("SELECT status FROM siting.runs WHERE name = 'endless'")), ({}, [["CANCELLED"]]))

    def test_tokens(self) -> None:
        token, url = os.environ["PGSITING_TOKEN"], os.environ["PGSITING_URL"]
        for given, want in (("", "needs a token"), (os.environ["READ_TOKEN"], "may only read")):
            with mock.patch.dict(os.environ, PGSITING_TOKEN=given):
                self.assertIn(want, self.refusal("checkroads", town()))
        with socket.socket() as closed:
            closed.bind(("127.0.0.1", 0))
            with mock.patch.dict(os.environ, PGSITING_URL=f"http://127.0.0.1:{closed.getsockname()[1]}"):
                self.assertIn("cannot be reached", self.refusal("checkroads", town()))
        store, entry = QgsApplication.authManager(), QgsAuthMethodConfig("Basic")
        self.assertTrue(store.setMasterPassword("master password", True))
        entry.setName("pgsiting")
        entry.setConfigMap({"username": "anyone", "password": token})
        self.assertTrue(store.storeAuthenticationConfig(entry)[0])
        Settings(url + "/graphql", entry.id()).save()
        self.addCleanup(Settings().save)
        with mock.patch.dict(os.environ, PGSITING_URL="", PGSITING_TOKEN="", DATABASE_URL="", PATH=""):
            self.assertGreater(self.run_algorithm("checkroads", town())["MAIN_SHARE"], 50)

    def test_a_local_server_that_does_not_start(self) -> None:
        with mock.patch.dict(os.environ, PGSITING_URL="", PATH=""):
            self.assertIn("pgsiting is not on the PATH", self.refusal("coverage", town()))
        with mock.patch.dict(
            os.environ, PGSITING_URL="", DATABASE_URL=os.environ["DATABASE_URL"].replace("/test", "/no")
        ):
            self.assertRegex(self.refusal("coverage", town()), "pgsiting did not start: .*does not exist")

    def test_a_local_database_is_made_and_stopped(self) -> None:
        with mock.patch.dict(os.environ, PGSITING_URL="", PGSITING_FOLDER=str(HOME / "db")):
            got = self.run_algorithm("coverage", town(MORE=QUICK))
        self.assertEqual((got["RUN"], got["OBJECTIVE"]), ("1", cli("solve", "-", given=scenario())["objective"]))
        self.assertTrue((HOME / "db/data/PG_VERSION").exists())
        self.assertFalse((HOME / "db/data/postmaster.pid").exists())

    def test_qgis_process_needs_only_the_program_and_a_database(self) -> None:
        values = [f"--{name}={value}" for name, value in town(csv, MORE=QUICK, OUTPUT=HOME / "out.gpkg").items()]
        command = ["qgis_process", "run", "pgsiting:coverage", "--json", *values]
        done = subprocess.run(command, env=os.environ | {"PGSITING_URL": ""}, capture_output=True, text=True)
        if "Command --noversioncheck not known" in done.stderr:
            self.skipTest("this system's qgis_process runs no command: its launcher passes an option that it refuses")
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        answer = json.loads(done.stdout)["results"]
        self.assertEqual(answer["OBJECTIVE"], cli("solve", "-", given=scenario())["objective"])
        self.assertEqual(len(rows(answer["OPEN_STATIONS"], "label")), 10)

    def test_a_model_passes_one_steps_stations_to_the_next(self) -> None:
        model, source = QgsProcessingModelAlgorithm("two steps"), QgsProcessingModelChildParameterSource
        for name, values in (
            ("change", town(CANDIDATES=gpkg("vacant_lots"), MORE=QUICK)),
            ("coverage", town(MORE=QUICK)),
        ):
            step = QgsProcessingModelChildAlgorithm(f"pgsiting:{name}")
            step.setChildId(name)
            for parameter, value in values.items():
                step.addParameterSources(parameter, [source.fromStaticValue(value)])
            if name == "coverage":
                step.addParameterSources("STATIONS", [source.fromChildOutput("change", "OPEN_STATIONS")])
            model.addChildAlgorithm(step)
        steps = self.run_algorithm(model, {})["CHILD_RESULTS"]
        self.assertEqual(steps["coverage"]["STATION_COUNT"], 11)
        self.assertAlmostEqual(steps["coverage"]["SHARE_IN_TIME"], steps["change"]["SHARE_IN_TIME"])

    def test_the_result_is_a_group_of_styled_layers(self) -> None:
        def show(results: list[Result]) -> None:
            legend.add_groups(self.project, results)

        legend.ANNOUNCER.finished.connect(show)
        self.addCleanup(legend.ANNOUNCER.finished.disconnect, show)
        path = str(shutil.copy(HOME / "town.gpkg", HOME / "mine.gpkg"))
        for minutes in (3, 4):
            got = self.run_algorithm(
                "change", town(CANDIDATES=gpkg("vacant_lots"), MINUTES=minutes, OUTPUT=path, NAME='o\'dd "é"/x')
            )
        (group,) = self.project.layerTreeRoot().children()
        self.assertEqual(group.name(), f"Add 1 station (run {got['RUN']})")
        self.assertIn(f'href="file://{got["REPORT"]}"', group.customProperty(legend.PAGE))
        shown = [node.layer() for node in group.findLayers() if node.isVisible() and node.layer().isSpatial()]
        self.assertEqual(
            [layer.name().split()[0] for layer in shown], ["Stations", "First-due", "Demand", "Streets", "Bands"]
        )
        self.assertTrue(shown[0].labelsEnabled())
        for layer in shown:
            renderer, context = layer.renderer().clone(), QgsRenderContext()
            self.assertEqual(layer.crs().authid(), "EPSG:32631")
            renderer.startRender(context, layer.fields())
            for feature in layer.getFeatures():
                context.expressionContext().setFeature(feature)
                self.assertTrue(feature.hasGeometry() and renderer.willRenderFeature(feature, context), layer.name())
            renderer.stopRender(context)
        self.assertIn("4", shown[-1].renderer().dump())
        self.assertEqual(rows(f"{path}|layername=blocks", "id"), rows(gpkg("blocks"), "id"), "the user's layers stay")

    def test_the_dialogs_open_with_likely_layers(self) -> None:
        layers = {name: self.add(gpkg(name), name) for name in ("roads", "fire_stations", "blocks")}
        provider = QgsApplication.processingRegistry().providerById("pgsiting")
        picked = provider.algorithm("change").suggestions(self.project)
        self.assertEqual(
            picked,
            {"DEMAND": layers["blocks"].id(), "STATIONS": layers["fire_stations"].id(), "ROADS": layers["roads"].id()},
        )
        self.add(csv("responses"), "responses")
        picked = provider.algorithm("records").suggestions(self.project)
        self.assertEqual((picked["ON_SCENE"], picked["CALL"]), ("on_scene", "call"))
        self.assertEqual(len(provider.algorithms()), 8)
        self.assertIn("version=1.2.3\n", (PLUGINS / "pgsiting/metadata.txt").read_text())
