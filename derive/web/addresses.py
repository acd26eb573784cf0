"""The server's addresses, and the frame of the page that is being asked for."""

from __future__ import annotations

from dataclasses import dataclass
from urllib.parse import urlencode

from flask import current_app, request, url_for

from derive.text.phrases import LANGUAGES
from derive.web.draft import ProblemDraft
from derive.web.own_folder import served_folder
from derive.web.pages import PageFrame


@dataclass(frozen=True)
class ServedLinks:
    language: str

    def home(self) -> str:
        return url_for("reading.front", lang=self.language)

    def asset(self, name: str) -> str:
        return url_for("reading.asset_file", name=name, v=current_app.config.get("BUILD"))

    def theory(self, model: str) -> str:
        return url_for("reading.theory", name=model, lang=self.language)

    def practice(self, exercise: str, number: int = 1) -> str:
        return url_for("reading.practice", name=exercise, set=number if number > 1 else None, lang=self.language)

    def solve(self, model: str | None = None) -> str:
        return url_for("solving.solve", model=model, lang=self.language)

    def solve_exercise(self, exercise: str) -> str:
        return url_for("solving.solve", exercise=exercise, lang=self.language)

    def exam(self) -> str:
        return url_for("exams.exam", lang=self.language)

    def desk(self, exam: str | None = None) -> str:
        """Empty where no folder is served, and in the app."""
        return url_for("desk.desk", exam=exam, lang=self.language) if served_folder() and not in_app() else ""


def address_of(draft: ProblemDraft, page: str = "solving.solve") -> str:
    return f"{url_for(page)}?{draft.query()}"


def in_app() -> bool:
    """Whether the pages are those of `derive app`, which has no server behind it."""
    return bool(current_app.config.get("IN_APP"))


def language_asked() -> str:
    """The one in the address, or else the browser's."""
    asked = request.args.get("lang")
    return asked if asked in LANGUAGES else request.accept_languages.best_match(LANGUAGES, LANGUAGES[0])


def frame(draft: ProblemDraft | None = None) -> PageFrame:
    language = language_asked()

    def translated(other: str) -> str:
        if draft:
            return address_of(draft.in_language(other), request.endpoint or "")
        return "?" + urlencode({**request.args, "lang": other})

    others = {other: translated(other) for other in LANGUAGES if other != language}
    return PageFrame("derive", language, ServedLinks(language), others, in_app())
