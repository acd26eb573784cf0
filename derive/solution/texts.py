"""An author's Markdown, set with the values of one variant."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from derive.document.pictures import filled_picture, load_picture
from derive.document.prose import prose
from derive.document.tree import Block, Equation, Image, Paragraph
from derive.errors import Refusal, invalid, suggestion
from derive.planner.data import leaves
from derive.planner.result import Result
from derive.quantities.reading import read
from derive.solution.answer import ComputedAnswer, answer_of, say
from derive.solution.parts import AnyPart, CalculatedPart
from derive.solution.printed_facts import PrintedFacts
from derive.solution.view import View
from derive.text.inline import Inlines, Math
from derive.text.phrases import Phrase, verbatim, word


def is_under(path: str, covers: Iterable[str]) -> bool:
    return any(path == cover or path.startswith(cover + ".") for cover in covers)


def in_full(path: str, result: Result) -> str:
    """A given's path in the result, where it was typed without its index."""
    return next((full for full, short in result.short_names.items() if short == path), path)


def as_typed(raw: Any, decimal: str) -> Any:
    """A given that no model has read, as something that can fill a phrase."""
    try:
        return read(raw, None, decimal)
    except Refusal:
        return say(str(raw).lower()) if isinstance(raw, bool) else str(raw)


def led_by(lead: Inlines, blocks: Sequence[Block]) -> tuple[Block, ...]:
    """The blocks, with `lead` at the start of the first paragraph or else above them."""
    if not lead:
        return tuple(blocks)
    if blocks and isinstance(blocks[0], Paragraph):
        return (Paragraph((*lead, " ", *blocks[0].content)), *blocks[1:])
    return (Paragraph(lead), *blocks)


def followed_by(blocks: Sequence[Block], more: Sequence[Block]) -> tuple[Block, ...]:
    """Both in a row. Where two paragraphs meet, they become one."""
    if blocks and isinstance(last := blocks[-1], Paragraph):
        return (*blocks[:-1], *led_by(last.content, more))
    return (*blocks, *more)


def run_together(*runs: Sequence[Block]) -> tuple[Block, ...]:
    """derive's own sentences make one paragraph, as far as no table parts them and none starts afresh."""
    blocks: tuple[Block, ...] = ()
    for block in (block for run in runs for block in run):
        if blocks and isinstance(last := blocks[-1], Paragraph) and isinstance(block, Paragraph):
            joined = replace(last, content=(*last.content, " ", *block.content) if last.content else block.content)
            blocks = (*blocks, block) if block.starts_afresh else (*blocks[:-1], joined)
        else:
            blocks = (*blocks, block)
    return blocks


def one_line(blocks: Iterable[Block]) -> Inlines:
    """The paragraphs and displayed formulas in a row, for where only a line of text can stand."""
    lines = (
        block.content if isinstance(block, Paragraph) else (Math(" ".join(block.pieces)),)
        for block in blocks
        if isinstance(block, (Paragraph, Equation))
    )
    return tuple(item for line in lines for item in (" ", *line))[1:]


@dataclass(frozen=True)
class AuthorTexts:
    """Fills the texts of one problem. `labels` are the helpers' values that its drawings name.

    Answers have the figures with which the working has `printed` them.
    """

    parts: Sequence[AnyPart]
    language: str
    decimal: str = "."
    pictures: Mapping[str, Image] = field(default_factory=dict)
    labels: Mapping[str, Phrase] = field(default_factory=dict)
    printed: PrintedFacts | None = None

    def on_paper(self, text: Phrase | None, part: AnyPart) -> tuple[tuple[Block, ...], list[str]]:
        """The text, and the paths of the givens that it states. It cannot print an answer."""
        stated: list[str] = []
        return self._blocks(text, part, {}, stated), stated

    def in_solution(self, text: Phrase | None, part: AnyPart) -> tuple[Block, ...]:
        return self._blocks(text, part, self._answers(), []) if text else ()

    def _blocks(
        self, text: Phrase | None, part: AnyPart, answers: Mapping[str, ComputedAnswer], stated: list[str]
    ) -> tuple[Block, ...]:
        def value(name: str) -> Any:
            if values := self._given(name, part):
                stated.append(name)
                return values
            if name in answers or name in self.labels:
                return answers.get(name) or self.labels[name]
            if name in self._answers():
                raise invalid(say("answer_on_paper", name=name), name)
            raise invalid(say("not_a_given", name=name, hint=suggestion(name, [*leaves(part.given), *answers])), name)

        def picture(name: str) -> Image:
            image = self.pictures.get(name) or load_picture(name, None)
            try:
                return filled_picture(image, lambda inner: verbatim(value(inner)).text(self.language))
            except Refusal as refusal:
                raise refusal.at(name) from None

        if not text:
            return ()
        return prose(text.template(self.language), lambda name: word(value(name), self.language), picture)

    def _given(self, path: str, part: AnyPart) -> list[Any]:
        """One given, or the items of a plain list; or nothing."""
        items = {place: raw for place, raw in leaves(part.given).items() if is_under(place, [path])}
        if any(place.count(".") > path.count(".") + 1 for place in items):
            return []
        return [self._as_read(place, raw, (part, *self.parts)) for place, raw in items.items()]

    def _as_read(self, path: str, raw: Any, parts: Sequence[AnyPart]) -> Any:
        """As the first of the parts to have read it prints it."""
        for part in parts:
            if (result := part.result) and leaves(part.given).get(path) == raw:
                full = in_full(path, result)
                if name := next(
                    (fact.name for fact in reversed(list(result.facts.values())) if fact.path == full), None
                ):
                    view, is_number = View(result, self.language), isinstance(result.values[name], (float, complex))
                    return view.measure(name) if is_number and not view.varies(name) else view.shown(name)
        return as_typed(raw, self.decimal)

    def _answers(self) -> dict[str, ComputedAnswer]:
        """By their full names, and without the part's letter where only one part asks for them."""
        asked = [(part, name) for part in self.parts if isinstance(part, CalculatedPart) for name in part.result.asked]
        bare = [part.result.short_names.get(name, name) for part, name in asked]
        return {
            key: answer_of(part.result, name, self.printed)
            for (part, name), own in zip(asked, bare, strict=True)
            for key in (part.answer_name(name), *[own] * (bare.count(own) == 1))
        }
