"""A curve whose corners and harmonics are quantities on a sheet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from derive.errors import Refusal
from derive.formulas.tree import Operand
from derive.operators.curves.laws import CurveLaws, say
from derive.operators.curves.operands import cell, plain, size, unless_zero
from derive.operators.curves.polyline import NOISE, Polyline
from derive.operators.curves.signals import Signal, Wave
from derive.operators.selection import across
from derive.planner.sheet import Field, Grid, Reason, Sheet, leaves, symbol_of
from derive.text.phrases import Phrase


@dataclass(frozen=True)
class Stretch:
    """A straight piece from `start` to `end`, where the curve has the values `first` and `last`."""

    start: Operand
    end: Operand
    first: Operand
    last: Operand

    def ends(self, sheet: Sheet) -> dict[str, Operand]:
        """As the letters of a law, in which zeros drop out."""
        return {role: unless_zero(sheet, operand) for role, operand in vars(self).items()}

    def span(self, laws: CurveLaws) -> Phrase:
        return laws.say("from_to", start=cell(self.start), end=cell(self.end))


@dataclass(frozen=True)
class Harmonic:
    """A term that is absent is 0."""

    order: str
    sine: Operand
    cosine: Operand

    def wave(self, sheet: Sheet) -> Wave:
        return Wave(size(sheet, self.order), size(sheet, self.sine), size(sheet, self.cosine))

    def terms(self, sheet: Sheet) -> dict[str, Operand]:
        """As the letters of a law. Zeros drop out, and the first order is written without its 1."""
        order: Operand = 1 if sheet.value(self.order) == 1 else self.order
        return {"order": order, "sine": unless_zero(sheet, self.sine), "cosine": unless_zero(sheet, self.cosine)}


def terms_of(sheet: Sheet, harmonics: Sequence[Harmonic]) -> dict[str, list[Operand]]:
    """Several harmonics as the letters of a `sum`."""
    return {role: [each.terms(sheet)[role] for each in harmonics] for role in ("order", "sine", "cosine")}


@dataclass(frozen=True)
class Curve:
    """`key` tells its results from those of other curves, `signal` holds its numbers, and `notes` justify any use of
    it. One of harmonics alone has no `corners`."""

    key: str
    corners: tuple[tuple[Operand, Operand], ...]
    signal: Signal
    harmonics: tuple[Harmonic, ...] = ()
    notes: tuple[Reason, ...] = ()

    @staticmethod
    def through(sheet: Sheet, laws: CurveLaws, corners: Sequence[tuple[Operand, Operand]], key: str = "") -> Curve:
        line = Polyline(tuple((size(sheet, x), size(sheet, y)) for x, y in corners), laws)
        return Curve(key, tuple((plain(x), plain(y)) for x, y in corners), Signal(line))

    @staticmethod
    def level(laws: CurveLaws, period: float, key: str = "") -> Curve:
        """Zero over a whole period, for harmonics to be added to."""
        return Curve(key, (), Signal(Polyline.constant(0.0, period, laws)))

    def with_harmonics(self, sheet: Sheet, harmonics: Sequence[Harmonic], notes: Sequence[Reason] = ()) -> Curve:
        waves = tuple(harmonic.wave(sheet) for harmonic in harmonics)
        return replace(self, signal=Signal(self.line, waves), harmonics=tuple(harmonics), notes=tuple(notes))

    @property
    def line(self) -> Polyline:
        return self.signal.line

    @property
    def laws(self) -> CurveLaws:
        return self.line.laws

    @property
    def is_one_wave(self) -> bool:
        return len(self.harmonics) == 1 and not self.corners

    def repeats_in(self, span: float) -> int:
        return max(round(span / self.line.period), 1)

    def stretch(self, number: int) -> Stretch:
        index = self.line.starts[number]
        (start, first), (end, last) = self.corners[index : index + 2]
        return Stretch(start, end, first, last)

    def stretch_at(self, x: float, before: bool = False) -> Stretch:
        return self.stretch(self.line.locate(x, before)[0])

    @property
    def stretches(self) -> list[Stretch]:
        return [self.stretch(number) for number in range(len(self.line.starts))] if self.corners else []

    @property
    def table(self) -> Grid:
        heads = [symbol_of(self.laws.likes[role]) for role in ("x", "y")]
        return across(heads, [(cell(x), cell(y)) for x, y in self.corners])


def require_in_full(sheet: Sheet, *keys: str) -> None:
    """The entries of a curve decide which stretch is worked, so none of them can be the unknown."""
    for key in keys:
        for name in sheet.asked:
            if name.startswith(key + "."):
                raise Refusal("invalid", say("is_data", name=name, key=key), [key, name])
        for path, raw in leaves(sheet.data[key].raw, key).items():
            if raw is None and path != key:
                Field(raw, path, sheet.data.reader).take()


def read_curve(sheet: Sheet, laws: CurveLaws, key: str, mark: str = "", from_zero: bool = False) -> Curve | None:
    """The curve given under this key, if it is one. `mark` tells its places from those of other curves."""
    require_in_full(sheet, key)
    if not sheet.data[key].is_list:
        return None

    def entry(field: Field, role: str, index: str | int) -> str:
        return sheet.new(field.path, laws.likes[role], index, source=field, **_ends_included(sheet, laws.likes[role]))

    corners = [
        (entry(x, "x", f"{mark},{number}" if mark else number), entry(y, "y", number))
        for number, (x, y) in enumerate(sheet.data[key].corners(), 1)
    ]
    _check_places(sheet, laws, key, [x for x, _ in corners], from_zero)
    return Curve.through(sheet, laws, corners, key)


def _ends_included(sheet: Sheet, like: str) -> dict[str, Any]:
    """A curve may start from the origin, although its quantities are otherwise positive."""
    limits = sheet.catalogue.pattern(like).range
    return {} if limits.low else {"range": replace(limits, with_low=True)}


def _check_places(sheet: Sheet, laws: CurveLaws, key: str, names: list[str], from_zero: bool) -> None:
    places = [sheet.value(name) for name in names]
    slack = NOISE * (max(places) - min(places))

    def fault(words: str, number: int) -> Refusal:
        text = laws.say(words, value=sheet.measure(names[number]), last=sheet.measure(names[number - 1]))
        return Refusal("invalid", text, [key]).at(names[number].rpartition(".")[0])

    if from_zero and places[0]:
        raise fault("not_from_zero", 0)
    for number in range(1, len(places)):
        if places[number] < places[number - 1] - slack:
            raise fault("out_of_order", number)
        if number > 1 and places[number] - places[number - 2] <= slack:
            raise fault("thrice", number)
    if places[-1] == places[0]:
        raise fault("no_span", len(places) - 1)
