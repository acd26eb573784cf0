"""`rubrics.json`: the rubric lines that were changed or added at the desk, and those ticked on each paper.

The points that the ticks come to are in `adjustments.csv`, which alone decides a mark.
"""

from __future__ import annotations

import json
import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from derive.classroom.marking.open_questions import in_a_line
from derive.errors import invalid
from derive.files import decoded
from derive.problems.solving import SolvedProblem
from derive.text.inline import Inlines
from derive.text.phrases import Words
from derive.writers.changes import write_file

say = Words(__file__, "rubrics.toml")
RUBRICS = "rubrics.json"
_FORMAT = 1


@dataclass(frozen=True)
class DeskLine:
    """Without a `text`, a line keeps the words that its exercise gave it."""

    points: float
    text: str = ""


@dataclass
class DeskRubric:
    """`lines` go by a key: an exercise's own by their number from 1. `ticks` has each student's keys."""

    lines: dict[str, DeskLine] = field(default_factory=dict)
    ticks: dict[str, list[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class ScoredLine:
    key: str
    text: Inlines
    points: float
    is_ticked: bool = False


# By the answer's name and its exercise, since one problem may be drawn from several.
Rubrics = dict[tuple[str, str], DeskRubric]


def load_rubrics(folder: Path) -> Rubrics:
    path = folder / RUBRICS
    try:
        table = json.loads(decoded(path.read_bytes()))
        if table["format"] != _FORMAT:
            raise ValueError("another format")
        return {(str(row["answer"]), str(row["exercise"])): _rubric(row) for row in table["rubrics"]}
    except FileNotFoundError:
        return {}
    except (OSError, ValueError, TypeError, LookupError, AttributeError, RecursionError, OverflowError):
        raise invalid(say("damaged")).at(path) from None


def _rubric(row: Mapping[str, Any]) -> DeskRubric:
    lines = {key: DeskLine(float(line["points"]), str(line.get("text", ""))) for key, line in row["lines"].items()}
    if not all(math.isfinite(line.points) for line in lines.values()):
        raise ValueError("points that are no number")
    return DeskRubric(lines, {id: list(map(str, keys)) for id, keys in row["ticks"].items()})


def save_rubrics(folder: Path, rubrics: Rubrics) -> None:
    """To be called while `readings.csv` is held, which keeps other writers out."""
    rows = [
        {
            "answer": answer,
            "exercise": exercise,
            "lines": {key: vars(line) for key, line in rubric.lines.items()},
            "ticks": {id: keys for id, keys in rubric.ticks.items() if keys},
        }
        for (answer, exercise), rubric in rubrics.items()
        if rubric.lines or any(rubric.ticks.values())
    ]
    write_file(folder / RUBRICS, json.dumps({"format": _FORMAT, "rubrics": rows}, indent=1).encode() + b"\n")


def own_lines(solved: SolvedProblem, name: str, share: float, language: str) -> list[ScoredLine]:
    """The exercise's, scaled to the `share` of points that the answer has in this exam."""
    if not (part := solved.open_parts.get(name)):
        return []
    texts = (in_a_line(line.text, part, solved, language) for line in part.question.rubric)
    rows = zip(texts, part.question.rubric_worth(share), strict=True)
    return [ScoredLine(str(number), text, points) for number, (text, points) in enumerate(rows, 1)]


def with_changes(own: Iterable[ScoredLine], rubric: DeskRubric, ticks: Collection[str] = ()) -> list[ScoredLine]:
    lines = {line.key: (line.text, line.points) for line in own}
    for key, line in rubric.lines.items():
        if line.text or key in lines:
            lines[key] = ((line.text,) if line.text else lines[key][0], line.points)
    return [ScoredLine(key, text, points, key in ticks) for key, (text, points) in lines.items()]


def ticked_points(lines: Iterable[ScoredLine], share: float) -> float | None:
    """Lines add up from nothing, but where only deductions are ticked, they come off the full points."""
    if not (points := [line.points for line in lines if line.is_ticked]):
        return None
    total = sum(points) + (share if max(points) < 0 else 0)
    return round(min(max(total, 0), share), 10)
