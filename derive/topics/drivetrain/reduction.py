"""Reducing torques and inertias to the reference shaft, and carrying results back."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass

from derive.formulas.tree import ONE, ZERO, Node, product
from derive.operators.worksheet import Subject
from derive.planner.sheet import Formula, Step
from derive.quantities.units import unit
from derive.text.phrases import Phrase
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.train import Axle, Drum, Element, HeldSpeed, Machine, SpeedCurve, Stage, TorqueTerms

RPM = unit("rpm")
# The stages through which power flows from `to` to `from`.
Reversed = frozenset[Stage]
NOMINAL: Reversed = frozenset()
# The steps that open a solution, in order.
EQUATION, OWN_LAWS, SHAFT_TABLE, TORQUE_TABLE = 1, 2, 3, 4


@dataclass(frozen=True)
class ReductionCell:
    """An entry of the table of shafts or of torques. `against` are the reversed stages on the way to its shaft."""

    column: str
    element: Element
    shaft: Axle
    against: Reversed = NOMINAL
    stretch: int = 0


def table(work: Drive, which: int) -> Step:
    """Its words and rows are filled in at the end, when it is known which results are shown."""
    return work.step(which, opening=which)


def _on_the_way(work: Drive, shaft: Axle, against: Reversed) -> Reversed:
    return against and against.intersection(stage for stage, _ in work.train.crossings(shaft))


def _own_step(work: Drive, key: str, owner: Element | None = None) -> Step:
    return work.step((key, owner), work.say(key, machine=owner.the if owner else ""), OWN_LAWS)


def ratio(work: Drive, stage: Stage) -> Node:
    if not stage.teeth:
        return stage.ratio or ONE
    (driver, driven), step = stage.teeth, _own_step(work, "from_teeth")
    return work.find("tooth_ratio", about=stage, step=step, driver_teeth=driver, driven_teeth=driven)


def factor(work: Drive, shaft: Axle) -> Node:
    """The shaft's speed over the reference's."""

    def found() -> Node:
        crossings, step = work.train.crossings(shaft), table(work, SHAFT_TABLE)
        # The ratio of a single stage serves as it was typed, so that 1/18 stays a fraction.
        typed = crossings[0][0].ratio if len(crossings) == 1 and crossings[0][1] else None
        if typed and work.sheet.is_given(typed.name):
            with work.sheet.within(step):
                work.sheet.note(None, shown_with=typed.names)
            return typed
        if crossings and crossings[0][1] and _is_reduced_alone(work, shaft):
            return ratio(work, crossings[0][0])
        along, back = (product(ratio(work, x) for x, onward in crossings if onward == way) for way in (True, False))
        return work.find("speed_factor", about=shaft, step=step, keep=True, ratios_with=along, ratios_against=back)

    return work.once(ReductionCell("speed_factor", shaft, shaft), found)


def _is_reduced_alone(work: Drive, shaft: Axle) -> bool:
    """Then there is no table of factors, and the stage's own data go straight into the lines that use them."""
    train = work.train
    others = [x for x in train.shafts if x is not train.reference and (train.crossings(x) or not x.is_light)]
    has_two_rows = bool(train.drums) and not all(each.is_light for each in train.shafts)
    # A curve uses the loss factor at each of its corners, so there it is worth a letter.
    needs_letters = has_two_rows or train.follows_power or bool(train.mean_speed)
    return others == [shaft] and len(train.stages) == 1 and not needs_letters


