"""The machine of a question: a rotor in its bearings, with its planes, its sensors and its given dimensions."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

from derive.figures.canvas import Canvas
from derive.figures.drawing import THIN, Content
from derive.figures.scene import Scene
from derive.figures.surface import panels
from derive.models.scope import Scope
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE
from derive.solution.view import View
from derive.topics.balancing.figures import ORIGIN, Drawn, point, rotor_face
from derive.topics.balancing.positions import read_positions
from derive.topics.balancing.weights import PLANES

# Millimetres on the page: the radius of a disc and of the shaft, and the height of the sensors' cable.
DISC, SHAFT, _CABLE = 8.0, 1.0, 11.0
_MOST_PLANES = 4
_MOST_NAMED_SEATS = 8


def shaft(canvas: Canvas, start: float, end: float) -> None:
    canvas.rectangle((start, -SHAFT), (end, SHAFT), fill="faint", width=0.25)


def bearing(canvas: Canvas, at: float, label: Content = "") -> None:
    """A pedestal on the ground."""
    canvas.polygon([(at - 1.6, -2.6), (at + 1.6, -2.6), (at + 3, -7), (at - 3, -7)], fill="paper", width=0.25)
    canvas.rectangle((at - 2.2, -2.6), (at + 2.2, 2.6), fill="paper")
    canvas.line((at - 2.2, -2.6), (at + 2.2, 2.6), width=THIN)
    canvas.line((at - 2.2, 2.6), (at + 2.2, -2.6), width=THIN)
    canvas.ground((at - 4.5, -7), (at + 4.5, -7))
    canvas.label((at, 2.6), label, "north")


def disc(canvas: Canvas, at: float, label: Content = "") -> None:
    canvas.rectangle((at - 1.3, -DISC), (at + 1.3, DISC), fill="green_tint", colour="green")
    canvas.label((at, -DISC), label, "south", "green")


def instrument(canvas: Canvas, view: View, sensors: Sequence[tuple[float, Content]], end: float, phase: bool) -> None:
    """A sensor on each of some bearings, cabled to the meter. One that reads `phase` also watches the shaft's `end`."""
    canvas.polyline([(sensors[0][0], 6), (sensors[0][0], _CABLE), (end + 3, _CABLE)], colour="blue", width=THIN)
    for at, label in sensors:
        canvas.line((at, 6), (at, _CABLE), colour="blue", width=THIN)
        canvas.rectangle((at - 1, 2.6), (at + 1, 6.2), colour="blue", fill="blue_tint")
        canvas.label((at - 1, 5.5), label, "west", "blue")
    meter = view.say("meter_with_phase" if phase else "meter_without_phase")
    canvas.rectangle((end + 3, _CABLE - 2), (end + 9, _CABLE + 2), colour="blue", fill="blue_tint")
    canvas.label((end + 9, _CABLE), meter, "east", "blue")
    if phase:
        canvas.rectangle((end - 2.4, 0), (end - 1.2, SHAFT), fill="ink")
        canvas.polygon([(end - 1.8, 2), (end - 0.8, 4.4), (end - 2.8, 4.4)], colour="blue", fill="blue_tint")
        canvas.polyline([(end - 1.8, 4.4), (end - 1.8, 6.5), (end + 6, 6.5), (end + 6, 9)], colour="blue", width=THIN)
        canvas.label((end, 0), view.say("zero_mark"), "east")


def rotor(view: View, scope: Scope) -> Drawn:
    """Only what is given is drawn. The data do not say where the sensors are, so the caption calls it a schematic."""
    planes = list(scope.each(PLANES))
    if len(planes) > _MOST_PLANES:
        return None
    scenes = [_side_view(view, scope, planes)]
    angles = scope.once(read_positions).angles
    radii = _radii(view, planes[0]) if len(planes) == 1 else []
    if angles or radii or view.get("weight_angles"):
        scenes.append(_face(view, angles, radii))
    return panels(scenes, gap=5), view.say("rotor_caption")


def _radii(view: View, plane: Scope) -> list[str]:
    names = dict.fromkeys(view.same_as(plane.name(like)) for like in ("radius", "correction_radius"))
    return sorted(filter(view.is_given, names), key=view.__getitem__)


