"""The motion of one group under its net torque, in closed form between the corners of its curves."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from derive.formulas.symbolic import compiled
from derive.formulas.tree import ZERO, Node, node, substituted
from derive.planner.facts import Step
from derive.planner.search import bracketed
from derive.topics.drivetrain import reduction
from derive.topics.drivetrain.balance import Net, confirm_flow, net_at, net_root, side_mark, who
from derive.topics.drivetrain.clutch import SIDE_INERTIAS
from derive.topics.drivetrain.polynomials import is_same, just_past
from derive.topics.drivetrain.regimes import Group, bound_speed
from derive.topics.drivetrain.work import Tag, Work, key_of

# Shares of the way at which an arc is sampled. They crowd towards its end, which may be an asymptote.
_SHARES = (*(step / 16 for step in range(1, 16)), *(1 - 2.0**-power for power in (5, 6, 7, 8, 10, 12, 15, 18, 22, 27)))


@dataclass(frozen=True, eq=False)
class Arc:
    """Motion within one regime. It `arrives` at its `end` or only tends to it; with none, speed grows for ever."""

    work: Work
    net: Net
    start: Node
    end: Node | None
    arrives: bool
    because: tuple[str, ...]

    @cached_property
    def span(self) -> tuple[float, float]:
        return self.work.number(self.start), self.work.number(self.end) if self.end else math.inf

    def _inertia(self) -> Node:
        work, regime = self.work, self.net.regime
        group = regime.group
        shafts = group.shafts
        if group.push.op == "negative" and work.sheet.slipped("whole_inertia_in_slip"):
            shafts = work.train.shafts
        like = "" if group.side is None else SIDE_INERTIAS[group.side]
        key = ("arc_inertia", shafts, regime.against, like)
        inertia = work.once(key, lambda: reduction.inertia(work, shafts, regime.against, like))
        if not work.number(inertia):
            raise work.no_inertia()
        return inertia

    @cached_property
    def form(self) -> tuple[str, dict[str, Node]]:
        """The family of closed forms that applies, and its constants."""
        work, net, torque = self.work, self.net, self.net.torque
        known = {**net.bindings, "equivalent_inertia": self._inertia(), "start_speed": self.start}
        because, tag = [*self.because, net.note], net.tag("/" + key_of(known["equivalent_inertia"]))

        def add(name: str, law: str) -> None:
            known[name] = work.find(tag, law, known, because=because)

        roots = torque.roots()
        for speed in (self.start, self.end or self.start) if not work.is_trial else ():
            if not work.sheet.attached.get(net.note):
                confirm_flow(work, net, speed, known["equivalent_inertia"])
        if not torque.slope and not torque.curvature:
            known["net_torque"] = known["net_constant"]
            add("acceleration", "equation_of_motion")
            return "uniform", known
        if not torque.curvature or len(roots) == 2:
            is_limit = self.end and not self.arrives
            known["balance_speed"] = self.end if self.end and is_limit else net_root(work, net, roots[-1])
            if not torque.curvature:
                if roots[0] < 0 and torque.slope < 0:
                    note = work.note(
                        f"asymptote/{net.key}", work.say("only_asymptote"), needs=known["balance_speed"].names
                    )
                    because.append(note)
                add("time_constant", "time_constant")
                return "linear", known
            add("other_root", "other_root")
            add("time_constant", "two_roots_constant")
            return "two_roots", known
        add("vertex_speed", "vertex_speed")
        if not roots:
            known["dry_torque"] = -known["net_constant"]
            add("spread_speed", "spread_speed")
        return "double_root" if roots else "no_roots", known

    def _function(self, what: str, variable: str) -> Callable[[float], float]:
        """One of the closed forms, with this arc's numbers in it."""
        kind, known = self.form
        formula = self.work.sheet.catalogue.law(f"{kind}_{what}").right
        numbers = [0.0 if name == variable else self.work.number(known[name]) for name in formula.names]
        function, place = compiled(formula), formula.names.index(variable)
        before, after = numbers[:place], numbers[place + 1 :]
        return lambda value: float(function(*before, value, *after))

    @cached_property
    def seconds_to(self) -> Callable[[float], float]:
        return self._function("time", "final_speed")

    @cached_property
    def _speed_in(self) -> Callable[[float], float]:
        return self._function("speed", "elapsed")

    def speed_in(self, seconds: float) -> float:
        if self.end is None and seconds >= self.lifetime:
            raise self.work.refusal("speed_blows_up", "torque", "duration")
        return self._speed_in(seconds)

    @cached_property
    def seconds(self) -> float:
        return self.seconds_to(self.span[1]) if self.arrives else math.inf

    @cached_property
    def lifetime(self) -> float:
        """How long a speed that grows for ever stays within reason."""
        return self.seconds_to(1e9 * (1 + self.span[0]))

    def samples(self) -> Iterator[float]:
        """Times close enough together for the speed to change little between them."""
        first, last = self.span
        endless = (first + 2.0**power for power in range(-6, 24))
        speeds = (first + (last - first) * share for share in _SHARES) if self.end else endless
        return (self.seconds_to(speed) for speed in speeds if not is_same(speed, last))

    def _found(self, what: str, like: str, because: tuple[str, ...], step: Step | None = None, **more: Node) -> Node:
        kind, known = self.form
        key = f"{what}/{self.net.key}/{key_of(known['equivalent_inertia'], self.start, *more.values())}"
        # One result keeps the name under which it was first needed.
        like, group = self.work.once(key, lambda: like), self.net.regime.group
        is_apart = what == "angle" and group.side is not None
        tag = Tag(key, like=like)
        if is_apart:
            tag = Tag(key, side_mark(self.work, group), self.work.say("by_side", who=who(self.work, group)))
        return self.work.find(
            tag, f"{kind}_{what}", known, more, because=[*self.because, self.net.note, *because], step=step
        )

    def time_to(self, speed: Node, like: str = "", because: tuple[str, ...] = ()) -> Node:
        time = self._found("time", like or "interval", because, final_speed=speed)
        kind, known = self.form
        self.work.offer_check(
            speed if speed.names else self.start, f"{kind}_speed", **known, final_speed=speed, elapsed=time
        )
        return time

    def speed_after(self, time: Node, like: str = "", step: Step | None = None) -> Node:
        return self._found("speed", like, (), step, elapsed=time)

    def angle(self, speed: Node, time: Node) -> Node:
        return self._found("angle", "", (), final_speed=speed, elapsed=time)

    def curve(self, time: Node) -> Node:
        """The speed as a formula in the time."""
        kind, known = self.form
        return substituted(self.work.sheet.catalogue.law(f"{kind}_speed").right, {**known, "elapsed": time})


