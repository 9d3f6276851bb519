"""Queues a request as a run or a study, and follows it to its end."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import QgsProcessingFeedback

from .client import Client, Json
from .errors import Cancelled, Refusal, ServerRefusal
from .wording import Wording

WARNINGS = "warningDetails { severity text }"
FINDING = "finding { text }"
# Each stage's words, and the percentages between which the progress bar shows it.
STAGES = {
    "READ": ("Reading the layers", 10, 15),
    "ROUTE": ("Finding the routes", 15, 45),
    "SOLVE": ("Searching for the best plan", 45, 80),
    "COMPUTE": ("Computing", 45, 80),
    "WRITE": ("Measuring and mapping the result", 80, 90),
}


@dataclass(frozen=True)
class Kind:
    """A kind of request: how it is queued, and what is asked of it at the end."""

    # The kind of its result, as resultTables takes it.
    result: str
    mutation: str
    # The types of the mutation's arguments.
    arguments: dict[str, str]
    # The field that holds its warnings, and all that is selected.
    holder: str
    selection: str


SOLVE = Kind(
    "RUN",
    "solve",
    {"scenario": "ScenarioInput!"},
    "summary",
    f"""finding {{ text standards {{ name share before }} }}
    summary {{ objective optimal gap stopped open {{ id }} {WARNINGS} }}""",
)
PREPARE = Kind(
    "PREPARED",
    "submitPrepare",
    {"step": "PreparationInput!"},
    "prepared",
    f"""prepared {{ rows {WARNINGS}
      performance {{ calls records untested standards {{ name met share target within }}
        scenario {{ model {{ callsPerHour serviceMinutes }} }} }}
      calibration {{ calls testCalls validations {{ interval checks {{ within realShare predictedShare }} }} }} }}""",
)
CHECK = Kind(
    "CHECK",
    "submitCheck",
    {"scenario": "ScenarioInput!", "nearMissMetres": "Float", "farSnapMetres": "Float"},
    "check",
    f"check {{ roads {{ metres networks mainShare }} problems {{ problem count }} {WARNINGS} }}",
)
COMPARE = Kind(
    "COMPARISON",
    "submitCompare",
    {"before": "ID!", "after": "ID!", "name": "String"},
    "comparison",
    f"{FINDING} comparison {{ gain {{ weight }} loss {{ weight }} {WARNINGS} }}",
)
STUDY = Kind("STUDY", "study", {"design": "DesignInput!"}, "findings", f"findings {{ {FINDING} {WARNINGS} }}")


class Session:
    """One use of an algorithm: its server, its log and its words."""

    def __init__(self, client: Client, feedback: QgsProcessingFeedback, wording: Wording) -> None:
        self.client, self.feedback, self.wording = client, feedback, wording
        self.warnings: list[str] = []

    def say(self, text: str) -> None:
        """Write to the log."""
        self.feedback.pushInfo(text)

    def warn(self, text: str) -> None:
        """Write a warning to the log, and keep it for the outputs."""
        text = text[:1].upper() + text[1:]
        self.warnings.append(text)
        self.feedback.pushWarning(f"Warning: {text}")

    def check_cancelled(self) -> None:
        """Raise Cancelled if the user has cancelled."""
        if self.feedback.isCanceled():
            raise Cancelled

    def run(self, kind: Kind, **arguments: object) -> Json:
        """Return a request's run or study, once it has succeeded. Cancelling the algorithm cancels that."""
        self.check_cancelled()
        declared = ", ".join(f"${name}: {of}" for name, of in kind.arguments.items())
        passed = ", ".join(f"{name}: ${name}" for name in kind.arguments)
        queued = self.client.ask(f"mutation ({declared}) {{ it: {kind.mutation}({passed}) {{ id }} }}", **arguments)
        number, noun = queued["it"]["id"], "study" if kind is STUDY else "run"
        try:
            self._follow(noun, number)
        except (Cancelled, KeyboardInterrupt):
            cancel = "cancelStudy" if kind is STUDY else "cancel"
            self.client.ask(f"mutation ($id: ID!) {{ {cancel}(id: $id) {{ id }} }}", id=number)
            raise
        query = f"query ($id: ID!) {{ it: {noun}(id: $id) {{ id name {kind.selection} }} }}"
        ended: Json = self.client.ask(query, id=number)["it"]
        warnings: list[dict[str, str]] = ended[kind.holder]["warningDetails"]
        for warning in sorted(warnings, key=lambda warning: warning["severity"] != "HIGH"):
            self.warn(self.wording(warning["text"]))
        return ended

    def _follow(self, noun: str, number: str) -> None:
        progress = "ended trials" if noun == "study" else "progress { stage fraction }"
        query = f"query ($id: ID!) {{ it: {noun}(id: $id, wait: 1) {{ status error {progress} }} }}"
        shown = ""
        while (state := self.client.ask(query, id=number)["it"])["status"] in ("QUEUED", "RUNNING"):
            self.check_cancelled()
            words, percent = _progress(state)
            self.feedback.setProgress(percent)
            if words != shown:
                self.feedback.setProgressText(shown := words)
        if state["status"] == "CANCELLED":
            raise Refusal(f"{noun} {number} was cancelled from elsewhere")
        if state["status"] == "FAILED":
            raise ServerRefusal(state["error"])


def _progress(state: Json) -> tuple[str, float]:
    if state.get("trials"):
        return "Running the trials", 10 + 80 * state["ended"] / state["trials"]
    if not state.get("progress"):
        return "Waiting for a worker" if state["status"] == "QUEUED" else STAGES["READ"][0], 10
    words, start, end = STAGES.get(state["progress"]["stage"], STAGES["COMPUTE"])
    return words, start + (end - start) * state["progress"]["fraction"]
