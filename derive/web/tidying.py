"""A draft with its curves and lists written out as they were understood, and the curves that were not."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

from derive.errors import Refusal, invalid
from derive.models.input_shapes import InputShape
from derive.models.model import Model
from derive.planner.data import MOST_CURVE_POINTS
from derive.web.draft import DraftSection, ProblemDraft, Typed, row_key
from derive.web.entries import text_of, value_from
from derive.web.own_folder import served_model
from derive.web.points import TypedCurve, read_curve, read_list, say

_IN_LETTERS = re.compile(r"(?:^|[;\t\n]) *=")


def curve_in(text: str, model: Model, shape: InputShape, decimal: str) -> TypedCurve | None:
    axes = [[model.catalogue.quantity(name) for name in axis] for axis in shape.curve]
    if not (axes and text) or _IN_LETTERS.search(text):
        return None
    curve = read_curve(text, axes, decimal)
    if not (curve or shape.of or text.startswith(("[", "{"))):
        raise invalid(say("point_count", limit=MOST_CURVE_POINTS))
    return curve


def shape_at(model: Model, key: str) -> InputShape:
    """That of a field of the form, such as `motors.2.torque`."""
    shape = InputShape(keys=model.input_shapes, is_single=True)
    steps = iter(key.split("."))
    for step in steps:
        shape = shape.keys.get(next(steps, "") if shape.has_rows else step, InputShape())
    return shape


def tidied(draft: ProblemDraft) -> tuple[ProblemDraft, dict[str, Refusal]]:
    """With the first curve at fault in each section, by its letter."""
    faults: dict[str, Refusal] = {}

    def section(own: DraftSection) -> DraftSection:
        model = served_model(own.model or draft.top.model)

        def table(typed: Mapping[str, Typed], shapes: Mapping[str, InputShape], above: str) -> dict[str, Typed]:
            return {key: visit(item, shapes.get(key, InputShape()), above + key) for key, item in typed.items()}

        def visit(typed: Typed, shape: InputShape, path: str) -> Typed:
            if isinstance(typed, list):
                return [table(row, shape.keys, f"{path}.{row_key(row, n)}.") for n, row in enumerate(typed, 1)]
            if isinstance(typed, dict):
                rows = dict.fromkeys(typed, replace(shape, is_single=True))
                return table(typed, rows if shape.has_rows else shape.keys, f"{path}.")
            try:
                return _written_out(typed, model, shape, draft.decimal)
            except Refusal as refusal:
                faults.setdefault(own.letter, refusal.at(path, path))
                return typed

        return replace(own, given=table(own.given, model.input_shapes, ""))

    return replace(draft, top=section(draft.top), parts=tuple(map(section, draft.parts))), faults


def _written_out(text: str, model: Model, shape: InputShape, decimal: str) -> str:
    """What already says the same is left as it was typed."""
    if curve := curve_in(text, model, shape, decimal):
        return text if text[0] != "[" and value_from(text) == curve.cells else text_of(curve.cells)
    is_list = shape.is_list and not (shape.names or shape.columns or _IN_LETTERS.search(text))
    if is_list and (items := read_list(text, decimal)) and items[1:] and value_from(text) != items:
        return text_of(items)
    return text
