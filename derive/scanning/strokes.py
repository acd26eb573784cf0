"""The ink of a box, sorted by its shape and place into characters, points, dashes and dust."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal

import cv2
import numpy as np

from derive.scanning.ink import BAND, RIM, BoxInk

GlyphKind = Literal["tall", "point", "dash"]
# In pixels. Dust is smaller than the one, and a line of writing is taller than the other.
_DUST, _LEAST_HEIGHT = 8, 13
_BROAD_PEN = 4
FADED = "faded"
# Digits that have more loose pieces than this among them are in doubt.
_MOST_PIECES = 2


@dataclass
class Glyph:
    """Strokes that belong together. A "tall" one is a digit or a letter, or several that touch."""

    labels: list[int]
    left: int
    top: int
    right: int
    bottom: int
    area: int
    kind: GlyphKind = "tall"

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top

    @property
    def is_speck(self) -> bool:
        return max(self.width, self.height) <= _DUST

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2

    def overlap(self, other: Glyph) -> float:
        """The share of the narrower one's columns that the other has too."""
        return (min(self.right, other.right) - max(self.left, other.left)) / min(self.width, other.width)

    def absorb(self, other: Glyph) -> None:
        self.labels = self.labels + other.labels
        self.left, self.top = min(self.left, other.left), min(self.top, other.top)
        self.right, self.bottom = max(self.right, other.right), max(self.bottom, other.bottom)
        self.area += other.area


@dataclass
class Writing:
    """`darkness` is 1 in a full stroke, and `labels` numbers the strokes. `doubts` says what a person should see.

    `has_faint_point` is for a speck that is too fine for the pen, but stands where a point would. `left_out` has the
    strokes that were taken for dust.
    """

    darkness: np.ndarray
    labels: np.ndarray
    glyphs: list[Glyph] = field(default_factory=list)
    left_out: list[Glyph] = field(default_factory=list)
    height: float = 0.0
    stroke: float = 0.0
    doubts: set[str] = field(default_factory=set)
    has_faint_point: bool = False

    def mask(self, glyphs: list[Glyph]) -> np.ndarray:
        is_own = np.zeros(self.labels.max() + 1, np.uint8)
        is_own[[label for glyph in glyphs for label in glyph.labels]] = 1
        return is_own[self.labels]

    def only(self, glyphs: list[Glyph]) -> np.ndarray:
        """Their darkness, with their soft edges."""
        return self.darkness * cv2.dilate(self.mask(glyphs), np.ones((3, 3), np.uint8))

    def is_clear(self, point: Glyph) -> bool:
        """Too large for dust."""
        return not point.is_speck and point.area > self.stroke**2

    def split(self, glyph: Glyph) -> None:
        """In two, where the ink near its middle is thinnest."""
        mask = self.mask([glyph])
        columns = np.arange(glyph.left + glyph.width // 5, glyph.right - glyph.width // 5)
        cut = columns[np.argmin(mask[:, columns].sum(axis=0) + 0.3 * abs(columns - glyph.x))]
        halves = []
        for is_own in (np.arange(mask.shape[1]) < cut, np.arange(mask.shape[1]) >= cut):
            label, half = int(self.labels.max()) + 1, mask * is_own
            self.labels[half > 0] = label
            x, y, width, height = cv2.boundingRect(half)
            halves.append(Glyph([label], x, y, x + width, y + height, int(half.sum())))
        place = self.glyphs.index(glyph)
        self.glyphs[place : place + 1] = halves


def writing_in(ink: BoxInk) -> Writing:
    inside = ink.darkness[RIM + BAND : -RIM - BAND, RIM + BAND : -RIM - BAND]
    inked = inside[inside > ink.least]
    full = float(np.percentile(inked, 85)) if inked.size > 30 else 0.5
    mask = (ink.darkness > max(ink.least, 0.38 * full)).astype(np.uint8)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask)
    strokes = [Glyph([n], x, y, x + w, y + h, area) for n, (x, y, w, h, area) in enumerate(stats.tolist()) if n]
    writing = Writing(np.clip(ink.darkness / full, 0, 1), labels)
    strokes = [stroke for stroke in strokes if _is_in_box(stroke, writing)]
    if not ink.is_found:
        writing.doubts.add("no frame")
    if _has_faint_strokes(ink, mask, full):
        writing.doubts.add("faint")
    tallest = max((stroke.height for stroke in strokes), default=0)
    if tallest < _LEAST_HEIGHT:
        writing.doubts |= {"small" for stroke in strokes if not stroke.is_speck}
        return writing
    _sort(strokes, writing, tallest)
    if _has_trace_of_sign(writing, ink):
        writing.doubts.add("sign")
    if _is_faded(writing, ink):
        writing.doubts.add(FADED)
    if _is_struck_out(writing):
        writing.doubts.add("struck out")
    return writing


