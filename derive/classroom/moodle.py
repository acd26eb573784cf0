"""A question bank as Moodle XML: a category for each exercise, and in it a cloze question for each variant."""

from __future__ import annotations

import base64
import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from html import escape
from itertools import chain, islice
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from derive.classroom.bank import Band, Box, Page, Pool, Variant, boxes, distinct, named, pages, say, unit_inlines
from derive.text.inline import Inlines
from derive.writers.html import inlines_html
from derive.writers.plain import plain_text, visible

LONGEST_NAME = 200
# Each slip of each variant is a problem solved again. In a larger pool that would take most of the export's time.
MOST_WITH_SLIPS = 100
_HEAVIEST = 1000
_GAP_ESCAPES = str.maketrans({"}": r"\}", "#": r"\#", "~": "&#126;", "\\": "&#92;"})


def to_moodle(title: str, pools: Iterable[Pool], language: str) -> bytes:
    quiz = Element("quiz")
    for pool in named(pools):
        category = SubElement(SubElement(quiz, "question", type="category"), "category")
        SubElement(category, "text").text = f"$course$/top/{_folder(title)}/{_folder(pool.name)}"
        rest = distinct(pool)
        first = list(islice(rest, MOST_WITH_SLIPS + 1))
        for variant in chain(first, rest):
            quiz.append(_question(variant, pool, language, with_slips=len(first) <= MOST_WITH_SLIPS))
    indent(quiz, " ")
    return tostring(quiz, encoding="utf-8", xml_declaration=True) + b"\n"


def _folder(name: str) -> str:
    """A slash is doubled, and kept from the ends, where it would run into the one that parts two names."""
    return visible(name)[:LONGEST_NAME].strip(" /").replace("/", "//") or "derive"


def _question(variant: Variant, pool: Pool, language: str, with_slips: bool) -> Element:
    asked, solution = pages(variant, language, "@@PLUGINFILE@@", listing=False)
    fields = boxes(variant, pool, language, with_slips)
    lines = [_without_gaps(asked.html)]
    for box, weight in zip(fields, _weights([box.points for box in fields]), strict=True):
        lines.append(f"<p>{_html(box.caption)}: {_gap(box, weight, language)} {_html(unit_inlines(box.unit))}</p>")
    if any(not box.offers for box in fields):
        advice = say("how_to_type", tolerance=pool.tolerance.stated(variant.solved.answers.values()))
        lines.append(f"<p><em>{_html(advice.inlines(language))}</em></p>")
    question = Element("question", type="cloze")
    SubElement(SubElement(question, "name"), "text").text = visible(f"{pool.name[:LONGEST_NAME]} {variant.id[:50]}")
    _field(question, "questiontext", Page("\n".join(lines), asked.images))
    _field(question, "generalfeedback", solution)
    SubElement(question, "penalty").text = "0.3333333"
    SubElement(question, "hidden").text = "0"
    return question


def _field(question: Element, tag: str, page: Page) -> None:
    """Each field has a file area of its own."""
    field = SubElement(question, tag, format="html")
    SubElement(field, "text").text = page.html
    for name, data in page.images.items():
        SubElement(field, "file", name=name, path="/", encoding="base64").text = base64.b64encode(data).decode()


def _html(content: Inlines) -> str:
    return _without_gaps(inlines_html(content, maths="tex"))


def _without_gaps(html: str) -> str:
    """An author's braces must not be taken for a gap."""
    return re.sub(r"\{(?=\d*:|#\d)", "&#123;", html)


def _weights(points: Sequence[float]) -> list[int]:
    """Moodle takes whole weights only: the points themselves if they are whole, or else numbers in their proportion."""
    if not any(points):
        return [1] * len(points)
    if all(math.isclose(each, round(each)) for each in points):
        return [round(each) for each in points]
    ratios = [Fraction(each / max(points)).limit_denominator(_HEAVIEST) for each in points]
    scale = min(math.lcm(*(ratio.denominator for ratio in ratios)), _HEAVIEST)
    return [max(round(ratio * scale), int(ratio > 0)) for ratio in ratios]


def _gap(box: Box, weight: int, language: str) -> str:
    """The first alternative that matches wins, so the right ones lead."""
    if box.offers:
        kind = "MULTICHOICE"
        alternatives = [
            f"{'=' if offer.right else '%0%'}{_in_gap(offer.content)}#{_in_gap(offer.feedback.inlines(language))}"
            for offer in box.offers
        ]
    else:
        kind = "NUMERICAL"
        alternatives = [f"={_band(band)}" for band in box.right or [Band(0, 360)]]
        alternatives += [f"%0%{_band(band)}#{_in_gap(text.inlines(language))}" for band, text in box.slips]
    return f"{{{weight}:{kind}:{'~'.join(alternatives)}}}"


def _band(band: Band) -> str:
    return f"{band.centre:.8g}:{band.margin:.8g}".replace("e+", "e")


def _in_gap(content: Inlines) -> str:
    """Plain text. Moodle decodes a gap's entities, so a word joiner keeps `<b` from becoming a tag."""
    text = re.sub(r"<(?=[^\s\d])", "<\u2060", plain_text(content))
    return escape(text, quote=False).translate(_GAP_ESCAPES)
