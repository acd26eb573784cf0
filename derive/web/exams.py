"""The teacher's page: tick exercises, give a number or a roster, and get the exam's folder as a zip."""

from __future__ import annotations

import re
import threading
import zipfile
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import tomli_w
from flask import Blueprint, request, send_file
from flask.typing import ResponseReturnValue

from derive.classroom.choices.options import MOST_CHOICES
from derive.classroom.rosters.roster import Student, numbered, roster_from
from derive.errors import Refusal, invalid
from derive.web import library
from derive.web.addresses import frame, language_asked
from derive.web.entries import say
from derive.web.pages import sentence
from derive.web.solving import REFUSED

routes = Blueprint("exams", __name__)
MOST_PAPERS = 500
MOST_PROBLEMS_IN_ALL = 3000
LARGEST_SEED = 999_999_999
FORMATS = {"tex": "LaTeX", "html": "HTML", "xlsx": "Excel", "moodle": "Moodle", "qti": "Canvas (QTI)"}
_POINTS = 10
_FIELDS = ("exercise", "title", "variants", "roster", "seed", "choices")
_ONE_AT_A_TIME = threading.Lock()


@routes.route("/exam", methods=["GET", "POST"])
def exam() -> ResponseReturnValue:
    if request.method != "POST":
        return _page()
    if not _ONE_AT_A_TIME.acquire(blocking=False):
        return _page(invalid(say("busy"))), 503
    try:
        return send_file(_zipped(_table(), _students()), "application/zip", True, "exam.zip")
    except Refusal as refusal:
        return _page(refusal), REFUSED
    finally:
        _ONE_AT_A_TIME.release()


def _page(refusal: Refusal | None = None) -> str:
    around = frame()
    return around.page(
        "exam",
        say("exam_title").text(around.language),
        shelves=library.shelves(around.language),
        typed=request.form,
        formats=FORMATS,
        most_choices=MOST_CHOICES,
        message=sentence(refusal.phrase, around.language) if refusal else "",
        fault=next((name for name in refusal.mentions if name in _FIELDS), "") if refusal else "",
    )


def _whole_number(field: str, lowest: int, highest: int) -> int:
    text = request.form.get(field, "").strip() or "0"
    if not re.fullmatch("[0-9]{1,12}", text) or not lowest <= int(text) <= highest:
        raise invalid(say("needs_whole_number", lowest=lowest, highest=highest), field)
    return int(text)


def _table() -> dict[str, Any]:
    """As in an exam file."""
    names = [library.exercise_named(name).name for name in dict.fromkeys(request.form.getlist("exercise"))]
    if not names:
        raise invalid(say("tick_an_exercise"), "exercise")
    choices = {"choices": _whole_number("choices", 2, MOST_CHOICES)} if request.form.get("choices") else {}
    language = language_asked()
    return {
        "title": request.form.get("title", "").strip() or say("exam").text(language),
        "language": language,
        "seed": _whole_number("seed", 0, LARGEST_SEED),
        "problems": [{"exercise": name, "points": _POINTS, **choices} for name in names],
    }


def _students() -> Sequence[Student]:
    """From an uploaded roster, or else a pasted one, or else the number of papers."""
    upload = request.files.get("roster_file")
    data = upload.read() if upload else request.form.get("roster", "").strip().encode()
    if not upload and not data:
        return numbered(_whole_number("variants", 1, MOST_PAPERS))
    try:
        students = roster_from(data)
    except Refusal as refusal:
        raise invalid(refusal.phrase, "roster") from None
    if len(students) > MOST_PAPERS:
        raise invalid(say("too_many_papers", count=len(students), limit=MOST_PAPERS), "roster")
    return students


def _zipped(table: dict[str, Any], students: Sequence[Student]) -> BytesIO:
    from derive.classroom.exams.exam_file import exam_from
    from derive.classroom.setting.run import ExamOptions, run_exam

    if (count := len(students) * len(table["problems"])) > MOST_PROBLEMS_IN_ALL:
        raise invalid(say("too_much_work", count=count, limit=MOST_PROBLEMS_IN_ALL), "exercise")
    formats = ("pdf", *(name for name in FORMATS if name in request.form.getlist("format")))
    archive = BytesIO()
    with TemporaryDirectory(prefix="derive-") as temporary, zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as out:
        folder = Path(temporary) / "exam"
        run_exam(exam_from(table), students, folder, ExamOptions(formats=formats, jobs=1))
        out.writestr("exam/exam.toml", tomli_w.dumps(table))
        for path in sorted(folder.rglob("*")):
            if path.is_file():
                out.write(path, path.relative_to(temporary))
    archive.seek(0)
    return archive
