"""How far a long request has got, for the page that waits on it with `derive.ask`."""

from __future__ import annotations

from flask import Blueprint, Response, jsonify, request

routes = Blueprint("progress", __name__)
LISTENER = "derive.progress"
"""The key in the WSGI environment of a function that takes each report. Without one, the page polls."""
_JOB = "Derive-Job"
_running: dict[str, dict[str, int | str]] = {}


def report(done: int, total: int, text: str = "") -> None:
    progress: dict[str, int | str] = {"done": done, "total": total, "text": text}
    if listener := request.environ.get(LISTENER):
        listener(progress)
    elif job := request.headers.get(_JOB):
        _running[job] = progress


@routes.get("/progress/<job>")
def progress(job: str) -> Response:
    return jsonify(_running.get(job))


@routes.teardown_app_request
def _forget(_error: BaseException | None) -> None:
    _running.pop(request.headers.get(_JOB, ""), None)
