"""Where something happens along a track, in plain numbers: two states meet, or a function of the state passes zero."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from derive.formulas.tree import Node
from derive.operators.phases.powers import PowerSum, is_same
from derive.operators.phases.tracks import Rule, Track, TrackArc
from derive.planner.search import bracketed


def meeting_time(ahead: Track[Any], behind: Track[Any]) -> float | None:
    """When the state that is the greater at first is caught up by the other."""

    def lead(seconds: float) -> float:
        one, other = ahead.state_in(seconds), behind.state_in(seconds)
        return (one - other) / max(abs(one), abs(other)) if one or other else 0.0

    horizon, before = min(ahead.horizon, behind.horizon), 0.0
    for seconds in sorted(time for time in (*ahead.samples(), *behind.samples()) if time < horizon):
        if seconds >= max(ahead.starts[-1], behind.starts[-1]) and not lead(seconds):
            return seconds
        if lead(seconds) < -1e-12:
            # States that start together part at first, however briefly.
            halves = (seconds / 2**power for power in range(1, 40))
            before = before or next((time for time in halves if lead(time) > 0), 0.0)
            return bracketed(lead, before, seconds) if before else None
        before = seconds if lead(seconds) > 0 else before
    return None


def first_excess(
    track: Track[Rule], guards: Callable[[Rule], Sequence[PowerSum]]
) -> tuple[TrackArc[Rule], float | None, int] | None:
    """Where one of some functions of the state first turns positive: the arc, the state, and that function's place.

    The state is None if the function jumps there as the arc begins.
    """
    for arc in track.arcs:
        (first, last), way, crossings = arc.span, 1 if arc.is_rising else -1, []
        for place, guard in enumerate(guards(arc.rule)):
            if arc is not track.arcs[0] and guard(first) > 0 and not any(is_same(first, x) for x in guard.roots()):
                return arc, None, place
            for root in guard.roots():
                is_ahead = (way * (root - first) > 0 or is_same(root, first)) and way * (last - root) > 0
                if is_ahead and not is_same(root, last) and way * guard.gradient(root) > 0:
                    crossings.append((way * root, root, place))
        if crossings:
            return arc, *min(crossings)[1:]
    return None


def extreme_places(
    track: Track[Rule], curve: Callable[[Rule], PowerSum], until: Node
) -> Iterator[tuple[Rule, float, Node | None]]:
    """The states past the start at which a quadratic function of the state may be greatest or least, on the way to a
    state. Each comes with its rule, and with its fact unless it is the vertex."""
    final = track.work.number(until)
    for arc in track.arcs:
        is_last, function = min(arc.span) <= final <= max(arc.span), curve(arc.rule)
        end = final if is_last else arc.span[1]
        yield arc.rule, end, until if is_last else arc.end
        vertex = -function.linear / (2 * function.square) if function.square else math.nan
        if min(arc.span[0], end) < vertex < max(arc.span[0], end):
            yield arc.rule, vertex, None
        if is_last:
            return