def _is_in_box(stroke: Glyph, writing: Writing) -> bool:
    """Also notes writing that spills over. The tail of a comma or a digit may cross the frame."""
    height, width = writing.labels.shape
    beyond = max(RIM - stroke.left, RIM - stroke.top, stroke.right - width + RIM, stroke.bottom - height + RIM)
    within = min(stroke.right - RIM, stroke.bottom - RIM, width - RIM - stroke.left, height - RIM - stroke.top)
    is_frame = beyond <= BAND and within <= BAND and min(stroke.width, stroke.height) <= 3
    if not stroke.is_speck and (beyond >= RIM - 2 or (within <= 2 and not is_frame)):
        writing.doubts.add("spills")
    return within > 2 and not is_frame


def _has_faint_strokes(ink: BoxInk, mask: np.ndarray, full: float) -> bool:
    """Such as a sign in light pencil, or a number half rubbed out."""
    faint = (ink.darkness > max(ink.least, 0.2 * full)) & (cv2.dilate(mask, np.ones((7, 7), np.uint8)) == 0)
    stats = cv2.connectedComponentsWithStats(
        faint[RIM + BAND : -RIM - BAND, RIM + BAND : -RIM - BAND].astype(np.uint8)
    )[2]
    return bool((stats[1:, cv2.CC_STAT_AREA] > 20).any())


def _sort(strokes: list[Glyph], writing: Writing, tallest: int) -> None:
    writing.height = float(np.median([one.height for one in strokes if one.height > 0.6 * tallest]))
    tall = [stroke for stroke in strokes if stroke.height >= 0.5 * writing.height]
    mask = writing.mask(tall)
    contours = cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]
    writing.stroke = 2 * float(mask.sum()) / sum(cv2.arcLength(contour, True) for contour in contours)
    line = _WritingLine(writing, [replace(one) for one in tall if one.height > 0.7 * writing.height])
    commas = [one for one in tall if line.is_comma(one)]
    for stroke in sorted((one for one in tall if one not in commas), key=lambda one: -one.area):
        if whole := next((one for one in line.characters if one.overlap(stroke) > 0.7), None):
            whole.absorb(stroke)
        else:
            line.characters.append(stroke)
    away = cv2.distanceTransform(1 - writing.mask(line.characters), cv2.DIST_L2, 3)
    small = [replace(one, kind="point") for one in commas]
    for stroke in sorted((one for one in strokes if one not in tall), key=lambda one: -one.area):
        if kind := line.kind_of(stroke, float(away[writing.labels == stroke.labels[0]].min())):
            small.append(replace(stroke, kind=kind))
    writing.glyphs = sorted([*line.characters, *line.without_dust(small)], key=lambda one: one.x)
    kept = {label for glyph in writing.glyphs for label in glyph.labels}
    writing.left_out = [one for one in strokes if one.labels[0] not in kept]
    if sum(len(one.labels) - 1 for one in line.characters) > _MOST_PIECES:
        writing.doubts.add("broken")


