"""A train as it is being worked out."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from derive.errors import Refusal
from derive.operators.worksheet import Justified, Worksheet
from derive.planner.sheet import Sheet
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

    def unphysical(self, key: str, /, *mentions: str, **fillers: Any) -> Refusal:
        return Refusal("unphysical", self.say(key, **fillers), mentions)

    def invalid(self, key: str, /, *mentions: str, **fillers: Any) -> Refusal:
        return Refusal("invalid", self.say(key, **fillers), mentions)

    def no_inertia(self) -> Refusal:
        return Refusal("underdetermined", self.say("no_inertia"), ["inertia", "shafts"])
