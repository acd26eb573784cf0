"""The application, and the guards that keep it to the person at this computer."""

from __future__ import annotations

import os
from pathlib import Path
from types import TracebackType

from flask import Flask, Response, abort, current_app, make_response, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException, SecurityError

from derive.errors import Refusal
from derive.text.phrases import Phrase
from derive.web import exams, progress, reading, solving
from derive.web.addresses import frame, language_asked
from derive.web.desk import routes as desk
from derive.web.entries import say
from derive.web.own_folder import own_folder
from derive.web.pages import sentence

HOST = "127.0.0.1"
LARGEST_BODY = 2_000_000
LONGEST_ADDRESS = 100_000

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; font-src data:; "
        "img-src data: blob:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}
_EXPLANATIONS = {403: "other_site", 404: "not_found", 413: "too_large", 414: "too_large", 500: "bug"}


class _App(Flask):
    def log_exception(self, exc_info: tuple[type, BaseException, TracebackType] | tuple[None, None, None]) -> None:
        """One line, as from any other command; a traceback only for those who ask."""
        details = exc_info if os.environ.get("DERIVE_DEBUG") else None
        self.logger.error("%s: %r", request.path, exc_info[1], exc_info=details)


def create_app(folder: Path | None = None) -> Flask:
    app = _App(__name__, static_folder=None)
    app.config.update(
        TRUSTED_HOSTS=[HOST, "localhost"], MAX_CONTENT_LENGTH=LARGEST_BODY, MAX_FORM_MEMORY_SIZE=LARGEST_BODY
    )
    app.config["OWN_FOLDER"] = None if folder is None else own_folder(folder)
    for module in (reading, solving, exams, progress, desk):
        app.register_blueprint(module.routes)
    app.before_request(_guard)
    app.after_request(_with_headers)
    app.register_error_handler(Refusal, _refused)
    app.register_error_handler(HTTPException, _failed)
    return app


def _guard() -> None:
    """Another site may link to a page here, but may neither send a form nor set the server to work unseen."""
    if len(request.query_string) > LONGEST_ADDRESS:
        abort(414)
    is_visit = request.method == "GET" and request.headers.get("Sec-Fetch-Dest") == "document"
    is_foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if (is_foreign and not is_visit) or request.origin not in (None, f"http://{request.host}"):
        abort(403)


def _with_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    if request.blueprint == desk.routes.name:
        policy = _HEADERS["Content-Security-Policy"].replace("img-src", "img-src 'self'")
        response.headers.update({"Content-Security-Policy": policy, "Cross-Origin-Resource-Policy": "same-origin"})
        response.headers["Cache-Control"] = "private, no-cache"
    return response


def _error_page(message: str) -> str | dict[str, str]:
    if request.accept_mimetypes.best == "application/json" and request.blueprint == desk.routes.name:
        return {"message": message}
    around = frame()
    return around.page("error", say("cannot_show").text(around.language), message=message)


def _refused(refusal: Refusal) -> ResponseReturnValue:
    return make_response(_error_page(sentence(refusal.phrase, language_asked())), solving.REFUSED)


def _failed(error: HTTPException) -> ResponseReturnValue:
    language, status = language_asked(), error.code or 500
    if isinstance(error, SecurityError) or isinstance(request.routing_exception, SecurityError):
        # No page can be built, since its links would be to the host that is not trusted.
        return current_app.response_class(say("wrong_host", host=HOST).text(language), 400, mimetype="text/plain")
    phrase = (
        error.description if isinstance(error.description, Phrase) else say(_EXPLANATIONS.get(status, "bad_request"))
    )
    return make_response(_error_page(sentence(phrase, language)), status)
