"""A quiz for Canvas, as a QTI 1.2 package.

Canvas takes one number to an item, and its groups draw apart from each other. So each number that a problem asks for
is a group, and each item in it states its variant in full. Canvas would mark any number that an item names as right,
so slips are named only in multiple choice.
"""

from __future__ import annotations

import hashlib
import io
import math
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from derive.classroom.bank import Band, Box, Pool, boxes, distinct, named, pages, say, unit_inlines
from derive.quantities.units import ONE, Unit, product, unit
from derive.text.inline import Inlines, Math, Strong
from derive.writers.html import inlines_html
from derive.writers.plain import plain_text, visible

# Canvas keeps four decimals of what a student types.
FINEST_MARGIN = 1e-4
_SMALLER = {"m": "mm", "mm": "um", "kg": "g", "s": "ms", "kW": "W", "kJ": "J", "kN": "N", "MPa": "kPa"}
_QTI = "http://www.imsglobal.org/xsd/ims_qtiasiv1p2"
_PACKAGE = "http://www.imsglobal.org/xsd/imsccv1p1/imscp_v1p1"
_CANVAS = "http://canvas.instructure.com/xsd/cccv1p0"


@dataclass
class _Group:
    """Items of which a student gets one. `points` are those of its first."""

    title: str
    points: float
    items: list[Element] = field(default_factory=list)


def to_qti(title: str, pools: Iterable[Pool], language: str) -> bytes:
    images: dict[str, bytes] = {}
    problems: dict[int, tuple[float, dict[tuple[int, int], _Group]]] = {}
    for number, pool in enumerate(named(pools), 1):
        _, groups = problems.setdefault(pool.problem or -number, (pool.points, {}))
        _fill(groups, images, pool, language)
    drawn = [group for points, groups in problems.values() for group in _sharing(points, groups)]
    title = visible(title)
    name = _identifier(title, *(item.get("ident") for group in drawn for item in group.items))
    files = {
        f"{name}/{name}.xml": _serialised(_assessment(name, title, drawn)),
        f"{name}/assessment_meta.xml": _serialised(_settings(name, title, sum(group.points for group in drawn))),
        **{f"images/{image}": data for image, data in images.items()},
    }
    return _zipped({"imsmanifest.xml": _serialised(_manifest(name, images)), **files})


def _fill(groups: dict[tuple[int, int], _Group], images: dict[str, bytes], pool: Pool, language: str) -> None:
    for variant in distinct(pool):
        asked, solution = pages(variant, language, "$IMS-CC-FILEBASE$/images")
        images |= {**asked.images, **solution.images}
        fields = boxes(variant, pool, language, with_slips=False)
        tolerance = pool.tolerance.stated(variant.solved.answers.values())
        for box in fields:
            if not box.offers and not box.right:
                continue
            box, measure = _coarse(box)
            key = "choose" if box.offers else "give_in" if measure else "give"
            prompt = say(key, name=Strong(box.caption), unit=measure, tolerance=tolerance)
            prompt = say("only_this", prompt=prompt) if len(fields) > 1 else prompt
            body = f"{asked.html}\n<p>{inlines_html(prompt.inlines(language), maths='tex')}</p>"
            group = groups.setdefault(box.place, _Group(visible(f"{pool.name}: {plain_text(box.caption)}"), box.points))
            group.items.append(_item(visible(f"{pool.name} {variant.id}"), box, body, solution.html, language))


def _sharing(points: float, groups: Mapping[tuple[int, int], _Group]) -> list[_Group]:
    """The groups in order, worth the problem's points together even where variants ask for lists of unlike lengths."""
    total = sum(group.points for group in groups.values()) or 1.0
    return [replace(groups[place], points=points * groups[place].points / total) for place in sorted(groups)]


def _coarse(box: Box) -> tuple[Box, Inlines]:
    """The box in a unit so small that four decimals are enough, and that unit as it is printed."""
    finest = min((band.margin for band in box.right if band.centre and band.margin), default=math.inf)
    smaller = box.unit
    while finest * box.unit.size / smaller.size < FINEST_MARGIN and (following := _smaller(smaller)):
        smaller = following
    factor, printed = box.unit.size / smaller.size, unit_inlines(smaller)
    if finest * factor < FINEST_MARGIN:
        power = 3 * math.ceil(math.log10(FINEST_MARGIN / finest) / 3)
        factor, printed = 10.0**power, (Math(rf"10^{{-{power}}}\,{box.unit.latex}"),)
    return replace(box, right=tuple(Band(band.centre * factor, band.margin * factor) for band in box.right)), printed


def _smaller(larger: Unit) -> Unit | None:
    if larger == ONE:
        return unit("%")
    (name, power), *rest = larger.powers
    return product([(_SMALLER[name], power), *rest]) if name in _SMALLER and power > 0 else None


def _identifier(*parts: Any) -> str:
    return "i" + hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]


def _child(parent: Element, path: str, text: str | None = None, **attributes: str) -> Element:
    """A chain of new elements. The last, which is returned, has the text and the attributes."""
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = text
    parent.attrib.update(attributes)
    return parent


def _metadata(parent: Element, fields: Mapping[str, str]) -> None:
    for label, entry in fields.items():
        pair = _child(parent, "qtimetadatafield")
        _child(pair, "fieldlabel", label)
        _child(pair, "fieldentry", entry)


