"""What the printer and the reader of a sheet agree on. Lengths are millimetres from the top left of the page."""

from __future__ import annotations

import json
import re
from base64 import b32encode
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

Rectangle = tuple[float, float, float, float]  # x, y, width, height

PAPER_MM = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
# A registration mark is a black square with a round hole.
MARK_SIDE = 6.0
MARK_HOLE = 3.0
_MARK_INSET = 11.0
MARGIN = 17.0
CODE_SIDE = 22.0
HEAD_BOTTOM = 40.0
# Nothing is printed this near a box or a bubble, so any ink there is the student's.
CLEARANCE = 2.4
FRAME_WIDTH = 0.3

_LONGEST_ID = 20
_CODE = re.compile(r"DERIVE1 (\w+) (\w+) (\d{1,3}) (.+)")


@dataclass(frozen=True)
class AnswerBox:
    """A place to write, or with an `option`, a bubble.

    `field` is "size", "angle", "points", "formula" or a place in a list.
    """

    answer: str
    box: Rectangle
    field: str | int | None = None
    option: str | None = None


def mark_centres(paper: str) -> list[tuple[float, float]]:
    """Three down the left side, then three down the right. The middle ones stand in for a stapled or torn corner."""
    width, height = PAPER_MM[paper]
    return [(x, y) for x in (_MARK_INSET, width - _MARK_INSET) for y in (_MARK_INSET, height / 2, height - _MARK_INSET)]


def code_area(paper: str) -> Rectangle:
    return PAPER_MM[paper][0] - MARGIN - 2 - CODE_SIDE, 14.0, CODE_SIDE, CODE_SIDE


def name_area(paper: str) -> Rectangle:
    return MARGIN, 24.0, code_area(paper)[0] - 5 - MARGIN, 12.0


def enclosing(rectangles: Iterable[Rectangle]) -> Rectangle:
    lefts, tops, rights, bottoms = zip(*((x, y, x + w, y + h) for x, y, w, h in rectangles), strict=True)
    return min(lefts), min(tops), max(rights) - min(lefts), max(bottoms) - min(tops)


def grown(rectangle: Rectangle, by: float) -> Rectangle:
    x, y, width, height = rectangle
    return x - by, y - by, width + 2 * by, height + 2 * by


def fingerprint(data: Any) -> str:
    """Six letters and digits that stand for plain data."""
    return b32encode(sha256(json.dumps(data, sort_keys=True).encode()).digest())[:6].decode()


@dataclass(frozen=True)
class SheetCode:
    """What a page's QR code says. `printing` changes with the student's questions, and with the page's boxes."""

    exam: str
    printing: str
    page: int
    student: str

    @classmethod
    def of(cls, exam: str, id: str, questions: str, page: int, boxes: Sequence[AnswerBox]) -> SheetCode:
        places = [(box.answer, box.field, box.option, [round(10 * length) for length in box.box]) for box in boxes]
        return cls(exam, fingerprint([questions, places]), page, coded_id(id))

    @classmethod
    def parse(cls, text: str) -> SheetCode | None:
        match = _CODE.fullmatch(text)
        return cls(match[1], match[2], int(match[3]), match[4]) if match and text.isprintable() else None

    @property
    def text(self) -> str:
        return f"DERIVE1 {self.exam} {self.printing} {self.page} {self.student}"


def coded_id(id: str) -> str:
    """The ID itself, unless it would make the code too fine to photograph."""
    is_plain = len(id) <= _LONGEST_ID and id.isascii() and id.isprintable()
    return id if is_plain else f"*{fingerprint(id)}{fingerprint([id])}"