@dataclass
class _WritingLine:
    """Small strokes are judged by where they stand among the `full` ones, which are as tall as digits."""

    writing: Writing
    full: list[Glyph]
    characters: list[Glyph] = field(default_factory=list)

    def level(self, y: float, stroke: Glyph) -> float:
        """0 at the top of the digits nearby, and 1 at their foot."""
        others = sorted((one for one in self.full if one != stroke), key=lambda one: abs(one.x - stroke.x))
        top, bottom = np.median([(one.top, one.bottom) for one in others[:3] or self.full], axis=0)
        return float((y - top) / (bottom - top))

    def is_comma(self, stroke: Glyph) -> bool:
        """Some are as long as a digit, but they are thin and hang below the line."""
        is_thin = stroke.area < 1.5 * self.writing.stroke * np.hypot(stroke.width, stroke.height)
        is_between = min(one.x for one in self.full) < stroke.x < max(one.x for one in self.full)
        hangs = self.level(stroke.top, stroke) > 0.27 and self.level(stroke.bottom, stroke) > 1.1
        return bool(is_thin and stroke.width < 0.7 * stroke.height and is_between and hangs)

    def kind_of(self, stroke: Glyph, gap: float) -> GlyphKind | None:
        """None for dust, and for a piece of a character, which joins it. `gap` is to the nearest character."""
        height, doubts, at = self.writing.height, self.writing.doubts, self.level(stroke.y, stroke)
        host = max(self.characters, key=stroke.overlap)
        before = [one for one in self.characters if one.x <= stroke.x]
        is_between = 0 < len(before) < len(self.characters)
        is_flat = stroke.width > 1.5 * stroke.height and stroke.width > 0.14 * height
        is_low = 0.62 < at < 1.4 and (stroke.width < 0.45 * height or not is_flat)
        is_attached = gap < 3.5 and stroke.bottom <= host.bottom + 0.1 * height
        # A broad pen makes no point that is much finer than its line.
        is_fine = self.writing.stroke > _BROAD_PEN and stroke.area < 0.35 * self.writing.stroke**2
        if host.overlap(stroke) > 0.5 and -0.15 < at < 1.1 and (is_attached or not is_low):
            if gap < 0.25 * height or not stroke.is_speck:
                host.absorb(stroke)
        elif is_flat and (-0.3 if before else 0.15) < at < 0.85:
            return "dash"
        elif stroke.is_speck and (is_fine or (not is_between and (before or gap > 0.8 * height))):
            self.writing.has_faint_point |= is_between and 0.7 < at < 1.2 and host.overlap(stroke) <= 0
        elif stroke.height > 0.35 * height and stroke.width > 0.7 * stroke.height and -0.2 < at < 1.1:
            return "tall"
        elif is_low or (is_between and 0.35 < at < 1):
            return "point"
        elif is_between and at <= 0.35 and stroke.height > max(_DUST, stroke.width) and at > -0.2:
            return "point"  # The raised comma of Spanish handwriting.
        elif not stroke.is_speck:
            doubts.add("stray")
        elif not before and 0.25 < at < 0.8 and stroke.area > 0.4 * self.writing.stroke**2:
            doubts.add("sign")
        return None

    def without_dust(self, small: list[Glyph]) -> list[Glyph]:
        """Beside a clear point or dash, a speck is none."""
        first = min(one.x for one in self.characters)
        if any(one.kind == "dash" and one.x < first for one in small):
            self.writing.doubts.discard("sign")
        points = [one for one in small if one.kind == "point"]
        best = max(points, key=lambda one: (one.x > first, one.area), default=None)
        return [
            one
            for one in small
            if not (best and one.kind == "point" and one is not best and one.is_speck)
            or not (one.x < first or one.area < 0.4 * best.area or one.overlap(best) > -0.5)
        ]


def _is_faded(writing: Writing, ink: BoxInk) -> bool:
    """Fine strokes in pure black and white that hang together by single grains. Others may have gone altogether."""
    tall = [one for one in writing.glyphs if one.kind == "tall"]
    pieces = cv2.connectedComponents(writing.mask(tall) * (ink.darkness > 0.7))[0] - 1
    is_black_and_white = ink.noise < 0.003 and ink.darkness.max() > 0.9
    return is_black_and_white and writing.stroke < _BROAD_PEN and pieces - len(tall) > _MOST_PIECES


def _has_trace_of_sign(writing: Writing, ink: BoxInk) -> bool:
    """In black and white, a grain or two may be all that is left of a fine minus sign."""
    first, height = writing.glyphs[0], writing.height
    if first.kind != "tall" or writing.stroke > 1.1 * _BROAD_PEN:
        return False
    rows = np.s_[round(first.top + 0.25 * first.height) : round(first.top + 0.85 * first.height)]
    columns = np.s_[max(RIM + BAND, round(first.left - 1.1 * height)) : max(0, first.left - 3)]
    return bool((ink.darkness[rows, columns] > ink.least + 0.02).any())


def _is_struck_out(writing: Writing) -> bool:
    """No digit has a straight stroke that runs across for longer than the digit is tall."""
    wide = [one for one in writing.glyphs if one.kind == "tall" and one.width > 1.1 * writing.height]
    if not wide:
        return False
    length = round(1.25 * writing.height)
    lines = cv2.HoughLinesP(writing.mask(wide), 1, np.pi / 90, length * 2 // 3, minLineLength=length, maxLineGap=1)
    return lines is not None and any(abs(x1 - x0) > writing.height for x0, _, x1, _ in lines.reshape(-1, 4))
