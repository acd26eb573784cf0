"""Closing one polygon of forces or couples on at most two unknowns, as it is done by hand.

The laws, quantities and words named here are those of `mechanics.polygons`, which a topic imports.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from derive.errors import Refusal
from derive.formulas.calculator import direction
from derive.formulas.parser import parse
from derive.formulas.tree import call, node
from derive.formulas.written_units import times
from derive.planner.sheet import Binding, Grid, Ref, Sheet, equality_of, symbol_of, value_of
from derive.quantities.units import Unit
from derive.relations.law import Relation
from derive.text.inline import Math
from derive.text.phrases import Phrase

TURN = parse("360 deg")
# Two sides are in line if their sine is within this of zero, or their cosine within this of ±1.
_IN_LINE = 1e-9


@dataclass(frozen=True)
class Side:
    """The names of one row's phasor. `product` is the relation that gives its size, if one does."""

    number: str
    size: str
    angle: str
    position: str
    product: Relation | None = None

    @property
    def factors(self) -> tuple[str, ...]:
        """What a user gives for its size."""
        return tuple(name for name in self.product.names if name != self.size) if self.product else (self.size,)


@dataclass(frozen=True)
class Polygon:
    """`pivot` is the side whose plane moments are taken about, or None for the polygon of forces.

    A polygon of couples gives only the product of a size and a distance. If both are unknown, it lists the position.
    """

    pivot: Side | None
    sides: tuple[Side, ...]
    unknowns: tuple[str, ...]

    @property
    def open(self) -> list[Side]:
        """The sides that are not known in full; one of unknown length before one of unknown direction."""
        own = [side for side in self.sides if {side.size, side.angle, side.position} & set(self.unknowns)]
        return sorted(own, key=lambda side: side.angle in self.unknowns)

    @property
    def is_closable(self) -> bool:
        return 0 < len(self.unknowns) <= 2 and len(self.open) < len(self.sides)

    @property
    def signs(self) -> tuple[int, ...]:
        """A triangle has a mirror image, and a couple cannot tell a negative distance from a half turn."""
        last = self.open[-1]
        is_forked = last.angle in self.unknowns and (len(self.open) == 2 or last.position in self.unknowns)
        return (1, -1) if is_forked else (1,)


