"""Posing a problem: its statement, and all else that is needed to solve it, but no answer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from derive.document.tree import Block, Items, Paragraph, Table
from derive.planner.order import shown_for
from derive.solution.answer import say
from derive.solution.asking import asks_to_draw, ends_by_asking
from derive.solution.data import DataLister, ProblemData
from derive.solution.open_parts import request
from derive.solution.parts import AnyPart, OpenPart, Wording, letter
from derive.solution.texts import AuthorTexts, followed_by, led_by
from derive.solution.view import View
from derive.text.inline import Inlines, Strong, capitalised


@dataclass(frozen=True)
class PosedPart:
    """`asks` names each quantity to find, and `request` sets an open question. Under `omit`, both may be empty.

    If it `is_asked`, the author's text ends by asking, and its boxes need no word from derive before them.
    """

    part: AnyPart
    text: tuple[Block, ...] = ()
    data: ProblemData = field(default_factory=ProblemData)
    asks: tuple[Inlines, ...] = ()
    request: tuple[Block, ...] = ()
    is_asked: bool = False

    @property
    def mark(self) -> Inlines:
        return (Strong((f"({self.part.label})",)),) if self.part.label else ()

    def opening(self, language: str, mark: Inlines | None = None) -> tuple[Block, ...]:
        """The part's letter, or another `mark`, with its text and data."""
        text, data = led_by(self.mark if mark is None else mark, self.text), self.data.blocks
        if all(isinstance(block, Paragraph) for block in data):
            for block in data:
                text = followed_by(text, [block])
            return text
        if isinstance(data[0], Table) or not self.text:
            text = followed_by(text, [Paragraph(say("changed_data").inlines(language))])
        return (*text, *data)

    def blocks(self, language: str) -> tuple[Block, ...]:
        opening, request = self.opening(language), self.request
        if len(self.asks) > 1 and not self.part.label:
            items = tuple((f"({letter(place)})", capitalised(ask)) for place, ask in enumerate(self.asks))
            return Paragraph(say("find_these").inlines(language)), Items(items)
        if self.asks:
            names = tuple(item for ask in self.asks for item in (*ask, "; "))[:-1]
            request = (Paragraph(say("find", names=names).inlines(language)),)
        return self.ending_in(opening, request)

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
        asked = (block for part in self.parts for block in part.blocks(self.language))
        return (*self.statement, *self.data.blocks, *asked)


def wanted(view: View, name: str) -> Inlines:
    """An answer's name and symbol."""
    return (*view.label(name), *((",\u00a0", view.symbol(name)) if view.latex(name) else ()))


def leading_part(parts: Sequence[AnyPart]) -> AnyPart:
    """The part whose data stand above all the parts: the first with a result, unless it has changed them."""
    first = next((part for part in parts if part.result), parts[0])
    return first if first.given == parts[0].given else parts[0]


def pose(texts: AuthorTexts, wording: Wording, figures: bool = True, complete: bool = False) -> PosedProblem:
    """If `complete`, all data are listed under their symbols, as in a solution, whatever the author omits."""
    parts, language, leader = texts.parts, texts.language, leading_part(texts.parts)
    sketched = [part.question.subject for part in parts if isinstance(part, OpenPart) and part.result]
    lister = DataLister(language, complete, figures, hidden=sketched)
    results = [part.result for part in parts if part.result]
    statement, mentioned = texts.on_paper(wording.text, parts[0])
    worded = [texts.on_paper(part.wording.text, part) for part in parts]

    def data_of(part: AnyPart, stated: list[str]) -> ProblemData:
        if isinstance(part, OpenPart) and not part.result:
            return lister.unread(part, stated, parts, texts.decimal)
        assert part.result
        others = [result for result in results if result is not part.result and part is leader]
        return lister.data(part.result, stated, others)

    def omitted(part: AnyPart) -> frozenset[str]:
        return (wording.omit | part.wording.omit) - ({"table", "conventions"} if complete else set())

    stated_first = next(own for part, (_, own) in zip(parts, worded, strict=True) if part is leader)
    above = data_of(leader, stated_first + mentioned).without(omitted(leader))
    lister.complete = False
    posed = []
    for part, (text, own) in zip(parts, worded, strict=True):
        view = View(part.result, language) if part.result else None
        if part is not leader:
            data = data_of(part, own)
        else:
            data = ProblemData(
                conventions=lister.conventions(view, shown_for(view.result, view.result.asked)) if view else ()
            )
        words = text if part.label else statement
        each = PosedPart(part, text, data.without(omitted(part)), is_asked=ends_by_asking(words))
        if isinstance(part, OpenPart):
            is_set = "asks" in omitted(part) or (part.question.kind == "sketch" and asks_to_draw(words))
            each = replace(each, request=request(part, texts, with_task=not is_set))
        elif view and "asks" not in omitted(part):
            each = replace(each, asks=tuple(wanted(view, name) for name in part.result.asked))
        posed.append(each)
    return PosedProblem(language, statement, above, tuple(posed))
