"""A problem's figures, each by itself and under its name."""

from __future__ import annotations

from collections.abc import Iterator

from derive.document.tree import Figure, Picture
from derive.problems.solving import SolvedProblem
from derive.solution.open_parts import drawable
from derive.solution.view import View


def named_figures(solved: SolvedProblem, language: str) -> list[tuple[str, Figure | Picture]]:
    """Those that derive draws, under the names that `derive list` gives; and the author's, as `picture`."""
    found = dict.fromkeys(_drawn(solved, language))
    written = solved.write_up(language, figures=False)
    blocks = (*written.opening, *(block for step in written.steps for block in step.blocks), *written.remark)
    return [*found, *(("picture", block) for block in dict.fromkeys(blocks) if isinstance(block, Picture))]


def _drawn(solved: SolvedProblem, language: str) -> Iterator[tuple[str, Figure | Picture]]:
    for result in filter(None, (part.result for part in solved.all_parts)):
        for name in dict.fromkeys(picture.name for picture in result.pictures):
            yield from ((name, figure) for figure in View(result, language).figures(drawable(result, name)))
