"""The teacher's page: set an exam, see its class and one paper, and get the folder of `derive exam` as a zip."""

from __future__ import annotations

import json
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from flask import Blueprint, Response, request, send_file, url_for
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MultiDict
from werkzeug.exceptions import RequestEntityTooLarge

from derive.classroom.choices.options import MOST_CHOICES
from derive.classroom.exams.manifest import MANIFEST
from derive.classroom.setting.enrolment import enrolled
from derive.document.pictures import picture_from
from derive.errors import Refusal, invalid
from derive.files import decoded
from derive.models.folders import is_model_file
from derive.text.phrases import Phrase
from derive.web import library, progress
from derive.web.addresses import frame, language_asked
from derive.web.exam_page import archive, sources
from derive.web.exam_page.class_list import class_as_read, class_list
from derive.web.exam_page.form import TEXTS, exam_in, recorded_in
from derive.web.exam_page.wording import on_the_page, say
from derive.web.reading import own_shelves
from derive.web.solving import REFUSED

routes = Blueprint("exams", __name__)
MOST_PROBLEMS_IN_ALL = 3000
LARGEST_FORM, LARGEST_ZIP = 50_000_000, 240_000_000
FORMATS = {"tex": "LaTeX", "html": "HTML", "xlsx": "Excel", "moodle": "Moodle", "qti": "Canvas (QTI)"}
_FIELDS = (
    *TEXTS,
    "exercise",
    "variants",
    "roster",
    "late",
    "header_row",
    "seed",
    "choices",
    "more",
    "own_files",
    "record",
)
_SCRIPT_VIEWS: dict[str, str] = {}
_ONE_AT_A_TIME = threading.Lock()
# Seconds for which a request waits for the exam before it, as the second of a double click must.
_PATIENCE = 300
_PREVIEW_PPI = 130


@routes.route("/exam", methods=["GET", "POST"])
def exam() -> ResponseReturnValue:
    """The form works with no script too, and then has the library's exercises in their order, at equal points."""
    form = MultiDict(request.form)
    if request.method != "POST":
        return _page(form)
    if upload := request.files.get("roster_file"):
        form["roster_name"], form["roster_data"] = upload.filename or "", sources.as_text(upload.read())
    with _folder() as folder:
        try:
            _make(folder, form)
        except Refusal as refusal:
            return _page(form, _fault(refusal, folder)), 503 if "busy" in refusal.mentions else REFUSED
        return send_file(BytesIO(archive.zipped(folder)), "application/zip", True, "exam.zip")


