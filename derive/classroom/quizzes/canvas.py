"""An exam as quizzes for Canvas, which takes one number to a question.

A quiz for each paper states each problem once. The pooled quiz has a group for each number instead; groups draw apart
from each other, so each of their questions states its variant in full.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from derive.classroom.quizzes.bank import VariantPool, named, say
from derive.classroom.quizzes.bank_boxes import NumberRange, OnlineBox, unit_inlines
from derive.classroom.quizzes.bank_pages import OnlineHtml, joined_pages, page_of
from derive.classroom.quizzes.bank_problem import OnlinePart, OnlineProblem
from derive.classroom.quizzes.canvas_feedback import CanvasFeedback
from derive.classroom.quizzes.qti import IMAGES, QtiItem, QtiItemGroup, QtiOption, QtiQuiz, package
from derive.document.tree import Block, Heading, Paragraph
from derive.errors import invalid
from derive.quantities.units import ONE, Unit, product, unit
from derive.solution.texts import led_by
from derive.text.inline import Inlines, Math, Strong
from derive.text.phrases import Phrase
from derive.writers.plain import plain_text, visible

# Canvas keeps four decimals of what a student types.
FINEST_MARGIN = 1e-4
_LONGEST_TITLE = 250
_SMALLER = {"m": "mm", "mm": "um", "kg": "g", "s": "ms", "kW": "W", "kJ": "J", "kN": "N", "MPa": "kPa"}
_Entry = TypeVar("_Entry", QtiItem, QtiItemGroup)


@dataclass(frozen=True)
class CanvasPackages:
    pooled: bytes
    papers: bytes


def to_canvas(title: str, pools: Iterable[VariantPool], language: str, students: Mapping[str, str]) -> CanvasPackages:
    """`students` has the name, perhaps empty, for the ID of each paper."""
    problems: dict[int, tuple[float, dict[tuple[int, int], QtiItemGroup]]] = {}
    papers: dict[str, list[QtiItem]] = {id: [] for id in students}
    for number, pool in enumerate(named(pools), 1):
        _, groups = problems.setdefault(pool.problem or -number, (pool.points, {}))
        in_order: dict[bytes, list[QtiItem]] = {}
        for variant in pool.variants:
            asker, key = _CanvasQuestions(OnlineProblem(variant, pool, language)), variant.key
            if key not in in_order:
                for place, caption, item in asker.alone():
                    group = groups.setdefault(place, QtiItemGroup(_title(f"{pool.name}: {caption}"), item.points))
                    group.items.append(item)
            if key not in in_order or variant.choices:
                in_order[key] = _sharing(pool.points, list(asker.in_order(len(problems))))
            papers[variant.id] += in_order[key]
        if not in_order:
            raise invalid(say("no_variants", name=pool.name))
    drawn = [
        group
        for points, groups in problems.values()
        for group in _sharing(points, [groups[place] for place in sorted(groups)])
    ]
    quizzes = (QtiQuiz(_title(title[:150], id, students[id]), items) for id, items in papers.items())
    return CanvasPackages(package([QtiQuiz(_title(title), drawn)]), package(quizzes))


def _title(*words: str) -> str:
    return visible(" · ".join(filter(None, words)))[:_LONGEST_TITLE]


def _sharing(points: float, entries: list[_Entry]) -> list[_Entry]:
    """Worth the problem's points together, even where a box is left out, or variants have lists of unlike lengths."""
    total = sum(entry.points for entry in entries) or 1.0
    return [replace(entry, points=points * entry.points / total) for entry in entries]


def _has_data(part: OnlinePart, parts: Sequence[OnlinePart]) -> bool:
    """Whether a later part may rest on what this one states."""
    own = part.posed.part
    return own.result is not None or own.given != parts[0].posed.part.given


