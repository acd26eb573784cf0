"""The description of a train: a tree of shafts, and the machines on them.

Every number is a formula tree over the sheet's facts. What is absent is `ZERO` or `ONE`, and so drops out of the laws.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from derive.formulas.tree import ZERO, Node
from derive.text.phrases import Phrase

Point = tuple[Node, Node]
MachineKind = Literal["motor", "load", "brake", "drum"]
# The two sides of a clutch or fluid unit. A train without one is all driving side.
DRIVING, DRIVEN = 0, 1


@dataclass(frozen=True, eq=False)
class Element:
    """`mark` is its subscript. `the` and `of` name it in a sentence: "the fan", "of the fan"."""

    name: str
    mark: str
    the: Phrase
    of: Phrase


@dataclass(frozen=True, eq=False)
class Shaft(Element):
    letter: str
    aside: Phrase
    inertia: Node
    initial_speed: Node | None


@dataclass(frozen=True, eq=False)
class Link(Element):
    source: Shaft
    target: Shaft


@dataclass(frozen=True, eq=False)
class Stage(Link):
    """With `teeth`, `ratio` is left to be worked out."""

    ratio: Node | None
    teeth: tuple[Node, Node] | None
    efficiency: Node


@dataclass(frozen=True, eq=False)
class Clutch(Link):
    """With neither a capacity nor options it never slips."""

    capacity: Node | None
    options: tuple[Node, ...]
    service_factor: Node

    @property
    def can_slip(self) -> bool:
        return self.capacity is not None or bool(self.options)


@dataclass(frozen=True, eq=False)
class FluidUnit(Link):
    """A converter's tables are against the speed ratio. A coupling's is against slip, and it has no `torque_ratio`."""

    test_speed: Node
    torque: tuple[Point, ...]
    torque_ratio: tuple[Point, ...]


@dataclass(frozen=True)
class Terms:
    """A torque `constant + slope·ω + curvature·ω² + power/ω`."""

    constant: Node = ZERO
    slope: Node = ZERO
    curvature: Node = ZERO
    power: Node = ZERO

    @property
    def is_constant(self) -> bool:
        return self.slope == self.curvature == self.power == ZERO


@dataclass(frozen=True)
class SpeedCurve:
    points: tuple[Point, ...]


@dataclass(frozen=True)
class AngleCurve:
    """Its ordinates are powers, or else torques once multiplied by `scale`."""

    points: tuple[Point, ...]
    is_power: bool
    scale: Node


@dataclass(frozen=True)
class Drum:
    """Just one of `mass` and `weight` is set."""

    radius: Node
    mass: Node | None
    weight: Node | None
    friction: Node
    incline: Node
    is_hoist: bool


TorqueLaw = Terms | SpeedCurve | AngleCurve | Drum


@dataclass(frozen=True, eq=False)
class Machine(Element):
    kind: MachineKind
    shaft: Shaft
    law: TorqueLaw

    @property
    def drives(self) -> bool:
        return self.kind == "motor"


@dataclass(frozen=True, eq=False)
class Train:
    """`reference` is the shaft to which all is reduced: the input of the coupling, if there is one."""

    shafts: tuple[Shaft, ...]
    stages: tuple[Stage, ...]
    machines: tuple[Machine, ...]
    coupling: Clutch | FluidUnit | None
    reference: Shaft
    flywheel_shaft: Shaft
    flywheel: Node
    follows_power: bool

    @property
    def clutch(self) -> Clutch | None:
        return self.coupling if isinstance(self.coupling, Clutch) else None

    @property
    def fluid_unit(self) -> FluidUnit | None:
        return self.coupling if isinstance(self.coupling, FluidUnit) else None

    @property
    def links(self) -> tuple[Link, ...]:
        return (*self.stages, *([self.coupling] if self.coupling else []))

    @cached_property
    def routes(self) -> dict[Shaft, tuple[tuple[Link, bool], ...]]:
        """The links from the reference to each shaft, each with whether it is crossed from `from` to `to`."""
        routes: dict[Shaft, tuple[tuple[Link, bool], ...]] = {self.reference: ()}
        for near, link, far in branches(self.reference, self.links):
            routes[far] = (*routes[near], (link, link.source is near))
        return routes

    def crossings(self, shaft: Shaft) -> list[tuple[Stage, bool]]:
        return [(link, onward) for link, onward in self.routes[shaft] if isinstance(link, Stage)]

    def side(self, shaft: Shaft) -> int:
        route = self.routes[shaft]
        return DRIVEN if route and route[0][0] is self.coupling else DRIVING


def branches(root: Shaft, links: Collection[Link]) -> Iterator[tuple[Shaft, Link, Shaft]]:
    """Walk outwards from a shaft: each link with its nearer and its farther shaft, parents before children."""
    reached = [root]
    for near in reached:
        for link in links:
            far = link.target if link.source is near else link.source if link.target is near else None
            if far and far not in reached:
                reached.append(far)
                yield near, link, far


def joined_to(root: Shaft, links: Collection[Link]) -> set[Shaft]:
    return {root, *(far for _, _, far in branches(root, links))}
