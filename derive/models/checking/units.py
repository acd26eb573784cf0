"""What dimensions cannot show in an equation: revolutions, degrees, percentages and conversion factors.

Every quantity enters an equation in SI, and so a speed in rad/s. A formula copied from a book may count revolutions or
degrees instead. One that cannot be right as it stands is refused, and one that may be right gets a warning.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from itertools import combinations

from derive.errors import invalid
from derive.formulas.periods import TRIGONOMETRIC
from derive.formulas.terms import Term, terms
from derive.formulas.tree import Node, walk
from derive.models.checking.shapes import say
from derive.quantities.units import RADIAN, Unit
from derive.text.phrases import Phrase

# The factors of the handbooks, beyond the size of the unit itself. Those of rpm turn power into torque.
_FACTORS = {
    "rpm": (60, 60_000, 9549.3, 5252, 63_025, 716.2, 71_620, 974, 7023.5, 7121, 19_099, 318.3, 894.6, 91.19),
    "deg": (180, 360, 583.6),
    "min": (60, 60_000),
    "h": (3600,),
}
# What a length is called, when a turning body moves by so much for each radian, and when it does for each turn.
_RADIUS = re.compile(r"^[rde](_|\d|[a-z]?\s)|radi|di[aá]m|\barm|brazo|crank|manivela|centric|distan|amplitud")
_DIAMETER = re.compile(r"^d(_|\d|[a-z]?\s)(?!.*(distan|centric))|di[aá]m")
_TRUE_RADIUS = re.compile(r"^r(_|\d|\s)|radi")
# Larger numbers that the laws of mechanics do hold, as in the inertia of a rod.
_FROM_GEOMETRY = (12, 16, 24, 32, 48, 64)
_PER_TURN = re.compile(
    r"pitch|lead|feed|stroke|circumf|circunf|per[ií]met|paso|avance|carrera|per (rev|turn)|por vuelta"
)
_PI = re.compile(r"(?i)(two|dos)?_?pi_?2?$")
_OMEGA = re.compile(r"omega|ω|^w(_|\d|\s)")


def _names(unit: Unit) -> set[str]:
    return {name for name, _ in unit.powers}


def _is_near(number: float, factor: float) -> bool:
    return any(math.isclose(number, each, rel_tol=3e-3) for each in (factor, 1 / factor))


def _seems_degrees(term: Term) -> bool:
    return not term.pi and any(number >= 30 and number % 15 == 0 for number in term.numbers)


def as_declared(tree: Node, units: Mapping[str, Unit]) -> str:
    listed = (f'{name} = "{units[name]}"' for name in tree.names if units[name])
    return f"units = {{ {', '.join(listed)} }}"


def is_over_an_angle(tree: Node, speed: str, units: Mapping[str, Unit]) -> bool:
    """As in a cam's π·h·ω/β, where the π belongs to the law and converts nothing."""
    found = (term for part in walk(tree) if part.op == "quotient" for term in terms(part))
    return any(
        units[name].coherent == RADIAN and term.powers.get(speed) == -power > 0
        for term in found
        for name, power in term.powers.items()
    )


