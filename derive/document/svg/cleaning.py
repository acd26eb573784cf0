"""An SVG copied through an allow-list. What would change the drawing if it were dropped is refused instead."""

from __future__ import annotations

import re
from base64 import b64decode, b64encode
from urllib.parse import unquote_to_bytes
from xml.etree.ElementTree import Element, tostring

from derive.document.picture_size import MILLIMETRES
from derive.document.rasters import is_raster, raster_from
from derive.document.svg.labels import with_whole_label
from derive.document.svg.placeholders import check_placeholders
from derive.document.svg.reading import MAX_DEPTH, MAX_ELEMENTS, read_svg, too_intricate
from derive.document.svg.styles import safe_sheet, safe_value
from derive.document.svg.vocabulary import ATTRIBUTES, ELEMENTS, SVG, TEXTS, UNPRINTED, XLINK, XML
from derive.document.tree import Image
from derive.errors import invalid
from derive.text.phrases import PLACEHOLDER, Words

MAX_EMBEDDED = 200
_SIDES_MM = (0.1, 100_000)

_say = Words(__file__)
_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_LENGTH = re.compile(rf"({_NUMBER}) ?(mm|cm|in|pt|pc|px|)")
_DATA = re.compile(r"data:([^,]*),(.*)", re.DOTALL)
_REFERENCE = re.compile(r"""(?:^|url\(["' ]*)#([^"') ]+)""")
_REFERRING = ("use", "textPath", "pattern", "linearGradient", "radialGradient", "filter", "image", "feImage")


def svg_from(data: bytes, embedded: bool = False) -> Image:
    source = read_svg(data)
    root = _SvgCleaner(embedded).copy(source)
    check_placeholders(root)
    _Expansion(root).size(root, 0)
    width, height = _sized(root)
    root.attrib = dict(sorted(root.items())) | {"xmlns": SVG, "xmlns:xlink": XLINK}
    return Image(tostring(root, encoding="unicode").encode(), "svg", width, height)


class _SvgCleaner:
    def __init__(self, embedded: bool) -> None:
        self.embedded = embedded
        self.pictures: dict[str, str] = {}

    def copy(self, source: Element, in_text: bool = False) -> Element:
        tag = {"a": "tspan" if in_text else "g", "switch": "g"}.get(source.tag, source.tag)
        if tag not in ELEMENTS:
            raise invalid(_say("flowed_text" if tag in ("flowRoot", "foreignObject") else "unknown", name=tag[:40]))
        _check_not_outlined(source)
        element = Element(tag, self.attributes(source))
        if tag == "style":
            element.text = safe_sheet("".join(source.itertext()))
            return element
        in_text = tag in TEXTS
        element.text = source.text if in_text else None
        for child in _chosen(source) if source.tag == "switch" else source:
            if not _is_unprinted(child):
                element.append(self.copy(child, in_text))
            if in_text and child.tail and len(element):
                element[-1].tail = (element[-1].tail or "") + child.tail
            elif in_text and child.tail:
                element.text = (element.text or "") + child.tail
        return element

    def attributes(self, source: Element) -> dict[str, str]:
        kept = {
            name: value if name in ("id", "class") else safe_value(value)
            for name, value in source.items()
            if name in ATTRIBUTES
        }
        if space := source.get(f"{{{XML}}}space"):
            kept["xml:space"] = "preserve" if space == "preserve" else "default"
        address = source.get("href", source.get(f"{{{XLINK}}}href", "")).strip()
        if address and source.tag in _REFERRING:
            kept["xlink:href"] = self.target(address, source.tag)
        return kept

    def target(self, address: str, tag: str) -> str:
        if address.startswith("#") and tag != "image":
            return address
        if tag not in ("image", "feImage") or not (inline := _DATA.fullmatch(address)):
            raise invalid(_say("reference", address=address[:80]))
        if address not in self.pictures:
            if len(self.pictures) == MAX_EMBEDDED:
                raise invalid(_say("too_many_embedded", limit=MAX_EMBEDDED))
            image = self.picture(unquote_to_bytes(inline[2]), inline[1].endswith("base64"))
            kind = "svg+xml" if image.format == "svg" else image.format
            self.pictures[address] = f"data:image/{kind};base64,{b64encode(image.data).decode()}"
        return self.pictures[address]

    def picture(self, data: bytes, encoded: bool) -> Image:
        try:
            data = b64decode(data + b"==") if encoded else data
        except ValueError:
            raise invalid(_say("bad_embedded")) from None
        if is_raster(data):
            return raster_from(data)
        if self.embedded or b"<svg" not in data:
            raise invalid(_say("bad_embedded"))
        return svg_from(data, embedded=True)


