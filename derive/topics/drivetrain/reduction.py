"""Reducing torques and inertias to the reference shaft, and carrying results back."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass

from derive.formulas.tree import ONE, ZERO, Node, product
from derive.planner.facts import Formula, Step
from derive.text.phrases import Phrase
from derive.topics.drivetrain.rows import NOTHING
from derive.topics.drivetrain.train import Drum, Element, Machine, Shaft, SpeedCurve, Stage, Terms
from derive.topics.drivetrain.work import OWN_LAWS, RPM, SHAFT_TABLE, TORQUE_TABLE, Tag, Work, key_of

# The stages through which power flows from `to` to `from`.
Reversed = frozenset[Stage]
NOMINAL: Reversed = frozenset()
# The keys of the steps that open a solution, in order.


@dataclass(frozen=True)
class Row:
    """A row of the table of shafts or of torques. The flywheel has no `element`; `against` are its reversed stages."""

    table: str
    element: Element | None
    shaft: Shaft
    against: Reversed = NOMINAL
    stretch: int = 0

    @property
    def key(self) -> str:
        mark = self.element.mark if self.element else "f"
        return "/".join([mark, str(self.stretch), *sorted(stage.mark for stage in self.against)])

    @property
    def star(self) -> str:
        return "*" * bool(self.against)


def _row(work: Work, table: str, element: Element | None, shaft: Shaft, against: Reversed, stretch: int = 0) -> Row:
    on_the_way = against and against.intersection(stage for stage, _ in work.train.crossings(shaft))
    return Row(table, element, shaft, on_the_way, stretch)


def _table(work: Work, key: str) -> Step:
    """Its words and rows are filled in at the end, when it is known which results are shown."""
    return work.step(key, work.say("nothing"))


def ratio(work: Work, stage: Stage) -> Node:
    if not stage.teeth:
        assert stage.ratio
        return stage.ratio
    step = work.step(f"{OWN_LAWS}/teeth", work.say("from_teeth"))
    driver, driven = stage.teeth
    return work.find(
        Tag(stage.mark, stage.mark, stage.of), "tooth_ratio", step=step, driver_teeth=driver, driven_teeth=driven
    )


def factor(work: Work, shaft: Shaft) -> Node:
    """The shaft's speed over the reference's."""

    def found() -> Node:
        crossings = work.train.crossings(shaft)
        # The ratio of a single stage serves as it was typed, so that 1/18 stays a fraction.
        if len(crossings) == 1 and crossings[0][1] and (typed := crossings[0][0].ratio) and typed.name in work.typed:
            work.sheet.attach(work.note(SHAFT_TABLE, NOTHING, step=_table(work, SHAFT_TABLE)), typed.names)
            return typed
        return work.find(
            Tag(shaft.mark, shaft.mark, shaft.of),
            "speed_factor",
            step=_table(work, SHAFT_TABLE),
            keep=True,
            ratios_with=product(ratio(work, stage) for stage, onward in crossings if onward),
            ratios_against=product(ratio(work, stage) for stage, onward in crossings if not onward),
        )

    return work.once(("factor", shaft), found)


def weight(work: Work, shaft: Shaft, against: Reversed = NOMINAL) -> Node:
    row = _row(work, SHAFT_TABLE, shaft, shaft, against)

    def found() -> Node:
        lossy = [(stage, onward) for stage, onward in work.train.crossings(shaft) if stage.efficiency != ONE]
        if len(lossy) > 1 and work.sheet.slipped("one_efficiency"):
            lossy = lossy[:1]
        work.cells[row, "loss_weight"] = result = work.find(
            Tag(row.key, shaft.mark + row.star, shaft.of),
            "loss_weight",
            step=_table(work, SHAFT_TABLE),
            keep=True,
            efficiencies_with=product(stage.efficiency for stage, onward in lossy if onward != (stage in against)),
            efficiencies_against=product(stage.efficiency for stage, onward in lossy if onward == (stage in against)),
        )
        return result

    return work.once(("weight", row), found)


def factors(work: Work, shaft: Shaft, against: Reversed = NOMINAL) -> dict[str, Node]:
    """The two bindings that every law of the reduction takes."""
    return {"speed_factor": factor(work, shaft), "loss_weight": weight(work, shaft, against)}


# Inertias


def _drum_step(work: Work, machine: Machine, what: str) -> Step:
    return work.step(f"{OWN_LAWS}/{machine.mark}/{what}", work.say(f"drum_{what}", machine=machine.the))


def drum_inertia(work: Work, machine: Machine, drum: Drum) -> Node:
    tag, step = Tag(machine.mark, machine.mark, machine.of), _drum_step(work, machine, "inertia")
    mass = drum.mass or work.find(tag, "body_weight", step=step, weight=drum.weight or ZERO, gravity="gravity")
    return work.find(tag, "drum_inertia", step=step, mass=mass, radius=drum.radius)


def rotors(work: Work, shafts: Collection[Shaft], bare: bool = False) -> list[tuple[Element | None, Shaft, Node]]:
    """All that has inertia on these shafts; if `bare`, without the flywheel."""
    train = work.train
    found: list[tuple[Element | None, Shaft, Node]] = [(each, each, each.inertia) for each in train.shafts]
    found += [] if bare else [(None, train.flywheel_shaft, train.flywheel)]
    for machine in train.machines:
        if isinstance(machine.law, Drum) and machine.shaft in shafts:
            found.append((machine, machine.shaft, drum_inertia(work, machine, machine.law)))
    return [(element, shaft, own) for element, shaft, own in found if shaft in shafts and own != ZERO]


def inertia(
    work: Work, shafts: Collection[Shaft], against: Reversed = NOMINAL, like: str = "", bare: bool = False
) -> Node:
    """The inertia of these shafts, reduced to the reference."""
    reduced = []
    for element, shaft, own in rotors(work, shafts, bare):
        row = _row(work, SHAFT_TABLE, element, shaft, against)
        tag = Tag(row.key, (element.mark if element else "f") + row.star, element.of if element else None)
        step = _table(work, SHAFT_TABLE)
        reduced.append(work.find(tag, "reduced_inertia", factors(work, shaft, against), step=step, inertia=own))
        work.cells[row, "inertia"], work.cells[row, "reduced_inertia"] = own, reduced[-1]
    return work.find(Tag(key_of(*reduced), like=like), "inertia_sum", reduced_inertia=reduced)


def kinetic_inertia(work: Work, shafts: Collection[Shaft]) -> Node:
    found = rotors(work, shafts)
    speeds, own = [factor(work, shaft) for _, shaft, _ in found], [own for _, _, own in found]
    return work.find(Tag(key_of(*own)), "kinetic_inertia", speed_factor=speeds, inertia=own)


# Torques


def own_terms(work: Work, machine: Machine, stretch: int = 0) -> Terms:
    """The machine's law at its own shaft, on this stretch of its curve."""
    law, tag = machine.law, Tag(f"{machine.mark}/{stretch}", stretch_index(machine, stretch), machine.of)
    if isinstance(law, Terms):
        return law
    if isinstance(law, Drum):
        step = _drum_step(work, machine, "lift" if law.is_hoist else "drag" if law.incline == ZERO else "torque")
        load = law.weight or work.find(tag, "body_weight", step=step, mass=law.mass or ZERO, gravity="gravity")
        shape = {"weight": load, "radius": law.radius, "incline": law.incline}
        if law.is_hoist:
            return Terms(work.find(tag, "hoist_torque", shape, step=step, because=law.incline.names))
        name = "drag_torque" if law.incline == ZERO else "drum_torque"
        return Terms(work.find(tag, name, shape, step=step, friction_coefficient=law.friction))
    assert isinstance(law, SpeedCurve)
    (speed, torque), (next_speed, next_torque) = law.points[stretch : stretch + 2]
    if torque == next_torque:
        return Terms(torque)
    step = work.step(f"{OWN_LAWS}/{tag.key}", work.say("nothing"))
    point = {"point_speed": speed, "point_torque": torque}
    falls = work.number(next_torque) < work.number(torque)
    ends = {"next_speed": next_speed, "next_torque": next_torque}
    slope = work.find(tag, "line_fall" if falls else "line_slope", point, ends, step=step)
    if slope.op == "name" and work.number(slope) and work.sheet.slipped("slope_truncated"):
        work.sheet.values[slope.name] = _truncated(work.number(slope) * RPM.size) / RPM.size
    slope = -slope if falls else slope
    constant = work.find(tag, "line_intercept", point, step=step, slope=slope)
    own_speed = work.letter("shaft_speed", machine.shaft.mark)
    line = Formula((work.letter("torque", machine.mark), constant + slope * own_speed))
    where = (" ", stretch_words(work, machine, stretch)) if has_corners(machine) else ""
    step.text = work.say("line_law", of=machine.of, line=line, stretch=where)
    return Terms(constant, slope)


