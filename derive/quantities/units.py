"""Products of the table's units: reading them, comparing them, and printing them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import prod

from derive.errors import Refusal, invalid
from derive.quantities.spellings import meanings, say
from derive.quantities.table import ALIASES, DIMENSIONS, NOT_IN_FORMULAS, UNITS, WEIGHTS, Powers

_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_PREFIX_LETTERS = {-12: "p", -9: "n", -6: "u", 3: "k", 6: "M", 9: "G"}
_MASSES = {weight: mass for mass, weight in WEIGHTS.items()}
_PRINTED = {"inch": "in"} | {name: name.replace("_", "-") for name in UNITS if "_ton" in name}


class OtherKind(Refusal):
    """A unit that is understood, but measures something else than what is wanted."""


@dataclass(frozen=True)
class Unit:
    """Named units with their powers, in the order written. The empty product is a plain number.

    One that is `as_weight` measures a mass, and is written with the force that the mass weighs: kgf for kg.
    """

    powers: Powers = ()
    as_weight: bool = False

    @cached_property
    def size(self) -> float:
        """One of this unit, in SI."""
        return prod(UNITS[name][0] ** power for name, power in self.powers)

    @cached_property
    def coherent(self) -> Unit:
        """The SI unit of the same kind: N·m for kN·mm, J for kJ, rad/s for rpm."""
        return product((base, power * each) for name, power in self.powers for base, each in UNITS[name][1])

    @cached_property
    def dimension(self) -> tuple[int, ...]:
        powers = self.coherent.powers
        return tuple(sum(DIMENSIONS[name][axis] * power for name, power in powers) for axis in range(6))

    @cached_property
    def angle(self) -> int:
        """The power of the radian, which tells rad/s from events per second."""
        return dict(self.coherent.powers).get("rad", 0)

    @cached_property
    def counts_turns(self) -> bool:
        """Whether it is a speed in revolutions, as rpm and rev/s are."""
        return self.coherent == RPM.coherent and not dict(self.powers).keys().isdisjoint(("rpm", "rev"))

    def with_prefix(self, power: int) -> Unit | None:
        """kN·m for N·m and 3, if the table has such a unit. Nobody measures a machine in kilometres."""
        letter = _PREFIX_LETTERS.get(power)
        name, exponent = self.powers[0] if self else ("", 0)
        if not letter or exponent != 1 or self.as_weight or name not in DIMENSIONS or (name == "m" and power > 0):
            return None
        return Unit(((letter + name, 1), *self.powers[1:])) if letter + name in UNITS else None

    def __mul__(self, other: Unit) -> Unit:
        return product(self.powers + other.powers)

    def __truediv__(self, other: Unit) -> Unit:
        return self * other**-1

    def __pow__(self, exponent: int) -> Unit:
        return product((name, power * exponent) for name, power in self.powers)

    def __bool__(self) -> bool:
        return bool(self.powers)

    def __str__(self) -> str:
        """Plain ASCII, which `unit` reads back: `kg*m^2`."""
        return self._written({}, "*", "{}^{}") if self else ""

    @cached_property
    def text(self) -> str:
        """For people: `kg·m²`."""
        written = self._written({"deg": "°", "degC": "°C", "g_0": "g₀"} | _PRINTED, "·", "{}^{}", True)
        written = re.sub(r"\bu(?=[a-zA-Z])", "µ", written).replace("ohm", "Ω")
        return re.sub(r"\^(-?\d+)", lambda match: match[1].translate(_RAISED), written)

    @cached_property
    def latex(self) -> str:
        if not self:
            return ""
        names = {"%": r"\%", "degC": r"{}^{\circ}C", "g_0": "g_{0}"}
        names |= {name: text.replace("-", r"\,") for name, text in _PRINTED.items()}
        if self.powers[0] == ("deg", 1):
            names["deg"] = r"{}^{\circ}"
        written = re.sub(r"\bu(?=[a-zA-Z])", r"\\mu ", self._written(names, r"{\cdot}", "{}^{{{}}}", True))
        return r"\mathrm{" + written.replace("ohm", r"\Omega") + "}"

    def _written(self, names: dict[str, str], times: str, raised: str, for_people: bool = False) -> str:
        """After a number, people would read `15 1/min` as 151 a minute, so they get `min⁻¹`."""
        if self.as_weight:
            return _renamed(self, WEIGHTS)._written(names, times, raised, for_people)
        if for_people and all(power < 0 for _, power in self.powers):
            return times.join(raised.format(names.get(name, name), power) for name, power in self.powers)

        def side(sign: int) -> list[str]:
            return [
                names.get(name, name) if abs(power) == 1 else raised.format(names.get(name, name), abs(power))
                for name, power in self.powers
                if power * sign > 0
            ]

        above, below = times.join(side(1)) or "1", side(-1)
        if not below:
            return above
        return f"{above}/{below[0]}" if len(below) == 1 else f"{above}/({times.join(below)})"


def product(powers: Iterable[tuple[str, int]]) -> Unit:
    merged: dict[str, int] = {}
    for name, power in powers:
        merged[name] = merged.get(name, 0) + power
    return Unit(tuple((name, power) for name, power in merged.items() if power))


def _renamed(written: Unit, names: Mapping[str, str]) -> Unit:
    return product((names.get(name, name), power) for name, power in written.powers)


def is_unit(name: str) -> bool:
    """Whether a word that follows a number in a formula is its unit."""
    return (name in UNITS and name not in NOT_IN_FORMULAS) or name in ALIASES


@lru_cache(maxsize=1024)
def unit(text: str) -> Unit:
    """Read a unit as people write it, in its likeliest sense: `N·m`, `Kg/m3`, `r.p.m.`, `gm-cm`, `min⁻¹`."""
    return _only([product(powers) for powers in meanings(text)[0]], text)


def _only(units: list[Unit], text: str) -> Unit:
    distinct = {(each.dimension, f"{each.size:.12g}"): each for each in reversed(units)}
    if len(distinct) > 1:
        first, *_, last = sorted(each.text for each in distinct.values())
        raise invalid(say("two_units", unit=text, first=first, second=last))
    return units[0]


ONE = Unit()
DEGREE = unit("deg")
RADIAN = unit("rad")
RPM = unit("rpm")
CELSIUS, KELVIN = unit("degC"), unit("K")


def fitted(written: Unit, wanted: Unit) -> Unit:
    """The unit that `written` stands for in a quantity measured in `wanted`, or a refusal.

    Dimensions cannot see 2π, so it is settled here: a shaft's Hz or 1/min count revolutions, and so does the rpm of a
    rate of events.
    """
    wrong = invalid(say("wrong_unit", unit=written.text, wanted=wanted.text) if wanted else say("no_unit_wanted"))
    names, kind = dict(written.powers), wanted.coherent
    if written.dimension != wanted.dimension:
        as_force = _renamed(written, WEIGHTS)
        if as_force.dimension == wanted.dimension:
            raise invalid(say("mass_for_force", unit=written.text, meant=as_force.text))
        raise OtherKind(wrong.kind, wrong.phrase)
    if kind == unit("N*m") and written.coherent == unit("J"):
        raise wrong
    if {written, wanted} == {CELSIUS, KELVIN}:
        raise invalid(say("two_scales", unit=written.text, wanted=wanted.text))
    if written.angle == wanted.angle:
        return written
    if kind == unit("rad/s") and written.angle == 0:
        if written == unit("1/s"):
            raise invalid(say("per_second"))
        if written == unit("Hz"):
            return unit("rev/s")
        if written == unit("1/min"):
            return unit("rpm")
        if written == unit("1/h"):
            return unit("rev/h")
    elif wanted.angle == 0 and written.angle == 1 and ("rev" in names or written == unit("rpm")):
        return unit("1/min") if "rpm" in names else written / unit("rev")
    elif len(kind.powers) > 1 and not names.keys() & {"deg", "rev", "rpm", "min", "Hz"}:
        return written
    raise wrong


def understood(written: Unit, wanted: Unit) -> Unit:
    """As `fitted`, but a mass may stand for its weight, as in kg/cm² or lb·ft, and a weight for its mass."""
    if written.dimension != wanted.dimension:
        for other in (_renamed(written, WEIGHTS), replace(_renamed(written, _MASSES), as_weight=True)):
            if other.dimension == wanted.dimension:
                return fitted(other, wanted)
    return fitted(written, wanted)


@lru_cache(maxsize=1024)
def unit_for(text: str, wanted: Unit) -> Unit:
    """The likeliest sense of the text that suits `wanted`. Two that are as likely are refused."""
    refusals: list[Refusal] = []
    for senses in meanings(text):
        suitable = []
        for powers in senses:
            try:
                suitable.append(understood(product(powers), wanted))
            except Refusal as refusal:
                refusals.append(refusal)
        if suitable:
            return _only(suitable, text)
    raise next((each for each in refusals if not isinstance(each, OtherKind)), refusals[0])