def _is_unprinted(element: Element) -> bool:
    """Editors keep their own notes in other namespaces, and Inkscape leaves empty text frames behind."""
    empty_frame = element.tag == "flowRoot" and not "".join(element.itertext()).strip()
    return element.tag in UNPRINTED or element.tag.startswith("{") or empty_frame


def _chosen(switch: Element) -> list[Element]:
    """The one child that a reader without HTML or an editor's extensions shows."""
    children = [child for child in switch if not _is_unprinted(child)]
    plain = [child for child in children if child.tag != "foreignObject" and not child.get("requiredExtensions")]
    if not plain:
        return children[:1]
    chosen = next((child for child in plain if "systemLanguage" not in child.attrib), plain[0])
    return [with_whole_label(chosen, children[0]) if children[0].tag == "foreignObject" else chosen]


def _check_not_outlined(element: Element) -> None:
    """Inkscape and matplotlib note what a text said when they turn it into curves."""
    note = element.get("comment", "") if element.get("id", "").startswith("text_") else element.get("aria-label", "")
    if (found := PLACEHOLDER.search(note)) and next(element.iter("text"), None) is None:
        raise invalid(_say("outlined", placeholder=found[0][:60]))


class _Expansion:
    """How many elements are drawn, when each reference counts as a copy of what it names."""

    def __init__(self, root: Element) -> None:
        self.named = {element.get("id"): element for element in reversed(list(root.iter()))}
        self.sizes: dict[Element, int] = {}

    def size(self, element: Element, depth: int) -> int:
        if element not in self.sizes:
            if depth > MAX_DEPTH:
                raise too_intricate()
            values = (value for name, value in element.items() if name == "xlink:href" or "url(" in value)
            names = (name for value in values for name in _REFERENCE.findall(value))
            parts = [*element, *(self.named[name] for name in names if name in self.named)]
            self.sizes[element] = 1 + sum(self.size(part, depth + 1) for part in parts)
            if self.sizes[element] > 5 * MAX_ELEMENTS:
                raise too_intricate()
        return self.sizes[element]


def _sized(root: Element) -> tuple[float, float]:
    """The size in mm, which is written on the root with a view box, so that every reader scales the drawing alike."""
    width, height = (_millimetres(root.get(side, "")) for side in ("width", "height"))
    box = [float(number) for number in re.findall(_NUMBER, root.get("viewBox", ""))]
    if len(box) == 4 and min(box[2:]) > 0:
        width = width or (height * box[2] / box[3] if height else box[2] * MILLIMETRES["px"])
        height = height or width * box[3] / box[2]
    else:
        root.set("viewBox", f"0 0 {width / MILLIMETRES['px']:.6g} {height / MILLIMETRES['px']:.6g}")
    width, height = round(width, 3), round(height, 3)
    if not all(_SIDES_MM[0] <= side <= _SIDES_MM[1] for side in (width, height)):
        raise invalid(_say("no_size"))
    root.attrib |= {"width": f"{width}mm", "height": f"{height}mm"}
    return width, height


def _millimetres(length: str) -> float:
    found = _LENGTH.fullmatch(length.strip())
    return float(found[1]) * MILLIMETRES[found[2] or "px"] if found else 0.0
