"""Which fields a refusal points to, and what to say beside them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from derive.errors import Refusal
from derive.quantities.reading import read
from derive.quantities.units import Unit
from derive.text.phrases import Phrase
from derive.web.draft import DraftSection
from derive.web.entries import say, value_from
from derive.web.fields import Flag


@dataclass(frozen=True)
class Flags:
    """Fields go by their paths, in which the solver's messages name a row.

    The refusal may be that of a part, while the `section` is the top of the problem.
    """

    refusal: Refusal | None
    section: DraftSection
    decimal: str
    is_in_a_part: bool = False

    @property
    def _mentions(self) -> tuple[str, ...]:
        return self.refusal.mentions if self.refusal else ()

    @property
    def is_lacking(self) -> bool:
        return self.refusal is not None and self.refusal.kind == "underdetermined"

    def fault_at(self, path: str) -> Phrase | None:
        """The refusal, less the name of the field that it stands beside. An item of a list goes by its number."""
        fillers = self.refusal.phrase.fillers if self.refusal else {}
        place = str(fillers.get("place"))
        if item := re.fullmatch(rf"{re.escape(path)}\.(\d+)(\.\d+)?", place):
            return say("at_item", number=item[1], message=fillers["message"])
        return fillers["message"] if place == path else None

    def of_field(self, path: str, name: str, text: str, unit: Unit | None) -> tuple[Flag, Phrase | None]:
        """The solver stops at the first value that it cannot read, so any other that has a `unit` is tried here."""
        if text and (fault := self.fault_at(path)):
            return "fault", fault
        doubts: list[Phrase] = []
        try:
            for cell in _cells(value_from(text)) if text else ():
                read(cell, unit, self.decimal, doubts.append, either_side=True)
        except Refusal as refusal:
            if unit is not None and self.refusal and "place" in self.refusal.phrase.fillers:
                return "fault", refusal.phrase
        flag = self._named(path, name, text)
        return ("doubt", doubts[0]) if doubts and not flag else (flag, None)

    def _named(self, path: str, name: str, text: str) -> Flag:
        if not self.refusal or not any(is_within(each, path) or each == name for each in self._mentions):
            return ""
        if text:
            return "" if self.refusal.kind == "underdetermined" else "fault"
        if name in self.section.find or (self.is_in_a_part and not self.is_lacking):
            return ""
        deepest = [x for x in self._mentions if not any(other.startswith(f"{x}.") for other in self._mentions)]
        is_own = not self.section.letter or path.partition(".")[0] in self.section.given
        return "wanted" if is_own and any(each in (path, name) for each in deepest) else ""

    def of_group(self, path: str, is_blank: bool, answers: tuple[str, ...]) -> Flag:
        """It is flagged only if nothing in it is named, or if it is blank and an answer that is refused needs it."""
        if is_blank and self.needs(answers):
            return "wanted"
        if self.section.letter or [each for each in self._mentions if is_within(each, path)] != [path]:
            return ""
        return "wanted" if is_blank else "fault"

    def needs(self, answers: tuple[str, ...]) -> bool:
        """Whether one of these is asked for, and may be why the problem is refused."""
        asked = {name.partition(".")[0] for name in self.section.find}
        is_elsewhere = self.refusal and self.refusal.phrase.fillers.get("place", "find") != "find"
        return bool(self.refusal) and not is_elsewhere and not asked.isdisjoint(answers)

    def of_answer(self, name: str) -> Flag:
        is_named = any(is_within(each, name) for each in self._mentions)
        return "fault" if is_named and self.refusal and self.refusal.kind != "inconsistent" else ""


def is_within(mention: str, path: str) -> bool:
    return f"{mention}.".startswith(f"{path}.")


def _cells(value: Any) -> Iterator[Any]:
    if isinstance(value, list):
        yield from (cell for item in value for cell in _cells(item))
    elif not isinstance(value, dict):
        yield value
