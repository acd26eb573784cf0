"""A handwritten number. One model reads the line, another each character, and the shapes of the ink must agree."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from derive.scanning.digits import CLASSES, digit_odds
from derive.scanning.ink import BoxInk
from derive.scanning.points import is_dust, may_be_false
from derive.scanning.recogniser import LineOdds, recognise
from derive.scanning.strokes import Glyph, Writing, writing_in

_NUMBER = re.compile(r"(?P<digits>[-+]?(?:\d+(?:\.\d+)?|\.\d+))(?:(?:e|x10)(?P<exponent>[-+]?\d{1,2}))?")
_SIGNS = {"point": ".", "dash": "-"}
_CHARACTERS = "0123456789ex+"
_LONGEST = 16
# Neither model's probability for a character is taken for less than this, however sure it is of another.
_LEAST_IN_LINE, _LEAST_ALONE = 1e-5, 1e-4
# A whole number is in doubt if the line has a point with more than this probability.
_HINT = 0.1
# As a share of the digits' height.
_SHORTEST_MINUS = 0.18
UNREAD = "?"


@dataclass(frozen=True)
class NumberReading:
    """`text` is empty for an empty box. `doubts` are reasons to show the box to a person whatever the `odds`."""

    text: str
    odds: float
    doubts: frozenset[str]


def read_number(ink: BoxInk) -> NumberReading:
    writing = writing_in(ink)
    if not writing.glyphs or len(writing.glyphs) > _LONGEST:
        is_empty = not writing.glyphs and not writing.doubts & {"small", "spills"}
        return NumberReading("" if is_empty else UNREAD, float(is_empty), frozenset(writing.doubts))
    line = recognise(_line(writing))
    seen = line.likeliest
    _reconcile(writing, seen)
    tall = [glyph for glyph in writing.glyphs if glyph.kind == "tall"]
    characters, odds = _characters(line.without(".-"), [writing.only([glyph]) for glyph in tall])
    text = _with_signs(characters, seen, writing)
    if len(_bare(seen)) != len(tall) and odds < 0.5:
        text = seen
    if not (match := _NUMBER.fullmatch(text.removesuffix("."))):
        return NumberReading((text.strip(".-") and text) or UNREAD, 0.0, frozenset(writing.doubts))
    if "x" not in text and _has_power(_bare(text), tall):
        writing.doubts.add("power")
    if writing.glyphs[0].kind == "tall" and _hides_minus(writing.glyphs[0], writing):
        writing.doubts.add("sign")
    if _is_point_in_doubt(text, line.chance_of("."), characters, writing):
        writing.doubts.add("point")
    text = match["digits"].removeprefix("+") + (f"e{match['exponent']}" if match["exponent"] else "")
    return NumberReading(text, odds, frozenset(writing.doubts))


def _bare(text: str) -> str:
    return re.sub("[.-]", "", text)


def _line(writing: Writing) -> np.ndarray:
    """A long comma would be read as a 1, so it is drawn as a point."""
    commas = [glyph for glyph in writing.glyphs if glyph.kind == "point" and glyph.height > 0.4 * writing.height]
    line = writing.only([glyph for glyph in writing.glyphs if glyph not in commas])
    for comma in commas:
        cv2.circle(line, (round(comma.x), round(comma.y)), round(0.08 * writing.height), 1.0, -1)
    x, y, width, height = cv2.boundingRect((line > 0).astype(np.uint8))
    return np.pad(line[y : y + height, x : x + width], round(0.3 * writing.height))


def _reconcile(writing: Writing, seen: str) -> None:
    """Where the line has other characters than there are shapes, part those that touch and join those in pieces."""
    _join_loose_strokes(writing, seen)
    for _ in range(2):
        tall = [glyph for glyph in writing.glyphs if glyph.kind == "tall"]
        surplus = len(tall) - len(_bare(seen))
        widest = max(tall, key=lambda glyph: glyph.width)
        if surplus < 0 and widest.width > 0.75 * writing.height:
            writing.split(widest)
        elif surplus > 0 and len(tall) > 1:
            lowest = max(tall, key=lambda glyph: glyph.top)
            first, second = max(pairwise(tall), key=lambda pair: pair[0].right - pair[1].left)
            is_comma = all(lowest.y > glyph.y + 0.15 * writing.height for glyph in tall if glyph is not lowest)
            if "." in seen and is_comma and all(glyph.kind != "point" for glyph in writing.glyphs):
                lowest.kind = "point"
            elif second.left - first.right < 3 and second.right - first.left < writing.height:
                first.absorb(second)
                writing.glyphs.remove(second)


def _join_loose_strokes(writing: Writing, seen: str) -> None:
    """A dash or point that the line does not have, and that all but touches a digit, is a piece of that digit."""
    tall = [glyph for glyph in writing.glyphs if glyph.kind == "tall"]
    signs = [glyph for glyph in writing.glyphs if glyph.kind != "tall" and glyph.x > tall[0].left]
    for sign in signs:
        place, host = sum(glyph.x < sign.x for glyph in tall), max(tall, key=sign.overlap)
        is_spare = not re.search("[ex]", seen) if sign.kind == "dash" else "." in seen and len(signs) > 1
        if sign.kind == "dash" and _bare(seen)[:place].endswith("5") and sign.y < tall[place - 1].y:
            host = tall[place - 1]  # Its roof.
        elif host.overlap(sign) <= 0:
            continue
        if is_spare and (place, _SIGNS[sign.kind]) not in _signs_in(seen):
            host.absorb(sign)
            writing.glyphs.remove(sign)


def _characters(line: LineOdds, pictures: list[np.ndarray]) -> tuple[str, float]:
    """The likeliest character for each picture, by both models, and the odds that all of them are right."""
    alone = digit_odds(pictures)[:, [CLASSES.index(one if one in CLASSES else "?") for one in _CHARACTERS]]
    text = line.likeliest
    if len(text) != len(pictures):
        text = "".join(_CHARACTERS[index] for index in alone.argmax(axis=1))
    odds = 1.0
    for place, own in enumerate(alone):
        in_line = line.probabilities([text[:place] + one + text[place + 1 :] for one in _CHARACTERS])
        # On handwriting the line's model is far surer than it is right, and the root makes up for that.
        both = np.sqrt(in_line / max(in_line.sum(), 1e-30) + _LEAST_IN_LINE) * (own + _LEAST_ALONE)
        # A shape that is no digit at all leaves the line's word for it unconfirmed.
        odds *= both.max() / (both.sum() + 0.02 * own[-1] * (both.argmax() < len(CLASSES) - 1))
        text = text[:place] + _CHARACTERS[both.argmax()] + text[place + 1 :]
    # Letters, or more or fewer characters than there are shapes, leave little to any reading of this length.
    support = max(line.probabilities([text, *([line.likeliest] if len(line.likeliest) == len(text) else [])]))
    return text, float(odds * min(1.0, support / 0.05))


def _signs_in(text: str) -> list[tuple[int, str]]:
    """Each point and dash, after so many other characters."""
    return [(len(_bare(text[:place])), sign) for place, sign in enumerate(text) if sign in ".-"]


def _with_signs(characters: str, seen: str, writing: Writing) -> str:
    """With the dashes that the shapes show, and the point on which they and the line agree."""
    shown = _signs_in("".join(_SIGNS.get(glyph.kind, "0") for glyph in writing.glyphs))
    shapes = list(zip(shown, (glyph for glyph in writing.glyphs if glyph.kind != "tall"), strict=True))
    dashes, read_dashes = ({one for one in signs if one[1] == "-"} for signs in (shown, _signs_in(seen)))
    if not read_dashes <= dashes:
        writing.doubts.add("sign")
    points = {one for one in _signs_in(seen) if one[1] == "." and one[0] < len(characters)}
    has_point = bool(points & set(shown))
    for sign, glyph in shapes:
        if glyph.kind != "point" or sign in points:
            continue
        if not points and (writing.is_clear(glyph) or characters[: sign[0]] == "0"):
            points.add(sign)
        elif writing.is_clear(glyph) or not (has_point or is_dust(glyph, writing)):
            writing.doubts.add("point")
    for place, mark in sorted(points | (dashes if read_dashes <= dashes else read_dashes), reverse=True):
        characters = characters[:place] + mark + characters[place:]
    return characters


def _is_point_in_doubt(text: str, chance: float, characters: str, writing: Writing) -> bool:
    """One may have been missed, or a digit or a piece of one taken for it. `chance` is that the line has a point."""
    tall = [glyph for glyph in writing.glyphs if glyph.kind == "tall"]
    if re.match(r"-?0\d", text) or text.endswith("."):
        return True
    if "." not in text:
        return chance > _HINT or writing.has_faint_point or _hides_comma(characters, tall, writing)
    points = [glyph for glyph in writing.glyphs if glyph.kind == "point"]
    # A 7 or a 9 may hang below the line, as a comma does.
    if any(point.height > 0.8 * writing.height and point.width > 0.55 * writing.height for point in points):
        return True
    # After a lone 0 there must be a point, however poor.
    return not re.match(r"-?0\.", text) and (chance < 0.5 or any(may_be_false(point, writing) for point in points))


def _hides_comma(characters: str, tall: list[Glyph], writing: Writing) -> bool:
    """A digit with a round foot is lowest in its middle, unless a comma hangs out from its side."""
    for character, glyph in zip(characters, tall, strict=True):
        mask = writing.mask([glyph])[glyph.top : glyph.bottom, glyph.left : glyph.right]
        for side in [mask] * (glyph is not tall[0]) + [mask[:, ::-1]] * (glyph is not tall[-1]):
            out = int(side[: glyph.height * 2 // 3].any(axis=0).argmax())
            feet = (side * np.arange(glyph.height)[:, None]).max(axis=0)
            hangs = out > 0.12 * writing.height and feet[:out].max() - feet[out:].max() > 0.06 * writing.height
            if hangs and character in "03568":
                return True
    return False


def _hides_minus(first: Glyph, writing: Writing) -> bool:
    """A level stroke, half way up and with nothing above or below it, leads into the first digit."""
    mask = writing.mask([first])[first.top : first.bottom, first.left : first.right]
    lead = mask[:, : max(2, round(_SHORTEST_MINUS * writing.height))]
    rows = np.flatnonzero(lead.any(axis=1))
    is_level = rows[-1] - rows[0] < 1.3 * writing.stroke + 0.3 * lead.shape[1]
    return bool(is_level and 0.3 < rows.mean() / first.height < 0.7)


def _has_power(characters: str, tall: list[Glyph]) -> bool:
    """As in 10³, which must not be taken for 103."""
    return any(
        after.bottom < before.top + 0.68 * before.height
        for place, (before, after) in enumerate(pairwise(tall), 1)
        if characters[:place].endswith("10") or (after is tall[-1] and after.top < before.top)
    )
