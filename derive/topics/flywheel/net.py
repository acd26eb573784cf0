"""The net torque, motor less load: its straight part corner by corner, and its harmonics order by order."""

from __future__ import annotations

from dataclasses import dataclass, field

from derive.errors import Refusal
from derive.formulas.polyline import Polyline, distinct, sides
from derive.formulas.tree import Operand, node, total
from derive.planner.facts import Formula, Grid, equality_of, symbol_of, value_of
from derive.planner.sheet import Sheet
from derive.text.phrases import Phrase
from derive.topics.flywheel.curves import Curve, Stretch
from derive.topics.flywheel.diagram import Diagram, Harmonic
from derive.topics.flywheel.harmonics import harmonic_terms, net_harmonics
from derive.topics.flywheel.tables import apply, copy, inner, keep, unless_zero
from derive.topics.flywheel.waves import Signal

NET = "net_worksheet"
MOST_READINGS = 12_000
_MOST_CYLINDER_COLUMNS = 4
# Mean torques that are further apart than this share were refused, or are a student's own, to be followed through.
_ROUNDING = 0.01


@dataclass(frozen=True)
class Net:
    """One period of the net torque, which comes `repeats` times in a cycle. `notes` justify any use of it.

    With no curve there are no `stretches`: the constant parts cancel.
    """

    stretches: tuple[Stretch, ...]
    harmonics: tuple[Harmonic, ...]
    signal: Signal
    repeats: int
    notes: tuple[str, ...]


def build(sheet: Sheet, diagram: Diagram, whole_cycle: bool = False) -> None:
    """Evenly spread cylinders against a constant load are worked over one interval, unless `whole_cycle`."""
    repeats = diagram.count if diagram.is_even and not diagram.load.varies and not whole_cycle else 1
    if diagram.is_even:
        sheet.use("firing_interval", firing_interval=inner(sheet, "firing_interval", "firing_interval"))
    needs = ["cycle_angle", *(_constants(diagram).values() if diagram.curves else ())]
    sheet.procedure([inner(sheet, NET, "worksheet")], needs, lambda sheet: _work_out(sheet, diagram, repeats))


def _constants(diagram: Diagram) -> dict[str, str]:
    """The name of the constant torque, of the whole engine, on each side that has no curve."""
    names = {"motor": "mean_torque" if diagram.count > 1 else "motor_torque", "load": "load_torque"}
    return {side: name for side, name in names.items() if not getattr(diagram, side).curve}


def _work_out(sheet: Sheet, diagram: Diagram, repeats: int) -> None:
    period = diagram.period(sheet.values) / repeats
    stretches = _straight_part(sheet, diagram, period, repeats) if diagram.curves else ()
    harmonics, notes = net_harmonics(sheet, diagram)
    pairs = (pair for each in stretches for pair in ((each.start, each.first), (each.end, each.last)))
    corners = tuple((sheet.value(angle), sheet.value(torque)) for angle, torque in pairs)
    line = Polyline(corners) if corners else Polyline.constant(0.0, period)
    signal = Signal(line, tuple(harmonic.wave(sheet.values) for harmonic in harmonics))
    keep(sheet, NET, Net(stretches, harmonics, signal, repeats, notes))


@dataclass
class _Reader:
    """Reads curves at any angle. What is interpolated is worked once, in a row of `rows`."""

    sheet: Sheet
    labels: dict[str, Phrase]
    rows: dict[tuple[str, float], list[object]] = field(default_factory=dict)
    found: dict[tuple[str, float], str] = field(default_factory=dict)

    def read(self, curve: Curve, angle: float, before: bool) -> str:
        sheet = self.sheet
        number, angle = curve.line.locate(angle, before)
        stretch = curve.stretch(number)
        if angle == sheet.value(stretch.end):
            return stretch.last
        if angle == sheet.value(stretch.start) or sheet.value(stretch.first) == sheet.value(stretch.last):
            return stretch.first
        key = (curve.key, round(angle, 9))
        if key not in self.found:
            place = inner(sheet, f"reading.{len(self.rows)}.angle", "angle")
            copy(sheet, place, angle)
            torque = inner(sheet, f"reading.{len(self.rows)}.torque", curve.key)
            self.found[key] = interpolate(sheet, torque, stretch, place)
            self.rows[key] = [self.labels[curve.key], value_of(place), value_of(torque)]
        return self.found[key]


