"""Readers that follow the rules of Moodle's and Canvas's importers, and share no code with the exports."""

import base64
import html
import io
import re
import zipfile
from dataclasses import dataclass
from xml.etree import ElementTree

GAP = re.compile(r"\{(\d*):(NUMERICAL|NM|MULTICHOICE(?:_[VH])?):(.*?)(?<!\\)\}", re.DOTALL)
ALTERNATIVE = re.compile(r"(=|%-?\d+%)?(.+?)(?:(?<![\\&])#(.*))?", re.DOTALL)
NUMBER = r"-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
IMAGE = re.compile(r'<img src="([^"]*)"')


@dataclass
class Gap:
    weight: int
    kind: str
    alternatives: list

    def respond(self, typed):
        """The credit and the feedback. The first alternative that matches wins; a tolerance is absolute."""
        for credit, key, feedback in self.alternatives:
            if key == typed if isinstance(key, str) else abs(typed - key[0]) <= key[1]:
                return credit, feedback
        return 0, ""


@dataclass
class Cloze:
    category: str
    name: str
    text: str
    solution: str
    gaps: list
    images: list


def _unescaped(text):
    return html.unescape(text).replace(r"\}", "}").replace(r"\#", "#")


def _gap(weight, kind, body):
    alternatives = []
    for text in body.split("~"):
        mark, key, feedback = ALTERNATIVE.fullmatch(text).groups("")
        if kind.startswith("N"):
            numbers = re.fullmatch(f"({NUMBER})(?::({NUMBER}))?", key)
            assert numbers, f"Moodle cannot read the number {key}"
        credit = 1 if mark == "=" else int(mark.strip("%") or 0) / 100
        key = tuple(map(float, numbers.groups("0"))) if kind.startswith("N") else _unescaped(key)
        alternatives.append((credit, key, _unescaped(feedback)))
    assert any(credit == 1 for credit, _, _ in alternatives), "one alternative must give full credit"
    assert kind.startswith("N") or len(alternatives) > 1
    return Gap(int(weight or 1), kind, alternatives)


def _field(question, tag):
    field = question.find(tag)
    assert field.get("format") == "html"
    files = {each.get("name"): base64.b64decode(each.text, validate=True) for each in field.findall("file")}
    assert len(files) == len(field.findall("file")), "a repeated name is skipped"
    text = field.findtext("text")
    assert set(IMAGE.findall(text)) == {f"@@PLUGINFILE@@/{name}" for name in files}
    return text, list(files.values())


def read_moodle(data):
    root, category, questions = ElementTree.fromstring(data), "", []
    assert root.tag == "quiz"
    for question in root:
        if question.get("type") == "category":
            category = question.findtext("category/text")
            assert category.startswith("$course$/top/")
            continue
        assert question.get("type") == "cloze"
        (text, shown), (solution, explained) = _field(question, "questiontext"), _field(question, "generalfeedback")
        gaps = [_gap(*found) for found in GAP.findall(text)]
        rest = GAP.sub("", text)
        assert gaps and not re.search(r"\{[\d.]*:", rest), "a gap that Moodle would not recognise"
        questions.append(Cloze(category, question.findtext("name/text"), rest, solution, gaps, shown + explained))
    return questions


@dataclass
class Item:
    """`right` has each range that earns the points, or the text of the right option."""

    title: str
    kind: str
    text: str
    solution: str
    right: list
    options: list

    def accepts(self, typed):
        return typed in self.right if self.options else any(low <= round(typed, 4) <= high for low, high in self.right)


@dataclass
class Group:
    points: float
    items: list


def _tree(data):
    root = ElementTree.fromstring(data)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _item(item, files):
    fields = {each.findtext("fieldlabel"): each.findtext("fieldentry") for each in item.iter("qtimetadatafield")}
    assert float(fields["points_possible"]) >= 0
    feedback = {each.get("ident"): each.findtext(".//mattext") for each in item.findall("itemfeedback")}
    assert {each.get("linkrefid") for each in item.iter("displayfeedback")} == set(feedback)
    text = item.findtext("presentation//mattext")
    for source in IMAGE.findall(text + feedback["general_fb"]):
        assert source.removeprefix("$IMS-CC-FILEBASE$/") in files
    options = {each.get("ident"): each.findtext(".//mattext") for each in item.findall(".//render_choice/*")}
    if options:
        rules = [rule for rule in item.iter("respcondition") if rule.findtext("setvar") == "100"]
        right = [options[rule.findtext("conditionvar/varequal")] for rule in rules]
    else:
        (box,) = item.findall("presentation/response_str/render_fib")
        assert box.get("fibtype") == "Decimal" and item.find(".//vargt") is None
        # Every numeric condition earns full marks, whatever score it sets.
        right = [_range(either) for either in item.findall(".//conditionvar/or")]
        assert len(right) == len(item.findall(".//varequal"))
    assert fields["question_type"] == ("multiple_choice_question" if options else "numerical_question")
    return Item(item.get("title"), fields["question_type"], text, feedback["general_fb"], right, list(options.values()))


def _range(either):
    key, low, high = (float(either.findtext(path)) for path in ("varequal", "and/vargte", "and/varlte"))
    assert abs((high - key) - (key - low)) <= 1e-12 * (1 + abs(key)), "the margin must be symmetric"
    return low, high


def read_canvas(data):
    archive = zipfile.ZipFile(io.BytesIO(data))
    manifest = _tree(archive.read("imsmanifest.xml"))
    files = {each.get("href") for each in manifest.iter("file")}
    assert files == set(archive.namelist()) - {"imsmanifest.xml"}
    (quiz,) = (each for each in manifest.iter("resource") if each.get("type") == "imsqti_xmlv1p2")
    root = _tree(archive.read(quiz.find("file").get("href")))
    names = [each.get("ident") for tag in ("item", "section") for each in root.iter(tag)]
    assert len(names) == len(set(names))
    groups = []
    for section in root.findall("assessment/section/section"):
        assert section.findtext("selection_ordering/selection/selection_number") == "1"
        items = [_item(item, files) for item in section.findall("item")]
        groups.append(Group(float(section.findtext(".//points_per_item")), items))
    return groups