def _truncated(value: float) -> float:
    """Cut to two figures."""
    place = 10.0 ** (math.floor(math.log10(abs(value))) - 1)
    return math.trunc(value / place * (1 + 1e-9)) * place


def has_corners(machine: Machine) -> bool:
    return isinstance(machine.law, SpeedCurve) and len(machine.law.points) > 2


def stretch_index(machine: Machine, stretch: int) -> str:
    return f"{machine.mark},{stretch + 1}" if has_corners(machine) else machine.mark


def stretch_words(work: Work, machine: Machine, stretch: int) -> Phrase:
    """Such as "between 300 rpm and 1200 rpm"; nothing for a law without corners."""
    if not isinstance(machine.law, SpeedCurve) or not has_corners(machine):
        return work.say("nothing")
    low, high = (work.shown(speed) for speed, _ in machine.law.points[stretch : stretch + 2])
    key = "up_to" if not stretch else "upwards" if stretch == len(machine.law.points) - 2 else "between"
    return work.say(key, low=low, high=high)


def reduced_terms(work: Work, machine: Machine, stretch: int = 0, against: Reversed = NOMINAL) -> Terms:
    """The machine's law as the reference shaft feels it, in terms of the reference's speed."""
    row = _row(work, TORQUE_TABLE, machine, machine.shaft, against, stretch)

    def found() -> Terms:
        own, scales = own_terms(work, machine, stretch), factors(work, machine.shaft, against)
        parts = {"torque": own.constant, "slope": own.slope, "curvature": own.curvature, "power": own.power}
        terms = []
        for part, signed in parts.items():
            tree = -signed if signed.op == "negative" else signed
            like = "reduced_constant" if part == "torque" and not own.is_constant else ""
            tag = Tag(row.key, stretch_index(machine, stretch) + row.star, machine.of, like)
            step = _table(work, TORQUE_TABLE)
            work.cells[row, part] = work.find(tag, f"reduced_{part}", {part: tree}, scales, step=step)
            terms.append(work.cells[row, part] if tree is signed else -work.cells[row, part])
        return Terms(*terms)

    return work.once(row, found)


