"""What tells a written point from dust, and from a loose piece of a digit."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from derive.scanning.strokes import Glyph, Writing

# A pen that is set down to make a point leaves at least this share of a full stroke's darkness.
_PALE = 0.75


def may_be_false(point: Glyph, writing: Writing) -> bool:
    return (
        is_dust(point, writing)
        or float(writing.only([point]).max()) < _PALE
        or _is_squeezed_in(point, writing)
        or _is_off_the_line(point, writing)
        or _has_its_like(point, writing)
    )


def is_dust(point: Glyph, writing: Writing) -> bool:
    """It is finer than the pen, and the writer left no room for it."""
    has_room = _gap_round(point, writing) > point.width + 0.15 * writing.height
    return point.is_speck and point.area < 0.9 * writing.stroke**2 and not has_room


def _tall(writing: Writing) -> list[Glyph]:
    return [glyph for glyph in writing.glyphs if glyph.kind == "tall"]


def _gap_round(point: Glyph, writing: Writing) -> int:
    """Between the characters on either side of it."""
    pairs = pairwise(_tall(writing))
    return next((after.left - before.right for before, after in pairs if before.x <= point.x < after.x), 0)


def _is_squeezed_in(point: Glyph, writing: Writing) -> bool:
    """It is small, and the digits would stand about as far apart without it."""
    pairs = pairwise(_tall(writing))
    others = [after.left - before.right for before, after in pairs if not before.x <= point.x < after.x]
    usual = float(np.median(others)) if others else 0.2 * writing.height
    has_room = _gap_round(point, writing) - point.width >= usual + 0.05 * writing.height
    return point.area < (0.12 * writing.height) ** 2 and not has_room


def _is_off_the_line(point: Glyph, writing: Writing) -> bool:
    """A raised comma is too, but it is a full stroke with room round it."""
    rise = float(np.median([glyph.bottom for glyph in _tall(writing)]) - point.bottom) / writing.height
    if _gap_round(point, writing) < 0.4 * writing.height:
        return rise > 0.2
    return rise > 0.25 and not writing.is_clear(point)


def _has_its_like(point: Glyph, writing: Writing) -> bool:
    """A speck of its size among the digits was taken for dust, or one above it may be the rest of a broken stroke."""
    tall, reach = _tall(writing), 0.1 * writing.height
    top, bottom = min(glyph.top for glyph in tall) - reach, max(glyph.bottom for glyph in tall) + reach
    return any(
        speck.area > (0.2 if speck.y < point.top and speck.overlap(point) > -0.5 else 0.5) * point.area
        for speck in writing.left_out
        if tall[0].left < speck.x < tall[-1].right and top < speck.y < bottom
    )
