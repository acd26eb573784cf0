"""`sheets.json`: where each student's boxes are. With the manifest, it says what code each page carries."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from derive.classroom.choices.options import choices_json
from derive.classroom.exams.manifest import Manifest, Paper, asked_of
from derive.errors import invalid
from derive.scanning.geometry import PAPER_MM, AnswerBox, SheetCode, fingerprint
from derive.text.phrases import Phrase, Words
from derive.writers.drafts import Draft

say = Words(__file__, "answer_sheets.toml")
SHEETS = "sheets.json"
_SMALLEST_BOX = 3.0
_DAMAGE = (OSError, ValueError, TypeError, LookupError, AttributeError, RecursionError)


@dataclass(frozen=True)
class PrintedPage:
    """A page of an answer sheet. `number` is its place in the student's paper."""

    number: int
    boxes: tuple[AnswerBox, ...]


def exam_fingerprint(title: str, seed: int | str) -> str:
    return fingerprint([title, str(seed)])


def questions_fingerprint(paper: Paper) -> str:
    """Of the data and the options. Wording and marking may be mended after printing, and the key must not leak."""
    return fingerprint(
        [
            [
                [table.get("given") for table in (entry.problem, *entry.problem.get("parts", ()))],
                [[option["value"] for option in options] for _, options in sorted(choices_json(entry.choices).items())],
            ]
            for entry in paper.problems
        ]
    )


def write_sheets(draft: Draft, sheets: Mapping[str, Sequence[PrintedPage]]) -> list[Phrase]:
    """Warns of students whose boxes have moved, since the sheets that were printed for them can no longer be read."""
    data = _sheets_bytes(sheets)
    if any(sheets.values()):
        draft.write(SHEETS, data)
    elif SHEETS in draft.recorded(draft.kind):
        draft.retire(SHEETS)

    def places(table: bytes) -> dict[str, list[dict[str, Any]]]:
        return {id: [box | {"page": 0} for box in boxes] for id, boxes in json.loads(table).items()}

    try:
        before, now = places((draft.folder / SHEETS).read_bytes()), places(data)
    except _DAMAGE:
        return []
    moved = [id for id in before if now.get(id, before[id]) != before[id]]
    return [say("boxes_moved", count=len(moved), id=moved[0])] if moved else []


def _sheets_bytes(sheets: Mapping[str, Sequence[PrintedPage]]) -> bytes:
    """One line to a student."""
    lines = (
        f"{json.dumps(id)}: {json.dumps([_box_json(box, page.number) for page in pages for box in page.boxes])}"
        for id, pages in sheets.items()
    )
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def _box_json(box: AnswerBox, page: int) -> dict[str, Any]:
    optional = {"field": box.field, "option": box.option}
    return {"answer": box.answer, "page": page, "box": box.box} | {k: v for k, v in optional.items() if v is not None}


def load_sheets(folder: Path, manifest: Manifest) -> dict[str, list[PrintedPage]]:
    """By ID, for the students who were given one."""
    path = folder / SHEETS
    try:
        table = json.loads(path.read_bytes())
        return {
            paper.id: _pages(table[paper.id], asked_of(paper), PAPER_MM[manifest.paper])
            for paper in manifest.students
            if paper.id in table.keys()  # noqa: SIM118 (anything but a table is damage)
        }
    except FileNotFoundError:
        raise invalid(say("no_sheets")).at(folder) from None
    except _DAMAGE:
        raise invalid(say("damaged_sheets")).at(path) from None


def _pages(entries: Sequence[Mapping[str, Any]], asked: Sequence[str], size: tuple[float, float]) -> list[PrintedPage]:
    def box_of(entry: Mapping[str, Any]) -> AnswerBox:
        x, y, width, height = map(float, entry["box"])
        is_on_page = 0 < x < x + width < size[0] and 0 < y < y + height < size[1]
        if not is_on_page or min(width, height) < _SMALLEST_BOX or entry["answer"] not in asked:
            raise ValueError("not a box of this paper")
        return AnswerBox(entry["answer"], (x, y, width, height), entry.get("field"), entry.get("option"))

    pages = groupby(entries, lambda entry: int(entry["page"]))
    return [PrintedPage(number, tuple(map(box_of, own))) for number, own in pages]


def page_codes(
    manifest: Manifest, sheets: Mapping[str, Sequence[PrintedPage]]
) -> dict[SheetCode, tuple[Paper, PrintedPage]]:
    """A sheet that was printed under an ID that its student had before is still theirs."""
    exam = exam_fingerprint(manifest.title, manifest.seed)
    codes = {}
    for paper in manifest.students:
        questions = questions_fingerprint(paper)
        for place, page in enumerate(sheets.get(paper.id, ()), 1):
            codes[SheetCode.of(exam, paper.id, questions, place, page.boxes)] = (paper, page)
            for id in filter(None, (paper.details.drawn_as, *paper.details.ids)):
                codes.setdefault(SheetCode.of(exam, id, questions, place, page.boxes), (paper, page))
    return codes
