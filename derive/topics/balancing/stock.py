"""Correcting with the weights that are at hand: the best choice, what it leaves, and whether that will do."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from derive.errors import Refusal, invalid
from derive.formulas.tree import node
from derive.operators.matrices import numbers
from derive.planner.sheet import Grid, Reason, Sheet, equality_of, value_of
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE
from derive.text.phrases import Phrase, verbatim
from derive.topics.balancing.layouts import MOST_IN_A_PLANE, MOST_TOGETHER, Choice, Layout, Rack, best_layouts
from derive.topics.balancing.planes import Planes, is_mass
from derive.topics.balancing.positions import amount_unit, nothing, position_givens, whole_number
from derive.topics.balancing.response import Response, needs_of
from derive.topics.balancing.working import angle_of, asked, inner, lacking, offer, size_of, work

MOST_SIZES = 50
MOST_WEIGHTS = 48
_CHOSEN = ("stock_weights", "stock_correction", "stock_unbalance")
_JUDGED = ("stock_vibration", "stock_reduction", "stock_acceptable")


@dataclass(frozen=True)
class Stock:
    """`sizes[j]` names the sizes as amounts for that plane. `most` and `height` limit a plane and a position."""

    planes: Planes
    positions: Sequence[float]
    sizes: Sequence[Sequence[str]]
    most: int
    height: int

    def angles(self, sheet: Sheet, plane: int) -> Sequence[float]:
        return self.positions or [angle_of(sheet.value(f"correction.{plane}"))]

    def rack(self, sheet: Sheet, plane: int) -> Rack:
        radius = sheet.value(self.planes.mounting[plane - 1]) if self.planes.radii else 1.0
        sizes = sorted({sheet.value(name) for name in self.sizes[plane - 1]}, reverse=True)
        turns = tuple(cmath.rect(radius, angle) for angle in self.angles(sheet, plane))
        return Rack(tuple(sizes), turns, self.most, self.height)


def add(sheet: Sheet, planes: Planes, positions: Sequence[float], response: Response | None) -> None:
    most, height = (whole_number(sheet, name, MOST_WEIGHTS) for name in ("max_weights", "weights_per_position"))
    if response:
        sheet.new("vibration_limit", "vibration_limit", unit=response.runs.unit)
    else:
        lacking(sheet, _JUDGED, "runs")
    if not sheet.data["stock"]:
        return lacking(sheet, [*_CHOSEN, *_JUDGED], "stock")
    if asked(sheet, "radius", "correction_radius") and any(key.startswith("stock_") for key in sheet.data.raw):
        raise Refusal("underdetermined", sheet.say("stock_backwards"), ["radius", "stock"])
    stock = Stock(planes, positions, _read_sizes(sheet, planes), *((most, height) if positions else (1, 1)))
    _describe(sheet, stock, response)
    gives = [*planes.each(sheet, "stock_weights", unit=amount_unit(planes)), *planes.each(sheet, "stock_correction")]
    needs = [*planes.names("correction"), *planes.mounting, *(name for sizes in stock.sizes for name in sizes)]
    sheet.procedure(
        gives, [*needs, *(needs_of(response) if response else ())], partial(_choose, stock=stock, response=response)
    )
    for plane, name in enumerate(planes.each(sheet, "stock_unbalance"), 1):
        offer(
            sheet,
            name,
            "stock_unbalance",
            stock_correction=f"stock_correction.{plane}",
            correction=f"correction.{plane}",
        )
    return _add_verdict(sheet, response) if response else None


def _read_sizes(sheet: Sheet, planes: Planes) -> list[list[str]]:
    fields = sheet.data["stock"].items(MOST_SIZES)
    if not fields:
        raise sheet.data["stock"].refusal(sheet.say("empty_list"))
    sizes: list[list[str]] = [[] for _ in planes.numbers]
    for number, field in enumerate(fields, 1):
        typed = field.measure().unit or amount_unit(planes)
        given = sheet.new(f"stock_size.{number}", "stock_size", number, field, unit=typed)
        for plane, own in enumerate(sizes):
            own.append(given)
            if planes.radii and not is_mass(typed):
                radius = planes.mounting[plane]
                index = f"{number},{plane + 1}" if len(set(planes.mounting)) > 1 else number
                own[-1] = inner(sheet, f"{given} at {radius}", "stock_mass", index, unit=planes.mass_unit)
                offer(sheet, own[-1], "stock_mass", stock_size=given, correction_radius=radius)
    return sizes


def _describe(sheet: Sheet, stock: Stock, response: Response | None) -> None:
    sizes = [value_of(f"stock_size.{number}") for number in range(1, len(stock.sizes[0]) + 1)]
    key = "stock_anywhere" if not stock.positions else "stock_single" if stock.most == 1 else "stock_limits"
    limits = sheet.say(key, most=stock.most, height=stock.height)
    sheet.describe(
        sheet.say("stock_sizes", sizes=sizes, limits=limits), ["stock", "max_weights", "weights_per_position"]
    )
    aim = sheet.say(
        "least_unbalance" if not response else "least_squares" if response.runs.count > 1 else "least_vibration"
    )
    rule = sheet.say("stock_rule_ties" if stock.positions else "stock_rule", aim=aim)
    sheet.convention(rule, [*stock.planes.names("stock_weights"), *stock.planes.names("stock_correction")])


def _choose(sheet: Sheet, stock: Stock, response: Response | None) -> None:
    """Without readings no plane bears on another, so each is searched alone."""
    planes = stock.planes
    for group in [list(planes.numbers)] if response else [[plane] for plane in planes.numbers]:
        racks = [stock.rack(sheet, plane) for plane in group]
        count = _count(sheet, racks)
        corrections = [f"correction.{plane}" for plane in group]
        matrix = numbers(sheet, [list(map(node, row)) for row in response.coefficients] if response else [[node(1)]])
        left = numbers(sheet, [list(map(node, response.residuals if response else [0]))])[0]
        choices = best_layouts(racks, left - matrix @ [sheet.value(name) for name in corrections], matrix)
        if not choices:
            raise invalid(sheet.say("stock_out_of_scale"), "stock")
        splits = [f"split.{plane}" for plane in group if sheet.get(f"split.{plane}")]
        needs = [
            *corrections,
            *splits,
            *position_givens(sheet),
            *(name for name in ("max_weights", "weights_per_position") if stock.positions and sheet.data[name]),
            *(needs_of(response) if response else ()),
            *(n for j in group for n in stock.sizes[j - 1]),
        ]
        text = sheet.say("searched" if stock.positions else "searched_sizes", count=count)
        compared = sheet.note(text, _comparison(sheet, stock, group, choices, response), needs=needs)
        for plane, rack, layout in zip(group, racks, choices[0].layouts, strict=True):
            is_roundable = f"split.{plane}" in splits or not stock.positions
            if is_roundable and sheet.slipped("shares_rounded"):
                layout = _rounded(sheet, stock, plane, rack)
            _fit(sheet, stock, plane, layout, compared)


def _count(sheet: Sheet, racks: Sequence[Rack]) -> int:
    counts = [rack.count() for rack in racks]
    for count, limit, key in ((max(counts), MOST_IN_A_PLANE, "plane"), (math.prod(counts), MOST_TOGETHER, "rotor")):
        if count > limit:
            shown = Measure(float(min(count, 10**300)), figures=3)
            phrase = sheet.say(f"too_many_in_{key}", count=shown, limit=limit)
            raise invalid(phrase, "stock", "max_weights", "weights_per_position", "positions")
    return math.prod(counts)


def _rounded(sheet: Sheet, stock: Stock, plane: int, rack: Rack) -> Layout:
    exact = abs(sheet.value(f"correction.{plane}") / rack.turns[0])
    shares = sheet.value(f"split.{plane}") if stock.positions else [exact]
    return tuple((min(rack.sizes, key=lambda size: abs(size - share)),) if share else () for share in shares)


def _comparison(
    sheet: Sheet, stock: Stock, group: Sequence[int], choices: Sequence[Choice], response: Response | None
) -> Grid:
    unit = amount_unit(stock.planes)

    def worded(plane: int, layout: Layout) -> Phrase:
        stacks = [
            sheet.say("amount_at", amount=_plus([Measure(size, unit) for size in stack]), angle=Measure(angle, DEGREE))
            for stack, angle in zip(layout, stock.angles(sheet, plane), strict=True)
            if stack
        ]
        return verbatim(stacks) if stacks else sheet.say("no_weight")

    left = "unbalance_left" if not response else "squares_left" if response.runs.count > 1 else "vibration_left"
    titles = [sheet.say("plane_number" if stock.planes.count > 1 else "weights", plane=plane) for plane in group]
    own = response.runs.unit if response else stock.planes.unit
    floor = 1e-9 * max(choice.value for choice in choices)
    rows = [
        [*map(worded, group, choice.layouts), Measure(choice.value if choice.value > floor else 0.0, own, 3)]
        for choice in choices
    ]
    return Grid([*titles, sheet.say(left)], rows)


def _plus(sizes: Sequence[Measure]) -> tuple[Measure | str, ...]:
    return (sizes[0], " + ", *_plus(sizes[1:])) if sizes[1:] else (sizes[0],)


def _fit(sheet: Sheet, stock: Stock, plane: int, layout: Layout, compared: Reason) -> None:
    """State the weights chosen for one plane, and add them up."""
    planes, unit = stock.planes, amount_unit(stock.planes)
    taken = {place: sum(stack) for place, stack in enumerate(layout) if stack}
    amounts = {place: inner(sheet, f"amount.{plane}.{place}", "stock_amount", unit=unit) for place in taken}
    angles = {place: inner(sheet, f"seat.{plane}.{place}", "allowed_angle") for place in taken}
    seats = [sheet.say("amount_at", amount=value_of(amounts[place]), angle=value_of(angles[place])) for place in taken]
    text = sheet.say(
        "fitted_in" if planes.count > 1 else "fitted", plane=plane, weights=seats or sheet.say("no_weight")
    )
    with sheet.step(text):
        for place, amount in taken.items():
            sheet.decide(amounts[place], amount, None, [compared])
            sheet.decide(angles[place], stock.angles(sheet, plane)[place], None, [compared])
        members = [amounts.get(place) or nothing(sheet, unit) for place in range(len(layout))]
        sheet.collect(f"stock_weights.{plane}", members, sheet.say("by_position" if stock.positions else "that_is"))
    sheet.attach(compared, [f"stock_weights.{plane}"])
    if not taken:
        sheet.decide(f"stock_correction.{plane}", 0, sheet.say("nothing_fitted"), [compared])
        return
    is_single = len(taken) == 1 and not asked(sheet, "stock_weights")
    key = "one_weight" if is_single else "stock_resultant_in" if planes.count > 1 else "stock_resultant"
    with sheet.step(sheet.say(key, plane=plane), brief=True):
        radius = planes.mounting[plane - 1] if planes.radii else 1
        bound = {"stock_amount": list(amounts.values()), "allowed_angle": list(angles.values())}
        work(sheet, f"stock_correction.{plane}", "stock_correction", compared, correction_radius=radius, **bound)


def _add_verdict(sheet: Sheet, response: Response) -> None:
    runs, errors = response.runs, response.runs.planes.names("stock_unbalance")
    names = response.declare(sheet, "stock_vibration")
    needs = [*errors, *needs_of(response)]
    sheet.procedure(names, needs, lambda sheet: response.predict(sheet, names, errors, sheet.say("stock_error")))
    reductions = runs.each(sheet, "stock_reduction", unit=sheet.catalogue.quantity("stock_reduction").unit)
    for name, after, before in zip(reductions, names, response.originals, strict=True):
        offer(
            sheet, name, "stock_reduction", amplitude=size_of(sheet, after), original_amplitude=size_of(sheet, before)
        )
    sheet.convention(sheet.say("reduction_rule"), reductions)

    def judge(sheet: Sheet) -> None:
        worst = max(names, key=lambda name: abs(sheet.value(name)))
        passes = abs(sheet.value(worst)) <= sheet.value("vibration_limit") * (1 + 1e-9)
        key = ("acceptable" if passes else "not_acceptable") + "_worst" * (runs.count > 1)
        text = sheet.say(key, worst=equality_of(worst), limit=equality_of("vibration_limit"))
        sheet.decide("stock_acceptable", passes, text, names)

    sheet.declare("stock_acceptable")
    sheet.procedure(["stock_acceptable"], [*names, "vibration_limit"], judge)
