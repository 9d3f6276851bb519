package compat

import (
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/testkit/apitest"
)

// step is a command that writes a result and can print JSON.
type step struct {
	// name labels it in messages. A run has the same name.
	name, command, input string
	// after is the last release that lacks what the step uses, or "" if all have it.
	after string
}

// question asks for one more station in testdata/city.sql. Changes replace its top-level fields.
func question(name string, changes ...string) string {
	return apitest.Scenario(name, append([]string{`
		"demand": {"table": "city.blocks", "weight": "people"}, "stations": {"table": "city.stations", "units": "units"},
		"candidates": {"table": "city.lots", "cost": "cost"}, "travel": {"roads": {"table": "city.roads"}, "unit": "SECONDS"},
		"open": 3, "cutoff": 100`}, changes...)...)
}

func solve(name string, changes ...string) step {
	return step{name: name, command: "solve -", input: question(name, changes...)}
}

func prepare(name, settings string) step {
	return step{name: name, command: "prepare --replace -", input: `{"name": "` + name + `", ` + settings + `}`}
}

// steps write, between them, every kind of layer and every optional column. The first two are runs 1 and 2.
var steps = []step{
	solve("full", `"districts": {"table": "city.districts"}, "output": {"preset": "NFPA_1710"},
		"stations": {"table": "city.stations", "capacity": "capacity", "units": "units"}`),
	solve("front", `"model": {"kind": "MULTI", "combine": "PARETO", "parts": [{"kind": "MAX_COVER"}, {"kind": "SITE_COST"}]}`),
	{name: "point", command: "publish 2 --point 1 --name point"},
	solve("bare", `"output": {"measures": false, "areas": false, "streets": false}`),
	solve("busy", `"open": null, "units": 5, "simulation": {"calls": 10000},
		"model": {"kind": "EXPECTED_COVER", "callsPerHour": 2, "serviceMinutes": 40, "queueing": "APPROXIMATE"}`),
	{name: "replayed", command: "solve -", after: "a809b0a", input: question("replayed", `"districts": {"table": "city.districts"}, "simulation": {"growth": 1.5, "replay": {
		"table": "city.dispatches", "unit": "unit", "station": "home", "received": "received", "dispatched": "received", "onScene": "on_scene", "available": "available"}}`)},
	{name: "moved_up", command: "solve -", after: "a809b0a", input: question("moved_up", `"cutoff": 100, "moveUp": {"shifts": [{"hours": "07:00-19:00", "weight": "people_later"}]},
		"simulation": {"calls": 1000, "callsPerHour": 1, "sceneMinutes": 20}`)},
	solve("periods", `"travel": {"roads": {"table": "city.roads"}, "periods": [{"name": "day", "share": 0.7}, {"name": "night", "share": 0.3, "factor": 0.8}]}`),
	solve("outlooks", `"demand": {"table": "city.blocks", "outlooks": [{"weight": "people"}, {"weight": "people_later"}]},
		"model": {"kind": "MEDIAN", "uncertainty": "LEAST_REGRET"}`),
	{name: "force", command: "solve -", after: releases[0], input: question("force", `"stations": {"table": "city.stations"},
		"fleet": {"table": "city.units", "station": "station", "type": "type", "crew": "crew", "hours": "hours"}, "model": {"kind": "EFFECTIVE_FORCE",
		"forces": [{"needs": [{"type": "ENGINE", "count": 2}, {"type": "LADDER"}], "crew": 11, "within": 120}], "addUnits": [{"type": "LADDER"}], "moveUnits": 1}`)},
	{name: "sweep", command: "study -", input: `{"scenario": ` + question("sweep", `"open": null`) + `, "open": {"from": 3, "to": 4}, "target": {"servedShare": 0.5}}`},
	{name: "gains", command: "compare front full --name gains"},
	{name: "faults", command: "check -", input: question("faults")},
	prepare("grid", `"candidates": {"area": {"table": "city.districts"}, "grid": {"metres": 300}}`),
	prepare("junctions", `"candidates": {"junctions": {"table": "city.roads"}}`),
	prepare("screened", `"screen": {"table": "city.lots", "keep": 2, "judgements": [{"more": "apart", "than": "price", "times": 2}], "criteria": [
		{"name": "apart", "kind": "AWAY_FROM", "layer": {"table": "city.stations"}}, {"name": "price", "kind": "LOW", "column": "cost"}]}`),
	prepare("zones", `"zones": {"table": "city.districts", "weight": "people", "each": 50}`),
	prepare("lines", `"lines": {"table": "city.roads", "metres": 200}`),
	prepare("land", `"areas": {"table": "city.districts", "metres": 300}`),
	prepare("calls", `"incidents": {"table": "city.blocks", "metres": 400}`),
	prepare("cells", `"incidents": {"table": "city.blocks", "metres": 400, "outlines": true}`),
	prepare("reach", `"calibrate": {"stations": {"table": "city.stations"}, "turnout": 60, "reach": {"table": "city.roads", "time": 480}}`),
	prepare("fitted", `"calibrate": {"stations": {"table": "city.stations"}, "responses": {"table": "city.blocks", "time": "response_seconds"}}`),
}

// wildcards are values for the routes' wildcards that name something which the steps write.
var wildcards = map[string]string{"{$}": "", "{id}": "1", "{name}": "full", "{layer}": "full_demand", "{z}": "8", "{x}": "130", "{y}": "91.mvt"}

// workload returns the steps that a release can run.
func workload(release string) []step {
	return slices.DeleteFunc(slices.Clone(steps), func(s step) bool { return slices.Index(releases, s.after) >= slices.Index(releases, release) })
}

func (s step) args() []string { return append(strings.Fields(s.command), "--json") }
