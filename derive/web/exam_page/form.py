"""From the form to the folder that a teacher would have made by hand: an exam file, and the files that it names."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import tomli_w
from werkzeug.datastructures import MultiDict

from derive.classroom.choices.options import MOST_CHOICES
from derive.classroom.exams.exam_file import MOST_PROBLEMS, Exam, exam_from
from derive.classroom.exams.manifest import MANIFEST, Paper, manifest_bytes, read_manifest
from derive.classroom.exams.manifest import say as say_of_exam
from derive.errors import Refusal, invalid, suggestion
from derive.files import toml_from
from derive.problems.points import DEFAULT_POINTS
from derive.web import library
from derive.web.exam_page import sources
from derive.web.exam_page.class_list import whole_number
from derive.web.exam_page.sources import EXAM_FILE, FROM_FOLDER
from derive.web.exam_page.wording import say
from derive.web.own_folder import own_folder, served_folder
from derive.writers.changes import writing

LARGEST_SEED = 999_999_999
# Keys of an exam file that have a field of the same name.
TEXTS = ("title", "subtitle", "institution", "course", "date", "duration", "logo", "instructions", "language", "paper")
_ROW = {"points": str, "choices": str, "text": str, "question": dict, "more": dict}

Row = Mapping[str, Any]


def recorded_in(folder: Path, form: Mapping[str, str]) -> Sequence[Paper]:
    """Puts the record of earlier papers, if the form has one, where a run will find it."""
    if not form.get("record"):
        return ()
    (folder / MANIFEST).write_bytes(sources.unpacked(form["record"]))
    try:
        manifest = read_manifest(folder)
    except Refusal as refusal:
        raise invalid(refusal.phrase, "record") from None
    (folder / MANIFEST).write_bytes(manifest_bytes(manifest))
    return manifest.students


def exam_in(folder: Path, form: MultiDict[str, str], language: str) -> Exam:
    """Writes the exam's files into the folder. Nothing that they name may lie outside it."""
    rows = _rows(form)
    if not rows:
        raise invalid(say("tick_an_exercise"), "exercise")
    if len(rows) > MOST_PROBLEMS:
        raise invalid(say_of_exam("too_many_problems", limit=MOST_PROBLEMS), "exercise")
    files = {name: sources.from_text(text) for name, text in _json(form, "files", dict, str).items()}
    problems = []
    for number, row in enumerate(rows, 1):
        with _in_problem(number):
            problem, own = _problem(row)
            if clashing := [name for name, data in own.items() if files.get(name, data) != data]:
                raise invalid(say("two_files", name=clashing[0]))
        problems.append(problem)
        files |= own
    table = _settings(form, language) | {"problems": problems}
    exam = exam_from(table)
    sources.check_sources({name: len(data) for name, data in files.items()})
    for name, data in {**files, EXAM_FILE: tomli_w.dumps(table, multiline_strings=True).encode()}.items():
        with writing(path := folder / name):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
    for number, each in enumerate(exam.problems, 1):
        with _in_problem(number):
            for name in each.exercises:
                _check_reference(name, folder, is_recorded=bool(form.get("record")))
    return exam_from(table, folder)


@contextmanager
def _in_problem(number: int) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise invalid(refusal.phrase).at(say("problem", number=number), f"problem-{number}", "exercise") from None


def _check_reference(name: str, folder: Path, is_recorded: bool) -> None:
    """A class on record may have been set an exercise that the library has since dropped."""
    if name in library.catalogue() or (is_recorded and re.fullmatch(r"[\w-]+", name)):
        return
    if not (sources.is_source_name(name) and (folder / name).is_file()):
        raise invalid(say("no_exercise", name=name[:80], hint=suggestion(name, library.catalogue())))
    if not own_folder(folder).exercise(name):
        raise invalid(say("not_an_exercise", name=name))


def _json(form: Mapping[str, str], name: str, kind: type, of: type) -> Any:
    try:
        value = json.loads(form[name]) if form.get(name) else kind()
        json.dumps(value, ensure_ascii=False, allow_nan=False).encode()
    except (ValueError, RecursionError):
        value = None
    items: Any = value.values() if isinstance(value, dict) else value
    if not isinstance(value, kind) or not all(isinstance(item, of) for item in items):
        raise invalid(say("damaged_form"))
    return value


def _rows(form: MultiDict[str, str]) -> list[Row]:
    """The page's script sends `problems`. Without it there are only the ticks, and one kind of answer for them all."""
    if "problems" not in form:
        choices = str(whole_number(form, "choices", 2, MOST_CHOICES)) if form.get("choices") else ""
        ticked = dict.fromkeys(form.getlist("exercise"))
        return [{"exercise": name, "points": str(DEFAULT_POINTS), "choices": choices} for name in ticked]
    rows: list[Row] = _json(form, "problems", list, dict)
    for row in rows:
        is_own = "text" in row or "question" in row
        if not (
            all(isinstance(row[key], kind) for key, kind in _ROW.items() if key in row)
            and isinstance(row.get("exercise"), str if is_own else (str, list))
            and all(isinstance(text, str) for text in row.get("question", {}).values())
        ):
            raise invalid(say("damaged_form"))
    return rows


def _problem(row: Row) -> tuple[dict[str, Any], dict[str, bytes]]:
    """As under `[[problems]]`, and the files that hold its exercise."""
    name, files, served = row["exercise"], {}, served_folder()
    if "question" in row:
        files = {name: tomli_w.dumps(sources.question_table(row["question"]), multiline_strings=True).encode()}
    elif "text" in row:
        files = {name: row["text"].encode()}
    elif served and isinstance(name, str) and name not in library.catalogue() and (own := served.exercise(name)):
        name = f"{FROM_FOLDER}/{name}"
        files = sources.copied(name, own)
    problem = {"exercise": name, **{key: value for key, value in row.get("more", {}).items() if key != "exercise"}}
    if points := row.get("points", "").strip():
        problem["points"] = points
    if row.get("choices"):
        problem["choices"] = whole_number(row, "choices", 2, MOST_CHOICES)
    try:
        tomli_w.dumps(problem)
        (read,) = exam_from({"problems": [problem]}).problems
    except TypeError:
        raise invalid(say("damaged_form")) from None
    except Refusal as refusal:
        raise invalid(refusal.phrase.fillers["message"]) from None
    if read.points is not None:
        problem["points"] = int(read.points) if read.points == int(read.points) else read.points
    return problem, files


def _settings(form: Mapping[str, str], language: str) -> dict[str, Any]:
    typed: dict[str, Any] = {key: text for key in TEXTS if (text := form.get(key, "").replace("\r\n", "\n").strip())}
    if form.get("seed", "").strip():
        typed["seed"] = whole_number(form, "seed", 0, LARGEST_SEED)
    if form.get("answer_sheet"):
        typed["answer_sheet"] = True
    try:
        more = toml_from(form.get("more", "").encode())
        if twice := [key for key in more if key in typed or key == "problems"]:
            raise invalid(say("has_a_field", key=twice[0]))
        if "avoid" in more:
            raise invalid(say("no_avoid"))
        exam_from(more | {"problems": [{"exercise": EXAM_FILE}]})
    except Refusal as refusal:
        raise invalid(refusal.phrase, "more") from None
    return {"language": language, "seed": 0} | typed | more
