"""One's own problem: the form and its solution, its PDF and its file, and the same problem to practise on."""

from __future__ import annotations

import tomllib
from dataclasses import replace
from io import BytesIO

from flask import Blueprint, redirect, request, send_file, url_for
from flask.typing import ResponseReturnValue

from derive.chapters.citing import with_citations
from derive.errors import Refusal, invalid
from derive.layout.solution import note_blocks, solution_blocks, solution_document
from derive.problems.exercise import exercise_from
from derive.problems.solving import SolvedProblem, solve_problem
from derive.problems.variants import draw
from derive.text.phrases import Words
from derive.web import library
from derive.web.addresses import address_of, frame, language_asked
from derive.web.draft import ProblemDraft, draft_from, draft_of, problem_file
from derive.web.entries import say
from derive.web.fields import flagged
from derive.web.form import NEW_ROW, panels
from derive.web.outcome import SolveOutcome, outcome_of
from derive.web.own_folder import served_model, served_problem, served_theory
from derive.web.pages import sentence
from derive.web.practice import practice_page
from derive.web.reading import own_shelves, set_asked
from derive.writers.save import render

routes = Blueprint("solving", __name__)
REFUSED = 422


def _draft() -> ProblemDraft:
    """The problem in the address. An exercise's name alone stands for one of its sets of numbers."""
    name, language = request.args.get("exercise", ""), language_asked()
    if name and request.args.keys() <= {"exercise", "set", "lang"}:
        return draft_of(library.variant_of(name, set_asked()).solved.problem, language, name)
    return draft_from(request.args.items(multi=True), language)


def _title(draft: ProblemDraft) -> str:
    entry = library.catalogue().get(draft.exercise)
    return (entry.title if entry else served_model(draft.top.model).title).text(draft.language)


def _solved(draft: ProblemDraft) -> SolvedProblem:
    return solve_problem(served_problem(draft.table()))


def _file_name(draft: ProblemDraft, suffix: str) -> str:
    stem = draft.exercise if draft.exercise in library.catalogue() else served_model(draft.top.model).name
    return f"{stem.replace('.', '-')}.{suffix}"


@routes.get("/solve")
def solve() -> ResponseReturnValue:
    if request.args.keys() <= {"lang"}:
        return _start_page()
    draft = _draft()
    if ("model" not in request.args and draft.top.model) or not all(text for _, text in request.args.items(multi=True)):
        return redirect(address_of(draft))  # to the address worth bookmarking: complete, and with no blanks
    around, outcome, solution = frame(draft), outcome_of(draft), None
    if outcome.solved:
        try:
            laws = around.laws(list(map(served_theory, outcome.solved.models)))
            blocks = solution_blocks(with_citations(outcome.solved.write_up(draft.language), laws))
            solution = around.blocks([*blocks, *note_blocks(outcome.solved, draft.language)], 3)
        except Refusal as refusal:
            outcome = SolveOutcome(outcome.problem, refusal=refusal)
    form = panels(draft, outcome)
    return around.page(
        "solve",
        _title(draft),
        draft=draft,
        model=served_model(draft.top.model).title.text(draft.language),
        panels=form,
        new_row=NEW_ROW,
        flagged=list(flagged(item for panel in form for item in (*panel.data, *panel.asked))),
        message=sentence(outcome.refusal.phrase, draft.language) if outcome.refusal else "",
        solution=solution,
        file=problem_file(outcome.problem.table) if outcome.problem else "",
        addresses={page: address_of(draft, f"solving.{page}") for page in ("pdf", "toml", "practice")},
    )


def _start_page(text: str = "", message: str = "") -> str:
    around = frame()
    title = say("solve_title").text(around.language)
    own = [replace(shelf, exercises=[]) for shelf in own_shelves(around.language)[0] if shelf.models]
    return around.page("start", title, shelves=own + library.shelves(around.language), file=text, message=message)


@routes.post("/solve")
def open_file() -> ResponseReturnValue:
    """The text of a problem or an exercise becomes an address. No file that it names is read."""
    text, language = request.form.get("file", ""), language_asked()
    try:
        return redirect(address_of(_draft_of_text(text, language)), 303)
    except Refusal as refusal:
        return _start_page(text, sentence(refusal.phrase, language)), REFUSED


def _draft_of_text(text: str, language: str) -> ProblemDraft:
    try:
        table = tomllib.loads(text.removeprefix("\ufeff"))
    except (ValueError, RecursionError) as error:
        raise invalid(say("not_toml", cause=str(error)[:200])) from None
    if "models" in table or str(table.get("model")).endswith(".toml"):
        raise invalid(say("own_model"), "model")
    exercise = exercise_from(table, say("the_file").text(language))
    if any(part.question for part in exercise.outline.parts):
        raise invalid(Words(__file__, "solving.toml")("only_calculated"), "find")
    is_plain = not exercise.has_draws and '"=' not in text and "'=" not in text
    draft = draft_of(exercise.outline if is_plain else draw(exercise, student="1").solved.problem, language)
    draft.table()
    return draft


@routes.get("/solve.pdf")
def pdf() -> ResponseReturnValue:
    draft = _draft()
    document = replace(solution_document(_solved(draft), draft.language), title=_title(draft))
    return send_file(BytesIO(render(document, "pdf")), "application/pdf", True, _file_name(draft, "pdf"))


@routes.get("/solve.toml")
def toml() -> ResponseReturnValue:
    draft = _draft()
    return send_file(BytesIO(problem_file(draft.table()).encode()), "application/toml", True, _file_name(draft, "toml"))


@routes.get("/practice")
def practice() -> ResponseReturnValue:
    if request.args.keys() <= {"lang"}:
        return redirect(url_for("reading.front", lang=language_asked()))
    draft = _draft()
    solved = _solved(draft)
    theory = list(map(served_theory, dict.fromkeys(solved.models)))
    marks = address_of(draft, "reading.problem_marks")
    return practice_page(frame(draft), solved, _title(draft), theory, marks=marks, own_numbers=address_of(draft))
