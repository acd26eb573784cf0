"""The description of a train: a tree of shafts, the machines on them, and the phases that it goes through.

Every number is a formula tree over the sheet's facts. What is absent is `ZERO` or `ONE`, and so drops out of the laws.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeVar

from derive.formulas.tree import ZERO, Node
from derive.operators.worksheet import Subject
from derive.text.phrases import Phrase

T = TypeVar("T")
Corners = tuple[tuple[Node, Node], ...]
MachineKind = Literal["motor", "load", "brake", "drum"]
# The two sides of a clutch or fluid unit. A train without one is all driving side.
SIDES = DRIVING, DRIVEN = 0, 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Element(Subject):
    """`the` and `of` name it in a sentence: "the fan", "of the fan"."""

    name: str
    the: Phrase


@dataclass(frozen=True, eq=False, kw_only=True)
class Axle(Element):
    """A shaft. Its inertia may be given as a `rotor`, by a mass and a radius of gyration."""

    letter: str
    aside: Phrase
    inertia: Node
    rotor: tuple[Node, Node] | None
    initial_speed: Node | None

    @property
    def shaft(self) -> Axle:
        return self

    @property
    def is_light(self) -> bool:
        return self.inertia == ZERO and not self.rotor


@dataclass(frozen=True, eq=False, kw_only=True)
class Flywheel(Element):
    shaft: Axle
    inertia: Node


@dataclass(frozen=True, eq=False, kw_only=True)
class Joint(Element):
    source: Axle
    target: Axle

    @property
    def ends(self) -> tuple[Axle, Axle]:
        return self.source, self.target


@dataclass(frozen=True, eq=False, kw_only=True)
class Stage(Joint):
    """With `teeth`, `ratio` is left to be worked out."""

    ratio: Node | None
    teeth: tuple[Node, Node] | None
    efficiency: Node
    is_belt: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Clutch(Joint):
    """With neither a capacity nor options it never slips."""

    capacity: Node | None
    options: tuple[Node, ...]
    service_factor: Node


@dataclass(frozen=True, eq=False, kw_only=True)
class FluidUnit(Joint):
    """A converter's tables are against the speed ratio. A coupling's is against slip, and it has no `torque_ratio`."""

    test_speed: Node
    torque: Corners
    torque_ratio: Corners = ()


class TorqueTerms(NamedTuple):
    """The coefficients of 1, ω, ω², 1/ω and √ω in a torque."""

    constant: Node = ZERO
    slope: Node = ZERO
    curvature: Node = ZERO
    power: Node = ZERO
    radical: Node = ZERO

    @property
    def is_constant(self) -> bool:
        return all(term == ZERO for term in self[1:])


class SpeedCurve(NamedTuple):
    points: Corners


class AngleCurve(NamedTuple):
    """Its ordinates are powers, or else torques once multiplied by `scale`."""

    points: Corners
    is_power: bool
    scale: Node


class HeldSpeed(NamedTuple):
    """The motor gives whatever torque keeps its shaft at this speed."""

    speed: Node


class Drum(NamedTuple):
    """`body` is a mass, or else a weight. `incline` is an angle, or else a rise. `resistance` is a force, in terms of
    the velocity, or else a force for each unit of the mass."""

    radius: Node
    body: Node
    by_weight: bool
    friction: Node
    incline: Node
    by_rise: bool
    is_hoist: bool
    resistance: TorqueTerms
    by_mass: bool
    initial_velocity: Node | None


TorqueLaw = TorqueTerms | SpeedCurve | AngleCurve | HeldSpeed | Drum


@dataclass(frozen=True, eq=False, kw_only=True)
class Machine(Element):
    kind: MachineKind
    shaft: Axle
    law: TorqueLaw

    @property
    def drives(self) -> bool:
        return self.kind == "motor"

    @property
    def drum(self) -> Drum:
        assert isinstance(self.law, Drum)
        return self.law

    @property
    def corners(self) -> Corners:
        """The points of a curve against speed that is more than one straight line."""
        return self.law.points if isinstance(self.law, SpeedCurve) and len(self.law.points) > 2 else ()

    @property
    def power(self) -> Node:
        """If it is given by a constant one."""
        return self.law.power if isinstance(self.law, TorqueTerms) else ZERO

    @property
    def opposes_motion(self) -> bool:
        """Whether its torque, or a part of it, changes sides when the shaft turns backwards."""
        is_rough = isinstance(self.law, Drum) and (self.law.friction, self.law.resistance) != (ZERO, TorqueTerms())
        return is_rough or self.kind == "brake"


@dataclass(frozen=True)
class ShaftGroup:
    """Shafts that turn as one, and the machines that are on.

    It is one `side` of the coupling, or else None. `push` is the coupling's torque on it, with its sign.
    """

    shafts: tuple[Axle, ...]
    machines: tuple[Machine, ...]
    side: int | None = None
    push: Node = ZERO

    @property
    def holder(self) -> Machine | None:
        return next((machine for machine in self.machines if isinstance(machine.law, HeldSpeed)), None)


@dataclass(frozen=True, eq=False, kw_only=True)
class Phase(Element):
    """`until` is `steady`, `stop`, `lock_up` or the key that gave `limit`. For `steady`, `limit` is the tolerance.

    An end that is a velocity is that of the `drum`.
    """

    number: int
    switched_on: tuple[Element, ...]
    switched_off: tuple[Element, ...]
    group: ShaftGroup
    is_engaged: bool
    watch: Axle
    drum: Machine | None
    until: str
    limit: Node


@dataclass(frozen=True, eq=False)
class Train:
    """`reference` is the shaft to which all is reduced: the input of the coupling, if there is one. It may follow
    what is asked, so a name that leaves its shaft out means the `main_shaft`, which does not.

    A cycle has a `mean_speed` and perhaps a limit on its `irregularity`. An acceleration is taken at `passing_speed`.
    """

    shafts: tuple[Axle, ...]
    stages: tuple[Stage, ...]
    machines: tuple[Machine, ...]
    coupling: Clutch | FluidUnit | None
    reference: Axle
    main_shaft: Axle
    flywheel: Flywheel
    follows_power: bool
    is_reversible: bool
    phases: tuple[Phase, ...] = ()
    mean_speed: tuple[Axle, Node] | None = None
    irregularity: Node | None = None
    passing_speed: tuple[Axle | Machine, Node] | None = None

    @property
    def clutch(self) -> Clutch | None:
        return self.coupling if isinstance(self.coupling, Clutch) else None

    @property
    def can_slip(self) -> bool:
        return bool(self.clutch and (self.clutch.capacity or self.clutch.options))

    @property
    def fluid_unit(self) -> FluidUnit | None:
        return self.coupling if isinstance(self.coupling, FluidUnit) else None

    @property
    def drums(self) -> list[Machine]:
        return [machine for machine in self.machines if machine.kind == "drum"]

    @property
    def initial_speeds(self) -> dict[Axle | Machine, Node]:
        """Those that are typed or sought: of shafts, and the velocities of drums."""
        speeds: dict[Axle | Machine, Node | None] = {shaft: shaft.initial_speed for shaft in self.shafts}
        speeds |= {machine: machine.drum.initial_velocity for machine in self.drums}
        return {owner: speed for owner, speed in speeds.items() if speed}

    @property
    def whole(self) -> ShaftGroup:
        return ShaftGroup(self.shafts, self.machines)

    def joints(self, shafts: Collection[Axle]) -> list[Joint]:
        """Those that have both ends among these shafts."""
        return [joint for joint in (*self.stages, self.coupling) if joint and all(end in shafts for end in joint.ends)]

    @cached_property
    def routes(self) -> dict[Axle, tuple[tuple[Joint, bool], ...]]:
        """The joints from the reference to each shaft, each with whether it is crossed from `from` to `to`."""
        routes: dict[Axle, tuple[tuple[Joint, bool], ...]] = {self.reference: ()}
        for near, joint, far in branches(self.reference, self.joints(self.shafts)):
            routes[far] = (*routes[near], (joint, joint.source is near))
        return routes

    def crossings(self, shaft: Axle) -> list[tuple[Stage, bool]]:
        return [(joint, onward) for joint, onward in self.routes[shaft] if isinstance(joint, Stage)]

    def side(self, shaft: Axle) -> int:
        route = self.routes[shaft]
        return DRIVEN if route and route[0][0] is self.coupling else DRIVING

    def hub(self, shaft: Axle) -> Axle:
        """The shaft to which this one is reduced: beyond a coupling that is its output, which has its own speed."""
        return self.coupling.target if self.coupling and self.side(shaft) == DRIVEN else self.reference

    def is_light(self, group: ShaftGroup) -> bool:
        """Whether nothing keeps its speed from changing at once."""
        has_wheel = self.flywheel.shaft in group.shafts and self.flywheel.inertia != ZERO
        has_drum = any(drum.shaft in group.shafts for drum in self.drums)
        return all(shaft.is_light for shaft in group.shafts) and not (has_wheel or has_drum or group.holder)

    def sides(self, group: ShaftGroup) -> list[int]:
        return sorted({self.side(shaft) for shaft in group.shafts})

    def part(self, group: ShaftGroup, side: int, push: Node = ZERO) -> ShaftGroup:
        shafts = tuple(shaft for shaft in group.shafts if self.side(shaft) == side)
        return ShaftGroup(shafts, tuple(machine for machine in group.machines if machine.shaft in shafts), side, push)


def by_role(pairs: Iterable[tuple[Machine, T]]) -> tuple[list[T], list[T]]:
    """What belongs to the machines that drive, and what to those that resist."""
    pairs = list(pairs)
    return [x for machine, x in pairs if machine.drives], [x for machine, x in pairs if not machine.drives]


def branches(root: Axle, joints: Collection[Joint]) -> Iterator[tuple[Axle, Joint, Axle]]:
    """Walk outwards from a shaft: each joint with its nearer and its farther shaft, parents before children."""
    reached = [root]
    for near in reached:
        for joint in joints:
            far = joint.target if joint.source is near else joint.source if joint.target is near else None
            if far and far not in reached:
                reached.append(far)
                yield near, joint, far


def joined_to(root: Axle, joints: Collection[Joint]) -> set[Axle]:
    return {root, *(far for _, _, far in branches(root, joints))}
