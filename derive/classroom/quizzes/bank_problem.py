"""One variant as a learning platform sets it: a statement, and parts that each have their boxes and their solution."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from derive.classroom.choices.blocks import explanation_blocks
from derive.classroom.quizzes.bank import BankVariant, VariantPool
from derive.classroom.quizzes.bank_boxes import Blocks, OnlineBox, boxes
from derive.document.tree import Figure, Heading
from derive.layout.boxes import room_to_answer
from derive.layout.solution import solution_blocks
from derive.problems.points import shares
from derive.solution.chains import WrittenStep
from derive.solution.parts import OpenPart
from derive.solution.question import PosedPart, PosedProblem
from derive.solution.write_up import WriteUp


@dataclass(frozen=True)
class OnlinePart:
    """`text` stops short of the boxes, and of written options, which a platform may set itself."""

    posed: PosedPart
    text: Blocks
    boxes: tuple[OnlineBox, ...]

    @property
    def label(self) -> str:
        return self.posed.part.label

    @property
    def is_bare(self) -> bool:
        """Whether a calculated part has its letter for all its text."""
        return bool(self.label) and not (self.posed.text or self.posed.data.blocks or self.boxes[0].is_written)


@dataclass(frozen=True)
class OnlineProblem:
    variant: BankVariant
    pool: VariantPool
    language: str
    with_slips: bool = False

    @cached_property
    def intro(self) -> Blocks:
        return (*self._posed.statement, *self._posed.data.blocks)

    @cached_property
    def boxes(self) -> list[OnlineBox]:
        return list(boxes(self.variant, self.pool, self.language, self.with_slips))

    @cached_property
    def parts(self) -> list[OnlinePart]:
        return [
            OnlinePart(each, self._text(each), tuple(box for box in self.boxes if box.name in each.part.answer_names))
            for each in self._posed.parts
        ]

    @cached_property
    def written(self) -> WriteUp:
        solved = self.variant.solved
        return solved.write_up(self.language, points=shares(solved, self.pool.points), restated=False)

    @cached_property
    def data(self) -> Blocks:
        """The line of data that the solution opens with."""
        return self.written.data

    def solution(self) -> Blocks:
        solved, choices = self.variant.solved, self.variant.choices
        explanation = explanation_blocks(solved, choices, self.language) if choices else []
        return (*self.data, *solution_blocks(self.written, False), *explanation)

    @cached_property
    def steps(self) -> Mapping[str, list[WrittenStep]]:
        """By the part's label. The closing check goes with the last part that is calculated."""
        solved, sections = self.variant.solved, list(self.written.sections)
        spare = len(sections) - len(solved.all_parts)

        def taken(count: int) -> Iterator[WrittenStep]:
            for section in [sections.pop(0) for _ in range(count)]:
                heading = (Heading(3, section.heading),) if section.heading else ()
                for place, step in enumerate(section.steps):
                    yield WrittenStep((*heading, *step.blocks), step.calculator) if not place else step

        last = solved.parts[-1] if solved.parts else None
        return {part.label: list(taken(1 + spare * (part is last))) for part in solved.all_parts}

    @cached_property
    def _posed(self) -> PosedProblem:
        return self.variant.solved.posed(self.language)

    def _text(self, posed: PosedPart) -> Blocks:
        part, opening = posed.part, posed.opening(self.language)
        if not isinstance(part, OpenPart) or part.question.options:
            return opening
        axes = (block for block in room_to_answer(part, None, self.language) if isinstance(block, Figure))
        return (*posed.ending_in(opening, posed.request), *axes)