# Back to a shaft


def shaft_speed(work: Work, shaft: Shaft, speed: Node, like: str = "") -> Node:
    tag = Tag(f"{shaft.mark}/{key_of(speed)}", shaft.mark, shaft.of, like)
    return work.find(tag, "shaft_speed", speed=speed, speed_factor=factor(work, shaft))


def reference_speed(work: Work, shaft: Shaft, speed: Node, like: str = "") -> Node:
    tag = Tag(f"{shaft.mark}/{key_of(speed)}", like=like)
    step = work.say("to_reference", shaft=shaft.of, reference=work.train.reference.letter)
    return work.find(tag, "shaft_speed", step=step, shaft_speed=speed, speed_factor=factor(work, shaft))


def _carried_back(work: Work, shaft: Shaft, what: str, reduced: Node, against: Reversed) -> Node:
    tag = Tag(f"{shaft.mark}/{key_of(reduced)}", shaft.mark, like=f"seen_{what}")
    step = work.say(f"{what}_at_shaft", shaft=shaft.the)
    return work.find(tag, f"reduced_{what}", {f"reduced_{what}": reduced}, factors(work, shaft, against), step=step)


def inertia_at(work: Work, shaft: Shaft, reduced: Node) -> Node:
    return _carried_back(work, shaft, "inertia", reduced, NOMINAL)


def torque_at(work: Work, shaft: Shaft, reduced: Node, against: Reversed = NOMINAL) -> Node:
    return _carried_back(work, shaft, "torque", reduced, against)
