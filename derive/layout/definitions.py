"""The definitions that a chapter's problems rest on, stated once for them all."""

from __future__ import annotations

from collections.abc import Iterable

from derive.document.tree import Block
from derive.layout.boxes import say
from derive.problems.solving import SolvedProblem
from derive.solution.data import convention_blocks
from derive.solution.texts import led_by
from derive.text.inline import Emphasis


def chapter_definitions(problems: Iterable[SolvedProblem], language: str) -> tuple[Block, ...]:
    found = dict.fromkeys(each for solved in problems for each in solved.posed(language, figures=False).definitions)
    return led_by((Emphasis(say("in_chapter").inlines(language)),), convention_blocks(found)) if found else ()
