"""An SVG file's XML, with nothing fetched and nothing multiplied."""

from __future__ import annotations

from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml.common import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from derive.document.svg.vocabulary import SVG
from derive.errors import Refusal, invalid
from derive.text.phrases import Words

MAX_ELEMENTS = 100_000
MAX_DEPTH = 100
_MAX_GROWTH = 5_000_000

_say = Words(__file__)


def read_svg(data: bytes) -> Element:
    """The tree, in which SVG's own elements have bare names. An element's last comment is its attribute `comment`."""
    parser = DefusedXMLParser(target=_SvgTreeBuilder())
    declarations = _Declarations(data)
    expat: Any = parser.parser
    expat.EntityDeclHandler = declarations.entity
    expat.AttlistDeclHandler = declarations.attribute
    try:
        parser.feed(data)
        root = parser.close()
    except Refusal:
        raise
    except DefusedXmlException:
        raise invalid(_say("entities")) from None
    except ParseError as error:
        raise invalid(_say("not_xml", line=error.position[0])) from None
    except (LookupError, ValueError):
        raise invalid(_say("encoding")) from None
    if root.tag != "svg":
        raise invalid(_say("not_svg"))
    return root


class _Declarations:
    """Illustrator names its namespaces and styles with entities. Only such plain, short ones are let through."""

    def __init__(self, data: bytes) -> None:
        self.references, self.elements = data.count(b"&"), data.count(b"<")

    def entity(self, name: str, is_parameter: bool, value: str | None, *source: str | None) -> None:
        if is_parameter or value is None or set(value) & set("&<") or len(value) * self.references > _MAX_GROWTH:
            raise invalid(_say("entities"))

    def attribute(self, element: str, name: str, kind: str, default: str | None, required: bool) -> None:
        if default and not (name == "xmlns:xlink" and len(default) * self.elements < _MAX_GROWTH):
            raise invalid(_say("entities"))


class _SvgTreeBuilder(TreeBuilder):
    def __init__(self) -> None:
        super().__init__()
        self.open: list[Element] = []
        self.count = 0

    def start(self, tag: Any, attributes: dict[Any, Any], /) -> Element:
        self.count += 1
        if self.count > MAX_ELEMENTS or len(self.open) == MAX_DEPTH:
            raise too_intricate()
        self.open.append(super().start(tag.removeprefix(f"{{{SVG}}}"), attributes))
        return self.open[-1]

    def end(self, tag: str, /) -> Element:
        return super().end(self.open.pop().tag)

    def comment(self, text: str | None, /) -> Any:
        if self.open and text:
            self.open[-1].set("comment", text)

    def pi(self, target: str, text: str | None = None, /) -> Any:
        if target == "xml-stylesheet":
            raise invalid(_say("reference", address=(text or "")[:80]))


def too_intricate() -> Refusal:
    return invalid(_say("too_intricate", elements=MAX_ELEMENTS, depth=MAX_DEPTH))
