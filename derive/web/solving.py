"""One's own problem: the form and its solution, its PDF and its file, and the same problem to practise on."""

from __future__ import annotations

import tomllib
from collections.abc import Callable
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
from derive.text.phrases import LANGUAGES
from derive.web import library
from derive.web.addresses import address_of, frame, language_asked
from derive.web.captions import Captions
from derive.web.draft import ProblemDraft, draft_from, draft_of, problem_file
from derive.web.entries import say
from derive.web.form import NEW_ROW, panels, plot_of
from derive.web.outcome import SolveOutcome, outcome_of
from derive.web.own_folder import served_model, served_problem, served_theory
from derive.web.pages import ListedChapter, sentence
from derive.web.points import say as say_of_forms
from derive.web.practice import practice_page
from derive.web.reading import own_shelves, set_asked
from derive.web.search import matches
from derive.web.submitted import as_in_an_address
from derive.web.tidying import curve_in, shape_at, tidied
from derive.web.usual import drawings, usual_form
from derive.writers.save import render

routes = Blueprint("solving", __name__)
REFUSED = 422
# In an address: show the `form` or the `file` and solve nothing; put what was typed into another language.
SHOW, TRANSLATE = "_show", "_to"


def _as_typed() -> ProblemDraft:
    """The problem in the address. An exercise's name alone stands for one of its sets of numbers."""
    name, language = request.args.get("exercise", ""), language_asked()
    if name and request.args.keys() <= {"exercise", "set", "lang"}:
        return draft_of(library.variant_of(name, set_asked()).solved.problem, language, name)
    sent = (field for field in request.args.items(multi=True) if field[0] not in (SHOW, TRANSLATE))
    return draft_from(as_in_an_address(sent), language)


def _draft() -> ProblemDraft:
    draft = _as_typed()
    return tidied(draft)[0] if draft.top.model else draft


def _title(draft: ProblemDraft) -> str:
    entry = library.catalogue().get(draft.exercise)
    return draft.title or (entry.title if entry else served_model(draft.top.model).title).text(draft.language)


def _solved(draft: ProblemDraft) -> SolvedProblem:
    return solve_problem(served_problem(draft.table()))


def _file_name(draft: ProblemDraft, suffix: str) -> str:
    stem = draft.exercise if draft.exercise in library.catalogue() else served_model(draft.top.model).name
    return f"{stem.replace('.', '-')}.{suffix}"


@routes.get("/solve")
def solve() -> ResponseReturnValue:
    if request.args.keys() <= {"lang", "q"}:
        return _start_page()
    draft, shown = _draft(), request.args.getlist(SHOW)[-1:]
    if (language := request.args.get(TRANSLATE)) in LANGUAGES:
        return redirect(f"{address_of(draft.in_language(language))}&{SHOW}={'file' if shown == ['file'] else 'form'}")
    if not shown and draft.top.model and not _is_worth_a_bookmark(draft):
        return redirect(address_of(draft))
    if shown == ["file"]:
        return _form_page(draft, *_as_a_file(draft))
    return _form_page(draft, SolveOutcome() if shown else outcome_of(draft))


def _is_worth_a_bookmark(draft: ProblemDraft) -> bool:
    """Whether the address is complete, with no blanks, and says what was understood."""
    fields = list(request.args.items(multi=True))
    return fields == as_in_an_address(fields) and "model" in request.args and draft == _as_typed()


def _as_a_file(draft: ProblemDraft) -> tuple[SolveOutcome, str]:
    try:
        return SolveOutcome(), problem_file(draft.table())
    except Refusal as refusal:
        return SolveOutcome(refusal=refusal), ""


def _form_page(draft: ProblemDraft, outcome: SolveOutcome, file: str = "") -> str:
    around, language, solution = frame(draft), draft.language, None
    if outcome.solved:
        try:
            laws = around.laws(list(map(served_theory, outcome.solved.models)))
            blocks = solution_blocks(with_citations(outcome.solved.write_up(language), laws))
            solution = around.blocks([*blocks, *note_blocks(outcome.solved, language)], 3)
        except Refusal as refusal:
            outcome = SolveOutcome(outcome.problem, refusal=refusal)
    usual, form = usual_form(served_model(draft.top.model)), panels(draft, outcome)
    figures = [] if solution or draft.exercise else drawings(usual.model, language)
    return around.page(
        "solve",
        _title(draft),
        words=_words(language),
        draft=draft,
        model=usual.model.title.text(language),
        usual_title=_title(replace(draft, title="")),
        panels=form,
        new_row=NEW_ROW,
        is_held=SHOW in request.args,
        drawings=[around.blocks([figure]) if figure else "" for figure in figures],
        drawn=usual.example_for(draft.top.given),
        examples=[{"words": usual.words_of(each), "fields": list(each.given)} for each in usual.examples],
        flagged=[item for panel in form for item in panel.flagged],
        message=Captions(usual, language).message(outcome.refusal.phrase) if outcome.refusal else "",
        solution=solution,
        file=file,
        addresses={page: address_of(draft, f"solving.{page}") for page in ("pdf", "toml", "practice")}
        | {"curve": url_for("solving.curve", lang=language), "empty": url_for("solving.solve")},
    )


def _words(language: str) -> Callable[[str], str]:
    return lambda key: say_of_forms(key).text(language)


@routes.post("/solve.curve")
def curve() -> dict[str, str]:
    """One field as it is being typed: its plot, or what is wrong with it."""
    model, language = served_model(request.form.get("model", "")), language_asked()
    shape, draft = shape_at(model, request.form.get("key", "")), draft_from((), language)
    try:
        read = curve_in(request.form.get("text", "").strip(), model, shape, draft.decimal)
    except Refusal as refusal:
        return {"plot": "", "message": Captions(usual_form(model), language).message(refusal.phrase)}
    return {"plot": plot_of(read, language) if read else "", "message": ""}


def _start_page(text: str = "", message: str = "") -> str:
    around, query = frame(), request.args.get("q", "").strip()
    language = around.language
    own = [replace(shelf, exercises=[]) for shelf in own_shelves(language)[0] if shelf.models]
    shelves = own + [
        replace(shelf, exercises=[each for each in shelf.exercises if library.is_calculated(each.name)])
        for shelf in library.shelves(language)
    ]
    models = [served_model(name) for shelf in shelves for name in shelf.models] if query else []
    found = [
        ListedChapter(
            match.model.title.text(language),
            [library.listed(library.catalogue()[name], language) for name in match.exercises],
            {match.model.name: ""},
        )
        for match in matches(query, models)
    ]
    values = {"shelves": shelves, "query": query, "found": found, "file": text, "message": message}
    return around.page("start", say("solve_title").text(language), words=_words(language), **values)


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
        raise invalid(say_of_forms("only_calculated"), "find")
    is_plain = not exercise.has_draws and '"=' not in text and "'=" not in text
    draft = draft_of(exercise.outline if is_plain else draw(exercise, student="1").solved.problem, language)
    draft.table()
    return replace(draft, title=exercise.title.text(language) if exercise.title else "")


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