def weight(work: Drive, shaft: Axle, against: Reversed = NOMINAL) -> Node:
    against = _on_the_way(work, shaft, against)

    def found() -> Node:
        lossy = [(stage, onward) for stage, onward in work.train.crossings(shaft) if stage.efficiency != ONE]
        if len(lossy) > 1 and work.sheet.slipped("one_efficiency"):
            lossy = lossy[:1]
        known = {
            f"efficiencies_{key}": product(x.efficiency for x, onward in lossy if (onward != (x in against)) == way)
            for key, way in (("with", True), ("against", False))
        }
        if _is_reduced_alone(work, shaft):
            return work.expression("loss_weight", known, slips=True)
        about = Subject(shaft.mark + "*" * bool(against), shaft.of)
        return work.find("loss_weight", known, about=about, step=table(work, SHAFT_TABLE), keep=True)

    return work.once(ReductionCell("loss_weight", shaft, shaft, against), found)


def factors(work: Drive, shaft: Axle, against: Reversed = NOMINAL) -> dict[str, Node]:
    """The two bindings that every law of the reduction takes."""
    return {"speed_factor": factor(work, shaft), "loss_weight": weight(work, shaft, against)}


# Inertias


def own_inertia(work: Drive, shaft: Axle) -> Node:
    if not shaft.rotor:
        return shaft.inertia
    (mass, radius), step = shaft.rotor, _own_step(work, "from_gyration")
    return work.find("gyration", about=shaft, step=step, mass=mass, radius_of_gyration=radius)


def _mass(work: Drive, machine: Machine, step: Step) -> Node:
    body = machine.drum.body
    if not machine.drum.by_weight:
        return body
    return work.once(
        (machine, "mass"), lambda: work.find("weight", about=machine, step=step, weight=body, gravity="gravity")
    )


def _drum_inertia(work: Drive, machine: Machine) -> Node:
    step = _own_step(work, "drum_inertia", machine)
    mass = _mass(work, machine, step)
    return work.find("drum_inertia", about=machine, step=step, mass=mass, radius=machine.drum.radius)


def rotors(work: Drive, shafts: Collection[Axle], bare: bool = False) -> list[tuple[Element, Axle, Node]]:
    """All that has inertia on these shafts; if `bare`, without the flywheel."""
    train, wheel = work.train, work.train.flywheel
    found: list[tuple[Element, Axle, Node]] = [(x, x, own_inertia(work, x)) for x in train.shafts if x in shafts]
    found += [(wheel, wheel.shaft, wheel.inertia)] if wheel.shaft in shafts and not bare else []
    found += [(each, each.shaft, _drum_inertia(work, each)) for each in train.drums if each.shaft in shafts]
    return [each for each in found if each[2] != ZERO]


def _reduced(work: Drive, cell: ReductionCell, own: Node, index: str, like: str = "") -> Node:
    """One entry of a table, by the law that its column names."""
    about = Subject(index + "*" * bool(cell.against), cell.element.of)
    step = table(work, SHAFT_TABLE if cell.column == "inertia" else TORQUE_TABLE)
    known = {cell.column: own, **factors(work, cell.shaft, cell.against)}
    return work.once(cell, lambda: work.find(f"reduced_{cell.column}", known, about=about, like=like, step=step))


def inertia(
    work: Drive, shafts: Collection[Axle], against: Reversed = NOMINAL, like: str = "", bare: bool = False
) -> Node:
    """The inertia of these shafts, reduced to the reference."""

    def found() -> Node:
        parts = rotors(work, shafts, bare)
        cells = [(ReductionCell("inertia", each, at, _on_the_way(work, at, against)), own) for each, at, own in parts]
        return work.total("inertia_sum", [_reduced(work, cell, own, cell.element.mark) for cell, own in cells], like)

    return work.once((frozenset(shafts), against, like, bare), found)


# Torques


def own_terms(work: Drive, machine: Machine, stretch: int = 0) -> TorqueTerms:
    """The machine's law at its own shaft, on this stretch of its curve. `~stretch` is its mirror image, backwards."""
    law = machine.law
    if isinstance(law, Drum):
        return work.once((machine, stretch), lambda: _drum_terms(work, machine, stretch < 0))
    if stretch < 0:
        return _mirrored(own_terms(work, machine, ~stretch))
    if isinstance(law, SpeedCurve):
        return work.once((machine, stretch), lambda: _line_terms(work, machine, law, stretch))
    return law if isinstance(law, TorqueTerms) else TorqueTerms()


