"""Quizzes as a QTI 1.2 package, in the dialect that Canvas imports."""

from __future__ import annotations

import hashlib
import io
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal
from xml.etree.ElementTree import Element, SubElement, tostring

from derive.classroom.quizzes.bank_boxes import NumberRange
from derive.classroom.quizzes.bank_pages import OnlineHtml

IMAGES = "$IMS-CC-FILEBASE$/images"
_QTI = "http://www.imsglobal.org/xsd/ims_qtiasiv1p2"
_PACKAGE = "http://www.imsglobal.org/xsd/imsccv1p1/imscp_v1p1"
_CANVAS = "http://canvas.instructure.com/xsd/cccv1p0"


@dataclass(frozen=True)
class QtiOption:
    """One option of a multiple choice."""

    text: OnlineHtml
    right: bool
    feedback: OnlineHtml


@dataclass(frozen=True)
class QtiItem:
    """One question. A numerical one names only what is `right`: Canvas gives full marks for any number it names."""

    kind: Literal["numerical", "multiple_choice", "essay", "text_only"]
    title: str
    body: OnlineHtml
    points: float = 0.0
    feedback: OnlineHtml = field(default_factory=OnlineHtml)
    right: tuple[NumberRange, ...] = ()
    replies: tuple[QtiOption, ...] = ()


@dataclass(frozen=True)
class QtiItemGroup:
    """Items of which a student gets one."""

    title: str
    points: float
    items: list[QtiItem] = field(default_factory=list)


@dataclass(frozen=True)
class QtiQuiz:
    title: str
    entries: Sequence[QtiItem | QtiItemGroup]

    def pages(self) -> Iterator[OnlineHtml]:
        for entry in self.entries:
            for item in entry.items if isinstance(entry, QtiItemGroup) else (entry,):
                yield from (item.body, item.feedback)
                yield from (page for reply in item.replies for page in (reply.text, reply.feedback))


def package(quizzes: Iterable[QtiQuiz]) -> bytes:
    output, names, images = io.BytesIO(), list[str](), dict[str, bytes]()
    with zipfile.ZipFile(output, "w") as archive:
        for quiz in quizzes:
            name = _identifier(len(names), quiz.title, *(page.html for page in quiz.pages()))
            points = sum(entry.points for entry in quiz.entries)
            _add(archive, f"{name}/{name}.xml", _serialised(_assessment(name, quiz)))
            _add(archive, f"{name}/assessment_meta.xml", _serialised(_settings(name, quiz.title, points)))
            images |= {image: data for page in quiz.pages() for image, data in page.images.items()}
            names.append(name)
        for image, data in images.items():
            _add(archive, f"images/{image}", data)
        _add(archive, "imsmanifest.xml", _serialised(_manifest(names, images)))
    return output.getvalue()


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


def _item(parent: Element, item: QtiItem, name: str) -> None:
    element = _child(parent, "item", ident=name, title=item.title)
    metadata = {"question_type": f"{item.kind}_question", "points_possible": _decimal(item.points, 4)}
    _metadata(_child(element, "itemmetadata/qtimetadata"), metadata)
    presentation = _child(element, "presentation")
    _child(presentation, "material/mattext", item.body.html, texttype="text/html")
    if item.kind == "text_only":
        return
    processing = _child(element, "resprocessing")
    _child(processing, "outcomes/decvar", maxvalue="100", minvalue="0", varname="SCORE", vartype="Decimal")
    _child(_feedback(element, processing, "general_fb", item.feedback.html), "other")
    if item.kind == "multiple_choice":
        _choice(element, presentation, processing, item.replies)
    elif item.kind == "numerical":
        _number(presentation, processing, item.right)
    else:
        response = _child(presentation, "response_str", ident="response1", rcardinality="Single")
        _child(response, "render_fib/response_label", ident="answer1", rshuffle="No")
        _child(_child(processing, "respcondition", **{"continue": "No"}), "conditionvar/other")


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


