"""Speed and controlling force against the radius."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from derive.figures.axes import Axis
from derive.figures.plot import Plot
from derive.figures.scene import Point
from derive.formulas.rearrange import solved
from derive.formulas.symbolic import evaluate
from derive.text.inline import Inlines
from derive.topics.governor.labels import Drawn
from derive.topics.governor.linkage import Linkage, balance_law
from derive.topics.governor.positions import OUTER

if TYPE_CHECKING:
    from derive.solution.view import View

_STEPS = 12
_MOST_RAYS = 8


def _title(view: View, generic: str, like: str) -> Inlines:
    return view.symbol(generic), f" ({view.unit(like).text})"


def _banded(plot: Plot, view: View, rising: list[Point], falling: list[Point]) -> None:
    plot.region([*rising, *reversed(falling)], fill="red_tint")
    plot.curve(rising, name=view.say("rising"), colour="red", width=0.25, dash="dashed")
    plot.curve(falling, name=view.say("falling"), colour="red", width=0.25, dash="dotted")


def _chain(linkage: Linkage, rubs: bool) -> list[tuple[str, str]]:
    """The laws that lead from the arm's angle to the speeds, each with the name that it gives."""
    chain = [("arm_reach", "radius"), ("height_from_radius", "height")]
    if linkage.has_links:
        chain.append(("link_reach", "lower_angle"))
    if linkage.kind == "porter":
        chain.append(("lift_ratio", "lift_ratio"))
    if linkage.kind == "proell":
        chain += [("proell_across", "ball_across"), ("proell_up", "ball_up"), ("proell_radius", "ball_radius")]
        chain += [("proell_centre", "centre_distance"), ("proell_ratio", "lift_ratio")]
    chain.append((balance_law(linkage, OUTER), "speed"))
    if rubs:
        chain += [("pendulum_sleeve_force", "sleeve_force")]
        chain += [(name, name) for name in ("insensitivity", "rising_speed", "falling_speed")]
    return chain


def _states(linkage: Linkage, view: View, rubs: bool) -> list[dict[str, float]]:
    """The governor at even steps along its travel; none if the data do not fix it."""
    governor = linkage.governor
    names = ("gravity", "upper_arm", "upper_offset", "lower_arm", "lower_offset", "extension", "lift_ratio", "friction")
    known = {name: view.get(governor.same_as.get(name, name)) for name in names}
    known["min_lower_angle"] = view.get("min_angle" if linkage.mirrored else "min_lower_angle")
    for mass in ("ball_mass", "sleeve_mass"):
        load = view.get(governor.load(mass))
        known[mass] = load / view["gravity"] if load and governor.in_weights else load
    inner, outer = view["min_angle"], view["max_angle"]
    states = [known | {"arm_angle": inner + (outer - inner) * step / _STEPS} for step in range(_STEPS + 1)]
    for key, name in _chain(linkage, rubs):
        law = view.catalogue.law(key)
        found = solved(law.left, law.right, name)
        if not found or any(states[0].get(other) is None for other in law.names if other != name):
            return []
        try:
            values = [evaluate(found.roots[0], state) for state in states]
        except (ArithmeticError, ValueError):
            return []
        if any(isinstance(value, complex) for value in values):
            return []
        states = [state | {name: value} for state, value in zip(states, values, strict=True)]
    return states


def speed_against_radius(linkage: Linkage, view: View) -> Drawn | None:
    if not view.has("min_angle", "max_angle", "min_radius", "gravity"):
        return None
    rubs = bool(view.get("friction")) and view.has("min_speed_falling")
    states = _states(linkage, view, rubs)
    if not states:
        return None
    across, up = view.unit("min_radius").size, view.unit("min_speed").size

    def curve(name: str) -> list[Point]:
        return [(state["radius"] / across, state[name] / up) for state in states]

    axes = Axis(_title(view, "radius", "min_radius")), Axis(_title(view, "speed", "min_speed"))
    plot = Plot(*axes, 100, 36, language=view.language)
    if rubs:
        _banded(plot, view, curve("rising_speed"), curve("falling_speed"))
    plot.curve(curve("speed"), name=view.say("frictionless") if rubs else "")
    plot.dot(curve("speed")[0], view.symbol("min_speed"), "north east")
    plot.dot(curve("speed")[-1], view.symbol("max_speed"), "east")
    return plot.scene(), view.say("band_caption" if rubs else "speed_caption")


def controlling_force(points: Sequence[tuple[str, str]], view: View) -> Drawn | None:
    """`points` are the names of each radius and its force."""
    if not view.has(*(name for point in points for name in point)):
        return None
    across, up = (view.unit(name).size for name in points[0])
    curve = [(view[radius] / across, view[force] / up) for radius, force in points]
    x_axis = Axis(_title(view, "radius", points[0][0]), low=0, high=1.08 * curve[-1][0])
    y_axis = Axis(_title(view, "centrifugal_force", points[0][1]), zero=True)
    plot = Plot(x_axis, y_axis, 92, 46, language=view.language)
    numbered = list(enumerate(curve, 1))
    marked = numbered if len(curve) <= _MOST_RAYS else [numbered[0], numbered[-1]]
    for _, point in marked:
        plot.curve([(0, 0), point], name=view.say("ray_name"), colour="muted", width=0.15)
    if view.has("intercept"):
        foot = (0.0, view["intercept"] / up)
        plot.curve([foot, curve[0]], width=0.25, dash="dashed")
        plot.dot(foot, view.symbol("intercept"), "south east", hollow=True)
    plot.curve(curve, name=view.say("curve_name"))
    for number, point in marked:
        plot.dot(point, str(number), "north west")
    return plot.scene(), view.say("curve_caption")


def friction_band(points: Sequence[tuple[str, str]], view: View) -> Drawn | None:
    """The travel alone, since friction is too small to see in a graph that reaches the origin."""
    across, up = (view.unit(name).size for name in points[0])
    friction = view.get("radial_friction", 0) / up
    if not friction:
        return None
    curve = [(view[radius] / across, view[force] / up) for radius, force in points]
    axes = Axis(_title(view, "radius", points[0][0])), Axis(_title(view, "centrifugal_force", points[0][1]))
    plot = Plot(*axes, 100, 44, language=view.language)
    rising, falling = ([(x, y + sign * friction) for x, y in curve] for sign in (1, -1))
    _banded(plot, view, rising, falling)
    plot.curve(curve, name=view.say("frictionless"), width=0.3)
    return plot.scene(), view.say("friction_caption")
