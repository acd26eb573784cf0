"""The practice site, served: the same pages, with as many sets of numbers as anyone wants."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from flask import Blueprint, Response, abort, request, url_for

from derive.chapters.notation import CourseNotation
from derive.errors import Refusal, invalid
from derive.models.model import Model
from derive.problems.exercise import Exercise
from derive.problems.solving import SolvedProblem, solve_problem
from derive.problems.variants import draw
from derive.web import library
from derive.web.addresses import address_of, frame, language_asked
from derive.web.draft import draft_from, draft_of
from derive.web.entries import say
from derive.web.own_folder import served_folder, served_model, served_problem, served_theory
from derive.web.pages import ASSETS, ListedChapter, ListedExercise, asset, front_page, theory_page
from derive.web.practice import practice_page
from derive.web.practice_marks import PageMarks, page_marks

routes = Blueprint("reading", __name__)
LAST_SET = 999_999
# With an exam's seed, the practice pages would hand out its papers' solutions.
_PRACTICE_SEED = "derive serve: practice"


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
    shelves, faults = own_shelves(around.language)
    return front_page(around, shelves + library.shelves(around.language), faults=faults)


def own_shelves(language: str) -> tuple[list[ListedChapter], list[str]]:
    """One for each topic in the folder that is served, and one for its other exercises; and what cannot be offered."""
    if not (folder := served_folder()):
        return [], []
    (own, faults), (topics, topic_faults) = folder.exercises(), folder.topics()
    listed = {name: ListedExercise(name, _title(exercise, language), name) for name, exercise in own.items()}
    shelves = []
    for topic in topics:
        inside = [listed.pop(name) for name in own if name.startswith(f"{topic.name}/")]
        shelves.append(
            ListedChapter(topic.title, inside, {each.name: each.title.text(language) for each in topic.models})
        )
    others = [ListedChapter(say("own_exercises").text(language), list(listed.values()), {})] if listed else []
    return others + shelves, [fault.text(language) for fault in (*topic_faults, *faults)]


def _title(exercise: Exercise, language: str) -> str:
    return exercise.title.text(language) if exercise.title else exercise.name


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
        model, around = served_model(name), frame()
    exercises = [library.listed(each, around.language) for each in library.catalogue().values() if name in each.models]
    return theory_page(around, served_theory(model), exercises, CourseNotation())


def _drawn(name: str) -> tuple[Exercise, SolvedProblem]:
    """The exercise, and its set of numbers that the address asks for."""
    folder = served_folder()
    if own := folder.exercise(name) if folder and name not in library.catalogue() else None:
        return own, draw(own, _PRACTICE_SEED, str(set_asked())).solved
    with _or_not_found():
        exercise = library.exercise_named(name)
    return exercise, library.variant_of(name, set_asked()).solved


@routes.get("/practice/<path:name>")
def practice(name: str) -> str:
    (exercise, solved), around, number = _drawn(name), frame(), set_asked()
    in_library = name if name in library.catalogue() else ""
    language, problem = around.language, solved.problem
    in_reach = [model for model in solved.all_models if _has_an_address(model)]
    fits_the_form = len(in_reach) == len(solved.all_models) and not solved.open_parts
    return practice_page(
        around,
        solved,
        solved.title.text(language),
        list(map(served_theory, in_reach)),
        marks=url_for("reading.exercise_marks", name=name, set=number, lang=language),
        exercise=name,
        number=number if exercise.has_draws else 0,
        other_numbers=around.links.practice(name, number % LAST_SET + 1) if exercise.has_draws else "",
        own_numbers=address_of(draft_of(problem, language, in_library)) if fits_the_form else "",
    )


@routes.post("/marks/<path:name>")
def exercise_marks(name: str) -> PageMarks:
    return page_marks(_drawn(name)[1], request.form, language_asked())


@routes.post("/marks")
def problem_marks() -> PageMarks:
    draft = draft_from(request.args.items(multi=True), language_asked())
    return page_marks(solve_problem(served_problem(draft.table())), request.form, draft.language)


def _has_an_address(model: Model) -> bool:
    try:
        return served_model(model.name) is model
    except Refusal:
        return False
