"""From the picture of a page to what it is and, if it is a sheet that was expected, what its boxes say."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from itertools import groupby

import cv2
import numpy as np

from derive.scanning.bubbles import read_bubbles
from derive.scanning.fields import BOX_HEIGHT, BUBBLE
from derive.scanning.geometry import AnswerBox, Rectangle, SheetCode, enclosing, grown, name_area
from derive.scanning.ink import box_ink, in_pixels
from derive.scanning.locating import Sighting, sight
from derive.scanning.numbers import UNREAD, NumberReading, read_number
from derive.scanning.strokes import FADED

# The odds that every character of a number is right, above which it is sure.
SURE = 0.99
# Where more than this share of a page's numbers have faded, any of them may have lost a sign.
_FADED_SHARE = 0.4
# In millimetres: a cut-out shows what is written round a box, and the unit or option after it.
_ROUND, _AFTER = 3.0, 12.5
_KEPT_SIDE = 1750


@dataclass(frozen=True)
class AnswerReading:
    """`text` is a cell of an answer table, with a question mark for writing that is no number."""

    text: str
    is_sure: bool


@dataclass(frozen=True)
class PageReading:
    """`picture` is the page as a JPEG, set straight if it could be. The cut-outs are PNG files."""

    sighting: Sighting
    digest: str
    picture: bytes = b""
    answers: Mapping[str, AnswerReading] = field(default_factory=dict)
    cut_outs: Mapping[str, bytes] = field(default_factory=dict)
    name: bytes = b""
    is_faded: bool = False


def read_page(picture: np.ndarray, paper: str, expected: Mapping[SheetCode, Sequence[AnswerBox]]) -> PageReading:
    # More threads would only spin on pictures of this size.
    cv2.setNumThreads(1)
    sighting, digest = sight(picture, paper), sha256(np.ascontiguousarray(picture).data).hexdigest()[:16]
    if sighting.code is None and not sighting.has_marks:
        return PageReading(sighting, digest)
    page = sighting.page
    if page is None or sighting.code is None or sighting.code not in expected:
        return PageReading(sighting, digest, _jpeg(picture))
    boxes = {name: list(own) for name, own in groupby(expected[sighting.code], lambda box: box.answer)}
    legible = {name: own for name, own in boxes.items() if own[0].field != "formula"}
    numbers = {box: read_number(box_ink(page, box)) for own in legible.values() for box in own if box.option is None}
    written = [number for number in numbers.values() if number.text]
    is_faded = sum(FADED in number.doubts for number in written) > _FADED_SHARE * len(written)
    answers = {
        name: _joined(own, [numbers[box] for box in own], is_faded)
        if own[0] in numbers
        else AnswerReading(*read_bubbles({str(box.option): box_ink(page, box) for box in own}))
        for name, own in legible.items()
    }
    # A formula is left for a person to type.
    answers = {name: answers.get(name, AnswerReading(UNREAD, False)) for name in boxes}
    cut_outs = {name: _cut_out(page, _surroundings(own)) for name, own in boxes.items()}
    name = _cut_out(page, grown(name_area(paper), 2))
    return PageReading(sighting, digest, _jpeg(page), answers, cut_outs, name, is_faded)


def _joined(boxes: Sequence[AnswerBox], numbers: Sequence[NumberReading], is_faded: bool) -> AnswerReading:
    is_sure = not is_faded and all(number.odds >= SURE and not number.doubts for number in numbers)
    texts = [number.text for number in numbers]
    while texts and not texts[-1]:
        texts.pop()
    separator = " @ " if boxes[0].field == "size" else "; "
    return AnswerReading(separator.join(text or UNREAD for text in texts), is_sure and all(texts))


def _surroundings(boxes: Sequence[AnswerBox]) -> Rectangle:
    x, y, width, height = grown(enclosing(box.box for box in boxes), _ROUND)
    if boxes[0].field == "formula":
        return x, y, width, height
    has_words = any(len(box.option or "") > 1 or box.field == "points" for box in boxes)
    # In large print the words grow with the boxes.
    scale = max(1.0, boxes[0].box[3] / (BUBBLE if boxes[0].option else BOX_HEIGHT))
    return x, y, width + _AFTER * scale * (2 if has_words else 1), height


def _cut_out(page: np.ndarray, rectangle: Rectangle) -> bytes:
    """With its paper made white, so that a dim photograph reads and prints as well as a scan."""
    x, y, width, height = in_pixels(rectangle)
    patch = page[max(0, y) : y + height, max(0, x) : x + width]
    paper = cv2.morphologyEx(cv2.medianBlur(patch, 5), cv2.MORPH_CLOSE, np.ones((71, 71), np.uint8))
    even = cv2.divide(patch, np.maximum(paper, 80), scale=270)
    return cv2.imencode(".png", even // 16 * 17, [cv2.IMWRITE_PNG_COMPRESSION, 4])[1].tobytes()


def _jpeg(picture: np.ndarray) -> bytes:
    if (factor := _KEPT_SIDE / max(picture.shape)) < 1:
        picture = cv2.resize(picture, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)
    return cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, 60])[1].tobytes()
