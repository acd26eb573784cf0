"""Where a student answers: a box beside each quantity, blank axes, or room to write."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby

from derive.document.tree import Blanks, Block, Figure, WritingSpace
from derive.figures.axes import Axis
from derive.figures.plot import Plot
from derive.problems.solving import SolvedProblem
from derive.quantities.units import DEGREE
from derive.solution.answer import ComputedAnswer, worded
from derive.solution.asking import asks_of
from derive.solution.formula_answer import FormulaAnswer
from derive.solution.open_parts import sketched
from derive.solution.parts import OpenPart, letter
from derive.solution.question import PosedProblem
from derive.text.inline import Inlines, Math, capitalised, source
from derive.text.phrases import Words, joined

say = Words(__file__, "paper.toml")
# Millimetres, where the author does not say.
_ROOM = {"answer": 45.0, "derivation": 80.0, "sketch": 60.0, "options": 0.0}
_FORMULA_LINES, _MOST_LINES = 2, 8
_AXES_WIDTH, _TALLEST_AXES, _AXES_LABELS = 120.0, 150.0, 12.0


def captions(solved: SolvedProblem, language: str, letters: bool = True) -> dict[str, Inlines]:
    """Each answer by its letter, name and symbol, or a verdict by its question. A part's letter needs `letters`.

    The answers of one part are numbered: (a.1), (a.2). Where the author omits what is asked, the symbol stands alone.
    """
    result: dict[str, Inlines] = {}
    texts = solved.texts(language)
    for part in solved.all_parts:
        if isinstance(part, OpenPart):
            result[part.name] = (*_marked(part.label * letters), *say(f"open_{part.question.kind}").inlines(language))
            continue
        is_bare = solved.omits("asks", part)
        asks = asks_of(replace(part, wording=replace(part.wording, questions={})), texts)
        for place, ask in enumerate(asks):
            mark = (
                (part.label + f".{place + 1}" * (len(asks) > 1)) * letters
                if part.label
                else letter(place) * (len(asks) > 1)
            )
            answer = solved.answers[ask.name]
            symbol = (Math(answer.symbol),) if answer.symbol else ()
            words = () if is_bare and symbol else capitalised(answer.label.inlines(language))
            named = (*words, *((",\u00a0",) if words and symbol else ()), *symbol)
            result[ask.name] = (*_marked(mark), *(ask.question if ask.question and not symbol else named))
    return result


def box_captions(solved: SolvedProblem, posed: PosedProblem) -> dict[str, Inlines]:
    """For a box that is all that asks for its answer. Where one of a part's is a question, all are sentences."""
    result = captions(solved, posed.language, letters=False)
    for asks in (part.asks for part in posed.parts if part.has_questions):
        result |= {ask.name: (*_marked(ask.mark), *ask.sentence(posed.language)) for ask in asks}
    return result


def _marked(mark: str) -> Inlines:
    return (f"({mark}) ",) if mark else ()


def formula_caption(caption: Inlines, formula: FormulaAnswer, language: str) -> Inlines:
    """It names every letter, since to name only those that matter would give a hint."""
    letters = [Math(each.symbol) for each in formula.letters.values()]
    key = "answer_in_terms_of" if source(caption).endswith((".", "?")) else "in_terms_of"
    return say(key, caption=caption, letters=letters).inlines(language)


def boxes(answers: Mapping[str, ComputedAnswer], named: Mapping[str, Inlines], language: str) -> list[Blanks]:
    """In the order asked. The box for a list fills the line, and so do the two for a phasor.

    A formula may have several storeys, so its box is a tall one under its caption.
    """
    blocks = []
    for (is_list, is_phasor, is_formula), run in groupby(answers.items(), key=lambda item: _shape(item[1])):
        if not is_formula:
            fields = tuple(box for name, answer in run for box in _for(answer, named[name], language))
            blocks.append(Blanks(fields, is_list, is_phasor))
            continue
        for name, formula in ((name, answer.formula) for name, answer in run if answer.formula):
            caption, lines = formula_caption(named[name], formula, language), _FORMULA_LINES * len(formula.trees)
            blocks.append(Blanks(((caption, ()),), wide=True, lines=min(lines, _MOST_LINES)))
    return blocks


def _shape(answer: ComputedAnswer) -> tuple[bool, bool, bool]:
    return isinstance(answer.si, tuple), isinstance(answer.si, complex), bool(answer.formula)


def _for(answer: ComputedAnswer, caption: Inlines, language: str) -> list[tuple[Inlines, Inlines]]:
    """A phasor has a box for its size and one for its angle. A verdict names the words to choose from."""
    if isinstance(answer.si, (bool, str)):
        values: list[bool | str] = [True, False] if isinstance(answer.si, bool) else list(answer.options)
        words = joined([worded(value, answer.options, language) for value in values], language, "or")
        return [((*caption, " (", *words, ")") if len(values) > 1 else caption, ())]
    degrees = say("degrees").inlines(language)
    unit = degrees if answer.unit == DEGREE else (Math(answer.unit.latex),) if answer.unit else ()
    if isinstance(answer.si, complex):
        return [(caption, unit), (say("at_angle").inlines(language), degrees)]
    return [(caption, unit)]


def room(space: float | None) -> list[Block]:
    return [WritingSpace(space)] if space else []


def room_to_answer(part: OpenPart, space: float | None, language: str) -> list[Block]:
    """A graph to sketch gets its axes, named but not numbered, since the numbers would give the answer away."""
    height = _ROOM[part.question.kind] if space is None else space
    scenes = (figure.scene for figure in sketched(part, language) if isinstance(figure, Figure))
    titles = next((scene.axes for scene in scenes if scene.axes), None)
    if not (titles and height):
        return room(height)
    x, y = (Axis(title, 0, 1, ticks=()) for title in titles)
    plot = Plot(x, y, _AXES_WIDTH, min(max(height - _AXES_LABELS, 20), _TALLEST_AXES), language=language)
    return [Figure(plot.scene(), ())]
