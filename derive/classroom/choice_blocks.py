"""Multiple choice on the page: the options for a paper, and what lies behind each for its solution."""

from __future__ import annotations

import math
from collections.abc import Sequence

from derive.classroom.choices import Choices, Option, lettered
from derive.classroom.tolerance import say, with_value
from derive.document.tree import Block, Group, Heading, Items, Paragraph, Table
from derive.layout.paper import captions
from derive.problems.solving import Solved
from derive.solution.answer import Answer
from derive.text.inline import Inlines, Strong
from derive.text.phrases import Phrase

_LINE = 88  # characters that fit across the page


def option_inlines(answer: Answer, option: Option, language: str) -> Inlines:
    return with_value(answer, option.value).inlines(language)


def verdict_on(option: Option, solved: Solved) -> Phrase:
    """That an option is right, or the slip that leads to it."""
    known = {name: slip for model in solved.models for name, slip in model.catalogue.slips.items()}
    return say("correct") if option.right else known[option.slip].text if option.slip in known else say("no_slip")


def choice_blocks(solved: Solved, choices: Choices, language: str) -> list[Block]:
    blocks: list[Block] = [Paragraph(say("choose_one").inlines(language))]
    for name, caption in captions(solved, language).items():
        if name in choices:
            blocks.append(Group((Paragraph(caption), _offered(solved.answers[name], choices[name], language))))
    return blocks


def _offered(answer: Answer, options: Sequence[Option], language: str) -> Block:
    """On one line or two where they fit, and else one under another."""
    cells = [(f"{mark})", option_inlines(answer, option, language)) for mark, option in lettered(options)]
    widest = 7 + max(len(with_value(answer, option.value).text(language)) for option in options)
    lines = math.ceil(len(cells) / max(_LINE // widest, 1))
    across = math.ceil(len(cells) / lines)
    if across == 1:
        return Items(tuple(cells))
    row: list[Inlines] = [(Strong((mark,)), " ", *value) for mark, value in cells]
    row += [()] * (lines * across - len(row))
    return Table((), tuple(tuple(row[start : start + across]) for start in range(0, len(row), across)), "l" * across)


def explanation_blocks(solved: Solved, choices: Choices, language: str) -> list[Block]:
    blocks: list[Block] = [Heading(3, say("the_options").inlines(language))]
    for name, caption in captions(solved, language).items():
        items = []
        for mark, option in lettered(choices.get(name, ())):
            value = option_inlines(solved.answers[name], option, language)
            text = (*value, ". ", *verdict_on(option, solved).inlines(language))
            items.append((f"{mark})", (Strong(text),) if option.right else text))
        blocks += [Group((Paragraph(caption), Items(tuple(items))))] if items else []
    return blocks