class UnitReview:
    """`called` holds, for each quantity, its key and then whatever else it is called, in lower case."""

    def __init__(self, text: str, tree: Node, units: Mapping[str, Unit], called: Mapping[str, str]) -> None:
        self.text, self.tree, self.units, self.called = text, tree, units, called

    def doubts(self, stated: Mapping[str, Unit]) -> list[Phrase]:
        """At most one, since each way out rewrites the equation. `stated` are the units that it is said to hold in."""
        if stated:
            return list(self._in_stated_units(stated))[:1]
        return [*self._bare_numbers(), *self._turns(), *self._factors(), *self._rules_in_rpm(), *self._bare_angles()][
            :1
        ]

    def _angle(self, term: Term) -> float:
        return term.angle + sum(power * self.units[name].angle for name, power in term.powers.items())

    def _is_plain(self, term: Term) -> bool:
        return not any(any(self.units[name].dimension) for name in term.powers)

    def _is_of_likes(self, term: Term) -> bool:
        """Whether it holds only plain numbers and ratios of one kind of quantity, as d/C does."""
        return len({self.units[name].dimension for name in term.powers if any(self.units[name].dimension)}) < 2

    def _with(self, old: str, new: str) -> str:
        return re.sub(rf"(?<![\w.^]){re.escape(old)}(?![\w.])", lambda _: new, self.text)

    def _as_declared(self) -> str:
        return as_declared(self.tree, self.units)

    def _bare_numbers(self) -> Iterator[Phrase]:
        """A plain number that is added to an angle or a percentage, or equated with one."""
        for part in walk(self.tree):
            if part.op not in ("sum", "compare") and part.name not in ("min", "max"):
                continue
            sides = [arg.args[0] if arg.op == "negative" else arg for arg in part.args]
            plain = [term for side in sides for term in terms(side) if self._is_plain(term)]
            angles = [term for term in plain if self._angle(term) == 1]
            has_percent = any(side.op == "name" and str(self.units[side.name]) == "%" for side in sides)
            for side in sides:
                found = [term for term in terms(side) if self._is_of_likes(term) and not self._angle(term)]
                if side.op == "number" and found and not found[0].pi:
                    yield from self._bare_number(side.name, angles, has_percent)
                elif angles and side.op != "sum" and any(map(_seems_degrees, found)):
                    yield say("degrees_in_term")

    def _bare_number(self, digits: str, angles: list[Term], has_percent: bool) -> Iterator[Phrase]:
        number = float(digits)
        # With a further factor, as in 0.2 + k*a, the sum need not be an angle at all.
        shown = {str(self.units[name]) for term in angles if len(term.powers) == 1 for name in term.powers}
        is_round = _seems_degrees(Term(numbers=(number,)))
        if shown & {"deg", "rev"} or (angles and is_round):
            phrase = say("bare_angle", number=digits, unit="rev" if shown == {"rev"} else "deg")
            if "deg" in shown and is_round:
                raise invalid(phrase)
            yield phrase
        elif has_percent and number >= 5:
            if number == 100:
                raise invalid(say("bare_percent", number=digits))
            yield say("bare_percent", number=digits)

    def _bare_angles(self) -> Iterator[Phrase]:
        """As in sin(180/z), and in sin(f*t) with f in hertz."""
        for part in walk(self.tree):
            for term in terms(part.args[0]) if part.op == "call" and part.name in TRIGONOMETRIC else ():
                if not self._angle(term) and not term.pi:
                    if _seems_degrees(term) and self._is_plain(term):
                        yield say("degrees_in_term")
                    yield from (say("cycles", name=name) for name in term.powers if self._is_hertz(name))

    def _is_hertz(self, name: str) -> bool:
        return str(self.units[name].coherent) == "Hz"

    def _turns(self) -> Iterator[Phrase]:
        """Two terms that differ by a radian, which nothing in them accounts for."""
        for one, other in combinations(terms(self.tree), 2):
            ratio = one * other**-1
            if (excess := self._angle(ratio)) < 0:
                ratio, excess = ratio**-1, -excess
            angular = [name for name in ratio.powers if self.units[name].angle]
            counted = [name for name in angular if _names(self.units[name]) & {"rpm", "rev"}]
            hertz = [name for name in ratio.powers if self._is_hertz(name)]
            if any(ratio.pi * ratio.powers[name] > 0 for name in counted) and excess < 2 and not ratio.angle:
                if not is_over_an_angle(self.tree, counted[0], self.units):
                    yield self._twice(counted[0], "π")
            elif ratio.pi or ratio.angle or any(_PI.match(name) for name in ratio.powers):
                continue
            elif excess and hertz and angular:
                fillers = {"name": angular[0], "other": hertz[0]}
                if any(number % 60 == 0 for number in ratio.numbers):
                    phrase = say("hertz_by_rule", units=self._as_declared(), **fillers)
                else:
                    phrase = say("hertz_and_radians", equation=self._counting(angular[0]), **fillers)
                if not any(any(self.units[name].dimension) for name in ratio.powers.keys() - {*fillers.values()}):
                    raise invalid(phrase)
                yield phrase
            elif excess and counted and not self._takes_radians(ratio, excess, counted[0]):
                name, unit = counted[0], self.units[counted[0]]
                fillers = {"name": name, "unit": unit.text, "meant": unit.coherent.text}
                yield say("counts_turns", equation=self._counting(name), **fillers)
            elif not excess and len(ratio.powers) > 2 and self._needs_radians(ratio):
                rates = (name for name in ratio.powers if self._is_hertz(name) or str(self.units[name]) == "1/min")
                yield from (say("cycles", name=name) for name in rates)

    def _counting(self, name: str) -> str:
        """The equation with this quantity in revolutions."""
        is_bracketed = re.search(rf"[/^]\s*{re.escape(name)}(?!\w)|(?<!\w){re.escape(name)}\s*(\^|\*\*|²|³)", self.text)
        return self._with(name, f"({name}/(2*pi))" if is_bracketed else f"{name}/(2*pi)")

    def _is_torque(self, name: str) -> bool:
        powers = dict(self.units[name].coherent.powers)
        return powers.get("N") == powers.get("m") == 1

    def _needs_radians(self, ratio: Term) -> bool:
        """Whether a rate in it must be in radians: with a torque or a radius, or as a natural or corner frequency."""
        units = {name: str(self.units[name].coherent) for name in ratio.powers if any(self.units[name].dimension)}
        others = {name: unit for name, unit in units.items() if unit not in ("Hz", "1/s")}
        if any(map(self._is_torque, others)):
            return True
        if set(ratio.numbers) - {1} or ratio.has_more or len(units) - len(others) != 1:
            return False
        rate = abs(ratio.powers[next(name for name in units if name not in others)])
        is_natural = len(others) == 2 and all(2 * abs(ratio.powers[name]) == rate for name in others)
        has_radius = any(unit == "m" and _TRUE_RADIUS.search(self.called[name]) for name, unit in others.items())
        return is_natural or has_radius or ("ohm" in others.values() and len(others) == 2)

    def _takes_radians(self, ratio: Term, excess: float, speed: str) -> bool:
        """Whether this is one of the laws of mechanics, which hold for radians: of a torque, an inertia or a radius."""
        for name in ratio.powers:
            powers = dict(self.units[name].coherent.powers)
            if self._is_torque(name) or (powers.get("kg") == 1 and powers.get("m") in (1, 2)):
                return True
        if any(power % 1 for power in ratio.powers.values()):  # a natural frequency
            return True
        lengths = {name: abs(power) for name, power in ratio.powers.items() if str(self.units[name].coherent) == "m"}
        if any(power > excess or _PER_TURN.search(self.called[name]) for name, power in lengths.items()):
            return False
        if excess >= 2 or (lengths and _OMEGA.search(self.called[speed])):
            return True
        # A diameter is halved to give a radius. A larger whole factor counts the strokes in a turn.
        is_halved = any(number in (2, 0.5) for number in ratio.numbers)
        arms = (name for name in lengths if is_halved or not _DIAMETER.search(self.called[name]))
        is_counted = any(number > 2 and number.is_integer() for number in ratio.numbers)
        return not is_counted and any(_RADIUS.search(self.called[name]) for name in arms)

    def _twice(self, name: str, number: str) -> Phrase:
        unit = self.units[name]
        meant = unit.coherent.text or say("fraction")
        return say("seems_converted", name=name, unit=unit.text, meant=meant, number=number, units=self._as_declared())

    def _factors(self) -> Iterator[Phrase]:
        """A number that is the very factor between a quantity's unit and SI."""
        exponents = [part.args[1] for part in walk(self.tree) if part.op == "power"]
        numbers = [part.name for part in walk(self.tree) if part.op == "number" and part not in exponents]
        for name in self.tree.names:
            unit = self.units[name]
            factors = [factor for each in _names(unit) for factor in _FACTORS.get(each, ())]
            factors += [unit.size] if not 0.3 < unit.size < 3 and "rev" not in _names(unit) else []
            for digits in numbers:
                if any(_is_near(float(digits), factor) for factor in factors):
                    yield self._twice(name, digits)

    def _rules_in_rpm(self) -> Iterator[Phrase]:
        """Handbooks fold 30/π, or its square, into a constant with others, as in E = I·n²/182.4."""
        for one, other in combinations(terms(self.tree), 2):
            ratio = one * other**-1
            speeds = [name for name in ratio.powers if "rpm" in _names(self.units[name])]
            if sum(ratio.powers[name] for name in speeds):
                for number in ratio.numbers:
                    if not 1 / 9 < number < 9 and not any(_is_near(number, each) for each in _FROM_GEOMETRY):
                        yield self._twice(speeds[0], f"{number:g}")

    def _in_stated_units(self, stated: Mapping[str, Unit]) -> Iterator[Phrase]:
        """Here a quantity is a plain number of its unit, but sines and their inverses still work in radians."""
        degrees = [name for name, unit in stated.items() if unit.coherent == RADIAN != unit]
        for part in walk(self.tree):
            found = [term for arg in part.args for term in terms(arg)]
            is_sine = part.op == "call" and part.name in TRIGONOMETRIC
            raw = [term for term in found if not term.pi and all(0.1 < number < 50 for number in term.numbers)]
            if is_sine or (part.op == "compare" and any(term.angle == 1 and not term.powers for term in raw)):
                for name in degrees:
                    if any(term.powers == {name: 1} and not term.has_more for term in raw):
                        yield say("sine_of_number", name=name, unit=str(stated[name]))
        for name in self.tree.names:
            unit = self.units[name]
            if name not in stated and not math.isclose(unit.size, 1):
                yield say("not_stated", name=name, unit=str(unit), meant=unit.coherent.text or say("fraction"))
