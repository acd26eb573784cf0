"""What the page is told, as JSON. Only what is marked up here is set as HTML there; all else stays text."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from derive.classroom.answers.formula_symbols import say as say_of_formulas
from derive.classroom.answers.formula_symbols import typed_form
from derive.classroom.choices.blocks import offered
from derive.classroom.exams.answer_sheets import SHEETS, load_sheets
from derive.classroom.exams.manifest import Paper
from derive.classroom.marking.adjustments import load_adjustments
from derive.classroom.marking.nameless_papers import load_class_list, student_key
from derive.classroom.marking.one_problem import Mark
from derive.classroom.marking.readings import (
    SCANS,
    Reading,
    cut_out_path,
    load_readings,
    name_cut_out_path,
    page_path,
    scanned_pages,
)
from derive.classroom.marking.rubrics import ScoredLine, load_rubrics, own_lines
from derive.document.tree import Block, Paragraph
from derive.errors import Refusal
from derive.layout.boxes import captions
from derive.solution.answer import ComputedAnswer, worded
from derive.solution.open_parts import answer_blocks
from derive.text.phrases import Phrase
from derive.web.bands import verdicts
from derive.web.desk.exam import DeskExam, ExamQuestion, say
from derive.web.desk.records import DeskRecords
from derive.web.pages import marked_up
from derive.writers.html import blocks_html
from derive.writers.plain import plain_text


def state_of(exam: DeskExam) -> dict[str, Any]:
    """The whole class, with nothing solved but one paper of each exercise."""
    folder, papers = exam.folder, exam.manifest.students
    adjustments = load_adjustments(folder, papers, for_any_sitting=True)
    records = DeskRecords(exam, load_readings(folder, papers), adjustments, load_rubrics(folder))
    listed, has_scans = load_class_list(folder), (folder / SCANS).is_dir()
    sheets = load_sheets(folder, exam.manifest) if has_scans and (folder / SHEETS).exists() else {}
    places = {key: place for place, key in enumerate(exam.questions)}
    matched = [(("student", each.id), student_key(each)) for each in papers if listed.is_matchable(each)]

    def paper_json(paper: Paper) -> dict[str, Any]:
        id, asked = paper.id, exam.asked[paper.id]
        kept = _listing(name_cut_out_path(folder, id).parent)
        return {
            "id": id,
            "name": paper.name,
            "asked": [places[question.name, question.exercise] for question in asked.values()],
            "cut_outs": [name for name in asked if kept and cut_out_path(folder, id, name).name in kept],
            "pages": [path.name for path in scanned_pages(folder, id)] if kept else [],
            "has_name": name_cut_out_path(folder, id).name in kept,
            "missing": any(page_path(folder, id, page.number).name not in kept for page in sheets.get(id, ())),
            "is_matchable": listed.is_matchable(paper),
        }

    return {
        "edition": exam.edition,
        "has_scans": has_scans,
        "set_aside": [path.name for path in set_aside(folder)],
        "other_rows": records.rows_for_no_paper(),
        "questions": [_question_json(exam, question) for question in exam.questions.values()],
        "papers": [paper_json(paper) for paper in papers],
        "roster": [{"key": key, "id": each.id, "name": each.name} for key, each in listed.on_offer(papers).items()],
        "values": [*records.values(), *((key, value) for key, value in matched if value)],
    }


def set_aside(folder: Path) -> list[Path]:
    """Pages that the scan could give to nobody."""
    return sorted((folder / SCANS / "~set-aside").glob("*.jpg"))


def _listing(folder: Path) -> set[str]:
    try:
        return set(os.listdir(folder))
    except OSError:
        return set()


def _question_json(exam: DeskExam, question: ExamQuestion) -> dict[str, Any]:
    solved, language = exam.marker.solved(question.sample, question.problem), exam.language
    name, entry = question.own_name, exam.papers[question.sample].problems[question.problem - 1]
    part, caption = solved.open_parts.get(name), captions(solved, language)[name]
    options = part.question.options if part else entry.choices.get(name, ())
    answer = None if options or part else solved.answers[name]
    return {
        "name": question.name,
        "exercise": question.exercise,
        "problem": question.problem,
        "title": f"{question.problem}. {plain_text(solved.title.inlines(language))}",
        "caption": marked_up(caption),
        "plain": plain_text(caption),
        "kind": "options" if options else "open" if part else "computed",
        "share": question.share,
        "unit": answer.unit.text if answer and not answer.formula else "",
        "example": _example(answer, language) if answer else f"A–{chr(ord('A') + len(options) - 1)}",
        "lines": _lines_json(question.lines),
    }


def _example(answer: ComputedAnswer, language: str) -> str:
    if answer.formula:
        return ", ".join(typed_form(letter.symbol) for letter in answer.formula.letters.values())
    if words := [plain_text(worded(value, answer.options, language)) for value in verdicts(answer)]:
        return " / ".join(words)
    key = "phasor_example" if isinstance(answer.si, complex) else "list_example" if isinstance(answer.si, tuple) else ""
    return say(key).text(language) if key else ""


def _lines_json(lines: Sequence[ScoredLine]) -> list[dict[str, Any]]:
    return [
        {"key": line.key, "html": marked_up(line.text), "plain": plain_text(line.text), "points": line.points}
        for line in lines
    ]


def card_of(exam: DeskExam, id: str, question: ExamQuestion) -> dict[str, Any]:
    """What this student was asked, and what they should have answered."""
    solved, language = exam.marker.solved(id, question.problem), exam.language
    name, choices = question.own_name, exam.papers[id].problems[question.problem - 1].choices
    marked = next(one for one in exam.marker.problem(id, question.problem, {}, {}).answers if one.name == question.name)

    def html(blocks: Callable[[], Sequence[Block]]) -> str:
        """A picture whose copy is gone must not stop the marking."""
        try:
            return blocks_html(blocks(), language, first_heading=4)
        except Refusal as refusal:
            return blocks_html([Paragraph(refusal.phrase.inlines(language))], language)

    def model() -> Sequence[Block]:
        if part := solved.open_parts.get(name):
            return answer_blocks(part, solved.texts(language))
        return [offered(solved, choices, language)[name]] if name in choices else []

    def task() -> Sequence[Block]:
        """Of an open part, whose caption does not say what it asks. Its options come with their reasons."""
        part = solved.open_parts.get(name)
        if not part or not part.label:
            return []
        posed = next(each for each in solved.posed(language).parts if each.part.label == part.label)
        return posed.opening(language) if part.question.options else posed.blocks(language)

    return {
        "part": html(task),
        "right": marked_up(marked.right),
        "model": html(model),
        "statement": html(lambda: solved.question(language)),
        "lines": _lines_json(own_lines(solved, name, question.share, language)),
    }


def _why(mark: Mark) -> Phrase:
    """A formula is set as it was read, so that a mistyped bracket is seen."""
    return say_of_formulas("read_as", formula=mark.formula, feedback=mark.feedback) if mark.formula else mark.feedback


def marks_of(exam: DeskExam, id: str, number: int, cells: Mapping[str, str]) -> dict[str, Any]:
    """What each answer of a problem would earn, were these readings confirmed."""
    readings = {(id, name): Reading(text, "confirmed") for name, text in cells.items()}
    return {
        answer.name: {
            "status": answer.mark.status,
            "points": answer.would_earn,
            "why": marked_up(_why(answer.mark).inlines(exam.language)),
        }
        for answer in exam.marker.problem(id, number, readings, {}).answers
    }
