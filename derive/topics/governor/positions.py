"""A governor's laws hold at every position of its sleeve. This module applies one law at one position."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from derive.errors import Refusal
from derive.formulas.tree import ONE, ZERO, Node, node
from derive.planner.sheet import Binding, Sheet
from derive.quantities.measure import Measure
from derive.relations.law import Law

# The quantities that change as the sleeve moves. At an end of the travel they take its prefix and subscript.
_MOVING = frozenset(
    """radius speed centrifugal_force sleeve_force insensitivity rising_speed falling_speed arm_angle lower_angle height
    lift_ratio ball_radius ball_across ball_up centre_distance equivalent_height spring_force
    crank_angle""".split()  # noqa: SIM905
)
_IRREGULAR = {
    "min_arm_angle": "min_angle",
    "max_arm_angle": "max_angle",
    "min_insensitivity": "inner_insensitivity",
    "max_insensitivity": "outer_insensitivity",  # max_insensitivity is the limit that calls for a servo
    "min_falling_speed": "min_speed_falling",
    "max_rising_speed": "max_speed_rising",
}
_WEIGHTS = {"ball_mass": "ball_weight", "sleeve_mass": "sleeve_weight"}
# A zero that the user typed for one of these drops out of the formulas, as their default would.
_MAY_VANISH = ("upper_offset", "lower_offset", "sleeve_mass", "sleeve_weight")


@dataclass(frozen=True)
class Position:
    """`words` is the key of the phrase that says where it is."""

    prefix: str = ""
    index: str = ""
    words: str = ""

    def name(self, quantity: str) -> str:
        return _IRREGULAR.get(self.prefix + quantity, self.prefix + quantity)


HERE = Position()
INNER = Position("min_", "1", "at_inner")
OUTER = Position("max_", "2", "at_outer")
RAISED = Position("raised_", "u", "at_raised")
ENDS = (INNER, OUTER)


@dataclass(frozen=True)
class Governor:
    """One problem's governor, on its sheet.

    Under `in_weights` the laws are written with G and P in place of the masses. The quantities in `constant` are the
    same at every position, and those in `same_as` are another under a second name.
    """

    sheet: Sheet
    in_weights: bool = False
    constant: frozenset[str] = frozenset()
    same_as: Mapping[str, str] = field(default_factory=dict)

    def name(self, quantity: str, at: Position = HERE) -> str:
        """The quantity's name at this position, declared if it was not yet."""
        sheet, quantity = self.sheet, self.same_as.get(quantity, quantity)
        name = at.name(quantity) if quantity in _MOVING - self.constant else quantity
        if name in sheet.catalogue.tables["quantities"]:
            sheet.new(name, name, inner=at == RAISED and name != quantity)
        elif name not in sheet.quantities:
            label = sheet.say(at.words, what=sheet.catalogue.quantity(quantity).label)
            sheet.new(name, quantity, at.index, inner=True, label=label)
        return name

    def bindings(self, law: str, at: Position = HERE, **own: Binding) -> dict[str, Binding]:
        stated = self.sheet.catalogue.law(law)
        bound: dict[str, Binding] = {**self._loads(stated), **own}
        spoilt = (name for sides in stated.slips.values() for side in sides for name in side.names)
        for quantity in (*stated.names, *spoilt):
            if quantity not in bound:
                bound[quantity] = self.term(self.name(quantity, at))
        return bound

    def use(self, law: str, at: Position = HERE, **own: Binding) -> None:
        self.sheet.use(law, **self.bindings(law, at, **own))

    def load(self, mass: str) -> str:
        """The name under which the laws know the ball or the sleeve: its mass, or its weight."""
        return _WEIGHTS[mass] if self.in_weights else mass

    def holding(self, *constant: str) -> Governor:
        return replace(self, constant=self.constant | set(constant))

    def term(self, name: str) -> Node:
        is_typed_zero = name in _MAY_VANISH and name not in self.sheet.folded and self.sheet.values.get(name) == 0
        return ZERO if is_typed_zero else node(name)

    def _loads(self, law: Law) -> dict[str, Node]:
        """Weights in place of masses. A law with no g has m as an inertia, G/g. One with g and the speed has only the
        ratio M/m, which is P/G. Any other has the products mg and Mg."""
        masses = [mass for mass in _WEIGHTS if mass in law.names]
        if not self.in_weights or not masses:
            return {}
        weights = {mass: self.term(self.name(_WEIGHTS[mass])) for mass in masses}
        if "gravity" not in law.names:
            return {mass: weight / "gravity" for mass, weight in weights.items()}
        return weights if "speed" in law.names else {**weights, "gravity": ONE}


def loaded(sheet: Sheet, sleeve: bool = True, bare_by_default: bool = False) -> Governor:
    """Declare the balls and, with `sleeve`, the central load, as the problem states them: by mass or by weight."""
    pairs = {mass: weight for mass, weight in _WEIGHTS.items() if sleeve or mass == "ball_mass"}
    in_weights = sheet.mentions(*pairs.values()) and not any(sheet.data[mass] for mass in pairs)
    governor = Governor(sheet, in_weights)
    sheet.declare(*map(governor.load, pairs), "gravity")
    if bare_by_default and not sheet.mentions("sleeve_mass", "sleeve_weight"):
        sheet.default(governor.load("sleeve_mass"), 0)
    for mass, weight in pairs.items():
        if sheet.mentions(mass if in_weights else weight):
            sheet.declare(mass, weight)
            sheet.use("weight", ball_mass=mass, ball_weight=weight)
    return governor


def count_whole_balls(sheet: Sheet) -> None:
    """Refuse data that call for a fraction of a ball, which rounding would hide."""

    def check(own: Sheet) -> None:
        count = own.values["ball_count"]
        if abs(count - round(count)) > own.tolerance * count and not own.replay:
            sources = own.sources(["ball_count"])
            text = own.say("fraction_of_a_ball", count=Measure(count), sources=sources)
            raise Refusal("inconsistent", text, [*sources, "ball_count"])

    sheet.procedure([], ["ball_count"], check, always=True)


def wants(sheet: Sheet, *names: str) -> bool:
    """Whether any of these is given or asked for. A problem that asks for nothing wants all that follows."""
    return not sheet.asked or sheet.mentions(*names)
