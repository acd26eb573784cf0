"""The placeholders in a clean SVG's text elements. An editor may split one over several spans."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import accumulate
from xml.etree.ElementTree import Element, tostring

from derive.document.svg.reading import read_svg
from derive.document.svg.runs import runs_of
from derive.document.svg.vocabulary import SVG, XLINK, XML
from derive.errors import invalid
from derive.text.inline import Inlines
from derive.text.phrases import PLACEHOLDER, Words

_say = Words(__file__)
_NOT_XML = re.compile("[\0-\x1f\ud800-\udfff\ufffe\uffff]")
_PREFIXED = {f"{{{XLINK}}}href": "xlink:href", f"{{{XML}}}space": "xml:space"}


def check_placeholders(root: Element) -> None:
    """Half a placeholder would go to the printer as it stands."""
    for text in root.iter("text"):
        wording = "".join(text.itertext())
        if "{{" in PLACEHOLDER.sub("", wording):
            raise invalid(_say("broken_placeholder", text=" ".join(wording.split())[:60]))


@lru_cache(maxsize=64)
def names_in(data: bytes) -> tuple[str, ...]:
    texts = read_svg(data).iter("text") if b"{" in data else ()
    return tuple(dict.fromkeys(name for text in texts for name in PLACEHOLDER.findall("".join(text.itertext()))))


def filled_svg(data: bytes, text_of: Callable[[str], str | Inlines]) -> bytes:
    """Maths is set with italics, subscripts and superscripts."""
    root, spans = read_svg(data), []

    def stand_in(name: str) -> str:
        """Spans are put in once the tree is text, in place of characters that no XML holds."""
        if isinstance(content := text_of(name), str):
            return _NOT_XML.sub(" ", content)
        spans.append("".join(_span(text, style) for text, style in runs_of(content)))
        return f"\ufffe{len(spans) - 1}\uffff"

    for text in root.iter("text"):
        _fill(text, stand_in)
    for element in root.iter():
        element.attrib = {_PREFIXED.get(name, name): value for name, value in element.items()}
    root.attrib |= {"xmlns": SVG, "xmlns:xlink": XLINK}
    written = tostring(root, encoding="unicode")
    return re.sub("\ufffe([0-9]+)\uffff", lambda found: spans[int(found[1])], written).encode()


def _span(text: str, style: dict[str, str]) -> str:
    span = Element("tspan", style)
    span.text = _NOT_XML.sub(" ", text)
    return tostring(span, encoding="unicode")


def _fill(text: Element, text_of: Callable[[str], str]) -> None:
    """Each value goes where its placeholder starts, and takes that span's style."""
    places = list(_places(text))
    pieces = [getattr(element, side) or "" for element, side in places]
    characters = list("".join(pieces))
    found = list(PLACEHOLDER.finditer("".join(pieces)))
    if not found:
        return
    for match in found:
        characters[match.start() : match.end()] = [text_of(match[1])] + [""] * (len(match[0]) - 1)
    starts = {match.start() for match in found}
    baseline, flowing = None, False
    for (element, side), piece, end in zip(places, pieces, accumulate(map(len, pieces)), strict=True):
        setattr(element, side, "".join(characters[end - len(piece) : end]))
        if side == "text":
            same_line = element.get("y", baseline) == baseline and not (
                "x" in element.attrib and "dy" in element.attrib
            )
            baseline, flowing = element.get("y", baseline), flowing and same_line
            _let_flow(element, flowing)
        flowing = flowing or not starts.isdisjoint(range(end - len(piece), end))


def _places(element: Element) -> Iterator[tuple[Element, str]]:
    yield element, "text"
    for child in element:
        yield from _places(child)
        yield child, "tail"


def _let_flow(span: Element, follows_value: bool) -> None:
    """Editors fix where spans and letters stand. A value has another length, so what follows it must move along."""
    span.attrib.pop("textLength", None)
    for axis in ("x", "y"):
        positions = span.attrib.pop(axis, "").replace(",", " ").split()
        if positions and not follows_value:
            span.set(axis, positions[0])
