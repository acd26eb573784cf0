"""Reading a question with no computed answer: an open one, a derivation, a sketch, or written options."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, get_args

from derive.document.prose import is_one_paragraph
from derive.errors import Refusal, invalid
from derive.files import only_keys
from derive.problems.wording import markdown_at, say
from derive.solution.parts import OpenKind, OpenQuestion, RubricLine, WrittenOption

KINDS: tuple[OpenKind, ...] = get_args(OpenKind)
QUESTION_KEYS = (*KINDS, "rubric", "order")
MOST_OPTIONS = 8
MOST_RUBRIC_LINES = 20
_Row = TypeVar("_Row")


def kind_of(table: Mapping[str, Any]) -> OpenKind | None:
    return next((kind for kind in KINDS if kind in table), None)


def open_question_from(table: Mapping[str, Any]) -> OpenQuestion | None:
    """None for a question that is calculated."""
    if len(present := [key for key in ("find", *KINDS) if key in table]) > 1:
        marks_right = present == ["answer", "options"]
        raise invalid(say("answer_with_options") if marks_right else say("one_kind", keys=present), *present)
    kind = kind_of(table)
    if "rubric" in table and kind in (None, "options"):
        raise invalid(say("rubric_not_here"), "rubric")
    if "order" in table and kind != "options":
        raise invalid(say("order_not_here"), "order")
    if kind is None:
        return None
    if kind == "options":
        return OpenQuestion(kind, options=_options(table))
    rubric = _rows(table, "rubric", 1, MOST_RUBRIC_LINES, _rubric_line) if "rubric" in table else ()
    if kind == "answer":
        if not (isinstance(table[kind], (str, Mapping)) and (answer := markdown_at(table, kind))):
            raise invalid(say("needs_answer"), kind)
        return OpenQuestion(kind, answer, rubric=rubric)
    if not (isinstance(table[kind], str) and table[kind].strip()):
        raise invalid(say(f"needs_{kind}"), kind)
    return OpenQuestion(kind, subject=table[kind].strip(), rubric=rubric)


def points_at(table: Mapping[str, Any]) -> float | None:
    points = table.get("points")
    if points is not None and (type(points) not in (int, float) or not 0 <= points < 1e6):
        raise invalid(say("needs_points"), "points")
    return points


def check_rubric(question: OpenQuestion, points: float, may_scale: bool = False) -> None:
    if question.rubric and not math.isclose(question.rubric_total, points, abs_tol=0.005):
        total = f"{question.rubric_total:g}"
        way_out = say("or_scale", total=total) if may_scale else ""
        raise invalid(say("rubric_sum", total=total, points=f"{points:g}", way_out=way_out), "rubric", "points")


def _rows(
    table: Mapping[str, Any], key: str, least: int, most: int, row_from: Callable[[Mapping[str, Any]], _Row]
) -> tuple[_Row, ...]:
    rows = table[key]
    if not (isinstance(rows, list) and least <= len(rows) <= most and all(isinstance(row, Mapping) for row in rows)):
        raise invalid(say(f"needs_{key}", limit=most), key)
    result = []
    for number, row in enumerate(rows, 1):
        try:
            result.append(row_from(row))
        except Refusal as refusal:
            raise refusal.at(f"{key}.{number}", key) from None
    return tuple(result)


def _rubric_line(row: Mapping[str, Any]) -> RubricLine:
    only_keys(row, ("points", "text"))
    points, text = points_at(row), markdown_at(row, "text")
    if not (points and text and all(map(is_one_paragraph, text.templates.values()))):
        raise invalid(say("needs_rubric_line"))
    return RubricLine(points, text)


def _option(row: Mapping[str, Any]) -> WrittenOption:
    only_keys(row, ("text", "right", "why"))
    if not isinstance(row.get("right", False), bool):
        raise invalid(say("needs_true"), "right")
    if not (text := markdown_at(row, "text")):
        raise invalid(say("needs_option_text"), "text")
    return WrittenOption(text, row.get("right", False), markdown_at(row, "why"))


def _options(table: Mapping[str, Any]) -> tuple[WrittenOption, ...]:
    options = _rows(table, "options", 2, MOST_OPTIONS, _option)
    right = [number for number, option in enumerate(options, 1) if option.right]
    if len(right) != 1:
        raise invalid(say("several_right", numbers=right) if right else say("none_right"), "options")
    texts = [option.text for option in options]
    if twins := [number for number, text in enumerate(texts, 1) if texts.count(text) > 1]:
        raise invalid(say("same_options", numbers=twins), "options")
    numbers = list(range(1, len(options) + 1))
    order = table.get("order", numbers)
    if not (isinstance(order, list) and all(type(each) is int for each in order) and sorted(order) == numbers):
        raise invalid(say("bad_order", example=str(numbers)), "order")
    return tuple(options[number - 1] for number in order)
