"""What marking leaves in an exam's folder: the marks, the class's slips, and a page for each student."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from pathlib import Path

from derive.classroom.answer_table import Typed, say
from derive.classroom.folder import set_aside
from derive.classroom.grading import Grades, MarkedProblem, Result
from derive.classroom.manifest import Manifest
from derive.classroom.printing import PAPER_FORMATS
from derive.classroom.roster import file_name
from derive.classroom.tables import Cell, csv_bytes, is_edited_workbook, xlsx_bytes
from derive.document.tree import Block, Document, Heading, Items, Note, Table
from derive.quantities.digits import text_number
from derive.quantities.units import DEGREE
from derive.text.inline import Inlines, Math, Strong
from derive.text.phrases import Phrase
from derive.writers.save import save, write_file

TABLES = ("marks", "slips")
_LONGEST_QUOTE = 80


def points_text(points: float, language: str) -> str:
    return text_number(f"{points:.2f}".rstrip("0").removesuffix("."), language)


def _number(points: float) -> Cell:
    return round(points) if points == round(points) else round(points, 4)


def marks_rows(grades: Grades) -> list[list[Cell]]:
    """The total, each problem's points, and each answer's status. A student with no row has no mark, rather than 0."""
    count = len(grades.results[0].problems)
    by_problem = (result.problems[place] for place in range(count) for result in grades.results)
    names = list(dict.fromkeys(answer.name for problem in by_problem for answer in problem.answers))
    rows: list[list[Cell]] = [["id", "name", "points", "out_of", *(f"problem_{n + 1}" for n in range(count)), *names]]
    for result in grades.results:
        statuses = {answer.name: answer.mark.status for answer in result.answers}
        cells = [*(_number(each.points) for each in result.problems), *(statuses.get(name, "") for name in names)]
        total = _number(result.points) if result.row else ""
        rows.append(
            [result.id, result.name, total, _number(result.out_of), *(cells if result.row else [""] * len(cells))]
        )
    return rows


def slips_rows(grades: Grades, language: str) -> list[list[Cell]]:
    rows: list[list[Cell]] = [["problem", "slip", "students", "description", "ids"]]
    for slip in grades.slips():
        rows.append([slip.problem, slip.name, len(slip.students), slip.text.text(language), "; ".join(slip.students)])
    return rows


def feedback_document(result: Result, manifest: Manifest, language: str) -> Document:
    total = say("total", points=_score(result.points, result.out_of, language))
    blocks: list[Block] = [Note((Strong(total.inlines(language)),))]
    for number, problem in enumerate(result.problems, 1):
        blocks += _problem_blocks(number, problem, language)
    student = f"{result.name} ({result.id})" if result.name else f"ID {result.id}"
    title = say("feedback_title", title=manifest.title).text(language)
    return Document(title, tuple(blocks), language, student, student, "letter" if manifest.paper == "letter" else "a4")


def _score(points: float, out_of: float, language: str) -> Phrase:
    return say("score", points=points_text(points, language), out_of=points_text(out_of, language))


def _problem_blocks(number: int, problem: MarkedProblem, language: str) -> list[Block]:
    title = say("problem", number=number, title=problem.title).inlines(language)
    header = tuple(say(key).inlines(language) for key in ("asked", "yours", "right", "points"))
    rows = tuple(
        (answer.caption, _quoted(answer.typed), answer.right, (points_text(answer.points, language),))
        for answer in problem.answers
    )
    remarks = tuple(
        ("", (Strong((*answer.caption, ".")), " ", *answer.mark.feedback.inlines(language)))
        for answer in problem.answers
        if answer.mark.is_telling
    )
    heading = Heading(2, title, aside=_score(problem.points, problem.out_of, language).inlines(language))
    return [heading, Table(header, rows, "lllr"), *([Items(remarks)] if remarks else [])]


def _quoted(typed: Typed) -> Inlines:
    """What the student typed, with the unit that a bare number was taken to be in."""
    text = typed.text if len(typed.text) <= _LONGEST_QUOTE else typed.text[:_LONGEST_QUOTE] + "…"
    if typed.unit and re.fullmatch(r"[-+−\d.,eE ]*\d", text):
        return (f"{text}°",) if typed.unit == DEGREE else (f"{text} ", Math(typed.unit.latex))
    return (text or "—",)


def write_grades(
    folder: Path,
    grades: Grades,
    manifest: Manifest,
    language: str,
    formats: Collection[str],
    progress: Callable[[], object] = lambda: None,
) -> list[Phrase]:
    """Returns warnings. Earlier marks that differ are set aside, and so are their pages if any would not be renewed."""
    pages = {
        (result.id, format): folder / "feedback" / f"{file_name(result.id)}.{format}"
        for result in grades.results
        for format in PAPER_FORMATS
    }
    renewed = {(result.id, format) for result in grades.present for format in formats}
    workbooks = "xlsx" in formats or (folder / "marks.xlsx").exists()
    warnings = []
    is_stale = any(path.exists() for page, path in pages.items() if page not in renewed)
    marks = folder / "marks.csv"
    is_edited = any(is_edited_workbook(folder / f"{name}.xlsx") for name in TABLES)
    if is_stale or is_edited or (marks.is_file() and marks.read_bytes() != csv_bytes(marks_rows(grades))):
        names = ["feedback"] * is_stale + [f"{name}.{suffix}" for name in TABLES for suffix in ("csv", "xlsx")]
        aside = set_aside(folder, [name for name in names if (folder / name).exists()], folder / "marks")
        warnings.append(say("set_aside", path=aside))
    for name, rows in zip(TABLES, (marks_rows(grades), slips_rows(grades, language)), strict=True):
        write_file(folder / f"{name}.csv", csv_bytes(rows))
        if workbooks:
            write_file(folder / f"{name}.xlsx", xlsx_bytes(rows, name))
    for result in grades.results:
        if result.row:
            document = feedback_document(result, manifest, language)
            lost = (save(document, pages[result.id, format]) for format in PAPER_FORMATS if format in formats)
            warnings += [say("unprintable", row=result.row, characters=missing) for missing in lost if missing]
        progress()
    return warnings
