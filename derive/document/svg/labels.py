"""draw.io's labels. It saves each as HTML, and beside that a plain line that it cuts short, or an image of it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement

from derive.errors import invalid
from derive.text.phrases import PLACEHOLDER, Words

_LEADING = 1.2
# In ems: the mean width of a letter, and the drop from the middle of a line to its baseline.
_LETTER, _DROP = 0.5, 0.33
_STYLES = {
    "b": ("font-weight", "bold"),
    "strong": ("font-weight", "bold"),
    "i": ("font-style", "italic"),
    "em": ("font-style", "italic"),
    "sub": ("baseline-shift", "sub"),
    "sup": ("baseline-shift", "super"),
}
_WORD = re.compile(r"\n|[^\S\n]+|(?:\{\{[^{}\n]*\}\}|\S)+")

_say = Words(__file__)
_Run = tuple[str, dict[str, str]]


def with_whole_label(fallback: Element, html: Element) -> Element:
    """A text element that says all that the HTML does, or else the fallback as it is."""
    runs = list(_runs(html, {}))
    wording = "".join(text for text, _ in runs)
    placeholder = PLACEHOLDER.search(wording)
    style = ";".join(element.get("style", "") for element in html.iter())
    box = {
        name: float(number) for name, number in re.findall(r"(?<![\w-])([a-z-]+): ?(-?\d+(?:\.\d+)?)px", style)[::-1]
    }
    if not {"width", "padding-top", "margin-left", "font-size"} <= box.keys() or box["font-size"] <= 0:
        if placeholder and placeholder[1] not in "".join(fallback.itertext()):
            raise invalid(_say("outlined", placeholder=placeholder[0][:60]))
        return fallback
    if fallback.tag != "text" and not placeholder:
        return fallback
    size = box["font-size"]
    lines = _lines(runs, box["width"] / size / _LETTER if "white-space: normal" in style and box["width"] > 1 else 1e9)
    across, down = _share(style, "justify-content"), _share(style, "align-items")
    text = Element("text", fallback.attrib if fallback.tag == "text" else _appearance(style, size))
    text.set("text-anchor", ("start", "middle", "end")[round(2 * across)])
    for index, line in enumerate(lines):
        y = box["padding-top"] + size * (_LEADING * (index + 0.5 - down * len(lines)) + _DROP)
        row = SubElement(text, "tspan", x=f"{box['margin-left'] + across * box['width']:g}", y=f"{y:g}")
        for word, attributes in line:
            SubElement(row, "tspan", attributes).text = word
    return text


def _runs(element: Element, attributes: dict[str, str]) -> Iterator[_Run]:
    tag = element.tag.rpartition("}")[2]
    if tag in ("script", "style"):
        return
    if tag in _STYLES:
        attributes = attributes | dict([_STYLES[tag]]) | ({"font-size": "75%"} if tag in ("sub", "sup") else {})
    edge = "\n" * (tag in ("br", "div", "p", "li", "tr"))
    yield edge + (element.text or "").replace("\n", " "), attributes
    for child in element:
        yield from _runs(child, attributes)
        yield (child.tail or "").replace("\n", " "), attributes
    yield edge, attributes


def _lines(runs: list[_Run], letters: float) -> list[list[_Run]]:
    lines: list[list[_Run]] = [[]]
    used = 0
    for word, attributes in ((word, attributes) for text, attributes in runs for word in _WORD.findall(text)):
        length = len(PLACEHOLDER.sub("000 mm", word))
        if word == "\n" or (used + length > letters and used and lines[-1][-1][0] == " "):
            lines.append([])
            used = 0
        if not word.isspace() or used:
            lines[-1].append((" " if word.isspace() else word, attributes))
            used += length
    return [line[:-1] if line[-1][0] == " " else line for line in lines if line]


def _share(style: str, name: str) -> float:
    found = re.search(rf"{name}: (?:unsafe )?(?:flex-)?(start|end)", style)
    return 0.5 if not found else float(found[1] == "end")


def _appearance(style: str, size: float) -> dict[str, str]:
    declared = dict(re.findall(r"(?<![\w-])(color|font-family|font-weight|font-style): ?([^;]+)", style)[::-1])
    return {"fill": declared.pop("color", "black"), "font-size": f"{size:g}", **declared}
