"""Words and figures for the log and the outputs, from the server's answers."""

from __future__ import annotations

from .client import Json
from .results import Result
from .session import CHECK, PREPARE, SOLVE, STUDY

PROBLEMS = {
    "DISCONNECTED": "Roads joined to no network",
    "ISLAND": "Roads in a network apart from the main one",
    "ONE_WAY_TRAP": "Roads that can be entered or left, but not both",
    "NEAR_MISS": "Dead ends that stop just short of another road",
    "IMPOSSIBLE_SPEED": "Roads with an impossible speed",
    "DRAWN_BACKWARD": "Roads drawn from their end to their start",
    "STRAY_END": "Roads that end far from their junction",
    "FAR_SNAP": "Points far from their road",
    "OFF_NETWORK": "Points with no road within reach",
    "UNREACHABLE": "Demand that no station reaches",
}


def describe(result: Result) -> str:
    """Say what a result found, with the main thing in the first paragraph."""
    run = result.run
    if result.kind is CHECK:
        return _check(run["check"])
    if result.kind is PREPARE:
        return _prepared(run["prepared"])
    finding = (run["findings"] if result.kind is STUDY else run)["finding"]
    text: str = finding["text"].strip() if finding else "The run has ended."
    return text + _proof(run["summary"]) if result.kind is SOLVE else text


def _proof(summary: Json) -> str:
    if summary["stopped"] == "EVALUATED":
        return ""
    if summary["optimal"]:
        return "\n\nThe plan is proven to be the best among the sites that were tried."
    gap = "" if summary["gap"] is None else f" It is within {summary['gap']:.2%} of the best."
    return f"\n\nThe plan is the best that the search found, and is not proven.{gap}"


def _check(check: Json) -> str:
    roads, found = check["roads"], check["problems"]
    total = sum(problem["count"] for problem in found)
    text = f"There are {roads['metres'] / 1000:,.1f} km of roads, {roads['mainShare']:.1%} of it in the main network. "
    text += f"Problems found: {total:,}." if found else "No problem was found."
    lines = (f"{PROBLEMS.get(problem['problem'], problem['problem'])}: {problem['count']:,}" for problem in found)
    return (text + "\n\n" + "\n".join(lines)).strip()


def _prepared(prepared: Json) -> str:
    if study := prepared["performance"]:
        lines = [f"There are {study['calls']:,} calls in {study['records']:,} records."]
        lines += (
            f"{test['name']}: {'met' if test['met'] else 'missed'}, with {test['share']:.1%} "
            f"within {test['within'] / 60:.3g} min against {test['target']:.0%}."
            for test in study["standards"]
            if test["met"] is not None
        )
        return "\n".join(lines + [f"\nNot tested: {what}" for what in study["untested"]])
    if learnt := prepared["calibration"]:
        lines = [f"Times were learnt from {learnt['calls']:,} calls, and tested on {learnt['testCalls']:,}."]
        for validation in learnt["validations"]:
            city = validation["checks"][0]
            lines.append(
                f"{validation['interval'].capitalize()} within {city['within'] / 60:.3g} min: "
                f"{city['predictedShare']:.1%} predicted, and {city['realShare']:.1%} real."
            )
        return "\n".join(lines)
    return f"Rows written: {prepared['rows']:,}."
