"""Marking a class: from an exam's manifest, its answers and the teacher's word to each student's result."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence

from derive.classroom.answers.credit import ROUNDING, points_phrase
from derive.classroom.exams.manifest import Manifest, Paper, asked_of
from derive.classroom.marking.adjustments import ADJUSTMENTS, EVERYONE, ClassAdjustments, scopes
from derive.classroom.marking.answer_table import AnswerCell, AnswerRow, AnswerTable, say
from derive.classroom.marking.grades import Grades, MarkedAnswer, StudentResult
from derive.classroom.marking.ledgers import say as say_of_ledger
from derive.classroom.marking.one_paper import PaperMarker, cells_read
from derive.classroom.marking.readings import ClassReadings
from derive.errors import some
from derive.text.phrases import Phrase


def grade(
    manifest: Manifest,
    table: AnswerTable | None,
    readings: ClassReadings,
    adjustments: ClassAdjustments,
    language: str,
    progress: Callable[[], object] = lambda: None,
) -> Grades:
    """The readings fill in whatever the table leaves empty. A refusal is a `BadRecord`."""
    marker, papers = PaperMarker(manifest, language, kept=0), manifest.students
    rows = table.by_id if table else {}
    results = []
    for paper in papers:
        cells = cells_read(paper, readings)
        if table and (row := rows.get(paper.id)):
            # With no readings at all, nothing more is to come for an answer that has no column.
            awaited = table.missing if readings else ()
            cells = {name: cell for name, cell in cells.items() if cell.state != "missing" or name in awaited}
            script = AnswerRow(row.row, {**cells, **row.cells})
        else:
            script = AnswerRow(0, cells)
        results.append(marker.result(paper.id, script, adjustments))
        progress()
    notes, warnings = ([table.note], list(table.warnings)) if table else ([], [])
    if table and readings:
        notes.append(say("with_readings"))
        warnings += _overruled(rows, readings)
    elif table and table.missing:
        warnings += _without_column(table.missing, results)
    if unanswered := [
        each.id
        for each in results
        if each.id in rows and not each.is_absent and not any(answer.typed.text for answer in each.answers)
    ]:
        warnings.append(say("unanswered", ids=some(unanswered)))
    warnings += _unasked(papers, rows)
    warnings += _doubts(results, bool(table))
    warnings += _not_voided(papers, results, adjustments)
    warnings += _odd_adjustments(papers, results, adjustments)
    return Grades(tuple(results), tuple(warnings), tuple(notes))


def _overruled(rows: Mapping[str, AnswerRow], readings: ClassReadings) -> Iterator[Phrase]:
    cells = [
        say("overruled_cell", id=id, name=name, text=cell.text[:40], read=reading.read[:40])
        for id, script in rows.items()
        for name, cell in script.cells.items()
        if (reading := readings.get((id, name))) and reading.read and not _agree(cell, reading.read)
    ]
    if cells:
        yield say("overruled", cells=some(cells))


def _agree(cell: AnswerCell, read: str) -> bool:
    return len({"".join(text.split()).replace(",", ".").casefold() for text in (cell.text, read)}) == 1


def _without_column(missing: Sequence[str], results: Sequence[StudentResult]) -> Iterator[Phrase]:
    blank = {answer.name for each in results if each.row for answer in each.answers if answer.status == "blank"}
    if names := [name for name in missing if name in blank]:
        yield say("no_column", names=", ".join(names))


def _unasked(papers: Sequence[Paper], rows: Mapping[str, AnswerRow]) -> Iterator[Phrase]:
    unasked = [
        say("cell", row=script.row, name=name)
        for paper in papers
        if (script := rows.get(paper.id))
        for name in sorted(script.cells.keys() - asked_of(paper))
    ]
    if unasked:
        yield say("unasked", cells=some(unasked))


def _doubts(results: Sequence[StudentResult], has_table: bool) -> Iterator[Phrase]:
    if absent := [result.id for result in results if result.is_absent]:
        yield say("absent" if has_table else "not_read", ids=some(absent))

    def cells(is_meant: Callable[[MarkedAnswer], bool]) -> list[Phrase]:
        """Each of these is a mark to review, so none is left out."""
        return [
            say("quoted_cell" if each.row else "quoted_reading", id=each.id, row=each.row, name=answer.name, text=text)
            for each in results
            for answer in each.answers
            if (text := answer.typed.text[:40]) and answer.typed.state == "confirmed" and is_meant(answer)
        ]

    if unread := cells(lambda answer: answer.status == "unreadable"):
        yield say("unread", cells=unread)
    if wrong_units := cells(lambda answer: answer.status == "wrong" and answer.mark.has_wrong_unit):
        yield say("wrong_units", cells=wrong_units)
    if not_points := cells(lambda answer: answer.is_pending and answer.mark.status == "pending" and not answer.key):
        yield say("not_points", cells=not_points)
    for each in results:
        for answer in each.answers:
            if answer.key and answer.is_pending and answer.feedback == answer.mark.feedback:
                yield say("doubtful_formula", id=each.id, name=answer.name, why=answer.feedback)
    if waiting := [result for result in results if result.is_pending]:
        names = (answer.waits_for or answer.name for each in waiting for answer in each.answers if answer.is_pending)
        yield say("pending", ids=some([each.id for each in waiting]), names=some(list(dict.fromkeys(names))))
    changed = Counter(
        number for result in results for number, each in enumerate(result.problems, 1) if not each.is_as_recorded
    )
    yield from (say("not_as_recorded", number=number, count=count) for number, count in changed.items())


def _not_voided(
    papers: Sequence[Paper], results: Sequence[StudentResult], adjustments: ClassAdjustments
) -> Iterator[Phrase]:
    for (id, scope), row in adjustments.items():
        if id == EVERYONE and row.points == "void":
            counted = [
                paper.id
                for paper, result in zip(papers, results, strict=True)
                if not result.is_absent and any(each.worth for each in _covered(scope, paper, result))
            ]
            if counted:
                yield say_of_ledger("not_voided", file=ADJUSTMENTS, row=row.row, answer=scope, ids=some(counted))


def _covered(scope: str, paper: Paper, result: StudentResult) -> list[MarkedAnswer]:
    names = scopes(paper, int(scope.split(".")[0])).get(scope, ())
    return [answer for answer in result.answers if answer.name in names]


def _odd_adjustments(
    papers: Sequence[Paper], results: Sequence[StudentResult], adjustments: ClassAdjustments
) -> Iterator[Phrase]:
    """They are obeyed all the same."""
    places = {paper.id: place for place, paper in enumerate(papers)}
    for (id, scope), row in adjustments.items():
        if isinstance(row.points, str | None):
            continue
        where = {"file": ADJUSTMENTS, "row": row.row, "points": points_phrase(row.points)}
        whose = places.values() if id == EVERYONE else [places[id]]
        covered = (_covered(scope, papers[place], results[place]) for place in whose)
        worth = min(sum(answer.share for answer in own) for own in covered if own)
        if not 0 <= row.points <= worth + ROUNDING:
            yield say_of_ledger("beyond", answer=scope, worth=points_phrase(worth), **where)
        if row.comment.isdecimal() and row.points == round(row.points):
            yield say_of_ledger("split_number", comment=row.comment, **where)
