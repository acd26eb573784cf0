"""A train as it is being worked out."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from derive.errors import Refusal
from derive.formulas.tree import Node
from derive.operators.worksheet import Justified, Reasons, Worksheet
from derive.planner.sheet import Formula, Reason, Sheet, equality_of, symbol_of
from derive.text.phrases import Phrase, verbatim
from derive.topics.drivetrain.train import Phase, Train


@dataclass(frozen=True)
class TrainAnswer:
    """An answer that is asked for or given, such as `time.braking`: `function` finds it for these `elements`."""

    name: str
    function: Callable[..., Justified]
    elements: tuple[Any, ...]

    @property
    def kind(self) -> str:
        return self.function.__name__

    @property
    def phase(self) -> Phase | None:
        return next((each for each in self.elements if isinstance(each, Phase)), None)


class Drive(Worksheet):
    def __init__(self, sheet: Sheet) -> None:
        super().__init__(sheet)
        self.train: Train = sheet.remembered[Train]
        self.answers: list[TrainAnswer] = sheet.remembered[TrainAnswer]

    def remark(self, key: str, needs: Iterable[Reason] = (), /, **fillers: Any) -> Reasons:
        """A note in the catalogue's words. A tree among the fillers is quoted with its value."""
        quoted = {name: self.quote(each) if isinstance(each, Node) else each for name, each in fillers.items()}
        return (self.note(self.say(key, **quoted), needs=needs),)

    def pose(self, key: str, /, **fillers: Any) -> Phrase:
        """Words of the question. A tree among the fillers is a given with its value, or an unknown by its symbol."""
        return self.say(key, **{name: self._posed(each) for name, each in fillers.items()})

    def _posed(self, filler: Any) -> Any:
        if isinstance(filler, list):
            return list(map(self._posed, filler))
        if not isinstance(filler, Node):
            return filler
        if filler.op != "name":
            return Formula((filler,))
        return (equality_of if self.sheet.is_known(filler.name) else symbol_of)(filler.name)

    def define(self, key: str) -> None:
        """A rule that is the same in every problem, so that a book or an exam states it once."""
        names = [*self.sheet.asked, *(answer.name for answer in self.answers)]
        self.sheet.convention(self.say(key), names, is_definition=True)

    def unphysical(self, key: str, /, *mentions: str, **fillers: Any) -> Refusal:
        return Refusal("unphysical", self.say(key, **fillers), mentions)

    def invalid(self, key: str, /, *mentions: str, **fillers: Any) -> Refusal:
        return Refusal("invalid", self.say(key, **fillers), mentions)

    def no_inertia(self) -> Refusal:
        return Refusal("underdetermined", self.say("no_inertia"), ["inertia", "shafts"])


def sentences(parts: Iterable[Phrase | str]) -> Phrase:
    """One paragraph of those that are not empty."""
    return verbatim(tuple(piece for part in parts if part for piece in (part, " "))[:-1])
