"""An equation with several roots: each is followed to the end, since the rest of the problem may allow only one."""

from __future__ import annotations

import cmath
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from derive.errors import Refusal
from derive.planner import refusals
from derive.planner.data import say
from derive.planner.instructions import PickedRoot
from derive.planner.state import SolverState

_MOST_ROOTS, _MOST_PICKS = 8, 2


@dataclass(frozen=True)
class SeveralRoots:
    """A quantity for which one step found these few values, and the refusal that names them."""

    name: str
    values: list[float]
    refusal: Refusal


def forks(state: SolverState) -> Iterator[SeveralRoots]:
    for name, refusal in state.failures.items():
        is_open = name in state.quantities and name not in state.facts
        if is_open and (values := refusals.values_named(state.quantities[name], refusal)):
            yield SeveralRoots(name, values, refusal)


def followed(
    state: SolverState, fork: SeveralRoots, work: Callable[[Mapping[str, PickedRoot]], SolverState]
) -> SolverState:
    """The outcome of `work` with the one root that it does not refuse, or with any if all give the same answers."""
    if fork.name in state.picked or len(state.picked) >= _MOST_PICKS or len(fork.values) > _MOST_ROOTS:
        raise fork.refusal
    solved: dict[float, SolverState] = {}
    ruled_out: dict[float, Refusal] = {}
    for value in fork.values:
        try:
            solved[value] = work(
                {**state.picked, fork.name: PickedRoot(value, say("only_root_that_fits"), fork.refusal)}
            )
        except Refusal as refusal:
            if refusal.kind not in ("inconsistent", "unphysical"):
                raise fork.refusal from None
            ruled_out[value] = refusal
    if not solved:
        raise refusals.no_root_fits(state, fork.name, ruled_out)
    first, *others = solved.values()
    if not others:
        return first
    answers = {name for each in solved.values() for name in each.asked}
    if all(is_same(first.values.get(name), other.values.get(name)) for other in others for name in answers):
        return work({**state.picked, fork.name: PickedRoot(max(solved), say("any_root_serves"), fork.refusal)})
    raise refusals.ambiguous(state, fork.name, list(solved), fork.refusal.mentions) if ruled_out else fork.refusal


def is_same(one: Any, other: Any) -> bool:
    if isinstance(one, (float, complex)) and isinstance(other, (float, complex)):
        return cmath.isclose(one, other, rel_tol=1e-9)
    return bool(one == other)
