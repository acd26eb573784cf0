"""The order in which one student sees written options. A problem states it as `order`, so a manifest records it."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from derive.files import in_each_language
from derive.problems.problem import problem_from
from derive.problems.seeded_random import balanced_order
from derive.problems.solving import SolvedProblem
from derive.solution.parts import OpenPart

Row = Mapping[str, Any]
_ABOUT_THE_OTHERS = re.compile(
    r"\b(?:none|all|neither|both|any) of (?:the (?:above|others?|previous|preceding)|these|them)\b|\ball the above\b"
    r"|\b(?:ningun[ao]|tod[ao]s|ambas)\b.{0,25}\b(?:anteriores|demás|otras)\b|\bninguna de (?:ellas|estas)\b"
    r"|^\W*(?:todas|ninguna|ambas) (?:son|es) (?:correct|ciert|fals|verdader)",
    re.IGNORECASE,
)


def _questions(table: Row) -> Sequence[Row]:
    return table.get("parts") or [table]


def _ordered(table: Row, order_of: Callable[[int, Row], Any]) -> dict[str, Any]:
    """With an `order` for each question that has options, given its place and its row."""
    rows = [
        {**row, "order": order_of(place, row)} if "options" in row else row
        for place, row in enumerate(_questions(table))
    ]
    return {**table, "parts": rows} if table.get("parts") else dict(rows[0])


def _is_about_the_others(option: Row) -> bool:
    return any(map(_ABOUT_THE_OTHERS.search, in_each_language(option, "text").values()))


def shuffled(table: Row, seed: str) -> dict[str, Any]:
    """As the seed decides, except where the author has fixed the order. "None of the above" and its like go last."""

    def order_of(place: int, row: Row) -> Any:
        options = dict(enumerate(row["options"], 1))
        last = [number for number, option in options.items() if _is_about_the_others(option)]
        free = [number for number in options if number not in last]
        order = balanced_order(free, lambda number: options[number].get("right", False), seed, str(place))
        return row.get("order") or order + last

    return _ordered(table, order_of)


def ordered_as(table: Row, recorded: Row) -> dict[str, Any]:
    """Each option under the letter that it was handed out with. It is known by its text, and else by its place."""

    def order_of(place: int, row: Row) -> Any:
        before = _questions(recorded)[place]
        old, new = ([option["text"] for option in each["options"]] for each in (before, row))
        reworded = iter(number for number, text in enumerate(new, 1) if text not in old)
        moved = [new.index(text) + 1 if text in new else next(reworded, 0) for text in old]
        order = before.get("order", range(1, len(old) + 1))
        return [moved[number - 1] for number in order] if len(set(moved) - {0}) == len(old) else list(order)

    return _ordered(table, order_of)


def reordered(solved: SolvedProblem, table: Row) -> SolvedProblem:
    """The solution for a table that differs from its own in the order of options alone."""
    problem = problem_from(table, None, solved.problem.pictures)
    parts = (
        replace(part, question=stated.question) if isinstance(part, OpenPart) and stated.question else part
        for part, stated in zip(solved.all_parts, problem.parts, strict=True)
    )
    return replace(solved, problem=problem, all_parts=tuple(parts))
