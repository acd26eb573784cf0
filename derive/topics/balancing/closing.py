"""Closing one polygon of forces or couples on at most two unknowns, as it is done by hand."""

from __future__ import annotations

import math
from dataclasses import dataclass

from derive.errors import Refusal
from derive.formulas.tree import Node, node
from derive.planner.facts import equality_of
from derive.planner.sheet import Sheet
from derive.text.phrases import Phrase
from derive.topics.balancing.shaft import Reference, Shaft
from derive.topics.balancing.shaft_search import Unknown, not_fixed
from derive.topics.balancing.working import TURN, angle_of, inner, work

# Two sides are in line if their sine is within this of zero, or their cosine within this of ±1.
_IN_LINE = 1e-9


@dataclass(frozen=True)
class Polygon:
    """`pivot` is the mass whose plane moments are taken about, or None for the polygon of forces.

    A polygon of couples gives only the product of a size and a distance. If both are unknown, it lists the position.
    """

    pivot: int | None
    masses: tuple[int, ...]
    unknowns: tuple[Unknown, ...]

    @property
    def open(self) -> list[int]:
        """The masses whose sides are not known in full; one of unknown length before one of unknown direction."""
        masses = dict.fromkeys(number for _, number in self.unknowns)
        return sorted(masses, key=lambda number: ("angle", number) in self.unknowns)

    @property
    def is_closable(self) -> bool:
        return 0 < len(self.unknowns) <= 2 and len(self.open) < len(self.masses)

    @property
    def signs(self) -> tuple[int, ...]:
        """A triangle has a mirror image, and a couple cannot tell a negative distance from a half turn."""
        last = self.open[-1]
        is_forked = ("angle", last) in self.unknowns and (len(self.open) == 2 or ("position", last) in self.unknowns)
        return (1, -1) if is_forked else (1,)


