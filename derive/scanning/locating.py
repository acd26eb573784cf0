"""Finding an answer sheet in a picture: its code, and the marks by which it is set straight."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import cv2
import numpy as np
import zxingcpp

from derive.scanning.geometry import MARK_HOLE, MARK_SIDE, PAPER_MM, SheetCode, code_area, grown, mark_centres

# Of a page that has been set straight.
PIXELS_PER_MM = 8
_WORKING_SIDE = 1800
_MOST_MARKS = 9
# How far, in millimetres, a bent page may have a mark or the code from its place.
_SLACK = 6.0
_HOLE_SHARE = np.pi / 4 * (MARK_HOLE / MARK_SIDE) ** 2
_BLANK_SHARE = 0.0005


@dataclass(frozen=True)
class Sighting:
    """`page` is the sheet set straight, if both its code and its marks were found."""

    code: SheetCode | None = None
    page: np.ndarray | None = None
    has_marks: bool = False
    is_blank: bool = False
    # Sheets that lie beside it in the same picture.
    others: tuple[SheetCode, ...] = ()


def sight(picture: np.ndarray, paper: str) -> Sighting:
    if min(picture.shape) < 100:
        return Sighting()
    shrink = _WORKING_SIDE / max(picture.shape)
    small = _resized(picture, shrink)
    even = cv2.divide(cv2.GaussianBlur(small, (3, 3), 0), _lighting(small), scale=255)
    dark = (even < 150).astype(np.uint8)
    marks = (_marks(dark) + 0.5) / shrink - 0.5
    codes = _codes(picture, 1.0) or _codes(even, shrink)
    if not codes and len(marks) >= 4:
        codes = _codes_by_marks(picture, marks, paper)
    if not codes:
        is_blank = cv2.medianBlur((even < 200).astype(np.uint8), 3)[40:-40, 40:-40].sum() < _BLANK_SHARE * dark.size
        return Sighting(has_marks=len(marks) >= 3, is_blank=bool(is_blank))
    for code, corners in codes:
        if (to_page := _placement(marks, corners, paper)) is not None:
            others = tuple(other for other, _ in codes if other != code)
            return Sighting(code, _straightened(picture, to_page, paper), True, others=others)
    return Sighting(codes[0][0], others=tuple(code for code, _ in codes[1:]))


def _resized(picture: np.ndarray, factor: float) -> np.ndarray:
    return cv2.resize(
        picture, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA if factor < 1 else cv2.INTER_CUBIC
    )


def _lighting(picture: np.ndarray) -> np.ndarray:
    """How bright bare paper is at each place."""
    coarse = cv2.resize(picture, None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA)
    paper = cv2.morphologyEx(coarse, cv2.MORPH_CLOSE, np.ones((21, 21), np.uint8))
    return cv2.resize(paper, picture.shape[::-1])


def _codes(picture: np.ndarray, shrink: float) -> list[tuple[SheetCode, np.ndarray]]:
    """Each code, with its corners clockwise from its own top left."""
    codes = []
    for found in zxingcpp.read_barcodes(picture, formats=zxingcpp.BarcodeFormat.QRCode):
        if code := SheetCode.parse(found.text):
            at = found.position
            corners = [(point.x, point.y) for point in (at.top_left, at.top_right, at.bottom_right, at.bottom_left)]
            codes.append((code, np.array(corners) / shrink))
    return codes


def _codes_by_marks(picture: np.ndarray, marks: np.ndarray, paper: str) -> list[tuple[SheetCode, np.ndarray]]:
    """A code that is too small, slanted or blurred to be found may still be read where the marks say that it is."""
    x, y, side, _ = grown(code_area(paper), 4)
    zoom = 14
    places = np.array(mark_centres(paper))[[0, 3, 5, 2]]
    outer = max((_clockwise(np.array(four)) for four in combinations(marks, 4)), key=_area)
    for turn in range(4):
        to_code = _mapping(np.roll(outer, turn, axis=0), (places - (x, y)) * zoom)
        if np.linalg.cond(to_code) > 1e12:
            continue
        close = cv2.warpPerspective(picture, to_code, (round(side * zoom),) * 2, flags=cv2.INTER_CUBIC)
        soft = cv2.GaussianBlur(close, (0, 0), 2)
        for view in (close, soft, cv2.addWeighted(soft, 3, cv2.GaussianBlur(close, (0, 0), 6), -2, 0)):
            for code, corners in _codes(view, 1.0):
                return [(code, _mapped(corners, np.linalg.inv(to_code)))]
    return []


def _marks(dark: np.ndarray) -> np.ndarray:
    """The centres of what look most like solid squares with a round hole in the middle."""
    contours, tree = cv2.findContours(dark, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    found = []
    for hole, (*_, parent) in zip(contours, tree[0] if contours else (), strict=True):
        if parent < 0 or len(hole) < 8 or (inner := cv2.contourArea(hole)) < 20:
            continue
        outline = contours[parent]
        outer = cv2.contourArea(outline)
        if not (0.4 < inner / outer / _HOLE_SHARE < 1.7 and 200 < outer < 8000):
            continue
        _, (width, height), _ = cv2.minAreaRect(outline)
        centre = _centre(hole)
        off_centre = np.linalg.norm(centre - _centre(outline)) / outer**0.5
        hollow = 1 - outer / cv2.contourArea(cv2.convexHull(outline))
        if off_centre < 0.1 and hollow < 0.12 and max(width, height) < 2.2 * min(width, height):
            found.append((off_centre + hollow + 1 - outer / (width * height), centre))
    found.sort(key=lambda mark: mark[0])
    return np.array([centre for _, centre in found[:_MOST_MARKS]]).reshape(-1, 2)


def _centre(contour: np.ndarray) -> np.ndarray:
    moments = cv2.moments(contour)
    return np.array([moments["m10"], moments["m01"]]) / moments["m00"]


def _area(points: np.ndarray) -> float:
    return cv2.contourArea(points.astype(np.float32))


def _clockwise(points: np.ndarray) -> np.ndarray:
    across, down = (points - points.mean(axis=0)).T
    return points[np.argsort(np.arctan2(down, across))]


def _mapping(points: np.ndarray, places: np.ndarray) -> np.ndarray:
    return cv2.getPerspectiveTransform(points.astype(np.float32), places.astype(np.float32))


def _mapped(points: np.ndarray, mapping: np.ndarray) -> np.ndarray:
    return cv2.perspectiveTransform(points[None].astype(np.float64), mapping)[0]


def _guesses(marks: np.ndarray, places: np.ndarray) -> Iterator[np.ndarray]:
    """Every way to take four of the marks for two on the left and two on the right."""
    sides = list(product(combinations((0, 1, 2), 2), combinations((3, 4, 5), 2)))
    for four in combinations(marks, 4):
        points = _clockwise(np.array(four))
        for turn in range(4):
            turned = np.roll(points, turn, axis=0)
            for (top_left, bottom_left), (top_right, bottom_right) in sides:
                yield _mapping(turned, places[[top_left, top_right, bottom_right, bottom_left]])


def _placement(marks: np.ndarray, corners: np.ndarray, paper: str) -> np.ndarray | None:
    """From the picture's pixels to the page's millimetres: the guess that puts the code and the most marks right."""
    places = np.array(mark_centres(paper))
    x, y, side, _ = code_area(paper)
    code = np.array([(x, y), (x + side, y), (x + side, y + side), (x, y + side)])
    best: tuple[tuple[int, float], np.ndarray, np.ndarray] | None = None
    for guess in _guesses(marks, places):
        if not (miss := np.abs(_mapped(corners, guess) - code).max()) < _SLACK:
            continue
        distances = np.linalg.norm(_mapped(marks, guess)[:, None] - places, axis=2)
        seen = distances.min(axis=0) < _SLACK
        score = (int(seen.sum()), -miss)
        if score[0] >= 4 and (best is None or score > best[0]):
            best = (score, marks[distances.argmin(axis=0)[seen]], places[seen])
    if best is None:
        return None
    return cv2.findHomography(np.vstack([best[1], corners.mean(axis=0)]), np.vstack([best[2], code.mean(axis=0)]))[0]


def _straightened(picture: np.ndarray, to_page: np.ndarray, paper: str) -> np.ndarray:
    width, height = PAPER_MM[paper]
    steps = _mapped(np.add([(0, 0), (1, 0), (0, 1)], (width / 2, height / 2)), np.linalg.inv(to_page))
    fineness = np.linalg.norm(steps[1:] - steps[0], axis=1).min() / PIXELS_PER_MM
    if fineness > 1.3:
        picture = cv2.GaussianBlur(picture, (0, 0), 0.4 * fineness)
    to_pixels = np.array([(PIXELS_PER_MM, 0, -0.5), (0, PIXELS_PER_MM, -0.5), (0, 0, 1)]) @ to_page
    size = (round(width * PIXELS_PER_MM), round(height * PIXELS_PER_MM))
    return cv2.warpPerspective(picture, to_pixels, size, flags=cv2.INTER_LINEAR, borderValue=255)