@dataclass(frozen=True)
class PolygonWorking:
    """`index` and `mark` tell its symbols from another polygon's. Distances are worked in the unit `length`.

    `undecided` is raised if the polygon closes for a whole range of values.
    """

    sheet: Sheet
    polygon: Polygon
    index: str
    mark: str
    length: Unit
    undecided: Refusal

    def run(self, sign: int) -> None:
        sheet, polygon = self.sheet, self.polygon
        if polygon.pivot:
            self._tabulate(polygon.pivot)
        known, resultant = [side for side in polygon.sides if side not in polygon.open], self._own("known_sum")
        sides = sheet.say("known_sides" if known[1:] else "known_side", number=known[0].number)
        with sheet.step(sheet.say("known_couples" if polygon.pivot else "known_forces", sides=sides)):
            self._work(resultant, "resultant", size=list(map(self._length, known)), angle=[s.angle for s in known])
        first, last = polygon.open[0], polygon.open[-1]
        if last.angle not in polygon.unknowns:
            self._lengths(resultant)
        elif last.position in polygon.unknowns:
            self._loose_side(resultant, last, sign)
        elif first == last:
            self._last_side(resultant, last)
        else:
            self._first_side(resultant, sign)
            with sheet.step(sheet.say("one_side_more", number=first.number)):
                longer = self._own("longer_sum")
                self._work(longer, "longer_sum", known_sum=resultant, size=self._length(first), angle=first.angle)
            self._last_side(longer, last)

    def unpack(self) -> None:
        """From the lengths of the sides to the fields that were omitted, as far as they follow by now."""
        sheet = self.sheet
        for side in self.polygon.open:
            if self.polygon.pivot and len(unknown := sheet.unknowns([side.size, side.position])) == 1:
                lever = self._lever(side)
                key, name = ("size_from_couple", side.size) if side.size in unknown else ("position_from_couple", lever)
                with sheet.step(sheet.say(key, number=side.number)):
                    sheet.compute(name, "couple", couple=self._length(side), size=side.size, lever=lever)
                    if not sheet.is_known(side.position):
                        bound = {"position": side.position, "reference": self._reference}
                        sheet.compute(side.position, "lever", lever=lever, **bound)
            find_factor(sheet, side)

    # Names

    @property
    def _reference(self) -> Any:
        """The pivot's position, or 0 where that is the origin."""
        pivot = self.polygon.pivot
        return pivot.position if pivot and self.sheet.value(pivot.position) else 0

    @property
    def _unit(self) -> Unit:
        unit = self.sheet.quantities[self.polygon.sides[0].size].unit
        return times(unit, self.length) if self.polygon.pivot else unit

    def _own(self, like: str, is_length: bool = True) -> str:
        return self.sheet.fresh(like, self.index, self.index, None, **({"unit": self._unit} if is_length else {}))

    def _marked(self, like: str, side: Side, unit: Unit) -> str:
        symbol = f"{self.sheet.catalogue.quantity(like).symbol}_{{{side.number}}}{self.mark}"
        return self.sheet.fresh(like, f"{self.index} {side.number}", symbol=symbol, unit=unit)

    def _lever(self, side: Side) -> str:
        return self._marked("lever", side, self.length) if self._reference else side.position

    def _length(self, side: Side) -> str:
        return self._marked("couple", side, self._unit) if self.polygon.pivot else side.size

    @property
    def _parts(self) -> dict[str, str]:
        return {"known_size": self._own("known_size"), "known_angle": self._own("known_angle", is_length=False)}

    # Steps

    def _work(self, name: str, law: str, /, **bindings: Binding) -> None:
        self.sheet.compute(name, law, **{self.sheet.catalogue.law(law).left.name: name}, **bindings)

    def _tabulate(self, pivot: Side) -> None:
        """Distances and couples, as far as they are known."""
        sheet, rows = self.sheet, []
        with sheet.step(sheet.say("about_mass", number=pivot.number, position=equality_of(pivot.position))) as step:
            for side in self.polygon.sides:
                lever, couple = self._lever(side), self._length(side)
                if sheet.unknowns([lever, side.position]) == (lever,):
                    self._work(lever, "lever", position=side.position, reference=self._reference)
                if sheet.unknowns([lever, side.size, couple]) == (couple,):
                    self._work(couple, "couple", size=side.size, lever=lever)
                rows.append([side.number, *(_as_known(sheet, name) for name in (lever, couple, side.angle))])
            letter = {like: sheet.catalogue.quantity(like).symbol for like in ("lever", "couple", "size", "position")}
            arm = letter["lever"] + self.mark if self._reference else letter["position"]
            from_plane = sheet.say("lever_column", distance=Math(arm), plane=symbol_of(pivot.position))
            product = Math(rf"{letter['couple']}{self.mark} = {letter['size']}\,{arm}")
            angle = Math(sheet.catalogue.quantity("angle").symbol)
            step.grid = Grid(
                [sheet.say("mass_column"), from_plane if self._reference else Math(arm), product, angle], rows
            )

    def _read_off(self, resultant: str) -> dict[str, str]:
        """Within a step: the size and the direction of the known sum."""
        for name, part in zip(self._parts.values(), ("abs", "arg"), strict=True):
            self.sheet.read_off(name, call(part, resultant))
        return self._parts

    def _saying(self, key: str) -> Phrase:
        quoted = {like: equality_of(name) for like, name in self._parts.items()}
        return self.sheet.say(key, first=self.polygon.open[0].number, last=self.polygon.open[-1].number, **quoted)

    def _lengths(self, resultant: str) -> None:
        """Sides of known direction."""
        sides = self.polygon.open
        first, *others = (self.sheet.value(side.angle) for side in sides)
        if others and abs(math.sin(others[0] - first)) < _IN_LINE:
            raise self.undecided
        law = "two_lengths" if others else "one_length"
        with self.sheet.step(self._saying(law)):
            parts = self._read_off(resultant)
            for side, other in zip(sides, sides[::-1], strict=True):
                self._work(self._length(side), law, angle=side.angle, other_angle=other.angle, **parts)

    def _first_side(self, resultant: str, sign: int) -> None:
        """The triangle of the known sum and two sides, the second of known length, gives what the first lacks."""
        sheet, (first, last) = self.sheet, self.polygon.open
        if first.angle not in self.polygon.unknowns:
            with sheet.step(self._saying("length_and_direction")):
                bound = {**self._read_off(resultant), "other_size": self._length(last)}
                self._work(self._length(first), "length_and_direction", angle=first.angle, sense=sign, **bound)
            return
        opening, flat = self._own("opening", is_length=False), self._flat_opening(resultant)
        text = self._saying("two_directions" if flat is None else "flat_triangle")
        with sheet.step(text if flat is None else text(opening=equality_of(opening))):
            bound = {**self._read_off(resultant), "other_size": self._length(last)}
            if flat is None:
                self._work(opening, "opening", size=self._length(first), **bound)
            else:
                sheet.decide(opening, flat, None, [*bound.values(), self._length(first)])
            turns = -math.floor((sheet.value(bound["known_angle"]) + sign * sheet.value(opening)) / math.tau + 1e-12)
            offset = {"opening": sign * node(opening), "whole_turns": turns * TURN}
            self._work(first.angle, "side_direction", known_angle=bound["known_angle"], **offset)

    def _flat_opening(self, resultant: str) -> float | None:
        """None, unless the triangle is flat. There the arc cosine would turn the last bit of a float into an angle."""
        known = abs(self.sheet.value(resultant))
        first, last = (self.sheet.value(self._length(side)) for side in self.polygon.open)
        cosine = (last**2 - first**2 - known**2) / (2 * first * known) if first * known else 0.0
        return math.acos(round(cosine)) if abs(abs(cosine) - 1) < _IN_LINE else None

    def _last_side(self, resultant: str, side: Side) -> None:
        """The side that closes the polygon gives its row's phasor in size and direction."""
        sheet, is_couple = self.sheet, self.polygon.pivot is not None
        closing = sheet.fresh("closing", side.size, side.number, unit=sheet.quantities[side.size].unit)
        with sheet.step(sheet.say("closing_couple" if is_couple else "closing_force", number=side.number)):
            self._work(closing, "closing", moment=resultant, lever=self._lever(side) if is_couple else 1)
            self._work(side.angle, "closing_angle", closing=closing)
            if side.size in self.polygon.unknowns:
                self._work(side.size, "closing_size", closing=closing)

    def _loose_side(self, resultant: str, side: Side, sign: int) -> None:
        """The side that closes the polygon gives the angle and the couple of a row whose distance is unknown."""
        sheet, couple = self.sheet, self._length(side)
        if not sheet.value(resultant):
            raise self.undecided
        closing = sheet.fresh("closing", side.size, symbol=f"K_{{{side.number}}}", unit=self._unit)
        with sheet.step(sheet.say("closing_ahead" if sign > 0 else "closing_behind", number=side.number)):
            self._work(closing, "closing", moment=resultant, lever=sign)
            self._work(side.angle, "closing_angle", closing=closing)
            sheet.compute(couple, "closing_size", size=sign * node(couple), closing=closing)


def find_factor(sheet: Sheet, side: Side) -> None:
    """From a size to the one factor of it that is missing."""
    if side.product and sheet.is_known(side.size) and len(unknown := sheet.unknowns(side.factors)) == 1:
        with sheet.step(sheet.say("from_size", number=side.number)):
            sheet.solve(unknown[0], side.product)


def angle_of(value: complex) -> float:
    """From zero up to a turn, in radians. What is only the arithmetic's noise counts as zero."""
    return angle if (angle := direction(value)) > 1e-12 else 0.0


def columns(sides: Sequence[Side]) -> dict[str, list[str]]:
    """The bindings for a law that sums over these sides."""
    return {key: [getattr(side, key) for side in sides] for key in ("size", "angle", "position")}


def _as_known(sheet: Sheet, name: str) -> Ref:
    return value_of(name) if sheet.is_known(name) else symbol_of(name)
