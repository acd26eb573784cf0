"""Reading a curve against the crank angle."""

from __future__ import annotations

from dataclasses import dataclass

from derive.errors import Refusal
from derive.formulas.polyline import NOISE, Polyline
from derive.planner.data import Field, leaves
from derive.planner.facts import Grid, symbol_of, value_of
from derive.planner.sheet import Sheet
from derive.topics.flywheel.tables import across


@dataclass(frozen=True)
class Stretch:
    """The names of the two angles of a straight stretch, and of its values there."""

    start: str
    end: str
    first: str
    last: str


@dataclass(frozen=True)
class Curve:
    """`angles` and `values` name the corners on the sheet, and `line` holds their numbers."""

    key: str
    angles: tuple[str, ...]
    values: tuple[str, ...]
    line: Polyline

    def stretch(self, number: int) -> Stretch:
        index = self.line.starts[number]
        return Stretch(self.angles[index], self.angles[index + 1], self.values[index], self.values[index + 1])

    @property
    def stretches(self) -> list[Stretch]:
        return [self.stretch(number) for number in range(len(self.line.starts))]

    @property
    def table(self) -> Grid:
        columns = [(value_of(angle), value_of(value)) for angle, value in zip(self.angles, self.values, strict=True)]
        return across([symbol_of("angle"), symbol_of(self.key)], columns)


def require_in_full(sheet: Sheet, *keys: str) -> None:
    """The entries of a diagram decide where its lobes lie, so none of them can be the unknown."""
    for key in keys:
        for name in sheet.asked:
            if name.startswith(key + "."):
                raise Refusal("invalid", sheet.say("diagram_is_data", name=name, key=key), [key, name])
        for path, raw in leaves(sheet.data[key].raw, key).items():
            if raw is None and path != key:
                Field(raw, path, sheet.data.reader).take()


def read_curve(sheet: Sheet, key: str, mark: str) -> Curve | None:
    """The curve given under this key, if it is one. `mark` tells its angles from those of other curves."""
    require_in_full(sheet, key)
    if not sheet.data[key].is_list:
        return None
    angles: list[str] = []
    values: list[str] = []
    for number, (angle, value) in enumerate(sheet.data[key].corners(), 1):
        angles.append(sheet.new(angle.path, "angle", f"{mark},{number}", source=angle))
        values.append(sheet.new(value.path, key, number, source=value))
    _check_angles(sheet, key, angles)
    corners = tuple((sheet.value(angle), sheet.value(value)) for angle, value in zip(angles, values, strict=True))
    return Curve(key, tuple(angles), tuple(values), Polyline(corners))


def _check_angles(sheet: Sheet, key: str, names: list[str]) -> None:
    angles = [sheet.value(name) for name in names]
    slack = NOISE * max(angles)

    def fault(words: str, place: int) -> Refusal:
        phrase = sheet.say(words, value=sheet.measure(names[place]), last=sheet.measure(names[place - 1]))
        return Refusal("invalid", phrase, [key]).at(names[place].rpartition(".")[0])

    if angles[0]:
        raise fault("curve_start", 0)
    for place in range(1, len(angles)):
        if angles[place] < angles[place - 1] - slack:
            raise fault("curve_order", place)
        if place > 1 and angles[place] - angles[place - 2] <= slack:
            raise fault("curve_thrice", place)
    if not angles[-1]:
        raise fault("curve_span", len(angles) - 1)


def check_span(sheet: Sheet, curve: Curve, other: Curve) -> None:
    """Curves are compared corner by corner, so they must end together."""
    if abs(curve.line.period - other.line.period) > curve.line.slack:
        spans = {"one": sheet.measure(curve.angles[-1]), "other": sheet.measure(other.angles[-1])}
        phrase = sheet.say("spans_differ", first=curve.key, second=other.key, **spans)
        raise Refusal("inconsistent", phrase, [curve.key, other.key])
