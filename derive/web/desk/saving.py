"""Making the changes that the page sends: all of a batch or none, and never over what somebody else has changed."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, get_args

from derive.classroom.answers.credit import points_phrase
from derive.classroom.exams.manifest import read_manifest
from derive.classroom.marking.adjustments import editing_adjustments
from derive.classroom.marking.nameless_papers import load_class_list, save_match, student_key
from derive.classroom.marking.readings import ReadingState, editing_readings
from derive.classroom.marking.rubrics import load_rubrics, save_rubrics
from derive.text.phrases import Phrase
from derive.web.desk.exam import DeskExam, ExamQuestion, say
from derive.web.desk.records import DeskRecords, Key, same_points
from derive.writers.drafts import drafting

LONGEST = {"read": 400, "comment": 2000}
_ROUNDING = 0.00501


@dataclass(frozen=True)
class DeskChange:
    """`was` is the value that the page last saw."""

    key: Key
    was: Any
    now: Any


class DeclinedChange(Exception):
    """A change that sending again will not help. A file that cannot be written is a `Refusal`, and is tried again."""

    def __init__(self, phrase: Phrase, held: Sequence[tuple[Key, Any]] = ()) -> None:
        self.phrase, self.held = phrase, held


def changes_from(body: Any) -> list[DeskChange]:
    try:
        changes = [DeskChange(tuple(row["key"]), row["was"], row["now"]) for row in body["changes"]]
    except (TypeError, LookupError):
        raise DeclinedChange(say("bad_change")) from None
    _need(all(change.key and all(isinstance(part, str) for part in change.key) for change in changes))
    return changes


def save_changes(exam: DeskExam, changes: Sequence[DeskChange]) -> list[tuple[Key, Any]]:
    """Returns the values as they are then. The files are read afresh, so whatever else was written in them stays."""
    if len(changes) == 1 and changes[0].key[0] == "student":
        return _match(exam, changes[0])
    folder, papers = exam.folder, exam.manifest.students
    with editing_readings(folder, papers) as readings:
        with editing_adjustments(folder, papers) as adjustments:
            records = DeskRecords(exam, readings, adjustments, load_rubrics(folder))
            before = copy.deepcopy(records.rubrics)
            for change in changes:
                _check_key(exam, change.key)
            held = [(change.key, records.get(change.key)) for change in changes]
            for change in changes:
                _check_value(records, change.key, change.now)
                if _clashes(records, change):
                    raise DeclinedChange(say("clash"), held)
                records.set(change.key, change.now)
        changed = {key: each for key, each in records.rubrics.items() if each.lines or any(each.ticks.values())}
        if changed != before:
            save_rubrics(folder, changed)
    return [(change.key, records.get(change.key)) for change in changes]


def _clashes(records: DeskRecords, change: DeskChange) -> bool:
    """A change that was made already, whole or in one file of two, is no clash: its answer may have been lost."""
    held, known = records.get(change.key), (change.was, change.now)
    if change.key[0] == "reading" and held and change.was and change.now and held["state"] != "confirmed":
        return held["read"] not in (_field(change.was, "read"), change.now["read"])
    if change.key[0] != "score":
        return held not in known
    question = records.exam.asked[change.key[1]][change.key[2]]
    _need(_is_score(change.was))
    points = records.points_of(question, held)
    has_points = any(same_points(points, records.points_of(question, each)) for each in known)
    return not has_points or (held["ticks"] if held else []) not in [each["ticks"] if each else [] for each in known]


def _field(value: Any, name: str) -> Any:
    return value.get(name) if isinstance(value, dict) else None


def _need(condition: object) -> None:
    if not condition:
        raise DeclinedChange(say("bad_change"))


def _check_key(exam: DeskExam, key: Key) -> None:
    match key:
        case ("reading" | "score" | "comment" as field, id, name) if id in exam.asked:
            _need(name in exam.asked[id] or (field == "comment" and not name))
        case ("everyone", name):
            _need(any(name == own for own, _ in exam.questions))
        case ("line", name, exercise, line):
            _need((name, exercise) in exam.questions and line.isalnum() and len(line) <= 32)
        case _:
            _need(False)


def _check_value(records: DeskRecords, key: Key, value: Any) -> None:
    if key[0] == "line":
        _check_line(records, records.exam.questions[key[1], key[2]], key[3], value)
    elif value is None:
        return
    elif key[0] == "reading":
        _need(_is_text(_field(value, "read"), "read") and _field(value, "state") in get_args(ReadingState))
    elif key[0] == "comment":
        _need(_is_text(value, "comment"))
    elif key[0] == "everyone":
        _need(value in ("void", "full") or _is_number(value))
    else:
        # Any points are taken, as in the file: undoing may bring back a bonus that was written there by hand.
        _need(_is_score(value))
        if not set(value["ticks"]) <= set(records.line_keys(records.exam.asked[key[1]][key[2]])):
            raise DeclinedChange(say("line_gone"))


def _check_line(records: DeskRecords, question: ExamQuestion, line: str, value: Any) -> None:
    is_own = any(own.key == line for own in question.lines)
    if value is None:
        if not is_own and any(line in score["ticks"] for score in records.scores(question).values()):
            raise DeclinedChange(say("line_in_use"))
        return
    _need(_is_text(_field(value, "text"), "comment") and (is_own or value["text"]) and _is_number(value.get("points")))
    if abs(value["points"]) > question.share + _ROUNDING:
        raise DeclinedChange(say("bad_line_points", share=points_phrase(question.share)))


def _is_text(value: Any, kind: str) -> bool:
    return isinstance(value, str) and len(value) <= LONGEST[kind] and "\0" not in value


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e6


def _is_score(value: Any) -> bool:
    ticks, points = _field(value, "ticks"), _field(value, "points")
    has_ticks = isinstance(ticks, list) and all(isinstance(tick, str) for tick in ticks)
    return value is None or (has_ticks and "points" in value and (points is None or _is_number(points)))


def _match(exam: DeskExam, change: DeskChange) -> list[tuple[Key, Any]]:
    _need(len(change.key) == 2 and isinstance(change.now, str | None))
    with drafting(exam.folder, "exam") as draft:
        manifest, listed = read_manifest(exam.folder), load_class_list(exam.folder)
        held = {paper.id: student_key(paper) or None for paper in manifest.students if listed.is_matchable(paper)}
        id, offered = change.key[1], listed.on_offer(manifest.students)
        _need(id in held)
        if held[id] not in (change.was, change.now):
            raise DeclinedChange(say("clash"), [(change.key, held[id])])
        if held[id] != change.now:
            if other := next((each for each in held if change.now and held[each] == change.now), None):
                raise DeclinedChange(say("student_taken", id=other))
            if change.now is not None and change.now not in offered:
                raise DeclinedChange(say("student_gone"))
            save_match(draft, manifest, id, offered.get(change.now or ""))
    return [(change.key, change.now)]
