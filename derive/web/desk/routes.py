"""The desk's addresses. They hold students' marks and write files, so they have guards of their own."""

from __future__ import annotations

import os
import shlex
from ipaddress import ip_address
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from flask import Blueprint, Response, abort, redirect, request, send_file, url_for
from flask.typing import ResponseReturnValue

from derive.classroom.marking.nameless_papers import save_class_list
from derive.classroom.marking.readings import cut_out_path, name_cut_out_path, scanned_pages
from derive.classroom.rosters.roster import roster_from
from derive.errors import Refusal, invalid
from derive.resources import TEMPLATES
from derive.web.addresses import ServedLinks, frame, language_asked
from derive.web.desk.exam import DeskExam, exam_in, say
from derive.web.desk.saving import LONGEST, DeclinedChange, changes_from, save_changes
from derive.web.desk.showing import card_of, marks_of, set_aside, state_of
from derive.web.own_folder import OwnFolder, served_folder
from derive.web.pages import sentence

routes = Blueprint("desk", __name__, url_prefix="/desk")
_ASSETS = TEMPLATES / "web" / "desk"
_TYPES = {".js": "text/javascript", ".css": "text/css"}
_GRADEBOOKS = {"moodle": "Moodle", "canvas": "Canvas"}
_RESULTS = ("marks.csv", "marks.xlsx", "report.pdf", *(f"gradebook-{format}.csv" for format in _GRADEBOOKS))


@routes.before_request
def _guard() -> None:
    """Whoever else the rest of the server may answer, the desk answers this computer, and writes for its own page."""
    is_local = _is_loopback(request.remote_addr) and urlsplit(request.host_url).hostname in ("127.0.0.1", "localhost")
    if not is_local or "Forwarded" in request.headers or "X-Forwarded-For" in request.headers:
        abort(403, say("not_here"))
    if request.method not in ("GET", "HEAD") and request.origin != f"http://{request.host}":
        abort(403)


def _is_loopback(address: str | None) -> bool:
    try:
        return ip_address(address or "").is_loopback
    except ValueError:
        return False


def _folder() -> OwnFolder:
    return served_folder() or abort(404, say("no_folder"))


def _exam() -> DeskExam:
    folder = _folder().exam_folder(request.args.get("exam", "")) or abort(404, say("no_exam"))
    exam = exam_in(folder, language_asked())
    if request.args.get("stamp", exam.stamp) != exam.stamp:
        abort(409, say("other_exam"))
    return exam


def _body() -> dict[str, Any]:
    return request.json if isinstance(request.json, dict) else abort(400)


@routes.get("")
def desk() -> ResponseReturnValue:
    if "exam" not in request.args:
        return _exams()
    exam, around = _exam(), frame()
    place = os.path.relpath(exam.folder) if exam.folder.is_relative_to(Path.cwd()) else str(exam.folder)
    return around.page(
        "desk/desk",
        exam.manifest.title,
        exam=request.args["exam"],
        stamp=exam.stamp,
        words={key: entry[around.language] for key, entry in say.entries.items()},
        assets=url_for(".asset", name="-").removesuffix("-"),
        longest=LONGEST,
        gradebooks=_GRADEBOOKS,
        command=f"derive grade {shlex.quote(place)}",
    )


def _exams() -> ResponseReturnValue:
    around, exams = frame(), _folder().exams()
    language, links = around.language, ServedLinks(around.language)
    found = [(links.desk(name), title, name) for name, title in exams.items() if isinstance(title, str)]
    if len(found) == len(exams) == 1:
        return redirect(found[0][0])
    return around.page(
        "desk/exams",
        say("title").text(language),
        lead=say("choose_exam" if exams else "no_exams").text(language),
        exams=found,
        faults=[each.message(language) for each in exams.values() if isinstance(each, Refusal)],
    )


@routes.get("/assets/<name>")
def asset(name: str) -> Response:
    if name not in os.listdir(_ASSETS) or Path(name).suffix not in _TYPES:
        abort(404)
    return send_file(_ASSETS / name, _TYPES[Path(name).suffix])


