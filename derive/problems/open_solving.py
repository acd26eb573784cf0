"""Finding what an open question rests on: the law to derive, or the solved sheet from which to draw the figure."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from derive.errors import Refusal, invalid, suggestion
from derive.planner.model import Model, solve
from derive.planner.sheet import Sheet
from derive.problems.models import model_named
from derive.problems.problem import Problem, ProblemPart
from derive.problems.wording import say
from derive.relations.derivation import derivation
from derive.relations.symbols import as_symbol
from derive.solution.open_parts import drawable
from derive.solution.parts import CalculatedPart, OpenPart, OpenQuestion


def subject_model(problem: Problem, stated: ProblemPart) -> Model | None:
    """The model of a derivation or a sketch. Refuses a law or a figure that it lacks."""
    if not (stated.question and (name := stated.question.subject)):
        return None
    model = model_named(stated.model, problem.models)
    if stated.question.kind == "sketch":
        if name not in model.figures:
            hint = suggestion(name, model.figures)
            raise invalid(say("unknown_figure", model=model.name, name=name[:80], hint=hint), "sketch")
    elif (law := model.catalogue.present_name(name)) not in model.catalogue.tables["laws"]:
        hint = suggestion(name, [law.name for law in model.laws])
        raise invalid(say("unknown_law", model=model.name, name=name[:80], hint=hint), "derivation")
    elif not derivation(model.catalogue, law):
        raise invalid(say("not_derived", name=name), "derivation")
    return model


def open_part(
    problem: Problem,
    stated: ProblemPart,
    question: OpenQuestion,
    label: str,
    solved: Sequence[tuple[Model, CalculatedPart]],
) -> OpenPart:
    """`solved` are the problem's calculated parts; a sketch takes its figure from one of them if it can."""
    model, sheet = subject_model(problem, stated), None
    if model and question.kind == "sketch":
        alike = [part.sheet for own, part in solved if own is model and part.given == stated.given]
        sheet = _sheet_with_figure(model, stated, problem.decimal, question.subject, alike)
    elif model:
        question = replace(question, subject=model.catalogue.present_name(question.subject))
    symbols = {name: as_symbol(typed) for name, typed in problem.symbols.items()}
    return OpenPart(question, label, stated.wording, stated.given, model, sheet, symbols)


def _sheet_with_figure(model: Model, stated: ProblemPart, decimal: str, name: str, alike: Sequence[Sheet]) -> Sheet:
    """It asks for just what the figure shows, so that the paper states what that rests on."""
    source = next((sheet for sheet in alike if drawable(sheet, name)), None)
    try:
        sheet = source.fork() if source else solve(model, stated.given, (), decimal)
    except Refusal as refusal:
        if stated.given:
            raise
        raise invalid(say("cannot_draw", name=name), "given") from refusal
    for needed in (each for picture in sheet.pictures if picture.name == name for each in picture.when):
        with suppress(Refusal):
            sheet.value(needed)
    if not (pictures := drawable(sheet, name)):
        raise Refusal("underdetermined", say("cannot_draw", name=name), ["sketch"])
    sheet.asked = tuple(dict.fromkeys(each for picture in pictures for each in picture.when))
    return sheet
