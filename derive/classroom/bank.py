"""What the question banks for Moodle and Canvas share: variants as HTML, and answers as boxes of one number each."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from typing import Any

from derive.classroom.choice_blocks import explanation_blocks, option_inlines, verdict_on
from derive.classroom.choices import Choices, choices_for, verdict_options
from derive.classroom.marking import shares
from derive.classroom.tolerance import Tolerance, entries, is_zero, with_value
from derive.document.tree import Block, Figure, Items
from derive.errors import invalid
from derive.layout.paper import captions
from derive.layout.solution import solution_blocks
from derive.problems.solving import Solved
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE, Unit
from derive.solution.answer import Answer
from derive.text.inline import Inlines, Math
from derive.text.phrases import Phrase, Words
from derive.writers.html import blocks_html
from derive.writers.plain import plain_text
from derive.writers.svg_file import pixels, svg_file

say = Words(__file__, "bank.toml")
_OPTIONS_FOR_NOTHING = 4


@dataclass(frozen=True)
class Variant:
    id: str
    solved: Solved
    choices: Choices = field(default_factory=dict)


@dataclass(frozen=True)
class Pool:
    """The variants of one exercise, which are gone through once. Pools of one `problem` number are alternatives."""

    name: str
    variants: Iterable[Variant]
    points: float = 1.0
    tolerance: Tolerance = field(default_factory=Tolerance)
    problem: int = 0


@dataclass(frozen=True)
class Band:
    """The numbers within `margin` of `centre`."""

    centre: float
    margin: float

    def meets(self, other: Band) -> bool:
        return abs(self.centre - other.centre) <= self.margin + other.margin


@dataclass(frozen=True)
class Offer:
    """One option of a multiple choice."""

    content: Inlines
    right: bool
    feedback: Phrase


@dataclass(frozen=True)
class Box:
    """One thing to fill in: a choice among `offers`, or else a number in `unit`.

    `place` counts the answer and the number within it. The first band of `right` is the answer; another is the same
    angle a turn away. `slips` are clear of them and of each other. Where there is no band, any number will do.
    """

    place: tuple[int, int]
    caption: Inlines
    points: float
    unit: Unit = field(default_factory=Unit)
    right: tuple[Band, ...] = ()
    slips: tuple[tuple[Band, Phrase], ...] = ()
    offers: tuple[Offer, ...] = ()


@dataclass(frozen=True)
class Page:
    """HTML for MathJax, and the images that it shows, by name."""

    html: str
    images: Mapping[str, bytes]


def distinct(pool: Pool) -> Iterator[Variant]:
    """Each problem once, since one without draws is common to the whole class. A pool may not be empty."""
    seen = set()
    for variant in pool.variants:
        key = hashlib.sha256(ascii(variant.solved.problem.table).encode()).digest()
        if key not in seen:
            seen.add(key)
            yield variant
    if not seen:
        raise invalid(say("no_variants", name=pool.name))


def named(pools: Iterable[Pool]) -> Iterator[Pool]:
    """The pools under names that differ. There must be one at least."""
    taken: set[str] = set()
    for pool in pools:
        stem = name = pool.name.removesuffix(".toml")
        while name.casefold() in taken:
            name = f"{stem} ({1 + sum(other.startswith(stem.casefold()) for other in taken)})"
        taken.add(name.casefold())
        yield replace(pool, name=name)
    if not taken:
        raise invalid(say("no_problems"))


def pages(variant: Variant, language: str, folder: str, listing: bool = True) -> tuple[Page, Page]:
    """The question and its solution, which repeats nothing that the question shows. Images are sought in `folder`.

    Without `listing`, a closing list of what to find is left out, for the boxes to stand in its place.
    """
    question, written = variant.solved.question(language), variant.solved.write_up(language)
    solution = [*(block for block in written.opening if block not in question), *solution_blocks(written, False)]
    solution += explanation_blocks(variant.solved, variant.choices, language) if variant.choices else []
    question = question[:-1] if not listing and isinstance(question[-1], Items) else question
    return _page(question, language, folder), _page(solution, language, folder)


def _page(blocks: Iterable[Block], language: str, folder: str) -> Page:
    images: dict[str, bytes] = {}

    def image(figure: Figure) -> str:
        data = svg_file(figure.scene)
        name = f"figure-{hashlib.sha256(data).hexdigest()[:12]}.svg"
        images[name] = data
        width, height = pixels(figure.scene)
        return (
            f'<img src="{folder}/{name}" alt="{escape(plain_text(figure.caption))}" width="{width}" height="{height}" '
            'style="max-width:100%;height:auto">'
        )

    return Page(blocks_html(blocks, language, maths="tex", image=image, first_heading=4), images)


def boxes(variant: Variant, pool: Pool, language: str, with_slips: bool) -> list[Box]:
    """A phasor takes two boxes and a list one for each value; they share the answer's points equally."""
    solved, tolerance = variant.solved, pool.tolerance
    points, names = shares(solved, pool.points), captions(solved, language)
    slips = solved.slips() if with_slips and not variant.choices else []
    result = []
    for place, (name, answer) in enumerate(solved.answers.items()):
        options = variant.choices.get(name)
        if options is None and isinstance(answer.si, (bool, str)):
            options = verdict_options(answer)
        if options is None and answer.si == ():
            options = choices_for(solved, _OPTIONS_FOR_NOTHING, tolerance, variant.id)[name]
        if options:
            offers = (
                Offer(option_inlines(answer, option, language), option.right, verdict_on(option, solved))
                for option in options
            )
            result.append(Box((place, 0), names[name], points[name], offers=tuple(offers)))
            continue
        numbers = _numbers(answer, tolerance)
        wrong = [(_numbers(with_value(answer, each[name]), tolerance), slip) for slip, each in slips if name in each]
        for index, number in enumerate(numbers):
            caption = (*names[name], *number.detail.inlines(language)) if number.detail else names[name]
            right = number.bands()
            slipped = [(others[index].bands(), slip.text) for others, slip in wrong if len(others) == len(numbers)]
            share = points[name] / len(numbers)
            result.append(Box((place, index), caption, share, number.unit, right, _clear(right, slipped)))
    return result