def _decimal(number: float, places: int = 8) -> str:
    return f"{number:.{places}f}".rstrip("0").removesuffix(".")


def _item(title: str, box: Box, body: str, solution: str, language: str) -> Element:
    item = Element("item", ident=_identifier(title, box.place, body), title=title)
    kind = "multiple_choice_question" if box.offers else "numerical_question"
    _metadata(
        _child(item, "itemmetadata/qtimetadata"), {"question_type": kind, "points_possible": _decimal(box.points, 4)}
    )
    presentation, processing = _child(item, "presentation"), _child(item, "resprocessing")
    _child(presentation, "material/mattext", body, texttype="text/html")
    _child(processing, "outcomes/decvar", maxvalue="100", minvalue="0", varname="SCORE", vartype="Decimal")
    _child(_feedback(item, processing, "general_fb", solution), "other")
    if box.offers:
        _choice(item, presentation, processing, box, language)
    else:
        _number(presentation, processing, box)
    return item


def _feedback(item: Element, processing: Element, name: str, html: str) -> Element:
    """Add feedback, and return the condition under which it is shown, for the caller to fill."""
    _child(_child(item, "itemfeedback", ident=name), "flow_mat/material/mattext", html, texttype="text/html")
    rule = _child(processing, "respcondition", **{"continue": "Yes"})
    condition = _child(rule, "conditionvar")
    _child(rule, "displayfeedback", feedbacktype="Response", linkrefid=name)
    return condition


def _full_marks(processing: Element) -> Element:
    rule = _child(processing, "respcondition", **{"continue": "No"})
    condition = _child(rule, "conditionvar")
    _child(rule, "setvar", "100", action="Set", varname="SCORE")
    return condition


def _number(presentation: Element, processing: Element, box: Box) -> None:
    response = _child(presentation, "response_str", ident="response1", rcardinality="Single")
    _child(_child(response, "render_fib", fibtype="Decimal"), "response_label", ident="answer1")
    for band in box.right:
        centre, margin = round(band.centre, 8), round(band.margin, 8)
        either = _child(_full_marks(processing), "or")
        _child(either, "varequal", _decimal(centre), respident="response1")
        between = _child(either, "and")
        _child(between, "vargte", _decimal(centre - margin), respident="response1")
        _child(between, "varlte", _decimal(centre + margin), respident="response1")


def _choice(item: Element, presentation: Element, processing: Element, box: Box, language: str) -> None:
    labels = _child(_child(presentation, "response_lid", ident="response1", rcardinality="Single"), "render_choice")
    names = [f"{item.get('ident')}_{place}" for place in range(len(box.offers))]
    for name, offer in zip(names, box.offers, strict=True):
        text = inlines_html(offer.content, maths="tex")
        _child(_child(labels, "response_label", ident=name), "material/mattext", text, texttype="text/html")
        feedback = inlines_html(offer.feedback.inlines(language), maths="tex")
        _child(_feedback(item, processing, f"{name}_fb", feedback), "varequal", name, respident="response1")
    right = next(name for name, offer in zip(names, box.offers, strict=True) if offer.right)
    _child(_full_marks(processing), "varequal", right, respident="response1")


def _assessment(name: str, title: str, groups: Iterable[_Group]) -> Element:
    root = Element("questestinterop", xmlns=_QTI)
    assessment = _child(root, "assessment", ident=name, title=title)
    _metadata(_child(assessment, "qtimetadata"), {"cc_maxattempts": "1"})
    top = _child(assessment, "section", ident="root_section")
    for place, group in enumerate(groups):
        section = _child(top, "section", ident=_identifier(name, place), title=group.title)
        selection = _child(section, "selection_ordering/selection")
        _child(selection, "selection_number", "1")
        _child(selection, "selection_extension/points_per_item", _decimal(group.points, 4))
        section.extend(group.items)
    return root


def _settings(name: str, title: str, points: float) -> Element:
    quiz = Element("quiz", identifier=name, xmlns=_CANVAS)
    settings = {"title": title, "quiz_type": "assignment", "points_possible": _decimal(points, 4)}
    for tag, text in (settings | {"shuffle_answers": "false", "allowed_attempts": "1"}).items():
        _child(quiz, tag, text)
    return quiz


def _manifest(name: str, images: Iterable[str]) -> Element:
    manifest = Element("manifest", identifier=f"{name}_manifest", xmlns=_PACKAGE)
    metadata = _child(manifest, "metadata")
    _child(metadata, "schema", "IMS Content")
    _child(metadata, "schemaversion", "1.1.3")
    _child(manifest, "organizations")
    resources = _child(manifest, "resources")

    def resource(identifier: str, kind: str, path: str) -> Element:
        element = _child(resources, "resource", identifier=identifier, type=kind, href=path)
        _child(element, "file", href=path)
        return element

    _child(resource(name, "imsqti_xmlv1p2", f"{name}/{name}.xml"), "dependency", identifierref=f"{name}_meta")
    settings = "associatedcontent/imscc_xmlv1p1/learning-application-resource"
    resource(f"{name}_meta", settings, f"{name}/assessment_meta.xml")
    for image in images:
        resource(_identifier(image), "webcontent", f"images/{image}")
    return manifest


def _serialised(root: Element) -> bytes:
    return tostring(root, encoding="utf-8", xml_declaration=True)


def _zipped(files: Mapping[str, bytes]) -> bytes:
    """Without dates, so that the same exam gives the same bytes."""
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return output.getvalue()
