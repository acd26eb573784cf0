"""Posing a problem: its statement, and all else that is needed to solve it, but no answer."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from derive.document.tree import Block, Paragraph, Table
from derive.planner.order import shown_for
from derive.solution.answer import say
from derive.solution.asking import (
    Ask,
    asks_of,
    asks_to_derive,
    asks_to_draw,
    ends_by_asking,
    request_blocks,
    split_at_question,
)
from derive.solution.data import Convention, DataLister, ProblemData, convention_blocks
from derive.solution.open_parts import request
from derive.solution.parts import AnyPart, OpenPart, Wording
from derive.solution.texts import AuthorTexts, followed_by, led_by, run_together
from derive.solution.view import View
from derive.text.inline import Inlines, Strong


@dataclass(frozen=True)
class PosedPart:
    """`asks` are for the answers that the author's text has not asked for; `request` sets an open question."""

    part: AnyPart
    text: tuple[Block, ...] = ()
    data: ProblemData = field(default_factory=ProblemData)
    asks: tuple[Ask, ...] = ()
    request: tuple[Block, ...] = ()

    @property
    def mark(self) -> Inlines:
        return (Strong((f"({self.part.label})",)),) if self.part.label else ()

    @property
    def has_questions(self) -> bool:
        return any(ask.question for ask in self.asks)

    def opening(self, language: str, mark: Inlines | None = None) -> tuple[Block, ...]:
        """The part's letter, or another `mark`, with its text, and its data before the questions that end that."""
        data = self.data.blocks
        scene, question = split_at_question(self.text) if data else (self.text, ())
        text = led_by(self.mark if mark is None else mark, scene)
        if all(isinstance(block, Paragraph) for block in data):
            for block in (*data, *question):
                text = followed_by(text, [block])
            return text
        if isinstance(data[0], Table) or not scene:
            text = followed_by(text, [Paragraph(say("changed_data").inlines(language))])
        return (*text, *data, *question)

    def blocks(self, language: str) -> tuple[Block, ...]:
        request = request_blocks(self.asks, language) or self.request
        return self.ending_in(self.opening(language), request)

    def ending_in(self, opening: Sequence[Block], request: Sequence[Block]) -> tuple[Block, ...]:
        """A request runs on from the part's text, but not from a table or a figure of its data."""
        runs_on = all(isinstance(block, Paragraph) for block in self.data.blocks)
        is_sentence = bool(request) and isinstance(request[0], Paragraph)
        return followed_by(opening, request) if runs_on and is_sentence else (*opening, *request)


@dataclass(frozen=True)
class PosedProblem:
    """`data` are those that stand above all the parts."""

    language: str
    statement: tuple[Block, ...]
    data: ProblemData
    parts: tuple[PosedPart, ...]

    @property
    def blocks(self) -> tuple[Block, ...]:
        """As a book prints it, with no room to answer."""
        return (*self.statement, *self.data.blocks, *self._asked)

    @property
    def compact_blocks(self) -> tuple[Block, ...]:
        """The same, with the figure beside the words where it is small enough. Further ones precede the asks."""
        data = self.data
        text = (*self.statement, *run_together(data.listed, convention_blocks(data.conventions)))
        if self.parts[0].part.label or data.figures[1:]:
            return (*data.beside(text), *self._asked)
        return data.beside((*text, *self._asked))

    @property
    def _asked(self) -> tuple[Block, ...]:
        return tuple(block for part in self.parts for block in part.blocks(self.language))

    @property
    def definitions(self) -> list[Convention]:
        every = (self.data, *(part.data for part in self.parts))
        return [each for data in every for each in data.conventions if each.is_definition]

    def without(self, stated: Collection[Convention]) -> PosedProblem:
        """Less the conventions that are `stated` elsewhere."""

        def own(data: ProblemData) -> ProblemData:
            return replace(data, conventions=tuple(each for each in data.conventions if each not in stated))

        return replace(
            self, data=own(self.data), parts=tuple(replace(each, data=own(each.data)) for each in self.parts)
        )


def leading_part(parts: Sequence[AnyPart]) -> AnyPart:
    """The part whose data stand above all the parts: the first with a result, unless it has changed them."""
    first = next((part for part in parts if part.result), parts[0])
    return first if first.given == parts[0].given else parts[0]


def pose(texts: AuthorTexts, wording: Wording, figures: bool = True) -> PosedProblem:
    parts, language, leader = texts.parts, texts.language, leading_part(texts.parts)
    sketched = [part.question.subject for part in parts if isinstance(part, OpenPart) and part.result]
    results = [part.result for part in parts if part.result]
    statement, mentioned = texts.on_paper(wording.text, parts[0])
    lister = DataLister(language, figures, hidden=sketched, statement=statement)
    worded = {part.label: texts.on_paper(part.wording.text, part) for part in parts}
    asks = {part.label: () if isinstance(part, OpenPart) else asks_of(part, texts) for part in parts}

    def data_of(part: AnyPart, above: Sequence[str] = ()) -> ProblemData:
        stated = [*above, *worded[part.label][1], *(path for ask in asks[part.label] for path in ask.stated)]
        if isinstance(part, OpenPart) and not part.result:
            return lister.unread(part, stated, parts, texts.decimal)
        assert part.result
        others = [result for result in results if result is not part.result and part is leader]
        return lister.data(part.result, stated, others)

    above = data_of(leader, mentioned).without(wording.omit | leader.wording.omit)
    posed = []
    for part in parts:
        text, omitted = worded[part.label][0], wording.omit | part.wording.omit
        if part is not leader:
            data = data_of(part)
        elif result := part.result:
            data = ProblemData(conventions=lister.conventions(View(result, language), shown_for(result, result.asked)))
        else:
            data = ProblemData()
        each, words = PosedPart(part, text, data.without(omitted)), text if part.label else statement
        if isinstance(part, OpenPart):
            is_set = "asks" in omitted or (part.question.kind == "sketch" and asks_to_draw(words))
            task = request(part, texts, with_task=not is_set)
            # The author's own "Derive ..." leads up to the law in place of derive's.
            each = replace(
                each, request=task[1:] if part.question.kind == "derivation" and asks_to_derive(words) else task
            )
        else:
            # Answers that have letters of their own are listed whatever the statement asks.
            is_set = "asks" in omitted or (ends_by_asking(words) and not asks[part.label][0].mark)
            each = replace(each, asks=tuple(ask for ask in asks[part.label] if ask.is_own or not is_set))
        posed.append(each)
    return PosedProblem(language, statement, above, tuple(posed))
