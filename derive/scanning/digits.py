"""A second opinion on each character alone, from a small network that `benchmarks/train_digits.py` makes."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np

from derive.scanning.recogniser import session_of

MODEL = Path(__file__).with_name("digits.onnx")
# The last is anything else: another sign, two digits that touch, or one that is struck out.
CLASSES = "0123456789e?"
SIDE = 28
_FILLED = 22


def centred(darkness: np.ndarray) -> np.ndarray:
    """A character as the network sees it: of one size, in the middle of a square, and fully dark."""
    x, y, width, height = cv2.boundingRect((darkness > 0.35 * darkness.max()).astype(np.uint8))
    scale = _FILLED / max(width, height, 1)
    across, down = max(1, round(width * scale)), max(1, round(height * scale))
    square = np.zeros((SIDE, SIDE), np.float32)
    if width:
        small = cv2.resize(darkness[y : y + height, x : x + width], (across, down), interpolation=cv2.INTER_AREA)
        top, left = (SIDE - down) // 2, (SIDE - across) // 2
        square[top : top + down, left : left + across] = small / small.max()
    return square


def digit_odds(characters: Sequence[np.ndarray]) -> np.ndarray:
    """For each picture, the probability of each of the `CLASSES`."""
    return session_of(str(MODEL)).run(None, {"x": np.stack([centred(one) for one in characters])[:, None]})[0]
