"""A problem's answers as a learning platform can take them: one number, one choice or one essay to a box."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from derive.classroom.answers.formulas import numerical_slips
from derive.classroom.answers.tolerance import Tolerance, entries, is_zero, with_value
from derive.classroom.choices.blocks import option_inlines, verdict_on
from derive.classroom.choices.options import ComputedOption, choices_for, verdict_options
from derive.classroom.quizzes.bank import BankVariant, VariantPool, say
from derive.document.tree import Block, Paragraph
from derive.layout.boxes import box_captions, formula_caption
from derive.problems.points import shares
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE, Unit
from derive.solution.answer import ComputedAnswer
from derive.solution.open_parts import answer_blocks, rubric_blocks
from derive.solution.parts import OpenPart
from derive.solution.texts import AuthorTexts, followed_by
from derive.text.inline import Inlines, Math
from derive.text.phrases import Phrase

Blocks = tuple[Block, ...]
_OPTIONS_FOR_NOTHING = 4


@dataclass(frozen=True)
class NumberRange:
    """The numbers within `margin` of `centre`."""

    centre: float
    margin: float

    def meets(self, other: NumberRange) -> bool:
        return abs(self.centre - other.centre) <= self.margin + other.margin


@dataclass(frozen=True)
class OnlineOption:
    """One option of a multiple choice. A written one has the `letter` by which its solution calls it."""

    content: Blocks
    right: bool
    feedback: Blocks
    letter: str = ""


@dataclass(frozen=True)
class Essay:
    """What the teacher marks by. A derivation or a sketch is done `on_paper`, and sent as a photograph.

    No platform marks a formula, so one is an essay too, and its `request` says what to write.
    """

    answer: Blocks
    rubric: Blocks
    on_paper: bool
    request: Blocks = ()


@dataclass(frozen=True)
class OnlineBox:
    """One thing to fill in for the answer `name`: an `essay`, a choice among `offers`, or else a number in `unit`.

    `place` counts the answer and the number within it. The first band of `right` is the answer; another is the same
    angle a turn away. `slips` are clear of them and of each other. Where there is no band, any number will do.
    """

    name: str
    place: tuple[int, int]
    caption: Inlines
    points: float
    unit: Unit = field(default_factory=Unit)
    right: tuple[NumberRange, ...] = ()
    slips: tuple[tuple[NumberRange, Phrase], ...] = ()
    offers: tuple[OnlineOption, ...] = ()
    essay: Essay | None = None

    @property
    def is_number(self) -> bool:
        return not (self.offers or self.essay)

    @property
    def is_written(self) -> bool:
        """Whether it answers a question that has no computed answer."""
        return bool((self.essay and not self.essay.request) or (self.offers and self.offers[0].letter))


def boxes(variant: BankVariant, pool: VariantPool, language: str, with_slips: bool) -> Iterator[OnlineBox]:
    """A phasor takes two boxes and a list one for each value; they share the answer's points equally."""
    solved, tolerance = variant.solved, pool.tolerance
    points, names = shares(solved, pool.points), box_captions(solved, solved.posed(language, figures=False))
    slips = numerical_slips(solved) if with_slips and not variant.choices else []
    for place, name in enumerate(solved.answer_names):
        box = OnlineBox(name, (place, 0), names[name], points[name])
        if name in solved.open_parts:
            yield _written(box, solved.open_parts[name], solved.texts(language))
            continue
        answer = solved.answers[name]
        if answer.formula:
            asked = say("formula", name=formula_caption(box.caption, answer.formula, language)).inlines(language)
            yield replace(box, essay=Essay((Paragraph(answer.stated(language)),), (), False, (Paragraph(asked),)))
            continue
        if options := _options(variant, name, tolerance):
            shown = [(Paragraph(option_inlines(answer, option, language)),) for option in options]
            verdicts = [(Paragraph(verdict_on(option, solved).inlines(language)),) for option in options]
            yield replace(box, offers=tuple(map(OnlineOption, shown, (option.right for option in options), verdicts)))
            continue
        numbers = _numbers(answer, tolerance)
        wrong = [(_numbers(with_value(answer, each[name]), tolerance), slip) for slip, each in slips if name in each]
        for index, number in enumerate(numbers):
            caption = (*box.caption, *number.detail.inlines(language)) if number.detail else box.caption
            right = number.bands()
            slipped = [(others[index].bands(), slip.text) for others, slip in wrong if len(others) == len(numbers)]
            share = box.points / len(numbers)
            yield OnlineBox(name, (place, index), caption, share, number.unit, right, _clear(right, slipped))


