"""The practice site, served: the same pages, with as many sets of numbers as anyone wants."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from flask import Blueprint, Response, abort, request

from derive.errors import Refusal, invalid
from derive.problems.models import model_named
from derive.web import library
from derive.web.addresses import address_of, frame
from derive.web.draft import draft_of
from derive.web.entries import say
from derive.web.pages import ASSETS, asset, front_page, theory_page
from derive.web.practice import practice_page

routes = Blueprint("reading", __name__)
LAST_SET = 999_999


@contextmanager
def _or_not_found() -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        abort(404, refusal.phrase)


def set_asked() -> int:
    text = request.args.get("set", "1")
    if not re.fullmatch("[0-9]{1,9}", text) or not 1 <= int(text) <= LAST_SET:
        raise invalid(say("bad_set", limit=LAST_SET), "set")
    return int(text)


@routes.get("/")
def front() -> str:
    around = frame()
    return front_page(around, library.shelves(around.language))


@routes.get("/assets/<name>")
def asset_file(name: str) -> Response:
    if name not in ASSETS:
        abort(404)
    response = Response(asset(name), mimetype="text/css" if name.endswith(".css") else "text/javascript")
    response.add_etag()
    response.make_conditional(request)
    return response


@routes.get("/theory/<name>")
def theory(name: str) -> str:
    with _or_not_found():
        model, around = model_named(name), frame()
    exercises = [library.listed(each, around.language) for each in library.catalogue().values() if name in each.models]
    return theory_page(around, library.theory_of(model), exercises, {})


@routes.get("/practice/<name>")
def practice(name: str) -> str:
    with _or_not_found():
        exercise = library.exercise_named(name)
    around, number = frame(), set_asked()
    solved, language = library.variant_of(name, number).solved, around.language
    return practice_page(
        around,
        solved,
        solved.title.text(language),
        {model.name: model.title.text(language) for model in solved.models},
        exercise=name,
        number=number,
        other_numbers=around.links.practice(name, number % LAST_SET + 1) if exercise.has_draws else "",
        own_numbers=address_of(draft_of(solved.problem, language, name)),
    )