@dataclass(frozen=True)
class Closing:
    """The working of one polygon. `index` tells its symbols from another's."""

    sheet: Sheet
    shaft: Shaft
    polygon: Polygon
    reference: Reference
    index: str

    @property
    def is_force(self) -> bool:
        return self.polygon.pivot is None

    def side(self, number: int) -> str:
        return f"size.{number}" if self.is_force else self.shaft.couple(self.sheet, self.reference, number)

    def own(self, like: str, is_side: bool = True) -> str:
        unit = {"unit": self.shaft.unit if self.is_force else self.shaft.couple_unit} if is_side else {}
        return inner(self.sheet, f"{like}.{self.index}", like, self.index, **unit)

    def run(self, sign: int) -> None:
        sheet, polygon = self.sheet, self.polygon
        if not self.is_force:
            text = sheet.say("about_mass", number=polygon.pivot, position=equality_of(f"position.{polygon.pivot}"))
            self.shaft.tabulate_couples(sheet, self.reference, polygon.masses, text)
        known, resultant = [k for k in polygon.masses if k not in polygon.open], self.own("known_sum")
        sides = sheet.say("known_sides" if known[1:] else "known_side", number=known[0])
        with sheet.step(sheet.say("known_forces" if self.is_force else "known_couples", sides=sides)):
            self.shaft.add_up(sheet, resultant, [self.side(k) for k in known], known)
        first, last = polygon.open[0], polygon.open[-1]
        if ("angle", last) not in polygon.unknowns:
            self.lengths(resultant)
        elif ("position", last) in polygon.unknowns:
            self.loose_side(resultant, last, sign)
        elif first == last:
            self.last_side(resultant, last)
        else:
            self.first_side(resultant, sign)
            with sheet.step(sheet.say("one_side_more", number=first)):
                bound = {"known_sum": resultant, "size": self.side(first), "angle": f"angle.{first}"}
                work(sheet, self.own("longer_sum"), "longer_sum", **bound)
            self.last_side(self.own("longer_sum"), last)

    def read_off(self, resultant: str) -> dict[str, str]:
        """Within a step: the size and the direction of the known sum."""
        value, parts = self.sheet.value(resultant), self.parts
        for name, part in zip(parts.values(), (abs(value), angle_of(value)), strict=True):
            self.sheet.decide(name, part, None, [resultant])
        return parts

    @property
    def parts(self) -> dict[str, str]:
        return {"known_size": self.own("known_size"), "known_angle": self.own("known_angle", is_side=False)}

    def saying(self, key: str) -> Phrase:
        quoted = {like: equality_of(name) for like, name in self.parts.items()}
        return self.sheet.say(key, first=self.polygon.open[0], last=self.polygon.open[-1], **quoted)

    def undecided(self) -> Refusal:
        return not_fixed(self.sheet, self.shaft, self.polygon.unknowns)

    def lengths(self, resultant: str) -> None:
        """Sides of known direction."""
        masses = self.polygon.open
        first, *others = (self.sheet.value(f"angle.{number}") for number in masses)
        if others and abs(math.sin(others[0] - first)) < _IN_LINE:
            raise self.undecided()
        with self.sheet.step(self.saying("two_lengths" if len(masses) == 2 else "one_length")):
            parts = self.read_off(resultant)
            for number, other in zip(masses, masses[::-1], strict=True):
                law = "one_length" if number == other else "two_lengths"
                work(self.sheet, self.side(number), law, angle=f"angle.{number}", other_angle=f"angle.{other}", **parts)

    def first_side(self, resultant: str, sign: int) -> None:
        """The triangle of the known sum and two sides, the second of known length, gives what the first lacks."""
        sheet, (first, last) = self.sheet, self.polygon.open
        if ("angle", first) not in self.polygon.unknowns:
            with sheet.step(self.saying("length_and_direction")):
                bound = {**self.read_off(resultant), "other_size": self.side(last)}
                work(sheet, self.side(first), "length_and_direction", angle=f"angle.{first}", sense=sign, **bound)
            return
        opening, flat = self.own("opening", is_side=False), self.flat_opening(resultant)
        text = self.saying("two_directions" if flat is None else "flat_triangle")
        with sheet.step(text if flat is None else text(opening=equality_of(opening))):
            bound = {**self.read_off(resultant), "other_size": self.side(last)}
            if flat is None:
                work(sheet, opening, "opening", size=self.side(first), **bound)
            else:
                sheet.decide(opening, flat, None, [*bound.values(), self.side(first)])
            turns = -math.floor((sheet.value(bound["known_angle"]) + sign * sheet.value(opening)) / math.tau + 1e-12)
            offset = {"opening": sign * node(opening), "whole_turns": turns * TURN}
            work(sheet, f"angle.{first}", "side_direction", known_angle=bound["known_angle"], **offset)

    def flat_opening(self, resultant: str) -> float | None:
        """None, unless the triangle is flat. There the arc cosine would turn the last bit of a float into an angle."""
        known = abs(self.sheet.value(resultant))
        first, last = (self.sheet.value(self.side(number)) for number in self.polygon.open)
        cosine = (last**2 - first**2 - known**2) / (2 * first * known) if first * known else 0.0
        return math.acos(round(cosine)) if abs(abs(cosine) - 1) < _IN_LINE else None

    def last_side(self, resultant: str, number: int) -> None:
        """The side that closes the polygon gives its mass's unbalance in size and direction."""
        sheet = self.sheet
        lever: Node = node(1 if self.is_force else self.shaft.lever(sheet, self.reference, number))
        closing = inner(sheet, f"closing.{number}", "closing", number, unit=self.shaft.unit)
        with sheet.step(sheet.say("closing_force" if self.is_force else "closing_couple", number=number)):
            work(sheet, closing, "closing", moment=resultant, lever=lever)
            work(sheet, f"angle.{number}", "closing_angle", closing=closing)
            if ("size", number) in self.polygon.unknowns:
                work(sheet, f"size.{number}", "closing_size", closing=closing)

    def loose_side(self, resultant: str, number: int, sign: int) -> None:
        """The side that closes the polygon gives the angle and the couple of a mass whose distance is unknown."""
        sheet, side = self.sheet, self.side(number)
        if not sheet.value(resultant):
            raise self.undecided()
        closing = inner(sheet, f"closing.{number}", "closing", symbol=f"K_{{{number}}}", unit=self.shaft.couple_unit)
        with sheet.step(sheet.say("closing_ahead" if sign > 0 else "closing_behind", number=number)):
            work(sheet, closing, "closing", moment=resultant, lever=sign)
            work(sheet, f"angle.{number}", "closing_angle", closing=closing)
            sheet.compute(side, "closing_size", size=sign * node(side), closing=closing)

    def unpack(self) -> None:
        """From the lengths of the sides to the fields that were omitted, as far as they follow by now."""
        sheet = self.sheet
        for number in self.polygon.open:
            size, position = f"size.{number}", f"position.{number}"
            if not self.is_force and len(unknown := sheet.unknowns([size, position])) == 1:
                lever = self.shaft.lever(sheet, self.reference, number)
                key, name = ("size_from_couple", size) if size in unknown else ("position_from_couple", lever)
                with sheet.step(sheet.say(key, number=number)):
                    sheet.compute(name, "couple", couple=self.side(number), size=size, lever=lever)
                    if position not in sheet.facts:
                        reference = self.reference.position
                        sheet.compute(position, "lever", lever=lever, position=position, reference=reference)
            factor(sheet, number)


def factor(sheet: Sheet, number: int) -> None:
    bound = {key: f"{key}.{number}" for key in ("mass", "radius", "size")}
    if len(unknown := sheet.unknowns(bound.values())) == 1:
        with sheet.step(sheet.say("from_size", number=number)):
            sheet.compute(unknown[0], "unbalance_size", **bound)