@routes.get("/state")
def state() -> dict[str, Any]:
    return state_of(_exam())


@routes.get("/card")
def card() -> dict[str, Any]:
    exam, id = _exam(), request.args.get("id", "")
    return card_of(exam, id, exam.asked.get(id, {}).get(request.args.get("answer", "")) or abort(404))


@routes.post("/marks")
def marks() -> dict[str, Any]:
    exam = _exam()
    match _body():
        case {"id": str(id), "problem": int(number), "cells": dict(cells)} if id in exam.papers:
            if 1 <= number <= len(exam.manifest.slots) and all(isinstance(text, str) for text in cells.values()):
                return marks_of(exam, id, number, cells)
    abort(400)


@routes.post("/save")
def save() -> dict[str, Any]:
    exam = _exam()
    try:
        return {"values": save_changes(exam, changes_from(_body()))}
    except DeclinedChange as declined:
        message = sentence(declined.phrase, exam.language)
        return {"values": declined.held, "refused": message, "is_clash": bool(declined.held)}


@routes.get("/picture")
def picture() -> Response:
    """An answer's cut-out, a whole page, a page that was set aside, or else the student's name."""
    exam, asked = _exam(), request.args
    folder, id = exam.folder, asked.get("id", "")
    if "aside" in asked:
        paths = [path for path in set_aside(folder) if path.name == asked["aside"]]
    elif id not in exam.papers:
        paths = []
    elif "page" in asked:
        paths = [path for path in scanned_pages(folder, id) if path.name == asked["page"]]
    elif "answer" in asked:
        paths = [cut_out_path(folder, id, name) for name in exam.asked[id] if name == asked["answer"]]
    else:
        paths = [name_cut_out_path(folder, id)]
    return send_file(paths[0]) if paths and _folder().holds(paths[0]) else abort(404)


@routes.post("/roster")
def roster() -> dict[str, Any]:
    exam, upload = _exam(), request.files.get("file")
    try:
        students = roster_from(upload.read() if upload else request.form.get("text", "").strip().encode())
    except Refusal as refusal:
        raise (refusal.at(upload.filename) if upload else refusal) from None
    save_class_list(exam.folder, students, exam.manifest.students)
    return {"notes": [sentence(note, exam.language) for note in (*students.notes, *students.warnings)]}


@routes.post("/grade")
def grade() -> dict[str, Any]:
    from derive.classroom.results.run import GradeOptions, grade_folder, summary

    exam, body = _exam(), _body()
    if not isinstance(body.get("formats", []), list):
        abort(400)
    gradebooks = [format for format in _GRADEBOOKS if format in body.get("formats", [])]
    scale = {"out_of": out_of} if (out_of := str(body.get("out_of") or "").strip()) else {}
    try:
        grades = grade_folder(exam.folder, exam.manifest, GradeOptions(formats=("pdf", *gradebooks), scale=scale))
    except Refusal as refusal:
        raise (invalid(say("bad_out_of")) if "out_of" in refusal.mentions else refusal) from None
    unasked = [f"gradebook-{format}.csv" for format in _GRADEBOOKS if format not in gradebooks]
    said = (*summary(grades), say("feedback_in", path=exam.folder / "feedback"))
    return {
        "summary": [sentence(line, exam.language) for line in said],
        "warnings": [sentence(warning, exam.language) for warning in grades.warnings],
        "files": [name for name in _RESULTS if name not in unasked and (exam.folder / name).is_file()],
        "pending": [
            (each.id, one.name)
            for each in grades.present
            for one in each.answers
            if one.is_pending and not one.waits_for
        ],
    }


@routes.get("/file")
def file() -> Response:
    path = _exam().folder / request.args.get("name", "")
    if request.args.get("name") not in _RESULTS or not _folder().holds(path):
        abort(404)
    return send_file(path, as_attachment=True)
