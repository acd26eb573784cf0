"""What the data must satisfy: a balance of torques, or an answer that is given."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from derive.errors import Refusal
from derive.formulas.tree import Node, node
from derive.topics.drivetrain.work import Found, Work


@dataclass(frozen=True)
class Sides:
    """What must be equal. A difference is judged against the larger side, or `scale` if that is larger still."""

    left: Node
    right: Node
    scale: float = 0.0
    because: tuple[str, ...] = ()


@dataclass(frozen=True)
class Condition:
    """The given of this `name` must be met, or else the sides of a `law`, which `missed` refuses when they differ.

    One that is `optional` serves to fix an unknown, and is otherwise let be.
    """

    name: str
    sides: Callable[[Work], Sides]
    law: str = ""
    missed: Callable[[Work, Sides], Refusal] | None = None
    optional: bool = False

    def miss(self, work: Work) -> float:
        sides = self.sides(work)
        left, right = work.number(sides.left), work.number(sides.right)
        off = (right - left) / (max(abs(left), abs(right), sides.scale) or 1)
        return off if abs(off) > 1e-14 else 0.0


def meeting(name: str, find: Callable[[Work], Found], optional: bool = False) -> Condition:
    def sides(work: Work) -> Sides:
        found, sheet = find(work), work.sheet
        work.number(found.value)
        kind = sheet.quantities[name].unit.coherent
        earlier = {} if sheet.values[name] else sheet.ancestors(found.value.names)
        alike = (each for each, fact in earlier.items() if isinstance(fact.value, float))
        sizes = [abs(sheet.values[each]) for each in alike if sheet.quantities[each].unit.coherent == kind]
        return Sides(node(name), found.value, max(sizes, default=0.0), found.because)

    return Condition(name, sides, optional=optional)