def _mirrored(terms: TorqueTerms) -> TorqueTerms:
    return TorqueTerms(-terms.constant, terms.slope, -terms.curvature)


def _resistance(work: Drive, machine: Machine) -> TorqueTerms:
    if not machine.drum.by_mass:
        return machine.drum.resistance
    step = _own_step(work, "from_specific", machine)
    known = {"specific_resistance": machine.drum.resistance.constant, "mass": _mass(work, machine, step)}
    return TorqueTerms(work.find("specific_resistance", known, about=machine, step=step))


def _drum_terms(work: Drive, machine: Machine, backwards: bool) -> TorqueTerms:
    drum, about = machine.drum, Subject(machine.mark + ",-", machine.of) if backwards else machine
    force = work.once((machine, "resistance"), lambda: _resistance(work, machine))
    force = _mirrored(force) if backwards else force
    kind = "hoist" if drum.is_hoist else "drag" if drum.incline == ZERO else "drum"
    torque, known = ZERO, {"radius": drum.radius, "incline": drum.incline, "weight": drum.body}
    if (drum.incline, drum.friction) != (ZERO, ZERO):
        purpose = "to_climb" if kind == "drum" and drum.friction == ZERO else f"to_{kind}"
        step = _own_step(work, "to_run_back" if backwards and purpose in ("to_drum", "to_drag") else purpose, machine)
        if not drum.by_weight:
            known["weight"] = work.find("weight", about=machine, step=step, mass=drum.body, gravity="gravity")
        if drum.by_rise and not drum.is_hoist:
            own_step = _own_step(work, "from_rise")
            known["incline"] = work.find("slope_angle", about=machine, step=own_step, rise=drum.incline)
        known["friction_coefficient"] = -drum.friction if backwards else drum.friction
        about_weight = machine if drum.is_hoist else about
        torque = work.find(f"{kind}_torque", known, about=about_weight, step=step, because=drum.incline.names)
    step = _own_step(work, "to_overcome", machine)
    known |= zip(("constant_resistance", "linear_resistance", "quadratic_resistance"), force[:3], strict=True)
    laws = [f"resistance_{part}" for part in TorqueTerms._fields[:3]]
    return TorqueTerms(*(work.find(law, known, about=about, step=step, torque=torque) for law in laws))


def _line_terms(work: Drive, machine: Machine, law: SpeedCurve, stretch: int) -> TorqueTerms:
    (speed, torque), (next_speed, next_torque) = law.points[stretch : stretch + 2]
    if torque == next_torque:
        return TorqueTerms(torque)
    about, step = Subject(_index(machine, stretch), machine.of), work.step((machine, stretch), opening=OWN_LAWS)
    points = {"point_speed": speed, "point_torque": torque, "next_speed": next_speed, "next_torque": next_torque}
    falls = work.number(next_torque) < work.number(torque)
    slope = work.find("line_fall" if falls else "line_slope", points, about=about, step=step)
    if slope.op == "name" and work.number(slope):
        work.sheet.slip_value("slope_truncated", slope.name, _truncated)
    slope = -slope if falls else slope
    terms = TorqueTerms(work.find("line_intercept", points, about=about, step=step, slope=slope), slope)
    formula = at_speed(work, terms, work.letter("shaft_speed", machine.shaft.mark))
    where = (" ", stretch_words(work, machine, stretch)) if machine.corners else ""
    line = Formula((work.letter("torque", machine.mark), formula))
    step.text = work.say("line_law", of=machine.of, line=line, stretch=where)
    return terms


def _truncated(slope: float) -> float:
    """Cut to two figures, per rpm."""
    place = 10.0 ** (math.floor(math.log10(abs(slope * RPM.size))) - 1) / RPM.size
    return math.trunc(slope / place * (1 + 1e-9)) * place