def _page(form: MultiDict[str, str], fault: dict[str, str] | None = None) -> str:
    around = frame()
    own, unreadable = own_shelves(around.language)

    def words(key: str, **fillers: Any) -> str:
        return say(key, **fillers).text(around.language)

    return around.page(
        "exam",
        words("page_title"),
        words=words,
        script_words={key[3:]: say(key).template(around.language) for key in say.entries if key.startswith("js_")},
        shelves=own + library.shelves(around.language),
        unreadable=unreadable,
        typed=form,
        formats=FORMATS,
        most_choices=MOST_CHOICES,
        addresses={name: url_for(f"exams.{view}", lang=around.language) for name, view in _SCRIPT_VIEWS.items()},
        largest={"file": sources.MOST_MEGABYTES, "zip": LARGEST_ZIP // 10**6},
        message=fault["message"] if fault else "",
        fault=fault["field"] if fault else "",
    )


@contextmanager
def _folder() -> Iterator[Path]:
    with TemporaryDirectory(prefix="derive-") as temporary:
        (folder := Path(temporary) / "exam").mkdir()
        yield folder


def _fault(refusal: Refusal, folder: Path) -> dict[str, str]:
    """The message, and the field and the problem that it is about."""
    fields = ["record"] if "record" in refusal.mentions else refusal.mentions
    return {
        "message": on_the_page(refusal.phrase, language_asked(), folder),
        "field": next((name for name in fields if name in _FIELDS), ""),
        "problem": next((name for name in refusal.mentions if name.startswith("problem-")), ""),
    }


def _said(messages: list[Phrase], folder: Path) -> list[str]:
    return list(dict.fromkeys(on_the_page(message, language_asked(), folder) for message in messages))


def _make(folder: Path, form: MultiDict[str, str]) -> dict[str, Any]:
    """Runs the exam into the folder. Its warnings go with it, for whoever opens the zip."""
    from derive.classroom.setting.run import ExamOptions, run_exam

    recorded = recorded_in(folder, form)
    exam, listed = exam_in(folder, form, language_asked()), class_list(form, recorded)
    if (count := max(len(listed.students), len(recorded)) * len(exam.problems)) > MOST_PROBLEMS_IN_ALL:
        raise invalid(say("too_much_work", count=count, limit=MOST_PROBLEMS_IN_ALL), "exercise")
    options = ExamOptions(("pdf", *(name for name in FORMATS if name in form.getlist("format"))), jobs=1)
    if not _ONE_AT_A_TIME.acquire(timeout=_PATIENCE):
        raise invalid(say("busy"), "busy")
    try:
        report = run_exam(exam, listed.students, folder, options, progress.report)
    finally:
        _ONE_AT_A_TIME.release()
    if warnings := _said([*listed.warnings, *report.warnings], folder):
        (folder / "warnings.txt").write_text("\n\n".join(warnings) + "\n", encoding="utf-8-sig")
    return {"students": report.students, "new": report.new, "warnings": warnings}


View = Callable[[Path], ResponseReturnValue]


def _for_the_script(name: str, largest: int = LARGEST_FORM) -> Callable[[View], object]:
    """A view that works in a folder of its own, and whose refusal is an answer like any other: `{"fault": ...}`."""

    def routed(view: View) -> object:
        _SCRIPT_VIEWS[name] = view.__name__

        @routes.post(f"/exam/{name}")
        @wraps(view)
        def answer() -> ResponseReturnValue:
            request.max_content_length = request.max_form_memory_size = largest
            with _folder() as folder:
                try:
                    return view(folder)
                except RequestEntityTooLarge:
                    return {"fault": _fault(invalid(say("too_large", size=largest // 10**6)), folder)}
                except Refusal as refusal:
                    return {"fault": _fault(refusal, folder)}

        return answer

    return routed


@_for_the_script("make")
def make(folder: Path) -> ResponseReturnValue:
    """The report as JSON, and straight after it the zip."""
    report = _make(folder, request.form) | {"record": sources.packed((folder / MANIFEST).read_bytes())}
    head = json.dumps(report).encode()
    headers = {"Derive-Report-Length": str(len(head))}
    return Response(head + archive.zipped(folder), headers=headers, mimetype="application/octet-stream")


@_for_the_script("class")
def read_class(folder: Path) -> ResponseReturnValue:
    recorded = recorded_in(folder, request.form)
    listed = class_list(request.form, recorded)
    students, warnings = class_as_read(listed, recorded)
    return {"students": students, "notes": _said(list(listed.notes), folder), "warnings": _said(warnings, folder)}


@_for_the_script("sample")
def sample(folder: Path) -> ResponseReturnValue:
    from derive.classroom.setting.run import sample_paper
    from derive.writers.pdf import page_images, to_pdf

    recorded = recorded_in(folder, request.form)
    exam = exam_in(folder, request.form, language_asked())
    students = class_list(request.form, recorded).students
    first, (_, of_the_class) = sample_paper(exam, students, folder), enrolled(students, recorded)
    return {
        "student": f"{first.paper.id} {first.paper.name}".strip(),
        "pages": [sources.as_text(page) for page in page_images(first.document, _PREVIEW_PPI)],
        "pdf": sources.as_text(to_pdf(first.document).data),
        "warnings": _said([each for each in first.warnings if each not in of_the_class], folder),
    }


@_for_the_script("upload")
def upload(_: Path) -> ResponseReturnValue:
    """Tells exercises, which come back as text, from the models and pictures that go with them."""
    files = {sources.source_name(each.filename or ""): each.read() for each in request.files.getlist("file")}
    sources.check_sources({name: len(data) for name, data in files.items()})
    exercises = {}
    for name, data in files.items():
        if not name.lower().endswith(".toml"):
            picture_from(data, name)
        elif not is_model_file(archive.table_or_nothing(data)):
            exercises[name] = decoded(data)
    others = {name: sources.as_text(data) for name, data in files.items() if name not in exercises}
    return {"exercises": exercises, "files": others}


@_for_the_script("open", LARGEST_ZIP)
def open_zip(folder: Path) -> ResponseReturnValue:
    state, warnings = archive.opened(request.files["file"].stream)
    students = len(recorded_in(folder, state))
    return state | {"students": students, "warnings": _said(warnings, folder)}
