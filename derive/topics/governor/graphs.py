"""Speed and controlling force against the radius."""

from __future__ import annotations

import math
from itertools import count, takewhile

from derive.figures.axes import Axis
from derive.figures.plot import Plot
from derive.figures.scene import Point
from derive.formulas.rearrange import solved
from derive.formulas.symbolic import evaluate
from derive.solution.view import View
from derive.text.inline import Inlines, Math
from derive.topics.governor.parts import ENDS, INNER, Drawn, Linkage, linkage_of, load

_STEPS = 12
_MOST_RAYS = 8


def _title(view: View, generic: str, like: str) -> Inlines:
    return view.symbol(generic, view.unit(like)), f" ({view.unit(like).text})"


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
    chain.append(
        ("proell_moments" if linkage.kind == "proell" else "watt_height" if linkage.bare else "loaded_height", "speed")
    )
    if rubs:
        chain += [("pendulum_sleeve_force", "sleeve_force")]
        chain += [(name, name) for name in ("insensitivity", "rising_speed", "falling_speed")]
    return chain


def _states(
    linkage: Linkage, view: View, chain: list[tuple[str, str]], inner: float, outer: float
) -> list[dict[str, float]]:
    """The governor at even steps between two angles of its arms; none if the data do not fix it."""
    names = ("gravity", "upper_arm", "upper_offset", "lower_arm", "lower_offset", "extension", "lift_ratio", "friction")
    known = {name: view.get(linkage.size(name)) for name in names}
    known["min_lower_angle"] = view.get(linkage.lower_angle(INNER))
    for mass in ("ball_mass", "sleeve_mass"):
        size = view.get(load(view, mass))
        known[mass] = size / view["gravity"] if size and load(view, mass) != mass else size
    states = [known | {"arm_angle": inner + (outer - inner) * step / _STEPS} for step in range(_STEPS + 1)]
    for key, name in chain:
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


def speed_against_radius(view: View) -> Drawn | None:
    if not view.has("min_angle", "max_angle", "min_radius", "gravity"):
        return None
    rubs = bool(view.get("friction")) and view.has("min_speed_falling")
    linkage = linkage_of(view)
    states = _states(linkage, view, _chain(linkage, rubs), view["min_angle"], view["max_angle"])
    if not states:
        return None
    across, up = view.unit("min_radius").size, view.unit("min_speed").size

    def curve(name: str) -> list[Point]:
        return [(state["radius"] / across, state[name] / up) for state in states]

    axes = Axis(_title(view, "radius", "min_radius")), Axis(_title(view, "speed", "min_speed"))
    plot = Plot(*axes, 72, 28, language=view.language)
    if rubs:
        _banded(plot, view, curve("rising_speed"), curve("falling_speed"))
    plot.curve(curve("speed"), name=view.say("frictionless") if rubs else "")
    plot.dot(curve("speed")[0], Math(view.reported("min_speed")), "north east")
    plot.dot(curve("speed")[-1], Math(view.reported("max_speed")), "east")
    return plot.scene(), view.say("band_caption" if rubs else "speed_caption")


def force_components(view: View) -> Drawn | None:
    """The controlling force as the sum of its parts, from nearly closed to a little beyond the problem's position."""
    if not view.has("arm_angle", "upper_arm", "upper_offset", "gravity"):
        return None
    linkage, angle, rubs = linkage_of(view), view["arm_angle"], bool(view.get("friction"))
    chain = [("arm_reach", "radius")]
    chain += [("link_reach", "lower_angle"), ("lift_ratio", "lift_ratio")] * linkage.has_links
    chain += [(name, name) for name in ("ball_component", "sleeve_component", *["friction_component"] * rubs)]
    chain.append(("components", "centrifugal_force"))
    closest = max(view["upper_offset"], view.get(linkage.size("lower_offset"), 0.0), 0.0)
    closed = math.asin(min(1.0, (closest - view["upper_offset"]) / view["upper_arm"])) + 1e-3
    states = _states(linkage, view, chain, closed, angle + (math.pi / 2 - angle) / 4)
    here = _states(linkage, view, chain, angle, angle)
    if not (states and here):
        return None
    across, up = view.unit("radius").size, view.unit("ball_component").size

    def curve(name: str, friction: int = 0) -> list[Point]:
        return [
            (state["radius"] / across, (state[name] + friction * state.get("friction_component", 0.0)) / up)
            for state in states
        ]

    x_axis = Axis(_title(view, "radius", "radius"), zero=True)
    plot = Plot(
        x_axis, Axis(_title(view, "centrifugal_force", "ball_component"), zero=True), 92, 42, language=view.language
    )
    total, rubbing = view.latex("centrifugal_force"), view.latex("friction_component")
    parts = [view.latex(name) for name in ("ball_component", "sleeve_component")]
    plot.curve(curve("ball_component"), name=Math(parts[0]), colour="green", width=0.3, dash="centre")
    plot.curve(curve("sleeve_component"), name=Math(parts[1]), colour="ink", width=0.3, dash="dashed")
    plot.curve(curve("centrifugal_force"), name=Math(f"{total} = {' + '.join(parts)}"))
    if rubs:
        band = [*curve("centrifugal_force", 1), *reversed(curve("centrifugal_force", -1))]
        plot.region(band, fill="red_tint", name=Math(rf"{total} \pm {rubbing}"))
    point = (here[0]["radius"] / across, here[0]["centrifugal_force"] / up)
    plot.curve([(0, 0), point], name=view.say("ray_name"), colour="muted", width=0.15)
    plot.dot(point)
    return plot.scene(), view.say("components_caption")


def _points(view: View) -> list[tuple[str, str]]:
    """The names of each radius of the controlling force, and of the force there."""
    between = takewhile(lambda number: view.is_declared(f"radius.{number}"), count(2))
    inner, outer = ((f"{end}radius", f"{end}centrifugal_force") for end in ENDS)
    return [inner, *((f"radius.{number}", f"centrifugal_force.{number}") for number in between), outer]


def controlling_force(view: View) -> Drawn | None:
    points = _points(view)
    if not view.has(*(name for point in points for name in point)):
        return None
    across, up = (view.unit(name).size for name in points[0])
    curve = [(view[radius] / across, view[force] / up) for radius, force in points]
    x_axis = Axis(_title(view, "radius", points[0][0]), low=0, high=1.08 * curve[-1][0])
    y_axis = Axis(_title(view, "centrifugal_force", points[0][1]), zero=True)
    plot = Plot(x_axis, y_axis, 72, 36, language=view.language)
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


def friction_band(view: View) -> Drawn | None:
    """The travel alone, since friction is too small to see in a graph that reaches the origin."""
    points = _points(view)
    across, up = (view.unit(name).size for name in points[0])
    friction = view.get("radial_friction", 0) / up
    if not friction:
        return None
    curve = [(view[radius] / across, view[force] / up) for radius, force in points]
    axes = Axis(_title(view, "radius", points[0][0])), Axis(_title(view, "centrifugal_force", points[0][1]))
    plot = Plot(*axes, 100, 30, language=view.language)
    rising, falling = ([(x, y + sign * friction) for x, y in curve] for sign in (1, -1))
    _banded(plot, view, rising, falling)
    plot.curve(curve, name=view.say("frictionless"), width=0.3)
    return plot.scene(), view.say("friction_caption")