class Track:
    """All the motion of a group from a starting speed, if nothing changes: its arcs, and then its `limit` for good."""

    def __init__(self, work: Work, group: Group, start: Node, because: tuple[str, ...]) -> None:
        self.work, self.group, self.start, self.because = work, group, start, because
        self.arcs: list[Arc] = []
        self.limit: Node | None = start
        while self.limit is not None and (arc := self._arc_from(self.limit)):
            self.arcs.append(arc)
            self.limit = arc.end
            if not arc.arrives:
                break

    def net_above(self, speed: Node) -> Net:
        return net_at(self.work, self.group, self.work.number(speed), moving=True)

    def _arc_from(self, start: Node) -> Arc | None:
        work, speed = self.work, self.work.number(start)
        net = self.net_above(start)
        rising = net.torque(speed) > 0
        if not rising and speed > 0:
            net = net_at(work, self.group, speed, rising=False, moving=True)
        if not rising and (speed <= 0 or net.torque(speed) >= 0):
            return None
        bound = net.regime.high if rising else net.regime.low
        low, high = (speed, just_past(bound.speed, True)) if rising else (just_past(bound.speed, False), speed)
        ahead = [root for root in net.torque.roots() if low <= root <= high]
        if any(is_same(root, speed) for root in ahead):
            return None
        if ahead:
            return Arc(work, net, start, net_root(work, net, ahead[0 if rising else -1]), False, self.because)
        if bound.speed == math.inf:
            return Arc(work, net, start, None, False, self.because)
        return Arc(work, net, start, bound_speed(work, bound, (net.note,)), True, self.because)

    @cached_property
    def starts(self) -> list[float]:
        """When each arc starts, and when the last one ends."""
        return [0.0, *accumulate(arc.seconds for arc in self.arcs)]

    def arc_at(self, seconds: float) -> int:
        """The arc that is under way; one past the last, once the group has come to its limit."""
        return bisect_left(self.starts, seconds, 1) - 1

    def arc_through(self, speed: float) -> int | None:
        for index, arc in enumerate(self.arcs):
            first, last = arc.span
            if arc.arrives if is_same(speed, last) else min(first, last) < speed < max(first, last):
                return index
        return None

    def speed_in(self, seconds: float) -> float:
        index = self.arc_at(seconds)
        if index < len(self.arcs) and seconds < self.starts[index + 1]:
            return self.arcs[index].speed_in(seconds - self.starts[index])
        return self.work.number((self.arcs[index].end if index < len(self.arcs) else self.limit) or ZERO)

    def seconds_to(self, speed: float) -> float:
        """Infinite for a speed that is never reached."""
        if is_same(speed, self.work.number(self.start)):
            return 0.0
        index = self.arc_through(speed)
        return math.inf if index is None else self.starts[index] + self.arcs[index].seconds_to(speed)

    def samples(self) -> list[float]:
        inner = [start + time for start, arc in zip(self.starts, self.arcs, strict=False) for time in arc.samples()]
        return [time for time in (*inner, *self.starts[1:]) if time < math.inf]

    # On the sheet

    def _whole_arcs(self, count: int) -> list[Node]:
        return [arc.time_to(arc.end or ZERO) for arc in self.arcs[:count]]

    def time_to(self, speed: Node, like: str = "", because: tuple[str, ...] = ()) -> Node:
        index = self.arc_through(self.work.number(speed))
        if index is None:
            return ZERO
        last = self.arcs[index].time_to(speed, "" if index else like, because)
        return total_time(self.work, [*self._whole_arcs(index), last], like)

    def since(self, time: Node, index: int) -> Node:
        """The time since an arc began."""
        return sum((-each for each in self._whole_arcs(index)), time)

    def speed_after(self, time: Node, like: str = "") -> Node:
        index = self.arc_at(self.work.number(time))
        if time == ZERO or index == len(self.arcs):
            return self.start if time == ZERO else self.limit or ZERO
        return self.arcs[index].speed_after(self.since(time, index), like)

    def angles(self, time: Node, speed: Node) -> list[Node]:
        """What it turns along each arc until this time, when it has this speed."""
        if time == ZERO:
            return []
        index = self.arc_at(self.work.number(time) * (1 - 1e-9))
        whole = [
            arc.angle(arc.end or ZERO, each) for arc, each in zip(self.arcs, self._whole_arcs(index), strict=False)
        ]
        since = self.since(time, index)
        if index < len(self.arcs):
            return [*whole, self.arcs[index].angle(speed, since)]
        return [*whole, self.work.find(Tag(key_of(speed, since)), "steady_angle", speed=speed, elapsed=since)]

    def curve(self, seconds: float) -> Node:
        """The speed around this time, as a formula in the time since the track began."""
        index = self.arc_at(seconds)
        return self.arcs[index].curve(self.since(node("elapsed"), index)) if self.arcs[index:] else self.limit or ZERO


def meeting_time(tracks: list[Track], faster: int) -> float | None:
    """When the side that is `faster` is first caught up by the other."""

    def lead(seconds: float) -> float:
        ahead, behind = tracks[faster].speed_in(seconds), tracks[1 - faster].speed_in(seconds)
        return (ahead - behind) / max(ahead, behind) if ahead or behind else 0.0

    horizon = min((t.starts[-2] + t.arcs[-1].lifetime for t in tracks if t.limit is None), default=math.inf)
    stops = [track.starts[-1] for track in tracks if track.limit == ZERO]
    before = 0.0
    for seconds in sorted(time for track in tracks for time in track.samples() if time < horizon):
        if len(stops) == 2 and seconds >= max(stops):
            return seconds
        if lead(seconds) < -1e-12:
            # Sides that start together part at first, however briefly.
            halves = (seconds / 2**power for power in range(1, 40))
            before = before or next((time for time in halves if lead(time) > 0), 0.0)
            return bracketed(lead, before, seconds) if before else None
        before = seconds if lead(seconds) > 0 else before
    return None


def total_time(work: Work, times: list[Node], like: str = "") -> Node:
    times = [time for time in times if time != ZERO]
    return work.find(Tag(key_of(*times), like=like), "time_sum", elapsed=times)