@dataclass(frozen=True)
class _Number:
    """One real number of an answer, in SI. An angle repeats after `period`; that of a zero phasor has no `value`."""

    value: float | None
    margin: float
    unit: Unit
    period: float = 0.0
    detail: Phrase | None = None

    def bands(self) -> tuple[Band, ...]:
        if self.value is None:
            return ()
        centres = [self.value]
        if self.period:
            # Within one period from zero, and also the negative angle that a calculator gives.
            turned = (self.value % self.period + turns * self.period for turns in (0, -1, 1))
            within = (each for each in turned if -self.period / 2 - self.margin <= each <= self.period + self.margin)
            centres += [each for each in within if abs(each - self.value) > self.period / 2]
        return tuple(Band(centre / self.unit.size, self.margin / self.unit.size) for centre in centres)


def _numbers(answer: Answer, tolerance: Tolerance) -> list[_Number]:
    def plain(each: Answer, value: Any, detail: Phrase | None = None) -> _Number:
        value = 0.0 if is_zero(value, each) else float(value)
        return _Number(value, tolerance.margin(each), each.unit, each.period, detail)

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
        _Number(angle, tolerance.angle_margin(answer), DEGREE, math.tau, say("angle")),
    ]


def _clear(right: Sequence[Band], slipped: Iterable[tuple[Sequence[Band], Phrase]]) -> tuple[tuple[Band, Phrase], ...]:
    kept: list[tuple[Band, Phrase]] = []
    for bands, text in slipped if right else ():
        if bands and not any(bands[0].meets(other) for other in (*right, *(band for band, _ in kept))):
            kept.append((bands[0], text))
    return tuple(kept)


def unit_inlines(unit: Unit) -> Inlines:
    return (Math(unit.latex),) if unit else ()