def _side_view(view: View, scope: Scope, planes: Sequence[Scope]) -> Scene:
    canvas, count = Canvas(150, 40, language=view.language, scale=1), len(planes)
    length = 30.0 if count == 1 else 68.0 if count == 2 else 30.0 * count - 14
    if count > 2:
        bearings = [length * place / (count - 1) for place in range(count)]
        places = [*(at + 9 for at in bearings[:-1]), length - 9]
    else:
        bearings, places = [0.0, length], [length / 2] if count == 1 else [11.0, length - 11]
    shaft(canvas, -5, length + 9)
    if count == 2:
        canvas.rectangle((places[0], -6), (places[1], 6), fill="faint", width=0.25)
    canvas.centre_line((-7, 0), (length + 9, 0))
    for at in bearings:
        bearing(canvas, at)
    for at, plane in zip(places, planes, strict=True):
        row = plane.within[-1]
        disc(canvas, at, view.say("plane_number", plane=row.key) if row.index else view.say("the_plane"))
    if count > 1:
        _dimension_radii(canvas, view, planes, places)
    if count == 2 and view.is_given("first_distance"):
        _centre_of_mass(canvas, view, *places)
    if readings := scope.setup.counts.get("readings", 0):
        own = [str(number) if readings == count > 1 else "" for number in range(1, len(bearings) + 1)]
        sensors = list(zip(bearings, own, strict=True))[-1 if count == 1 else 0 :]
        instrument(canvas, view, sensors, length + 9, not view.is_declared("sensitivity"))
    return canvas.scene()


def _dimension_radii(canvas: Canvas, view: View, planes: Sequence[Scope], places: Sequence[float]) -> None:
    """The radius at which each plane's correction goes; one that they share is shown once."""
    shown: set[str] = set()
    for at, plane in zip(places, planes, strict=True):
        names = (view.same_as(plane.name(like)) for like in ("correction_radius", "radius"))
        if (name := next(filter(view.is_given, names), None)) and name not in shown:
            side = -1 if at == places[-1] else 1
            canvas.dot((at, 6), radius=0.8, colour="green")
            canvas.dimension((at, 0), (at, 6), offset=-3.2 * side)
            canvas.label((at + 3.6 * side, 3), view.equality(name), "east" if side > 0 else "west")
            shown.add(name)


def centre_mark(canvas: Canvas, at: tuple[float, float], label: Content = "") -> None:
    """The draughtsman's quartered circle, on a drawing in millimetres."""
    canvas.dot(at, label, "south east", radius=1.4, hollow=True)
    for start in (0, math.pi):
        rim = [point(complex(*at) + cmath.rect(1.4, start + step * math.pi / 12)) for step in range(7)]
        canvas.polygon([at, *rim], fill="ink", width=THIN)


def _centre_of_mass(canvas: Canvas, view: View, first: float, second: float) -> None:
    near, far = view["first_distance"], view["second_distance"]
    at = first + (second - first) * (0.5 if near == far else 0.42 if near < far else 0.58)
    canvas.line((at, 0), (at, 12), colour="muted", width=THIN)
    centre_mark(canvas, (at, 0), view.say("centre_of_mass"))
    canvas.dimension((first, DISC), (at, DISC), view.equality("first_distance"), 5)
    canvas.dimension((at, DISC), (second, DISC), view.equality("second_distance"), 5)


def _face(view: View, angles: Sequence[float], radii: Sequence[str]) -> Scene:
    is_named = 0 < len(angles) <= _MOST_NAMED_SEATS
    canvas = rotor_face(view, 19, view.get("weight_angles"), has_arrow=not is_named)
    for angle in angles:
        canvas.dot(point(cmath.rect(0.8, angle)), radius=min(0.8, 16 / len(angles)), hollow=True, colour="green")
        if is_named and angle:
            canvas.label(point(cmath.rect(1, angle)), Measure(angle, DEGREE), angle, "muted")
    for name, angle in zip(reversed(radii), (-0.6, 3.6), strict=False):
        reach = 0.8 * view[name] / view[radii[-1]]
        canvas.circle(ORIGIN, reach, colour="green", width=THIN, dash="dashed")
        canvas.arrow(ORIGIN, point(cmath.rect(reach, angle)), width=THIN)
        canvas.label(point(cmath.rect(1, angle)), view.equality(name), angle)
    return canvas.scene()
