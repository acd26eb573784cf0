"""What a masthead says, and how it is shared out over the width of the page."""

from __future__ import annotations

import re
from dataclasses import dataclass

from derive.document.tree import Image, Masthead
from derive.text.phrases import Words
from derive.writers.arranging import within
from derive.writers.maths.widths import BOLD, text_width
from derive.writers.type_area import EM_MM, TypeArea

LOGO_GAP = 1.2
_LOGO_MM = (48.0, 19.0)
_NARROWEST = 18.0

_say = Words(__file__)


@dataclass(frozen=True)
class Banner:
    """The logo stands left of the rest, unless that would be too narrow and it is `stacked` above.

    The lines of `left` (the first is bold) and `right` face each other over the title. Widths are in ems.
    """

    logo: Image | None
    stacked: bool
    width: float
    left: tuple[str, ...]
    right: tuple[str, ...]
    right_width: float


def occasion(masthead: Masthead, language: str) -> tuple[str, ...]:
    """The date and the duration. A bare "2 hours" is told what it is."""
    duration = masthead.duration
    if re.match(r"\s*\d", duration):
        duration = _say("duration", duration=duration).text(language)
    return tuple(filter(None, (masthead.date, duration)))


def banner(masthead: Masthead, language: str, area: TypeArea) -> Banner:
    """The logo, which nobody has to read, does not grow with large print."""
    width = area.width
    logo = masthead.logo and within(masthead.logo, *(side / max(area.zoom, 1) for side in _LOGO_MM))
    rest = width - (logo.width / EM_MM + LOGO_GAP if logo else 0)
    stacked = bool(logo) and rest < _NARROWEST
    rest = (width if stacked else rest) - 0.05
    left, right = tuple(filter(None, (masthead.institution, masthead.course))), occasion(masthead, language)
    needed = 1.05 * max(map(text_width, right), default=0.0)
    if left and (
        needed > rest / 2 or BOLD * max(map(text_width, left)) > 1.8 * (rest - needed) or rest < 1.6 * _NARROWEST
    ):
        left, right, needed = (*left, *[" · ".join(right)] * bool(right)), (), 0.0
    return Banner(logo, stacked, rest, left, right, min(needed, rest - 2))
