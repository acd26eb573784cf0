"""Multiple choice on the page: the options for a paper, and what lies behind each for its solution."""

from __future__ import annotations

from collections.abc import Sequence

from derive.classroom.answers.tolerance import is_angle, say, with_value
from derive.classroom.choices.options import Choices, ComputedOption, lettered
from derive.document.tree import Block, Heading, Items, Paragraph, StepGroup
from derive.layout.boxes import captions
from derive.problems.solving import SolvedProblem
from derive.solution.answer import ComputedAnswer
from derive.text.inline import Emphasis, Inlines, Strong
from derive.text.phrases import Phrase

_LINE, _ROOM = 84, 7  # characters that fit across the page, and that an option's letter and gaps take
_GAP = "\u2003"
_HAIR = 1e-9


def shown(answer: ComputedAnswer, option: ComputedOption) -> ComputedAnswer:
    """With all four figures, or a value that happens to be round would stand out among the others."""
    value = option.value
    if isinstance(value, (float, complex)) and not is_angle(answer):
        value *= 1 + _HAIR * (1 + 1j if isinstance(value, complex) else 1)
    return with_value(answer, value)


def option_inlines(answer: ComputedAnswer, option: ComputedOption, language: str) -> Inlines:
    return shown(answer, option).inlines(language)


def verdict_on(option: ComputedOption, solved: SolvedProblem) -> Phrase:
    """That an option is right, or the slip that leads to it."""
    known = {name: slip for model in solved.models for name, slip in model.catalogue.slips.items()}
    return say("correct") if option.right else known[option.slip].text if option.slip in known else say("no_slip")


def offered(solved: SolvedProblem, choices: Choices, language: str) -> dict[str, Block]:
    """Each answer's options."""
    return {name: _offered(solved.answers[name], options, language) for name, options in choices.items()}


def _offered(answer: ComputedAnswer, options: Sequence[ComputedOption], language: str) -> Block:
    """On one line where they fit, and else one under another."""
    items = tuple((f"{mark})", option_inlines(answer, option, language)) for mark, option in lettered(options))
    if sum(_ROOM + len(shown(answer, option).text(language)) for option in options) > _LINE:
        return Items(items)
    line = tuple(item for mark, value in items for item in (_GAP, Strong((mark,)), "\u00a0", *value, _GAP))
    return Paragraph(line[:-1])


def explanation_blocks(solved: SolvedProblem, choices: Choices, language: str) -> list[Block]:
    blocks: list[Block] = [Heading(3, say("the_options").inlines(language))]
    for name, caption in captions(solved, language).items():
        items = []
        for mark, option in lettered(choices.get(name, ())):
            value = option_inlines(solved.answers[name], option, language)
            verdict = verdict_on(option, solved).inlines(language)
            items.append((f"{mark})", (*value, ". ", *((Strong(verdict),) if option.right else verdict))))
        blocks += [StepGroup((Paragraph((Emphasis(caption),)), Items(tuple(items))))] if items else []
    return blocks


def right_options(solved: SolvedProblem, choices: Choices, language: str) -> list[Block]:
    """Just the letters, for the marker."""
    items = (
        ("", (*caption, ": ", Strong((mark,))))
        for name, caption in captions(solved, language).items()
        for mark, option in lettered(choices.get(name, ()))
        if option.right
    )
    return [Heading(3, say("the_options").inlines(language)), Items(tuple(items))]
