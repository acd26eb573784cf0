"""What the student put in and round one box, with the lighting and the printed frame taken away."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from derive.scanning.geometry import CLEARANCE, AnswerBox, Rectangle
from derive.scanning.locating import PIXELS_PER_MM

# In pixels: how far a bent page may have moved a box, the clear space round it, and half the band that its frame is in.
_SEARCH = 3 * PIXELS_PER_MM
RIM = int((CLEARANCE - 0.4) * PIXELS_PER_MM)
BAND = 6
# Darkness is 0 for bare paper and 1 for black. Less than this may be the other side showing through.
FAINTEST = 0.1


@dataclass(frozen=True)
class BoxInk:
    """The darkness of a box and of a `RIM` round it. `noise` is that of bare paper."""

    darkness: np.ndarray
    noise: float
    is_found: bool

    @property
    def least(self) -> float:
        return max(FAINTEST, 4 * self.noise)


def in_pixels(rectangle: Rectangle) -> tuple[int, int, int, int]:
    x, y, width, height = (round(length * PIXELS_PER_MM) for length in rectangle)
    return x, y, width, height


def box_ink(page: np.ndarray, box: AnswerBox) -> BoxInk:
    """The box is looked for near its place. A bubble keeps its printed ring."""
    x, y, width, height = in_pixels(box.box)
    reach = RIM + _SEARCH
    patch = cv2.getRectSubPix(
        page, (width + 2 * reach, height + 2 * reach), (x + (width - 1) / 2, y + (height - 1) / 2)
    )
    darkness, noise = _darkness(patch, height * 3 // 2 if box.option else height // 3)
    outline = np.zeros((height + 2 * RIM, width + 2 * RIM), np.float32)
    if box.option:
        cv2.circle(outline, (RIM + width // 2, RIM + height // 2), width // 2, 1.0, 2)
    else:
        cv2.rectangle(outline, (RIM, RIM), (RIM + width - 1, RIM + height - 1), 1.0, 2)
    is_dark = (darkness > max(FAINTEST, 3 * noise)).astype(np.float32)
    left, top = _best_place(is_dark + darkness, outline, bool(box.option))
    window = np.s_[top : top + outline.shape[0], left : left + outline.shape[1]]
    near = cv2.dilate(is_dark[window], np.ones((7, 7), np.uint8))
    is_found = bool(near[outline > 0].mean() > 0.75)
    darkness = darkness[window].copy()
    if not box.option:
        _erase_frame(darkness, is_dark[window])
    return BoxInk(darkness, noise, is_found)


def _darkness(patch: np.ndarray, widest_mark: int) -> tuple[np.ndarray, float]:
    """Closing finds the paper's brightness, and keeps the edge of a shadow where it is. No shadow is black."""
    smooth = cv2.GaussianBlur(patch, (0, 0), 0.6)
    calm = cv2.medianBlur(smooth, 5)
    near, far = (
        cv2.morphologyEx(calm, cv2.MORPH_CLOSE, np.ones((side | 1,) * 2, np.uint8))
        for side in (widest_mark, 3 * widest_mark)
    )
    paper = np.maximum(near, far // 2)
    darkness = 1 - smooth.astype(np.float32) / np.maximum(paper, 1)
    low, middle = np.percentile(darkness[::2, ::2], (8, 40))
    return np.clip(darkness - middle, 0, 1).astype(np.float32), float(middle - low) / 1.15


def _best_place(darkness: np.ndarray, outline: np.ndarray, is_round: bool) -> tuple[int, int]:
    """Where the outline is dark and the paper just outside it is bare."""
    soft = cv2.GaussianBlur(outline, (0, 0), 1.2)
    if is_round:
        halo = np.zeros_like(outline)
        cv2.circle(halo, (outline.shape[1] // 2, outline.shape[0] // 2), outline.shape[0] // 2 - RIM + 6, 1.0, 4)
        soft -= 0.6 * halo * soft.sum() / halo.sum()
    return cv2.minMaxLoc(cv2.matchTemplate(darkness, soft, cv2.TM_CCORR))[3]


def _erase_frame(darkness: np.ndarray, is_dark: np.ndarray) -> None:
    """Only the lines go: a point that sits on one stays, and a stroke that crosses one is joined up again."""
    for ink, dark in ((darkness, is_dark), (darkness.T, is_dark.T)):
        for edge in (RIM, ink.shape[0] - RIM):
            along = np.s_[RIM - BAND : ink.shape[1] - RIM + BAND]
            strip = np.s_[edge - BAND - 2 : edge + BAND + 2, along]
            share = cv2.blur(np.ascontiguousarray(dark[strip]), (12 * PIXELS_PER_MM, 1))
            # Digits that stand on the line darken the rows beside it too, but less.
            is_line = share > np.maximum(0.45, 0.8 * share.max(axis=0))
            line = cv2.dilate(is_line.astype(np.uint8), np.ones((3, 25), np.uint8)) > 0
            rest = np.where(line, 0, ink[strip]).astype(np.float32)
            above, below = np.maximum.accumulate(rest), np.maximum.accumulate(rest[::-1])[::-1]
            ink[strip] = np.where(line, np.minimum(above, below), rest)