@dataclass(frozen=True)
class _CanvasQuestions:
    """The questions for one variant."""

    problem: OnlineProblem

    def alone(self) -> Iterator[tuple[tuple[int, int], str, QtiItem]]:
        """Each with its box's place and caption. It states the problem as far as its own part."""
        title, parts = _title(f"{self.problem.pool.name} {self.problem.variant.id}"), self.problem.parts
        for index, part, item, box in self._asked:
            earlier = [text for text, other in zip(self._texts[:index], parts, strict=False) if _has_data(other, parts)]
            is_one_of = any(text.html for text in earlier) if box.is_written else len(self._asked) > 1
            only = say("only_part", label=part.label) if box.is_written else say("only_this")
            body = joined_pages([self._intro, *earlier, self._texts[index], *[self._line(only)] * is_one_of, item.body])
            feedback = self._feedback.alone(part, box)
            yield box.place, self._caption(part, box), replace(item, title=title, body=body, feedback=feedback)

    def in_order(self, number: int) -> Iterator[QtiItem]:
        """As the problem of that number in a paper: its statement, and then each part's text with its first box."""
        heading = say("problem", number=number, title=self.problem.variant.solved.title)
        intro = joined_pages([self._page([Heading(2, heading.inlines(self.problem.language))]), self._intro])
        stated, feedbacks = -1, self._feedback.in_order([(part, box) for _, part, _, box in self._asked])
        if len(self._asked) > 1:
            yield QtiItem("text_only", _title(heading.text(self.problem.language)), intro)
            intro = OnlineHtml()
        for (index, part, item, box), feedback in zip(self._asked, feedbacks, strict=True):
            body = joined_pages([intro, *self._texts[stated + 1 : index + 1], item.body])
            yield replace(item, title=_title(f"{number}. {self._caption(part, box)}"), body=body, feedback=feedback)
            stated = index

    @cached_property
    def _asked(self) -> list[tuple[int, OnlinePart, QtiItem, OnlineBox]]:
        """The angle of a zero phasor is not asked, since any will do."""
        return [
            (index, part, self._item(part, box), box)
            for index, part in enumerate(self.problem.parts)
            for box in part.boxes
            if box.right or not box.is_number
        ]

    @cached_property
    def _intro(self) -> OnlineHtml:
        return self._page(self.problem.intro)

    @cached_property
    def _texts(self) -> list[OnlineHtml]:
        return [OnlineHtml() if part.is_bare else self._page(part.text) for part in self.problem.parts]

    @cached_property
    def _feedback(self) -> CanvasFeedback:
        return CanvasFeedback(self.problem)

    def _page(self, blocks: Iterable[Block]) -> OnlineHtml:
        return page_of(blocks, self.problem.language, IMAGES)

    def _line(self, words: Phrase) -> OnlineHtml:
        return self._page([Paragraph(words.inlines(self.problem.language))])

    def _caption(self, part: OnlinePart, box: OnlineBox) -> str:
        return f"({part.label}) " * bool(part.label) + plain_text(box.caption)

    def _item(self, part: OnlinePart, box: OnlineBox) -> QtiItem:
        """With no more than the prompt for its body."""
        name = Strong((*(f"({part.label}) ",) * part.is_bare, *box.caption))
        if box.essay and box.essay.request:
            request = led_by((f"({part.label})",) * part.is_bare, box.essay.request)
            return QtiItem("essay", "", self._page(request), box.points)
        if box.essay:
            return QtiItem(
                "essay", "", self._line(say("photograph")) if box.essay.on_paper else OnlineHtml(), box.points
            )
        if box.offers:
            replies = tuple(
                QtiOption(
                    self._page(led_by((f"{offer.letter})",) * bool(offer.letter), offer.content)),
                    offer.right,
                    self._feedback.fitted(offer.feedback),
                )
                for offer in box.offers
            )
            prompt = OnlineHtml() if box.is_written else self._line(say("choose", name=name))
            return QtiItem("multiple_choice", "", prompt, box.points, replies=replies)
        box, measure = _coarse(box)
        words = say("give_in" if measure else "give", name=name, unit=measure, tolerance=self._tolerance)
        return QtiItem("numerical", "", self._line(words), box.points, right=box.right)

    @cached_property
    def _tolerance(self) -> Phrase:
        return self.problem.pool.tolerance.stated(self.problem.variant.solved.answers.values())


def _coarse(box: OnlineBox) -> tuple[OnlineBox, Inlines]:
    """The box in a unit so small that four decimals are enough, and that unit as it is printed."""
    finest = min((band.margin for band in box.right if band.centre and band.margin), default=math.inf)
    smaller = box.unit
    while finest * box.unit.size / smaller.size < FINEST_MARGIN and (following := _smaller(smaller)):
        smaller = following
    factor, printed = box.unit.size / smaller.size, unit_inlines(smaller)
    if finest * factor < FINEST_MARGIN:
        power = 3 * math.ceil(math.log10(FINEST_MARGIN / finest) / 3)
        factor, printed = 10.0**power, (Math(rf"10^{{-{power}}}\,{box.unit.latex}"),)
    return replace(
        box, right=tuple(NumberRange(band.centre * factor, band.margin * factor) for band in box.right)
    ), printed


def _smaller(larger: Unit) -> Unit | None:
    if larger == ONE:
        return unit("%")
    (name, power), *rest = larger.powers
    return product([(_SMALLER[name], power), *rest]) if name in _SMALLER and power > 0 else None
