"""A solution cut to fit Canvas, which imports any feedback but cannot save a question whose feedback is long."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from derive.classroom.quizzes.bank import say
from derive.classroom.quizzes.bank_boxes import OnlineBox
from derive.classroom.quizzes.bank_pages import OnlineHtml, joined_pages, page_of
from derive.classroom.quizzes.bank_problem import OnlinePart, OnlineProblem
from derive.classroom.quizzes.qti import IMAGES
from derive.document.tree import Block, Note, Paragraph
from derive.text.inline import Emphasis, Strong, capitalised

LONGEST_FEEDBACK = 5120
# Characters that Canvas adds: to the address of an image, and when its editor spells out a fixed space.
_FOR_AN_IMAGE, _FOR_A_SPACE = 250, 5


def _length(pages: Iterable[OnlineHtml]) -> int:
    return sum(
        len(page.html) + 1 + _FOR_AN_IMAGE * page.html.count("<img") + _FOR_A_SPACE * page.html.count("\u00a0")
        for page in pages
    )


@dataclass(frozen=True)
class CanvasFeedback:
    """The feedback on each box of one variant. The calculation is a run of blocks, which is cut only between two."""

    problem: OnlineProblem

    def alone(self, part: OnlinePart, box: OnlineBox) -> OnlineHtml:
        """The whole calculation if it fits, and else as much as fits of what leads to this answer."""
        if box.is_written:
            return self._written(part, box)
        pages, ends = self._calculation
        if _length([*pages, self._result(box)]) <= LONGEST_FEEDBACK:
            return joined_pages([*pages, self._result(box)])
        return self._ending(pages[: ends[box.name]], box)

    def in_order(self, asked: Sequence[tuple[OnlinePart, OnlineBox]]) -> Iterator[OnlineHtml]:
        """Each box goes on from the one before, as far as its own answer or as far as there is room."""
        pages, ends = self._calculation
        calculated, start = [box for _, box in asked if not box.is_written], 0
        for part, box in asked:
            if box.is_written:
                yield self._written(part, box)
            elif box is calculated[-1]:
                yield self._ending(pages[start:], box)
            else:
                room = LONGEST_FEEDBACK - _length([self._result(box)])
                end = start + _fitting(pages[start : ends[box.name]], room)
                yield joined_pages([*pages[start:end], self._result(box)])
                start = end

    def fitted(self, blocks: Iterable[Block], closing: Sequence[OnlineHtml] = ()) -> OnlineHtml:
        """As much of the beginning as fits before the `closing` pages."""
        pages = [self._page([block]) for block in blocks]
        if _length([*pages, *closing]) <= LONGEST_FEEDBACK:
            return joined_pages([*pages, *closing])
        room = LONGEST_FEEDBACK - _length([self._shortened])
        closing = closing[: _fitting(closing, room)]
        return joined_pages([*pages[: _fitting(pages, room - _length(closing))], self._shortened, *closing])

    def _written(self, part: OnlinePart, box: OnlineBox) -> OnlineHtml:
        """The rubric is kept before the end of the model answer is."""
        steps = self.problem.steps[part.label]
        blocks = [block for step in steps for block in step.blocks]
        blocks += self.problem.written.remark if not self.problem.variant.solved.parts else ()
        if not box.essay:
            return self.fitted(blocks)
        rubric = box.essay.rubric
        remarks = blocks[blocks.index(rubric[-1]) + 1 :] if rubric and rubric[-1] in blocks else []
        return self.fitted(box.essay.answer if rubric else blocks, [self._page(rubric), self._page(remarks)])

    def _ending(self, pages: Sequence[OnlineHtml], box: OnlineBox) -> OnlineHtml:
        result = self._result(box)
        if _length([*pages, result]) <= LONGEST_FEEDBACK:
            return joined_pages([*pages, result])
        kept = _fitting(pages[::-1], LONGEST_FEEDBACK - _length([self._shortened, result]))
        return joined_pages([self._shortened, *pages[len(pages) - kept :], result])

    @cached_property
    def _calculation(self) -> tuple[list[OnlineHtml], dict[str, int]]:
        """Its pieces, and for each answer how many of them lead to it."""
        problem, ends = self.problem, dict[str, int]()
        runs: list[Sequence[Block]] = [problem.data]
        for part in problem.variant.solved.parts:
            for step in problem.steps[part.label]:
                runs += _runs(step.blocks)
                ends |= {line.answer: len(runs) for line in step.calculator if line.answer not in ends}
            ends |= {name: len(runs) for name in part.answer_names if name not in ends}
        runs += [[*map(Note, problem.written.warnings), *problem.written.remark]]
        return [self._page(run) for run in runs], ends

    def _result(self, box: OnlineBox) -> OnlineHtml:
        answer, language = self.problem.variant.solved.answers[box.name], self.problem.language
        name = Strong((*capitalised(answer.label.inlines(language)), ":"))
        return self._page([Paragraph((name, " ", *answer.stated(language)))])

    @cached_property
    def _shortened(self) -> OnlineHtml:
        return self._page([Paragraph((Emphasis(say("shortened").inlines(self.problem.language)),))])

    def _page(self, blocks: Iterable[Block]) -> OnlineHtml:
        return page_of(blocks, self.problem.language, IMAGES)


def _runs(blocks: Sequence[Block]) -> list[list[Block]]:
    """A step in pieces, each of which opens with the words that introduce it."""
    runs: list[list[Block]] = []
    for block in blocks:
        if not runs or (isinstance(block, Paragraph) and any(isinstance(each, Paragraph) for each in runs[-1])):
            runs.append([])
        runs[-1].append(block)
    return runs


def _fitting(pages: Sequence[OnlineHtml], room: int) -> int:
    """How many of the first pages fit."""
    for count, page in enumerate(pages):
        if (room := room - _length([page])) < 0:
            return count
    return len(pages)
