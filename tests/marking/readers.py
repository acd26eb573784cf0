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
class Question:
    """`options` are those of a multiple-choice question: each is its credit, its text and its feedback."""

    kind: str
    category: str
    name: str
    text: str
    solution: str
    gaps: list
    images: list
    mark: float
    for_grader: str
    options: list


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


def emoticons_in(text):
    """Those that the filter would turn into icons, of the ones that a problem is likely to hold."""
    filtered = re.sub(r'<span class="nolink">[^<]*</span>', "", text)
    return [each for each in ("(h)", "(n)", "(y)", ":)", ":(", ";-)", "( )", "8-)") if each in filtered]


def _field(field, images):
    assert field.get("format") == "html"
    files = {each.get("name"): base64.b64decode(each.text, validate=True) for each in field.findall("file")}
    assert len(files) == len(field.findall("file")), "a repeated name is skipped"
    text = field.findtext("text")
    assert set(IMAGE.findall(text)) == {f"@@PLUGINFILE@@/{name}" for name in files}
    assert not emoticons_in(text)
    images += files.values()
    return text


def _question(question, category):
    kind, images = question.get("type"), []
    text, solution = (_field(question.find(tag), images) for tag in ("questiontext", "generalfeedback"))
    gaps, rest = [_gap(*found) for found in GAP.findall(text)], GAP.sub("", text)
    assert bool(gaps) == (kind == "cloze") and not re.search(r"\{[\d.]*:", rest), "a gap that would not be recognised"
    mark = sum(gap.weight for gap in gaps) if gaps else float(question.findtext("defaultgrade"))
    for_grader = _field(question.find("graderinfo"), images) if kind == "essay" else ""
    options = [
        (int(each.get("fraction")) / 100, _field(each, images), _field(each.find("feedback"), images))
        for each in question.findall("answer")
    ]
    assert kind in ("cloze", "essay") or (kind == "multichoice" and sum(credit for credit, _, _ in options) == 1)
    name = question.findtext("name/text")
    return Question(kind, category, name, rest, solution, gaps, images, mark, for_grader, options)


def read_moodle(*files):
    """Each file is imported by itself."""
    questions = []
    for data in files:
        root, category = ElementTree.fromstring(data), None
        assert root.tag == "quiz" and len(data) < 2_000_000
        for question in root:
            if question.get("type") == "category":
                category = question.findtext("category/text")
            else:
                questions.append(_question(question, category))
            assert category.startswith("$course$/top/")
    return questions


@dataclass
class Item:
    """`right` has each range that earns the points, or the text of the right option. Options have `replies`."""

    title: str
    kind: str
    text: str
    solution: str
    right: list
    options: list
    points: float
    replies: list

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
    kind, points = fields["question_type"].removesuffix("_question"), float(fields["points_possible"])
    feedback = {each.get("ident"): each.findtext(".//mattext") for each in item.findall("itemfeedback")}
    assert {each.get("linkrefid") for each in item.iter("displayfeedback")} == set(feedback)
    text = item.findtext("presentation//mattext")
    assert all(len(each) <= 5120 for each in feedback.values()) and 0 < len(text) <= 16384, "it could not be saved"
    for source in IMAGE.findall("".join(each.text or "" for each in item.iter("mattext"))):
        assert source.removeprefix("$IMS-CC-FILEBASE$/") in files
    options = {each.get("ident"): each.findtext(".//mattext") for each in item.findall(".//render_choice/*")}
    assert bool(options) == (kind == "multiple_choice") and points >= 0
    right = []
    if options:
        rules = [rule for rule in item.iter("respcondition") if rule.findtext("setvar") == "100"]
        right = [options[rule.findtext("conditionvar/varequal")] for rule in rules]
    elif kind == "numerical":
        (box,) = item.findall("presentation/response_str/render_fib")
        assert box.get("fibtype") == "Decimal" and item.find(".//vargt") is None
        # Every numeric condition earns full marks, whatever score it sets.
        right = [_range(either) for either in item.findall(".//conditionvar/or")]
        assert len(right) == len(item.findall(".//varequal"))
    else:
        assert (kind, len(item.findall("presentation/response_str"))) in (("essay", 1), ("text_only", 0))
    replies = [feedback[f"{name}_fb"] for name in options]
    solution = feedback.get("general_fb", "")
    return Item(item.get("title"), kind, text, solution, right, list(options.values()), points, replies)


def _range(either):
    key, low, high = (float(either.findtext(path)) for path in ("varequal", "and/vargte", "and/varlte"))
    assert abs((high - key) - (key - low)) <= 1e-12 * (1 + abs(key)), "the margin must be symmetric"
    return low, high


def _quizzes(data):
    """Each quiz's title, and its items and groups in order."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    manifest = _tree(archive.read("imsmanifest.xml"))
    files = {each.get("href") for each in manifest.iter("file")}
    assert sorted([*files, "imsmanifest.xml"]) == sorted(archive.namelist())
    names = []
    for path in (each.get("href") for each in manifest.iter("resource") if each.get("type") == "imsqti_xmlv1p2"):
        quiz = _tree(archive.read(path)).find("assessment")
        names += [each.get("ident") for each in (quiz, *quiz.iter("item"), *quiz.findall("section/section"))]
        assert len(names) == len(set(names))
        entries = [_item(each, files) if each.tag == "item" else _group(each, files) for each in quiz.find("section")]
        stated = _tree(archive.read(f"{quiz.get('ident')}/assessment_meta.xml")).findtext("points_possible")
        assert abs(float(stated) - sum(each.points for each in entries)) < 0.01
        yield quiz.get("title"), entries


def _group(section, files):
    assert section.findtext("selection_ordering/selection/selection_number") == "1"
    return Group(float(section.findtext(".//points_per_item")), [_item(each, files) for each in section.iter("item")])


def read_canvas(data):
    """The groups of a package's only quiz."""
    ((_, groups),) = _quizzes(data)
    return groups


def read_canvas_papers(data):
    return dict(_quizzes(data))
