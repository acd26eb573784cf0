"""Figures for a result in letters. They are drawn at the stand-ins, so they show a shape but none of its numbers."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from derive.figures.scene import Anchor, Label, Scene
from derive.planner.facts import PlannedFigure
from derive.planner.result import Result
from derive.text.inline import Inlines, Math, source

_NUMBER = re.compile(r"(?:[-−$\d.,{}^ ]|\\times|\\circ)+")


def without_stand_ins(
    result: Result, picture: PlannedFigure, draw: Callable[[PlannedFigure, Result], Any], remark: Inlines
) -> Any:
    """It is drawn for other values of the letters too. A scale that differs loses its numbers and its unit; if
    anything else that is written differs, there is no figure. Where its shape differs, the caption ends with the
    `remark`."""
    assert result.lettering
    if not (drawn := draw(picture, result)):
        return None
    body, caption = drawn
    unsteady: set[Anchor] = set()
    is_fixed = True
    for other in result.lettering.others:
        twin = next((each for each in other.pictures if (each.name, each.when) == (picture.name, picture.when)), None)
        alike = replace(other.restated(result.quantities), lettering=result.lettering)
        again = draw(twin, alike) if twin and not other.unknowns(twin.when) else None
        if not again or again[1] != caption or (not isinstance(body, Scene) and again[0] != body):
            return None
        if not _words(body) <= _words(again[0]):
            return None
        ours, theirs = _numbers(body), _numbers(again[0])
        unsteady |= {anchor for text in ours.keys() ^ theirs.keys() for anchor in (ours | theirs)[text]}
        is_fixed = is_fixed and again[0] == body
    if is_fixed:
        return drawn
    return _without_scales(body, unsteady), (*caption, " ", *remark)


def _labels(body: Any) -> list[Label]:
    return [each for each in body.shapes if isinstance(each, Label)] if isinstance(body, Scene) else []


def _is_number(label: Label) -> bool:
    text = source(label.content)
    return bool(_NUMBER.fullmatch(text)) and any(digit in text for digit in "123456789")


def _words(body: Any) -> set[Inlines]:
    return {label.content for label in _labels(body) if not _is_number(label)}


def _numbers(body: Any) -> dict[Inlines, set[Anchor]]:
    """Each with its anchors. Those of one scale share theirs."""
    found: dict[Inlines, set[Anchor]] = {}
    for label in filter(_is_number, _labels(body)):
        found.setdefault(label.content, set()).add(label.anchor)
    return found


def _without_scales(scene: Scene, anchors: Collection[Anchor]) -> Scene:
    gone = [label for label in _labels(scene) if label.anchor in anchors and _is_number(label)]
    titles = {label.content: _without_unit(label.content) for label in _labels(scene) if label.scale in anchors}
    shapes = (
        replace(shape, content=titles[shape.content]) if isinstance(shape, Label) and shape.scale in anchors else shape
        for shape in scene.shapes
        if shape not in gone
    )
    redraw, axes = scene.redraw, scene.axes
    return replace(
        scene,
        shapes=tuple(shapes),
        axes=axes and (titles.get(axes[0], axes[0]), titles.get(axes[1], axes[1])),
        redraw=redraw and (lambda width: _without_scales(redraw(width), anchors)),
    )


def _without_unit(title: Inlines) -> Inlines:
    """The unit closes it, in brackets after a space, which may be within a formula."""
    if source(title).rstrip("$").endswith(")"):
        for at, item in reversed(list(enumerate(title))):
            if isinstance(item, Math) and r"\ (" in item.latex:
                return (*title[:at], Math(item.latex.rpartition(r"\ (")[0]))
            if isinstance(item, str) and " (" in item:
                return (*title[:at], *filter(None, [item.rpartition(" (")[0]]))
    return title
