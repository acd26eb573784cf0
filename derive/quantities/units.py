"""Products of the table's units: reading them, comparing them, and printing them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import prod

from derive.errors import invalid, suggestion
from derive.quantities.table import ALIASES, DIMENSIONS, UNITS, Powers
from derive.text.phrases import Words

say = Words(__file__)
LONGEST_UNIT = 60
# Older books write a force with the name of the mass that weighs as much.
_FORCES = {"lb": "lbf", "kg": "kgf"}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(r"\s*(?P<token>g_0|[Kk]gm2|[^\W\d]+|[%°*/()]|1(?!\d))(?:\s*\^\s*\((-?\d)\)|\s*\^\s*(-?\d)|(-?\d))?")


@dataclass(frozen=True)
class Unit:
    """Named units with their powers, in the order written. The empty product is a plain number."""

    powers: Powers = ()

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
        written = self._written({"deg": "°", "degC": "°C", "inch": "in", "g_0": "g₀"}, "·", "{}^{}", True)
        written = re.sub(r"\bu(?=[a-zA-Z])", "µ", written).replace("ohm", "Ω")
        return re.sub(r"\^(-?\d+)", lambda match: match[1].translate({v: k for k, v in _RAISED.items()}), written)

    @cached_property
    def latex(self) -> str:
        if not self:
            return ""
        names = {"%": r"\%", "degC": r"{}^{\circ}C", "inch": "in", "g_0": "g_{0}"}
        if self.powers[0] == ("deg", 1):
            names["deg"] = r"{}^{\circ}"
        written = re.sub(r"\bu(?=[a-zA-Z])", r"\\mu ", self._written(names, r"{\cdot}", "{}^{{{}}}", True))
        return r"\mathrm{" + written.replace("ohm", r"\Omega") + "}"

    def _written(self, names: dict[str, str], times: str, raised: str, for_people: bool = False) -> str:
        """After a number, people would read `15 1/min` as 151 a minute, so they get `min⁻¹`."""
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


def is_unit(name: str) -> bool:
    return name in UNITS or name in ALIASES


@lru_cache(maxsize=1024)
def unit(text: str) -> Unit:
    """Read a unit as people write it: `N·m`, `N-m`, `Kg/m3`, `r.p.m.`, `um/(g*mm)`, `min⁻¹`."""
    if len(text) > LONGEST_UNIT:
        raise invalid(say("bad_unit", unit=text[:LONGEST_UNIT] + "…"))
    plain = re.sub(r"(?i)r\.\s?p\.\s?m\.?", "rpm", text.strip()).replace("C.V.", "CV").replace("g₀", "g_0")
    plain = re.sub(r"[°º] ?C\b|℃", "degC", plain)
    plain = re.sub("[µμ]", "u", re.sub("[ΩΩ]", "ohm", plain)).replace("**", "^").replace("−", "-").translate(_RAISED)
    plain = re.sub(r"[·⋅∙•×]|(?<=\w)[.-](?=[^\W\d])", "*", plain).rstrip(".")
    tokens: list[tuple[str, int]] = []
    at = 0
    while at < len(plain):
        match = _TOKEN.match(plain, at)
        if not match:
            raise invalid(say("bad_unit", unit=text))
        tokens.append((match["token"], int(match[2] or match[3] or match[4] or 1)))
        at = match.end()
    tokens.reverse()
    result = _product(tokens, text)
    if tokens:
        raise invalid(say("bad_unit", unit=text))
    return result


def _product(tokens: list[tuple[str, int]], text: str) -> Unit:
    """Read up to a closing bracket. All that follows a slash divides, as people mean by `J/kg·K`."""
    result, sign, dangling = Unit(), 1, False
    while tokens and tokens[-1][0] != ")":
        token, power = tokens.pop()
        if token in "*/":
            if dangling or power != 1:
                raise invalid(say("bad_unit", unit=text))
            sign, dangling = -1 if token == "/" else sign, True
            continue
        dangling = False
        if token == "(":
            inner = _product(tokens, text)
            if not tokens:
                raise invalid(say("bad_unit", unit=text))
            result *= inner ** (sign * tokens.pop()[1])
        elif token in ALIASES:
            result *= unit(ALIASES[token]) ** (sign * power)
        elif token in UNITS:
            result *= Unit(((token, sign * power),))
        elif token != "1":
            raise invalid(say("unknown_unit", unit=token, hint=suggestion(token, [*UNITS, *ALIASES])))
    if dangling:
        raise invalid(say("bad_unit", unit=text))
    return result


ONE = Unit()
DEGREE = unit("deg")
RADIAN = unit("rad")
CELSIUS, KELVIN = unit("degC"), unit("K")


def fitted(written: Unit, wanted: Unit) -> Unit:
    """The unit that `written` stands for in a quantity measured in `wanted`, or a refusal.

    Dimensions cannot see 2π, so it is settled here: a shaft's Hz or 1/min count revolutions, and so does the rpm of a
    rate of events.
    """
    wrong = invalid(say("wrong_unit", unit=written.text, wanted=wanted.text) if wanted else say("no_unit_wanted"))
    names, kind = dict(written.powers), wanted.coherent
    if written.dimension != wanted.dimension:
        as_force = product((_FORCES.get(name, name), power) for name, power in written.powers)
        if as_force.dimension == wanted.dimension:
            raise invalid(say("mass_for_force", unit=written.text, meant=as_force.text))
        raise wrong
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
    elif wanted.angle == 0 and written.angle == 1 and ("rev" in names or written == unit("rpm")):
        return unit("1/min") if "rpm" in names else written / unit("rev")
    elif len(kind.powers) > 1 and not names.keys() & {"deg", "rev", "rpm", "min", "Hz"}:
        return written
    raise wrong
