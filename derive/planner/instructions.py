"""What the planner is handed besides laws: procedures, cases, roots to go on with, and a working to replay."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from derive.errors import Refusal
from derive.planner.facts import Reason
from derive.relations.law import Relation
from derive.text.phrases import Phrase


@dataclass(frozen=True)
class PickedRoot:
    """The root to go on with, the `text` that says why, and the refusal that its equation alone calls for."""

    value: float
    text: Phrase
    refusal: Refusal


@dataclass(frozen=True, eq=False)
class Procedure:
    """Work that is no equation. Once `needs` are known, `run` records ordinary facts, among them `gives`.

    One that `is_open` finds out what it needs as it goes, and is run again from the start when it has that. If it
    gives nothing, it states a condition.
    """

    gives: tuple[str, ...]
    needs: tuple[str, ...]
    run: Callable[[Any], None]
    always: bool = False
    is_open: bool = False


class Lacking(Exception):
    """An open procedure has come upon values that are not known yet."""

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__(*names)
        self.names = tuple(names)


@dataclass(frozen=True, eq=False)
class StatedCondition:
    """An equation that an open procedure has arrived at, and by how much it is missed, also as a `share`.

    It fixes an unknown if one is left. Otherwise it must hold, unless there is no refusal for its being `missed`.
    """

    name: str
    relation: Relation
    because: tuple[Reason, ...]
    gap: float
    share: float
    missed: Callable[[], Refusal] | None


@dataclass(frozen=True)
class ChosenCase:
    """Unless it `is_assumed`, its condition follows from the data, whichever case holds."""

    number: int
    is_assumed: bool


@dataclass(frozen=True)
class OpenCases:
    """Cases that setting up could not choose between. A test says whether its case holds, or None if it cannot tell."""

    key: str
    tests: Sequence[Callable[[Any], bool | None]]


@dataclass(frozen=True)
class Replay:
    """Solve as a student did: with one slip, or with their own earlier values. Spare equations go unchecked."""

    slip: str = ""
    values: Mapping[str, Any] = field(default_factory=dict)
