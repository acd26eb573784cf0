"""A named quantity: its symbol, its unit, and the values that it can physically take."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from derive.quantities.units import DEGREE, ONE, Unit
from derive.text.inline import Math
from derive.text.phrases import PLACEHOLDER, Phrase

Form = Literal["number", "integer", "phasor", "list", "word", "boolean"]
_OMEGA = re.compile(r"^(\\Delta ?|\\bar\{|\\overline\{|\{|)\\[oO]mega(?![A-Za-z])")


@dataclass(frozen=True)
class Range:
    """An interval in SI. Ranges are kept apart from SymPy's assumptions, under which `speed = 0` is simply false."""

    low: float = 0.0
    high: float = math.inf
    with_low: bool = False
    with_high: bool = False

    @property
    def is_bounded(self) -> bool:
        return math.isfinite(self.high - self.low)

    def first(self, period: float) -> Range:
        """One period of it: the one at its end, or else the one about zero."""
        if math.isfinite(self.low):
            return Range(self.low, self.low + period, self.with_low, not self.with_low)
        if math.isfinite(self.high):
            return Range(self.high - period, self.high, not self.with_high, self.with_high)
        return Range(-period / 2, period / 2, False, True)

    def admitted(self, value: float) -> float | None:
        """The value if it lies within, moved onto an end that it only misses by rounding; otherwise None."""
        for end, included in ((self.low, self.with_low), (self.high, self.with_high)):
            if math.isclose(value, end, rel_tol=1e-11):
                return end if included else None
        return value if self.low < value < self.high else None


SIGNED = Range(-math.inf)


@dataclass(frozen=True, eq=False)
class Quantity:
    """`unit` is the one it is reported in.

    `default` is a typed quantity, a word, or another quantity's name. A default of 0 or 1 drops out of the formulas,
    and `assumption` then says in words what was assumed. `options` words each value of a word or boolean. If a `vital`
    quantity comes out of range the machine cannot exist, whether or not the answer needs it; `impossible` says why.
    An angle repeats after the quantity that `period` names, after one `turn`, or never if that is `none`.
    An `own` quantity is a teacher's, who can change its range. One that is a swing `either_side` of a mean may be
    written with ±. A `question` asks for it where its label will not do, and takes that label's fillers.
    In rpm, a speed has its `rpm_letter` in place of ω, unless that is empty.
    """

    name: str
    symbol: str
    label: Phrase
    unit: Unit = ONE
    form: Form = "number"
    range: Range = Range()
    default: str | float | bool | None = None
    options: Mapping[str, Phrase] = field(default_factory=dict)
    assumption: Phrase | None = None
    impossible: Phrase | None = None
    vital: bool = False
    period: str = ""
    own: bool = False
    either_side: bool = False
    rpm_letter: str = "n"
    # A unit that a course has chosen takes no prefix.
    keeps_unit: bool = False
    # For an input that was left out: how to choose among several values, and a hint if nothing fixes it.
    way_out: Phrase | None = None
    if_missing: Phrase | None = None
    question: Phrase | None = None

    def changed(self, **fields: Any) -> Quantity:
        """Under another label it loses its question, which would not say which of its kind it asks for."""
        if fields.get("label", self.label).templates != self.label.templates:
            fields.setdefault("question", None)
        return replace(self, **fields)

    def symbol_in(self, unit: Unit) -> str:
        """Its symbol beside a value in this unit."""
        if not (self.rpm_letter and unit.counts_turns and (match := _OMEGA.match(self.symbol))):
            return self.symbol
        lead = r"\Delta " if "Delta" in match[1] else match[1]
        return lead + self.rpm_letter + self.symbol[match.end() :]

    @property
    def repeats_after(self) -> str:
        """Unless `period` says otherwise, an angle that the model states in degrees is a direction."""
        return self.period or ("turn" if self.unit == DEGREE else "none")

    @property
    def general_label(self) -> Phrase:
        """The label of the quantity as such, with $i$ for whatever tells one of its kind from another."""
        names = (name for template in self.label.templates.values() for name in PLACEHOLDER.findall(template))
        return self.label(**{name: Math("i") for name in names if name not in self.label.fillers})


def subscripted(symbol: str, index: str) -> str:
    """`J` and `2` give `J_{2}`; `J_{\\mathrm{eq}}` and `2` give `J_{\\mathrm{eq},2}`."""
    if not index:
        return symbol
    depth = 0
    for place, character in enumerate(symbol):
        depth += (character == "{") - (character == "}")
        if character == "_" and not depth:
            end = _group_end(symbol, place + 1)
            inner = symbol[place + 2 : end - 1] if symbol[place + 1] == "{" else symbol[place + 1 : end]
            return f"{symbol[:place]}_{{{inner},{index}}}{symbol[end:]}"
    stem = symbol.rstrip("'")
    return f"{stem}_{{{index}}}{symbol[len(stem) :]}"


def _group_end(symbol: str, start: int) -> int:
    depth = 0
    for place in range(start, len(symbol)):
        depth += (symbol[place] == "{") - (symbol[place] == "}")
        if not depth:
            return place + 1
    return len(symbol)
