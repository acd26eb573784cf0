"""Moodle's export of a quiz's responses, as a class whose papers are the variants that the quiz drew."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from derive.classroom.answers.typed import folded, is_blank
from derive.classroom.exams.kept_pictures import Pictures
from derive.classroom.exams.manifest import Manifest, Paper
from derive.classroom.marking.answer_table import AnswerCell, AnswerRow, AnswerTable
from derive.classroom.marking.ledgers import paper_finder
from derive.classroom.marking.one_paper import PaperMarker
from derive.classroom.marking.quiz_variants import QuizVariant, QuizVariants, parts_of
from derive.classroom.marking.row_owners import name_words
from derive.classroom.rosters.columns import roster_columns
from derive.classroom.rosters.identity import StudentDetails, loose_id
from derive.classroom.rosters.roster import rows_named
from derive.classroom.tables.files import TableHints, TableRow
from derive.errors import Refusal, invalid, some
from derive.text.phrases import Phrase, Words

say = Words(__file__, "quiz_responses.toml")
_OPENING = 40
_HEADINGS = {
    "response": re.compile(r"(?:response|respuesta) (\d{1,4})"),
    "right": re.compile(r"(?:right answer|respuesta correcta) (\d{1,4})"),
    "question": re.compile(r"(?:question|pregunta) (\d{1,4})"),
}
_STATES = ("status", "state", "estado")
_UNFINISHED = re.compile(r"in progress|never|not |overdue|abandon|en curso|en progreso|nunca|no |sin |atrasad|vencid")


@dataclass(frozen=True)
class _QuizQuestion:
    """One question of the quiz, with its columns by their kinds."""

    number: int
    columns: Mapping[str, int]

    def cell(self, row: TableRow, kind: str) -> str:
        return row.cells[self.columns[kind]] if kind in self.columns else ""

    def variants(self, row: TableRow, known: QuizVariants) -> list[QuizVariant]:
        return known.matching(self.cell(row, "right"), self.cell(row, "question"))


def _questions(header: TableRow) -> list[_QuizQuestion]:
    found: dict[int, dict[str, int]] = defaultdict(dict)
    for place, cell in enumerate(header.cells):
        for kind, pattern in _HEADINGS.items():
            if match := pattern.fullmatch(folded(cell[:80])):
                found[int(match[1])].setdefault(kind, place)
    return [_QuizQuestion(number, columns) for number, columns in sorted(found.items())]


def responses_header(rows: Sequence[TableRow]) -> TableRow | None:
    """The row of headings, if this table is such an export."""
    for row in rows[:_OPENING]:
        is_of_answers = any(re.match(r"\d+\.[^\W\d]", cell) for cell in row.cells)
        if not is_of_answers and any(each.columns.keys() - {"question"} for each in _questions(row)):
            return row
    return None


def read_responses(
    header: TableRow, rows: Sequence[TableRow], manifest: Manifest, pictures: Pictures, hints: TableHints
) -> tuple[Manifest, AnswerTable]:
    """The exam as it was sat, and each student's best finished attempt."""
    questions = _questions(header)
    if not all("response" in each.columns and len(each.columns) > 1 for each in questions):
        raise invalid(say("tick"))
    body = [row for row in rows if row.number > header.number and row.cells != header.cells]
    body = [
        row for row in body if any(not is_blank(row.cells[at]) for each in questions for at in each.columns.values())
    ]
    states = [at for at, cell in enumerate(header.cells) if folded(cell) in _STATES]
    unfinished = [row for row in body if states and _UNFINISHED.match(folded(row.cells[states[0]]))]
    warnings = [say("unfinished", rows=rows_named([row.number for row in unfinished]))] if unfinished else []
    if not (body := [row for row in body if row not in unfinished]):
        raise invalid(say("no_attempts"))
    known = QuizVariants(manifest, pictures)
    placed = _placed(questions, body, known, warnings)
    attempts: dict[str, list[tuple[Paper, AnswerRow]]] = defaultdict(list)
    doubted: list[int] = []
    for row, student in zip(body, _students(header, body, manifest.students, hints, warnings), strict=True):
        entries, cells = list(manifest.students[0].problems), dict[str, AnswerCell]()
        for number, question in placed.items():
            variant, own, is_sure = _answered(question, number, row, known)
            entries[number - 1] = variant.entry
            cells |= {f"{number}.{name}": cell for name, cell in own.items()}
            doubted += [] if is_sure or row.number in doubted else [row.number]
        # A formula is answered in an essay, which the teacher marks.
        for number, entry in enumerate(entries, 1):
            cells |= {f"{number}.{name}": AnswerCell("", state="missing") for name in entry.formula_names}
        attempts[student.id].append((replace(student, problems=tuple(entries)), AnswerRow(row.number, cells)))
    if doubted:
        warnings.append(say("doubted", rows=rows_named(doubted)))
    if several := [id for id, own in attempts.items() if len(own) > 1]:
        warnings.append(say("several_attempts", ids=some(several)))
    best = {
        id: max(own, key=lambda each: _points(manifest, *each)) if len(own) > 1 else own[0]
        for id, own in attempts.items()
    }
    # The variants of an exam that was made without a roster are nobody's.
    papers = {paper.id: paper for paper in manifest.students if paper.name or paper.details.ids}
    papers |= {id: paper for id, (paper, _) in best.items()}
    note = say("read", students=len(best), found=len(placed), asked=len(manifest.slots))
    scripts = AnswerTable({id: script for id, (_, script) in best.items()}, note, warnings)
    return replace(manifest, students=tuple(papers.values())), scripts


