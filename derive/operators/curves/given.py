"""A curve that a problem gives, with all that can be asked of it: a value either way round, its area, its extremes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from derive.errors import Refusal
from derive.formulas.tree import Node, Operand
from derive.operators.curves.areas import area_under
from derive.operators.curves.curve import Curve, read_curve
from derive.operators.curves.laws import CurveLaws
from derive.operators.curves.operands import cell, names_in, size
from derive.operators.curves.polyline import NOISE
from derive.operators.curves.reading_off import corner_value, peak_of
from derive.planner.sheet import Sheet, equality_of, label_of
from derive.quantities.measure import Measure
from derive.text.phrases import Phrase

# What may be asked for besides `x` and `y`, each with its dimension in terms of those.
RESULTS: dict[str, Callable[[Node, Node], Node]] = {
    **dict.fromkeys(("area", "area_to_x"), lambda x, y: x * y),
    **dict.fromkeys(("highest", "lowest"), lambda _, y: y),
    **dict.fromkeys(("highest_at", "lowest_at"), lambda x, _: x),
}


def use_curve(sheet: Sheet, laws: CurveLaws, key: str, names: Mapping[str, str], text: Phrase | None = None) -> None:
    """`names` are the sheet's for `x`, `y` and any of the `RESULTS`. `text` introduces the table of its points."""
    x, y, curve = names["x"], names["y"], read_curve(sheet, laws, key)
    if curve is None:
        if sheet.data[key] and key != y:
            sheet.data[key].corners()
        missing = Refusal("underdetermined", laws.say("needs_curve", key=key), [key])
        sheet.refuse(sheet.unknowns(names[role] for role in RESULTS if role in names), missing)
        return
    sheet.describe(text or laws.say("given_curve", x=label_of(x), y=label_of(y)), [key], curve.table)
    if not sheet.is_known(x):
        limits, (first, _), (last, _) = sheet.quantity(x).range, curve.line.corners[0], curve.line.corners[-1]
        low, high = max(limits.low, first), min(limits.high, last)
        within = replace(limits, low=low, high=high, with_low=True, with_high=True)
        sheet.change(x, range=within, impossible=laws.say("curve_spans", key=key, **_span(sheet, curve)))
    sheet.procedure([y], [x], partial(_read_forwards, curve=curve, x=x, y=y))
    sheet.procedure([], [y], partial(_read_backwards, curve=curve, x=x, y=y), always=True)
    if area := names.get("area"):
        sheet.procedure([area], [], partial(_whole_area, curve=curve, name=area))
    if part := names.get("area_to_x"):
        sheet.procedure([part], [x, y], partial(_area_to, curve=curve, x=x, y=y, name=part))
    for end in ("highest", "lowest"):
        if end in names:
            sheet.procedure([names[end]], [], partial(peak_of, curve=curve, name=names[end], highest=end == "highest"))
        if place := names.get(f"{end}_at"):
            sheet.procedure([place], [], partial(_place_of_peak, curve=curve, name=place, end=end))


def _span(sheet: Sheet, curve: Curve) -> dict[str, Measure]:
    return {"low": sheet.measure(str(curve.corners[0][0])), "high": sheet.measure(str(curve.corners[-1][0]))}


def _beyond(sheet: Sheet, curve: Curve, name: str, ends: Mapping[str, Measure]) -> Refusal:
    text = curve.laws.say("beyond_curve", name=name, value=sheet.measure(name), key=curve.key, **ends)
    return Refusal("unphysical", text, [name, curve.key, *sheet.sources([name])])


