"""Questions with no computed answer, as they are set and as they are answered."""

from __future__ import annotations

from fractions import Fraction
from itertools import takewhile

from derive.document.tree import Block, BlockList, Equation, Figure, Paragraph, Picture, Table, ungrouped
from derive.planner.facts import PlannedFigure
from derive.planner.result import Result
from derive.quantities.digits import text_number
from derive.relations.catalogue import Catalogue
from derive.relations.derivation import derivation, principles
from derive.relations.law import Law
from derive.solution.derivation import SymbolicView, law_blocks, legend
from derive.solution.parts import OpenPart
from derive.solution.printed_facts import PrintedFacts
from derive.solution.texts import AuthorTexts, followed_by, one_line
from derive.solution.view import View
from derive.text.inline import Emphasis, Inlines, Math, Strong, capitalised
from derive.text.phrases import Words

say = Words(__file__, "open_parts.toml")
_FEWEST_STEPS = 3
_LARGEST_DENOMINATOR = 200


def points_text(points: float, language: str) -> str:
    """Eighths keep their third decimal, so that they add up."""
    decimals = 3 if round(8 * points, 6) % 1 == 0 else 2
    return text_number(f"{round(points, decimals) + 0:.{decimals}f}".rstrip("0").removesuffix("."), language)


def exact_points(points: float, language: str) -> str:
    """For a column that must add up: a fraction, such as 5/3, where decimals would be rounded."""
    share = Fraction(points).limit_denominator(_LARGEST_DENOMINATOR)
    if abs(share - points) > 1e-9 or abs(float(points_text(points, "en")) - points) < 1e-9:
        return points_text(points, language)
    return str(share)


def drawable(result: Result, name: str) -> list[PlannedFigure]:
    """The figures of this name whose values are all in the result."""
    return [each for each in result.pictures if each.name == name and all(one in result.values for one in each.when)]


def sketched(part: OpenPart, language: str, like: PrintedFacts | None = None) -> list[Figure | Picture]:
    if not part.result:
        return []
    return View(part.result, language, like=like).figures(drawable(part.result, part.question.subject))


def _asked_law(part: OpenPart) -> Law:
    assert part.model
    return part.model.catalogue.law(part.question.subject)


def _letters(part: OpenPart, language: str, law: Law) -> SymbolicView:
    """The same for the question and its answer: the course's own, and else those of the law's derivation."""
    assert part.model
    proof = derivation(part.model.catalogue, law.name)
    symbols = {**(proof.symbols if proof else {}), **part.symbols}
    return SymbolicView(part.model.catalogue, language, symbols, part.wording.names)


def request(part: OpenPart, texts: AuthorTexts, with_task: bool = True) -> tuple[Block, ...]:
    """What follows the author's text: the options, or else the task in derive's words."""
    question, language = part.question, texts.language
    if question.options:
        items = ((f"{mark})", texts.on_paper(option.text, part)[0]) for mark, option in question.lettered.items())
        return (BlockList(tuple(items)),)
    if question.kind == "derivation" and with_task:
        law = _asked_law(part)
        view = _letters(part, language, law)
        title = () if part.label and part.wording.text else (*capitalised(view.words(law.title)), ". ")
        task = Paragraph(view.words(say("derive", title=title)))
        return task, Equation(view.pieces(law)), *legend(view, law, set())
    if question.kind == "sketch" and with_task and part.model:
        return (Paragraph(say("sketch", figure=part.model.figures[question.subject]).inlines(language)),)
    return ()


def answer_blocks(part: OpenPart, texts: AuthorTexts, figures: bool = True, restated: bool = True) -> tuple[Block, ...]:
    """The model answer, the derivation or the figure; or the options, each with its reason."""
    question, language = part.question, texts.language
    if question.options:
        return _options(part, texts)
    if question.kind == "derivation":
        return (*(_diagram(part, language) if figures else ()), *_derivation(part, language, restated))
    if question.kind == "sketch":
        return (
            tuple(sketched(part, language, texts.printed))
            if figures
            else (Paragraph(say("figure_in_file").inlines(language)),)
        )
    return texts.in_solution(question.answer, part)