def _straight_part(sheet: Sheet, diagram: Diagram, period: float, repeats: int) -> tuple[Stretch, ...]:
    constants = _constants(diagram)
    lags = diagram.lags(sheet.values)
    sources = [(diagram.motor.curve, lag) for lag in lags] + [(diagram.load.curve, 0.0)]
    curves = [(curve, lag) for curve, lag in sources if curve]
    places = distinct(((x + lag) % period for curve, lag in curves for x, _ in curve.line.corners), period)
    if (count := len(places) * len(curves)) > MOST_READINGS:
        phrase = sheet.say("too_many_readings", count=count, limit=MOST_READINGS)
        raise Refusal("invalid", phrase, ["motor_torque", "cylinders", "cylinder_phases"]).at("motor_torque")
    notes = _closing_notes(sheet, diagram)
    motor = sheet.say("one_cylinder" if diagram.count > 1 else "motor")
    reader = _Reader(sheet, {"motor_torque": motor, "load_torque": sheet.say("load")})
    readings = {}
    with sheet.step(sheet.say("between_corners")) as step:
        for place, before in sides(places):
            torques = [reader.read(curve, place - lag, before) for curve, lag in curves]
            motors = [constants["motor"]] if "motor" in constants else torques[: diagram.count]
            readings[place, before] = (*motors, constants.get("load") or torques[-1])
        rows = [reader.rows[key] for key in sorted(reader.rows)]
        step.grid = Grid([sheet.say(key) for key in ("curve", "shaft_angle", "torque")], rows)
    return _net_table(sheet, diagram, readings, notes, repeats)


def _closing_notes(sheet: Sheet, diagram: Diagram) -> list[str]:
    """Show that two given torques balance, and take off what the rounding of the data leaves over."""
    notes = []
    constants: dict[str, Operand] = dict(_constants(diagram))
    motor_curve, load_curve = diagram.motor.curve, diagram.load.curve
    if not constants:
        notes.append(sheet.note(sheet.say("works_agree"), needs=["cycle_work", "load_work"]))
    motor = diagram.count * motor_curve.line.mean if motor_curve else sheet.value(str(constants["motor"]))
    load = load_curve.line.mean if load_curve else sheet.value("load_torque")
    largest = max(abs(value) for curve in diagram.curves for _, value in curve.line.corners)
    if 1e-12 * largest < abs(motor - load) <= _ROUNDING * abs(load):
        means = {
            "motor_torque": constants.get("motor") or node("cycle_work") / "cycle_angle",
            "load_torque": constants.get("load") or node("load_work" if motor_curve else "cycle_work") / "cycle_angle",
        }
        with sheet.step(sheet.say("imbalance")):
            notes.append(apply(sheet, "net_torque", inner(sheet, "imbalance", "imbalance"), **means))
    return notes


def _net_table(
    sheet: Sheet, diagram: Diagram, readings: dict[tuple[float, bool], tuple[str, ...]], notes: list[str], repeats: int
) -> tuple[Stretch, ...]:
    """`readings` holds, for both ends of each stretch, the names of the motor's torques and then the load's."""
    given = {sheet.value(name): name for curve in diagram.curves for name in curve.angles}
    angles: dict[float, str] = {}
    nets: dict[tuple[float, ...], str] = {}  # equal rows share a result, and so its printed figures
    ends: list[tuple[str, str]] = []
    rows: list[list[object]] = []
    excess = ["imbalance"] if "imbalance" in notes else []
    columns = len(next(iter(readings.values()))) - 1
    is_wide = columns > _MOST_CYLINDER_COLUMNS
    with sheet.step(sheet.say("net_table")) as step:
        for (place, _), names in readings.items():
            if place not in angles:
                angles[place] = given.get(place) or inner(sheet, f"corner.{len(angles)}", "angle")
                if place not in given:
                    copy(sheet, angles[place], place)
            key = tuple(round(sheet.value(name), 12) for name in names)
            if key not in nets:
                motor = total(unless_zero(sheet, name) if is_wide else name for name in names[:-1])
                net = inner(sheet, f"net.{len(rows)}", "net_torque", len(rows) + 1)
                load = total([names[-1], *excess])
                nets[key] = apply(sheet, "net_torque", net, notes, motor_torque=motor, load_torque=load)
            if ends[-1:] != [(angles[place], nets[key])]:
                rows.append([value_of(name) for name in (angles[place], *(() if is_wide else names), nets[key])])
            ends.append((angles[place], nets[key]))
        step.text = _net_text(sheet, diagram, excess, repeats, has_jumps=len(rows) > len(angles))
        step.grid = Grid(_net_header(sheet, columns), rows)
    return tuple(Stretch(a[0], b[0], a[1], b[1]) for a, b in zip(ends[::2], ends[1::2], strict=True))