def _index(machine: Machine, stretch: int) -> str:
    index = f"{machine.mark},{max(stretch, ~stretch) + 1}" if machine.corners else machine.mark
    return index + ",-" * (stretch < 0)


def stretch_words(work: Drive, machine: Machine, stretch: int) -> Phrase:
    """Such as "between 300 rpm and 1200 rpm", for a curve with corners."""
    stretch = max(stretch, ~stretch)
    low, high = (work.shown(speed) for speed, _ in machine.corners[stretch : stretch + 2])
    key = "up_to" if not stretch else "upwards" if stretch == len(machine.corners) - 2 else "between"
    return work.say(key, low=low, high=high)


def at_speed(work: Drive, terms: TorqueTerms, speed: Node) -> Node:
    """A torque law as a formula."""
    torque = work.expression("torque_law", terms._asdict(), shaft_speed=speed)
    if terms.power != ZERO:
        torque += work.expression("power", power=terms.power, speed=speed)
    if terms.radical != ZERO:
        torque += work.expression("radical_law", radical=terms.radical, shaft_speed=speed)
    return torque


def reduced_terms(work: Drive, machine: Machine, stretch: int = 0, against: Reversed = NOMINAL) -> TorqueTerms:
    """The machine's law as the reference shaft feels it, in terms of the reference's speed."""
    against = _on_the_way(work, machine.shaft, against)

    def found() -> TorqueTerms:
        own, terms = own_terms(work, machine, stretch), []
        for column, signed in zip(("torque", *own._fields[1:]), own, strict=True):
            size = -signed if signed.op == "negative" else signed
            like = "reduced_constant" if column == "torque" and not own.is_constant else ""
            cell = ReductionCell(column, machine, machine.shaft, against, stretch)
            reduced = _reduced(work, cell, size, _index(machine, stretch), like) if size != ZERO else ZERO
            terms.append(reduced if size is signed else -reduced)
        return TorqueTerms(*terms)

    return work.once((machine, stretch, against), found)


# Back to a shaft


def shaft_speed(work: Drive, shaft: Axle, speed: Node) -> Node:
    known = {"speed": speed, "speed_factor": factor(work, shaft)}
    return work.once((shaft, speed), lambda: work.find("shaft_speed", known, about=shaft))


def velocity(work: Drive, machine: Machine, speed: Node) -> Node:
    own = shaft_speed(work, machine.shaft, speed)
    return work.find("rope_speed", about=machine, shaft_speed=own, radius=machine.drum.radius)


def reference_speed(work: Drive, owner: Axle | Machine, speed: Node, like: str = "", exactly: bool = False) -> Node:
    """From a shaft's speed, or a drum's velocity. If it is held `exactly`, that speed is not worked out again."""
    shaft = owner.shaft
    if isinstance(owner, Machine):
        speed = work.find("rope_speed", about=shaft, velocity=speed, radius=owner.drum.radius)
    step = work.say("to_reference", shaft=shaft.of, reference=work.train.reference.letter)
    reference = work.find("shaft_speed", like=like, step=step, shaft_speed=speed, speed_factor=factor(work, shaft))
    if exactly:
        work.once((shaft, reference), lambda: speed)
    return reference


def referred(work: Drive, shaft: Axle, what: str, reduced: Node, against: Reversed = NOMINAL) -> Node:
    """A reduced `torque` or `inertia`, as another shaft feels it."""
    known = {f"reduced_{what}": reduced, **factors(work, shaft, against)}
    step = work.say(f"{what}_at_shaft", shaft=shaft.the)
    return work.find(f"reduced_{what}", known, about=Subject(shaft.mark), like=f"seen_{what}", step=step)


def held_speed(work: Drive, motor: Machine) -> Node:
    """At the reference shaft."""
    assert isinstance(motor.law, HeldSpeed)
    return reference_speed(work, motor.shaft, motor.law.speed, exactly=True)
