"""Correcting with the weights that are at hand: what to search, and how the best choice is stated."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from derive.errors import Refusal, invalid
from derive.formulas.calculator import calculate
from derive.formulas.tree import ONE, ZERO, Node
from derive.models.scope import Scope
from derive.operators.matrices import numbers
from derive.operators.polygon_sides import angle_of
from derive.planner.sheet import Grid, Reason, Sheet, value_of
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE
from derive.text.phrases import Phrase, verbatim
from derive.topics.balancing.layouts import MOST_IN_A_PLANE, MOST_TOGETHER, Choice, Layout, Rack, best_layouts
from derive.topics.balancing.positions import nothing, read_positions, whole_number
from derive.topics.balancing.weights import PLANES, has_radii, is_mass

MOST_SIZES = 50
MOST_WEIGHTS = 48
_TIE_RULES = ("tie_fewest", "tie_lightest", "tie_earliest")
_LIMITS = ("max_weights", "weights_per_position")


@dataclass(frozen=True)
class StockedPlane:
    """`sizes` names the stock as amounts for this plane, to go at its `radius`."""

    scope: Scope
    sizes: Sequence[str]
    radius: Node

    def angles(self, sheet: Sheet) -> Sequence[float]:
        return self.scope.once(read_positions).angles or [angle_of(sheet.value(self.scope.name("correction")))]

    def rack(self, sheet: Sheet, most: int, height: int) -> Rack:
        radius = calculate(self.radius, sheet.values)
        sizes = sorted({sheet.value(name) for name in self.sizes}, reverse=True)
        return Rack(tuple(sizes), tuple(cmath.rect(radius, angle) for angle in self.angles(sheet)), most, height)


def add(scope: Scope) -> None:
    """With readings, each plane has an `influence` on each, beside its `remaining_vibration`."""
    sheet, has_positions = scope.sheet, bool(scope.once(read_positions).angles)
    most, height = (whole_number(sheet, name, MOST_WEIGHTS) for name in _LIMITS)
    if not sheet.data["stock"]:
        return
    if {"radius", "correction_radius"} & set(sheet.asked) and any(key.startswith("stock_") for key in sheet.data.raw):
        raise Refusal("underdetermined", sheet.say("stock_backwards"), ["radius", "stock"])
    if not (fields := sheet.data["stock"].items(MOST_SIZES)):
        raise sheet.data["stock"].refusal(sheet.say("empty_list"))
    sizes = [
        sheet.new(
            f"stock_size.{n}", "stock_size", n, field, unit=field.measure().unit or scope.setup.unit_of("stock_amount")
        )
        for n, field in enumerate(fields, 1)
    ]
    key = "stock_anywhere" if not has_positions else "stock_single" if most == 1 else "stock_limits"
    limits = sheet.say(key, most=most, height=height)
    sheet.describe(sheet.say("stock_sizes", sizes=list(map(value_of, sizes)), limits=limits), ["stock", *_LIMITS])
    radii = scope.column("correction_radius") if has_radii(sheet) else [ONE] * scope.setup.counts[PLANES]
    planes = [
        StockedPlane(plane, [_amount(plane, size, n, radius, radii) for n, size in enumerate(sizes, 1)], radius)
        for plane, radius in zip(scope.each(PLANES), radii, strict=True)
    ]
    needs = [name for plane in planes for name in (plane.scope.own("correction"), *plane.radius.names, *plane.sizes)]
    choose = partial(_choose, scope, planes, (most, height) if has_positions else (1, 1))
    gives = [*scope.names("stock_weights"), *scope.names("stock_correction")]
    sheet.procedure(gives, [*needs, *_response_names(scope)], choose)


def _amount(plane: Scope, size: str, number: int, radius: Node, radii: Sequence[Node]) -> str:
    """A size that is given as an unbalance is fitted as a mass."""
    sheet = plane.sheet
    if radius == ONE or is_mass(sheet.quantities[size].unit):
        return size
    index = f"{number},{plane.within[-1].key}" if len(set(radii)) > 1 else number
    mass = sheet.fresh("stock_mass", f"{size} {radius.name}", index, unit=plane.setup.unit_of("weight_mass"))
    sheet.use("stock_mass", stock_mass=mass, stock_size=size, correction_radius=radius)
    return mass


def _response(scope: Scope) -> list[list[Node]]:
    """For each reading, its coefficients and what the exact correction leaves. None without readings."""
    readings = scope.each("readings") if "readings" in scope.setup.counts else ()
    return [[*reading.column("influence"), *reading.column("remaining_vibration")] for reading in readings]


def _response_names(scope: Scope) -> list[str]:
    return [name for row in _response(scope) for entry in row for name in entry.names]


def _choose(scope: Scope, planes: Sequence[StockedPlane], limits: tuple[int, int], sheet: Sheet) -> None:
    """Without readings no plane bears on another, so each is searched alone."""
    response, positions = _response(scope), scope.once(read_positions)
    table = numbers(sheet, response or [[ONE, ZERO]])
    for group in [planes] if response else [[plane] for plane in planes]:
        racks = [plane.rack(sheet, *limits) for plane in group]
        count, corrections = _count(sheet, racks), [plane.scope.name("correction") for plane in group]
        choices = best_layouts(racks, table[:, -1] - table[:, :-1] @ list(map(sheet.value, corrections)), table[:, :-1])
        if not choices:
            raise invalid(sheet.say("stock_out_of_scale"), "stock")
        splits = [plane.scope.name("split") for plane in group]
        needs = [
            *corrections,
            *filter(sheet.get, splits),
            *positions.givens,
            *(name for name in _LIMITS if positions.angles and sheet.is_given(name)),
            *_response_names(scope),
            *(name for plane in group for name in plane.sizes),
        ]
        text = sheet.say("searched" if positions.angles else "searched_sizes", count=count)
        if (tie := choices[0].tie) is not None:
            rule = sheet.say("stock_tie", rule=sheet.say(_TIE_RULES[tie]))
            answers = [plane.scope.name(like) for plane in group for like in ("stock_weights", "stock_correction")]
            sheet.convention(rule, answers)
            text = sheet.say("searched_with_tie", searched=text, rule=sheet.say(_TIE_RULES[tie]))
        compared = sheet.note(text, _comparison(scope, sheet, group, choices), needs=needs)
        for plane, rack, layout, split in zip(group, racks, choices[0].layouts, splits, strict=True):
            exact = [abs(sheet.value(plane.scope.name("correction")) / rack.turns[0])]
            shares = sheet.get(split) if positions.angles else exact
            if shares and sheet.slipped("shares_rounded"):
                layout = tuple((min(rack.sizes, key=lambda size: abs(size - own)),) if own else () for own in shares)
            _fit(sheet, plane, layout, compared)


def _count(sheet: Sheet, racks: Sequence[Rack]) -> int:
    counts = [rack.count() for rack in racks]
    for count, limit, key in ((max(counts), MOST_IN_A_PLANE, "plane"), (math.prod(counts), MOST_TOGETHER, "rotor")):
        if count > limit:
            shown = Measure(float(min(count, 10**300)), figures=3)
            raise invalid(sheet.say(f"too_many_in_{key}", count=shown, limit=limit), "stock", *_LIMITS, "positions")
    return math.prod(counts)


def _comparison(scope: Scope, sheet: Sheet, group: Sequence[StockedPlane], choices: Sequence[Choice]) -> Grid:
    unit, readings = scope.setup.unit_of("stock_amount"), scope.setup.counts.get("readings", 0)

    def worded(plane: StockedPlane, layout: Layout) -> Phrase:
        stacks = [
            sheet.say("amount_at", amount=_plus([Measure(size, unit) for size in stack]), angle=Measure(angle, DEGREE))
            for stack, angle in zip(layout, plane.angles(sheet), strict=True)
            if stack
        ]
        return verbatim(stacks) if stacks else sheet.say("no_weight")

    left = "unbalance_left" if not readings else "squares_left" if readings > 1 else "vibration_left"
    rows = [plane.scope.within[-1] for plane in group]
    titles = [sheet.say("plane_number" if row.index else "weights", plane=row.key) for row in rows]
    own, floor = scope.setup.unit_of("reading" if readings else "trial_weight"), 1e-9 * max(c.value for c in choices)
    lines = [
        [*map(worded, group, choice.layouts), Measure(choice.value if choice.value > floor else 0.0, own, 3)]
        for choice in choices
    ]
    return Grid([*titles, sheet.say(left)], lines)


def _plus(sizes: Sequence[Measure]) -> tuple[Measure | str, ...]:
    return (sizes[0], " + ", *_plus(sizes[1:])) if sizes[1:] else (sizes[0],)


def _fit(sheet: Sheet, plane: StockedPlane, layout: Layout, compared: Reason) -> None:
    """State the weights chosen for one plane, and add them up."""
    scope, row = plane.scope, plane.scope.within[-1]
    unit, listed, total = (
        scope.setup.unit_of("stock_amount"),
        scope.name("stock_weights"),
        scope.name("stock_correction"),
    )
    taken = {place: sum(stack) for place, stack in enumerate(layout) if stack}
    amounts = {place: sheet.new(f"amount.{row.key}.{place}", "stock_amount", inner=True, unit=unit) for place in taken}
    angles = {place: sheet.new(f"seat.{row.key}.{place}", "allowed_angle", inner=True) for place in taken}
    seats = [sheet.say("amount_at", amount=value_of(amounts[place]), angle=value_of(angles[place])) for place in taken]
    which = "_in" * bool(row.index)
    with sheet.step(sheet.say("fitted" + which, plane=row.key, weights=seats or sheet.say("no_weight"))):
        for place, amount in taken.items():
            sheet.decide(amounts[place], amount, None, [compared])
            sheet.decide(angles[place], plane.angles(sheet)[place], None, [compared])
        members = [amounts.get(place) or nothing(sheet, unit) for place in range(len(layout))]
        sheet.collect(listed, members, sheet.say("by_position" if scope.once(read_positions).angles else "that_is"))
    sheet.attach(compared, [listed])
    if not taken:
        sheet.decide(total, 0, sheet.say("nothing_fitted"), [compared])
        return
    is_single = len(taken) == 1 and not any(name.startswith("stock_weights") for name in sheet.asked)
    with sheet.step(sheet.say("one_weight" if is_single else "stock_resultant" + which, plane=row.key), brief=True):
        bound = {"stock_amount": list(amounts.values()), "allowed_angle": list(angles.values())}
        sheet.compute(
            total, "stock_correction", [compared], stock_correction=total, correction_radius=plane.radius, **bound
        )