def _net_text(sheet: Sheet, diagram: Diagram, excess: list[str], repeats: int, has_jumps: bool) -> Phrase:
    more = [sheet.say("shifted")] if diagram.is_shifted and diagram.motor.curve else []
    more += [sheet.say("one_interval", interval=value_of("firing_interval"))] if repeats > 1 else []
    more += [sheet.say("two_rows")] if has_jumps else []
    difference = total(["motor_torque", *(-node(name) for name in ("load_torque", *excess))])
    words = "straight_table" if diagram.harmonics else "net_table"
    return sheet.say(words, net=Formula((node("net_torque"), difference)), more=tuple(more))


def _net_header(sheet: Sheet, columns: int) -> list[object]:
    net = (sheet.say("net"), " ", symbol_of("net_torque"))
    if columns > _MOST_CYLINDER_COLUMNS:
        return [symbol_of("angle"), net]
    motors: list[object] = [sheet.say("cylinder_number", number=number) for number in range(1, columns + 1)]
    motors = motors if columns > 1 else [(sheet.say("motor"), " ", symbol_of("motor_torque"))]
    return [symbol_of("angle"), *motors, (sheet.say("load"), " ", symbol_of("load_torque")), net]


def interpolate(sheet: Sheet, name: str, stretch: Stretch, angle: str) -> str:
    return apply(sheet, "interpolation", name, angle=angle, **ends_of(sheet, stretch))


def ends_of(sheet: Sheet, stretch: Stretch) -> dict[str, Operand]:
    """A stretch as the letters of a law. A crossing of zero has no name for its torque."""
    names = (stretch.start, stretch.end, stretch.first, stretch.last)
    letters = ("start_angle", "end_angle", "start_torque", "end_torque")
    return {letter: unless_zero(sheet, name or 0) for letter, name in zip(letters, names, strict=True)}


def straight_torque(sheet: Sheet, stretch: Stretch, angle: str, name: str, index: str | int = "") -> str:
    """The name of the straight part's torque at an angle within this stretch. It is worked out only if it is new."""
    slack = 1e-9 * sheet.value(stretch.end)
    first, last = (sheet.value(torque) if torque else 0.0 for torque in (stretch.first, stretch.last))
    if abs(sheet.value(angle) - sheet.value(stretch.end)) <= slack:
        return stretch.last
    if abs(sheet.value(angle) - sheet.value(stretch.start)) <= slack or first == last:
        return stretch.first
    return interpolate(sheet, inner(sheet, name, "net_torque", index), stretch, angle)


def torque_at(sheet: Sheet, net: Net, angle: str, name: str, before: bool = False, text: Phrase | None = None) -> None:
    """Work out `name`, the net torque at an angle within the period."""
    stretch = net.stretches[net.signal.line.locate(sheet.value(angle), before)[0]] if net.stretches else None
    with sheet.step(text or sheet.say("torque_there", at=equality_of(angle)), brief=True):
        if stretch and not net.harmonics:
            if (known := straight_torque(sheet, stretch, angle, name)) != name:
                copy(sheet, name, sheet.value(known), [known, angle])
        else:
            straight = straight_torque(sheet, stretch, angle, f"{name}.straight", index=r"\ell") if stretch else 0
            terms = harmonic_terms(sheet, net.harmonics)
            apply(sheet, "harmonic_torque", name, net.notes, start_torque=straight, angle=angle, **terms)
