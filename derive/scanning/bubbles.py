"""Which of an answer's bubbles was filled in."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import cv2
import numpy as np

from derive.scanning.ink import RIM, BoxInk

# Shares of the inside of a bubble, and of the paper round it.
_FILLED, _TOUCHED, _STRAY = 0.55, 0.06, 0.015
# In pixels: filling a bubble in a hurry goes this far past its ring.
_OVERRUN = 9


@dataclass(frozen=True)
class _Marking:
    inside: float
    outside: float


def read_bubbles(bubbles: Mapping[str, BoxInk]) -> tuple[str, bool]:
    """The option, and whether that is sure: one bubble is full, nothing strikes it out, and the others are bare."""
    markings = {option: _marking(ink) for option, ink in bubbles.items()}
    marked = [option for option, marking in markings.items() if marking.inside > _TOUCHED]
    unstruck = [option for option in marked if markings[option].outside <= _STRAY]
    is_clean = all(ink.is_found for ink in bubbles.values()) and all(one.outside <= _STRAY for one in markings.values())
    if len(marked) == 1:
        return marked[0], is_clean and markings[marked[0]].inside > _FILLED
    if len(unstruck) == 1:
        return unstruck[0], False
    return "; ".join(marked), is_clean and not marked


def _marking(ink: BoxInk) -> _Marking:
    side = ink.darkness.shape[0]
    radius = side / 2 - RIM
    distance = np.hypot(*(np.indices(ink.darkness.shape) - side / 2))
    dark = (ink.darkness > 1.5 * ink.least).astype(np.uint8)
    # Pencil comes out of a copier as grains.
    shaded = cv2.morphologyEx(dark, cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))
    around = (distance > radius + _OVERRUN) & (distance < side / 2)
    return _Marking(float(shaded[distance < radius - 6].mean()), float(dark[around].mean()))