def _points(manifest: Manifest, paper: Paper, script: AnswerRow) -> float:
    return PaperMarker(replace(manifest, students=(paper,))).result(paper.id, script, {}).points


def _placed(
    questions: Sequence[_QuizQuestion], rows: Sequence[TableRow], known: QuizVariants, warnings: list[Phrase]
) -> dict[int, _QuizQuestion]:
    """The question that is each problem. The quiz may have them in another order, and questions of its own between."""
    possible, foreign = {}, []
    for question in questions:
        votes = Counter(number for row in rows for number in {each.number for each in question.variants(row, known)})
        if votes:
            possible[question.number] = sorted(number for number in votes if votes[number] == max(votes.values()))
        else:
            foreign.append(question)
    placed: dict[int, _QuizQuestion] = {}
    by_number = {question.number: question for question in questions}
    for own, numbers in sorted(possible.items(), key=lambda item: len(item[1])):
        if not (free := [number for number in numbers if number not in placed]):
            raise invalid(say("twice", first=placed[numbers[0]].number, second=own, problem=numbers[0]))
        if len(free) > 1:
            warnings.append(say("by_order", number=own, problem=free[0]))
        placed[free[0]] = by_number[own]
    missing = sorted({each.number for each in known.all if each.gaps}.difference(placed))
    clozes = [each for each in foreign if any(parts_of(cell := each.cell(row, "response")) != [cell] for row in rows)]
    if not placed or (missing and clozes):
        raise invalid(say("other_exam", number=(clozes or foreign)[0].number))
    if foreign:
        warnings.append(say("foreign", numbers=[each.number for each in foreign]))
    if missing:
        warnings.append(say("not_in_quiz", numbers=missing))
    return placed


def _answered(
    question: _QuizQuestion, number: int, row: TableRow, known: QuizVariants
) -> tuple[QuizVariant, dict[str, AnswerCell], bool]:
    """The variant, the cells, and whether they are sure. Of variants with one key, the student gets the kindest."""
    variants = [each for each in question.variants(row, known) if each.number == number]
    read = {each: cells for each in variants if (cells := each.cells(question.cell(row, "response"))) is not None}
    if not read:
        key = "bad_response" if variants else "no_variant"
        raise invalid(say(key, number=question.number, problem=number)).at(rows_named([row.number]))
    if len(read) == 1:
        return *read.popitem(), True
    marks = {
        each: each.marker.marks({name: cell.text for name, cell in cells.items()}, {}) for each, cells in read.items()
    }
    kindest = max(marks, key=lambda each: sum(mark.earns for mark in marks[each].values()))
    is_sure = all(own == marks[kindest] for own in marks.values())
    if not is_sure and is_blank(question.cell(row, "right")):
        raise invalid(say("unclear_variant", number=question.number)).at(rows_named([row.number]))
    return kindest, read[kindest], is_sure


def _students(
    header: TableRow, rows: Sequence[TableRow], roster: Sequence[Paper], hints: TableHints, warnings: list[Phrase]
) -> list[Paper]:
    """Each row's student: as the roster has them, or else as Moodle does."""
    columns = roster_columns(header, rows, hints)
    enrolled = [paper for paper in roster if paper.name or paper.details.ids]
    find, namesakes = paper_finder(enrolled), defaultdict(list)
    for paper in enrolled:
        namesakes[name_words(paper.name)].append(paper)
    stated = list(zip(map(columns.name_in, rows), columns.details(rows), strict=True))
    students: dict[tuple[str, ...], Paper] = {}
    keys, strangers = [], []
    for row, (name, details) in zip(rows, stated, strict=True):
        if not (name or details.ids):
            raise invalid(say("nobody")).at(rows_named([row.number]))
        keys.append(key := tuple(map(loose_id, details.ids)) or (name,))
        own: Paper | None = None
        for id in reversed(details.ids):
            with suppress(Refusal):
                own = find(id)
        alike = namesakes[name_words(name)] if name else []
        is_only = len({each.ids for other, each in stated if other == name}) == 1
        if not own and len(alike) == 1 and is_only and not _is_another(alike[0].details, details):
            own = alike[0]
        student = replace(own, details=own.details.updated(details)) if own else None
        students.setdefault(key, student or Paper(next(iter(details.ids), name), name, (), details))
        strangers += [] if own or students[key].id in strangers else [students[key].id]
    if enrolled and strangers:
        warnings.append(say("strangers", ids=some(strangers)))
    return [students[key] for key in keys]


def _is_another(one: StudentDetails, other: StudentDetails) -> bool:
    """Whether two students of one name, none of whose IDs agree, have an ID of the same kind."""
    shared = (heading for heading, cell in one.columns.items() if cell in one.ids)
    return bool(one.email and other.email) or any(other.columns.get(heading) for heading in shared)