def brief_answer(part: OpenPart, texts: AuthorTexts) -> Inlines:
    """What a marker looks for where there is no rubric."""
    question, language = part.question, texts.language
    if question.options:
        return say("right_option", letter=Strong((question.right_letter,))).inlines(language)
    if question.kind == "derivation":
        law = _asked_law(part)
        return say("derives", law=Math(" ".join(_letters(part, language, law).pieces(law)))).inlines(language)
    if question.kind == "sketch" and part.model:
        return say("sketches", figure=part.model.figures[question.subject]).inlines(language)
    return one_line(texts.in_solution(question.answer, part))


def _diagram(part: OpenPart, language: str) -> list[Figure]:
    """In the letters of the derivation."""
    law = _asked_law(part)
    view = _letters(part, language, law)
    return [Figure(part.diagram(view), (*capitalised(view.words(law.title)), "."))] if part.diagram else []


def _derivation(part: OpenPart, language: str, restated: bool) -> tuple[Block, ...]:
    """The law's own steps, which quote the laws that it rests on. Unless `restated`, its symbols are known.

    A law that is just a special case of another has no step worth marking, so that one is derived first.
    """
    laws = [_asked_law(part)]
    letters = _letters(part, language, laws[0])
    while (general := _more_general(letters.catalogue, laws[0])) and general not in laws:
        laws.insert(0, general)
    named = set() if restated else {(each, letters.latex(each)) for each in laws[-1].names}
    views = [_letters(part, language, law) for law in laws]
    steps: list[Block] = []
    for view, law in zip(views, laws, strict=True):
        own = list(ungrouped(law_blocks(view, law, corollaries=False)))
        if steps:
            reached = Equation(view.pieces(laws[laws.index(law) - 1]))
            steps = [reached if _is_boxed(block) else block for block in steps]
            own = own[2:] if own[1:2] == [reached] else own
        steps += own
    legends = [block for view, law in zip(views, laws, strict=True) for block in legend(view, law, named)]
    return (*steps, *legends)


def _is_boxed(block: Block) -> bool:
    return isinstance(block, Equation) and block.pieces[0].startswith(r"\boxed")


def _more_general(catalogue: Catalogue, law: Law) -> Law | None:
    """The first derived law that its proof cites, if that proof is short and invokes no principle."""
    proof = derivation(catalogue, law.name)
    lines = list(takewhile(lambda line: {line.left, line.right} != {law.left, law.right}, proof.lines if proof else ()))
    if len(lines) >= _FEWEST_STEPS or any(line.by in principles() for line in lines):
        return None
    return next((line.law for line in lines if line.law and derivation(catalogue, line.law.name)), None)


def _options(part: OpenPart, texts: AuthorTexts) -> tuple[Block, ...]:
    language, items = texts.language, []
    for mark, option in part.question.lettered.items():
        verdict = (Strong if option.right else Emphasis)(say("right" if option.right else "wrong").inlines(language))
        reason = followed_by([Paragraph((verdict,))], texts.in_solution(option.why, part))
        text = texts.on_paper(option.text, part)[0]
        items.append((f"{mark})", (*text, *reason) if option.right or option.why else text))
    return Paragraph(say("right_option", letter=part.question.right_letter).inlines(language)), BlockList(tuple(items))


def rubric_lines(part: OpenPart, texts: AuthorTexts) -> list[Inlines]:
    return [one_line(texts.in_solution(line.text, part)) for line in part.question.rubric]


def rubric_blocks(part: OpenPart, texts: AuthorTexts, points: float | None = None) -> tuple[Block, ...]:
    """With `points`, the lines are scaled to add up to them."""
    question, language = part.question, texts.language
    worth = question.rubric_worth(question.rubric_total if points is None else points)
    rows = zip(rubric_lines(part, texts), ((exact_points(each, language),) for each in worth), strict=True)
    header = (say("rubric").inlines(language), say("points").inlines(language))
    return (Table(header, tuple(rows), "lr"),) if worth else ()