def _read_forwards(sheet: Sheet, curve: Curve, x: str, y: str) -> None:
    """At a jump, the value is the later one."""
    if any(fact.name == y for fact in sheet.behind(x)):
        return
    line, laws, place = curve.line, curve.laws, sheet.value(x)
    if not line.corners[0][0] - line.slack <= place <= line.corners[-1][0] + line.slack:
        raise _beyond(sheet, curve, x, _span(sheet, curve))
    stretch = curve.stretch_at(place, before=place >= line.corners[-1][0] - line.slack)
    if (known := corner_value(sheet, stretch, place)) is not None:
        sheet.decide(y, sheet.measure(str(known)), laws.say("at_point", known=equality_of(x)), names_in(known))
        return
    with sheet.step(laws.say("between_points", known=equality_of(x), one=cell(stretch.start), other=cell(stretch.end))):
        laws.work(sheet, "between", y, x=x, **stretch.ends(sheet))


def _read_backwards(sheet: Sheet, curve: Curve, x: str, y: str) -> None:
    """A curve that takes the value in several places, or in none, leaves `x` to the other laws."""
    if sheet.is_known(x):
        return
    laws, value, limits = curve.laws, sheet.value(y), sheet.quantity(x).range
    places = {at: how for at, how in _places_of(sheet, curve, value).items() if limits.admitted(at) is not None}
    if len(places) == 1:
        (how,) = places.values()
        if isinstance(how, str):
            sheet.decide(x, sheet.measure(how), laws.say("at_point", known=equality_of(y)), [how])
        else:
            stretch = curve.stretch(how)
            ends = {"one": cell(stretch.first), "other": cell(stretch.last)}
            with sheet.step(laws.say("between_points", known=equality_of(y), **ends)):
                laws.work(sheet, "reach", x, y=y, **stretch.ends(sheet))
    elif places:
        where = [sheet.measure(str(curve.corners[-1][0]), at) for at in sorted(places)]
        text = laws.say("several_places", key=curve.key, name=y, value=sheet.measure(y), wanted=x, places=where)
        sheet.refuse([x], Refusal("underdetermined", text, [x, y]))
    else:
        low, *_, high = sorted((str(name) for _, name in curve.corners), key=sheet.value)
        sheet.refuse([x], _beyond(sheet, curve, y, {"low": sheet.measure(low), "high": sheet.measure(high)}))


def _places_of(sheet: Sheet, curve: Curve, value: float) -> dict[float, str | int]:
    """Where the curve has this value: each place with the name of its corner, or the number of its stretch."""
    line, places = curve.line, dict[float, str | int]()
    gaps = [0.0 if abs(y - value) <= NOISE * line.largest else y - value for _, y in line.corners]
    for index, (x, _) in enumerate(line.corners):
        is_jump = index + 1 < len(gaps) and index not in line.starts
        if not gaps[index] or (is_jump and gaps[index] * gaps[index + 1] < 0):
            places[x] = str(curve.corners[index][0])
    for number, index in enumerate(line.starts):
        if gaps[index] * gaps[index + 1] < 0:
            (start, first), (end, last) = line.stretches[number]
            places[curve.laws.number("reach", y=value, start=start, end=end, first=first, last=last)] = number
    return places


def _whole_area(sheet: Sheet, curve: Curve, name: str) -> None:
    area_under(sheet, curve, name, curve.laws.say("whole_area", name=label_of(name)))


def _area_to(sheet: Sheet, curve: Curve, x: str, y: str, name: str) -> None:
    laws, place = curve.laws, sheet.value(x)
    corners: list[tuple[Operand, Operand]] = [
        corner for corner in curve.corners if size(sheet, corner[0]) <= place + curve.line.slack
    ]
    if not corners or place > curve.line.corners[-1][0] + curve.line.slack:
        raise _beyond(sheet, curve, x, _span(sheet, curve))
    text = laws.say("area_so_far", name=label_of(name), known=equality_of(x))
    area_under(sheet, Curve.through(sheet, laws, [*corners, (x, y)], curve.key), name, text)


def _place_of_peak(sheet: Sheet, curve: Curve, name: str, end: str) -> None:
    place, before = curve.signal.peak(end == "highest")
    stretch = curve.stretch_at(place, before)
    corner = str(stretch.end if before else stretch.start)
    needs = [each for point in curve.corners for each in names_in(*point)]
    sheet.decide(name, sheet.measure(corner), curve.laws.say(f"{end}_place"), needs)
