"""The speed band between the ends of the travel, its verdict, and how friction widens it."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Literal

from derive.errors import Refusal
from derive.formulas.tree import node
from derive.planner.facts import equality_of
from derive.planner.sheet import Binding, Sheet
from derive.text.phrases import Phrase
from derive.topics.governor.positions import ENDS, INNER, OUTER, Governor, Position, wants

SPEEDS = ("min_speed", "max_speed", "mean_speed", "speed_range")
BAND = (*SPEEDS, "irregularity", "verdict")
LIMITS = ("max_speed_rising", "min_speed_falling")
TOTAL_BAND = (*LIMITS, "total_speed_range", "total_irregularity")
DEAD_BAND = ("insensitivity", "dead_band", "rising_speed", "falling_speed")
EFFORT = ("speed_rise", "effort", "effort_lift", "governor_power")
TRAVEL = ("min_radius", "max_radius", "min_centrifugal_force", "max_centrifugal_force", "lift", *BAND, *TOTAL_BAND)
ISOCHRONOUS_WITHIN = 1e-6
_USEFUL_INSENSITIVITY = 0.2


def verdict_of(inner_speed: float, outer_speed: float) -> str:
    if math.isclose(inner_speed, outer_speed, rel_tol=ISOCHRONOUS_WITHIN):
        return "isochronous"
    return "stable" if outer_speed > inner_speed else "unstable"


def speed_band(sheet: Sheet) -> None:
    for law in ("speed_range", "mean_speed", "irregularity", "inner_speed", "outer_speed"):
        sheet.use(law)
    sheet.convention(sheet.say("irregularity_convention"), when=["irregularity"])


def declare_verdict(sheet: Sheet, name: str = "verdict", label: Phrase | None = None) -> str:
    """The verdict on one stretch of travel, which cannot be mixed."""
    quantity = sheet.catalogue.quantity("verdict")
    options = {word: text for word, text in quantity.options.items() if word != "mixed"}
    return sheet.new(name, "verdict", options=options, label=label or quantity.label)


def band_from_forces(sheet: Sheet) -> bool:
    """With no mass, and no speed at a known position, the controlling forces still fix the irregularity."""
    placed = ("min_speed", "max_speed", "speed", "isochronous_speed", "rising_speed", "falling_speed", *LIMITS)
    if any(sheet.data[name] for name in ("ball_mass", "ball_weight", *placed)):
        return False
    sheet.use("irregularity_from_forces")
    return True


def stability(sheet: Sheet, by: Literal["speeds", "heights", "irregularity"] = "speeds") -> None:
    """The heights of a pendulum governor decide it too, where its lift ratio is constant."""
    declare_verdict(sheet)
    if sheet.values.get("verdict") == "isochronous":
        sheet.use("isochronous_ends")
    elif by == "heights":
        sheet.procedure(["verdict"], ["min_height", "max_height"], _judge_by_heights)
    elif by == "irregularity":
        sheet.procedure(["verdict"], ["irregularity"], _judge_by_irregularity)
    else:
        sheet.procedure(["verdict"], ["min_speed", "max_speed"], _judge)


def _judge(sheet: Sheet) -> None:
    verdict = verdict_of(sheet.value("min_speed"), sheet.value("max_speed"))
    text = sheet.say(f"is_{verdict}", inner=equality_of("min_speed"), outer=equality_of("max_speed"))
    sheet.decide("verdict", verdict, text)


def _judge_by_heights(sheet: Sheet) -> None:
    verdict = verdict_of(sheet.value("min_height") ** -0.5, sheet.value("max_height") ** -0.5)
    text = sheet.say(f"heights_{verdict}", inner=equality_of("min_height"), outer=equality_of("max_height"))
    sheet.decide("verdict", verdict, text)


def _judge_by_irregularity(sheet: Sheet) -> None:
    half = sheet.value("irregularity") / 2
    verdict = verdict_of(1 - half, 1 + half)
    sheet.decide("verdict", verdict, sheet.say(f"band_{verdict}", band=equality_of("irregularity")))


def keep_in_order(sheet: Sheet, quantity: str) -> None:
    """Refuse a travel whose outer end is not the more open one."""
    inner, outer = (end.name(quantity) for end in ENDS)
    sheet.procedure([], [inner, outer], partial(_check_order, inner, outer), always=True)
    seek_beyond(sheet, outer, inner, "low")
    seek_beyond(sheet, inner, outer, "high")


def seek_beyond(sheet: Sheet, name: str, limit: str, side: Literal["low", "high"]) -> None:
    """Once `limit` is known it bounds `name` on this side, so that a root on the wrong side is no solution."""
    sheet.procedure([], [limit], lambda own: narrow(own, name, side, own.values[limit]), always=True)


def narrow(sheet: Sheet, name: str, side: Literal["low", "high"], value: float) -> None:
    """Bound a quantity that is still unknown."""
    if name not in sheet.facts:
        quantity = sheet.quantities[name]
        limits = replace(quantity.range, low=value) if side == "low" else replace(quantity.range, high=value)
        sheet.quantities[name] = replace(quantity, range=limits)


def _check_order(inner: str, outer: str, sheet: Sheet) -> None:
    if sheet.values[outer] <= sheet.values[inner] and not sheet.replay:
        sources = sheet.sources([inner, outer])
        values = {"inner": sheet.measure(inner), "outer": sheet.measure(outer)}
        text = sheet.say("ends_reversed", inner_name=inner, outer_name=outer, sources=sources, **values)
        raise Refusal("unphysical", text, [*sources, inner, outer])


def has_friction(sheet: Sheet, friction: str) -> bool:
    """Declare the friction, which is zero unless it or the dead band comes into the problem."""
    sheet.declare(friction)
    if sheet.mentions(friction, *DEAD_BAND):
        return True
    sheet.default(friction, 0)
    return False


def dead_band(governor: Governor, law: str, friction: str = "friction") -> None:
    """`law` gives the insensitivity from the `friction`. The two shortcuts spare an inverse problem its root search."""
    with_edges = wants(governor.sheet, "rising_speed", "falling_speed")
    for each in (law, *(("rising_speed", "falling_speed", "dead_band") if with_edges else ("dead_band_width",))):
        governor.use(each)
    define_terms(governor.sheet, "dead_band")
    data = governor.sheet.data
    if data["rising_speed"] and data["falling_speed"]:
        governor.use("speed_within_band")
    if data["dead_band"] and not (data[friction] or data["insensitivity"]):
        governor.use("insensitivity_from_band")


def limits_given(sheet: Sheet, at: Position, friction: str = "friction") -> list[str]:
    """Which edges of the dead band at this position are data, in a problem that speaks of the friction."""
    return [
        edge for edge in ("rising_speed", "falling_speed") if sheet.data[at.name(edge)] and sheet.mentions(friction)
    ]


def about_to_move(governor: Governor, law: str, at: Position, friction: str = "friction", **own: Binding) -> None:
    """For a given speed at which the sleeve starts to move, `law` takes the friction as a load, which is linear."""
    for limit in limits_given(governor.sheet, at, friction):
        load = node(friction) if limit == "rising_speed" else -node(friction)
        governor.use(law, at, rising_speed=governor.name(limit, at), **{friction: load}, **own)


def total_band(governor: Governor, law: str | None) -> None:
    """`law` gives the insensitivity at each end; there is none without friction."""
    sheet = governor.sheet
    for end, limit in ((INNER, "falling_speed"), (OUTER, "rising_speed")):
        if law:
            governor.use(law, end)
            governor.use(limit, end)
        else:
            governor.use("no_friction", end, rising_speed=governor.name(limit, end))
    sheet.use("total_speed_range")
    sheet.use("total_irregularity")
    define_terms(sheet, "total_speed_range")
    sheet.convention(sheet.say("total_convention"), when=["total_irregularity"])


def power(governor: Governor) -> None:
    sheet = governor.sheet
    governor.use("governor_power")
    sheet.convention(sheet.say("effort_convention"), when=["effort"])
    sheet.convention(sheet.say("power_convention"), when=["governor_power"])


def define_terms(sheet: Sheet, *names: str, wording: str = "") -> None:
    """Books differ on these, so a paper that names them says what it means."""
    for name in names:
        if sheet.mentions(name):
            sheet.convention(sheet.say(f"{wording}{name}_convention"), when=[name])


def review(sheet: Sheet) -> None:
    values = sheet.values
    if {"radius", "min_radius", "max_radius"} <= values.keys():
        slack = sheet.tolerance * values["radius"]
        if not values["min_radius"] - slack <= values["radius"] <= values["max_radius"] + slack:
            radius, inner, outer = map(sheet.measure, ("radius", "min_radius", "max_radius"))
            sheet.warn(sheet.say("beyond_travel", radius=radius, inner=inner, outer=outer))
    is_judged = any(name.startswith("verdict") for name in sheet.asked)
    speeds = [values[name] for name in ("min_speed", "max_speed") if name in values]
    if len(speeds) == 2 and not is_judged and verdict_of(*speeds) == "unstable":
        sheet.warn(sheet.say("unstable_warning"))
    names = [name for name in ("insensitivity", "inner_insensitivity") if values.get(name, 0) > _USEFUL_INSENSITIVITY]
    if names:
        sheet.warn(sheet.say("too_insensitive", value=sheet.measure(names[0])))