def _options(variant: BankVariant, name: str, tolerance: Tolerance) -> Sequence[ComputedOption]:
    """A word and an empty list cannot be typed, so they are chosen even where the exam asks for no options."""
    answer = variant.solved.answers[name]
    if name in variant.choices:
        return variant.choices[name]
    if isinstance(answer.si, (bool, str)):
        return verdict_options(answer)
    return choices_for(variant.solved, _OPTIONS_FOR_NOTHING, tolerance, variant.id)[name] if answer.si == () else ()


def _written(box: OnlineBox, part: OpenPart, texts: AuthorTexts) -> OnlineBox:
    if not part.question.options:
        rubric = rubric_blocks(part, texts, box.points)
        return replace(box, essay=Essay(answer_blocks(part, texts), rubric, part.question.kind != "answer"))
    offers = []
    for letter, option in part.question.lettered.items():
        verdict = Paragraph(say("right" if option.right else "wrong").inlines(texts.language))
        feedback = followed_by([verdict], texts.in_solution(option.why, part))
        offers.append(OnlineOption(texts.on_paper(option.text, part)[0], option.right, feedback, letter))
    return replace(box, offers=tuple(offers))


@dataclass(frozen=True)
class _RealComponent:
    """One real number of an answer, in SI. An angle repeats after `period`; that of a zero phasor has no `value`."""

    value: float | None
    margin: float
    unit: Unit
    period: float = 0.0
    detail: Phrase | None = None

    def bands(self) -> tuple[NumberRange, ...]:
        if self.value is None:
            return ()
        centres = [self.value]
        if self.period:
            # Within one period from zero, and also the negative angle that a calculator gives.
            turned = (self.value % self.period + turns * self.period for turns in (0, -1, 1))
            within = (each for each in turned if -self.period / 2 - self.margin <= each <= self.period + self.margin)
            centres += [each for each in within if abs(each - self.value) > self.period / 2]
        return tuple(NumberRange(centre / self.unit.size, self.margin / self.unit.size) for centre in centres)


def _numbers(answer: ComputedAnswer, tolerance: Tolerance) -> list[_RealComponent]:
    def plain(each: ComputedAnswer, value: Any, detail: Phrase | None = None) -> _RealComponent:
        value = 0.0 if is_zero(value, each) else float(value)
        return _RealComponent(value, tolerance.margin(each), each.unit, each.period, detail)

    if isinstance(answer.si, tuple):
        return [
            plain(entry, entry.si, say("entry", place=place, count=len(answer.si)))
            for place, entry in enumerate(entries(answer), 1)
        ]
    if not isinstance(answer.si, complex):
        return [plain(answer, answer.si)]
    angle = None if is_zero(answer.si, answer) else math.radians(Measure(answer.si).degrees)
    return [
        plain(answer, abs(answer.si), say("size")),
        _RealComponent(angle, tolerance.angle_margin(answer), DEGREE, math.tau, say("angle")),
    ]


def _clear(
    right: Sequence[NumberRange], slipped: Iterable[tuple[Sequence[NumberRange], Phrase]]
) -> tuple[tuple[NumberRange, Phrase], ...]:
    kept: list[tuple[NumberRange, Phrase]] = []
    for bands, text in slipped if right else ():
        if bands and not any(bands[0].meets(other) for other in (*right, *(band for band, _ in kept))):
            kept.append((bands[0], text))
    return tuple(kept)


def unit_inlines(unit: Unit) -> Inlines:
    return (Math(unit.latex),) if unit else ()
