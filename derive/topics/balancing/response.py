"""What the two field methods have in common: each can tell the vibration that further weights would cause."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from derive.formulas.tree import Operand
from derive.planner.sheet import Sheet
from derive.text.phrases import Phrase
from derive.topics.balancing.runs import Runs
from derive.topics.balancing.working import lacking


class Response(Protocol):
    """On the corrected rotor, the vibration is `residuals` plus `coefficients` times any further weights."""

    @property
    def runs(self) -> Runs: ...

    @property
    def originals(self) -> Sequence[str]: ...

    @property
    def coefficients(self) -> list[list[str]]: ...

    @property
    def residuals(self) -> Sequence[Operand]: ...

    def declare(self, sheet: Sheet, stem: str) -> list[str]:
        """Declare a vibration answer for each reading, and return the names to hand to `predict`."""

    def predict(self, sheet: Sheet, names: Sequence[str], weights: Sequence[Operand], text: Phrase) -> None: ...


def needs_of(response: Response) -> list[str]:
    residuals = [name for name in response.residuals if isinstance(name, str)]
    return [*(name for row in response.coefficients for name in row), *residuals]


def add_prediction(sheet: Sheet, response: Response) -> None:
    """The vibration after `added_weights` are put on the balanced rotor."""
    planes, field = response.runs.planes, sheet.data["added_weights"]
    if not field:
        return lacking(sheet, ["predicted_vibration"], "added_weights")
    weights: list[Operand] = []
    for plane, each in enumerate(planes.fields(sheet, field), 1):
        planes.read(sheet, f"added.{plane}", "added_weight", plane, each, mounted=True)
        weights.append(f"added.{plane}" if each.measure().value else 0)
    names = response.declare(sheet, "predicted_vibration")
    needs = [*needs_of(response), *(name for name in weights if isinstance(name, str))]
    return sheet.procedure(names, needs, lambda sheet: response.predict(sheet, names, weights, sheet.say("added")))
