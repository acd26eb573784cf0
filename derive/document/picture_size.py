"""The size that an author asks of a picture: `{width=6cm}`, `{width=50%}` or `{height=4cm}`."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from derive.document.tree import Image
from derive.errors import invalid
from derive.text.phrases import Words

# The width of the text on a page, in mm, which is what a percentage is a share of.
LINE_WIDTH = 166.0
MILLIMETRES = {"mm": 1.0, "cm": 10.0, "in": 25.4, "pt": 25.4 / 72, "pc": 25.4 / 6, "px": 25.4 / 96}
_SMALLEST, _LARGEST = 1, 1000
_PHOTOGRAPH_HEIGHT = 60.0

_say = Words(__file__)
_SIDE = re.compile(r"""[ ,]*(width|height) ?= ?["']?([0-9]*[.,]?[0-9]+) ?(mm|cm|in|pt|px|%)["']?""")


@dataclass(frozen=True)
class WantedSize:
    """In mm. With both sides the picture fits within them, since it is never stretched."""

    width: float | None = None
    height: float | None = None

    def applied(self, image: Image) -> Image:
        sides = ((self.width, image.width), (self.height, image.height))
        scale = min(wanted / natural for wanted, natural in sides if wanted)
        return replace(image, width=image.width * scale, height=image.height * scale)


def at_usual_size(image: Image) -> Image:
    """A camera's JPEG states a size larger than any page, which nobody meant."""
    is_photograph = image.format == "jpeg" and image.width > LINE_WIDTH and image.height > _PHOTOGRAPH_HEIGHT
    return WantedSize(height=_PHOTOGRAPH_HEIGHT).applied(image) if is_photograph else image


def wanted_size(typed: str) -> WantedSize | None:
    if not typed:
        return None
    sides = {
        side: float(number.replace(",", ".")) * MILLIMETRES.get(unit, LINE_WIDTH / 100)
        for side, number, unit in _SIDE.findall(typed)
        if (side, unit) != ("height", "%")
    }
    understood = sides and len(sides) == typed.count("=") and not _SIDE.sub("", typed)
    if not understood or not all(_SMALLEST <= length <= _LARGEST for length in sides.values()):
        raise invalid(_say("bad_size", size=typed[:60], smallest=_SMALLEST, largest=_LARGEST))
    return WantedSize(**sides)