def _number(presentation: Element, processing: Element, right: Iterable[NumberRange]) -> None:
    response = _child(presentation, "response_str", ident="response1", rcardinality="Single")
    _child(_child(response, "render_fib", fibtype="Decimal"), "response_label", ident="answer1")
    for band in right:
        centre, margin = round(band.centre, 8), round(band.margin, 8)
        either = _child(_full_marks(processing), "or")
        _child(either, "varequal", _decimal(centre), respident="response1")
        between = _child(either, "and")
        _child(between, "vargte", _decimal(centre - margin), respident="response1")
        _child(between, "varlte", _decimal(centre + margin), respident="response1")


def _choice(item: Element, presentation: Element, processing: Element, replies: Sequence[QtiOption]) -> None:
    labels = _child(_child(presentation, "response_lid", ident="response1", rcardinality="Single"), "render_choice")
    named = {f"{item.get('ident')}_{place}": reply for place, reply in enumerate(replies)}
    for name, reply in named.items():
        _child(_child(labels, "response_label", ident=name), "material/mattext", reply.text.html, texttype="text/html")
        _child(_feedback(item, processing, f"{name}_fb", reply.feedback.html), "varequal", name, respident="response1")
    right = next(name for name, reply in named.items() if reply.right)
    _child(_full_marks(processing), "varequal", right, respident="response1")


def _assessment(name: str, quiz: QtiQuiz) -> Element:
    root = Element("questestinterop", xmlns=_QTI)
    assessment = _child(root, "assessment", ident=name, title=quiz.title)
    _metadata(_child(assessment, "qtimetadata"), {"cc_maxattempts": "1"})
    top = _child(assessment, "section", ident="root_section")
    for place, entry in enumerate(quiz.entries):
        if isinstance(entry, QtiItem):
            _item(top, entry, _identifier(name, place))
            continue
        section = _child(top, "section", ident=_identifier(name, place), title=entry.title)
        selection = _child(section, "selection_ordering/selection")
        _child(selection, "selection_number", "1")
        _child(selection, "selection_extension/points_per_item", _decimal(entry.points, 4))
        for number, item in enumerate(entry.items):
            _item(section, item, _identifier(name, place, number))
    return root


def _settings(name: str, title: str, points: float) -> Element:
    quiz = Element("quiz", identifier=name, xmlns=_CANVAS)
    settings = {"title": title, "quiz_type": "assignment", "points_possible": _decimal(points, 4)}
    for tag, text in (settings | {"shuffle_answers": "false", "allowed_attempts": "1"}).items():
        _child(quiz, tag, text)
    return quiz


def _manifest(quizzes: Sequence[str], images: Iterable[str]) -> Element:
    manifest = Element("manifest", identifier=f"{_identifier(quizzes)}_manifest", xmlns=_PACKAGE)
    metadata = _child(manifest, "metadata")
    _child(metadata, "schema", "IMS Content")
    _child(metadata, "schemaversion", "1.1.3")
    _child(manifest, "organizations")
    resources = _child(manifest, "resources")

    def resource(identifier: str, kind: str, path: str) -> Element:
        element = _child(resources, "resource", identifier=identifier, type=kind, href=path)
        _child(element, "file", href=path)
        return element

    settings = "associatedcontent/imscc_xmlv1p1/learning-application-resource"
    for name in quizzes:
        _child(resource(name, "imsqti_xmlv1p2", f"{name}/{name}.xml"), "dependency", identifierref=f"{name}_meta")
        resource(f"{name}_meta", settings, f"{name}/assessment_meta.xml")
    for image in images:
        resource(_identifier(image), "webcontent", f"images/{image}")
    return manifest


def _serialised(root: Element) -> bytes:
    return tostring(root, encoding="utf-8", xml_declaration=True)


def _add(archive: zipfile.ZipFile, name: str, data: bytes) -> None:
    """Without a date, so that the same exam gives the same bytes."""
    entry = zipfile.ZipInfo(name)
    entry.external_attr = 0o644 << 16
    archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
