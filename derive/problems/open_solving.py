"""Finding what an open question rests on: the law to derive, or the result from which to draw the figure."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from derive.errors import Refusal, invalid, suggestion
from derive.models.model import Model
from derive.planner.model import solve
from derive.planner.result import Result
from derive.problems.diagrams import diagram_of
from derive.problems.models import aimed, model_named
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
    model, result, diagram = subject_model(problem, stated), None, None
    if model and question.kind == "sketch":
        alike = [part.result for own, part in solved if own is model and part.given == stated.given]
        result = _result_with_figure(model, stated, problem.decimal, question.subject, alike)
    elif model:
        question = replace(question, subject=model.catalogue.present_name(question.subject))
        diagram = diagram_of(model.catalogue, question.subject)
    symbols = {name: as_symbol(typed) for name, typed in problem.symbols.items()}
    return OpenPart(question, label, stated.wording, stated.given, model, result, symbols, diagram)


def _result_with_figure(model: Model, stated: ProblemPart, decimal: str, name: str, alike: Sequence[Result]) -> Result:
    """It asks for just what the figure shows, so that the paper states what that rests on."""
    source = next((result for result in alike if drawable(result, name)), None)
    try:
        result = source or solve(aimed(model, stated.aim), stated.given, (), decimal)
    except Refusal as refusal:
        if stated.given:
            raise
        raise invalid(say("cannot_draw", name=name), "given") from refusal
    for needed in (each for picture in result.pictures if picture.name == name for each in picture.when):
        with suppress(Refusal):
            result = result.carried_on_to(needed)
    if not (pictures := drawable(result, name)):
        raise Refusal("underdetermined", say("cannot_draw", name=name), ["sketch"])
    return replace(result, asked=tuple(dict.fromkeys(each for picture in pictures for each in picture.when)))
