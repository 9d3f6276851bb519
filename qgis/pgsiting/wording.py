"""Puts the server's messages in the dialog's words."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from .inputs import Choice, Input, Number

# Quoted text is the user's own. The rest is looked at word by word, with a path such as demand.weight as one, and
# with any number that is advised for it.
TOKEN = re.compile(
    r'"[^"]*"|“[^”]*”|(?P<word>\$?[A-Za-z_]\w*(?:\[\d+\])?(?:\.[A-Za-z_]\w*(?:\[\d+\])?)*)'
    r"(?:(?P<link> (?:to|of|is) (?:at least |at most )?)(?P<number>\d+(?:\.\d+)?)(?: s\b)?)?"
)
WRAPPER = re.compile(r"^(\$?(scenario|step|design|performance|calibrate)\.)+|\[\d+\]|\.table$")
SETTING = re.compile(r"(model|search|output|travel|demand|stations|candidates|fleet)\.[\w.]+")
PHRASES = {
    '"pgsiting check"': "“Check the roads”",
    'a "calibrate" step that has a history': "“Performance and calibration from dispatch records”",
    '"directed": true': "“Roads: each line is one way”",
}


class Wording:
    """Knows the input behind each field of a request, and the layer behind each copied table."""

    def __init__(self, inputs: Iterable[Input]) -> None:
        self.inputs: dict[str, Input] = {}
        self.options: dict[str, str] = {}
        self.layers: dict[str, str] = {}
        # The label of the input that takes the settings which have none of their own.
        self.others = ""
        for given in inputs:
            if given.path:
                self.learn(given.path, given)
            if isinstance(given, Choice):
                self.options |= {value: label for label, value in given.options if value}

    def learn(self, path: str, given: Input) -> None:
        """Note the input that fills a field. The server may shorten its path from the left."""
        self.inputs[path] = given
        while "." in path:
            path = path.partition(".")[2]
            if "." in path or not path.islower() or path in ("join", "directed", "turnout"):
                self.inputs.setdefault(path, given)

    def __call__(self, message: str) -> str:
        limit, cost = self.inputs.get("cutoff"), re.search(r"over ([\d.]+) from", message)
        if cost and isinstance(limit, Number):
            message = message.replace(cost[0], f"over {_in_units(float(cost[1]), limit, up=True)} from")
        for theirs, ours in PHRASES.items():
            message = message.replace(theirs, ours)
        return TOKEN.sub(self._replace, message)

    def _replace(self, found: re.Match[str]) -> str:
        word, before, after = found["word"], found.string[: found.start()], found.string[found.end() :]
        if word is None:
            return found[0]
        path, rest = WRAPPER.sub("", word), found[0][len(word) :]
        if word in self.layers:
            return f"the layer “{self.layers[word]}”{rest}"
        if word in self.options:
            return f"“{self.options[word]}”{rest}"
        if (given := self.inputs.get(path)) is None:
            return f"{word} (in “{self.others}”){rest}" if self.others and SETTING.fullmatch(path) else found[0]
        # A field such as "stations" is an ordinary word too, unless it opens the message or is to be changed.
        named = "." in word or not path.islower() or before.endswith(("raise ", "lower ", "set ", "give "))
        named = named or (not before and (rest + after).startswith((":", " is ")))
        if not named and path != "cutoff":
            return found[0]
        if rest and isinstance(given, Number):
            rest = found["link"] + _in_units(float(found["number"]), given, up=not before.endswith("lower "))
        return (f"“{given.label}”" if named else "time limit") + rest


def _in_units(number: float, given: Number, up: bool) -> str:
    """Round to what the dialog takes, in the direction in which the advice still holds."""
    hundredths = round(100 * number / given.scale, 6)
    unit = " min" if "(minutes)" in given.label else "%" * ("(%)" in given.label)
    return f"{(math.ceil(hundredths) if up else math.floor(hundredths)) / 100:.10g}{unit}"
