"""Figures for a result in letters. They are drawn at the stand-ins, so they show a shape but none of its numbers."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from derive.figures.scene import Label, Scene
from derive.planner.facts import PlannedFigure
from derive.planner.result import Result
from derive.text.inline import Inlines, source

_MARK_ON_A_SCALE = re.compile(r"(?:[-−$\d.,{}^ ]|\\times|\\circ)+")


def without_stand_ins(result: Result, picture: PlannedFigure, draw: Callable[[PlannedFigure, Result], Any]) -> Any:
    """It is drawn for other values of the letters too. A scale loses the marks that differ; if anything else that is
    written differs, there is no figure."""
    assert result.lettering
    if not (drawn := draw(picture, result)):
        return None
    body, caption = drawn
    lasting = _labels(body)
    for other in result.lettering.others:
        twin = next((each for each in other.pictures if (each.name, each.when) == (picture.name, picture.when)), None)
        alike = replace(other.restated(result.quantities), lettering=result.lettering)
        again = draw(twin, alike) if twin and not other.unknowns(twin.when) else None
        if not again or again[1] != caption or (not isinstance(body, Scene) and again[0] != body):
            return None
        lasting &= _labels(again[0])
    if not all(_MARK_ON_A_SCALE.fullmatch(source(each)) for each in _labels(body) - lasting):
        return None
    return _keeping(body, lasting) if isinstance(body, Scene) else body, caption


def _labels(body: Any) -> set[Inlines]:
    return {each.content for each in body.shapes if isinstance(each, Label)} if isinstance(body, Scene) else set()


def _keeping(scene: Scene, labels: Collection[Inlines]) -> Scene:
    shapes = tuple(each for each in scene.shapes if not isinstance(each, Label) or each.content in labels)
    redraw = scene.redraw
    return replace(scene, shapes=shapes, redraw=redraw and (lambda width: _keeping(redraw(width), labels)))
