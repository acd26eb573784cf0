"""Text as Moodle needs it: the gaps of a cloze question, and HTML that its filters leave alone."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from html import escape

from derive.classroom.quizzes.bank_boxes import NumberRange, OnlineBox, OnlineOption
from derive.document.tree import Paragraph
from derive.solution.texts import one_line
from derive.text.inline import Emphasis, Inlines, Math, Strong
from derive.writers.plain import plain_text

_HEAVIEST = 1000
_JOINER = "\u2060"
_GAP_ESCAPES = str.maketrans({"}": r"\}", "#": r"\#", "~": "&#126;", "\\": "&#92;"})
# What the emoticon filter turns into icons, as Moodle is installed.
_EMOTICON = re.compile(
    r"\((?:[hny ]|grr|heart|martin)\)|:-?[()]|:-[D/PpIX]|:o\)|[;B^8]-\)|[V8|]-\.|8-[o\[]|P-\||xx-P|\}-\]"
)
_TAG_MATHS_OR_EMOTICON = re.compile(rf"(<[^>]*>)|\\\(.*?\\\)|\\\[.*?\\\]|{_EMOTICON.pattern}", re.DOTALL)


def shielded(html: str) -> str:
    """An author's braces must not be taken for a gap, nor the part "(h)" or the function y(n) for an emoticon."""

    def spared(found: re.Match[str]) -> str:
        if not _EMOTICON.search(found[0]):
            return found[0]
        return _parted(found[0]) if found[1] else f'<span class="nolink">{found[0]}</span>'

    html = _TAG_MATHS_OR_EMOTICON.sub(spared, html) if _EMOTICON.search(html) else html
    return re.sub(r"\{(?=\d*:|#\d)", "&#123;", html)


def _parted(text: str) -> str:
    """For where no element can stand round an emoticon."""
    while found := _EMOTICON.search(text):
        text = f"{text[: found.start() + 1]}{_JOINER}{text[found.start() + 1 :]}"
    return text


def weights(points: Sequence[float]) -> list[int]:
    """Moodle takes whole weights only: the points themselves if they are whole, or else numbers in their proportion."""
    if not any(points):
        return [1] * len(points)
    if all(math.isclose(each, round(each)) for each in points):
        return [round(each) for each in points]
    ratios = [Fraction(each / max(points)).limit_denominator(_HEAVIEST) for each in points]
    scale = min(math.lcm(*(ratio.denominator for ratio in ratios)), _HEAVIEST)
    return [max(round(ratio * scale), int(ratio > 0)) for ratio in ratios]


def gap(box: OnlineBox, weight: int, language: str) -> str:
    """The first alternative that matches wins, so the right ones lead."""
    if box.offers:
        kind = "MULTICHOICE_V" if box.is_written and holds_options(box) else "MULTICHOICE"
        alternatives = [
            f"{'=' if offer.right else '%0%'}{_in_gap(_label(offer, box))}#{_in_gap(one_line(offer.feedback))}"
            for offer in box.offers
        ]
    else:
        kind = "NUMERICAL"
        alternatives = [f"={_band(band)}" for band in box.right or [NumberRange(0, 360)]]
        alternatives += [f"%0%{_band(band)}#{_in_gap(text.inlines(language))}" for band, text in box.slips]
    return f"{{{weight}:{kind}:{'~'.join(alternatives)}}}"


def holds_options(box: OnlineBox) -> bool:
    """Whether a gap can show written options: it has no room for maths, pictures or paragraphs."""
    return all(
        len(offer.content) == 1 and isinstance(block, Paragraph) and not _has_maths(block.content)
        for offer in box.offers
        for block in offer.content[:1]
    )


def _has_maths(content: Inlines) -> bool:
    return any(
        _has_maths(item.content) if isinstance(item, (Strong, Emphasis)) else isinstance(item, Math) for item in content
    )


def _label(offer: OnlineOption, box: OnlineBox) -> Inlines:
    if not offer.letter:
        return one_line(offer.content)
    return (f"{offer.letter}) ", *one_line(offer.content)) if holds_options(box) else (offer.letter,)


def _band(band: NumberRange) -> str:
    return f"{band.centre:.8g}:{band.margin:.8g}".replace("e+", "e")


def _in_gap(content: Inlines) -> str:
    """Plain text. Moodle decodes a gap's entities, so a word joiner keeps `<b` from becoming a tag."""
    text = _parted(re.sub(r"(<(?=[^\s\d])|&(?=[\w#])|\\(?=[(\[])|\$(?=\$))", rf"\1{_JOINER}", plain_text(content)))
    return escape(text + _JOINER * text.endswith(("&", "\\")), quote=False).translate(_GAP_ESCAPES)
